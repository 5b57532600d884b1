//! TF: whether the ego thread is `main`, and whether it is still alone.
//!
//! Two accesses do not race if `main` makes one before it creates a thread, since no other thread
//! exists then, or if `main` makes both. A signal handler is analysed like a thread, but it is
//! none: as long as there are no threads, it runs in `main`.

use super::{Action, Create, Digest, Effects, Ego, Guest, Knowledge, Split, Thread, Way};
use crate::domain::{Place, Translation, Unifier};

/// Each value covers those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum ThreadFlag {
    #[default]
    MainAlone,
    /// Alone but for signal handlers.
    MainWithHandlers,
    Main,
    Any,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Creator {
    Thread,
    Handler,
}

impl Digest for ThreadFlag {
    const NAME: &'static str = "TF";
    const IN_PAPER: bool = true;

    type Stamp = Option<Self>;
    /// Who creates a thread.
    type Note = Creator;

    fn spawn(&self, _: &Create, _: &mut Ego) -> Self {
        Self::Any
    }

    fn step(&self, action: &Action, ego: &mut Ego) -> Self {
        match action {
            Action::Create(create) if create.interrupts => Self::MainWithHandlers.max(*self),
            Action::Create(create) if create.started => {
                ego.note::<Self>(match ego.thread.guest {
                    Some(Guest::Handler) => Creator::Handler,
                    _ => Creator::Thread,
                });
                Self::Main.max(*self)
            }
            _ => *self,
        }
    }

    /// The threads that have been created stay so.
    fn leave(&self, _: Way, _: &mut Ego) -> Self {
        *self
    }

    fn split(&self, other: &Self) -> Split {
        Split::Always.when(self != other)
    }

    fn join(&self, other: &Self, _: &mut Unifier) -> Self {
        *self.max(other)
    }

    fn translate(&self, _: &mut Translation) -> Self {
        *self
    }

    fn is_affected_by(&self, effects: &Effects) -> bool {
        effects.creates
    }

    /// A handler changes values as a thread would, so `main` is not alone with one.
    fn tells(&self, _: &Thread, known: &mut Knowledge) {
        known.alone |= *self == Self::MainAlone;
    }

    fn stamp(&self, _: &Place, ego: &mut Ego) -> Option<Self> {
        // A handler can create a thread too, at any time.
        let notes = ego.notes::<Self>();
        Some(match self {
            _ if notes.is_empty() => Self::MainAlone,
            Self::MainWithHandlers if notes.contains(&Creator::Handler) => Self::Main,
            Self::MainWithHandlers => Self::MainAlone,
            flag => *flag,
        })
    }

    /// While `main` is alone there is no other thread to observe.
    fn compatible(ego: &Option<Self>, _: &Option<Self>) -> bool {
        *ego != Some(Self::MainAlone)
    }

    fn may_race(a: &Option<Self>, b: &Option<Self>) -> bool {
        use ThreadFlag::{Main, MainAlone};
        !matches!(
            (a, b),
            (Some(MainAlone), _) | (_, Some(MainAlone)) | (Some(Main), Some(Main))
        )
    }
}
