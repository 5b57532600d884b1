//! Reads a JSON compilation database.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::flags::{Flags, Language};
use super::{Unit, words};
use crate::frontend::{Error, MAX_UNIT_BYTES};
use crate::text;

#[derive(Deserialize)]
struct Entry {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

/// The units of a `compile_commands.json`, also those that are not C.
pub fn compile_commands(path: &Path) -> Result<Vec<Unit>, Error> {
    let refuse = |cause: &str| {
        let way_out = "write it again with `cmake -DCMAKE_EXPORT_COMPILE_COMMANDS=ON` or `bear`";
        Error::in_file(path, &format!("{cause}; {way_out}"))
    };
    let json = text::read(path, MAX_UNIT_BYTES).map_err(|e| Error::unreadable(path, &e))?;
    let entries: Vec<Entry> = serde_json::from_str(&json)
        .map_err(|error| refuse(&format!("not a compilation database: {error}")))?;
    let mut units = Vec::new();
    for entry in entries {
        let directory = path.with_file_name("").join(&entry.directory);
        let command = entry.arguments.or_else(|| words::split(&entry.command?));
        if command.is_none() && Language::of_file(&entry.file) == Language::C {
            let file = entry.file.display();
            return Err(refuse(&format!(
                "the entry for {file} has neither `arguments` nor a `command` with matching quotes"
            )));
        }
        let command = command.filter(|words| !words.is_empty());
        let command = command.unwrap_or_else(|| vec!["cc".to_owned()]);
        units.push(Unit {
            path: entry.file,
            command: words::with_response_files(command, &directory),
            directory: Some(directory).filter(|directory| directory != ""),
            preprocessor_args: Vec::new(),
        });
    }
    if !(units.iter()).any(|unit| Flags::of(unit).language == Language::C) {
        return Err(refuse("no entry compiles a .c file"));
    }
    Ok(units)
}
