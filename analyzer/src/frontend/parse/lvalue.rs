//! Expressions that designate objects, and those that change them.

use super::Parser;
use super::lanes::NOT_BY_LANES;
use crate::frontend::ast::{AtomicOp, NodeId, NodeKind};
use crate::frontend::error::{Checked, Fault};
use crate::frontend::lex::Token;
use crate::frontend::types::{FieldPath, Kind, Type};
use crate::ir::{BinaryOp, BitField, Order, Span};

impl Parser<'_> {
    pub(super) fn is_lvalue(&self, mut node: NodeId) -> bool {
        while let NodeKind::Member(base, _) = self.ast[node].kind {
            node = base;
        }
        use NodeKind::*;
        matches!(
            self.ast[node].kind,
            Local(_) | Entity(_) | Deref(_) | Literal(..) | Unsupported(_)
        )
    }

    pub(super) fn require_lvalue(&self, node: NodeId) -> Checked<()> {
        match self.is_lvalue(node) {
            true => Ok(()),
            false => Err(Fault::new(
                self.span(node),
                "this is a value, not an object",
            )),
        }
    }

    pub(super) fn bit_field(&self, node: NodeId) -> Option<BitField> {
        match self.ast[node].kind {
            NodeKind::Member(_, field) => self.ast.types.field(field).bit_field,
            _ => None,
        }
    }

    /// The outermost object that `node` lies in at a constant offset, and that offset.
    pub(super) fn root_and_offset(&self, mut node: NodeId) -> Option<(NodeId, i128)> {
        let mut offset = 0i128;
        loop {
            let (inner, step) = match self.ast[node].kind {
                NodeKind::Member(base, field) => (base, self.ast.types.field(field).offset.into()),
                NodeKind::Deref(pointer) => match self.ast[pointer].kind {
                    NodeKind::Decay(array) => (array, 0),
                    NodeKind::Offset {
                        base,
                        index,
                        stride,
                    } if let NodeKind::Decay(array) = self.ast[base].kind => {
                        (array, self.as_int(index)?.checked_mul(stride.into())?)
                    }
                    _ => return Some((node, offset)),
                },
                _ => return Some((node, offset)),
            };
            (node, offset) = (inner, offset.checked_add(step)?);
        }
    }

    /// The address of an object that is reached from a constant pointer, as in the classic
    /// `offsetof`.
    pub(super) fn absolute_address(&self, mut node: NodeId) -> Option<i128> {
        let mut offset = 0;
        while let NodeKind::Member(base, field) = self.ast[node].kind {
            offset += i128::from(self.ast.types.field(field).offset);
            node = base;
        }
        match self.ast[node].kind {
            NodeKind::Deref(pointer) => Some(self.as_int(pointer)? + offset),
            _ => None,
        }
    }

    /// `&node`
    pub(super) fn address_of(&mut self, node: NodeId, span: Span) -> Checked<NodeId> {
        self.require_lvalue(node)?;
        if self.bit_field(node).is_some() {
            return Err(Fault::new(span, "a bit-field has no address"));
        }
        Ok(self.take_address(node, span))
    }

    pub(super) fn take_address(&mut self, node: NodeId, span: Span) -> NodeId {
        let pointer = self.ast.types.pointer_to(self.ty(node));
        if let Some(address) = self.absolute_address(node) {
            return self.int(address, pointer, span);
        }
        if let NodeKind::Local(id) | NodeKind::Literal(id, _) = self.ast[node].kind {
            self.function.locals[id.index()].address_uses += 1;
        }
        self.node(NodeKind::AddressOf(node), pointer, span)
    }

    /// `*pointer`, which must be the only use of `pointer`: `*&x` leaves `x` in its register.
    pub(super) fn deref(&mut self, pointer: NodeId, span: Span) -> Checked<NodeId> {
        let pointer = self.value_of(pointer);
        let target = self.pointee(pointer)?;
        if let NodeKind::AddressOf(object) = self.ast[pointer].kind
            && let NodeKind::Local(id) = self.ast[object].kind
        {
            let uses = &mut self.function.locals[id.index()].address_uses;
            *uses = uses.saturating_sub(1);
            return Ok(object);
        }
        Ok(self.node(NodeKind::Deref(pointer), target, span))
    }

    pub(super) fn pointee(&self, pointer: NodeId) -> Checked<Type> {
        let target = self.ast.types.pointee(self.ty(pointer));
        target.ok_or_else(|| Fault::new(self.span(pointer), "this must be a pointer"))
    }

    /// The object of type `ty` that `pointer` points to, whatever the pointer's own type.
    pub(super) fn deref_as(&mut self, pointer: NodeId, ty: Type, span: Span) -> Checked<NodeId> {
        let to = self.ast.types.pointer_to(ty);
        let pointer = self.value_of(pointer);
        let is_same = self.ast.types.pointee(self.ty(pointer)) == Some(ty);
        let pointer = if is_same {
            pointer
        } else {
            self.convert(pointer, to)?
        };
        self.deref(pointer, span)
    }

    pub(super) fn field_path(&self, ty: Type, name: Token) -> Checked<FieldPath> {
        let types = &self.ast.types;
        let mut path = FieldPath::new();
        let complaint = match types.record(ty) {
            None => "is asked of something that is no struct or union",
            Some(_) if types.size(ty).is_none() => "is asked of an incomplete type",
            Some(_) if !types.find_field(ty, name.symbol, &mut path) => "is no member of this type",
            Some(_) => return Ok(path),
        };
        Err(self.misused(name.symbol, name.span, complaint))
    }

    /// `base.name`
    pub(super) fn member(&mut self, base: NodeId, name: Token, span: Span) -> Checked<NodeId> {
        let path = self.field_path(self.ty(base), name)?;
        Ok(path.into_iter().fold(base, |base, field| {
            let ty = self
                .ast
                .types
                .field(field)
                .ty
                .qualified(self.ty(base).inherited());
            self.node(NodeKind::Member(base, field), ty, span)
        }))
    }

    /// `base[index]`, where `base` may also be a vector or a complex number.
    pub(super) fn subscript(
        &mut self,
        mut base: NodeId,
        index: NodeId,
        span: Span,
    ) -> Checked<NodeId> {
        let ty = self.ty(base);
        if let Kind::Vector(element, _) | Kind::Complex(element) = self.ast.types.kind(ty) {
            let address = self.take_address(base, span);
            let pointer = self.ast.types.pointer_to(element.qualified(ty.inherited()));
            base = self.convert(address, pointer)?;
        }
        let pointer = self.binary(BinaryOp::Add, base, index, span)?;
        self.deref(pointer, span)
    }

    fn require_modifiable(&self, target: NodeId) -> Checked<()> {
        self.require_lvalue(target)?;
        let (types, ty) = (&self.ast.types, self.ty(target));
        if ty.is_const() || types.size(ty).is_none() || types.array(ty).is_some() {
            return Err(Fault::new(self.span(target), "this cannot be assigned to"));
        }
        Ok(())
    }

    /// `target = value`
    pub(super) fn assign(&mut self, target: NodeId, value: NodeId, span: Span) -> Checked<NodeId> {
        self.require_modifiable(target)?;
        let ty = self.value_type(target);
        let value = self.convert(value, ty)?;
        Ok(self.node(NodeKind::Assign(target, value), ty, span))
    }

    /// `target op= operand`, or `target++` if it `yields_old`.
    pub(super) fn update(
        &mut self,
        op: BinaryOp,
        target: NodeId,
        mut operand: NodeId,
        yields_old: bool,
        span: Span,
    ) -> Checked<NodeId> {
        self.require_modifiable(target)?;
        let ty = self.value_type(target);
        let is_wide = |node| self.ast.types.is_complex_or_vector(self.ty(node));
        if is_wide(target) || is_wide(operand) {
            return self.wide_update(op, target, operand, yields_old, span);
        }
        let is_atomic = self.ty(target).is_atomic();
        // No call may come between the read and the write, and a retry must not repeat one.
        let mut setup = Vec::new();
        if is_atomic || self.ast[operand].has_effects {
            operand = self.bind(operand, &mut setup);
        }
        let modification = if is_atomic {
            self.as_modification(op, ty, operand)?
        } else {
            None
        };
        let result = match modification {
            Some((op, operand)) if self.bit_field(target).is_none() => {
                let address = self.take_address(target, self.span(target));
                let old = NodeKind::Atomic(address, Order::SeqCst, AtomicOp::Modify(op, operand));
                let old = self.node(old, ty, self.span(target));
                if yields_old {
                    old
                } else {
                    self.modified(op, old, operand, span)?
                }
            }
            _ => {
                let current = self.node(NodeKind::Current, ty, self.span(target));
                let current = self.convert(current, self.promoted_type(target))?;
                let value = self.binary(op, current, operand, span)?;
                let value = self.convert(value, ty)?;
                self.node(
                    NodeKind::Update {
                        target,
                        value,
                        yields_old,
                    },
                    ty,
                    span,
                )
            }
        };
        Ok(self.sequence(&setup, result, span))
    }

    /// The same, where one side is a vector or a complex number.
    fn wide_update(
        &mut self,
        op: BinaryOp,
        target: NodeId,
        operand: NodeId,
        yields_old: bool,
        span: Span,
    ) -> Checked<NodeId> {
        let (ty, place) = (self.value_type(target), self.span(target));
        if self.ty(target).is_atomic() || self.bit_field(target).is_some() {
            return Ok(self.unsupported(NOT_BY_LANES, ty, span));
        }
        let mut setup = Vec::new();
        let operand = self.as_untyped_result(operand, ty).unwrap_or(operand);
        let operand = self.bind(operand, &mut setup);
        let address = self.take_address(target, place);
        let address = self.bind(address, &mut setup);
        let object = self.deref(address, place)?;
        let old = self.bind(object, &mut setup);
        let new = self.binary(op, old, operand, span)?;
        let mut result = self.assign(object, new, span)?;
        if yields_old {
            setup.push(std::mem::replace(&mut result, old));
        }
        Ok(self.sequence(&setup, result, span))
    }
}
