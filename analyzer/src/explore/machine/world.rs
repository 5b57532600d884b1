//! What lies outside the program: whoever runs it supplies the inputs and settles the choices.

use super::{
    AtomicId, Channel, Conflict, Frame, ObjectId, Origin, Pointer, ThreadId, Touch, Value, Wait,
};
use crate::explore::symbolic::{Term, Terms};
use crate::ir::{FunctionId, Order, Point, Scalar, SlotId};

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
    /// How many instructions the thread has executed before.
    pub executed: u64,
    pub in_section: bool,
}

/// A lock or the like, with what is needed to name it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub at: Pointer,
    pub origin: Origin,
}

/// An atomic instruction that has been executed.
#[derive(Clone, Copy, Debug)]
pub struct Atomic {
    pub id: AtomicId,
    /// It writes only if the instruction did.
    pub touch: Touch,
    pub order: Order,
    pub reads: bool,
    /// The store that it has read or come after, if the run keeps a history of the location.
    pub source: Option<AtomicId>,
    /// Whether there was a later store than that.
    pub is_stale: bool,
}

/// Something that a thread has done.
#[derive(Clone, Copy, Debug)]
pub enum Event {
    Access(Touch),
    Atomic(Atomic),
    Fence(Order),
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
    /// A call has failed, or has had some other notable outcome, with the words for it.
    Failure(&'static str),
}

pub trait World {
    fn terms(&mut self) -> &mut Terms;

    /// A value from `low` to `high`, of a type of at most 64 bits.
    fn input(&mut self, site: Site, scalar: Scalar, low: i128, high: i128) -> Result<Value, Fault>;

    /// An input that only picks something about the simulated world, and so means nothing to a reader.
    fn setting(
        &mut self,
        site: Site,
        scalar: Scalar,
        low: i128,
        high: i128,
    ) -> Result<Value, Fault> {
        self.input(site, scalar, low, high)
    }

    /// Whether this run may make up arguments, environment variables and files.
    fn is_inventive(&self) -> bool {
        true
    }

    /// Whether an operation that is free to fail does so.
    fn fails(&mut self, site: Site) -> Result<bool, Fault>;

    /// Settles a choice that C leaves to the compiler.
    fn chooses(&mut self, site: Site) -> Result<bool, Fault> {
        self.fails(site)
    }

    /// The index of the store that an atomic operation reads or comes after. Those that are marked
    /// are open to it, which the last always is.
    fn pick_store(&mut self, _operation: AtomicId, stores: &[(AtomicId, bool)]) -> usize {
        stores.len() - 1
    }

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

    /// Any value from `low` to `high`, which a proof must cover and no race may rest on.
    fn imagine_number(&mut self, _scalar: Scalar, _low: i128, _high: i128) -> Value {
        Value::Unknown
    }

    /// Whether its history has the edges that are in doubt, as that of a confirmed race must.
    fn presumes_edges(&self) -> bool {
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

    /// The history has found a race. The thread goes on.
    fn notice(&mut self, _conflict: Conflict) {}

    /// An atomic access to shared memory has had an order that is weaker than `seq_cst`.
    fn meets_weak_order(&mut self, _site: Site) {}

    /// A plain access has come to bytes that were used atomically, or as a lock or the like.
    fn meets_atomic_use(&mut self) {}

    /// Whether plain accesses are checked against such uses.
    fn minds_atomic_uses(&self) -> bool {
        true
    }

    /// Whether the history keeps a store for loads once this read-modify-write has taken it.
    fn keeps_stores_taken_by(&self, _update: Point) -> bool {
        true
    }

    /// A load might have read a store that was not kept.
    fn misses_store_taken_by(&mut self, _update: Point) {}

    /// Whether the history keeps the accesses to this local variable.
    fn tracks(&mut self, _slot: (FunctionId, SlotId), _is_shared: bool) -> bool {
        true
    }

    fn observe(&mut self, _site: Site, _event: Event) {}
}
