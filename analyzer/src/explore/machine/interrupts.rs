//! How a signal or a cancellation reaches a thread.
//!
//! The library's C decides what is due, and *nudges* the thread. Before its next call of a library
//! function, or instead of waiting on in one, a nudged thread runs `sim_interrupt` of signals.c.
//! When that returns, the thread makes its call afresh.

use super::cpu::{Cpu, Flow, Stop};
use super::natives::Callee;
use super::{Progress, ThreadId, Value, Wait};
use crate::library::glibc::errno::EINTR;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Interrupts {
    /// The signals that the thread blocks, from the lowest bit on.
    pub mask: u64,
    pub is_nudged: bool,
    /// Whether it ends at its next cancellation point.
    pub is_cancelled: bool,
    /// Whether the call that the interrupt has put off would have had to wait for a semaphore.
    was_blocked: bool,
    /// Whether a handler has interrupted that wait.
    has_lost_wait: bool,
    /// Whether an alarm has already gone off ahead of the sleep that it is about to begin.
    pub has_overslept: bool,
}

impl Interrupts {
    /// What a new thread starts with.
    pub fn inherited(self) -> Self {
        Self {
            mask: self.mask,
            ..Self::default()
        }
    }
}

impl Cpu<'_> {
    pub(super) fn nudge(&mut self, id: ThreadId, is_cancelled: bool) {
        let thread = self.state.thread_mut(id);
        thread.asleep = false;
        thread.interrupts = Interrupts {
            is_nudged: true,
            is_cancelled,
            ..thread.interrupts
        };
    }

    /// Nudges the running thread, for a reason other than cancellation.
    pub(super) fn nudge_again(&mut self) {
        self.state.thread_mut(self.id).interrupts.is_nudged = true;
    }

    /// Comes before each call of a library function. Gives the result if the call is not to be
    /// made.
    pub(super) fn heed_interrupts(
        &mut self,
        callee: &Callee,
        args: &[Value],
    ) -> Flow<Option<Value>> {
        let now = self.state.thread(self.id).interrupts;
        if !(now.is_nudged || now.is_cancelled || now.has_lost_wait) || self.is_in_library() {
            return Ok(None);
        }
        let has_begun = self.frame()?.progress != Progress::Start;
        let cancels = now.is_cancelled && callee.is_cancellation_point() && !has_begun;
        let semaphore = args.first().and_then(|arg| arg.as_pointer());
        let is_blocked =
            semaphore.is_some_and(|at| !self.state.allows(self.id, Wait::Semaphore(at)));
        let interrupts = &mut self.state.thread_mut(self.id).interrupts;
        interrupts.was_blocked = is_blocked;
        (interrupts.is_nudged, interrupts.has_lost_wait) = (false, false);
        interrupts.is_cancelled &= !cancels;
        match self.machine.interrupt {
            Some(interrupt) if now.is_nudged || cancels => {
                self.enter(interrupt, &[cancels.into()], &[])?;
                Err(Stop::Again)
            }
            _ if now.has_lost_wait && callee.can_be_interrupted() => {
                self.fail_with(EINTR).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// `sim_interrupt` has returned, and says whether a wait is now over.
    pub(super) fn end_interrupt(&mut self, ends_wait: Value) {
        let interrupts = &mut self.state.thread_mut(self.id).interrupts;
        let was_blocked = std::mem::take(&mut interrupts.was_blocked);
        interrupts.has_lost_wait = was_blocked && ends_wait != Value::ZERO;
    }
}
