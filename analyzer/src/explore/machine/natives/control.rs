//! Functions that pass control: `atexit`, `setjmp`, signal handlers.

use std::rc::Rc;

use super::{Args, Function};
use crate::explore::machine::cpu::{Cpu, Flow, Stop, undefined};
use crate::explore::machine::edges::Edge;
use crate::explore::machine::{Byte, Channel, Object, Origin, Pointer, Value, Wait};
use crate::ir::{BlockId, Scalar};

/// A `jmp_buf` points to such an object, which holds the place of the call and dies with its frame.
const JUMP_TARGET: Origin = Origin::Runtime("the target of a `longjmp`");
const WORD: Scalar = Scalar::Unsigned(4);
const SIGNAL_MASK: Scalar = Scalar::Unsigned(8);
/// More memory than this is not filled with inputs, but with unknown bytes.
const MOST_INPUT_BYTES: u64 = 1 << 10;

pub(super) fn lookup(name: &str) -> Option<Function> {
    Some(match name {
        "signal" | "__sysv_signal" => |cpu, args| cpu.set_handler(args),
        "__VERIFIER_nondet_memory" => |cpu, args| cpu.nondet_memory(args),
        "quick_exit" | "at_quick_exit" => |_, args| args.refuse(),
        _ => return None,
    })
}

impl Cpu<'_> {
    pub(super) fn at_exit(&mut self, args: &Args) -> Flow<Value> {
        let handler = self.function(args.get(0))?;
        self.gate(Wait::Sync)?;
        self.presume(Edge::Release(Channel::EXIT_HANDLERS));
        self.extra_cost += self.state.process.exit_handlers.len() as u64 / 64;
        Rc::make_mut(&mut self.state.process)
            .exit_handlers
            .push(handler);
        Ok(Value::ZERO)
    }

    pub(super) fn set_jump(&mut self, args: &Args) -> Flow<Value> {
        let scalar = self.pointer_type();
        let buffer = self.touch(args.get(0), scalar.size(), true, false)?;
        self.gate_access()?;
        let target = Pointer::to(self.allocate(Object {
            read_only: true,
            ..Object::new(JUMP_TARGET, 16)
        })?);
        self.stack.objects.push(target.object);
        self.frame()?.is_jump_target = true;
        self.write(target, WORD, Value::Int(self.point.block.0.into()))?;
        self.write(target.plus(4), WORD, Value::Int(self.point.index.into()))?;
        if matches!(args.get(1), Value::Int(saves_mask) if saves_mask != 0) {
            let mask = self.state.thread(self.id).interrupts.mask;
            self.write(target.plus(8), SIGNAL_MASK, Value::Int(mask.into()))?;
        }
        self.write(buffer, scalar, target.into())?;
        Ok(Value::ZERO)
    }

    pub(super) fn long_jump(&mut self, args: &Args) -> Flow<Value> {
        let scalar = self.pointer_type();
        let buffer = self.touch(args.get(0), scalar.size(), false, false)?;
        let target = self.read(buffer, scalar)?;
        let target = Pointer::to(self.pointer(target)?.object);
        let is_target = self.object(target.object)?.origin == JUMP_TARGET;
        let rank = self
            .stack
            .objects
            .iter()
            .rposition(|&object| object == target.object);
        let Some(rank) = rank.filter(|_| is_target) else {
            return undefined("a `longjmp` to a function that this thread is not in");
        };
        let depth = self
            .stack
            .frames
            .partition_point(|frame| frame.objects <= rank);
        let (block, index) = (self.read(target, WORD)?, self.read(target.plus(4), WORD)?);
        let mut point = self.stack.frames[depth - 1].point;
        (point.block, point.index) = (
            BlockId(self.number(block)? as u32),
            self.number(index)? as u32,
        );
        let value = if self.decide(args.get(1), None)? {
            args.get(1)
        } else {
            Value::Int(1)
        };
        self.abandon_frames(depth, self.is_in_library())?;
        if let Value::Int(mask) = self.read(target.plus(8), SIGNAL_MASK)? {
            self.state.thread_mut(self.id).interrupts.mask = mask as u64;
        }
        self.frame()?.point = point;
        self.return_to_caller(value)?;
        Err(Stop::Again)
    }

    /// A signal that is ignored changes nothing that a proof counts on.
    fn set_handler(&mut self, args: &Args) -> Flow<Value> {
        match matches!(args.get(1), Value::Int(_)) && self.covers_all_worlds() {
            true => Ok(Value::Unknown),
            false => self.delegate(args),
        }
    }

    fn nondet_memory(&mut self, args: &Args) -> Flow<Value> {
        let size = self.size(args.get(1))?;
        if size > MOST_INPUT_BYTES {
            return self
                .fill(args.get(0), Byte::UNKNOWN, size)
                .and(Ok(Value::ZERO));
        }
        let at = self.touch(args.get(0), size, true, false)?;
        self.gate_access()?;
        // Most members are made of aligned `int`s, and a guard on one input is the easiest to
        // solve.
        let scalar = Scalar::Unsigned(if size % 4 == 0 { 4 } else { 1 });
        for offset in (0..size as usize).step_by(scalar.size() as usize) {
            let value = self.any(scalar)?;
            self.write(at.plus(offset), scalar, value)?;
        }
        Ok(Value::ZERO)
    }
}
