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

pub use explain::sufficient;
pub use findings::*;

use pairs::Pairing;

use crate::analysis::{self, Accesses, Settings};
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
    if !explain && let Some(proof) = prove_as_in_paper(program, options) {
        return proof;
    }
    let accesses = analyze(program, options, explain, progress);
    let judged = accesses.map(|accesses| findings(program, &accesses, options, explain));
    judged.unwrap_or_else(|| {
        let gap = Gap {
            span: None,
            reason: "the analysis ran out of its step budget; --effort gives it more".to_owned(),
        };
        Findings {
            gaps: vec![gap],
            ..Findings::default()
        }
    })
}

/// With `every_pair`, the accesses include those that an enabled digest excludes wholesale.
fn analyze(
    program: &Program,
    options: &Options,
    every_pair: bool,
    progress: &dyn Fn(u64),
) -> Option<Accesses> {
    let settings = settings(options, every_pair, progress);
    analysis::analyze(program, settings, |found| {
        rule_out_a_proof(program, found, options)
    })
}

fn rule_out_a_proof(program: &Program, accesses: &Accesses, options: &Options) -> bool {
    let is_open = !program.caveats.is_empty() || !accesses.gaps.is_empty();
    is_open || alarms::exist(&Pairing::new(accesses, options))
}

/// The digests beyond the paper's cost more than linear time in threads and variables, and most
/// proofs need none of them. So a short try goes without.
fn prove_as_in_paper(program: &Program, options: &Options) -> Option<Findings> {
    let digests = options.digests.intersection(DigestSet::paper());
    let options = &(digests != options.digests).then(|| Options {
        digests,
        ..options.clone()
    })?;
    let settings = Settings {
        most_steps: FIRST_TRY_STEPS,
        ..settings(options, false, &|_| {})
    };
    let fails = |found: &Accesses| rule_out_a_proof(program, found, options);
    let accesses = analysis::analyze(program, settings, fails).filter(|found| !fails(found))?;
    Some(findings(program, &accesses, options, false))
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

fn findings(program: &Program, accesses: &Accesses, options: &Options, explain: bool) -> Findings {
    let (pairing, names) = (
        Pairing::new(accesses, options),
        describe::Names { program, accesses },
    );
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
        alarms: alarms::find(&pairing, &names),
        gaps: (program.caveats.iter())
            .map(|caveat| (caveat.span, &caveat.reason))
            .chain(accesses.gaps.iter().map(|(span, why)| (Some(*span), why)))
            .map(|(span, reason)| Gap {
                span,
                reason: reason.clone(),
            })
            .collect(),
        assumptions,
        explanation: explain.then(|| explain::explain(&pairing, &names)),
    }
}

/// For each pair of instructions whose accesses conflict, the smaller first, every set of digests
/// that excludes it in some pair of contexts. `None` if the analysis has a gap.
#[cfg(test)]
pub fn conflicts(program: &Program, options: &Options) -> Option<Conflicts> {
    let accesses = analysis::analyze(program, settings(options, true, &|_| {}), |_| false)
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
