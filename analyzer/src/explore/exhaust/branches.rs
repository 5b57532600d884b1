//! The world of a proof: it takes every side of every choice, one after the other.
//!
//! A step that makes choices is run again from the same state for each combination of them. Only
//! guards on a single input are remembered, as that input's domain; all others go both ways.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::footprint::Footprint;
use super::lessons::Lessons;
use super::trail::Entry;
use crate::explore::finds::{Attempts, Finds};
use crate::explore::machine::{
    AtomicId, Conflict, Event, Fault, Frame, Site, Touch, Value, Wait, World,
};
use crate::explore::script::Answer;
use crate::explore::symbolic::{Domain, Node, Term, Terms, Var};
use crate::ir::{CompareOp, FunctionId, Point, Scalar, SlotId};

/// A term that must have one value, as an index must, is tried with at most so many.
const MOST_VALUES: i128 = 256;
/// One that could also be taken as unknown is tried with at most so many.
const FEW_VALUES: u128 = 16;
/// A thread is interrupted after so many choices, so that equal states can merge.
const MOST_CHOICES: usize = 5;

/// The values that the inputs of a state may have.
#[derive(Clone, Debug, Default)]
pub(super) struct Inputs {
    domains: Vec<(Var, Rc<Domain>)>,
    asked: u32,
}

impl Inputs {
    pub fn domain(&self, var: Var) -> Option<&Domain> {
        let found = self.domains.binary_search_by_key(&var, |entry| entry.0);
        Some(&self.domains[found.ok()?].1)
    }

    fn set(&mut self, var: Var, domain: Domain) {
        match self.domains.binary_search_by_key(&var, |entry| entry.0) {
            Ok(index) => self.domains[index].1 = Rc::new(domain),
            Err(index) => self.domains.insert(index, (var, Rc::new(domain))),
        }
    }

    pub fn retain(&mut self, vars: &[Var]) {
        self.domains.retain(|entry| vars.contains(&entry.0));
    }

    pub fn count(&self) -> usize {
        self.domains.len()
    }

    pub fn hull(&self, var: Var) -> (i128, i128) {
        self.domain(var)
            .map_or((i64::MIN.into(), u64::MAX.into()), Domain::hull)
    }
}

pub(super) struct Branches<'a> {
    finds: &'a Finds<'a>,
    pub lessons: Lessons,
    /// How many there were at the start.
    lessons_applied: usize,
    /// Whether equivalent schedules are left out.
    pub reduces: bool,
    /// Whether like threads stand for any number of them.
    pub has_crowds: bool,
    pub terms: Terms,
    pub inputs: Inputs,
    /// What this run of the step has chosen and been told.
    pub entries: Vec<Entry>,
    pub footprint: Footprint,
    /// For each choice, the option to take and how many there are.
    choices: Vec<(usize, usize)>,
    made: usize,
    /// The guards of this run that did not divide their input's values cleanly, with their sides.
    blurred: Vec<(Var, Term, bool)>,
    /// The first reason why there can be no proof.
    pub obstacle: Option<(Fault, Point)>,
    pub walls: Vec<(Fault, Point)>,
    pub has_met_race: bool,
    pub attempts: Attempts,
    /// The races that the history has found in this run of the step, and that are to be replayed.
    pub conflicts: Vec<Conflict>,
    /// If races are collected instead of stopped at, their places.
    pub pairs: Option<BTreeSet<(Point, Point)>>,
}

impl<'a> Branches<'a> {
    pub fn new(finds: &'a Finds<'a>) -> Self {
        Self {
            finds,
            lessons: Lessons::default(),
            lessons_applied: 0,
            reduces: true,
            has_crowds: false,
            terms: Terms::default(),
            inputs: Inputs::default(),
            entries: Vec::new(),
            footprint: Footprint::default(),
            choices: Vec::new(),
            made: 0,
            blurred: Vec::new(),
            obstacle: None,
            walls: Vec::new(),
            has_met_race: false,
            attempts: Attempts::default(),
            conflicts: Vec::new(),
            pairs: None,
        }
    }

    /// Forgets all but the lessons, and the races that are collected.
    pub fn restart(&mut self) {
        *self = Self {
            lessons_applied: self.lessons.count(),
            lessons: std::mem::take(&mut self.lessons),
            reduces: self.reduces,
            has_crowds: self.has_crowds,
            pairs: self.pairs.take(),
            ..Self::new(self.finds)
        };
    }

    /// Whether there has been a lesson since the start.
    pub fn has_learnt(&self) -> bool {
        self.lessons.count() > self.lessons_applied
    }

    /// Notes a possible race, and returns whether to replay it.
    fn wants(&mut self, [a, b]: [Touch; 2]) -> bool {
        if let Some(pairs) = &mut self.pairs {
            pairs.insert((a.point.min(b.point), a.point.max(b.point)));
            return false;
        }
        self.has_met_race = true;
        let places = self.finds.if_new([a, b]);
        places.is_some_and(|places| self.attempts.is_due(places))
    }

    /// Prepares for a run of the step with the current combination of choices.
    pub fn begin(&mut self, inputs: Inputs) {
        self.inputs = inputs;
        self.entries.clear();
        self.footprint.begin();
        self.made = 0;
        self.blurred.clear();
    }

    /// Moves on to the next combination, if there is one.
    pub fn advance(&mut self) -> bool {
        while let Some((taken, options)) = self.choices.pop() {
            if taken + 1 < options {
                self.choices.push((taken + 1, options));
                return true;
            }
        }
        false
    }

    /// Leaves the remaining combinations untried.
    pub fn abandon(&mut self) {
        self.choices.clear();
    }

    fn choose(&mut self, options: usize) -> usize {
        if self.made == self.choices.len() {
            self.choices.push((0, options));
        }
        self.made += 1;
        self.choices[self.made - 1].0
    }

    /// Earlier guards may divide a smaller domain better, as `x % 2 == 0` does.
    fn narrow(&mut self, var: Var, mut domain: Domain) {
        for &(_, guard, side) in self.blurred.iter().filter(|guard| guard.0 == var) {
            let [fails, holds] = self.terms.split(guard, &domain);
            let part = if side { holds } else { fails };
            // A path that has become impossible is followed all the same, which does no harm.
            if !part.is_empty() {
                domain = part;
            }
        }
        self.inputs.set(var, domain);
    }

    fn range(&self, term: Term) -> (i128, i128) {
        self.terms.range(term, &|var| self.inputs.hull(var))
    }

    /// The input of the term that has the fewest values, of those that have several.
    fn narrowest_input(&self, term: Term) -> Option<(Var, Domain)> {
        let mut vars = Vec::new();
        self.terms.inputs(term, &mut vars);
        let inputs = vars
            .iter()
            .filter_map(|&var| Some((var, self.inputs.domain(var)?.clone())));
        inputs
            .filter(|(_, domain)| domain.count() > 1)
            .min_by_key(|(_, domain)| domain.count())
    }
}

impl World for Branches<'_> {
    fn terms(&mut self) -> &mut Terms {
        &mut self.terms
    }

    fn input(&mut self, site: Site, scalar: Scalar, low: i128, high: i128) -> Result<Value, Fault> {
        let answer = Answer::Input(Var(self.inputs.asked));
        let value = self.imagine_number(scalar, low, high);
        self.entries.push(Entry::Answer(site.thread, answer));
        Ok(value)
    }

    fn imagine_number(&mut self, scalar: Scalar, low: i128, high: i128) -> Value {
        let var = Var(self.inputs.asked);
        self.inputs.asked += 1;
        self.inputs.set(var, Domain::new(low, high));
        self.entries.push(Entry::Input(low, high));
        self.terms.charge(8);
        self.terms.make(Node::Var(var, scalar)).into()
    }

    fn fails(&mut self, site: Site) -> Result<bool, Fault> {
        let fails = self.choose(2) == 1;
        self.entries
            .push(Entry::Answer(site.thread, Answer::Failure(fails)));
        Ok(fails)
    }

    fn decide(&mut self, _: Site, term: Term, _: Option<bool>) -> bool {
        if let Some(truth) = self.terms.truth(term, &|var| self.inputs.hull(var)) {
            return truth;
        }
        let var = self.terms.sole_input(term);
        let side = match var.and_then(|var| Some((var, self.inputs.domain(var)?))) {
            Some((var, domain)) => {
                let [fails, holds] = self.terms.split(term, domain);
                if fails.is_empty() || holds.is_empty() {
                    return fails.is_empty();
                }
                let is_blurred = fails.count() + holds.count() > domain.count();
                let side = self.choose(2) == 0;
                self.narrow(var, if side { holds } else { fails });
                if is_blurred {
                    self.blurred.push((var, term, side));
                }
                side
            }
            None => self.choose(2) == 0,
        };
        self.entries.push(Entry::Guard(term, side));
        side
    }

    fn pin(&mut self, term: Term, _: Option<i128>) -> Result<i128, Fault> {
        loop {
            let (low, high) = self.range(term);
            if low == high {
                return Ok(low);
            }
            match self.narrowest_input(term) {
                Some((var, domain)) if domain.count() <= MOST_VALUES => {
                    let value = domain
                        .members()
                        .nth(self.choose(domain.count() as usize))
                        .unwrap_or(low);
                    self.inputs.set(var, Domain::new(value, value));
                    self.entries.push(Entry::Pin(var, value));
                }
                // Many inputs give few values, as in `x % 4`: the input keeps its domain.
                _ if high.abs_diff(low) < MOST_VALUES as u128 => {
                    let value = low + self.choose((high - low + 1) as usize) as i128;
                    let guard = self.terms.compare_with(CompareOp::Eq, term, value);
                    self.entries.push(Entry::Guard(guard, true));
                    return Ok(value);
                }
                _ => {
                    return Err(Fault::Unmodelled(
                        "a size or index that can have too many values",
                    ));
                }
            }
        }
    }

    fn covers_all(&self) -> bool {
        true
    }

    fn imagines(&mut self) -> bool {
        self.choose(2) == 1
    }

    fn pin_if_cheap(&mut self, term: Term) -> Option<i128> {
        let (low, high) = self.range(term);
        (high.abs_diff(low) < FEW_VALUES).then(|| self.pin(term, None).ok())?
    }

    fn rule_out_proof(&mut self, site: Site, what: &'static str) {
        self.obstacle
            .get_or_insert((Fault::Unmodelled(what), site.point));
    }

    fn is_eager(&self, wait: Wait) -> bool {
        self.reduces
            && match wait {
                Wait::Create => !self.has_crowds,
                // Whether an unlock has come yet matters to a thread that destroys the lock.
                Wait::Release => !self.lessons.mixes_accesses,
                _ => true,
            }
    }

    fn needs_handles(&self) -> bool {
        !self.has_crowds
    }

    fn counts_as_plain(&mut self, frames: &[Frame]) -> bool {
        self.footprint.counts_as_plain(frames)
    }

    fn interrupts(&self, backwards: bool) -> bool {
        self.made >= if backwards { 1 } else { MOST_CHOICES }
    }

    fn stops_at(&mut self, accesses: [Touch; 2]) -> bool {
        self.wants(accesses)
    }

    fn notice(&mut self, conflict: Conflict) {
        if self.wants([conflict.earlier.touch, conflict.later.touch]) {
            self.conflicts.push(conflict);
        }
    }

    fn pick_store(&mut self, operation: AtomicId, stores: &[(AtomicId, bool)]) -> usize {
        let mut open = (0..stores.len()).rev().filter(|&index| stores[index].1);
        let rank = self.choose(open.clone().count());
        let index = open.nth(rank).unwrap_or(stores.len() - 1);
        if rank > 0 {
            let answer = Answer::Stale(operation, stores[index].0);
            self.entries.push(Entry::Answer(operation.thread, answer));
        }
        index
    }

    fn meets_weak_order(&mut self, site: Site) {
        if self.pairs.is_some() && !self.lessons.has_weak_orders {
            return self.rule_out_proof(site, "an atomic access that is weaker than `seq_cst`");
        }
        self.lessons.has_weak_orders = true;
    }

    fn meets_atomic_use(&mut self) {
        self.lessons.mixes_accesses = true;
    }

    fn minds_atomic_uses(&self) -> bool {
        self.lessons.mixes_accesses
    }

    fn keeps_stores_taken_by(&self, update: Point) -> bool {
        !self.reduces || self.lessons.watched_updates.contains(&update)
    }

    fn misses_store_taken_by(&mut self, update: Point) {
        self.lessons.watched_updates.insert(update);
    }

    fn tracks(&mut self, slot: (FunctionId, SlotId), is_shared: bool) -> bool {
        if is_shared || !self.reduces {
            self.lessons.shared_slots.insert(slot);
        }
        self.lessons.shared_slots.contains(&slot)
    }

    fn observe(&mut self, _: Site, event: Event) {
        if let Event::Access(touch) = event {
            self.footprint.add(touch);
        }
    }
}
