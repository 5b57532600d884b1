//! The options that say how a plan is carried out, which `run`, `rerun` and `sweep` share.

use std::num::{NonZeroU16, NonZeroUsize};
use std::path::Path;

use anyhow::Result;
use clap::Args;

use super::limits::LimitOptions;
use super::report::conclude;
use crate::results::{Folder, Shard};
use crate::run::{self, JobArray, Plan, Retry, Start};
use crate::{console, files};

#[derive(Args)]
pub struct Execution {
    /// Replace the results that the folder holds
    #[arg(long)]
    overwrite: bool,
    /// Make the folder's failed runs again; the limits may be raised for it
    #[arg(long, value_name = "WHICH", conflicts_with = "overwrite")]
    retry: Option<Retry>,
    /// Runs at a time [default: the number of cores; 1 in each Slurm job]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    pub limits: LimitOptions,
    /// Make each run N times, and record the median and the spread
    #[arg(long, value_name = "N")]
    pub repeat: Option<NonZeroU16>,
    /// Run only the K-th of N parts of the tasks; `merge` puts them together
    #[arg(long, value_name = "K/N")]
    pub shard: Option<Shard>,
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
    pub array_job: bool,
}

/// The number of runs to make at a time on this machine.
pub fn workers(jobs: Option<NonZeroUsize>) -> usize {
    let jobs = jobs.or_else(|| std::thread::available_parallelism().ok());
    jobs.map_or(1, usize::from)
}

impl Execution {
    /// Makes the runs of `plan` that the results folder `out` lacks, and reports on it.
    pub fn carry_out(&self, plan: &Plan, out: &Path) -> Result<()> {
        if self.dry_run {
            return console::print(plan.command_lines(Path::new(&files::argument(out)?))?);
        }
        let cpus = self.jobs.map_or(1, usize::from);
        let array = self
            .slurm
            .map(|count| JobArray::new(count.get().into(), cpus, &self.sbatch));
        let array = array.transpose()?;
        let folder = Folder::lock(out, self.array_job)?;
        let start = match self.overwrite {
            true => run::replace(plan, &folder)?,
            false => run::open(plan, &folder, self.retry)?,
        };
        conclude(match (start, array) {
            (Start::From(opened), Some(array)) => array.run(plan, &folder, opened)?,
            (Start::From(opened), None) => {
                run::execute(plan.jobs(), &folder, opened, workers(self.jobs))?
            }
            (Start::Finished(results), _) => {
                console::note(format_args!(
                    "{} holds this run, finished; add --overwrite to make it again",
                    out.display()
                ));
                results
            }
        })
    }
}
