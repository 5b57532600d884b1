//! Digests: abstractions of a thread's past that tell when two accesses cannot be adjacent.
//!
//! [`Digest`] is the paper's tuple, [`Product`] runs all of them pointwise, and each digest has a
//! file that gives its meaning, its predicate and why that is sound. "Adjacent" means that two
//! threads can each take one of the accesses as their next step.

mod action;
mod ego;
mod holdings;
#[cfg(test)]
mod laws;
mod product;
mod publisher;
mod set;
mod thread;

// What several digests are built from.
mod claim;
mod row;
mod spot;
mod tally;

// The paper's digests.
mod fresh;
mod joined;
mod lockset;
mod region;
mod symbolic_locks;
mod thread_flag;
mod thread_id;

// Digests beyond the paper.
mod barrier;
mod count;
mod flag;
mod nest;
mod once;
mod pool;
mod semaphore;
mod slice;
mod test_and_set;
mod ticket;

use std::fmt::Debug;
use std::hash::Hash;

pub use action::{Action, Create, Effects, Way, Write};
pub use ego::{Base, Ego, Published, Seen};
pub use lockset::Lock;
pub use product::{Ledger, Product, Stamps};
pub use publisher::{Knowledge, Publisher};
pub use set::{DigestSet, DigestSetError};
pub use thread::{Crowd, Guest, Site, Thread, ThreadId, Threads};

use crate::assumption::Assumption;
use crate::domain::{Place, Set, Translation, Unifier};

/// A digest. Its `Default` is the initial value, the one of `main` at its start.
///
/// Digests ride in the abstract state and are joined with it (the paper's abstract digests), but
/// [`Digest::split`] keeps paths apart for as long as there is room.
pub trait Digest: Clone + Debug + Default + PartialEq {
    const NAME: &'static str;
    /// The digests without which this one has no meaning.
    const NEEDS: &'static [&'static str] = &[];
    /// The paper's digests take part in every solve unless they are removed. The others also want
    /// to hear of each number that is loaded and each fact that is learnt, which takes time.
    const IN_PAPER: bool = false;
    const SHORTCUT: Option<Shortcut> = None;

    /// What an access records of the digest. The default must exclude nothing.
    type Stamp: Clone + Debug + Default + Eq + Hash;
    /// Something that the ego thread may do, which all threads must take into account.
    type Note: Clone + Debug + Ord;

    /// The value for the thread that `create` starts. It holds none of the parent's terms.
    fn spawn(&self, _create: &Create, _ego: &mut Ego) -> Self {
        Self::default()
    }

    fn step(&self, action: &Action, ego: &mut Ego) -> Self;

    /// The step on leaving the calls in progress, whoever makes the thread do so: the program, a
    /// cancellation, a handler or a library. There is no default, since each digest that relies
    /// on a call running to its end must say what becomes of that.
    fn leave(&self, way: Way, ego: &mut Ego) -> Self;

    /// The step on an observing action, which has the ego thread learn of another's past. `None` if
    /// the two pasts are incompatible, so that no execution gets here.
    fn observe(&self, _observed: Observed<Self>, _ego: &mut Ego) -> Option<Self> {
        Some(self.clone())
    }

    /// Whether `write` keeps to the discipline that this digest relies on; see [`Published`].
    fn approves(&self, _write: &Write, _ego: &mut Ego) -> bool {
        false
    }

    /// Adds what the base analysis may rely on in this state of `thread`.
    fn tells(&self, _thread: &Thread, _known: &mut Knowledge) {}

    fn split(&self, _other: &Self) -> Split {
        Split::Never
    }

    /// A value that covers both. Every term must go through `unifier`.
    fn join(&self, other: &Self, unifier: &mut Unifier) -> Self;

    /// The same value in other symbols. Every term must go through `translation`.
    fn translate(&self, translation: &mut Translation) -> Self;

    /// Whether a call with these `effects` can make this value untrue. If not, it outlives a call
    /// whose summary was made for other callers too.
    fn is_affected_by(&self, _effects: &Effects) -> bool {
        true
    }

    /// Runs once after the solve, and may derive more notes for [`Digest::stamp`].
    fn conclude(notes: Set<Self::Note>, _base: &mut dyn Base) -> Set<Self::Note> {
        notes
    }

    /// What to record for an access to `place`. Its targets are alike: all shared or none, and all
    /// single or none.
    fn stamp(&self, place: &Place, ego: &mut Ego) -> Self::Stamp;

    /// The stamp under which the ego thread publishes and reads values, whatever their place. A
    /// thread reads only what was written under a [compatible](Self::compatible) one.
    fn outlook(&self, _ego: &mut Ego) -> Self::Stamp {
        Self::Stamp::default()
    }

    /// An outlook that covers both.
    fn join_stamps(a: &Self::Stamp, b: &Self::Stamp) -> Self::Stamp {
        if a == b {
            a.clone()
        } else {
            Self::Stamp::default()
        }
    }

    /// What is taken on trust where `stamp` excludes a race.
    fn assumes(_stamp: &Self::Stamp) -> Option<Assumption> {
        None
    }

    /// Whether `ego` can lock an atomicity mutex that another thread, with `observed`, was the last
    /// to unlock.
    fn compatible(_ego: &Self::Stamp, _observed: &Self::Stamp) -> bool {
        true
    }

    /// The paper's predicate `||?`: false only if the two accesses cannot be adjacent.
    fn may_race(a: &Self::Stamp, b: &Self::Stamp) -> bool {
        generic_may_race::<Self>(a, b)
    }
}

/// What the ego thread learns of in an observing action.
pub enum Observed<'a, D: Digest> {
    /// A join: this unique thread has ended with this digest.
    End(&'a Thread, &'a D),
    /// A lock, or a read that acquires: a value has turned out to be one that was only written
    /// under this [outlook](Digest::outlook). The paper splits the state at the lock, by the digest
    /// of the last holder. Here the split waits until a branch tells the holders' values apart.
    Write(&'a D::Stamp),
}

/// A kind of pair that a digest's own predicate always excludes, so that none need be formed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortcut {
    /// Both accesses hold a lock that the digest [tells](Digest::tells) of.
    CommonLock,
    /// The memory is never shared.
    PrivateMemory,
}

/// The predicate that the paper derives for any digest: compatibility in both directions.
fn generic_may_race<D: Digest>(a: &D::Stamp, b: &D::Stamp) -> bool {
    D::compatible(a, b) && D::compatible(b, a)
}

/// How much is lost if two paths are merged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Split {
    Never,
    /// Keep them apart if there are few paths, and at loop heads, where it peels the first round.
    IfRoom,
    /// Keep them apart up to the limit on paths, and give each a calling context.
    Always,
}

impl Split {
    const fn when(self, differ: bool) -> Self {
        if differ { self } else { Self::Never }
    }
}
