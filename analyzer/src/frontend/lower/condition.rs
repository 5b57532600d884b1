//! Conditions, lowered straight to branches.

use super::builder::Builder;
use super::place::constant;
use crate::frontend::arithmetic::Constant;
use crate::frontend::ast::{NodeId, NodeKind};
use crate::ir::{BlockId, CompareOp, Expr, InstrKind, Scalar, Terminator};

impl Builder<'_> {
    /// Goes to `then` if `id` is not zero, and else to `otherwise`.
    pub fn branch(&mut self, id: NodeId, then: BlockId, otherwise: BlockId) {
        use NodeKind::*;
        match self.ast[id].kind {
            And(left, right) | Or(left, right) => {
                let undecided = self.new_block();
                match self.ast[id].kind {
                    And(..) => self.branch(left, undecided, otherwise),
                    _ => self.branch(left, then, undecided),
                }
                self.start(undecided);
                self.branch(right, then, otherwise);
            }
            Compare(CompareOp::Ne, operand, zero) if self.is_zero(zero) => {
                self.branch(operand, then, otherwise)
            }
            Compare(CompareOp::Eq, operand, zero) if self.is_zero(zero) => {
                self.branch(operand, otherwise, then)
            }
            Cast(operand) if self.keeps_truth(id, operand) => self.branch(operand, then, otherwise),
            Conditional(condition, first, second) => self.either(condition, |builder, holds| {
                builder.branch(if holds { first } else { second }, then, otherwise);
            }),
            Comma(first, second) => {
                self.discard(first);
                self.branch(second, then, otherwise);
            }
            Statements(statements, Some(value)) => {
                self.statements(&self.ast[statements]);
                self.branch(value, then, otherwise);
            }
            _ => self.branch_on_value(id, then, otherwise),
        }
    }

    fn branch_on_value(&mut self, id: NodeId, then: BlockId, otherwise: BlockId) {
        let scalar = self.scalar_of(id);
        let condition = match self.value(id) {
            Expr::Int(value, _) => return self.goto(if value != 0 { then } else { otherwise }),
            Expr::Float(value, _) => return self.goto(if value != 0.0 { then } else { otherwise }),
            comparison @ Expr::Compare(..) => comparison,
            value => {
                let zero = constant(Constant::Int(0).cast(Scalar::INT, scalar), scalar);
                Expr::Compare(CompareOp::Ne, scalar, Box::new([value, zero]))
            }
        };
        self.terminate(Terminator::Branch {
            condition,
            then,
            otherwise,
        });
    }

    fn is_zero(&self, id: NodeId) -> bool {
        matches!(self.ast[id].kind, NodeKind::Constant(value) if !value.is_true())
    }

    /// Whether the result of the `cast` is zero exactly if its `operand` is.
    fn keeps_truth(&self, cast: NodeId, operand: NodeId) -> bool {
        let (from, to) = (self.scalar_of(operand), self.scalar_of(cast));
        matches!(
            self.ast[operand].kind,
            NodeKind::Compare(..) | NodeKind::And(..) | NodeKind::Or(..)
        ) || !from.is_float() && !to.is_float() && to.size() >= from.size()
    }

    /// Lowers `arm(true)` where `condition` holds and `arm(false)` where not, and joins the two.
    pub fn either(&mut self, condition: NodeId, arm: impl FnMut(&mut Self, bool)) {
        self.fork(
            |builder, then, otherwise| builder.branch(condition, then, otherwise),
            arm,
        );
    }

    /// The same, where `branch` goes to one of the two blocks that it is given.
    pub fn fork(
        &mut self,
        branch: impl FnOnce(&mut Self, BlockId, BlockId),
        mut arm: impl FnMut(&mut Self, bool),
    ) {
        let [then, otherwise, end] = [(); 3].map(|()| self.new_block());
        branch(self, then, otherwise);
        for (block, holds) in [(then, true), (otherwise, false)] {
            self.start(block);
            arm(self, holds);
            self.goto(end);
        }
        self.start(end);
    }

    /// The 1 or 0 of an `&&` or `||`.
    pub fn truth_value(&mut self, id: NodeId) -> Expr {
        let (result, span) = (self.register(Scalar::INT), self.ast[id].span);
        self.either(id, |builder, holds| {
            builder.emit(
                InstrKind::Assign(result, Expr::Int(holds.into(), Scalar::INT)),
                span,
            );
        });
        Expr::Reg(result)
    }
}
