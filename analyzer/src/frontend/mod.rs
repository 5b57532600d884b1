//! C text to the IR.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::ir::{DataModel, Program};

/// A translation unit: a C file and how to preprocess it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Unit {
    /// The file, relative to `directory`.
    pub path: PathBuf,
    /// Where the preprocessor runs; the current directory if `None`.
    pub directory: Option<PathBuf>,
    /// `-I`, `-D` and the like.
    pub preprocessor_args: Vec<OsString>,
}

/// Why the input is not a C program: the place, the cause and the way out.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

/// Reads, preprocesses and links `units` into one program.
pub fn load(_units: &[Unit], _data_model: DataModel) -> Result<Program, Error> {
    Err(Error("the front end is not built yet".into()))
}

/// Reads a program from `text`, as if from a file called `name`.
pub fn load_text(_name: &str, _text: &str, _data_model: DataModel) -> Result<Program, Error> {
    Err(Error("the front end is not built yet".into()))
}

/// The C units of a `compile_commands.json`.
pub fn compile_commands(_path: &Path) -> Result<Vec<Unit>, Error> {
    Err(Error("the front end is not built yet".into()))
}
