//! The order in which operands are evaluated, where C leaves it open.
//!
//! In `use(lock(), shared)` clang takes the lock first, and gcc reads `shared` first. Where the
//! operands' [effects](super::effects) conflict, they are evaluated ahead of the operation, in an
//! order that [`InstrKind::Choose`] picks, and the operation finds their values *settled*. Nothing
//! is copied but the smaller operands:
//!
//! | operands | code |
//! |---|---|
//! | a call `A`, and reads `r` | `v = r; A; if (choose) v = r;` |
//! | calls `A` and `B` | `c = choose; if (c) B; A; if (!c) B;` |
//!
//! The first form reads once too often, which adds no race that the earlier read alone lacks. In
//! return the engines go through `A` only once.

use smallvec::SmallVec;

use super::builder::Builder;
use super::effects::Effects;
use super::place::convert;
use crate::frontend::ast::{InitItem, NodeId, NodeKind};
use crate::ir::{CompareOp, Expr, InstrKind, Scalar, Span, Terminator};

/// Each level of operands that are lowered twice doubles the code.
const MAX_COPY_DEPTH: u32 = 6;

#[derive(Clone, Copy)]
pub enum Operand {
    Value(NodeId),
    /// An lvalue, of which only the address is needed.
    Place(NodeId),
}

/// A subexpression that is evaluated ahead, and the register or slot that holds its value.
type Part = (NodeId, Expr);

impl Builder<'_> {
    /// Lowers an `operation` on `operands`, which C does not put in order.
    pub fn in_any_order<T>(
        &mut self,
        operands: &[Operand],
        span: Span,
        operation: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let nodes = self.conflicting_parts(operands);
        if nodes.is_empty() {
            return operation(self);
        }
        let parts: Vec<Part> = nodes
            .into_iter()
            .map(|node| (node, self.holder(node)))
            .collect();
        self.evaluate_in_any_order(&parts, span);
        self.with_settled(parts, operation)
    }

    /// Lowers an `operation` that stores `value` in `target`. If the value is a call, gcc finds the
    /// target between the arguments and the call itself.
    pub fn assigning<T>(
        &mut self,
        target: NodeId,
        value: NodeId,
        operation: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let (operands, span) = (
            [Operand::Place(target), Operand::Value(value)],
            self.ast[target].span,
        );
        let mut call = value;
        while let NodeKind::Cast(inner) = self.ast[call].kind {
            call = inner;
        }
        let arguments = match self.ast[call].kind {
            NodeKind::Call(_, list) if !self.conflicting_parts(&operands).is_empty() => {
                self.ast.arguments(list)
            }
            _ => &[],
        };
        if !arguments
            .iter()
            .any(|&argument| self.ast[argument].has_effects)
        {
            return self.in_any_order(&operands, span, operation);
        }
        let values: Vec<_> = arguments.iter().copied().map(Operand::Value).collect();
        let parts: Vec<Part> = arguments
            .iter()
            .map(|&node| (node, self.holder(node)))
            .collect();
        self.in_any_order(&values, span, |builder| builder.settle(parts.iter()));
        self.with_settled(parts, |builder| {
            builder.in_any_order(&operands, span, operation)
        })
    }

    /// Lowers an `initialization` from `items`. gcc and clang evaluate `{ .b = f(), .a = g() }` in
    /// the order of the members, not of the text.
    pub fn in_order_of_members(
        &mut self,
        items: &[InitItem],
        initialization: impl FnOnce(&mut Self),
    ) {
        let place = |item: &InitItem| (item.offset, item.bit_field.map(|field| field.bit_offset));
        let values = items
            .iter()
            .filter_map(|item| Some((place(item), item.value?)));
        let acts = values.clone().any(|(_, value)| self.ast[value].has_effects);
        if !acts || values.clone().is_sorted() || self.keeps_one_order() {
            return initialization(self);
        }
        let touches =
            |&(_, value): &(_, NodeId)| self.context.effects(value, self.function).touches_memory();
        let mut values: Vec<_> = values.filter(touches).collect();
        values.sort_unstable();
        // A range designator has one value for all its elements.
        values.dedup_by_key(|&mut (_, value)| value);
        let parts: Vec<Part> = values
            .into_iter()
            .map(|(_, node)| (node, self.holder(node)))
            .collect();
        self.settle(parts.iter());
        self.with_settled(parts, initialization);
    }

    fn with_settled<T>(&mut self, parts: Vec<Part>, operation: impl FnOnce(&mut Self) -> T) -> T {
        self.settled.extend(parts.iter().cloned());
        let result = operation(self);
        for (node, _) in parts {
            self.settled.remove(&node);
        }
        result
    }

    /// The subexpressions of `operands` that touch memory, or none if their order cannot matter.
    fn conflicting_parts(&self, operands: &[Operand]) -> SmallVec<[NodeId; 4]> {
        let mut parts = SmallVec::new();
        let acts =
            |&(Operand::Value(node) | Operand::Place(node)): &Operand| self.ast[node].has_effects;
        if operands.len() < 2 || !operands.iter().any(acts) || self.keeps_one_order() {
            return parts;
        }
        operands
            .iter()
            .for_each(|&operand| self.collect(operand, &mut parts));
        let mut earlier = Effects::NONE;
        let conflicts = parts.iter().any(|&part| {
            let effects = self.context.effects(part, self.function);
            let conflicts = earlier.conflict(effects);
            earlier = earlier | effects;
            conflicts
        });
        if !conflicts {
            parts.clear();
        }
        parts
    }

    pub fn keeps_one_order(&self) -> bool {
        self.context.settings.for_first_schedules || self.is_static()
    }

    /// Arithmetic around plain accesses stays with the operation, so that `s->items[i]` keeps its
    /// shape, and only `s` and `i` are read ahead. So does what needs the old value of an update.
    fn collect(&self, operand: Operand, parts: &mut SmallVec<[NodeId; 4]>) {
        use NodeKind::*;
        let node = match operand {
            Operand::Value(node) if self.settled.contains_key(&node) => return,
            Operand::Value(node) => node,
            Operand::Place(node) => {
                return match self.ast[node].kind {
                    Local(_) | Entity(_) | Literal(..) | Unsupported(_) => {}
                    Member(base, _) => self.collect(Operand::Place(base), parts),
                    Deref(pointer) => self.collect(Operand::Value(pointer), parts),
                    _ => self.collect(Operand::Value(node), parts),
                };
            }
        };
        let effects = self.context.effects(node, self.function);
        match self.ast[node].kind {
            _ if !effects.touches_memory() => {}
            AddressOf(object) | Decay(object) => self.collect(Operand::Place(object), parts),
            Cast(inner) | Unary(_, inner) => self.collect(Operand::Value(inner), parts),
            Compare(_, left, right)
            | Binary(_, left, right)
            | Offset {
                base: left,
                index: right,
                ..
            } if effects.is_plain() || self.ast[node].uses_current => {
                self.collect(Operand::Value(left), parts);
                self.collect(Operand::Value(right), parts);
            }
            Opaque(list) if self.ast[node].uses_current => {
                let operands = self.ast.arguments(list).iter();
                operands.for_each(|&operand| self.collect(Operand::Value(operand), parts));
            }
            _ => parts.push(node),
        }
    }

    fn holder(&mut self, node: NodeId) -> Expr {
        let (ty, span) = (self.ast[node].ty, self.ast[node].span);
        match self.ast.types.is_aggregate(ty) {
            true => self.temporary_object(ty, span),
            false => Expr::Reg(self.register(self.scalar(ty))),
        }
    }

    fn settle<'p>(&mut self, parts: impl Iterator<Item = &'p Part>) {
        for (node, holder) in parts {
            let (value, span) = (self.value(*node), self.ast[*node].span);
            match *holder {
                Expr::Reg(reg) => self.assign(reg, value, span),
                _ => self.copy(holder.clone(), span, value, *node),
            }
        }
    }

    fn evaluate_in_any_order(&mut self, parts: &[Part], span: Span) {
        let weight = |&at: &usize| {
            (
                self.ast[parts[at].0].has_effects,
                self.ast[parts[at].0].depth,
            )
        };
        let largest = (0..parts.len()).max_by_key(weight).unwrap_or_default();
        let (left, middle, right) = (
            &parts[..largest],
            &parts[largest..=largest],
            &parts[largest + 1..],
        );
        if !left
            .iter()
            .chain(right)
            .any(|part| self.ast[part.0].has_effects)
        {
            self.settle(left.iter().chain(right).chain(middle));
            for reads in [left, right].into_iter().filter(|reads| !reads.is_empty()) {
                let again = self.choose(span);
                self.depending_on(again, |builder, again| {
                    builder.settle(reads.iter().filter(|_| again))
                });
            }
        } else if self.copy_depth == MAX_COPY_DEPTH {
            self.refuse(
                "the order of evaluation in so deep an expression",
                span,
                Scalar::INT,
            );
            self.settle(parts.iter());
        } else {
            // An analysis that merges the two orders finds a zero here, and not just any value.
            for (node, holder) in left.iter().chain(right) {
                if let Expr::Reg(reg) = *holder {
                    let zero = convert(
                        Expr::Int(0, Scalar::INT),
                        Scalar::INT,
                        self.scalar_of(*node),
                    );
                    self.emit(InstrKind::Assign(reg, zero), span);
                }
            }
            let backwards = self.choose(span);
            self.settle_one_side(backwards.clone(), right, left);
            self.settle(middle.iter());
            self.settle_one_side(backwards, left, right);
        }
    }

    fn settle_one_side(&mut self, backwards: Expr, if_backwards: &[Part], otherwise: &[Part]) {
        self.copy_depth += 1;
        self.depending_on(backwards, |builder, backwards| match backwards {
            true => builder.settle(if_backwards.iter().rev()),
            false => builder.settle(otherwise.iter()),
        });
        self.copy_depth -= 1;
    }

    /// A choice that is the compiler's, as a condition.
    pub fn choose(&mut self, span: Span) -> Expr {
        let operands = [
            self.compute(Scalar::INT, span, InstrKind::Choose),
            Expr::Int(0, Scalar::INT),
        ];
        Expr::Compare(CompareOp::Ne, Scalar::INT, Box::new(operands))
    }

    /// Lowers `arm(true)` where `condition` holds and `arm(false)` where not, and joins the two.
    pub fn depending_on(&mut self, condition: Expr, arm: impl FnMut(&mut Self, bool)) {
        self.fork(
            |builder, then, otherwise| {
                builder.terminate(Terminator::Branch {
                    condition,
                    then,
                    otherwise,
                })
            },
            arm,
        );
    }
}
