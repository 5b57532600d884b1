//! The `racedigest` command and library, as their users meet them.

mod ablation;
mod explain;
mod files;
mod json;
mod library;
mod programs;
mod project;
mod replay;
mod sandbox;
mod sarif;
mod terminal;
mod text;
mod usage;
mod validate;
mod witness;
