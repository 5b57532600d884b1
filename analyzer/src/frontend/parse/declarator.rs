//! Declarators, and the types that they derive from their specifiers.

use smallvec::SmallVec;

use super::Parser;
use super::attribute::Attributes;
use super::scope::{Binding, Namespace};
use super::specifier::{Specifiers, qualifier};
use crate::frontend::ast::{NodeId, NodeKind};
use crate::frontend::error::{Checked, Fault};
use crate::frontend::lex::{Symbol, Tok};
use crate::frontend::types::{Kind, Length, LocalId, Qualifiers, Signature, Type};
use crate::ir::Span;

const MAX_DIMENSIONS: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Naming {
    Required,
    Optional,
}

pub struct Declarator {
    pub name: Option<Symbol>,
    /// Of the name, or of where it would stand.
    pub span: Span,
    pub ty: Type,
    /// Those of the specifiers too.
    pub attributes: Attributes,
    /// Of the function that it declares, in case a body follows.
    pub parameters: Option<Parameters>,
}

#[derive(Default)]
pub struct Parameters {
    pub locals: SmallVec<[LocalId; 6]>,
    /// The assignments of the variable lengths in their types.
    pub lengths: Vec<NodeId>,
    /// The tags and enumerators that are declared among them.
    pub types: Vec<(Namespace, Symbol, Binding)>,
}

/// One step from the specifiers' type towards the declared one.
#[derive(Clone, Copy)]
enum Derivation {
    Pointer(Qualifiers),
    Array(Length),
    Function(Signature),
}

/// Nearest to the name first.
type Derivations = SmallVec<[Derivation; 4]>;

impl Parser<'_> {
    /// type-name = specifiers abstract-declarator
    pub(super) fn type_name(&mut self) -> Checked<Type> {
        if !self.at_specifier() {
            return Err(self.expected("a type"));
        }
        let specifiers = self.nested(Self::specifiers)?;
        let declarator = self.declarator(&specifiers, Naming::Optional)?;
        if let Some(name) = declarator.name {
            return Err(self.misused(name, declarator.span, "stands where only a type can"));
        }
        Ok(self.declared_type(&declarator))
    }

    /// The type that a typedef or type name stands for, on which `aligned` acts.
    pub(super) fn declared_type(&mut self, declarator: &Declarator) -> Type {
        if declarator.attributes.transparent_union {
            self.ast.types.make_transparent(declarator.ty);
        }
        match declarator.attributes.aligned {
            Some(align) => self.ast.types.aligned(declarator.ty, align),
            None => declarator.ty,
        }
    }

    /// declarator = derivations ("asm" "(" string ")")? attributes
    pub(super) fn declarator(
        &mut self,
        specifiers: &Specifiers,
        naming: Naming,
    ) -> Checked<Declarator> {
        let mut declarator = Declarator {
            name: None,
            span: self.token.span,
            ty: specifiers.ty,
            attributes: specifiers.attributes,
            parameters: None,
        };
        let mut derivations = Derivations::new();
        self.derivations(naming, &mut declarator, &mut derivations)?;
        self.attributes(&mut declarator.attributes)?;
        if self.eat(Tok::Asm) {
            declarator.attributes.label = Some(self.parenthesized(Self::quoted_name)?);
            self.attributes(&mut declarator.attributes)?;
        }
        if !derivations.is_empty() {
            declarator.attributes.mode = specifiers.attributes.mode;
        }
        // Where a function returns a pointer to a function, `noreturn` may be said of either.
        let functions = derivations
            .iter()
            .filter(|step| matches!(step, Derivation::Function(_)));
        declarator.attributes.no_return &= functions.count() < 2;
        declarator.ty = self.resized(declarator.ty, &declarator.attributes)?;
        for &derivation in derivations.iter().rev() {
            declarator.ty = self.derive(declarator.ty, derivation, declarator.span)?;
        }
        Ok(declarator)
    }

    fn derive(&mut self, ty: Type, derivation: Derivation, span: Span) -> Checked<Type> {
        let types = &mut self.ast.types;
        let cause = match derivation {
            Derivation::Pointer(qualifiers) => {
                return Ok(types.pointer_to(ty).qualified(qualifiers));
            }
            Derivation::Function(mut signature) => {
                if !matches!(types.kind(ty), Kind::Array(..) | Kind::Function(_)) {
                    signature.result = ty.unqualified();
                    return Ok(types.add(Kind::Function(signature)));
                }
                "a function cannot return an array or a function"
            }
            Derivation::Array(_) if types.dimensions(ty).count() >= MAX_DIMENSIONS => {
                let cause = format!("this array has more than {MAX_DIMENSIONS} dimensions");
                return Err(Fault::new(span, cause).way_out("use fewer"));
            }
            Derivation::Array(length) => {
                let array = types.array_of(ty, length);
                let is_sized = |ty| types.size(ty).is_some() || types.is_variable_length(ty);
                if !is_sized(ty) {
                    "this array's elements have an incomplete type"
                } else if length != Length::Unknown && !is_sized(array) {
                    "this array is too large"
                } else {
                    return Ok(array);
                }
            }
        };
        Err(Fault::new(span, cause))
    }

    /// derivations = ("*" qualifiers)* (name | "(" derivations ")")? ("[" length | "(" parameters)*
    fn derivations(
        &mut self,
        naming: Naming,
        declarator: &mut Declarator,
        out: &mut Derivations,
    ) -> Checked<()> {
        self.attributes(&mut declarator.attributes)?;
        let mut pointers = SmallVec::<[Qualifiers; 4]>::new();
        while self.eat(Tok::STAR) {
            pointers.push(self.qualifiers(&mut declarator.attributes)?);
        }
        if self.at(Tok::Identifier) {
            let name = self.advance();
            (declarator.name, declarator.span) = (Some(name.symbol), name.span);
        } else if self.eat(Tok::OpenParen) {
            self.attributes(&mut declarator.attributes)?;
            if naming == Naming::Optional && (self.at(Tok::CloseParen) || self.at_specifier()) {
                self.function_suffix(declarator, out)?;
            } else {
                self.nested(|parser| parser.derivations(naming, declarator, out))?;
                self.expect(Tok::CloseParen)?;
            }
        } else if naming == Naming::Required {
            return Err(self.expected("a name"));
        }
        loop {
            if self.eat(Tok::OpenParen) {
                self.function_suffix(declarator, out)?;
            } else if self.at_standard_attribute() {
                self.attributes(&mut declarator.attributes)?;
            } else if self.eat(Tok::OpenBracket) {
                out.push(Derivation::Array(self.array_length()?));
                self.expect(Tok::CloseBracket)?;
            } else {
                break;
            }
        }
        out.extend(pointers.into_iter().rev().map(Derivation::Pointer));
        Ok(())
    }

    fn qualifiers(&mut self, attributes: &mut Attributes) -> Checked<Qualifiers> {
        let mut qualifiers = Qualifiers::NONE;
        loop {
            self.attributes(attributes)?;
            let Some(next) = qualifier(self.token.kind) else {
                return Ok(qualifiers);
            };
            qualifiers = qualifiers.and(next);
            self.advance();
        }
    }

    /// length = qualifiers "static"? qualifiers ("*" | assignment)?
    fn array_length(&mut self) -> Checked<Length> {
        self.qualifiers(&mut Attributes::default())?;
        if self.eat(Tok::Static) {
            self.qualifiers(&mut Attributes::default())?;
        }
        let (size_t, span) = (self.ast.types.size_t(), self.token.span);
        if self.at(Tok::CloseBracket) {
            return Ok(Length::Unknown);
        }
        if self.at(Tok::STAR) && self.peek().kind == Tok::CloseBracket {
            self.advance();
            return Ok(Length::Variable(self.new_local(
                Symbol::TEMPORARY,
                span,
                size_t,
            )));
        }
        let length = self.assignment()?;
        self.require_integer(length)?;
        if let Some(length) = self.as_int(length) {
            let length = u64::try_from(length).map(Length::Fixed);
            return length.map_err(|_| Fault::new(span, "this array's length is negative"));
        }
        if self.scopes.at_file_scope() {
            return Err(Fault::new(span, "this array's length is not a constant"));
        }
        let holder = self.new_local(Symbol::TEMPORARY, span, size_t);
        let target = self.node(NodeKind::Local(holder), size_t, span);
        let assignment = self.assign(target, length, span)?;
        self.lengths.push(assignment);
        Ok(Length::Variable(holder))
    }

    /// parameters = (parameter-types | name ("," name)*)? ")"
    fn function_suffix(
        &mut self,
        declarator: &mut Declarator,
        out: &mut Derivations,
    ) -> Checked<()> {
        let mut parameters = Parameters::default();
        let outer_lengths = self.lengths.len();
        let mut signature = Signature::unprototyped(Type::VOID);
        self.scopes.enter();
        if self.at(Tok::Identifier) && !self.at_specifier() && !self.at_unknown_type() {
            while parameters.locals.is_empty() || self.eat(Tok::Comma) {
                let name = self.expect(Tok::Identifier)?;
                parameters
                    .locals
                    .push(self.new_local(name.symbol, name.span, Type::INT));
            }
        } else if !self.at(Tok::CloseParen) {
            signature = self.nested(|parser| parser.parameter_types(&mut parameters))?;
        }
        parameters.types = self.scopes.types_here();
        self.scopes.leave();
        self.expect(Tok::CloseParen)?;
        parameters.lengths = self.lengths.split_off(outer_lengths);
        if out.is_empty() {
            declarator.parameters = Some(parameters);
        }
        out.push(Derivation::Function(signature));
        Ok(())
    }

    /// parameter-types = "void" | "..." | specifiers declarator ("," parameter-types)?
    fn parameter_types(&mut self, parameters: &mut Parameters) -> Checked<Signature> {
        let mut types = SmallVec::<[Type; 8]>::new();
        while !self.eat(Tok::Ellipsis) {
            let start = self.token.span;
            let specifiers = self.specifiers()?;
            if self.token.span == start {
                return Err(self.expected("a parameter's type"));
            }
            let Declarator { name, span, ty, .. } =
                self.declarator(&specifiers, Naming::Optional)?;
            if !self.ast.types.is_void(ty) {
                let ty = self.parameter_type(ty);
                let local = self.new_local(name.unwrap_or(Symbol::TEMPORARY), span, ty);
                if let Some(name) = name {
                    self.scopes
                        .bind(Namespace::Ordinary, name, Binding::Local(local));
                }
                parameters.locals.push(local);
                types.push(ty.unqualified());
            } else if name.is_some() || !types.is_empty() || !self.at(Tok::CloseParen) {
                return Err(Fault::new(start, "a parameter cannot be `void`"));
            }
            if self.eat(Tok::Semicolon) {
                // These were forward declarations.
                types.clear();
                parameters.locals.clear();
            } else if !self.eat(Tok::Comma) {
                return Ok(self.ast.types.prototype(&types, false));
            }
        }
        Ok(self.ast.types.prototype(&types, true))
    }

    /// An array or a function is passed as a pointer.
    pub(super) fn parameter_type(&mut self, ty: Type) -> Type {
        let types = &mut self.ast.types;
        match types.kind(ty) {
            Kind::Array(element, _) => types.pointer_to(element.qualified(ty.inherited())),
            Kind::Function(_) => types.pointer_to(ty),
            _ => ty,
        }
    }
}
