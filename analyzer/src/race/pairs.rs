//! Grouping accesses, so that digests are compared once for each pair of groups.

use std::collections::BTreeMap;

use crate::analysis::{Accesses, Mode, Recorded};
use crate::digest::{DigestSet, Lock, Shortcut, Stamps};
use crate::domain::{Cell, ObjectId, Offsets, Set};
use crate::options::{Options, Predicates};

pub struct Pairing<'a> {
    enabled: DigestSet,
    generic: bool,
    /// Whether two accesses with a common lock never race.
    trusts_locks: bool,
    stamps: &'a [std::rc::Rc<Stamps>],
    /// Sorted by object and by offset.
    areas: Vec<Area<'a>>,
    /// All accesses to memory that a pointer of unknown origin may point to.
    leaked: Area<'a>,
}

/// The accesses of one size at the same offsets of one object.
pub struct Area<'a> {
    object: ObjectId,
    offsets: Offsets,
    size: u64,
    /// Those with the same mutexes stand together.
    pub groups: Vec<Group<'a>>,
}

/// Accesses that differ only in their place in the source.
pub struct Group<'a> {
    /// Counts through all groups of the pairing.
    pub id: usize,
    pub mode: Mode,
    own: bool,
    stamps: usize,
    pub accesses: Vec<&'a Recorded>,
}

impl Group<'_> {
    /// Two threads that each name their own local do not touch the same memory.
    pub fn conflicts_with(&self, other: &Self) -> bool {
        (self.mode.writes || other.mode.writes)
            && !(self.mode.atomic && other.mode.atomic)
            && !(self.own && other.own)
    }
}

impl<'a> Pairing<'a> {
    pub fn new(all: &'a Accesses, options: &Options) -> Self {
        let (enabled, generic) = (options.digests, options.predicates == Predicates::Generic);
        let mut by_area: BTreeMap<_, Vec<&Recorded>> = BTreeMap::new();
        for access in &all.accesses {
            access.targets.iter().for_each(|target| {
                by_area
                    .entry((*target, access.size))
                    .or_default()
                    .push(access)
            });
        }
        let outside = by_area.keys().any(|key| key.0.object == ObjectId::OUTSIDE);
        let is_leaked = |access: &&Recorded| {
            outside
                && access
                    .targets
                    .objects()
                    .any(|object| all.leaked.binary_search(&object).is_ok())
        };
        let leaked = all.accesses.iter().filter(is_leaked).collect();
        let mut ids = 0..;
        let mut area = |object, offsets, size, mut accesses: Vec<&'a Recorded>| {
            let key = |access: &Recorded| {
                (
                    &all.stamps[access.stamps].mutexes,
                    access.stamps,
                    access.mode,
                    access.own,
                )
            };
            accesses.sort_unstable_by(|a, b| {
                (key(a), a.span, a.point, a.thread).cmp(&(key(b), b.span, b.point, b.thread))
            });
            let groups = accesses
                .chunk_by(|a, b| key(a) == key(b))
                .zip(ids.by_ref())
                .map(|(same, id)| Group {
                    id,
                    mode: same[0].mode,
                    own: same[0].own,
                    stamps: same[0].stamps,
                    accesses: same.to_vec(),
                });
            Area {
                object,
                offsets,
                size,
                groups: groups.collect(),
            }
        };
        let leaked = area(ObjectId::OUTSIDE, Offsets::ZERO, Offsets::REST, leaked);
        let mut foreign = Vec::new();
        by_area.retain(|key, accesses| {
            foreign.extend(
                accesses
                    .iter()
                    .filter(|_| key.0.object == ObjectId::OUTSIDE),
            );
            key.0.object != ObjectId::OUTSIDE
        });
        let mut areas = vec![area(
            ObjectId::OUTSIDE,
            Offsets::ZERO,
            Offsets::REST,
            foreign,
        )];
        areas.extend(
            by_area.into_iter().map(|((target, size), accesses)| {
                area(target.object, target.offsets, size, accesses)
            }),
        );
        Self {
            enabled,
            generic,
            trusts_locks: !generic && enabled.offers(Shortcut::CommonLock),
            stamps: &all.stamps,
            areas,
            leaked,
        }
    }

    /// Calls `visit` on each pair of areas that overlap, and each area with itself, with the start
    /// of the smaller one as their location. One `free` or unknown call is one location, though.
    pub fn for_each_overlap<'s>(&'s self, mut visit: impl FnMut(Cell, &'s Area<'a>, &'s Area<'a>)) {
        let location = |area: &Area| Cell {
            object: area.object,
            offset: area.offsets.low(),
        };
        visit(location(&self.leaked), &self.areas[0], &self.leaked);
        for (at, a) in self.areas.iter().enumerate() {
            let end = a.offsets.high() + a.size.min(Offsets::REST) as i64;
            let near = self.areas[at..]
                .iter()
                .take_while(|b| b.object == a.object && b.offsets.low() < end);
            for b in near.filter(|b| a.offsets.overlaps(a.size, b.offsets, b.size)) {
                let width = |area: &Area| (area.size, area.offsets.high() - area.offsets.low());
                let (narrow, wide) = if width(b) < width(a) { (b, a) } else { (a, b) };
                visit(
                    location(if wide.size == Offsets::REST {
                        wide
                    } else {
                        narrow
                    }),
                    a,
                    b,
                );
            }
        }
    }

    /// Calls `visit` on each conflicting pair of groups, with the enabled digests that exclude it.
    pub fn for_each_conflict(
        &self,
        mut visit: impl FnMut(Cell, &Group<'a>, &Group<'a>, DigestSet),
    ) {
        self.for_each_overlap(|location, a, b| {
            for x in &a.groups {
                let partners = b
                    .groups
                    .iter()
                    .filter(|y| x.conflicts_with(y) && (x.id <= y.id || !std::ptr::eq(a, b)));
                partners.for_each(|y| visit(location, x, y, self.excluding(x, y)));
            }
        });
    }

    pub fn excluding(&self, a: &Group, b: &Group) -> DigestSet {
        self.stamps[a.stamps].excluding(&self.stamps[b.stamps], self.enabled, self.generic)
    }

    pub fn mutexes(&self, group: &Group) -> &Set<Lock> {
        &self.stamps[group.stamps].mutexes
    }

    /// Whether some digest excludes every pair of accesses with these mutexes.
    pub fn locks_exclude(&self, a: &Set<Lock>, b: &Set<Lock>) -> bool {
        self.trusts_locks && Lock::exclude(a, b)
    }
}
