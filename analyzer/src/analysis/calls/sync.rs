//! Mutexes, condition variables, semaphores, barriers and once controls.

use super::{Arguments, returning};
use crate::analysis::record::Finding;
use crate::analysis::run::{Returns, Run};
use crate::analysis::state::State;
use crate::digest::{Action, Write};
use crate::domain::{Cell, Interval, ObjectId, Place, Value};
use crate::ir::{FunctionId, Scalar};
use crate::library::{Attempt, Builtin, LockMode, ThreadApi};

const RECURSIVE: i128 = 1;
const ERROR_CHECKING: i128 = 2;
const ANY_ERROR: Attempt = Attempt::OrReturn(1);
/// Success, or any error number.
pub(super) const ANY_STATUS: Value = Value::of(Interval::new(0, 255));

fn atomic_section() -> Place {
    Place::at(
        Cell {
            object: ObjectId::ATOMIC_SECTION,
            offset: 0,
        },
        1,
    )
}

/// The path on which `attempt` gives up.
pub(super) fn failure(attempt: Attempt, state: &State) -> Returns {
    match attempt {
        Attempt::Blocking => Returns::new(),
        // The usual reason is known, but there are others.
        Attempt::OrReturn(code) if code < 0 => {
            returning(state.clone(), Value::constant(code.into()))
        }
        Attempt::OrReturn(_) => returning(state.clone(), Value::of(Interval::new(1, 255))),
    }
}

impl Run<'_, '_> {
    pub(super) fn synchronise(
        &mut self,
        builtin: Builtin,
        function: FunctionId,
        arguments: &Arguments,
        mut state: State,
    ) -> Returns {
        let (first, third) = (arguments.value(0), arguments.value(2));
        let object = &self.place(first, 1);
        let (mut returns, mut result) = (Returns::new(), Value::constant(0));
        // A robust mutex tells of its owner's end, and after that may refuse to be locked.
        let is_robust = self.analyzer.calls.has_robust_mutexes
            && matches!(builtin, Builtin::Lock(..) | Builtin::CondWait(_));
        match builtin {
            Builtin::MutexAttrInit => self.set_kind(first, &Value::constant(0), &mut state),
            Builtin::MutexAttrSetType => self.set_kind(first, arguments.value(1), &mut state),
            Builtin::MutexInit(api) => self.init_mutex(api, first, arguments.value(1), &mut state),
            Builtin::Lock(mode, attempt) => {
                returns = failure(if is_robust { ANY_ERROR } else { attempt }, &state);
                result = self.lock(function, first, mode, &mut state);
            }
            Builtin::Unlock => result = self.unlock(first, &mut state),
            Builtin::CondWait(attempt) => {
                let mutex = &self.place(arguments.value(1), 1);
                self.act(&mut state, &Action::Unlock { mutex });
                self.act(
                    &mut state,
                    &Action::Lock {
                        mutex,
                        mode: LockMode::Exclusive,
                        counts: true,
                    },
                );
                returns = failure(attempt, &state);
            }
            Builtin::SemInit => self.act(
                &mut state,
                &Action::SemInit {
                    semaphore: object,
                    value: third,
                },
            ),
            Builtin::SemWait(attempt) => {
                returns = failure(attempt, &state);
                self.act(&mut state, &Action::SemWait { semaphore: object });
            }
            Builtin::SemPost => self.act(&mut state, &Action::SemPost { semaphore: object }),
            Builtin::BarrierInit => self.act(
                &mut state,
                &Action::BarrierInit {
                    barrier: object,
                    count: third,
                },
            ),
            Builtin::BarrierWait => {
                self.act(&mut state, &Action::BarrierWait { barrier: object });
                result = Value::of(Interval::new(-1, 0));
            }
            Builtin::Once => return self.once(object, arguments.value(1), state),
            Builtin::AtomicBegin => self.enter_atomic_section(&mut state),
            Builtin::AtomicEnd => self.leave_atomic_section(&mut state),
            _ => self.gap(format!(
                "{} is not modelled",
                self.analyzer.program.function(function).name
            )),
        }
        returns.push((state, if is_robust { ANY_STATUS } else { result }));
        returns
    }

    pub(in crate::analysis) fn enter_atomic_section(&mut self, state: &mut State) {
        self.act(
            state,
            &Action::Lock {
                mutex: &atomic_section(),
                mode: LockMode::Exclusive,
                counts: true,
            },
        );
    }

    pub(in crate::analysis) fn leave_atomic_section(&mut self, state: &mut State) {
        self.act(
            state,
            &Action::Unlock {
                mutex: &atomic_section(),
            },
        );
    }

    /// Locking a held mutex again blocks for ever or counts, unless it is refused with an error.
    fn lock(
        &mut self,
        function: FunctionId,
        pointer: &Value,
        mode: LockMode,
        state: &mut State,
    ) -> Value {
        let mutex = &self.place(pointer, 1);
        if let Some(cell) = mutex.cell() {
            self.report(Finding::Lock(cell, self.span));
        }
        let is_held = state
            .publisher
            .locks
            .iter()
            .any(|lock| mutex.targets.may_be(lock.cell));
        let refuses = is_held && self.may_refuse(function, pointer, mode, state);
        // Of a mutex that is no fixed cell, it is not known whether it is held.
        let may_fail = refuses || mutex.cell().is_none() && self.analyzer.calls.sets_mutex_types;
        self.act(
            state,
            &Action::Lock {
                mutex,
                mode,
                counts: !refuses,
            },
        );
        if may_fail {
            ANY_STATUS
        } else {
            Value::constant(0)
        }
    }

    /// A mutex of another than the default type refuses a thread that does not hold it.
    fn unlock(&mut self, pointer: &Value, state: &mut State) -> Value {
        let mutex = &self.place(pointer, 1);
        let is_held = state
            .publisher
            .locks
            .iter()
            .any(|lock| mutex.cell() == Some(lock.cell));
        let may_fail = !is_held && self.may_have_type(pointer);
        self.act(state, &Action::Unlock { mutex });
        if may_fail {
            ANY_STATUS
        } else {
            Value::constant(0)
        }
    }

    /// Whether attributes or a static initializer may have given `mutex` a type.
    fn may_have_type(&mut self, mutex: &Value) -> bool {
        let field = self.kind_field(mutex);
        let place = self.place(&field, Scalar::INT.size());
        let is_type = |kind: Value| (RECURSIVE..=ERROR_CHECKING).contains(&kind.number.high());
        self.analyzer.calls.sets_mutex_types
            || self.analyzer.initial_value(&place).is_some_and(is_type)
    }

    fn may_refuse(
        &mut self,
        function: FunctionId,
        mutex: &Value,
        mode: LockMode,
        state: &State,
    ) -> bool {
        if self
            .analyzer
            .program
            .function(function)
            .name
            .contains("rwlock")
        {
            return mode == LockMode::Exclusive
                || state
                    .publisher
                    .locks
                    .iter()
                    .any(|lock| lock.mode == LockMode::Exclusive);
        }
        let field = self.kind_field(mutex);
        self.kind(&field, state)
            .range(Scalar::INT)
            .contains(ERROR_CHECKING)
    }

    /// Where glibc keeps the kind of a mutex, which is also where its static initializers put it.
    fn kind_field(&mut self, mutex: &Value) -> Value {
        let offset = if self.pointer_type().size() == 4 {
            12
        } else {
            16
        };
        self.offset(mutex, &Value::constant(offset), 1)
    }

    fn kind(&mut self, pointer: &Value, state: &State) -> Value {
        let place = self.place(pointer, Scalar::INT.size());
        self.peek(state, &place).0
    }

    fn set_kind(&mut self, pointer: &Value, kind: &Value, state: &mut State) {
        let (place, kind) = (
            self.place(pointer, Scalar::INT.size()),
            kind.clone().fitted(Scalar::INT).named(&mut self.symbols),
        );
        self.store(state, &Write::plain(&place, &kind), Scalar::INT);
    }

    fn init_mutex(&mut self, api: ThreadApi, mutex: &Value, attributes: &Value, state: &mut State) {
        let kind = match api {
            ThreadApi::C11 => Value::of(Interval::new(0, RECURSIVE)),
            ThreadApi::Posix if attributes.is_zero() => Value::constant(0),
            ThreadApi::Posix => self.kind(attributes, state).or_null().with_term(None),
        };
        let field = self.kind_field(mutex);
        self.set_kind(&field, &kind, state);
    }

    fn once(&mut self, control: &Place, function: &Value, state: State) -> Returns {
        let mut first = state.clone();
        self.act(&mut first, &Action::OnceBegin { control });
        let mut returns = returning(state, Value::JUNK);
        returns.extend(self.call_pointer(function, &Arguments::default(), first));
        for (state, result) in &mut returns {
            self.act(state, &Action::OnceEnd { control });
            *result = Value::constant(0);
        }
        returns
    }
}
