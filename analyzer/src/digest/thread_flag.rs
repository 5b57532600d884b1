//! TF: whether the ego thread is `main`, and whether it is still alone.
//!
//! Two accesses do not race if `main` makes one before it creates a thread, since no other thread
//! exists then, or if `main` makes both. A signal handler is analysed like a thread, but it is
//! none: as long as there are no threads, it runs in `main`.

use super::{Action, Create, Digest, Effects, Ego, Split, Way};
use crate::domain::{Place, Unifier};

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
    /// A handler or another callback, or a thread that descends from one.
    Callback,
}

impl ThreadFlag {
    /// The flag for reasoning about values, which a handler changes as a thread would.
    pub(super) fn counting_handlers(self) -> Self {
        if self == Self::MainWithHandlers {
            Self::Main
        } else {
            self
        }
    }
}

impl Digest for ThreadFlag {
    const NAME: &'static str = "TF";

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
                let is_callback = ego.thread.site.is_some() && ego.thread.lineage.is_empty();
                ego.note::<Self>(if is_callback {
                    Creator::Callback
                } else {
                    Creator::Thread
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

    fn resume(&self, exit: &Self, effects: &Effects) -> Self {
        if effects.synchronises { *exit } else { *self }
    }

    fn stamp(&self, _: &Place, ego: &mut Ego) -> Option<Self> {
        // A handler can create a thread too, at any time.
        let notes = ego.notes::<Self>();
        Some(match self {
            _ if notes.is_empty() => Self::MainAlone,
            Self::MainWithHandlers if notes.contains(&Creator::Callback) => Self::Main,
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
