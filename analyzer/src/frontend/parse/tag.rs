//! Structs, unions and enumerations.

use super::Parser;
use super::attribute::Attributes;
use super::declarator::Naming;
use super::scope::{Binding, Namespace};
use super::specifier::Specifiers;
use crate::frontend::ast::{NodeId, NodeKind};
use crate::frontend::error::{Checked, Fault};
use crate::frontend::lex::{Tok, Token};
use crate::frontend::types::{IntKind, Length, Member, Packing, Type};

impl Parser<'_> {
    /// record-specifier = ("struct" | "union") attributes tag? ("{" member* "}" attributes)?
    ///
    /// Also returns whether it has no tag.
    pub(super) fn record_specifier(&mut self) -> Checked<(Type, bool)> {
        let keyword = self.advance();
        let mut attributes = Attributes::default();
        self.attributes(&mut attributes)?;
        let anonymous = !self.at(Tok::Identifier);
        let ty = self.tagged_type(keyword)?;
        if !self.eat(Tok::OpenBrace) {
            return Ok((ty, anonymous));
        }
        let mut members = Vec::new();
        while !self.at(Tok::CloseBrace) {
            self.member_declaration(&mut members)?;
        }
        // Under `-fpack-struct`, gcc ignores the pragma.
        let pragma = self.lexer.directives.pack.filter(|_| !self.dialect.packed);
        let pack = pragma.or(self.dialect.pack);
        self.advance();
        self.attributes(&mut attributes)?;
        let packing = Packing {
            packed: attributes.packed || self.dialect.packed,
            aligned: attributes.aligned,
            pack,
            pack_flag: self.dialect.pack,
        };
        let types = &mut self.ast.types;
        if types.size(ty).is_some() {
            return Err(Fault::new(keyword.span, "this type is defined twice"));
        }
        let defined = types.define_record(ty, &members, packing);
        defined.ok_or_else(|| Fault::new(keyword.span, "this type is too large"))?;
        if attributes.transparent_union {
            types.make_transparent(ty);
        }
        Ok((ty, anonymous))
    }

    /// Reads the tag, if there is one, and finds or declares its type.
    fn tagged_type(&mut self, keyword: Token) -> Checked<Type> {
        let tag = self.at(Tok::Identifier).then(|| self.advance());
        let defines = self.at(Tok::OpenBrace) || keyword.kind == Tok::Enum && self.at_enum_base();
        let known = match tag {
            None if !defines => return Err(self.expected("a tag or `{`")),
            None => None,
            Some(tag) if defines || self.at(Tok::Semicolon) => {
                self.scopes.lookup_here(Namespace::Tag, tag.symbol)
            }
            Some(tag) => self.scopes.lookup(Namespace::Tag, tag.symbol),
        };
        let is_union = (keyword.kind != Tok::Enum).then_some(keyword.kind == Tok::Union);
        if let (Some(tag), Some(Binding::Type(ty))) = (tag, known) {
            if self.ast.types.record(ty).map(|record| record.is_union) != is_union {
                return Err(self.misused(
                    tag.symbol,
                    tag.span,
                    "is the tag of another kind of type",
                ));
            }
            return Ok(ty);
        }
        let ty = match is_union {
            Some(is_union) => self.ast.types.new_record(is_union),
            None => self.ast.types.new_enum(),
        };
        if let Some(tag) = tag {
            self.scopes
                .bind(Namespace::Tag, tag.symbol, Binding::Type(ty));
        }
        Ok(ty)
    }

    /// member = specifiers (member-declarator ("," member-declarator)*)? ";" | static-assert
    fn member_declaration(&mut self, members: &mut Vec<Member>) -> Checked<()> {
        while self.eat(Tok::Extension) {}
        if self.eat(Tok::Semicolon) {
            return Ok(());
        }
        if self.at_static_assert() {
            return self.static_assert();
        }
        let start = self.token.span;
        let specifiers = self.specifiers()?;
        if self.token.span == start {
            return Err(self.expected("a member's type or `}`"));
        }
        if !self.at(Tok::Semicolon) {
            members.push(self.member_declarator(&specifiers)?);
            while self.eat(Tok::Comma) {
                members.push(self.member_declarator(&specifiers)?);
            }
        } else if specifiers.anonymous_record {
            members.push(Member {
                name: None,
                ty: specifiers.ty,
                width: None,
                aligned: specifiers.attributes.aligned,
                packed: false,
            });
        }
        if !self.at(Tok::CloseBrace) {
            self.expect(Tok::Semicolon)?;
        }
        Ok(())
    }

    /// member-declarator = declarator | declarator? ":" constant attributes
    fn member_declarator(&mut self, specifiers: &Specifiers) -> Checked<Member> {
        let naming = match self.token.kind {
            Tok::Colon => Naming::Optional,
            _ => Naming::Required,
        };
        let mut declarator = self.declarator(specifiers, naming)?;
        let (mut ty, span) = (declarator.ty, declarator.span);
        let mut width = None;
        if self.eat(Tok::Colon) {
            let types = &self.ast.types;
            let room = types
                .int_kind(ty)
                .map(|kind| kind.scalar(types.data_model).bits());
            let least = u32::from(declarator.name.is_some());
            let bits = u32::try_from(self.integer_constant()?).ok();
            width = bits.filter(|&bits| bits >= least && Some(bits) <= room);
            if width.is_none() {
                return Err(Fault::new(span, "no bit-field has this type and width"));
            }
            if let Some(width) =
                width.filter(|&width| width > 32 && Some(width) < room && !self.dialect.clang)
            {
                ty = self.ast.types.narrowed(ty, width);
            }
            self.attributes(&mut declarator.attributes)?;
        }
        if self.ast.types.is_variable_length(ty) {
            let refusal = NodeKind::Unsupported("a member of variable length");
            let refusal = self.node(refusal, Type::VOID, span);
            self.lengths.push(refusal);
            let element = self
                .ast
                .types
                .dimensions(ty)
                .last()
                .map_or(ty, |last| last.0);
            ty = self.ast.types.array_of(element, Length::Unknown);
        }
        let is_flexible = matches!(self.ast.types.array(ty), Some((_, Length::Unknown)));
        if !is_flexible && self.ast.types.size(ty).is_none() {
            return Err(Fault::new(span, "this member has an incomplete type"));
        }
        Ok(Member {
            name: declarator.name,
            ty,
            width,
            aligned: declarator.attributes.aligned,
            packed: declarator.attributes.packed,
        })
    }

    fn at_enum_base(&mut self) -> bool {
        self.at(Tok::Colon) && {
            let next = self.peek();
            self.is_specifier(next)
        }
    }

    /// enum-specifier = "enum" attributes tag? (":" specifiers)? ("{" enumerators "}" attributes)?
    pub(super) fn enum_specifier(&mut self) -> Checked<Type> {
        let keyword = self.advance();
        let mut attributes = Attributes::default();
        self.attributes(&mut attributes)?;
        let ty = self.tagged_type(keyword)?;
        let mut underlying = None;
        if self.at_enum_base() {
            self.advance();
            let base = self.specifiers()?.ty;
            underlying = self.ast.types.int_kind(base);
        }
        let mut enumerators = Vec::new();
        if self.eat(Tok::OpenBrace) {
            enumerators = self.enumerators()?;
            self.attributes(&mut attributes)?;
            let fitting = Type::integer(
                self.fitting_kind(&enumerators, attributes.packed || self.dialect.short_enums),
            );
            let fitting = self.resized(fitting, &attributes)?;
            underlying = underlying.or(self.ast.types.int_kind(fitting));
        }
        if let Some(underlying) = underlying {
            self.ast.types.define_enum(ty, underlying);
        }
        for enumerator in enumerators {
            if self.ty(enumerator) != Type::INT {
                self.ast.nodes[enumerator.index()].ty = ty;
            }
        }
        Ok(ty)
    }

    /// enumerators = enumerator ("," enumerator)* ","? "}"
    fn enumerators(&mut self) -> Checked<Vec<NodeId>> {
        let mut nodes = Vec::new();
        let mut value = 0;
        while nodes.is_empty() || self.eat(Tok::Comma) && !self.at(Tok::CloseBrace) {
            let name = self.expect(Tok::Identifier)?;
            self.skip_attributes()?;
            let mut ty = nodes.last().map_or(Type::INT, |&last| self.ty(last));
            if self.eat(Tok::Assign) {
                let given = self.conditional()?;
                (value, ty) = (self.integer_value(given)?, self.ty(given));
            }
            if i32::try_from(value).is_ok() {
                ty = Type::INT;
            } else if ty == Type::INT {
                ty = Type::integer(IntKind::LongLong);
            }
            let node = self.int(value, ty, name.span);
            self.bind_new(name.symbol, name.span, Binding::Value(node))?;
            nodes.push(node);
            value = value.wrapping_add(1);
        }
        self.expect(Tok::CloseBrace)?;
        Ok(nodes)
    }

    /// The least type that holds all the enumerators, unsigned if it can be.
    fn fitting_kind(&self, enumerators: &[NodeId], packed: bool) -> IntKind {
        let values = || enumerators.iter().filter_map(|&node| self.as_int(node));
        let signed = values().any(|value| value < 0);
        let types = &self.ast.types;
        let sizes: &[u64] = if packed { &[1, 2, 4, 8] } else { &[4, 8] };
        let mut kinds = sizes
            .iter()
            .filter_map(|&size| types.integer_of_size(size, signed));
        let fits = |kind: &IntKind| values().all(|v| kind.scalar(types.data_model).wrap(v) == v);
        kinds.find(fits).unwrap_or(IntKind::LongLong)
    }
}
