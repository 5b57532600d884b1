//! Values that are computed in a way that is not modelled, such as those of SSE instructions.
//!
//! Each word of the result is the exclusive or of an indeterminate value and of all the words of
//! the operands. To both engines that is any number, which may hide any address that went in.

use super::builder::Builder;
use super::order::Operand;
use super::place::{Place, convert, field};
use crate::frontend::ast::NodeId;
use crate::frontend::types::Type;
use crate::ir::{Access, BinaryOp, Class, Expr, Scalar};

const WORD: Scalar = Scalar::Unsigned(8);

impl Builder<'_> {
    pub fn opaque(&mut self, id: NodeId, operands: &[NodeId]) -> Expr {
        let (ty, span) = (self.ast[id].ty, self.ast[id].span);
        if self.is_static() {
            return self.refuse(
                "a value that only the compiler can compute",
                span,
                self.scalar(ty),
            );
        }
        let mut mixed = Expr::Int(0, WORD);
        let values: Vec<_> = operands.iter().copied().map(Operand::Value).collect();
        self.in_any_order(&values, span, |builder| {
            for &operand in operands {
                for part in builder.words_of(operand) {
                    let both = Box::new([mixed.clone(), part]);
                    mixed = builder.simple(Expr::Binary(BinaryOp::Xor, WORD, both), WORD, span);
                }
            }
        });
        let unknown = |scalar: Scalar| match scalar {
            Scalar::Float(_) => Expr::Indeterminate(scalar),
            _ => {
                let both = Box::new([mixed.clone(), Expr::Indeterminate(WORD)]);
                convert(Expr::Binary(BinaryOp::Xor, WORD, both), WORD, scalar)
            }
        };
        if !self.ast.types.is_aggregate(ty) {
            let scalar = self.scalar(ty);
            // A narrower word must not leave the upper bits zero.
            return if scalar.size() > WORD.size() {
                Expr::Indeterminate(scalar)
            } else {
                unknown(scalar)
            };
        }
        let result = self.temporary_object(ty, span);
        for access in self.word_accesses(&result, ty) {
            let value = unknown(access.scalar);
            self.write(Place::Memory(access), value, span);
        }
        result
    }

    /// Evaluates `operand`, and returns the parts of it that can hold an address.
    fn words_of(&mut self, operand: NodeId) -> Vec<Expr> {
        let (ty, span) = (self.ast[operand].ty, self.ast[operand].span);
        let value = self.value(operand);
        match self.ast.types.scalar(ty) {
            Some(Scalar::Float(_)) => Vec::new(),
            Some(_) if matches!(value, Expr::Int(..)) => Vec::new(),
            Some(scalar) => vec![convert(value, scalar, WORD)],
            None => {
                let address = self.simple(value, self.pointer(), span);
                let accesses = self.word_accesses(&address, ty).into_iter();
                let read = |access: Access| {
                    let scalar = access.scalar;
                    convert(self.read(Place::Memory(access), span), scalar, WORD)
                };
                accesses.map(read).collect()
            }
        }
    }

    /// Accesses that cover the object at `address`.
    fn word_accesses(&self, address: &Expr, ty: Type) -> Vec<Access> {
        let size = self.size(ty);
        let step = 1
            << size
                .trailing_zeros()
                .min(self.pointer().size().trailing_zeros());
        let access = |offset| Access {
            address: field(address.clone(), offset),
            scalar: Scalar::Unsigned(step as u8),
            order: None,
            bit_field: None,
            class: Class::Any,
        };
        (0..size).step_by(step).map(access).collect()
    }
}
