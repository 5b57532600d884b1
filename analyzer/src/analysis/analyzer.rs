//! The constraint system: all that is shared between the evaluations of units.

use rustc_hash::FxHashMap;

use super::Settings;
use super::call_graph::CallGraph;
use super::events::{Event, Events, Hook, Topic};
use super::level::Level;
use super::memory::Store;
use super::objects::{Context, Objects};
use super::record::{Accesses, Recording};
use super::run::Run;
use super::units::Units;
use crate::digest::{Ledger, Site, ThreadId, Threads};
use crate::domain::ObjectId;
use crate::ir::{FunctionId, Point, Program};
use crate::solver::system::{self, Agenda, System, Unknown};

/// What an evaluation can depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    /// All that is written to an object.
    Content(ObjectId),
    /// What other threads write to it.
    Foreign(ObjectId),
    /// Whether it is shared or has left the program.
    Status(ObjectId),
    /// Which of the synchronisation objects in it are stolen.
    Stolen(ObjectId),
    /// How a summarised function returns.
    Returns(Unknown),
    /// How a thread ends.
    End(ThreadId),
    /// The digests with which a thread jumps or is cancelled.
    Jumps(ThreadId),
    /// The notes of the digest with this index.
    Notes(usize),
    Event(Event),
    Topic(Topic),
}

/// The caller, if any, the function, and whether it starts a thread.
type Entered = (Option<(Context, Point)>, FunctionId, bool);

pub struct Analyzer<'p> {
    pub program: &'p Program,
    pub calls: &'p CallGraph<'p>,
    pub level: &'p Level,
    pub settings: Settings<'p>,
    pub weights: Vec<u64>,
    pub agenda: Agenda<Key>,
    pub objects: Objects,
    pub store: Store,
    pub threads: Threads,
    pub units: Units,
    pub ledger: Ledger,
    pub events: Events,
    /// Present while the accesses are recorded, after the solve.
    pub recording: Option<Recording>,
    pub steps: u64,
    contexts: FxHashMap<Entered, Context>,
    sites: FxHashMap<(Context, Point), Site>,
}

impl<'p> Analyzer<'p> {
    pub fn new(calls: &'p CallGraph<'p>, level: &'p Level, settings: Settings<'p>) -> Self {
        let program = calls.program;
        Self {
            program,
            calls,
            level,
            settings,
            weights: calls.weights(level),
            agenda: Agenda::default(),
            objects: Objects::new(program),
            store: Store::default(),
            threads: Threads::default(),
            units: Units::default(),
            ledger: Ledger::default(),
            events: Events::default(),
            recording: None,
            steps: 0,
            contexts: FxHashMap::default(),
            sites: FxHashMap::default(),
        }
    }

    pub fn solve(mut self) -> Option<Accesses> {
        for (index, function) in self.program.functions.iter().enumerate() {
            if function.replaces_library {
                self.add_event(Event::Hook(Hook::Installed, FunctionId::new(index)));
            }
        }
        let main = self.start_main();
        loop {
            system::solve(&mut self);
            let recording = self.record_from(main);
            if self.is_exhausted() {
                return None;
            }
            if self.agenda.is_done() {
                return Some(recording.into_accesses(self));
            }
            // A call chose another context than in its last evaluation, which is rare.
            recording
                .units()
                .for_each(|unit| self.agenda.schedule(unit));
        }
    }

    pub fn is_exhausted(&self) -> bool {
        self.steps > self.calls.budget(self.level)
    }

    /// The context of `function` when it is called from `caller`, or else as a unit of its own.
    pub fn context(
        &mut self,
        caller: Option<(Context, Point)>,
        function: FunctionId,
        starts_thread: bool,
    ) -> Context {
        let next = Context::new(self.contexts.len());
        *self
            .contexts
            .entry((caller, function, starts_thread))
            .or_insert(next)
    }

    pub fn site(&mut self, context: Context, point: Point) -> Site {
        let next = Site::new(self.sites.len());
        *self.sites.entry((context, point)).or_insert(next)
    }
}

impl System for Analyzer<'_> {
    type Key = Key;

    fn agenda(&mut self) -> &mut Agenda<Key> {
        &mut self.agenda
    }

    fn evaluate(&mut self, unit: Unknown) {
        if !self.is_exhausted() {
            (self.settings.progress)(self.steps);
            Run::new(self, unit).evaluate();
        }
    }
}
