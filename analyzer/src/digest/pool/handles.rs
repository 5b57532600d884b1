//! Where the handles of some running threads are.

use super::slots::{Slot, Slots};
use crate::digest::{Create, Ego, Write};
use crate::domain::{ObjectFilter, Symbol, Term, Translation, Unifier, Value};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Handles {
    Known {
        slots: Option<Box<Slots>>,
        /// The value of the latest handle, if it is not in `slots`.
        loose: Option<Term>,
    },
    Lost,
}

pub(super) const DRAINED: Handles = Handles::Known {
    slots: None,
    loose: None,
};

impl Handles {
    /// The slots, if all handles are in them.
    pub fn row(&self) -> Option<&Slots> {
        match self {
            Self::Known { slots, loose: None } => slots.as_deref(),
            _ => None,
        }
    }

    pub fn is_vacant(&self) -> bool {
        self.row().is_some_and(Slots::is_vacant)
    }

    /// After the loose handle, or on failure no handle, is stored in `slot`.
    fn place(&self, slot: Option<Slot>, filled: bool, ego: &Ego) -> Option<Self> {
        let Self::Known { slots, .. } = self else {
            return None;
        };
        let slot = slot?;
        let slots = match slots
            .as_ref()
            .and_then(|slots| slots.extended(&slot, filled, ego))
        {
            Some(slots) => slots,
            None if slots.as_ref().is_none_or(|slots| slots.is_vacant()) => {
                Slots::first(slot, filled)?
            }
            None => return None,
        };
        Some(Self::Known {
            slots: Some(Box::new(slots)),
            loose: None,
        })
    }

    pub fn create(&self, create: &Create, unused: Option<Symbol>, ego: &Ego) -> Self {
        let (Self::Known { slots, loose: None }, Some((place, handle))) = (self, create.handle)
        else {
            return if create.started {
                Self::Lost
            } else {
                self.clone()
            };
        };
        let unplaced = || match handle.term {
            _ if !create.started => self.clone(),
            Some(handle) => Self::Known {
                slots: slots.clone(),
                loose: Some(handle),
            },
            None => Self::Lost,
        };
        self.place(Slot::at(place, unused, ego), create.started, ego)
            .unwrap_or_else(unplaced)
    }

    pub fn write(&self, write: &Write, unused: Option<Symbol>, ego: &Ego) -> Self {
        let Self::Known { slots, loose } = self else {
            return Self::Lost;
        };
        if slots
            .as_ref()
            .is_some_and(|slots| slots.may_be_overwritten(write.place, unused, ego))
        {
            return Self::Lost;
        }
        let stores_handle = loose.is_some() && *loose == write.value.term;
        let placed =
            stores_handle.then(|| self.place(Slot::at(write.place, unused, ego), true, ego));
        placed.flatten().unwrap_or_else(|| self.clone())
    }

    pub fn join_thread(&self, handle: &Value, ego: &mut Ego) -> Self {
        match self {
            Self::Known {
                slots,
                loose: loose @ Some(_),
            } if *loose == handle.term => Self::Known {
                slots: slots.clone(),
                loose: None,
            },
            _ => self.with_slots(|slots| slots.without(handle, ego)),
        }
    }

    pub fn with_slots(&self, change: impl FnOnce(&Slots) -> Option<Slots>) -> Self {
        match self {
            Self::Known {
                slots: Some(slots),
                loose,
            } => Self::Known {
                slots: change(slots).map(Box::new),
                loose: *loose,
            },
            _ => self.clone(),
        }
    }

    pub fn lie_in(&self, objects: &ObjectFilter) -> bool {
        matches!(self, Self::Known { slots: Some(slots), .. } if slots.lie_in(objects))
    }

    pub fn translate(&self, translation: &mut Translation) -> Option<Self> {
        let Self::Known { slots, loose } = self else {
            return None;
        };
        Some(Self::Known {
            slots: match slots {
                Some(slots) => Some(Box::new(slots.translate(translation)?)),
                None => None,
            },
            loose: match loose {
                Some(handle) => Some(translation.term(handle)?),
                None => None,
            },
        })
    }

    /// What only one side has holds trivially on the other.
    pub fn merge(&self, other: &Self, unifier: &mut Unifier) -> Option<Self> {
        let (Self::Known { slots: a, loose: x }, Self::Known { slots: b, loose: y }) =
            (self, other)
        else {
            return None;
        };
        let slots = match (a, b) {
            (Some(a), Some(b)) => Some(a.merge(b, unifier)?),
            (Some(a), None) => Some(a.merge_with_none(true, unifier)?),
            (None, Some(b)) => Some(b.merge_with_none(false, unifier)?),
            (None, None) => None,
        };
        let loose = match (*x, *y) {
            (Some(_), Some(_)) => Some(unifier.merge(*x, *y)?),
            (None, Some(y)) => Some(unifier.is_stable(&y).then_some(y)?),
            (x, None) => x,
        };
        Some(Self::Known {
            slots: slots.map(Box::new),
            loose,
        })
    }
}
