//! Counters that exist only in the analysis, such as how many threads a site has created.

use super::Ego;
use crate::domain::{Cell, Set, Term, Translation, Unifier};

/// A counter in the program: its cell and its size.
pub(super) type Counter = (Cell, u64);

/// A natural number for each key: 0 if the key is absent, unknown if its term is `None`.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Tally<K>(Set<(K, Option<Term>)>);

impl<K> Default for Tally<K> {
    fn default() -> Self {
        Self(Set::new())
    }
}

impl<K: Copy + Ord> Tally<K> {
    pub fn get(&self, key: K) -> Option<Term> {
        let found = self.0.binary_search_by_key(&key, |entry| entry.0);
        found.map_or(Some(Term::ZERO), |at| self.0[at].1)
    }

    pub fn keys(&self) -> impl Iterator<Item = K> {
        self.0.iter().map(|entry| entry.0)
    }

    pub fn set(&self, key: K, count: Option<Term>) -> Self {
        if self.get(key) == count {
            return self.clone();
        }
        let others = self.0.filter(|entry| entry.0 != key);
        Self(if count == Some(Term::ZERO) {
            others
        } else {
            others.with((key, count))
        })
    }

    pub fn add(&self, key: K, amount: i64) -> Self {
        self.set(key, self.get(key).and_then(|count| count.shifted(amount)))
    }

    pub fn sum(&self, keys: &[K]) -> Option<Term> {
        keys.iter()
            .try_fold(Term::ZERO, |sum, &key| sum.plus_times(&self.get(key)?, 1))
    }

    pub fn is_at_least(&self, key: K, amount: i64, ego: &Ego) -> bool {
        self.get(key)
            .is_some_and(|count| ego.proves_gap(&count, &Term::ZERO, amount.into()))
    }

    /// The keys whose counts are known not to be 0.
    pub fn positive(&self, ego: &Ego) -> Vec<K> {
        self.keys()
            .filter(|&key| self.is_at_least(key, 1, ego))
            .collect()
    }

    /// Takes one from each count that has one, and returns what is left and what was taken.
    pub fn hand_over(&self, ego: &Ego) -> (Self, Self) {
        let keys = self.positive(ego).into_iter();
        keys.fold((self.clone(), Self::default()), |(left, taken), key| {
            (left.add(key, -1), taken.add(key, 1))
        })
    }

    pub fn has_same_keys(&self, other: &Self) -> bool {
        self.keys().eq(other.keys())
    }

    pub fn join(&self, other: &Self, unifier: &mut Unifier) -> Self {
        let is_stable =
            |entry: &(K, Option<Term>)| entry.1.is_none_or(|count| unifier.is_stable(&count));
        if self == other && self.0.iter().all(is_stable) {
            return self.clone();
        }
        if self.has_same_keys(other) {
            let counts = self
                .0
                .iter()
                .zip(other.0.iter())
                .map(|(a, b)| (a.0, unifier.merge(a.1, b.1)));
            return Self(counts.collect());
        }
        let keys: Set<K> = self.keys().chain(other.keys()).collect();
        Self(
            keys.iter()
                .map(|&key| (key, unifier.merge(self.get(key), other.get(key))))
                .collect(),
        )
    }

    pub fn translate(&self, translation: &mut Translation) -> Self {
        let counts = self.0.iter();
        Self(
            counts
                .map(|&(key, count)| (key, count.and_then(|count| translation.term(&count))))
                .collect(),
        )
    }
}
