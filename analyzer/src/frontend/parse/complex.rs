//! The operators on complex numbers, in terms of their [lanes](super::lanes).

use super::Parser;
use super::lanes::Lanewise;
use super::operator::invalid_operands;
use crate::frontend::ast::NodeId;
use crate::frontend::error::Checked;
use crate::frontend::types::Type;
use crate::ir::{BinaryOp, CompareOp, Span, UnaryOp};

impl Parser<'_> {
    /// The two parts of `left op right`. A real operand has no imaginary part, not even a zero.
    pub(super) fn complex_binary(
        &mut self,
        op: BinaryOp,
        [left, right]: [NodeId; 2],
        operation: &mut Lanewise,
    ) -> Checked<Vec<NodeId>> {
        use BinaryOp::*;
        let span = operation.span;
        let (left, right) = (self.lanes(left, operation)?, self.lanes(right, operation)?);
        let mut apply = |op, left, right| self.binary(op, left, right, span);
        Ok(match (op, &left[..], &right[..]) {
            (Add | Sub, &[a, b], &[c, d]) => vec![apply(op, a, c)?, apply(op, b, d)?],
            (Add | Sub, &[a, b], &[c]) | (Add, &[a], &[c, b]) => vec![apply(op, a, c)?, b],
            (Sub, &[a], &[c, d]) => vec![
                apply(op, a, c)?,
                self.unary_arithmetic(Some(UnaryOp::Negate), d, span)?,
            ],
            (Mul | Div, &[a, b], &[c]) | (Mul, &[c], &[a, b]) => {
                vec![apply(op, a, c)?, apply(op, b, c)?]
            }
            (Mul, &[a, b], &[c, d]) => {
                let [ac, bd, ad, bc] =
                    [(a, c), (b, d), (a, d), (b, c)].map(|(x, y)| apply(Mul, x, y));
                let parts = [apply(Sub, ac?, bd?)?, apply(Add, ad?, bc?)?];
                parts
                    .into_iter()
                    .map(|part| self.unless_not_a_number(part, operation))
                    .collect::<Checked<_>>()?
            }
            // The compiler's library scales the operands, and rounds in a way of its own.
            (Div, _, &[c, _]) => {
                let operands = [left, right.clone()].concat();
                let part = self.ast.types.common(self.ty(operands[0]), self.ty(c));
                let part = part.ok_or_else(|| invalid_operands(span))?;
                vec![
                    self.opaque(&operands, part, span),
                    self.opaque(&operands, part, span),
                ]
            }
            _ => return Err(invalid_operands(span)),
        })
    }

    /// Where the textbook's product is not a number, C's may be infinite.
    fn unless_not_a_number(&mut self, part: NodeId, operation: &mut Lanewise) -> Checked<NodeId> {
        let (ty, span) = (self.value_type(part), operation.span);
        if self.ast.types.int_kind(ty).is_some() {
            return Ok(part);
        }
        let part = self.bind(part, &mut operation.setup);
        let is_number = self.compare(CompareOp::Eq, part, part, span)?;
        let unknown = self.opaque(&[], ty, span);
        self.choice(is_number, part, unknown, span)
    }

    /// `==` or `!=` in the complex type `ty`.
    pub(super) fn complex_compare(
        &mut self,
        op: CompareOp,
        [left, right]: [NodeId; 2],
        ty: Type,
        span: Span,
    ) -> Checked<NodeId> {
        if !matches!(op, CompareOp::Eq | CompareOp::Ne) {
            return Err(invalid_operands(span));
        }
        let operands = [self.convert(left, ty)?, self.convert(right, ty)?];
        self.lanewise(
            operands,
            Type::INT,
            span,
            |parser, [left, right], operation| {
                let (left, right) = (
                    parser.lanes(left, operation)?,
                    parser.lanes(right, operation)?,
                );
                let [real, imaginary] =
                    [0, 1].map(|part| parser.compare(op, left[part], right[part], span));
                Ok(vec![parser.logical(
                    op == CompareOp::Ne,
                    real?,
                    imaginary?,
                    span,
                )?])
            },
        )
    }
}
