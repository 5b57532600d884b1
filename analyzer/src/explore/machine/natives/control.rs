//! Functions that pass control: `atexit`, `setjmp`, `qsort`, signal handlers.

use std::rc::Rc;

use super::{Args, Function};
use crate::explore::machine::cpu::{Cpu, Flow, Stop, undefined};
use crate::explore::machine::{Object, Origin, Pointer, Progress, Value, Wait};
use crate::ir::{BlockId, CompareOp, Scalar};

/// A `jmp_buf` points to such an object, which holds the place of the call and dies with its frame.
const JUMP_TARGET: Origin = Origin::Runtime("the target of a `longjmp`");
const WORD: Scalar = Scalar::Unsigned(4);

pub(super) fn lookup(name: &str) -> Option<Function> {
    Some(match name {
        "qsort" => |cpu, args| cpu.sort(args),
        "signal" => |cpu, args| {
            // No signal needs to arrive, so the execution is real.
            if !matches!(args.get(1), Value::Int(_)) {
                cpu.rule_out_proof("a signal handler");
            }
            Ok(Value::Unknown)
        },
        "quick_exit" | "at_quick_exit" => |_, args| args.refuse(),
        _ => return None,
    })
}

impl Cpu<'_> {
    pub(super) fn at_exit(&mut self, args: &Args) -> Flow<Value> {
        let handler = self.function(args.get(0))?;
        self.gate(Wait::Sync)?;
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
            ..Object::new(JUMP_TARGET, 8)
        })?);
        self.stack.objects.push(target.object);
        self.frame()?.is_jump_target = true;
        self.write(target, WORD, Value::Int(self.point.block.0.into()))?;
        self.write(target.plus(4), WORD, Value::Int(self.point.index.into()))?;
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
        if !self.pending.touches.is_empty() || self.shares_memory_from(depth) {
            self.gate(Wait::Sync)?;
        }
        self.drop_frames(depth)?;
        self.frame()?.point = point;
        self.return_to_caller(value)?;
        Err(Stop::Again)
    }

    /// An insertion sort, one comparison or exchange at a step. It is stable, as glibc's is.
    fn sort(&mut self, args: &Args) -> Flow<Value> {
        self.rule_out_proof("`qsort`, whose order of comparisons is not specified,");
        let (count, size) = (
            self.object_size(args.get(1))?,
            self.object_size(args.get(2))?,
        );
        let (next, at, order) = match self.frame()?.progress {
            Progress::Sorting { next, at, order } => (next, at, order),
            _ => (1, 1, None),
        };
        if next >= count {
            return Ok(Value::ZERO);
        }
        let [before, element] = [at - 1, at]
            .map(|index| self.displace(args.get(0), i128::from(index) * i128::from(size)));
        let sorting = |next, at| Progress::Sorting {
            next,
            at,
            order: None,
        };
        let Some(order) = order else {
            let compare = self.function(args.get(3))?;
            return self.call_back(compare, &[before, element], sorting(next, at));
        };
        let order = self.convert(Scalar::INT, order);
        let is_out_of_order = self.test(CompareOp::Gt, Scalar::INT, order, Value::ZERO)?;
        if is_out_of_order {
            self.exchange(before, element, size.into())?;
        }
        self.frame()?.progress = if is_out_of_order && at > 1 {
            sorting(next, at - 1)
        } else {
            sorting(next + 1, next + 1)
        };
        Err(Stop::Again)
    }

    fn exchange(&mut self, a: Value, b: Value, size: u64) -> Flow<()> {
        let (a, b) = (
            self.touch(a, size, true, false)?,
            self.touch(b, size, true, false)?,
        );
        self.gate_access()?;
        let (bytes_of_a, bytes_of_b) = (self.read_bytes(a, size)?, self.read_bytes(b, size)?);
        self.write_bytes(a, &bytes_of_b)?;
        self.write_bytes(b, &bytes_of_a)
    }
}
