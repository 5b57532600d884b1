//! Keeps a folder's earlier results until a new run is known to be able to start.
//!
//! Much can only be known by trying: whether Slurm takes the jobs, or whether the verifier's
//! interpreter exists. So what a command would replace is first put in a hidden folder, and comes
//! back unless a run has begun. After `kill -9`, the next command that writes the folder restores it.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::folder::SCRATCH;
use crate::{console, files};

const BACKUP: &str = ".replaced";

/// Earlier results, which come back when this is dropped.
pub struct Backup {
    folder: PathBuf,
}

impl Backup {
    /// Moves these entries of `folder` aside.
    pub(super) fn moving(folder: &Path, names: &[&str]) -> Result<Self> {
        Self::new(folder, names, files::rename)
    }

    /// Keeps a copy of these files of `folder`.
    pub(super) fn copying(folder: &Path, names: &[&str]) -> Result<Self> {
        Self::new(folder, names, |from, to| {
            files::create_parent(to)?;
            let content = fs::read(from).with_context(|| files::cannot("read", from))?;
            files::replace(to, &content)
        })
    }

    fn new(folder: &Path, names: &[&str], save: fn(&Path, &Path) -> Result<()>) -> Result<Self> {
        let backup = Self {
            folder: folder.to_owned(),
        };
        for name in names.iter().filter(|name| folder.join(name).exists()) {
            save(&folder.join(name), &folder.join(BACKUP).join(name))?;
        }
        Ok(backup)
    }

    /// Gives the earlier results up.
    pub fn discard(self) -> Result<()> {
        // One rename comes first, so that a half-removed backup is never restored.
        let discarded = self.folder.join(SCRATCH).join(BACKUP);
        files::remove(&discarded)?;
        files::rename(&self.folder.join(BACKUP), &discarded)?;
        files::remove(&discarded)
    }
}

impl Drop for Backup {
    fn drop(&mut self) {
        if let Err(error) = restore(&self.folder) {
            console::warn(format_args!(
                "{error:#}; the earlier results are in {}",
                self.folder.join(BACKUP).display()
            ));
        }
    }
}

/// Brings back what a backup of `folder` holds, if there is one.
pub(super) fn restore(folder: &Path) -> Result<()> {
    let backup = folder.join(BACKUP);
    if !backup.is_dir() {
        return Ok(());
    }
    for saved in files::list(&backup)? {
        let place = folder.join(saved.file_name().unwrap_or_default());
        files::remove(&place)?;
        files::rename(&saved, &place)?;
    }
    console::note(format_args!(
        "no run had begun, so {} keeps its earlier results",
        folder.display()
    ));
    files::remove(&backup)
}
