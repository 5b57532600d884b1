//! A demand-driven solver for constraint systems with side effects.
//!
//! The client keeps the values. Evaluating an unknown may read and raise any of them, and make new
//! unknowns; it tells the [`Agenda`] what it read and what it changed. The solver ends if each
//! value is only raised finitely often, which is the client's widening.

use std::collections::VecDeque;
use std::hash::Hash;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Unknowns are numbered from 0, in the order in which they are added.
pub type Unknown = usize;

pub trait System {
    /// Names something that an evaluation can read.
    type Key: Eq + Hash;

    fn agenda(&mut self) -> &mut Agenda<Self::Key>;

    fn evaluate(&mut self, unknown: Unknown);
}

/// Who read what, and who must be evaluated again.
pub struct Agenda<K> {
    unknowns: Vec<Status>,
    /// Each reader with the evaluation in which it read; earlier evaluations no longer count.
    readers: FxHashMap<K, SmallVec<[(u32, u32); 2]>>,
    queue: VecDeque<Unknown>,
    running: Vec<Unknown>,
}

#[derive(Default)]
struct Status {
    evaluations: u32,
    stale: bool,
}

/// Unknowns that are demanded from deeper than this wait for their turn instead.
const DEEPEST_DEMAND: usize = 200;

impl<K> Default for Agenda<K> {
    fn default() -> Self {
        Self {
            unknowns: Vec::new(),
            readers: FxHashMap::default(),
            queue: VecDeque::new(),
            running: Vec::new(),
        }
    }
}

impl<K: Eq + Hash> Agenda<K> {
    pub fn add(&mut self) -> Unknown {
        let unknown = self.unknowns.len();
        self.unknowns.push(Status::default());
        self.schedule(unknown);
        unknown
    }

    /// The running evaluation depends on `key`.
    pub fn read(&mut self, key: K) {
        let Some(&unknown) = self.running.last() else {
            return;
        };
        let reader = (unknown as u32, self.unknowns[unknown].evaluations);
        let readers = self.readers.entry(key).or_default();
        match readers.last_mut() {
            Some(last) if last.0 == reader.0 => *last = reader,
            _ => readers.push(reader),
        }
    }

    pub fn changed(&mut self, key: &K) {
        self.changed_for(key, |_| true);
    }

    /// The value of `key` changed in a way that only matters to some of its readers.
    pub fn changed_for(&mut self, key: &K, matters: impl Fn(Unknown) -> bool) {
        let Some(readers) = self.readers.get_mut(key) else {
            return;
        };
        readers.retain(|&mut (unknown, evaluation)| {
            let status = &mut self.unknowns[unknown as usize];
            if status.evaluations != evaluation {
                return false;
            }
            let matters = matters(unknown as usize);
            if matters && !std::mem::replace(&mut status.stale, true) {
                self.queue.push_back(unknown as usize);
            }
            !matters
        });
    }

    pub fn is_done(&self) -> bool {
        self.queue.is_empty()
    }

    pub fn schedule(&mut self, unknown: Unknown) {
        if !std::mem::replace(&mut self.unknowns[unknown].stale, true) {
            self.queue.push_back(unknown);
        }
    }
}

/// Evaluates unknowns until none has read a value that changed afterwards.
pub fn solve<S: System>(system: &mut S) {
    while let Some(unknown) = system.agenda().queue.pop_front() {
        if system.agenda().unknowns[unknown].stale {
            evaluate(system, unknown);
        }
    }
}

/// Evaluates `unknown` now if it never was, so that the running evaluation can go on with a value.
pub fn demand<S: System>(system: &mut S, unknown: Unknown) {
    let agenda = system.agenda();
    if agenda.unknowns[unknown].evaluations == 0 && agenda.running.len() < DEEPEST_DEMAND {
        evaluate(system, unknown);
    }
}

fn evaluate<S: System>(system: &mut S, unknown: Unknown) {
    let agenda = system.agenda();
    let status = &mut agenda.unknowns[unknown];
    *status = Status {
        evaluations: status.evaluations + 1,
        stale: false,
    };
    agenda.running.push(unknown);
    system.evaluate(unknown);
    system.agenda().running.pop();
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each rule `(owner, from, to, cap)` demands `value[to] >= min(value[from] + 1, cap)`.
    struct Toy {
        agenda: Agenda<usize>,
        rules: &'static [(Unknown, usize, usize, u32)],
        values: [u32; 4],
        evaluations: [u32; 4],
    }

    impl System for Toy {
        type Key = usize;

        fn agenda(&mut self) -> &mut Agenda<usize> {
            &mut self.agenda
        }

        fn evaluate(&mut self, unknown: Unknown) {
            self.evaluations[unknown] += 1;
            for &(_, from, to, cap) in self.rules.iter().filter(|rule| rule.0 == unknown) {
                demand(self, from);
                self.agenda.read(from);
                let value = cap.min(self.values[from] + 1);
                if value > self.values[to] {
                    self.values[to] = value;
                    self.agenda.changed(&to);
                }
            }
        }
    }

    fn solved(rules: &'static [(Unknown, usize, usize, u32)]) -> Toy {
        let mut toy = Toy {
            agenda: Agenda::default(),
            rules,
            values: [0; 4],
            evaluations: [0; 4],
        };
        for _ in 0..4 {
            toy.agenda.add();
        }
        solve(&mut toy);
        toy
    }

    #[test]
    fn a_chain_is_evaluated_once() {
        let toy = solved(&[(0, 1, 0, 9), (1, 2, 1, 9), (2, 3, 2, 9)]);
        assert_eq!((toy.values, toy.evaluations), ([3, 2, 1, 0], [1; 4]));
    }

    #[test]
    fn a_cycle_reaches_its_least_solution() {
        assert_eq!(solved(&[(0, 1, 0, 9), (1, 0, 1, 5)]).values, [6, 5, 0, 0]);
    }

    #[test]
    fn a_side_effect_reaches_an_earlier_reader() {
        assert_eq!(solved(&[(0, 1, 0, 9), (3, 2, 1, 9)]).values, [2, 1, 0, 0]);
    }
}
