//! Declaration specifiers: the words in front of the declarators.

use super::Parser;
use super::attribute::Attributes;
use crate::frontend::error::{Checked, Fault};
use crate::frontend::lex::{Tok, Token};
use crate::frontend::types::{FloatKind, IntKind, Kind, Qualifiers, Type};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Storage {
    #[default]
    Automatic,
    Static,
    Extern,
    Typedef,
}

#[derive(Default)]
pub struct Specifiers {
    pub ty: Type,
    pub storage: Storage,
    pub thread_local: bool,
    pub inline: bool,
    /// `register` or `auto`.
    pub register: bool,
    /// `__auto_type`: `ty` has only the qualifiers.
    pub inferred: bool,
    /// The type is a struct or union without a tag, defined here.
    pub anonymous_record: bool,
    pub attributes: Attributes,
}

/// The type specifiers read so far.
#[derive(Default)]
struct Words {
    base: Option<Type>,
    signed: Option<bool>,
    short: bool,
    longs: u8,
    complex: bool,
    conflict: bool,
}

impl Words {
    fn set_base(&mut self, ty: Type) {
        self.conflict |= self.base.replace(ty).is_some();
    }

    fn names_real_type(&self) -> bool {
        self.base.is_some() || self.signed.is_some() || self.short || self.longs > 0
    }

    /// False if `word` is no keyword of a basic type.
    fn add(&mut self, word: Tok) -> bool {
        match word {
            Tok::Void => self.set_base(Type::VOID),
            Tok::Bool => self.set_base(Type::BOOL),
            Tok::Char => self.set_base(Type::CHAR),
            Tok::Int => self.set_base(Type::INT),
            Tok::Int128 => self.set_base(Type::integer(IntKind::Int128)),
            Tok::Float => self.set_base(Type::float(FloatKind::Float)),
            Tok::Double => self.set_base(Type::DOUBLE),
            Tok::Short => self.conflict |= std::mem::replace(&mut self.short, true),
            Tok::Long => self.longs = self.longs.saturating_add(1),
            Tok::Signed | Tok::Unsigned => {
                self.conflict |= self.signed.replace(word == Tok::Signed).is_some();
            }
            Tok::Complex => self.complex = true,
            _ => return false,
        }
        true
    }

    /// The type, without `_Complex`. No word at all means `int`.
    fn real_type(&self) -> Option<Type> {
        const INT128: Type = Type::integer(IntKind::Int128);
        let base = self.base.unwrap_or(Type::INT);
        let kind = match (base, self.short, self.longs, self.signed) {
            _ if self.conflict => return None,
            _ if self.complex && !self.names_real_type() => return Some(Type::DOUBLE),
            (_, false, 0, None) => return Some(base),
            (Type::DOUBLE, false, 1, None) => return Some(Type::float(FloatKind::LongDouble)),
            (Type::CHAR, false, 0, _) => IntKind::SChar,
            (Type::INT, true, 0, _) => IntKind::Short,
            (Type::INT, false, 0, _) => IntKind::Int,
            (Type::INT, false, 1, _) => IntKind::Long,
            (Type::INT, false, 2, _) => IntKind::LongLong,
            (INT128, false, 0, _) => IntKind::Int128,
            _ => return None,
        };
        Some(Type::integer(match self.signed {
            Some(false) => kind.unsigned(),
            _ => kind,
        }))
    }
}

pub fn qualifier(word: Tok) -> Option<Qualifiers> {
    match word {
        Tok::Const => Some(Qualifiers::CONST),
        Tok::Volatile => Some(Qualifiers::VOLATILE),
        Tok::Atomic => Some(Qualifiers::ATOMIC),
        Tok::Restrict => Some(Qualifiers::NONE),
        _ => None,
    }
}

impl Parser<'_> {
    pub(super) fn is_specifier(&self, token: Token) -> bool {
        match token.kind {
            Tok::Identifier => self.scopes.typedef(token.symbol).is_some(),
            kind => kind.is_specifier(),
        }
    }

    pub(super) fn at_specifier(&self) -> bool {
        self.is_specifier(self.token)
    }

    /// specifiers = (storage-class | qualifier | type-specifier | alignas | attributes)*
    pub(super) fn specifiers(&mut self) -> Checked<Specifiers> {
        let start = self.token.span;
        let mut found = Specifiers::default();
        let mut words = Words::default();
        let mut qualifiers = Qualifiers::NONE;
        loop {
            let kind = self.token.kind;
            match kind {
                Tok::Identifier => match self.typedef_name(&words)? {
                    Some(ty) => words.set_base(ty),
                    None => break,
                },
                Tok::Static => found.storage = Storage::Static,
                Tok::Extern => found.storage = Storage::Extern,
                Tok::Typedef => found.storage = Storage::Typedef,
                Tok::Auto => found.register = true,
                Tok::Extension => {}
                Tok::ThreadLocal => found.thread_local = true,
                Tok::Inline => found.inline = true,
                Tok::Noreturn => found.attributes.no_return = true,
                Tok::AutoType => found.inferred = true,
                _ if words.add(kind) => {}
                _ if self.long_specifier(&mut found, &mut words)? => continue,
                _ => match qualifier(kind) {
                    Some(qualifier) => qualifiers = qualifiers.and(qualifier),
                    None => break,
                },
            }
            self.advance();
        }
        let real = words.real_type();
        let real = real.filter(|&ty| !words.complex || self.ast.types.common(ty, ty).is_some());
        found.ty = real.ok_or_else(|| Fault::new(start, "these type specifiers conflict"))?;
        if found.ty == Type::CHAR {
            found.ty = self.char_type();
        }
        if words.complex {
            found.ty = self.ast.types.add(Kind::Complex(found.ty));
        }
        found.ty = found.ty.qualified(qualifiers);
        Ok(found)
    }

    /// The type that the current identifier names, unless it is the name being declared.
    fn typedef_name(&mut self, words: &Words) -> Checked<Option<Type>> {
        let Token { symbol, span, .. } = self.token;
        if words.names_real_type() || words.complex && !self.scopes.is_predeclared(symbol) {
            return Ok(None);
        }
        let ty = self.scopes.typedef(symbol);
        if ty.is_none() && !words.complex && self.at_unknown_type() {
            return Err(self
                .misused(symbol, span, "is not a known type")
                .way_out("include the header that declares it"));
        }
        Ok(ty)
    }

    /// Whether an identifier is followed by what could only follow a type.
    pub(super) fn at_unknown_type(&mut self) -> bool {
        matches!(self.peek().kind, Tok::Identifier | Tok::STAR)
    }

    /// Reads a specifier of several tokens, if one stands here.
    fn long_specifier(&mut self, found: &mut Specifiers, words: &mut Words) -> Checked<bool> {
        let kind = self.token.kind;
        match kind {
            Tok::Struct | Tok::Union => {
                let (ty, anonymous) = self.nested(Self::record_specifier)?;
                found.anonymous_record = anonymous;
                words.set_base(ty);
            }
            Tok::Enum => words.set_base(self.nested(Self::enum_specifier)?),
            Tok::Typeof | Tok::TypeofUnqual => {
                self.advance();
                let ty = self.parenthesized(Self::typeof_operand)?;
                words.set_base(if kind == Tok::Typeof {
                    ty
                } else {
                    ty.unqualified()
                });
            }
            Tok::Atomic if self.peek().kind == Tok::OpenParen => {
                self.advance();
                let ty = self.parenthesized(Self::type_name)?;
                words.set_base(ty.qualified(Qualifiers::ATOMIC));
            }
            Tok::Alignas => {
                self.advance();
                let align = self.parenthesized(Self::alignas_operand)?;
                found.attributes.aligned = found.attributes.aligned.max(align);
            }
            _ if kind == Tok::Attribute || self.at_standard_attribute() => {
                self.attributes(&mut found.attributes)?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn typeof_operand(&mut self) -> Checked<Type> {
        if self.at_specifier() {
            return self.type_name();
        }
        let operand = self.expression()?;
        let ty = self.ty(operand);
        let types = &self.ast.types;
        let is_variable = types.is_variable_length(types.pointee(ty).unwrap_or(ty));
        if is_variable && self.ast[operand].has_effects {
            self.lengths.push(operand);
        }
        Ok(ty)
    }

    fn alignas_operand(&mut self) -> Checked<Option<u32>> {
        if !self.at_specifier() {
            return self.alignment();
        }
        let ty = self.type_name()?;
        Ok(Some(self.ast.types.align(ty)))
    }
}
