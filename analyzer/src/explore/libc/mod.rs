//! The part of the C library that is written in C, and how it joins a program.
//!
//! Whatever takes several steps, calls back, or keeps a data structure is shorter in C: streams,
//! files, pipes, signals, `getopt`. Our own front end reads that C when a program needs it, and the
//! functions that the program can reach are appended to a copy of the program. The program's own
//! ids stay as they are, so a call of `fopen` still names a function with no body, and the
//! interpreter runs its *twin*.

mod data;

use std::borrow::Cow;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

pub use data::PROGRAM_NAME;

use super::TestInput;
use crate::frontend;
use crate::ir::{Expr, Function, FunctionId, Global, GlobalId, InitValue, Program};

/// How much of a function's real behaviour a run of its twin stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coverage {
    /// All of it.
    Exact,
    /// What it does in one particular world. This is the part of the world, as a noun phrase.
    OneWorld(&'static str),
    /// One of the things that it may do in any world, for this reason.
    Partial(&'static str),
}

use Coverage::{Exact, OneWorld, Partial};

const FILES: &[(&str, Coverage)] = &[
    (include_str!("prelude.c"), Exact),
    (include_str!("text.c"), Exact),
    (include_str!("cleanup.c"), Exact),
    (include_str!("input.c"), Exact),
    (
        include_str!("sort.c"),
        Partial("a choice of elements to compare"),
    ),
    (include_str!("kernel.c"), OneWorld("a system call")),
    (
        include_str!("signals.c"),
        Partial("a signal handler, a signal or a cancellation"),
    ),
    (include_str!("descriptors.c"), OneWorld("a file descriptor")),
    (include_str!("files.c"), OneWorld("the file system")),
    (include_str!("sockets.c"), OneWorld("the network")),
    (include_str!("polling.c"), OneWorld("a file descriptor")),
    (include_str!("streams.c"), OneWorld("a stream")),
    (
        include_str!("messages.c"),
        OneWorld("a message about an error"),
    ),
    (include_str!("environment.c"), OneWorld("the environment")),
    (include_str!("options.c"), OneWorld("the command line")),
    (include_str!("calendar.c"), OneWorld("the time zone")),
    (
        include_str!("system.c"),
        OneWorld("a fact about the machine"),
    ),
];

/// The interpreter runs these by itself as long as the program uses nothing else from here.
const OPTIONAL: &str = "printf vprintf fprintf vfprintf puts fputs putchar putc fputc _IO_putc fwrite \
                        fflush perror pthread_exit thrd_exit strdup strndup";
/// Variables whose values are facts about one world.
const WORLD_VARIABLES: &str = "environ _environ __environ program_invocation_name \
                               program_invocation_short_name __progname __progname_full";
/// What the interpreter looks for in every program that has the library.
const ROOTS: [&str; 6] = [
    "stdout",
    "stderr",
    "sim_interrupt",
    "_IO_2_1_stdin_",
    "_IO_2_1_stdout_",
    "_IO_2_1_stderr_",
];

/// The names that the library defines for programs. They are found in its text, so that a program
/// which needs none of them does not pay for parsing it.
static NAMES: LazyLock<Vec<&str>> = LazyLock::new(|| {
    let lines = FILES.iter().flat_map(|(text, _)| text.lines());
    let mut names: Vec<_> = lines.filter_map(defined_name).collect();
    names.sort_unstable();
    names
});

/// The name that a line such as `int optind = 1;` or `FILE *fopen(...) {` defines.
fn defined_name(line: &str) -> Option<&str> {
    let is_in_name = |character: char| character.is_ascii_alphanumeric() || character == '_';
    let first = line.split(' ').next()?;
    if !line.starts_with(is_in_name) || matches!(first, "static" | "extern" | "typedef" | "enum") {
        return None;
    }
    let (head, rest) = line.split_at(line.find(['(', '[', '=', ';', '{'])?);
    let name = head.trim_end().rsplit(|character| !is_in_name(character));
    { name }.next().filter(|_| !rest.starts_with('{'))
}

#[cfg(test)]
pub fn names() -> &'static [&'static str] {
    &NAMES
}

pub fn defines(name: &str) -> bool {
    NAMES.binary_search(&name).is_ok()
}

/// Part of the library's text, which outlives every program. Its messages are found this way.
pub fn quote(text: &str) -> Option<&'static str> {
    let mut files = FILES.iter();
    files.find_map(|(file, _)| Some(&file[file.find(text)?..][..text.len()]))
}

/// A program with as much of the library as it needs.
pub struct Linked<'p> {
    pub program: Cow<'p, Program>,
    /// How many of the functions and globals are the program's own.
    own_functions: usize,
    own_globals: usize,
    /// For each function of the library.
    coverage: Vec<Coverage>,
    /// What the library defines with external linkage.
    functions: FxHashMap<String, FunctionId>,
    globals: FxHashMap<String, GlobalId>,
}

impl<'p> Linked<'p> {
    /// `wanted` are the names of the library's functions that the program calls.
    pub fn new(program: &'p Program, wanted: &[&str], input: &TestInput) -> Self {
        let mut linked = Self {
            program: Cow::Borrowed(program),
            own_functions: program.functions.len(),
            own_globals: program.globals.len(),
            coverage: Vec::new(),
            functions: FxHashMap::default(),
            globals: FxHashMap::default(),
        };
        let variables = program
            .globals
            .iter()
            .filter(|global| global.init.is_none());
        let variables = variables.map(|global| global.name.as_str());
        let mut names: Vec<_> = wanted.iter().copied().chain(variables).collect();
        names.retain(|name| defines(name));
        let is_optional = |name: &&str| OPTIONAL.split(' ').any(|other| other == *name);
        if !names.iter().all(is_optional) || replaces_allocator(program) {
            names.extend(ROOTS);
            linked.append(load(&names, program), &names, input);
        }
        linked
    }

    fn append(&mut self, library: Program, names: &[&str], input: &TestInput) {
        let program = self.program.to_mut();
        let mut count = self.own_functions;
        let function_ids: Vec<_> = (library.functions.iter())
            .map(|function| FunctionId::new(place(replacement(program, function), &mut count)))
            .collect();
        let mut count = self.own_globals;
        let global_ids: Vec<_> = (library.globals.iter())
            .map(|global| GlobalId::new(place(namesake(program, global), &mut count)))
            .collect();

        for (mut function, id) in library.functions.into_iter().zip(&function_ids) {
            if id.index() < self.own_functions {
                continue;
            }
            if let Some(body) = &mut function.body {
                body.for_each_reference(&mut |expr| match expr {
                    Expr::Function(id) => *id = function_ids[id.index()],
                    Expr::Global(id) => *id = global_ids[id.index()],
                    _ => {}
                });
            }
            self.coverage
                .push(coverage_at(function.span.start as usize));
            program.functions.push(function);
        }
        for (mut global, &id) in library.globals.into_iter().zip(&global_ids) {
            for part in global.init.iter_mut().flatten() {
                match &mut part.value {
                    InitValue::Function(id) => *id = function_ids[id.index()],
                    InitValue::Global(id, _) => *id = global_ids[id.index()],
                    _ => {}
                }
            }
            if global.external {
                self.globals.insert(global.name.clone(), id);
            }
            match program.globals.get_mut(id.index()) {
                Some(own) if own.init.is_some() => {}
                Some(own) => (own.init, own.size) = (global.init, global.size),
                None => program.globals.push(global),
            }
        }
        data::supply(program, &self.globals, input);

        // An alias has the name of its target, so functions are found by their place in the list.
        let list = program.global(self.globals[WANTED]).init.iter().flatten();
        for (name, part) in names.iter().zip(list) {
            if let InitValue::Function(id) = part.value {
                self.functions.insert((*name).to_owned(), id);
            }
        }
    }

    pub fn is_library(&self, function: FunctionId) -> bool {
        function.index() >= self.own_functions
    }

    pub fn is_linked(&self) -> bool {
        !self.coverage.is_empty()
    }

    pub fn coverage(&self, function: FunctionId) -> Coverage {
        let index = function.index().checked_sub(self.own_functions);
        index.map_or(Exact, |index| self.coverage[index])
    }

    pub fn function(&self, name: &str) -> Option<FunctionId> {
        self.functions.get(name).copied()
    }

    pub fn global(&self, name: &str) -> Option<GlobalId> {
        self.globals.get(name).copied()
    }

    pub fn own_functions(&self) -> &[Function] {
        &self.program.functions[..self.own_functions]
    }

    /// Whether the program itself names this global.
    pub fn is_own(&self, global: GlobalId) -> bool {
        global.index() < self.own_globals
    }

    /// Whether the program itself names such a function or variable.
    pub fn refers_to(&self, name: &str) -> bool {
        let globals = &self.program.globals[..self.own_globals];
        self.own_functions()
            .iter()
            .any(|function| function.name == name)
            || globals.iter().any(|global| global.name == name)
    }

    /// Whether the program has a variable that the library shares with it for a fact about one
    /// world. A definition of its own takes the place of the library's.
    pub fn shows_world(&self) -> bool {
        let is_listed = |name: &str| WORLD_VARIABLES.split(' ').any(|other| other == name);
        let mut globals = self.program.globals[..self.own_globals].iter();
        globals.any(|global| global.external && is_listed(&global.name))
    }
}

/// The list of what the program needs, which the library's `main` refers to.
const WANTED: &str = "sim_wanted";

fn load(names: &[&str], program: &Program) -> Program {
    let mut text: String = FILES.iter().map(|(text, _)| *text).collect();
    let list: String = names.iter().map(|name| format!("&{name}, ")).collect();
    text += &format!("void *{WANTED}[] = {{{list}}};\nint main(void) {{ return !*{WANTED}; }}\n");
    frontend::load_text("libc.c", &text, program.data_model).expect("the tests read the library")
}

fn coverage_at(mut offset: usize) -> Coverage {
    for &(text, coverage) in FILES {
        match offset.checked_sub(text.len()) {
            Some(rest) => offset = rest,
            None => return coverage,
        }
    }
    Exact
}

/// The index of something that the program has already, or else the next free one.
fn place(existing: Option<usize>, count: &mut usize) -> usize {
    existing.unwrap_or_else(|| std::mem::replace(count, *count + 1))
}

/// Whether it is the program's own version of a function that glibc gets memory with.
fn is_own_allocator(function: &Function) -> bool {
    function.replaces_library
        && matches!(
            function.name.as_str(),
            "malloc" | "calloc" | "realloc" | "free"
        )
}

pub fn replaces_allocator(program: &Program) -> bool {
    program.functions.iter().any(is_own_allocator)
}

fn replacement(program: &Program, function: &Function) -> Option<usize> {
    let mut functions = program.functions.iter();
    functions.position(|own| own.name == function.name && is_own_allocator(own))
}

/// The program's declaration or definition of one of the library's variables.
fn namesake(program: &Program, global: &Global) -> Option<usize> {
    let is_same = |own: &Global| {
        let is_the_librarys = own.init.is_none() || own.in_system_header;
        own.external && is_the_librarys && own.name == global.name
    };
    let is_defined = global.external && global.init.is_some();
    program
        .globals
        .iter()
        .position(is_same)
        .filter(|_| is_defined)
}
