//! The parts of the text that have one line an item.

use rustc_hash::FxHashMap;

use super::table;
use crate::digest::DigestSet;
use crate::report::model::{Explanation, Gap, Race};
use crate::report::phrases::count;

/// The races under the object that each is in.
pub fn races(races: &[Race]) -> Vec<String> {
    let mut objects: Vec<(String, Vec<_>)> = Vec::new();
    let mut indexes = FxHashMap::default();
    for race in races {
        let object = race.memory.object_and_origin();
        let index = *indexes.entry(object.clone()).or_insert(objects.len());
        if index == objects.len() {
            objects.push((object, Vec::new()));
        }
        objects[index].1.push(race_row(race));
    }
    let lines = objects.into_iter().flat_map(|(object, rows)| {
        let rows = table(rows).into_iter().map(|row| format!("  {row}"));
        [object].into_iter().chain(rows)
    });
    lines.collect()
}

fn race_row(race: &Race) -> [String; 2] {
    let [here, there] = race
        .accesses
        .each_ref()
        .map(|access| format!("{} at {}", access.kind(), access.place));
    let mut accesses = match here == there {
        true => format!("{here}, with itself"),
        false => format!("{here}, {there}"),
    };
    if !race.others.is_empty() {
        accesses += &format!(", and {}", count(race.others.len(), "more place"));
    }
    let name = race.name.as_ref().unwrap_or(&race.accesses[0].place.text);
    [format!("`{name}`"), accesses]
}

pub fn gaps(gaps: &[Gap]) -> Vec<String> {
    let line = |gap: &Gap| match &gap.place {
        Some(place) => format!("{place}: {}", gap.reason),
        None => gap.reason.clone(),
    };
    gaps.iter().map(line).collect()
}

pub fn proof(explanation: &Explanation) -> String {
    match &explanation.sufficient[..] {
        [] => "no set of the digests in use proves the program".to_owned(),
        [only] if *only == DigestSet::none() => "the proof needs no digest".to_owned(),
        sets => format!(
            "smallest sets of digests that prove the program: {}",
            alternatives(sets)
        ),
    }
}

pub fn locations(explanation: &Explanation) -> Vec<String> {
    if explanation.locations.is_empty() {
        return vec!["no location has conflicting accesses".to_owned()];
    }
    let rows = explanation.locations.iter().map(|proof| {
        let safe_by = match &proof.sufficient[..] {
            [] => "nothing: may race".to_owned(),
            [only] if *only == DigestSet::none() => "needs no digest".to_owned(),
            sets => alternatives(sets),
        };
        let example = &proof.example;
        [
            format!("`{}`", example.text),
            example.to_string(),
            proof.memory.object(),
            safe_by,
        ]
    });
    let heading = ["location", "accessed at", "in", "made safe by"].map(str::to_owned);
    table([heading].into_iter().chain(rows).collect())
}

fn alternatives(sets: &[DigestSet]) -> String {
    let sets: Vec<_> = sets.iter().map(DigestSet::to_string).collect();
    sets.join(" or ")
}
