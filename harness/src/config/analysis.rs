//! The built-in analysis, in the words of the analyzer's command line.

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use racedigest::{DigestSet, Options};
use serde::{Deserialize, Serialize};

/// The analyzer's options as text, so that results stay readable when digests come and go.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Analysis {
    /// The digests' names.
    pub digests: Vec<String>,
    explore: String,
    ablation: String,
    predicates: String,
    sv_comp: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    malloc_may_fail: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    assume_library: Vec<String>,
    #[serde(default = "usual_effort", skip_serializing_if = "is_usual_effort")]
    effort: u32,
    /// Whether each run judges all subsets of the digests.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub sweep: bool,
}

impl From<&Options> for Analysis {
    fn from(options: &Options) -> Self {
        Self {
            digests: options.digests.names().map(str::to_owned).collect(),
            explore: word(&options.explore),
            ablation: word(&options.ablation),
            predicates: word(&options.predicates),
            sv_comp: options.sv_comp,
            malloc_may_fail: options.malloc_may_fail,
            assume_library: options.assume_library.clone(),
            effort: options.effort,
            sweep: false,
        }
    }
}

/// The effort of a config that names none. It is not recorded, so older folders mean the same.
fn usual_effort() -> u32 {
    Options::default().effort
}

fn is_usual_effort(effort: &u32) -> bool {
    *effort == usual_effort()
}

fn word(choice: &impl ValueEnum) -> String {
    let value = choice.to_possible_value();
    value
        .map(|value| value.get_name().to_owned())
        .unwrap_or_default()
}

impl Analysis {
    /// Whether the explorer runs.
    pub fn explores(&self) -> bool {
        self.explore != "off"
    }

    /// The ways in which it departs from the paper's setup, other than by its digests.
    pub fn departures(&self) -> impl Iterator<Item = &'static str> {
        let all = [
            ("remove", self.ablation == "remove"),
            ("generic", self.predicates == "generic"),
            ("explorer", self.explores()),
            ("no sv-comp", !self.sv_comp),
            ("malloc fails", self.malloc_may_fail),
            ("libraries", !self.assume_library.is_empty()),
            ("effort", !is_usual_effort(&self.effort)),
        ];
        all.into_iter()
            .filter_map(|(name, applies)| applies.then_some(name))
    }

    /// The options of `racedigest` that are the same for every task.
    pub fn options(&self) -> Vec<String> {
        let digests = self.digests.join(",");
        let words = [
            [
                "--digests",
                if digests.is_empty() { "none" } else { &digests },
            ],
            ["--explore", &self.explore],
            ["--ablation", &self.ablation],
            ["--predicates", &self.predicates],
        ];
        let words = words
            .into_iter()
            .flatten()
            .chain(self.sv_comp.then_some("--sv-comp"))
            .chain(self.malloc_may_fail.then_some("--malloc-may-fail"));
        let libraries = self.assume_library.iter();
        let libraries = libraries.map(|name| format!("--assume-library={name}"));
        let effort = (!is_usual_effort(&self.effort)).then(|| format!("--effort={}", self.effort));
        let words = words.map(str::to_owned);
        words.chain(libraries).chain(effort).collect()
    }

    /// Itself, if this release knows all its digests.
    pub fn checked(&self) -> Result<Self> {
        DigestSet::from_names(&self.digests)?;
        Ok(self.clone())
    }

    /// The sweep over the digests of all of `analyses`, which must be alike but for those.
    pub fn sweep_of(analyses: &[&Self]) -> Result<Self> {
        let names = analyses.iter().flat_map(|analysis| &analysis.digests);
        let digests = DigestSet::from_names(names)?;
        let mut sweeps = analyses.iter().map(|&analysis| Self {
            digests: digests.names().map(str::to_owned).collect(),
            explore: "off".to_owned(),
            sweep: true,
            ..analysis.clone()
        });
        let sweep = sweeps.next().context("there is no config")?;
        ensure!(
            sweeps.all(|other| other == sweep),
            "the configs differ in more than their digests; sweep each by itself"
        );
        ensure!(
            sweep.ablation != "remove",
            "with `ablation: remove` each subset needs a solve of its own; drop that key, or use `run`"
        );
        Ok(sweep)
    }
}
