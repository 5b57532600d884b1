//! A row of thread handles in memory, filled and joined in order.

use crate::digest::{Ego, Seen};
use crate::domain::{
    ObjectFilter, Place, Symbol, SymbolKind, Targets, Term, Translation, Unifier, Value,
};

/// Each running thread has its handle in a slot of its own, at `first`, `first + step`, and so on
/// up to `last`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Slots {
    shape: Shape,
    first: Term,
    last: Term,
    /// A second bound like `last`, in symbols that are older: the `n` of `i < n`.
    limit: Option<Term>,
    /// The slot of the latest create, even if that failed. No handle lies beyond it.
    cursor: Term,
    /// Not known while there has been one slot.
    step: Option<i64>,
}

/// The memory that makes up the slots.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Shape {
    targets: Targets,
    size: u64,
    /// If a slot points to an allocation of its own that holds the handle: where in that.
    inner: Option<i64>,
    /// The handles themselves; the same as `targets` if there is no `inner`.
    handles: Targets,
}

/// Where one handle is stored.
pub(super) struct Slot {
    address: Term,
    shape: Shape,
}

impl Slot {
    /// The slot for a handle that is written to `place`. A variable of its own is none.
    pub fn at(place: &Place, unused: Option<Symbol>, ego: &Ego) -> Option<Self> {
        let is_element = |place: &Place| {
            place
                .targets
                .objects()
                .all(|object| ego.base.size_of(object) != Some(place.size))
        };
        let seen = ego.base.seen();
        let is_new = unused.is_some() && place.base() == unused;
        let pointers = seen
            .iter()
            .filter(|seen| is_new && !place.single && is_element(&seen.place));
        let holder = pointers
            .filter_map(|seen| Some((&seen.place, inner_offset(place, seen)?)))
            .next();
        let (outer, inner) = holder.map_or((place, None), |(outer, inner)| (outer, Some(inner)));
        let shape = Shape {
            targets: outer.targets.clone(),
            size: outer.size,
            inner,
            handles: place.targets.clone(),
        };
        Some(Self {
            address: outer
                .address
                .filter(|_| is_element(outer) && outer.size == place.size)?,
            shape,
        })
    }
}

/// How far `place` lies from where the pointer in `seen` points.
fn inner_offset(place: &Place, seen: &Seen) -> Option<i64> {
    place
        .pointer?
        .distance_from(&seen.value.term.filter(|term| term.base().is_some())?)
}

impl Shape {
    fn join(&self, other: &Self) -> Option<Self> {
        let (targets, handles) = (
            self.targets.widen(&other.targets),
            self.handles.widen(&other.handles),
        );
        ((self.size, self.inner) == (other.size, other.inner)).then_some(Self {
            targets,
            handles,
            ..*self
        })
    }

    /// The addresses of the slots from which the ego thread has read `handle`.
    fn sources(&self, handle: &Value, ego: &Ego) -> Vec<Term> {
        let seen = ego.base.seen();
        let whole = || seen.iter().filter(|seen| seen.place.size == self.size);
        let holders =
            whole().filter(|seen| handle.term.is_some() && seen.value.term == handle.term);
        let slots = holders.flat_map(|holder| {
            whole().filter(move |slot| match self.inner {
                Some(inner) => inner_offset(&holder.place, slot) == Some(inner),
                None => slot.place == holder.place,
            })
        });
        slots.filter_map(|slot| slot.place.address).collect()
    }
}

impl Slots {
    pub fn first(slot: Slot, filled: bool) -> Option<Self> {
        let Slot { address, shape } = slot;
        let last = if filled {
            address
        } else {
            address.shifted(-(shape.size as i64))?
        };
        Some(Self {
            shape,
            first: address,
            last,
            limit: None,
            cursor: address,
            step: None,
        })
    }

    /// With `slot` as the next one, if it is that.
    pub fn extended(&self, slot: &Slot, filled: bool, ego: &Ego) -> Option<Self> {
        let gap = |from: &Term| {
            let gap = ego.least_gap(&slot.address, from)?;
            ego.proves_gap(from, &slot.address, -gap)
                .then_some(i64::try_from(gap).ok()?)
        };
        let is_step = |gap: &i64| {
            self.step
                .map_or(gap.unsigned_abs() >= self.shape.size, |step| step == *gap)
        };
        let after_last = self.step.and_then(|_| gap(&self.last));
        let step = gap(&self.cursor)
            .filter(is_step)
            .or(after_last.filter(is_step))?;
        let first = self.first_before(&slot.address, step, ego)?;
        let last = if filled {
            slot.address
        } else {
            slot.address.shifted(-step)?
        };
        let shape = self.shape.join(&slot.shape)?;
        Some(Self {
            shape,
            first,
            last,
            limit: None,
            cursor: slot.address,
            step: Some(step),
        })
    }

    /// A start for the row that does not lie past the slot at `address`. Joining the threads of
    /// other sites can take `first` there.
    fn first_before(&self, address: &Term, step: i64, ego: &Ego) -> Option<Term> {
        if ego.proves_gap(
            &address.minus(&self.first)?.times(step.signum())?,
            &Term::ZERO,
            0,
        ) {
            return Some(self.first);
        }
        // No slot lies before the first element of the array.
        let offset = self
            .first
            .offset_in_object()
            .filter(|_| step > 0 && self.first.base() == address.base())?;
        let excess = offset.shifted(-offset.constant_part().rem_euclid(step))?;
        excess.divided(step).and(self.first.minus(&excess))
    }

    /// Whether its only create has failed. It holds no thread, but tells where the row starts.
    pub fn is_vacant(&self) -> bool {
        self.step.is_none()
            && self
                .last
                .distance_from(&self.first)
                .is_some_and(|by| by < 0)
    }

    pub const fn cursor(&self) -> Term {
        self.cursor
    }

    pub fn lowest(&self) -> Term {
        if self.direction() > 0 {
            self.first
        } else {
            self.last
        }
    }

    pub fn may_be_overwritten(&self, place: &Place, unused: Option<Symbol>, ego: &Ego) -> bool {
        let Shape {
            targets,
            size,
            inner,
            handles,
        } = &self.shape;
        let is_new = unused.is_some() && place.base() == unused;
        if inner.is_some() && !is_new && handles.overlaps(*size, &place.targets, place.size) {
            return true;
        }
        let is_outside = |address: &Term, end: &Term| {
            let (low, high) = if self.direction() > 0 {
                (&self.first, end)
            } else {
                (end, &self.first)
            };
            ego.proves_gap(address, high, (*size).into())
                || ego.proves_gap(low, address, place.size.into())
        };
        let beside =
            |address: Term| is_outside(&address, &self.last) || is_outside(&address, &self.cursor);
        targets.overlaps(*size, &place.targets, place.size) && !place.address.is_some_and(beside)
    }

    pub fn lie_in(&self, objects: &ObjectFilter) -> bool {
        objects.may_reach(&self.shape.targets) || objects.may_reach(&self.shape.handles)
    }

    /// After `handle` has been joined; `None` if that was the last thread.
    pub fn without(&self, handle: &Value, ego: &mut Ego) -> Option<Self> {
        let Shape {
            targets,
            size,
            handles,
            ..
        } = &self.shape;
        let sources = self.shape.sources(handle, ego);
        if !ego.base.is_private(targets, *size) || !ego.base.is_private(handles, *size) {
            return Some(self.clone());
        }
        let is_source = |end: &Term| {
            sources
                .iter()
                .any(|at| ego.proves_gap(at, end, 0) && ego.proves_gap(end, at, 0))
        };
        let Some(step) = self.step else {
            return (!is_source(&self.first)).then(|| self.clone());
        };
        let moved = |end: Term, by: i64| end.shifted(by).filter(|_| is_source(&end)).unwrap_or(end);
        // Where creates fail, the row may start later than the loop that joins it.
        let may_be_first = |at: &&Term| {
            let slots = self
                .first
                .minus(at)
                .and_then(|distance| distance.divided(step));
            slots.and_then(|slots| ego.base.lower_bound(&slots)) == Some(0)
        };
        let first = match sources.iter().find(may_be_first) {
            Some(at) if !is_source(&self.first) => at.shifted(step).unwrap_or(self.first),
            _ => moved(self.first, step),
        };
        // The far end stays put in the last round of a loop that joins from the near end.
        let back = if first == self.first { -step } else { 0 };
        let (last, limit) = (
            moved(self.last, back),
            self.limit
                .map(|limit| moved(limit, self.stride_from(&limit, back))),
        );
        let next = Self {
            first,
            last,
            limit,
            ..self.clone()
        };
        (!next.is_empty(ego)).then_some(next)
    }

    /// `step`, or only the size of one handle if `bound` may lie between two slots.
    fn stride_from(&self, bound: &Term, step: i64) -> i64 {
        let is_slot = bound
            .minus(&self.first)
            .is_some_and(|distance| distance.divided(step).is_some());
        if is_slot {
            step
        } else {
            step.signum() * self.shape.size as i64
        }
    }

    /// After the facts have grown; `None` if they show that no slot is left.
    pub fn updated(&self, ego: &Ego) -> Option<Self> {
        if self.is_vacant() {
            return Some(self.clone());
        }
        let next = Self {
            limit: self.limit.or_else(|| {
                [self.last, self.cursor]
                    .iter()
                    .find_map(|end| self.limit_from_facts(end, ego))
            }),
            ..self.clone()
        };
        (!next.is_empty(ego)).then_some(next)
    }

    fn limit_from_facts(&self, end: &Term, ego: &Ego) -> Option<Term> {
        let (counter, _) = end
            .parts()
            .filter(|part| part.0.kind() == SymbolKind::Number)
            .last()?;
        let negated = end.times(-self.direction())?;
        let older = |term: &Term| {
            term.parts()
                .all(|part| part.0 < counter || part.0.kind() != SymbolKind::Number)
        };
        ego.base
            .facts()
            .lower_terms(&negated, counter)
            .find(older)?
            .times(-self.direction())
    }

    fn direction(&self) -> i64 {
        self.step.map_or(1, i64::signum)
    }

    fn is_empty(&self, ego: &Ego) -> bool {
        let passed = |end: &Term| match self.direction() {
            1 => ego.proves_gap(&self.first, end, 1),
            _ => ego.proves_gap(end, &self.first, 1),
        };
        passed(&self.last) || passed(&self.cursor) || self.limit.as_ref().is_some_and(passed)
    }

    pub fn translate(&self, translation: &mut Translation) -> Option<Self> {
        Some(Self {
            first: translation.term(&self.first)?,
            last: translation.term(&self.last)?,
            cursor: translation.term(&self.cursor)?,
            limit: self.limit.and_then(|limit| translation.term(&limit)),
            ..self.clone()
        })
    }

    pub fn merge(&self, other: &Self, unifier: &mut Unifier) -> Option<Self> {
        let step = self.step.or(other.step);
        let last = |slots: &Self| slots.last_for(step);
        // Without a step, a limit is an upper one.
        let limit = |slots: &Self| {
            slots
                .limit
                .filter(|_| slots.direction() == step.map_or(1, i64::signum))
        };
        (other.step.or(step) == step).then_some(())?;
        Some(Self {
            shape: self.shape.join(&other.shape)?,
            first: unifier.merge(Some(self.first), Some(other.first))?,
            last: unifier.merge(last(self), last(other))?,
            cursor: unifier.merge(Some(self.cursor), Some(other.cursor))?,
            limit: unifier.merge(limit(self), limit(other)),
            step,
        })
    }

    /// `last`, once the step is known to be `step`.
    fn last_for(&self, step: Option<i64>) -> Option<Term> {
        match (self.step, step) {
            (None, Some(step)) if self.is_vacant() => self.first.shifted(-step),
            (None, Some(_)) => Some(self.first),
            _ => Some(self.last),
        }
    }

    /// Merges with a side that has no running thread, and so has a row that ends before it starts.
    pub fn merge_with_none(&self, is_left: bool, unifier: &mut Unifier) -> Option<Self> {
        if unifier.at_loop_head() {
            let terms = [self.first, self.last, self.cursor]
                .into_iter()
                .chain(self.limit);
            return (is_left || terms.into_iter().all(|term| unifier.is_stable(&term)))
                .then(|| self.clone());
        }
        let before = self.step.and_then(|step| self.first.shifted(-step));
        let related = before.and_then(|before| {
            if is_left {
                unifier.relate(&self.last, &before)
            } else {
                unifier.relate(&before, &self.last)
            }
        });
        Some(Self {
            last: related.unwrap_or(self.last),
            ..self.clone()
        })
    }
}
