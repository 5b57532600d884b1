//! Conversions, implicit and explicit.

use super::Parser;
use super::lanes::NOT_BY_LANES;
use crate::frontend::arithmetic::{Constant, is_exact};
use crate::frontend::ast::{Definition, InitItem, NodeId, NodeKind};
use crate::frontend::error::{Checked, Fault};
use crate::frontend::types::{IntKind, Kind, Length, Type};
use crate::ir::{BinaryOp, CompareOp, Scalar, Span};

impl Parser<'_> {
    /// `node` as an operand: an array or a function becomes a pointer.
    pub(super) fn value_of(&mut self, node: NodeId) -> NodeId {
        let (ty, span) = (self.ty(node), self.span(node));
        match self.ast.types.kind(ty) {
            Kind::Array(..) => {
                let pointer = self.parameter_type(ty);
                match self.absolute_address(node) {
                    Some(address) => self.int(address, pointer, span),
                    None => self.node(NodeKind::Decay(node), pointer, span),
                }
            }
            Kind::Function(_) => self.take_address(node, span),
            _ if self.in_static_initializer => self.initial_value(node).unwrap_or(node),
            _ => node,
        }
    }

    /// gcc lets a static initializer read a `const` scalar or a character of a string.
    fn initial_value(&mut self, node: NodeId) -> Option<NodeId> {
        let (ty, span) = (self.ty(node), self.span(node));
        let scalar = self
            .ast
            .types
            .scalar(ty)
            .filter(|_| self.bit_field(node).is_none())?;
        let (root, offset) = self.root_and_offset(node)?;
        let NodeKind::Entity(entity) = self.ast[root].kind else {
            return None;
        };
        let value = match self.ast[entity].definition {
            Definition::String(string) if scalar.size() == 1 => {
                let byte = *self.ast[string].get(usize::try_from(offset).ok()?)?;
                self.int(byte.into(), ty, span)
            }
            Definition::Object(items) if ty.is_immutable() => {
                let items = &self.ast[items];
                let is_here = |item: &&InitItem| i128::from(item.offset) == offset;
                match items.iter().rfind(is_here) {
                    Some(item) if item.bit_field.is_none() && self.ast.types.alike(item.ty, ty) => {
                        item.value?
                    }
                    None if items
                        .iter()
                        .all(|item| !self.ast.types.is_aggregate(item.ty)) =>
                    {
                        self.int(0, Type::INT, span)
                    }
                    _ => return None,
                }
            }
            _ => return None,
        };
        self.convert(value, ty).ok()
    }

    /// The value of `node`, which is no longer an lvalue.
    pub(super) fn rvalue(&mut self, node: NodeId, span: Span) -> NodeId {
        let node = self.value_of(node);
        match self.is_lvalue(node) {
            true => self.node(NodeKind::Cast(node), self.value_type(node), span),
            false => node,
        }
    }

    /// Converts as a cast does. gcc only warns where an assignment needs one.
    pub(super) fn convert(&mut self, node: NodeId, to: Type) -> Checked<NodeId> {
        let node = self.value_of(node);
        let (from, to, span) = (self.value_type(node), to.unqualified(), self.span(node));
        let types = &self.ast.types;
        if from == to && (types.size(to).is_some() || types.is_void(to)) {
            return Ok(node);
        }
        match (types.scalar(from), types.scalar(to)) {
            _ if types.is_void(to) => Ok(self.node(NodeKind::Cast(node), to, span)),
            (Some(Scalar::Float(_)), Some(Scalar::Pointer(_)))
            | (Some(Scalar::Pointer(_)), Some(Scalar::Float(_))) => Err(mismatch(span)),
            (Some(_), Some(_)) if types.int_kind(to) == Some(IntKind::Bool) => {
                let truth = self.truth(CompareOp::Ne, node, span)?;
                Ok(self.scalar_cast(truth, to))
            }
            (Some(_), Some(_)) => Ok(self.scalar_cast(node, to)),
            _ if types.compatible(from, to) && types.size(to).is_some() => Ok(node),
            (Some(_), _) if let Kind::Complex(part) = types.kind(to) => {
                let real = self.convert(node, part)?;
                Ok(self.object_of(to, &[(0, real)], span))
            }
            _ if types.is_complex_or_vector(from) || types.is_complex_or_vector(to) => {
                self.wide_conversion(node, to)
            }
            _ => Err(mismatch(span)),
        }
    }

    /// Converts between scalar types, with no special rule for `_Bool`.
    pub(super) fn scalar_cast(&mut self, node: NodeId, to: Type) -> NodeId {
        let span = self.span(node);
        let types = &self.ast.types;
        if let (Some(value), Some(from), Some(target)) = (
            self.as_constant(node),
            types.scalar(self.ty(node)),
            types.scalar(to),
        ) {
            // A `long double` is held rounded to a `double`, which suffices to narrow it.
            let folded = value.cast(from, target);
            let is_faithful = match value {
                Constant::Int(_) => is_exact(target) || folded.cast(target, from) == value,
                Constant::Float(_) => is_exact(from) || target.is_float(),
            };
            if is_faithful || self.in_static_initializer {
                return self.constant(folded, to, span);
            }
        }
        self.node(NodeKind::Cast(node), to.unqualified(), span)
    }

    /// cast = "(" type-name ")" operand
    pub(super) fn cast(&mut self, node: NodeId, to: Type, span: Span) -> Checked<NodeId> {
        let node = self.value_of(node);
        let types = &self.ast.types;
        let is_member = |field| types.alike(types.field(field).ty, self.ty(node));
        if types.record(to).is_some_and(|record| record.is_union) && types.fields(to).any(is_member)
        {
            return Ok(self.object_of(to, &[(0, node)], span));
        }
        let converted = self.convert(node, to)?;
        Ok(match self.as_constant(converted) {
            Some(value) => self.constant(value, to, span),
            None if converted == node => self.node(NodeKind::Cast(node), to.unqualified(), span),
            None => self.rvalue(converted, span),
        })
    }

    /// The type of `node` after the integer promotions, for which a bit-field's width counts.
    pub(super) fn promoted_type(&self, node: NodeId) -> Type {
        let types = &self.ast.types;
        let designated = match self.ast[node].kind {
            NodeKind::Assign(target, _)
            | NodeKind::Update { target, .. }
            | NodeKind::Comma(_, target) => target,
            _ => node,
        };
        match self.bit_field(designated).map(|field| field.width) {
            Some(..32) => Type::INT,
            Some(32)
                if types
                    .int_kind(self.ty(node))
                    .is_some_and(IntKind::is_signed) =>
            {
                Type::INT
            }
            Some(32) => Type::UNSIGNED,
            _ => types.promoted(self.ty(node)),
        }
    }

    pub(super) fn promote(&mut self, node: NodeId) -> Checked<NodeId> {
        let node = self.value_of(node);
        self.convert(node, self.promoted_type(node))
    }

    /// `node` as something to branch on.
    pub(super) fn condition(&mut self, node: NodeId) -> Checked<NodeId> {
        let node = self.value_of(node);
        let (ty, span) = (self.ty(node), self.span(node));
        match self.ast[node].kind {
            NodeKind::Decay(array) if self.as_string(array).is_some() => {
                Ok(self.int(1, Type::INT, span))
            }
            _ if self.ast.types.scalar(ty).is_some() => Ok(node),
            _ if matches!(self.ast.types.kind(ty), Kind::Complex(_)) => {
                let zero = self.int(0, Type::INT, span);
                self.complex_compare(CompareOp::Ne, [node, zero], ty.unqualified(), span)
            }
            _ if self.ast.types.is_complex_or_vector(ty) => {
                Ok(self.unsupported(NOT_BY_LANES, Type::INT, span))
            }
            _ => Err(Fault::new(span, "this must be a number or a pointer")),
        }
    }

    /// The comparison of `node` with zero.
    pub(super) fn truth(&mut self, op: CompareOp, node: NodeId, span: Span) -> Checked<NodeId> {
        let node = self.condition(node)?;
        let zero = self.int(0, Type::INT, span);
        let zero = self.scalar_cast(zero, self.ty(node));
        Ok(self.comparison(op, node, zero, span))
    }

    pub(super) fn is_null_constant(&self, node: NodeId) -> bool {
        let target = self.ast.types.pointee(self.ty(node));
        self.as_int(node) == Some(0) && target.is_none_or(|target| target == Type::VOID)
    }

    /// `sizeof (ty)`, which is 1 for `void` and functions.
    pub(super) fn size_of(&mut self, ty: Type, span: Span) -> Checked<NodeId> {
        let types = &self.ast.types;
        let size_t = types.size_t();
        let size = match types.kind(ty) {
            Kind::Void | Kind::Function(_) => Some(1),
            _ => types.size(ty),
        };
        if let Some(size) = size {
            return Ok(self.int(size.into(), size_t, span));
        }
        let (element, length) = match types.array(ty) {
            Some((element, Length::Fixed(length))) => {
                (element, self.int(length.into(), size_t, span))
            }
            // The length of a type from a prototype has no local in this function.
            Some((element, Length::Variable(holder))) => {
                match self.function.locals.get(holder.index()) {
                    Some(local) if local.ty == size_t => (element, self.local(holder, span)),
                    _ => (
                        element,
                        self.unsupported("a length from a prototype", size_t, span),
                    ),
                }
            }
            _ => {
                return Err(Fault::new(
                    span,
                    "the size of an incomplete type is needed here",
                ));
            }
        };
        let element = self.size_of(element, span)?;
        self.binary(BinaryOp::Mul, length, element, span)
    }
}

fn mismatch(span: Span) -> Fault {
    Fault::new(
        span,
        "this value does not have the type that is needed here",
    )
}
