//! Each check must object to an entry that has been damaged in the way that it looks for.

use super::Fault::{self, *};
use super::roff::Page;
use super::{declarations, headers, manual, unprototyped};
use crate::ir::DataModel;
use crate::library::table::{Entry, EntryKind, entries};

/// A function, a piece of its entry, what replaces that, and the fault that results.
type Mutant = (&'static str, &'static str, &'static str, Fault);

const AGAINST_HEADERS: &[Mutant] = &[
    ("fread", ", count, *file", ", *file, count", Misfit),
    ("open", ", ...", "", Misfit),
    ("strlen", "int ", "pointer ", Misfit),
    ("rename", "old[], path[]", "old[]", UnusedPointer),
    ("strtok_r", "reads delimiters[];", "", UnusedPointer),
    ("inet_ntoa", "reads address,", "reads", UnusedPointer),
    ("setvbuf", "; buffered(buffer)", "", UnusedPointer),
    ("unlink", "reads", "writes", WritesConst),
    ("gettimeofday", "writes", "reads", NotWritten),
    ("read", "receives", "sends", NotWritten),
    ("bsearch", "calls compare with", "calls key with", NotCalled),
    ("write", "from[size]", "from", NoSize),
    ("write", "from[size]", "from[size * item]", NoSize),
    ("write", "from[size]", "from[from]", WrongClass),
    ("write", "from[size]", "from[size], size[]", WrongClass),
    ("strchr", "; returns within(text) | null", "", NoResult),
];

const AGAINST_THE_MANUAL: &[Mutant] = &[
    ("pthread_mutex_lock", "EDEADLK, ", "", MissingError),
    ("pthread_join", "never ESRCH", "never EPERM", MissingError),
    ("sem_wait", "EINTR", "EAGAIN", MissingError),
    ("fopen", " | null", "", NeverNull),
    ("l64a", "writes @l64a", "reads @l64a", NoUnlockedState),
    ("drand48", "@drand48", "@drand48 locked", NoUnlockedState),
    (
        "putc_unlocked",
        "unlocked_stream",
        "stream",
        NoUnlockedState,
    ),
    ("fnmatch", "; environment", "", NoEnvironment),
    ("strcasecmp", ", @locale", "", NoLocale),
];

/// `faults` must find nothing in the entry as it is, and the mutant's fault once it is damaged.
fn assert_caught(mutant: Mutant, faults: impl Fn(Entry) -> Vec<(Fault, String)>) {
    let (name, piece, replacement, fault) = mutant;
    let entry = entries(name, EntryKind::Function).next().unwrap();
    assert_eq!(faults(entry), [], "{name}");
    assert!(entry.text.contains(piece), "{mutant:?}");
    let text = entry.text.replacen(piece, replacement, 1).leak();
    let found = faults(Entry { text, ..entry });
    assert!(
        found.iter().any(|it| it.0 == fault),
        "{mutant:?}: {found:?}"
    );
}

#[test]
fn damaged_entries_contradict_the_headers() {
    let included = "stdio.h stdlib.h string.h unistd.h fcntl.h sys/time.h arpa/inet.h";
    let program = headers::load(included, headers::BUILDS[0], DataModel::Lp64);
    for &mutant in AGAINST_HEADERS {
        let function = program.functions.iter().find(|it| it.name == mutant.0);
        let signature = &function.unwrap().signature;
        assert_caught(mutant, |entry| {
            declarations::check(&[entry], signature, DataModel::Lp64)
        });
    }
}

#[test]
#[ignore = "needs manpages-dev and glibc-doc"]
fn second_tier_damaged_entries_contradict_the_manual() {
    for &mutant in AGAINST_THE_MANUAL {
        let page = Page::of(mutant.0).unwrap();
        assert_caught(mutant, |entry| {
            manual::check(mutant.0, &unprototyped(entry), &page)
        });
    }
}
