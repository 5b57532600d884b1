//! `run`

use std::num::{NonZeroU16, NonZeroUsize};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;

use super::limits::LimitOptions;
use super::report::conclude;
use crate::results::{Folder, Results, Shard};
use crate::run::{self, Existing, JobArray, Plan, Start};
use crate::{console, files};

const DEFAULT_TASKS: &str = "benchmarks";

const EXAMPLES: &str = "\
Examples:
  racedigest-bench run suite/c/NoDataRace-Main.set --config L+TID+J --config mine.yml --out first
  racedigest-bench run suite/c/pthread --config goblint.yml --time-limit 900s --memory-limit 15GB
  racedigest-bench run suite/c/NoDataRace-Main.set --slurm 50 --sbatch=--mem=6G --out cluster

After an interruption, the same command resumes.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Run {
    /// Task files (.yml), set files (.set) or folders of tasks
    #[arg(value_name = "TASKS", default_value = DEFAULT_TASKS)]
    tasks: Vec<PathBuf>,
    /// A config file, a folder of them, or a built-in one: `paper`, `full` or a column such as
    /// `L+TID+J`; may be repeated [default: paper and full]
    #[arg(long = "config", short, value_name = "FILE|DIR")]
    configs: Vec<PathBuf>,
    /// The results folder
    #[arg(long, short, value_name = "DIR", default_value = "results/latest")]
    out: PathBuf,
    /// Replace the results that the folder holds
    #[arg(long)]
    overwrite: bool,
    /// Runs at a time [default: the number of cores; 1 in each Slurm job]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    limits: LimitOptions,
    /// Run only the K-th of N parts of the tasks; `merge` puts them together
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,
    /// Submit N shards as a Slurm job array, wait for them and merge them
    #[arg(long, value_name = "N", conflicts_with = "shard")]
    slurm: Option<NonZeroU16>,
    /// An option for sbatch, as in --sbatch=--partition=long; may be repeated
    #[arg(
        long,
        value_name = "OPTION",
        requires = "slurm",
        allow_hyphen_values = true
    )]
    sbatch: Vec<String>,
    /// Print each run's command instead of running it
    #[arg(long)]
    dry_run: bool,
    /// This is one job of --slurm, which an earlier submission may still be working on
    #[arg(long, hide = true)]
    array_job: bool,
}

impl Run {
    pub fn run(&self) -> Result<()> {
        ensure!(
            self.tasks != [Path::new(DEFAULT_TASKS)] || Path::new(DEFAULT_TASKS).exists(),
            "there is no folder `{DEFAULT_TASKS}` here; name a task file, a set file or a folder (`fetch` gets SV-COMP's)"
        );
        let plan = Plan::new(&self.tasks, &self.configs, self.limits.limits(), self.shard)?;
        if self.dry_run {
            return console::print(plan.command_lines(&files::argument(&self.out)?)?);
        }
        let folder = Folder::lock(&self.out, self.array_job)?;
        let existing = match (self.overwrite, self.array_job) {
            (true, _) => Existing::Overwrite,
            (_, true) => Existing::Update,
            _ => Existing::Keep,
        };
        let results = match run::open(&plan, &folder, existing)? {
            Start::From(done) => self.finish(&plan, &folder, done)?,
            Start::Finished(results) => {
                let out = self.out.display();
                console::note(format_args!(
                    "{out} holds this run, finished; add --overwrite to make it again"
                ));
                results
            }
        };
        conclude(results)
    }

    fn finish(&self, plan: &Plan, folder: &Folder, done: Results) -> Result<Results> {
        let Some(count) = self.slurm else {
            let jobs = self
                .jobs
                .or_else(|| std::thread::available_parallelism().ok());
            return run::execute(plan, folder, done, jobs.map_or(1, usize::from));
        };
        let cpus = self.jobs.map_or(1, usize::from);
        let mut arguments = vec![
            "run".to_owned(),
            "--array-job".to_owned(),
            format!("--jobs={cpus}"),
        ];
        arguments.extend(self.limits.arguments());
        for config in &self.configs {
            // As typed, since it may be the name of a built-in one.
            let typed = config
                .to_str()
                .context("a config's name is not UTF-8; rename it")?;
            arguments.push(format!("--config={typed}"));
        }
        for source in &self.tasks {
            arguments.push(files::argument(source)?);
        }
        let count = usize::from(count.get());
        JobArray {
            count,
            cpus,
            arguments,
            options: &self.sbatch,
        }
        .run(plan, folder)
    }
}
