//! A 128-bit hash. Two states with the same one count as the same, so it must not be weak.

use std::hash::Hasher;

use xxhash_rust::xxh3::xxh3_128;

/// Collects its input, since XXH3 is fastest on one slice.
pub(super) struct WideHasher(Vec<u8>);

impl Default for WideHasher {
    fn default() -> Self {
        Self(Vec::with_capacity(1000))
    }
}

impl WideHasher {
    pub fn word(&mut self, word: u64) {
        self.0.extend_from_slice(&word.to_le_bytes());
    }

    pub fn wide(&mut self, wide: u128) {
        self.0.extend_from_slice(&wide.to_le_bytes());
    }

    pub fn value(&self) -> u128 {
        xxh3_128(&self.0)
    }
}

impl Hasher for WideHasher {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        self.value() as u64
    }
}
