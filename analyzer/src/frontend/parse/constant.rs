//! The types of numbers, character constants and strings.

use smallvec::SmallVec;

use super::Parser;
use crate::frontend::arithmetic::Constant;
use crate::frontend::ast::{Definition, Entity, NodeId, NodeKind, StringId};
use crate::frontend::error::{Checked, Fault, quoted};
use crate::frontend::lex::literal::{self, Number};
use crate::frontend::lex::{Symbol, Tok};
use crate::frontend::types::{FloatKind, IntKind, Kind, Length, Type};
use crate::ir::{DataModel, Span};

impl Parser<'_> {
    pub(super) fn number(&mut self) -> Checked<NodeId> {
        let span = self.advance().span;
        let text = self.lexer.text(span);
        let node = literal::number(text).and_then(|number| self.typed_number(number, span));
        node.ok_or_else(|| Fault::new(span, format!("{} is not a number", quoted(text))))
    }

    fn typed_number(&mut self, number: Number<'_>, span: Span) -> Option<NodeId> {
        let (Number::Integer { suffix, .. } | Number::Float { suffix, .. }) = number;
        let mut suffix = SmallVec::<[u8; 8]>::from_slice(suffix.as_bytes());
        suffix.make_ascii_lowercase();
        let imaginary = suffix.iter().position(|letter| b"ij".contains(letter));
        let imaginary = imaginary.map(|position| suffix.remove(position));
        let real = match number {
            Number::Integer { value, decimal, .. } => {
                let kind = self.integer_kind(value.into(), decimal, &suffix)?;
                self.int(value.into(), Type::integer(kind), span)
            }
            Number::Float { .. } if let [b'd', size @ (b'f' | b'd' | b'l')] = suffix[..] => {
                let ty = self.decimal_type(match size {
                    b'f' => IntKind::UInt,
                    b'd' => IntKind::ULongLong,
                    _ => IntKind::UInt128,
                });
                return Some(self.unsupported("a decimal floating constant", ty, span));
            }
            Number::Float { value, single, .. } => {
                let kind = FloatKind::from_suffix(str::from_utf8(&suffix).ok()?)?;
                let is_single = matches!(kind, FloatKind::Float | FloatKind::Float32);
                let value = if is_single { single.into() } else { value };
                self.constant(Constant::Float(value), Type::float(kind), span)
            }
        };
        if imaginary.is_none() {
            return Some(real);
        }
        let (part, types) = (self.ty(real), &mut self.ast.types);
        let (complex, offset) = (types.add(Kind::Complex(part)), types.size(part)?);
        Some(self.object_of(complex, &[(offset, real)], span))
    }

    /// The first type that the suffix allows and that holds `value`.
    fn integer_kind(&self, value: i128, decimal: bool, suffix: &[u8]) -> Option<IntKind> {
        let length = suffix.strip_prefix(b"u").or(suffix.strip_suffix(b"u"));
        let least = match length.unwrap_or(suffix) {
            b"" => IntKind::Int,
            b"l" => IntKind::Long,
            b"ll" => IntKind::LongLong,
            _ => return None,
        };
        let data_model = self.ast.types.data_model;
        let widest = match data_model {
            DataModel::Ilp32 => IntKind::ULongLong,
            DataModel::Lp64 => IntKind::Int128,
        };
        let mut kinds = IntKind::ALL[least as usize..=widest as usize]
            .iter()
            .copied();
        let fitting = kinds.find(|kind| {
            let allowed = if kind.is_signed() {
                length.is_none()
            } else {
                length.is_some() || !decimal
            };
            allowed && kind.scalar(data_model).wrap(value) == value
        });
        Some(fitting.unwrap_or(IntKind::LongLong))
    }

    /// The type of a code unit under a literal's prefix.
    fn unit_type(&self, prefix: &str) -> Type {
        match prefix {
            "L" => self.ast.types.wchar_t(),
            "u" => Type::integer(IntKind::UShort),
            "U" => Type::UNSIGNED,
            _ => self.char_type(),
        }
    }

    fn unit_width(&self, unit: Type) -> usize {
        self.ast.types.size(unit).unwrap_or(1) as usize
    }

    pub(super) fn character(&mut self) -> Checked<NodeId> {
        let span = self.advance().span;
        let (prefix, body) = literal::split_quoted(self.lexer.text(span));
        let unit = self.unit_type(prefix);
        let width = self.unit_width(unit);
        let mut bytes = Vec::new();
        literal::encode(body, width, &mut bytes);
        let big_endian = |value: i128, &byte: &u8| value << 8 | i128::from(byte);
        let (value, ty) = match bytes[..] {
            [] => return Err(Fault::new(span, "this character constant is empty")),
            [byte] if self.dialect.unsigned_char => (byte.into(), Type::INT),
            [byte] => ((byte as i8).into(), Type::INT),
            _ if width == 1 => (bytes.iter().fold(0, big_endian), Type::INT),
            _ => (bytes.iter().rev().take(width).fold(0, big_endian), unit),
        };
        Ok(self.int(value, ty, span))
    }

    /// Adjacent strings are one, which is wide if any of them is.
    pub(super) fn string(&mut self) -> Checked<NodeId> {
        let start = self.token.span;
        let mut bodies = SmallVec::<[&str; 4]>::new();
        let mut unit = self.char_type();
        while self.at(Tok::String) {
            let piece = self.advance().span;
            let (prefix, body) = literal::split_quoted(self.lexer.text(piece));
            if !prefix.is_empty() {
                unit = self.unit_type(prefix);
            }
            bodies.push(body);
        }
        let span = self.span_from(start);
        let mut bytes = Vec::with_capacity((span.end - span.start) as usize);
        for body in bodies {
            literal::encode(body, self.unit_width(unit), &mut bytes);
        }
        Ok(self.string_object(bytes, unit, span))
    }

    /// The array that holds `bytes` and a terminating zero.
    pub(super) fn string_object(&mut self, mut bytes: Vec<u8>, unit: Type, span: Span) -> NodeId {
        let width = self.unit_width(unit);
        bytes.resize(bytes.len() + width, 0);
        let ty = self
            .ast
            .types
            .array_of(unit, Length::Fixed((bytes.len() / width) as u64));
        let definition = Definition::String(StringId::new(self.ast.strings.len()));
        self.ast.strings.push(bytes);
        let id = self.add_entity(Entity {
            definition,
            ..Entity::new(Symbol::STRING_LITERAL, span, ty)
        });
        self.node(NodeKind::Entity(id), ty, span)
    }
}
