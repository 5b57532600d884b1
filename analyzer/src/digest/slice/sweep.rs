//! The values that one site hands to its threads, as long as they move one way.

use crate::digest::claim::relative_to;
use crate::digest::{Create, Ego, Site};
use crate::domain::{Place, Term, Translation, Unifier};

/// What differs between the threads, as a number or as an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Part {
    /// The offset from where the argument points, and the size; `None` for the argument itself.
    pub(super) field: Option<(i64, u64)>,
    pub(super) is_address: bool,
}

impl Part {
    pub(super) fn new(field: Option<(i64, u64)>, value: &Term) -> Self {
        Self {
            field,
            is_address: value.base().is_some(),
        }
    }

    /// The parts of the argument of `create`, with their values.
    pub(super) fn all_of(create: &Create, ego: &Ego) -> Vec<(Self, Term)> {
        let Some(argument) = create.argument.term else {
            return Vec::new();
        };
        let mut parts = vec![(Self::new(None, &argument), argument)];
        if argument.base().is_some() {
            parts.extend(ego.base.seen().iter().filter_map(|seen| {
                let (offset, value) = (
                    seen.place.pointer?.distance_from(&argument)?,
                    seen.value.term?,
                );
                (offset >= 0).then(|| (Self::new(Some((offset, seen.place.size)), &value), value))
            }));
        }
        parts
    }

    /// How far past the argument the field ends.
    pub(super) fn end(self) -> Option<i128> {
        self.field
            .map(|(offset, size)| i128::from(offset) + i128::from(size))
    }
}

/// The values that the running threads of a site were given all lie on one side of `last`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Sweep {
    pub site: Site,
    pub part: Part,
    last: Term,
    /// Not known while there has been one value.
    rising: Option<bool>,
    pace: Option<Pace>,
}

/// The values keep in step with the slots that hold the handles of their threads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Pace {
    /// The slot that goes with the last value.
    slot: Term,
    /// By how much the value and the slot rise each time; not known while there has been one.
    steps: Option<(i64, i64)>,
}

/// What holds for both, where `None` is compatible with anything.
fn agreed<T: Copy + PartialEq>(a: Option<T>, b: Option<T>) -> Option<Option<T>> {
    a.zip(b).is_none_or(|(a, b)| a == b).then_some(a.or(b))
}

impl Sweep {
    pub fn new(site: Site, part: Part, value: Term, slot: Option<Term>) -> Self {
        let pace = slot.map(|slot| Pace { slot, steps: None });
        Self {
            site,
            part,
            last: value,
            rising: None,
            pace,
        }
    }

    /// With `value` handed out next, and how far that is at least from all before it.
    pub fn continued(&self, value: Term, slot: Option<Term>, ego: &Ego) -> Option<(Self, i64)> {
        let gap = |from: &Term, to: &Term| ego.least_gap(to, from).filter(|&gap| gap > 0);
        let (rising, width) = match gap(&self.last, &value) {
            Some(width) => (true, width),
            None => (false, gap(&value, &self.last)?),
        };
        let pace = self.pace.zip(slot).and_then(|(pace, slot)| {
            let steps = value
                .distance_from(&self.last)
                .zip(slot.distance_from(&pace.slot));
            let steps = steps.filter(|steps| steps.0 > 0 && steps.1 > 0)?;
            Some(Pace {
                slot,
                steps: agreed(pace.steps, Some(steps))?,
            })
        });
        let rising = agreed(self.rising, Some(rising))?;
        Some((
            Self {
                last: value,
                rising,
                pace,
                ..*self
            },
            width.try_into().ok()?,
        ))
    }

    pub const fn has_several_values(&self) -> bool {
        self.rising.is_some()
    }

    /// `(scale, gap)`: `place` starts at least `gap` past `scale` times any of the values.
    pub fn lead_of(&self, place: &Place, ego: &Ego) -> Option<(i64, i128)> {
        let (scale, rest) = relative_to(&self.last, place)?;
        (scale > 0 && self.rising != Some(false)).then_some((scale, ego.base.lower_bound(&rest)?))
    }

    /// The least value of a thread whose handle is not below `slot`.
    pub fn least_from(&self, slot: &Term) -> Option<Term> {
        let pace = self.pace?;
        let (value_step, slot_step) = pace.steps?;
        self.last
            .plus_times(&slot.minus(&pace.slot)?.divided(slot_step)?, value_step)
    }

    pub fn translate(&self, translation: &mut Translation) -> Option<Self> {
        let last = translation.term(&self.last)?;
        let pace = self.pace.and_then(|pace| {
            Some(Pace {
                slot: translation.term(&pace.slot)?,
                ..pace
            })
        });
        Some(Self {
            last,
            pace,
            ..*self
        })
    }

    pub fn is_stable(&self, unifier: &Unifier) -> bool {
        unifier.is_stable(&self.last) && self.pace.is_none_or(|pace| unifier.is_stable(&pace.slot))
    }

    pub fn merge(&self, other: &Self, unifier: &mut Unifier) -> Option<Self> {
        let rising = agreed(self.rising, other.rising)?;
        let last = unifier.merge(Some(self.last), Some(other.last))?;
        let pace = self.pace.zip(other.pace).and_then(|(a, b)| {
            let steps = agreed(a.steps, b.steps)?;
            Some(Pace {
                slot: unifier.merge(Some(a.slot), Some(b.slot))?,
                steps,
            })
        });
        Some(Self {
            last,
            rising,
            pace,
            ..*self
        })
    }
}
