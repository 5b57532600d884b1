//! The table against the types in the headers.

use std::collections::{BTreeMap, BTreeSet};

use super::uses::{self, Use};
use super::{Fault, Finding, all, assert_excused, excuses, headers};
use crate::frontend;
use crate::ir::{DataModel, Pointee, Program, Referent, Signature, Span, ValueType};
use crate::library::table::{Entry, EntryKind, HEADERS, ROWS, entries, is_standard_header};
use crate::library::{Builtin, Description, Extent, Pointer, ResultKind, describe, parse};

/// What is wrong with `entries`, which share a name, for a function of this type.
pub fn check(entries: &[Entry], signature: &Signature, model: DataModel) -> Vec<(Fault, String)> {
    let describe = |signature| {
        let parse = |&entry| parse::function(entry, signature, model).unwrap();
        entries.iter().find_map(parse)
    };
    let Some(description) = describe(signature) else {
        return vec![(Fault::Misfit, format!("{signature:?}"))];
    };
    if description.operation == Some(Builtin::Unsupported) {
        return Vec::new();
    }
    let mut faults = Vec::new();
    let hidden_result = (description.result == ResultKind::Struct).then_some(&signature.result);
    let parameters = signature.parameters.iter().flatten();
    for (index, &declared) in hidden_result.into_iter().chain(parameters).enumerate() {
        let fault = check_argument(&description, index, declared);
        faults.extend(fault.map(|fault| (fault, index.to_string())));
    }
    // If every type had a size, no more extents than these would be open.
    let open = |description: &Description| {
        let memories = uses::memories(description);
        memories.filter(|it| it.extent == Extent::Open).count()
    };
    if open(&description) != open(&describe(&with_sizes(signature)).unwrap()) {
        faults.push((Fault::NoSize, String::new()));
    }
    let says_result = uses::of(&description)
        .iter()
        .any(|it| it.1 == Use::Returned);
    if description.result == ResultKind::Pointer && !says_result && description.operation.is_none()
    {
        faults.push((Fault::NoResult, String::new()));
    }
    faults
}

fn check_argument(description: &Description, index: usize, declared: ValueType) -> Option<Fault> {
    let uses = uses::of(description);
    let is = |ways: &[Use]| {
        let mut uses = uses.iter();
        uses.any(|(pointer, how)| *pointer == Pointer::Argument(index) && ways.contains(how))
    };
    let is_written = is(&[Use::Written, Use::WrittenSafely]);
    let is_accessed = is_written || is(&[Use::Read, Use::Called]);
    let is_handed_on = is(&[Use::HandedOn]);
    let is_size = uses::sizes(description).any(|size| size == index);
    let pointee = match declared {
        ValueType::Pointer(pointee) => pointee,
        ValueType::Aggregate(_) => return (!is_accessed).then_some(Fault::UnusedPointer),
        ValueType::Number(_) | ValueType::Void => return is_accessed.then_some(Fault::WrongClass),
    };
    if is_size {
        Some(Fault::WrongClass)
    } else if pointee.referent == Referent::Function {
        (!is(&[Use::Called]) && !is_handed_on).then_some(Fault::NotCalled)
    } else if !is_accessed && !is_handed_on {
        Some(Fault::UnusedPointer)
    } else if pointee.is_const {
        is_written.then_some(Fault::WritesConst)
    } else {
        // A handle such as `locale_t` is never declared as `const`.
        let handle = Pointer::Handle(Box::new(Pointer::Argument(index)));
        let is_handle = uses::memories(description).any(|memory| memory.at == handle);
        (!is_written && !is_handed_on && !is_handle).then_some(Fault::NotWritten)
    }
}

fn with_sizes(signature: &Signature) -> Signature {
    let mut sized = signature.clone();
    for parameter in sized.parameters.iter_mut().flatten() {
        if let ValueType::Pointer(Pointee { size, .. }) = parameter {
            *size = Some(2);
        }
    }
    sized
}

/// The findings for `headers`, in every build.
pub fn findings(headers: &str, model: DataModel) -> BTreeSet<Finding> {
    let mut findings = BTreeSet::new();
    for build in headers::BUILDS {
        for function in headers::load(headers, build, model).functions {
            let entries = Vec::from_iter(entries(&function.name, EntryKind::Function));
            if entries.is_empty() {
                continue;
            }
            for (fault, detail) in check(&entries, &function.signature, model) {
                let function = function.name.clone();
                findings.insert(Finding {
                    fault,
                    function,
                    detail,
                });
            }
        }
    }
    findings
}

/// The functions and variables that the program declares and does not define.
fn declared(program: &Program) -> impl Iterator<Item = (&str, Span)> {
    let functions = program.functions.iter().filter(|it| it.body.is_none());
    let globals = program.globals.iter().filter(|it| it.init.is_none());
    let functions = functions.map(|it| (it.name.as_str(), it.span));
    functions.chain(globals.map(|it| (it.name.as_str(), it.span)))
}

fn is_listed(name: &str) -> bool {
    use EntryKind::*;
    let has = |kind| entries(name, kind).next().is_some();
    has(Function) || has(Variable) || has(Undescribed)
}

/// math.h declares `__sin` beside `sin`, and link.h what a program may define to watch the loader.
fn is_no_symbol(name: &str) -> bool {
    let is_arithmetic = |entry: Entry| ["math.h", "complex.h"].contains(&entry.section);
    let plain = name.strip_prefix("__").unwrap_or_default();
    entries(plain, EntryKind::Function).any(is_arithmetic) || name.starts_with("la_")
}

/// The front end has types of its own for `__builtin_memcpy`, and for an undeclared `memcpy`.
#[test]
fn entries_fit_the_built_in_functions() {
    let standard = all(EntryKind::Function).filter(|row| row.1.is_standard());
    let addresses = standard.map(|(name, _)| format!("(void *)__builtin_{name},\n"));
    let addresses = String::from_iter(addresses);
    let text = format!("int main(void) {{ void *all[] = {{ {addresses} }}; }}");
    let program = frontend::load_text("all.i", &text, DataModel::Lp64).unwrap();
    let declared = program.functions.iter().filter(|it| it.body.is_none());
    let misfits = declared.filter(|function| describe(function, DataModel::Lp64).is_none());
    assert_eq!(Vec::from_iter(misfits.map(|it| it.name.as_str())), [""; 0]);
}

#[test]
fn entries_agree_with_their_declarations() {
    assert_excused(&findings(HEADERS, DataModel::Lp64));
}

#[test]
#[ignore = "needs gcc-multilib"]
fn second_tier_entries_agree_with_their_declarations_in_ilp32() {
    assert_excused(&findings(HEADERS, DataModel::Ilp32));
}

#[test]
#[ignore = "needs the headers of zlib and curses"]
fn second_tier_other_libraries_agree_with_their_declarations() {
    let headers = format!("{HEADERS} zlib.h curses.h");
    assert_excused(&findings(&headers, DataModel::Lp64));
}

/// This is what keeps a function that a newer glibc adds from being taken for a harmless library's.
#[test]
fn what_the_headers_declare_is_listed_or_known_by_its_header() {
    let program = headers::load(HEADERS, headers::BUILDS[0], DataModel::Lp64);
    assert!(declared(&program).count() > 2000);
    for (name, span) in declared(&program) {
        let file = program.sources.locate(span).file;
        assert!(
            is_listed(name) || is_standard_header(&file),
            "{name} in {file}"
        );
    }
}

/// A preprocessed file may not say which header a declaration came from, so the name must do.
#[test]
#[ignore = "needs gcc-multilib"]
fn second_tier_what_the_headers_declare_is_listed() {
    let mut missing = BTreeSet::new();
    for model in [DataModel::Lp64, DataModel::Ilp32] {
        for build in headers::BUILDS {
            let program = headers::load(HEADERS, build, model);
            let names = declared(&program).map(|declared| declared.0);
            let names = names.filter(|name| !is_listed(name) && !is_no_symbol(name));
            missing.extend(names.map(String::from));
        }
    }
    headers::assert_none_on_reference_glibc("names that are neither described nor listed", missing);
}

/// A misspelt name, or one in the wrong section, would escape the checks above.
#[test]
#[ignore = "needs the headers of zlib and curses"]
fn second_tier_each_name_is_declared_by_its_section() {
    let mut sections = BTreeMap::<_, BTreeSet<_>>::new();
    for row in ROWS
        .iter()
        .filter(|row| row.entry().kind() != EntryKind::Shorthand)
    {
        // Not all the forms of `sin*` exist, and `sin` stands for them here.
        let mut words = row.entry().text.split([' ', '\n', '(', '*']);
        if words.any(|word| word == row.name()) {
            let names = sections.entry(row.entry().section).or_default();
            names.insert(row.name());
        }
    }
    sections.retain(|section, _| section.ends_with(".h"));
    let mut missing = BTreeSet::new();
    for (section, mut names) in sections {
        for build in headers::BUILDS {
            let text = headers::include(section.trim_start_matches("library "), build);
            for word in text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_') {
                names.remove(word);
            }
        }
        missing.append(&mut names);
    }
    missing.retain(|name| !excuses::is_of_another_version(name));
    headers::assert_none_on_reference_glibc("names that their section does not declare", missing);
}

#[test]
fn each_variable_is_one_in_the_headers() {
    let program = headers::load(HEADERS, headers::BUILDS[0], DataModel::Lp64);
    let has_header = |entry: Entry| entry.is_standard() && !entry.section.is_empty();
    for (name, _) in all(EntryKind::Variable).filter(|row| has_header(row.1)) {
        assert!(
            program.globals.iter().any(|global| global.name == name),
            "{name}"
        );
    }
}
