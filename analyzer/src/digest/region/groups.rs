//! Merging the regions that the program links.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::digest::Base;
use crate::domain::{Cell, Interval, ObjectId, Offsets, Set, Target};

/// The roots at `cell` and at each multiple of `stride` from there; one root if that is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Roots {
    pub(super) cell: Cell,
    pub(super) stride: i64,
}

impl Roots {
    pub(super) fn of(target: &Target) -> Self {
        let (low, stride) = (target.offsets.low(), target.offsets.stride());
        Self {
            cell: Cell {
                object: target.object,
                offset: low.checked_rem_euclid(stride).unwrap_or(low),
            },
            stride,
        }
    }

    fn offsets(self) -> Offsets {
        Offsets::at(self.cell.offset).plus(Offsets::scaled(Interval::ANY, self.stride))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Note {
    /// Derived: the group that the roots belong to.
    Member(Roots, Group),
    Used(Roots),
    /// A pointer into the region of `b` is stored in the region of `a`.
    Linked {
        a: Roots,
        b: Roots,
        same_index: bool,
    },
    /// The region holds a pointer to a variable, and that is not anchored.
    Loose(Roots),
    /// A pointer is moved in a variable on the assumption that the way there was anchored.
    FollowedBack(Roots),
    /// A pointer to the object is stored without a label, so it may be in any regions.
    Lost(ObjectId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Group {
    pub(super) leader: Roots,
    /// Whether one object may hang from roots with different indexes.
    pub(super) collapsed: bool,
    pub(super) loose: bool,
}

pub(super) fn find(notes: &[Note], roots: Roots) -> Option<Group> {
    let at = notes.partition_point(|note| matches!(note, Note::Member(other, _) if *other < roots));
    match notes.get(at)? {
        Note::Member(found, group) if *found == roots => Some(*group),
        _ => None,
    }
}

/// Adds the groups, and spreads `Lost` to all that a lost object reaches.
pub(super) fn conclude(notes: &Set<Note>, base: &mut dyn Base) -> Set<Note> {
    let all: Set<Roots> = notes.iter().flat_map(mentioned).flatten().collect();
    let (mut links, mut loose, mut followed, mut lost) =
        (overlaps(&all), Vec::new(), Vec::new(), Vec::new());
    for note in notes.iter() {
        match *note {
            Note::Linked { a, b, same_index } => links.push((a, b, same_index)),
            Note::Loose(roots) => loose.push(roots),
            Note::FollowedBack(roots) => followed.push(roots),
            Note::Lost(object) => lost.push(object),
            Note::Member(..) | Note::Used(_) => {}
        }
    }
    loose.extend(
        all.iter()
            .filter(|roots| base.starts_with_pointers(roots.cell.object)),
    );
    // A root that is also used without an index stores pointers that nobody checked against one.
    loose.extend(
        links
            .iter()
            .filter(|link| link.0.stride != link.1.stride)
            .map(|link| link.0),
    );

    let leaders = leaders(&all, &links);
    let of = |members: Vec<Roots>| {
        members
            .iter()
            .map(|roots| leaders[roots])
            .collect::<FxHashSet<Roots>>()
    };
    let mixed = of(links
        .iter()
        .filter(|link| !link.2)
        .map(|link| link.0)
        .collect());
    let (loose, followed) = (of(loose), of(followed));
    let members = all.iter().map(|&roots| {
        let leader = leaders[&roots];
        let loose = loose.contains(&leader);
        let collapsed = mixed.contains(&leader) || loose && followed.contains(&leader);
        Note::Member(
            roots,
            Group {
                leader,
                collapsed,
                loose,
            },
        )
    });
    notes
        .iter()
        .copied()
        .chain(members)
        .chain(reachable(lost, base).into_iter().map(Note::Lost))
        .collect()
}

fn mentioned(note: &Note) -> [Option<Roots>; 2] {
    match *note {
        Note::Linked { a, b, .. } => [Some(a), Some(b)],
        Note::Used(roots) | Note::Loose(roots) | Note::FollowedBack(roots) => [Some(roots), None],
        Note::Member(..) | Note::Lost(_) => [None, None],
    }
}

/// The links between different ways to name the same root.
fn overlaps(all: &[Roots]) -> Vec<(Roots, Roots, bool)> {
    let mut links = Vec::new();
    for in_object in all.chunk_by(|a, b| a.cell.object == b.cell.object) {
        for &a in in_object.iter().filter(|roots| roots.stride != 0) {
            let same = in_object
                .iter()
                .filter(|&&b| a != b && a.offsets().overlaps(1, b.offsets(), 1));
            links.extend(same.map(|&b| (a, b, b.stride == 0)));
        }
    }
    links
}

/// For all roots, the least that they are connected to.
fn leaders(all: &[Roots], links: &[(Roots, Roots, bool)]) -> FxHashMap<Roots, Roots> {
    let mut neighbours: FxHashMap<Roots, Vec<Roots>> = FxHashMap::default();
    for &(a, b, _) in links {
        neighbours.entry(a).or_default().push(b);
        neighbours.entry(b).or_default().push(a);
    }
    let mut leaders = FxHashMap::default();
    for &leader in all {
        let mut open = vec![leader];
        while let Some(roots) = open.pop() {
            leaders.entry(roots).or_insert_with(|| {
                open.extend(neighbours.remove(&roots).unwrap_or_default());
                leader
            });
        }
    }
    leaders
}

fn reachable(mut open: Vec<ObjectId>, base: &mut dyn Base) -> FxHashSet<ObjectId> {
    let mut reached = FxHashSet::default();
    while let Some(object) = open.pop() {
        if reached.insert(object) {
            open.extend(base.pointees(object).objects());
        }
    }
    reached
}
