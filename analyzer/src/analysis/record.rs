//! Recording the accesses of the solution, with their digests.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::analyzer::Analyzer;
use super::objects::{Context, Kind, Objects};
use super::query::Query;
use super::run::Run;
use super::state::State;
use crate::assumption::Assumption;
use crate::digest::{Guest, Ledger, Product, Stamps, Thread, ThreadId};
use crate::domain::{Cell, ObjectId, Place, Target, Targets, Value};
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
    /// Where each step stands, if it is undefined on every path so far.
    steps: FxHashMap<(Context, Point, &'static str), Option<Span>>,
    unknown_functions: BTreeSet<FunctionId>,
    assumptions: BTreeSet<Assumption>,
    lock_calls: BTreeSet<(Cell, Span)>,
}

impl Recording {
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

    pub fn into_accesses(mut self, analyzer: Analyzer) -> Accesses {
        let undefined = self.steps.into_iter();
        self.gaps
            .extend(undefined.filter_map(|((.., problem), span)| {
                Some((span?, format!("{problem}, which is undefined")))
            }));
        let has_threads = analyzer.units.threads().count() > 1;
        self.gaps.extend(
            analyzer
                .calls
                .doubts(analyzer.settings.options, has_threads),
        );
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
            assumptions: self.assumptions,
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
        if self.analyzer.recording.is_some() && self.record_alone(state, place, mode) {
            self.record_holds(state);
        }
    }

    /// A thread uses a mutex for as long as it holds it. So setting one up again, or ending its
    /// life, races with a holder even if that never unlocks it.
    fn record_holds(&mut self, state: &State) {
        if self.analyzer.settings.options.sv_comp || state.publisher.is_alone() {
            return;
        }
        let current = (self.point, self.span);
        for hold in state.digests.holdings.iter() {
            let mutex = Value::pointer(hold.targets.clone()).with_term(Some(hold.address));
            if hold.object() != Some(ObjectId::ATOMIC_SECTION)
                && !self.analyzer.is_stolen(&hold.targets)
            {
                let place = self.place(&mutex, 1);
                (self.point, self.span) = hold.taken_at;
                self.record_alone(
                    state,
                    &place,
                    Mode {
                        writes: false,
                        atomic: true,
                    },
                );
            }
        }
        (self.point, self.span) = current;
    }

    /// Tells whether there was anything to record.
    fn record_alone(&mut self, state: &State, place: &Place, mode: Mode) -> bool {
        let mut is_recorded = false;
        // A digest's answer may depend on whether the memory is shared, and on whether it exists once.
        let classes = [(true, true), (true, false), (false, true), (false, false)];
        for class in classes {
            let targets = place
                .targets
                .filter(|target| self.class_of(target) == Some(class));
            let whole = targets.len() == place.targets.len();
            if !targets.is_empty() {
                is_recorded = true;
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
                break;
            }
        }
        is_recorded
    }

    /// Whether the target is shared and whether it is single, if accesses to it are recorded.
    fn class_of(&self, target: &Target) -> Option<(bool, bool)> {
        let analyzer = &*self.analyzer;
        let object = analyzer.objects.get(target.object);
        let shared = object.is_static() || analyzer.store.is_shared(target.object);
        let recorded = match object.kind {
            Kind::Heap { .. } => shared || analyzer.settings.record_private,
            Kind::Hidden(_) => shared && !analyzer.settings.options.sv_comp,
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
                matches!(object.kind, Kind::Slot(..))
                    || !object.is_static() && self.thread.guest != Some(Guest::Handler)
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

    pub fn assume(&mut self, assumption: Assumption) {
        self.report(Finding::Assumed(assumption));
    }

    /// The current step is undefined, for the reason `problem`, unless `holds`. The analysis finds
    /// nothing to follow then, so a step that is undefined on all its paths rules out a proof.
    /// The competition promises that its tasks reach no such step.
    pub fn require(&mut self, holds: bool, problem: &'static str) {
        if self.analyzer.recording.is_some() && !self.analyzer.settings.options.sv_comp {
            let step = (self.context(), self.point, problem);
            self.report(Finding::Step(step, (!holds).then_some(self.span)));
        }
    }

    /// The current step needs memory at `pointer`, of which `place` is what exists.
    pub fn require_memory(&mut self, pointer: &Value, place: &Place) {
        let is_code = |object| matches!(self.analyzer.objects.get(object).kind, Kind::Function(_));
        self.require(
            !place.targets.is_empty()
                || pointer.is_none()
                || pointer.targets.objects().any(is_code),
            "this uses a pointer that is null, uninitialized or outside its object",
        );
    }

    /// Something that is not modelled has been reached.
    pub fn gap(&mut self, reason: String) {
        self.report(Finding::Gap(self.span, reason));
    }
}
