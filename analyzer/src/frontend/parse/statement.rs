//! Blocks, conditionals and loops, flattened to labels and jumps as they are read.

use super::Parser;
use super::scope::Namespace;
use crate::frontend::ast::{LabelId, NodeId, NodeKind, Statement, StatementsId};
use crate::frontend::error::{Checked, Fault};
use crate::frontend::lex::{Symbol, Tok};
use crate::frontend::types::Type;
use crate::ir::Span;

impl Parser<'_> {
    /// statement-expression = "(" block ")"
    pub(super) fn statement_expression(&mut self, start: Span) -> Checked<NodeId> {
        if self.function.flow.function.is_none() {
            return Err(Fault::new(
                start,
                "a statement expression must be in a function",
            ));
        }
        let outer = std::mem::take(&mut self.function.flow.statements);
        let outer_deepest = std::mem::take(&mut self.deepest);
        let value = self.initializing(false, |parser| parser.block(true))?;
        self.expect(Tok::CloseParen)?;
        let statements = std::mem::replace(&mut self.function.flow.statements, outer);
        let ty = value.map_or(Type::VOID, |value| self.value_type(value));
        let span = self.span_from(start);
        let node = match value {
            Some(value) if statements.is_empty() => self.rvalue(value, span),
            _ => {
                let id = StatementsId::new(self.ast.statements.len());
                self.ast.statements.push(statements);
                self.node(NodeKind::Statements(id, value), ty, span)
            }
        };
        self.deepest = self.deepest.max(outer_deepest);
        Ok(node)
    }

    fn block(&mut self, yields_value: bool) -> Checked<Option<NodeId>> {
        let (first_local, start) = (self.function.locals.len(), self.token.span);
        self.scopes.enter();
        let value = self.block_in_scope(yields_value)?;
        self.end_locals(first_local, start);
        self.scopes.leave();
        Ok(value)
    }

    /// block = "{" local-labels (label | declaration | statement)* "}"
    ///
    /// If it `yields_value`, an expression that ends it is returned instead of being emitted.
    pub(super) fn block_in_scope(&mut self, yields_value: bool) -> Checked<Option<NodeId>> {
        self.expect(Tok::OpenBrace)?;
        let outer_cleanup = self.function.flow.cleanup;
        let shadowed_labels = self.local_labels()?;
        let mut last = None;
        while !self.eat(Tok::CloseBrace) {
            if self.at(Tok::Semicolon) {
                self.advance();
                continue;
            }
            self.emit_expression(last.take());
            last = self.block_item()?;
        }
        let mut value = last
            .filter(|_| yields_value)
            .map(|last| self.value_of(last));
        if !yields_value {
            self.emit_expression(last);
        }
        if self.function.flow.cleanup != outer_cleanup {
            let mut setup = Vec::new();
            value = value.map(|value| self.bind(value, &mut setup));
            self.emit_expression(setup.pop());
            let end = self.new_label();
            self.goto(end);
            self.function.flow.cleanup = outer_cleanup;
            self.place(end);
        }
        self.restore_labels(shadowed_labels)?;
        Ok(value)
    }

    fn emit_expression(&mut self, expression: Option<NodeId>) {
        let statements = &mut self.function.flow.statements;
        statements.extend(expression.map(Statement::Evaluate));
    }

    /// Returns an expression statement instead of emitting it.
    fn block_item(&mut self) -> Checked<Option<NodeId>> {
        self.labels()?;
        while self.eat(Tok::Extension) {}
        if self.at(Tok::CloseBrace) {
            Ok(None)
        } else if self.at_declaration() {
            self.declaration().map(|()| None)
        } else {
            self.nested(Self::unlabeled_statement)
        }
    }

    fn at_declaration(&mut self) -> bool {
        let is_undeclared = self.at(Tok::Identifier)
            && self
                .scopes
                .lookup(Namespace::Ordinary, self.token.symbol)
                .is_none();
        self.at_specifier()
            || self.at_static_assert()
            || self.at_standard_attribute()
            || is_undeclared && self.at_unknown_type()
    }

    /// statement = label* unlabeled-statement
    ///
    /// Since C99 an `if`, a `switch`, a loop and each of their bodies are blocks, even without
    /// braces. That ends the lives of their compound literals.
    pub(super) fn statement(&mut self) -> Checked<()> {
        self.labels()?;
        self.skip_attributes()?;
        let (first_local, start) = (self.function.locals.len(), self.token.span);
        let expression = self.nested(Self::unlabeled_statement)?;
        self.emit_expression(expression);
        self.end_locals(first_local, start);
        Ok(())
    }

    fn unlabeled_statement(&mut self) -> Checked<Option<NodeId>> {
        if std::mem::take(&mut self.lexer.directives.parallel) {
            let refusal = NodeKind::Unsupported("an OpenMP or OpenACC pragma");
            let refusal = self.node(refusal, Type::VOID, self.token.span);
            self.emit(Statement::Evaluate(refusal));
        }
        let (first_local, start) = (self.function.locals.len(), self.token.span);
        match self.token.kind {
            Tok::OpenBrace => self.block(false).map(drop)?,
            Tok::If => self.if_statement()?,
            Tok::While => self.while_statement()?,
            Tok::Do => self.do_statement()?,
            Tok::For => self.for_statement()?,
            Tok::Switch => self.switch_statement()?,
            _ => return self.simple_statement(),
        }
        self.end_locals(first_local, start);
        Ok(None)
    }

    /// simple-statement = (jump | assembly | expression)? ";"
    fn simple_statement(&mut self) -> Checked<Option<NodeId>> {
        let mut expression = None;
        match self.token.kind {
            Tok::Semicolon => {}
            Tok::Goto => self.goto_statement()?,
            Tok::Break | Tok::Continue => self.break_or_continue()?,
            Tok::Return => self.return_statement()?,
            Tok::Asm => self.assembly()?,
            _ => expression = Some(self.expression()?),
        }
        self.expect(Tok::Semicolon)?;
        Ok(expression)
    }

    /// Reads a condition, and emits the branch on it.
    fn branch(&mut self, then: LabelId, otherwise: LabelId) -> Checked<()> {
        let condition = self.expression()?;
        let condition = self.condition(condition)?;
        self.emit(Statement::Branch {
            condition,
            then,
            otherwise,
        });
        Ok(())
    }

    /// if-statement = "if" "(" expression ")" statement ("else" statement)?
    ///
    /// A chain of `else if` is a loop, so that its length does not count as nesting.
    fn if_statement(&mut self) -> Checked<()> {
        let end = self.new_label();
        while self.eat(Tok::If) {
            let (then, otherwise) = (self.new_label(), self.new_label());
            self.parenthesized(|parser| parser.branch(then, otherwise))?;
            self.place(then);
            self.statement()?;
            self.goto(end);
            self.place(otherwise);
            if !self.eat(Tok::Else) {
                break;
            }
            if !self.at(Tok::If) {
                self.statement()?;
                break;
            }
        }
        self.place(end);
        Ok(())
    }

    fn loop_body(&mut self, break_to: LabelId, continue_to: LabelId) -> Checked<()> {
        let flow = &mut self.function.flow;
        let outer = (
            flow.break_to.replace(break_to),
            flow.continue_to.replace(continue_to),
        );
        self.statement()?;
        (self.function.flow.break_to, self.function.flow.continue_to) = outer;
        Ok(())
    }

    /// while-statement = "while" "(" expression ")" statement
    fn while_statement(&mut self) -> Checked<()> {
        self.advance();
        let [head, body, end] = [(); 3].map(|()| self.new_label());
        self.place(head);
        self.parenthesized(|parser| parser.branch(body, end))?;
        self.place(body);
        self.loop_body(end, head)?;
        self.goto(head);
        self.place(end);
        Ok(())
    }

    /// do-statement = "do" statement "while" "(" expression ")" ";"
    fn do_statement(&mut self) -> Checked<()> {
        self.advance();
        let [body, test, end] = [(); 3].map(|()| self.new_label());
        self.place(body);
        self.loop_body(end, test)?;
        self.place(test);
        self.expect(Tok::While)?;
        self.parenthesized(|parser| parser.branch(body, end))?;
        self.place(end);
        self.expect(Tok::Semicolon).map(drop)
    }

    /// for-statement = "for" "(" (declaration | expression? ";") expression? ";" expression? ")"
    ///                 statement
    fn for_statement(&mut self) -> Checked<()> {
        let (first_local, start) = (self.function.locals.len(), self.token.span);
        self.advance();
        let [head, body, next, end] = [(); 4].map(|()| self.new_label());
        let outer_cleanup = self.function.flow.cleanup;
        self.scopes.enter();
        self.expect(Tok::OpenParen)?;
        while self.eat(Tok::Extension) {}
        if self.at_declaration() {
            self.declaration()?;
        } else {
            let start = self.expression_before(Tok::Semicolon)?;
            self.emit_expression(start);
        }
        self.place(head);
        let exit = self.new_label();
        if !self.at(Tok::Semicolon) {
            self.branch(body, exit)?;
        }
        self.expect(Tok::Semicolon)?;
        let step = self.expression_before(Tok::CloseParen)?;
        self.place(body);
        self.loop_body(exit, next)?;
        self.place(next);
        self.emit_expression(step);
        self.goto(head);
        // The cleanups of the loop's own variables run between `exit` and `end`.
        self.place(exit);
        self.goto(end);
        self.function.flow.cleanup = outer_cleanup;
        self.place(end);
        self.end_locals(first_local, start);
        self.scopes.leave();
        Ok(())
    }

    fn expression_before(&mut self, end: Tok) -> Checked<Option<NodeId>> {
        let expression = (!self.at(end)).then(|| self.expression()).transpose()?;
        self.expect(end)?;
        Ok(expression)
    }

    /// The name of the function that is being read.
    pub(super) fn function_name(&self) -> Option<Symbol> {
        self.function.flow.function.map(|(name, _)| name)
    }
}
