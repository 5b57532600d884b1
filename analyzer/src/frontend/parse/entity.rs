//! Functions and static objects: their declarations, linkage and definitions within a unit.

use super::Parser;
use super::attribute::Attributes;
use super::declarator::Declarator;
use super::scope::{Binding, Namespace};
use super::specifier::{Specifiers, Storage};
use crate::frontend::ast::{Definition, Entity, EntityId, NodeId};
use crate::frontend::error::{Checked, quoted};
use crate::frontend::is_listed;
use crate::frontend::lex::{Symbol, Tok};
use crate::frontend::types::{Signature, Type};
use crate::ir::Span;

impl Parser<'_> {
    pub(super) fn add_entity(&mut self, entity: Entity) -> EntityId {
        self.ast.entities.push(entity);
        EntityId::new(self.ast.entities.len() - 1)
    }

    pub(super) fn entity_mut(&mut self, id: EntityId) -> &mut Entity {
        &mut self.ast.entities[id.index()]
    }

    /// Declares a function or a static object. `value` is the initializer, if it has been read.
    pub(super) fn static_declaration(
        &mut self,
        name: Symbol,
        specifiers: &Specifiers,
        declarator: &Declarator,
        value: Option<NodeId>,
    ) -> Checked<()> {
        let span = declarator.span;
        if self.ast.types.is_variable_length(declarator.ty) {
            return Err(self.misused(name, span, "is static, so its length must be a constant"));
        }
        let id = self.declare_entity(name, specifiers, declarator)?;
        let mut ty = self.ast[id].ty;
        if self.ast.types.signature(ty).is_some() {
            return Ok(());
        }
        if value.is_some() || self.eat(Tok::Assign) {
            let initializer =
                self.initializing(true, |parser| parser.initializer(&mut ty, value))?;
            self.entity_mut(id).ty = ty;
            self.define(id, Definition::Object(initializer), span)?;
        } else if specifiers.storage != Storage::Extern
            && self.ast[id].definition == Definition::None
        {
            self.define(id, Definition::Tentative, span)?;
        }
        Ok(())
    }

    pub(super) fn define(
        &mut self,
        id: EntityId,
        definition: Definition,
        span: Span,
    ) -> Checked<()> {
        let old = self.ast[id];
        if !matches!(old.definition, Definition::None | Definition::Tentative) && !old.inline {
            return Err(self
                .misused(old.name, span, "is defined twice")
                .earlier(old.span));
        }
        let entity = self.entity_mut(id);
        (entity.definition, entity.span) = (definition, span);
        Ok(())
    }

    pub(super) fn declare_entity(
        &mut self,
        name: Symbol,
        specifiers: &Specifiers,
        declarator: &Declarator,
    ) -> Checked<EntityId> {
        let (ty, span) = (declarator.ty, declarator.span);
        let is_static = specifiers.storage == Storage::Static;
        let id = if is_static && !self.scopes.at_file_scope() {
            self.add_entity(Entity::new(name, span, ty))
        } else {
            self.redeclare(name, span, ty)?
        };
        let in_system_header = self.lexer.directives.in_system_header(span.start);
        let entity = self.entity_mut(id);
        entity.in_system_header |= in_system_header;
        entity.external &= !is_static;
        entity.thread_local |= specifiers.thread_local;
        if specifiers.register && self.scopes.at_file_scope() {
            self.refuse_program(span, "a global variable in a register");
        }
        if self.scopes.at_file_scope() {
            self.note_inline(id, specifiers, &declarator.attributes);
        }
        self.apply_attributes(id, &declarator.attributes, span);
        match self.scopes.lookup_here(Namespace::Ordinary, name) {
            Some(Binding::Entity(known)) if known == id => {}
            _ => self.bind_new(name, span, Binding::Entity(id))?,
        }
        Ok(id)
    }

    /// The entity that has linkage as `name`, with what `ty` adds to its type.
    fn redeclare(&mut self, name: Symbol, span: Span, ty: Type) -> Checked<EntityId> {
        let Some(id) = self.scopes.linked(name) else {
            return Ok(self.add_linked(name, span, ty));
        };
        let old = self.ast[id];
        let types = &self.ast.types;
        let merged = if old.implicit {
            ty
        } else if types.compatible(old.ty, ty)
            || types.signature(ty).is_some() && types.alike(old.ty, ty)
        {
            types.composite(old.ty, ty)
        } else {
            return Err(self
                .misused(name, span, "is declared with another type")
                .earlier(old.span));
        };
        let was_function = types.signature(old.ty).is_some();
        if self.ast.types.signature(merged).is_some() != was_function {
            // Earlier calls keep the function that they implied.
            return Ok(self.add_linked(name, span, ty));
        }
        let entity = self.entity_mut(id);
        (entity.ty, entity.implicit) = (merged, false);
        Ok(id)
    }

    fn add_linked(&mut self, name: Symbol, span: Span, ty: Type) -> EntityId {
        let id = self.add_entity(Entity {
            external: true,
            ..Entity::new(name, span, ty)
        });
        self.scopes.set_linked(name, id);
        id
    }

    /// The entity that has linkage as `name`, declared as `ty` if the unit has none yet.
    pub(super) fn implied_entity(&mut self, name: Symbol, span: Span, ty: Type) -> EntityId {
        self.scopes.linked(name).unwrap_or_else(|| {
            let id = self.add_linked(name, span, ty);
            self.entity_mut(id).implicit = true;
            id
        })
    }

    fn apply_attributes(&mut self, id: EntityId, attributes: &Attributes, span: Span) {
        let entity = self.entity_mut(id);
        entity.weak |= attributes.weak;
        entity.no_return |= attributes.no_return;
        entity.always_inline |= attributes.always_inline;
        entity.section = attributes.section.or(entity.section);
        if let Some(label) = attributes.label {
            self.set_label(id, label, span);
        }
        if let Some(target) = attributes.alias {
            self.make_alias(id, target, attributes.weak_reference);
        }
        let name = self.spelling(self.ast[id].name);
        if attributes.returns_twice
            && !name.contains("setjmp")
            && !is_listed("vfork getcontext swapcontext", name)
        {
            self.refuse_program(span, format!("{}, which returns twice", quoted(name)));
        }
        let ast = &mut self.ast;
        ast.constructors
            .extend(attributes.constructor.map(|priority| (priority, id)));
        ast.destructors
            .extend(attributes.destructor.map(|priority| (priority, id)));
    }

    /// Notes whether a declaration makes the function's `inline` body its external definition. In
    /// C99 any but a plain `inline` does, and in GNU C89 only a plain `inline`.
    fn note_inline(&mut self, id: EntityId, specifiers: &Specifiers, attributes: &Attributes) {
        let is_plain_inline = specifiers.inline && specifiers.storage != Storage::Extern;
        let is_gnu = self.dialect.gnu_inline || attributes.gnu_inline;
        let entity = self.entity_mut(id);
        if is_gnu && !entity.gnu_inline {
            (entity.gnu_inline, entity.emitted) = (true, false);
        }
        entity.emitted |= is_plain_inline == entity.gnu_inline;
    }

    /// The signature of a function entity.
    pub(super) fn signature_of(&self, id: EntityId) -> Option<Signature> {
        self.ast.types.signature(self.ast[id].ty)
    }
}
