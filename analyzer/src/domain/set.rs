//! An immutable sorted set that is cheap to copy and to compare with its copies.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::rc::Rc;

#[derive(Clone, PartialOrd, Ord)]
pub struct Set<T>(Option<Rc<[T]>>);

impl<T> Set<T> {
    pub const fn new() -> Self {
        Self(None)
    }

    pub(super) fn from_sorted(items: Vec<T>) -> Self {
        Self((!items.is_empty()).then(|| items.into()))
    }

    /// Whether both are the same allocation, which is a quick way to know them equal.
    pub fn is_copy_of(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Some(a), Some(b)) => Rc::ptr_eq(a, b),
            (a, b) => a.is_none() && b.is_none(),
        }
    }
}

impl<T: Clone + Ord> Set<T> {
    pub fn of(item: T) -> Self {
        Self(Some(Rc::new([item])))
    }

    pub fn contains(&self, item: &T) -> bool {
        self.binary_search(item).is_ok()
    }

    pub fn with(&self, item: T) -> Self {
        let Err(at) = self.binary_search(&item) else {
            return self.clone();
        };
        let (before, after) = self.split_at(at);
        Self(Some(
            before
                .iter()
                .cloned()
                .chain([item])
                .chain(after.iter().cloned())
                .collect(),
        ))
    }

    pub fn filter(&self, mut keep: impl FnMut(&T) -> bool) -> Self {
        let Some(first) = self.iter().position(|item| !keep(item)) else {
            return self.clone();
        };
        let rest = self[first + 1..].iter().filter(|item| keep(item));
        Self::from_sorted(self[..first].iter().chain(rest).cloned().collect())
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        let mut rest = other.iter();
        self.is_copy_of(other) || self.iter().all(|item| rest.any(|found| found == item))
    }

    pub fn meets(&self, other: &Self) -> bool {
        self.iter().any(|item| other.contains(item))
    }

    pub fn union(&self, other: &Self) -> Self {
        if other.is_subset(self) {
            self.clone()
        } else if self.is_subset(other) {
            other.clone()
        } else {
            self.iter().chain(other.iter()).cloned().collect()
        }
    }

    pub fn intersection(&self, other: &Self) -> Self {
        if self.is_copy_of(other) {
            self.clone()
        } else {
            self.filter(|item| other.contains(item))
        }
    }
}

impl<T> Default for Set<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Deref for Set<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        self.0.as_deref().unwrap_or_default()
    }
}

impl<T: Ord> FromIterator<T> for Set<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut items: Vec<T> = items.into_iter().collect();
        items.sort();
        items.dedup();
        Self::from_sorted(items)
    }
}

impl<T: PartialEq> PartialEq for Set<T> {
    fn eq(&self, other: &Self) -> bool {
        self.is_copy_of(other) || **self == **other
    }
}

impl<T: Eq> Eq for Set<T> {}

impl<T: Hash> Hash for Set<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (**self).hash(state);
    }
}

impl<T: fmt::Debug> fmt::Debug for Set<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}
