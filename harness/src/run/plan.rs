//! What a `run` command is to do.

use std::path::PathBuf;

use anyhow::{Context, Result};

use super::runner::Runner;
use crate::fingerprint::Fingerprint;
use crate::limit::Limits;
use crate::results::{Machine, Meta, Shard};
use crate::task::{self, Task};
use crate::{config, escape};

/// Every run to make, and the record of what they are made with.
pub struct Plan {
    pub(super) tasks: Vec<Task>,
    pub(super) runners: Vec<Runner>,
    pub(super) limits: Limits,
    /// The record for its results folder.
    pub meta: Meta,
}

impl Plan {
    /// Reads the tasks and the configs, and finds the verifiers.
    pub fn new(
        tasks: &[PathBuf],
        configs: &[PathBuf],
        limits: Limits,
        shard: Option<Shard>,
    ) -> Result<Self> {
        let runners = Runner::for_all(config::load(configs)?)?;
        let mut tasks = task::load(tasks)?;
        tasks.sort_by(|a, b| a.name.cmp(&b.name));
        let mut all = Fingerprint::default();
        for task in &tasks {
            all.text(&task.name);
            all.text(&task.fingerprint());
        }
        let mut meta = Meta::new(
            runners.iter().map(|runner| runner.meta.clone()).collect(),
            tasks.len(),
        );
        meta.machines = vec![Machine::current()];
        meta.limits = Some(limits);
        meta.tasks_hash = Some(all.finish());
        meta.shard = shard;
        let held = |(position, task)| {
            shard
                .is_none_or(|shard| shard.holds(position))
                .then_some(task)
        };
        let tasks = tasks.into_iter().enumerate().filter_map(held).collect();
        Ok(Self {
            tasks,
            runners,
            limits,
            meta,
        })
    }

    /// The number of runs.
    pub fn size(&self) -> usize {
        self.tasks.len() * self.runners.len()
    }

    /// Every run, a task's runs together so that its files stay in the cache.
    pub(super) fn runs(&self) -> impl Iterator<Item = (&Runner, &Task)> {
        let tasks = self.tasks.iter();
        tasks.flat_map(|task| self.runners.iter().map(move |runner| (runner, task)))
    }

    /// The command line of each run whose task is not broken, for `sh` or `xargs`.
    pub fn command_lines(&self, out: &str) -> Result<String> {
        let lines = self.runs().filter_map(|(runner, task)| {
            let witness = runner.witness(out, task);
            let words = runner.shown_command(task.program.as_ref().ok()?, &witness, &self.limits);
            Some(escape::shell_line(&words))
        });
        lines
            .reduce(|text, line| text + "\n" + &line)
            .context("there is nothing to run")
    }
}
