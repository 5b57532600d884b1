//! Pairs of accesses, and which digests exclude each.
//!
//! As in the paper, an ablation keeps the paper's digests in the solve, and only ignores the
//! predicates of those that are switched off. So one solve gives the verdict of every subset.

mod alarms;
mod describe;
mod explain;
mod findings;
mod pairs;

pub use findings::*;

use pairs::Pairing;

use crate::analysis::{self, Accesses, Settings};
use crate::digest::DigestSet;
use crate::ir::Program;
use crate::options::{Ablation, Options, Predicates};

/// Analyses `program`. `progress` is told now and then how many steps have been taken.
pub fn check(
    program: &Program,
    options: &Options,
    explain: bool,
    progress: &dyn Fn(u64),
) -> Findings {
    let with = |digests: DigestSet| {
        check_with(
            program,
            &Options {
                digests,
                ..options.clone()
            },
            explain,
            progress,
        )
    };
    let of_the_paper = options.digests.intersection(DigestSet::paper());
    if of_the_paper == options.digests || !analysis::is_small(program) {
        return with(options.digests);
    }
    // The paper's digests are cheaper, and are enough for most programs.
    let first = with(of_the_paper);
    if first.proves_race_freedom() && !explain {
        return first;
    }
    let second = with(options.digests);
    if first.proves_race_freedom() && !second.proves_race_freedom() {
        first
    } else {
        second
    }
}

fn check_with(
    program: &Program,
    options: &Options,
    explain: bool,
    progress: &dyn Fn(u64),
) -> Findings {
    let Some(accesses) = solve(program, options, explain, progress) else {
        let gap = Gap {
            span: None,
            reason: "the analysis ran out of its step budget".to_owned(),
        };
        return Findings {
            gaps: vec![gap],
            ..Findings::default()
        };
    };
    let pairing = Pairing::new(
        &accesses,
        options.digests,
        options.predicates == Predicates::Generic,
    );
    let names = describe::Names {
        program,
        accesses: &accesses,
    };
    let mut assumptions: Vec<_> = accesses
        .unknown_functions
        .iter()
        .map(|&function| program.function(function).name.clone())
        .collect();
    assumptions.sort();
    Findings {
        alarms: alarms::find(&pairing, &names),
        gaps: accesses
            .gaps
            .iter()
            .map(|(span, reason)| Gap {
                span: Some(*span),
                reason: reason.clone(),
            })
            .collect(),
        assumptions,
        explanation: explain.then(|| explain::explain(&pairing, &names)),
    }
}

fn solve(
    program: &Program,
    options: &Options,
    every_pair: bool,
    progress: &dyn Fn(u64),
) -> Option<Accesses> {
    let digests = match options.ablation {
        Ablation::Predicate => options.digests.union(DigestSet::paper()),
        Ablation::Remove => options.digests,
    };
    let excludes_private =
        DigestSet::FR.is_subset(options.digests) && options.predicates == Predicates::Bespoke;
    analysis::analyze(
        program,
        Settings {
            digests,
            sv_comp: options.sv_comp,
            record_private: every_pair || !excludes_private,
            progress,
        },
    )
}

/// For each pair of instructions whose accesses conflict, the smaller first, every set of digests
/// that excludes it in some pair of contexts. `None` if the analysis has a gap.
#[cfg(test)]
pub fn conflicts(program: &Program, options: &Options) -> Option<Conflicts> {
    let accesses =
        solve(program, options, true, &|_| {}).filter(|accesses| accesses.gaps.is_empty())?;
    let pairing = Pairing::new(
        &accesses,
        options.digests,
        options.predicates == Predicates::Generic,
    );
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
