//! Inline assembly: its operands are read, and its template is not.

use super::Parser;
use crate::frontend::ast::{Assembly, NodeId, Statement};
use crate::frontend::error::Checked;
use crate::frontend::lex::{Tok, literal};

impl Parser<'_> {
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
        let mut assembly = Assembly {
            is_empty: self.narrow_string()?.trim_ascii().is_empty(),
            ..Assembly::default()
        };
        for section in 0..4 {
            if !self.eat(Tok::Colon) {
                break;
            }
            let mut has_more = !self.at(Tok::Colon) && !self.at(Tok::CloseParen);
            while has_more {
                match section {
                    0 | 1 => self.assembly_operand(section == 0, &mut assembly)?,
                    2 => self.narrow_string().map(drop)?,
                    _ => assembly.labels.push(self.label_name()?),
                }
                has_more = self.eat(Tok::Comma);
            }
        }
        self.expect(Tok::CloseParen)?;
        assembly.span = self.span_from(start);
        self.emit(Statement::Assembly(Box::new(assembly)));
        Ok(())
    }

    fn narrow_string(&mut self) -> Checked<Vec<u8>> {
        let mut bytes = Vec::new();
        loop {
            let piece = self.expect(Tok::String)?;
            literal::encode(
                literal::split_quoted(self.lexer.text(piece.span)).1,
                1,
                &mut bytes,
            );
            if !self.at(Tok::String) {
                return Ok(bytes);
            }
        }
    }

    /// operand = ("[" name "]")? string "(" expression ")"
    fn assembly_operand(&mut self, is_output: bool, assembly: &mut Assembly) -> Checked<()> {
        if self.eat(Tok::OpenBracket) {
            self.skip_balanced(Tok::OpenBracket, Tok::CloseBracket)?;
        }
        let constraint = self.narrow_string()?;
        let operand = self.parenthesized(Self::expression)?;
        assembly.is_empty &= !is_output;
        if is_output {
            self.require_lvalue(operand)?;
        }
        if self.is_memory_operand(&constraint, operand) {
            assembly
                .inputs
                .push(self.take_address(operand, self.span(operand)));
        } else if is_output && self.ast.types.scalar(self.ty(operand)).is_some() {
            assembly.outputs.push((operand, constraint.contains(&b'+')));
        } else if is_output {
            assembly
                .inputs
                .push(self.take_address(operand, self.span(operand)));
        } else {
            assembly.inputs.push(self.value_of(operand));
        }
        Ok(())
    }

    /// Whether the operand is certain to be passed in memory.
    fn is_memory_operand(&self, constraint: &[u8], operand: NodeId) -> bool {
        let is_memory = constraint.iter().all(|letter| b"moV=+&%,".contains(letter));
        is_memory && self.is_lvalue(operand) && self.bit_field(operand).is_none()
    }
}
