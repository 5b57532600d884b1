//! The simulated world outside the program's memory, as far as the interpreter keeps it. The rest
//! is in the variables of the library's C.

use std::rc::Rc;

use super::command_line::CommandLine;
use super::natives::{Clock, Generator, Lookahead};

#[derive(Clone, Debug, Default)]
pub struct Outside {
    /// Whether the standard streams go through the library's C, since the program has done more
    /// with them than print, or read numbers and characters.
    pub watches_streams: bool,
    pub clock: Clock,
    // A proof takes any value for the rest, and so never changes them.
    pub lookahead: Lookahead,
    pub generator: Option<Rc<Generator>>,
    pub command_line: Option<Rc<CommandLine>>,
}

/// Takes in all that tells one state from another.
pub trait Digest {
    fn word(&mut self, word: u64);
    fn bytes(&mut self, bytes: &[u8]);
}

impl Outside {
    /// Two worlds that give the same description must behave the same.
    pub fn describe(&self, digest: &mut dyn Digest) {
        digest.word((self.clock.elapsed as u64) << 1 | u64::from(self.watches_streams));
    }
}
