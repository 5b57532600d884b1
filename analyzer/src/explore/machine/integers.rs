//! A short way through the expressions that only compute on small integers, which most do.
//!
//! A [`Value`] is large, and each level of an expression would copy it and wrap it in a result. Here
//! the numbers stay in the processor's registers. Anything else, also an operation that is undefined,
//! is left to [`Cpu::eval`], which starts over.

use super::Value;
use super::cpu::{Cpu, Flow};
use crate::explore::arithmetic::{checked, holds};
use crate::ir::{Expr, Scalar};

/// `operations` counts the steps that `eval` would be charged.
fn integer(expr: &Expr, registers: &[Value], operations: &mut u64) -> Option<i64> {
    let mut operand = |expr: &Expr| match *expr {
        Expr::Int(number, _) => i64::try_from(number).ok(),
        Expr::Reg(reg) => match registers.get(reg.index())? {
            &Value::Int(number) => i64::try_from(number).ok(),
            _ => None,
        },
        _ => integer(expr, registers, operations),
    };
    let number = match expr {
        Expr::Binary(op, scalar, operands) if !scalar.is_float() => {
            let (a, b) = (operand(&operands[0])?, operand(&operands[1])?);
            checked(*op, *scalar, a.into(), b.into()).ok()?
        }
        Expr::Compare(op, scalar, operands) if !scalar.is_float() && scalar.size() <= 8 => {
            holds(*op, operand(&operands[0])?.cmp(&operand(&operands[1])?)).into()
        }
        Expr::Cast {
            from,
            to: to @ (Scalar::Signed(_) | Scalar::Unsigned(_)),
            value,
        } if !from.is_float() => to.wrap(operand(value)?.into()),
        _ => return None,
    };
    *operations += 1;
    i64::try_from(number).ok()
}

impl Cpu<'_> {
    /// The same as [`Cpu::eval`].
    #[inline]
    pub(super) fn eval_quickly(&mut self, expr: &Expr) -> Flow<Value> {
        let base = self.stack.frames.last().map_or(0, |frame| frame.registers);
        let mut operations = 0;
        match integer(expr, &self.stack.registers[base..], &mut operations) {
            Some(number) => {
                self.extra_cost += operations;
                Ok(Value::Int(number.into()))
            }
            None => self.eval(expr),
        }
    }
}
