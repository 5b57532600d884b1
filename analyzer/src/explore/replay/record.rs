//! The world of a replay: it answers from a script, and keeps a record of what happens.

use rustc_hash::FxHashMap;

use crate::explore::machine::{
    AtomicId, Conflict, Event, Fault, Pointer, Site, ThreadId, Touch, Value, World,
};
use crate::explore::schedule::Anchor;
use crate::explore::script::{Script, pick_store};
use crate::explore::symbolic::{Term, Terms};
use crate::ir::Scalar;

/// So many accesses in a row are recorded as they come, and any more are thinned.
const SHORT_STRETCH: usize = 64;

pub(super) const NO_VALUE: Fault =
    Fault::Unmodelled("an input for which the schedule has no fitting value");

pub(super) struct Record {
    pub site: Site,
    pub what: Happening,
}

pub(super) enum Happening {
    Event(Event),
    Input(i128),
    /// An input that only picks something about the simulated world, and is not told.
    Setting(i128),
    /// The earlier access of a race whose two sides are not both next steps.
    Racing,
}

/// How far each thread has got, in the terms of a saved schedule.
#[derive(Default)]
pub(super) struct Odometer(Vec<Reading>);

#[derive(Clone, Copy, Default)]
struct Reading {
    anchor: Anchor,
    /// The calls since the last synchronisation event that could have failed.
    risks: u64,
}

impl Odometer {
    fn reading(&mut self, thread: ThreadId) -> &mut Reading {
        if self.0.len() <= thread.index() {
            self.0.resize(thread.index() + 1, Reading::default());
        }
        &mut self.0[thread.index()]
    }

    pub fn anchor(&self, thread: ThreadId) -> Anchor {
        let reading = self.0.get(thread.index());
        reading.map(|reading| reading.anchor).unwrap_or_default()
    }

    pub fn count_synchronisation(&mut self, thread: ThreadId) {
        let reading = self.reading(thread);
        (reading.anchor, reading.risks) = (Anchor(reading.anchor.0 + 1, 0), 0);
    }

    pub fn count(&mut self, thread: ThreadId, event: &Event) {
        match event {
            Event::Create(_)
            | Event::Join(_)
            | Event::Finish
            | Event::Section
            | Event::Atomic(_)
            | Event::Lock(_)
            | Event::Unlock(_)
            | Event::Sync(..) => self.count_synchronisation(thread),
            _ => self.reading(thread).anchor.1 += 1,
        }
    }

    /// Counts a call that may fail, and gives its anchor.
    pub fn count_risk(&mut self, thread: ThreadId) -> Anchor {
        let reading = self.reading(thread);
        reading.risks += 1;
        Anchor(reading.anchor.0, reading.risks)
    }
}

/// The records of a run.
///
/// A thread that computes on shared data makes millions of accesses with nothing else between them.
/// Of such a stretch only the first read and the last write of each address are kept, which are the
/// ones that other threads can depend on.
#[derive(Default)]
pub(super) struct Log {
    records: Vec<Record>,
    /// Where the current stretch starts.
    stretch: usize,
    /// The records of a long stretch, by address and whether they write.
    kept: FxHashMap<(Pointer, bool), usize>,
}

impl Log {
    pub fn len(&self) -> usize {
        self.records.len()
    }

    fn add(&mut self, site: Site, what: Happening) {
        let Happening::Event(Event::Access(touch)) = what else {
            self.end_stretch();
            self.stretch += 1;
            return self.records.push(Record { site, what });
        };
        let next = self.records.len();
        let index = match next - self.stretch {
            ..SHORT_STRETCH => next,
            _ => *self.kept.entry((touch.at, touch.write)).or_insert(next),
        };
        match self.records.get_mut(index) {
            Some(record) if touch.write => *record = Record { site, what },
            Some(_) => {}
            None => self.records.push(Record { site, what }),
        }
    }

    pub fn end_stretch(&mut self) {
        if !self.kept.is_empty() {
            self.kept = FxHashMap::default();
            self.records[self.stretch..].sort_by_key(|record| record.site.executed);
        }
        self.stretch = self.records.len();
    }

    pub fn take(&mut self) -> Vec<Record> {
        self.end_stretch();
        std::mem::take(self).records
    }
}

pub(super) struct Follower<'a> {
    script: &'a Script,
    terms: Terms,
    /// For each thread, how many of its values are used.
    used: Vec<usize>,
    pub log: Log,
    pub odometer: Odometer,
    pub failures: Vec<(u32, Anchor)>,
    /// Whether the script has been followed to its end, where the race is expected.
    pub is_at_end: bool,
    /// The races that the history has found since then.
    pub conflicts: Vec<Conflict>,
}

impl<'a> Follower<'a> {
    pub fn new(script: &'a Script) -> Self {
        Self {
            script,
            terms: Terms::default(),
            used: vec![0; script.values.len()],
            log: Log::default(),
            odometer: Odometer::default(),
            failures: Vec::new(),
            is_at_end: false,
            conflicts: Vec::new(),
        }
    }

    fn next_value(&mut self, site: Site, low: i128, high: i128) -> Result<i128, Fault> {
        let thread = site.thread.index();
        let values = self.script.values.get(thread);
        match values.and_then(|values| values.get(self.used[thread])) {
            Some(&value) if (low..=high).contains(&value) => {
                self.used[thread] += 1;
                Ok(value)
            }
            _ => Err(NO_VALUE),
        }
    }
}

impl World for Follower<'_> {
    fn terms(&mut self) -> &mut Terms {
        &mut self.terms
    }

    fn input(&mut self, site: Site, _: Scalar, low: i128, high: i128) -> Result<Value, Fault> {
        let value = self.next_value(site, low, high)?;
        self.odometer.count_synchronisation(site.thread);
        self.log.add(site, Happening::Input(value));
        Ok(Value::Int(value))
    }

    fn setting(&mut self, site: Site, _: Scalar, low: i128, high: i128) -> Result<Value, Fault> {
        let value = self.next_value(site, low, high)?;
        self.odometer.count_synchronisation(site.thread);
        self.log.add(site, Happening::Setting(value));
        Ok(Value::Int(value))
    }

    fn fails(&mut self, site: Site) -> Result<bool, Fault> {
        let fails = self.next_value(site, 0, 1)? == 1;
        let anchor = self.odometer.count_risk(site.thread);
        self.failures
            .extend(fails.then_some((site.thread.0, anchor)));
        Ok(fails)
    }

    fn pick_store(&mut self, operation: AtomicId, stores: &[(AtomicId, bool)]) -> usize {
        pick_store(&self.script.stale, operation, stores)
    }

    // With no inputs left open, every term is a constant.
    fn decide(&mut self, _: Site, term: Term, _: Option<bool>) -> bool {
        self.terms.value(term, &|_| 0) != 0
    }

    fn pin(&mut self, term: Term, _: Option<i128>) -> Result<i128, Fault> {
        Ok(self.terms.value(term, &|_| 0))
    }

    fn presumes_edges(&self) -> bool {
        true
    }

    fn stops_at(&mut self, _: [Touch; 2]) -> bool {
        self.is_at_end && self.script.earlier.is_none()
    }

    fn notice(&mut self, conflict: Conflict) {
        self.conflicts.extend(self.is_at_end.then_some(conflict));
    }

    fn observe(&mut self, site: Site, event: Event) {
        self.odometer.count(site.thread, &event);
        self.log.add(site, Happening::Event(event));
    }
}
