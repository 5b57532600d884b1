//! Ranges of numbers that only the ego thread has been given. SLICE and TICKET build on it.
//!
//! A source hands out disjoint ranges. An access within `scale * x + low..high`, where `x` is the
//! start of the ego thread's range, cannot meet one that another thread derives in the same way,
//! as long as `low..high` is no wider than the scaled range.

use std::ops::Range;

use super::Ego;
use crate::domain::{Place, Set, Term, Translation, Unifier};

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
    anchor: Anchor,
    low: i128,
    high: i128,
    width: i64,
}

/// What the bytes of a footprint are counted from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Anchor {
    /// The start of the claim, times this.
    Scaled(i64),
    /// The start of the object. The claim starts at this constant, which fits any scale.
    Fixed(i64),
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
        self.footprint_given(std::iter::empty(), place, ego)
    }

    /// Also uses that each of `zeros` is 0, which the base analysis may not know.
    pub fn footprint_given(
        &self,
        zeros: impl Iterator<Item = Term>,
        place: &Place,
        ego: &Ego,
    ) -> Option<Footprint<S>> {
        if place.targets.reaches_outside() {
            return None;
        }
        let (anchor, scale, rest) = match self.start.as_constant() {
            Some(start) => (Anchor::Fixed(start), 0, place.pointer?.offset_in_object()?),
            None => {
                let (scale, rest) = relative_to(&self.start, place)?;
                (Anchor::Scaled(scale), scale, rest)
            }
        };
        let equals = zeros
            .filter_map(|zero| rest.plus_times(&zero, scale))
            .chain([rest]);
        let last = equals.filter_map(|rest| ego.upper_bound(&rest)).min()?;
        let (low, high) = (
            ego.base.lower_bound(&rest)?,
            last.checked_add(place.size.into())?,
        );
        Some(Footprint {
            source: self.source,
            anchor,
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

    pub fn translate_all(claims: &Set<Self>, translation: &mut Translation) -> Set<Self> {
        let translate = |claim: &Self| {
            Some(Self {
                start: translation.term(&claim.start)?,
                ..*claim
            })
        };
        claims.iter().filter_map(translate).collect()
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
    /// The bytes, counted from `scale` times the start of the claim.
    pub(super) fn bytes_at(&self, scale: i64) -> Option<Range<i128>> {
        let origin = match self.anchor {
            Anchor::Scaled(own) => (own == scale).then_some(0)?,
            Anchor::Fixed(start) => i128::from(start) * i128::from(scale),
        };
        Some(self.low.checked_sub(origin)?..self.high.checked_sub(origin)?)
    }

    /// The scale at which the two can be compared, and the bytes of each.
    fn beside(&self, other: &Self) -> Option<(i64, Range<i128>, Range<i128>)> {
        let ((Anchor::Scaled(scale), _) | (_, Anchor::Scaled(scale))) = (self.anchor, other.anchor)
        else {
            return None;
        };
        (self.source == other.source).then_some((
            scale,
            self.bytes_at(scale)?,
            other.bytes_at(scale)?,
        ))
    }

    /// Whether this access ends before the other begins, given that the other claim starts no lower.
    pub(super) fn precedes(&self, other: &Self) -> bool {
        self.beside(other)
            .is_some_and(|(scale, mine, theirs)| scale > 0 && mine.end <= theirs.start)
    }

    /// Whether two threads that make accesses with these footprints touch different bytes.
    pub(super) fn are_disjoint(a: &[Self], b: &[Self]) -> bool {
        let fit = |a: &Self, b: &Self| {
            a.beside(b).is_some_and(|(scale, x, y)| {
                let room = i128::from(scale).abs() * i128::from(a.width.min(b.width));
                x.end.max(y.end).saturating_sub(x.start.min(y.start)) <= room
            })
        };
        a.iter().any(|a| b.iter().any(|b| fit(a, b)))
    }
}
