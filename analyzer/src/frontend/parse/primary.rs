//! The grammar of postfix and primary expressions.

use super::Parser;
use super::scope::{Binding, Namespace};
use crate::frontend::ast::{NodeId, NodeKind};
use crate::frontend::error::{Checked, Fault};
use crate::frontend::lex::{Tok, Token};
use crate::ir::Span;

impl Parser<'_> {
    /// postfix = primary suffix*
    pub(super) fn postfix(&mut self) -> Checked<NodeId> {
        let start = self.token.span;
        let primary = self.primary()?;
        self.suffixes(primary, start)
    }

    /// suffix = "[" expression "]" | arguments | ("." | "->") name | "++" | "--"
    pub(super) fn suffixes(&mut self, mut node: NodeId, start: Span) -> Checked<NodeId> {
        loop {
            let operator = self.token.kind;
            node = match operator {
                Tok::OpenBracket => {
                    self.advance();
                    let index = self.expression()?;
                    self.expect(Tok::CloseBracket)?;
                    self.subscript(node, index, self.span_from(start))?
                }
                Tok::OpenParen => {
                    let arguments = self.arguments()?;
                    self.call(node, &arguments, self.span_from(start))?
                }
                Tok::Dot | Tok::Arrow => {
                    self.advance();
                    let name = self.expect(Tok::Identifier)?;
                    let span = self.span_from(start);
                    let base = if operator == Tok::Arrow {
                        self.deref(node, span)?
                    } else {
                        node
                    };
                    self.member(base, name, span)?
                }
                Tok::Increment | Tok::Decrement => {
                    self.advance();
                    self.step_by_one(operator, node, true, self.span_from(start))?
                }
                _ => return Ok(node),
            };
            self.check_depth(node)?;
        }
    }

    /// primary = name | constant | string+ | "(" expression ")" | statement-expression | generic
    fn primary(&mut self) -> Checked<NodeId> {
        match self.token.kind {
            Tok::Identifier => self.name(),
            Tok::Number => self.number(),
            Tok::Character => self.character(),
            Tok::String => self.string(),
            Tok::Generic => self.generic(),
            Tok::OpenParen => {
                let start = self.advance().span;
                if self.at(Tok::OpenBrace) {
                    return self.statement_expression(start);
                }
                let inner = self.expression()?;
                self.expect(Tok::CloseParen)?;
                Ok(inner)
            }
            _ => Err(self.expected("an expression")),
        }
    }

    fn name(&mut self) -> Checked<NodeId> {
        let name = self.advance();
        let Token { symbol, span, .. } = name;
        let binding = self.scopes.lookup(Namespace::Ordinary, symbol);
        if self.at(Tok::OpenParen)
            && matches!(binding, None | Some(Binding::Entity(_)))
            && let Some(call) = self.builtin(name)?
        {
            return Ok(call);
        }
        match binding {
            Some(Binding::Local(id)) => Ok(self.local(id, span)),
            Some(Binding::Entity(id)) => Ok(self.node(NodeKind::Entity(id), self.ast[id].ty, span)),
            Some(Binding::Value(node)) => Ok(self.node(self.ast[node].kind, self.ty(node), span)),
            Some(Binding::Type(_)) => Err(self.misused(symbol, span, "is a type, not a value")),
            None => self.undeclared(name),
        }
    }

    fn undeclared(&mut self, Token { symbol, span, .. }: Token) -> Checked<NodeId> {
        match self.spelling(symbol) {
            "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__" => {
                let name = self.function_name().map_or("", |name| self.spelling(name));
                Ok(self.string_object(name.into(), self.char_type(), span))
            }
            spelling if self.at(Tok::OpenParen) || spelling.starts_with("__builtin_") => {
                Ok(self.implicit_function(symbol, span))
            }
            _ => Err(self
                .misused(symbol, span, "is not declared")
                .way_out("declare it, include its header, or define it with -D")),
        }
    }

    /// generic = "_Generic" "(" assignment ("," (type-name | "default") ":" assignment)+ ")"
    fn generic(&mut self) -> Checked<NodeId> {
        let start = self.advance().span;
        self.expect(Tok::OpenParen)?;
        let selector = self.unevaluated(Self::assignment)?;
        let selector = self.value_of(selector);
        let (mut chosen, mut default) = (None, None);
        while self.eat(Tok::Comma) {
            let ty = (!self.eat(Tok::Default))
                .then(|| self.type_name())
                .transpose()?;
            self.expect(Tok::Colon)?;
            let value = Some(self.assignment()?);
            match ty {
                Some(ty) if self.ast.types.compatible(ty, self.value_type(selector)) => {
                    chosen = value
                }
                Some(_) => {}
                None => default = value,
            }
        }
        self.expect(Tok::CloseParen)?;
        let missing = || Fault::new(start, "`_Generic` has no case for the type of its operand");
        chosen.or(default).ok_or_else(missing)
    }
}
