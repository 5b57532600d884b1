//! Abstract addresses: objects, and offsets into them.

use std::ops::Deref;

use super::{Offsets, Set, Symbol, Term, Translation};
use crate::ir::{Class, id_type};

id_type!(
    /// One or more blocks of memory, a function, or a thread that a handle names.
    ObjectId
);

impl ObjectId {
    /// What a pointer of unknown origin reaches: foreign memory, or any object whose address has
    /// left the program.
    pub const OUTSIDE: Self = Self(0);
    /// The mutex that stands for the competition's atomic sections.
    pub const ATOMIC_SECTION: Self = Self(1);
}

/// One fixed place in an object of which only one instance exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cell {
    pub object: ObjectId,
    pub offset: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Target {
    pub object: ObjectId,
    pub offsets: Offsets,
}

/// Where a pointer may point, with one entry for each object.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Targets(Set<Target>);

impl Targets {
    pub const NONE: Self = Self(Set::new());

    pub fn of(object: ObjectId, offsets: Offsets) -> Self {
        Self(Set::of(Target { object, offsets }))
    }

    pub fn starts_of(objects: impl IntoIterator<Item = ObjectId>) -> Self {
        Self(
            objects
                .into_iter()
                .map(|object| Target {
                    object,
                    offsets: Offsets::ZERO,
                })
                .collect(),
        )
    }

    pub fn only(&self) -> Option<Target> {
        if let [target] = **self {
            Some(target)
        } else {
            None
        }
    }

    pub fn objects(&self) -> impl Iterator<Item = ObjectId> {
        self.iter().map(|target| target.object)
    }

    pub fn offsets_in(&self, object: ObjectId) -> Option<Offsets> {
        let at = self
            .binary_search_by_key(&object, |target| target.object)
            .ok()?;
        Some(self[at].offsets)
    }

    pub fn filter(&self, keep: impl FnMut(&Target) -> bool) -> Self {
        Self(self.0.filter(keep))
    }

    /// Gives each target new offsets, or drops it.
    pub fn map(&self, mut change: impl FnMut(&Target) -> Option<Offsets>) -> Self {
        if self
            .iter()
            .all(|target| change(target) == Some(target.offsets))
        {
            return self.clone();
        }
        if let Some(target) = self.only() {
            return change(&target).map_or(Self::NONE, |offsets| Self::of(target.object, offsets));
        }
        let changed = |target: &Target| {
            Some(Target {
                offsets: change(target)?,
                ..*target
            })
        };
        Self(Set::from_sorted(self.iter().filter_map(changed).collect()))
    }

    pub fn plus(&self, offsets: Offsets) -> Self {
        self.map(|target| Some(target.offsets.plus(offsets)))
    }

    /// The same objects, after arithmetic that says nothing about the offset.
    pub fn mangled(&self) -> Self {
        self.map(|_| Some(Offsets::UNKNOWN))
    }

    pub fn is_mangled(&self) -> bool {
        self.iter().any(|target| target.offsets == Offsets::UNKNOWN)
    }

    pub fn join(&self, other: &Self) -> Self {
        self.combine(other, Offsets::join)
    }

    /// Joins `sets`, many of which are often copies of one.
    pub fn join_all(sets: &mut [Self]) -> Self {
        sets.sort_unstable_by_key(|set| (std::cmp::Reverse(set.len()), set.as_ptr()));
        let mut distinct = sets
            .chunk_by(|a, b| a.0.is_copy_of(&b.0))
            .map(|same| &same[0]);
        let largest = distinct.next().cloned().unwrap_or_default();
        let mut others = distinct.filter(|set| !largest.covers(set)).peekable();
        match others.peek() {
            Some(_) => others
                .chain([&largest])
                .flat_map(|set| set.iter().copied())
                .collect(),
            None => largest.clone(),
        }
    }

    pub fn widen(&self, other: &Self) -> Self {
        self.combine(other, Offsets::widen)
    }

    /// Whether `size` bytes here and `other_size` bytes at `other` can share a byte. Foreign
    /// memory may be any object.
    pub fn overlaps(&self, size: u64, other: &Self, other_size: u64) -> bool {
        self.reaches_outside()
            || other.reaches_outside()
            || self.iter().any(|target| {
                let theirs = other.offsets_in(target.object);
                theirs.is_some_and(|theirs| target.offsets.overlaps(size, theirs, other_size))
            })
    }

    pub fn may_be(&self, cell: Cell) -> bool {
        let offsets = self.offsets_in(cell.object);
        self.reaches_outside()
            || offsets.is_some_and(|at| at.within(cell.offset, cell.offset).is_some())
    }

    pub fn reaches_outside(&self) -> bool {
        self.first()
            .is_some_and(|target| target.object == ObjectId::OUTSIDE)
    }

    fn covers(&self, other: &Self) -> bool {
        let is_within = |theirs: &Target, mine: Offsets| mine.join(theirs.offsets) == mine;
        if other.len() * 8 < self.len() {
            return other.iter().all(|theirs| {
                let mine = self.offsets_in(theirs.object);
                mine.is_some_and(|mine| is_within(theirs, mine))
            });
        }
        let mut mine = self.iter();
        other.iter().all(|theirs| {
            let found = mine.find(|target| target.object >= theirs.object);
            found
                .is_some_and(|mine| mine.object == theirs.object && is_within(theirs, mine.offsets))
        })
    }

    fn combine(&self, other: &Self, merge: impl Fn(Offsets, Offsets) -> Offsets) -> Self {
        if self.is_empty() {
            return other.clone();
        }
        if self.0.is_copy_of(&other.0) || self.covers(other) {
            return self.clone();
        }
        let mut all = Vec::with_capacity(self.len().max(other.len()) + 1);
        let mut theirs = other.iter().copied().peekable();
        for &Target { object, offsets } in self.iter() {
            all.extend(std::iter::from_fn(|| {
                theirs.next_if(|target| target.object < object)
            }));
            let twin = theirs.next_if(|target| target.object == object);
            all.push(Target {
                object,
                offsets: twin.map_or(offsets, |t| merge(offsets, t.offsets)),
            });
        }
        all.extend(theirs);
        if all == **other {
            other.clone()
        } else {
            Self(Set::from_sorted(all))
        }
    }
}

/// Targets in one object are joined.
impl FromIterator<Target> for Targets {
    fn from_iter<I: IntoIterator<Item = Target>>(targets: I) -> Self {
        let mut all: Vec<_> = targets.into_iter().collect();
        all.sort_unstable_by_key(|target| target.object);
        all.dedup_by(|next, kept| {
            let is_twin = next.object == kept.object;
            if is_twin {
                kept.offsets = kept.offsets.join(next.offsets);
            }
            is_twin
        });
        Self(Set::from_sorted(all))
    }
}

impl Deref for Targets {
    type Target = [Target];

    fn deref(&self) -> &[Target] {
        &self.0
    }
}

/// The memory that an access or a synchronising action goes to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub targets: Targets,
    pub size: u64,
    pub class: Class,
    /// The pointer's own term.
    pub pointer: Option<Term>,
    /// The same, but counted from the object's own symbol where only one instance can be meant.
    pub address: Option<Term>,
    /// Whether there is one target, and only one instance of its object in the whole program.
    pub single: bool,
}

impl Place {
    pub fn at(cell: Cell, size: u64) -> Self {
        let address = Term::from(Symbol::of_object(cell.object)).shifted(cell.offset);
        let targets = Targets::of(cell.object, Offsets::at(cell.offset));
        Self {
            pointer: address,
            address,
            single: true,
            ..Self::among(targets, size)
        }
    }

    /// `size` bytes at any of `targets`, with no more known of the pointer.
    pub const fn among(targets: Targets, size: u64) -> Self {
        Self {
            targets,
            size,
            class: Class::Any,
            pointer: None,
            address: None,
            single: false,
        }
    }

    pub fn with_class(self, class: Class) -> Self {
        Self { class, ..self }
    }

    pub fn translate(&self, translation: &mut Translation) -> Self {
        Self {
            address: self.address.and_then(|address| translation.term(&address)),
            pointer: self.pointer.and_then(|pointer| translation.term(&pointer)),
            ..self.clone()
        }
    }

    /// The symbol that the pointer is counted from.
    pub fn base(&self) -> Option<Symbol> {
        self.pointer?.base()
    }

    /// Whether it may share a byte with `size` bytes at `cell`.
    pub fn overlaps(&self, cell: Cell, size: u64) -> bool {
        let theirs = Targets::of(cell.object, Offsets::at(cell.offset));
        self.targets.overlaps(self.size, &theirs, size)
    }

    /// The one place that this is for every thread, if there is such a one.
    pub fn cell(&self) -> Option<Cell> {
        let target = self.targets.only().filter(|_| self.single)?;
        Some(Cell {
            object: target.object,
            offset: target.offsets.as_constant()?,
        })
    }
}

/// A set of objects of fixed size that may claim members which it does not have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ObjectFilter([u64; 16]);

impl ObjectFilter {
    pub const ALL: Self = Self([u64::MAX; 16]);

    pub fn insert_all(&mut self, targets: &Targets) {
        if targets.reaches_outside() {
            *self = Self::ALL;
        }
        for object in targets.objects() {
            self.0[object.index() / 64 % 16] |= 1 << (object.0 % 64);
        }
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub fn may_contain(&self, object: ObjectId) -> bool {
        self.0[object.index() / 64 % 16] >> (object.0 % 64) & 1 == 1
    }

    /// Whether a write to the members can reach `targets`.
    pub fn may_reach(&self, targets: &Targets) -> bool {
        targets.reaches_outside() && !self.is_empty()
            || targets.objects().any(|object| self.may_contain(object))
    }

    pub fn extend(&mut self, other: &Self) {
        self.0
            .iter_mut()
            .zip(other.0)
            .for_each(|(mine, theirs)| *mine |= theirs);
    }
}
