//! Short content hashes, which tell whether a task or an executable is still the same.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use sha2::{Digest, Sha256};

/// Hashes a sequence of texts and files.
#[derive(Default)]
pub struct Fingerprint(Sha256);

impl Fingerprint {
    /// The fingerprint of one text.
    pub fn of(text: &str) -> String {
        let mut fingerprint = Self::default();
        fingerprint.text(text);
        fingerprint.finish()
    }

    /// Adds a text.
    pub fn text(&mut self, text: &str) {
        self.0.update(text);
        self.0.update((text.len() as u64).to_le_bytes());
    }

    /// Adds a file's content.
    pub fn file(&mut self, path: &Path) -> io::Result<()> {
        let mut reader = BufReader::with_capacity(1 << 16, File::open(path)?);
        let mut length = 0;
        while let chunk @ [_, ..] = reader.fill_buf()? {
            let size = chunk.len();
            self.0.update(chunk);
            reader.consume(size);
            length += size as u64;
        }
        self.0.update(length.to_le_bytes());
        Ok(())
    }

    /// `h` and 48 bits in hex; the letter keeps a spreadsheet from taking it for a number.
    pub fn finish(self) -> String {
        let hash = self.0.finalize();
        let hex: String = hash[..6].iter().map(|byte| format!("{byte:02x}")).collect();
        format!("h{hex}")
    }
}
