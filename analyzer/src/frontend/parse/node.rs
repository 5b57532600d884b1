//! Making expression nodes, and asking about them.

use super::{Parser, too_deep};
use crate::frontend::MAX_NESTING;
use crate::frontend::arithmetic::{Constant, wrapped};
use crate::frontend::ast::{Arguments, Definition, Node, NodeId, NodeKind, StringId};
use crate::frontend::error::{Checked, Fault};
use crate::frontend::lex::Symbol;
use crate::frontend::types::{LocalId, Type};
use crate::ir::{Scalar, Span};

impl Parser<'_> {
    pub(super) fn node(&mut self, kind: NodeKind, ty: Type, span: Span) -> NodeId {
        use NodeKind::*;
        let is_block = matches!(kind, Statements(..));
        let mut depth = if is_block { self.deepest } else { 0 };
        let mut has_effects = is_block
            || matches!(kind, Assign(..) | Update { .. } | Call(..) | Alloca(_))
            || matches!(kind, Atomic(..) | Fence(_) | Unreachable)
            || ty.is_atomic() && !self.settings.for_first_schedules;
        let mut uses_current = matches!(kind, Current);
        self.ast.for_each_operand(kind, |operand| {
            uses_current |= self.ast[operand].uses_current;
            depth = depth.max(self.ast[operand].depth);
            has_effects |= self.ast[operand].has_effects;
        });
        depth = depth.saturating_add(1);
        self.deepest = self.deepest.max(depth);
        self.ast.nodes.push(Node {
            kind,
            ty,
            span,
            depth,
            has_effects,
            uses_current: uses_current && !matches!(kind, Update { .. }),
        });
        NodeId::new(self.ast.nodes.len() - 1)
    }

    pub(super) fn list(&mut self, nodes: &[NodeId]) -> Arguments {
        let first = self.ast.arguments.len() as u32;
        self.ast.arguments.extend(nodes);
        Arguments {
            first,
            count: nodes.len() as u32,
        }
    }

    /// Some value of type `ty` that depends on `operands`, and may hold the addresses in them.
    pub(super) fn opaque(&mut self, operands: &[NodeId], ty: Type, span: Span) -> NodeId {
        let operands = self.list(operands);
        self.node(NodeKind::Opaque(operands), ty.unqualified(), span)
    }

    pub(super) fn check_depth(&self, node: NodeId) -> Checked<NodeId> {
        if self.ast[node].depth > MAX_NESTING {
            return Err(too_deep(self.span(node)));
        }
        Ok(node)
    }

    pub(super) fn ty(&self, node: NodeId) -> Type {
        self.ast[node].ty
    }

    pub(super) fn value_type(&self, node: NodeId) -> Type {
        self.ty(node).unqualified()
    }

    pub(super) fn span(&self, node: NodeId) -> Span {
        self.ast[node].span
    }

    pub(super) fn void_pointer(&mut self) -> Type {
        self.ast.types.pointer_to(Type::VOID)
    }

    pub(super) fn constant(&mut self, value: Constant, ty: Type, span: Span) -> NodeId {
        let value = match (value, self.ast.types.width(ty), self.ast.types.int_kind(ty)) {
            (Constant::Int(value), Some(width), Some(kind)) => {
                Constant::Int(wrapped(value, width, kind.is_signed()))
            }
            _ => value,
        };
        self.node(NodeKind::Constant(value), ty.unqualified(), span)
    }

    /// A constant of an integer or pointer type.
    pub(super) fn int(&mut self, value: i128, ty: Type, span: Span) -> NodeId {
        let value = self
            .ast
            .types
            .scalar(ty)
            .map_or(value, |scalar| scalar.wrap(value));
        self.constant(Constant::Int(value), ty, span)
    }

    pub(super) fn unsupported(&mut self, what: &'static str, ty: Type, span: Span) -> NodeId {
        self.node(NodeKind::Unsupported(what), ty.unqualified(), span)
    }

    pub(super) fn local(&mut self, id: LocalId, span: Span) -> NodeId {
        self.node(
            NodeKind::Local(id),
            self.function.locals[id.index()].ty,
            span,
        )
    }

    pub(super) fn as_constant(&self, node: NodeId) -> Option<Constant> {
        match self.ast[node].kind {
            NodeKind::Constant(value) => Some(value),
            _ => None,
        }
    }

    pub(super) fn as_int(&self, node: NodeId) -> Option<i128> {
        match self.as_constant(node)? {
            Constant::Int(value) => Some(value),
            Constant::Float(_) => None,
        }
    }

    pub(super) fn as_string(&self, node: NodeId) -> Option<StringId> {
        match self.ast[node].kind {
            NodeKind::Entity(id) => match self.ast[id].definition {
                Definition::String(string) => Some(string),
                _ => None,
            },
            _ => None,
        }
    }

    pub(super) fn require_integer(&self, node: NodeId) -> Checked<Scalar> {
        let types = &self.ast.types;
        let scalar = types
            .int_kind(self.ty(node))
            .map(|kind| kind.scalar(types.data_model));
        scalar.ok_or_else(|| Fault::new(self.span(node), "this must be an integer"))
    }

    pub(super) fn integer_value(&self, node: NodeId) -> Checked<i128> {
        self.require_integer(node)?;
        let value = self.as_int(node);
        value.ok_or_else(|| Fault::new(self.span(node), "this must be a constant"))
    }

    /// A node that can be used many times for the value that `value` has once `setup` has run.
    pub(super) fn bind(&mut self, value: NodeId, setup: &mut Vec<NodeId>) -> NodeId {
        let value = self.value_of(value);
        let (ty, span) = (self.value_type(value), self.span(value));
        if self.as_constant(value).is_some() {
            return value;
        }
        if self.ast.types.size(ty).is_none() {
            setup.push(value);
            return self.nothing(span);
        }
        let holder = self.new_local(Symbol::TEMPORARY, span, ty);
        let holder = self.local(holder, span);
        setup.push(self.node(NodeKind::Assign(holder, value), ty, span));
        holder
    }

    /// `result`, after the expressions of `setup`.
    pub(super) fn sequence(&mut self, setup: &[NodeId], result: NodeId, span: Span) -> NodeId {
        let ty = self.value_type(result);
        let steps = setup.iter().rev();
        steps.fold(result, |rest, &step| {
            self.node(NodeKind::Comma(step, rest), ty, span)
        })
    }

    /// Binds the arguments of a built-in function, if their order can matter. Its translation may
    /// then use them in any order.
    pub(super) fn bind_in_any_order(
        &mut self,
        arguments: &mut [NodeId],
        span: Span,
    ) -> Option<NodeId> {
        let is_fixed = |&node: &NodeId| match self.ast[node].kind {
            NodeKind::AddressOf(object) => matches!(
                self.ast[object].kind,
                NodeKind::Local(_) | NodeKind::Entity(_)
            ),
            kind => matches!(kind, NodeKind::Constant(_)),
        };
        let open: Vec<_> = (0..arguments.len())
            .filter(|&at| !is_fixed(&arguments[at]))
            .collect();
        let acts = |&at: &usize| {
            self.ast[arguments[at]].has_effects
                && !matches!(self.ast[arguments[at]].kind, NodeKind::AddressOf(_))
        };
        if open.len() < 2 || !open.iter().any(acts) || self.settings.for_first_schedules {
            return None;
        }
        let mut setup = Vec::new();
        for at in open {
            arguments[at] = self.bind(arguments[at], &mut setup);
        }
        let setup = self.list(&setup);
        Some(self.node(NodeKind::Unsequenced(setup), Type::VOID, span))
    }

    /// `(void) 0`
    pub(super) fn nothing(&mut self, span: Span) -> NodeId {
        let zero = self.int(0, Type::INT, span);
        self.node(NodeKind::Cast(zero), Type::VOID, span)
    }
}
