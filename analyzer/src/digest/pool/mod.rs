//! POOL: the sites whose threads, created by the ego thread, may still be running.
//!
//! A site is drained once every thread created there has been joined. To know that, the digest
//! follows the handles: the newest by its value, and the others by the [`Slots`] that hold them.
//! A handle that is overwritten or cannot be followed keeps its site alive for ever.
//!
//! For the children of one unique parent, two accesses do not race if
//! - the parent makes one while the other's site is drained;
//! - neither's site was alive when the other's thread was created, since of two threads that run
//!   together, one was created while the other ran; or
//! - one is made after the parent has been joined, and the parent left no child running.

mod slots;

use slots::{Slot, Slots};

use super::{Action, Create, Digest, Effects, Ego, Site, Split, Thread, ThreadId, Write};
use crate::domain::{Place, Set, Symbol, Term, Unifier, Value};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pool {
    alive: Set<(Site, Handles)>,
    /// The parent's sites that were alive when the ego thread was created.
    alive_at_birth: Set<Site>,
    /// Threads that have ended, and all of whose children have too.
    settled: Set<ThreadId>,
    /// The latest allocation, until a handle is stored in it.
    unused: Option<Symbol>,
}

/// Where the handles of the running threads of one site are.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Handles {
    Known {
        slots: Option<Box<Slots>>,
        /// The value of the latest handle, if it is not in `slots`.
        loose: Option<Term>,
    },
    Lost,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Stamp {
    thread: Option<ThreadId>,
    parent: Option<(ThreadId, Site)>,
    alive: Set<Site>,
    alive_at_birth: Set<Site>,
    settled: Set<ThreadId>,
}

const DRAINED: Handles = Handles::Known {
    slots: None,
    loose: None,
};

impl Handles {
    /// After the loose handle, or on failure no handle, is stored in `slot`.
    fn place(&self, slot: Option<Slot>, filled: bool, ego: &Ego) -> Option<Self> {
        let Self::Known { slots, .. } = self else {
            return None;
        };
        let slots = match slots {
            Some(slots) => slots.extended(&slot?, filled, ego)?,
            None => Slots::first(slot?, filled)?,
        };
        Some(Self::Known {
            slots: Some(Box::new(slots)),
            loose: None,
        })
    }

    fn create(&self, create: &Create, unused: Option<Symbol>, ego: &Ego) -> Self {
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

    fn write(&self, write: &Write, unused: Option<Symbol>, ego: &Ego) -> Self {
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

    fn join_thread(&self, handle: &Value, ego: &mut Ego) -> Self {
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

    fn with_slots(&self, change: impl FnOnce(&Slots) -> Option<Slots>) -> Self {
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

    /// What only one side has holds trivially on the other.
    fn merge(&self, other: &Self, unifier: &mut Unifier) -> Option<Self> {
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

impl Pool {
    pub(super) fn alive_sites(&self) -> impl Iterator<Item = Site> {
        self.alive.iter().map(|entry| entry.0)
    }

    fn handles(&self, site: Site) -> &Handles {
        self.alive
            .binary_search_by_key(&site, |entry| entry.0)
            .map_or(&DRAINED, |at| &self.alive[at].1)
    }

    fn with_each(&self, mut change: impl FnMut(&Handles) -> Handles) -> Self {
        if self.alive.iter().all(|entry| entry.1 == Handles::Lost) {
            return self.clone();
        }
        let changed = self
            .alive
            .iter()
            .map(|(site, handles)| (*site, change(handles)));
        Self {
            alive: changed.filter(|entry| entry.1 != DRAINED).collect(),
            ..self.clone()
        }
    }
}

impl Digest for Pool {
    const NAME: &'static str = "POOL";
    const NEEDS: &'static [&'static str] = &["TID"];

    type Stamp = Stamp;
    type Note = ();

    fn spawn(&self, _: &Create, _: &mut Ego) -> Self {
        Self {
            alive_at_birth: self.alive_sites().collect(),
            settled: self.settled.clone(),
            ..Self::default()
        }
    }

    fn step(&self, action: &Action, ego: &mut Ego) -> Self {
        match *action {
            Action::Create(create) => {
                let handles = self.handles(create.site).create(create, self.unused, ego);
                let others = self.alive.filter(|entry| entry.0 != create.site);
                let alive = if handles == DRAINED {
                    others
                } else {
                    others.with((create.site, handles))
                };
                Self {
                    alive,
                    unused: None,
                    ..self.clone()
                }
            }
            Action::Allocate { pointer } => Self {
                unused: pointer.term.and_then(|term| term.base()),
                ..self.clone()
            },
            Action::Write(write) => {
                let next = self.with_each(|handles| handles.write(write, self.unused, ego));
                Self {
                    unused: self.unused.filter(|_| next.alive == self.alive),
                    ..next
                }
            }
            Action::Join { handle, .. } => {
                self.with_each(|handles| handles.join_thread(handle, ego))
            }
            Action::Learn => {
                self.with_each(|handles| handles.with_slots(|slots| slots.updated(ego)))
            }
            _ => self.clone(),
        }
    }

    fn observe(&self, thread: &Thread, observed: &Self) -> Self {
        let settled = self.settled.union(&observed.settled);
        Self {
            settled: if observed.alive.is_empty() {
                settled.with(thread.id)
            } else {
                settled
            },
            ..self.clone()
        }
    }

    fn split(&self, other: &Self) -> Split {
        Split::IfRoom.when(!self.alive_sites().eq(other.alive_sites()))
    }

    fn join(&self, other: &Self, unifier: &mut Unifier) -> Self {
        let sites: Set<Site> = self.alive_sites().chain(other.alive_sites()).collect();
        let merge = |&site: &Site| {
            (
                site,
                self.handles(site)
                    .merge(other.handles(site), unifier)
                    .unwrap_or(Handles::Lost),
            )
        };
        Self {
            alive: sites.iter().map(merge).collect(),
            alive_at_birth: self.alive_at_birth.union(&other.alive_at_birth),
            settled: self.settled.intersection(&other.settled),
            unused: self
                .unused
                .filter(|&base| other.unused == Some(base) && unifier.is_stable(&base.into())),
        }
    }

    fn portable(&self) -> Self {
        Self {
            unused: None,
            ..self.with_each(|_| Handles::Lost)
        }
    }

    fn resume(&self, exit: &Self, effects: &Effects) -> Self {
        if effects.synchronises {
            return Self {
                settled: self.settled.union(&exit.settled),
                ..exit.clone()
            };
        }
        self.with_each(|handles| match handles {
            Handles::Known {
                slots: Some(slots), ..
            } if slots.lie_in(&effects.written) => Handles::Lost,
            _ => handles.clone(),
        })
    }

    fn stamp(&self, _: &Place, ego: &mut Ego) -> Stamp {
        Stamp {
            thread: ego.thread.unique_id(),
            parent: ego.thread.parent(),
            alive: self.alive_sites().collect(),
            alive_at_birth: self.alive_at_birth.clone(),
            settled: self.settled.clone(),
        }
    }

    fn may_race(a: &Stamp, b: &Stamp) -> bool {
        let not_running = |ego: &Stamp, other: &Stamp| {
            other.parent.is_some_and(|(parent, site)| {
                ego.thread == Some(parent) && !ego.alive.contains(&site)
                    || ego.settled.contains(&parent)
            })
        };
        let never_together = a.parent.zip(b.parent).is_some_and(|(x, y)| {
            x.0 == y.0 && !a.alive_at_birth.contains(&y.1) && !b.alive_at_birth.contains(&x.1)
        });
        !not_running(a, b) && !not_running(b, a) && !never_together
    }
}
