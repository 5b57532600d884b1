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
    /// Make the competition's assumptions: allocation and thread creation succeed, `free` and the
    /// use of a mutex are no accesses, libc has no hidden state, and every function without a body
    /// is a library's and starts no threads.
    pub sv_comp: bool,
    /// Let allocation fail even with `sv_comp`, as the competition does from 2027.
    pub malloc_may_fail: bool,
    /// The functions and variables that no given file defines and no system header declares, but
    /// that belong to a library all the same. The name `all` stands for every such one.
    pub assume_library: Vec<String>,
    /// How much work each function is worth, as a multiple of the default 1. More effort descends
    /// into larger functions, and gives up precision later.
    pub effort: u32,
}

impl Options {
    pub(crate) const fn allocation_may_fail(&self) -> bool {
        !self.sv_comp || self.malloc_may_fail
    }

    /// Whether `name` is to be taken for a library's, although only the program declares it.
    pub(crate) fn assumes_library(&self, name: &str) -> bool {
        self.sv_comp || self.names_library("all") || self.names_library(name)
    }

    pub(crate) fn names_library(&self, name: &str) -> bool {
        self.assume_library.iter().any(|listed| listed == name)
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            digests: DigestSet::all(),
            explore: Explore::default(),
            ablation: Ablation::default(),
            predicates: Predicates::default(),
            sv_comp: false,
            malloc_may_fail: false,
            assume_library: Vec::new(),
            effort: 1,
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
