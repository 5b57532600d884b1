//! The base analysis, refined by digests: where each access may go, and under which digests.
//!
//! The unknowns are *units*: a thread's start function, or a function that is summarised, in one
//! calling context. Evaluating a unit walks its graph with a few paths at a time, split by digest,
//! and descends into the callees that are worth it. Everything that other units can see (written
//! values, new threads, exits, notes) is a side effect. Once nothing changes, each unit is
//! evaluated once more to record its accesses.
//!
//! Each module imports only from those that are listed before it.

mod program;

mod contexts;
mod key;
mod trust;

mod events;
mod objects;
mod typing;

mod memory;

mod boundary;
mod state;

mod units;

mod budget;
mod record;

mod analyzer;

mod transfer;

mod solve;

pub use analyzer::Settings;
pub use objects::Kind;
pub use program::CallGraph;
pub use record::{Accesses, Mode, Recorded};

use solve::solve;
use trust::Trust;

use crate::assumption::Assumption;

/// A solve of no more steps than this is repeated without [`Trust`] whatever it has found.
const FEW_STEPS: u64 = 20_000;
/// The solve without trust may take so many times the steps of the first, or of a short one.
const DISTRUST_FACTOR: u64 = 25;

/// The accesses of the program, or `None` if the analysis takes too many steps. Accesses that rest
/// on the program's types only stand if they `rule_out_a_proof` anyway.
pub fn analyze(
    calls: &CallGraph,
    settings: Settings,
    rule_out_a_proof: impl Fn(&Accesses) -> bool,
) -> Option<Accesses> {
    let mut first = solve(calls, settings, Trust::new(true))?;
    let is_short = first.steps <= FEW_STEPS;
    if !trusts_types(&first) || !is_short && rule_out_a_proof(&first) {
        return Some(first);
    }
    let doubt = match solve_without_trust(calls, settings, &first) {
        Some(second) if is_short || !rule_out_a_proof(&second) => return Some(second),
        Some(_) => "that could not be ruled out",
        None if rule_out_a_proof(&first) => return Some(first),
        None => "ruling that out takes more steps; --effort gives them",
    };
    let main = calls.program.function(calls.program.main);
    let reason = "no race is possible unless addresses are passed on under other types";
    first
        .gaps
        .insert((main.span, format!("{reason}, and {doubt}")));
    Some(first)
}

/// The accesses of the program if they make a proof, which takes less than to [`analyze`] it.
pub fn prove(
    calls: &CallGraph,
    settings: Settings,
    rule_out_a_proof: impl Fn(&Accesses) -> bool,
) -> Option<Accesses> {
    let is_proof = |accesses: &Accesses| !rule_out_a_proof(accesses);
    let first = solve(calls, settings, Trust::new(true)).filter(is_proof)?;
    match trusts_types(&first) {
        true => solve_without_trust(calls, settings, &first).filter(is_proof),
        false => Some(first),
    }
}

fn trusts_types(accesses: &Accesses) -> bool {
    accesses.assumptions.contains(&Assumption::Types)
}

fn solve_without_trust(
    calls: &CallGraph,
    mut settings: Settings,
    first: &Accesses,
) -> Option<Accesses> {
    let effort = u64::from(settings.options.effort.max(1));
    settings.most_steps = first.steps.max(FEW_STEPS) * DISTRUST_FACTOR * effort;
    solve(calls, settings, Trust::new(false))
}
