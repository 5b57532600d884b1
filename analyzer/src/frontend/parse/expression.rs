//! The grammar of expressions, from the comma down to the unary operators.

use super::Parser;
use crate::frontend::ast::{NodeId, NodeKind};
use crate::frontend::error::{Checked, Fault};
use crate::frontend::lex::Tok;
use crate::frontend::types::{Kind, Type};
use crate::ir::{BinaryOp, CompareOp, Span, UnaryOp};

/// How tightly a binary operator binds, from 1; 0 for any other token.
fn precedence(token: Tok) -> u8 {
    match token {
        Tok::OrOr => 1,
        Tok::AndAnd => 2,
        Tok::Binary(BinaryOp::Or) => 3,
        Tok::Binary(BinaryOp::Xor) => 4,
        Tok::Binary(BinaryOp::And) => 5,
        Tok::Compare(CompareOp::Eq | CompareOp::Ne) => 6,
        Tok::Compare(_) => 7,
        Tok::Binary(BinaryOp::Shl | BinaryOp::Shr) => 8,
        Tok::Binary(BinaryOp::Add | BinaryOp::Sub) => 9,
        Tok::Binary(_) => 10,
        _ => 0,
    }
}

/// What `sizeof` and `_Alignof` are asked about.
enum Operand {
    Type(Type),
    Expression(NodeId),
}

impl Parser<'_> {
    /// expression = assignment ("," assignment)*
    pub(super) fn expression(&mut self) -> Checked<NodeId> {
        let start = self.token.span;
        let mut left = self.assignment()?;
        while self.eat(Tok::Comma) {
            let right = self.assignment()?;
            let right = self.value_of(right);
            left = self.sequence(&[left], right, self.span_from(start));
            self.check_depth(left)?;
        }
        Ok(left)
    }

    /// assignment = conditional (assignment-operator assignment)?
    pub(super) fn assignment(&mut self) -> Checked<NodeId> {
        let start = self.token.span;
        let target = self.conditional()?;
        let operator = self.token.kind;
        if !matches!(operator, Tok::Assign | Tok::Compound(_)) {
            return Ok(target);
        }
        self.advance();
        let value = self.nested(Self::assignment)?;
        let span = self.span_from(start);
        let node = match operator {
            Tok::Compound(op) => self.update(op, target, value, false, span)?,
            _ => self.assign(target, value, span)?,
        };
        self.check_depth(node)
    }

    /// constant = conditional
    pub(super) fn integer_constant(&mut self) -> Checked<i128> {
        let node = self.conditional()?;
        self.integer_value(node)
    }

    /// conditional = binary ("?" expression? ":" conditional)?
    pub(super) fn conditional(&mut self) -> Checked<NodeId> {
        let start = self.token.span;
        let mut condition = self.binary_operators(1)?;
        if !self.eat(Tok::Question) {
            return self.check_depth(condition);
        }
        let mut setup = Vec::new();
        let then = if self.at(Tok::Colon) {
            if !self.in_static_initializer {
                condition = self.bind(condition, &mut setup);
            }
            condition
        } else {
            self.nested(Self::expression)?
        };
        self.expect(Tok::Colon)?;
        let otherwise = self.nested(Self::conditional)?;
        let span = self.span_from(start);
        let choice = self.choice(condition, then, otherwise, span)?;
        let node = self.sequence(&setup, choice, span);
        self.check_depth(node)
    }

    /// binary = unary (binary-operator unary)*, for the operators that bind at least so tightly
    fn binary_operators(&mut self, tightness: u8) -> Checked<NodeId> {
        let start = self.token.span;
        let mut left = self.unary()?;
        while precedence(self.token.kind) >= tightness {
            let operator = self.advance().kind;
            let right = self.binary_operators(precedence(operator) + 1)?;
            let span = self.span_from(start);
            left = match operator {
                Tok::Binary(op) => self.binary(op, left, right, span)?,
                Tok::Compare(op) => self.compare(op, left, right, span)?,
                _ => self.logical(operator == Tok::OrOr, left, right, span)?,
            };
            self.check_depth(left)?;
        }
        Ok(left)
    }

    /// unary = prefix-operator unary | sizeof | alignof | label-address | cast | postfix
    fn unary(&mut self) -> Checked<NodeId> {
        use BinaryOp::{Add, And, Mul, Sub};
        let kind = self.token.kind;
        self.nested(|parser| match kind {
            Tok::Binary(Add | Sub | Mul | And)
            | Tok::Bang
            | Tok::Tilde
            | Tok::Increment
            | Tok::Decrement
            | Tok::Extension
            | Tok::Real
            | Tok::Imag => parser.prefix_operator(),
            Tok::Sizeof => parser.sizeof(),
            Tok::Alignof | Tok::GnuAlignof => parser.alignof(),
            Tok::AndAnd => {
                let start = parser.advance().span;
                parser.label_address(start)
            }
            Tok::OpenParen if parser.at_parenthesized_type() => parser.cast_or_literal(),
            _ => parser.postfix(),
        })
    }

    fn at_parenthesized_type(&mut self) -> bool {
        self.at(Tok::OpenParen) && {
            let next = self.peek();
            self.is_specifier(next)
        }
    }

    fn prefix_operator(&mut self) -> Checked<NodeId> {
        let operator = self.advance();
        let operand = self.unary()?;
        let span = self.span_from(operator.span);
        match operator.kind {
            Tok::Binary(BinaryOp::Add) => self.unary_arithmetic(None, operand, span),
            Tok::Binary(BinaryOp::Sub) => {
                self.unary_arithmetic(Some(UnaryOp::Negate), operand, span)
            }
            Tok::Tilde => self.unary_arithmetic(Some(UnaryOp::Complement), operand, span),
            Tok::Bang => self.truth(CompareOp::Eq, operand, span),
            Tok::STAR => self.deref(operand, span),
            Tok::Binary(_) => self.address_of(operand, span),
            Tok::Increment | Tok::Decrement => {
                self.step_by_one(operator.kind, operand, false, span)
            }
            Tok::Real | Tok::Imag => self.complex_part(operator.kind == Tok::Imag, operand, span),
            _ => Ok(operand),
        }
    }

    pub(super) fn step_by_one(
        &mut self,
        operator: Tok,
        target: NodeId,
        yields_old: bool,
        span: Span,
    ) -> Checked<NodeId> {
        let op = if operator == Tok::Increment {
            BinaryOp::Add
        } else {
            BinaryOp::Sub
        };
        let one = self.int(1, Type::INT, span);
        self.update(op, target, one, yields_old, span)
    }

    fn complex_part(&mut self, imaginary: bool, operand: NodeId, span: Span) -> Checked<NodeId> {
        let ty = self.ty(operand);
        let index = self.int(imaginary.into(), Type::INT, span);
        match self.ast.types.kind(ty) {
            Kind::Complex(_) => self.subscript(operand, index, span),
            _ if imaginary => {
                let zero = self.int(0, Type::INT, span);
                let zero = self.convert(zero, ty)?;
                Ok(self.sequence(&[operand], zero, span))
            }
            _ => Ok(operand),
        }
    }

    /// cast = "(" type-name ")" unary | compound-literal suffix*
    fn cast_or_literal(&mut self) -> Checked<NodeId> {
        let (start, outer_lengths) = (self.token.span, self.lengths.len());
        let ty = self.parenthesized(Self::type_name)?;
        if self.at(Tok::OpenBrace) {
            // The lengths stay for the enclosing statement, so that the literal stays an lvalue.
            self.evaluate_lengths(outer_lengths);
            let literal = self.compound_literal(ty, start)?;
            return self.suffixes(literal, start);
        }
        let lengths = self.lengths.split_off(outer_lengths);
        let operand = self.unary()?;
        let span = self.span_from(start);
        let cast = self.cast(operand, ty, span)?;
        Ok(self.sequence(&lengths, cast, span))
    }

    /// operand = "(" type-name ")" | unary
    fn unevaluated_operand(&mut self) -> Checked<Operand> {
        if !self.at_parenthesized_type() {
            return self.unevaluated(Self::unary).map(Operand::Expression);
        }
        let start = self.token.span;
        let ty = self.parenthesized(Self::type_name)?;
        if !self.at(Tok::OpenBrace) {
            return Ok(Operand::Type(ty));
        }
        let literal = self.compound_literal(ty, start)?;
        self.suffixes(literal, start).map(Operand::Expression)
    }

    /// Reads an expression that need not be constant even in a static initializer.
    pub(super) fn unevaluated(
        &mut self,
        rule: fn(&mut Self) -> Checked<NodeId>,
    ) -> Checked<NodeId> {
        self.initializing(false, rule)
    }

    /// sizeof = "sizeof" operand
    fn sizeof(&mut self) -> Checked<NodeId> {
        let (start, outer_lengths) = (self.advance().span, self.lengths.len());
        let operand = self.unevaluated_operand()?;
        let span = self.span_from(start);
        let mut setup = self.lengths.split_off(outer_lengths);
        let ty = match operand {
            Operand::Type(ty) => ty,
            Operand::Expression(node) if self.bit_field(node).is_some() => {
                return Err(Fault::new(span, "a bit-field has no size in bytes"));
            }
            Operand::Expression(node) => {
                setup.push(node);
                self.ty(node)
            }
        };
        let size = self.size_of(ty, span)?;
        if !self.ast.types.is_variable_length(ty) {
            setup.clear();
        }
        Ok(self.sequence(&setup, size, span))
    }

    /// alignof = ("_Alignof" | "__alignof__") operand
    fn alignof(&mut self) -> Checked<NodeId> {
        let (keyword, outer_lengths) = (self.advance(), self.lengths.len());
        let operand = self.unevaluated_operand()?;
        self.lengths.truncate(outer_lengths);
        let types = &self.ast.types;
        let align = match operand {
            Operand::Type(ty) if keyword.kind == Tok::Alignof => types.align(ty),
            Operand::Type(ty) => types.preferred_align(ty),
            Operand::Expression(node) => match self.ast[node].kind {
                NodeKind::Member(_, field) => types.field(field).align,
                _ => types.preferred_align(self.ty(node)),
            },
        };
        Ok(self.int(align.into(), types.size_t(), self.span_from(keyword.span)))
    }
}
