//! What a digest may ask: about the ego thread, and of the base analysis.

use std::rc::Rc;

use super::holdings::Hold;
use super::product::Registered;
use super::{DigestSet, Ledger, Lock, Product, Thread};
use crate::domain::{Cell, Facts, Interval, ObjectId, Place, Set, Targets, Term, Value};
use crate::ir::Scalar;

/// The thread whose step it is, just before the step.
pub struct Ego<'a> {
    pub thread: &'a Thread,
    /// Whether it is `main`, and has created no thread yet.
    pub alone: bool,
    pub base: &'a mut dyn Base,
    pub product: &'a Product,
    /// The digests that take part in the solve.
    pub solved: DigestSet,
}

/// The base analysis. An answer about other threads may still grow, and the ego thread is then
/// evaluated again.
pub trait Base {
    fn facts(&self) -> &Facts;

    /// A number that `term` is not below.
    fn lower_bound(&self, term: &Term) -> Option<i128>;

    /// What the ego thread last read from, or wrote to, some places.
    fn seen(&self) -> Rc<Vec<Rc<Seen>>>;

    /// Whether no other thread can have written the place since it was seen.
    fn is_current(&mut self, seen: &Seen) -> bool;

    /// Whether no other thread writes this memory while the ego thread runs.
    fn is_private(&mut self, targets: &Targets, size: u64) -> bool;

    /// The initial content of this memory, and all writes to it.
    fn writes(&mut self, targets: &Targets, size: u64) -> Vec<Published>;

    /// Whether the object is ever within reach of a thread other than the one that made it.
    fn is_shared(&mut self, object: ObjectId) -> bool;

    /// Whether a synchronisation object here may be used against the rules: unlocked by a thread
    /// that does not hold it, or operated by code that is not analysed.
    fn is_stolen(&mut self, targets: &Targets) -> bool;

    /// Whether only one instance of the object exists at a time.
    fn is_single(&self, object: ObjectId) -> bool;

    fn is_heap(&self, object: ObjectId) -> bool;

    fn size_of(&self, object: ObjectId) -> Option<u64>;

    /// What the object ever points to.
    fn pointees(&mut self, object: ObjectId) -> Targets;

    fn starts_with_pointers(&mut self, object: ObjectId) -> bool;

    /// All notes so far. The caller depends on those of `read`.
    fn ledger(&mut self, read: DigestSet) -> &Ledger;

    fn add_notes(&mut self, notes: Ledger);
}

/// A value that a place had when the ego thread last accessed it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Seen {
    pub place: Place,
    pub value: Value,
    pub scalar: Scalar,
    /// The locks that have been held ever since.
    pub guard: Set<Lock>,
    /// Whether that access was a read.
    pub read: bool,
}

/// The writes of one kind of thread to some memory.
#[derive(Clone, Debug)]
pub struct Published {
    /// `None` stands for any threads.
    pub thread: Option<Thread>,
    /// Whether they came before the first thread was created, as the initial content does.
    pub alone: bool,
    pub values: Interval,
    /// The digests that approve of all of them.
    pub approved: DigestSet,
}

impl Published {
    pub(super) fn is_approved_by<D: Registered>(&self) -> bool {
        self.approved.has(D::INDEX)
    }
}

impl<'a> Ego<'a> {
    /// The value of another digest, if that takes part in the solve.
    pub(super) fn digest<D: Registered>(&self) -> Option<&'a D> {
        self.solved.has(D::INDEX).then(|| D::of(self.product))
    }

    /// The mutexes that the ego thread holds, and that no other can take from it.
    pub(super) fn holds(&mut self) -> impl Iterator<Item = &'a Hold> {
        let holds = self.product.holdings.iter();
        holds.filter(|hold| !self.base.is_stolen(&hold.targets))
    }

    pub(super) fn note<D: Registered>(&mut self, note: D::Note) {
        if !D::notes(self.base.ledger(DigestSet::none())).contains(&note) {
            self.base.add_notes(D::ledger_of(note));
        }
    }

    /// The notes of all threads.
    pub(super) fn notes<D: Registered>(&mut self) -> Set<D::Note> {
        D::notes(self.base.ledger(DigestSet::only(D::INDEX))).clone()
    }

    /// The writes to `cell` once there are threads, if `D` approves of them all.
    pub(super) fn approved_writes<D: Registered>(
        &mut self,
        cell: Cell,
        size: u64,
    ) -> Option<Vec<Published>> {
        let mut writes = self.base.writes(&Place::at(cell, size).targets, size);
        writes.retain(|write| !write.alone);
        writes
            .iter()
            .all(Published::is_approved_by::<D>)
            .then_some(writes)
    }

    /// The values that `cell` has before there are threads.
    pub(super) fn starting_values(&mut self, cell: Cell, size: u64) -> Interval {
        let writes = self.base.writes(&Place::at(cell, size).targets, size);
        writes
            .iter()
            .filter(|write| write.alone)
            .fold(Interval::EMPTY, |all, write| all.join(write.values))
    }

    /// A number that `a - b` is not below.
    pub(super) fn least_gap(&self, a: &Term, b: &Term) -> Option<i128> {
        self.base.lower_bound(&a.minus(b)?)
    }

    pub(super) fn upper_bound(&self, term: &Term) -> Option<i128> {
        self.least_gap(&Term::ZERO, term)?.checked_neg()
    }

    /// Whether `a >= b + gap` is known.
    pub(super) fn proves_gap(&self, a: &Term, b: &Term, gap: i128) -> bool {
        self.least_gap(a, b).is_some_and(|least| least >= gap)
    }
}
