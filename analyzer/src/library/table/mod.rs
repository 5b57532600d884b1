//! The text of the table, and finding a name in it.
//!
//! An entry starts at the beginning of a line and goes on over indented lines. Most runs take a
//! few milliseconds, so only the names are read ahead, and an entry is parsed when it is needed.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

const FILES: &[&str] = &[
    include_str!("control.txt"),
    include_str!("threads.txt"),
    include_str!("locks.txt"),
    include_str!("stdio.txt"),
    include_str!("formats.txt"),
    include_str!("strings.txt"),
    include_str!("locale.txt"),
    include_str!("stdlib.txt"),
    include_str!("math.txt"),
    include_str!("time.txt"),
    include_str!("files.txt"),
    include_str!("descriptors.txt"),
    include_str!("ipc.txt"),
    include_str!("network.txt"),
    include_str!("process.txt"),
    include_str!("signals.txt"),
    include_str!("libraries.txt"),
    include_str!("undescribed.txt"),
];

/// What may follow a name that the table marks with `*`: `sin*` also stands for `sinf`.
const TYPE_SUFFIXES: [&str; 8] = ["f", "l", "ll", "f32", "f32x", "f64", "f64x", "f128"];

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub text: &'static str,
    pub kind: EntryKind,
    /// False in a section such as `[library zlib.h]`.
    pub is_standard: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryKind {
    Function,
    Variable,
    /// `let name(parameter): clauses`
    Shorthand,
    /// `undescribed name...`: functions and variables of glibc of which nothing is known.
    Undescribed,
}

#[derive(Default)]
struct Index {
    /// A name has several entries if it has several types, as `strerror_r` does.
    entries: FxHashMap<&'static str, SmallVec<[Entry; 1]>>,
    /// The headers that open the standard sections.
    headers: Vec<&'static str>,
}

static INDEX: LazyLock<Index> = LazyLock::new(|| {
    let mut index = Index::default();
    let mut is_standard = true;
    for text in FILES.iter().flat_map(|file| split(file)) {
        if let Some(section) = text
            .strip_prefix('[')
            .and_then(|text| text.split(']').next())
        {
            is_standard = !section.starts_with("library ");
            let headers = section.split_ascii_whitespace();
            index.headers.extend(headers.filter(|_| is_standard));
            continue;
        }
        let entry = Entry::new(text, is_standard);
        for name in entry.names() {
            index.entries.entry(name).or_default().push(entry);
        }
    }
    index
});

/// The entries and section headings of a file.
fn split(mut file: &'static str) -> impl Iterator<Item = &'static str> {
    let parts = std::iter::from_fn(move || {
        let starts_line = |&(at, _): &(usize, &str)| !file[at + 1..].starts_with(' ');
        let end = file.match_indices('\n').find(starts_line)?.0;
        let part = &file[..end];
        file = &file[end + 1..];
        Some(part)
    });
    parts.filter(|part| !part.is_empty() && !part.starts_with('#'))
}

impl Entry {
    fn new(text: &'static str, is_standard: bool) -> Self {
        let kind = match text.split_ascii_whitespace().next() {
            Some("variable") => EntryKind::Variable,
            Some("let") => EntryKind::Shorthand,
            Some("undescribed") => EntryKind::Undescribed,
            _ => EntryKind::Function,
        };
        Self {
            text,
            kind,
            is_standard,
        }
    }

    fn names(self) -> impl Iterator<Item = &'static str> {
        let head = self
            .text
            .split(['(', '=', ':', '#'])
            .next()
            .unwrap_or_default();
        head.split_ascii_whitespace().skip(1)
    }
}

/// The entries for `name` of one kind.
pub fn entries(name: &str, kind: EntryKind) -> impl Iterator<Item = Entry> {
    let stems = TYPE_SUFFIXES
        .iter()
        .filter_map(|end| name.strip_suffix(end));
    let marked = || {
        let mut stems = [name].into_iter().chain(stems);
        stems.find_map(|stem| INDEX.entries.get(format!("{stem}*").as_str()))
    };
    let found = INDEX.entries.get(name).or_else(marked);
    let found = found.into_iter().flatten().copied();
    found.filter(move |entry| entry.kind == kind)
}

/// The definition of the shorthand `name`.
pub fn shorthand(name: &str) -> Option<&'static str> {
    let mut entries = INDEX.entries.get(name)?.iter();
    Some(
        entries
            .find(|entry| entry.kind == EntryKind::Shorthand)?
            .text,
    )
}

/// Whether `path` is a header of glibc, or one of the parts that those are made of.
pub fn is_standard_header(path: &str) -> bool {
    let in_include_folder =
        |folder: &str| folder.ends_with("/include/") || folder.ends_with("-linux-gnu/");
    let is = |header: &&str| path.strip_suffix(header).is_some_and(in_include_folder);
    let part = path.rfind("bits/").map(|at| &path[..at]);
    INDEX.headers.iter().any(is) || part.is_some_and(in_include_folder)
}
