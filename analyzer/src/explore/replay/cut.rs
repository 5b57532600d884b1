//! Cutting a run down to what two racing accesses depend on.
//!
//! Vector clocks find a race long after its first access was made. But if the second does not depend
//! on the first, the run can be repeated with each thread stopped as soon as it has done what the two
//! need, and then both are next steps. A step needs the earlier steps of its thread, the write that
//! it reads, and the releases that it acquires. One pass backwards over the records collects these.
//!
//! The result is replayed, so a dependence that is missed here costs only the confirmation.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::record::{Happening, Record};
use crate::explore::machine::{AtomicId, Channel, Conflict, Event, Pointer, ThreadId, Touch};
use crate::explore::script::Script;

/// Something that a step which is kept has taken from an earlier one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Want {
    Channel(Channel),
    Store(AtomicId),
    /// The initialization of a lock or the like.
    Setup(Pointer),
    /// The last locking of a lock that a call has failed to take.
    Holder(Pointer),
}

#[derive(Default)]
struct Needs {
    /// For each thread that has to exist, how many of its instructions are kept.
    kept: BTreeMap<ThreadId, u64>,
    wants: FxHashSet<Want>,
    /// Where reads start whose write has not been met, with the most bytes that one takes.
    reads: BTreeMap<Pointer, u32>,
}

impl Needs {
    /// Whether a write gives bytes to a read that is kept. Those that it covers are then satisfied.
    fn is_read(&mut self, write: &Touch) -> bool {
        let end = write.at.plus(write.size as usize);
        let reaches = |(at, size): &(&Pointer, &u32)| {
            at.object == write.at.object && at.plus(**size as usize) > write.at
        };
        let readers = self.reads.range(..end).rev().take_while(reaches);
        let readers: Vec<_> = readers.map(|(&at, &size)| (at, size)).collect();
        for &(at, size) in &readers {
            if at >= write.at && at.plus(size as usize) <= end {
                self.reads.remove(&at);
            }
        }
        !readers.is_empty()
    }

    fn add_read(&mut self, read: &Touch) {
        let size = self.reads.entry(read.at).or_default();
        *size = read.size.max(*size);
    }

    /// Whether a step that is kept depends on the event.
    fn depends_on(&mut self, event: &Event) -> bool {
        match *event {
            Event::Access(touch) => touch.write && !touch.atomic && self.is_read(&touch),
            Event::Atomic(atomic) => {
                atomic.touch.write
                    && (self.wants.remove(&Want::Store(atomic.id))
                        | (!atomic.is_stale && self.is_read(&atomic.touch)))
            }
            Event::Release(channel) => self.wants.contains(&Want::Channel(channel)),
            Event::Create(child) => self.kept.contains_key(&child),
            Event::Initialize(place) => self.wants.remove(&Want::Setup(place.at)),
            Event::Lock(place) => self.wants.remove(&Want::Holder(place.at)),
            _ => false,
        }
    }

    /// Adds what the event of a step that is kept depends on.
    fn keep(&mut self, event: &Event) {
        match *event {
            Event::Access(touch) if !touch.write => self.add_read(&touch),
            Event::Atomic(atomic) if atomic.reads || atomic.is_stale => match atomic.source {
                Some(store) if store != AtomicId::INITIAL => {
                    self.wants.insert(Want::Store(store));
                }
                _ if atomic.is_stale => {}
                _ => self.add_read(&atomic.touch),
            },
            Event::Acquire(channel) => _ = self.wants.insert(Want::Channel(channel)),
            Event::Section => _ = self.wants.insert(Want::Channel(Channel::SECTIONS)),
            Event::Join(ended) => _ = self.kept.insert(ended, u64::MAX),
            Event::Lock(place) => _ = self.wants.insert(Want::Setup(place.at)),
            Event::Sync(_, place) => self
                .wants
                .extend([Want::Setup, Want::Holder].map(|want| want(place.at))),
            _ => {}
        }
    }

    /// Takes in the records of one instruction.
    fn visit(&mut self, step: &[Record]) {
        let site = step[0].site;
        let events = step.iter().filter_map(|record| match &record.what {
            // An atomic instruction has an event that tells more than its access does.
            Happening::Event(Event::Access(_)) if is_atomic_instruction(step) => None,
            Happening::Event(event) => Some(event),
            _ => None,
        });
        let needed = events
            .clone()
            .filter(|event| self.depends_on(event))
            .count();
        if needed > 0 {
            let kept = self.kept.entry(site.thread).or_default();
            *kept = (site.executed + 1).max(*kept);
        }
        if self
            .kept
            .get(&site.thread)
            .is_some_and(|&kept| site.executed < kept)
        {
            events.for_each(|event| self.keep(event));
        }
    }
}

fn is_atomic_instruction(step: &[Record]) -> bool {
    (step.iter()).any(|record| matches!(record.what, Happening::Event(Event::Atomic(_))))
}

/// The script that leads to the race with the fewest steps of the recorded run.
pub(super) fn cut(script: &Script, records: &[Record], conflict: &Conflict) -> Option<Script> {
    let Conflict { earlier, later, .. } = conflict;
    let mut needs = Needs::default();
    needs
        .kept
        .extend([earlier, later].map(|made| (made.thread, made.executed)));
    let same_step = |a: &Record, b: &Record| {
        (a.site.thread, a.site.executed) == (b.site.thread, b.site.executed)
    };
    records
        .chunk_by(same_step)
        .rev()
        .for_each(|step| needs.visit(step));

    // Threads are numbered as they are created, and some no longer are.
    let mut numbers = BTreeMap::from([(ThreadId(0), ThreadId(0))]);
    for Record { site, what } in records {
        if let Happening::Event(Event::Create(child)) = *what
            && needs
                .kept
                .get(&site.thread)
                .is_some_and(|&kept| site.executed < kept)
        {
            numbers.insert(child, ThreadId::new(numbers.len()));
        }
    }
    let is_adjacent = needs.kept.get(&earlier.thread) == Some(&earlier.executed);
    let mut cut = Script {
        racers: [
            numbers.get(&earlier.thread)?.0,
            numbers.get(&later.thread)?.0,
        ],
        earlier: (!is_adjacent).then_some(earlier.executed),
        values: vec![Vec::new(); numbers.len()],
        ..Script::default()
    };
    for &(thread, length) in &script.turns {
        if let (Some(left), Some(&number)) = (needs.kept.get_mut(&thread), numbers.get(&thread)) {
            cut.add_turn(number, length.min(*left));
            *left = left.saturating_sub(length);
        }
    }
    for (thread, number) in &numbers {
        cut.values[number.index()] = script
            .values
            .get(thread.index())
            .cloned()
            .unwrap_or_default();
    }
    let renumber = |id: &AtomicId| {
        let thread = *numbers.get(&id.thread)?;
        Some(AtomicId { thread, ..*id })
    };
    let stale = script.stale.iter();
    cut.stale = stale
        .filter_map(|(a, b)| Some((renumber(a)?, renumber(b)?)))
        .collect();
    if is_adjacent && earlier.touch.in_section {
        finish_with_section(&mut cut, records, conflict);
    }
    Some(cut)
}

/// Moves the start of the atomic section that has the earlier access to the end of the script, since
/// no other thread runs once it has begun.
fn finish_with_section(script: &mut Script, records: &[Record], conflict: &Conflict) {
    let (made, thread) = (conflict.earlier, ThreadId(script.racers[0]));
    let start = records.iter().rfind(|Record { site, what }| {
        site.thread == made.thread
            && site.executed <= made.executed
            && !site.in_section
            && matches!(what, Happening::Event(Event::Section))
    });
    let inside = start.map_or(0, |start| made.executed - start.site.executed);
    script.postpone(thread, inside);
}
