//! The user's files, read again to quote them as they were written.

use std::env;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::text;

const MAX_FILE_BYTES: u64 = 64 << 20;

/// Where the files that a program's text names are to be found.
#[derive(Debug, Default)]
pub struct Origin {
    /// The folders that the preprocessor ran in, if not just the current one.
    pub folders: Vec<PathBuf>,
    /// The name and text of a program that is in no file.
    pub text: Option<(String, String)>,
}

pub struct File {
    /// What reports call it.
    pub name: String,
    text: String,
    line_starts: Vec<usize>,
}

impl File {
    fn new(name: String, text: String) -> Self {
        let after_newlines = text.match_indices('\n').map(|(at, _)| at + 1);
        let line_starts = [0].into_iter().chain(after_newlines).collect();
        Self {
            name,
            text,
            line_starts,
        }
    }

    pub fn line(&self, number: u32) -> Option<&str> {
        let start = *self.line_starts.get(number.checked_sub(1)? as usize)?;
        let next = self.line_starts.get(number as usize);
        Some(&self.text[start..next.map_or(self.text.len(), |next| next - 1)])
    }
}

pub struct Files<'a> {
    origin: &'a Origin,
    inputs: Vec<&'a Path>,
    read: FxHashMap<String, Vec<File>>,
}

impl<'a> Files<'a> {
    pub fn new(origin: &'a Origin, inputs: Vec<&'a Path>) -> Self {
        let read = FxHashMap::default();
        Self {
            origin,
            inputs,
            read,
        }
    }

    /// The input files, as reports call them.
    pub fn inputs(&self) -> Vec<PathBuf> {
        self.inputs.iter().map(|path| self.shown(path)).collect()
    }

    /// The files that `name` may stand for: one for each folder that has it.
    pub fn named(&mut self, name: &str) -> &[File] {
        if !self.read.contains_key(name) {
            self.read.insert(name.to_owned(), self.load(name));
        }
        &self.read[name]
    }

    fn load(&self, name: &str) -> Vec<File> {
        if let Some((_, text)) = self.origin.text.as_ref().filter(|given| given.0 == name) {
            return vec![File::new(
                name.to_owned(),
                text::decode(text.clone().into()),
            )];
        }
        let input = self.inputs.iter().find(|path| is_called(path, name));
        let mut paths = vec![input.copied().unwrap_or(Path::new(name)).to_owned()];
        if input.is_none() || Path::new(name).is_relative() {
            paths.splice(
                ..0,
                self.origin.folders.iter().map(|folder| folder.join(name)),
            );
        }
        paths.dedup();
        // A line marker can name anything, and opening a pipe would wait for ever.
        let regular = paths.iter().filter(|path| path.is_file());
        let read = |path: &PathBuf| {
            let text = text::read(path, MAX_FILE_BYTES).ok()?;
            Some(File::new(self.shown(path).display().to_string(), text))
        };
        regular.filter_map(read).collect()
    }

    /// The user's own paths stay as they are; those of a build are shown from the current folder.
    fn shown(&self, path: &Path) -> PathBuf {
        let is_of_build = !self.origin.folders.is_empty();
        match is_of_build.then(|| path.canonicalize()) {
            Some(Ok(real)) => from_here(&real).to_owned(),
            _ => path.to_owned(),
        }
    }
}

/// A path that is not UTF-8 is named with its odd bytes replaced, or decoded like any text.
fn is_called(path: &Path, name: &str) -> bool {
    let decoded = || text::decode(path.as_os_str().as_encoded_bytes().to_vec());
    path.to_string_lossy() == name || (path.to_str().is_none() && decoded() == name)
}

/// `path` relative to the current folder, if it lies below that.
pub fn from_here(path: &Path) -> &Path {
    let here = env::current_dir().unwrap_or_default();
    let below = path.strip_prefix(here).or_else(|_| path.strip_prefix("."));
    below.unwrap_or(path)
}
