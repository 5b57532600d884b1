//! Mutexes, condition variables, semaphores, barriers and once controls.

use super::described::LibraryCall;
use super::{Arguments, returning};
use crate::analysis::key::Event;
use crate::analysis::objects::Kind;
use crate::analysis::record::{Finding, Mode};
use crate::analysis::state::State;
use crate::analysis::transfer::effect::Effect;
use crate::analysis::transfer::run::{Returns, Run};
use crate::assumption::Assumption;
use crate::digest::{Action, Write};
use crate::domain::{Cell, Interval, ObjectId, Place, Targets, Value};
use crate::ir::Scalar;
use crate::library::glibc::{MutexKind, Opaque};
use crate::library::{Builtin, LockMode, ThreadApi, cause};

/// The kinds that attributes can give a mutex beyond those of [`MutexKind`], such as robust.
const FALLIBLE_KINDS: Interval = Interval::new(4, 127);

fn atomic_section() -> Place {
    let cell = Cell {
        object: ObjectId::ATOMIC_SECTION,
        offset: 0,
    };
    Place::at(cell, 1)
}

impl Run<'_, '_> {
    /// The operations on synchronisation objects that have one way to succeed.
    pub(super) fn synchronise(
        &mut self,
        operation: Builtin,
        call: &LibraryCall,
        state: &mut State,
    ) -> Value {
        let (first, second, third) = (call.argument(0), call.argument(1), call.argument(2));
        match operation {
            Builtin::MutexAttrInit => self.set_kind(first, &Value::constant(0), state),
            Builtin::MutexAttrSetType => self.set_kind(first, second, state),
            Builtin::MutexInit(api) => self.init_mutex(api, first, second, state),
            Builtin::SemInit => {
                let (semaphore, value) = (&self.object_at(first), third);
                self.act(state, &Action::SemInit { semaphore, value });
            }
            Builtin::SemWait(_) => {
                let semaphore = &self.object_at(first);
                self.act(state, &Action::SemWait { semaphore });
            }
            Builtin::BarrierInit => {
                let (barrier, count) = (&self.object_at(first), third);
                self.act(state, &Action::BarrierInit { barrier, count });
            }
            Builtin::BarrierWait => {
                let barrier = &self.object_at(first);
                self.act(state, &Action::BarrierWait { barrier });
                self.keep_using(first, Opaque::Barrier, state);
                return Value::of(Interval::new(-1, 0));
            }
            // A wait may end without a signal, so a signal orders nothing.
            Builtin::CondSignal | Builtin::CondBroadcast => drop(self.object_at(first)),
            Builtin::AtomicBegin => self.enter_atomic_section(state),
            Builtin::AtomicEnd => self.leave_atomic_section(state),
            _ => self.gap(format!("{operation:?} is not modelled")),
        }
        Value::constant(0)
    }

    /// The synchronisation object that `pointer` must point to.
    fn object_at(&mut self, pointer: &Value) -> Place {
        let place = self.place(pointer, 1);
        self.require_memory(pointer, &place);
        place
    }

    pub(in crate::analysis::transfer) fn enter_atomic_section(&mut self, state: &mut State) {
        self.take(&atomic_section(), LockMode::Exclusive, state);
    }

    pub(in crate::analysis::transfer) fn leave_atomic_section(&mut self, state: &mut State) {
        self.give_up(&atomic_section(), state);
    }

    fn take(&mut self, mutex: &Place, mode: LockMode, state: &mut State) {
        let at = (self.point, self.span);
        self.act(state, &Action::Lock { mutex, mode, at });
    }

    /// An unlock of a mutex that is not held on every path may take it from another thread.
    fn give_up(&mut self, mutex: &Place, state: &mut State) {
        if state.digests.holdings.depth(mutex) == 0 {
            self.emit(Effect::Steal(mutex.targets.clone()));
        }
        self.act(state, &Action::Unlock { mutex });
    }

    /// Whether the ego thread is known to hold `mutex`.
    pub(super) fn holds(&mut self, mutex: &Place, state: &State) -> bool {
        state.digests.holdings.depth(mutex) > 0 && !self.analyzer.store.is_stolen(&mutex.targets)
    }

    pub(super) fn lock(&mut self, mode: LockMode, call: &LibraryCall, mut state: State) -> Returns {
        let mutex = &self.object_at(call.argument(0));
        if let Some(cell) = mutex.cell() {
            self.report(Finding::Lock(cell, self.span));
        }
        if self.thread.guest.is_some() {
            self.announce(Event::GuestLocks);
        }
        if mode == LockMode::Shared {
            self.assume(Assumption::ReadLocks);
        }
        let mut returns = call.failure(self.may_refuse(mutex, call, &state), &state);
        self.take(mutex, mode, &mut state);
        returns.push((state, Value::constant(0)));
        returns
    }

    /// Locking what the thread holds already blocks it for ever or counts, unless the lock is one
    /// that checks for this error.
    fn may_refuse(&mut self, mutex: &Place, call: &LibraryCall, state: &State) -> bool {
        // Another process or a library may have done anything to it.
        let is_mapped = |object| matches!(self.objects().get(object).kind, Kind::Hidden(_));
        if call.description.object.is_some() && mutex.targets.objects().any(is_mapped)
            || self.analyzer.store.is_stolen(&mutex.targets)
                && self.analyzer.events.happens(Event::CallsLibrary)
        {
            return true;
        }
        // A guest holds what its host holds, and may leave it what it has taken itself.
        let is_unsure =
            self.thread.guest.is_some() || self.analyzer.events.happens(Event::GuestLocks);
        let may_hold = |counts: fn(LockMode) -> bool| {
            is_unsure || state.digests.holdings.may_hold(mutex, counts)
        };
        let checks_errors = |kinds: Interval| kinds.contains(MutexKind::ErrorChecking.number());
        match call.description.object {
            Some(Opaque::RwLock) => may_hold(|mode| mode == LockMode::Exclusive),
            Some(Opaque::Mutex) => {
                let pointer = call.argument(0);
                may_hold(|_| true) && checks_errors(self.kinds_of(pointer))
                    || self.is_fallible(pointer)
            }
            _ => false,
        }
    }

    /// Whether locking the mutex can fail although nobody holds it.
    fn is_fallible(&mut self, mutex: &Value) -> bool {
        self.analyzer
            .events
            .happens(Event::Caused(cause::FALLIBLE_MUTEXES))
            && !self.kinds_of(mutex).meet(FALLIBLE_KINDS).is_empty()
    }

    pub(super) fn unlock(&mut self, call: &LibraryCall, mut state: State) -> Returns {
        let mutex = &self.object_at(call.argument(0));
        // The child of a `fork` does not count as the owner.
        let is_refused =
            !self.holds(mutex, &state) || self.analyzer.events.happens(Event::Caused(cause::FORK));
        self.give_up(mutex, &mut state);
        self.either_way(call, is_refused, state)
    }

    pub(super) fn wait(&mut self, call: &LibraryCall, mut state: State) -> Returns {
        self.object_at(call.argument(0));
        let mutex = &self.object_at(call.argument(1));
        let is_refused = !self.holds(mutex, &state) || self.is_fallible(call.argument(1));
        // A wait that is cancelled takes the mutex again first. Only a guest can leave before that.
        let is_interruptible = self.is_interruptible;
        self.is_interruptible &= self.analyzer.events.happens(Event::GuestLeaves);
        self.give_up(mutex, &mut state);
        self.is_interruptible = is_interruptible;
        self.keep_using(call.argument(0), Opaque::Condition, &state);
        if self.is_fallible(call.argument(1)) {
            // A robust mutex may have become unusable, and is then not taken again.
            self.emit(Effect::Steal(mutex.targets.clone()));
        }
        self.take(mutex, LockMode::Exclusive, &mut state);
        self.either_way(call, is_refused, state)
    }

    pub(super) fn post(&mut self, call: &LibraryCall, mut state: State) -> Returns {
        let semaphore = &self.object_at(call.argument(0));
        self.act(&mut state, &Action::SemPost { semaphore });
        self.either_way(call, false, state)
    }

    /// A thread uses the `object` that it waits at until it has woken up.
    fn keep_using(&mut self, object: &Value, kind: Opaque, state: &State) {
        if !self.is_competition() {
            let object = &self.place(object, kind.size(self.analyzer.program.data_model).into());
            self.record(
                state,
                object,
                Mode {
                    writes: true,
                    atomic: true,
                },
            );
        }
    }

    /// Returns from an operation that has only let other threads go on. That covers its failure
    /// too, so both share one state.
    fn either_way(&mut self, call: &LibraryCall, is_refused: bool, state: State) -> Returns {
        let failures = call.failure(is_refused, &state).into_iter();
        let result = failures.fold(Value::constant(0), |all, (_, error)| all.join(&error));
        returning(state, result)
    }

    /// Says that the synchronisation objects or threads at `pointer` may be used against the rules.
    pub(super) fn steal(&mut self, pointer: &Value) {
        let targets = self.follow(pointer);
        self.steal_at(targets);
    }

    pub(super) fn steal_at(&mut self, targets: Targets) {
        // A guest's own handle is that of its host.
        let is_guest = |object| {
            matches!(self.objects().get(object).kind,
            Kind::Thread(thread) if self.analyzer.threads.get(thread).guest.is_some())
        };
        if targets.objects().any(is_guest) {
            self.announce(Event::GuestDetaches);
        }
        self.emit(Effect::Steal(targets));
    }

    pub(super) fn is_stolen(&mut self, pointer: &Value) -> bool {
        let targets = self.follow(pointer);
        self.analyzer.store.is_stolen(&targets)
    }

    /// The numbers that attributes or an initializer ever give as the kind of `mutex`.
    fn kinds_of(&mut self, mutex: &Value) -> Interval {
        let field = self.kind_field(mutex);
        let field = self.place(&field, Scalar::INT.size());
        self.analyzer.store.numbers_written(&field)
    }

    fn kind_field(&mut self, mutex: &Value) -> Value {
        let offset = MutexKind::offset(self.analyzer.program.data_model);
        self.compute(|it| it.offset(mutex, &Value::constant(offset.into()), 1))
    }

    fn set_kind(&mut self, pointer: &Value, kind: &Value, state: &mut State) {
        let place = self.place(pointer, Scalar::INT.size());
        let kind = kind.clone().fitted(Scalar::INT).named(&mut self.symbols);
        self.store(state, &Write::plain(&place, &kind), Scalar::INT);
    }

    fn init_mutex(&mut self, api: ThreadApi, mutex: &Value, attributes: &Value, state: &mut State) {
        let place = self.place(mutex, 1);
        self.overwrite_holds(&place, state);
        if api == ThreadApi::Posix && self.is_stolen(attributes) {
            self.announce(Event::Caused(cause::FALLIBLE_MUTEXES));
        }
        let kind = match api {
            ThreadApi::C11 => Value::of(Interval::new(0, MutexKind::Recursive.number())),
            ThreadApi::Posix if attributes.is_zero() => Value::constant(0),
            ThreadApi::Posix
                if self
                    .analyzer
                    .events
                    .happens(Event::Caused(cause::FALLIBLE_MUTEXES)) =>
            {
                Value::of(FALLIBLE_KINDS.join(Interval::ZERO))
            }
            ThreadApi::Posix => {
                let place = self.place(attributes, Scalar::INT.size());
                self.peek(state, &place).0.or_null().with_term(None)
            }
        };
        let field = self.kind_field(mutex);
        self.set_kind(&field, &kind, state);
    }

    pub(super) fn once(&mut self, call: &LibraryCall, state: State) -> Returns {
        let control = &self.object_at(call.argument(0));
        let mut first = state.clone();
        self.act(&mut first, &Action::OnceBegin { control });
        let mut returns = returning(state, Value::JUNK);
        returns.extend(self.call_pointer(call.argument(1), &Arguments::default(), first));
        for (state, result) in &mut returns {
            self.act(state, &Action::OnceEnd { control });
            *result = Value::constant(0);
        }
        returns
    }
}
