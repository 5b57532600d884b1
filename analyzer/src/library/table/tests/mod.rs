//! Checks the table against what others wrote about the same functions: glibc's headers and the
//! manual pages. A check returns its findings, so that a damaged entry can show that it works.

mod declarations;
mod excuses;
mod headers;
mod manual;
mod mutants;
mod roff;
mod uses;

use std::collections::BTreeSet;

use super::{Entry, EntryKind, ROWS, entries, is_standard_header};
use crate::ir::{DataModel, Signature, ValueType};
use crate::library::{Description, Effect, Pointer, parse};

/// The way in which an entry contradicts its declaration or its manual page.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Fault {
    /// The entry does not apply to the declared type.
    Misfit,
    /// No clause speaks of a pointer parameter.
    UnusedPointer,
    WritesConst,
    /// A pointer to memory that is not `const` is only read.
    NotWritten,
    /// A parameter that points to a function is neither called nor kept.
    NotCalled,
    /// `P` or `item` is meant to have the size of a type, and the type has none.
    NoSize,
    /// A number is used as memory, or a pointer as a size.
    WrongClass,
    NoResult,
    /// An error of the manual is under neither `fails` nor `never`.
    MissingError,
    NeverNull,
    /// The manual marks it `race:` or `const:`, and it writes no state without a lock.
    NoUnlockedState,
    NoEnvironment,
    NoLocale,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Finding {
    fault: Fault,
    function: String,
    /// The argument, error or mark that it is about.
    detail: String,
}

/// Fails on each finding that has no excuse.
fn assert_excused(findings: &BTreeSet<Finding>) {
    let line = |it: &Finding| format!("{:?}: {} {}\n", it.fault, it.function, it.detail);
    let unexcused = findings.iter().filter(|it| !excuses::covers(it));
    let list: String = unexcused.map(line).collect();
    assert!(list.is_empty(), "mend these, or see excuses.rs:\n{list}");
}

/// Each name of this kind, with its entry.
fn all(kind: EntryKind) -> impl Iterator<Item = (&'static str, Entry)> {
    let rows = ROWS.iter().map(|row| (row.name(), row.entry()));
    rows.filter(move |row| row.1.kind() == kind)
}

/// What the entry says of a function that is declared without a prototype, which all entries fit.
fn unprototyped(entry: Entry) -> Description {
    let signature = Signature {
        result: ValueType::Void,
        parameters: None,
        variadic: false,
    };
    let parsed = parse::function(entry, &signature, DataModel::Lp64);
    let parsed = parsed.unwrap_or_else(|error| panic!("{error} in\n{}", entry.text));
    parsed.unwrap()
}

#[test]
fn every_entry_parses() {
    for (_, entry) in all(EntryKind::Function) {
        unprototyped(entry);
    }
    for (name, entry) in all(EntryKind::Variable) {
        assert_eq!(
            parse::variable(entry, DataModel::Lp64).err(),
            None,
            "{name}"
        );
    }
}

#[test]
fn each_name_finds_its_entry() {
    for row in ROWS {
        let mut found = entries(row.name(), row.entry().kind());
        let is_own = |entry: Entry| entry.text == row.entry().text;
        assert!(found.any(is_own), "{}", row.name());
    }
    let is_function = |name| entries(name, EntryKind::Function).next().is_some();
    for name in ["sqrt", "sqrtf", "frexpf128", "erff", "modf", "clzll"] {
        assert!(is_function(name), "{name}");
    }
    for name in ["", "sqrt*", "strle", "strlenf", "stream", "optind", "~"] {
        assert!(!is_function(name), "{name}");
    }
}

#[test]
fn no_name_stands_twice_with_one_type() {
    let is_shorthand = |entry: Entry| entry.kind() == EntryKind::Shorthand;
    for rows in ROWS.chunk_by(|a, b| a.name() == b.name()) {
        let mut seen = Vec::new();
        for entry in rows.iter().map(|row| row.entry()) {
            let function = (entry.kind() == EntryKind::Function).then(|| unprototyped(entry));
            let shape = function.map(|it| (it.result, it.fixed_arguments, it.variadic));
            let clashes = |&(other, its_shape): &(Entry, Option<_>)| {
                is_shorthand(other) == is_shorthand(entry)
                    && (shape.is_none() || its_shape.is_none() || shape == its_shape)
            };
            assert!(!seen.iter().any(clashes), "{}", rows[0].name());
            seen.push((entry, shape));
        }
    }
}

#[test]
fn memory_that_pointers_are_loaded_from_is_accessed() {
    use uses::Use::{Loaded, Read, Written, WrittenSafely};
    let mut unread = Vec::new();
    for (name, entry) in all(EntryKind::Function) {
        let uses = uses::of(&unprototyped(entry));
        let is_accessed = |pointer: &Pointer| {
            let has = |how| uses.contains(&(pointer.clone(), how));
            has(Read) || has(Written) || has(WrittenSafely)
        };
        if (uses.iter()).any(|used| used.1 == Loaded && !is_accessed(&used.0)) {
            unread.push(name);
        }
    }
    assert_eq!(unread, [""; 0]);
}

/// A misspelt name would silently stand for something that nothing else touches.
#[test]
fn variables_and_causes_are_spelt_alike_everywhere() {
    let functions = Vec::from_iter(all(EntryKind::Function).map(|row| unprototyped(row.1)));
    let causes = |name| {
        let mut effects = functions.iter().flat_map(Description::effects);
        effects.any(|effect| *effect == Effect::Causes(name))
    };
    let awaited = BTreeSet::from_iter(functions.iter().flat_map(uses::awaited_causes));
    for name in awaited {
        let is_automatic = name == crate::library::cause::SIGNAL_HANDLER;
        assert!(is_automatic || causes(name), "nothing causes {name}");
    }
    for name in functions.iter().flat_map(uses::variables) {
        let mut found = entries(name, EntryKind::Variable);
        assert!(found.next().is_some(), "${name} is no variable");
    }
}

#[test]
fn headers_of_glibc_are_told_from_others() {
    for path in [
        "/usr/include/stdio.h",
        "/usr/include/x86_64-linux-gnu/sys/mman.h",
        "/usr/include/x86_64-linux-gnu/bits/stdio2.h",
        "/opt/sysroot/usr/include/dlfcn.h",
    ] {
        assert!(is_standard_header(path), "{path}");
    }
    for path in [
        "/usr/include/zlib.h",
        "/usr/include/event2/time.h",
        "/usr/include/mystdio.h",
        "src/stdio.h",
        "src/bits/own.h",
    ] {
        assert!(!is_standard_header(path), "{path}");
    }
}
