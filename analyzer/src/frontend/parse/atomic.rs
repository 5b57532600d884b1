//! The `__atomic_*` and `__sync_*` built-in functions.

use super::Parser;
use super::atomic_access::Operation;
use crate::frontend::ast::{AtomicOp, NodeId, NodeKind};
use crate::frontend::error::{Checked, Fault};

use crate::frontend::types::Type;
use crate::ir::{Order, RmwOp, Span};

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
        let mut arguments = self.arguments()?;
        let span = self.span_from(start);
        let mut operation = Operation {
            span,
            setup: Vec::from_iter(self.bind_in_any_order(&mut arguments, span)),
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
        // gcc calls these full barriers, which C11's operations are not. So no race is confirmed
        // across one, and no proof rests on that.
        if stem != "synchronize" && !stem.starts_with("lock_") {
            operation.setup.push(self.fence(Order::Unclear, span));
        }
        Ok(Some(match (stem, arguments) {
            ("synchronize", _) => self.fence(Order::SeqCst, span),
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
            if is_free || stem == "always_lock_free" {
                return Ok(Some(self.int(is_free.into(), Type::BOOL, span)));
            }
            // The library decides when the program runs.
            let answer = self.opaque(&[size], Type::INT, span);
            return self.convert(answer, Type::BOOL).map(Some);
        }
        let order = self.order(last, operation);
        let Some((&pointer, operands)) = operands.split_first() else {
            return Ok(match stem {
                "thread_fence" => Some(self.fence(order, span)),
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

    pub(super) fn fence(&mut self, order: Order, span: Span) -> NodeId {
        match order {
            Order::Relaxed => self.nothing(span),
            _ if self.settings.for_first_schedules => self.nothing(span),
            _ => self.node(NodeKind::Fence(order), Type::VOID, span),
        }
    }

    fn order(&mut self, node: NodeId, operation: &mut Operation) -> Order {
        // The high bits are hints for lock elision.
        match self.as_int(node).map(|order| order & 0xFFFF) {
            Some(0) => Order::Relaxed,
            Some(1) => Order::Unclear,
            Some(2) => Order::Acquire,
            Some(3) => Order::Release,
            Some(4) => Order::AcqRel,
            Some(_) => Order::SeqCst,
            None => {
                operation.setup.push(node);
                Order::Unclear
            }
        }
    }
}
