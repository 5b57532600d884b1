//! A log of bounded size that keeps the start and the end of the output, where verdicts stand.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Write};

/// How much of each end is kept.
const HALF: usize = 1_000_000;

/// No log is larger.
pub const MAX_LOG_BYTES: u64 = 2 * HALF as u64 + 100;

/// The start goes to the file at once; the end waits in memory until it is known to be the end.
pub struct CappedLog {
    file: File,
    seen: usize,
    tail: VecDeque<u8>,
}

impl CappedLog {
    /// Starts an empty log.
    pub fn create(path: &str) -> io::Result<Self> {
        Ok(Self {
            file: File::create(path)?,
            seen: 0,
            tail: VecDeque::new(),
        })
    }

    /// Adds output.
    pub fn push(&mut self, bytes: &[u8]) -> io::Result<()> {
        let (head, tail) = bytes.split_at(HALF.saturating_sub(self.seen).min(bytes.len()));
        self.seen += bytes.len();
        self.tail.extend(tail);
        self.tail.drain(..self.tail.len().saturating_sub(HALF));
        self.file.write_all(head)
    }

    /// Writes the end.
    pub fn finish(mut self) -> io::Result<()> {
        let cut = self.seen.saturating_sub(2 * HALF);
        if cut > 0 {
            // No line break follows: what is left of a cut line must not pass for a line's start.
            write!(self.file, "\n[{cut} bytes of output cut] ")?;
        }
        self.file.write_all(self.tail.make_contiguous())
    }
}
