//! Everything that an execution has made so far: its threads and its memory.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use smallvec::SmallVec;

use super::interrupts::Interrupts;
use super::{History, Memory, Model, ObjectId, Outside, Pointer, Symbol, ThreadId, Value, Wait};
use crate::ir::{FunctionId, GlobalId, Point, Scalar};

#[derive(Clone, Debug)]
pub struct State {
    pub memory: Memory,
    pub threads: Vec<Thread>,
    /// How many threads have not finished.
    pub alive: usize,
    /// How many threads have not been joined.
    pub unjoined: usize,
    /// Kept only by the runs that ask for it.
    pub history: Option<Box<History>>,
    /// The threads that are parked at an access.
    pub poised: SmallVec<[ThreadId; 8]>,
    /// The threads that wait on a condition variable, longest first.
    pub sleepers: Vec<(Pointer, ThreadId)>,
    /// In a proof, the threads that have not yet returned from a wait on a condition variable or a
    /// barrier. The library uses the object until they do, and only destroying it waits for them.
    pub lingerers: Vec<(Pointer, ThreadId)>,
    pub process: Rc<Process>,
    pub outside: Rc<Outside>,
}

/// What the C runtime keeps for all threads.
#[derive(Clone, Debug, Default)]
pub struct Process {
    /// Run from the last to the first at exit.
    pub exit_handlers: Vec<FunctionId>,
    pub exiting: Option<ThreadId>,
    pub keys: Vec<Key>,
    pub allocation_failed: bool,
    pub creation_failed: bool,
}

/// A thread-specific key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    Free,
    Used { destructor: Option<FunctionId> },
}

#[derive(Clone, Debug)]
pub struct Thread {
    pub start: FunctionId,
    pub status: Status,
    /// `None` once the thread has finished, and while it runs.
    pub stack: Option<Rc<Stack>>,
    /// The accesses of the step at which it is parked.
    pub pending: Option<Rc<Pending>>,
    pub detached: bool,
    /// Whether it waits on a condition variable, with no time limit and no signal yet.
    pub asleep: bool,
    /// What its wait at a barrier returns, once all have arrived.
    pub barrier_result: Option<i8>,
    pub interrupts: Interrupts,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Status {
    /// Somewhere between two steps that other threads can see.
    Running,
    /// Just before such a step.
    Parked(Wait),
    /// Its next step ends the program or cannot be executed, so it is never taken.
    Halted,
    Finished(Value),
    /// Finished, and joined or detached.
    Gone,
}

/// The shared memory that one step accesses.
#[derive(Clone, Debug, Default)]
pub struct Pending {
    pub touches: SmallVec<[Touch; 2]>,
    /// For a compare-and-exchange, the value that it must find in order to write.
    pub expected: Option<(Scalar, Value)>,
    /// Such an instruction enters the history by itself, once it has acquired.
    pub is_atomic_instruction: bool,
}

/// An access to shared memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Touch {
    pub at: Pointer,
    pub size: u32,
    pub write: bool,
    pub atomic: bool,
    /// Within one of the competition's atomic sections.
    pub in_section: bool,
    pub point: Point,
}

impl Touch {
    pub fn end(&self) -> i64 {
        i64::from(self.at.offset) + i64::from(self.size)
    }

    pub fn conflicts(&self, other: &Self) -> bool {
        self.at.object == other.at.object
            && i64::from(self.at.offset) < other.end()
            && i64::from(other.at.offset) < self.end()
            && (self.write || other.write)
            && !(self.atomic && other.atomic)
            && !(self.in_section && other.in_section)
    }
}

/// What only its own thread sees.
#[derive(Clone, Debug)]
pub struct Stack {
    pub frames: Vec<Frame>,
    pub registers: Vec<Value>,
    /// For each frame its slots, and then what it has allocated on the stack.
    pub objects: Vec<ObjectId>,
    /// The thread-local objects that it has used; `None` is `errno`.
    pub locals: BTreeMap<Option<GlobalId>, ObjectId>,
    /// The value of each thread-specific key, where it is not null.
    pub specifics: BTreeMap<usize, Value>,
    pub life: Life,
    /// How many atomic sections it is in.
    pub sections: u32,
    /// How many instructions it has executed, and how many of them were atomic operations.
    pub executed: u64,
    pub atomics: u32,
    /// Kept for whoever computes it, until the thread runs again.
    pub outline: OnceCell<Rc<Outline>>,
}

/// All of a stack that can still matter: a hash of its structure and numbers, and its symbols.
#[derive(Debug)]
pub struct Outline {
    pub hash: u128,
    pub symbols: Vec<Symbol>,
}

/// What a thread does when it has no frame.
#[derive(Clone, Copy, Debug)]
pub enum Life {
    /// Runs the constructor with this index, or `main` after the last.
    Boot(usize),
    /// Calls the start function with this argument.
    Start(Value),
    Main,
    Started,
    /// Runs the destructors of keys from `next_key` on, and then finishes with `result`.
    Ending {
        result: Value,
        round: u8,
        next_key: usize,
    },
    Exit,
}

#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub point: Point,
    /// Where its part of [`Stack::registers`] and [`Stack::objects`] starts.
    pub registers: usize,
    pub objects: usize,
    pub progress: Progress,
    pub is_section: bool,
    /// Whether `longjmp` can come back to it.
    pub is_jump_target: bool,
}

/// How far a library call has got that takes several steps. The call is executed again for each.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Progress {
    Start,
    /// It has released its mutex, arrived at its barrier, or called a function whose result does
    /// not matter.
    Waited,
    Joined(Value),
}

impl Thread {
    pub fn new(start: FunctionId, life: Life) -> Self {
        let stack = Stack {
            frames: Vec::new(),
            registers: Vec::new(),
            objects: Vec::new(),
            locals: BTreeMap::new(),
            specifics: BTreeMap::new(),
            life,
            sections: 0,
            executed: 0,
            atomics: 0,
            outline: OnceCell::new(),
        };
        Self {
            start,
            status: Status::Running,
            stack: Some(Rc::new(stack)),
            pending: None,
            detached: false,
            asleep: false,
            barrier_result: None,
            interrupts: Interrupts::default(),
        }
    }

    /// The instruction that it executes next, if it is in a function.
    pub fn point(&self) -> Option<Point> {
        Some(self.stack.as_ref()?.frames.last()?.point)
    }

    pub fn in_section(&self) -> bool {
        self.stack.as_ref().is_some_and(|stack| stack.sections > 0)
    }
}

impl State {
    pub fn thread(&self, id: ThreadId) -> &Thread {
        &self.threads[id.index()]
    }

    pub fn thread_mut(&mut self, id: ThreadId) -> &mut Thread {
        &mut self.threads[id.index()]
    }

    pub fn thread_ids(&self) -> impl Iterator<Item = ThreadId> + use<> {
        (0..self.threads.len()).map(ThreadId::new)
    }

    /// Whether more than one thread runs, or one has ended that nothing has waited for. If not, all
    /// that has been done happens before all that will be.
    pub fn has_company(&self) -> bool {
        self.unjoined > 1
    }

    /// Whether this is a proof under RC11, in which the history alone finds the races.
    pub fn is_covering(&self) -> bool {
        (self.history.as_ref()).is_some_and(|history| history.model == Model::Covering)
    }

    /// Adds a copy of a thread that has no memory of its own.
    pub fn duplicate(&mut self, id: ThreadId) {
        let thread = self.thread(id).clone();
        if thread.pending.is_some() {
            self.poised.push(ThreadId::new(self.threads.len()));
        }
        self.threads.push(thread);
        self.alive += 1;
        self.unjoined += 1;
    }

    /// Takes such a thread away.
    pub fn dismiss(&mut self, id: ThreadId) {
        let thread = self.thread_mut(id);
        (thread.status, thread.stack, thread.pending) = (Status::Gone, None, None);
        self.poised.retain(|other| *other != id);
        self.alive -= 1;
    }

    /// The work that a copy takes, in steps.
    pub fn copy_cost(&self) -> u64 {
        let history = self.history.as_deref().map_or(0, History::copy_cost);
        4 + self.threads.len() as u64 / 2 + self.memory.copy_cost() + history
    }
}
