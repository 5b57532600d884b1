//! ONCE: the once controls whose function the ego thread is running, or has waited for.
//!
//! The function runs in one thread, and every call with the same control returns only after it.
//! So an access inside races neither with another inside nor with one after a call. A control
//! counts if it is one object and nothing resets it while there are threads.

use super::{Action, Create, Digest, Effects, Ego, Observed, Split, Way};
use crate::domain::{Cell, Place, Set, Translation, Unifier};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Once {
    inside: Set<Cell>,
    passed: Set<Cell>,
}

impl Once {
    fn keeping(&self, mut keep: impl FnMut(&Cell) -> bool) -> Self {
        Self {
            inside: self.inside.filter(&mut keep),
            passed: self.passed.filter(keep),
        }
    }
}

/// No once control is smaller, and a reset writes its first bytes.
const CONTROL_SIZE: u64 = 4;

impl Digest for Once {
    const NAME: &'static str = "ONCE";

    type Stamp = Self;
    type Note = ();

    fn spawn(&self, _: &Create, _: &mut Ego) -> Self {
        Self {
            inside: Set::new(),
            passed: self.passed.clone(),
        }
    }

    fn step(&self, action: &Action, _: &mut Ego) -> Self {
        match *action {
            Action::OnceBegin { control } if let Some(cell) = control.cell() => Self {
                inside: self.inside.with(cell),
                passed: self.passed.clone(),
            },
            Action::OnceEnd { control } if let Some(cell) = control.cell() => Self {
                inside: self.inside.filter(|&other| other != cell),
                passed: self.passed.with(cell),
            },
            Action::Write(write) => self.keeping(|&cell| !write.place.overlaps(cell, CONTROL_SIZE)),
            _ => self.clone(),
        }
    }

    /// A function that is left early has not run: the control is reset for another thread to try.
    fn leave(&self, _: Way, _: &mut Ego) -> Self {
        Self {
            inside: Set::new(),
            passed: self.passed.clone(),
        }
    }

    fn observe(&self, observed: Observed<Self>, _: &mut Ego) -> Option<Self> {
        let (Observed::End(_, theirs) | Observed::Write(theirs)) = observed;
        Some(Self {
            inside: self.inside.clone(),
            passed: self.passed.union(&theirs.passed),
        })
    }

    fn split(&self, other: &Self) -> Split {
        Split::Always.when(self.inside != other.inside)
    }

    fn join(&self, other: &Self, _: &mut Unifier) -> Self {
        Self {
            inside: self.inside.intersection(&other.inside),
            passed: self.passed.intersection(&other.passed),
        }
    }

    fn translate(&self, _: &mut Translation) -> Self {
        self.clone()
    }

    fn is_affected_by(&self, effects: &Effects) -> bool {
        let mut controls = self.inside.iter().chain(self.passed.iter());
        effects.signals || controls.any(|cell| effects.written.may_contain(cell.object))
    }

    fn outlook(&self, ego: &mut Ego) -> Self {
        // This digest approves of no write.
        self.keeping(|&cell| ego.approved_writes::<Self>(cell, CONTROL_SIZE).is_some())
    }

    fn stamp(&self, _: &Place, ego: &mut Ego) -> Self {
        self.outlook(ego)
    }

    /// The function cannot see what comes after its end.
    fn compatible(ego: &Self, observed: &Self) -> bool {
        !ego.inside.meets(&observed.passed)
    }

    fn may_race(a: &Self, b: &Self) -> bool {
        !a.inside.meets(&b.inside) && Self::compatible(a, b) && Self::compatible(b, a)
    }
}
