//! The constraint system: all that is shared between the evaluations of units.

use rustc_hash::FxHashMap;

use super::Settings;
use super::call_graph::CallGraph;
use super::level::Level;
use super::memory::Store;
use super::objects::{Context, Objects};
use super::record::{Accesses, Recording};
use super::run::Run;
use super::units::Units;
use crate::digest::{Ledger, Site, ThreadId, Threads};
use crate::domain::{ObjectId, Set};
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
    /// How a summarised function returns.
    Returns(Unknown),
    /// How a thread ends.
    End(ThreadId),
    /// The digests with which a thread jumps or is cancelled.
    Jumps(ThreadId),
    /// The notes of the digest with this index.
    Notes(usize),
    Hooks,
}

/// Functions that are called from elsewhere than the program's own code.
#[derive(Clone, Default, PartialEq)]
pub struct Hooks {
    pub at_exit: Set<FunctionId>,
    /// Each key with its destructor.
    pub destructors: Set<(ObjectId, FunctionId)>,
    /// Those whose address has left the program.
    pub leaked: Set<FunctionId>,
    /// Those that are stored through a foreign pointer, where foreign code finds them.
    pub installed: Set<FunctionId>,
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
    hooks: Hooks,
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
            hooks: Hooks::default(),
            recording: None,
            steps: 0,
            contexts: FxHashMap::default(),
            sites: FxHashMap::default(),
        }
    }

    pub fn solve(mut self) -> Option<Accesses> {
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

    /// The hooks so far, on which the running evaluation then depends.
    pub fn read_hooks(&mut self) -> Hooks {
        self.agenda.read(Key::Hooks);
        self.hooks.clone()
    }

    pub fn add_hooks(&mut self, more: &Hooks) {
        let Hooks {
            at_exit,
            destructors,
            leaked,
            installed,
        } = &self.hooks;
        let all = Hooks {
            at_exit: at_exit.union(&more.at_exit),
            destructors: destructors.union(&more.destructors),
            leaked: leaked.union(&more.leaked),
            installed: installed.union(&more.installed),
        };
        if all != self.hooks {
            self.hooks = all;
            self.agenda.changed(&Key::Hooks);
        }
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
