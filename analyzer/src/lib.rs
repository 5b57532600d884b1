//! A sound static data race analyzer for C with pthreads.

mod cli;
mod config;
mod digest;
mod explore;
mod frontend;
mod ir;
mod library;
mod options;
#[cfg(test)]
mod oracle;
mod pipeline;
mod race;
mod report;
pub mod text;

pub use cli::run_command;
pub use config::{Config, ConfigError};
pub use digest::{DigestSet, DigestSetError};
pub use ir::DataModel;
pub use options::{Ablation, Explore, Options, Predicates};
