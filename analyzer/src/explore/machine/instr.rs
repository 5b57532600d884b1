//! One step: an instruction or a terminator.

use super::cpu::{Cpu, Flow, undefined, unmodelled};
use super::{Byte, Object, Origin, Pointer, Value};
use crate::ir::{Access, BlockId, CompareOp, Expr, Instr, InstrKind, Reg, Terminator};

impl Cpu<'_> {
    pub(super) fn step(&mut self) -> Flow<()> {
        let Some(frame) = self.stack.frames.last() else {
            return self.live();
        };
        self.point = frame.point;
        let body = self.body()?;
        let block = body.block(self.point.block);
        let instr = block.instrs.get(self.point.index as usize);
        if self.ends_blocks && !body.scopes.is_empty() {
            self.end_blocks(body, instr.map(|instr| instr.span))?;
        }
        match instr {
            Some(instr) => self.instr(instr),
            None => self.terminator(&block.terminator),
        }
    }

    fn instr(&mut self, instr: &Instr) -> Flow<()> {
        match &instr.kind {
            InstrKind::Call(call) => return self.call(call),
            InstrKind::Assign(reg, expr) => *self.register(*reg)? = self.eval_quickly(expr)?,
            InstrKind::Load(reg, access) => {
                *self.register(*reg)? = match access.order {
                    Some(order) => self.atomic_load(access, order)?,
                    None => {
                        let at = self.reach(access, false)?;
                        self.load(at, access)?
                    }
                };
            }
            InstrKind::Store(access, expr) => {
                let value = self.eval_quickly(expr)?;
                match access.order {
                    Some(order) => self.atomic_store(access, order, value)?,
                    None => {
                        let at = self.reach(access, true)?;
                        self.store(at, access, value)?;
                    }
                }
            }
            InstrKind::Rmw {
                old,
                access,
                op,
                operand,
            } => *self.register(*old)? = self.modify(access, *op, operand)?,
            InstrKind::CompareExchange {
                old,
                success,
                access,
                expected,
                new,
                weak,
                failure,
            } => {
                let (found, done) =
                    self.compare_exchange(access, [expected, new], *weak, *failure)?;
                *self.register(*old)? = found;
                *self.register(*success)? = done.into();
            }
            InstrKind::Copy {
                target,
                source,
                size,
                ..
            } => {
                let (target, source) = (self.address(target)?, self.address(source)?);
                self.copy(target, source, *size)?;
            }
            InstrKind::Zero { target, size } => {
                let target = self.address(target)?;
                self.fill(target, Byte::ZERO, *size)?;
            }
            InstrKind::Alloca { address, size } => self.alloca(*address, size, instr)?,
            InstrKind::Fence(order) => self.fence(*order),
            InstrKind::Choose(reg) => {
                *self.register(*reg)? = self.world.chooses(self.site())?.into()
            }
            InstrKind::Assembly { .. } => return unmodelled("inline assembly"),
            InstrKind::Unsupported(_) => return unmodelled("C that is not modelled"),
        }
        self.frame()?.point.index += 1;
        Ok(())
    }

    /// Finds the memory of a plain access, and passes the gate with it.
    fn reach(&mut self, access: &Access, write: bool) -> Flow<Pointer> {
        let address = self.address(&access.address)?;
        let at = self.touch(address, access.size(), write, false)?;
        self.gate_access()?;
        Ok(at)
    }

    fn alloca(&mut self, address: Reg, size: &Expr, instr: &Instr) -> Flow<()> {
        let size = self.eval(size)?;
        let size = self.object_size(size)?;
        let object = self.allocate(Object::new(Origin::Stack(instr.span), size))?;
        self.stack.objects.push(object);
        *self.register(address)? = Pointer::to(object).into();
        Ok(())
    }

    fn terminator(&mut self, terminator: &Terminator) -> Flow<()> {
        let target = match terminator {
            Terminator::Goto(target) => *target,
            Terminator::Branch {
                condition,
                then,
                otherwise,
            } => {
                let condition = self.eval_quickly(condition)?;
                let wanted = condition
                    .as_term()
                    .and_then(|_| self.avoiding_abort(*then, *otherwise));
                if self.decide(condition, wanted)? {
                    *then
                } else {
                    *otherwise
                }
            }
            Terminator::Switch {
                value,
                cases,
                default,
            } => self.switch(value, cases)?.unwrap_or(*default),
            Terminator::Return(value) => {
                let value = value
                    .as_ref()
                    .map(|value| self.eval_quickly(value))
                    .transpose()?;
                return self.leave(value.unwrap_or(Value::Unknown));
            }
            Terminator::Unreachable => return undefined("code that is marked unreachable"),
        };
        self.interrupt |= self.world.interrupts(target <= self.point.block);
        let point = &mut self.frame()?.point;
        (point.block, point.index) = (target, 0);
        Ok(())
    }

    fn switch(&mut self, value: &Expr, cases: &[(i128, i128, BlockId)]) -> Flow<Option<BlockId>> {
        let scalar = self.type_of(value)?;
        let value = self.eval(value)?;
        self.extra_cost += cases.len() as u64 / 4;
        for &(low, high, target) in cases {
            let [low, high] = [low, high].map(Value::Int);
            let matches = if low == high {
                self.test(CompareOp::Eq, scalar, value, low)?
            } else {
                self.test(CompareOp::Ge, scalar, value, low)?
                    && self.test(CompareOp::Le, scalar, value, high)?
            };
            if matches {
                return Ok(Some(target));
            }
        }
        Ok(None)
    }

    /// The side of a branch to prefer because the other aborts at once, as an assumption does.
    fn avoiding_abort(&self, then: BlockId, otherwise: BlockId) -> Option<bool> {
        let aborts = |block| self.machine.aborts_at(self.point.function, block);
        (aborts(then) != aborts(otherwise)).then(|| aborts(otherwise))
    }
}
