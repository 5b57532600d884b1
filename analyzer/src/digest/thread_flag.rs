//! TF: whether the ego thread is `main`, and whether it is still alone.
//!
//! Two accesses do not race if `main` makes one before it creates a thread, since no other thread
//! exists then, or if `main` makes both.

use super::{Action, Create, Digest, Effects, Ego, Split};
use crate::domain::{Place, Unifier};

/// Each value covers those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum ThreadFlag {
    #[default]
    MainAlone,
    Main,
    Any,
}

impl Digest for ThreadFlag {
    const NAME: &'static str = "TF";

    type Stamp = Option<Self>;
    type Note = ();

    fn spawn(&self, _: &Create, _: &mut Ego) -> Self {
        Self::Any
    }

    fn step(&self, action: &Action, _: &mut Ego) -> Self {
        match action {
            Action::Create(create) if create.started => Self::Main.max(*self),
            _ => *self,
        }
    }

    fn split(&self, other: &Self) -> Split {
        Split::Always.when(self != other)
    }

    fn join(&self, other: &Self, _: &mut Unifier) -> Self {
        *self.max(other)
    }

    fn resume(&self, exit: &Self, effects: &Effects) -> Self {
        if effects.synchronises { *exit } else { *self }
    }

    fn stamp(&self, _: &Place, _: &mut Ego) -> Option<Self> {
        Some(*self)
    }

    fn compatible(ego: &Option<Self>, observed: &Option<Self>) -> bool {
        *ego != Some(Self::MainAlone) || observed.is_none_or(|flag| flag == Self::MainAlone)
    }

    fn may_race(a: &Option<Self>, b: &Option<Self>) -> bool {
        use ThreadFlag::{Main, MainAlone};
        !matches!(
            (a, b),
            (Some(MainAlone), _) | (_, Some(MainAlone)) | (Some(Main), Some(Main))
        )
    }
}
