//! The pages of an object that `mmap`, `mprotect` or `munmap` have closed to some accesses.

use std::collections::BTreeMap;
use std::ops::Range;

/// From the most that a page allows to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Protection {
    Writable,
    Readable,
    Closed,
    Unmapped,
}

/// The protection from each offset up to the next. All before the first is writable.
#[derive(Clone, Debug, Default, Hash)]
pub struct Protections(BTreeMap<u32, Protection>);

impl Protections {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn at(&self, offset: u32) -> Protection {
        let last = self.0.range(..=offset).next_back();
        last.map_or(Protection::Writable, |entry| *entry.1)
    }

    pub fn strictest(&self, bytes: Range<u32>) -> Protection {
        let first = self.at(bytes.start);
        let changes = self.0.range(bytes).map(|entry| *entry.1);
        changes.fold(first, Protection::max)
    }

    /// The access must lie within the object.
    pub fn allow(&self, offset: i32, size: u32, write: bool) -> bool {
        let most = match write {
            true => Protection::Writable,
            false => Protection::Readable,
        };
        let start = offset as u32;
        self.is_empty() || size == 0 || self.strictest(start..start + size) <= most
    }

    pub fn set(&mut self, bytes: Range<u32>, protection: Protection) {
        if bytes.is_empty() {
            return;
        }
        let after = self.at(bytes.end);
        let replaced = self.0.extract_if(bytes.start..=bytes.end, |_, _| true);
        replaced.for_each(drop);
        for (offset, protection) in [(bytes.start, protection), (bytes.end, after)] {
            if self.at(offset) != protection {
                self.0.insert(offset, protection);
            }
        }
    }
}
