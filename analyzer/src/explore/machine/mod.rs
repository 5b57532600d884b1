//! The interpreter: runs one thread of a [`State`] for a while.
//!
//! It makes no choices. Whoever runs it picks the thread and, as its [`World`], the inputs.

mod access;
mod addresses;
mod atomics;
mod blocks;
mod calls;
mod command_line;
mod cpu;
mod edges;
mod eval;
mod executable;
mod frames;
mod history;
mod instr;
mod integers;
mod interrupts;
mod life;
mod memory;
mod natives;
mod operators;
mod outside;
mod overlaps;
mod protection;
mod state;
mod statics;
mod stops;
mod sync;
mod value;
mod world;

use std::rc::Rc;

use super::{TestInput, Text, libc};
use crate::ir::{BlockId, FunctionId, GlobalId, InstrKind, Order, Point, Program, Span};

pub(super) use cpu::{Pace, Race, Run, Stop};
pub(super) use edges::Channel;
pub(super) use executable::{Executable, Setup};
pub(super) use history::{AtomicId, Conflict, History, Made, Model};
pub(super) use memory::{Memory, Object, Origin, Page};
pub(super) use outside::{Digest, Outside};
pub(super) use state::{
    Frame, Key, Life, Outline, Pending, Process, Progress, Stack, State, Status, Thread, Touch,
};
pub(super) use sync::{SyncObject, Wait};
pub(super) use value::{Byte, ObjectId, Pointer, Symbol, ThreadId, Value};
pub(super) use world::{Atomic, Event, Fault, Place, Site, World};

/// A program, ready to run.
pub(super) struct Machine<'p> {
    pub program: &'p Program,
    pub sv_comp: bool,
    executable: &'p Executable<'p>,
    /// For each function.
    hidden: Vec<statics::HiddenUses>,
    /// What a thread runs when it is nudged.
    interrupt: Option<FunctionId>,
    replaces_allocator: bool,
    /// The `FILE`s of the standard streams, if the program has the library's C.
    standard_files: [Option<GlobalId>; 3],
    /// What a search tries as arguments, beside numbers.
    expected_words: Vec<Text>,
    pub has_exit_handlers: bool,
    uses_errno: bool,
    /// How the runs that keep a history, and must be real, treat atomics.
    pub model: Model,
    has_fences: bool,
    pub has_sections: bool,
    /// Whether a thread may be made to leave a call in which it waits.
    pub may_cancel: bool,
    initial: State,
}

impl<'p> Machine<'p> {
    pub fn new(executable: &'p Executable<'p>) -> Self {
        let (program, sv_comp) = (&*executable.linked.program, executable.setup.sv_comp);
        let (memory, hidden) = statics::initial_memory(executable);
        let calls = |name| {
            program
                .functions
                .iter()
                .any(|function| function.name == name)
        };
        let has_instr = |test: fn(&InstrKind) -> bool| {
            let bodies = program
                .functions
                .iter()
                .filter_map(|function| function.body.as_ref());
            let mut instrs = bodies
                .flat_map(|body| &body.blocks)
                .flat_map(|block| &block.instrs);
            instrs.any(|instr| test(&instr.kind))
        };
        Self {
            model: match !sv_comp && has_instr(is_weak) {
                true => Model::Weak,
                false => Model::Sequential,
            },
            has_fences: has_instr(|kind| matches!(kind, InstrKind::Fence(_))),
            has_sections: calls("__VERIFIER_atomic_begin")
                || program
                    .functions
                    .iter()
                    .any(|function| function.is_atomic_section()),
            may_cancel: calls("pthread_cancel"),
            program,
            sv_comp,
            executable,
            hidden,
            interrupt: executable.linked.function("sim_interrupt"),
            replaces_allocator: libc::replaces_allocator(program),
            standard_files: natives::STANDARD_FILES.map(|name| executable.linked.global(name)),
            expected_words: command_line::expected_words(executable),
            has_exit_handlers: !program.destructors.is_empty() || calls("atexit"),
            uses_errno: executable.linked.refers_to("__errno_location"),
            initial: initial_state(program, memory),
        }
    }

    pub fn start(&self) -> State {
        self.initial.clone()
    }

    /// The start of a run that keeps a history.
    pub fn start_tracking(&self, model: Model) -> State {
        State {
            history: Some(Box::new(History::new(model, self.has_fences))),
            ..self.start()
        }
    }

    /// Where an access is in the source. Races are told apart by that.
    pub fn span_of(&self, touch: &Touch) -> Span {
        match self.program.instr(touch.point) {
            Some(instr) => match instr.kind {
                InstrKind::Copy { source_span, .. } if !touch.write => source_span,
                _ => instr.span,
            },
            None => self.span_at(touch.point),
        }
    }

    pub fn is_library(&self, function: FunctionId) -> bool {
        self.executable.linked.is_library(function)
    }

    pub fn test_input(&self) -> &TestInput {
        &self.executable.setup.input
    }

    fn allocation_may_fail(&self) -> bool {
        !self.sv_comp || self.executable.setup.malloc_may_fail
    }

    fn has_test_input(&self) -> bool {
        self.test_input().is_given()
    }
}

/// Whether it is an atomic access that is weaker than `seq_cst`.
fn is_weak(kind: &InstrKind) -> bool {
    let orders = match kind {
        InstrKind::Load(_, access)
        | InstrKind::Store(access, _)
        | InstrKind::Rmw { access, .. } => [access.order, None],
        InstrKind::CompareExchange {
            access, failure, ..
        } => [access.order, Some(*failure)],
        _ => [None; 2],
    };
    orders
        .into_iter()
        .flatten()
        .any(|order| order != Order::SeqCst)
}

/// Where a function starts.
pub(super) fn entry(function: FunctionId) -> Point {
    Point {
        function,
        block: BlockId(0),
        index: 0,
    }
}

fn initial_state(program: &Program, memory: Memory) -> State {
    let process = Process {
        exit_handlers: program.destructors.iter().rev().copied().collect(),
        ..Process::default()
    };
    State {
        memory,
        threads: vec![Thread::new(program.main, Life::Boot(0))],
        alive: 1,
        unjoined: 1,
        history: None,
        poised: Default::default(),
        sleepers: Vec::new(),
        lingerers: Vec::new(),
        process: Rc::new(process),
        outside: Rc::default(),
    }
}
