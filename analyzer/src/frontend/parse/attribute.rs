//! GNU and C23 attributes. Those that change neither layout nor behaviour are skipped.

use super::Parser;
use super::scope::{Binding, Namespace};
use crate::frontend::ast::EntityId;
use crate::frontend::error::{Checked, Fault};
use crate::frontend::lex::{Symbol, Tok};
use crate::frontend::types::{FloatKind, Kind, Type};
use crate::ir::Span;

/// What `aligned` means without an argument.
const BIGGEST_ALIGNMENT: u32 = 16;
const MAX_ALIGNMENT: u32 = 1 << 28;
const DEFAULT_PRIORITY: u32 = 65535;

#[derive(Clone, Copy, Default)]
pub struct Attributes {
    pub aligned: Option<u32>,
    pub mode: Option<Symbol>,
    pub vector_size: Option<u32>,
    pub cleanup: Option<EntityId>,
    /// With its priority.
    pub constructor: Option<u32>,
    pub destructor: Option<u32>,
    pub alias: Option<Symbol>,
    /// The `asm` label.
    pub label: Option<Symbol>,
    pub packed: bool,
    pub weak: bool,
    pub weak_reference: bool,
    pub no_return: bool,
    pub transparent_union: bool,
}

fn without_underscores(name: &str) -> &str {
    let inner = name
        .strip_prefix("__")
        .and_then(|name| name.strip_suffix("__"));
    inner.unwrap_or(name)
}

impl Parser<'_> {
    pub(super) fn at_standard_attribute(&mut self) -> bool {
        self.at(Tok::OpenBracket) && self.peek().kind == Tok::OpenBracket
    }

    /// attributes = ("__attribute__" "((" attribute-list "))" | "[[" attribute-list "]]")*
    #[inline]
    pub(super) fn attributes(&mut self, found: &mut Attributes) -> Checked<()> {
        while self.at(Tok::Attribute) || self.at_standard_attribute() {
            self.attribute_list(found)?;
        }
        Ok(())
    }

    pub(super) fn skip_attributes(&mut self) -> Checked<()> {
        self.attributes(&mut Attributes::default())
    }

    fn attribute_list(&mut self, found: &mut Attributes) -> Checked<()> {
        let (open, close) = match self.eat(Tok::Attribute) {
            true => (Tok::OpenParen, Tok::CloseParen),
            false => (Tok::OpenBracket, Tok::CloseBracket),
        };
        self.expect(open)?;
        self.expect(open)?;
        loop {
            if self.token.symbol != Symbol::TEMPORARY {
                self.attribute(found)?;
            }
            if !self.eat(Tok::Comma) {
                break;
            }
        }
        self.expect(close)?;
        self.expect(close).map(drop)
    }

    /// attribute = (word "::")? word ("(" arguments ")")?
    fn attribute(&mut self, found: &mut Attributes) -> Checked<()> {
        let mut word = self.advance();
        if self.eat(Tok::Colon) {
            self.expect(Tok::Colon)?;
            word = self
                .expect(Tok::Identifier)
                .or_else(|_| self.expect(Tok::Const))?;
        }
        let name = without_underscores(self.spelling(word.symbol));
        match name {
            "packed" => found.packed = true,
            "weak" => found.weak = true,
            "weakref" => found.weak_reference = true,
            "noreturn" | "_Noreturn" => found.no_return = true,
            "transparent_union" => found.transparent_union = true,
            "constructor" => found.constructor = Some(DEFAULT_PRIORITY),
            "destructor" => found.destructor = Some(DEFAULT_PRIORITY),
            "ifunc" => self.unsupported_at_start(word.span, "the `ifunc` attribute"),
            "ms_struct" => self.unsupported_at_start(word.span, "the `ms_struct` attribute"),
            "scalar_storage_order" => {
                self.unsupported_at_start(word.span, "the `scalar_storage_order` attribute");
            }
            _ => {}
        }
        if self.eat(Tok::OpenParen) && !self.eat(Tok::CloseParen) {
            if self.attribute_argument(name, found)? {
                self.expect(Tok::CloseParen)?;
            } else {
                self.skip_balanced(Tok::OpenParen, Tok::CloseParen)?;
            }
        } else if name == "aligned" {
            found.aligned = found.aligned.max(Some(BIGGEST_ALIGNMENT));
        }
        Ok(())
    }

    /// False, with nothing read, if the argument does not matter.
    fn attribute_argument(&mut self, name: &str, found: &mut Attributes) -> Checked<bool> {
        let span = self.token.span;
        match name {
            "aligned" => found.aligned = found.aligned.max(self.alignment()?),
            "vector_size" => found.vector_size = self.alignment()?,
            "mode" => found.mode = Some(self.expect(Tok::Identifier)?.symbol),
            "constructor" => found.constructor = Some(self.integer_constant()? as u32),
            "destructor" => found.destructor = Some(self.integer_constant()? as u32),
            "alias" | "weakref" => found.alias = Some(self.quoted_name()?),
            "cleanup" => {
                let name = self.expect(Tok::Identifier)?.symbol;
                match self.scopes.lookup(Namespace::Ordinary, name) {
                    Some(Binding::Entity(function)) => found.cleanup = Some(function),
                    Some(Binding::Value(_)) => {
                        self.unsupported_at_start(span, "a nested function as a cleanup");
                    }
                    _ => return Err(self.misused(name, span, "is not a function")),
                }
            }
            "section" => {
                let section = self.quoted_name()?;
                let tables = [
                    ".init_array",
                    ".preinit_array",
                    ".fini_array",
                    ".ctors",
                    ".dtors",
                ];
                if tables
                    .iter()
                    .any(|table| self.spelling(section).starts_with(table))
                {
                    self.unsupported_at_start(span, "an entry in the loader's table of functions");
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn unsupported_at_start(&mut self, span: Span, what: &'static str) {
        self.ast.unsupported.push((span, what));
    }

    /// A constant power of two, or 0 for none.
    pub(super) fn alignment(&mut self) -> Checked<Option<u32>> {
        let span = self.token.span;
        match u32::try_from(self.integer_constant()?) {
            Ok(0) => Ok(None),
            Ok(align @ ..=MAX_ALIGNMENT) if align.is_power_of_two() => Ok(Some(align)),
            _ => Err(Fault::new(span, "this is not a power of two up to 2^28")),
        }
    }

    /// A linker's name in string literals. Headers put an empty prefix in front of it.
    pub(super) fn quoted_name(&mut self) -> Checked<Symbol> {
        let start = self.expect(Tok::String)?.span;
        while self.eat(Tok::String) {}
        let text = self.lexer.text(self.span_from(start));
        let name = text.trim_matches(|c: char| c == '"' || c.is_whitespace());
        Ok(self.lexer.names.intern(name))
    }

    /// `ty` as the `mode` and `vector_size` attributes change it.
    pub(super) fn resized(&mut self, ty: Type, attributes: &Attributes) -> Checked<Type> {
        let span = self.token.span;
        let mut resized = ty.unqualified();
        if let Some(mode) = attributes.mode {
            let changed = self.in_mode(resized, without_underscores(self.spelling(mode)));
            resized = changed.ok_or_else(|| self.misused(mode, span, "is no mode of this type"))?;
        }
        if let Some(size) = attributes.vector_size {
            let lane = self
                .ast
                .types
                .scalar(resized)
                .map(|lane| lane.size() as u32);
            let lane = lane.filter(|&lane| size.is_multiple_of(lane));
            let lane = lane.ok_or_else(|| Fault::new(span, "no vector has this type and size"))?;
            resized = self.ast.types.add(Kind::Vector(resized, size / lane));
        }
        Ok(resized.qualified(ty.qualifiers()))
    }

    fn in_mode(&mut self, ty: Type, mode: &str) -> Option<Type> {
        let types = &mut self.ast.types;
        let integer = |size| match types.kind(ty) {
            Kind::Int(kind) => types
                .integer_of_size(size, kind.is_signed())
                .map(Type::integer),
            _ => Some(ty).filter(|_| types.size(ty) == Some(size)),
        };
        let float = |letter: u8| match letter {
            b'H' => Some(Type::float(FloatKind::Float16)),
            b'S' => Some(Type::float(FloatKind::Float)),
            b'D' => Some(Type::DOUBLE),
            b'X' => Some(Type::float(FloatKind::LongDouble)),
            b'T' => Some(Type::float(FloatKind::Float128)),
            _ => None,
        };
        match mode.as_bytes() {
            b"QI" | b"byte" => integer(1),
            b"HI" => integer(2),
            b"SI" => integer(4),
            b"DI" => integer(8),
            b"TI" => integer(16),
            b"word" | b"pointer" | b"unwind_word" => integer(types.data_model.pointer().size()),
            &[letter, b'F'] => float(letter),
            &[letter, b'C'] => Some(types.add(Kind::Complex(float(letter)?))),
            [b'V', b'1'..=b'9', ..] => {
                let (lanes, lane) = mode[1..].split_at_checked(mode.len() - 3)?;
                let lanes = lanes.parse::<u8>().ok().filter(|n| n.is_power_of_two())?;
                let lane = self.in_mode(ty, lane)?;
                Some(self.ast.types.add(Kind::Vector(lane, lanes.into())))
            }
            _ => None,
        }
    }
}
