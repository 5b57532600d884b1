//! `validate`

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::Args;

use super::execution::workers;
use super::limits::{self, LimitOptions};
use super::report::conclude;
use crate::config::{self, Config, Verifier};
use crate::console;
use crate::results::{Folder, Results};
use crate::run::Runners;
use crate::validate::Validation;

/// The name of the built-in validator, which is `racedigest --sv-comp --validate`.
const BUILT_IN: &str = "racedigest";

const EXAMPLES: &str = "\
Examples:
  racedigest-bench validate results/latest --validator racedigest
  racedigest-bench validate suite --validator cpachecker.yml --validator dartagnan.yml

A correct `false` keeps its point if any validator, of this command or an earlier one, answers `false`
on its witness. Otherwise it becomes correct-unconfirmed, and scores 0.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Validate {
    /// The results folder, with its witnesses
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// A config in which {witness} is the witness to check, a folder of them, or `racedigest` for the
    /// built-in one; may be repeated
    #[arg(long = "validator", value_name = "CONFIG", required = true)]
    validators: Vec<PathBuf>,
    /// Task files, set files or folders [default: where the tasks were when they were run]
    #[arg(long, value_name = "TASKS", num_args = 1..)]
    tasks: Vec<PathBuf>,
    /// Runs at a time [default: the number of cores]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    limits: LimitOptions,
}

impl Validate {
    pub fn run(&self) -> Result<()> {
        let (path, meta) = Results::record(&self.folder)?;
        ensure!(
            meta.shard.is_none(),
            "{} is a shard; `merge` the shards, then validate the whole",
            path.display()
        );
        let (mut factory, mut validators) = (Runners::default(), Vec::new());
        for config in self.configs()? {
            validators.push(factory.prepare(config, &meta.property)?);
        }
        let folder = Folder::lock(&path, false)?;
        let validation = Validation::new(Results::load_finished(&path)?, &self.tasks)?;
        let limits = self.limits.or(limits::OF_VALIDATION);
        for validator in &validators {
            validation.run(validator, limits, workers(self.jobs))?;
        }
        let (results, answers) = validation.conclude(&validators, &folder)?;
        console::print(format_args!("{answers}\n"))?;
        conclude(results)
    }

    fn configs(&self) -> Result<Vec<Config>> {
        let is_built_in = |path: &&PathBuf| *path == Path::new(BUILT_IN);
        let (own, files): (Vec<_>, Vec<_>) = self.validators.iter().partition(is_built_in);
        let mut configs = match files[..] {
            [] => Vec::new(),
            _ => config::load(&files.into_iter().cloned().collect::<Vec<_>>())?,
        };
        if !own.is_empty() {
            ensure!(
                configs.iter().all(|config| config.name != BUILT_IN),
                "two validators are named `{BUILT_IN}`; give the config another `name`"
            );
            let own: racedigest::Config = format!("name: {BUILT_IN}").parse()?;
            configs.push(own.into());
        }
        for config in &configs {
            if let Verifier::Outside(outside) = &config.verifier {
                ensure!(
                    outside.template.tool.is_some() || outside.template.uses("witness"),
                    "the validator `{}` would not see the witness; add \"{{witness}}\" to its `command`",
                    config.name
                );
            }
        }
        Ok(configs)
    }
}
