//! The built-in analysis, in the words of the analyzer's command line.

use clap::ValueEnum;
use racedigest::Options;
use serde::{Deserialize, Serialize};

use crate::task::Program;

/// The analyzer's options as text, so that results stay readable when digests come and go.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Analysis {
    /// The digests' names.
    pub digests: Vec<String>,
    explore: String,
    ablation: String,
    predicates: String,
    sv_comp: bool,
}

impl From<&Options> for Analysis {
    fn from(options: &Options) -> Self {
        Self {
            digests: options.digests.names().map(str::to_owned).collect(),
            explore: word(&options.explore),
            ablation: word(&options.ablation),
            predicates: word(&options.predicates),
            sv_comp: options.sv_comp,
        }
    }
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
            .chain(self.sv_comp.then_some("--sv-comp"));
        words.map(str::to_owned).collect()
    }

    /// The arguments of `racedigest` for a program.
    pub fn arguments(&self, program: &Program, witness: &str) -> Vec<String> {
        let mut words = self.options();
        words.extend(["--data-model", program.data_model.name()].map(str::to_owned));
        if self.explores() {
            words.extend(["--witness", witness].map(str::to_owned));
        }
        words.extend_from_slice(&program.inputs);
        words
    }
}
