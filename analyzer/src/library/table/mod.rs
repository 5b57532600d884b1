//! The text of the table, and finding a name in it.
//!
//! `build.rs` joins the files of this folder and sorts their names. An entry is parsed only when a
//! program uses it.

#[cfg(test)]
mod tests;

use std::ops::Range;

static TEXT: &str = include_str!(concat!(env!("OUT_DIR"), "/table_text.txt"));
/// Sorted by name. A name has several rows if it has several types, as `strerror_r` does.
static ROWS: &[Row] = &include!(concat!(env!("OUT_DIR"), "/table_rows.rs"));
/// The headers that open the standard sections, separated by spaces.
static HEADERS: &str = include_str!(concat!(env!("OUT_DIR"), "/table_headers.txt"));

/// Where a name, its entry and the heading above that stand in [`TEXT`].
struct Row {
    name: Range<u32>,
    text: Range<u32>,
    section: Range<u32>,
}

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub text: &'static str,
    /// What stands between the brackets of its heading, such as `stdio.h wchar.h`.
    pub section: &'static str,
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

fn text_at(range: &Range<u32>) -> &'static str {
    &TEXT[range.start as usize..range.end as usize]
}

impl Row {
    fn name(&self) -> &'static str {
        text_at(&self.name)
    }

    fn entry(&self) -> Entry {
        Entry {
            text: text_at(&self.text),
            section: text_at(&self.section),
        }
    }
}

impl Entry {
    fn kind(self) -> EntryKind {
        match self.text.split_ascii_whitespace().next() {
            Some("variable") => EntryKind::Variable,
            Some("let") => EntryKind::Shorthand,
            Some("undescribed") => EntryKind::Undescribed,
            _ => EntryKind::Function,
        }
    }

    /// False in a section such as `[library zlib.h]`.
    pub fn is_standard(self) -> bool {
        !self.section.starts_with("library ")
    }

    /// Whether the name is gcc's only after `__builtin_`, so that a program may have a `parity`.
    pub fn is_built_in(self) -> bool {
        self.section == "built-in"
    }
}

/// The entries for `name` of one kind.
pub fn entries(name: &str, kind: EntryKind) -> impl Iterator<Item = Entry> {
    let first = ROWS.partition_point(|row| row.name() < name);
    let rows = ROWS[first..].iter();
    let rows = rows.take_while(move |row| row.name() == name);
    rows.map(Row::entry)
        .filter(move |entry| entry.kind() == kind)
}

/// The definition of the shorthand `name`.
pub fn shorthand(name: &str) -> Option<&'static str> {
    Some(entries(name, EntryKind::Shorthand).next()?.text)
}

/// Whether `path` is a header of glibc, or one of the parts that those are made of.
pub fn is_standard_header(path: &str) -> bool {
    let in_include_folder =
        |folder: &str| folder.ends_with("/include/") || folder.ends_with("-linux-gnu/");
    let is = |header| path.strip_suffix(header).is_some_and(in_include_folder);
    let part = path.rfind("bits/").map(|at| &path[..at]);
    HEADERS.split(' ').any(is) || part.is_some_and(in_include_folder)
}
