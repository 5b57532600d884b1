//! The simulated world outside the program's memory.

use super::Value;

#[derive(Clone, Debug, Default)]
pub struct Outside {}

/// Takes in all that tells one state from another.
#[allow(dead_code)]
pub trait Digest {
    fn word(&mut self, word: u64);
    fn bytes(&mut self, bytes: &[u8]);
    /// Addresses and thread handles must come this way, since their numbers differ between states
    /// that are the same.
    fn value(&mut self, value: Value);
}

impl Outside {
    /// Two worlds that give the same description must behave the same.
    pub fn describe(&self, _digest: &mut dyn Digest) {}
}
