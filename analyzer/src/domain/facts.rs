//! What the branches taken so far say about symbols, such as `i < n`.

use std::rc::Rc;

use super::{Symbol, Term, Translation, Unifier};

/// Terms that are at least zero, the latest last. Forgetting one is always sound.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Facts(Rc<Vec<Term>>);

const MOST_FACTS: usize = 16;
/// Constant facts only seed generalisation: 9 and then 8 suggest `9 - i`.
const MOST_CONSTANT_FACTS: usize = 2;
/// How many of the latest facts of each side a merge tries to generalise.
const RECENT: usize = 3;

impl Facts {
    pub fn add(&mut self, fact: Term) {
        let is_constant = |fact: &Term| fact.as_constant().is_some();
        let facts = Rc::make_mut(&mut self.0);
        // A merge generalises the latest facts, so one that is learnt again moves to the end.
        facts.retain(|known| *known != fact);
        facts.push(fact);
        if facts.iter().filter(|fact| is_constant(fact)).count() > MOST_CONSTANT_FACTS {
            facts.remove(facts.iter().position(is_constant).unwrap_or(0));
        } else if facts.len() > MOST_FACTS {
            facts.remove(0);
        }
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Term> {
        self.0.iter()
    }

    pub fn filter(&self, keep: impl Fn(&Term) -> bool) -> Self {
        Self(Rc::new(self.iter().copied().filter(keep).collect()))
    }

    /// Those that can be translated.
    pub fn translate(&self, translation: &mut Translation) -> Self {
        let facts = self.iter().filter(|fact| fact.as_constant().is_none());
        Self(Rc::new(
            facts.filter_map(|fact| translation.term(fact)).collect(),
        ))
    }

    pub fn proves(&self, term: &Term) -> bool {
        self.lower_bound(term, &|_, _| None)
            .is_some_and(|bound| bound >= 0)
    }

    /// A number that `term` is not below. `least(symbol, factor)` may give one for their product.
    pub fn lower_bound(
        &self,
        term: &Term,
        least: &dyn Fn(Symbol, i64) -> Option<i128>,
    ) -> Option<i128> {
        self.bound_within(term, least, 2)
    }

    fn bound_within(
        &self,
        term: &Term,
        least: &dyn Fn(Symbol, i64) -> Option<i128>,
        depth: u32,
    ) -> Option<i128> {
        let direct = term
            .parts()
            .try_fold(i128::from(term.constant_part()), |sum, (symbol, factor)| {
                sum.checked_add(least(symbol, factor)?)
            });
        if depth == 0 {
            return direct;
        }
        let smaller = term
            .parts()
            .flat_map(|(symbol, _)| self.lower_terms(term, symbol));
        direct.max(
            smaller
                .filter_map(|rest| self.bound_within(&rest, least, depth - 1))
                .max(),
        )
    }

    /// Terms without `symbol` that `term` is not below, by one fact each, the oldest first.
    pub fn lower_terms(&self, term: &Term, symbol: Symbol) -> impl Iterator<Item = Term> {
        let wanted = term.factor(symbol);
        self.0.iter().filter_map(move |fact| {
            let times = wanted.checked_div(fact.factor(symbol))?;
            let cancels = times > 0 && times * fact.factor(symbol) == wanted;
            cancels.then(|| term.plus_times(fact, -times))?
        })
    }

    /// The facts of the merged state. Call it after all values have been merged.
    pub fn merge(&self, other: &Self, unifier: &mut Unifier) -> Self {
        let same = Rc::ptr_eq(&self.0, &other.0);
        let mut holds = |fact: &Term| match unifier.image(fact) {
            Some(image) => {
                same && image == *fact || other.0.contains(&image) || other.proves(&image)
            }
            None => false,
        };
        let mut merged = self.clone();
        if !self.0.iter().all(&mut holds) {
            Rc::make_mut(&mut merged.0).retain(holds);
        }
        if !unifier.has_new_symbols() {
            return merged;
        }
        for (symbol, left, right) in unifier.new_numbers() {
            if self.proves(&left) && other.proves(&right) {
                merged.add(symbol.into());
            }
        }
        for left in self.0.iter().rev().take(RECENT) {
            for right in other
                .0
                .iter()
                .rev()
                .take(RECENT)
                .filter(|fact| !self.0.contains(fact))
            {
                if let Some(fact) = unifier.relate(left, right).filter(|fact| fact != left) {
                    merged.add(fact);
                }
            }
        }
        merged
    }
}
