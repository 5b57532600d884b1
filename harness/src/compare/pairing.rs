//! Which config of the baseline is held against which of the new run.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};

use crate::results::Results;

/// The names of a config in the baseline and in the new run.
pub type Names = [String; 2];

/// The configs named in `only` and in `pairs`, or if both are empty, each config under its own name.
pub fn pair_up(sides: [&Results; 2], only: &[String], pairs: &[Names]) -> Result<BTreeSet<Names>> {
    let known = sides.map(|results| results.meta.config_names());
    let twice = |name: &String| [name.clone(), name.clone()];
    if only.is_empty() && pairs.is_empty() {
        return Ok(known.iter().flatten().map(twice).collect());
    }
    for name in only {
        let all: BTreeSet<&str> = known.iter().flatten().map(String::as_str).collect();
        ensure!(
            all.contains(name.as_str()),
            "no config is called `{name}`; choose from {}",
            Vec::from_iter(all).join(", ")
        );
    }
    for (side, name) in pairs.iter().flat_map(|pair| pair.iter().enumerate()) {
        ensure!(
            known[side].contains(name),
            "{} has no config `{name}`; choose from {}",
            sides[side].folder.display(),
            known[side].join(", ")
        );
    }
    let is_paired = |name: &&String| pairs.iter().flatten().any(|paired| paired == *name);
    let unpaired = only.iter().filter(|name| !is_paired(name)).map(twice);
    Ok(unpaired.chain(pairs.iter().cloned()).collect())
}
