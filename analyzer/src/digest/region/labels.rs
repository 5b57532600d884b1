//! The region that each pointer of the ego thread leads into.

use super::groups::Roots;
use crate::digest::row::Element;
use crate::domain::{Cell, ObjectId, Set, Symbol, Term, Translation, Unifier};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Label {
    /// In a cluster of new allocations; `loose` if that may point to a variable.
    Unlinked {
        cluster: ObjectId,
        loose: bool,
    },
    Root {
        roots: Roots,
        index: Term,
    },
}

/// A label for each symbol that pointers are counted from.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Labels(Set<Labelled>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Labelled {
    base: Symbol,
    label: Label,
    /// Whether it may point back to a root, where its exact value matters.
    leads_back: bool,
}

const MOST_LABELS: usize = 24;

impl Label {
    /// The label of the root at `address`, if that is counted from a variable.
    pub fn of_root(address: Term) -> Option<Self> {
        let (object, offset) = (address.base()?.object()?, address.offset_in_object()?);
        let (offset, stride, index) = match Element::at(&offset) {
            Some(element) => (element.residue, element.stride, element.index),
            None => (offset.as_constant()?, 0, Term::ZERO),
        };
        Some(Self::Root {
            roots: Roots {
                cell: Cell { object, offset },
                stride,
            },
            index,
        })
    }

    fn merge(self, other: Self, unifier: &mut Unifier) -> Option<Self> {
        match (self, other) {
            (
                Self::Root { roots, index },
                Self::Root {
                    roots: same,
                    index: other,
                },
            ) if roots == same => Some(Self::Root {
                roots,
                index: unifier.relate(&index, &other)?,
            }),
            (Self::Unlinked { .. }, _) if self == other => Some(self),
            _ => None,
        }
    }
}

impl Labels {
    fn find(&self, pointer: Term) -> Option<&Labelled> {
        let base = pointer.base()?;
        self.0.iter().find(|entry| entry.base == base)
    }

    /// The label of the symbol that `pointer` is counted from, and the distance from that.
    pub fn of(&self, pointer: Option<Term>) -> Option<(Label, Option<i64>)> {
        let entry = self.find(pointer?)?;
        Some((entry.label, pointer?.without(entry.base).as_constant()))
    }

    pub fn with(&self, base: Symbol, label: Label, leads_back: bool) -> Self {
        let all = self.0.with(Labelled {
            base,
            label,
            leads_back,
        });
        let oldest = (all.len() > MOST_LABELS).then(|| all[0]);
        Self(all.filter(|&entry| Some(entry) != oldest))
    }

    pub fn relabelled(&self, cluster: ObjectId, label: Label) -> Self {
        let change = |&entry: &Labelled| match entry.label {
            Label::Unlinked { cluster: found, .. } if found == cluster => {
                Labelled { label, ..entry }
            }
            _ => entry,
        };
        Self(self.0.iter().map(change).collect())
    }

    /// The label for a new symbol that equals `pointer`, and whether that leads back.
    fn for_symbol(&self, pointer: Term) -> Option<(Label, bool)> {
        let Some(entry) = self.find(pointer) else {
            return Some((Label::of_root(pointer)?, true));
        };
        (!entry.leads_back || pointer == entry.base.into())
            .then_some((entry.label, entry.leads_back))
    }

    pub fn has_unlinked(&self) -> bool {
        let mut labels = self.0.iter().map(|entry| entry.label);
        labels.any(|label| matches!(label, Label::Unlinked { .. }))
    }

    pub fn translate(&self, translation: &mut Translation) -> Self {
        let translated = self.0.iter().filter_map(|entry| {
            let base = translation.symbol(entry.base)?;
            let label = match entry.label {
                Label::Root { roots, index } => Label::Root {
                    roots,
                    index: translation.term(&index)?,
                },
                unlinked @ Label::Unlinked { .. } => unlinked,
            };
            base.object().is_none().then_some(Labelled {
                base,
                label,
                ..*entry
            })
        });
        Self(translated.collect())
    }

    pub fn join(&self, other: &Self, unifier: &mut Unifier) -> Self {
        if self.0.is_empty() && other.0.is_empty() {
            return Self::default();
        }
        let origins = unifier.origins(self.0.iter().map(|entry| entry.base));
        let merged = origins.into_iter().filter_map(|origin| {
            let (label, leads_back) = match (origin.left, origin.right) {
                (left, None) => self.for_symbol(left?)?,
                (None, right) => other.for_symbol(right?).filter(|found| match found.0 {
                    Label::Root { index, .. } => unifier.is_stable(&index),
                    Label::Unlinked { .. } => true,
                })?,
                (Some(left), Some(right)) => {
                    let (a, b) = (self.for_symbol(left)?, other.for_symbol(right)?);
                    (a.0.merge(b.0, unifier)?, a.1 || b.1)
                }
            };
            Some(Labelled {
                base: origin.merged,
                label,
                leads_back,
            })
        });
        Self(merged.collect())
    }
}
