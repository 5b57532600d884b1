//! What an evaluation can depend on.

use std::rc::Rc;

use crate::digest::ThreadId;
use crate::domain::ObjectId;
use crate::ir::FunctionId;
use crate::solver::system::{self, Unknown};

/// Each part of the analysis has a copy, and tells it what is read and what changes.
pub type Agenda = Rc<system::Agenda<Key>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    /// What is written to a part of an object.
    Memory(Aspect, ObjectId, Part),
    /// Whether it is shared or has left the program.
    Status(ObjectId),
    /// Which struct it holds.
    Type(ObjectId),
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

/// Which of the writes to some memory matter to a reader.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Aspect {
    Content,
    /// Those of other threads.
    Foreign,
    /// Those that store new addresses.
    Pointees,
}

/// Most accesses go to one known word, and a write to another word need not wake their units.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    /// The word with this index. Its readers also read [`Part::Vague`].
    Word(i64),
    /// The writes that are not known to go to one word.
    Vague,
    /// All writes.
    Whole,
}

/// Something that happens somewhere in the program; see [`super::events`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Event {
    /// The function may be called from elsewhere than the program's own code.
    Hook(Hook, FunctionId),
    /// The function is the destructor of this key.
    Destructor(ObjectId, FunctionId),
    /// A stream or the like, whose address has left the program.
    LeakedHandle(ObjectId),
    /// With `None`, the thread that is joined may be any whose handle has left the program.
    Joins {
        joiner: ThreadId,
        joined: Option<ThreadId>,
    },
    /// With `None`, any thread whose handle has left the program.
    Cancelled(Option<ThreadId>),
    /// A handler or callback leaves by a jump, or ends the thread that it runs in.
    GuestLeaves,
    /// A handler or callback locks a mutex, and may leave it to its host.
    GuestLocks,
    /// A handler or callback detaches the thread that it runs in.
    GuestDetaches,
    /// The thread calls unknown code, which may end it or the whole program.
    CallsUnknownCode(ThreadId),
    /// Any thread does so.
    CallsLibrary,
    /// While there are threads, a library may look for what it has filed with this object.
    Seeks(ObjectId, Sought),
    /// A branch or a subscript depends on some of the bits of an address.
    AddressSpelt,
    /// The digits of an address leave the program, and so may come back as a number.
    AddressPrinted,
    /// Its bytes do, and so may come back in any bytes.
    AddressSent,
    /// What a description [causes](crate::library::Effect::Causes).
    Caused(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Sought {
    /// That of the program, and no object of the library's own.
    Memory,
    Anything,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Hook {
    AtExit,
    /// Its address has left the program.
    Leaked,
    /// It is stored where a library finds it, or replaces a function of a library.
    Installed,
}

/// The kinds of events that are asked for as a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Topic {
    Hooks(Hook),
    Destructors,
    LeakedHandles,
    Joins,
}
