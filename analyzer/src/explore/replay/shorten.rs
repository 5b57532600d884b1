//! Making an execution easy to follow: only what the race depends on, with few switches.
//!
//! Every result is replayed, so a dependence that is missed here costs only the improvement.

use rustc_hash::FxHashMap;

use super::{Happening, Trace, blame, follow};
use crate::explore::machine::{Channel, Event, Machine, Pointer, ThreadId};
use crate::explore::script::Script;

/// The instructions that may be replayed to find out which threads can be left out.
const TRIAL_BUDGET: u64 = 100_000;
const MOST_STALE_TRIALS: usize = 8;

/// What orders the steps that use it, unless they all only read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Resource {
    Memory(Pointer),
    Thread(ThreadId),
    Channel(Channel),
    /// The numbering of the threads.
    Creation,
}

/// The instructions of a thread from one visible step up to the next.
struct Segment {
    thread: ThreadId,
    start: u64,
    end: u64,
    /// The segments that must come before it; first the thread's own, or its creation.
    after: Vec<usize>,
}

pub(super) fn shorten(machine: &Machine, script: Script, trace: Trace) -> (Script, Trace) {
    let mut best = (script, trace);
    let attempt = |best: &mut (Script, Trace), script: Script| {
        if script == best.0 {
            return;
        }
        let is_same = |trace: &Trace| {
            let points = |trace: &Trace| trace.race.accesses.map(|touch| touch.point);
            let [a, b] = points(&best.1);
            [[a, b], [b, a]].contains(&points(trace))
                && (script.earlier.is_none() || !blame::weak_links(trace).is_empty())
        };
        if let Some(trace) = follow(machine, &script).ok().filter(is_same) {
            *best = (script, trace);
        }
    };
    // A race that needs no older store is easier to believe.
    for operation in best.0.stale.clone().into_keys().take(MOST_STALE_TRIALS) {
        let mut fresher = best.0.clone();
        fresher.stale.remove(&operation);
        attempt(&mut best, fresher);
    }
    let reordered = reorder(&best.0, &best.1);
    attempt(&mut best, reordered);
    let threads = best.1.state.thread_ids().skip(1);
    for thread in threads.take((TRIAL_BUDGET / best.0.length().max(1)) as usize) {
        if !best.0.racers.contains(&thread.0) && best.0.turns.iter().any(|turn| turn.0 == thread) {
            let turns = best.0.turns.iter().copied().filter(|turn| turn.0 != thread);
            let without = best.0.with_turns(turns);
            attempt(&mut best, without);
        }
    }
    best
}

/// Runs each racing thread as far as it can, and another only when it needs one of its steps.
fn reorder(script: &Script, trace: &Trace) -> Script {
    let (segments, last) = segments(script, trace);
    let mut racers = script.racers.map(ThreadId);
    racers.sort_by_key(|&thread| (trace.state.thread(thread).in_section(), thread));
    // Each segment with the number of its dependences that have been looked at.
    let mut work: Vec<_> = racers
        .iter()
        .rev()
        .map(|thread| (last[thread.index()], 0))
        .collect();
    let mut done = vec![false; segments.len()];
    let mut order = Vec::new();
    while let Some((index, seen)) = work.pop() {
        match segments[index].after.get(seen) {
            _ if done[index] => {}
            Some(&before) => work.extend([(index, seen + 1), (before, 0)]),
            None => {
                done[index] = true;
                order.push(index);
            }
        }
    }
    script.with_turns(gather(&segments, &order))
}

/// Takes the segments in `order`, but stays with a thread for as long as its next one is free to
/// run. The last stays last, since it may end inside an atomic section.
fn gather(segments: &[Segment], order: &[usize]) -> Vec<(ThreadId, u64)> {
    let mut next = vec![None; segments.len()];
    for &index in &order[..order.len().saturating_sub(1)] {
        let own = segments[index].after.first();
        if let Some(&own) = own.filter(|&&own| segments[own].thread == segments[index].thread) {
            next[own] = Some(index);
        }
    }
    let mut done = vec![false; segments.len()];
    let mut turns = Vec::new();
    for &first in order {
        let mut current = Some(first);
        while let Some(index) = current
            && !done[index]
            && segments[index].after.iter().all(|&before| done[before])
        {
            let segment = &segments[index];
            turns.push((segment.thread, segment.end - segment.start));
            done[index] = true;
            current = next[index];
        }
    }
    turns
}

/// The segments with their dependences, and the last one of each thread.
fn segments(script: &Script, trace: &Trace) -> (Vec<Segment>, Vec<usize>) {
    let segment = |thread, start, after| Segment {
        thread,
        start,
        end: 0,
        after,
    };
    let mut segments = vec![segment(ThreadId(0), 0, Vec::new())];
    let mut last = vec![0];
    // For each resource, its last writer and the readers since.
    let mut users: FxHashMap<Resource, (Option<usize>, Vec<usize>)> = FxHashMap::default();
    for record in &trace.records {
        let (thread, Happening::Event(event)) = (record.site.thread, &record.what) else {
            continue;
        };
        let mut current = last[thread.index()];
        if !record.site.in_section && segments[current].start != record.site.executed {
            segments[current].end = record.site.executed;
            segments.push(segment(thread, record.site.executed, vec![current]));
            current = segments.len() - 1;
            last[thread.index()] = current;
        }
        if let Some((resource, writes)) = resource(thread, event) {
            let (writer, readers) = users.entry(resource).or_default();
            let after = &mut segments[current].after;
            after.extend(writer.filter(|&writer| writer != current));
            if writes {
                after.extend(readers.drain(..).filter(|&reader| reader != current));
                *writer = Some(current);
            } else {
                readers.push(current);
            }
        }
        if let Event::Create(child) = *event {
            last.push(segments.len());
            segments.push(segment(child, 0, vec![current]));
        }
    }
    for &(thread, instructions) in &script.turns {
        segments[last[thread.index()]].end += instructions;
    }
    (segments, last)
}

/// What an event uses, and whether it changes that.
fn resource(thread: ThreadId, event: &Event) -> Option<(Resource, bool)> {
    Some(match *event {
        Event::Access(touch) => (Resource::Memory(touch.at), touch.write),
        Event::Atomic(atomic) => (Resource::Memory(atomic.touch.at), atomic.touch.write),
        Event::Create(_) => (Resource::Creation, true),
        Event::Finish => (Resource::Thread(thread), true),
        Event::Join(other) => (Resource::Thread(other), true),
        Event::Initialize(place)
        | Event::Lock(place)
        | Event::Unlock(place)
        | Event::Sync(_, place) => (Resource::Memory(place.at), true),
        Event::Release(channel) | Event::Acquire(channel) => (Resource::Channel(channel), true),
        Event::Section | Event::Fence(_) | Event::Failure(_) => return None,
    })
}
