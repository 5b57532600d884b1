//! A 128-bit hash. Two states with the same one count as the same, so it must not be weak.

use std::hash::Hasher;

#[derive(Clone, Copy)]
pub(super) struct WideHasher(u64, u64);

impl Default for WideHasher {
    fn default() -> Self {
        Self(0x243f_6a88_85a3_08d3, 0x1319_8a2e_0370_7344)
    }
}

impl WideHasher {
    /// Two Feistel rounds, so that no word can cancel what came before it.
    pub fn word(&mut self, word: u64) {
        let fold = |value: u64, factor: u64| {
            let product = u128::from(value) * u128::from(factor);
            (product >> 64) as u64 ^ product as u64
        };
        self.0 ^= word;
        self.1 = self
            .1
            .rotate_left(23)
            .wrapping_add(fold(self.0, 0x9e37_79b9_7f4a_7c15));
        self.0 = self
            .0
            .rotate_left(41)
            .wrapping_add(fold(self.1, 0xd6e8_feb8_6659_fd93));
    }

    pub fn wide(&mut self, wide: u128) {
        self.word(wide as u64);
        self.word((wide >> 64) as u64);
    }

    pub fn value(mut self) -> u128 {
        self.word(0);
        u128::from(self.0) << 64 | u128::from(self.1)
    }
}

impl Hasher for WideHasher {
    fn write(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(8) {
            self.word(
                chunk
                    .iter()
                    .fold(0, |word, &byte| word << 8 | u64::from(byte)),
            );
        }
    }

    fn finish(&self) -> u64 {
        self.value() as u64
    }
}
