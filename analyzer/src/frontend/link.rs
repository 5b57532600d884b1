//! Finds the definition that each declared name stands for, across units.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::ast::{Ast, Definition, Entity, EntityId};
use super::error::{Checked, Fault, quoted};
use super::lex::{Names, Symbol};

/// Longer chains of aliases are taken for cycles.
const MAX_ALIASES: usize = 100;

/// Which of two definitions of a name wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Strength {
    Inline,
    Weak,
    /// Tentative definitions merge, as under `-fcommon`.
    Common,
    Strong,
}

fn strength(entity: &Entity) -> Strength {
    match entity.definition {
        _ if entity.weak => Strength::Weak,
        _ if entity.inline => Strength::Inline,
        Definition::Tentative => Strength::Common,
        _ => Strength::Strong,
    }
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
        (entity.in_system_header, is_prototype)
    };
    let mut best: Vec<Option<EntityId>> = Vec::new();
    for (index, entity) in ast.entities.iter().enumerate() {
        let name = entity.name.index();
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
        let rank = |entity| (strength(entity), ast.types.size(entity.ty));
        for (index, entity) in ast.entities.iter().enumerate() {
            if !entity.external || entity.definition == Definition::None {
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

    pub fn resolve(&self, mut id: EntityId) -> Target {
        for _ in 0..MAX_ALIASES {
            match self.resolve_name(id) {
                Target::Defined(found) => match self.ast[found].definition {
                    Definition::Alias(target) => id = target,
                    _ => return Target::Defined(found),
                },
                outside => return outside,
            }
        }
        Target::Outside(self.ast[id].name)
    }

    fn resolve_name(&self, id: EntityId) -> Target {
        let entity = &self.ast[id];
        let exported = entity.external.then(|| self.definition(entity.link_name()));
        match exported.flatten() {
            Some(found) if strength(&self.ast[found]) > Strength::Inline => Target::Defined(found),
            _ if entity.definition != Definition::None => Target::Defined(id),
            // This is how a header's inline wrapper calls the library function of its own name.
            Some(wrapper) if entity.label.is_some() => Target::Outside(self.ast[wrapper].name),
            Some(found) => Target::Defined(found),
            // The library table knows functions by the names that programs call them by.
            None if self.ast.types.signature(entity.ty).is_some() => Target::Outside(entity.name),
            None => Target::Outside(entity.link_name()),
        }
    }
}
