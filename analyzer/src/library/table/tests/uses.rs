//! What a description does with each pointer, as a flat list for the checks to search.

use crate::library::format::Family;
use crate::library::{
    AccessKind, Builtin, Condition, Description, Effect, Extent, Memory, Pointer, ThreadApi,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    Read,
    /// Pointers are taken from it, which is no access by itself.
    Loaded,
    Written,
    /// Written under a lock, or atomically.
    WrittenSafely,
    Called,
    /// Kept, stored, leaked or passed to a function of the program.
    HandedOn,
    Returned,
}

/// Each argument, state, variable and so on that the function uses, and how.
pub fn of(description: &Description) -> Vec<(Pointer, Use)> {
    let mut uses = Uses(Vec::new());
    for effect in description.effects() {
        uses.effect(effect, description);
    }
    let by_operation = description.operation.map_or(&[][..], of_operation);
    for &(index, how) in by_operation {
        uses.0.push((Pointer::Argument(index), how));
    }
    uses.0
}

struct Uses(Vec<(Pointer, Use)>);

impl Uses {
    fn effect(&mut self, effect: &Effect, description: &Description) {
        match effect {
            Effect::Access {
                kind,
                memory,
                locked,
            } => {
                let how = match kind {
                    AccessKind::Reads | AccessKind::Sends => Use::Read,
                    _ if *locked || *kind == AccessKind::Uses => Use::WrittenSafely,
                    _ => Use::Written,
                };
                self.pointer(&memory.at, how);
            }
            Effect::Copies { from, to } => {
                self.pointer(&from.at, Use::Read);
                self.pointer(&to.at, Use::Written);
            }
            Effect::Permutes { memory, .. } => self.pointer(&memory.at, Use::Written),
            Effect::Stores { value, to } => {
                self.pointer(value, Use::HandedOn);
                self.pointer(&to.at, Use::Written);
            }
            Effect::Keeps { value, .. } | Effect::Leaks(value) => {
                self.pointer(value, Use::HandedOn)
            }
            Effect::Formats {
                family,
                format,
                list,
                ..
            } => {
                assert_eq!(list.is_none(), description.variadic);
                self.0.push((Pointer::Argument(*format), Use::Read));
                let how = match family {
                    Family::Print => Use::HandedOn,
                    Family::Scan => Use::Written,
                };
                self.0
                    .push((list.map_or(Pointer::Rest, Pointer::Argument), how));
            }
            Effect::Calls {
                function,
                arguments,
                ..
            } => {
                self.pointer(function, Use::Called);
                for argument in arguments {
                    self.pointer(argument, Use::HandedOn);
                }
            }
            Effect::Returns(value) => self.pointer(value, Use::Returned),
            _ => {}
        }
    }

    fn pointer(&mut self, pointer: &Pointer, how: Use) {
        match pointer {
            Pointer::Load(memory) => {
                self.pointer(&memory.at, Use::Loaded);
                self.0.push((pointer.clone(), how));
            }
            Pointer::Within(inner, _) | Pointer::Reach(inner) | Pointer::Handle(inner) => {
                self.pointer(inner, how);
            }
            Pointer::Either(all) => all.iter().for_each(|one| self.pointer(one, how)),
            _ => self.0.push((pointer.clone(), how)),
        }
    }
}

/// The arguments that the engines handle as part of an operation, with no clause.
fn of_operation(operation: Builtin) -> &'static [(usize, Use)] {
    use {Builtin::*, Use::*};
    match operation {
        ThreadCreate(ThreadApi::Posix) => &[(0, Written), (2, Called), (3, HandedOn)],
        ThreadCreate(ThreadApi::C11) => &[(0, Written), (1, Called), (2, HandedOn)],
        ThreadJoin(..) => &[(1, Written)],
        ThreadExit | CleanupScope | CleanupDone => &[(0, HandedOn)],
        Once => &[(1, Called)],
        KeyCreate => &[(0, Written), (1, Called)],
        KeySet => &[(1, HandedOn)],
        AtExit => &[(0, Called)],
        OnExit => &[(0, Called), (1, HandedOn)],
        Realloc | PosixMemalign | Free | MemSet => &[(0, Written)],
        _ => &[],
    }
}

/// The memory that it accesses, apart from what it only loads pointers from.
pub fn memories(description: &Description) -> impl Iterator<Item = &Memory> {
    description.effects().flat_map(|effect| match effect {
        Effect::Copies { from, to } => vec![from, to],
        Effect::Access { memory, .. }
        | Effect::Permutes { memory, .. }
        | Effect::Stores { to: memory, .. } => vec![memory],
        _ => Vec::new(),
    })
}

/// The arguments that give the size of some memory.
pub fn sizes(description: &Description) -> impl Iterator<Item = usize> {
    memories(description).flat_map(|memory| match &memory.extent {
        Extent::Bytes { arguments, .. } => arguments.to_vec(),
        _ => Vec::new(),
    })
}

pub fn variables(description: &Description) -> impl Iterator<Item = &'static str> {
    of(description).into_iter().filter_map(|used| match used.0 {
        Pointer::Variable(name) => Some(name),
        _ => None,
    })
}

/// The names in its `caused` conditions.
pub fn awaited_causes(description: &Description) -> impl Iterator<Item = &'static str> {
    let clauses = description.clauses.iter();
    let conditions = clauses.flat_map(|clause| &clause.conditions);
    conditions.filter_map(|condition| match condition {
        Condition::Caused(name) => Some(*name),
        _ => None,
    })
}
