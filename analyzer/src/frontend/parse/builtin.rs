//! The compiler's built-in functions that are not calls: queries, hints and variadic arguments.

use super::Parser;
use crate::frontend::ast::{Definition, EntityId, NodeId, NodeKind};
use crate::frontend::error::{Checked, Fault};
use crate::frontend::lex::{Tok, Token};
use crate::frontend::types::{IntKind, Kind, Type};
use crate::ir::{BinaryOp, Span, VARIADIC_CELL};

impl Parser<'_> {
    /// Reads the arguments that follow `name`, if it is a built-in function.
    pub(super) fn builtin(&mut self, name: Token) -> Checked<Option<NodeId>> {
        let spelling = self.spelling(name.symbol);
        let is_defined = |id: EntityId| self.ast[id].definition != Definition::None;
        let plain = match spelling.strip_prefix("__builtin_") {
            Some(plain) => plain,
            None if spelling == "alloca"
                && !self.scopes.linked(name.symbol).is_some_and(is_defined) =>
            {
                spelling
            }
            None => return self.atomic_builtin(spelling, name.span),
        };
        let start = name.span;
        let node = match plain {
            "offsetof" => self.parenthesized(Self::offsetof)?,
            "types_compatible_p" => self.parenthesized(Self::types_compatible)?,
            "va_arg" => self.parenthesized(|parser| parser.va_arg(start))?,
            "convertvector" => self.parenthesized(|parser| {
                let vector = parser.assignment()?;
                parser.expect(Tok::Comma)?;
                let ty = parser.type_name()?;
                parser.convert_vector(vector, ty, start)
            })?,
            "has_attribute" => {
                self.advance();
                self.skip_balanced(Tok::OpenParen, Tok::CloseParen)?;
                self.unsupported("`__builtin_has_attribute`", Type::INT, start)
            }
            "choose_expr" => self.parenthesized(Self::choose_expr)?,
            _ => {
                let arguments = self.arguments()?;
                let span = self.span_from(start);
                match self.builtin_function(plain, &arguments, span)? {
                    Some(node) => node,
                    None => {
                        let callee = self.implicit_function(name.symbol, start);
                        self.call(callee, &arguments, span)?
                    }
                }
            }
        };
        Ok(Some(node))
    }

    /// `None` if `name` is the library's function of that name.
    fn builtin_function(
        &mut self,
        name: &str,
        arguments: &[NodeId],
        span: Span,
    ) -> Checked<Option<NodeId>> {
        let size_t = self.ast.types.size_t();
        let node = match (name, arguments) {
            ("expect" | "expect_with_probability", &[value, ..]) => {
                let value = self.convert(value, Type::integer(IntKind::Long))?;
                self.hinted(value, &arguments[1..], span)
            }
            ("assume_aligned", &[pointer, ..]) => {
                let ty = self.void_pointer();
                let pointer = self.convert(pointer, ty)?;
                self.hinted(pointer, &arguments[1..], span)
            }
            ("speculation_safe_value" | "assoc_barrier" | "extract_return_addr", &[value, ..]) => {
                self.hinted(value, &arguments[1..], span)
            }
            ("prefetch" | "va_end" | "cpu_init", _) => {
                let nothing = self.nothing(span);
                self.hinted(nothing, arguments, span)
            }
            ("constant_p", &[value]) => {
                let is_constant =
                    self.as_constant(value).is_some() || self.literal_length(value).is_some();
                self.int(is_constant.into(), Type::INT, span)
            }
            ("classify_type", &[value]) => {
                self.int(self.type_class(self.ty(value)), Type::INT, span)
            }
            ("object_size" | "dynamic_object_size", &[_, kind]) => {
                let unknown = if self.integer_value(kind)? & 2 == 0 {
                    -1
                } else {
                    0
                };
                self.int(unknown, size_t, span)
            }
            ("strlen", &[text]) if let Some(length) = self.literal_length(text) => {
                self.int(length, size_t, span)
            }
            ("unreachable", []) => self.node(NodeKind::Unreachable, Type::VOID, span),
            ("alloca" | "alloca_with_align", &[size, ..]) => {
                let (size, ty) = (self.convert(size, size_t)?, self.void_pointer());
                self.node(NodeKind::Alloca(size), ty, span)
            }
            ("va_start", &[list, ..]) => self.va_start(list, span)?,
            ("va_copy", &[target, source]) => {
                let (target, source) = (self.va_cursor(target)?, self.va_cursor(source)?);
                self.assign(target, source, span)?
            }
            ("va_arg_pack" | "va_arg_pack_len", []) => {
                self.function.forwards_arguments = true;
                self.unsupported("`__builtin_va_arg_pack`", Type::INT, span)
            }
            ("apply" | "apply_args" | "return" | "eh_return" | "call_with_static_chain", _) => {
                let ty = self.void_pointer();
                self.unsupported("a call or return built at run time", ty, span)
            }
            _ if let Some(name) = name.strip_prefix("ia32_") => {
                return self.intrinsic(name, arguments, span);
            }
            _ => return self.math_builtin(name, arguments, span),
        };
        Ok(Some(node))
    }

    /// `value`, after the `hints` that come with it have been evaluated.
    pub(super) fn hinted(&mut self, value: NodeId, hints: &[NodeId], span: Span) -> NodeId {
        let hints = hints
            .iter()
            .copied()
            .filter(|&hint| self.as_constant(hint).is_none());
        let (hints, value): (Vec<_>, _) = (hints.collect(), self.rvalue(value, span));
        self.sequence(&hints, value, span)
    }

    fn literal_length(&self, text: NodeId) -> Option<i128> {
        let NodeKind::Decay(array) = self.ast[text].kind else {
            return None;
        };
        let length = self.ast[self.as_string(array)?]
            .iter()
            .position(|&byte| byte == 0)?;
        Some(length as i128)
    }

    /// gcc's numbering of the kinds of types.
    fn type_class(&self, ty: Type) -> i128 {
        match self.ast.types.kind(ty) {
            Kind::Void => 0,
            Kind::Int(_) => 1,
            Kind::Float(_) => 8,
            Kind::Complex(_) => 9,
            Kind::Record(_) => {
                12 + i128::from(self.ast.types.record(ty).is_some_and(|r| r.is_union))
            }
            Kind::Vector(..) => -1,
            Kind::Pointer(_) | Kind::Array(..) | Kind::Function(_) => 5,
        }
    }

    /// offsetof = type-name "," name suffix*
    fn offsetof(&mut self) -> Checked<NodeId> {
        let start = self.token.span;
        let ty = self.type_name()?;
        self.expect(Tok::Comma)?;
        let name = self.expect(Tok::Identifier)?;
        let null = self.int(0, Type::INT, start);
        let object = self.deref_as(null, ty, start)?;
        let first = self.member(object, name, name.span)?;
        let part = self.suffixes(first, name.span)?;
        let address = self.address_of(part, self.span_from(start))?;
        self.convert(address, self.ast.types.size_t())
    }

    /// types-compatible = type-name "," type-name
    fn types_compatible(&mut self) -> Checked<NodeId> {
        let (start, outer_lengths) = (self.token.span, self.lengths.len());
        let first = self.type_name()?;
        self.expect(Tok::Comma)?;
        let second = self.type_name()?;
        self.lengths.truncate(outer_lengths);
        let alike = self.ast.types.alike(first, second);
        Ok(self.int(alike.into(), Type::INT, self.span_from(start)))
    }

    /// choose-expr = constant "," assignment "," assignment
    fn choose_expr(&mut self) -> Checked<NodeId> {
        let holds = self.integer_constant()? != 0;
        self.expect(Tok::Comma)?;
        let then = self.assignment()?;
        self.expect(Tok::Comma)?;
        let otherwise = self.assignment()?;
        Ok(if holds { then } else { otherwise })
    }

    /// The pointer to the next argument's cell, with which a `va_list` starts.
    fn va_cursor(&mut self, list: NodeId) -> Checked<NodeId> {
        let list = self.value_of(list);
        let target = self.pointee(list)?;
        if self.ast.types.record(target).is_none() {
            return Ok(list);
        }
        let cursor = self.ast.types.pointer_to(Type::CHAR);
        self.deref_as(list, cursor, self.span(list))
    }

    fn va_start(&mut self, list: NodeId, span: Span) -> Checked<NodeId> {
        if !self
            .function
            .flow
            .function
            .is_some_and(|(_, signature)| signature.variadic)
        {
            return Err(Fault::new(
                span,
                "`va_start` is in a function without `...`",
            ));
        }
        let cursor = self.va_cursor(list)?;
        let first = self.node(NodeKind::VariadicArguments, self.value_type(cursor), span);
        self.assign(cursor, first, span)
    }

    /// va-arg = assignment "," (type-name | assignment "," assignment)
    ///
    /// The second form is CIL's, with the size of the value and where to put it.
    fn va_arg(&mut self, start: Span) -> Checked<NodeId> {
        let list = self.assignment()?;
        self.expect(Tok::Comma)?;
        if self.at_specifier() {
            let outer_lengths = self.lengths.len();
            let ty = self.type_name()?;
            self.evaluate_lengths(outer_lengths);
            return self.next_argument(list, ty, start.to(self.token.span));
        }
        self.assignment()?;
        self.expect(Tok::Comma)?;
        let mut pointer = self.assignment()?;
        while let NodeKind::Cast(inner) = self.ast[pointer].kind {
            pointer = inner;
        }
        let span = start.to(self.token.span);
        let target = self.deref(pointer, span)?;
        let value = self.next_argument(list, self.value_type(target), span)?;
        self.assign(target, value, span)
    }

    fn next_argument(&mut self, list: NodeId, ty: Type, span: Span) -> Checked<NodeId> {
        let cursor = self.va_cursor(list)?;
        let step = self.int(VARIADIC_CELL.into(), Type::INT, span);
        let mut place = self.update(BinaryOp::Add, cursor, step, true, span)?;
        if self.ast.types.is_aggregate(ty) {
            let pointer = self.void_pointer();
            place = self.deref_as(place, pointer, span)?;
        }
        let passed = self.ast.types.promoted_argument(ty);
        let value = self.deref_as(place, passed, span)?;
        self.cast(value, ty, span)
    }
}
