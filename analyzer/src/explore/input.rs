//! The user's own test input: what a run finds on its command line and in the world around it.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

/// The most bytes of standard input and files together.
const MOST_BYTES: u64 = 4 << 20;
const MOST_FILES: usize = 256;

/// With none of it, a search makes up small inputs. With any, the rest is empty.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TestInput {
    /// The words after the program's name.
    pub arguments: Vec<Text>,
    /// Each is `NAME=VALUE`.
    pub environment: Vec<Text>,
    pub stdin: Option<InputFile>,
    pub files: Vec<InputFile>,
}

/// A private copy of a file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct InputFile {
    /// As the user wrote it, which is also how the program finds it.
    pub path: Text,
    pub content: Text,
}

/// Any bytes. They are stored as a string if they are UTF-8, and otherwise as a list of numbers.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "StoredText", into = "StoredText")]
pub struct Text(pub Vec<u8>);

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum StoredText {
    String(String),
    Bytes(Vec<u8>),
}

impl From<StoredText> for Text {
    fn from(stored: StoredText) -> Self {
        match stored {
            StoredText::String(string) => Self(string.into_bytes()),
            StoredText::Bytes(bytes) => Self(bytes),
        }
    }
}

impl From<Text> for StoredText {
    fn from(text: Text) -> Self {
        String::from_utf8(text.0).map_or_else(|error| Self::Bytes(error.into_bytes()), Self::String)
    }
}

impl<T: AsRef<std::ffi::OsStr> + ?Sized> From<&T> for Text {
    fn from(text: &T) -> Self {
        Self(text.as_ref().as_encoded_bytes().to_vec())
    }
}

impl std::fmt::Display for Text {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&String::from_utf8_lossy(&self.0))
    }
}

#[derive(Debug, thiserror::Error)]
pub enum InputError {
    #[error("{}: cannot be read as test input: {source}", path.display())]
    Unreadable { path: PathBuf, source: io::Error },
    #[error(
        "{}: the test input is too large; give at most {MOST_FILES} files and {} MiB in all",
        .0.display(), MOST_BYTES >> 20
    )]
    TooLarge(PathBuf),
    #[error("{0:?} does not set an environment variable; write NAME=VALUE")]
    NoAssignment(String),
    #[error("{0:?} has a null byte, which no argument, variable or path can have")]
    NullByte(String),
}

impl TestInput {
    /// Copies the files. A folder stands for all regular files in it.
    pub fn read(
        arguments: Vec<Text>,
        environment: Vec<Text>,
        stdin: Option<&Path>,
        files: &[PathBuf],
    ) -> Result<Self, InputError> {
        let mut reader = Reader {
            room: MOST_BYTES,
            files: Vec::new(),
        };
        let stdin = stdin.map(|path| reader.copy(path)).transpose()?;
        files.iter().try_for_each(|path| reader.add(path))?;
        let input = Self {
            arguments,
            environment,
            stdin,
            files: reader.files,
        };
        input.check().and(Ok(input))
    }

    /// Whether a process could be started with it, and it is not too large.
    pub fn check(&self) -> Result<(), InputError> {
        let mut size = 0;
        for (count, file) in self.files.iter().chain(&self.stdin).enumerate() {
            size += file.content.0.len() as u64;
            if size > MOST_BYTES || count > MOST_FILES {
                return Err(InputError::TooLarge(file.path.to_string().into()));
            }
        }
        let paths = self.files.iter().map(|file| &file.path);
        let mut words = self.arguments.iter().chain(&self.environment).chain(paths);
        if let Some(word) = words.find(|word| word.0.contains(&0)) {
            return Err(InputError::NullByte(word.to_string()));
        }
        match self.environment.iter().find(|word| name(word).is_none()) {
            Some(word) => Err(InputError::NoAssignment(word.to_string())),
            None => Ok(()),
        }
    }

    pub fn is_given(&self) -> bool {
        *self != Self::default()
    }

    /// The assignments, without those that a later one overrides.
    pub fn variables(&self) -> impl Iterator<Item = &Text> {
        let all = self.environment.iter().enumerate();
        all.filter(|&(index, variable)| {
            let mut later = self.environment[index + 1..].iter();
            later.all(|other| name(other) != name(variable))
        })
        .map(|(_, variable)| variable)
    }
}

fn name(assignment: &Text) -> Option<&[u8]> {
    let length = assignment.0.iter().position(|&byte| byte == b'=')?;
    (length > 0).then(|| &assignment.0[..length])
}

struct Reader {
    /// How many more bytes may be read.
    room: u64,
    files: Vec<InputFile>,
}

impl Reader {
    fn copy(&mut self, path: &Path) -> Result<InputFile, InputError> {
        let mut content = Vec::new();
        File::open(path)
            .and_then(|file| file.take(self.room + 1).read_to_end(&mut content))
            .map_err(unreadable(path))?;
        let room = self.room.checked_sub(content.len() as u64);
        self.room = room.ok_or_else(|| InputError::TooLarge(path.to_owned()))?;
        Ok(InputFile {
            path: path.into(),
            content: Text(content),
        })
    }

    fn add(&mut self, path: &Path) -> Result<(), InputError> {
        if !path.is_dir() {
            if self.files.len() == MOST_FILES {
                return Err(InputError::TooLarge(path.to_owned()));
            }
            let file = self.copy(path)?;
            self.files.push(file);
            return Ok(());
        }
        let entries = fs::read_dir(path).and_then(Iterator::collect::<io::Result<Vec<_>>>);
        let mut children: Vec<_> = (entries.map_err(unreadable(path))?.iter())
            .map(fs::DirEntry::path)
            // A link to a folder could lead in a circle, and a named pipe could keep us waiting.
            .filter(|child| child.is_file() || (child.is_dir() && !child.is_symlink()))
            .collect();
        children.sort();
        children.iter().try_for_each(|child| self.add(child))
    }
}

fn unreadable(path: &Path) -> impl FnOnce(io::Error) -> InputError {
    move |source| InputError::Unreadable {
        path: path.to_owned(),
        source,
    }
}
