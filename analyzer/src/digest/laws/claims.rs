//! The laws about what stamps exclude.

use proptest::prelude::*;
use proptest::test_runner::TestCaseError;
use rustc_hash::FxHashSet;

use crate::digest::{Digest, generic_may_race};

/// Says that `stamp` excludes an access only if its `grounds` do.
pub struct Claim<D: Digest> {
    fault: &'static str,
    stamp: D::Stamp,
    grounds: Vec<D::Stamp>,
    /// Whether one of the grounds is enough.
    needs_only_one: bool,
}

impl<D: Digest> Claim<D> {
    pub fn of_all(fault: &'static str, stamp: D::Stamp, grounds: impl Into<Vec<D::Stamp>>) -> Self {
        Self {
            fault,
            stamp,
            grounds: grounds.into(),
            needs_only_one: false,
        }
    }

    pub fn of_any(fault: &'static str, stamp: D::Stamp, grounds: impl Into<Vec<D::Stamp>>) -> Self {
        Self {
            needs_only_one: true,
            ..Self::of_all(fault, stamp, grounds)
        }
    }

    fn holds_for(&self, other: &D::Stamp) -> bool {
        let mut excluded = self.grounds.iter().map(|own| !D::may_race(own, other));
        D::may_race(&self.stamp, other)
            || match self.needs_only_one {
                true => excluded.any(|is_excluded| is_excluded),
                false => excluded.all(|is_excluded| is_excluded),
            }
    }
}

/// The stamps of one run, and the claims about them.
#[derive(Default)]
pub struct Claims<D: Digest> {
    stamps: FxHashSet<D::Stamp>,
    claims: Vec<Claim<D>>,
}

impl<D: Digest> Claims<D> {
    pub fn occurs(&mut self, stamp: D::Stamp) {
        self.stamps.insert(stamp);
    }

    pub fn add(&mut self, claim: Claim<D>) {
        if claim.grounds.iter().any(|ground| *ground != claim.stamp) {
            self.claims.push(claim);
        }
    }

    /// Returns how many pairs are excluded.
    pub fn check(&self) -> Result<usize, TestCaseError> {
        let nothing = D::Stamp::default();
        prop_assert!(D::may_race(&nothing, &nothing));
        let mut exclusions = 0;
        for a in &self.stamps {
            for b in &self.stamps {
                prop_assert_eq!(D::may_race(a, b), D::may_race(b, a), "{:?} and {:?}", a, b);
                prop_assert!(
                    generic_may_race::<D>(a, b) || !D::may_race(a, b),
                    "weaker than the generic predicate"
                );
                exclusions += usize::from(!D::may_race(a, b));
            }
            for claim in &self.claims {
                let Claim { stamp, grounds, .. } = claim;
                prop_assert!(
                    claim.holds_for(a),
                    "{}: {stamp:?} excludes {a:?}, from {grounds:?}",
                    claim.fault,
                    stamp = stamp,
                    a = a,
                    grounds = grounds
                );
            }
        }
        Ok(exclusions)
    }
}
