//! One description of each library function, which both engines use.
//!
//! The descriptions are text, in `table/`. The analysis applies each as it stands. The explorer
//! runs only the functions that it can run exactly, and takes from here which those are.

mod builtin;
mod description;
pub mod format;
#[allow(dead_code, reason = "the engines are moving here")]
pub mod glibc;
mod parse;
mod table;

pub use builtin::{Attempt, Builtin, LockMode, ThreadApi};
pub use description::*;

use table::EntryKind;

use crate::ir::{DataModel, Function, Global, Program, Signature, Span, ValueType};

/// The names that [`Effect::Causes`] shares with the engines.
pub mod cause {
    pub const FORK: &str = "fork";
    /// A signal handler is registered, so a call that waits may be interrupted.
    pub const SIGNAL_HANDLER: &str = "signal_handler";
    /// Some thread attributes ask for a detached thread.
    pub const DETACHED_ATTRIBUTES: &str = "detached_attributes";
    /// Some mutex attributes ask for robustness or a priority ceiling. Locking such a mutex can
    /// fail although nobody holds it.
    pub const FALLIBLE_MUTEXES: &str = "fallible_mutexes";
}

/// What `function` does, if it has no body and its declared type fits an entry for its name.
pub fn describe(function: &Function, model: DataModel) -> Option<Description> {
    if function.body.is_some() {
        return None;
    }
    let entries_of = |name| table::entries(name, EntryKind::Function);
    // The competition has one such function for each type.
    let is_nondet = function.name.starts_with("__VERIFIER_nondet_");
    let family = is_nondet.then(|| entries_of("__VERIFIER_nondet_"));
    // A test parses every entry, so none is dropped here for its syntax.
    entries_of(&function.name)
        .chain(family.into_iter().flatten())
        .filter(|entry| function.in_system_header || !entry.is_built_in())
        .find_map(|entry| parse::function(entry, &function.signature, model).ok()?)
}

/// A variable that the library uses only as the descriptions of its functions say.
#[derive(Clone, Debug)]
pub struct Variable {
    /// What it points to at the start. With `None` it is a number.
    pub initial: Option<Pointer>,
}

/// What the table knows of `global`. The library also uses one that the program defines itself.
pub fn describe_variable(global: &Global, model: DataModel) -> Option<Variable> {
    let entry = table::entries(&global.name, EntryKind::Variable).find(|_| global.external)?;
    let initial = parse::variable(entry, model).ok()?;
    Some(Variable { initial })
}

/// Whether a function or variable with no description belongs to glibc all the same. It may then
/// do things that no other library is assumed to do, such as switching stacks.
pub fn is_undescribed(name: &str, declared_at: Span, program: &Program) -> bool {
    table::entries(name, EntryKind::Undescribed)
        .next()
        .is_some()
        || table::is_standard_header(&program.sources.locate(declared_at).file)
}

/// The operation of the library's function `name`, whatever type the program gives that name.
pub fn operation_named(name: &str, model: DataModel) -> Option<Builtin> {
    let any_type = Signature {
        result: ValueType::Void,
        parameters: None,
        variadic: false,
    };
    table::entries(name, EntryKind::Function)
        .find_map(|entry| parse::function(entry, &any_type, model).ok()??.operation)
}
