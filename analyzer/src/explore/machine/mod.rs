//! The interpreter: runs one thread of a [`State`] for a while.
//!
//! It makes no choices. Whoever runs it picks the thread and, as its [`World`], the inputs.

mod access;
mod atomics;
mod calls;
mod cpu;
mod edges;
mod eval;
mod history;
mod instr;
mod life;
mod memory;
mod natives;
mod operators;
mod outside;
mod state;
mod sync;
mod value;
mod world;

use std::rc::Rc;

use crate::ir::{
    BlockId, FunctionId, Global, GlobalId, InitValue, InstrKind, Order, Point, Program, Span,
};
use crate::library;

pub(super) use cpu::{Pace, Race, Run, Stop};
pub(super) use edges::Channel;
pub(super) use history::{AtomicId, Conflict, History, Made, Model};
pub(super) use memory::{Memory, Object, Origin, Page};
pub(super) use outside::{Digest, Outside};
pub(super) use state::{
    Frame, Life, Outline, Process, Progress, Stack, State, Status, Thread, Touch,
};
pub(super) use sync::{SyncObject, Wait};
pub(super) use value::{Byte, ObjectId, Pointer, Symbol, ThreadId, Value};
pub(super) use world::{Atomic, Event, Fault, Place, Site, World};

/// A program, ready to run.
pub(super) struct Machine<'p> {
    pub program: &'p Program,
    pub sv_comp: bool,
    /// For each function without a body, what runs in its place.
    natives: Vec<Option<natives::Native>>,
    /// For each function, the object that stands for the state that libc hides for it.
    hidden: Vec<Option<ObjectId>>,
    /// Whether `main` looks at `argc`, and at `argv`.
    main_uses: [bool; 2],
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
    pub fn new(program: &'p Program, sv_comp: bool) -> Self {
        let mut states = Vec::new();
        let (mut natives, mut hidden) = (Vec::new(), Vec::new());
        for function in &program.functions {
            let name = function.body.is_none().then_some(function.name.as_str());
            natives.push(name.and_then(natives::lookup));
            hidden.push(
                name.and_then(hidden_state)
                    .filter(|_| !sv_comp)
                    .map(|state| {
                        if !states.contains(&state) {
                            states.push(state);
                        }
                        let index = states.iter().take_while(|&&other| other != state).count();
                        Memory::static_object(program.globals.len() + index)
                    }),
            );
        }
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
            natives,
            hidden,
            main_uses: [0, 1].map(|index| life::main_uses(program, index)),
            has_exit_handlers: !program.destructors.is_empty() || calls("atexit"),
            uses_errno: calls("__errno_location"),
            initial: initial_state(program, &states),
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
            None => self.program.function(touch.point.function).span,
        }
    }

    /// Says what a fault is and where, as a reason for giving up.
    pub fn describe(&self, fault: Fault, point: Point) -> String {
        let name = |function: FunctionId| &self.program.function(function).name;
        let what = match (fault, self.program.instr(point).map(|instr| &instr.kind)) {
            (Fault::Unmodelled(_), Some(InstrKind::Unsupported(reason))) => {
                format!("C that is not modelled ({reason})")
            }
            (Fault::Undefined(what) | Fault::Unmodelled(what), _) => what.to_owned(),
            (Fault::Call(callee), _) => {
                format!("a call of `{}`, which it cannot run exactly,", name(callee))
            }
        };
        format!("the explorer reached {what} in `{}`", name(point.function))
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

fn hidden_state(name: &str) -> Option<&'static str> {
    match library::lookup(name)? {
        library::Model::Summary(summary) => summary.hidden_state,
        library::Model::Builtin(_) => None,
    }
}

fn initial_state(program: &Program, hidden_states: &[&'static str]) -> State {
    let globals = (0..program.globals.len()).map(|index| image(program, GlobalId::new(index)));
    let hidden = (hidden_states.iter()).map(|state| Object::new(Origin::Hidden(state), 1));
    let statics = globals.chain(hidden).map(|object| Object {
        shared: true,
        ..object
    });
    let process = Process {
        exit_handlers: program.destructors.iter().rev().copied().collect(),
        ..Process::default()
    };
    State {
        memory: Memory::with_statics(statics),
        threads: vec![Thread::new(program.main, Life::Boot(0))],
        alive: 1,
        unjoined: 1,
        history: None,
        poised: Default::default(),
        sleepers: Vec::new(),
        process: Rc::new(process),
        outside: Rc::default(),
    }
}

/// A global as it starts.
fn image(program: &Program, id: GlobalId) -> Object {
    let Global {
        size,
        read_only,
        init,
        ..
    } = program.global(id);
    let size = size.unwrap_or(0).min(i32::MAX as u64);
    let mut object = Object {
        zeroed: init.is_some(),
        read_only: *read_only,
        ..Object::new(Origin::Global(id), size as u32)
    };
    for part in init.iter().flatten() {
        let bytes = initial_bytes(program, &part.value);
        if let Ok(offset) = i32::try_from(part.offset) {
            object.write(offset, &bytes);
        }
    }
    object
}

fn initial_bytes(program: &Program, value: &InitValue) -> Vec<Byte> {
    let pointer = program.data_model.pointer();
    let (value, scalar) = match *value {
        InitValue::Bytes(ref bytes) => return bytes.iter().copied().map(Byte::known).collect(),
        InitValue::Int(number, scalar) => (Value::Int(number), scalar),
        InitValue::Float(number, scalar) => (Value::Float(number), scalar),
        InitValue::Function(function) => (Value::Symbol(Symbol::Function(function)), pointer),
        InitValue::Global(global, offset) => {
            let address = Pointer::to(Memory::static_object(global.index())).moved(offset.into());
            (address.map_or(Value::Unknown, Value::from), pointer)
        }
    };
    let size = scalar.size() as usize;
    (0..size).map(|at| Byte::of(value, at, size)).collect()
}
