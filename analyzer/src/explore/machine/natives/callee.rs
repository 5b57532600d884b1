//! What runs in place of a function that has no body.

use std::ops::Range;

use super::{Native, lookup, services};
use crate::explore::libc::{self, Linked};
use crate::ir::{Function, FunctionId, Program};
use crate::library::{self, AccessKind, Builtin, Description, Effect, Memory, Pointer};

/// Fortified headers call `__NAME_chk` with these extra arguments. Those of the other such
/// functions come last, and can be left where they are.
const CHECK_ARGUMENTS: &[(&str, Range<usize>)] = &[
    ("printf vprintf", 0..1),
    (
        "fprintf vfprintf dprintf vdprintf asprintf vasprintf syslog vsyslog",
        1..2,
    ),
    ("fgets fgets_unlocked fread fread_unlocked", 1..2),
    ("sprintf vsprintf", 1..3),
    ("snprintf vsnprintf", 2..4),
    ("recv recvfrom", 3..4),
];

/// The table says what a function may do. These use their hidden state in every call.
const SURE_OF_STATE: &str = "strtok localtime gmtime ctime asctime drand48 lrand48 mrand48 srand48 l64a ecvt \
                             fcvt getenv setenv putenv unsetenv getpwnam getpwuid getgrnam getgrgid gethostbyname";

#[derive(Clone)]
pub struct Callee {
    /// Without the prefixes and suffixes of the headers: `sscanf` for `__isoc99_sscanf`.
    pub name: Box<str>,
    /// The arguments that the function of that name does not have.
    pub extra_arguments: Range<usize>,
    pub native: Native,
    /// The function of the library's C that has its name.
    pub twin: Option<FunctionId>,
    /// The states that libc hides and that a call may use without a lock, with whether it writes
    /// them.
    pub hidden_states: Vec<(&'static str, bool)>,
    /// Whether it is sure to use those, so that a race may rest on it.
    pub always_uses_states: bool,
}

impl Callee {
    /// The twins that are cancellation points see to that themselves.
    pub fn is_cancellation_point(&self) -> bool {
        use Builtin::{CondWait, SemWait, ThreadJoin};
        match self.native {
            Native::Builtin(CondWait(_) | SemWait(_) | ThreadJoin(..)) => {
                !self.name.contains("try")
            }
            _ => self.name.contains("sleep"),
        }
    }

    /// Whether a signal handler makes it fail while it waits.
    pub fn can_be_interrupted(&self) -> bool {
        matches!(self.native, Native::Builtin(Builtin::SemWait(_)))
    }
}

/// The name under which a function of the library is simulated.
fn plain_name(name: &str) -> &str {
    let checked = name.strip_prefix("__").and_then(|name| {
        (name.strip_suffix("_chk").or(name.strip_suffix("_chk_warn")))
            .or(name.strip_suffix("_alias"))
    });
    let standard = (name.strip_prefix("__isoc99_")).or(name.strip_prefix("__isoc23_"));
    let bare = checked.or(standard).unwrap_or(name);
    let names = [name, bare, bare.strip_suffix("64").unwrap_or(bare)];
    let is_simulated = |name: &&str| lookup(name).is_some() || libc::defines(name);
    names.into_iter().find(is_simulated).unwrap_or(name)
}

/// A function is the library's only if its declaration fits the table.
fn describe(function: &Function, program: &Program) -> Option<Description> {
    library::describe(function, program.data_model).filter(|description| description.is_standard)
}

pub fn wanted_names(program: &Program) -> Vec<&str> {
    let described = program
        .functions
        .iter()
        .filter(|function| describe(function, program).is_some());
    described
        .map(|function| plain_name(&function.name))
        .collect()
}

fn hidden_states(description: &Description) -> Vec<(&'static str, bool)> {
    let states = description.effects().filter_map(|effect| match *effect {
        Effect::Access {
            kind: kind @ (AccessKind::Reads | AccessKind::Writes),
            memory:
                Memory {
                    at: Pointer::State(state),
                    ..
                },
            locked: false,
        } => Some((state, kind == AccessKind::Writes)),
        _ => None,
    });
    states.collect()
}

/// For each function, what runs in its place.
pub fn callees(linked: &Linked) -> Vec<Option<Callee>> {
    let functions = linked.program.functions.iter().enumerate();
    functions
        .map(|(index, function)| callee(linked, FunctionId::new(index), function))
        .collect()
}

fn callee(linked: &Linked, id: FunctionId, function: &Function) -> Option<Callee> {
    let name = plain_name(&function.name);
    let (service, operation, hidden_states) = if linked.is_library(id) && function.body.is_none() {
        let operation = library::operation_named(name, linked.program.data_model);
        (services::lookup(name), operation, Vec::new())
    } else {
        let description = describe(function, &linked.program)?;
        (None, description.operation, hidden_states(&description))
    };
    let twin = linked.function(name);
    let native = match (service.or_else(|| lookup(name)), twin, operation) {
        (Some(function), ..) => Native::Function(function),
        (None, _, Some(builtin @ Builtin::ThreadExit)) | (None, None, Some(builtin)) => {
            Native::Builtin(builtin)
        }
        _ => Native::Function(|cpu, args| cpu.delegate(args)),
    };
    let is_checked = function.name.contains("_chk");
    let lists_it = |row: &&(&str, _)| is_checked && row.0.split(' ').any(|other| other == name);
    Some(Callee {
        name: name.into(),
        extra_arguments: CHECK_ARGUMENTS
            .iter()
            .find(lists_it)
            .map_or(0..0, |row| row.1.clone()),
        native,
        twin,
        hidden_states,
        always_uses_states: SURE_OF_STATE.split(' ').any(|other| other == name),
    })
}
