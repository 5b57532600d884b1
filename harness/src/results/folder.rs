//! Writing a results folder: by one process at a time, and never over what the user wants kept.

use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::{META, Meta, RUNS, Results, Row};
use crate::{escape, files};

/// The folder of logs.
pub const LOGS: &str = "logs";
/// The folder of witnesses.
pub const WITNESSES: &str = "witnesses";
/// The folder of charts.
pub const CHARTS: &str = "charts";
/// The folder in which Slurm jobs write until they are merged.
pub const SHARDS: &str = "shards";
/// The report.
pub const PAGE: &str = "index.html";

/// Where a run's output is kept, within its results folder.
pub fn log_path(config: &str, task: &str) -> String {
    format!(
        "{LOGS}/{}/{}.log",
        escape::file_name(config),
        escape::relative_path(task)
    )
}

/// Where a run's witness is kept, within its results folder.
pub fn witness_path(config: &str, task: &str) -> String {
    let (config, task) = (escape::file_name(config), escape::relative_path(task));
    format!("{WITNESSES}/{config}/{task}.witness.yml")
}

/// A results folder that this process alone may write.
pub struct Folder {
    path: PathBuf,
    /// The kernel releases the lock however we end, so none is ever stale.
    _lock: File,
}

impl Folder {
    /// Creates the folder if need be and locks it, waiting for another process if `patient`.
    pub fn lock(path: &Path, patient: bool) -> Result<Self> {
        fs::create_dir_all(path).with_context(|| files::cannot("create", path))?;
        let lock = File::open(path).with_context(|| files::cannot("open", path))?;
        match lock.try_lock() {
            Err(TryLockError::WouldBlock) if patient => lock.lock()?,
            Err(TryLockError::WouldBlock) => bail!(
                "{} is in use by another racedigest-bench; wait for it, or choose another --out",
                path.display()
            ),
            // Some network file systems have no locks, which is no reason to refuse them.
            Ok(()) | Err(TryLockError::Error(_)) => {}
        }
        let ours = |entry: &PathBuf| {
            entry.ends_with(format!("{META}.tmp")) || entry.ends_with("lost+found")
        };
        ensure!(
            path.join(META).exists() || files::list(path)?.iter().all(ours),
            "{} holds other files and is no results folder; choose an empty or new --out",
            path.display()
        );
        Ok(Self {
            path: path.to_owned(),
            _lock: lock,
        })
    }

    /// Locks a folder for results made from `sources`, emptying it only if `overwrite` says so.
    pub fn fresh(path: &Path, overwrite: bool, sources: &[PathBuf]) -> Result<Self> {
        let folder = Self::lock(path, false)?;
        let real = path.canonicalize()?;
        let inside = |source: &&PathBuf| source.canonicalize().is_ok_and(|s| s.starts_with(&real));
        if let Some(source) = sources.iter().find(inside) {
            bail!(
                "{} would be written over; choose another --out",
                source.display()
            );
        }
        if overwrite {
            folder.clear()?;
        }
        ensure!(
            !path.join(META).exists(),
            "{} already holds results; add --overwrite to replace them, or choose another --out",
            path.display()
        );
        Ok(folder)
    }

    /// Where it lies.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Removes what the harness wrote, and nothing else.
    pub fn clear(&self) -> Result<()> {
        // Another program's `meta.json`, or a newer release's, does not make the folder ours.
        let meta = Meta::read(&self.path)
            .context("the folder is not known to hold results; remove it yourself")?;
        let Some(mut meta) = meta else {
            return Ok(());
        };
        meta.finished = false;
        meta.write(&self.path)?;
        [RUNS, PAGE, CHARTS, LOGS, WITNESSES, SHARDS, META]
            .iter()
            .try_for_each(|name| files::remove(&self.path.join(name)))
    }

    /// What it holds, if anything.
    pub fn load(&self) -> Result<Option<Results>> {
        if self.path.join(RUNS).exists() {
            return Results::load(&self.path).map(Some);
        }
        // A crash came between the two files, or the rows were removed: all are still to be made.
        Ok(Meta::read(&self.path)?.map(|mut meta| {
            meta.finished = false;
            Results {
                folder: self.path.clone(),
                meta,
                rows: Vec::new(),
            }
        }))
    }

    /// Replaces its record and rows.
    pub fn save(&self, meta: Meta, rows: Vec<Row>) -> Result<Results> {
        let mut results = Results {
            folder: self.path.clone(),
            meta,
            rows,
        };
        results.save()?;
        Ok(results)
    }

    /// Opens the saved rows to add more.
    pub fn journal(&self) -> Result<Journal> {
        let path = self.path.join(RUNS);
        let file = File::options().append(true).open(&path);
        let file = Some(file.with_context(|| files::cannot("write", &path))?);
        Ok(Journal { path, file })
    }
}

/// Adds rows to `runs.csv` as runs end.
pub struct Journal {
    path: PathBuf,
    /// `None` after a failed write, so that a torn line is always the last.
    file: Option<File>,
}

impl Journal {
    /// Writes a row at once, so that it survives our being killed.
    pub fn append(&mut self, row: &Row) -> Result<()> {
        let failed = || files::cannot("write", &self.path);
        let mut file = self.file.take().with_context(failed)?;
        file.write_all(&row.to_line()).with_context(failed)?;
        self.file = Some(file);
        Ok(())
    }
}
