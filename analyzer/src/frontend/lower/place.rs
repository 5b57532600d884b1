//! Where objects are, and the instructions that read and write them.

use super::builder::Builder;
use super::signature::class;
use crate::frontend::arithmetic::{Constant, is_exact, wrapped};
use crate::frontend::ast::{EntityId, InitItem, InitializerId, NodeId, NodeKind};
use crate::frontend::lex::Symbol;
use crate::frontend::types::{FieldId, LocalId, Type};
use crate::ir::{
    Access, BinaryOp, BitField, Class, Expr, FunctionId, GlobalId, InstrKind, MemberId, Order, Reg,
    Scalar, SlotId, Span,
};

/// Where a local lives.
#[derive(Clone, Copy)]
pub enum Home {
    Register(Reg),
    Slot(SlotId),
    /// In the memory that the register points to.
    At(Reg),
}

/// Where a scalar is.
#[derive(Clone)]
pub enum Place {
    Register(Reg),
    Memory(Access),
}

pub fn constant(value: Constant, scalar: Scalar) -> Expr {
    match value {
        Constant::Int(value) => Expr::Int(value, scalar),
        Constant::Float(value) => Expr::Float(value, scalar),
    }
}

pub fn convert(value: Expr, from: Scalar, to: Scalar) -> Expr {
    match value {
        _ if from == to => value,
        Expr::Int(value, _) if is_exact(to) => constant(Constant::Int(value).cast(from, to), to),
        // There and back through a type that is at least as wide changes nothing.
        Expr::Cast {
            from: first, value, ..
        } if first == to && !to.is_float() && !from.is_float() && from.size() >= to.size() => {
            *value
        }
        _ => Expr::Cast {
            from,
            to,
            value: Box::new(value),
        },
    }
}

/// `base` plus a constant number of bytes.
pub fn field(base: Expr, offset: u64) -> Expr {
    match base {
        _ if offset == 0 => base,
        Expr::Field(base, first) => Expr::Field(base, first.wrapping_add(offset as i64)),
        _ => Expr::Field(Box::new(base), offset as i64),
    }
}

/// What a bit-field holds after `value` is stored in it.
pub fn truncated(value: Expr, scalar: Scalar, width: u32) -> Expr {
    let mask = wrapped(-1, width, false);
    let apply = |op, value, operand| {
        Expr::Binary(op, scalar, Box::new([value, Expr::Int(operand, scalar)]))
    };
    match value {
        _ if width >= scalar.bits() => value,
        Expr::Int(value, _) => Expr::Int(wrapped(value, width, scalar.is_signed()), scalar),
        _ if scalar.is_signed() => {
            let sign = 1 << (width - 1);
            apply(
                BinaryOp::Sub,
                apply(BinaryOp::Xor, apply(BinaryOp::And, value, mask), sign),
                sign,
            )
        }
        _ => apply(BinaryOp::And, value, mask),
    }
}

impl Builder<'_> {
    pub fn fits_register(&self, id: LocalId) -> bool {
        let local = self.function.locals[id.index()];
        // `longjmp` comes back with the variables as they were last set.
        let must_survive = self.function.calls_setjmp && local.name != Symbol::TEMPORARY;
        self.ast.types.scalar(local.ty).is_some() && local.address_uses == 0 && !must_survive
    }

    /// `is_set` says that every path to a use of the local comes by here and sets it.
    fn home(&mut self, id: LocalId, is_set: bool) -> Home {
        if let Some(home) = self.homes[id.index()] {
            return home;
        }
        let local = self.function.locals[id.index()];
        let home = if self.fits_register(id) {
            let reg = self.register(self.scalar(local.ty));
            self.unset.extend((!is_set).then_some(reg));
            Home::Register(reg)
        } else {
            Home::Slot(self.slot(local.name, local.span, local.ty, local.block))
        };
        *self.homes[id.index()].insert(home)
    }

    pub fn access(&self, address: Expr, ty: Type, bit_field: Option<BitField>) -> Access {
        let order = ty.is_atomic().then_some(Order::SeqCst);
        Access {
            address,
            scalar: self.scalar(ty),
            order,
            bit_field,
            class: class(&self.ast.types, ty, false),
        }
    }

    /// Whether `node` names a member that lies within a union.
    fn is_in_union(&self, node: NodeId) -> bool {
        let base = |node: &NodeId| match self.ast[*node].kind {
            NodeKind::Member(base, _) => Some(base),
            _ => None,
        };
        let records = std::iter::successors(base(&node), base);
        records
            .filter_map(|outer| self.ast.types.record(self.ast[outer].ty))
            .any(|record| record.is_union)
    }

    fn place_in(&self, home: Home, ty: Type) -> Place {
        match home {
            Home::Register(reg) => Place::Register(reg),
            Home::Slot(slot) => Place::Memory(self.access(Expr::Slot(slot), ty, None)),
            Home::At(address) => Place::Memory(self.access(Expr::Reg(address), ty, None)),
        }
    }

    /// The place of a local that is about to get its first value, of type `ty`.
    pub fn declare(&mut self, id: LocalId, ty: Type) -> Place {
        let is_set = !self.function.has_jumps || self.in_entry_block();
        let home = self.home(id, is_set);
        self.place_in(home, ty)
    }

    /// The place of a local that the parser made.
    pub fn temporary(&mut self, id: LocalId) -> Place {
        let home = self.home(id, true);
        self.place_in(home, self.function.locals[id.index()].ty)
    }

    /// Evaluates the lvalue `node`.
    pub fn place(&mut self, node: NodeId) -> Place {
        let ty = self.ast[node].ty;
        let (address, bit_field) = match self.ast[node].kind {
            NodeKind::Local(id) if id.index() < self.homes.len() => {
                // The parser sets its own temporaries right before it uses them.
                let home = self.home(
                    id,
                    self.function.locals[id.index()].name == Symbol::TEMPORARY,
                );
                if let (Home::Register(reg), true) = (home, self.initializing == Some(id)) {
                    self.unset.push(reg);
                }
                return self.place_in(home, ty);
            }
            NodeKind::Literal(id, initializer) if id.index() < self.homes.len() => {
                self.initialize(id, Some(initializer));
                return self.declare(id, ty);
            }
            NodeKind::Local(_) | NodeKind::Literal(..) => (self.not_constant(node), None),
            NodeKind::Entity(id) => (self.entity_address(id), None),
            NodeKind::Deref(pointer) => (self.value(pointer), None),
            NodeKind::Member(base, id) => {
                let member = self.ast.types.field(id);
                (
                    field(self.record_address(base, id), member.offset),
                    member.bit_field,
                )
            }
            NodeKind::Unsupported(what) => {
                (self.refuse(what, self.ast[node].span, self.pointer()), None)
            }
            _ => (self.value(node), None),
        };
        let is_member = matches!(self.ast[node].kind, NodeKind::Member(..));
        Place::Memory(Access {
            class: match self.is_in_union(node) && self.size(ty) >= self.pointer().size() {
                true => Class::Any,
                false => class(&self.ast.types, ty, is_member),
            },
            ..self.access(address, ty, bit_field)
        })
    }

    /// The address of the record `node`, whose `member` is used.
    fn record_address(&mut self, node: NodeId, member: FieldId) -> Expr {
        let address = self.address(node);
        let record = self.ast.types.record(self.ast[node].ty);
        let is_indirect = matches!(self.ast[node].kind, NodeKind::Deref(_))
            && matches!(address.root(), Expr::Reg(_));
        match is_indirect && record.is_some_and(|record| !record.is_union) {
            true => Expr::Holder(Box::new(address), MemberId(member.0)),
            false => address,
        }
    }

    /// A static initializer has no locals, and must emit nothing.
    fn not_constant(&mut self, node: NodeId) -> Expr {
        let pointer = self.pointer();
        self.compute(pointer, self.ast[node].span, |result| {
            InstrKind::Assign(result, Expr::Indeterminate(pointer))
        })
    }

    pub fn entity_address(&self, id: EntityId) -> Expr {
        match self.ast.types.signature(self.ast[id].ty) {
            Some(_) => Expr::Function(FunctionId(id.0)),
            None => Expr::Global(GlobalId(id.0)),
        }
    }

    /// The address of an lvalue, or of the memory that holds an aggregate value.
    pub fn address(&mut self, node: NodeId) -> Expr {
        match self.place(node) {
            Place::Memory(access) => access.address,
            Place::Register(_) => self.refuse(
                "the address of this variable",
                self.ast[node].span,
                self.pointer(),
            ),
        }
    }

    pub fn refuse(&mut self, what: &str, span: Span, scalar: Scalar) -> Expr {
        self.emit(InstrKind::Unsupported(what.to_owned()), span);
        Expr::Indeterminate(scalar)
    }

    pub fn read(&mut self, place: Place, span: Span) -> Expr {
        match place {
            Place::Register(reg) => Expr::Reg(reg),
            Place::Memory(access) => self.compute(access.scalar, span, |result| {
                InstrKind::Load(result, access)
            }),
        }
    }

    pub fn write(&mut self, place: Place, value: Expr, span: Span) {
        match place {
            Place::Register(reg) => self.assign(reg, value, span),
            Place::Memory(access) => {
                let value = match access.bit_field {
                    Some(bits) if matches!(value, Expr::Int(..)) => {
                        truncated(value, access.scalar, bits.width)
                    }
                    _ => value,
                };
                self.emit(InstrKind::Store(access, value), span);
            }
        }
    }

    /// Copies the aggregate `node`, which has been evaluated to `source`.
    pub fn copy(&mut self, target: Expr, span: Span, source: Expr, node: NodeId) {
        let (size, source_span) = (self.size(self.ast[node].ty), self.ast[node].span);
        self.emit_copy(target, span, source, source_span, size);
    }

    fn emit_copy(&mut self, target: Expr, span: Span, source: Expr, source_span: Span, size: u64) {
        if size > 0 {
            self.emit(
                InstrKind::Copy {
                    target,
                    source,
                    source_span,
                    size,
                },
                span,
            );
        }
    }

    /// The declaration of a local, or a compound literal. Initialization is never atomic.
    pub fn initialize(&mut self, id: LocalId, initializer: Option<InitializerId>) {
        let local = self.function.locals[id.index()];
        let (ty, span) = (local.ty.unqualified(), local.span);
        let items = initializer.map(|initializer| &self.ast[initializer]);
        if let Some(scalar) = self.ast.types.scalar(ty) {
            // With the variable's register made first, a load or call can set it directly.
            let register = self.fits_register(id).then(|| self.declare(id, ty));
            let value = match items.map(|items| items.last().and_then(|item| item.value)) {
                Some(Some(value)) => {
                    let outer = self.initializing.replace(id);
                    let value = self.value(value);
                    self.initializing = outer;
                    value
                }
                Some(None) => convert(Expr::Int(0, Scalar::INT), Scalar::INT, scalar),
                None if register.is_some() => Expr::Indeterminate(scalar),
                None => return,
            };
            let place = self.declare(id, ty);

            return self.write(place, value, span);
        }
        let (Some(items), Place::Memory(object)) = (items, self.declare(id, ty)) else {
            return;
        };
        let size = self.size(ty);
        let fills = |item: &InitItem| {
            item.bit_field.is_none()
                && item
                    .value
                    .is_some_and(|value| self.size(self.ast[value].ty) >= size)
        };
        if size > 0 && !items.first().is_some_and(fills) {
            self.emit(
                InstrKind::Zero {
                    target: object.address.clone(),
                    size,
                },
                span,
            );
        }
        self.in_order_of_members(items, |builder| {
            for item in items {
                let target = field(object.address.clone(), item.offset);
                builder.initialize_part(target, item, size.saturating_sub(item.offset), span);
            }
        });
    }

    /// `room` is how many bytes of the object lie at and past `target`.
    fn initialize_part(&mut self, target: Expr, item: &InitItem, room: u64, span: Span) {
        // The type of `char text[] = "abc"` has no size here. Version 1 of the schedules was saved
        // by a translation that left such an array indeterminate.
        let is_open =
            self.ast.types.size(item.ty).is_none() && !self.context.settings.for_first_schedules;
        let size = if is_open {
            room
        } else {
            self.size(item.ty).min(room)
        };
        match item.value {
            None => self.emit(InstrKind::Zero { target, size }, span),
            Some(value) if self.ast.types.is_aggregate(item.ty) => {
                let (source, node) = (self.value(value), self.ast[value]);
                self.emit_copy(
                    target,
                    span,
                    source,
                    node.span,
                    size.min(self.size(node.ty)),
                );
            }
            Some(value) => {
                let value = self.value(value);
                let access = self.access(target, item.ty.unqualified(), item.bit_field);
                self.write(Place::Memory(access), value, span);
            }
        }
    }
}
