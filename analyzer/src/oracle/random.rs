//! Runs the oracle on a batch of generated programs.

use super::generate::{Family, Generated};
use super::soundness::keeps_every_pair;
use super::{Check, catching, coarsest, competition, line_of};
use crate::digest::DigestSet;
use crate::explore::{self, AdjacentPairs, Budget, Outcome, Settings};
use crate::ir::{DataModel, Program};
use crate::options::{Ablation, Options};
use crate::{frontend, race};

const BUDGET: Budget = Budget(2_000_000);
/// A batch prints the text of only its first few faulty programs.
const MOST_LISTINGS: usize = 3;

/// What a batch covered. A batch of programs that nothing can decide would test nothing.
#[derive(Debug, Default)]
struct Coverage {
    racy: u64,
    race_free: u64,
    /// Race-free programs that the digests prove.
    proved: u64,
    /// Programs whose state space the explorer did not close.
    open: u64,
    adjacent_pairs: usize,
}

pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| {
        text.parse()
            .unwrap_or_else(|_| panic!("{name} must be a whole number, not `{text}`"))
    })
}

#[test]
fn the_analysis_agrees_with_the_explorer() {
    run_batch(Family::Protocols, 400, |coverage, count| {
        coverage.racy.min(coverage.proved) > count / 5 && coverage.open < count / 10
    });
}

#[test]
fn they_agree_on_library_calls_exits_and_handlers() {
    run_batch(Family::Library, 200, |coverage, count| {
        coverage.racy.min(coverage.proved) > count / 10 && coverage.open < count / 2
    });
}

/// A batch of at least the `usual_count` must have a coverage that `is_enough` for its count.
fn run_batch(family: Family, usual_count: u64, is_enough: fn(&Coverage, u64) -> bool) {
    let first = setting("RACEDIGEST_ORACLE_SEED", 0);
    let count = setting("RACEDIGEST_ORACLE_COUNT", usual_count);
    let mut coverage = Coverage::default();
    let mut faulty = Vec::new();
    for seed in first..first + count {
        let generated = family.generate(seed);
        if let Err(fault) = catching(|| check(family, seed, &generated, &mut coverage)) {
            println!("seed {seed}: {fault}");
            if faulty.len() < MOST_LISTINGS {
                for (line, number) in generated.text.lines().zip(1..) {
                    println!("/* {number:3} */ {line}");
                }
            }
            faulty.push(seed);
        }
    }
    println!("{count} programs of {family:?} from seed {first}: {coverage:?}");
    assert!(faulty.is_empty(), "faults at seeds {faulty:?}");
    assert!(
        count < usual_count || is_enough(&coverage, count),
        "{coverage:?}"
    );
}

fn check(family: Family, seed: u64, generated: &Generated, coverage: &mut Coverage) -> Check {
    let program = frontend::load_text("generated.c", &generated.text, DataModel::Lp64)
        .map_err(|error| error.to_string())?;
    let truth = explore::adjacent_pairs(&program, true, true, BUDGET);
    coverage.adjacent_pairs += truth.pairs.len();
    coverage.open += u64::from(!truth.complete);
    if let Some(&(first, second)) = truth.pairs.first() {
        coverage.racy += 1;
        if generated.race_free {
            let lines = (line_of(&program, first), line_of(&program, second));
            return Err(format!("lines {lines:?} race in a correct protocol"));
        }
    } else {
        let proved = race::check(&program, &competition(), false, &|_| {}).proves_race_freedom();
        coverage.race_free += u64::from(truth.complete);
        coverage.proved += u64::from(truth.complete && proved);
    }
    keeps_every_pair(&program, &competition(), &truth.pairs)?;
    keeps_every_pair(&program, &variant(seed), &truth.pairs)?;
    keeps_every_pair(&program, &coarsest(competition()), &truth.pairs)?;
    if family == Family::Library {
        // Outside the competition's rules, more calls fail and more of them are accesses.
        let truth = explore::adjacent_pairs(&program, false, true, BUDGET);
        keeps_every_pair(&program, &Options::default(), &truth.pairs)?;
        keeps_every_pair(&program, &coarsest(Options::default()), &truth.pairs)?;
    }
    explorer_is_consistent(&program, &truth)
}

/// Other options under which every pair must stay: mostly, all digests but a few are removed.
fn variant(seed: u64) -> Options {
    let names: Vec<_> = DigestSet::all().names().collect();
    // Without the competition's rules a program has the same executions, and more.
    let Some(name) = names.get(seed as usize % (names.len() + 1)) else {
        return Options::default();
    };
    let needs = [
        vec![],
        vec!["TID"],
        vec!["L"],
        vec!["L", "TID"],
        names.clone(),
    ];
    let smallest = |needs: &Vec<_>| DigestSet::from_names(needs.iter().chain([name])).ok();
    Options {
        digests: needs.iter().find_map(smallest).unwrap(),
        ablation: Ablation::Remove,
        ..competition()
    }
}

/// Neither the reduction nor the search for one race may change the answer.
fn explorer_is_consistent(program: &Program, reduced: &AdjacentPairs) -> Check {
    let full = explore::adjacent_pairs(program, true, false, BUDGET);
    for (closed, other, name) in [(reduced, &full, "with"), (&full, reduced, "without")] {
        let missed = other.pairs.difference(&closed.pairs).next();
        if let Some(&(first, second)) = missed.filter(|_| closed.complete) {
            let lines = (line_of(program, first), line_of(program, second));
            return Err(format!(
                "{name} reduction the explorer misses lines {lines:?}"
            ));
        }
    }
    let settings = Settings {
        sv_comp: true,
        prove: true,
        budget: BUDGET,
        ..Settings::default()
    };
    match (
        explore::search(program, &settings),
        reduced.pairs.is_empty(),
    ) {
        (Outcome::Proved { .. }, false) => Err("the search proves a racy program".to_owned()),
        (Outcome::Race(_), true) if reduced.complete => {
            Err("the search finds a race in a race-free program".to_owned())
        }
        _ => Ok(()),
    }
}
