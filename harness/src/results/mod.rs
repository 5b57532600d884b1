//! Results folders: `runs.csv`, `meta.json`, and the logs and witnesses beside them.

mod backup;
mod evidence;
mod folder;
mod invocation;
mod machine;
mod merge;
mod meta;
mod read;
mod row;
mod shard;
mod tally;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

pub use backup::Backup;
pub use evidence::{Evidence, KEPT, LOGS, WITNESS_FORMATS, WITNESSES};
pub use folder::{
    CHARTS, DIGESTS, Folder, Journal, PAGE, SCORES, SCRATCH, SHARDS, SUBSETS, UNIQUE, VALIDATIONS,
};
pub use invocation::Invocation;
pub use machine::Machine;
pub use merge::Merge;
pub use meta::{ConfigMeta, Meta, Source};
pub use row::{CPU_SPREAD, Row, SUBPROPERTY, SUFFICIENT, VALIDATION};
pub use shard::Shard;
pub use tally::{Tally, score_table};

use crate::files;

/// The record.
pub const META: &str = "meta.json";
/// The file of rows.
pub const RUNS: &str = "runs.csv";

/// The content of a results folder.
#[derive(Debug)]
pub struct Results {
    /// Where it lies.
    pub folder: PathBuf,
    /// What was run, and how.
    pub meta: Meta,
    /// One row for each run.
    pub rows: Vec<Row>,
}

impl Results {
    /// Reads a results folder, or a `.csv` file of rows with or without a `meta.json` beside it.
    pub fn load(path: &Path) -> Result<Self> {
        let (folder, runs) = match path.parent() {
            Some(folder) if path.ends_with(META) => {
                (Path::new(".").join(folder), path.with_file_name(RUNS))
            }
            Some(folder) if path.is_file() => (Path::new(".").join(folder), path.to_owned()),
            _ => (path.to_owned(), path.join(RUNS)),
        };
        ensure!(
            runs.is_file(),
            "{} is no results folder, as it has no {RUNS}; make one with `run` or `import`",
            path.display()
        );
        let meta = Meta::read(&folder)?;
        let finished = meta.as_ref().is_none_or(|meta| meta.finished);
        let columns = meta.as_ref().map_or(&[][..], |meta| &meta.columns);
        let rows = read::rows(&runs, finished, columns)?;
        let meta = meta.unwrap_or_else(|| Meta::guessed(&rows));
        let known: HashSet<&str> = meta
            .configs
            .iter()
            .map(|config| config.name.as_str())
            .collect();
        if let Some(stray) = rows.iter().find(|row| !known.contains(row.config.as_str())) {
            bail!(
                "{}: the config `{}` is not in {META}; restore its name, or remove {META}",
                runs.display(),
                stray.config
            );
        }
        Ok(Self { folder, meta, rows })
    }

    /// The folder that `path` is or that it is the `meta.json` of, and its record.
    pub fn record(path: &Path) -> Result<(PathBuf, Meta)> {
        let folder = match path.parent() {
            Some(folder) if path.ends_with(META) => Path::new(".").join(folder),
            _ => path.to_owned(),
        };
        let meta = Meta::read(&folder)?.with_context(|| {
            format!(
                "{} is no results folder, as it has no {META}",
                folder.display()
            )
        })?;
        Ok((folder, meta))
    }

    /// Like [`Self::load`], but refuses a run that has not come to its end.
    pub fn load_finished(path: &Path) -> Result<Self> {
        let results = Self::load(path)?;
        ensure!(
            results.meta.finished,
            "{} is unfinished; give its `run` command again to resume it",
            path.display()
        );
        Ok(results)
    }

    /// Each config with its rows, in the order in which the configs were given.
    pub fn by_config(&self) -> impl Iterator<Item = (&ConfigMeta, Vec<&Row>)> {
        let mut groups = std::collections::HashMap::<&str, Vec<&Row>>::new();
        for row in &self.rows {
            groups.entry(&row.config).or_default().push(row);
        }
        let configs = self.meta.configs.iter();
        configs.map(move |config| {
            (
                config,
                groups.remove(config.name.as_str()).unwrap_or_default(),
            )
        })
    }

    /// Sorts the rows and writes both files. At every moment the folder can be read or resumed.
    fn save(&mut self) -> Result<()> {
        self.rows
            .sort_by(|a, b| (&a.config, &a.task).cmp(&(&b.config, &b.task)));
        self.meta
            .add_columns(self.rows.iter().flat_map(|row| row.more.keys()));
        let mut text = row::header(&self.meta.columns);
        for row in &self.rows {
            text.extend(row.to_line(&self.meta.columns));
        }
        let mut unfinished = self.meta.clone();
        unfinished.finished = false;
        unfinished.write(&self.folder)?;
        files::replace(&self.folder.join(RUNS), &text)?;
        if self.meta.finished {
            self.meta.write(&self.folder)?;
        }
        Ok(())
    }
}

/// `name`, or if that is taken `name #2` and so on. The result is added to `taken`.
pub fn unique_name(name: &str, taken: &mut HashSet<String>) -> String {
    let mut unique = name.to_owned();
    let mut number = 1;
    while !taken.insert(unique.clone()) {
        number += 1;
        unique = format!("{name} #{number}");
    }
    unique
}
