//! Logs of bounded size, which keep the start and the end of the output.

use std::collections::VecDeque;
use std::fs::File;
use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use crate::files;

/// A file for a run's standard output and error.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Log {
    /// Where it goes.
    pub path: PathBuf,
    /// How many bytes of each end are kept.
    pub half: usize,
}

impl Log {
    /// What it holds, once the run has ended.
    pub fn read(&self) -> Result<String> {
        let text = racedigest::text::read(&self.path, 2 * self.half as u64 + 100);
        text.with_context(|| files::cannot("read", &self.path))
    }
}

/// The start goes to the file at once; the end waits in memory until it is known to be the end.
pub(super) struct CappedLog<'a> {
    log: &'a Log,
    file: File,
    seen: usize,
    tail: VecDeque<u8>,
}

impl<'a> CappedLog<'a> {
    /// Starts an empty log.
    pub fn create(log: &'a Log) -> Result<Self> {
        Ok(Self {
            log,
            file: File::create(&log.path).with_context(|| files::cannot("write", &log.path))?,
            seen: 0,
            tail: VecDeque::new(),
        })
    }

    /// Adds output.
    pub fn push(&mut self, bytes: &[u8]) -> Result<()> {
        let half = self.log.half;
        let (head, tail) = bytes.split_at(half.saturating_sub(self.seen).min(bytes.len()));
        self.seen += bytes.len();
        self.tail.extend(tail);
        self.tail.drain(..self.tail.len().saturating_sub(half));
        self.write(head)
    }

    /// Writes the end.
    pub fn finish(mut self) -> Result<()> {
        let cut = self.seen.saturating_sub(2 * self.log.half);
        if cut > 0 {
            // No line break follows: what is left of a cut line must not pass for a line's start.
            self.write(format!("\n[{cut} bytes of output cut] ").as_bytes())?;
        }
        let mut tail = std::mem::take(&mut self.tail);
        self.write(tail.make_contiguous())
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let written = self.file.write_all(bytes);
        written.with_context(|| files::cannot("write", &self.log.path))
    }
}
