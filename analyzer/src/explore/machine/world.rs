//! What lies outside the program: whoever runs it supplies the inputs and settles the choices.

use super::{Channel, Frame, ObjectId, Origin, Pointer, ThreadId, Touch, Value, Wait};
use crate::explore::symbolic::{Term, Terms};
use crate::ir::{FunctionId, Point, Scalar};

/// Why a step cannot be executed faithfully.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// Undefined behaviour, as a noun phrase.
    Undefined(&'static str),
    /// Something that the interpreter does not follow, as a noun phrase.
    Unmodelled(&'static str),
    /// A call of a function that has no body and no exact model.
    Call(FunctionId),
}

/// A thread, and the instruction that it executes.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub thread: ThreadId,
    pub point: Point,
}

/// A lock or the like, with what is needed to name it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub at: Pointer,
    pub origin: Origin,
}

/// Something that a thread has done.
#[derive(Clone, Copy, Debug)]
pub enum Event {
    Access(Touch),
    Create(ThreadId),
    /// It begins an atomic section.
    Section,
    Finish,
    Join(ThreadId),
    Release(Channel),
    Acquire(Channel),
    Initialize(Place),
    Lock(Place),
    Unlock(Place),
    /// Another operation on a synchronisation object, with the words that go before its name.
    Sync(&'static str, Place),
    /// A call has failed, with the words for it.
    Failure(&'static str),
}

pub trait World {
    fn terms(&mut self) -> &mut Terms;

    /// A value from `low` to `high`, of a type of at most 64 bits.
    fn input(&mut self, site: Site, scalar: Scalar, low: i128, high: i128) -> Result<Value, Fault>;

    /// Whether an operation that is free to fail does so.
    fn fails(&mut self, site: Site) -> Result<bool, Fault>;

    /// Whether the term is non-zero. The other answer than `wanted` leads nowhere.
    fn decide(&mut self, site: Site, term: Term, wanted: Option<bool>) -> bool;

    /// Settles on one value for the term; `wish` would make an access meet another thread's.
    fn pin(&mut self, term: Term, wish: Option<i128>) -> Result<i128, Fault>;

    /// A place in the object at which a thread has been seen to access it.
    fn busy_offset(&mut self, _object: ObjectId) -> Option<i32> {
        None
    }

    /// Whether this is an attempt at a proof, which must cover too much rather than too little.
    /// All other executions must be real.
    fn covers_all(&self) -> bool {
        false
    }

    /// Whether something happens that a proof must cover, but that no race may rest on.
    fn imagines(&mut self) -> bool {
        false
    }

    /// The value of the term, unless a proof would have to try several.
    fn pin_if_cheap(&mut self, term: Term) -> Option<i128> {
        self.pin(term, None).ok()
    }

    /// The execution goes on faithfully, but stands for others that are not explored.
    fn rule_out_proof(&mut self, _site: Site, _what: &'static str) {}

    /// Whether a step that accesses nothing and only enables others is taken without a pause.
    fn is_eager(&self, _wait: Wait) -> bool {
        false
    }

    /// If not, the handle of a new thread is an unknown value, and nothing refers to the thread.
    fn needs_handles(&self) -> bool {
        true
    }

    /// Whether the thread runs on after the atomic access that it makes with this call stack.
    fn counts_as_plain(&mut self, _frames: &[Frame]) -> bool {
        false
    }

    /// Whether to interrupt the thread after a jump, backwards or not.
    fn interrupts(&self, _backwards: bool) -> bool {
        false
    }

    /// Whether to stop at two accesses that race.
    fn stops_at(&mut self, _accesses: [Touch; 2]) -> bool {
        true
    }

    fn observe(&mut self, _site: Site, _event: Event) {}
}
