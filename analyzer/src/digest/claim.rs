//! Ranges of numbers that only the ego thread has been given. SLICE and TICKET build on it.
//!
//! A source hands out disjoint ranges. An access within `scale * x + low..high`, where `x` is the
//! start of the ego thread's range, cannot meet one that another thread derives in the same way,
//! as long as `low..high` is no wider than the scaled range.

use super::Ego;
use crate::domain::{Place, Set, Term, Unifier};

/// The numbers `start..start + width`, from `source`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Claim<S> {
    pub source: S,
    pub start: Term,
    pub width: i64,
}

/// The bytes of an access, relative to a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Footprint<S> {
    pub(super) source: S,
    pub(super) scale: i64,
    low: i128,
    pub(super) high: i128,
    width: i64,
}

/// The accessed address as `scale * start + rest`. It is counted from the first byte of the
/// accessed object, unless `start` is an address itself.
pub(super) fn relative_to(start: &Term, place: &Place) -> Option<(i64, Term)> {
    if start.base().is_some() {
        return Some((1, place.pointer?.minus(start)?));
    }
    let offset = place.pointer?.offset_in_object()?;
    let (symbol, factor) = start.parts().last()?;
    let scale = Some(offset.factor(symbol) / factor).filter(|&scale| scale != 0)?;
    Some((scale, offset.plus_times(start, -scale)?))
}

impl<S: Copy + Ord> Claim<S> {
    pub fn footprint(&self, place: &Place, ego: &Ego) -> Option<Footprint<S>> {
        let (scale, rest) =
            relative_to(&self.start, place).filter(|_| !place.targets.reaches_outside())?;
        let (low, high) = (
            ego.base.lower_bound(&rest)?,
            ego.upper_bound(&rest)?.checked_add(place.size.into())?,
        );
        Some(Footprint {
            source: self.source,
            scale,
            low,
            high,
            width: self.width,
        })
    }

    /// `claims` with this in place of any older one from its source.
    pub fn added_to(self, claims: &Set<Self>) -> Set<Self> {
        claims
            .filter(|claim| claim.source != self.source)
            .with(self)
    }

    pub fn join_all(left: &Set<Self>, right: &Set<Self>, unifier: &mut Unifier) -> Set<Self> {
        let merge = |mine: &Self| {
            let theirs = right.iter().find(|claim| claim.source == mine.source)?;
            let start = unifier.merge(Some(mine.start), Some(theirs.start))?;
            Some(Self {
                source: mine.source,
                start,
                width: mine.width.min(theirs.width),
            })
        };
        left.iter().filter_map(merge).collect()
    }
}

impl<S: Eq> Footprint<S> {
    /// Whether two threads that make accesses with these footprints touch different bytes.
    pub(super) fn are_disjoint(a: &[Self], b: &[Self]) -> bool {
        a.iter().any(|a| {
            b.iter()
                .filter(|b| a.source == b.source && a.scale == b.scale)
                .any(|b| {
                    let room = i128::from(a.scale).abs() * i128::from(a.width.min(b.width));
                    a.high.max(b.high).saturating_sub(a.low.min(b.low)) <= room
                })
        })
    }
}
