//! BenchExec's result XML, in both directions.

mod document;
mod export;
mod import;

pub use export::{PROPERTY_FILE, export};
pub use import::import;

/// BenchExec's name for our property.
const PROPERTY: &str = "no-data-race";
