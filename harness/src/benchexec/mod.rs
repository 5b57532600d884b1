//! BenchExec's result XML, in both directions, and its tool-info modules.

mod document;
mod export;
mod import;
mod module;

pub use export::{export, property_file};
pub use import::import;
pub use module::{Answer, Bridge, Module, ModuleTask};
