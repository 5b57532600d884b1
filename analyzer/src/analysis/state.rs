//! The abstract state of one thread on one path.

use std::rc::Rc;

use super::memory::View;
use super::program::{Role, Shape};
use crate::digest::{Product, Publisher};
use crate::domain::{Cell, Facts, Interval, Set, Symbol, Term, Unifier, Value};
use crate::ir::{Body, Reg, Scalar};

#[derive(Clone, Debug, PartialEq)]
pub struct State {
    /// The registers of the unit's function, and of each call that has been descended into.
    frames: Vec<Rc<Registers>>,
    pub view: View,
    /// The cells that have been written under the locks that are held, and not yet released.
    pub unreleased: Set<(Cell, Scalar)>,
    pub facts: Facts,
    pub digests: Rc<Product>,
    /// Follows from `digests`.
    pub publisher: Rc<Publisher>,
}

/// Sorted. A register that is absent holds any number.
type Registers = Vec<(Reg, Value)>;

/// Holds the result of a function while it returns.
pub const RESULT: Reg = Reg(u32::MAX);

const MOST_REGISTERS: usize = 48;

/// A test refines the values of so many frames, which is enough for `assume(x)` in a wrapper.
const REFINED_FRAMES: usize = 3;

impl State {
    pub fn new(digests: Rc<Product>, view: View, facts: Facts) -> Self {
        Self {
            frames: Vec::new(),
            view,
            unreleased: Set::new(),
            facts,
            digests,
            publisher: Rc::default(),
        }
    }

    pub fn push_frame(&mut self) {
        self.frames.push(Rc::default());
    }

    /// Returns the function's result.
    pub fn pop_frame(&mut self) -> Value {
        let result = self.get(RESULT).cloned().unwrap_or(Value::JUNK);
        self.frames.pop();
        result
    }

    pub fn registers(&self) -> &[(Reg, Value)] {
        self.frames.last().map_or(&[], |frame| frame)
    }

    pub fn get(&self, reg: Reg) -> Option<&Value> {
        let registers = self.registers();
        registers
            .binary_search_by_key(&reg, |entry| entry.0)
            .ok()
            .map(|at| &registers[at].1)
    }

    pub fn set(&mut self, reg: Reg, value: Value) {
        let Some(registers) = self.frames.last_mut().map(Rc::make_mut) else {
            return;
        };
        match registers.binary_search_by_key(&reg, |entry| entry.0) {
            Ok(at) => registers[at].1 = value,
            Err(at) => registers.insert(at, (reg, value)),
        }
    }

    pub fn keep_registers(&mut self, keep: impl Fn(Reg) -> bool) {
        let Some(frame) = self
            .frames
            .last_mut()
            .filter(|frame| !frame.iter().all(|entry| keep(entry.0)))
        else {
            return;
        };
        match Rc::get_mut(frame) {
            Some(registers) => registers.retain(|entry| keep(entry.0)),
            None => {
                *frame = Rc::new(
                    frame
                        .iter()
                        .filter(|entry| keep(entry.0))
                        .cloned()
                        .collect(),
                )
            }
        }
    }

    /// Forgets the numbers in the earliest registers if there are too many.
    pub fn limit_registers(&mut self) {
        let is_plain = |entry: &&(Reg, Value)| entry.1.is_number() && !entry.1.wild;
        let excess = self.registers().len().saturating_sub(MOST_REGISTERS);
        let dropped: Vec<Reg> = self
            .registers()
            .iter()
            .filter(is_plain)
            .take(excess)
            .map(|entry| entry.0)
            .collect();
        if !dropped.is_empty() {
            self.keep_registers(|reg| dropped.binary_search(&reg).is_err());
        }
    }

    /// Forgets all but the targets of each register for which `changing` gives its type, and all
    /// that is known of memory.
    pub fn blur(&mut self, changing: impl Fn(Reg) -> Option<Scalar>) {
        for (reg, value) in self
            .frames
            .last_mut()
            .map(Rc::make_mut)
            .into_iter()
            .flatten()
        {
            if let Some(scalar) = changing(*reg) {
                (value.number, value.term) = (value.number.join(Interval::of(scalar)), None);
            }
        }
        (self.view, self.facts) = Default::default();
    }

    /// Replaces each value for which `refined` gives another.
    pub fn refine(&mut self, mut refined: impl FnMut(&Value) -> Option<Value>) {
        for frame in self.frames.iter_mut().rev().take(REFINED_FRAMES) {
            for at in 0..frame.len() {
                if let Some(value) = refined(&frame[at].1) {
                    Rc::make_mut(frame)[at].1 = value;
                }
            }
        }
        self.view.refine(refined);
    }

    pub fn lower_bound(&self, term: &Term) -> Option<i128> {
        self.facts.lower_bound(term, &|symbol, factor| {
            let range = self.range_of(symbol);
            if factor > 0 {
                range.low()
            } else {
                range.high()
            }
            .checked_mul(factor.into())
            .filter(|bound| bound.unsigned_abs() < 1 << 100)
        })
    }

    /// What the intervals of the values say about `symbol`.
    fn range_of(&self, symbol: Symbol) -> Interval {
        let registers = self
            .frames
            .iter()
            .flat_map(|frame| frame.iter().map(|entry| &entry.1));
        let values = registers.chain(self.view.entries().iter().map(|seen| &seen.value));
        let ranges = values
            .filter(|value| value.is_number())
            .filter_map(|value| {
                let term = value.term.as_ref()?;
                let (_, factor) = term.only_part().filter(|part| part.0 == symbol)?;
                let scaled = value.number.shifted(-i128::from(term.constant_part()));
                Some(scaled.apply(crate::ir::BinaryOp::Div, Interval::constant(factor.into())))
            });
        ranges.fold(Interval::ANY, Interval::meet)
    }

    /// All but the publisher of a state that covers both, in a function with this `code`.
    pub fn merge(
        &self,
        other: &Self,
        code: Option<(&Body, &Shape)>,
        unifier: &mut Unifier,
    ) -> Self {
        let (widens, at_loop_head) = (unifier.widens(), unifier.at_loop_head());
        let limit = |reg: Reg| {
            let (body, shape) = code?;
            let scalar = body.registers.get(reg.index())?;
            (widens || at_loop_head && shape.role(reg) == Role::Counter)
                .then(|| Interval::of(*scalar))
        };
        let mut frames = self.frames.clone();
        for (depth, (mine, theirs)) in frames
            .iter_mut()
            .rev()
            .zip(other.frames.iter().rev())
            .enumerate()
        {
            // A caller's registers only shrink while its callee runs.
            if !Rc::ptr_eq(mine, theirs) || at_loop_head && depth == 0 {
                *mine = Rc::new(merge_registers(
                    mine,
                    theirs,
                    |reg| limit(reg).filter(|_| depth == 0),
                    unifier,
                ));
            }
        }
        let view = self.view.merge(&other.view, unifier);
        let digests = if Rc::ptr_eq(&self.digests, &other.digests)
            && !at_loop_head
            && !unifier.has_new_symbols()
        {
            self.digests.clone()
        } else {
            let joined = self.digests.join(&other.digests, unifier);
            if joined == *self.digests {
                self.digests.clone()
            } else {
                Rc::new(joined)
            }
        };
        let facts = self.facts.merge(&other.facts, unifier);
        Self {
            frames,
            view,
            unreleased: self.unreleased.union(&other.unreleased),
            facts,
            digests,
            publisher: self.publisher.clone(),
        }
    }
}

fn merge_registers(
    left: &Registers,
    right: &Registers,
    limit: impl Fn(Reg) -> Option<Interval>,
    unifier: &mut Unifier,
) -> Registers {
    let mut merged = Vec::with_capacity(left.len());
    let (mut left, mut right) = (left.iter().peekable(), right.iter().peekable());
    while let Some(reg) = [left.peek(), right.peek()]
        .iter()
        .flatten()
        .map(|entry| entry.0)
        .min()
    {
        let mine = left
            .next_if(|entry| entry.0 == reg)
            .map_or(const { &Value::JUNK }, |entry| &entry.1);
        let theirs = right
            .next_if(|entry| entry.0 == reg)
            .map_or(const { &Value::JUNK }, |entry| &entry.1);
        merged.push((reg, mine.merge(theirs, limit(reg), unifier)));
    }
    merged
}
