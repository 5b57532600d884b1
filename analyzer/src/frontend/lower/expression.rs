//! Expressions, for their value or only for their effects.

use smallvec::SmallVec;

use super::builder::Builder;
use super::order::Operand;
use super::place::{Place, constant, convert, truncated};
use crate::frontend::ast::{Definition, NodeId, NodeKind};
use crate::frontend::link::Target;
use crate::frontend::types::Length;
use crate::ir::{Expr, InstrKind, Scalar, Span, Terminator};

/// After so many levels a value goes through a register, which keeps every `Expr` shallow.
const MAX_TREE_DEPTH: u32 = 48;

impl Builder<'_> {
    /// The value of `node`; for an aggregate, the address of memory that holds it.
    pub fn value(&mut self, node: NodeId) -> Expr {
        if let Some(value) = self.settled.get(&node) {
            return value.clone();
        }
        self.depth += 1;
        let mut value = self.evaluate(node);
        if let Some(width) = self.ast.types.width(self.ast[node].ty)
            && matches!(
                self.ast[node].kind,
                NodeKind::Unary(..) | NodeKind::Binary(..) | NodeKind::Cast(_)
            )
        {
            value = truncated(value, self.scalar_of(node), width);
        }
        if self.depth.is_multiple_of(MAX_TREE_DEPTH) && !self.is_static() {
            value = self.simple(value, self.scalar_of(node), self.ast[node].span);
        }
        self.depth -= 1;
        value
    }

    fn evaluate(&mut self, id: NodeId) -> Expr {
        use NodeKind::*;
        let node = self.ast[id];
        let (scalar, span) = (self.scalar(node.ty), node.span);
        match node.kind {
            Constant(value) => constant(value, scalar),
            Local(_) | Entity(_) | Deref(_) | Member(..) | Literal(..) => self.lvalue(id),
            AddressOf(object) => self.address_value(object),
            Decay(array) => self.decay(array),
            Offset {
                base,
                index,
                stride,
            } => match self.pair(base, index, span) {
                [base, Expr::Int(0, _)] => base,
                [base, index] => Expr::Index {
                    base: Box::new(base),
                    index: Box::new(index),
                    stride,
                },
            },
            Unary(op, operand) => Expr::Unary(op, scalar, Box::new(self.value(operand))),
            Binary(op, left, right) => {
                Expr::Binary(op, scalar, Box::new(self.pair(left, right, span)))
            }
            Compare(op, left, right) => Expr::Compare(
                op,
                self.scalar_of(left),
                Box::new(self.pair(left, right, span)),
            ),
            And(..) | Or(..) => self.truth_value(id),
            Conditional(condition, then, otherwise) => {
                let result = self.register(scalar);
                self.either(condition, |builder, holds| {
                    let value = builder.value(if holds { then } else { otherwise });
                    builder.assign(result, value, span);
                });
                Expr::Reg(result)
            }
            Comma(first, second) => {
                self.discard(first);
                self.value(second)
            }
            Cast(operand) if !self.ast.types.is_void(node.ty) => {
                convert(self.value(operand), self.scalar_of(operand), scalar)
            }
            Assign(target, value) => self.assignment(target, value, true),
            Update {
                target,
                value,
                yields_old,
            } => self.update(target, value, Some(yields_old)),
            Current => self
                .updated
                .last()
                .cloned()
                .unwrap_or(Expr::Indeterminate(scalar)),
            Call(callee, arguments) => self.call(id, callee, arguments, true),
            Statements(statements, Some(value)) => {
                self.statements(&self.ast[statements]);
                self.value(value)
            }
            Atomic(pointer, order, op) => {
                let mut operands = SmallVec::<[_; 3]>::new();
                self.ast
                    .for_each_operand(node.kind, |operand| operands.push(Operand::Value(operand)));
                self.in_any_order(&operands, span, |builder| {
                    builder.atomic(pointer, order, op, span)
                })
            }
            Opaque(operands) => self.opaque(id, self.ast.arguments(operands)),
            Alloca(size) => {
                let size = self.value(size);
                self.compute(scalar, span, |address| InstrKind::Alloca { address, size })
            }
            VariadicArguments => self.variadic.map_or(Expr::Indeterminate(scalar), Expr::Reg),
            Unsupported(what) => self.refuse(what, span, scalar),
            Cast(_) | Statements(_, None) | Fence(_) | Unsequenced(_) | Unreachable => {
                self.discard(id);
                Expr::Indeterminate(scalar)
            }
        }
    }

    fn pair(&mut self, left: NodeId, right: NodeId, span: Span) -> [Expr; 2] {
        let operands = [left, right].map(Operand::Value);
        self.in_any_order(&operands, span, |builder| {
            [builder.value(left), builder.value(right)]
        })
    }

    fn discard_all(&mut self, nodes: &[NodeId], span: Span) {
        let operands: SmallVec<[_; 4]> = nodes.iter().copied().map(Operand::Value).collect();
        self.in_any_order(&operands, span, |builder| {
            nodes.iter().for_each(|&node| builder.discard(node))
        });
    }

    /// Evaluates `id` for its effects, of which a read of memory is one.
    pub fn discard(&mut self, id: NodeId) {
        use NodeKind::*;
        let node = self.ast[id];
        match node.kind {
            _ if self.settled.contains_key(&id) => {}
            Constant(_) => {}
            Cast(operand) | Unary(_, operand) => self.discard(operand),
            Binary(_, left, right) | Compare(_, left, right) => {
                self.discard_all(&[left, right], node.span)
            }
            Unsequenced(list) => self.discard_all(self.ast.arguments(list), node.span),
            Comma(first, second) => {
                self.discard(first);
                self.discard(second);
            }
            And(left, right) | Or(left, right) => self.either(left, |builder, holds| {
                if holds == matches!(node.kind, And(..)) {
                    builder.discard(right);
                }
            }),
            Conditional(condition, then, otherwise) => {
                self.either(condition, |builder, holds| {
                    builder.discard(if holds { then } else { otherwise })
                });
            }
            Assign(target, value) => drop(self.assignment(target, value, false)),
            Update { target, value, .. } => drop(self.update(target, value, None)),
            Call(callee, arguments) => drop(self.call(id, callee, arguments, false)),
            Statements(statements, value) => {
                self.statements(&self.ast[statements]);
                value.into_iter().for_each(|value| self.discard(value));
            }
            Fence(order) => self.emit(InstrKind::Fence(order), node.span),
            Unreachable => self.terminate(Terminator::Unreachable),
            Entity(_) | Deref(_) | Member(..) | Local(_)
                if self.ast.types.is_aggregate(node.ty)
                    && self.ast.types.array(node.ty).is_none() =>
            {
                let (source, sink) = (self.value(id), self.temporary_object(node.ty, node.span));
                self.copy(sink, node.span, source, id);
            }
            _ => drop(self.value(id)),
        }
    }

    fn lvalue(&mut self, id: NodeId) -> Expr {
        let node = self.ast[id];
        if self.ast.types.scalar(node.ty).is_some() {
            let place = self.place(id);
            return self.read(place, node.span);
        }
        let address = self.address(id);
        if !node.ty.is_atomic() {
            return address;
        }
        let snapshot = self.temporary_object(node.ty, node.span);
        self.move_atomically([snapshot.clone(), address], false, id);
        snapshot
    }

    /// `&object`. That of a weak name which the program does not define may be null.
    fn address_value(&mut self, object: NodeId) -> Expr {
        let address = self.address(object);
        let NodeKind::Entity(id) = self.ast[object].kind else {
            return address;
        };
        let declared = match self.ast[id].definition {
            Definition::Alias(target) | Definition::Reference(target) => target,
            _ => id,
        };
        let is_optional = self.ast[declared].weak
            && matches!(self.context.linker.resolve(id), Target::Outside(_));
        if !is_optional || self.is_static() {
            return address;
        }
        let (pointer, span) = (self.pointer(), self.ast[object].span);
        let result = self.register(pointer);
        let [absent, end] = [self.new_block(), self.new_block()];
        self.emit(InstrKind::Assign(result, address), span);
        let condition = Expr::Indeterminate(Scalar::INT);
        self.terminate(Terminator::Branch {
            condition,
            then: end,
            otherwise: absent,
        });
        self.start(absent);
        self.emit(InstrKind::Assign(result, Expr::Int(0, pointer)), span);
        self.start(end);
        Expr::Reg(result)
    }

    fn decay(&mut self, array: NodeId) -> Expr {
        let (base, types, node) = (self.address(array), &self.ast.types, self.ast[array]);
        let ends_record =
            matches!(node.kind, NodeKind::Member(_, field) if types.field(field).is_last);
        match (types.array(node.ty), types.size(node.ty)) {
            (Some((_, Length::Fixed(_))), Some(size @ 1..)) if !ends_record => Expr::Array {
                base: Box::new(base),
                size,
            },
            _ => base,
        }
    }

    fn assignment(&mut self, target: NodeId, value: NodeId, is_used: bool) -> Expr {
        self.assigning(target, value, |builder| {
            builder.assignment_in_order(target, value, is_used)
        })
    }

    fn assignment_in_order(&mut self, target: NodeId, value: NodeId, is_used: bool) -> Expr {
        let node = self.ast[target];
        if self.ast.types.is_aggregate(node.ty) {
            let (address, source) = (self.address(target), self.value(value));
            // The result is read from a copy, or using it would be one more access.
            let mut result = source.clone();
            if is_used {
                result = self.temporary_object(node.ty, node.span);
                self.copy(result.clone(), node.span, source, value);
            }
            if node.ty.is_atomic() {
                self.move_atomically([address, result.clone()], true, target);
            } else {
                self.copy(address, node.span, result.clone(), value);
            }
            return result;
        }
        let place = self.place(target);
        let value = self.value(value);
        self.store(place, value, is_used, node.span)
    }

    /// Writes `value`, and if the result `is_used`, returns what the place then holds.
    fn store(&mut self, place: Place, value: Expr, is_used: bool, span: Span) -> Expr {
        let (value, result) = match &place {
            Place::Register(reg) => (value, Expr::Reg(*reg)),
            Place::Memory(access) if !is_used => (value, Expr::Indeterminate(access.scalar)),
            Place::Memory(access) => {
                let value = self.simple(value, access.scalar, span);
                let held = access
                    .bit_field
                    .map(|bits| truncated(value.clone(), access.scalar, bits.width));
                (value.clone(), held.unwrap_or(value))
            }
        };
        self.write(place, value, span);
        result
    }

    /// `yields_old` is `None` if the result is not used.
    fn update(&mut self, target: NodeId, value: NodeId, yields_old: Option<bool>) -> Expr {
        let operands = [Operand::Place(target), Operand::Value(value)];
        self.in_any_order(&operands, self.ast[target].span, |builder| {
            builder.update_in_order(target, value, yields_old)
        })
    }

    fn update_in_order(&mut self, target: NodeId, value: NodeId, yields_old: Option<bool>) -> Expr {
        let (place, span) = (self.place(target), self.ast[target].span);
        let mut old = self.read(place.clone(), span);
        match &place {
            Place::Memory(access) if access.order.is_some() => {
                return self.update_atomically(access, old, value, yields_old == Some(true), span);
            }
            Place::Register(_) if yields_old == Some(true) => {
                old = self.compute(self.scalar_of(target), span, |copy| {
                    InstrKind::Assign(copy, old)
                });
            }
            _ => {}
        }
        let current = match place {
            Place::Register(reg) => Expr::Reg(reg),
            Place::Memory(_) => old.clone(),
        };
        let new = self.value_from(current, value);
        let new = self.store(place, new, yields_old == Some(false), span);
        if yields_old == Some(true) { old } else { new }
    }

    /// The new `value` of an update that has read `current`.
    pub fn value_from(&mut self, current: Expr, value: NodeId) -> Expr {
        self.fresh = None;
        self.updated.push(current);
        let new = self.value(value);
        self.updated.pop();
        new
    }
}
