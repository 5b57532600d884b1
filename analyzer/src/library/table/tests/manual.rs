//! The table against the manual pages: ERRORS, RETURN VALUE and ATTRIBUTES.

use std::collections::BTreeSet;

use super::roff::Page;
use super::uses::{self, Use};
use super::{Fault, Finding, all, assert_excused, unprototyped};
use crate::library::table::EntryKind;
use crate::library::{Builtin, Description, Effect, Pointer, ResultKind};

/// The marks that are about an object which the caller passes, and not about hidden state.
const MARKS_OF_ARGUMENTS: [&str; 6] = [
    "race:buf",
    "race:buffer",
    "race:cd",
    "race:htab",
    "race:rootp",
    "race:stream",
];

/// What `page` says of the function `name`, and its `description` does not.
pub fn check(name: &str, description: &Description, page: &Page) -> Vec<(Fault, String)> {
    let mut faults = Vec::new();
    if description.operation == Some(Builtin::Unsupported) {
        return faults;
    }
    // Without an operation the result is any number, so that every error is covered.
    if description.operation.is_some() {
        let errors = page.errors(name).into_iter();
        let missing = errors.filter(|error| !mentions_error(description, error));
        faults.extend(missing.map(|error| (Fault::MissingError, error.to_owned())));
    }
    let uses = uses::of(description);
    let fails = (description.effects()).any(|effect| matches!(effect, Effect::Fails(_)));
    let can_be_null = fails || uses.contains(&(Pointer::Null, Use::Returned));
    if description.result == ResultKind::Pointer && page.may_return_null(name) && !can_be_null {
        faults.push((Fault::NeverNull, String::new()));
    }
    let touches = |state| uses.iter().any(|used| used.0 == Pointer::State(state));
    for mark in page.marks(name) {
        let writes_unlocked = uses.iter().any(|used| match used {
            (Pointer::State(_) | Pointer::Variable(_), Use::Written) => true,
            (Pointer::Argument(_), Use::Written) => MARKS_OF_ARGUMENTS.contains(&mark),
            _ => false,
        });
        let fault = match mark.split(':').next() {
            Some("race" | "const") if !writes_unlocked => Fault::NoUnlockedState,
            Some("env") if !touches("environment") => Fault::NoEnvironment,
            Some("locale") if !touches("locale") => Fault::NoLocale,
            _ => continue,
        };
        faults.push((fault, mark.to_owned()));
    }
    faults
}

fn mentions_error(description: &Description, error: &str) -> bool {
    description.effects().any(|effect| match effect {
        Effect::Fails(errors) | Effect::NeverFails(errors) => errors.contains(&error),
        _ => false,
    })
}

pub fn findings() -> BTreeSet<Finding> {
    for (function, package) in [
        ("strtok", "manpages-dev"),
        ("pthread_mutex_lock", "glibc-doc"),
    ] {
        let advice = "install it, or set RACEDIGEST_MANUAL";
        assert!(Page::of(function).is_some(), "no {package}: {advice}");
    }
    let mut findings = BTreeSet::new();
    for (name, entry) in all(EntryKind::Function).filter(|row| row.1.is_standard()) {
        let Some(page) = Page::of(name) else { continue };
        for (fault, detail) in check(name, &unprototyped(entry), &page) {
            let function = name.to_owned();
            findings.insert(Finding {
                fault,
                function,
                detail,
            });
        }
    }
    findings
}

#[test]
#[ignore = "needs manpages-dev and glibc-doc"]
fn second_tier_entries_agree_with_the_manual() {
    assert_excused(&findings());
}
