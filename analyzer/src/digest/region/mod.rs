//! R: the region of the heap that each pointer leads into (Seidl and Vojdani, *Region analysis
//! for race detection*).
//!
//! A root is a pointer in a variable that exists only once, such as `list` or `slot[i]`, and its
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
mod labels;

use groups::{Note, Roots};
use labels::{Label, Labels};

use super::row::Row;
use super::{Action, Base, Digest, Effects, Ego, Way};
use crate::domain::{Cell, ObjectId, Place, Set, Target, Term, Translation, Unifier, Value};
use crate::library::LockMode;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Regions {
    labels: Labels,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Stamp {
    /// Stands for the group; `None` for an access to the roots' own object.
    group: Option<Roots>,
    /// The rows whose mutex for this index is held, with the stride of the roots.
    rows: Set<(Row, i64, LockMode)>,
}

fn holds_roots(object: ObjectId, ego: &Ego) -> bool {
    ego.base.is_single(object) && !ego.base.is_heap(object)
}

/// Whether the object is a variable that no other thread reaches, and so no part of a region.
fn is_local(object: ObjectId, ego: &mut Ego) -> bool {
    !ego.base.is_heap(object) && !ego.base.is_shared(object)
}

fn leads_back(value: &Value, ego: &Ego) -> bool {
    value
        .targets
        .objects()
        .any(|object| holds_roots(object, ego))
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
    /// The label of the memory at `place`, where a pointer is loaded or stored.
    fn label_at(&self, place: &Place, ego: &mut Ego) -> Option<Label> {
        if place.single && holds_roots(place.targets.first()?.object, ego) {
            let label = Label::of_root(place.address?)?;
            if let Label::Root { roots, .. } = label {
                ego.note::<Self>(Note::Used(roots));
            }
            return Some(label);
        }
        let (label, displacement) = self.labels.of(place.pointer)?;
        for target in place.targets.iter() {
            if ego.base.is_heap(target.object) {
                continue;
            }
            let (Label::Root { roots, .. }, true) = (label, holds_roots(target.object, ego)) else {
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

    fn load(&self, place: &Place, value: &Value, ego: &mut Ego) -> Option<Labels> {
        let base = value.term?.base().filter(|base| base.object().is_none())?;
        let is_new = self.labels.of(value.term).is_none() && !value.targets.is_mangled();
        // The label is that of the value, so the symbol must be the value where it can be a root.
        let leads_back = leads_back(value, ego);
        let is_exact = value.term == Some(base.into()) || !leads_back;
        if !is_new || !is_exact || place.targets.objects().any(|object| is_local(object, ego)) {
            return None;
        }
        Some(
            self.labels
                .with(base, self.label_at(place, ego)?, leads_back),
        )
    }

    /// Whether `value`, if it points back to roots, points to those with the index of `holder`.
    fn is_anchored(&self, value: &Value, holder: Label, ego: &Ego) -> bool {
        match (holder, value.term.and_then(Label::of_root)) {
            _ if !leads_back(value, ego) => true,
            (
                Label::Root { roots, index },
                Some(Label::Root {
                    roots: own,
                    index: at,
                }),
            ) => own.stride == roots.stride && at == index,
            _ => matches!(
                self.labels.of(value.term),
                Some((Label::Root { .. }, Some(0)))
            ),
        }
    }

    /// `None` if the region of the holder or of the stored pointer is not known.
    fn store(&self, place: &Place, value: &Value, ego: &mut Ego) -> Option<Labels> {
        if place.targets.objects().all(|object| is_local(object, ego)) {
            return Some(self.labels.clone());
        }
        value.term.filter(|_| !value.targets.is_mangled())?;
        let holder = self.label_at(place, ego)?;
        let no_heap = !value
            .targets
            .objects()
            .any(|object| ego.base.is_heap(object));
        let stored = self
            .labels
            .of(value.term)
            .map(|found| found.0)
            .or(no_heap.then_some(holder))?;
        let is_loose = |label: Label| matches!(label, Label::Unlinked { loose: true, .. });
        let loose = !self.is_anchored(value, holder, ego) || is_loose(holder) || is_loose(stored);
        let (roots, labels) = match (holder, stored) {
            (Label::Unlinked { cluster, .. }, Label::Unlinked { cluster: other, .. }) => {
                let merged = Label::Unlinked { cluster, loose };
                return Some(
                    self.labels
                        .relabelled(other, merged)
                        .relabelled(cluster, merged),
                );
            }
            (Label::Unlinked { cluster, .. }, root @ Label::Root { roots, .. })
            | (root @ Label::Root { roots, .. }, Label::Unlinked { cluster, .. }) => {
                (roots, self.labels.relabelled(cluster, root))
            }
            (
                Label::Root { roots: a, index },
                Label::Root {
                    roots: b,
                    index: other,
                },
            ) => {
                ego.note::<Self>(Note::Linked {
                    a,
                    b,
                    same_index: index == other && a.stride == b.stride && (a.stride != 0 || a == b),
                });
                (a, self.labels.clone())
            }
        };
        if loose {
            ego.note::<Self>(Note::Loose(roots));
        }
        Some(labels)
    }

    fn rows(index: &Term, stride: i64, ego: &mut Ego) -> Set<(Row, i64, LockMode)> {
        let rows = ego.holds().filter_map(|held| {
            Some((
                Row::of(held, index, Some(held.object()?))?,
                stride,
                held.mode,
            ))
        });
        rows.collect()
    }

    fn stamp_for(&self, place: &Place, ego: &mut Ego) -> Option<Stamp> {
        let (Label::Root { roots, index }, displacement) = self.labels.of(place.pointer)? else {
            return None;
        };
        let notes = ego.notes::<Self>();
        let group = groups::find(&notes, roots)?;
        if place
            .targets
            .objects()
            .any(|object| notes.contains(&Note::Lost(object)))
        {
            return None;
        }
        if place
            .targets
            .objects()
            .all(|object| ego.base.is_heap(object))
        {
            let rows = if group.collapsed {
                Set::new()
            } else {
                Self::rows(&index, roots.stride, ego)
            };
            return Some(Stamp {
                group: Some(group.leader),
                rows,
            });
        }
        let target = place
            .targets
            .only()
            .filter(|target| holds_roots(target.object, ego))?;
        let (at, shift) = beside_anchor(roots, &target, displacement)?;
        let fits = place.size <= (at.stride - at.cell.offset) as u64;
        let index = index
            .shifted(shift)
            .filter(|_| fits && !group.collapsed && !group.loose)?;
        Some(Stamp {
            group: None,
            rows: Self::rows(&index, roots.stride, ego),
        })
    }
}

impl Digest for Regions {
    const NAME: &'static str = "R";
    const IN_PAPER: bool = true;

    type Stamp = Stamp;
    type Note = Note;

    fn step(&self, action: &Action, ego: &mut Ego) -> Self {
        let labels = match *action {
            Action::Allocate { pointer } => {
                let start = pointer
                    .term
                    .and_then(|term| term.base())
                    .zip(pointer.targets.objects().next());
                start.map(|(base, cluster)| {
                    self.labels.with(
                        base,
                        Label::Unlinked {
                            cluster,
                            loose: false,
                        },
                        false,
                    )
                })
            }
            Action::Load { place, value, .. } if !value.is_number() => self.load(place, value, ego),
            Action::Write(write) if !write.value.is_number() => {
                let labels = self.store(write.place, write.value, ego);
                if labels.is_none() {
                    write
                        .value
                        .targets
                        .objects()
                        .for_each(|object| ego.note::<Self>(Note::Lost(object)));
                }
                labels
            }
            _ => None,
        };
        Self {
            labels: labels.unwrap_or_else(|| self.labels.clone()),
        }
    }

    /// A pointer leads into the same region wherever it is used.
    fn leave(&self, _: Way, _: &mut Ego) -> Self {
        self.clone()
    }

    fn join(&self, other: &Self, unifier: &mut Unifier) -> Self {
        Self {
            labels: self.labels.join(&other.labels, unifier),
        }
    }

    fn conclude(notes: Set<Note>, base: &mut dyn Base) -> Set<Note> {
        groups::conclude(&notes, base)
    }

    fn translate(&self, translation: &mut Translation) -> Self {
        Self {
            labels: self.labels.translate(translation),
        }
    }

    /// A pointer never changes its region, but a new allocation may have joined one.
    fn is_affected_by(&self, effects: &Effects) -> bool {
        self.labels.has_unlinked() && !effects.moved.is_empty()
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
