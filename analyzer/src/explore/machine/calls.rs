//! Calls and returns.

use smallvec::SmallVec;

use super::cpu::{Cpu, Flow, Stop, undefined, unmodelled};
use super::natives::Args;
use super::{
    Event, Fault, Frame, Machine, Object, Origin, Pointer, Progress, Symbol, Value, Wait, entry,
};
use crate::ir::{
    BlockId, Body, Call, Expr, FunctionId, InstrKind, Reg, Scalar, SlotId, Terminator,
    VARIADIC_CELL,
};
use crate::library::{self, Builtin, Model};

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
        let function = self.machine.program.function(callee);
        if function.body.is_some() {
            return self.enter(callee, &values, &call.args);
        }
        if let Some(state) = self.machine.hidden[callee.index()] {
            self.touch(Pointer::to(state).into(), 1, true, false)?;
        }
        let Some(native) = self.machine.natives[callee.index()] else {
            // That much of the call is certain, and may race.
            self.gate_access()?;
            return Err(Fault::Call(callee).into());
        };
        let body = self.body()?;
        let args = Args {
            callee,
            name: &function.name,
            values: &values,
            result: call.result.map(|reg| body.register(reg)),
        };
        self.extra_cost += 2;
        let result = native.run(self, &args)?;
        self.complete_call(call.result, result)
    }

    pub(super) fn function(&self, value: Value) -> Flow<FunctionId> {
        match value {
            Value::Symbol(Symbol::Function(function)) => Ok(function),
            Value::Unknown => unmodelled("a call through a pointer that is not known"),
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

    /// Pushes a frame. The arguments' expressions give the types of the variadic ones.
    pub(super) fn enter(&mut self, callee: FunctionId, args: &[Value], exprs: &[Expr]) -> Flow<()> {
        let function = self.machine.program.function(callee);
        let body = function.body.as_ref().ok_or(Fault::Call(callee))?;
        if self.stack.frames.len() >= DEEPEST_STACK || self.stack.registers.len() >= MOST_REGISTERS
        {
            return unmodelled("a recursion deeper than it follows");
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
            let object = self.allocate(Object::new(
                Origin::Slot(function, SlotId::new(index)),
                size,
            ))?;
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
        self.unwind(depth)?;
        match &mut self.frame()?.progress {
            Progress::Start => return self.return_to_caller(value),
            Progress::Sorting { order, .. } => *order = Some(value),
            Progress::Waited | Progress::Joined(_) => {}
        }
        Ok(())
    }

    /// Returns from all frames but the first `depth`, which shows if their memory is shared.
    pub(super) fn unwind(&mut self, depth: usize) -> Flow<()> {
        if self.shares_memory_from(depth) {
            self.gate(Wait::Sync)?;
        }
        self.drop_frames(depth)
    }

    /// Whether another thread may use memory of the frames after the first `depth`.
    pub(super) fn shares_memory_from(&self, depth: usize) -> bool {
        self.stack.frames.get(depth).is_some_and(|lowest| {
            let mut objects = self.stack.objects[lowest.objects..].iter();
            objects.any(|&object| self.state.memory.is_shared(object))
        })
    }

    pub(super) fn drop_frames(&mut self, depth: usize) -> Flow<()> {
        let Some(&lowest) = self.stack.frames.get(depth) else {
            return Ok(());
        };
        while self.stack.frames.len() > depth {
            if self
                .stack
                .frames
                .pop()
                .is_some_and(|frame| frame.is_section)
            {
                self.end_section()?;
            }
        }
        for object in self.stack.objects.drain(lowest.objects..).rev() {
            self.state.memory.release(object);
        }
        self.stack.registers.truncate(lowest.registers);
        Ok(())
    }
}

impl Machine<'_> {
    /// Whether the program aborts from this block on before it does anything else.
    pub(super) fn aborts_at(&self, mut function: FunctionId, mut block: BlockId) -> bool {
        for _ in 0..8 {
            let current = self.program.function(function);
            let Some(body) = &current.body else {
                return matches!(
                    library::lookup(&current.name),
                    Some(Model::Builtin(Builtin::Abort))
                );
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
