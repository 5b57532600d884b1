//! The ways out of a call other than its return: `longjmp`, `pthread_exit`, cancellation, and the
//! same from a handler or from library code.
//!
//! All of them are one event, [`Run::leave`]. It ends the frames that are open, lets each digest
//! take its step, and adds the result to the thread's *jumps*. Each `setjmp` of the thread returns
//! again with those, which is also how cleanup handlers are reached. A thread that can be cut
//! short from outside leaves after every change of its digests, and ends from there too.

use super::described::LibraryCall;
use crate::analysis::boundary::Boundary;
use crate::analysis::key::Event;
use crate::analysis::objects::{Instances, Kind};
use crate::analysis::record::Mode;
use crate::analysis::state::State;
use crate::analysis::transfer::effect::Effect;
use crate::analysis::transfer::run::{Returns, Run};
use crate::analysis::transfer::stack::Frame;
use crate::digest::{Effects, Product, Way};
use crate::domain::{Interval, ObjectId, Offsets, Set, Value};
use crate::ir::{Scalar, Span};

impl Run<'_, '_> {
    /// Leaves all calls in progress.
    pub(super) fn leave(&mut self, state: &State) {
        self.leave_from(0, state);
    }

    /// The first `surviving` frames stay open.
    fn leave_from(&mut self, surviving: usize, state: &State) {
        self.jump(state);
        self.unwind(surviving, state);
    }

    pub(super) fn jump(&mut self, state: &State) {
        self.release(state, &Set::new());
        let digests = self.with_ego(state, |ego| Product::leave(Way::Jump, ego));
        self.emit(Effect::Jump(self.plain_boundary(&[], &digests)));
    }

    /// Ends all but the first `surviving` frames, and tells the unit's callers to end theirs.
    pub(super) fn unwind(&mut self, surviving: usize, state: &State) {
        if self.is_competition() {
            return;
        }
        if !self.analyzer.units.get(self.unit).starts_thread {
            self.emit(Effect::Unwind(self.plain_boundary(&[], &state.digests)));
        }
        if self.analyzer.recording.is_some() {
            // What the thread has seen holds now, and it may leave at any later moment.
            let mut state = state.clone();
            state.view.forget(|_| true);
            for (depth, frame) in (1..).zip(self.stack.frames.clone()) {
                // The innermost frame that survives may still lose its inner blocks.
                let ends = |scope: Option<Span>| {
                    depth > surviving || depth == surviving && scope.is_some()
                };
                self.end_locals(&frame, ends, &state);
            }
        }
    }

    /// The next call reuses the memory of a frame that ends, so that is a write of its locals.
    pub(in crate::analysis::transfer) fn end_frame(&mut self, frame: &Frame, state: &State) {
        self.end_locals(frame, |_| true, state);
    }

    /// A later block reuses the memory of one that has ended before the current instruction.
    pub(in crate::analysis::transfer) fn end_scopes(&mut self, frame: &Frame, state: &State) {
        if !frame.body.scopes.is_empty() {
            let at = (self.point.block, self.point.index);
            let is_left = |scope| frame.body.has_just_left(scope, at);
            self.end_locals(frame, |scope| scope.is_some_and(is_left), state);
        }
    }

    /// Ends the locals of `frame` whose scope is `chosen`. That is `None` for the whole function.
    fn end_locals(&mut self, frame: &Frame, chosen: impl Fn(Option<Span>) -> bool, state: &State) {
        if self.analyzer.recording.is_none() || self.is_competition() {
            return;
        }
        for (object, slot) in (frame.first_slot.0..).map(ObjectId).zip(&frame.body.slots) {
            if self.analyzer.store.has_spread(object) && chosen(slot.block) {
                self.end_lifetime(&Value::address_of(object), slot.span, state);
            }
        }
        for &(context, object, span) in self.stack.arrays.clone().iter() {
            if context == frame.context && chosen(frame.body.scopes.of_array(span)) {
                self.end_lifetime(&Value::start_of(object), span, state);
            }
        }
    }

    /// Records a write of the whole object at `start`, as if it stood at `span`.
    pub(super) fn end_lifetime(&mut self, start: &Value, span: Span, state: &State) {
        let is_shared = |object| self.analyzer.store.has_spread(object);
        if self.analyzer.recording.is_some() && start.targets.objects().any(is_shared) {
            let place = self.place(start, Offsets::REST);
            let current = std::mem::replace(&mut self.span, span);
            self.record(state, &place, Mode::WRITE);
            self.span = current;
        }
    }

    /// Whether the ego thread can be made to leave at any point, by a cancellation or a guest.
    pub(in crate::analysis::transfer) fn may_be_interrupted(&mut self) -> bool {
        let (analyzer, thread) = (&mut *self.analyzer, self.thread.id);
        analyzer.events.happens(Event::GuestLeaves)
            || analyzer.events.happens(Event::Cancelled(Some(thread)))
            || analyzer.events.happens(Event::Cancelled(None))
                && analyzer.store.is_handle_leaked(thread)
    }

    pub(in crate::analysis::transfer) fn allow_interruption(&mut self, state: &State) {
        if self.is_interruptible {
            self.leave(state);
        }
    }

    /// The threads that `handle` names may be cancelled.
    pub(super) fn cancel(&mut self, handle: &Value) {
        for object in handle.targets.objects() {
            if let Kind::Thread(thread) = self.objects().get(object).kind {
                // A guest's own handle is that of its host.
                let is_guest = self.analyzer.threads.get(thread).guest.is_some();
                let cancelled = Event::Cancelled(Some(thread));
                self.announce(if is_guest {
                    Event::GuestLeaves
                } else {
                    cancelled
                });
            }
        }
        if handle.is_foreign() {
            self.announce(Event::Cancelled(None));
        }
    }

    pub(super) fn exit_thread(&mut self, result: &Value, state: State) -> Returns {
        self.leave_host();
        self.leave(&state);
        self.end_thread(result, state);
        Returns::new()
    }

    pub(super) fn long_jump(&mut self, state: &State) -> Returns {
        self.leave_host();
        // The jump goes no further back than the thread's first `setjmp`.
        let calls = self.analyzer.calls;
        let first = (self.stack.frames.iter()).position(|frame| calls.sets_jump(frame.function));
        let sees_all = self.analyzer.units.get(self.unit).starts_thread;
        self.leave_from(first.filter(|_| sees_all).map_or(0, |at| at + 1), state);
        Returns::new()
    }

    /// A guest that leaves takes its host with it.
    pub(super) fn leave_host(&mut self) {
        if self.thread.guest.is_some() {
            self.announce(Event::GuestLeaves);
        }
    }

    /// Returns 0, and then again after any jump that the thread makes to `buffer`.
    pub(super) fn set_jump(&mut self, buffer: &Value, state: State) -> Returns {
        let again = self.after_jump(&state, self.cleanup_buffer(buffer));
        let again = again.map(|state| (state, Value::of(Interval::of(Scalar::INT).without(0))));
        [(state, Value::constant(0))]
            .into_iter()
            .chain(again)
            .collect()
    }

    /// The object of `buffer`, if that belongs to a `pthread_cleanup_push`.
    fn cleanup_buffer(&self, buffer: &Value) -> Option<ObjectId> {
        let object = buffer.targets.only()?.object;
        let Kind::Slot(function, slot) = self.objects().get(object).kind else {
            return None;
        };
        self.analyzer
            .calls
            .is_cleanup_buffer(function, slot)
            .then_some(object)
    }

    /// Pushes or pops a cleanup handler, which only the jumps in between reach.
    pub(super) fn toggle_cleanup(&mut self, call: &LibraryCall, state: &mut State) {
        let Some(buffer) = self.cleanup_buffer(call.argument(0)) else {
            return;
        };
        let pops = self
            .analyzer
            .program
            .function(call.function)
            .name
            .contains("unregister");
        // Each call of a recursive function has a handler of its own at the same place.
        let is_only = self.objects().get(buffer).instances != Instances::Many;
        let mut digests = (*state.digests).clone();
        digests.cleanups = match pops {
            true => digests
                .cleanups
                .filter(|&other| other != buffer || !is_only),
            false => digests.cleanups.with(buffer),
        };
        self.set_digests(state, digests);
    }

    /// All jumps that the ego thread makes.
    pub(super) fn jumps(&mut self) -> Option<Boundary> {
        self.analyzer.units.jumps_of(self.thread.id, None)
    }

    /// The state after any jump, or after one to the cleanup `handler` with this buffer.
    pub(super) fn after_jump(&mut self, state: &State, handler: Option<ObjectId>) -> Option<State> {
        let jump = self.analyzer.units.jumps_of(self.thread.id, handler)?;
        let cleanups = state.digests.cleanups.clone();
        let mut state = state.clone();
        state.view.forget(|_| true);
        self.effects = Effects::ANY;
        let mut digests = (*jump.digests).clone();
        // The handlers that were pushed later have run, or have been skipped.
        digests.cleanups = cleanups;
        self.set_digests(&mut state, digests);
        Some(state)
    }
}
