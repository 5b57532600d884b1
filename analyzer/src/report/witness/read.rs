//! Reads a violation witness in the YAML format, as any tool may have written it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use serde::Deserialize;

use crate::ir::DataModel;
use crate::report::hash::sha256;
use crate::text;

/// A witness has some 200 bytes for each thread.
const MAX_BYTES: u64 = 64 << 20;
/// The parser takes time in the square of the depth of `[` and `{`.
const MAX_DEPTH: usize = 64;
const VERSIONS: [&str; 3] = ["2.0", "2.1", "2.2"];

/// What a witness says of a data race.
#[derive(Debug)]
pub struct Witness {
    task: Task,
    /// The waypoints of each segment. The last has the two targets.
    pub(super) segments: Vec<Vec<Waypoint>>,
}

#[derive(Deserialize)]
struct Entry {
    entry_type: String,
    metadata: Metadata,
    content: Vec<Segment>,
}

#[derive(Deserialize)]
struct Metadata {
    format_version: String,
    task: Task,
}

#[derive(Debug, Deserialize)]
struct Task {
    input_files: Vec<PathBuf>,
    #[serde(default)]
    input_file_hashes: BTreeMap<PathBuf, String>,
    specification: String,
    data_model: String,
}

#[derive(Deserialize)]
struct Segment {
    /// Missing in a correctness witness, which is refused by its type.
    #[serde(default)]
    segment: Vec<Item>,
}

#[derive(Deserialize)]
struct Item {
    waypoint: Waypoint,
}

#[derive(Debug, Deserialize)]
pub(super) struct Waypoint {
    #[serde(rename = "type")]
    pub kind: Kind,
    pub action: Action,
    pub thread_id: Option<usize>,
    pub location: Location,
    pub constraint: Option<Constraint>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Kind {
    Assumption,
    Branching,
    FunctionEnter,
    FunctionReturn,
    Target,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Action {
    Follow,
    Avoid,
}

#[derive(Debug, PartialEq, Eq, Hash, Deserialize)]
pub(super) struct Location {
    pub file_name: Option<PathBuf>,
    pub line: u32,
    pub column: Option<usize>,
    pub function: Option<String>,
}

#[derive(Debug, Deserialize)]
pub(super) struct Constraint {
    pub value: String,
}

impl Witness {
    /// Reads one. An error says what is wrong with the file, but not its name.
    pub fn read(path: &Path) -> Result<Self, String> {
        let text =
            text::read(path, MAX_BYTES).map_err(|error| format!("cannot be read: {error}"))?;
        Self::parse(&text)
    }

    fn parse(text: &str) -> Result<Self, String> {
        if text.trim_start().starts_with('<') {
            return Err("only YAML witnesses are validated, not GraphML".to_owned());
        }
        let mut depth = 0_usize;
        for byte in text.bytes() {
            depth = (depth + usize::from(b"[{".contains(&byte)))
                .saturating_sub(b"]}".contains(&byte).into());
            if depth > MAX_DEPTH {
                return Err(format!("`[` and `{{` nest more than {MAX_DEPTH} deep"));
            }
        }
        let entries: Vec<Entry> = serde_yaml::from_str(text)
            .map_err(|error| format!("this is not a witness in the YAML format: {error}"))?;
        let mut violations = entries
            .into_iter()
            .filter(|it| it.entry_type == "violation_sequence");
        let (Some(entry), None) = (violations.next(), violations.next()) else {
            return Err("it must have one entry of the type `violation_sequence`".to_owned());
        };
        let Metadata {
            format_version,
            task,
        } = entry.metadata;
        if !VERSIONS.contains(&format_version.as_str()) {
            return Err(format!(
                "format_version {format_version} is not one of {}",
                VERSIONS.join(", ")
            ));
        }
        if !task.specification.contains("data-race") {
            return Err(format!(
                "it is about `{}`, not data races",
                task.specification
            ));
        }
        if task.input_files.is_empty() {
            return Err("its `input_files` are empty".to_owned());
        }
        let waypoints =
            |segment: Segment| segment.segment.into_iter().map(|it| it.waypoint).collect();
        let witness = Self {
            task,
            segments: entry.content.into_iter().map(waypoints).collect(),
        };
        witness.check_segments()?;
        Ok(witness)
    }

    fn check_segments(&self) -> Result<(), String> {
        const TARGETS: &str = "its last segment must follow two targets, the racing accesses";
        let (last, others) = self.segments.split_last().ok_or(TARGETS)?;
        let count = |segment: &[Waypoint], is_target: bool, action: Action| {
            let kinds = segment
                .iter()
                .map(|it| (it.kind == Kind::Target, it.action));
            kinds.filter(|kind| *kind == (is_target, action)).count()
        };
        if count(last, true, Action::Follow) != 2
            || count(last, false, Action::Avoid) + 2 != last.len()
        {
            return Err(TARGETS.to_owned());
        }
        let is_regular = |segment: &Vec<Waypoint>| {
            count(segment, false, Action::Follow) == 1
                && count(segment, false, Action::Avoid) + 1 == segment.len()
        };
        match others.iter().position(|segment| !is_regular(segment)) {
            Some(index) => Err(format!(
                "segment {} must follow one waypoint, and have no target",
                index + 1
            )),
            None => Ok(()),
        }
    }

    /// The source files that it names, without the headers.
    pub fn inputs(&self) -> Vec<PathBuf> {
        let mut files = self.task.input_files.clone();
        files.retain(|file| file.extension().is_none_or(|ending| ending != "h"));
        files
    }

    /// The data model that it names.
    pub fn data_model(&self) -> Result<DataModel, String> {
        let name = &self.task.data_model;
        DataModel::from_str(name, true)
            .map_err(|_| format!("the data model {name} is neither ILP32 nor LP64"))
    }

    /// Of the program's `files`, those that a name in the witness stands for. Its paths are those of
    /// another machine, so as many of their last steps are compared as will match. The one file of
    /// a program may also have been renamed.
    pub(super) fn files_called<'f>(&self, name: &Path, files: &'f [PathBuf]) -> Vec<&'f PathBuf> {
        let shared = |file: &PathBuf| {
            let steps = file.iter().rev().zip(name.iter().rev());
            steps.take_while(|(one, other)| one == other).count()
        };
        let is_only_input =
            matches!(&self.inputs()[..], [only] if only.file_name() == name.file_name());
        match files.iter().map(shared).max() {
            Some(most @ 1..) => files.iter().filter(|file| shared(file) == most).collect(),
            _ => files
                .first()
                .filter(|_| is_only_input)
                .into_iter()
                .collect(),
        }
    }

    /// Refuses a program other than the one that it was written for.
    pub fn check_task(&self, inputs: &[PathBuf], data_model: DataModel) -> Result<(), String> {
        if self.data_model()? != data_model {
            return Err(format!(
                "it is for {}, not {data_model}",
                self.task.data_model
            ));
        }
        for (name, hash) in &self.task.input_file_hashes {
            let named = self.files_called(name, inputs);
            let fits = |file: &&PathBuf| {
                std::fs::read(file).is_ok_and(|it| sha256(&it).eq_ignore_ascii_case(hash))
            };
            if let Some(file) = named.first().filter(|_| !named.iter().any(fits)) {
                return Err(format!(
                    "it is for another text than that of {}: the hashes differ",
                    file.display()
                ));
            }
        }
        Ok(())
    }
}
