//! The memory that is left with a library.
//!
//! Each object of a library that has no description keeps the addresses that calls have given it.
//! They are stored at negative offsets, which no access reaches. So they spread with the object as
//! any other content does, but only the library finds them.

use rustc_hash::FxHashSet;

use super::extent::Extent;
use super::store::Store;
use crate::domain::{ObjectId, Offsets, Targets, Value};

/// What a library may do with some addresses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Use {
    Read,
    Write,
    /// It knows the layout: it follows and sets the pointers there, and operates the mutexes.
    Manage,
    /// It may hand them back. These are the pointers as they were given, and not all their bytes.
    Return,
}

impl Use {
    pub const ALL: [Self; 4] = [Self::Read, Self::Write, Self::Manage, Self::Return];

    /// Where a library's object keeps the addresses for this use.
    pub fn offset(self) -> Offsets {
        Offsets::at(-8 * (self as i64 + 1))
    }
}

/// For each use, a pointer to every byte that a library has for it.
#[derive(Clone, PartialEq)]
pub struct Loan(pub [Value; 4]);

impl Loan {
    pub const fn of(&self, usage: Use) -> &Value {
        &self.0[usage as usize]
    }

    pub fn all(&self) -> Value {
        Value::join_all(&self.0)
    }

    pub fn join(&self, other: &Self) -> Self {
        Self(Use::ALL.map(|usage| self.of(usage).join(other.of(usage))))
    }
}

/// What some objects of libraries stand for.
pub struct Handles {
    /// Calls link such objects into groups. These are the oldest of each group, and any access to
    /// a member of the group counts as one to that.
    pub roots: Targets,
    /// The program's memory that is left with any of the groups.
    pub loan: Loan,
}

impl Store<'_> {
    pub fn handles(&mut self, objects: impl Iterator<Item = ObjectId>) -> Handles {
        let (mut seen, mut roots) = (FxHashSet::default(), Vec::new());
        let mut found = Use::ALL.map(|_| Vec::new());
        for first in objects {
            let mut group = Vec::from_iter(seen.insert(first).then_some(first));
            let mut done = 0;
            while let Some(&member) = group.get(done) {
                done += 1;
                for usage in Use::ALL {
                    for (_, mut kept) in self.addresses_in(member, Extent::new(usage.offset(), 1)) {
                        let is_handle = |object| self.objects.get(object).is_foreign();
                        let others = kept.targets.objects().filter(|&other| is_handle(other));
                        group.extend(others.filter(|&other| seen.insert(other)));
                        kept.targets = kept.targets.filter(|target| !is_handle(target.object));
                        found[usage as usize].push(kept);
                    }
                }
            }
            roots.extend(group.into_iter().min());
        }
        Handles {
            roots: Targets::starts_of(roots).mangled(),
            loan: Loan(found.map(Value::join_all)),
        }
    }
}
