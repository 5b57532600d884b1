//! What to analyse with: the one typed set of options that is passed down.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use crate::digest::DigestSet;

/// How a program is analysed. Start from [`Options::default`] and set fields.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The digests that may exclude a race.
    pub digests: DigestSet,
    /// What the explorer does with the alarms that remain.
    pub explore: Explore,
    /// What becomes of the digests that are not in `digests`.
    pub ablation: Ablation,
    /// Which form of each digest's predicate is used.
    pub predicates: Predicates,
    /// Make the competition's assumptions: allocation and thread creation succeed, `free` is no
    /// write, libc has no hidden state, and unknown functions start no threads.
    pub sv_comp: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            digests: DigestSet::all(),
            explore: Explore::default(),
            ablation: Ablation::default(),
            predicates: Predicates::default(),
            sv_comp: false,
        }
    }
}

/// What the explorer does with the alarms that the digests leave.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Explore {
    /// Report them as possible races.
    Off,
    /// Search for an execution that reaches a race.
    Confirm,
    /// Search, and prove race freedom if the state space closes.
    #[default]
    Prove,
}

/// What becomes of a digest that is switched off.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Ablation {
    /// It stays in the solve and its predicate answers "may race", as in the paper.
    #[default]
    Predicate,
    /// It is left out of the solve too.
    Remove,
}

/// Which form of a digest's predicate is used.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Predicates {
    /// The one written for the digest.
    #[default]
    Bespoke,
    /// The one derived from digest compatibility.
    Generic,
}
