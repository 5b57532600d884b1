//! The guards that one path has passed, with values for its inputs that satisfy them all.
//!
//! A guard on one input mostly just narrows that input's domain. The others are kept, and when a
//! new guard breaks the current values they are mended: first by inverting the broken guards, then
//! by bisecting the inputs' ranges. The solver may fail on guards that have a solution; it never
//! accepts values that break one.

use super::domain::Range;
use super::range::halves;
use super::{Domain, Term, Terms, Var};
use crate::explore::random::Random;
use crate::ir::CompareOp;

const INVERSIONS: usize = 24;
const BISECTIONS: usize = 1500;
/// Guards that tie more inputs together than this are not bisected.
const MOST_BISECTED: usize = 8;

struct Input {
    domain: Domain,
    value: i128,
    /// The indexes of the kept guards that mention it.
    guards: Vec<usize>,
}

pub struct Path {
    inputs: Vec<Input>,
    /// Terms that must not be zero.
    guards: Vec<Term>,
    random: Random,
}

impl Path {
    pub fn new(seed: u64) -> Self {
        Self {
            inputs: Vec::new(),
            guards: Vec::new(),
            random: Random::new(seed),
        }
    }

    pub fn add_input(&mut self, domain: Domain) -> Var {
        self.inputs.push(Input {
            value: domain.nearest(0),
            domain,
            guards: Vec::new(),
        });
        Var::new(self.inputs.len() - 1)
    }

    pub fn domain(&self, var: Var) -> &Domain {
        &self.inputs[var.index()].domain
    }

    pub fn input(&self, var: Var) -> i128 {
        self.inputs[var.index()].value
    }

    pub fn value(&self, terms: &Terms, term: Term) -> i128 {
        terms.value(term, &|var| self.input(var))
    }

    /// Whether the term is non-zero, if the domains settle that.
    pub fn truth(&self, terms: &Terms, term: Term) -> Option<bool> {
        terms.truth(term, &|var| self.domain(var).hull())
    }

    /// Adds the guard that `term` is non-zero, or zero. If no values are found for it, nothing
    /// changes and the answer is false. That never happens to a guard that holds already.
    pub fn assume(&mut self, terms: &mut Terms, term: Term, truth: bool) -> bool {
        let op = if truth { CompareOp::Ne } else { CompareOp::Eq };
        let guard = terms.compare_with(op, term, 0);
        let Some(var) = terms.sole_input(guard) else {
            return self.keep(terms, guard);
        };
        let [fails, holds] = terms.split(guard, self.domain(var));
        if holds.is_empty() {
            return false;
        }
        if fails.count() + holds.count() == self.domain(var).count() {
            return self.narrow(terms, var, holds);
        }
        let before = self.domain(var).clone();
        let kept = self.narrow(terms, var, holds) && self.keep(terms, guard);
        if !kept {
            self.inputs[var.index()].domain = before;
        }
        kept
    }

    /// Restricts an input to a part of its domain, if values are found for that.
    pub fn narrow(&mut self, terms: &Terms, var: Var, domain: Domain) -> bool {
        let input = &mut self.inputs[var.index()];
        let before = (std::mem::replace(&mut input.domain, domain), input.value);
        if input.domain.contains(input.value) {
            return true;
        }
        input.value = input.domain.nearest(0);
        let mended = input.guards.is_empty() || self.mend(terms, vec![var]);
        if !mended {
            let input = &mut self.inputs[var.index()];
            (input.domain, input.value) = before;
        }
        mended
    }

    fn keep(&mut self, terms: &Terms, guard: Term) -> bool {
        let mut vars = Vec::new();
        terms.inputs(guard, &mut vars);
        for var in &vars {
            self.inputs[var.index()].guards.push(self.guards.len());
        }
        self.guards.push(guard);
        let mended =
            self.value(terms, guard) != 0 || (!vars.is_empty() && self.mend(terms, vars.clone()));
        if !mended {
            self.guards.pop();
            for var in &vars {
                self.inputs[var.index()].guards.pop();
            }
        }
        mended
    }

    /// Finds values for `vars`, and the inputs tied to them, that satisfy their guards.
    fn mend(&mut self, terms: &Terms, mut vars: Vec<Var>) -> bool {
        let guards = self.connect(terms, &mut vars);
        let before: Vec<i128> = vars.iter().map(|&var| self.input(var)).collect();
        let mended = self.invert(terms, &guards) || self.bisect(terms, &vars, &guards);
        if !mended {
            self.assign(&vars, before);
        }
        mended
    }

    /// Extends `vars` by all inputs that guards tie to them, and returns those guards.
    fn connect(&self, terms: &Terms, vars: &mut Vec<Var>) -> Vec<Term> {
        let mut indexes = std::collections::BTreeSet::new();
        let mut next = 0;
        while let Some(var) = vars.get(next) {
            for &index in &self.inputs[var.index()].guards {
                terms.charge(1 + vars.len() as u64 / 16);
                if indexes.insert(index) {
                    terms.inputs(self.guards[index], vars);
                }
            }
            next += 1;
        }
        indexes.iter().map(|&index| self.guards[index]).collect()
    }

    fn assign(&mut self, vars: &[Var], values: impl IntoIterator<Item = i128>) {
        for (var, value) in vars.iter().zip(values) {
            self.inputs[var.index()].value = value;
        }
    }

    fn broken(&self, terms: &Terms, guards: &[Term]) -> Option<Term> {
        let mut newest_first = guards.iter().rev().copied();
        newest_first.find(|&guard| self.value(terms, guard) == 0)
    }

    fn invert(&mut self, terms: &Terms, guards: &[Term]) -> bool {
        for _ in 0..INVERSIONS {
            let Some(guard) = self.broken(terms, guards) else {
                return true;
            };
            let current = |var: Var| self.inputs[var.index()].value;
            if let Some((var, value)) = terms.invert(guard, 1, &current, &mut self.random) {
                let input = &mut self.inputs[var.index()];
                input.value = input.domain.nearest(value);
            }
        }
        false
    }

    /// Searches boxes of values depth-first, those nearer to zero first.
    fn bisect(&mut self, terms: &Terms, vars: &[Var], guards: &[Term]) -> bool {
        if vars.len() > MOST_BISECTED {
            return false;
        }
        let whole: Vec<Range> = vars.iter().map(|&var| self.domain(var).hull()).collect();
        let mut boxes = vec![whole];
        for _ in 0..BISECTIONS {
            let Some(ranges) = boxes.pop() else {
                break;
            };
            if !self.may_hold(terms, vars, &ranges, guards) {
                continue;
            }
            let corner = vars.iter().zip(&ranges);
            let corner =
                corner.map(|(&var, &(low, high))| self.domain(var).nearest(0.clamp(low, high)));
            self.assign(vars, corner.collect::<Vec<_>>());
            if self.broken(terms, guards).is_none() {
                return true;
            }
            let widest = (0..vars.len()).max_by_key(|&at| ranges[at].1 - ranges[at].0);
            if let Some(at) = widest.filter(|&at| ranges[at].0 < ranges[at].1) {
                let mut parts = halves(ranges[at]);
                parts.sort_by_key(|&(low, high)| -0.clamp(low, high).abs());
                boxes.extend(parts.map(|part| {
                    let mut ranges = ranges.clone();
                    ranges[at] = part;
                    ranges
                }));
            }
        }
        false
    }

    fn may_hold(&self, terms: &Terms, vars: &[Var], ranges: &[Range], guards: &[Term]) -> bool {
        let inhabited = |(&var, &(low, high)): (&Var, &Range)| {
            (low..=high).contains(&self.domain(var).nearest(low + (high - low) / 2))
        };
        let range = |var| ranges[vars.iter().position(|&other| other == var).unwrap_or(0)];
        vars.iter().zip(ranges).all(inhabited)
            && guards
                .iter()
                .all(|&guard| terms.truth(guard, &range) != Some(false))
    }
}
