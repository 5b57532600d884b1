//! SV-COMP's task-definition files, versions 0.1 to 2.1.

use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use racedigest::text::{MAX_YAML_BYTES, parse_yaml};
use serde::Deserialize;
use serde_json::{Map, Value};

use super::{Property, headers};
use crate::escape;
use crate::files::{self, Stamp};
use crate::fingerprint::Fingerprint;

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
    /// The `options` of the task file, as a tool-info module is given them.
    pub options: Value,
    /// Whether the property holds, if the task says.
    pub expected: Option<bool>,
    /// The part of the property that is violated, if the task says.
    pub subproperty: Option<String>,
    /// The state of its files when the fingerprint was taken.
    pub stamps: Vec<Stamp>,
    /// A hash of the files' content, the data model and the expected verdict. If the sources include
    /// headers of their own, `+` and a hash of those follow.
    pub(super) fingerprint: String,
    /// How many folders the way to the property file climbs, unless it is absolute.
    pub(super) levels: Option<usize>,
}

impl Program {
    /// Reads a task file; `None` if it is about another property.
    pub(super) fn read(path: &Path, property: &Property) -> Result<Option<Self>> {
        let Some(definition) = Definition::read(path)? else {
            return Ok(None);
        };
        let folder = path.parent().unwrap_or(path);
        definition
            .program(folder, property)
            .with_context(|| path.display().to_string())
    }
}

/// The globs of the files that a task needs, if `path` is a task file with this property.
pub fn input_patterns(path: &Path, property: &Property) -> Option<Vec<String>> {
    let task = Definition::read(path).ok()??;
    task.entry(path.parent()?, property).ok()??;
    Some([task.input_files.list(), task.required_files.list()].concat())
}

#[derive(Deserialize)]
#[serde(expecting = "a task definition with `format_version` and `input_files`")]
struct Definition {
    format_version: String,
    input_files: Patterns,
    #[serde(default)]
    required_files: Patterns,
    properties: Option<Vec<Entry>>,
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
struct Entry {
    property_file: PathBuf,
    expected_verdict: Option<bool>,
    subproperty: Option<String>,
}

#[derive(Deserialize)]
struct TaskOptions {
    language: Option<String>,
    data_model: Option<DataModel>,
    #[serde(flatten)]
    others: Map<String, Value>,
}

impl TaskOptions {
    fn is_c(&self) -> bool {
        let language = self.language.as_deref();
        language.is_none_or(|language| language.eq_ignore_ascii_case("C"))
    }

    fn to_json(&self) -> Value {
        let mut all = self.others.clone();
        let language = self.language.as_deref().map(|it| ("language", it));
        let model = self.data_model.map(|it| ("data_model", it.name()));
        let known = language.into_iter().chain(model);
        all.extend(known.map(|(key, value)| (key.to_owned(), value.into())));
        all.into()
    }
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

    fn program(&self, folder: &Path, property: &Property) -> Result<Option<Program>> {
        let Some(entry) = self.entry(folder, property)? else {
            return Ok(None);
        };
        let data_model = self.data_model(property)?;
        let sources = self.input_files.expand(folder)?;
        ensure!(
            !sources.is_empty(),
            "`input_files` is empty; name the C file"
        );
        // Verifiers for Java take a folder of sources as it is.
        let inputs = match self.options.as_ref().is_none_or(TaskOptions::is_c) {
            true => sources.clone(),
            false => self.input_files.matched(folder)?,
        };
        let inputs = inputs.iter().map(|input| files::argument(input));
        let subproperty = entry.subproperty.as_deref().map(escape::one_line);
        let subproperty = subproperty.filter(|_| entry.expected_verdict == Some(false));
        let expected = entry.expected_verdict.map(|verdict| verdict.to_string());
        let mut own = Fingerprint::default();
        own.text(data_model.name());
        own.text(&(expected.unwrap_or_default() + subproperty.as_deref().unwrap_or_default()));
        let named = [&sources[..], &self.required_files.expand(folder)?].concat();
        let mut headers = headers::sought_by(&sources);
        headers.retain(|header| header.is_file() && !named.contains(header));
        let stamps = named.iter().chain(&headers).map(|file| Stamp::of(file));
        let stamps = stamps.collect();
        let mut fingerprint = with_files(own, &named)?;
        if !headers.is_empty() {
            fingerprint += &format!("+{}", with_files(Fingerprint::default(), &headers)?);
        }
        Ok(Some(Program {
            inputs: inputs.collect::<Result<_>>()?,
            property: files::argument(&folder.join(&entry.property_file))?,
            data_model,
            options: (self.options.as_ref()).map_or(Value::Null, TaskOptions::to_json),
            expected: entry.expected_verdict,
            subproperty,
            stamps,
            fingerprint,
            levels: levels_up(&entry.property_file),
        }))
    }

    /// Checks the version and the options, and gives the data model.
    fn data_model(&self, property: &Property) -> Result<DataModel> {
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
        ensure!(
            options.is_c() || !property.is_default(),
            "the language is {}, not C",
            options.language.as_deref().unwrap_or_default()
        );
        Ok(options.data_model.unwrap_or_default())
    }

    /// The entry whose file states `property`. A file that cannot be read is an error only if no
    /// other entry does, since it may have been the one.
    fn entry(&self, folder: &Path, property: &Property) -> Result<Option<&Entry>> {
        let mut otherwise = Ok(None);
        for entry in self.properties.iter().flatten() {
            match files::read_text(&folder.join(&entry.property_file), MAX_YAML_BYTES) {
                Ok(text) if property.is_stated_by(&text) => return Ok(Some(entry)),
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

    /// The files and folders that match.
    fn matched(&self, folder: &Path) -> Result<Vec<PathBuf>> {
        let mut found = Vec::new();
        for pattern in self.list() {
            ensure!(!pattern.is_empty(), "a file name is empty");
            let matched = super::matches(folder, pattern)?;
            ensure!(
                !matched.is_empty(),
                "`{pattern}` matches no file beside the task file"
            );
            found.extend(matched);
        }
        Ok(found)
    }

    /// The files that match, and those in the folders that do.
    fn expand(&self, folder: &Path) -> Result<Vec<PathBuf>> {
        let mut found = Vec::new();
        for path in self.matched(folder)? {
            if path.is_dir() {
                found.extend(super::below(&path, Path::is_file)?);
            } else {
                ensure!(path.is_file(), "{} is not a regular file", path.display());
                found.push(path);
            }
        }
        Ok(found)
    }
}

fn with_files(mut fingerprint: Fingerprint, paths: &[PathBuf]) -> Result<String> {
    for path in paths {
        let added = fingerprint.file(path);
        added.with_context(|| files::cannot("read", path))?;
    }
    Ok(fingerprint.finish())
}

fn levels_up(path: &Path) -> Option<usize> {
    let steps = path.components().filter(|&step| step != Component::CurDir);
    let climbed = steps
        .take_while(|&step| step == Component::ParentDir)
        .count();
    path.is_relative().then_some(climbed)
}
