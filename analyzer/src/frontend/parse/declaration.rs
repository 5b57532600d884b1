//! Declarations, and the local variables that they introduce.

use super::Parser;
use super::declarator::{Declarator, Naming};
use super::scope::{Binding, Namespace};
use super::specifier::{Specifiers, Storage};
use crate::frontend::ast::{NodeId, NodeKind, Statement};
use crate::frontend::error::{Checked, Fault};
use crate::frontend::lex::{Symbol, Tok};
use crate::frontend::types::Type;
use crate::ir::Span;

impl Parser<'_> {
    /// external-declaration = ";" | "asm" "(" string ")" ";" | declaration
    pub(super) fn external_declaration(&mut self) -> Checked<()> {
        self.function.reset();
        while self.eat(Tok::Extension) {}
        if self.at(Tok::Asm) {
            return self.top_level_assembly();
        }
        let may_start = matches!(
            self.token.kind,
            Tok::Identifier | Tok::STAR | Tok::OpenParen | Tok::Semicolon | Tok::StaticAssert
        );
        if !may_start && !self.at_specifier() && !self.at_standard_attribute() {
            return Err(self.expected("a declaration"));
        }
        self.declaration()
    }

    /// declaration = static-assert | function-definition
    ///             | specifiers (init-declarator ("," init-declarator)*)? ";"
    pub(super) fn declaration(&mut self) -> Checked<()> {
        if self.at_static_assert() {
            return self.static_assert();
        }
        let outer_lengths = self.lengths.len();
        let specifiers = self.specifiers()?;
        let mut is_first = true;
        while (is_first && !self.at(Tok::Semicolon)) || (!is_first && self.eat(Tok::Comma)) {
            let declarator = self.declarator(&specifiers, Naming::Required)?;
            if let [_, _, ..] = self.lengths[outer_lengths..] {
                let lengths = self.lengths.split_off(outer_lengths);
                let lengths = NodeKind::Unsequenced(self.list(&lengths));
                let lengths = self.node(lengths, Type::VOID, declarator.span);
                self.lengths.push(lengths);
            }
            self.evaluate_lengths(outer_lengths);
            if is_first && self.at_function_body(&declarator) {
                return self.function_definition(&specifiers, declarator);
            }
            self.init_declarator(&specifiers, declarator)?;
            is_first = false;
        }
        self.evaluate_lengths(outer_lengths);
        self.expect(Tok::Semicolon).map(drop)
    }

    /// Evaluates the variable lengths that were read since there were `count`.
    pub(super) fn evaluate_lengths(&mut self, count: usize) {
        let lengths = self.lengths.drain(count..).map(Statement::Evaluate);
        self.function.flow.statements.extend(lengths);
    }

    pub(super) fn at_static_assert(&self) -> bool {
        self.at(Tok::StaticAssert)
            || self.at(Tok::Identifier) && self.spelling(self.token.symbol) == "static_assert"
    }

    /// static-assert = "_Static_assert" "(" constant ("," string)? ")" ";"
    pub(super) fn static_assert(&mut self) -> Checked<()> {
        let keyword = self.advance();
        self.expect(Tok::OpenParen)?;
        let holds = self.integer_constant()? != 0;
        let mut cause = String::from("this static assertion fails");
        if self.eat(Tok::Comma) {
            let message = self.quoted_name()?;
            cause = format!("{cause}: {}", self.spelling(message));
        }
        self.expect(Tok::CloseParen)?;
        if !holds {
            return Err(Fault::new(keyword.span, cause)
                .way_out("check that --data-model and -D are those that the file is meant for"));
        }
        self.expect(Tok::Semicolon).map(drop)
    }

    /// init-declarator = declarator ("=" initializer)?
    fn init_declarator(
        &mut self,
        specifiers: &Specifiers,
        mut declarator: Declarator,
    ) -> Checked<()> {
        let name = declarator.name.unwrap_or(Symbol::TEMPORARY);
        if specifiers.storage == Storage::Typedef {
            return self.typedef(name, &declarator);
        }
        let is_static = specifiers.storage != Storage::Automatic
            || self.scopes.at_file_scope()
            || self.ast.types.signature(declarator.ty).is_some();
        let mut value = None;
        if specifiers.inferred {
            self.expect(Tok::Assign)?;
            let given = self.initializing(is_static, Self::assignment)?;
            let given = self.value_of(given);
            declarator.ty = self.value_type(given).qualified(declarator.ty.qualifiers());
            value = Some(given);
        }
        if let Some(align) = declarator.attributes.aligned
            && self.ast.types.size(declarator.ty).is_some()
            && align > self.ast.types.preferred_align(declarator.ty)
        {
            declarator.ty = self.ast.types.aligned(declarator.ty, align);
        }
        if is_static {
            self.static_declaration(name, specifiers, &declarator, value)
        } else {
            self.local_declaration(name, &declarator, value)
        }
    }

    fn typedef(&mut self, name: Symbol, declarator: &Declarator) -> Checked<()> {
        let ty = self.declared_type(declarator);
        match self.scopes.lookup_here(Namespace::Ordinary, name) {
            Some(Binding::Type(old)) if self.ast.types.compatible(old, ty) => Ok(()),
            _ => self.bind_new(name, declarator.span, Binding::Type(ty)),
        }
    }

    /// Declares a name that the innermost scope must not have yet.
    pub(super) fn bind_new(&mut self, name: Symbol, span: Span, binding: Binding) -> Checked<()> {
        if self.scopes.lookup_here(Namespace::Ordinary, name).is_some() {
            return Err(self.misused(name, span, "is declared twice in one scope"));
        }
        self.scopes.bind(Namespace::Ordinary, name, binding);
        Ok(())
    }

    /// `value` is the initializer, if it has been read.
    fn local_declaration(
        &mut self,
        name: Symbol,
        declarator: &Declarator,
        value: Option<NodeId>,
    ) -> Checked<()> {
        let (mut ty, span) = (declarator.ty, declarator.span);
        let local = self.new_local(name, span, ty);
        self.bind_new(name, span, Binding::Local(local))?;
        self.function
            .pinned
            .extend(declarator.attributes.label.map(|_| local));
        if let Some(value) = value.filter(|_| self.spelling(name).starts_with("__")) {
            self.function.macro_argument = Some((local, value));
        }
        let declaration = if self.ast.types.is_variable_length(ty) {
            Statement::Allocate(local, self.size_of(ty, span)?)
        } else {
            let mut initializer = None;
            if value.is_some() || self.eat(Tok::Assign) {
                let read = self.initializing(false, |parser| parser.initializer(&mut ty, value));
                initializer = Some(read?);
                self.function.locals[local.index()].ty = ty;
            }
            if self.ast.types.size(ty).is_none() {
                return Err(self.misused(name, span, "has an incomplete type"));
            }
            Statement::Declare(local, initializer)
        };
        self.emit(declaration);
        match declarator.attributes.cleanup {
            Some(function) => self.add_cleanup(local, function),
            None => Ok(()),
        }
    }
}
