//! The rule that all `seq_cst` operations fit into one total order.
//!
//! RC11 gives a relation that this order must extend, and asks that it have no cycle. It puts a
//! `seq_cst` operation A before another one, B, if
//!
//! 1. A comes before B in one thread, or (with the provisos below) A happens before B;
//! 2. A is, or is a fence that happens before, an access that is ahead of a store in its location's
//!    order, and B is that store or a fence that the store happens before;
//! 3. both are fences, A happens before an access that is ahead of a load in its location's order,
//!    and that load happens before B.
//!
//! The order in which the interpreter runs the operations says nothing of this order: with relaxed
//! atomics between them, an operation that runs later may have to come earlier. So the relation is
//! kept itself. Each view and each store has a [`Past`]: all that precedes the operations that it
//! stands for. Only an operation that takes a position ahead of existing stores gets edges *into*
//! older operations, by 2 and 3. That closes a cycle if those stores are in its own past already,
//! so such positions are not open to it. Otherwise its past is added to each one that has them.
//!
//! The provisos of 1 are about accesses at the two ends that are to one location. The two uses of
//! the history err to opposite sides. A proof must allow every execution, so it leaves edges out: 1
//! passes from thread to thread only through fences, through library calls, and from a `seq_cst`
//! store to a `seq_cst` load that synchronises with it. A real run must be allowed, so it adds some:
//! 1 is all of happens-before, and 3 holds for any A.

use std::rc::Rc;

use super::clock::{Clock, View};
use super::stores::{Operation, Store};
use super::{History, Model};
use crate::explore::machine::ThreadId;
use crate::ir::Order;

/// Some `seq_cst` operations, with all that precede them in the total order.
#[derive(Clone, Debug, Default)]
pub struct Past(pub(super) Option<Rc<Operations>>);

#[derive(Clone, Debug, Default)]
pub struct Operations {
    /// The loads and stores.
    pub accesses: Clock,
    /// All that happens before the fences.
    pub fences: Clock,
}

impl Past {
    pub fn join(&mut self, other: &Self) {
        let includes = |own: &Operations, other: &Operations| {
            own.accesses.includes(&other.accesses) && own.fences.includes(&other.fences)
        };
        match (&mut self.0, &other.0) {
            (_, None) => {}
            (Some(own), Some(other)) if Rc::ptr_eq(own, other) || includes(own, other) => {}
            (Some(own), Some(other)) if !includes(other, own) => {
                let own = Rc::make_mut(own);
                own.accesses.join(&other.accesses);
                own.fences.join(&other.fences);
            }
            (own, other) => own.clone_from(other),
        }
    }

    fn operations_mut(&mut self) -> &mut Operations {
        Rc::make_mut(self.0.get_or_insert_default())
    }

    /// Whether it has an operation that rule 2 puts after whatever is ahead of the store.
    pub(super) fn binds(&self, store: &Store) -> bool {
        self.0.as_ref().is_some_and(|past| {
            store.is_written_in(&past.fences)
                || (store.is_seq_cst && store.is_written_in(&past.accesses))
        })
    }

    /// The same for rules 2 and 3, which both hold of an access after a fence.
    pub(super) fn binds_after_fence(&self, store: &Store) -> bool {
        let is_seen = |past: &Rc<Operations>| store.is_seen_in(&past.fences);
        self.0.as_ref().is_some_and(is_seen) || self.binds(store)
    }
}

/// The operations at which the edges of some accesses start.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    /// For rule 2.
    pub all: Past,
    /// For rule 3.
    pub fences: Past,
}

impl Sources {
    fn join(&mut self, other: &Self) {
        self.all.join(&other.all);
        self.fences.join(&other.fences);
    }
}

impl History {
    /// Adds the edges into an access, and returns the sources of those out of it.
    pub(super) fn enter_total_order(&mut self, operation: &Operation) -> Sources {
        let stamp = self.stamp(operation.id.thread);
        let mut all = self.threads[stamp.thread.index()].now.fenced.clone();
        let fences = all.clone();
        if self.model.reading_of(operation.order) == Order::SeqCst {
            let location = self.location(operation.at);
            let ahead = (location.filter(|_| operation.writes.is_some()))
                .map(|location| location.stores[operation.position].through.all.clone());
            let own = &mut self.views_mut(stamp.thread).now.sequenced;
            own.join(&ahead.unwrap_or_default());
            own.operations_mut().accesses.add(stamp);
            all.join(own);
        }
        Sources { all, fences }
    }

    /// Adds the edges out of an access, to the stores after it and to those that are yet to come.
    pub(super) fn order_before_later_stores(&mut self, operation: &Operation, sources: &Sources) {
        if sources.all.0.is_none() {
            return;
        }
        let locations = &mut self.shadow_mut(operation.at.object).locations;
        let Some(location) = locations.get_mut(&operation.at.offset) else {
            return;
        };
        let writes = operation.writes.is_some();
        let stores = &mut Rc::make_mut(location).stores[operation.position + usize::from(writes)..];
        for (rank, store) in stores.iter_mut().enumerate() {
            let store = Rc::make_mut(store);
            store.through.join(sources);
            if writes || rank > 0 {
                store.upto.join(sources);
            }
        }
        let later = stores[1..].to_vec();
        if later.is_empty() {
            return;
        }
        self.for_each_past(&mut |past| {
            if later.iter().any(|store| past.binds(store)) {
                past.join(&sources.all);
            } else if later.iter().any(|store| past.binds_after_fence(store)) {
                past.join(&sources.fences);
            }
        });
    }

    /// Adds the edges into a fence.
    pub(super) fn enter_fence(&mut self, thread: ThreadId) {
        let now = &self.threads[thread.index()].now;
        let mut past = now.sequenced.clone();
        past.join(&now.fenced);
        let mut work = 0;
        for location in self
            .shadows
            .values()
            .flat_map(|shadow| shadow.locations.values())
        {
            work += 2;
            let seen = location.last(|store| store.is_seen_in(&now.clock));
            if self.model != Model::Covering {
                // The first store stands for those that are forgotten, which may have been seen.
                past.join(&location.stores[seen.unwrap_or(0)].upto.all);
                continue;
            }
            if let Some(seen) = seen {
                past.join(&location.stores[seen].upto.fences);
            }
            if let Some(written) = location.last(|store| store.is_written_in(&now.clock)) {
                past.join(&location.stores[written].upto.all);
            }
        }
        past.operations_mut().fences.join(&now.clock);
        self.work += work;
        let now = &mut self.views_mut(thread).now;
        (now.fenced, now.sequenced) = (past.clone(), past);
    }

    fn for_each_past(&mut self, visit: &mut dyn FnMut(&mut Past)) {
        let mut work = 0;
        let mut visit = |past: &mut Past| {
            work += 1;
            visit(past);
        };
        let in_view = |view: &mut View, visit: &mut dyn FnMut(&mut Past)| {
            visit(&mut view.fenced);
            visit(&mut view.sequenced);
        };
        for views in self.threads.iter_mut().map(Rc::make_mut) {
            let (now, released) = (&mut views.now, &mut views.released);
            for view in [now, released, &mut views.pending, &mut views.inbox] {
                in_view(view, &mut visit);
            }
        }
        for view in self.outside.values_mut() {
            in_view(view, &mut visit);
        }
        let holds_views = |shadow: &&mut Rc<super::Shadow>| {
            !shadow.channels.is_empty() || !shadow.locations.is_empty()
        };
        for shadow in self
            .shadows
            .values_mut()
            .filter(holds_views)
            .map(Rc::make_mut)
        {
            for view in shadow.channels.values_mut() {
                in_view(view, &mut visit);
            }
            for location in shadow.locations.values_mut().map(Rc::make_mut) {
                for (_, view) in &mut location.heads {
                    in_view(Rc::make_mut(view), &mut visit);
                }
                for store in location.stores.iter_mut().map(Rc::make_mut) {
                    in_view(&mut store.view, &mut visit);
                    for sources in [&mut store.upto, &mut store.through] {
                        visit(&mut sources.all);
                        visit(&mut sources.fences);
                    }
                }
            }
        }
        self.work += work + self.shadows.len() as u64 / 4;
    }
}
