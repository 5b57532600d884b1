//! Atomic operations.

use super::builder::Builder;
use super::place::Place;
use crate::frontend::ast::{AtomicOp, NodeId};
use crate::ir::{Access, Class, CompareOp, Expr, InstrKind, Order, Scalar, Span, Terminator};

impl Builder<'_> {
    pub fn atomic(&mut self, pointer: NodeId, order: Order, op: AtomicOp, span: Span) -> Expr {
        let ty = self
            .ast
            .types
            .pointee(self.ast[pointer].ty)
            .unwrap_or_default();
        let (address, scalar) = (self.value(pointer), self.scalar(ty));
        let access = Access {
            order: Some(order),
            ..self.access(address, ty, None)
        };
        match op {
            AtomicOp::Load => self.read(Place::Memory(access), span),
            AtomicOp::Store(value) => {
                let value = self.value(value);
                self.write(Place::Memory(access), value, span);
                Expr::Indeterminate(scalar)
            }
            AtomicOp::Modify(op, operand) => {
                let operand = self.value(operand);
                self.compute(scalar, span, |old| InstrKind::Rmw {
                    old,
                    access,
                    op,
                    operand,
                })
            }
            AtomicOp::CompareExchange {
                expected,
                new,
                old,
                weak,
                failure,
            } => {
                let (expected, new) = (self.value(expected), self.value(new));
                let old = match self.temporary(old) {
                    Place::Register(reg) => reg,
                    Place::Memory(_) => self.register(scalar),
                };
                self.compute(Scalar::INT, span, |success| InstrKind::CompareExchange {
                    old,
                    success,
                    access,
                    expected,
                    new,
                    weak,
                    failure,
                })
            }
        }
    }

    /// An update that no single read-modify-write does: it is tried until nothing came between.
    pub fn update_atomically(
        &mut self,
        access: &Access,
        first: Expr,
        value: NodeId,
        yields_old: bool,
        span: Span,
    ) -> Expr {
        let [expected, new, old] = [(); 3].map(|()| self.register(access.scalar));
        let [attempt, retry, end] = [(); 3].map(|()| self.new_block());
        self.emit(InstrKind::Assign(expected, first), span);
        self.start(attempt);
        let value = self.value_from(Expr::Reg(expected), value);
        self.assign(new, value, span);
        let success = self.compute(Scalar::INT, span, |success| InstrKind::CompareExchange {
            old,
            success,
            access: access.clone(),
            expected: Expr::Reg(expected),
            new: Expr::Reg(new),
            weak: false,
            failure: Order::SeqCst,
        });
        let condition = Expr::Compare(
            CompareOp::Ne,
            Scalar::INT,
            Box::new([success, Expr::Int(0, Scalar::INT)]),
        );
        self.terminate(Terminator::Branch {
            condition,
            then: end,
            otherwise: retry,
        });
        self.start(retry);
        self.emit(InstrKind::Assign(expected, Expr::Reg(old)), span);
        self.goto(attempt);
        self.start(end);
        Expr::Reg(if yields_old { expected } else { new })
    }

    /// Copies to or from the atomic aggregate `object`, as one integer.
    pub fn move_atomically(&mut self, [target, source]: [Expr; 2], is_store: bool, object: NodeId) {
        let node = self.ast[object];
        let size @ (1 | 2 | 4 | 8 | 16) = self.size(node.ty) else {
            self.refuse("an atomic object of this size", node.span, Scalar::INT);
            return;
        };
        let place = |address, is_atomic: bool| {
            Place::Memory(Access {
                address,
                scalar: Scalar::Unsigned(size as u8),
                order: is_atomic.then_some(Order::SeqCst),
                bit_field: None,
                class: Class::Any,
            })
        };
        let value = self.read(place(source, !is_store), node.span);
        self.write(place(target, is_store), value, node.span);
    }
}
