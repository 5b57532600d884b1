//! Telling the [`History`](super::History) what a thread does, if the run keeps one.
//!
//! A library call that lets another thread go on *releases* a channel, and the call that goes on
//! *acquires* it. All that a thread did before a release happens before all that follows any later
//! acquire of that channel. Creating, ending and joining a thread need no channel.
//!
//! Some edges are in doubt: glibc gives them, but it is not clear that the standards do. Neither
//! verdict may rest on these. So a proof goes without them, and a replay [presumes](Cpu::presume)
//! them. The samplers go without them too, since they would hide races that another schedule has.

use super::cpu::Cpu;
use super::history::MOST_THREADS;
use super::{Conflict, Event, History, Made, Model, ObjectId, Origin, Pointer, ThreadId, Touch};
use crate::ir::Order;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Channel {
    /// A lock, a semaphore, a futex word or the like.
    Object(Pointer),
    /// What is handed to one thread, such as the arrivals at its barrier.
    Thread(ThreadId),
    /// Something outside the program's memory, by its kind and a number, such as a pipe.
    Outside(&'static str, u64),
}

impl Channel {
    /// The competition's atomic sections exclude each other, as if by one lock.
    pub const SECTIONS: Self = Self::Outside("atomic sections", 0);
    /// From the registration of an exit handler to its call.
    pub const EXIT_HANDLERS: Self = Self::Outside("exit handlers", 0);
}

/// One end of an edge that is in doubt.
#[derive(Clone, Copy)]
pub(super) enum Edge {
    Release(Channel),
    Acquire(Channel),
    /// From all that a thread has done, which has ended.
    From(ThreadId),
}

impl Cpu<'_> {
    pub(super) fn presume(&mut self, edge: Edge) {
        let history = self.state.history.as_mut();
        let Some(history) = history.filter(|_| self.world.presumes_edges()) else {
            return;
        };
        match edge {
            Edge::Release(channel) => history.release(self.id, channel),
            Edge::Acquire(channel) => history.acquire(self.id, channel),
            Edge::From(ended) => history.join(self.id, ended),
        }
    }

    pub(super) fn release(&mut self, channel: Channel) {
        self.observe(Event::Release(channel));
    }

    pub(super) fn acquire(&mut self, channel: Channel) {
        self.observe(Event::Acquire(channel));
    }

    pub(super) fn fence(&mut self, order: Order) {
        if self.state.has_company() {
            self.observe(Event::Fence(order));
        }
    }

    /// Adds the edges of an event.
    pub(super) fn add_edges(&mut self, event: &Event) {
        match event {
            Event::Create(_) => self.state.unjoined += 1,
            Event::Join(_) => self.state.unjoined -= 1,
            _ => {}
        }
        let has_company = self.state.has_company();
        let Some(history) = &mut self.state.history else {
            return;
        };
        match *event {
            Event::Create(child) if child.index() >= MOST_THREADS => {
                self.state.history = None;
                self.rule_out_proof("more threads than it keeps clocks for");
            }
            Event::Create(child) => history.create(self.id, child),
            Event::Join(ended) if has_company => history.join(self.id, ended),
            Event::Join(_) => history.clear(),
            Event::Release(channel) if has_company => history.release(self.id, channel),
            Event::Acquire(channel) => history.acquire(self.id, channel),
            Event::Section => history.acquire(self.id, Channel::SECTIONS),
            Event::Fence(order) => history.fence(self.id, order),
            _ => {}
        }
    }

    /// The history, if it takes an interest in accesses to the object.
    ///
    /// Under sequential consistency, what a thread did to an object before it gave away the address
    /// happens before all that others do to it. A relaxed store gives it away without that.
    pub(super) fn history_of(&mut self, object: ObjectId) -> Option<&mut History> {
        let model = self.state.history.as_ref()?.model;
        let found = self.state.memory.get(object)?;
        let matters = match (model, found.origin) {
            _ if !self.state.has_company() => false,
            (Model::Sequential, _) => found.shared,
            (_, Origin::Slot(function, slot)) => self.world.tracks((function, slot), found.shared),
            _ => true,
        };
        self.state.history.as_deref_mut().filter(|_| matters)
    }

    /// Checks an access that is not an atomic instruction against the earlier ones.
    pub(super) fn track(&mut self, touch: Touch) {
        let Some(history) = self.history_of(touch.at.object) else {
            return;
        };
        if history.has_location_in(touch.at, touch.size) {
            if touch.atomic {
                self.rule_out_proof("a library call on an atomic variable, beside weak atomics");
            } else if touch.write {
                // Unless this is a race, all that was done to the location happens before it.
                history.close_locations(touch.at, touch.size);
            }
            self.world.meets_atomic_use();
        }
        self.check(touch);
    }

    /// Tells the world of the earlier accesses that this one races with.
    pub(super) fn check(&mut self, touch: Touch) {
        let later = Made {
            thread: self.id,
            executed: self.stack.executed,
            touch,
        };
        let keeps = !touch.atomic || self.world.minds_atomic_uses();
        let Some(history) = &mut self.state.history else {
            return;
        };
        for earlier in history.access(later, keeps) {
            if let Some(object) = self.state.memory.get(touch.at.object) {
                self.world.notice(Conflict {
                    earlier,
                    later,
                    origin: object.origin,
                });
            }
        }
    }
}
