//! A replayed execution that ends in a race, as reports and witnesses tell it.

use super::Schedule;
use crate::ir::{FunctionId, Order, Point, Span};

/// A concrete execution up to a race.
#[derive(Clone, Debug)]
pub struct Execution {
    /// The choices that lead here, for [`replay`](super::replay).
    pub schedule: Schedule,
    /// The arguments after the program's name, if it was given any or looks at them.
    pub command_line: Option<Vec<String>>,
    /// The values that the program got from outside, in the order in which it asked.
    pub inputs: Vec<Input>,
    /// Main is the first, and the k-th thread created has index k.
    pub threads: Vec<ThreadInfo>,
    /// Every thread creation, and what else a reader needs to follow the schedule.
    pub steps: Vec<Step>,
    /// In the order of their threads.
    pub accesses: [RacingAccess; 2],
    /// The atomic operations that the race is due to, if it is.
    pub weak_orders: Vec<WeakOrder>,
}

/// An atomic operation whose order is too weak to prevent a race.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WeakOrder {
    pub span: Span,
    pub reads: bool,
    pub writes: bool,
    pub order: Order,
    /// The order that it would take.
    pub needs: Order,
}

/// A value that the program does not determine.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    /// The thread that asked for it.
    pub thread: usize,
    /// The call that returned it.
    pub span: Span,
    pub value: i128,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ThreadInfo {
    /// The creating thread and its call; `None` for main.
    pub creation: Option<(usize, Span)>,
    pub start: FunctionId,
}

/// Something that a thread did.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub thread: usize,
    pub span: Span,
    pub action: Action,
}

/// What happened in a [`Step`]. It displays as a phrase that follows the thread's name, such as
/// ``locks `m` ``.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// Creates the thread with this index.
    Create(usize),
    /// Joins the thread with this index.
    Join(usize),
    Lock(String),
    Unlock(String),
    /// Gets the value with this index in [`Execution::inputs`], which is given too.
    Input(usize, i128),
    /// Makes the first access of the race, as a phrase.
    Racing(String),
    /// Any other event, as a phrase: a wait, a wake-up, a failing call, the last access before
    /// another thread takes over.
    Other(String),
}

impl std::fmt::Display for Action {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Create(thread) => write!(f, "creates thread {thread}"),
            Self::Join(thread) => write!(f, "joins thread {thread}"),
            Self::Lock(mutex) => write!(f, "locks `{mutex}`"),
            Self::Unlock(mutex) => write!(f, "unlocks `{mutex}`"),
            Self::Input(_, value) => write!(f, "gets the input {value}"),
            Self::Racing(phrase) => write!(f, "{phrase}, the first access of the race"),
            Self::Other(phrase) => f.write_str(phrase),
        }
    }
}

/// One side of a race.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RacingAccess {
    pub thread: usize,
    pub point: Point,
    pub span: Span,
    pub write: bool,
    pub atomic: bool,
    /// Whether it is among the steps. If not, it is the next step of its thread.
    pub is_made: bool,
    /// The variable's name, or a description such as ``memory from `malloc(n)` ``.
    pub object: String,
    /// Where in the object the access starts, in bytes.
    pub offset: u64,
    /// The names of the locks that the thread holds.
    pub mutexes: Vec<String>,
}
