//! The earlier accesses to one object that a later one may still race with.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::clock::{Clock, Stamp};
use crate::explore::machine::{ThreadId, Touch};

/// An access that has been made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Made {
    pub thread: ThreadId,
    /// How many instructions the thread had executed before.
    pub executed: u64,
    pub touch: Touch,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Record {
    pub stamp: Stamp,
    pub made: Made,
}

/// Bytes that all have the same records.
#[derive(Clone, Debug)]
pub(super) struct Stretch {
    pub end: i64,
    pub records: SmallVec<[Record; 2]>,
}

/// Stretches that do not overlap, by their first byte. A `memset` or a `free` takes one, however
/// large it is.
#[derive(Clone, Debug, Default)]
pub(super) struct Accesses(pub BTreeMap<i64, Stretch>);

/// Whether all that conflicts with `old` also conflicts with `new`.
fn covers(new: &Touch, old: &Touch) -> bool {
    (new.write || !old.write) && (!new.atomic || old.atomic) && (!new.in_section || old.in_section)
}

impl Stretch {
    /// An old record goes when the new one covers it and comes after it: what is unordered with the
    /// old one is then unordered with the new one too. It also goes if the two have raced.
    fn meet(&mut self, new: &Record, clock: &Clock, keeps: bool, raced: &mut Vec<Made>) {
        self.records.retain(|old| {
            let is_ordered = clock.has(old.stamp);
            let races = !is_ordered && old.made.touch.conflicts(&new.made.touch);
            if races && !raced.contains(&old.made) {
                raced.push(old.made);
            }
            !(keeps && (is_ordered || races) && covers(&new.made.touch, &old.made.touch))
        });
        if keeps {
            self.records.push(*new);
        }
    }
}

impl Accesses {
    /// Adds to `raced` the conflicting accesses that `clock` does not have, and remembers the new
    /// one if it `keeps` it. Returns the work done.
    pub fn add(&mut self, new: &Record, clock: &Clock, keeps: bool, raced: &mut Vec<Made>) -> u64 {
        let (start, end) = (i64::from(new.made.touch.at.offset), new.made.touch.end());
        if let Some(stretch) = self.0.get_mut(&start).filter(|found| found.end == end) {
            stretch.meet(new, clock, keeps, raced);
            return 1 + stretch.records.len() as u64 / 4;
        }
        self.split(start);
        self.split(end);
        let (mut gaps, mut next, mut work) = (SmallVec::<[_; 2]>::new(), start, 6);
        for (&first, stretch) in self.0.range_mut(start..end) {
            gaps.extend((next < first).then_some((next, first)));
            stretch.meet(new, clock, keeps, raced);
            next = stretch.end;
            work += 1;
        }
        gaps.extend((next < end).then_some((next, end)));
        for (first, end) in gaps.into_iter().filter(|_| keeps) {
            let records = SmallVec::from_slice(&[*new]);
            self.0.insert(first, Stretch { end, records });
        }
        work
    }

    /// Lets no stretch run across `at`.
    fn split(&mut self, at: i64) {
        let before = self.0.range_mut(..at).next_back();
        if let Some((_, stretch)) = before.filter(|(_, stretch)| stretch.end > at) {
            let rest = stretch.clone();
            stretch.end = at;
            self.0.insert(at, rest);
        }
    }

    pub fn records(&self) -> impl Iterator<Item = &Record> {
        self.0.values().flat_map(|stretch| &stretch.records)
    }

    pub fn forget(&mut self, is_settled: impl Fn(Stamp) -> bool) {
        self.0.retain(|_, stretch| {
            stretch.records.retain(|record| !is_settled(record.stamp));
            !stretch.records.is_empty()
        });
    }
}
