//! A demand-driven solver for constraint systems with side effects.
//!
//! The client keeps the values. Evaluating an unknown may read and raise any of them, and make new
//! unknowns; it tells the [`Agenda`] what it read and what it changed. The solver ends if each
//! value is only raised finitely often, which is the client's widening.
//!
//! An unknown that was made for early, small values is often of no use later. So each evaluation
//! also tells which unknowns it [needs](Agenda::needs), and those that the first one no longer
//! needs, however indirectly, are left *asleep* until they are needed again.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::hash::Hash;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Unknowns are numbered from 0, in the order in which they are added.
pub type Unknown = usize;

pub trait System {
    /// Names something that an evaluation can read.
    type Key: Eq + Hash;

    fn agenda(&self) -> &Agenda<Self::Key>;

    fn evaluate(&mut self, unknown: Unknown);

    /// Whether to leave `unknown` out of date. The result is then no solution, only a step towards one.
    fn gives_up_on(&mut self, unknown: Unknown) -> bool;
}

/// Who read what, and who must be evaluated again. The parts of a client can each hold a shared
/// reference to it.
pub struct Agenda<K>(RefCell<Books<K>>);

struct Books<K> {
    unknowns: Vec<Status>,
    /// Each reader with the evaluation in which it read; earlier evaluations no longer count.
    readers: FxHashMap<K, SmallVec<[(u32, u32); 2]>>,
    queue: VecDeque<Unknown>,
    running: Vec<Unknown>,
    /// How many unknowns have been taken from the queue.
    turn: u32,
    /// The turn in which to look for those that can sleep.
    next_sweep: u32,
}

#[derive(Default)]
struct Status {
    evaluations: u32,
    stale: bool,
    is_asleep: bool,
    /// What its last evaluation has needed.
    needs: Vec<Unknown>,
    /// The turn in which it was last evaluated.
    turn: u32,
    /// A change can be hidden from all unknowns of one owner.
    owner: u32,
}

/// Unknowns that are demanded from deeper than this wait for their turn instead.
const DEEPEST_DEMAND: usize = 200;
/// A sweep visits all unknowns, so the turns between two are at least this share of their number.
const UNKNOWNS_PER_TURN: usize = 32;

impl<K> Default for Agenda<K> {
    fn default() -> Self {
        Self(RefCell::new(Books {
            unknowns: Vec::new(),
            readers: FxHashMap::default(),
            queue: VecDeque::new(),
            running: Vec::new(),
            turn: 0,
            next_sweep: 0,
        }))
    }
}

impl<K: Eq + Hash> Agenda<K> {
    pub fn add(&self, owner: u32) -> Unknown {
        let unknown = self.0.borrow().unknowns.len();
        self.0.borrow_mut().unknowns.push(Status {
            owner,
            ..Status::default()
        });
        self.schedule(unknown);
        unknown
    }

    /// The running evaluation depends on `key`.
    pub fn read(&self, key: K) {
        let books = &mut *self.0.borrow_mut();
        let Some(&unknown) = books.running.last() else {
            return;
        };
        let reader = (unknown as u32, books.unknowns[unknown].evaluations);
        let readers = books.readers.entry(key).or_default();
        match readers.last_mut() {
            Some(last) if last.0 == reader.0 => *last = reader,
            _ => {
                // What never changes would collect a reader for every evaluation.
                if readers.spilled() && readers.len() == readers.capacity() {
                    readers.retain(|old| books.unknowns[old.0 as usize].evaluations == old.1);
                    readers.reserve(readers.len());
                }
                readers.push(reader);
            }
        }
    }

    pub fn changed(&self, key: &K) {
        self.changed_except(key, None);
    }

    /// The value of `key` changed in a way that does not matter to the unknowns of `owner`.
    pub fn changed_except(&self, key: &K, owner: Option<u32>) {
        let books = &mut *self.0.borrow_mut();
        let Some(readers) = books.readers.get_mut(key) else {
            return;
        };
        readers.retain(|&mut (unknown, evaluation)| {
            let status = &mut books.unknowns[unknown as usize];
            if status.evaluations != evaluation {
                return false;
            }
            let matters = Some(status.owner) != owner;
            if matters && !std::mem::replace(&mut status.stale, true) {
                books.queue.push_back(unknown as usize);
            }
            !matters
        });
    }

    pub fn is_done(&self) -> bool {
        let unknowns = &self.0.borrow().unknowns;
        unknowns
            .iter()
            .all(|status| !status.stale || status.is_asleep)
    }

    /// The running evaluation is only right if `unknown` is solved too.
    pub fn needs(&self, unknown: Unknown) {
        let books = &mut *self.0.borrow_mut();
        if let Some(&running) = books.running.last() {
            let needs = &mut books.unknowns[running].needs;
            needs.extend((needs.last() != Some(&unknown)).then_some(unknown));
        }
        let mut open = Vec::from_iter(books.unknowns[unknown].is_asleep.then_some(unknown));
        while let Some(next) = open.pop() {
            let status = &mut books.unknowns[next];
            if std::mem::take(&mut status.is_asleep) {
                books.queue.extend(status.stale.then_some(next));
                open.extend(&status.needs);
            }
        }
    }

    pub fn schedule(&self, unknown: Unknown) {
        let books = &mut *self.0.borrow_mut();
        if !std::mem::replace(&mut books.unknowns[unknown].stale, true) {
            books.queue.push_back(unknown);
        }
    }

    /// The next unknown that is out of date.
    fn next(&self) -> Option<Unknown> {
        let books = &mut *self.0.borrow_mut();
        books.turn += 1;
        if books.turn >= books.next_sweep {
            books.sweep();
        }
        let is_due = |status: &Status| status.stale && !status.is_asleep;
        std::iter::from_fn(|| books.queue.pop_front()).find(|&next| is_due(&books.unknowns[next]))
    }
}

impl<K> Books<K> {
    /// Puts to sleep what the first unknown does not need.
    fn sweep(&mut self) {
        let mut is_needed = vec![false; self.unknowns.len()];
        let mut open = Vec::from_iter((!is_needed.is_empty()).then_some(0));
        while let Some(next) = open.pop() {
            if !std::mem::replace(&mut is_needed[next], true) {
                open.extend(&self.unknowns[next].needs);
            }
        }
        for (status, is_needed) in self.unknowns.iter_mut().zip(is_needed) {
            status.is_asleep |= !is_needed;
        }
        self.next_sweep = self.turn + 1 + (self.unknowns.len() / UNKNOWNS_PER_TURN) as u32;
    }
}

/// Evaluates unknowns until none has read a value that changed afterwards.
pub fn solve<S: System>(system: &mut S) {
    while let Some(unknown) = system.agenda().next() {
        evaluate(system, unknown);
    }
}

/// Evaluates `unknown` now if it is out of date, so that the running evaluation can go on with its
/// value. Unless it is `urgent`, that happens at most once in a turn. So a change passes through a
/// whole chain of unknowns in one turn, and many changes to one of them are taken in at once.
pub fn demand<S: System>(system: &mut S, unknown: Unknown, urgent: bool) {
    let books = system.agenda().0.borrow();
    let is_due = books.unknowns[unknown].stale
        && (urgent || books.unknowns[unknown].turn != books.turn)
        && books.running.len() < DEEPEST_DEMAND
        && !books.running.contains(&unknown);
    drop(books);
    if is_due {
        evaluate(system, unknown);
    }
}

fn evaluate<S: System>(system: &mut S, unknown: Unknown) {
    let is_given_up = system.gives_up_on(unknown);
    let mut books = system.agenda().0.borrow_mut();
    if is_given_up {
        books.unknowns[unknown].stale = false;
        return;
    }
    let turn = books.turn;
    let status = &mut books.unknowns[unknown];
    (status.evaluations, status.stale, status.turn) = (status.evaluations + 1, false, turn);
    status.needs.clear();
    books.running.push(unknown);
    drop(books);
    system.evaluate(unknown);
    system.agenda().0.borrow_mut().running.pop();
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
        /// The first unknown needs the others while the second value is below this.
        needed_below: u32,
    }

    impl System for Toy {
        type Key = usize;

        fn agenda(&self) -> &Agenda<usize> {
            &self.agenda
        }

        fn gives_up_on(&mut self, unknown: Unknown) -> bool {
            self.evaluations[unknown] >= 20
        }

        fn evaluate(&mut self, unknown: Unknown) {
            self.evaluations[unknown] += 1;
            if unknown == 0 && self.values[1] < self.needed_below {
                (1..4).for_each(|other| self.agenda.needs(other));
            }
            for &(_, from, to, cap) in self.rules.iter().filter(|rule| rule.0 == unknown) {
                demand(self, from, false);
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
        solved_while(u32::MAX, rules)
    }

    fn solved_while(needed_below: u32, rules: &'static [(Unknown, usize, usize, u32)]) -> Toy {
        let mut toy = Toy {
            agenda: Agenda::default(),
            rules,
            values: [0; 4],
            evaluations: [0; 4],
            needed_below,
        };
        for _ in 0..4 {
            toy.agenda.add(0);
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
    fn what_is_no_longer_needed_sleeps_until_it_is() {
        let mut toy = solved_while(3, &[(0, 1, 0, 0), (2, 1, 1, 9)]);
        assert!(toy.values[1] < 9 && toy.agenda.is_done());
        toy.needed_below = u32::MAX;
        toy.agenda.schedule(0);
        solve(&mut toy);
        assert_eq!(toy.values[1], 9);
    }

    #[test]
    fn a_solve_ends_with_what_it_has_once_its_client_gives_up() {
        let toy = solved(&[(1, 1, 1, 99)]);
        assert!(toy.values[1] == 20 && toy.agenda.is_done());
    }

    #[test]
    fn a_side_effect_reaches_an_earlier_reader() {
        assert_eq!(solved(&[(0, 1, 0, 9), (3, 2, 1, 9)]).values, [2, 1, 0, 0]);
    }
}
