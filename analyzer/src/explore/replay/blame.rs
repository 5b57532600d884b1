//! Naming the memory orders that a race is due to.
//!
//! There are two ways in which weak atomics let a race happen that `seq_cst` ones would not.
//!
//! - The later access depends on the earlier, through a chain of stores and of loads that read them,
//!   but some store does not release or some load does not acquire. We follow all chains forwards from
//!   the earlier access, and name the weak links of the one that has the fewest.
//! - A load sees an older store, and so lets its thread go where another one is. The usual cause is
//!   that two threads each store and then load, which takes `seq_cst` on all four.

use rustc_hash::FxHashMap;

use super::Trace;
use super::record::Happening;
use crate::explore::machine::{Atomic, AtomicId, Channel, Event, Pointer, ThreadId};
use crate::ir::Order;

/// An operation, and what it would have to be at least: `Release`, `Acquire` or `SeqCst`.
pub(super) type Link = (Atomic, Order);
type Chain = Vec<Link>;

/// Something that may depend on the earlier access.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Carrier {
    Thread(ThreadId),
    /// What the thread had at its last release fence.
    Fence(ThreadId),
    /// What it had at its last releasing store to this address.
    Head(ThreadId, Pointer),
    Store(AtomicId),
    Channel(Channel),
    /// A plain write. A read of it is a race of its own, which no order would mend.
    Memory(Pointer),
}

/// For each carrier that depends on the earlier access, the best chain that leads to it.
#[derive(Default)]
struct Chains(FxHashMap<Carrier, Chain>);

impl Chains {
    fn pass(&mut self, from: Carrier, to: Carrier, link: Option<Link>) {
        let Some(mut chain) = self.0.get(&from).cloned() else {
            return;
        };
        chain.extend(link);
        if self
            .0
            .get(&to)
            .is_none_or(|known| chain.len() < known.len())
        {
            self.0.insert(to, chain);
        }
    }

    fn follow(&mut self, id: ThreadId, event: Event) {
        let thread = Carrier::Thread(id);
        match event {
            Event::Access(touch) if touch.atomic => {}
            Event::Access(touch) if touch.write => {
                self.0.remove(&Carrier::Memory(touch.at));
                self.pass(thread, Carrier::Memory(touch.at), None);
            }
            Event::Access(touch) => self.pass(Carrier::Memory(touch.at), thread, None),
            Event::Atomic(atomic) => self.follow_atomic(id, atomic),
            Event::Fence(order) => {
                let order = compiled(order);
                if let Some(chain) = self.0.get_mut(&thread).filter(|_| order.acquires()) {
                    chain.retain(|link| link.0.id.thread != id || link.1 != Order::Acquire);
                }
                if order.releases() {
                    self.pass(thread, Carrier::Fence(id), None);
                }
            }
            Event::Create(child) => self.pass(thread, Carrier::Thread(child), None),
            Event::Join(ended) => self.pass(Carrier::Thread(ended), thread, None),
            Event::Release(channel) => self.pass(thread, Carrier::Channel(channel), None),
            Event::Acquire(channel) => self.pass(Carrier::Channel(channel), thread, None),
            Event::Section => self.pass(Carrier::Channel(Channel::SECTIONS), thread, None),
            _ => {}
        }
    }

    fn follow_atomic(&mut self, id: ThreadId, atomic: Atomic) {
        let (thread, store) = (Carrier::Thread(id), Carrier::Store(atomic.id));
        let (order, head) = (compiled(atomic.order), Carrier::Head(id, atomic.touch.at));
        let source = atomic.source.filter(|_| atomic.reads).map(Carrier::Store);
        if let Some(source) = source {
            self.pass(
                source,
                thread,
                (!order.acquires()).then_some((atomic, Order::Acquire)),
            );
        }
        if !atomic.touch.write {
            return;
        }
        if order.releases() {
            self.pass(thread, head, None);
        }
        for carrier in source.into_iter().chain([head, Carrier::Fence(id)]) {
            self.pass(carrier, store, None);
        }
        self.pass(thread, store, Some((atomic, Order::Release)));
    }
}

/// The order that compilers make of it.
fn compiled(order: Order) -> Order {
    match order {
        Order::Unclear => Order::SeqCst,
        order => order,
    }
}

/// The weak links between the two accesses of a race whose first has been made. There are none if
/// something else than a weak order stands between them.
pub(super) fn weak_links(trace: &Trace) -> Chain {
    let mut chains = Chains::default();
    for record in &trace.records {
        let thread = record.site.thread;
        match record.what {
            Happening::Racing => _ = chains.0.insert(Carrier::Thread(thread), Chain::new()),
            Happening::Event(event) if !chains.0.is_empty() => chains.follow(thread, event),
            _ => {}
        }
    }
    let later = Carrier::Thread(trace.race.threads[1]);
    chains.0.remove(&later).unwrap_or_default()
}

/// For each operation that has taken an older store: itself, its thread's store before it, the
/// store that it has missed, and the load after that. Those that are `seq_cst` are left out.
pub(super) fn missed_stores(trace: &Trace) -> Chain {
    let atomics = trace.records.iter().filter_map(|record| match record.what {
        Happening::Event(Event::Atomic(atomic)) => Some(atomic),
        _ => None,
    });
    let atomics: Vec<Atomic> = atomics.collect();
    let mut links = Chain::new();
    let stale = atomics
        .iter()
        .enumerate()
        .rev()
        .filter(|(_, atomic)| atomic.is_stale);
    for (index, stale) in stale.take(2) {
        let last_store = |test: &dyn Fn(&Atomic) -> bool| {
            (atomics[..index].iter()).rposition(|other| other.touch.write && test(other))
        };
        let own = last_store(&|other| other.id.thread == stale.id.thread);
        let missed = last_store(&|other| other.touch.at == stale.touch.at);
        let load_after = missed.and_then(|missed| {
            let is_load =
                |other: &Atomic| other.reads && other.id.thread == atomics[missed].id.thread;
            (missed + 1..atomics.len()).find(|&next| is_load(&atomics[next]))
        });
        let suspects = [Some(index), own, missed, load_after].into_iter().flatten();
        let weak = suspects.filter(|&index| compiled(atomics[index].order) != Order::SeqCst);
        links.extend(weak.map(|index| (atomics[index], Order::SeqCst)));
    }
    links
}
