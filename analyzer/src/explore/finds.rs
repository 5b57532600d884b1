//! The races that a search has confirmed, one for each pair of places.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Execution;
use super::machine::{Conflict, Machine, Touch};
use super::replay::{confirm, confirm_conflicts};
use super::script::Script;
use crate::ir::Span;

/// Where the two accesses of a race are in the source, the earlier place first.
pub(super) type Places = [Span; 2];

/// About how often a find is run again to confirm and shorten it.
const REPLAYS: u64 = 4;

pub(super) fn places_of(execution: &Execution) -> Places {
    sorted(execution.accesses.each_ref().map(|access| access.span))
}

fn sorted([a, b]: Places) -> Places {
    [a.min(b), a.max(b)]
}

/// Shared by the searches on one core.
pub(super) struct Finds<'a> {
    pub machine: &'a Machine<'a>,
    known: RefCell<FxHashSet<Places>>,
    /// Those that have not been taken yet.
    new: RefCell<Vec<Execution>>,
}

impl<'a> Finds<'a> {
    pub fn new(machine: &'a Machine<'a>) -> Self {
        Self {
            machine,
            known: RefCell::default(),
            new: RefCell::default(),
        }
    }

    /// The places of two accesses, unless a race between those is known.
    pub fn if_new(&self, accesses: [Touch; 2]) -> Option<Places> {
        let places = sorted(accesses.map(|touch| self.machine.span_of(&touch)));
        (!self.known.borrow().contains(&places)).then_some(places)
    }

    /// Notes races that another core has confirmed.
    pub fn learn(&self, places: &[Places]) {
        self.known.borrow_mut().extend(places);
    }

    /// Whether the only races that are known are those not taken yet, and there is one.
    pub fn has_just_found_first(&self) -> bool {
        let new = self.new.borrow().len();
        new > 0 && new == self.known.borrow().len()
    }

    pub fn take(&self) -> Vec<Execution> {
        self.new.take()
    }

    fn add(&self, execution: Execution) {
        if self.known.borrow_mut().insert(places_of(&execution)) {
            self.new.borrow_mut().push(execution);
        }
    }

    /// Replays a script that seems to end in a race. Returns the steps that this has taken.
    pub fn check(&self, script: &Script) -> u64 {
        confirm(self.machine, script)
            .into_iter()
            .for_each(|found| self.add(found));
        REPLAYS * script.length()
    }

    /// The same for the races that the history of a run has found.
    pub fn check_conflicts(&self, script: &Script, conflicts: &[Conflict]) -> u64 {
        let executions = confirm_conflicts(self.machine, script, conflicts);
        executions
            .into_iter()
            .flatten()
            .for_each(|found| self.add(found));
        let length = |conflict: &Conflict| conflict.earlier.executed + conflict.later.executed;
        script.length() + REPLAYS * conflicts.iter().map(length).sum::<u64>()
    }
}

/// How often a search has met each possible race that is not confirmed.
#[derive(Default)]
pub(super) struct Attempts(FxHashMap<Places, u32>);

impl Attempts {
    /// Whether to try it this time. One that has failed often is tried ever more rarely.
    pub fn is_due(&mut self, places: Places) -> bool {
        let count = self.0.entry(places).or_default();
        *count = count.saturating_add(1);
        count.is_power_of_two()
    }

    /// Whether some race has been met that is still not confirmed.
    pub fn has_open(&self, finds: &Finds) -> bool {
        let known = finds.known.borrow();
        self.0.keys().any(|places| !known.contains(places))
    }
}
