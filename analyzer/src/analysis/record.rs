//! Recording the accesses of the solution, with their digests.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::analyzer::Analyzer;
use super::objects::{Kind, Objects};
use super::query::Query;
use super::run::Run;
use super::state::State;
use crate::digest::{Ledger, Product, Stamps, Thread, ThreadId};
use crate::domain::{Cell, ObjectId, Place, Target, Targets};
use crate::ir::{FunctionId, Point, Span};
use crate::solver::system::{System, Unknown};

/// The result of the analysis.
pub struct Accesses {
    pub objects: Objects,
    pub accesses: Vec<Recorded>,
    /// Each different set of stamps, by the index that accesses refer to.
    pub stamps: Vec<Rc<Stamps>>,
    /// The objects that a pointer of unknown origin may point to.
    pub leaked: Vec<ObjectId>,
    /// Each thread's start function, and where it is created.
    pub threads: FxHashMap<ThreadId, (Thread, FunctionId, Option<Span>)>,
    /// What was reached and is not modelled.
    pub gaps: BTreeSet<(Span, String)>,
    pub unknown_functions: BTreeSet<FunctionId>,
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
    UnknownFunction(FunctionId),
    Lock(Cell, Span),
}

#[derive(Default)]
pub struct Recording {
    /// The ledger with what the digests conclude from it.
    pub ledger: Ledger,
    units: Vec<Unknown>,
    reached: FxHashSet<Unknown>,
    accesses: FxHashSet<Recorded>,
    stamps: Vec<Rc<Stamps>>,
    stamp_indexes: FxHashMap<Rc<Stamps>, usize>,
    gaps: BTreeSet<(Span, String)>,
    unknown_functions: BTreeSet<FunctionId>,
    lock_calls: BTreeSet<(Cell, Span)>,
}

impl Recording {
    pub fn add(&mut self, finding: Finding) {
        match finding {
            Finding::Access(access) => self.accesses.extend([access]),
            Finding::Unit(unit) => self.units.extend(self.reached.insert(unit).then_some(unit)),
            Finding::Gap(span, reason) => self.gaps.extend([(span, reason)]),
            Finding::Lock(cell, span) => self.lock_calls.extend([(cell, span)]),
            Finding::UnknownFunction(function) => self.unknown_functions.extend([function]),
        }
    }

    pub fn units(&self) -> impl Iterator<Item = Unknown> {
        self.units.iter().copied()
    }

    fn intern(&mut self, stamps: Stamps) -> usize {
        if let Some(&index) = self.stamp_indexes.get(&stamps) {
            return index;
        }
        let stamps = Rc::new(stamps);
        self.stamp_indexes.insert(stamps.clone(), self.stamps.len());
        self.stamps.push(stamps);
        self.stamps.len() - 1
    }

    pub fn into_accesses(self, analyzer: Analyzer) -> Accesses {
        let threads = analyzer
            .units
            .threads()
            .map(|(thread, function, span)| (thread.id, (thread.clone(), function, span)));
        Accesses {
            threads: threads.collect(),
            leaked: analyzer.store.leaked(),
            objects: analyzer.objects,
            accesses: self.accesses.into_iter().collect(),
            stamps: self.stamps,
            gaps: self.gaps,
            unknown_functions: self.unknown_functions,
            lock_calls: self.lock_calls,
        }
    }
}

impl Analyzer<'_> {
    /// Evaluates each unit that the solution reaches from `main`. Those from earlier, smaller
    /// values are left out.
    pub fn record_from(&mut self, main: Unknown) -> Recording {
        let mut run = Run::new(self, main);
        let (ledger, state) = (run.analyzer.ledger.clone(), run.entry_state());
        let ledger = ledger.concluded(&mut Query {
            run: &mut run,
            state: &state,
        });
        self.recording
            .insert(Recording {
                ledger,
                ..Recording::default()
            })
            .add(Finding::Unit(main));
        let mut done = 0;
        while let Some(&unit) = self
            .recording
            .as_ref()
            .and_then(|recording| recording.units.get(done))
        {
            self.evaluate(unit);
            done += 1;
        }
        self.recording.take().unwrap_or_default()
    }
}

impl Run<'_, '_> {
    pub fn record(&mut self, state: &State, place: &Place, mode: Mode) {
        if self.analyzer.recording.is_none() {
            return;
        }
        // A digest's answer may depend on whether the memory is shared, and on whether it exists once.
        let classes = [(true, true), (true, false), (false, true), (false, false)];
        for class in classes {
            let targets = place
                .targets
                .filter(|target| self.class_of(target) == Some(class));
            let whole = targets.len() == place.targets.len();
            if !targets.is_empty() {
                self.record_part(
                    state,
                    &Place {
                        targets,
                        ..place.clone()
                    },
                    mode,
                );
            }
            if whole {
                return;
            }
        }
    }

    /// Whether the target is shared and whether it is single, if accesses to it are recorded.
    fn class_of(&self, target: &Target) -> Option<(bool, bool)> {
        let analyzer = &*self.analyzer;
        let object = analyzer.objects.get(target.object);
        let shared = object.is_static() || analyzer.store.is_shared(target.object);
        let recorded = match object.kind {
            Kind::Heap { .. } => shared || analyzer.settings.record_private,
            Kind::Hidden(_) => !analyzer.settings.sv_comp,
            _ => shared && !object.read_only,
        };
        recorded.then(|| (shared, analyzer.objects.is_single(target.object)))
    }

    fn record_part(&mut self, state: &State, place: &Place, mode: Mode) {
        let stamps = self.with_ego(state, |ego| Product::stamps(place, ego));
        let Some(stamps) = self
            .analyzer
            .recording
            .as_mut()
            .map(|recording| recording.intern(stamps))
        else {
            return;
        };
        let named = place.pointer.and_then(|pointer| pointer.base()?.object());
        // A handler shares the thread-locals of the thread that it interrupts.
        let own = named
            .map(|object| self.analyzer.objects.get(object))
            .is_some_and(|object| {
                matches!(object.kind, Kind::Slot(..)) || !object.is_static() && !self.interrupts
            });
        let (point, span, thread, targets) =
            (self.point, self.span, self.thread.id, place.targets.clone());
        self.report(Finding::Access(Recorded {
            point,
            span,
            thread,
            targets,
            size: place.size,
            mode,
            own,
            stamps,
        }));
    }

    /// Something that is not modelled has been reached.
    pub fn gap(&mut self, reason: String) {
        self.report(Finding::Gap(self.span, reason));
    }
}
