//! What a `run` command is to do.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::num::NonZeroU16;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::job::Job;
use super::runner::{Runner, Runners};
use crate::config::{Config, Outside, Verifier};
use crate::limit::Limits;
use crate::results::{Invocation, Machine, Meta, Row, Shard, Source};
use crate::task::{self, Property, Task};

/// Some configs, each on some tasks.
pub struct Batch {
    /// How it is recorded.
    record: Invocation,
    /// The task files, set files and folders.
    sources: Vec<PathBuf>,
    configs: Vec<Config>,
}

impl Batch {
    /// What a command line names.
    pub fn typed(tasks: &[PathBuf], configs: Vec<Config>) -> Result<Self> {
        let here = std::env::current_dir().context("the current folder is gone")?;
        Ok(Self::new(here, tasks, tasks.to_vec(), configs))
    }

    /// What the commands of a results folder named, with the configs as it records them. `tasks`
    /// takes the place of the recorded tasks, unless it is empty.
    pub fn recorded(meta: &Meta, tasks: &[PathBuf]) -> Result<Vec<Self>> {
        let here = std::env::current_dir().context("the current folder is gone")?;
        let batch = |mut command: Invocation| {
            // The folder may have been moved, and the command be given where it first was.
            let is_there = command.sources_from(&command.directory).is_some();
            if !is_there {
                command.directory.clone_from(&here);
            }
            let recorded = meta.configs.iter();
            let named = recorded.filter(|config| command.configs.contains(&config.name));
            let configs = named.map(|config| {
                let again = verifier(&config.name, &config.source, &command);
                let again = again.with_context(|| format!("config `{}`", config.name))?;
                Ok(Config::new(&config.name, again))
            });
            let configs = configs.collect::<Result<_>>()?;
            if !tasks.is_empty() {
                let absolute = tasks.iter().map(|task| here.join(task));
                command.tasks = if command.directory == here {
                    tasks.to_vec()
                } else {
                    absolute.collect()
                };
            }
            let Some(sources) = command.sources_from(&command.directory) else {
                match command.tasks.iter().find(|task| !task.exists()) {
                    Some(task) => bail!("cannot find {}; name the tasks", task.display()),
                    None => bail!("the folder does not record where its tasks are; name them"),
                }
            };
            Ok(Self::new(
                command.directory,
                &command.tasks,
                sources,
                configs,
            ))
        };
        meta.invocations().into_iter().map(batch).collect()
    }

    fn new(
        directory: PathBuf,
        typed: &[PathBuf],
        sources: Vec<PathBuf>,
        configs: Vec<Config>,
    ) -> Self {
        let folder = |config: &Config| match &config.verifier {
            Verifier::Outside(outside) => Some((config.name.clone(), outside.home.clone())),
            Verifier::BuiltIn(_) => None,
        };
        let record = Invocation {
            directory,
            tasks: typed.to_vec(),
            configs: configs.iter().map(|config| config.name.clone()).collect(),
            config_folders: configs.iter().filter_map(folder).collect(),
            retry: false,
        };
        Self {
            record,
            sources,
            configs,
        }
    }
}

fn verifier(name: &str, source: &Source, command: &Invocation) -> Result<Verifier> {
    match source {
        Source::BuiltIn(analysis) => Ok(Verifier::BuiltIn(analysis.checked()?)),
        Source::Outside(template) => {
            let home = command.config_folders.get(name);
            let home = home.map_or(Path::new(""), PathBuf::as_path);
            let outside = Outside::new((**template).clone(), home, &command.directory)?;
            Ok(Verifier::Outside(Box::new(outside)))
        }
        _ => bail!("its rows were not made by this harness, so it cannot be run again"),
    }
}

/// What holds for all runs of a results folder.
pub struct Terms {
    /// What each run may use.
    pub limits: Limits,
    /// What the verifiers check.
    pub property: Property,
    /// How often each run is made.
    pub repeat: NonZeroU16,
    /// The part of the tasks to run, if not all.
    pub shard: Option<Shard>,
}

/// Every run to make, and the record of what they are made with.
pub struct Plan {
    tasks: Vec<Task>,
    runners: Vec<Runner>,
    /// Indexes of a task and a runner. A task's runs are together, so its files stay in the cache.
    runs: Vec<(usize, usize)>,
    pub(super) limits: Limits,
    /// The record for its results folder.
    pub meta: Meta,
}

impl Plan {
    /// Reads the tasks, and finds the verifiers.
    pub fn new(batches: Vec<Batch>, terms: Terms) -> Result<Self> {
        let (mut factory, mut runners) = (Runners::default(), Vec::<Runner>::new());
        // Each task by its name, with its runners.
        let mut all = BTreeMap::<String, (Task, BTreeSet<usize>)>::new();
        let mut commands = Vec::new();
        for batch in batches {
            let mut named = Vec::new();
            for config in batch.configs {
                let known = runners.iter().position(|it| it.meta.name == config.name);
                named.push(known.unwrap_or(runners.len()));
                if known.is_none() {
                    runners.push(factory.prepare(config, &terms.property)?);
                }
            }
            for task in task::load(&batch.sources, &terms.property)? {
                let entry = all.entry(task.name.clone());
                entry.or_insert((task, BTreeSet::new())).1.extend(&named);
            }
            commands.push(batch.record);
        }
        let mut meta = Meta::new(runners.iter().map(|it| it.meta.clone()).collect(), 0);
        meta.set_tasks(all.iter().map(|(name, (task, _))| (name, task.hash())));
        meta.machines = vec![Machine::current()];
        meta.limits = Some(terms.limits);
        meta.shard = terms.shard;
        meta.property = terms.property;
        meta.repeat = terms.repeat;
        meta.commands = commands;
        meta.declare_columns()?;
        let (mut tasks, mut runs) = (Vec::new(), Vec::new());
        for (position, (task, runners)) in all.into_values().enumerate() {
            if terms.shard.is_none_or(|shard| shard.holds(position)) {
                runs.extend(runners.iter().map(|&runner| (tasks.len(), runner)));
                tasks.push(task);
            }
        }
        Ok(Self {
            tasks,
            runners,
            runs,
            limits: terms.limits,
            meta,
        })
    }

    /// Drops the runs that have a row among `done`, unless they also have one among `own`.
    pub fn leave_out(&mut self, done: &[Row], own: &[Row]) {
        let mut done: HashSet<_> = done.iter().map(|row| (&row.config, &row.task)).collect();
        for row in own {
            done.remove(&(&row.config, &row.task));
        }
        self.runs.retain(|&(task, runner)| {
            !done.contains(&(&self.runners[runner].meta.name, &self.tasks[task].name))
        });
    }

    /// How many of its runs have a row among `done`.
    pub(super) fn count_done(&self, done: &[Row]) -> usize {
        let done: HashSet<_> = done.iter().map(|row| (&*row.config, &*row.task)).collect();
        let is_done = |job: &Job<'_>| done.contains(&(job.config, &job.task.name));
        self.jobs().filter(is_done).count()
    }

    /// Every run.
    pub fn jobs(&self) -> impl ExactSizeIterator<Item = Job<'_>> {
        let runs = self.runs.iter();
        runs.map(|&(task, runner)| Job::verifying(&self.runners[runner], &self.tasks[task]))
    }

    /// The command line of each run whose task is not broken, for `sh` or `xargs`.
    pub fn command_lines(&self, out: &Path) -> Result<String> {
        let lines = self.jobs().map(|job| job.command_line(out, &self.limits));
        let lines: Vec<String> = lines.filter_map(Result::transpose).collect::<Result<_>>()?;
        ensure!(!lines.is_empty(), "there is nothing to run");
        Ok(lines.join("\n"))
    }
}
