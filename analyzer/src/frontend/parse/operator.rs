//! The types of the operators that compute values, and their folding.

use super::Parser;
use crate::frontend::arithmetic::{Constant, is_exact};
use crate::frontend::ast::{NodeId, NodeKind};
use crate::frontend::error::{Checked, Fault};
use crate::frontend::types::{IntKind, Kind, Type};
use crate::ir::{BinaryOp, CompareOp, Scalar, Span, UnaryOp};

pub fn invalid_operands(span: Span) -> Fault {
    Fault::new(
        span,
        "the operator does not apply to operands of these types",
    )
}

impl Parser<'_> {
    /// `-operand` or `~operand`; `+operand` without `op`.
    pub(super) fn unary_arithmetic(
        &mut self,
        op: Option<UnaryOp>,
        operand: NodeId,
        span: Span,
    ) -> Checked<NodeId> {
        let operand = self.promote(operand)?;
        let ty = self.value_type(operand);
        let scalar = match self.ast.types.scalar(ty) {
            Some(Scalar::Pointer(_)) => return Err(invalid_operands(span)),
            Some(Scalar::Float(_)) if op == Some(UnaryOp::Complement) => {
                return Err(invalid_operands(span));
            }
            Some(scalar) => scalar,
            None if self.ast.types.is_complex_or_vector(ty) => {
                return match op {
                    Some(op) => self.wide_unary(op, operand, span),
                    None => Ok(self.rvalue(operand, span)),
                };
            }
            None => return Err(invalid_operands(span)),
        };
        Ok(match (op, self.as_constant(operand)) {
            (None, _) => self.rvalue(operand, span),
            (Some(op), Some(value)) => self.constant(value.unary(op, scalar), ty, span),
            (Some(UnaryOp::Negate), None) if self.dialect.wraps && scalar.is_signed() => {
                let zero = self.int(0, ty, span);
                self.arithmetic(BinaryOp::Sub, zero, operand, span)
            }
            (Some(op), None) => self.node(NodeKind::Unary(op, operand), ty, span),
        })
    }

    pub(super) fn binary(
        &mut self,
        op: BinaryOp,
        left: NodeId,
        right: NodeId,
        span: Span,
    ) -> Checked<NodeId> {
        use BinaryOp::*;
        let (left, right) = (self.value_of(left), self.value_of(right));
        let types = &self.ast.types;
        let ty = match (op, types.kind(self.ty(left)), types.kind(self.ty(right))) {
            (Add | Sub, Kind::Pointer(_), Kind::Int(_)) => {
                return self.offset(left, right, op == Sub, span);
            }
            (Add, Kind::Int(_), Kind::Pointer(_)) => return self.offset(right, left, false, span),
            (Sub, Kind::Pointer(target), Kind::Pointer(_)) => {
                return self.difference(left, right, target, span);
            }
            (Shl | Shr, Kind::Int(_), Kind::Int(_)) => {
                let (left, right) = (self.promote(left)?, self.promote(right)?);
                return Ok(self.arithmetic(op, left, right, span));
            }
            (Add | Sub | Mul | Div, ..) | (_, Kind::Int(_), Kind::Int(_)) => {
                self.common_type(left, right)
            }
            _ => None,
        };
        let Some(ty) = ty else {
            let ty = self
                .wide_type(left, right)
                .ok_or_else(|| invalid_operands(span))?;
            return self.wide_binary(op, [left, right], ty, span);
        };
        let (left, right) = (self.convert(left, ty)?, self.convert(right, ty)?);
        Ok(self.arithmetic(op, left, right, span))
    }

    fn common_type(&self, left: NodeId, right: NodeId) -> Option<Type> {
        self.ast
            .types
            .common(self.promoted_type(left), self.promoted_type(right))
    }

    /// The values of two operands and the left one's type, if the operator can be folded.
    fn foldable(&self, left: NodeId, right: NodeId) -> Option<(Constant, Constant, Scalar)> {
        let values = (self.as_constant(left)?, self.as_constant(right)?);
        let scalar = self.ast.types.scalar(self.ty(left))?;
        (is_exact(scalar) || self.in_static_initializer).then_some((values.0, values.1, scalar))
    }

    /// An operation in the type of `left`.
    pub(super) fn arithmetic(
        &mut self,
        op: BinaryOp,
        left: NodeId,
        right: NodeId,
        span: Span,
    ) -> NodeId {
        let ty = self.value_type(left);
        let folded = self
            .foldable(left, right)
            .and_then(|(a, b, scalar)| a.binary(op, b, scalar));
        match folded {
            Some(value) => self.constant(value, ty, span),
            None if self.is_loose(ty) => self.opaque(&[left, right], ty, span),
            None if self.dialect.wraps => self.wrapping(op, left, right, span),
            None => self.node(NodeKind::Binary(op, left, right), ty, span),
        }
    }

    /// Whether the compiler is free to compute in this type as it likes.
    fn is_loose(&self, ty: Type) -> bool {
        self.dialect.loose_floats && self.ast.types.scalar(ty).is_some_and(Scalar::is_float)
    }

    /// An operation in the type of `left` that wraps where it would overflow. It is done in a wider
    /// type if there is one, in which the analysis keeps track of negative numbers too.
    fn wrapping(&mut self, op: BinaryOp, left: NodeId, right: NodeId, span: Span) -> NodeId {
        use BinaryOp::*;
        let ty = self.value_type(left);
        let kind = self.ast.types.int_kind(ty).filter(|kind| kind.is_signed());
        let Some(kind) = kind.filter(|_| matches!(op, Add | Sub | Mul | Shl)) else {
            return self.node(NodeKind::Binary(op, left, right), ty, span);
        };
        let is_narrow = kind.scalar(self.ast.types.data_model).size() <= 4 && op != Shl;
        let safe = Type::integer(if is_narrow {
            IntKind::LongLong
        } else {
            kind.unsigned()
        });
        let left = self.scalar_cast(left, safe);
        let right = if op == Shl {
            right
        } else {
            self.scalar_cast(right, safe)
        };
        let result = self.node(NodeKind::Binary(op, left, right), safe, span);
        self.scalar_cast(result, ty)
    }

    /// `base + index` or `base - index`
    fn offset(
        &mut self,
        base: NodeId,
        mut index: NodeId,
        backwards: bool,
        span: Span,
    ) -> Checked<NodeId> {
        let size = self.size_of(self.pointee(base)?, span)?;
        let stride = match self.as_int(size) {
            Some(size) => size as i64,
            None => {
                let ptrdiff_t = self.ast.types.ptrdiff_t();
                let (count, size) = (
                    self.convert(index, ptrdiff_t)?,
                    self.convert(size, ptrdiff_t)?,
                );
                index = self.arithmetic(BinaryOp::Mul, count, size, span);
                1
            }
        };
        let stride = if backwards {
            stride.wrapping_neg()
        } else {
            stride
        };
        let ty = self.value_type(base);
        Ok(match (self.as_int(base), self.as_int(index)) {
            (Some(base), Some(index)) => self.int(
                base.wrapping_add(index.wrapping_mul(stride.into())),
                ty,
                span,
            ),
            _ => self.node(
                NodeKind::Offset {
                    base,
                    index,
                    stride,
                },
                ty,
                span,
            ),
        })
    }

    fn difference(
        &mut self,
        left: NodeId,
        right: NodeId,
        target: Type,
        span: Span,
    ) -> Checked<NodeId> {
        let (size_t, ptrdiff_t) = (self.ast.types.size_t(), self.ast.types.ptrdiff_t());
        let (left, right) = (self.convert(left, size_t)?, self.convert(right, size_t)?);
        let bytes = self.arithmetic(BinaryOp::Sub, left, right, span);
        let bytes = self.convert(bytes, ptrdiff_t)?;
        let size = self.size_of(target, span)?;
        let size = self.convert(size, ptrdiff_t)?;
        Ok(match self.as_int(size) {
            Some(1) => bytes,
            _ => self.arithmetic(BinaryOp::Div, bytes, size, span),
        })
    }

    pub(super) fn compare(
        &mut self,
        op: CompareOp,
        left: NodeId,
        right: NodeId,
        span: Span,
    ) -> Checked<NodeId> {
        let (left, right) = (self.value_of(left), self.value_of(right));
        let types = &self.ast.types;
        let ty = match (types.kind(self.ty(left)), types.kind(self.ty(right))) {
            (Kind::Pointer(_), _) => Some(self.ty(left)),
            (_, Kind::Pointer(_)) => Some(self.ty(right)),
            _ => self.common_type(left, right),
        };
        let Some(ty) = ty else {
            let ty = self
                .wide_type(left, right)
                .ok_or_else(|| invalid_operands(span))?;
            return self.wide_compare(op, [left, right], ty, span);
        };
        let (left, right) = (self.convert(left, ty)?, self.convert(right, ty)?);
        Ok(self.comparison(op, left, right, span))
    }

    /// A comparison of two scalars of one type.
    pub(super) fn comparison(
        &mut self,
        op: CompareOp,
        left: NodeId,
        right: NodeId,
        span: Span,
    ) -> NodeId {
        match self.foldable(left, right) {
            Some((a, b, scalar)) => self.int(a.compare(op, b, scalar).into(), Type::INT, span),
            None if self.is_loose(self.ty(left)) => {
                let (unknown, zero) = (
                    self.opaque(&[left, right], Type::INT, span),
                    self.int(0, Type::INT, span),
                );
                self.comparison(CompareOp::Ne, unknown, zero, span)
            }
            None => self.node(NodeKind::Compare(op, left, right), Type::INT, span),
        }
    }

    /// `left && right`, or `left || right` if it `stops_at` true.
    pub(super) fn logical(
        &mut self,
        stops_at: bool,
        left: NodeId,
        right: NodeId,
        span: Span,
    ) -> Checked<NodeId> {
        let (left, right) = (self.condition(left)?, self.condition(right)?);
        Ok(match self.as_constant(left) {
            Some(value) if value.is_true() == stops_at => {
                self.int(stops_at.into(), Type::INT, span)
            }
            Some(_) => self.truth(CompareOp::Ne, right, span)?,
            None if stops_at => self.node(NodeKind::Or(left, right), Type::INT, span),
            None => self.node(NodeKind::And(left, right), Type::INT, span),
        })
    }

    /// `condition ? then : otherwise`
    pub(super) fn choice(
        &mut self,
        condition: NodeId,
        then: NodeId,
        otherwise: NodeId,
        span: Span,
    ) -> Checked<NodeId> {
        let condition = self.condition(condition)?;
        let (then, otherwise) = (self.value_of(then), self.value_of(otherwise));
        let ty = self
            .choice_type(then, otherwise)
            .ok_or_else(|| invalid_operands(span))?;
        let (then, otherwise) = (self.convert(then, ty)?, self.convert(otherwise, ty)?);
        Ok(match self.as_constant(condition) {
            Some(value) => self.rvalue(if value.is_true() { then } else { otherwise }, span),
            None => self.node(NodeKind::Conditional(condition, then, otherwise), ty, span),
        })
    }

    fn choice_type(&mut self, then: NodeId, otherwise: NodeId) -> Option<Type> {
        let (a, b) = (self.value_type(then), self.value_type(otherwise));
        let types = &self.ast.types;
        match (types.kind(a), types.kind(b)) {
            (Kind::Void, _) | (_, Kind::Void) => Some(Type::VOID),
            (Kind::Pointer(_), Kind::Pointer(_)) if self.is_null_constant(otherwise) => Some(a),
            (Kind::Pointer(_), Kind::Pointer(_)) if self.is_null_constant(then) => Some(b),
            (Kind::Pointer(a), Kind::Pointer(b)) => {
                let target = if types.alike(a, b) {
                    types.composite(a, b)
                } else {
                    Type::VOID
                };
                Some(
                    self.ast
                        .types
                        .pointer_to(target.qualified(a.inherited().and(b.inherited()))),
                )
            }
            (Kind::Pointer(_), _) | (Kind::Record(_), _) => Some(a),
            (_, Kind::Pointer(_)) => Some(b),
            _ => self
                .common_type(then, otherwise)
                .or_else(|| self.wide_type(then, otherwise)),
        }
    }
}
