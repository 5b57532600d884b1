//! Puts shards together into the results of one run.

use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};

use super::{Evidence, Folder, KEPT, LOGS, Meta, Results, Row, Shard, WITNESSES};
use crate::files;

/// Shards that are known to make up exactly one run.
pub struct Merge {
    /// In order, and never empty.
    shards: Vec<Results>,
}

impl Merge {
    /// Reads shards, refusing any that is missing, repeated, unfinished or from another run.
    pub fn check(paths: &[PathBuf]) -> Result<Self> {
        let mut shards = BTreeMap::<usize, Results>::new();
        let mut count = 0;
        for path in paths {
            let results = Results::load_finished(path)?;
            let shard = results.meta.shard.with_context(|| {
                format!(
                    "{} was not run with --shard; to see folders side by side, use `report`",
                    path.display()
                )
            })?;
            check_rows(&results, shard)?;
            if let Some(other) = shards.values().next() {
                check_alike(&results, other)?;
            }
            count = shard.count;
            if let Some(twin) = shards.insert(shard.index, results) {
                bail!(
                    "{} and {} are both shard {shard}; give it once",
                    twin.folder.display(),
                    path.display()
                );
            }
        }
        let absent = (1..=count).filter(|index| !shards.contains_key(index));
        let absent: Vec<_> = absent
            .take(20)
            .map(|index| Shard { index, count }.to_string())
            .collect();
        ensure!(
            absent.is_empty(),
            "missing shard {}; run it with --shard and name its folder too",
            absent.join(", ")
        );
        let mut runs = HashSet::new();
        for row in shards.values().flat_map(|shard| &shard.rows) {
            ensure!(
                runs.insert((&row.config, &row.task)),
                "{} is in two shards; run them again",
                row.task
            );
        }
        ensure!(!shards.is_empty(), "there is no shard to merge");
        Ok(Self {
            shards: shards.into_values().collect(),
        })
    }

    /// The record that the shards share.
    pub fn meta(&self) -> &Meta {
        &self.shards[0].meta
    }

    /// Writes the rows, logs and witnesses of all into `folder`.
    pub fn write(self, folder: &Folder) -> Result<Results> {
        let mut meta = self.meta().clone();
        meta.shard = None;
        meta.runs = None;
        meta.finished = false;
        self.add_to(folder.save(meta, Vec::new())?, folder)
    }

    /// Adds the rows and files of all to `done`, which `folder` holds, and finishes that.
    pub fn add_to(self, done: Results, folder: &Folder) -> Result<Results> {
        let Results { mut meta, rows, .. } = done;
        let key = |row: Row| ((row.config.clone(), row.task.clone()), row);
        let mut rows: BTreeMap<_, _> = rows.into_iter().map(key).collect();
        for shard in self.shards {
            for row in &shard.rows {
                Evidence::new(folder.path(), &row.config, &row.task).remove()?;
            }
            for part in [LOGS, WITNESSES, KEPT] {
                files::copy_tree(&shard.folder.join(part), &folder.path().join(part))?;
            }
            meta.add_machines(&shard.meta.machines);
            meta.started = meta.started.min(shard.meta.started);
            rows.extend(shard.rows.into_iter().map(key));
        }
        meta.finished = true;
        folder.save(meta, rows.into_values().collect())
    }
}

fn check_rows(results: &Results, shard: Shard) -> Result<()> {
    let meta = &results.meta;
    let every_run = shard
        .share_of(meta.tasks)
        .saturating_mul(meta.configs.len());
    let due = meta.runs.unwrap_or(every_run);
    ensure!(
        results.rows.len() == due,
        "{} holds {} rows instead of {due}; give its `run` command again",
        results.folder.display(),
        results.rows.len()
    );
    Ok(())
}

fn check_alike(results: &Results, other: &Results) -> Result<()> {
    let (ours, theirs) = (&results.meta, &other.meta);
    let count = |meta: &Meta| meta.shard.map(|shard| shard.count);
    let conflict = (ours.conflict(theirs))
        .or_else(|| (count(ours) != count(theirs)).then(|| "another number of shards".to_owned()))
        .or_else(|| {
            (ours.tasks_hash != theirs.tasks_hash).then(|| "other or changed tasks".to_owned())
        });
    match conflict {
        Some(conflict) => bail!(
            "unlike {}, {} was run with {conflict}; run all shards with the same command",
            other.folder.display(),
            results.folder.display()
        ),
        None => Ok(()),
    }
}
