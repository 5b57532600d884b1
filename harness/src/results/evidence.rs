//! The files that a run leaves in its results folder, beside its row.

use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::{escape, files};

/// The folder of logs.
pub const LOGS: &str = "logs";
/// The folder of witnesses.
pub const WITNESSES: &str = "witnesses";
/// The folder of the files that configs ask to keep.
pub const KEPT: &str = "kept";

/// The extensions of the two formats of witnesses.
pub const WITNESS_FORMATS: [&str; 2] = ["yml", "graphml"];

/// Where the files of one config's run on one task are.
pub struct Evidence {
    folder: PathBuf,
    /// `CONFIG/TASK`, made harmless.
    run: String,
}

impl Evidence {
    /// Those in the results folder `folder`.
    pub fn new(folder: &Path, config: &str, task: &str) -> Self {
        let (config, task) = (escape::file_name(config), escape::relative_path(task));
        Self {
            folder: folder.to_owned(),
            run: format!("{config}/{task}"),
        }
    }

    /// The run's own path below the folder `part`, with `ending` added.
    pub fn path(&self, part: &str, ending: &str) -> PathBuf {
        self.folder.join(format!("{part}/{}{ending}", self.run))
    }

    /// The run's output.
    pub fn log(&self) -> PathBuf {
        self.path(LOGS, ".log")
    }

    /// Where a witness with this extension belongs.
    pub fn witness(&self, format: &str) -> PathBuf {
        self.path(WITNESSES, &format!(".witness.{format}"))
    }

    /// The extension of the witness that is there, if any.
    pub fn witness_format(&self) -> Option<&'static str> {
        let mut formats = WITNESS_FORMATS.into_iter();
        formats.find(|format| self.witness(format).is_file())
    }

    /// The folder of its kept files.
    pub fn kept(&self) -> PathBuf {
        self.path(KEPT, "")
    }

    fn all(&self) -> impl Iterator<Item = PathBuf> {
        let witnesses = WITNESS_FORMATS.map(|format| self.witness(format));
        [self.log(), self.kept()].into_iter().chain(witnesses)
    }

    /// Removes them, so that none passes for a later run's.
    pub fn remove(&self) -> Result<()> {
        self.all().try_for_each(|path| files::remove(&path))
    }

    /// Puts those of `other` in their place.
    pub fn replace_by(&self, other: &Self) -> Result<()> {
        self.remove()?;
        let pairs = other.all().zip(self.all());
        pairs
            .filter(|(from, _)| from.exists())
            .try_for_each(|(from, to)| files::rename(&from, &to))
    }
}
