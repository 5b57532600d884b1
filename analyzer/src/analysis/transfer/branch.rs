//! Conditions: which ways a branch can go, and what each way says about the values.

use super::effect::Effect;
use super::run::{Returns, Run};
use crate::analysis::budget::Precision;
use crate::analysis::key::Event;
use crate::analysis::memory::Reach;
use crate::analysis::objects::Kind;
use crate::analysis::state::State;
use crate::digest::{Action, Product};
use crate::domain::{Interval, Offsets, Target, Term, Value};
use crate::ir::{BlockId, CompareOp, Expr, Scalar};

/// `left op right`
#[derive(Clone)]
pub struct Comparison {
    pub op: CompareOp,
    pub scalar: Scalar,
    pub left: Value,
    pub right: Value,
}

/// What is known if a comparison holds.
struct Outcome {
    left: Value,
    right: Value,
    /// Terms that are at least zero.
    facts: [Option<Term>; 2],
}

const fn mirrored(op: CompareOp) -> CompareOp {
    match op {
        CompareOp::Lt => CompareOp::Gt,
        CompareOp::Le => CompareOp::Ge,
        CompareOp::Gt => CompareOp::Lt,
        CompareOp::Ge => CompareOp::Le,
        CompareOp::Eq | CompareOp::Ne => op,
    }
}

/// `expr` without the casts that keep zero and other values apart.
fn without_widening(expr: &Expr) -> &Expr {
    match expr {
        Expr::Cast { from, to, value }
            if !from.is_float()
                && !to.is_float()
                && (from.size() <= to.size() || is_comparison(value)) =>
        {
            without_widening(value)
        }
        _ => expr,
    }
}

pub fn is_comparison(expr: &Expr) -> bool {
    matches!(without_widening(expr), Expr::Compare(..))
}

impl Comparison {
    /// Terms that are at least zero if `op` holds.
    fn facts(&self, op: CompareOp) -> Option<[Option<Term>; 2]> {
        let difference = self.right.term?.minus(&self.left.term?)?;
        let are_numbers = self.left.is_number() && self.right.is_number();
        let in_one_object = self.left.term?.base().is_some()
            && self.left.term?.base() == self.right.term?.base()
            && !self.scalar.is_signed();
        (are_numbers || in_one_object).then(|| match op {
            CompareOp::Lt => [difference.shifted(-1), None],
            CompareOp::Le => [Some(difference), None],
            CompareOp::Gt => [difference.times(-1).and_then(|term| term.shifted(-1)), None],
            CompareOp::Ge => [difference.times(-1), None],
            CompareOp::Eq
                if self
                    .right
                    .as_constant()
                    .is_none_or(|constant| constant == 0) =>
            {
                [Some(difference), difference.times(-1)]
            }
            CompareOp::Eq | CompareOp::Ne => [None, None],
        })
    }
}

impl Run<'_, '_> {
    /// The states in which `condition` is zero, and in which it is not.
    pub fn test(&mut self, condition: &Expr, state: State) -> [Option<State>; 2] {
        let comparison = self.comparison(condition, &state);
        self.split_on(&comparison, state)
    }

    pub fn test_value(
        &mut self,
        value: &Value,
        scalar: Scalar,
        state: State,
    ) -> [Option<State>; 2] {
        self.split_on(
            &Comparison {
                op: CompareOp::Ne,
                scalar,
                left: value.clone(),
                right: Value::constant(0),
            },
            state,
        )
    }

    /// The states in which `comparison` fails, and in which it holds.
    pub fn split_on(&mut self, comparison: &Comparison, state: State) -> [Option<State>; 2] {
        let [fails, holds] = self.outcomes(comparison, &state);
        let (for_fails, for_holds) = match (&fails, &holds) {
            (Some(_), Some(_)) => (Some(state.clone()), Some(state)),
            (Some(_), None) => (Some(state), None),
            (None, _) => (None, Some(state)),
        };
        [fails.zip(for_fails), holds.zip(for_holds)]
            .map(|way| way.and_then(|(outcome, state)| self.learn(comparison, outcome, state)))
    }

    pub fn truth_value(&mut self, condition: &Expr, state: &State) -> Value {
        let comparison = self.comparison(condition, state);
        match self.outcomes(&comparison, state) {
            [Some(_), Some(_)] | [None, None] => Value::of(Interval::new(0, 1)),
            [_, holds] => Value::constant(holds.is_some().into()),
        }
    }

    /// Evaluates `expr`; a comparison splits the path, so that its result keeps what it says.
    pub fn eval_splitting(&mut self, expr: &Expr, state: State) -> Returns {
        if !is_comparison(expr) {
            let value = self.eval(expr, &state);
            return Returns::from_buf([(state, value)]);
        }
        let outcomes = self.test(expr, state).into_iter().zip(0..);
        outcomes
            .filter_map(|(state, truth)| Some((state?, Value::constant(truth))))
            .collect()
    }

    pub fn switch(
        &mut self,
        value: &Expr,
        cases: &[(i128, i128, BlockId)],
        default: BlockId,
        state: State,
        mut go: impl FnMut(BlockId, State),
    ) {
        let (scalar, value) = (self.scalar_of(value), self.eval(value, &state));
        self.decide_by(&value);
        let mut rest = value.range(scalar);
        let mut go_with = |target: BlockId, number: Interval| {
            let mut state = state.clone();
            if value.is_number() {
                refine(
                    &mut state,
                    &value,
                    &Value {
                        number,
                        ..value.clone()
                    },
                );
            }
            go(target, state);
        };
        for &(low, high, target) in cases {
            let number = if Interval::tracks(scalar) {
                value.range(scalar).meet(Interval::new(low, high))
            } else {
                rest
            };
            if !number.is_empty() {
                go_with(target, number);
            }
            rest = if low == high && Interval::tracks(scalar) {
                rest.without(low)
            } else {
                rest
            };
        }
        if !rest.is_empty() {
            go_with(default, rest);
        }
    }

    fn comparison(&mut self, condition: &Expr, state: &State) -> Comparison {
        match without_widening(condition) {
            Expr::Compare(op @ (CompareOp::Eq | CompareOp::Ne), _, operands)
                if matches!(operands[1], Expr::Int(0, _)) =>
            {
                let inner = self.comparison(&operands[0], state);
                Comparison {
                    op: if *op == CompareOp::Eq {
                        inner.op.negated()
                    } else {
                        inner.op
                    },
                    ..inner
                }
            }
            Expr::Compare(op, scalar, operands) => Comparison {
                op: *op,
                scalar: *scalar,
                left: self.eval(&operands[0], state),
                right: self.eval(&operands[1], state),
            },
            value => Comparison {
                op: CompareOp::Ne,
                scalar: self.scalar_of(value),
                left: self.eval(value, state),
                right: Value::constant(0),
            },
        }
    }

    fn outcomes(&mut self, comparison: &Comparison, state: &State) -> [Option<Outcome>; 2] {
        for (address, other) in [
            (&comparison.left, &comparison.right),
            (&comparison.right, &comparison.left),
        ] {
            if !address.is_number()
                && other.is_number()
                && !other.is_zero()
                && !matches!(comparison.scalar, Scalar::Pointer(_))
            {
                self.emit(Effect::Spread(address.targets.clone(), Reach::Exposed));
            }
            if !matches!(comparison.scalar, Scalar::Pointer(_)) {
                self.decide_by(address);
            }
        }
        [comparison.op.negated(), comparison.op].map(|op| self.outcome(comparison, op, state))
    }

    /// A choice that depends on `number` passes its bits on, though no value flows.
    pub fn decide_by(&mut self, number: &Value) {
        let is_part =
            |target: &Target| target.offsets == Offsets::UNKNOWN && !self.is_from_library(target);
        if !self.spells_addresses && number.targets.iter().any(is_part) {
            self.announce(Event::AddressSpelt);
        }
    }

    fn outcome(&self, comparison: &Comparison, op: CompareOp, state: &State) -> Option<Outcome> {
        let Comparison {
            scalar,
            left,
            right,
            ..
        } = comparison;
        if !Interval::tracks(*scalar) {
            return Some(Outcome {
                left: left.clone(),
                right: right.clone(),
                facts: [None; 2],
            });
        }
        let distance = left
            .term
            .zip(right.term)
            .and_then(|(left, right)| left.distance_from(&right));
        let contradicted = match (op, distance) {
            (CompareOp::Eq, Some(distance)) => scalar.wrap(distance.into()) != 0,
            (CompareOp::Eq, None) => !self.may_be_equal(left, right, *scalar),
            (CompareOp::Ne, distance) => distance == Some(0),
            _ => false,
        };
        let facts = comparison.facts(op).unwrap_or_default();
        let refuted = |fact: &Term| {
            fact.times(-1)
                .and_then(|term| term.shifted(-1))
                .is_some_and(|opposite| state.facts.proves(&opposite))
        };
        if contradicted || facts.iter().flatten().any(refuted) {
            return None;
        }
        Some(Outcome {
            left: satisfying(left, op, right, *scalar)?,
            right: satisfying(right, mirrored(op), left, *scalar)?,
            facts,
        })
    }

    fn may_be_equal(&self, a: &Value, b: &Value, scalar: Scalar) -> bool {
        let may_be_address = |value: &Value| !value.number.is_within(Interval::NULL_PAGE);
        // An address just past one object can be that of the next, and constants can share memory.
        let is_inside = |target: &Target| {
            let object = self.objects().get(target.object);
            let size = object.size.unwrap_or(1).min(i64::MAX as u64) as i64;
            let is_distinct = match object.kind {
                Kind::Global(_) | Kind::Function(_) => true,
                // As an integer an address outlives its object, and the next one may get it.
                Kind::Slot(..) | Kind::Heap { .. } => matches!(scalar, Scalar::Pointer(_)),
                _ => false,
            };
            is_distinct
                && !object.read_only
                && target.offsets.low() >= 0
                && target.offsets.high() < size
        };
        let both_addresses = !a.is_number() && !b.is_number();
        !a.number.meet(b.number).is_empty()
            || !a.is_number() && (may_be_address(b) || a.targets.is_mangled())
            || !b.is_number() && (may_be_address(a) || b.targets.is_mangled())
            || both_addresses
                && (a.targets.overlaps(1, &b.targets, 1)
                    || !a.targets.iter().chain(b.targets.iter()).all(is_inside))
    }

    fn learn(
        &mut self,
        comparison: &Comparison,
        outcome: Outcome,
        mut state: State,
    ) -> Option<State> {
        refine(&mut state, &comparison.left, &outcome.left);
        refine(&mut state, &comparison.right, &outcome.right);
        // Intervals say as much as a fact about one symbol, unless a digest wants to generalise it.
        let relational = self.analyzer.is_watched;
        let facts = outcome
            .facts
            .into_iter()
            .flatten()
            .filter(|fact| relational || fact.parts().count() > 1);
        if facts.map(|fact| state.facts.add(fact)).count() > 0 && relational {
            self.act(&mut state, &Action::Learn);
        }
        self.observe(&comparison.left, &outcome.left, state)
    }

    /// A value that was read has turned out to be `new`. If only some writes can have put that
    /// there, the ego thread comes after one of them, and learns what they all knew.
    fn observe(&mut self, old: &Value, new: &Value, mut state: State) -> Option<State> {
        if old == new
            || !new.is_number()
            || new.term.is_none()
            || state.publisher.is_alone()
            || self.precision == Precision::Coarsest
        {
            return Some(state);
        }
        let entries = state.view.entries().clone();
        let sources = entries
            .iter()
            .filter(|seen| seen.read && seen.value.term == new.term);
        for seen in sources.filter(|seen| seen.place.cell().is_some()) {
            let Some(outlook) = self.analyzer.store.outlook_of(&seen.place, new.number) else {
                continue;
            };
            let digests = self.with_ego(&state, |ego| Product::observe_write(&outlook, ego))?;
            if digests != *state.digests {
                self.set_digests(&mut state, digests);
            }
        }
        Some(state)
    }
}

/// The part of `value` for which `value op other` can hold.
fn satisfying(value: &Value, op: CompareOp, other: &Value, scalar: Scalar) -> Option<Value> {
    let number = value.number.satisfying(op, other.range(scalar));
    let refined = if op == CompareOp::Eq && other.is_zero() && !value.is_number() {
        Value::constant(0)
    } else {
        Value {
            number,
            ..value.clone()
        }
    };
    (!refined.is_none()).then_some(refined)
}

/// Passes on to all values that are tied to `old` by their terms that it is `new`.
fn refine(state: &mut State, old: &Value, new: &Value) {
    let Some(term) = old.term.filter(|_| old != new) else {
        return;
    };
    state.refine(|value| {
        let distance = value.term.as_ref()?.distance_from(&term)?;
        let refined = match distance {
            _ if value.is_number() && old.is_number() => Value {
                number: value.number.meet(new.number.shifted(distance.into())),
                ..value.clone()
            },
            // The terms of addresses only hold modulo the address space.
            0 if new.is_zero() => Value::constant(0),
            0 if !new.number.contains(0) && old.number.contains(0) => Value {
                number: value.number.without(0),
                ..value.clone()
            },
            _ => return None,
        };
        (refined != *value && !refined.is_none()).then_some(refined)
    });
}
