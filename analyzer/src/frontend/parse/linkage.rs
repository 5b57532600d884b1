//! The names under which the assembler and the linker know a unit's functions and objects.

use rustc_hash::FxHashMap;

use super::Parser;
use crate::frontend::ast::{Definition, Entity, EntityId};
use crate::frontend::lex::Symbol;
use crate::ir::Span;

/// Whether `label` is the C library's name for one version of the function `name`, as
/// `__isoc99_scanf` and `fopen64` are. The library table knows all versions by the plain name.
fn is_version_of(name: &str, label: &str) -> bool {
    let stem = |name: &str| {
        let prefixes = [
            "__isoc99_",
            "__isoc23_",
            "__xpg_",
            "__sysv_",
            "__posix_",
            "__",
        ];
        let plain = prefixes.iter().find_map(|prefix| name.strip_prefix(prefix));
        let plain = plain.unwrap_or(name);
        let suffixes = ["_time64", "_cancel"];
        let plain = suffixes
            .iter()
            .fold(plain, |name, end| name.trim_end_matches(end));
        plain.replace("64", "")
    };
    stem(name) == stem(label)
}

impl Parser<'_> {
    /// Gives the entity the assembler name `label`, by a declaration or pragma at `span`.
    pub(super) fn set_label(&mut self, id: EntityId, label: Symbol, span: Span) {
        let (name, spelled) = (self.spelling(self.ast[id].name), self.spelling(label));
        let is_version =
            self.lexer.directives.in_system_header(span.start) || is_version_of(name, spelled);
        let entity = self.entity_mut(id);
        // A redeclaration may repeat the label of a system header.
        entity.is_renamed = !is_version && (entity.is_renamed || entity.label != Some(label));
        entity.label = Some(label);
    }

    /// Makes `id` an alias of `target`, or a weak reference to it.
    pub(super) fn make_alias(&mut self, id: EntityId, target: Symbol, is_reference: bool) {
        let Entity { span, ty, .. } = self.ast[id];
        let target = self.implied_entity(target, span, ty);
        self.entity_mut(id).definition = match is_reference {
            true => Definition::Reference(target),
            false => Definition::Alias(target),
        };
        let target = self.entity_mut(target);
        target.weak |= is_reference && target.definition == Definition::None;
    }

    /// Applies what may stand before or after the declarations that it is about. The unit's
    /// entities start at `first`.
    pub(super) fn finish_linkage(&mut self, first: usize) {
        for (name, label, span) in std::mem::take(&mut self.lexer.directives.renamed) {
            let (name, label) = (
                self.lexer.names.intern(name),
                self.lexer.names.intern(label),
            );
            let id = self.scopes.linked(name);
            if let Some(id) = id.filter(|&id| self.ast[id].external && self.ast[id].label.is_none())
            {
                self.set_label(id, label, span);
            }
        }
        self.apply_weak_pragmas();
        self.bind_to_statics(first);
    }

    fn apply_weak_pragmas(&mut self) {
        for (name, target) in std::mem::take(&mut self.lexer.directives.weak) {
            let name = self.lexer.names.intern(name);
            let target = target.map(|target| self.lexer.names.intern(target));
            let aliased = target.and_then(|target| self.scopes.linked(target));
            if let Some(Entity { span, ty, .. }) = aliased.map(|id| self.ast[id]) {
                self.implied_entity(name, span, ty);
            }
            if let Some(id) = self.scopes.linked(name) {
                self.entity_mut(id).weak = true;
                if let Some(target) = target {
                    self.make_alias(id, target, false);
                }
            }
        }
    }

    /// The assembler looks a name up in its own file first. So with `static int a;`, the
    /// declaration `extern int b asm("a")` names that object.
    fn bind_to_statics(&mut self, first: usize) {
        let ids = || (first..self.ast.entities.len()).map(EntityId::new);
        let is_static = |&id: &EntityId| {
            let entity = &self.ast[id];
            !entity.external
                && entity.definition != Definition::None
                && (entity.label.is_some() || self.scopes.linked(entity.name) == Some(id))
        };
        let statics = ids()
            .filter(is_static)
            .map(|id| (self.ast[id].link_name(), id));
        let statics: FxHashMap<_, _> = statics.collect();
        for entity in &mut self.ast.entities[first..] {
            if entity.external
                && entity.definition == Definition::None
                && let Some(&own) = statics.get(&entity.link_name())
            {
                (entity.external, entity.definition) = (false, Definition::Alias(own));
            }
        }
    }
}
