//! Pairs of accesses, and which digests exclude each.
//!
//! As in the paper, an ablation keeps the paper's digests in the solve, and only ignores the
//! predicates of those that are switched off. So one solve gives the verdict of every subset.

mod alarms;
mod describe;
mod explain;
mod findings;
mod pairs;
#[cfg(test)]
mod size_tests;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod type_tests;

pub use explain::sufficient;
pub use findings::*;

use describe::Names;
use pairs::Pairing;

use crate::analysis::{self, Accesses, CallGraph, Settings};
use crate::digest::{DigestSet, Guest, Shortcut};
use crate::ir::Program;
use crate::options::{Ablation, Options, Predicates};

/// The analysis gives up after so many steps, times the effort.
const MOST_STEPS: u64 = 80_000_000;
/// The try with the paper's digests alone does so after these.
const FIRST_TRY_STEPS: u64 = 200_000;

/// Analyses `program`. `progress` is told now and then how many steps have been taken.
pub fn check(
    program: &Program,
    options: &Options,
    explain: bool,
    progress: &dyn Fn(u64),
) -> Findings {
    let calls = &CallGraph::new(program);
    let short_try = || prove_as_in_paper(calls, options, explain);
    let in_full = || match analyze(calls, options, explain, progress) {
        Some(accesses) => with_alarms(program, &accesses, options, explain),
        None => out_of_steps(),
    };
    if !explain {
        return short_try().unwrap_or_else(in_full);
    }
    // Only the full solve can explain all digests, but the verdict must be the same either way.
    match in_full() {
        proof if proof.proves_race_freedom() => proof,
        open => short_try().unwrap_or(open),
    }
}

fn out_of_steps() -> Findings {
    let gap = Gap {
        span: None,
        reason: "the analysis ran out of its step budget; --effort gives it more".to_owned(),
    };
    Findings {
        gaps: vec![gap],
        ..Findings::default()
    }
}

/// With `every_pair`, the accesses include those that an enabled digest excludes wholesale.
fn analyze(
    calls: &CallGraph,
    options: &Options,
    every_pair: bool,
    progress: &dyn Fn(u64),
) -> Option<Accesses> {
    let settings = settings(options, every_pair, progress);
    analysis::analyze(calls, settings, |found| {
        rule_out_a_proof(calls.program, found, options)
    })
}

fn rule_out_a_proof(program: &Program, accesses: &Accesses, options: &Options) -> bool {
    let is_open = !program.caveats.is_empty() || !accesses.gaps.is_empty();
    is_open || alarms::exist(&Pairing::new(accesses, options))
}

/// The digests beyond the paper's cost more than linear time in threads and variables, and most
/// proofs need none of them. So a short try goes without.
fn prove_as_in_paper(calls: &CallGraph, options: &Options, explain: bool) -> Option<Findings> {
    let (program, in_paper) = (calls.program, &as_in_paper(options));
    if in_paper.digests == options.digests {
        return None;
    }
    let settings = Settings {
        most_steps: FIRST_TRY_STEPS,
        ..settings(in_paper, explain, &|_| {})
    };
    let accesses = analysis::prove(calls, settings, |found| {
        rule_out_a_proof(program, found, in_paper)
    })?;
    Some(match explain {
        true => with_alarms(program, &accesses, in_paper, true),
        false => without_alarms(program, &accesses, in_paper),
    })
}

/// `options` with only those of its digests that are the paper's.
fn as_in_paper(options: &Options) -> Options {
    Options {
        digests: options.digests.intersection(DigestSet::paper()),
        ..options.clone()
    }
}

fn settings<'a>(options: &'a Options, every_pair: bool, progress: &'a dyn Fn(u64)) -> Settings<'a> {
    let digests = match options.ablation {
        Ablation::Predicate => options.digests.union(DigestSet::paper()),
        Ablation::Remove => options.digests,
    };
    let excludes_private = options.digests.offers(Shortcut::PrivateMemory)
        && options.predicates == Predicates::Bespoke;
    Settings {
        digests,
        options,
        record_private: every_pair || !excludes_private,
        most_steps: MOST_STEPS * u64::from(options.effort.max(1)),
        progress,
    }
}

fn with_alarms(
    program: &Program,
    accesses: &Accesses,
    options: &Options,
    explain: bool,
) -> Findings {
    let (pairing, names) = (Pairing::new(accesses, options), Names { program, accesses });
    Findings {
        alarms: alarms::find(&pairing, &names),
        explanation: explain.then(|| explain::explain(&pairing, &names)),
        ..without_alarms(program, accesses, options)
    }
}

/// The findings that need no pairs of accesses.
fn without_alarms(program: &Program, accesses: &Accesses, options: &Options) -> Findings {
    let mut assumptions: Vec<_> = accesses
        .unknown_functions
        .iter()
        .map(|&function| program.function(function).name.clone())
        .collect();
    assumptions.sort();
    assumptions.dedup();
    let by_digests = accesses
        .stamps
        .iter()
        .flat_map(|stamps| stamps.assumptions(options.digests));
    Findings {
        coarse: accesses
            .coarse
            .iter()
            .map(|&id| (program.function(id).name.clone(), program.function(id).span))
            .collect(),
        rests_on: accesses
            .assumptions
            .iter()
            .copied()
            .chain(by_digests)
            .collect(),
        starts_threads: accesses
            .threads
            .values()
            .any(|(thread, ..)| thread.site.is_some() && thread.guest != Some(Guest::Handler)),
        gaps: (program.caveats.iter())
            .map(|caveat| (caveat.span, &caveat.reason))
            .chain(accesses.gaps.iter().map(|(span, why)| (Some(*span), why)))
            .map(|(span, reason)| Gap {
                span,
                reason: reason.clone(),
            })
            .collect(),
        assumptions,
        ..Findings::default()
    }
}

/// For each pair of instructions whose accesses conflict, the smaller first, every set of digests
/// that excludes it in some pair of contexts. `None` if the analysis has a gap.
#[cfg(test)]
pub fn conflicts(program: &Program, options: &Options) -> Option<Conflicts> {
    let calls = &CallGraph::new(program);
    let accesses = analysis::analyze(calls, settings(options, true, &|_| {}), |_| false)
        .filter(|accesses| accesses.gaps.is_empty())?;
    let pairing = Pairing::new(&accesses, options);
    let mut conflicts = Conflicts::new();
    pairing.for_each_conflict(|_, a, b, excluding| {
        for (a, b) in a
            .accesses
            .iter()
            .flat_map(|a| b.accesses.iter().map(move |b| (a.point, b.point)))
        {
            conflicts
                .entry((a.min(b), a.max(b)))
                .or_default()
                .insert(excluding);
        }
    });
    Some(conflicts)
}

#[cfg(test)]
pub type Conflicts = std::collections::BTreeMap<
    (crate::ir::Point, crate::ir::Point),
    std::collections::BTreeSet<DigestSet>,
>;
