//! What an exploration may leave out until it learns better.
//!
//! Some things are costly to keep and rarely matter. An exploration starts without them, watches
//! for the first step at which one could make a difference, and then starts again with it. Up to
//! that step the lean exploration is exact, so if there is such a step, it comes to one.

use rustc_hash::FxHashSet;

use crate::ir::{FunctionId, Point, SlotId};

#[derive(Clone, Default)]
pub(super) struct Lessons {
    /// An atomic access to shared memory is weaker than `seq_cst`, so there are executions that no
    /// interleaving shows. Without one, a program that has a race has it in some interleaving.
    pub has_weak_orders: bool,
    /// While there are other threads, a plain access comes to bytes that were used atomically, or
    /// as a lock or the like. Until then, such uses need not be remembered as accesses.
    pub mixes_accesses: bool,
    /// The local variables that other threads get to see. Accesses to the rest cannot race.
    pub shared_slots: FxHashSet<(FunctionId, SlotId)>,
    /// The read-modify-writes on locations that are also loaded. A counter that is only added to
    /// needs none of its older values, since each update reads a store that no other has.
    pub watched_updates: FxHashSet<Point>,
}

impl Lessons {
    /// A number that grows with each lesson.
    pub fn count(&self) -> usize {
        self.shared_slots.len()
            + self.watched_updates.len()
            + usize::from(self.has_weak_orders)
            + usize::from(self.mixes_accesses)
    }
}
