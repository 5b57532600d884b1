//! Results folders: `runs.csv`, `meta.json`, and the logs and witnesses beside them.

mod folder;
mod machine;
mod merge;
mod meta;
mod read;
mod row;
mod tally;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};

pub use folder::{CHARTS, Folder, Journal, LOGS, PAGE, SHARDS, WITNESSES, log_path, witness_path};
pub use machine::Machine;
pub use merge::Merge;
pub use meta::{ConfigMeta, Meta, Shard, Source};
pub use row::Row;
pub use tally::{Tally, score_table};

use crate::files;

const META: &str = "meta.json";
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
        let rows = read::rows(&runs, finished)?;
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
        let mut text = row::header();
        for row in &self.rows {
            text.extend(row.to_line());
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
