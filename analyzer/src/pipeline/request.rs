//! What to analyse, and how it is read.

use std::ffi::{OsStr, OsString};
use std::path::{self, Path, PathBuf};

use crate::explore::{InputError, Settings, TestInput, Text};
use crate::frontend::{self, Unit};
use crate::ir::{DataModel, Program};
use crate::options::{Explore, Options};
use crate::report::Origin;

/// A program, and how to analyse it. Start from one of the constructors and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Request {
    source: Source,
    /// Folders to search for the headers of files, as with `-I`.
    pub include_dirs: Vec<PathBuf>,
    /// Macros to define in files, as with `-D`: `NAME` or `NAME=VALUE`.
    pub defines: Vec<OsString>,
    /// The sizes of `long` and of pointers.
    pub data_model: DataModel,
    /// The digests, the explorer and the assumptions.
    pub options: Options,
    /// Also find the smallest sets of digests that prove the program and each shared location.
    pub explain: bool,
    /// The words after the program's name, when the explorer runs it. This and the next three are
    /// the *test input*. Without any, the explorer makes up small ones; with any, it proves nothing.
    pub arguments: Vec<OsString>,
    /// The program's whole environment, each as `NAME=VALUE`.
    pub environment: Vec<OsString>,
    /// A file for its standard input.
    pub stdin: Option<PathBuf>,
    /// Files and folders of which it gets private copies, under these same paths.
    pub input_files: Vec<PathBuf>,
}

#[derive(Clone, Debug)]
enum Source {
    Files {
        files: Vec<PathBuf>,
        database: Option<PathBuf>,
    },
    Text {
        name: String,
        text: String,
    },
}

impl Request {
    /// The program that these C files make up.
    pub fn files(files: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self::new(Source::Files {
            files: files.into_iter().map(Into::into).collect(),
            database: None,
        })
    }

    /// The program that `files` make up, each with the flags that a `compile_commands.json` has
    /// for it. With no `files`, all the files of that database.
    pub fn compile_commands(
        database: impl Into<PathBuf>,
        files: impl IntoIterator<Item = impl Into<PathBuf>>,
    ) -> Self {
        Self::new(Source::Files {
            files: files.into_iter().map(Into::into).collect(),
            database: Some(database.into()),
        })
    }

    /// A program of one text, which reports call `name`.
    pub fn text(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self::new(Source::Text {
            name: name.into(),
            text: text.into(),
        })
    }

    fn new(source: Source) -> Self {
        Self {
            source,
            include_dirs: Vec::new(),
            defines: Vec::new(),
            data_model: DataModel::default(),
            options: Options::default(),
            explain: false,
            arguments: Vec::new(),
            environment: Vec::new(),
            stdin: None,
            input_files: Vec::new(),
        }
    }

    /// What the explorer may assume and is given. The files of the test input are read here.
    pub(super) fn explorer_settings(&self) -> Result<Settings, InputError> {
        let texts = |words: &[OsString]| words.iter().map(Text::from).collect();
        let (arguments, environment) = (texts(&self.arguments), texts(&self.environment));
        Ok(Settings {
            sv_comp: self.options.sv_comp,
            malloc_may_fail: self.options.malloc_may_fail,
            input: TestInput::read(
                arguments,
                environment,
                self.stdin.as_deref(),
                &self.input_files,
            )?,
            prove: self.options.explore == Explore::Prove,
            ..Settings::default()
        })
    }

    /// The program, and where a report finds the files that it was made from.
    pub(super) fn load(&self) -> Result<(Program, Origin), frontend::Error> {
        self.load_for_schedule(None)
    }

    /// The same, translated as it was when a schedule of this format `version` was saved.
    pub(super) fn load_for_schedule(
        &self,
        version: Option<u32>,
    ) -> Result<(Program, Origin), frontend::Error> {
        let settings = frontend::Settings {
            data_model: self.data_model,
            for_first_schedules: version == Some(1),
        };
        let mut origin = Origin::default();
        let program = match &self.source {
            Source::Text { name, text } => {
                origin.text = Some((name.clone(), text.clone()));
                frontend::load_text(name, text, settings)?
            }
            Source::Files { files, database } => {
                let mut units = units(files, database.as_deref())?;
                for unit in &mut units {
                    self.add_flags(unit);
                    origin.folders.extend(unit.directory.clone());
                }
                frontend::load(&units, settings)?
            }
        };
        origin.folders.sort_unstable();
        origin.folders.dedup();
        Ok((program, origin))
    }

    fn add_flags(&self, unit: &mut Unit) {
        let flag = |name: &str, value: &OsStr| [name.as_ref(), value].join(OsStr::new(""));
        for folder in &self.include_dirs {
            // The folder is named from here, and the preprocessor may run elsewhere.
            let elsewhere = unit.directory.as_ref();
            let absolute = elsewhere.and_then(|_| path::absolute(folder).ok());
            let folder = absolute.as_deref().unwrap_or(folder);
            // To a compiler, a bare `-I` takes the next word and `-I-` is another option.
            let is_special = folder == "" || folder == "-";
            let here = Path::new(if is_special { "." } else { "" });
            let folder = here.join(folder);
            unit.preprocessor_args.push(flag("-I", folder.as_ref()));
        }
        let defines = self.defines.iter().filter(|define| !define.is_empty());
        let defines = defines.map(|define| flag("-D", define));
        unit.preprocessor_args.extend(defines);
    }
}

fn units(files: &[PathBuf], database: Option<&Path>) -> Result<Vec<Unit>, frontend::Error> {
    let plain = |file: &PathBuf| Unit {
        path: file.clone(),
        ..Unit::default()
    };
    let Some(database) = database else {
        return Ok(files.iter().map(plain).collect());
    };
    let listed = frontend::compile_commands(database)?;
    if files.is_empty() {
        return Ok(listed);
    }
    let identity = |unit: &Unit| unit.full_path().canonicalize().ok();
    let identities: Vec<_> = listed.iter().map(identity).collect();
    let with_its_flags = |unit: Unit| {
        let wanted = identity(&unit);
        let entries = listed.iter().zip(&identities);
        let entries = entries.filter(|(_, other)| other.is_some() && **other == wanted);
        let entries: Vec<_> = entries.map(|(entry, _)| entry.clone()).collect();
        if entries.is_empty() {
            vec![unit]
        } else {
            entries
        }
    };
    Ok(files.iter().map(plain).flat_map(with_its_flags).collect())
}
