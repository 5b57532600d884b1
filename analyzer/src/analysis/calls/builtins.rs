//! The library's allocation and control functions, and the way to the others.

use super::{Arguments, returning};
use crate::analysis::analyzer::{Hooks, Key};
use crate::analysis::effect::Effect;
use crate::analysis::memory::Reach;
use crate::analysis::objects::{ERRNO, Kind};
use crate::analysis::record::Mode;
use crate::analysis::run::{Returns, Run};
use crate::analysis::state::State;
use crate::analysis::units::Exit;
use crate::digest::{Action, Effects};
use crate::domain::{Interval, Offsets, Set, Value};
use crate::ir::{FunctionId, Scalar};
use crate::library::{Builtin, Extent};

impl Run<'_, '_> {
    pub(super) fn call_builtin(
        &mut self,
        builtin: Builtin,
        function: FunctionId,
        arguments: &Arguments,
        mut state: State,
    ) -> Returns {
        let first = arguments.value(0);
        let result = match builtin {
            Builtin::ThreadCreate(api) => return self.create_thread(api, arguments, state),
            Builtin::ThreadJoin(api, attempt) => {
                return self.join_thread(api, attempt, arguments, state);
            }
            Builtin::ThreadExit => return self.exit_thread(first, state),
            Builtin::CleanupDone => return self.exit_thread(&Value::JUNK, state),
            Builtin::ThreadSelf => Value::start_of(self.analyzer.objects.thread(self.thread.id)),
            Builtin::KeyCreate => self.create_key(function, arguments, &mut state),
            Builtin::KeyGet => self.get_key(first, &mut state),
            Builtin::KeySet => self.set_key(first, arguments.value(1), &mut state),
            Builtin::ThreadDetach
            | Builtin::CleanupScope
            | Builtin::CondSignal
            | Builtin::CondBroadcast
            | Builtin::Succeed => Value::constant(0),
            Builtin::ThreadCancel | Builtin::Nondet => self.any_result(false),
            Builtin::Assume => {
                let scalar = arguments
                    .0
                    .first()
                    .map_or(Scalar::INT, |argument| argument.scalar);
                let [_, holds] = self.test_value(first, scalar, state);
                return holds
                    .into_iter()
                    .map(|state| (state, Value::JUNK))
                    .collect();
            }
            Builtin::Abort => return Returns::new(),
            Builtin::Exit => return self.exit(state),
            Builtin::AtExit | Builtin::OnExit => {
                self.share(&arguments.value(1).targets, Reach::Leaked, &mut state);
                let at_exit = self.functions_at(first);
                self.emit(Effect::Hooks(Hooks {
                    at_exit,
                    ..Hooks::default()
                }));
                Value::constant(0)
            }
            Builtin::Malloc { .. } | Builtin::Calloc => {
                self.allocate_heap(function, builtin == Builtin::Calloc, &mut state)
            }
            Builtin::Realloc => self.reallocate(function, first, &mut state),
            Builtin::PosixMemalign => {
                let pointer = self.allocate_heap(function, false, &mut state);
                self.store_through(&mut state, first, &pointer, self.pointer_type());
                if self.analyzer.settings.sv_comp {
                    Value::constant(0)
                } else {
                    Value::JUNK
                }
            }
            Builtin::Free => {
                self.free(first, &state);
                Value::JUNK
            }
            Builtin::MemCopy => {
                let [target, source] =
                    [0, 1].map(|index| self.argument_place(arguments, index, Extent::Arg(2)));
                self.record(&state, &source, Mode::READ);
                self.record(&state, &target, Mode::WRITE);
                self.copy(&mut state, &target, &source);
                if arguments.value(2).as_constant().is_none() {
                    // The copy may end in the middle of a number.
                    self.overwrite(&mut state, &target, &Value::JUNK);
                }
                first.clone()
            }
            Builtin::MemSet => {
                let place = self.argument_place(arguments, 0, Extent::Arg(2));
                self.fill(&mut state, &place, &arguments.value(1).scrambled());
                first.clone()
            }
            Builtin::ErrnoLocation => Value::start_of(ERRNO),
            Builtin::SetJump => {
                let buffer = self.argument_place(arguments, 0, Extent::Words(1));
                self.record(&state, &buffer, Mode::WRITE);
                return self.set_jump(state);
            }
            Builtin::LongJump => {
                let buffer = self.argument_place(arguments, 0, Extent::Words(1));
                self.record(&state, &buffer, Mode::READ);
                if self.is_callback() {
                    self.gap(
                        "a jump out of a signal handler or callback is not modelled".to_owned(),
                    );
                }
                self.jump(&state);
                return Returns::new();
            }
            Builtin::Unsupported => {
                self.gap(format!(
                    "{} is not modelled",
                    self.analyzer.program.function(function).name
                ));
                Value::WILD
            }
            _ => return self.synchronise(builtin, function, arguments, state),
        };
        returning(state, result)
    }

    /// Any value of the current call's result type; as an integer, an address only if `wild`.
    pub(super) fn any_result(&self, wild: bool) -> Value {
        let results = self
            .analyzer
            .program
            .instr(self.point)
            .into_iter()
            .flat_map(|instr| instr.kind.results());
        let scalar = results
            .last()
            .map(|reg| self.scalar_of(&crate::ir::Expr::Reg(reg)));
        let is_pointer = scalar.is_none_or(|scalar| {
            matches!(scalar, Scalar::Pointer(_))
                || wild && scalar.size() >= self.pointer_type().size()
        });
        Value {
            wild: is_pointer,
            ..Value::JUNK
        }
    }

    pub(super) fn allocate_heap(
        &mut self,
        allocator: FunctionId,
        zeroed: bool,
        state: &mut State,
    ) -> Value {
        let pointer = self.allocate(
            Kind::Heap {
                span: self.span,
                allocator,
                zeroed,
            },
            allocator,
        );
        self.act(state, &Action::Allocate { pointer: &pointer });
        if self.analyzer.settings.sv_comp {
            pointer
        } else {
            pointer.or_null()
        }
    }

    /// The block may stay where it is, but the old pointer must not be used either way.
    fn reallocate(&mut self, allocator: FunctionId, old: &Value, state: &mut State) -> Value {
        let source = self.place(old, Offsets::REST);
        self.record(state, &source, Mode::READ);
        self.free(old, state);
        let pointer = self.allocate_heap(allocator, false, state);
        let target = self.place(&pointer, Offsets::REST);
        self.copy(state, &target, &source);
        pointer.or_null()
    }

    fn free(&mut self, pointer: &Value, state: &State) {
        if !self.analyzer.settings.sv_comp {
            // Only the start of an allocation can be freed.
            let is_heap =
                |object| matches!(self.analyzer.objects.get(object).kind, Kind::Heap { .. });
            let targets = pointer.targets.map(|target| {
                target
                    .offsets
                    .within(0, 0)
                    .filter(|_| is_heap(target.object))
            });
            let place = self.place(
                &Value {
                    targets,
                    ..pointer.clone()
                },
                Offsets::REST,
            );
            self.record(state, &place, Mode::WRITE);
        }
    }

    /// Runs what is registered for the end of the program, while other threads go on.
    pub(super) fn exit(&mut self, state: State) -> Returns {
        let handlers = self.analyzer.read_hooks().at_exit;
        let handlers = handlers.iter().chain(&self.analyzer.program.destructors);
        let calls: Vec<_> = handlers
            .map(|&handler| (handler, self.pointers([Value::WILD, Value::WILD])))
            .collect();
        self.call_repeatedly(&calls, state);
        Returns::new()
    }

    /// Returns 0, and then again with the digests of any jump that the thread makes.
    fn set_jump(&mut self, state: State) -> Returns {
        let again = self
            .after_jump(&state)
            .map(|state| (state, Value::of(Interval::of(Scalar::INT).without(0))));
        [(state, Value::constant(0))]
            .into_iter()
            .chain(again)
            .collect()
    }

    pub(in crate::analysis) fn jump(&mut self, state: &State) {
        self.release(state, &Set::new());
        self.emit(Effect::Jump(Exit::new(&Value::JUNK, &state.digests)));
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
