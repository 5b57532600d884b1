//! Labels, and the statements that jump to them.

use super::Parser;
use crate::frontend::ast::{Label, LabelId, NodeId, Statement, Switch};
use crate::frontend::error::{Checked, Fault};
use crate::frontend::lex::{Symbol, Tok};
use crate::frontend::types::Type;
use crate::ir::Span;

/// What the names of a block's local labels meant before.
pub type ShadowedLabels = Vec<(Symbol, Option<(LabelId, Span)>)>;

impl Parser<'_> {
    pub(super) fn new_label(&mut self) -> LabelId {
        self.function.labels.push(Label::default());
        LabelId::new(self.function.labels.len() - 1)
    }

    pub(super) fn place(&mut self, id: LabelId) {
        let label = &mut self.function.labels[id.index()];
        (label.is_placed, label.cleanup) = (true, self.function.flow.cleanup);
        self.emit(Statement::Label(id));
    }

    fn is_placed(&self, id: LabelId) -> bool {
        self.function.labels[id.index()].is_placed
    }

    pub(super) fn goto(&mut self, label: LabelId) {
        self.emit(Statement::Goto(label, self.function.flow.cleanup));
    }

    fn add_origin(&mut self, label: LabelId, origin: Span) {
        let origins = &mut self.function.labels[label.index()].origins;
        let Span { start, end } = origins.unwrap_or(origin);
        *origins = Some(Span {
            start: start.min(origin.start),
            end: end.max(origin.end),
        });
    }

    pub(super) fn label_name(&mut self) -> Checked<LabelId> {
        let name = self.expect(Tok::Identifier)?;
        if self.function_name().is_none() {
            return Err(self.misused(name.symbol, name.span, "is a label outside a function"));
        }
        if let Some(&(label, _)) = self.function.flow.named_labels.get(&name.symbol) {
            return Ok(label);
        }
        let label = self.new_label();
        self.function
            .flow
            .named_labels
            .insert(name.symbol, (label, name.span));
        Ok(label)
    }

    /// label-address = "&&" name
    pub(super) fn label_address(&mut self, start: Span) -> Checked<NodeId> {
        let label = self.label_name()?;
        self.function.labels[label.index()].address_taken = true;
        self.add_origin(label, Span::default());
        let ty = self.void_pointer();
        Ok(self.int(label.address(), ty, self.span_from(start)))
    }

    /// local-labels = ("__label__" name ("," name)* ";")*
    pub(super) fn local_labels(&mut self) -> Checked<ShadowedLabels> {
        let mut shadowed = Vec::new();
        while self.eat(Tok::Label) {
            loop {
                let name = self.expect(Tok::Identifier)?.symbol;
                shadowed.push((name, self.function.flow.named_labels.remove(&name)));
                if !self.eat(Tok::Comma) {
                    break;
                }
            }
            self.expect(Tok::Semicolon)?;
        }
        Ok(shadowed)
    }

    pub(super) fn restore_labels(&mut self, shadowed: ShadowedLabels) -> Checked<()> {
        for (name, outer) in shadowed.into_iter().rev() {
            let labels = &mut self.function.flow.named_labels;
            let inner = labels.remove(&name);
            labels.extend(outer.map(|outer| (name, outer)));
            if let Some((_, span)) = inner.filter(|&(label, _)| !self.is_placed(label)) {
                return Err(self.missing_label(name, span));
            }
        }
        Ok(())
    }

    /// At the end of a function: each label that was named must stand somewhere.
    pub(super) fn check_labels(&self) -> Checked<()> {
        let named = self.function.flow.named_labels.iter();
        let missing = named.filter(|(_, (label, _))| !self.is_placed(*label));
        match missing.min_by_key(|(_, (_, span))| *span) {
            Some((&name, &(_, span))) => Err(self.missing_label(name, span)),
            None => Ok(()),
        }
    }

    fn missing_label(&self, name: Symbol, span: Span) -> Fault {
        self.misused(name, span, "is no label of this function")
    }

    /// label = (name | "case" constant ("..." constant)? | "default") ":"
    pub(super) fn labels(&mut self) -> Checked<()> {
        loop {
            let start = self.token;
            let label = match start.kind {
                Tok::Identifier if self.peek().kind == Tok::Colon => self.label_name()?,
                Tok::Case | Tok::Default => self.case_label()?,
                _ => return Ok(()),
            };
            if self.is_placed(label) {
                return Err(self.misused(start.symbol, start.span, "labels two statements"));
            }
            self.expect(Tok::Colon)?;
            if start.kind == Tok::Identifier {
                self.skip_attributes()?;
            }
            self.function.has_jumps = true;
            self.function.labels[label.index()].span = Some(start.span);
            self.place(label);
        }
    }

    fn case_label(&mut self) -> Checked<LabelId> {
        let keyword = self.advance();
        let Some(Switch { value, default, .. }) = self.function.flow.switch else {
            return Err(self.misused(keyword.symbol, keyword.span, "is outside a `switch`"));
        };
        if keyword.kind == Tok::Default {
            return Ok(default);
        }
        let scalar = self.require_integer(value)?;
        let low = scalar.wrap(self.integer_constant()?);
        let high = if self.eat(Tok::Ellipsis) {
            scalar.wrap(self.integer_constant()?)
        } else {
            low
        };
        let label = self.new_label();
        if let Some(switch) = self.function.flow.switch.as_mut().filter(|_| low <= high) {
            switch.cases.push((low, high, label));
        }
        Ok(label)
    }

    /// switch-statement = "switch" "(" expression ")" statement
    pub(super) fn switch_statement(&mut self) -> Checked<()> {
        let keyword = self.advance();
        let value = self.parenthesized(Self::expression)?;
        let value = self.promote(value)?;
        self.require_integer(value)?;
        let (default, end) = (self.new_label(), self.new_label());
        // The cases are known only after the body, so a goto keeps the place.
        let position = self.function.flow.statements.len();
        self.goto(default);
        let flow = &mut self.function.flow;
        let cases = Vec::new();
        let outer_switch = flow.switch.replace(Switch {
            value,
            cases,
            default,
        });
        let outer_break = flow.break_to.replace(end);
        let body = self.token.span;
        self.statement()?;
        if !self.is_placed(default) {
            self.place(default);
        }
        self.place(end);
        let flow = &mut self.function.flow;
        flow.break_to = outer_break;
        if let Some(mut switch) = std::mem::replace(&mut flow.switch, outer_switch) {
            switch.cases.sort_unstable();
            if switch.cases.windows(2).any(|pair| pair[0].1 >= pair[1].0) {
                return Err(Fault::new(keyword.span, "this `switch` has a case twice"));
            }
            for label in switch.cases.iter().map(|case| case.2).chain([default]) {
                self.add_origin(label, body);
            }
            self.function.flow.statements[position] = Statement::Switch(Box::new(switch));
        }
        Ok(())
    }

    /// goto-statement = "goto" (name | "*" expression)
    pub(super) fn goto_statement(&mut self) -> Checked<()> {
        let keyword = self.advance();
        if self.eat(Tok::STAR) {
            let target = self.expression()?;
            let number = self.convert(target, self.ast.types.size_t())?;
            self.emit(Statement::ComputedGoto(number));
        } else {
            let label = self.label_name()?;
            self.add_origin(label, keyword.span);
            self.goto(label);
        }
        Ok(())
    }

    pub(super) fn break_or_continue(&mut self) -> Checked<()> {
        let keyword = self.advance();
        let target = match keyword.kind {
            Tok::Break => self.function.flow.break_to,
            _ => self.function.flow.continue_to,
        };
        let outside = || self.misused(keyword.symbol, keyword.span, "is outside a loop");
        let target = target.ok_or_else(outside)?;
        self.goto(target);
        Ok(())
    }

    /// return-statement = "return" expression?
    pub(super) fn return_statement(&mut self) -> Checked<()> {
        self.advance();
        let function = self.function.flow.function;
        let result = function.map_or(Type::VOID, |(_, signature)| signature.result);
        let mut value = None;
        if !self.at(Tok::Semicolon) {
            let given = self.expression()?;
            value = Some(self.convert(given, result)?);
        }
        self.emit(Statement::Return(value, self.function.flow.cleanup));
        Ok(())
    }
}
