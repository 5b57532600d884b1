//! Finds the definition that each declared name stands for, across units, by the rules of `ld`.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::{Ast, Definition, Entity, EntityId};
use super::error::{Checked, Fault, quoted};
use super::lex::{Names, Symbol};
use crate::ir::Span;

/// Longer chains of aliases are taken for cycles.
const MAX_ALIASES: usize = 100;

/// Which of two definitions of a name wins. Of two that are equal the first does, or the larger
/// if they are common.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Strength {
    /// A body that is only there to be inlined, and that the linker never sees.
    Inline,
    Weak,
    /// An `inline` body that is also the external definition. Which spelling means that depends on
    /// `-std`, which we may not be told, so a second definition is no error.
    EmittedInline,
    /// Tentative definitions merge, as under `-fcommon`.
    Common,
    Strong,
}

fn strength(entity: &Entity) -> Strength {
    match entity.definition {
        _ if entity.weak => Strength::Weak,
        _ if entity.inline && entity.emitted => Strength::EmittedInline,
        _ if entity.inline => Strength::Inline,
        Definition::Tentative => Strength::Common,
        _ => Strength::Strong,
    }
}

fn is_exported(entity: &Entity) -> bool {
    entity.external && entity.definition != Definition::None
}

/// What a declaration refers to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    Defined(EntityId),
    /// Something outside the program, by its name.
    Outside(Symbol),
}

pub struct Linker<'a> {
    ast: &'a Ast,
    definitions: FxHashMap<Symbol, EntityId>,
    /// For each external name, by its symbol, the declaration that is trusted most.
    declarations: Vec<Option<EntityId>>,
}

fn declarations(ast: &Ast) -> Vec<Option<EntityId>> {
    let trust = |entity: &Entity| {
        let signature = ast.types.signature(entity.ty);
        let is_prototype = !entity.implicit && signature.is_some_and(|s| s.prototyped);
        (entity.in_system_header, is_prototype, !entity.is_builtin)
    };
    let mut best: Vec<Option<EntityId>> = Vec::new();
    for (index, entity) in ast.entities.iter().enumerate() {
        let name = entity.outside_name().index();
        best.resize(best.len().max(name + 1), None);
        if entity.external && best[name].is_none_or(|known| trust(entity) > trust(&ast[known])) {
            best[name] = Some(EntityId::new(index));
        }
    }
    best
}

impl<'a> Linker<'a> {
    pub fn new(ast: &'a Ast, names: &Names<'_>) -> Checked<Self> {
        let mut definitions = FxHashMap::default();
        let rank = |entity| {
            let is_common = strength(entity) == Strength::Common;
            (
                strength(entity),
                ast.types.size(entity.ty).filter(|_| is_common),
            )
        };
        for (index, entity) in ast.entities.iter().enumerate() {
            if !is_exported(entity) {
                continue;
            }
            let mut known = match definitions.entry(entity.link_name()) {
                Entry::Occupied(known) => known,
                Entry::Vacant(free) => {
                    free.insert(EntityId::new(index));
                    continue;
                }
            };
            let first = &ast[*known.get()];
            if strength(first).min(strength(entity)) == Strength::Strong {
                let name = quoted(names.spelling(entity.name));
                return Err(Fault::new(entity.span, format!("{name} is defined twice"))
                    .earlier(first.span)
                    .way_out(
                        "pass the files of one program only, or make one definition `static`",
                    ));
            }
            if rank(entity) > rank(first) {
                known.insert(EntityId::new(index));
            }
        }
        Ok(Self {
            ast,
            definitions,
            declarations: declarations(ast),
        })
    }

    /// Of the declarations of an external name, a system header's, or else the first prototype.
    pub fn declaration(&self, name: Symbol) -> Option<&'a Entity> {
        Some(&self.ast[(*self.declarations.get(name.index())?)?])
    }

    /// The definitions that the program exports, in the order of the text.
    pub fn exported(&self) -> Vec<EntityId> {
        let mut exported: Vec<_> = self.definitions.values().copied().collect();
        exported.retain(|&id| strength(&self.ast[id]) > Strength::Inline);
        exported.sort_unstable();
        exported
    }

    pub fn definition(&self, name: Symbol) -> Option<EntityId> {
        self.definitions.get(&name).copied()
    }

    pub fn resolve(&self, id: EntityId) -> Target {
        let mut target = self.resolve_name(id);
        for _ in 0..MAX_ALIASES {
            let Target::Defined(found) = target else {
                return target;
            };
            target = match self.ast[found].definition {
                // An alias is an address, which stays if another unit overrides a weak name.
                Definition::Alias(other)
                    if self.ast[other].weak && is_exported(&self.ast[other]) =>
                {
                    Target::Defined(other)
                }
                Definition::Alias(other) | Definition::Reference(other) => self.resolve_name(other),
                _ => return target,
            };
        }
        Target::Outside(self.ast[id].name)
    }

    fn resolve_name(&self, id: EntityId) -> Target {
        let entity = &self.ast[id];
        let exported = entity.external.then(|| self.definition(entity.link_name()));
        let exported = exported.flatten().map(|found| (found, &self.ast[found]));
        match exported {
            Some((found, other)) if !other.inline => Target::Defined(found),
            Some((found, other)) if other.emitted && entity.label.is_none() => {
                Target::Defined(found)
            }
            _ if entity.definition != Definition::None => Target::Defined(id),
            // This is how a header's inline wrapper calls the library function of its own name.
            Some((_, wrapper)) if entity.label.is_some() || wrapper.in_system_header => {
                Target::Outside(wrapper.name)
            }
            Some((found, _)) => Target::Defined(found),
            None if self.ast.types.signature(entity.ty).is_some() => {
                Target::Outside(entity.outside_name())
            }
            None => Target::Outside(entity.link_name()),
        }
    }

    /// What the compiler may call in place of what `id` resolves to: the unit's own inline body
    /// where the external definition is another, or the program's own `x` for `__builtin_x`.
    pub fn alternative(&self, id: EntityId) -> Option<EntityId> {
        let entity = &self.ast[id];
        match self.resolve(id) {
            Target::Defined(found) => {
                let body = entity.inline_body?;
                let text = |id: EntityId| match self.ast[id].definition {
                    Definition::Function(body) => self.ast[body].inline_text,
                    _ => None,
                };
                (text(body) != text(found)).then_some(body)
            }
            Target::Outside(name) if entity.is_builtin => {
                self.definition(name).filter(|&own| !self.ast[own].inline)
            }
            Target::Outside(_) => None,
        }
    }
}

/// If the text `second` defines a name that `first` does too, they cannot be in one program. Then
/// nothing in `second` is linked, and the result is true.
pub fn drop_if_rival(ast: &mut Ast, first: Span, second: Span) -> bool {
    let defined = |unit: Span| {
        let entities = ast.entities[ast.entities_of(unit)].iter();
        let linked =
            entities.filter(|entity| is_exported(entity) && !entity.weak && !entity.inline);
        linked.map(Entity::link_name)
    };
    let taken: FxHashSet<_> = defined(first).collect();
    let is_rival = defined(second).any(|name| taken.contains(&name));
    if is_rival {
        let dropped = ast.entities_of(second);
        let is_kept = |&(_, id): &(u32, EntityId)| !dropped.contains(&id.index());
        ast.constructors.retain(is_kept);
        ast.destructors.retain(is_kept);
        for entity in &mut ast.entities[dropped] {
            (entity.external, entity.section) = (false, None);
        }
    }
    is_rival
}
