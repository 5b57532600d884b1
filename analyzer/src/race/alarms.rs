//! The possible races, by memory location.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::describe::Names;
use super::pairs::{Area, Group, Pairing};
use super::{Alarm, Memory};
use crate::analysis::Recorded;
use crate::domain::Cell;

/// Each group that may race, with one partner.
type Racing<'g, 'a> = Vec<(&'g Group<'a>, &'g Group<'a>)>;

pub fn find(pairing: &Pairing, names: &Names) -> Vec<Alarm> {
    let mut by_cell: BTreeMap<Cell, Racing> = BTreeMap::new();
    let mut known = FxHashSet::default();
    pairing.for_each_overlap(|location, a, b| {
        for (these, those) in
            [(a, b), (b, a)]
                .into_iter()
                .take(if std::ptr::eq(a, b) { 1 } else { 2 })
        {
            let unknown = these
                .groups
                .iter()
                .filter(|group| !known.contains(&(location, group.id)));
            for (group, partner) in with_partners(pairing, unknown.collect(), those) {
                known.insert((location, group.id));
                by_cell.entry(location).or_default().push((group, partner));
            }
        }
    });
    // The objects of one variable or allocation site in different contexts are reported together.
    let mut by_memory: BTreeMap<Memory, Racing> = BTreeMap::new();
    for (cell, racing) in by_cell {
        by_memory
            .entry(names.memory(cell))
            .or_default()
            .extend(racing);
    }
    // So are the parts of an object that one vague write may reach.
    let mut by_write: BTreeMap<_, (Memory, Racing)> = BTreeMap::new();
    for (memory, racing) in by_memory {
        let key = (
            Memory {
                offset: 0,
                ..memory.clone()
            },
            example(&racing).map(|(write, _)| write.span),
        );
        by_write
            .entry(key)
            .or_insert((memory, Vec::new()))
            .1
            .extend(racing);
    }
    let mut alarms: Vec<_> = by_write
        .into_values()
        .filter_map(|(memory, racing)| alarm(memory, &racing, names))
        .collect();
    alarms.sort_by(|a, b| (&a.pair, &a.memory).cmp(&(&b.pair, &b.memory)));
    alarms
}

/// Whether any pair may race.
pub fn exist(pairing: &Pairing) -> bool {
    let mut is_found = false;
    pairing.for_each_overlap(|_, a, b| {
        is_found = is_found || !with_partners(pairing, a.groups.iter().collect(), b).is_empty();
    });
    is_found
}

/// Finding one partner is enough, and a common mutex rules out whole runs of groups at once. So a
/// location that many threads use alike costs time in proportion to their number.
fn with_partners<'g, 'a>(
    pairing: &Pairing,
    groups: Vec<&'g Group<'a>>,
    others: &'g Area<'a>,
) -> Racing<'g, 'a> {
    let mut racing = Vec::new();
    let runs: Vec<_> = others
        .groups
        .chunk_by(|a, b| pairing.mutexes(a) == pairing.mutexes(b))
        .collect();
    for same in groups.chunk_by(|a, b| pairing.mutexes(a) == pairing.mutexes(b)) {
        let open = runs.iter().filter(|run| {
            !pairing.locks_exclude(pairing.mutexes(same[0]), pairing.mutexes(&run[0]))
        });
        let (writes, reads): (Vec<&Group>, Vec<&Group>) = open
            .flat_map(|run| *run)
            .partition(|other| other.mode.writes);
        for &group in same {
            let mut candidates =
                writes
                    .iter()
                    .chain(if group.mode.writes { &reads[..] } else { &[] });
            let partner = candidates.find(|other| {
                group.conflicts_with(other) && pairing.excluding(group, other).is_empty()
            });
            racing.extend(partner.map(|&partner| (group, partner)));
        }
    }
    racing
}

/// One racing pair, with a write first.
fn example<'a>(racing: &Racing<'_, 'a>) -> Option<(&'a Recorded, &'a Recorded)> {
    let firsts = racing
        .iter()
        .map(|(group, partner)| (group.accesses[0], partner.accesses[0]));
    let writes_first = firsts.map(|(a, b)| if a.mode.writes { (a, b) } else { (b, a) });
    // Two different threads at two different places make the clearest example.
    writes_first.min_by_key(|(a, b)| {
        (
            a.thread == b.thread,
            a.span == b.span,
            a.span,
            b.span,
            a.thread,
            b.thread,
            a.stamps,
            b.stamps,
        )
    })
}

fn alarm(memory: Memory, racing: &Racing, names: &Names) -> Option<Alarm> {
    let (a, b) = example(racing)?;
    let all = racing.iter().flat_map(|(group, partner)| {
        group
            .accesses
            .iter()
            .map(|&access| (access, partner.accesses[0].point))
    });
    let mut all: Vec<_> = all.collect();
    all.sort_by_key(|(access, partner)| {
        (
            access.span,
            !access.mode.writes,
            access.point,
            access.thread,
            access.stamps,
            *partner,
        )
    });
    all.dedup_by_key(|(access, _)| access.point);
    let points = all
        .iter()
        .map(|(access, partner)| (access.point, *partner))
        .collect();
    all.dedup_by_key(|(access, _)| access.span);
    let others = all
        .iter()
        .filter(|(access, _)| access.span != a.span && access.span != b.span);
    Some(Alarm {
        memory,
        pair: [names.access(a), names.access(b)],
        others: others.map(|(access, _)| names.access(access)).collect(),
        points,
    })
}
