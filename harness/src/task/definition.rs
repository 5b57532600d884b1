//! SV-COMP's task-definition files, versions 0.1 to 2.1.

use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use racedigest::text::{MAX_YAML_BYTES, parse_yaml};
use serde::Deserialize;

use crate::files::{self, Stamp};
use crate::fingerprint::Fingerprint;

/// The text of the no-data-race property.
pub const PROPERTY: &str = "CHECK( init(main()), LTL(G ! data-race) )\n";

const VERSIONS: [f64; 4] = [0.1, 1.0, 2.0, 2.1];

/// The widths of `long` and of pointers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum DataModel {
    /// 32 bits: what the competition used before tasks could say.
    #[default]
    Ilp32,
    /// 64 bits.
    Lp64,
}

impl DataModel {
    /// Its name in task files and on command lines.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ilp32 => "ILP32",
            Self::Lp64 => "LP64",
        }
    }

    /// The width of a pointer.
    pub fn bits(self) -> u32 {
        match self {
            Self::Ilp32 => 32,
            Self::Lp64 => 64,
        }
    }
}

/// What a task file asks to verify.
#[derive(Debug)]
pub struct Program {
    /// The absolute paths of the source files.
    pub inputs: Vec<String>,
    /// The absolute path of the property file.
    pub property: String,
    /// The data model.
    pub data_model: DataModel,
    /// Whether the program is race-free, if the task says.
    pub expected: Option<bool>,
    /// The state of its files when the fingerprint was taken.
    pub stamps: Vec<Stamp>,
    /// A hash of the files' content, the data model and the expected verdict.
    pub(super) fingerprint: String,
    /// How many folders the way to the property file climbs, unless it is absolute.
    pub(super) levels: Option<usize>,
}

impl Program {
    /// Reads a task file; `None` if it is about another property.
    pub(super) fn read(path: &Path) -> Result<Option<Self>> {
        let Some(definition) = Definition::read(path)? else {
            return Ok(None);
        };
        let folder = path.parent().unwrap_or(path);
        definition
            .program(folder)
            .with_context(|| path.display().to_string())
    }
}

/// The globs of the files that a no-data-race task needs; none for any other file.
pub fn input_patterns(path: &Path) -> Vec<String> {
    let folder = path.parent().unwrap_or(path);
    match Definition::read(path) {
        Ok(Some(task)) if matches!(task.race_property(folder), Ok(Some(_))) => {
            [task.input_files.list(), task.required_files.list()].concat()
        }
        _ => Vec::new(),
    }
}

#[derive(Deserialize)]
#[serde(expecting = "a task definition with `format_version` and `input_files`")]
struct Definition {
    format_version: String,
    input_files: Patterns,
    #[serde(default)]
    required_files: Patterns,
    properties: Option<Vec<Property>>,
    options: Option<TaskOptions>,
}

#[derive(Default, Deserialize)]
#[serde(untagged, expecting = "expected a file name or a list of file names")]
enum Patterns {
    One(String),
    Many(Vec<String>),
    #[default]
    None,
}

#[derive(Deserialize)]
struct Property {
    property_file: PathBuf,
    expected_verdict: Option<bool>,
}

#[derive(Deserialize)]
struct TaskOptions {
    language: Option<String>,
    #[serde(default)]
    data_model: DataModel,
}

impl Definition {
    /// `None` for a witness, which often lies among tasks under the same extension.
    fn read(path: &Path) -> Result<Option<Self>> {
        ensure!(path.is_file(), "{} is not a regular file", path.display());
        let text = files::read_text(path, MAX_YAML_BYTES)?;
        if text.lines().any(|line| line.starts_with("- entry_type:")) {
            return Ok(None);
        }
        parse_yaml(&text)
            .map(Some)
            .with_context(|| path.display().to_string())
    }

    fn program(&self, folder: &Path) -> Result<Option<Program>> {
        let Some(property) = self.race_property(folder)? else {
            return Ok(None);
        };
        let data_model = self.data_model()?;
        let inputs = self.input_files.expand(folder)?;
        ensure!(
            !inputs.is_empty(),
            "`input_files` is empty; name the C file"
        );
        let mut fingerprint = Fingerprint::default();
        fingerprint.text(data_model.name());
        fingerprint.text(
            &property
                .expected_verdict
                .map(|v| v.to_string())
                .unwrap_or_default(),
        );
        let mut stamps = Vec::new();
        for file in inputs.iter().chain(&self.required_files.expand(folder)?) {
            stamps.push(Stamp::of(file));
            fingerprint
                .file(file)
                .with_context(|| files::cannot("read", file))?;
        }
        Ok(Some(Program {
            inputs: inputs
                .iter()
                .map(|input| files::argument(input))
                .collect::<Result<_>>()?,
            property: files::argument(&folder.join(&property.property_file))?,
            data_model,
            expected: property.expected_verdict,
            stamps,
            fingerprint: fingerprint.finish(),
            levels: levels_up(&property.property_file),
        }))
    }

    /// Checks the version and the options, and gives the data model.
    fn data_model(&self) -> Result<DataModel> {
        let text = &self.format_version;
        let Some(version) = text
            .parse()
            .ok()
            .filter(|version| VERSIONS.contains(version))
        else {
            bail!("format_version {text} is not one of 0.1, 1.0, 2.0 and 2.1");
        };
        let Some(options) = &self.options else {
            return Ok(DataModel::default());
        };
        ensure!(
            version >= 2.0,
            "`options` needs format_version 2.0, not {text}"
        );
        let language = options.language.as_deref().unwrap_or("C");
        ensure!(
            language.eq_ignore_ascii_case("C"),
            "the language is {language}, not C"
        );
        Ok(options.data_model)
    }

    /// The entry whose file states our property. A file that cannot be read is an error only if
    /// no other entry does, since it may have been ours.
    fn race_property(&self, folder: &Path) -> Result<Option<&Property>> {
        let mut otherwise = Ok(None);
        for property in self.properties.iter().flatten() {
            match files::read_text(&folder.join(&property.property_file), MAX_YAML_BYTES) {
                Ok(text) if unspaced(&text).eq(unspaced(PROPERTY)) => {
                    return Ok(Some(property));
                }
                Ok(_) => {}
                Err(error) => otherwise = Err(error),
            }
        }
        otherwise
    }
}

impl Patterns {
    fn list(&self) -> &[String] {
        match self {
            Self::One(pattern) => std::slice::from_ref(pattern),
            Self::Many(patterns) => patterns,
            Self::None => &[],
        }
    }

    fn expand(&self, folder: &Path) -> Result<Vec<PathBuf>> {
        let mut found = Vec::new();
        for pattern in self.list() {
            ensure!(!pattern.is_empty(), "a file name is empty");
            let matched = super::matches(folder, pattern)?;
            ensure!(
                !matched.is_empty(),
                "`{pattern}` matches no file beside the task file"
            );
            for path in matched {
                if path.is_dir() {
                    found.extend(super::below(&path, Path::is_file)?);
                } else {
                    ensure!(path.is_file(), "{} is not a regular file", path.display());
                    found.push(path);
                }
            }
        }
        Ok(found)
    }
}

fn unspaced(text: &str) -> impl Iterator<Item = char> {
    text.chars().filter(|c| !c.is_whitespace())
}

fn levels_up(path: &Path) -> Option<usize> {
    let steps = path.components().filter(|&step| step != Component::CurDir);
    let climbed = steps
        .take_while(|&step| step == Component::ParentDir)
        .count();
    path.is_relative().then_some(climbed)
}
