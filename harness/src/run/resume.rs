//! Decides what of a results folder's content a plan may build on.
//!
//! A plan makes exactly the runs that it names. Of those that have a row already, it repeats the
//! ones whose task has changed and the ones that it is told to retry. All other rows stay.

use std::collections::{BTreeMap, HashMap};

use anyhow::{Result, bail, ensure};
use clap::ValueEnum;

use super::Plan;
use crate::console::{self, counted};
use crate::limit::Limits;
use crate::results::{Backup, Folder, Invocation, Meta, Results, Row, Source};
use crate::score::Category;
use crate::task;

/// Which failed runs to make again.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Retry {
    /// Those that passed a time limit
    #[value(alias = "timeout")]
    Timeouts,
    /// All that ended in an error, also at a limit
    #[value(alias = "error")]
    Errors,
}

impl Retry {
    fn takes(self, row: &Row) -> bool {
        match self {
            Self::Timeouts => row.status.is_timeout(),
            Self::Errors => row.category == Category::Error,
        }
    }
}

/// Where a plan starts from.
pub enum Start {
    /// The folder holds every run of the plan, and is finished.
    Finished(Results),
    /// The folder is ready for the runs that it lacks.
    From(Opened),
}

/// A results folder in the making.
pub struct Opened {
    /// Its record, and the rows that it has so far.
    pub done: Results,
    /// What it held before, until a run has begun.
    pub backup: Option<Backup>,
    /// Whether an earlier command has left this work unfinished.
    pub is_resumed: bool,
}

/// Readies `folder` for `plan` alone, whatever it holds.
pub fn replace(plan: &Plan, folder: &Folder) -> Result<Start> {
    let backup = folder.set_aside()?;
    let mut jobs = plan.jobs().peekable();
    ensure!(
        backup.is_none() || jobs.peek().is_none() || jobs.any(|job| job.task.program.is_ok()),
        "every task file is broken, so nothing could run; see why with another --out"
    );
    Ok(Start::From(Opened {
        done: folder.save(plan.meta.clone(), Vec::new())?,
        backup,
        is_resumed: false,
    }))
}

/// Readies `folder` to take `plan` beside what it holds, or refuses if that would mix results.
pub fn open(plan: &Plan, folder: &Folder, retry: Option<Retry>) -> Result<Start> {
    let Some(old) = folder.load()? else {
        return replace(plan, folder);
    };
    let fit = Fit::new(plan, &old, retry);
    if let Some(conflict) = fit.conflict() {
        let state = match old.meta.finished {
            true => "a finished",
            false => "an unfinished",
        };
        bail!(
            "{} holds {state} run with {conflict}; add --overwrite to replace it, or choose another --out",
            folder.path().display(),
        );
    }
    let kept: Vec<Row> = fit.kept().cloned().collect();
    let done = kept.iter().filter(|row| fit.hash(row).is_some()).count();
    if old.meta.finished && done == plan.jobs().len() && old.meta.limits == plan.meta.limits {
        return Ok(Start::Finished(old));
    }
    fit.tell(done);
    let is_at_stake = old.meta.finished || kept.len() < old.rows.len();
    let backup = is_at_stake.then(|| folder.back_up()).transpose()?;
    Ok(Start::From(Opened {
        done: folder.save(fit.meta(&kept), kept)?,
        backup,
        is_resumed: !old.meta.finished,
    }))
}

/// A plan beside the results that its folder holds.
struct Fit<'a> {
    plan: &'a Plan,
    old: &'a Results,
    /// The commands that made the folder. If it is unfinished, the last one is.
    commands: Vec<Invocation>,
    /// The present hash of the task of each run in the plan, by config and task.
    hashes: HashMap<(&'a str, &'a str), String>,
    retry: Option<Retry>,
    /// An interrupted retry has dropped its rows already; those that are there now are its own.
    has_retried: bool,
}

impl<'a> Fit<'a> {
    fn new(plan: &'a Plan, old: &'a Results, retry: Option<Retry>) -> Self {
        let commands = old.meta.invocations();
        let hashes = plan
            .jobs()
            .map(|job| ((job.config, &*job.task.name), job.hash));
        let was_retry = commands.last().is_some_and(|last| last.retry);
        Self {
            plan,
            old,
            hashes: hashes.collect(),
            retry,
            has_retried: was_retry && !old.meta.finished && old.meta.limits == plan.meta.limits,
            commands,
        }
    }

    /// The present hash of the row's task, if the plan names its run.
    fn hash(&self, row: &'a Row) -> Option<&String> {
        self.hashes.get(&(row.config.as_str(), row.task.as_str()))
    }

    fn is_stale(&self, row: &'a Row) -> bool {
        self.hash(row).is_some_and(|hash| *hash != row.task_hash)
    }

    fn is_retried(&self, row: &'a Row) -> bool {
        let retry = self.retry.filter(|_| !self.has_retried);
        self.hash(row).is_some() && retry.is_some_and(|retry| retry.takes(row))
    }

    fn kept(&self) -> impl Iterator<Item = &'a Row> {
        let rows = self.old.rows.iter();
        rows.filter(|row| !self.is_stale(row) && !self.is_retried(row))
    }

    /// Whether the plan names the tasks of an earlier command, in the same words.
    fn has_tasks_of(&self, earlier: &Invocation) -> bool {
        let mut own = self.plan.meta.commands.iter();
        own.any(|command| command.has_tasks_of(earlier))
    }

    /// Why the plan's rows may not stand beside the folder's.
    fn conflict(&self) -> Option<String> {
        let (old, new) = (&self.old.meta, &self.plan.meta);
        (self.other_configs())
            .or_else(|| old.unlike(new))
            .or_else(|| self.other_limits())
            .or_else(|| (old.shard != new.shard).then(|| "another --shard".to_owned()))
            .or_else(|| self.other_tasks())
    }

    /// Only a finished, whole folder can take more: an unfinished one would never be completed, and
    /// a shard would no longer fit its siblings.
    fn is_extensible(&self) -> bool {
        self.old.meta.finished && self.old.meta.shard.is_none()
    }

    fn other_configs(&self) -> Option<String> {
        let (known, named) = (self.old.meta.config_names(), self.plan.meta.config_names());
        let pending = &self.commands.last()?.configs;
        let fits = named.iter().all(|name| known.contains(name))
            && pending.iter().all(|name| named.contains(name));
        (!fits && !self.is_extensible()).then(|| format!("other configs ({})", pending.join(", ")))
    }

    /// Higher limits leave every row true but those that passed the lower ones.
    fn other_limits(&self) -> Option<String> {
        let (old, new) = (self.old.meta.limits, self.plan.limits);
        let Some(old) = old.filter(|old| *old != new) else {
            return old.is_none().then(|| "other limits (none)".to_owned());
        };
        let is_raised =
            |Limits { cpu_s, wall_s, .. }: Limits| cpu_s > old.cpu_s || wall_s > old.wall_s;
        let is_untrue = |row: &&Row| {
            (row.status.is_timeout() && is_raised(new))
                || (row.status.is_out_of_memory() && new.memory_bytes > old.memory_bytes)
        };
        let are_raised = new.cpu_s >= old.cpu_s
            && new.wall_s >= old.wall_s
            && new.memory_bytes >= old.memory_bytes;
        let why = match (self.retry, self.kept().find(is_untrue)) {
            _ if !are_raised => String::new(),
            (None, _) => ", which only --retry can raise".to_owned(),
            (Some(_), None) => return None,
            (Some(_), Some(row)) => format!(
                ", at which `{}` has {} on {}, a run that this command does not retry",
                row.config, row.status, row.task
            ),
        };
        Some(format!("other limits ({old}){why}"))
    }

    fn other_tasks(&self) -> Option<String> {
        let named = self.plan.meta.config_names();
        let is_beside = |row: &&'a Row| self.hash(row).is_none() && named.contains(&row.config);
        // If the plan names all the tasks that the config was ever run on, this one is gone.
        let is_gone = |row: &&Row| {
            let mut commands = self.commands.iter();
            commands.all(|it| !it.configs.contains(&row.config) || self.has_tasks_of(it))
        };
        let mut beside = self.old.rows.iter().filter(is_beside);
        let continues = self.commands.last().is_some_and(|it| self.has_tasks_of(it));
        let stray = match self.is_extensible() || (continues && self.old.meta.shard.is_none()) {
            true => beside.find(is_gone),
            false => beside.next(),
        };
        if let Some(row) = stray {
            return Some(format!("other tasks, such as {}", row.task));
        }
        self.namesake()
            .map(|row| format!("another suite's task of the name {}", row.task))
    }

    /// A row that only seems stale: its task is unchanged, and the plan's is another of that name.
    fn namesake(&self) -> Option<&'a Row> {
        let mut stale = self
            .old
            .rows
            .iter()
            .filter(|row| self.is_stale(row))
            .peekable();
        if stale.peek().is_none() || self.commands.iter().all(|it| self.has_tasks_of(it)) {
            return None;
        }
        let present = self.old.meta.present_tasks();
        stale.find(|row| (present.get(&row.task)).is_some_and(|task| task.hash() == row.task_hash))
    }

    fn tell(&self, done: usize) {
        let (rows, size) = (&self.old.rows, self.plan.jobs().len());
        let verb = match self.old.meta.finished {
            true => "updating",
            false => "resuming",
        };
        console::note(format_args!("{verb}: {done} of {size} runs are done"));
        if let stale @ 1.. = rows.iter().filter(|row| self.is_stale(row)).count() {
            let stale = counted(stale, "run");
            console::note(format_args!("repeating {stale} of tasks that have changed"));
        }
        if let failed @ 1.. = rows.iter().filter(|row| self.is_retried(row)).count() {
            console::note(format_args!("retrying {}", counted(failed, "run")));
        }
        let present: HashMap<_, _> = self
            .hashes
            .iter()
            .map(|(run, hash)| (run.1, hash))
            .collect();
        let is_outdated = |row: &&Row| {
            let hash = present.get(row.task.as_str());
            hash.is_some_and(|hash| task::differs(hash, &row.task_hash))
        };
        if let Some(row) = self.kept().find(is_outdated) {
            console::warn(format_args!(
                "{} has changed since `{}` ran on it; `rerun` brings all configs up to date",
                row.task, row.config
            ));
        }
        let build = |meta: &'a Meta| {
            let mut configs = meta.configs.iter();
            let built_in = configs.find(|config| matches!(config.source, Source::BuiltIn(_)));
            built_in.map(|config| &config.executable_hash)
        };
        if let (Some(old), Some(new)) = (build(&self.old.meta), build(&self.plan.meta))
            && old != new
        {
            console::warn("the folder's other built-in configs were run by another build");
        }
    }

    /// The record of the folder with the plan added.
    fn meta(&self, kept: &[Row]) -> Meta {
        let (old, mut meta) = (&self.old.meta, self.plan.meta.clone());
        meta.started.clone_from(&old.started);
        meta.add_machines(&old.machines);
        meta.validators.clone_from(&old.validators);
        meta.add_columns(&old.columns);
        let added = std::mem::replace(&mut meta.configs, old.configs.clone());
        meta.configs.extend(
            added
                .into_iter()
                .filter(|config| !old.configs.contains(config)),
        );
        for command in &mut meta.commands {
            command.retry = self.retry.is_some();
        }
        if meta.shard.is_none() && kept.iter().any(|row| self.hash(row).is_none()) {
            let is_covered =
                |earlier: &Invocation| meta.commands.iter().any(|it| it.covers(earlier));
            let mut earlier = self.commands.clone();
            earlier.retain(|command| !is_covered(command));
            meta.commands.splice(..0, earlier);
            let of_rows = kept.iter().map(|row| (row.task.as_str(), &row.task_hash));
            let of_plan = self.hashes.iter().map(|(run, hash)| (run.1, hash));
            meta.set_tasks(of_rows.chain(of_plan).collect::<BTreeMap<_, _>>());
        }
        meta
    }
}
