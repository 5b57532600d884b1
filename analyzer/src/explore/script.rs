//! The choices of one execution, as the searches record them and a replay follows them.

use super::machine::ThreadId;
use super::symbolic::{Path, Var};

/// An answer that a thread got from outside.
#[derive(Clone, Copy, Debug)]
pub(super) enum Answer {
    /// Its value is settled only once the whole path is known.
    Input(Var),
    Failure(bool),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Script {
    /// Pairs of a thread and the number of instructions that it executes in a row.
    pub turns: Vec<(ThreadId, u64)>,
    /// For each thread, the answers that it gets.
    pub values: Vec<Vec<i128>>,
    /// The threads whose next steps race at the end.
    pub racers: [u32; 2],
}

impl Script {
    /// The instructions of all threads.
    pub fn length(&self) -> u64 {
        (self.turns.iter()).fold(0, |sum, turn| sum.saturating_add(turn.1))
    }

    pub fn add_turn(&mut self, thread: ThreadId, instructions: u64) {
        match self.turns.last_mut() {
            Some(last) if last.0 == thread => last.1 += instructions,
            _ if instructions > 0 => self.turns.push((thread, instructions)),
            _ => {}
        }
    }

    pub fn add_answer(&mut self, thread: ThreadId, answer: Answer, path: &Path) {
        if self.values.len() <= thread.index() {
            self.values.resize(thread.index() + 1, Vec::new());
        }
        self.values[thread.index()].push(match answer {
            Answer::Input(var) => path.input(var),
            Answer::Failure(fails) => fails.into(),
        });
    }
}
