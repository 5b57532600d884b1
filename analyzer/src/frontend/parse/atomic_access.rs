//! Atomic loads, stores and read-modify-writes, for built-in functions and for operators.

use super::Parser;
use crate::frontend::ast::{AtomicOp, NodeId, NodeKind};
use crate::frontend::error::{Checked, Fault};
use crate::frontend::lex::Symbol;
use crate::frontend::types::{IntKind, Kind, Type};
use crate::ir::{BinaryOp, CompareOp, Order, RmwOp, Span, UnaryOp};

/// A call of an atomic built-in function that is being translated.
pub struct Operation {
    pub span: Span,
    /// What is evaluated ahead of the access.
    pub setup: Vec<NodeId>,
}

impl Parser<'_> {
    /// `pointer` as one to a scalar: an aggregate is accessed as an integer of its size.
    pub(super) fn atomic_pointer(
        &mut self,
        pointer: NodeId,
        one_byte: bool,
    ) -> Checked<Option<NodeId>> {
        let (target, types) = (self.pointee(pointer)?, &self.ast.types);
        if !one_byte && types.scalar(target).is_some() {
            return Ok(Some(pointer));
        }
        let size = if one_byte {
            Some(1)
        } else {
            types.size(target)
        };
        let Some(kind) = size.and_then(|size| types.integer_of_size(size, false)) else {
            return Ok(None);
        };
        let ty = self.ast.types.pointer_to(Type::integer(kind));
        self.convert(pointer, ty).map(Some)
    }

    /// The type of the scalar that `pointer` points to.
    fn atomic_type(&self, pointer: NodeId) -> Checked<Type> {
        let ty = self.pointee(pointer)?.unqualified();
        let refusal = || {
            Fault::new(
                self.span(pointer),
                "this must point to a number or a pointer",
            )
        };
        self.ast.types.scalar(ty).map(|_| ty).ok_or_else(refusal)
    }

    /// The access is reported under the name of the object, if its address is taken in place.
    pub(super) fn atomic(
        &mut self,
        pointer: NodeId,
        order: Order,
        op: AtomicOp,
        ty: Type,
    ) -> NodeId {
        // The macros of <stdatomic.h> first copy their argument to a variable of their own.
        let written = match (self.ast[pointer].kind, self.function.macro_argument) {
            (NodeKind::Local(id), Some((copy, argument))) if id == copy => argument,
            _ => pointer,
        };
        let named = match self.ast[written].kind {
            NodeKind::AddressOf(object) => object,
            _ => written,
        };
        self.node(NodeKind::Atomic(pointer, order, op), ty, self.span(named))
    }

    pub(super) fn atomic_store(
        &mut self,
        pointer: NodeId,
        value: NodeId,
        order: Order,
    ) -> Checked<NodeId> {
        let value = self.convert(value, self.atomic_type(pointer)?)?;
        Ok(self.atomic(pointer, order, AtomicOp::Store(value), Type::VOID))
    }

    pub(super) fn fetch(
        &mut self,
        (op, yields_old): (RmwOp, bool),
        pointer: NodeId,
        value: NodeId,
        order: Order,
        operation: &mut Operation,
    ) -> Checked<NodeId> {
        let ty = self.atomic_type(pointer)?;
        let operand_type = match self.ast.types.kind(ty) {
            _ if op == RmwOp::Exchange => ty,
            Kind::Pointer(_) => self.ast.types.ptrdiff_t(),
            Kind::Int(_) => ty,
            _ => {
                return Err(Fault::new(
                    operation.span,
                    "this needs an integer or a pointer",
                ));
            }
        };
        let mut operand = self.convert(value, operand_type)?;
        if !yields_old {
            operand = self.bind(operand, &mut operation.setup);
        }
        let old = self.atomic(pointer, order, AtomicOp::Modify(op, operand), ty);
        if yields_old {
            Ok(old)
        } else {
            self.modified(op, old, operand, operation.span)
        }
    }

    /// The one read-modify-write that does `object op= operand` on an object of type `ty`.
    pub(super) fn as_modification(
        &mut self,
        op: BinaryOp,
        ty: Type,
        operand: NodeId,
    ) -> Checked<Option<(RmwOp, NodeId)>> {
        let op = match op {
            _ if self.require_integer(operand).is_err() => return Ok(None),
            BinaryOp::Add => RmwOp::Add,
            BinaryOp::Sub => RmwOp::Sub,
            BinaryOp::And => RmwOp::And,
            BinaryOp::Or => RmwOp::Or,
            BinaryOp::Xor => RmwOp::Xor,
            _ => return Ok(None),
        };
        let span = self.span(operand);
        let operand = match self.ast.types.kind(ty) {
            Kind::Int(kind) if kind != IntKind::Bool => self.convert(operand, ty)?,
            Kind::Pointer(target) if matches!(op, RmwOp::Add | RmwOp::Sub) => {
                let ptrdiff_t = self.ast.types.ptrdiff_t();
                let size = self.size_of(target, span)?;
                let (count, size) = (
                    self.convert(operand, ptrdiff_t)?,
                    self.convert(size, ptrdiff_t)?,
                );
                self.arithmetic(BinaryOp::Mul, count, size, span)
            }
            _ => return Ok(None),
        };
        Ok(Some((op, operand)))
    }

    /// What a read-modify-write has stored, computed again from the `old` value.
    pub(super) fn modified(
        &mut self,
        op: RmwOp,
        old: NodeId,
        operand: NodeId,
        span: Span,
    ) -> Checked<NodeId> {
        let ty = self.ty(old);
        let operator = match op {
            RmwOp::Exchange => return Ok(self.sequence(&[old], operand, span)),
            RmwOp::Add => BinaryOp::Add,
            RmwOp::Sub => BinaryOp::Sub,
            RmwOp::And | RmwOp::Nand => BinaryOp::And,
            RmwOp::Or => BinaryOp::Or,
            RmwOp::Xor => BinaryOp::Xor,
        };
        let types = &mut self.ast.types;
        let wrapping = match types.int_kind(ty) {
            Some(kind) => Type::integer(kind.max(IntKind::Int).unsigned()),
            None if matches!(op, RmwOp::Add | RmwOp::Sub) => types.pointer_to(Type::CHAR),
            None => types.size_t(),
        };
        let old = self.convert(old, wrapping)?;
        let operand = match self.ast.types.int_kind(wrapping) {
            Some(_) => self.convert(operand, wrapping)?,
            None => operand,
        };
        let mut new = self.binary(operator, old, operand, span)?;
        if op == RmwOp::Nand {
            new = self.unary_arithmetic(Some(UnaryOp::Complement), new, span)?;
        }
        self.convert(new, ty)
    }

    /// The operation, which yields whether it succeeded, and the value that it found.
    pub(super) fn compare_exchange(
        &mut self,
        [pointer, expected, new]: [NodeId; 3],
        weak: bool,
        [order, failure]: [Order; 2],
    ) -> Checked<(NodeId, NodeId)> {
        let (ty, span) = (self.atomic_type(pointer)?, self.span(pointer));
        let (expected, new) = (self.convert(expected, ty)?, self.convert(new, ty)?);
        let old = self.new_local(Symbol::TEMPORARY, span, ty);
        let op = AtomicOp::CompareExchange {
            expected,
            new,
            old,
            weak,
            failure,
        };
        Ok((
            self.atomic(pointer, order, op, Type::INT),
            self.local(old, span),
        ))
    }

    /// C11's compare-and-exchange, which on failure puts what it found where `expected` points.
    pub(super) fn exchange_if_expected(
        &mut self,
        [pointer, mut expected, new, weak]: [NodeId; 4],
        orders: [Order; 2],
        operation: &mut Operation,
    ) -> Checked<NodeId> {
        let (ty, span) = (self.atomic_type(pointer)?, operation.span);
        let is_variable = matches!(self.ast[expected].kind, NodeKind::AddressOf(object)
            if matches!(self.ast[object].kind, NodeKind::Local(_) | NodeKind::Entity(_)));
        if !is_variable {
            expected = self.bind(expected, &mut operation.setup);
        }
        let expected = self.deref_as(expected, ty, self.span(expected))?;
        // Like gcc, take a flag that is not a constant for strong.
        let is_weak = self.as_int(weak).is_some_and(|weak| weak != 0);
        if self.as_constant(weak).is_none() {
            operation.setup.push(weak);
        }
        let new = self.bind(new, &mut operation.setup);
        let (success, old) = self.compare_exchange([pointer, expected, new], is_weak, orders)?;
        let update = self.node(NodeKind::Assign(expected, old), ty, span);
        let no = self.int(0, Type::INT, span);
        let failure = self.sequence(&[update], no, span);
        let success = self.truth(CompareOp::Ne, success, span)?;
        let result = self.logical(true, success, failure, span)?;
        Ok(self.scalar_cast(result, Type::BOOL))
    }
}
