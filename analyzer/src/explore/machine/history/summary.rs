//! Making histories finite and comparable, so that a proof can tell a state that it has seen.
//!
//! Clocks grow for ever, but their numbers do not matter. All that later steps can find out is which
//! of the remaining accesses and stores each view has, and that table is what is hashed. Before
//! that, [`History::tidy`] drops what no later step can ask about.

use std::rc::Rc;

use smallvec::SmallVec;

use super::clock::{Clock, Stamp, View};
use super::seq_cst::Past;
use super::stores::{Location, Store};
use super::{History, Shadow};
use crate::explore::machine::{Digest, Memory, ObjectId, Status, Thread, ThreadId, Value, Wait};

impl History {
    /// Drops the accesses that happen before all that is yet to run, and the stores that nothing
    /// can read any more. If `joins_return`, nothing interrupts a thread that waits in a join.
    pub fn tidy(&mut self, threads: &[Thread], memory: &Memory, joins_return: bool) {
        let observers = self.observers(threads, joins_return);
        let is_settled = |stamp: Stamp| observers.iter().all(|views| views.now.clock.has(stamp));
        let first_open = |location: &Location| {
            let floors = observers
                .iter()
                .map(|views| location.floor(&views.now, false));
            floors.min().unwrap_or(location.stores.len() - 1)
        };
        let is_over = |thread: ThreadId| !is_running(threads[thread.index()].status);
        self.shadows.retain(|&index, shadow| {
            let generation = shadow.generation;
            if memory.get(ObjectId { index, generation }).is_none() {
                return false;
            }
            if shadow
                .accesses
                .records()
                .any(|record| is_settled(record.stamp))
            {
                Rc::make_mut(shadow).accesses.forget(is_settled);
            }
            let is_stale = |location: &Rc<Location>| {
                (location.stores.len() > 1 && first_open(location) > 0)
                    || location.heads.iter().any(|head| is_over(head.0))
            };
            if shadow.locations.values().any(is_stale) {
                let locations = Rc::make_mut(shadow).locations.values_mut();
                for location in locations.filter(|location| is_stale(location)) {
                    let location = Rc::make_mut(location);
                    location.stores.drain(..first_open(location));
                    location.heads.retain(|head| !is_over(head.0));
                }
            }
            !(shadow.accesses.0.is_empty()
                && shadow.locations.is_empty()
                && shadow.channels.is_empty())
        });
        self.work += (self.shadows.len() * observers.len()) as u64 / 2;
        while self.drop_idle_store() {}
    }

    /// The views that every later step includes one of. A thread that waits to join another will
    /// know all that the other knows now, so it learns that at once and need not be among them.
    fn observers(
        &mut self,
        threads: &[Thread],
        joins_return: bool,
    ) -> SmallVec<[Rc<super::Views>; 8]> {
        let mut observers = SmallVec::new();
        for (index, thread) in threads.iter().enumerate() {
            match thread.status {
                Status::Parked(Wait::Join(other))
                    if joins_return && is_running(threads[other.index()].status) =>
                {
                    self.join(ThreadId::new(index), other);
                }
                status if is_running(status) => observers.push(Rc::clone(&self.threads[index])),
                _ => {}
            }
        }
        observers
    }

    /// A thread that spins may store the same value over and over, and others may read any of these
    /// stores much later. One is dropped if the store before it gives a reader all that it does, and
    /// it is either an update of that store or in the middle of a row of plain ones.
    ///
    /// This only adds executions. A load that could read the dropped store can read the one before,
    /// and learns no more from it. Nothing could go in front of an update. A store that could go in
    /// the middle of the row still can, since the first is marked as repeated.
    ///
    /// Returns whether there was such a store.
    fn drop_idle_store(&mut self) -> bool {
        let mut places = self.shadows.iter().flat_map(|(&index, shadow)| {
            (shadow.locations.iter()).map(move |(&offset, location)| (index, offset, location))
        });
        let found = places.find_map(|(index, offset, location)| {
            let is_idle = |&position: &usize| self.is_idle(location, position);
            Some((index, offset, (1..location.stores.len()).find(is_idle)?))
        });
        let Some((index, offset, position)) = found else {
            return false;
        };
        let shadow = self.shadows.get_mut(&index).map(Rc::make_mut);
        if let Some(location) = shadow.and_then(|shadow| shadow.locations.get_mut(&offset)) {
            let stores = &mut Rc::make_mut(location).stores;
            let idle = stores.remove(position);
            let kept = Rc::make_mut(&mut stores[position - 1]);
            let update = idle.stamp.filter(|_| idle.is_update);
            for &reader in update.iter().chain(&idle.readers) {
                kept.add_reader(reader);
            }
            if idle.is_update {
                kept.through.clone_from(&idle.through);
            } else {
                kept.is_repeated = true;
            }
        }
        self.work += 4 * self.shadows.len() as u64;
        true
    }

    fn is_idle(&self, location: &Rc<Location>, position: usize) -> bool {
        let (before, store) = (&location.stores[position - 1], &location.stores[position]);
        let is_in_row = |other: &Rc<Store>| {
            other.has_value_of(store)
                && other.id.thread == store.id.thread
                && !(other.is_update || other.is_seq_cst)
        };
        let row = location.stores.get(position - 1..position + 2);
        store.has_value_of(before)
            && (store.is_update || row.is_some_and(|row| row.iter().all(is_in_row)))
            && store.view.clock.includes(&before.view.clock)
            && !self.tells_more(&store.view.clock, &before.view.clock, location)
    }

    /// Whether the first clock has an access, or a store of another location, that the second lacks.
    fn tells_more(&self, clock: &Clock, other: &Clock, own: &Rc<Location>) -> bool {
        let seen = |location: &Location, clock| {
            location.last(|store| store.is_seen_in(clock)).unwrap_or(0)
        };
        self.shadows.values().any(|shadow| {
            let mut others = shadow
                .locations
                .values()
                .filter(|each| !Rc::ptr_eq(each, own));
            (shadow.accesses.records()).any(|old| clock.has(old.stamp) && !other.has(old.stamp))
                || others.any(|location| seen(location, clock) > seen(location, other))
        })
    }

    /// The static objects that it has something on, in order.
    pub fn statics(&self, memory: &Memory) -> SmallVec<[ObjectId; 16]> {
        let objects = (self.shadows.keys()).map(|&index| Memory::static_object(index as usize));
        let mut statics: SmallVec<_> = objects.filter(|&id| memory.is_static(id)).collect();
        statics.sort_unstable();
        statics
    }

    /// The values that loads from the object may see, apart from what it holds.
    pub fn older_values(&self, object: ObjectId) -> impl Iterator<Item = Value> {
        let locations = self
            .shadow(object)
            .into_iter()
            .flat_map(|shadow| shadow.locations.values());
        let older = locations.flat_map(|location| location.stores.iter().rev().skip(1));
        older.map(|store| store.value.1)
    }

    /// Describes all but the older values, for these threads and objects in this order. Returns
    /// the work done.
    pub fn describe(
        &self,
        threads: &[(ThreadId, Status)],
        objects: &[ObjectId],
        digest: &mut dyn Digest,
    ) -> u64 {
        let shadows = (objects.iter().enumerate())
            .filter_map(|(rank, &object)| Some((rank, self.shadow(object)?)));
        let shadows: SmallVec<[(usize, &Shadow); 16]> = shadows.collect();
        let mut table = Table::default();
        for &(thread, status) in threads {
            let views = &self.threads[thread.index()];
            if is_running(status) || matches!(status, Status::Finished(_)) {
                table.add(&views.now);
            }
            if status == Status::Parked(Wait::Barrier) || status == Status::Running {
                table.add(&views.inbox);
            }
            if is_running(status) && self.has_fences {
                table.add(&views.released);
                table.add(&views.pending);
            }
            digest.word(table.clocks.len() as u64);
        }
        for (&(kind, number), view) in &self.outside {
            digest.bytes(kind.as_bytes());
            digest.word(number);
            table.add(view);
        }
        for &(rank, shadow) in &shadows {
            table.add_shadow(rank, shadow, threads, digest);
        }
        let columns = shadows.iter().map(|&(rank, shadow)| {
            digest.word(!(rank as u64));
            table.describe(shadow, self.has_fences, digest)
        });
        columns.sum::<u64>() / 3 + 2 * table.clocks.len() as u64
    }
}

fn is_running(status: Status) -> bool {
    matches!(status, Status::Running | Status::Parked(_))
}

/// All views of a history, in an order that does not depend on how threads and objects are numbered.
#[derive(Default)]
struct Table<'a> {
    clocks: SmallVec<[&'a Clock; 32]>,
    pasts: SmallVec<[&'a Past; 128]>,
}

impl<'a> Table<'a> {
    fn add(&mut self, view: &'a View) {
        self.clocks.push(&view.clock);
        self.pasts.extend([&view.fenced, &view.sequenced]);
    }

    /// Adds the views in a shadow, and describes which these are.
    fn add_shadow(
        &mut self,
        rank: usize,
        shadow: &'a Shadow,
        threads: &[(ThreadId, Status)],
        digest: &mut dyn Digest,
    ) {
        for (&offset, view) in &shadow.channels {
            digest.word((rank as u64) << 33 | u64::from(offset as u32));
            self.add(view);
        }
        for (&offset, location) in &shadow.locations {
            digest.word((rank as u64) << 33 | 1 << 32 | u64::from(offset as u32));
            digest.word(u64::from(location.size) << 32 | location.stores.len() as u64);
            digest.word(location.forgotten_by.is_some().into());
            for (position, store) in location.stores.iter().enumerate() {
                let flags = u64::from(store.is_update) << 1 | u64::from(store.is_seq_cst);
                let flags = if position > 0 { flags } else { 0 };
                digest.word(flags << 1 | u64::from(store.is_repeated));
                self.add(&store.view);
                for sources in [&store.upto, &store.through] {
                    self.pasts.extend([&sources.all, &sources.fences]);
                }
            }
            for (rank, (thread, _)) in threads.iter().enumerate() {
                if let Some((_, view)) = location.heads.iter().find(|head| head.0 == *thread) {
                    digest.word(8 + rank as u64);
                    self.add(view);
                }
            }
        }
    }

    /// Describes which views have each access and store of the shadow. Returns how many times it asked.
    fn describe(&self, shadow: &Shadow, has_fences: bool, digest: &mut dyn Digest) -> u64 {
        let mut columns = 0;
        for (&start, stretch) in &shadow.accesses.0 {
            let records = stretch.records.iter().map(|record| {
                let touch = record.made.touch;
                let kind = [touch.write, touch.atomic, touch.in_section];
                bits(
                    kind.into_iter()
                        .chain(self.clocks.iter().map(|clock| clock.has(record.stamp))),
                )
            });
            let mut records: SmallVec<[_; 4]> = records.collect();
            records.sort_unstable();
            records.dedup();
            digest.word((start as u64) << 32 | stretch.end as u64);
            digest.word(records.len() as u64);
            records.iter().flatten().for_each(|&word| digest.word(word));
            columns += stretch.records.len() * self.clocks.len() / 2;
        }
        let mut row = Vec::with_capacity(2 * (self.clocks.len() + self.pasts.len()));
        for location in shadow.locations.values() {
            if location.stores.len() == 1 && !has_fences {
                continue;
            }
            // Only a fence can tell having seen the first store from having seen none.
            let last = |test: &dyn Fn(&Store) -> bool| match location.last(test) {
                Some(position) => position as u8 + u8::from(has_fences),
                None => 0,
            };
            row.clear();
            for clock in &self.clocks {
                row.push(last(&|store| store.is_seen_in(clock)));
                if has_fences {
                    row.push(last(&|store| store.is_written_in(clock)));
                }
            }
            let mut asked = self.clocks.len();
            let mut previous = (None, [0, 0]);
            for past in &self.pasts {
                // Neighbours often share theirs.
                let identity = past.0.as_ref().map(Rc::as_ptr);
                if identity.is_some() && identity != previous.0 {
                    let plain = last(&|store| past.binds(store));
                    let after_fence = match has_fences {
                        true => last(&|store| past.binds_after_fence(store)),
                        false => plain,
                    };
                    previous = (identity, [plain, after_fence]);
                    asked += 1;
                }
                row.extend_from_slice(&if identity.is_some() {
                    previous.1
                } else {
                    [0, 0]
                });
            }
            digest.bytes(&row);
            columns += asked * location.stores.len();
        }
        columns as u64
    }
}

fn bits(bits: impl Iterator<Item = bool>) -> SmallVec<[u64; 2]> {
    let mut words = SmallVec::new();
    for (index, bit) in bits.enumerate() {
        if index % 64 == 0 {
            words.push(0);
        }
        words[index / 64] |= u64::from(bit) << (index % 64);
    }
    words
}
