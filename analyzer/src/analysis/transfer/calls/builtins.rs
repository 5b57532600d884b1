//! The operations of the library: the way to each, and allocation.

use super::described::LibraryCall;
use super::returning;
use crate::analysis::key::{Event, Hook};
use crate::analysis::memory::Reach;
use crate::analysis::objects::{ERRNO, Kind, Start};
use crate::analysis::record::Mode;
use crate::analysis::state::State;
use crate::analysis::transfer::run::{Returns, Run};
use crate::digest::Action;
use crate::domain::{Offsets, Place, Value};
use crate::ir::{Expr, FunctionId, Scalar};
use crate::library::Builtin;

impl Run<'_, '_> {
    /// Runs `operation`. The clauses of its description have been applied.
    pub(super) fn operate(
        &mut self,
        operation: Builtin,
        call: &LibraryCall,
        mut state: State,
    ) -> Returns {
        let first = call.argument(0);
        match operation {
            Builtin::ThreadCreate(api) => self.create_thread(api, call, state),
            Builtin::ThreadJoin(api, _) => self.join_thread(api, call, state),
            Builtin::ThreadExit => self.exit_thread(first, state),
            Builtin::CleanupDone => self.exit_thread(&Value::JUNK, state),
            Builtin::Lock(mode, _) => self.lock(mode, call, state),
            Builtin::Unlock => self.unlock(call, state),
            Builtin::CondWait(_) => self.wait(call, state),
            Builtin::SemPost => self.post(call, state),
            Builtin::Once => self.once(call, state),
            Builtin::Malloc { .. } | Builtin::Calloc | Builtin::Realloc => {
                let block = self.allocate_for(operation, call, &mut state);
                // `realloc` to no bytes gives null too.
                let may_be_null = call.may_fail || operation == Builtin::Realloc;
                returning(state, if may_be_null { block.or_null() } else { block })
            }
            Builtin::Assume => {
                let scalar = call.arguments.0.first().map(|argument| argument.scalar);
                let [_, holds] = self.test_value(first, scalar.unwrap_or(Scalar::INT), state);
                holds.map_or_else(Returns::new, |state| returning(state, Value::JUNK))
            }
            Builtin::Abort => Returns::new(),
            Builtin::Exit => {
                self.exit(state);
                Returns::new()
            }
            Builtin::SetJump => self.set_jump(first, state),
            Builtin::LongJump => self.long_jump(&state),
            _ => {
                let mut returns = call.failure(false, &state);
                let result = self.succeed(operation, call, &mut state);
                returns.push((state, result));
                returns
            }
        }
    }

    /// The effect of an operation that has one way to succeed, and none if it fails.
    fn succeed(&mut self, operation: Builtin, call: &LibraryCall, state: &mut State) -> Value {
        let (first, second) = (call.argument(0), call.argument(1));
        match operation {
            Builtin::ThreadSelf => {
                return Value::start_of(self.analyzer.store.objects.thread(self.thread.id));
            }
            Builtin::KeyGet => return self.get_key(first, state),
            Builtin::Nondet => {
                return self.any_result(|scalar| matches!(scalar, Scalar::Pointer(_)));
            }
            Builtin::ErrnoLocation => return Value::address_of(ERRNO),
            Builtin::MemCopy => return first.clone(),
            Builtin::MemSet => {
                let length = call.arguments.count(2);
                let place = self.place_of_length(first, length);
                self.fill(state, &place, &second.scrambled());
                self.cut_at_ends(&place, Some(length));
                return first.clone();
            }
            Builtin::Unsupported => {
                let name = &self.analyzer.program.function(call.function).name;
                self.gap(format!("{name} is not modelled"));
                return Value::WILD;
            }
            Builtin::ThreadDetach => self.steal(first),
            Builtin::ThreadCancel => {
                let handle = self.resolved(first);
                self.cancel(&handle);
            }
            Builtin::KeyCreate => self.create_key(call.function, first, second, state),
            Builtin::KeySet => self.set_key(first, second, state),
            Builtin::AtExit | Builtin::OnExit => {
                self.share(&second.targets, Reach::Leaked, state);
                for &handler in self.callbacks_at(first).iter() {
                    self.announce(Event::Hook(Hook::AtExit, handler));
                }
            }
            Builtin::PosixMemalign => {
                let block = self.allocate_heap(call.function, Start::Junk, state);
                self.store_through(state, first, &block, self.pointer_type());
            }
            Builtin::Free => self.free(first, state),
            Builtin::CleanupScope => self.toggle_cleanup(call, state),
            Builtin::Succeed => {}
            _ => return self.synchronise(operation, call, state),
        }
        Value::constant(0)
    }

    /// Any value of the current call's result type, and an address if `may_point` says so of that.
    pub(super) fn any_result(&self, may_point: impl Fn(Scalar) -> bool) -> Value {
        Value {
            wild: self.result_type().is_none_or(may_point),
            ..Value::JUNK
        }
    }

    /// The type of the current call's result, if that is used.
    pub(super) fn result_type(&self) -> Option<Scalar> {
        let result = self
            .analyzer
            .program
            .instr(self.point)?
            .kind
            .results()
            .last()?;
        Some(self.scalar_of(&Expr::Reg(result)))
    }

    pub(super) fn allocate_heap(
        &mut self,
        allocator: FunctionId,
        start: Start,
        state: &mut State,
    ) -> Value {
        let kind = Kind::Heap {
            span: self.span,
            allocator,
            start,
        };
        let pointer = self.allocate(kind, allocator);
        self.act(state, &Action::Allocate { pointer: &pointer });
        pointer
    }

    fn allocate_for(&mut self, operation: Builtin, call: &LibraryCall, state: &mut State) -> Value {
        if operation != Builtin::Realloc {
            let is_zeroed = operation == Builtin::Calloc;
            let start = if is_zeroed { Start::Zeros } else { Start::Junk };
            let block = self.allocate_heap(call.function, start, state);
            let size = match operation {
                Builtin::Malloc { size } => call.arguments.size(size),
                _ => (call.arguments.size(0).zip(call.arguments.size(1))).map(|(a, b)| a * b),
            };
            let typing = &mut self.analyzer.typing;
            (block.targets.objects()).for_each(|object| typing.allocate(object, size));
            return block;
        }
        // The block may stay where it is, but the old pointer must not be used either way.
        let source = self.block_at(call.argument(0));
        self.record(state, &source, Mode::READ);
        self.free(call.argument(0), state);
        let block = self.allocate_heap(call.function, Start::Junk, state);
        let target = self.place(&block, Offsets::REST);
        self.copy(state, &target, &source);
        block
    }

    /// The block of the heap that starts at `pointer`. Nothing else can be freed.
    fn block_at(&mut self, pointer: &Value) -> Place {
        let starts =
            self.follow(pointer)
                .map(|target| match self.objects().get(target.object).kind {
                    Kind::Heap { .. } => target.offsets.within(0, 0),
                    Kind::BehindVariable(_) | Kind::Outside => Some(target.offsets),
                    _ => None,
                });
        self.place_among(starts, pointer.term, Offsets::REST)
    }

    fn free(&mut self, pointer: &Value, state: &State) {
        if self.is_competition() {
            return;
        }
        let place = self.block_at(pointer);
        self.record(state, &place, Mode::WRITE);
    }
}
