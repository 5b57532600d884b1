//! What a thread does, as far as digests care.

use super::{Lock, Site, Thread};
use crate::domain::{Cell, ObjectFilter, Offsets, Place, Targets, Value};
use crate::ir::{Order, Point, Span};
use crate::library::LockMode;

#[derive(Clone, Copy, Debug)]
pub enum Action<'a> {
    /// A new thread's first action.
    Start {
        argument: &'a Value,
    },
    /// The handle has been written before.
    Create(&'a Create<'a>),
    /// `thread` is given if the handle names exactly one thread.
    Join {
        handle: &'a Value,
        thread: Option<&'a Thread>,
    },
    /// The call `at` has succeeded.
    Lock {
        mutex: &'a Place,
        mode: LockMode,
        at: (Point, Span),
    },
    Unlock {
        mutex: &'a Place,
    },
    OnceBegin {
        control: &'a Place,
    },
    /// The call has returned, whichever thread ran the function.
    OnceEnd {
        control: &'a Place,
    },
    SemInit {
        semaphore: &'a Place,
        value: &'a Value,
    },
    SemWait {
        semaphore: &'a Place,
    },
    SemPost {
        semaphore: &'a Place,
    },
    BarrierInit {
        barrier: &'a Place,
        count: &'a Value,
    },
    BarrierWait {
        barrier: &'a Place,
    },
    Allocate {
        pointer: &'a Value,
    },
    /// Follows a read, and tells what was read.
    Load {
        place: &'a Place,
        value: &'a Value,
        order: Option<Order>,
    },
    /// Follows a write, and tells what was written.
    Write(&'a Write<'a>),
    /// Addresses pass to another thread or to unknown code, other than through memory.
    Share {
        targets: &'a Targets,
    },
    /// A branch has added to the facts.
    Learn,
}

/// How a thread leaves the calls that it is in, other than by returning from each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    /// It goes on at a `setjmp`, in a cleanup handler or in the destructors of its keys.
    Jump,
    /// It has run all of those, and ends.
    End,
}

#[derive(Debug)]
pub struct Create<'a> {
    pub site: Site,
    /// False on the path where the call fails.
    pub started: bool,
    /// Whether it only registers a handler, which runs by interrupting a thread.
    pub interrupts: bool,
    /// Where the handle was written, and its value.
    pub handle: Option<(&'a Place, &'a Value)>,
    pub argument: &'a Value,
}

impl Create<'_> {
    /// False for a handler or callback, which may run any number of times.
    pub const fn starts_one_thread(&self) -> bool {
        self.handle.is_some()
    }
}

#[derive(Debug)]
pub struct Write<'a> {
    pub place: &'a Place,
    pub value: &'a Value,
    /// What is overwritten, if the ego thread read it and no other can have written since.
    pub old: Option<&'a Value>,
    /// `value - old`, if that is a constant, but for wrapping.
    pub change: Option<i64>,
    pub order: Option<Order>,
}

impl<'a> Write<'a> {
    /// A write that is not atomic, over an unknown value.
    pub const fn plain(place: &'a Place, value: &'a Value) -> Self {
        Self {
            place,
            value,
            old: None,
            change: None,
            order: None,
        }
    }

    /// Whether it is known to overwrite the byte at `cell`.
    pub fn replaces(&self, cell: Cell) -> bool {
        self.place.cell().is_some()
            && self.place.size < Offsets::REST
            && self.place.overlaps(cell, 1)
    }

    /// Whether what came before is ordered before a read of this write that is no race.
    pub fn releases(&self) -> bool {
        self.order.is_none_or(Order::releases)
    }

    pub fn acquires(&self) -> bool {
        self.order.is_none_or(Order::acquires)
    }
}

/// What a summarised function, with all that it calls, may do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effects {
    pub written: ObjectFilter,
    pub unlocked: ObjectFilter,
    /// The objects whose addresses are stored or shared.
    pub moved: ObjectFilter,
    /// Locks or unlocks.
    pub locks: bool,
    /// Creates a thread, or registers a handler or callback.
    pub creates: bool,
    pub joins: bool,
    /// Uses a once control, semaphore or barrier.
    pub signals: bool,
    /// Raises or lowers a number that exists once.
    pub counts: bool,
}

impl Effects {
    pub const ANY: Self = Self {
        written: ObjectFilter::ALL,
        unlocked: ObjectFilter::ALL,
        moved: ObjectFilter::ALL,
        locks: true,
        creates: true,
        joins: true,
        signals: true,
        counts: true,
    };

    pub fn record(&mut self, action: &Action) {
        match action {
            Action::Start { .. }
            | Action::Allocate { .. }
            | Action::Load { .. }
            | Action::Learn => {}
            Action::Write(write) => {
                self.written.insert_all(&write.place.targets);
                self.moved.insert_all(&write.value.targets);
                self.counts |= write.change.is_some() && write.place.cell().is_some();
            }
            Action::Share { targets } => self.moved.insert_all(targets),
            Action::Lock { .. } => self.locks = true,
            Action::Unlock { mutex } => {
                self.locks = true;
                self.unlocked.insert_all(&mutex.targets);
            }
            Action::Create(_) => self.creates = true,
            Action::Join { .. } => self.joins = true,
            Action::OnceBegin { .. }
            | Action::OnceEnd { .. }
            | Action::SemInit { .. }
            | Action::SemWait { .. }
            | Action::SemPost { .. }
            | Action::BarrierInit { .. }
            | Action::BarrierWait { .. } => self.signals = true,
        }
    }

    /// Whether `lock`, be it a mutex, a semaphore or a variable, may be given up.
    pub fn may_release(&self, lock: &Lock) -> bool {
        self.unlocked.may_contain(lock.cell.object)
            || self.written.may_contain(lock.cell.object)
            || self.signals
    }

    pub fn extend(&mut self, other: &Self) {
        self.written.extend(&other.written);
        self.unlocked.extend(&other.unlocked);
        self.locks |= other.locks;
        self.moved.extend(&other.moved);
        self.creates |= other.creates;
        self.joins |= other.joins;
        self.signals |= other.signals;
        self.counts |= other.counts;
    }
}
