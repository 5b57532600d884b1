//! Inline assembly. A statement is read in the first of three ways that applies:
//!
//! 1. All its instructions are well-known [idioms], and it becomes the C that does the same.
//! 2. Its [template] reaches only what its operands do, and it may read and write all of that.
//! 3. It names a symbol, calls, or is otherwise beyond us, and rules out a proof.

mod idioms;
mod registers;
mod template;

use super::Parser;
use crate::frontend::ast::{Assembly, NodeId, Statement};
use crate::frontend::error::Checked;
use crate::frontend::lex::{Tok, literal};
use crate::frontend::types::Type;
use crate::ir::Caveat;
use template::Template;

/// An output or an input.
struct Operand<'a> {
    name: Option<&'a str>,
    constraint: String,
    node: NodeId,
    is_output: bool,
}

impl<'a> Parser<'a> {
    /// assembly = "asm" qualifier* "(" string (":" outputs (":" inputs (":" clobbers
    ///            (":" labels)?)?)?)? ")"
    pub(super) fn assembly(&mut self) -> Checked<()> {
        let start = self.advance().span;
        while self.eat(Tok::Volatile)
            || self.eat(Tok::Inline)
            || self.eat(Tok::Goto)
            || self.eat(Tok::Const)
        {}
        self.expect(Tok::OpenParen)?;
        let text = self.narrow_string()?;
        let is_basic = !self.at(Tok::Colon);
        let (mut operands, mut labels, mut clobbers_memory) = (Vec::new(), Vec::new(), is_basic);
        for section in 0..4 {
            if !self.eat(Tok::Colon) {
                break;
            }
            let mut has_more = !self.at(Tok::Colon) && !self.at(Tok::CloseParen);
            while has_more {
                match section {
                    0 | 1 => operands.push(self.assembly_operand(section == 0)?),
                    2 => clobbers_memory |= self.narrow_string()? == "memory",
                    _ => labels.push(self.label_name()?),
                }
                has_more = self.eat(Tok::Comma);
            }
        }
        self.expect(Tok::CloseParen)?;
        let span = self.span_from(start);
        let mut assembly = Assembly {
            span,
            is_empty: text.trim_ascii().is_empty()
                && operands.iter().all(|operand| !operand.is_output),
            labels,
            ..Assembly::default()
        };
        let template = Template::read(&text, is_basic);
        if let Some(obstacle) = template.obstacle() {
            let refusal = self.unsupported(obstacle, Type::VOID, span);
            self.emit(Statement::Evaluate(refusal));
        } else if !assembly.is_empty
            && assembly.labels.is_empty()
            && let Some(steps) =
                idioms::translate(self, &template, &operands, clobbers_memory, span)
        {
            steps
                .into_iter()
                .for_each(|step| self.emit(Statement::Evaluate(step)));
            return Ok(());
        }
        operands
            .iter()
            .for_each(|operand| self.pass_operand(operand, &mut assembly));
        for local in self.function.pinned.clone() {
            let variable = self.local(local, span);
            assembly.inputs.push(self.value_of(variable));
        }
        self.emit(Statement::Assembly(Box::new(assembly)));
        Ok(())
    }

    /// top-level-assembly = "asm" "(" string ")" ";"
    pub(super) fn top_level_assembly(&mut self) -> Checked<()> {
        let start = self.advance().span;
        let text = self.parenthesized(Self::narrow_string)?;
        let template = Template::read(&text, true);
        if !template.is_blank() {
            self.ast.caveats.push(Caveat {
                reason: "assembly outside a function".to_owned(),
                span: Some(self.span_from(start)),
                // What it merely defines has no body for the explorer, which stops there.
                doubts_executions: template::redirects(&text),
            });
        }
        self.expect(Tok::Semicolon).map(drop)
    }

    fn narrow_string(&mut self) -> Checked<String> {
        let mut bytes = Vec::new();
        loop {
            let piece = self.expect(Tok::String)?;
            let (_, body) = literal::split_quoted(self.lexer.text(piece.span));
            literal::encode(body, 1, &mut bytes);
            if !self.at(Tok::String) {
                return Ok(String::from_utf8_lossy(&bytes).into_owned());
            }
        }
    }

    /// operand = ("[" name "]")? string "(" expression ")"
    fn assembly_operand(&mut self, is_output: bool) -> Checked<Operand<'a>> {
        let mut name = None;
        if self.eat(Tok::OpenBracket) {
            name = Some(self.lexer.text(self.token.span));
            self.skip_balanced(Tok::OpenBracket, Tok::CloseBracket)?;
        }
        let constraint = self.narrow_string()?;
        let node = self.parenthesized(Self::expression)?;
        if is_output {
            self.require_lvalue(node)?;
        }
        Ok(Operand {
            name,
            constraint,
            node,
            is_output,
        })
    }

    /// Adds an operand to a statement whose instructions are not translated.
    fn pass_operand(&mut self, operand: &Operand<'_>, assembly: &mut Assembly) {
        let node = operand.node;
        let is_scalar = self.ast.types.scalar(self.ty(node)).is_some();
        if self.is_memory_operand(operand) || operand.is_output && !is_scalar {
            assembly
                .inputs
                .push(self.take_address(node, self.span(node)));
        } else if operand.is_output {
            assembly
                .outputs
                .push((node, operand.constraint.contains('+')));
        } else {
            assembly.inputs.push(self.value_of(node));
        }
    }

    /// Whether the operand is certain to be passed in memory.
    fn is_memory_operand(
        &self,
        Operand {
            constraint, node, ..
        }: &Operand<'_>,
    ) -> bool {
        let is_memory = constraint.chars().all(|letter| "moV=+&%,".contains(letter));
        is_memory && self.is_lvalue(*node) && self.bit_field(*node).is_none()
    }
}
