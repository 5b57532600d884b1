//! The base analysis, refined by digests: where each access may go, and under which digests.
//!
//! The unknowns are *units*: a thread's start function, or a function that is summarised, in one
//! calling context. Evaluating a unit walks its graph with a few paths at a time, split by digest,
//! and descends into all callees that are small enough. Everything that other units can see
//! (written values, new threads, exits, notes) is a side effect. Once nothing changes, each unit
//! is evaluated once more to record its accesses.

mod analyzer;
mod branch;
mod calls;
mod effect;
mod eval;
mod instr;
mod memory;
mod objects;
mod paths;
mod plan;
mod query;
mod record;
mod run;
mod shape;
mod state;
mod units;

pub use objects::Kind;
pub use record::{Accesses, Mode, Recorded};

use analyzer::Analyzer;
use plan::{Calls, LEVELS};

use crate::digest::DigestSet;
use crate::ir::Program;

#[derive(Clone, Copy)]
pub struct Settings<'a> {
    /// The digests that take part in the solve.
    pub digests: DigestSet,
    pub sv_comp: bool,
    /// Whether to record accesses to heap memory that is never shared, which FR excludes anyway.
    pub record_private: bool,
    /// Whether to give up rather than analyse more coarsely.
    pub finest_only: bool,
    pub progress: &'a dyn Fn(u64),
}

impl Settings<'_> {
    /// Whether a digest takes part that needs more of the base analysis than the paper's do.
    const fn goes_beyond_paper(&self) -> bool {
        !self.digests.is_subset(DigestSet::paper())
    }
}

/// The accesses of `program`, or `None` if even the coarsest analysis takes too many steps.
pub fn analyze(program: &Program, settings: Settings) -> Option<Accesses> {
    let calls = Calls::new(program);
    let mut levels = LEVELS
        .iter()
        .take(if settings.finest_only {
            1
        } else {
            LEVELS.len()
        })
        .filter(|level| calls.fits(level));
    levels.find_map(|level| Analyzer::new(program, &calls, level, settings).solve())
}
