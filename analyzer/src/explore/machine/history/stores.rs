//! Atomic locations: which stores a load may see, and what it learns from the one that it does.
//!
//! A location keeps its stores in *modification order*. An operation takes a *position* in that
//! list: a load reads the store there, and a store goes right after it. Two rules bound the choice.
//!
//! - Coherence: it may not lie before a store that the thread has *seen*, which is one whose writing
//!   or reading happens before the operation.
//! - Atomicity: nothing goes between a read-modify-write and the store that it has read.
//!
//! A store carries the view that an acquiring reader gains. That is the writer's own if the store
//! releases, or else the writer's at its last release fence or its last releasing store to this
//! location. A read-modify-write also hands on the view of the store that it reads. Together these
//! are C11's release sequences.

use std::rc::Rc;

use smallvec::SmallVec;

use super::clock::{Clock, Stamp, View};
use super::seq_cst::Sources;
use super::{History, Model};
use crate::explore::machine::{Pointer, ThreadId, Value};
use crate::ir::{Order, Point, Scalar};

/// The most stores that a location keeps. A real run forgets the oldest, which only narrows the
/// choices of its loads. A proof cannot, and gives up.
pub const MOST_STORES: usize = 48;

/// Names an atomic operation in a way that does not depend on the schedule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct AtomicId {
    pub thread: ThreadId,
    /// The thread's atomic operations count from 1.
    pub number: u32,
}

impl AtomicId {
    /// Stands for what a location held before its first atomic store.
    pub const INITIAL: Self = Self {
        thread: ThreadId(0),
        number: 0,
    };
}

#[derive(Clone, Debug)]
pub struct Store {
    pub id: AtomicId,
    pub value: (Scalar, Value),
    /// `None` for the initial value.
    pub(super) stamp: Option<Stamp>,
    /// The first load of each thread that has read it.
    pub(super) readers: SmallVec<[Stamp; 3]>,
    pub(super) view: View,
    /// Whether it is a read-modify-write, of the store before it.
    pub(super) is_update: bool,
    /// Whether it stands for any number of equal stores in a row, between which others may go.
    pub(super) is_repeated: bool,
    pub(super) is_seq_cst: bool,
    /// The `seq_cst` operations that are before its readers in the location's order.
    pub(super) upto: Sources,
    /// Those, and the ones among its readers.
    pub(super) through: Sources,
}

impl Store {
    /// Whether both are known to hold the same bits, which `0.0` and `-0.0` do not.
    pub(super) fn has_value_of(&self, other: &Self) -> bool {
        self.value.0 == other.value.0
            && match (self.value.1, other.value.1) {
                (Value::Unknown, _) => false,
                (Value::Float(a), Value::Float(b)) => a.to_bits() == b.to_bits(),
                (a, b) => a == b,
            }
    }

    pub(super) fn is_written_in(&self, clock: &Clock) -> bool {
        self.stamp.is_some_and(|stamp| clock.has(stamp))
    }

    pub(super) fn is_seen_in(&self, clock: &Clock) -> bool {
        self.is_written_in(clock) || self.readers.iter().any(|&reader| clock.has(reader))
    }

    pub(super) fn add_reader(&mut self, stamp: Stamp) {
        match (self.readers.iter_mut()).find(|reader| reader.thread == stamp.thread) {
            Some(reader) => reader.time = reader.time.min(stamp.time),
            None => self.readers.push(stamp),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Location {
    pub(super) size: u32,
    /// Never empty. Memory holds the value of the last.
    pub stores: Vec<Rc<Store>>,
    /// For each thread, its view at its last releasing store here.
    pub(super) heads: SmallVec<[(ThreadId, Rc<View>); 2]>,
    /// A read-modify-write that has made it forget a store which a load could still have read.
    pub forgotten_by: Option<Point>,
}

impl Location {
    /// The position of the last store that passes the test.
    pub(super) fn last(&self, test: impl Fn(&Store) -> bool) -> Option<usize> {
        self.stores.iter().rposition(|store| test(store))
    }

    /// The first position that is open to a thread with this view.
    pub(super) fn floor(&self, view: &View, is_seq_cst: bool) -> usize {
        let binds = |store: &Store| {
            store.is_seen_in(&view.clock)
                || view.fenced.binds_after_fence(store)
                || (is_seq_cst && view.sequenced.binds(store))
        };
        self.last(binds).unwrap_or(0)
    }

    /// Whether a read-modify-write has taken the place after this position.
    pub fn is_taken(&self, position: usize) -> bool {
        let next = self.stores.get(position + 1);
        next.is_some_and(|next| next.is_update)
    }
}

/// An atomic load, store or read-modify-write whose position has been chosen.
#[derive(Clone, Copy, Debug)]
pub struct Operation {
    pub id: AtomicId,
    pub at: Pointer,
    pub position: usize,
    pub order: Order,
    pub reads: bool,
    pub writes: Option<(Scalar, Value)>,
}

impl History {
    pub fn location(&self, at: Pointer) -> Option<&Location> {
        self.shadow(at.object)?
            .locations
            .get(&at.offset)
            .map(|location| &**location)
    }

    fn location_mut(&mut self, at: Pointer) -> Option<&mut Location> {
        let locations = &mut self.shadow_mut(at.object).locations;
        locations.get_mut(&at.offset).map(Rc::make_mut)
    }

    /// Whether an atomic operation has used any of these bytes.
    pub fn has_location_in(&self, at: Pointer, size: u32) -> bool {
        let end = at.plus(size as usize).offset;
        let last = (self.shadow(at.object)).and_then(|shadow| shadow.locations.range(..end).last());
        last.is_some_and(|(&start, location)| {
            start.saturating_add_unsigned(location.size) > at.offset
        })
    }

    /// Removes the locations among these bytes, and returns what their last stores had to give.
    pub fn close_locations(&mut self, at: Pointer, size: u32) -> View {
        let mut view = View::default();
        let end = at.plus(size as usize).offset;
        while self.has_location_in(at, size) {
            let locations = &mut self.shadow_mut(at.object).locations;
            let start = locations.range(..end).next_back().map(|entry| *entry.0);
            let closed = start.and_then(|start| locations.remove(&start));
            for store in closed.iter().filter_map(|location| location.stores.last()) {
                view.join(&store.view);
            }
        }
        view
    }

    /// Makes sure that there is a location here, which holds `value` if it is new. Returns false if
    /// it has to replace others that it overlaps, a case that C11 does not define.
    pub fn open_location(&mut self, at: Pointer, value: (Scalar, Value)) -> bool {
        let size = value.0.size() as u32;
        if self.location(at).is_some_and(|found| found.size == size) {
            return true;
        }
        let is_fresh = !self.has_location_in(at, size);
        let initial = Store {
            id: AtomicId::INITIAL,
            value,
            stamp: None,
            readers: SmallVec::new(),
            view: self.close_locations(at, size),
            is_update: false,
            is_repeated: false,
            is_seq_cst: false,
            upto: Sources::default(),
            through: Sources::default(),
        };
        let location = Location {
            size,
            stores: vec![Rc::new(initial)],
            heads: SmallVec::new(),
            forgotten_by: None,
        };
        let locations = &mut self.shadow_mut(at.object).locations;
        locations.insert(at.offset, Rc::new(location));
        is_fresh
    }

    /// The first position that is open to an operation of the thread.
    pub fn floor(&self, thread: ThreadId, location: &Location, order: Order) -> usize {
        let is_seq_cst = self.model.reading_of(order) == Order::SeqCst;
        location.floor(&self.threads[thread.index()].now, is_seq_cst)
    }

    /// The first half of an operation: all that comes before its access.
    pub fn begin(&mut self, operation: &Operation) {
        let (model, has_fences) = (self.model, self.has_fences);
        let order = model.reading_of(operation.order);
        let stamp = self.stamp(operation.id.thread);
        let Some(location) = self.location(operation.at) else {
            return;
        };
        let store = Rc::clone(&location.stores[operation.position]);
        let views = self.views_mut(stamp.thread);
        if order == Order::SeqCst {
            views.now.sequenced.join(&views.now.fenced);
        }
        if !operation.reads {
            return;
        }
        if order.acquires() || has_fences {
            let gainer = if order.acquires() {
                &mut views.now
            } else {
                &mut views.pending
            };
            if order == Order::SeqCst || model != Model::Covering {
                gainer.join(&store.view);
            } else {
                gainer.join_unsequenced(&store.view);
            }
        }
        let is_new_reader = !store
            .readers
            .iter()
            .any(|other| other.thread == stamp.thread);
        drop(store);
        if is_new_reader
            && operation.writes.is_none()
            && model != Model::Sequential
            && let Some(location) = self.location_mut(operation.at)
        {
            Rc::make_mut(&mut location.stores[operation.position]).add_reader(stamp);
        }
    }

    /// The second half: all that comes after its access.
    pub fn complete(&mut self, operation: &Operation) {
        let thread = operation.id.thread;
        let operation = &self.split_repeated(*operation);
        let sources = self.enter_total_order(operation);
        if let Some(value) = operation.writes {
            self.insert(operation, value);
        }
        self.order_before_later_stores(operation, &sources);
        let most = match self.model {
            Model::Sequential => 1,
            Model::Weak => MOST_STORES,
            Model::Covering => usize::MAX,
        };
        if (self.location(operation.at)).is_some_and(|location| location.stores.len() > most)
            && let Some(location) = self.location_mut(operation.at)
        {
            location.stores.remove(0);
        }
        self.tick(thread);
    }

    /// Drops the first store of a location if a read-modify-write has taken it, so that it is of use
    /// only to loads.
    pub fn forget_taken(&mut self, at: Pointer, by: Point) {
        if let Some(location) = self.location_mut(at).filter(|found| found.is_taken(0)) {
            location.stores.remove(0);
            location.forgotten_by = Some(by);
        }
    }

    /// Makes room for a store among those that a repeated one stands for. Some of them may follow
    /// it, and a read-modify-write takes one of its own, so that the place before that stays open.
    fn split_repeated(&mut self, mut operation: Operation) -> Operation {
        let is_repeated = |location: &Location| location.stores[operation.position].is_repeated;
        if operation.writes.is_some()
            && self.location(operation.at).is_some_and(is_repeated)
            && let Some(Location { stores, .. }) = self.location_mut(operation.at)
        {
            let copy = |is_repeated| {
                Rc::new(Store {
                    stamp: None,
                    readers: SmallVec::new(),
                    is_repeated,
                    ..Store::clone(&stores[operation.position])
                })
            };
            let (rest, read) = (copy(true), operation.reads.then(|| copy(false)));
            let next = operation.position + 1;
            operation.position += usize::from(operation.reads);
            stores.splice(next..next, read.into_iter().chain([rest]));
        }
        operation
    }

    fn insert(&mut self, operation: &Operation, value: (Scalar, Value)) {
        let (model, stamp) = (self.model, self.stamp(operation.id.thread));
        let order = model.reading_of(operation.order);
        let views = &self.threads[stamp.thread.index()];
        let own = if order.releases() {
            &views.now
        } else {
            &views.released
        };
        let mut view = own.clone();
        let Some(location) = self.location_mut(operation.at) else {
            return;
        };
        let head = (location.heads.iter()).position(|head| head.0 == stamp.thread);
        match head {
            _ if model == Model::Sequential => {}
            Some(head) if order.releases() => location.heads[head].1 = Rc::new(view.clone()),
            Some(head) => view.join(&location.heads[head].1),
            None if order.releases() => location.heads.push((stamp.thread, Rc::new(view.clone()))),
            None => {}
        }
        if model == Model::Covering && order != Order::SeqCst {
            view.sequenced = Default::default();
        }
        let before = &location.stores[operation.position];
        if operation.reads {
            view.join(&before.view);
        }
        let store = Store {
            id: operation.id,
            value,
            stamp: Some(stamp),
            readers: SmallVec::new(),
            view,
            is_update: operation.reads,
            is_repeated: false,
            is_seq_cst: order == Order::SeqCst,
            upto: before.through.clone(),
            through: before.through.clone(),
        };
        let position = operation.position + 1;
        location.stores.insert(position, Rc::new(store));
    }

    pub fn fence(&mut self, thread: ThreadId, order: Order) {
        let order = self.model.reading_of(order);
        let views = self.views_mut(thread);
        if order.acquires() {
            views.now.join(&views.pending);
        }
        if order == Order::SeqCst {
            self.enter_fence(thread);
        }
        let views = self.views_mut(thread);
        if order.releases() {
            views.released = views.now.clone();
        }
        self.tick(thread);
    }
}
