//! Verification tasks: finding them from the command line's files, sets and folders.

mod definition;
pub mod headers;
mod naming;
mod property;
pub mod set;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use rayon::prelude::*;

pub use definition::{DataModel, Program, input_patterns};
pub use property::Property;

use crate::console::{self, counted};
use crate::fingerprint::Fingerprint;
use crate::{escape, files};

/// One task file with the property that is run.
#[derive(Debug)]
pub struct Task {
    /// Its path from the suite's root, which is the same wherever the suite lies.
    pub name: String,
    /// The task file.
    pub path: PathBuf,
    /// The suite's root.
    pub root: PathBuf,
    /// What to verify, or why the task file is broken.
    pub program: Result<Program, String>,
}

impl Task {
    /// Whether the property holds, if the task says.
    pub fn expected(&self) -> Option<bool> {
        self.program.as_ref().ok()?.expected
    }

    /// Changes whenever the task does.
    pub fn hash(&self) -> String {
        match &self.program {
            Ok(program) => program.fingerprint.clone(),
            Err(cause) => Fingerprint::of(cause),
        }
    }

    /// A message with the suite's place cut from its paths, so that it reads the same anywhere.
    pub fn localize(&self, message: &str) -> String {
        localize(message, &self.root)
    }

    /// Reads a task file; `None` if it is about another property.
    fn read(path: &Path, source: &Path, property: &Property) -> Option<Self> {
        let program = Program::read(path, property).transpose()?;
        let levels = program.as_ref().ok().and_then(|program| program.levels);
        let root = naming::root(path, levels, source);
        Some(Self {
            name: naming::name(path, &root),
            path: path.to_owned(),
            program: program.map_err(|error| localize(&format!("{error:#}"), &root)),
            root,
        })
    }
}

/// Whether two hashes are known to be of different tasks. An import has no hashes, and a row that
/// was made before headers were hashed says nothing about them.
pub fn differs(one: &str, other: &str) -> bool {
    let mut parts = one.split_terminator('+').zip(other.split_terminator('+'));
    parts.any(|(one, other)| one != other)
}

fn localize(message: &str, root: &Path) -> String {
    match root.parent() {
        Some(_) => escape::one_line(&message.replace(&format!("{}/", root.display()), "")),
        None => escape::one_line(message),
    }
}

/// Reads the tasks that `sources` name, in order and each once. A broken task file is kept, with
/// its cause; only a source that gives nothing is an error.
pub fn load(sources: &[PathBuf], property: &Property) -> Result<Vec<Task>> {
    let mut seen = HashSet::new();
    let mut found = Vec::new();
    for source in sources {
        let paths = task_files(source)?;
        let source = located(source)?;
        for path in paths {
            let path = located(&path)?;
            if seen.insert(path.clone()) {
                found.push((path, source.clone()));
            }
        }
    }
    let read = found
        .par_iter()
        .filter_map(|(path, source)| Task::read(path, source, property));
    let mut tasks: Vec<Task> = read.collect();
    let skipped = counted(found.len() - tasks.len(), "file");
    let name = &property.name;
    if tasks.is_empty() {
        bail!("no task has the {name} property ({skipped} read); list it under `properties`");
    } else if tasks.len() < found.len() {
        console::note(format_args!(
            "skipped {skipped} without the {name} property"
        ));
    }
    naming::tell_apart(&mut tasks)?;
    Ok(tasks)
}

/// The path through real folders. The last step stays, as a task's patterns start from its link.
fn located(path: &Path) -> Result<PathBuf> {
    let absolute = std::path::absolute(path)?;
    let real = match (absolute.parent(), absolute.file_name()) {
        (Some(folder), Some(name)) if !path.is_dir() => folder.canonicalize().map(|f| f.join(name)),
        _ => absolute.canonicalize(),
    };
    real.with_context(|| files::cannot("resolve", path))
}

fn task_files(source: &Path) -> Result<Vec<PathBuf>> {
    let shown = source.display();
    if !source.exists() {
        bail!("{shown} does not exist; name a task file (.yml), a set file (.set) or a folder");
    }
    let paths = if source.is_dir() {
        below(source, files::is_yaml)?
    } else if files::has_extension(source, &["set"]) {
        set::read(source)?
    } else if files::is_yaml(source) {
        vec![source.to_owned()]
    } else {
        bail!("{shown} is no task file (.yml) or set file (.set); to check C code, run racedigest");
    };
    if paths.is_empty() {
        bail!("{shown} holds no task file (.yml)");
    }
    Ok(paths)
}

/// The files below `folder` that `wanted` accepts. Links to folders, which may form a cycle, are
/// not followed.
pub fn below(folder: &Path, wanted: fn(&Path) -> bool) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for path in files::list(folder)? {
        if path.is_dir() {
            if !path.is_symlink() {
                found.extend(below(&path, wanted)?);
            }
        } else if wanted(&path) {
            found.push(path);
        }
    }
    Ok(found)
}

/// The paths that a glob matches, relative to `folder` and sorted.
pub fn matches(folder: &Path, pattern: &str) -> Result<Vec<PathBuf>> {
    // Most patterns are plain names, and a name may hold `[` without meaning a glob.
    let plain = folder.join(pattern);
    if plain.exists() {
        return Ok(vec![plain]);
    }
    let folder = glob::Pattern::escape(&files::argument(folder)?);
    let options = glob::MatchOptions {
        require_literal_leading_dot: true,
        ..glob::MatchOptions::new()
    };
    let paths = glob::glob_with(&Path::new(&folder).join(pattern).to_string_lossy(), options)
        .map_err(|error| anyhow::anyhow!("`{pattern}` is no valid pattern: {}", error.msg))?;
    Ok(paths.collect::<Result<_, _>>()?)
}
