//! Decides what of a results folder's content a plan may build on.

use std::collections::HashMap;

use anyhow::{Result, bail};

use super::Plan;
use crate::console::{self, counted};
use crate::results::{Folder, Results};

/// What to do about results that are in the folder already.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Existing {
    /// Resume an unfinished run, and leave a finished one alone.
    Keep,
    /// Also bring a finished run up to date: it is part of a larger one that is not finished.
    Update,
    /// Start again.
    Overwrite,
}

/// Where a plan starts from.
pub enum Start {
    /// The folder holds this very plan, finished.
    Finished(Results),
    /// The folder is ready, and holds these rows of the plan.
    From(Results),
}

/// Readies `folder` for `plan`, or refuses if that would mix or lose results.
pub fn open(plan: &Plan, folder: &Folder, existing: Existing) -> Result<Start> {
    if existing == Existing::Overwrite {
        folder.clear()?;
    }
    let mut meta = plan.meta.clone();
    let Some(mut old) = folder.load()? else {
        return folder.save(meta, Vec::new()).map(Start::From);
    };
    let current: HashMap<&str, String> = plan
        .tasks
        .iter()
        .map(|task| (task.name.as_str(), task.fingerprint()))
        .collect();
    let closed = old.meta.finished && existing == Existing::Keep;
    let same_tasks = old.meta.tasks_hash == meta.tasks_hash;
    let stray = old
        .rows
        .iter()
        .find(|row| !current.contains_key(row.task.as_str()));
    let conflict = (old.meta.conflict(&meta))
        .or_else(|| (old.meta.shard != meta.shard).then(|| "another --shard".to_owned()))
        .or_else(|| stray.map(|row| format!("other tasks, such as {}", row.task)))
        .or_else(|| (closed && !same_tasks).then(|| "other or changed tasks".to_owned()));
    if let Some(conflict) = conflict {
        bail!(
            "{} holds {} run with {conflict}; add --overwrite to replace it, or choose another --out",
            folder.path().display(),
            if old.meta.finished {
                "a finished"
            } else {
                "an unfinished"
            },
        );
    }
    let before = old.rows.len();
    if closed && before == plan.size() {
        return Ok(Start::Finished(old));
    }
    old.rows
        .retain(|row| current[row.task.as_str()] == row.task_hash);
    console::note(format_args!(
        "resuming: {} of {} runs are done",
        old.rows.len(),
        plan.size()
    ));
    if old.rows.len() < before {
        let stale = counted(before - old.rows.len(), "run");
        console::note(format_args!("repeating {stale} of tasks that have changed"));
    }
    meta.started = old.meta.started;
    meta.add_machines(&old.meta.machines);
    folder.save(meta, old.rows).map(Start::From)
}
