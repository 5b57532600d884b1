//! The smallest sets of digests that prove a location, or the whole program, free of races.

use std::collections::{BTreeMap, BTreeSet};

use super::describe::Names;
use super::pairs::Pairing;
use super::{Explanation, LocationProof};
use crate::digest::DigestSet;
use crate::ir::Span;

/// For each pair of accesses, the digests of which one is needed.
type Demands = BTreeSet<DigestSet>;

pub fn explain(pairing: &Pairing, names: &Names) -> Explanation {
    let mut by_cell: BTreeMap<_, (Span, Demands)> = BTreeMap::new();
    pairing.for_each_conflict(|location, a, b, excluding| {
        let span = a.accesses[0].span.min(b.accesses[0].span);
        let (example, demands) = by_cell.entry(location).or_insert((span, Demands::new()));
        *example = span.min(*example);
        demands.insert(excluding);
    });
    let (mut by_memory, mut all) = (BTreeMap::new(), Demands::new());
    for (cell, (example, demands)) in by_cell {
        all.extend(&demands);
        by_memory
            .entry(names.memory(cell))
            .or_insert((example, Demands::new()))
            .1
            .extend(demands);
    }
    let proof = |(memory, (example, demands))| LocationProof {
        memory,
        example,
        sufficient: smallest_sets(&demands),
    };
    let sufficient = if names.accesses.gaps.is_empty() {
        smallest_sets(&all)
    } else {
        Vec::new()
    };
    Explanation {
        sufficient,
        locations: by_memory.into_iter().map(proof).collect(),
    }
}

/// The minimal sets that meet every demand, and hold all that their members build on.
fn smallest_sets(demands: &Demands) -> Vec<DigestSet> {
    let mut sets = vec![DigestSet::none()];
    for &demand in demands {
        let (mut next, lacking): (Vec<_>, Vec<_>) = sets
            .iter()
            .partition(|set| !set.intersection(demand).is_empty());
        next.extend(lacking.iter().flat_map(|set: &DigestSet| {
            demand
                .members()
                .map(|digest| set.union(digest.with_needs()))
        }));
        next.sort_by_key(|set| (set.len(), *set));
        sets.clear();
        for set in next {
            if !sets.iter().any(|smaller| smaller.is_subset(set)) {
                sets.push(set);
            }
        }
    }
    sets
}

#[cfg(test)]
mod tests {
    use super::*;

    fn smallest(demands: &[&[&str]]) -> Vec<String> {
        let demand = |names: &&[&str]| {
            let members = DigestSet::all()
                .members()
                .filter(|digest| names.contains(&&*digest.to_string()));
            members.fold(DigestSet::none(), DigestSet::union)
        };
        smallest_sets(&demands.iter().map(demand).collect())
            .iter()
            .map(ToString::to_string)
            .collect()
    }

    #[test]
    fn every_demand_is_met_by_the_fewest_digests() {
        assert_eq!(smallest(&[&["L"], &["TF", "TID"]]), ["L+TF", "L+TID"]);
        assert_eq!(smallest(&[&["J"], &["TF", "TID"]]), ["TID+J"]);
    }

    #[test]
    fn no_demand_needs_nothing_and_an_open_one_cannot_be_met() {
        assert_eq!(smallest(&[]), ["none"]);
        assert!(smallest(&[&["L"], &[]]).is_empty());
    }
}
