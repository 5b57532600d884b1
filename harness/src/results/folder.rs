//! Writing a results folder: by one process at a time, and never over what the user wants kept.

use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::backup::{self, Backup};
use super::{KEPT, LOGS, META, Meta, RUNS, Results, Row, WITNESSES};
use crate::files;

/// The folder of charts.
pub const CHARTS: &str = "charts";
/// The folder in which Slurm jobs write until they are merged.
pub const SHARDS: &str = "shards";
/// The folder that holds a results folder for each validator.
pub const VALIDATIONS: &str = "validations";
/// The folder for the files of runs in progress.
pub const SCRATCH: &str = ".scratch";
/// The report.
pub const PAGE: &str = "index.html";
/// The score table as CSV, Markdown and LaTeX.
pub const SCORES: [&str; 3] = ["scores.csv", "scores.md", "scores.tex"];
/// The tasks that only one config solves.
pub const UNIQUE: &str = "unique.csv";
/// What each subset proves, in a sweep.
pub const SUBSETS: &str = "subsets.csv";
/// What each digest is worth, in a sweep.
pub const DIGESTS: &str = "digests.csv";

/// All that the harness writes. The record comes last: while it is there, the folder is ours.
const OWN: [&str; 15] = [
    RUNS,
    PAGE,
    CHARTS,
    SCORES[0],
    SCORES[1],
    SCORES[2],
    UNIQUE,
    SUBSETS,
    DIGESTS,
    LOGS,
    WITNESSES,
    KEPT,
    VALIDATIONS,
    SHARDS,
    META,
];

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
        backup::restore(path)?;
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
            folder.set_aside()?.map_or(Ok(()), Backup::discard)?;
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

    /// Moves aside what the harness wrote, if anything, and nothing else.
    pub fn set_aside(&self) -> Result<Option<Backup>> {
        // Another program's `meta.json`, or a newer release's, does not make the folder ours.
        let meta = Meta::read(&self.path)
            .context("the folder is not known to hold results; remove it yourself")?;
        meta.map(|_| Backup::moving(&self.path, &OWN)).transpose()
    }

    /// Keeps a copy of its record and rows.
    pub fn back_up(&self) -> Result<Backup> {
        Backup::copying(&self.path, &[RUNS, META])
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

    /// Opens the rows that were saved with `meta`, to add more.
    pub fn journal(&self, meta: &Meta) -> Result<Journal> {
        let path = self.path.join(RUNS);
        let file = File::options().append(true).open(&path);
        let file = Some(file.with_context(|| files::cannot("write", &path))?);
        let columns = meta.columns.clone();
        Ok(Journal {
            path,
            columns,
            file,
        })
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        // What stays behind does no harm: each run clears its own part first.
        let _ = files::remove(&self.path.join(SCRATCH));
    }
}

/// Adds rows to `runs.csv` as runs end.
pub struct Journal {
    path: PathBuf,
    columns: Vec<String>,
    /// `None` after a failed write, so that a torn line is always the last.
    file: Option<File>,
}

impl Journal {
    /// Writes a row at once, so that it survives our being killed.
    pub fn append(&mut self, row: &Row) -> Result<()> {
        let failed = || files::cannot("write", &self.path);
        let mut file = self.file.take().with_context(failed)?;
        file.write_all(&row.to_line(&self.columns))
            .with_context(failed)?;
        self.file = Some(file);
        Ok(())
    }
}
