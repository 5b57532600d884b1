//! How the program is built: its files, their flags, and the preprocessor.
//!
//! A proof is about the program that the build makes. So each flag is either known to change
//! nothing that we model, or honoured, or it becomes a [caveat](crate::ir::Caveat) that names it.

mod database;
mod flags;
mod limits;
mod preprocess;
mod texts;
mod words;

use std::ffi::OsString;
use std::path::PathBuf;

pub use database::compile_commands;
pub use flags::is_harmless_optimization;
pub use texts::Texts;

/// A translation unit: a file and how it is compiled.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Unit {
    /// The file, relative to `directory`.
    pub path: PathBuf,
    /// Where the compiler runs; the current directory if `None`.
    pub directory: Option<PathBuf>,
    /// The compiler and its arguments, if a database gives them. It is read, and never run.
    pub command: Vec<String>,
    /// The user's own `-I` and `-D`, which go to the preprocessor as they are.
    pub preprocessor_args: Vec<OsString>,
}

impl Unit {
    /// The file, from the current directory.
    pub fn full_path(&self) -> PathBuf {
        match &self.directory {
            Some(directory) => directory.join(&self.path),
            None => self.path.clone(),
        }
    }
}

/// What a unit's flags change about the meaning of its text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Dialect {
    /// `-fwrapv`: signed arithmetic wraps.
    pub wraps: bool,
    /// `-funsigned-char`
    pub unsigned_char: bool,
    /// `-fshort-enums`
    pub short_enums: bool,
    /// `-fpack-struct`
    pub packed: bool,
    /// `-fpack-struct=N`
    pub pack: Option<u32>,
    /// `-fexceptions`: a thread that exits runs the `cleanup` attributes of its variables.
    pub exceptions: bool,
    /// `-fgnu89-inline`: `inline` and `extern inline` swap their meanings.
    pub gnu_inline: bool,
    /// `-ffast-math` and its parts: floating-point results are not those of IEEE 754.
    pub loose_floats: bool,
    /// The compiler is clang, which computes with a wide bit-field in its declared type.
    pub clang: bool,
}
