//! Calls and returns.

use smallvec::SmallVec;

use super::cpu::{Cpu, Flow, Stop, undefined, unmodelled};
use super::eval::UNKNOWN_CALLEE;
use super::natives::{Args, Callee, Native};
use super::{
    Event, Fault, Frame, Machine, Object, Origin, Pointer, Progress, Symbol, Value, Wait, entry,
};
use crate::explore::libc::Coverage;
use crate::ir::{
    BlockId, Body, Call, Expr, FunctionId, InstrKind, Point, Reg, Scalar, SlotId, Terminator,
    VARIADIC_CELL,
};
use crate::library::Builtin;

const DEEPEST_STACK: usize = 1 << 14;
const MOST_REGISTERS: usize = 1 << 22;

impl Cpu<'_> {
    pub(super) fn call(&mut self, call: &Call) -> Flow<()> {
        let callee = self.eval(&call.callee)?;
        let callee = self.function(callee)?;
        let mut values = SmallVec::<[Value; 6]>::new();
        for arg in &call.args {
            values.push(self.eval(arg)?);
        }
        if self.machine.program.function(callee).body.is_some() {
            return self.enter(callee, &values, &call.args);
        }
        let simulated = self.machine.callee(callee).ok_or(Fault::Call(callee))?;
        if let Some(result) = self.heed_interrupts(simulated, &values)? {
            return self.complete_call(call.result, result);
        }
        for &(state, writes) in &self.machine.hidden[callee.index()] {
            if simulated.always_uses_states || self.world.covers_all() {
                self.touch(Pointer::to(state).into(), 1, writes, false)?;
            }
        }
        if self.machine.sv_comp && simulated.hidden_states.iter().any(|state| state.1) {
            self.rule_out_proof("a state that libc hides, and threads may use in any order");
        }
        if !simulated.extra_arguments.is_empty() && simulated.extra_arguments.end <= values.len() {
            values.drain(simulated.extra_arguments.clone());
        }
        let body = self.body()?;
        let args = Args {
            callee,
            twin: simulated.twin,
            name: &simulated.name,
            values: &values,
            exprs: &call.args,
            result: call.result.map(|reg| body.register(reg)),
        };
        self.extra_cost += 2;
        let result = simulated.native.run(self, &args)?;
        self.complete_call(call.result, result)
    }

    /// Leaves a call to the function of the library's C that has the same name.
    pub(super) fn delegate(&mut self, args: &Args) -> Flow<Value> {
        // That much of the call is certain, and may race.
        self.gate_access()?;
        let twin = args.twin.ok_or(Fault::Call(args.callee))?;
        self.enter(twin, args.values, args.exprs)
            .and(Err(Stop::Again))
    }

    pub(super) fn is_in_library(&self) -> bool {
        self.machine.is_library(self.point.function)
    }

    /// Where the thread is in the program's own code: within the library, at the call that led
    /// there.
    pub(super) fn user_point(&self) -> Point {
        if !self.is_in_library() {
            return self.point;
        }
        let linked = &self.machine.executable.linked;
        let mut points = self.stack.frames.iter().rev().map(|frame| frame.point);
        let own = points.find(|point| !linked.is_library(point.function));
        own.unwrap_or(entry(self.state.thread(self.id).start))
    }

    /// The run goes on with one particular answer from a part of the world, given as a noun phrase.
    /// That rules out a proof, unless the user has asked about just this world.
    pub(super) fn consult(&mut self, what: &'static str) {
        if !self.machine.has_test_input() {
            self.rule_out_proof(what);
        }
    }

    /// Whether this is a proof for every world, and not only for that of a test input.
    pub(super) fn covers_all_worlds(&self) -> bool {
        self.world.covers_all() && !self.machine.has_test_input()
    }

    pub(super) fn function(&self, value: Value) -> Flow<FunctionId> {
        match self.recover(value) {
            Value::Symbol(Symbol::Function(function)) => Ok(function),
            Value::Unknown => unmodelled(UNKNOWN_CALLEE),
            _ => undefined("a call of something that is not a function"),
        }
    }

    fn complete_call(&mut self, result: Option<Reg>, value: Value) -> Flow<()> {
        if let Some(reg) = result {
            *self.register(reg)? = self.convert(self.body()?.register(reg), value);
        }
        let frame = self.frame()?;
        frame.progress = Progress::Start;
        frame.point.index += 1;
        Ok(())
    }

    /// Makes the call at which the innermost frame stands return `value`.
    pub(super) fn return_to_caller(&mut self, value: Value) -> Flow<()> {
        self.point = self.frame()?.point;
        let result = self.machine.program.instr(self.point);
        self.complete_call(result.and_then(|instr| instr.kind.results().next()), value)
    }

    /// Calls a function from within a library call, which goes on from `progress` afterwards.
    pub(super) fn call_back(
        &mut self,
        function: FunctionId,
        args: &[Value],
        progress: Progress,
    ) -> Flow<Value> {
        let caller = self.stack.frames.len().checked_sub(1);
        self.enter(function, args, &[])?;
        if let Some(caller) = caller {
            self.stack.frames[caller].progress = progress;
        }
        Err(Stop::Again)
    }

    /// Pushes a frame. The last of `exprs` give the types of the variadic arguments.
    pub(super) fn enter(&mut self, callee: FunctionId, args: &[Value], exprs: &[Expr]) -> Flow<()> {
        let function = self.machine.program.function(callee);
        let body = function.body.as_ref().ok_or(Fault::Call(callee))?;
        if self.stack.frames.len() >= DEEPEST_STACK || self.stack.registers.len() >= MOST_REGISTERS
        {
            return unmodelled("a recursion deeper than it follows");
        }
        match self.machine.executable.linked.coverage(callee) {
            Coverage::Exact => {}
            Coverage::OneWorld(what) => self.consult(what),
            Coverage::Partial(what) => self.rule_out_proof(what),
        }
        let is_section = function.is_atomic_section();
        if is_section {
            self.begin_section()?;
        }
        let frame = Frame {
            point: entry(callee),
            registers: self.stack.registers.len(),
            objects: self.stack.objects.len(),
            progress: Progress::Start,
            is_section,
            is_jump_target: false,
        };
        self.extra_cost += 1 + body.registers.len() as u64 / 16;
        let registers = frame.registers + body.registers.len();
        self.stack.registers.resize(registers, Value::Unknown);
        for (&param, &arg) in body.params.iter().zip(args) {
            self.stack.registers[frame.registers + param.index()] =
                self.convert(body.register(param), arg);
        }
        self.allocate_slots(callee, body)?;
        if let Some(reg) = body.variadic {
            let exprs = &exprs[exprs.len().saturating_sub(args.len())..];
            let rest = exprs.iter().zip(args).skip(body.params.len());
            let rest = rest.map(|(expr, &arg)| Ok((self.type_of(expr)?, arg)));
            let cells = self.variadic_cells(&rest.collect::<Flow<Vec<_>>>()?)?;
            self.stack.registers[frame.registers + reg.index()] = cells.into();
        }
        self.stack.frames.push(frame);
        Ok(())
    }

    fn allocate_slots(&mut self, function: FunctionId, body: &Body) -> Flow<()> {
        for (index, slot) in body.slots.iter().enumerate() {
            let size = self.object_size(Value::Int(slot.size.into()))?;
            let object = self.allocate(Object {
                internal: self.machine.executable.linked.is_library(function),
                alignment: slot.align.max(1),
                ..Object::new(Origin::Slot(function, SlotId::new(index)), size)
            })?;
            self.stack.objects.push(object);
        }
        Ok(())
    }

    fn variadic_cells(&mut self, args: &[(Scalar, Value)]) -> Flow<Pointer> {
        let cell = VARIADIC_CELL as usize;
        let origin = Origin::Runtime("the variadic arguments");
        let cells = Pointer::to(self.allocate(Object::new(origin, (args.len() * cell) as u32))?);
        self.stack.objects.push(cells.object);
        for (index, &(scalar, value)) in args.iter().enumerate() {
            self.write(cells.plus(index * cell), scalar, value)?;
        }
        Ok(cells)
    }

    pub(super) fn begin_section(&mut self) -> Flow<()> {
        self.gate(Wait::Section)?;
        self.observe(Event::Section);
        self.stack.sections += 1;
        Ok(())
    }

    pub(super) fn end_section(&mut self) -> Flow<()> {
        let Some(sections) = self.stack.sections.checked_sub(1) else {
            return undefined("the end of an atomic section that has not begun");
        };
        self.stack.sections = sections;
        self.release(super::Channel::SECTIONS);
        Ok(())
    }

    pub(super) fn leave(&mut self, value: Value) -> Flow<()> {
        let depth = self.stack.frames.len().saturating_sub(1);
        if depth == 0 {
            return self.leave_outermost(value);
        }
        let is_interrupt = self.machine.interrupt == Some(self.point.function);
        self.unwind(depth)?;
        if is_interrupt {
            self.end_interrupt(value);
        } else if self.frame()?.progress == Progress::Start {
            self.return_to_caller(value)?;
        }
        Ok(())
    }
}

impl<'p> Machine<'p> {
    /// What runs in place of a function that has no body.
    pub(super) fn callee(&self, function: FunctionId) -> Option<&'p Callee> {
        self.executable.callees[function.index()].as_ref()
    }

    pub(super) fn operation(&self, function: FunctionId) -> Option<Builtin> {
        match self.callee(function)?.native {
            Native::Builtin(builtin) => Some(builtin),
            Native::Function(_) => None,
        }
    }

    /// Whether the program aborts from this block on before it does anything else.
    pub(super) fn aborts_at(&self, mut function: FunctionId, mut block: BlockId) -> bool {
        for _ in 0..8 {
            let current = self.program.function(function);
            let Some(body) = &current.body else {
                return self.operation(function) == Some(Builtin::Abort);
            };
            let code = body.block(block);
            let mut effects = code.instrs.iter().map(|instr| &instr.kind);
            match (
                effects.find(|kind| !matches!(kind, InstrKind::Assign(..))),
                &code.terminator,
            ) {
                (None, Terminator::Goto(next)) => block = *next,
                (
                    Some(InstrKind::Call(Call {
                        callee: Expr::Function(callee),
                        ..
                    })),
                    _,
                ) => {
                    (function, block) = (*callee, BlockId(0));
                }
                _ => break,
            }
        }
        false
    }
}
