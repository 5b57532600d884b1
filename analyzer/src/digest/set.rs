//! Sets of digests, by name.

use std::fmt;
use std::str::FromStr;

use super::Shortcut;
use super::product::REGISTRY;

/// A set of digests, such as `L+TID+J`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DigestSet(u32);

/// Why a list of names is not a [`DigestSet`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DigestSetError {
    /// No digest has this name.
    #[error("unknown digest `{0}`; choose from {all}", all = DigestSet::all().names().collect::<Vec<_>>().join(", "))]
    Unknown(String),
    /// A digest is listed without one that it builds on.
    #[error("digest {digest} builds on {missing}; add {missing} or remove {digest}")]
    Needs {
        /// The digest that is listed.
        digest: &'static str,
        /// The one that is not.
        missing: &'static str,
    },
}

impl DigestSet {
    /// No digest.
    pub const fn none() -> Self {
        Self(0)
    }

    /// Every digest.
    pub const fn all() -> Self {
        Self((1 << REGISTRY.len()) - 1)
    }

    /// Reads digest names in any letter case; `all` and `none` stand for those sets.
    pub fn from_names<S: AsRef<str>>(
        names: impl IntoIterator<Item = S>,
    ) -> Result<Self, DigestSetError> {
        let mut set = Self::none();
        for name in names {
            set.0 |= Self::named(name.as_ref().trim())?.0;
        }
        match set.missing_need() {
            Some((digest, missing)) => Err(DigestSetError::Needs { digest, missing }),
            None => Ok(set),
        }
    }

    /// The names of the members, in the paper's order.
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        self.indexes().map(|index| REGISTRY[index].name)
    }

    /// The paper's seven digests.
    pub const fn paper() -> Self {
        let (mut set, mut index) = (0, 0);
        while index < REGISTRY.len() {
            set |= (REGISTRY[index].in_paper as u32) << index;
            index += 1;
        }
        Self(set)
    }

    pub(crate) fn offers(self, shortcut: Shortcut) -> bool {
        self.indexes()
            .any(|index| REGISTRY[index].shortcut == Some(shortcut))
    }

    pub(crate) const fn only(index: usize) -> Self {
        Self(1 << index)
    }

    pub(crate) const fn has(self, index: usize) -> bool {
        self.0 >> index & 1 == 1
    }

    pub(crate) const fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub(crate) const fn len(self) -> u32 {
        self.0.count_ones()
    }

    pub(crate) const fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(crate) const fn intersection(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub(crate) const fn is_subset(self, other: Self) -> bool {
        self.0 & !other.0 == 0
    }

    /// Each member as a set of its own.
    pub(crate) fn members(self) -> impl Iterator<Item = Self> {
        self.indexes().map(Self::only)
    }

    /// The set with all that its members build on.
    pub(crate) fn with_needs(self) -> Self {
        let needs = self.indexes().flat_map(|index| REGISTRY[index].needs);
        needs
            .filter_map(|name| Self::named(name).ok())
            .fold(self, Self::union)
    }

    fn named(name: &str) -> Result<Self, DigestSetError> {
        if name.eq_ignore_ascii_case("all") {
            return Ok(Self::all());
        }
        if name.eq_ignore_ascii_case("none") {
            return Ok(Self::none());
        }
        REGISTRY
            .iter()
            .position(|entry| entry.name.eq_ignore_ascii_case(name))
            .map(|index| Self(1 << index))
            .ok_or_else(|| DigestSetError::Unknown(name.to_owned()))
    }

    pub(crate) fn indexes(self) -> impl Iterator<Item = usize> {
        (0..REGISTRY.len()).filter(move |index| self.has(*index))
    }

    fn missing_need(self) -> Option<(&'static str, &'static str)> {
        self.indexes().find_map(|index| {
            let (digest, needs) = (REGISTRY[index].name, REGISTRY[index].needs);
            let missing = needs
                .iter()
                .find(|need| self.names().all(|name| name != **need))?;
            Some((digest, *missing))
        })
    }
}

/// Reads `all`, `none`, or names joined by `,` or `+`.
impl FromStr for DigestSet {
    type Err = DigestSetError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Self::from_names(text.split([',', '+']))
    }
}

/// Writes `none`, or the names joined by `+`.
impl fmt::Display for DigestSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 == 0 {
            return f.pad("none");
        }
        f.pad(&self.names().collect::<Vec<_>>().join("+"))
    }
}

impl fmt::Debug for DigestSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
