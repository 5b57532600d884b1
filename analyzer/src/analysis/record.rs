//! Recording the accesses of the solution, with their digests.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::contexts::Context;
use super::memory::Store;
use super::objects::Objects;
use crate::assumption::Assumption;
use crate::digest::{Ledger, Stamps, Thread, ThreadId};
use crate::domain::{Cell, ObjectId, Offsets, Place, Target, Targets};
use crate::ir::{FunctionId, Point, Span};
use crate::solver::system::Unknown;

/// Each thread's start function, and where it is created.
pub type Starts = FxHashMap<ThreadId, (Thread, FunctionId, Option<Span>)>;

/// The result of the analysis.
pub struct Accesses {
    pub objects: Objects,
    pub accesses: Vec<Recorded>,
    /// Each different set of stamps, by the index that accesses refer to.
    pub stamps: Vec<Rc<Stamps>>,
    /// The objects that a pointer of unknown origin may point to.
    pub leaked: Vec<ObjectId>,
    pub threads: Starts,
    /// The functions in which precision was given up.
    pub coarse: BTreeSet<FunctionId>,
    /// How many steps the solve has taken.
    pub steps: u64,
    /// What was reached and is not modelled.
    pub gaps: BTreeSet<(Span, String)>,
    pub unknown_functions: BTreeSet<FunctionId>,
    pub assumptions: BTreeSet<Assumption>,
    /// The calls that lock each mutex.
    pub lock_calls: BTreeSet<(Cell, Span)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Recorded {
    pub point: Point,
    pub span: Span,
    pub thread: ThreadId,
    pub targets: Targets,
    pub size: u64,
    pub mode: Mode,
    /// Whether it goes, by name, to the thread's own instance of a local or thread-local.
    pub own: bool,
    pub stamps: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Mode {
    pub writes: bool,
    pub atomic: bool,
}

impl Mode {
    pub const READ: Self = Self {
        writes: false,
        atomic: false,
    };
    pub const WRITE: Self = Self {
        writes: true,
        atomic: false,
    };
}

pub enum Finding {
    Access(Recorded),
    /// A unit that the solution reaches.
    Unit(Unknown),
    Gap(Span, String),
    /// A step in one context, and what makes it undefined on this path if anything does.
    Step((Context, Point, &'static str), Option<Span>),
    UnknownFunction(FunctionId),
    Assumed(Assumption),
    Lock(Cell, Span),
    /// A synchronisation object that a call uses.
    Operated(Place),
    /// A load of which the analysis claims to know something.
    Known(Place, Span),
}

#[derive(Default)]
pub struct Recording {
    /// The ledger with what the digests conclude from it.
    pub ledger: Ledger,
    units: Vec<Unknown>,
    /// How many of them have been evaluated.
    done: usize,
    reached: FxHashSet<Unknown>,
    accesses: FxHashSet<Recorded>,
    stamps: Vec<Rc<Stamps>>,
    stamp_indexes: FxHashMap<Rc<Stamps>, usize>,
    gaps: BTreeSet<(Span, String)>,
    /// Where each step stands, if it is undefined on every path so far.
    steps: FxHashMap<(Context, Point, &'static str), Option<Span>>,
    unknown_functions: BTreeSet<FunctionId>,
    assumptions: BTreeSet<Assumption>,
    lock_calls: BTreeSet<(Cell, Span)>,
    operated: FxHashMap<ObjectId, FxHashSet<(Offsets, u64)>>,
    known: FxHashSet<(Target, u64, Span)>,
}

impl Recording {
    pub fn new(ledger: Ledger) -> Self {
        Self {
            ledger,
            ..Self::default()
        }
    }

    /// A unit that has been reached and not yet evaluated.
    pub fn next_unit(&mut self) -> Option<Unknown> {
        self.done += 1;
        self.units.get(self.done - 1).copied()
    }

    pub fn add(&mut self, finding: Finding) {
        match finding {
            Finding::Access(access) => self.accesses.extend([access]),
            Finding::Unit(unit) => self.units.extend(self.reached.insert(unit).then_some(unit)),
            Finding::Gap(span, reason) => self.gaps.extend([(span, reason)]),
            Finding::Step(step, undefined) => {
                let so_far = self.steps.entry(step).or_insert(undefined);
                *so_far = so_far.and(undefined);
            }
            Finding::Assumed(assumption) => self.assumptions.extend([assumption]),
            Finding::Lock(cell, span) => self.lock_calls.extend([(cell, span)]),
            Finding::Operated(place) => place.targets.iter().for_each(|target| {
                let extents = self.operated.entry(target.object).or_default();
                extents.insert((target.offsets, place.size));
            }),
            Finding::Known(place, span) => {
                (self.known).extend(
                    place
                        .targets
                        .iter()
                        .map(|&target| (target, place.size, span)),
                );
            }
            Finding::UnknownFunction(function) => self.unknown_functions.extend([function]),
        }
    }

    pub fn units(&self) -> impl Iterator<Item = Unknown> {
        self.units.iter().copied()
    }

    pub fn intern(&mut self, stamps: Stamps) -> usize {
        if let Some(&index) = self.stamp_indexes.get(&stamps) {
            return index;
        }
        let stamps = Rc::new(stamps);
        self.stamp_indexes.insert(stamps.clone(), self.stamps.len());
        self.stamps.push(stamps);
        self.stamps.len() - 1
    }

    pub fn into_accesses(
        mut self,
        store: Store,
        threads: Starts,
        coarse: BTreeSet<FunctionId>,
        steps: u64,
    ) -> Accesses {
        // A pointer that seems null may only have been passed on under another type.
        let is_certain = !self.assumptions.contains(&Assumption::Types);
        let undefined = self.steps.into_iter().filter(|_| is_certain);
        self.gaps
            .extend(undefined.filter_map(|((.., problem), span)| {
                Some((span?, format!("{problem}, which is undefined")))
            }));
        // The analysis does not follow what the library does to the bytes of its locks.
        let peeks = self.known.iter().filter(|(target, size, _)| {
            let mut operated = self.operated.get(&target.object).into_iter().flatten();
            is_certain && operated.any(|other| target.offsets.overlaps(*size, other.0, other.1))
        });
        let reason = "a read of the bytes of a synchronisation object is not modelled";
        self.gaps
            .extend(peeks.map(|peek| (peek.2, reason.to_owned())));
        Accesses {
            threads,
            coarse,
            steps,
            leaked: store.leaked(),
            objects: store.objects,
            accesses: self.accesses.into_iter().collect(),
            stamps: self.stamps,
            gaps: self.gaps,
            unknown_functions: self.unknown_functions,
            assumptions: self.assumptions,
            lock_calls: self.lock_calls,
        }
    }
}
