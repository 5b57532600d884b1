//! The ways out of a call other than its return: `longjmp`, `pthread_exit`, cancellation, and the
//! same from a handler or from library code.
//!
//! All of them are one event, [`Run::leave`]. It ends the frames that are open, lets each digest
//! take its step, and adds the result to the thread's *jumps*. Each `setjmp` of the thread returns
//! again with those, which is also how cleanup handlers are reached. A thread that can be cut
//! short from outside leaves after every change of its digests, and ends from there too.

use crate::analysis::analyzer::Key;
use crate::analysis::effect::Effect;
use crate::analysis::events::Event;
use crate::analysis::objects::Kind;
use crate::analysis::record::Mode;
use crate::analysis::run::{Frame, Returns, Run};
use crate::analysis::state::State;
use crate::analysis::units::Exit;
use crate::digest::{Effects, Product, Way};
use crate::domain::{Interval, ObjectId, Offsets, Set, Value};
use crate::ir::Scalar;

impl Run<'_, '_> {
    /// Leaves all calls in progress.
    pub(super) fn leave(&mut self, state: &State) {
        self.leave_from(0, state);
    }

    /// The first `surviving` frames stay open.
    fn leave_from(&mut self, surviving: usize, state: &State) {
        self.release(state, &Set::new());
        let digests = self.with_ego(state, |ego| Product::leave(Way::Jump, ego));
        self.emit(Effect::Jump(Exit::new(&Value::JUNK, &digests)));
        self.unwind(surviving, state);
    }

    /// Ends all but the first `surviving` frames, and tells the unit's callers to end theirs.
    pub(super) fn unwind(&mut self, surviving: usize, state: &State) {
        if self.analyzer.settings.options.sv_comp {
            return;
        }
        if !self.analyzer.units.get(self.unit).starts_thread {
            self.emit(Effect::Unwind(Exit::new(&Value::JUNK, &state.digests)));
        }
        if self.analyzer.recording.is_some() {
            // What the thread has seen holds now, and it may leave at any later moment.
            let mut state = state.clone();
            state.view.forget(|_| true);
            for frame in self.frames.clone().into_iter().skip(surviving) {
                self.end_frame(&frame, &state);
            }
        }
    }

    /// The next call reuses the memory of a frame that ends, so that is a write of its locals.
    pub(in crate::analysis) fn end_frame(&mut self, frame: &Frame, state: &State) {
        if self.analyzer.recording.is_none() || self.analyzer.settings.options.sv_comp {
            return;
        }
        let slots = (frame.first_slot.0..).map(ObjectId).zip(&frame.body.slots);
        let slots = slots.map(|(object, slot)| (Value::address_of(object), slot.span));
        let arrays = self.arrays.iter().filter(|array| array.0 == frame.context);
        let arrays = arrays.map(|&(_, object, span)| (Value::start_of(object), span));
        for (local, span) in slots.chain(arrays).collect::<Vec<_>>() {
            self.end_lifetime(&local, span, state);
        }
    }

    /// Records a write of the whole object at `start`, as if it stood at `span`.
    pub(super) fn end_lifetime(&mut self, start: &Value, span: crate::ir::Span, state: &State) {
        let is_shared = |object| self.analyzer.store.is_shared(object);
        if start.targets.objects().any(is_shared) {
            let place = self.place(start, Offsets::REST);
            let current = std::mem::replace(&mut self.span, span);
            self.record(state, &place, Mode::WRITE);
            self.span = current;
        }
    }

    /// Whether the ego thread can be made to leave at any point, by a cancellation or a guest.
    pub(in crate::analysis) fn may_be_interrupted(&mut self) -> bool {
        let (analyzer, thread) = (&mut *self.analyzer, self.thread.id);
        analyzer.happens(Event::GuestLeaves)
            || analyzer.happens(Event::Cancelled(Some(thread)))
            || analyzer.happens(Event::Cancelled(None)) && analyzer.is_handle_leaked(thread)
    }

    pub(in crate::analysis) fn allow_interruption(&mut self, state: &State) {
        if self.is_interruptible {
            self.leave(state);
        }
    }

    /// The threads that `handle` names may be cancelled.
    pub(super) fn cancel(&mut self, handle: &Value) {
        for object in handle.targets.objects() {
            if let Kind::Thread(thread) = self.analyzer.objects.get(object).kind {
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
        let first = (self.frames.iter()).position(|frame| calls.sets_jump(frame.function));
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

    /// Returns 0, and then again after any jump that the thread makes.
    pub(super) fn set_jump(&mut self, state: State) -> Returns {
        let again = self.after_jump(&state);
        let again = again.map(|state| (state, Value::of(Interval::of(Scalar::INT).without(0))));
        [(state, Value::constant(0))]
            .into_iter()
            .chain(again)
            .collect()
    }

    /// All jumps that the ego thread makes.
    pub(super) fn jumps(&mut self) -> Option<Exit> {
        self.analyzer.agenda.read(Key::Jumps(self.thread.id));
        self.analyzer.units.life(self.thread.id).jumps.clone()
    }

    pub(super) fn after_jump(&mut self, state: &State) -> Option<State> {
        let jump = self.jumps()?;
        let mut state = state.clone();
        state.view.forget(|_| true);
        self.effects = Effects::ANY;
        self.set_digests(&mut state, (*jump.digests).clone());
        Some(state)
    }
}
