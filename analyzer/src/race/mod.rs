//! Pairs of accesses, and which digests exclude each.

mod findings;

pub use findings::*;

use crate::ir::Program;
use crate::options::Options;

/// Analyses `program`. `progress` is told now and then how many steps have been taken.
pub fn check(
    _program: &Program,
    _options: &Options,
    _explain: bool,
    _progress: &dyn Fn(u64),
) -> Findings {
    let reason = "the analysis is not built in".to_owned();
    Findings {
        gaps: vec![Gap { span: None, reason }],
        ..Findings::default()
    }
}
