//! The `__atomic_*` and `__sync_*` built-in functions.

use super::Parser;
use crate::frontend::ast::{AtomicOp, NodeId, NodeKind};
use crate::frontend::error::{Checked, Fault};
use crate::frontend::lex::Symbol;
use crate::frontend::types::{IntKind, Kind, Type};
use crate::ir::{BinaryOp, CompareOp, Order, RmwOp, Span, UnaryOp};

/// A call of an atomic built-in function that is being translated.
struct Operation {
    span: Span,
    /// What is evaluated ahead of the access.
    setup: Vec<NodeId>,
}

/// The operator of `fetch_add`, `add_and_fetch` and their like, and whether the old value results.
fn fetch_operator(name: &str) -> Option<(RmwOp, bool)> {
    let (operator, yields_old) = match name.strip_prefix("fetch_") {
        Some(rest) => (rest.strip_prefix("and_").unwrap_or(rest), true),
        None => (
            name.strip_suffix("_and_fetch")
                .or(name.strip_suffix("_fetch"))?,
            false,
        ),
    };
    let op = match operator {
        "add" => RmwOp::Add,
        "sub" => RmwOp::Sub,
        "and" => RmwOp::And,
        "or" => RmwOp::Or,
        "xor" => RmwOp::Xor,
        "nand" => RmwOp::Nand,
        _ => return None,
    };
    Some((op, yields_old))
}

/// The name without its prefix, and with `_n` for a size such as `_4`.
fn stem(name: &str) -> Option<(&str, bool)> {
    let name = name
        .strip_prefix("__atomic_")
        .or(name.strip_prefix("__sync_"))?;
    let sized = ["_n", "_1", "_2", "_4", "_8", "_16"]
        .iter()
        .find_map(|size| name.strip_suffix(size));
    Some((sized.unwrap_or(name), sized.is_some()))
}

const NAMES: &[&str] = &[
    "load",
    "store",
    "exchange",
    "compare_exchange",
    "test_and_set",
    "clear",
    "thread_fence",
    "signal_fence",
    "always_lock_free",
    "is_lock_free",
    "synchronize",
    "lock_test_and_set",
    "lock_release",
    "bool_compare_and_swap",
    "val_compare_and_swap",
];

impl Parser<'_> {
    /// Reads the arguments that follow `name`, if it is an atomic built-in function.
    pub(super) fn atomic_builtin(&mut self, name: &str, start: Span) -> Checked<Option<NodeId>> {
        let known =
            |(stem, _): &(&str, bool)| NAMES.contains(stem) || fetch_operator(stem).is_some();
        let Some((stem, by_value)) = stem(name).filter(known) else {
            return Ok(None);
        };
        let arguments = self.arguments()?;
        let span = self.span_from(start);
        let mut operation = Operation {
            span,
            setup: Vec::new(),
        };
        let result = match name.starts_with("__sync_") {
            true => self.sync_operation(stem, &arguments, &mut operation)?,
            false => self.atomic_operation(stem, by_value, &arguments, &mut operation)?,
        };
        let result = result
            .ok_or_else(|| Fault::new(span, "this call has the wrong number of arguments"))?;
        Ok(Some(self.sequence(&operation.setup, result, span)))
    }

    fn sync_operation(
        &mut self,
        stem: &str,
        arguments: &[NodeId],
        operation: &mut Operation,
    ) -> Checked<Option<NodeId>> {
        let span = operation.span;
        Ok(Some(match (stem, arguments) {
            ("synchronize", _) => self.node(NodeKind::Fence(Order::SeqCst), Type::VOID, span),
            ("lock_test_and_set", &[pointer, value, ..]) => self.fetch(
                (RmwOp::Exchange, true),
                pointer,
                value,
                Order::Acquire,
                operation,
            )?,
            ("lock_release", &[pointer, ..]) => {
                let zero = self.int(0, Type::INT, span);
                self.atomic_store(pointer, zero, Order::Release)?
            }
            ("bool_compare_and_swap" | "val_compare_and_swap", &[pointer, expected, new, ..]) => {
                let orders = [Order::SeqCst; 2];
                let (success, old) =
                    self.compare_exchange([pointer, expected, new], false, orders)?;
                match stem.starts_with("bool") {
                    true => self.scalar_cast(success, Type::BOOL),
                    false => self.sequence(&[success], old, span),
                }
            }
            (_, &[pointer, value, ..]) if let Some(operator) = fetch_operator(stem) => {
                self.fetch(operator, pointer, value, Order::SeqCst, operation)?
            }
            _ => return Ok(None),
        }))
    }

    /// Unless it works `by_value`, the operands and the result are passed through pointers.
    fn atomic_operation(
        &mut self,
        stem: &str,
        by_value: bool,
        arguments: &[NodeId],
        operation: &mut Operation,
    ) -> Checked<Option<NodeId>> {
        let span = operation.span;
        let Some((&last, operands)) = arguments.split_last() else {
            return Ok(None);
        };
        if let ("always_lock_free" | "is_lock_free", &[size]) = (stem, operands) {
            let is_free = matches!(self.as_int(size), Some(1 | 2 | 4 | 8));
            return Ok(Some(self.int(is_free.into(), Type::BOOL, span)));
        }
        let order = self.order(last, operation);
        let Some((&pointer, operands)) = operands.split_first() else {
            return Ok(match stem {
                "thread_fence" => Some(self.node(NodeKind::Fence(order), Type::VOID, span)),
                "signal_fence" => Some(self.nothing(span)),
                _ => None,
            });
        };
        let Some(pointer) =
            self.atomic_pointer(pointer, matches!(stem, "test_and_set" | "clear"))?
        else {
            let ty = if stem == "compare_exchange" {
                Type::BOOL
            } else {
                Type::VOID
            };
            return Ok(Some(self.unsupported(
                "an atomic object of this size",
                ty,
                span,
            )));
        };
        let ty = self.pointee(pointer)?.unqualified();
        let given = |parser: &mut Self, operand| match by_value {
            true => Ok(operand),
            false => parser.deref_as(operand, ty, parser.span(operand)),
        };
        let (value, results) = match (stem, operands) {
            ("load", results) => (self.atomic(pointer, order, AtomicOp::Load, ty), results),
            ("store", &[value]) => {
                let value = given(self, value)?;
                return self.atomic_store(pointer, value, order).map(Some);
            }
            ("exchange", &[value, ref results @ ..]) => {
                let value = given(self, value)?;
                (
                    self.fetch((RmwOp::Exchange, true), pointer, value, order, operation)?,
                    results,
                )
            }
            ("compare_exchange", &[expected, new, weak, success]) => {
                let orders = [self.order(success, operation), order];
                let new = given(self, new)?;
                return self
                    .exchange_if_expected([pointer, expected, new, weak], orders, operation)
                    .map(Some);
            }
            ("test_and_set", []) => {
                let one = self.int(1, Type::INT, span);
                let old = self.fetch((RmwOp::Exchange, true), pointer, one, order, operation)?;
                return self.convert(old, Type::BOOL).map(Some);
            }
            ("clear", []) => {
                let zero = self.int(0, Type::INT, span);
                return self.atomic_store(pointer, zero, order).map(Some);
            }
            (_, &[value]) if let Some(operator) = fetch_operator(stem) => {
                return self
                    .fetch(operator, pointer, value, order, operation)
                    .map(Some);
            }
            _ => return Ok(None),
        };
        Ok(match *results {
            [] if by_value => Some(value),
            [result] if !by_value => {
                let target = self.deref_as(result, ty, self.span(result))?;
                Some(self.node(NodeKind::Assign(target, value), ty, span))
            }
            _ => None,
        })
    }

    fn order(&mut self, node: NodeId, operation: &mut Operation) -> Order {
        // The high bits are hints for lock elision.
        match self.as_int(node).map(|order| order & 0xFFFF) {
            Some(0 | 1) => Order::Relaxed,
            Some(2) => Order::Acquire,
            Some(3) => Order::Release,
            Some(4) => Order::AcqRel,
            Some(_) => Order::SeqCst,
            None => {
                operation.setup.push(node);
                Order::Relaxed
            }
        }
    }

    /// `pointer` as one to a scalar: an aggregate is accessed as an integer of its size.
    fn atomic_pointer(&mut self, pointer: NodeId, one_byte: bool) -> Checked<Option<NodeId>> {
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
    fn atomic(&mut self, pointer: NodeId, order: Order, op: AtomicOp, ty: Type) -> NodeId {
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

    fn atomic_store(&mut self, pointer: NodeId, value: NodeId, order: Order) -> Checked<NodeId> {
        let value = self.convert(value, self.atomic_type(pointer)?)?;
        Ok(self.atomic(pointer, order, AtomicOp::Store(value), Type::VOID))
    }

    fn fetch(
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
    fn compare_exchange(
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
    fn exchange_if_expected(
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
