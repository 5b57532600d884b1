//! SL: the mutexes that are held, relative to the memory that is accessed.
//!
//! An access records each rule by which the address of a held mutex follows from the accessed
//! byte: `p->m` for `p->x`, or `m[i]` for `a[i]`. If two accesses share a byte and a rule, they
//! hold the same mutex. Addresses are compared as terms, which no write can invalidate: after
//! `i++`, or a write that may change `p`, the next access simply has another term. The digest is the
//! ego thread's [holdings](super::holdings), which are followed anyway.

use super::holdings::Hold;
use super::row::{Element, Row};
use super::{Action, Digest, Ego, Way};
use crate::domain::{Cell, ObjectId, Place, Set, Translation, Unifier};
use crate::library::LockMode;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct SymbolicLocks;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Rule {
    /// At this offset in the accessed object.
    Inside(i64),
    /// At a distance from an access of `size` bytes. All accesses with one `phase` (their offset
    /// modulo `size`) start together if they overlap.
    Beside {
        distance: i64,
        size: u64,
        phase: i64,
    },
    /// In a row of mutexes, by the number of the `stride` bytes that hold the access.
    Indexed { row: Row, stride: i64 },
    /// One fixed mutex for a fixed offset. Two of these are L's matter.
    Fixed { mutex: Cell, offset: i64, size: u64 },
}

impl Rule {
    fn all(held: &Hold, place: &Place) -> [Option<Self>; 3] {
        [
            Self::inside(held, place),
            Self::beside(held, place),
            Self::elsewhere(held, place),
        ]
    }

    fn inside(held: &Hold, place: &Place) -> Option<Self> {
        let offset = held.address.offset_in_object()?.as_constant()?;
        (held.address.base() == place.address?.base()).then_some(Self::Inside(offset))
    }

    fn beside(held: &Hold, place: &Place) -> Option<Self> {
        let distance = held.address.distance_from(&place.address?)?;
        let size = i64::try_from(place.size).ok()?;
        let phase = place
            .targets
            .first()?
            .offsets
            .low()
            .checked_rem_euclid(size)?;
        let in_phase = place.targets.iter().all(|target| {
            target.offsets.stride() % size == 0 && target.offsets.low().rem_euclid(size) == phase
        });
        in_phase.then_some(Self::Beside {
            distance,
            size: place.size,
            phase,
        })
    }

    fn elsewhere(held: &Hold, place: &Place) -> Option<Self> {
        let address = place.address?;
        let offset = address.offset_in_object()?;
        let same_object = held.address.base() == address.base();
        let Some(element) = Element::at(&offset) else {
            let mutex = Cell {
                object: held.object()?,
                offset: held.address.offset_in_object()?.as_constant()?,
            };
            return Some(Self::Fixed {
                mutex,
                offset: offset.as_constant()?,
                size: place.size,
            });
        };
        let object: Option<ObjectId> = held.object();
        let fits = place.size <= (element.stride - element.residue) as u64;
        let row = Row::of(held, &element.index, object)
            .filter(|_| fits && (object.is_some() || same_object))?;
        Some(Self::Indexed {
            row,
            stride: element.stride,
        })
    }

    /// Whether both name the same mutex for any byte that both accesses touch.
    fn agrees(self, other: Self) -> bool {
        match (self, other) {
            (Self::Fixed { .. }, Self::Fixed { .. }) => false,
            (
                Self::Fixed {
                    mutex,
                    offset,
                    size,
                },
                Self::Indexed { row, stride },
            )
            | (
                Self::Indexed { row, stride },
                Self::Fixed {
                    mutex,
                    offset,
                    size,
                },
            ) => {
                let at = i128::from(row.first)
                    + i128::from(offset.div_euclid(stride)) * i128::from(row.stride);
                let fits = size <= (stride - offset.rem_euclid(stride)) as u64;
                fits && row.object == Some(mutex.object) && at == i128::from(mutex.offset)
            }
            _ => self == other,
        }
    }
}

impl Digest for SymbolicLocks {
    const NAME: &'static str = "SL";
    const IN_PAPER: bool = true;

    type Stamp = Set<(Rule, LockMode)>;
    type Note = ();

    fn step(&self, _: &Action, _: &mut Ego) -> Self {
        Self
    }

    /// Neither a jump nor the end of a thread unlocks anything.
    fn leave(&self, _: Way, _: &mut Ego) -> Self {
        Self
    }

    fn join(&self, _: &Self, _: &mut Unifier) -> Self {
        Self
    }

    fn translate(&self, _: &mut Translation) -> Self {
        Self
    }

    fn stamp(&self, place: &Place, ego: &mut Ego) -> Self::Stamp {
        if place.targets.reaches_outside() {
            return Set::new();
        }
        let rules = |held: &Hold| {
            let mode = held.mode;
            Rule::all(held, place)
                .into_iter()
                .flatten()
                .map(move |rule| (rule, mode))
        };
        ego.holds().flat_map(rules).collect()
    }

    fn may_race(a: &Self::Stamp, b: &Self::Stamp) -> bool {
        !a.iter()
            .any(|a| b.iter().any(|b| a.1.excludes(b.1) && a.0.agrees(b.0)))
    }
}
