//! FLAG: variables that change one way, such as a `ready` flag that is waited for under a mutex.
//!
//! Let `W` be the values that threads write to a variable. Once it has a value in `W`, it has one
//! for ever. An access is *after* the flag if its thread has read or written such a value, and
//! *before* it if its thread knows that the variable has another value right now, because it holds
//! the lock of all writers or is the only writer. The two cannot be adjacent.
//!
//! Every write must release, and a relaxed read leaves no trace, so this is ordered in C11 too.
//! The digest is what the ego thread has last seen of each variable, which the base analysis keeps.

use super::{Action, Digest, Ego, Way, Write};
use crate::domain::{Cell, Interval, Place, Set, Translation, Unifier};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Flag;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Stamp {
    before: Set<(Cell, u64)>,
    after: Set<(Cell, u64)>,
}

impl Digest for Flag {
    const NAME: &'static str = "FLAG";
    const NEEDS: &'static [&'static str] = &["L", "TID"];

    type Stamp = Stamp;
    /// A variable to which a constant is written; no others are looked at.
    type Note = Cell;

    fn step(&self, action: &Action, ego: &mut Ego) -> Self {
        if let Action::Write(write) = action
            && let Some(cell) = write.place.cell()
            && !ego.alone
            && write.value.as_constant().is_some()
            && ego.base.is_shared(cell.object)
        {
            ego.note::<Self>(cell);
        }
        Self
    }

    /// What has been seen is kept by the base analysis, which forgets it on a jump.
    fn leave(&self, _: Way, _: &mut Ego) -> Self {
        Self
    }

    fn approves(&self, write: &Write, _: &mut Ego) -> bool {
        write.releases()
    }

    fn join(&self, _: &Self, _: &mut Unifier) -> Self {
        Self
    }

    fn translate(&self, _: &mut Translation) -> Self {
        Self
    }

    fn stamp(&self, _: &Place, ego: &mut Ego) -> Stamp {
        let (flags, mut stamp) = (ego.notes::<Self>(), Stamp::default());
        for seen in ego.base.seen().iter().filter(|seen| seen.value.is_number()) {
            let Some(cell) = seen.place.cell().filter(|cell| flags.contains(cell)) else {
                continue;
            };
            let Some(writes) = ego.approved_writes::<Self>(cell, seen.place.size) else {
                continue;
            };
            let written = writes
                .iter()
                .fold(Interval::EMPTY, |all, write| all.join(write.values));
            // Within this range a value is the same number whichever type it is read with.
            let plain = Interval::new(0, (1 << (8 * seen.place.size.min(8) - 1)) - 1);
            if written.is_empty() || !written.is_within(plain) {
                continue;
            }
            if seen.value.number.is_within(written) {
                stamp.after = stamp.after.with((cell, seen.place.size));
            } else if seen.value.number.meet(written).is_empty() && ego.base.is_current(seen) {
                stamp.before = stamp.before.with((cell, seen.place.size));
            }
        }
        stamp
    }

    /// What comes before the flag cannot see what comes after it.
    fn compatible(ego: &Stamp, observed: &Stamp) -> bool {
        !ego.before.meets(&observed.after)
    }
}
