//! What a library function does, as a list of clauses. A description may say too much, never too
//! little. `docs/library.md` explains the text that it is read from.

use smallvec::SmallVec;

use super::Builtin;
use super::format::Family;
use super::glibc::Opaque;

/// One function. Arguments are numbered as in the IR, so a struct result takes number 0.
#[derive(Clone, Debug)]
pub struct Description {
    pub result: ResultKind,
    /// How many arguments come before the variadic ones.
    pub fixed_arguments: usize,
    pub variadic: bool,
    /// What it does beyond its clauses, which each engine implements.
    pub operation: Option<Builtin>,
    /// The type of the first synchronisation object that it touches.
    pub object: Option<Opaque>,
    /// In the order in which they take effect.
    pub clauses: Vec<Clause>,
    /// Whether it is part of glibc, of gcc or of the competition, and so of every program.
    pub is_standard: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ResultKind {
    Void,
    /// An operation that fails returns -1.
    Integer,
    /// 0, or the number of an error.
    Status,
    Float,
    /// An operation that fails returns null.
    Pointer,
    Struct,
    /// Whatever the program declares.
    Any,
}

/// Something that a call does if all its conditions may hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clause {
    pub effect: Effect,
    pub conditions: Vec<Condition>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Effect {
    /// `locked` accesses are made under a lock of the library's own. They count as atomic, so two
    /// of them never race.
    Access {
        kind: AccessKind,
        memory: Memory,
        locked: bool,
    },
    /// The bytes keep their meaning, so pointers among them survive.
    Copies { from: Memory, to: Memory },
    /// Moves elements around within the memory, each of as many bytes as this argument says.
    Permutes { memory: Memory, element: usize },
    /// May write `value` to any word of `to`.
    Stores { value: Pointer, to: Memory },
    /// Remembers `value` for later calls, which find it as [`Pointer::Kept`] of the same `holder`.
    Keeps { value: Pointer, holder: Pointer },
    /// Lets an address leave the program.
    Leaks(Pointer),
    /// Treats the variadic arguments, or those in the `va_list` argument `list`, as `format` says.
    Formats {
        family: Family,
        format: usize,
        list: Option<usize>,
        wide: bool,
    },
    Calls {
        function: Pointer,
        arguments: Vec<Pointer>,
        timing: Timing,
    },
    /// Without this clause the result is any number, or any pointer.
    Returns(Pointer),
    /// May fail with one of these errors. An operation then has no effect, but its accesses remain.
    Fails(Vec<&'static str>),
    /// The manual lists these errors, but glibc on Linux never gives them to a valid call.
    NeverFails(Vec<&'static str>),
    /// From then on, [`Condition::Caused`] with this name may hold in all threads.
    Causes(&'static str),
    /// May call `exit`.
    Exits,
    /// Does something that no clause can say, which rules out a proof.
    Unmodelled(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AccessKind {
    Reads,
    /// Fills the memory with numbers or text, and may read it too.
    Writes,
    /// Reads the memory and lets its bytes leave the program, pointers included (`write`).
    Sends,
    /// Fills the memory with bytes from outside, which may be pointers sent earlier (`read`).
    Receives,
    /// Operates on a mutex, a stream or the like: an atomic write of bytes that are private to
    /// the library. The competition does not count it.
    Uses,
    /// Sets up, destroys or releases such an object: the same, but not atomic.
    Resets,
}

/// When a function of the program is called back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timing {
    /// Any number of times before the call returns (`qsort`).
    During,
    /// At any later time, in any thread or in a new one (`timer_create`).
    Later,
    /// At any later time, by interrupting a thread (`signal`).
    Handler,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Memory {
    pub at: Pointer,
    pub extent: Extent,
}

/// How many bytes, from where a pointer points.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Extent {
    /// A string, or anything else that ends at the latest with its array or object.
    Open,
    /// At most `factor` times the values of these arguments.
    Bytes {
        factor: u64,
        arguments: SmallVec<[usize; 2]>,
    },
}

/// The addresses that a clause is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pointer {
    Argument(usize),
    /// Each of the variadic arguments.
    Rest,
    Null,
    /// A number that is no address, such as `MAP_FAILED`.
    Number(i128),
    /// Memory that the library keeps for all threads, such as `localtime`'s result. Pointers in it
    /// lead back into it.
    State(&'static str),
    /// The same, with an instance for each thread, such as `inet_ntoa`'s result.
    ThreadState(&'static str),
    /// A variable that the program can name too, such as `optind`.
    Variable(&'static str),
    /// The strings of `argv`, and the array itself.
    ProgramArguments,
    /// Memory that nobody ever changes, such as `strerror`'s result.
    Constant,
    /// New heap memory, the same in all clauses of a call. It holds numbers and text, and if it
    /// is `linked` also pointers into itself, as a `FILE` or `getaddrinfo`'s list does.
    New {
        linked: bool,
    },
    /// A number from outside the program: an address only if the program sends some out.
    Received,
    /// Foreign memory, or any object whose address has left the program.
    Unknown,
    /// The pointers that are stored in this memory.
    Load(Box<Memory>),
    /// Anywhere from there to the end of the object: at any byte, or in steps of an argument.
    Within(Box<Pointer>, Option<usize>),
    /// The start of every object that can be reached from there.
    Reach(Box<Pointer>),
    /// What [`Effect::Keeps`] has left with that holder.
    Kept(Box<Pointer>),
    /// Those of the targets that the library has made itself. It stands for an argument such as a
    /// `FILE`, where any other object would be undefined.
    Handle(Box<Pointer>),
    Either(Vec<Pointer>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Condition {
    Argument(usize, Test),
    /// The operation is refused in the state that its object is in: the caller holds the mutex or
    /// does not, the thread is detached, and so on. The engines work this out.
    Refused,
    /// The calling thread does not hold the lock at this address.
    Unheld(Pointer),
    /// Memory has run out, which the competition rules out unless it is asked for.
    OutOfMemory,
    /// No more threads can be created, which the competition rules out.
    OutOfThreads,
    /// Some call [causes](Effect::Causes) this.
    Caused(&'static str),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Test {
    OneOf(Vec<i128>),
    NoneOf(Vec<i128>),
    Below(i128),
    Above(i128),
    /// Some of these bits are set.
    Has(i128),
    /// None of these bits is set.
    Lacks(i128),
}

impl Description {
    /// The effects of all clauses, whatever their conditions.
    pub fn effects(&self) -> impl Iterator<Item = &Effect> {
        self.clauses.iter().map(|clause| &clause.effect)
    }

    /// Whether a call can have so many arguments. It matters where there is no prototype.
    pub const fn takes(&self, count: usize) -> bool {
        count == self.fixed_arguments || self.variadic && count > self.fixed_arguments
    }

    /// Whether it only computes its result.
    pub fn is_pure(&self) -> bool {
        self.clauses.is_empty() && self.operation.is_none()
    }

    /// Whether it may run code of the program before it returns.
    pub fn calls_back(&self) -> bool {
        let calls = |effect: &Effect| matches!(effect, Effect::Calls { .. } | Effect::Exits);
        self.effects().any(calls) || self.operation.is_some_and(Builtin::calls_back)
    }
}
