//! The choices of one execution, as the searches record them and a replay follows them.

use std::collections::BTreeMap;

use super::machine::{AtomicId, ThreadId};
use super::symbolic::{Path, Var};

/// An answer that a thread got from outside.
#[derive(Clone, Copy, Debug)]
pub(super) enum Answer {
    /// Its value is settled only once the whole path is known.
    Input(Var),
    Failure(bool),
    /// An atomic operation has read, or come after, this store and not the last.
    Stale(AtomicId, AtomicId),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Script {
    /// Pairs of a thread and the number of instructions that it executes in a row.
    pub turns: Vec<(ThreadId, u64)>,
    /// For each thread, the answers that it gets.
    pub values: Vec<Vec<i128>>,
    /// For the atomic operations that do not take the last store, the one that they do.
    pub stale: BTreeMap<AtomicId, AtomicId>,
    /// The threads whose next steps race at the end.
    pub racers: [u32; 2],
    /// If the first of these has made its access already, how many instructions came before that.
    pub earlier: Option<u64>,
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

    pub fn add_value(&mut self, thread: ThreadId, value: i128) {
        if self.values.len() <= thread.index() {
            self.values.resize(thread.index() + 1, Vec::new());
        }
        self.values[thread.index()].push(value);
    }

    pub fn add_answer(&mut self, thread: ThreadId, answer: Answer, path: &Path) {
        match answer {
            Answer::Input(var) => self.add_value(thread, path.input(var)),
            Answer::Failure(fails) => self.add_value(thread, fails.into()),
            Answer::Stale(operation, store) => _ = self.stale.insert(operation, store),
        }
    }

    /// The same choices in other turns.
    pub fn with_turns(&self, turns: impl IntoIterator<Item = (ThreadId, u64)>) -> Self {
        let mut changed = Self {
            turns: Vec::new(),
            values: self.values.clone(),
            stale: self.stale.clone(),
            ..*self
        };
        for (thread, length) in turns {
            changed.add_turn(thread, length);
        }
        changed
    }

    /// Moves the last few instructions of a thread behind those of all others.
    pub fn postpone(&mut self, thread: ThreadId, instructions: u64) {
        let mut left = instructions;
        for turn in self.turns.iter_mut().rev().filter(|turn| turn.0 == thread) {
            let moved = left.min(turn.1);
            (turn.1, left) = (turn.1 - moved, left - moved);
        }
        *self = self.with_turns(
            self.turns
                .iter()
                .copied()
                .chain([(thread, instructions - left)]),
        );
    }

    /// The script up to where a thread has executed so many instructions, and is about to go on.
    pub fn until(&self, last: ThreadId, executed: u64) -> Self {
        let mut left = Some(executed);
        self.with_turns(self.turns.iter().map_while(|&(thread, length)| {
            let allowed = left?;
            if thread != last {
                return Some((thread, length));
            }
            left = allowed.checked_sub(length);
            Some((thread, length.min(allowed)))
        }))
    }
}

/// The index of the store that an operation takes under these choices. If the one that was chosen
/// is not open to it any more, it takes the next that is.
pub(super) fn pick_store(
    stale: &BTreeMap<AtomicId, AtomicId>,
    operation: AtomicId,
    stores: &[(AtomicId, bool)],
) -> usize {
    let last = stores.len() - 1;
    let Some(chosen) = stale.get(&operation) else {
        return last;
    };
    let first = stores.iter().position(|store| store.0 == *chosen);
    (first.unwrap_or(0)..last)
        .find(|&index| stores[index].1)
        .unwrap_or(last)
}
