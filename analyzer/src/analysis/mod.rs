//! The base analysis, refined by digests: where each access may go, and under which digests.
//!
//! The unknowns are *units*: a thread's start function, or a function that is summarised, in one
//! calling context. Evaluating a unit walks its graph with a few paths at a time, split by digest,
//! and descends into all callees that are small enough. Everything that other units can see
//! (written values, new threads, exits, notes) is a side effect. Once nothing changes, each unit
//! is evaluated once more to record its accesses.

mod analyzer;
mod branch;
mod call_graph;
mod calls;
mod doubts;
mod effect;
mod eval;
mod events;
mod instr;
mod level;
mod memory;
mod objects;
mod paths;
mod query;
mod record;
mod run;
mod shape;
mod state;
mod texts;
mod units;

pub use call_graph::CallGraph;
pub use objects::Kind;
pub use record::{Accesses, Mode, Recorded};

use analyzer::Analyzer;
use level::{LEVELS, Level, SKETCH};

use crate::digest::DigestSet;
use crate::options::Options;

#[derive(Clone, Copy)]
pub struct Settings<'a> {
    /// The digests that take part in the solve.
    pub digests: DigestSet,
    pub options: &'a Options,
    /// Whether to record accesses to heap memory that is never shared, which FR excludes anyway.
    pub record_private: bool,
    pub progress: &'a dyn Fn(u64),
}

impl Settings<'_> {
    /// Whether a digest takes part that needs more of the base analysis than the paper's do.
    const fn goes_beyond_paper(&self) -> bool {
        !self.digests.is_subset(DigestSet::paper())
    }
}

/// The accesses of `program`, or `None` if even the coarsest analysis takes too many steps.
pub fn analyze(calls: &CallGraph, settings: Settings) -> Option<Accesses> {
    LEVELS
        .iter()
        .find_map(|level| solve_at(level, calls, settings))
}

/// A quick attempt that follows no numbers through memory, and so suits only the paper's digests.
pub fn sketch(calls: &CallGraph, settings: Settings) -> Option<Accesses> {
    solve_at(
        &SKETCH,
        calls,
        Settings {
            digests: settings.digests.intersection(DigestSet::paper()),
            ..settings
        },
    )
}

fn solve_at(level: &Level, calls: &CallGraph, settings: Settings) -> Option<Accesses> {
    calls
        .fits(level)
        .then(|| Analyzer::new(calls, level, settings).solve())?
}
