//! The oracle's law: no digest may exclude two accesses that the explorer can enable together.

use std::collections::BTreeSet;

use super::{Check, line_of};
use crate::digest::DigestSet;
use crate::ir::{Point, Program};
use crate::options::{Options, Predicates};
use crate::race;

type Pairs = BTreeSet<(Point, Point)>;

/// Checks that each of the `adjacent` pairs is a conflict that no predicate of either kind
/// excludes, and that it is reported.
pub fn keeps_every_pair(program: &Program, options: &Options, adjacent: &Pairs) -> Check {
    if adjacent.is_empty() {
        return Ok(());
    }
    let kinds = [Predicates::Bespoke, Predicates::Generic];
    kinds.into_iter().try_for_each(|predicates| {
        let options = Options {
            predicates,
            ..options.clone()
        };
        excludes_none(program, &options, adjacent)
            .and_then(|()| reports_all(program, &options, adjacent))
            .map_err(|fault| format!("{fault} under {options:?}"))
    })
}

fn excludes_none(program: &Program, options: &Options, adjacent: &Pairs) -> Check {
    // An analysis with a gap claims nothing.
    let Some(conflicts) = race::conflicts(program, options) else {
        return Ok(());
    };
    for pair in adjacent {
        // Two instructions may be kept apart in some of their contexts, but not in all.
        let fault = match conflicts.get(pair) {
            None => "the analysis sees no conflict".to_owned(),
            Some(excluders) if excluders.contains(&DigestSet::none()) => continue,
            Some(excluders) => format!("{excluders:?} exclude them"),
        };
        let (first, second) = (line_of(program, pair.0), line_of(program, pair.1));
        return Err(format!("lines {first} and {second} race, but {fault}"));
    }
    Ok(())
}

/// The alarms come by a shorter way than the full table of conflicts, so they need their own check.
fn reports_all(program: &Program, options: &Options, adjacent: &Pairs) -> Check {
    let findings = race::check(program, options, false, &|_| {});
    let reported = lines_in_alarms(program, &findings);
    match lines_of(program, adjacent).difference(&reported).next() {
        Some(line) if findings.gaps.is_empty() => Err(format!("line {line} is in no alarm")),
        _ => Ok(()),
    }
}

pub fn lines_of(program: &Program, pairs: &Pairs) -> BTreeSet<u32> {
    let points = pairs.iter().flat_map(|&(first, second)| [first, second]);
    points.map(|point| line_of(program, point)).collect()
}

pub fn lines_in_alarms(program: &Program, findings: &race::Findings) -> BTreeSet<u32> {
    let alarms = findings.alarms.iter();
    let sites = alarms.flat_map(|alarm| alarm.pair.iter().chain(&alarm.others));
    sites.map(|site| line_of(program, site.point)).collect()
}
