//! Calls, and the functions that a call declares.

use smallvec::SmallVec;

use super::Parser;
use crate::frontend::ast::{Entity, NodeId, NodeKind};
use crate::frontend::error::{Checked, Fault};
use crate::frontend::lex::{Symbol, Tok};
use crate::frontend::types::{IntKind, Kind, Signature, Type};
use crate::ir::Span;

pub type ArgumentList = SmallVec<[NodeId; 6]>;

impl Parser<'_> {
    /// arguments = "(" (assignment ("," assignment)*)? ")"
    pub(super) fn arguments(&mut self) -> Checked<ArgumentList> {
        self.parenthesized(|parser| {
            let mut arguments = ArgumentList::new();
            let mut has_more = !parser.at(Tok::CloseParen);
            while has_more {
                let argument = parser.assignment()?;
                arguments.push(parser.value_of(argument));
                has_more = parser.eat(Tok::Comma);
            }
            Ok(arguments)
        })
    }

    pub(super) fn call(
        &mut self,
        callee: NodeId,
        arguments: &[NodeId],
        span: Span,
    ) -> Checked<NodeId> {
        if let NodeKind::Entity(id) = self.ast[callee].kind {
            let name = self.spelling(self.ast[id].name);
            self.function.calls_setjmp |= name.contains("setjmp");
            let is_literal = |&node: &NodeId| {
                matches!(
                    self.ast[node].kind,
                    NodeKind::Constant(_) | NodeKind::Decay(_)
                )
            };
            if self.in_static_initializer
                && arguments.iter().all(is_literal)
                && let Some(signature) = self.library_signature(name)
            {
                return Ok(self.unsupported(
                    "a call that the compiler evaluates",
                    signature.result,
                    span,
                ));
            }
        }
        let callee = self.value_of(callee);
        let types = &self.ast.types;
        let signature = types
            .pointee(self.ty(callee))
            .and_then(|ty| types.signature(ty));
        let signature = signature.ok_or_else(|| Fault::new(span, "this calls no function"))?;
        let count = types.parameters(signature).len();
        let is_open = signature.variadic || !signature.prototyped;
        if arguments.len() < count || arguments.len() > count && !is_open {
            return Err(Fault::new(
                span,
                format!("this call needs {count} arguments"),
            ));
        }
        if types.size(signature.result).is_none() && !types.is_void(signature.result) {
            return Err(Fault::new(span, "this call returns an incomplete type"));
        }
        let converted = arguments.iter().enumerate().map(|(index, &argument)| {
            let parameter = self.ast.types.parameters(signature).get(index).copied();
            self.argument(argument, parameter)
        });
        let converted = converted.collect::<Checked<ArgumentList>>()?;
        let list = self.list(&converted);
        Ok(self.node(NodeKind::Call(callee, list), signature.result, span))
    }

    fn argument(&mut self, argument: NodeId, parameter: Option<Type>) -> Checked<NodeId> {
        let (types, span) = (&self.ast.types, self.span(argument));
        let ty = parameter.unwrap_or_else(|| types.promoted_argument(self.promoted_type(argument)));
        if types.size(ty).is_none() {
            return Err(Fault::new(span, "this argument has no value"));
        }
        let passed = types.passed_as(ty);
        if passed != ty && types.alike(ty, self.ty(argument)) {
            let address = self.take_address(argument, span);
            return self.deref_as(address, passed, span);
        }
        self.convert(argument, passed)
    }

    /// A call of `name`, which starts with `__builtin_`.
    pub(super) fn builtin_call(
        &mut self,
        name: &'static str,
        arguments: &[NodeId],
        span: Span,
    ) -> Checked<NodeId> {
        let name = self.lexer.names.intern(name);
        let callee = self.implicit_function(name, span);
        self.call(callee, arguments, span)
    }

    /// The function that an undeclared name stands for.
    pub(super) fn implicit_function(&mut self, name: Symbol, span: Span) -> NodeId {
        let spelling = self.spelling(name);
        let id = match spelling.strip_prefix("__builtin_") {
            None => {
                let known = self.library_signature(spelling);
                let signature = known.unwrap_or(Signature::unprototyped(Type::INT));
                let ty = self.ast.types.add(Kind::Function(signature));
                self.implied_entity(name, span, ty)
            }
            Some(plain) => {
                let plain_name = self.lexer.names.intern(plain);
                let declared = self
                    .scopes
                    .linked(plain_name)
                    .filter(|&id| self.ast[id].external);
                // An unknown result must not be cut short, in case it is a pointer.
                let signature = (self.library_signature(plain))
                    .or_else(|| self.signature_of(declared?))
                    .unwrap_or(Signature::unprototyped(Type::integer(IntKind::Long)));
                let ty = self.ast.types.add(Kind::Function(signature));
                self.add_entity(Entity {
                    label: Some(name),
                    external: true,
                    in_system_header: true,
                    is_builtin: true,
                    ..Entity::new(plain_name, span, ty)
                })
            }
        };
        self.node(NodeKind::Entity(id), self.ast[id].ty, span)
    }
}
