//! The ablation over every subset of some digests.
//!
//! One run on a task gives the smallest sets of digests that prove it, and a subset proves the task
//! if it holds one of them. Everything else is counting.

mod role;
mod shapley;

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};
use racedigest::{DigestSet, DigestSetError};

pub use role::serve;

use crate::config::paper;
use crate::results::{Row, SUFFICIENT};
use crate::table::Table;

/// A sweep with more valid subsets than this would write a file of gigabytes.
const MAX_SUBSETS: usize = 1 << 24;

/// Some of a sweep's digests: bit k stands for the k-th.
pub type Subset = u32;

/// The smallest subsets that prove a task.
type Proofs = Vec<Subset>;

/// What one digest is worth.
pub struct Worth {
    /// Its name.
    pub name: &'static str,
    /// The digests that it builds on, as in `L+TID`.
    pub needs: String,
    /// The tasks that it proves with only those.
    pub alone: usize,
    /// The tasks that all digests prove, but not without it and those that build on it.
    pub lost: usize,
    /// The tasks that it adds to the digests before it, on average over all their orders.
    pub shapley: f64,
}

/// The digests of a sweep, and which of their subsets are valid.
pub struct Digests {
    names: Vec<&'static str>,
    /// Each digest with all that it builds on.
    closures: Vec<Subset>,
}

impl Digests {
    /// The digests with these names, which must hold all that they build on.
    pub fn named(names: &[String]) -> Result<Self> {
        let mut digests = Self {
            names: DigestSet::from_names(names)?.names().collect(),
            closures: Vec::new(),
        };
        for &name in &digests.names {
            let mut closure = vec![name];
            while let Err(DigestSetError::Needs { missing, .. }) = DigestSet::from_names(&closure) {
                closure.push(missing);
            }
            digests.closures.push(digests.parse(&closure.join("+"))?);
        }
        Ok(digests)
    }

    /// The subsets that hold all that their members build on, the smallest first.
    pub fn valid_subsets(&self) -> Result<Vec<Subset>> {
        let mut subsets: Vec<Subset> = vec![0];
        // In this order a digest comes after those that it builds on.
        let mut order: Vec<usize> = (0..self.names.len()).collect();
        order.sort_by_key(|&index| self.closures[index].count_ones());
        for index in order {
            let larger = subsets.iter().map(|subset| subset | 1 << index);
            let valid = larger.filter(|&subset| holds(subset, self.closures[index]));
            subsets.extend(valid.collect::<Vec<_>>());
            ensure!(
                subsets.len() <= MAX_SUBSETS,
                "these digests have over {MAX_SUBSETS} valid subsets; sweep fewer"
            );
        }
        subsets.sort_by_key(|subset| (subset.count_ones(), !subset.reverse_bits()));
        Ok(subsets)
    }

    /// A subset as in `L+TID`, or `none`.
    pub fn spell(&self, subset: Subset) -> String {
        let names = self.names.iter().enumerate();
        let members = names.filter(|(index, _)| subset >> index & 1 == 1);
        match members.map(|(_, name)| *name).collect::<Vec<_>>()[..] {
            [] => "none".to_owned(),
            ref names => names.join("+"),
        }
    }

    fn parse(&self, text: &str) -> Result<Subset> {
        let names = text.split('+').filter(|name| *name != "none");
        names.into_iter().try_fold(0, |subset, name| {
            match self.names.iter().position(|known| *known == name) {
                Some(index) => Ok(subset | 1 << index),
                None => bail!("`{name}` is not among the digests of the sweep"),
            }
        })
    }
}

fn holds(subset: Subset, part: Subset) -> bool {
    part & !subset == 0
}

/// What every valid subset proves.
pub struct Sweep {
    /// The digests.
    pub digests: Digests,
    /// Each valid subset with the number of tasks that it proves, the smallest first.
    pub subsets: Vec<(Subset, usize)>,
    /// Each digest's worth.
    pub worth: Vec<Worth>,
    /// The tasks that are not known to be racy. A proof of any other is a fault, not a gain.
    pub tasks: usize,
}

impl Sweep {
    /// That of the `rows` of a sweep over the digests with these names.
    pub fn new<'a>(names: &[String], rows: impl Iterator<Item = &'a Row>) -> Result<Self> {
        let digests = Digests::named(names)?;
        // Most tasks share their proofs with many others.
        let (mut alike, mut tasks) = (BTreeMap::<Proofs, usize>::new(), 0);
        for row in rows.filter(|row| row.expected != Some(false) && !row.status.is_void()) {
            tasks += 1;
            if row.status.verdict() == Some(true) {
                let sets = row.get(SUFFICIENT).unwrap_or_default().split_whitespace();
                let proofs = sets.map(|set| digests.parse(set)).collect::<Result<_>>();
                let proofs = proofs.with_context(|| format!("`{SUFFICIENT}` of {}", row.task))?;
                *alike.entry(proofs).or_default() += 1;
            }
        }
        let proved = |subset: Subset| -> usize {
            let is_proved = |proofs: &Proofs| proofs.iter().any(|&proof| holds(subset, proof));
            let counts = alike.iter().filter(|(proofs, _)| is_proved(proofs));
            counts.map(|(_, count)| count).sum()
        };
        let values = shapley::values(digests.names.len(), &alike);
        let worth = |(index, shapley): (usize, f64)| Worth {
            name: digests.names[index],
            needs: match digests.closures[index] & !(1 << index) {
                0 => String::new(),
                needs => digests.spell(needs),
            },
            alone: proved(digests.closures[index]),
            // Every proof holds what its members build on, so those that need the digest go with it.
            lost: proved(Subset::MAX) - proved(!(1 << index)),
            shapley,
        };
        let subsets = digests.valid_subsets()?.into_iter();
        Ok(Self {
            subsets: subsets.map(|subset| (subset, proved(subset))).collect(),
            worth: values.into_iter().enumerate().map(worth).collect(),
            tasks,
            digests,
        })
    }

    /// The tasks that are proved with no digest, and with all.
    pub fn extremes(&self) -> [usize; 2] {
        [self.subsets.first(), self.subsets.last()].map(|end| end.map_or(0, |end| end.1))
    }

    /// Of each size, the first subset that proves the most.
    pub fn best(&self) -> Vec<(Subset, usize)> {
        let sizes = (self.subsets).chunk_by(|a, b| a.0.count_ones() == b.0.count_ones());
        let best = sizes.filter_map(|size| size.iter().rev().max_by_key(|subset| subset.1));
        best.copied().collect()
    }

    /// The subsets that are columns of the paper.
    pub fn in_paper(&self) -> impl Iterator<Item = &(Subset, usize)> {
        let columns = paper::COLUMNS.iter();
        let columns = columns.filter_map(|(name, _)| self.digests.parse(name).ok());
        columns.filter_map(|column| self.subsets.iter().find(|subset| subset.0 == column))
    }

    /// The content of `subsets.csv`. Digests' names need no quoting.
    pub fn subsets_csv(&self) -> String {
        let line =
            |&(subset, proved): &(_, _)| format!("{},{proved}\n", self.digests.spell(subset));
        let lines = self.subsets.iter().map(line);
        std::iter::once("digests,proved\n".to_owned())
            .chain(lines)
            .collect()
    }

    /// A line for each digest, with so many decimals of its Shapley value.
    pub fn digest_table(&self, decimals: usize) -> Table {
        let mut table = Table::new(["digest", "needs", "alone", "lost without", "Shapley"]);
        for worth in &self.worth {
            let (alone, lost) = (worth.alone.to_string(), worth.lost.to_string());
            let shapley = format!("{:.decimals$}", worth.shapley);
            table.push(worth.name, [&worth.needs, &alone, &lost, &shapley]);
        }
        table
    }

    /// The best subset of each size, up to the first that proves as much as all digests.
    pub fn best_table(&self) -> Table {
        let mut table = Table::new(["best subset of its size", "digests", "proved"]);
        for (subset, proved) in self.best() {
            let size = subset.count_ones() as usize;
            table.push(&self.digests.spell(subset), [size, proved]);
            if proved == self.extremes()[1] {
                break;
            }
        }
        table
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::score::Status;

    #[test]
    fn a_digest_comes_and_goes_with_what_it_builds_on() {
        let rows = [
            ("none", true),
            ("L", true),
            ("TID+J", true),
            ("L TID", true),
            ("L", false),
        ];
        let rows = rows.map(|(sets, expected)| {
            let mut row = Row::new("c", "t", Some(expected), Status::new("true"));
            row.set(SUFFICIENT, sets);
            row
        });
        let sweep = Sweep::new(&["L", "TID", "J"].map(String::from), rows.iter()).unwrap();
        assert_eq!(
            sweep.subsets_csv(),
            "digests,proved\nnone,1\nL,3\nTID,2\nL+TID,3\nTID+J,3\nL+TID+J,4\n"
        );
        assert_eq!(
            String::from_utf8(sweep.digest_table(1).csv()).unwrap(),
            "digest,needs,alone,lost_without,shapley\nL,,3,1,1.5\nTID,,2,1,1.0\nJ,TID,3,1,0.5\n"
        );
    }

    #[test]
    fn the_valid_subsets_are_those_that_the_analyzer_takes() {
        let names: Vec<_> = DigestSet::all()
            .names()
            .take(12)
            .map(String::from)
            .collect();
        let digests = Digests::named(&names).unwrap();
        let is_taken = |subset: &Subset| digests.spell(*subset).parse::<DigestSet>().is_ok();
        let mut valid = digests.valid_subsets().unwrap();
        valid.sort_unstable();
        assert_eq!(valid, (0..1 << 12).filter(is_taken).collect::<Vec<_>>());
    }
}
