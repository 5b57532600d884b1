//! R: the region of the heap that each pointer leads into (Seidl and Vojdani, *Region analysis
//! for race detection*).
//!
//! A root is a pointer in memory that exists only once, such as `list` or `slot[i]`, and its
//! region is the heap that hangs from it. A loaded pointer is labelled like the memory that it was
//! loaded from, and a new allocation joins the region into which it is first linked. Each other
//! store of a pointer leaves a note, which [`groups`] turns into merged regions. So every object
//! belongs to one group of roots, and unless the group has collapsed, to one index in it.
//!
//! Two accesses do not race if they go to different groups, or if each holds the mutex of its own
//! index in the same row of mutexes: the same object has the same index, and so the same mutex.
//!
//! Circular lists point back to their root. Such a pointer is *anchored* if it points into the
//! array element whose index is its label's, and accesses through it keep that index.

mod groups;

use groups::{Note, Roots};

use super::held_at::{Element, HeldAt, Row};
use super::{Action, Base, Digest, Effects, Ego, Split};
use crate::domain::{Cell, ObjectId, Place, Set, Symbol, Target, Term, Unifier, Value};
use crate::library::LockMode;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Regions {
    /// By the symbol that a pointer is counted from.
    labels: Set<(Symbol, Label)>,
    held: HeldAt,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Label {
    /// In a cluster of new allocations; `loose` if that may point to memory that exists once.
    Unlinked {
        cluster: ObjectId,
        loose: bool,
    },
    Root {
        roots: Roots,
        index: Term,
    },
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Stamp {
    /// Stands for the group; `None` for an access to the roots' own object.
    group: Option<Roots>,
    /// The rows whose mutex for this index is held, with the stride of the roots.
    rows: Set<(Row, i64, LockMode)>,
}

const MOST_LABELS: usize = 24;

/// The label of the root at `address`, in an object that exists once.
fn root_at(address: Term, ego: &Ego) -> Option<Label> {
    let object = address
        .base()?
        .object()
        .filter(|&object| ego.base.is_single(object))?;
    let offset = address.offset_in_object()?;
    let (offset, stride, index) = match Element::at(&offset) {
        Some(element) => (element.residue, element.stride, element.index),
        None => (offset.as_constant()?, 0, Term::ZERO),
    };
    Some(Label::Root {
        roots: Roots {
            cell: Cell { object, offset },
            stride,
        },
        index,
    })
}

/// For an access at `displacement` from an anchored pointer with the label `roots`: the roots
/// that it goes to, and by how many elements it misses the pointer's.
fn beside_anchor(roots: Roots, target: &Target, displacement: Option<i64>) -> Option<(Roots, i64)> {
    let (stride, displacement) = (roots.stride, displacement?);
    target
        .offsets
        .stride()
        .checked_rem(stride)
        .filter(|&rest| rest == 0)?;
    let offset = target
        .offsets
        .low()
        .checked_sub(displacement)?
        .rem_euclid(stride)
        .checked_add(displacement)?;
    let cell = Cell {
        object: target.object,
        offset: offset.rem_euclid(stride),
    };
    Some((Roots { cell, stride }, offset.div_euclid(stride)))
}

impl Regions {
    fn label(&self, base: Option<Symbol>) -> Option<Label> {
        self.labels
            .iter()
            .find(|entry| Some(entry.0) == base)
            .map(|entry| entry.1)
    }

    /// The label of the pointer that `term` is counted from, and the distance from that.
    fn label_of(&self, term: Option<Term>) -> Option<(Label, Option<i64>)> {
        let base = term?.base()?;
        Some((self.label(Some(base))?, term?.without(base).as_constant()))
    }

    fn labelled(&self, base: Symbol, label: Label) -> Self {
        let labels = self.labels.with((base, label));
        let oldest = (labels.len() > MOST_LABELS).then(|| labels[0]);
        Self {
            labels: labels.filter(|&entry| Some(entry) != oldest),
            held: self.held.clone(),
        }
    }

    fn relabelled(&self, cluster: ObjectId, new: Label) -> Self {
        let change = |&(base, label): &(Symbol, Label)| match label {
            Label::Unlinked { cluster: found, .. } if found == cluster => (base, new),
            _ => (base, label),
        };
        Self {
            labels: self.labels.iter().map(change).collect(),
            held: self.held.clone(),
        }
    }

    /// The label of the memory at `place`, where a pointer is loaded or stored.
    fn label_at(&self, place: &Place, ego: &mut Ego) -> Option<Label> {
        if place.single {
            let label = root_at(place.address?, ego)?;
            if let Label::Root { roots, .. } = label {
                ego.note::<Self>(Note::Used(roots));
            }
            return Some(label);
        }
        let (label, displacement) = self.label_of(place.pointer)?;
        for target in place.targets.iter() {
            if !ego.base.is_single(target.object) {
                ego.base.is_heap(target.object).then_some(())?;
                continue;
            }
            let Label::Root { roots, .. } = label else {
                return None;
            };
            let (other, shift) =
                beside_anchor(roots, target, displacement).unwrap_or((Roots::of(target), 1));
            ego.note::<Self>(Note::Linked {
                a: roots,
                b: other,
                same_index: shift == 0,
            });
            ego.note::<Self>(Note::FollowedBack(roots));
        }
        Some(label)
    }

    fn load(&self, place: &Place, value: &Value, ego: &mut Ego) -> Option<Self> {
        let base = value.term?.base().filter(|base| base.object().is_none())?;
        let is_new = self.label(Some(base)).is_none() && !value.targets.is_mangled();
        // The label is that of the value, so the symbol must be the value where it can be a root.
        let is_exact = value.term == Some(base.into()) || !points_to_single(value, ego);
        if !is_new || !is_exact || place.targets.objects().any(|object| is_local(object, ego)) {
            return None;
        }
        Some(self.labelled(base, self.label_at(place, ego)?))
    }

    fn store(&self, place: &Place, value: &Value, ego: &mut Ego) -> Option<Self> {
        if place.targets.objects().all(|object| is_local(object, ego)) {
            return Some(self.clone());
        }
        value.term.filter(|_| !value.targets.is_mangled())?;
        let holder = self.label_at(place, ego)?;
        let stored = self.label_of(value.term);
        let anchored = match (holder, stored) {
            _ if !points_to_single(value, ego) => true,
            (Label::Root { roots, index }, _)
                if let Some(Label::Root {
                    roots: own,
                    index: at,
                }) = root_at(value.term?, ego) =>
            {
                own.stride == roots.stride && at == index
            }
            (_, Some((Label::Root { .. }, Some(0)))) => true,
            _ => false,
        };
        let is_loose =
            |label: Label| !anchored || matches!(label, Label::Unlinked { loose: true, .. });
        let only_roots = value
            .targets
            .objects()
            .all(|object| ego.base.is_single(object));
        let stored = stored
            .map(|found| found.0)
            .or(only_roots.then_some(holder))?;
        let loose = is_loose(holder) || is_loose(stored);
        let (roots, next) = match (holder, stored) {
            (Label::Unlinked { cluster, .. }, Label::Unlinked { cluster: other, .. }) => {
                let merged = Label::Unlinked { cluster, loose };
                return Some(self.relabelled(other, merged).relabelled(cluster, merged));
            }
            (Label::Unlinked { cluster, .. }, root @ Label::Root { roots, .. })
            | (root @ Label::Root { roots, .. }, Label::Unlinked { cluster, .. }) => {
                (roots, self.relabelled(cluster, root))
            }
            (
                Label::Root { roots: a, index },
                Label::Root {
                    roots: b,
                    index: other,
                },
            ) => {
                let same_index = index == other && a.stride == b.stride;
                ego.note::<Self>(Note::Linked { a, b, same_index });
                (a, self.clone())
            }
        };
        if loose {
            ego.note::<Self>(Note::Loose(roots));
        }
        Some(next)
    }

    fn rows(&self, index: &Term, stride: i64) -> Set<(Row, i64, LockMode)> {
        let rows = self
            .held
            .iter()
            .filter_map(|held| Some((held.row(index, Some(held.object()?))?, stride, held.mode)));
        rows.collect()
    }

    fn stamp_for(&self, place: &Place, ego: &mut Ego) -> Option<Stamp> {
        let notes = ego.notes::<Self>();
        if place
            .targets
            .objects()
            .any(|object| notes.contains(&Note::Lost(object)))
        {
            return None;
        }
        let (Label::Root { roots, index }, displacement) = self.label_of(place.pointer)? else {
            return None;
        };
        let group = groups::find(&notes, roots)?;
        if !ego.base.is_single(place.targets.first()?.object) {
            place
                .targets
                .objects()
                .all(|object| ego.base.is_heap(object))
                .then_some(())?;
            let rows = if group.collapsed {
                Set::new()
            } else {
                self.rows(&index, roots.stride)
            };
            return Some(Stamp {
                group: Some(group.leader),
                rows,
            });
        }
        let (at, shift) = beside_anchor(roots, &place.targets.only()?, displacement)?;
        let fits = place.size <= (at.stride - at.cell.offset) as u64;
        let index = index
            .shifted(shift)
            .filter(|_| fits && !group.collapsed && !group.loose)?;
        Some(Stamp {
            group: None,
            rows: self.rows(&index, roots.stride),
        })
    }
}

/// Whether the object is a variable that no other thread reaches, and so no part of a region.
fn is_local(object: ObjectId, ego: &mut Ego) -> bool {
    !ego.base.is_heap(object) && !ego.base.is_shared(object)
}

fn points_to_single(value: &Value, ego: &Ego) -> bool {
    value
        .targets
        .objects()
        .any(|object| ego.base.is_single(object))
}

impl Digest for Regions {
    const NAME: &'static str = "R";

    type Stamp = Stamp;
    type Note = Note;

    fn step(&self, action: &Action, ego: &mut Ego) -> Self {
        let next = match *action {
            Action::Lock { .. } | Action::Unlock { .. } => Some(Self {
                labels: self.labels.clone(),
                held: self.held.step(action, ego),
            }),
            Action::Allocate { pointer } => {
                let cluster = pointer
                    .targets
                    .objects()
                    .find(|&object| !ego.base.is_single(object));
                let start = pointer.term.and_then(|term| term.base()).zip(cluster);
                start.map(|(base, cluster)| {
                    self.labelled(
                        base,
                        Label::Unlinked {
                            cluster,
                            loose: false,
                        },
                    )
                })
            }
            Action::Load { place, value, .. } if !value.is_number() => self.load(place, value, ego),
            Action::Write(write) if !write.value.is_number() => {
                let next = self.store(write.place, write.value, ego);
                if next.is_none() {
                    write
                        .value
                        .targets
                        .objects()
                        .for_each(|object| ego.note::<Self>(Note::Lost(object)));
                }
                next
            }
            _ => None,
        };
        next.unwrap_or_else(|| self.clone())
    }

    fn split(&self, other: &Self) -> Split {
        Split::IfRoom.when(self.held.count() != other.held.count())
    }

    fn join(&self, other: &Self, unifier: &mut Unifier) -> Self {
        let held = self.held.join(&other.held, unifier);
        if self.labels.is_empty() && other.labels.is_empty() {
            return Self {
                labels: Set::new(),
                held,
            };
        }
        let origins = unifier.origins(self.labels.iter().map(|entry| entry.0));
        let labels = origins.into_iter().filter_map(|origin| {
            let label = match (origin.left, origin.right) {
                (left, None) => self.label(left)?,
                (None, right) => other.label(right).filter(|label| match label {
                    Label::Root { index, .. } => unifier.is_stable(index),
                    Label::Unlinked { .. } => true,
                })?,
                (left, right) => match (self.label(left)?, other.label(right)?) {
                    (
                        Label::Root { roots, index },
                        Label::Root {
                            roots: same,
                            index: other,
                        },
                    ) if roots == same => Label::Root {
                        roots,
                        index: unifier.relate(&index, &other)?,
                    },
                    (a @ Label::Unlinked { .. }, b) if a == b => a,
                    _ => return None,
                },
            };
            (origin.keeps_distance || matches!(label, Label::Unlinked { .. }))
                .then_some((origin.merged, label))
        });
        Self {
            labels: labels.collect(),
            held,
        }
    }

    fn portable(&self) -> Self {
        Self::default()
    }

    fn resume(&self, _: &Self, effects: &Effects) -> Self {
        Self {
            labels: self.labels.clone(),
            held: self.held.resume(effects),
        }
    }

    fn conclude(notes: Set<Note>, base: &mut dyn Base) -> Set<Note> {
        groups::conclude(&notes, base)
    }

    fn stamp(&self, place: &Place, ego: &mut Ego) -> Stamp {
        self.stamp_for(place, ego).unwrap_or_default()
    }

    fn may_race(a: &Stamp, b: &Stamp) -> bool {
        let apart = a.group.zip(b.group).is_some_and(|(a, b)| a != b);
        let same_row = |a: &(Row, i64, LockMode)| {
            b.rows
                .iter()
                .any(|b| (a.0, a.1) == (b.0, b.1) && a.2.excludes(b.2))
        };
        !apart && !a.rows.iter().any(same_row)
    }
}
