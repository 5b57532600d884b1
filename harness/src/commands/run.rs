//! `run`, `rerun` and `sweep`: three ways to say which runs to make.

use std::num::NonZeroU16;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::Args;

use super::execution::Execution;
use super::limits;
use crate::config::{self, Analysis, Config, Verifier};
use crate::console;
use crate::results::{META, Results};
use crate::run::{Batch, Plan, Terms};
use crate::sweep::Digests;
use crate::task::Property;

const DEFAULT_TASKS: &str = "benchmarks";

const RUN_EXAMPLES: &str = "\
Examples:
  racedigest-bench run suite/c/NoDataRace-Main.set --config L+TID+J --config mine.yml --out first
  racedigest-bench run suite/c/NoDataRace-Main.set --config L+SL --out first
      Add a config to that folder; more tasks are added in the same way
  racedigest-bench run suite/c/pthread --config goblint.yml --time-limit 900s --memory-limit 15GB
  racedigest-bench run suite/c/loops --config cpachecker.yml --property suite/c/properties/unreach-call.prp
  racedigest-bench run suite/c/NoDataRace-Main.set --slurm 50 --sbatch=--mem=6G --out cluster

After an interruption, the same command resumes. It also repeats the runs whose task has changed.";

#[derive(Args)]
#[command(after_help = RUN_EXAMPLES)]
pub struct Run {
    /// Task files (.yml), set files (.set) or folders of tasks
    #[arg(value_name = "TASKS", default_value = DEFAULT_TASKS)]
    tasks: Vec<PathBuf>,
    /// A config file, a folder of them, `paper`, `full`, or any set of digests such as `L+SL`; may
    /// be repeated [default: paper and full]
    #[arg(long = "config", short, value_name = "FILE|DIR")]
    configs: Vec<PathBuf>,
    /// The results folder
    #[arg(long, short, value_name = "DIR", default_value = "results/latest")]
    out: PathBuf,
    /// The property to check: a .prp file, or a name such as unreach-call [default: no-data-race]
    #[arg(long, value_name = "FILE")]
    property: Option<PathBuf>,
    #[command(flatten)]
    execution: Execution,
}

impl Run {
    pub fn run(&self) -> Result<()> {
        let property = super::property(self.property.as_deref())?;
        let configs = config::load(&self.configs)?;
        configs.iter().for_each(Config::warn_of_misleading_name);
        let plan = plan(&self.tasks, configs, property, &self.execution)?;
        self.execution.carry_out(&plan, &self.out)
    }
}

fn plan(
    tasks: &[PathBuf],
    configs: Vec<Config>,
    property: Property,
    execution: &Execution,
) -> Result<Plan> {
    ensure!(
        tasks != [Path::new(DEFAULT_TASKS)] || Path::new(DEFAULT_TASKS).exists(),
        "there is no folder `{DEFAULT_TASKS}` here; name a task file, a set file or a folder (`fetch` gets SV-COMP's)"
    );
    let terms = Terms {
        limits: execution.limits.or(limits::OF_RUNS),
        property,
        repeat: execution.repeat.unwrap_or(NonZeroU16::MIN),
        shard: execution.shard,
    };
    Plan::new(vec![Batch::typed(tasks, configs)?], terms)
}

const RERUN_EXAMPLES: &str = "\
Examples:
  racedigest-bench rerun results/suite/meta.json --out again
      The same configs, tasks and limits once more, into another folder
  racedigest-bench rerun first --retry timeouts --time-limit 900s
      Give the runs that timed out more time, and keep the others
  racedigest-bench rerun first
      Finish the folder, and repeat the runs whose task has changed";

#[derive(Args)]
#[command(after_help = RERUN_EXAMPLES)]
pub struct Rerun {
    /// A results folder, or its meta.json
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Task files, set files or folders, in place of the recorded ones
    #[arg(value_name = "TASKS")]
    tasks: Vec<PathBuf>,
    /// The results folder to write [default: DIR itself]
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    execution: Execution,
}

impl Rerun {
    pub fn run(&self) -> Result<()> {
        let execution = &self.execution;
        let (folder, meta) = Results::record(&self.folder)?;
        let limits = meta.limits.with_context(|| {
            format!(
                "{} holds imported results, which cannot be run again",
                folder.display()
            )
        })?;
        let terms = Terms {
            limits: execution.limits.or(limits),
            property: meta.property.clone(),
            repeat: execution.repeat.unwrap_or(meta.repeat),
            shard: execution.shard.or(meta.shard),
        };
        let batches = Batch::recorded(&meta, &self.tasks);
        let batches = batches.with_context(|| folder.join(META).display().to_string())?;
        let mut plan = Plan::new(batches, terms)?;
        let out = self.out.as_ref().unwrap_or(&folder);
        if execution.array_job {
            let own = Results::load(out).map(|own| own.rows).unwrap_or_default();
            plan.leave_out(&Results::load(&folder)?.rows, &own);
        } else if *out != folder {
            if let Some(difference) = meta.unlike(&plan.meta) {
                console::note(format_args!(
                    "{} was run with {difference}",
                    folder.display()
                ));
            }
            if meta.tasks_hash != plan.meta.tasks_hash {
                console::note(format_args!(
                    "{} was run on other or changed tasks",
                    folder.display()
                ));
            }
        }
        execution.carry_out(&plan, out)
    }
}

const SWEEP_EXAMPLES: &str = "\
Examples:
  racedigest-bench sweep suite/c/NoDataRace-Main.set --config paper --out seven
  racedigest-bench sweep suite/c/NoDataRace-Main.set --config full --out all
  racedigest-bench sweep benchmarks --config L+TID+J+SL --out four

The folder gets subsets.csv, digests.csv, and charts/digests and charts/subsets as SVG and PNG.
The explorer takes no part.";

#[derive(Args)]
#[command(after_help = SWEEP_EXAMPLES)]
pub struct Sweep {
    /// Task files (.yml), set files (.set) or folders of tasks
    #[arg(value_name = "TASKS", default_value = DEFAULT_TASKS)]
    tasks: Vec<PathBuf>,
    /// The config whose digests are swept: a file, `paper`, `full`, or a set such as `L+TID+J`
    #[arg(long, short, value_name = "FILE", default_value = "full")]
    config: PathBuf,
    /// The results folder
    #[arg(long, short, value_name = "DIR", default_value = "sweep")]
    out: PathBuf,
    #[command(flatten)]
    execution: Execution,
}

impl Sweep {
    pub fn run(&self) -> Result<()> {
        let configs = config::load(std::slice::from_ref(&self.config))?;
        let analyses = configs.iter().map(|config| match &config.verifier {
            Verifier::BuiltIn(analysis) => Ok(analysis),
            Verifier::Outside(_) => bail!(
                "`{}` is another verifier, and has no digests to sweep",
                config.name
            ),
        });
        let analysis = Analysis::sweep_of(&analyses.collect::<Result<Vec<_>>>()?)?;
        let subsets = Digests::named(&analysis.digests)?.valid_subsets()?;
        console::note(format_args!(
            "judging {} of {}, without the explorer",
            console::counted(subsets.len(), "valid subset"),
            console::counted(analysis.digests.len(), "digest")
        ));
        let config = Config::new("sweep", Verifier::BuiltIn(analysis));
        let plan = plan(
            &self.tasks,
            vec![config],
            Property::default(),
            &self.execution,
        )?;
        self.execution.carry_out(&plan, &self.out)
    }
}
