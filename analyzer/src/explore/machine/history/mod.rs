//! What an execution has ordered so far, by C11's happens-before, and what it has not.
//!
//! Each thread has a vector clock. A release copies it to a lock or an atomic store, and an acquire
//! joins it from there. An access *conflicts* with an earlier one if they share a byte, one writes,
//! they are not both atomic, and the clock of the later one lacks the earlier.
//!
//! The memory model is RC11 (Lahav, Vafeiadis, Kang, Hur and Dreyer, PLDI 2017). An execution of it
//! is a graph that says which store each load reads and in what order each location's stores lie.
//! It must meet four axioms, and the interpreter builds such graphs one operation at a time:
//!
//! | axiom | how it is kept |
//! |---|---|
//! | no value out of thin air | a load reads a store that has been made |
//! | coherence, atomicity | the positions that are open to an operation ([`stores`]) |
//! | one order of `seq_cst` operations | the same ([`seq_cst`]) |
//!
//! The first axiom says that program order and reads-from have no cycle, so the operations of any
//! execution can be run in an order that respects both. Each axiom that holds of the whole holds of
//! every prefix of that order. So a position that the execution takes is never refused, and trying
//! all positions covers all executions. It does not matter which such order is used, since no rule
//! asks which of two operations ran first.
//!
//! Plain accesses need no list of stores. Up to the first race, each reads the last write that
//! happens before it, which is what memory holds.

mod accesses;
mod clock;
mod seq_cst;
mod stores;
mod summary;

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Channel, ObjectId, Origin, ThreadId};
use crate::ir::Order;
pub use accesses::Made;
use accesses::{Accesses, Record};
use clock::{Stamp, View};
use stores::Location;
pub use stores::{AtomicId, MOST_STORES, Operation};

/// Clocks take room and time for each thread, so a run with more goes on without them.
pub const MOST_THREADS: usize = 1 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Model {
    /// Each load reads the last store, and synchronises with it.
    Sequential,
    /// Only executions that RC11 allows, for a real run.
    Weak,
    /// All executions that RC11 allows, for a proof.
    Covering,
}

impl Model {
    fn reading_of(self, order: Order) -> Order {
        match (self, order) {
            (Self::Sequential, _) => Order::AcqRel,
            (Self::Weak, Order::Unclear) => Order::SeqCst,
            _ => order,
        }
    }
}

/// Two accesses that race.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conflict {
    pub earlier: Made,
    pub later: Made,
    /// Of the object, which may be dead by the time that the race is told.
    pub origin: Origin,
}

#[derive(Clone, Debug, Default)]
struct Views {
    now: View,
    /// As it was at the thread's last release fence.
    released: View,
    /// What its next acquire fence gains, from the stores that it has read.
    pending: View,
    /// The view of its [`Channel::Thread`].
    inbox: View,
}

/// What is kept beside one object.
#[derive(Clone, Debug, Default)]
struct Shadow {
    generation: u32,
    accesses: Accesses,
    /// By offset, as the channels are.
    locations: BTreeMap<i32, Rc<Location>>,
    channels: BTreeMap<i32, View>,
}

/// A copy shares all that it has not changed.
#[derive(Clone, Debug)]
pub struct History {
    pub model: Model,
    /// Without fences in the program, nothing needs to be kept for them.
    has_fences: bool,
    threads: Vec<Rc<Views>>,
    /// By the index of the object.
    shadows: FxHashMap<u32, Rc<Shadow>>,
    outside: BTreeMap<(&'static str, u64), View>,
    /// The steps spent since they were last taken.
    work: u64,
}

impl History {
    pub fn new(model: Model, has_fences: bool) -> Self {
        let mut history = Self {
            model,
            has_fences: has_fences && model != Model::Sequential,
            threads: vec![Rc::default()],
            shadows: FxHashMap::default(),
            outside: BTreeMap::new(),
            work: 0,
        };
        history.tick(ThreadId(0));
        history
    }

    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }

    /// The work that a copy takes, in steps.
    pub fn copy_cost(&self) -> u64 {
        4 + (self.threads.len() + self.shadows.len()) as u64 / 4
    }

    /// Drops all records, once they all happen before the only thread that is left.
    pub fn clear(&mut self) {
        self.shadows = FxHashMap::default();
        self.outside.clear();
    }

    fn stamp(&self, thread: ThreadId) -> Stamp {
        let time = self.threads[thread.index()].now.clock.time(thread);
        Stamp { thread, time }
    }

    fn views_mut(&mut self, thread: ThreadId) -> &mut Views {
        self.work += 1 + self.threads.len() as u64 / 16;
        Rc::make_mut(&mut self.threads[thread.index()])
    }

    fn tick(&mut self, thread: ThreadId) {
        let time = self.stamp(thread).time + 1;
        self.views_mut(thread).now.clock.add(Stamp { thread, time });
    }

    fn shadow(&self, object: ObjectId) -> Option<&Shadow> {
        let shadow = self.shadows.get(&object.index)?;
        (shadow.generation == object.generation).then_some(shadow)
    }

    fn shadow_mut(&mut self, object: ObjectId) -> &mut Shadow {
        shadow_in(&mut self.shadows, object, &mut self.work)
    }

    /// Checks an access, and returns the earlier ones that it conflicts with. Unless it `keeps` the
    /// access, later ones are not checked against it.
    pub fn access(&mut self, made: Made, keeps: bool) -> Vec<Made> {
        let mut raced = Vec::new();
        let record = Record {
            stamp: self.stamp(made.thread),
            made,
        };
        let clock = &self.threads[made.thread.index()].now.clock;
        let shadow = shadow_in(&mut self.shadows, made.touch.at.object, &mut self.work);
        self.work += shadow.accesses.add(&record, clock, keeps, &mut raced);
        raced
    }

    pub fn create(&mut self, parent: ThreadId, child: ThreadId) {
        let now = self.threads[parent.index()].now.clone();
        self.threads.resize_with(child.index(), Rc::default);
        self.threads.push(Rc::new(Views {
            now,
            ..Views::default()
        }));
        self.tick(child);
        self.tick(parent);
    }

    pub fn join(&mut self, thread: ThreadId, ended: ThreadId) {
        let last = Rc::clone(&self.threads[ended.index()]);
        self.views_mut(thread).now.join(&last.now);
    }

    pub fn release(&mut self, thread: ThreadId, channel: Channel) {
        let views = Rc::clone(&self.threads[thread.index()]);
        let view = match channel {
            Channel::Object(at) => self
                .shadow_mut(at.object)
                .channels
                .entry(at.offset)
                .or_default(),
            Channel::Thread(other) => &mut self.views_mut(other).inbox,
            Channel::Outside(kind, number) => self.outside.entry((kind, number)).or_default(),
        };
        view.join(&views.now);
        drop(views);
        self.tick(thread);
    }

    pub fn acquire(&mut self, thread: ThreadId, channel: Channel) {
        let view = match channel {
            Channel::Object(at) => (self.shadow(at.object))
                .and_then(|shadow| shadow.channels.get(&at.offset))
                .cloned(),
            Channel::Thread(owner) if owner == thread => {
                Some(std::mem::take(&mut self.views_mut(thread).inbox))
            }
            Channel::Thread(other) => Some(self.threads[other.index()].inbox.clone()),
            Channel::Outside(kind, number) => self.outside.get(&(kind, number)).cloned(),
        };
        if let Some(view) = view {
            self.views_mut(thread).now.join(&view);
        }
    }
}

/// The object's shadow, which replaces that of a dead object with its index.
fn shadow_in<'a>(
    shadows: &'a mut FxHashMap<u32, Rc<Shadow>>,
    object: ObjectId,
    work: &mut u64,
) -> &'a mut Shadow {
    let shadow = shadows.entry(object.index).or_default();
    if shadow.generation != object.generation {
        *shadow = Rc::new(Shadow {
            generation: object.generation,
            ..Shadow::default()
        });
    } else if Rc::strong_count(shadow) > 1 {
        *work += 2 + (shadow.accesses.0.len() + shadow.locations.len() / 4) as u64;
    }
    Rc::make_mut(shadow)
}
