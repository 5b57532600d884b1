//! Reasoning about inputs: terms over them, the values each may still have, and a solver for the
//! guards along one path.

mod domain;
mod invert;
mod path;
mod range;
mod term;

pub(super) use domain::Domain;
pub(super) use path::Path;
pub(super) use term::{Node, Term, Terms, Var};
