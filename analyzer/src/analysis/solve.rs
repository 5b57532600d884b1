//! One solve: from `main` to the fixpoint, and from there to the recorded accesses.

use super::analyzer::{Analyzer, Settings};
use super::boundary::Boundary;
use super::budget::Precision;
use super::key::{Event, Hook};
use super::program::CallGraph;
use super::record::{Accesses, Finding, Recording};
use super::transfer;
use super::trust::Trust;
use crate::assumption::Assumption;
use crate::domain::Set;
use crate::ir::FunctionId;
use crate::solver::system::{self, System, Unknown};

/// The accesses of the program, or `None` if that takes too many steps.
pub fn solve(calls: &CallGraph, settings: Settings, trust: Trust) -> Option<Accesses> {
    let program = calls.program;
    let mut analyzer = Analyzer::new(calls, settings, trust);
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
        let is_cut_off = analyzer.budget.is_overdue() && analyzer.cut_short_at.is_some();
        if analyzer.agenda.is_done() || is_cut_off {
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
