//! What each external function reads, writes and synchronises.
//!
//! The table applies to functions without a body. Both engines read it: the analysis takes each
//! [`Summary`] as it stands, and the explorer runs only what it can run exactly.

mod builtin;
#[allow(dead_code, reason = "the engines are moving here")]
pub mod format;
#[allow(dead_code, reason = "the engines are moving here")]
pub mod glibc;
mod libc;
mod summary;

pub use builtin::{Attempt, Builtin, LockMode, ThreadApi};
pub use summary::{Arg, Callback, Extent, Returns, Summary};

/// What the table knows of a function.
#[derive(Clone, Copy, Debug)]
pub enum Model {
    /// An operation that each engine implements.
    Builtin(Builtin),
    /// A function that only touches memory.
    Summary(&'static Summary),
}

/// These have no entry, but call `exit` unless their first argument is zero.
pub const EXITS_ON_STATUS: [&str; 2] = ["error", "error_at_line"];

pub fn lookup(name: &str) -> Option<Model> {
    builtin::lookup(name)
        .map(Model::Builtin)
        .or_else(|| libc::lookup(name).map(Model::Summary))
}
