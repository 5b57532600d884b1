//! Objects in sections of their own, which the linker puts side by side.
//!
//! For a section `hooks`, `ld` defines `__start_hooks` and `__stop_hooks`, and a program can walk
//! from one to the other. Such a *linker set* becomes one global that holds all its members.

use rustc_hash::FxHashMap;

use super::Context;
use crate::frontend::ast::{Definition, EntityId, NodeKind};
use crate::frontend::is_listed;
use crate::frontend::lex::Symbol;
use crate::frontend::link::Target;
use crate::ir::Caveat;

/// Sections in which an object is like any other, or is never loaded.
const ORDINARY: &str =
    ".data* .bss* .rodata* .tdata* .tbss* .text* .note* .comment* .debug* .gnu.warning* .interp";
const DEFAULT_PRIORITY: u32 = 65535;

pub struct LinkerSet {
    pub name: Symbol,
    /// Each with its offset.
    pub members: Vec<(EntityId, u64)>,
    pub size: u64,
}

#[derive(Default)]
pub struct Sections {
    sets: Vec<LinkerSet>,
    /// For each member and each bound, the index of its set and its offset there.
    places: FxHashMap<Target, (usize, u64)>,
    /// The functions that `.init_array` and `.fini_array` point to, each with its priority.
    pub constructors: Vec<(u32, EntityId)>,
    pub destructors: Vec<(u32, EntityId)>,
    pub caveats: Vec<Caveat>,
}

impl Sections {
    pub fn new(context: Context<'_>) -> Self {
        let mut sections = Self::default();
        let mut sets = FxHashMap::default();
        for (index, entity) in context.ast.entities.iter().enumerate() {
            let (id, Some(section)) = (EntityId::new(index), entity.section) else {
                continue;
            };
            let name = context.names.spelling(section);
            let is_known = match entity.definition {
                Definition::Function(_) => !is_listed(".init .fini", name),
                Definition::Object(_) | Definition::Tentative if !is_listed(ORDINARY, name) => {
                    let is_identifier = name.chars().all(|c| c.is_alphanumeric() || c == '_');
                    if is_identifier && bounds(context, name).iter().any(Option::is_some) {
                        let count = sets.len();
                        sections.add_member(
                            context,
                            *sets.entry(section).or_insert(count),
                            section,
                            id,
                        );
                    }
                    is_identifier || sections.add_to_loader(context, name, id).is_some()
                }
                _ => true,
            };
            if !is_known {
                sections.refuse(
                    context,
                    id,
                    format!("what stands in the section `{name}`"),
                    true,
                );
            }
        }
        for (index, set) in sections.sets.iter().enumerate() {
            let bounds = bounds(context, context.names.spelling(set.name));
            for (bound, offset) in bounds.into_iter().zip([0, set.size]) {
                sections
                    .places
                    .extend(bound.map(|bound| (Target::Outside(bound), (index, offset))));
            }
        }
        sections
    }

    /// The set that `target` lies in or bounds, and its offset there.
    pub fn place(&self, target: Target) -> Option<(&LinkerSet, u64)> {
        let &(set, offset) = self.places.get(&target)?;
        Some((&self.sets[set], offset))
    }

    fn refuse(
        &mut self,
        context: Context<'_>,
        id: EntityId,
        reason: String,
        doubts_executions: bool,
    ) {
        let span = Some(context.ast[id].span);
        self.caveats.push(Caveat {
            reason,
            span,
            doubts_executions,
        });
    }

    fn add_member(&mut self, context: Context<'_>, index: usize, name: Symbol, id: EntityId) {
        if index == self.sets.len() {
            self.sets.push(LinkerSet {
                name,
                members: Vec::new(),
                size: 0,
            });
        } else {
            // The order of the text is what gcc gives without optimisation.
            let name = context.names.spelling(name);
            self.refuse(
                context,
                id,
                format!("the order of the objects in the section `{name}`"),
                false,
            );
        }
        let (set, types, ty) = (
            &mut self.sets[index],
            &context.ast.types,
            context.ast[id].ty,
        );
        let offset = set
            .size
            .next_multiple_of(types.preferred_align(ty).max(1).into());
        set.size = offset
            .saturating_add(types.size(ty).unwrap_or(0))
            .min(1 << 62);
        set.members.push((id, offset));
        self.places.insert(Target::Defined(id), (index, offset));
    }

    /// Takes the object `id` for the address of a function that the loader calls. `None` if it is
    /// none, or if it is open which of several functions comes first.
    fn add_to_loader(&mut self, context: Context<'_>, section: &str, id: EntityId) -> Option<()> {
        let ast = context.ast;
        let (table, priority) = section
            .strip_prefix('.')
            .map(|name| name.split_once('.').unwrap_or((name, "")))?;
        let priority = if priority.is_empty() {
            DEFAULT_PRIORITY
        } else {
            priority.parse().ok()?
        };
        let (own, by_attribute, priority) = match table {
            "preinit_array" => (&mut self.constructors, &ast.constructors, 0),
            "init_array" => (&mut self.constructors, &ast.constructors, priority),
            "fini_array" => (&mut self.destructors, &ast.destructors, priority),
            _ => return None,
        };
        let Definition::Object(items) = ast[id].definition else {
            return None;
        };
        let mut value = ast[items]
            .first()
            .filter(|_| ast[items].len() == 1)?
            .value?;
        while let NodeKind::Cast(inner) = ast[value].kind {
            value = inner;
        }
        let Target::Defined(function) = context.linker.resolve(ast.named_function(value)?) else {
            return None;
        };
        let is_rival = |&(other, id): &(u32, EntityId)| other == priority || id == function;
        let is_alone = !own.iter().chain(by_attribute).any(is_rival);
        own.push((priority, function));
        is_alone.then_some(())
    }
}

/// The names of the start and the end of a section, if the program declares them.
fn bounds(context: Context<'_>, section: &str) -> [Option<Symbol>; 2] {
    ["__start_", "__stop_"].map(|prefix| context.names.find(&format!("{prefix}{section}")))
}
