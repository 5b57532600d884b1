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

mod memory;

mod boundary;
mod state;

mod units;

mod budget;
mod record;

mod analyzer;

mod transfer;

pub use analyzer::Settings;
pub use objects::Kind;
pub use record::{Accesses, Mode, Recorded};

use analyzer::Analyzer;
use boundary::Boundary;
use budget::Precision;
use key::{Event, Hook};
use program::CallGraph;
use record::{Finding, Recording};
use trust::Trust;

use crate::assumption::Assumption;
use crate::domain::Set;
use crate::ir::{FunctionId, Program};
use crate::solver::system::{self, System, Unknown};

/// A solve of no more steps than this is repeated without [`Trust`] whatever it has found.
const FEW_STEPS: u64 = 20_000;
/// The solve without trust may take so many times the steps of the first, or of a short one.
const DISTRUST_FACTOR: u64 = 25;

/// The accesses of `program`, or `None` if the analysis takes too many steps. Accesses that rest on
/// the program's types only stand if they `rule_out_a_proof` anyway.
pub fn analyze(
    program: &Program,
    settings: Settings,
    rule_out_a_proof: impl Fn(&Accesses) -> bool,
) -> Option<Accesses> {
    let (calls, effort) = (CallGraph::new(program), settings.options.effort.max(1));
    let mut first = solve(&calls, settings, Trust::new(true), settings.most_steps)?;
    let trusts_types = first.assumptions.contains(&Assumption::Types);
    if !trusts_types || first.steps > FEW_STEPS && rule_out_a_proof(&first) {
        return Some(first);
    }
    let most_steps = first.steps.max(FEW_STEPS) * DISTRUST_FACTOR * u64::from(effort);
    let second = solve(&calls, settings, Trust::new(false), most_steps);
    let reason = match second {
        Some(second) if first.steps <= FEW_STEPS || !rule_out_a_proof(&second) => {
            return Some(second);
        }
        Some(_) => {
            "no race is possible unless addresses are passed on under other types, and that could not be ruled out"
        }
        None => {
            "no race is possible unless addresses are passed on under other types, and ruling that out takes more steps; --effort gives them"
        }
    };
    first
        .gaps
        .insert((program.function(program.main).span, reason.to_owned()));
    Some(first)
}

fn solve(calls: &CallGraph, settings: Settings, trust: Trust, most_steps: u64) -> Option<Accesses> {
    let program = calls.program;
    let mut analyzer = Analyzer::new(calls, settings, trust, most_steps);
    for (id, function) in (0..).map(FunctionId).zip(&program.functions) {
        if function.replaces_library {
            analyzer.events.add(Event::Hook(Hook::Installed, id));
        }
    }
    let main = analyzer.threads.main().clone();
    (analyzer.units).start_thread(&main, &Set::of(program.main), Boundary::default(), None);
    let main = *analyzer.units.starts_of(main.id).first()?;
    loop {
        system::solve(&mut analyzer);
        let recording = record_from(&mut analyzer, main);
        if analyzer.budget.is_exhausted() {
            return None;
        }
        if analyzer.agenda.is_done() {
            return Some(conclude(recording, analyzer));
        }
        // A call chose another context than in its last evaluation, which is rare.
        recording
            .units()
            .for_each(|unit| analyzer.agenda.schedule(unit));
    }
}

/// Evaluates each unit that the solution reaches from `main`. Those from earlier, smaller values
/// are left out.
fn record_from(analyzer: &mut Analyzer, main: Unknown) -> Recording {
    let mut recording = Recording::new(transfer::conclude_notes(analyzer, main));
    recording.add(Finding::Unit(main));
    analyzer.recording = Some(recording);
    while let Some(unit) = analyzer.recording.as_mut().and_then(Recording::next_unit) {
        analyzer.evaluate(unit);
    }
    analyzer.recording.take().unwrap_or_default()
}

fn conclude(mut recording: Recording, analyzer: Analyzer) -> Accesses {
    let Analyzer {
        units,
        budget,
        calls,
        settings,
        store,
        trust,
        cut_short_at,
        ..
    } = analyzer;
    let reached = recording.units().map(|unit| units.get(unit));
    let coarse = reached
        .filter(|unit| unit.is_crowded || budget.precision(unit.function) != Precision::Full);
    let coarse = coarse.map(|unit| unit.function).collect();
    let threads = units
        .threads()
        .map(|(thread, start, span)| (thread.id, (thread.clone(), start, span)));
    if let Some(span) = cut_short_at {
        let reason = "pointers to many objects were not followed to the end, so possible races may be missing; --effort follows them further";
        recording.add(Finding::Gap(span, reason.to_owned()));
    }
    if trust.has_mattered() {
        recording.add(Finding::Assumed(Assumption::Types));
    }
    let mut accesses = recording.into_accesses(store, threads.collect(), coarse, budget.spent());
    let has_threads = accesses.threads.len() > 1;
    accesses
        .gaps
        .extend(calls.doubts(settings.options, has_threads));
    accesses
}
