//! Covering programs that create threads without end, by counting like threads as one or many.
//!
//! A thread is *anonymous* if nothing refers to it, and it refers to nothing but static objects. Two
//! anonymous threads in the same local state are a *crowd*: they stand for any number, so one that
//! leaves is replaced. An idle thread hinders no other, so a state can do all that one with fewer
//! threads can, and only the fullest states need to be expanded.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{Exhauster, Halt, Node};
use crate::explore::machine::{Status, ThreadId};

/// Enough for a race within the crowd.
const CROWD: usize = 2;

/// The anonymous threads of a state, by the hash of their local state.
type Groups = BTreeMap<u128, Vec<ThreadId>>;

/// For the hash of the rest of a state, the fullest groups that it has been seen with.
#[derive(Default)]
pub(super) struct Crowds(FxHashMap<u128, Vec<Groups>>);

fn covers(full: &Groups, other: &Groups) -> bool {
    let size = |hash| full.get(hash).map_or(0, Vec::len);
    (other.iter()).all(|(hash, threads)| size(hash) >= threads.len())
}

impl Exhauster<'_> {
    /// The hash of a state without its anonymous threads, and those.
    fn divide(&mut self, node: &Node) -> (u128, Groups) {
        let (fingerprinter, terms) = (&mut self.fingerprinter, &self.world.terms);
        // With one thread fewer, another might be the last, and run the exit handlers.
        let candidates = (node.state.thread_ids()).filter(|_| !self.machine.has_exit_handlers);
        let plain: BTreeMap<ThreadId, u128> = candidates
            .filter_map(|thread| {
                Some((thread, fingerprinter.of_plain_thread(node, terms, thread)?))
            })
            .collect();
        let rest = fingerprinter.without(node, terms, &|thread| plain.contains_key(&thread));
        let mut groups = Groups::new();
        for (&thread, &hash) in plain
            .iter()
            .filter(|entry| !fingerprinter.has_met(*entry.0))
        {
            groups.entry(hash).or_default().push(thread);
        }
        self.spent += fingerprinter.take_work() + 8 * plain.len() as u64;
        (rest, groups)
    }

    /// Cuts each crowd down to size, and tells whether no earlier state covers this one.
    pub(super) fn count_crowds(&mut self, node: &mut Node) -> bool {
        let (rest, mut groups) = self.divide(node);
        for threads in groups.values_mut().filter(|threads| threads.len() > CROWD) {
            threads
                .drain(CROWD..)
                .for_each(|thread| node.state.dismiss(thread));
        }
        let fullest = self.crowds.0.entry(rest).or_default();
        self.spent += (fullest.len() * (1 + groups.len() / 4)) as u64;
        if fullest.iter().any(|full| covers(full, &groups)) {
            return false;
        }
        fullest.retain(|other| !covers(&groups, other));
        fullest.push(groups);
        true
    }

    /// Expands a state with one more thread in each crowd, unless a fuller one has turned up.
    pub(super) fn expand_crowds(&mut self, node: &Node) -> Result<(), Halt> {
        let (rest, groups) = self.divide(node);
        let is_fuller = |full: &Groups| covers(full, &groups) && !covers(&groups, full);
        if self
            .crowds
            .0
            .get(&rest)
            .is_some_and(|fullest| fullest.iter().any(is_fuller))
        {
            return Ok(());
        }
        let mut node = node.clone();
        for threads in groups.values().filter(|threads| threads.len() >= CROWD) {
            if node.state.thread(threads[0]).status != Status::Halted {
                node.state.duplicate(threads[0]);
            }
        }
        self.expand(&node)
    }
}
