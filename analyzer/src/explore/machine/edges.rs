//! How library calls order the steps of different threads.
//!
//! A call that lets another thread go on *releases* a channel, and the call that goes on *acquires*
//! it. All that a thread did before a release happens before all that follows any later acquire of
//! that channel. Creating, ending and joining a thread need no channel.

use super::cpu::Cpu;
use super::{Event, Pointer};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Channel {
    /// A lock, a semaphore, a futex word or the like.
    Object(Pointer),
    /// Something outside the program's memory, by its kind and a number, such as a pipe.
    #[allow(dead_code)]
    Outside(&'static str, u64),
}

impl Cpu<'_> {
    pub(super) fn release(&mut self, channel: Channel) {
        self.observe(Event::Release(channel));
    }

    pub(super) fn acquire(&mut self, channel: Channel) {
        self.observe(Event::Acquire(channel));
    }

    #[allow(dead_code)]
    pub(super) fn fence(&mut self, _order: crate::ir::Order) {}
}
