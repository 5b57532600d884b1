//! Reads a JSON compilation database.
//!
//! The file comes with the project under analysis, so its commands are never run, and of their
//! flags only those are kept that steer preprocessing and can neither write a file nor start a
//! program.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use serde::Deserialize;

use super::preprocess::as_operand;
use super::{Error, MAX_UNIT_BYTES, Unit};
use crate::text;

/// Flags with a file or folder, which follows directly or as the next word.
const PATH_FLAGS: &[&str] = &[
    "-I",
    "-isystem",
    "-iquote",
    "-idirafter",
    "-include",
    "-imacros",
    "-isysroot",
    "--sysroot=",
    "--sysroot",
];
/// Flags that are dropped together with the next word, which could be mistaken for a flag.
const SKIPPED_WITH_VALUE: &[&str] = &[
    "-o",
    "-MF",
    "-MT",
    "-MQ",
    "-Xclang",
    "-Xlinker",
    "-Xassembler",
    "-include-pch",
];

#[derive(Deserialize)]
struct Entry {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

/// The C units of a `compile_commands.json`. A file that is compiled twice counts once.
pub fn compile_commands(path: &Path) -> Result<Vec<Unit>, Error> {
    let refuse = |cause: &str| {
        let way_out = "write it again with `cmake -DCMAKE_EXPORT_COMPILE_COMMANDS=ON` or `bear`";
        Error::in_file(path, &format!("{cause}; {way_out}"))
    };
    let json = text::read(path, MAX_UNIT_BYTES).map_err(|e| Error::unreadable(path, &e))?;
    let entries: Vec<Entry> = serde_json::from_str(&json)
        .map_err(|error| refuse(&format!("not a compilation database: {error}")))?;
    let mut seen = FxHashSet::default();
    let mut units = Vec::new();
    for entry in entries {
        let directory = path.with_file_name("").join(&entry.directory);
        let full_path = directory.join(&entry.file);
        let is_c = full_path.extension().is_some_and(|e| e == "c" || e == "i");
        if !is_c || !seen.insert(full_path.canonicalize().unwrap_or(full_path)) {
            continue;
        }
        let Some(words) = entry.arguments.or_else(|| split_words(&entry.command?)) else {
            let file = entry.file.display();
            return Err(refuse(&format!(
                "the entry for {file} has neither `arguments` nor a `command` with matching quotes"
            )));
        };
        units.push(Unit {
            path: entry.file,
            directory: Some(directory).filter(|directory| directory != ""),
            preprocessor_args: preprocessor_args(words.get(1..).unwrap_or_default()),
        });
    }
    if units.is_empty() {
        return Err(refuse("no entry compiles a .c file"));
    }
    Ok(units)
}

fn preprocessor_args(words: &[String]) -> Vec<OsString> {
    let mut words = words
        .iter()
        .flat_map(|word| match word.strip_prefix("-Wp,") {
            Some(list) => list.split(',').collect(),
            None => vec![word.as_str()],
        });
    let mut kept = Vec::new();
    while let Some(word) = words.next() {
        let mut value_of = |flag: &str| match &word[flag.len()..] {
            "" => words.next().filter(|value| !value.is_empty()),
            joined => Some(joined),
        };
        if SKIPPED_WITH_VALUE.contains(&word) {
            words.next();
        } else if let Some(flag) = PATH_FLAGS.iter().find(|flag| word.starts_with(**flag)) {
            if let Some(path) = value_of(flag) {
                kept.push(flag.trim_end_matches('=').into());
                kept.push(as_operand(Path::new(path)).into());
            }
        } else if let Some(flag) = ["-D", "-U"].iter().find(|flag| word.starts_with(**flag)) {
            let name = value_of(flag).filter(|name| !name.starts_with(['@', '-']));
            kept.extend(name.map(|name| format!("{flag}{name}").into()));
        } else if word.starts_with("-std=")
            || word.starts_with("-O")
            || ["-ansi", "-nostdinc", "-pthread", "-undef", "-fopenmp"].contains(&word)
        {
            kept.push(word.into());
        }
    }
    kept
}

/// Splits a command as a POSIX shell would, expanding nothing. `None` if a quote stays open.
fn split_words(command: &str) -> Option<Vec<String>> {
    let mut words = Vec::new();
    let mut word: Option<String> = None;
    let mut quote = None;
    let mut characters = command.chars();
    while let Some(character) = characters.next() {
        match (quote, character) {
            (None, ' ' | '\t' | '\n') => words.extend(word.take()),
            (None, '"' | '\'') => {
                quote = Some(character);
                word.get_or_insert_default();
            }
            (Some(open), _) if open == character => quote = None,
            (None | Some('"'), '\\') => {
                let escaped = characters.next()?;
                let word = word.get_or_insert_default();
                if quote.is_some() && !"\"\\$`".contains(escaped) {
                    word.push('\\');
                }
                word.push(escaped);
            }
            _ => word.get_or_insert_default().push(character),
        }
    }
    words.extend(word);
    quote.is_none().then_some(words)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commands_split_like_a_shells() {
        let words = split_words(r#"cc  -DA=\"x\" "-I a b" '-DB="\n"' "\n" ''"#).unwrap();
        assert_eq!(
            words,
            ["cc", "-DA=\"x\"", "-I a b", r#"-DB="\n""#, r"\n", ""]
        );
        assert_eq!(split_words("cc 'open"), None);
    }

    #[test]
    fn only_harmless_preprocessing_flags_are_kept() {
        let command = "-c -o -Dout -MD -MF deps -fplugin=p.so -B tools -wrapper w @more -I inc \
                       -I@odd -D X=1 -D @file -Wp,-MD,deps,-UY -std=c11 --sysroot=/s -O2 a.c";
        let kept = preprocessor_args(&split_words(command).unwrap());
        let expected = "-I inc -I ./@odd -DX=1 -UY -std=c11 --sysroot /s -O2";
        assert_eq!(kept.join(" ".as_ref()), expected);
    }
}
