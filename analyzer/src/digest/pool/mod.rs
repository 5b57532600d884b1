//! POOL: the sites whose threads, created by the ego thread, may still be running.
//!
//! A site is drained once every thread created there has been joined. To know that, the digest
//! follows the handles: the newest by its value, and the others by the slots that hold them.
//! A handle that is overwritten or cannot be followed keeps its site alive for ever. Sites that
//! fill one array are also followed together, so that one loop over it drains them all.
//!
//! For the children of one unique parent, two accesses do not race if
//! - the parent makes one while the other's site is drained;
//! - neither's site was alive when the other's thread was created, since of two threads that run
//!   together, one was created while the other ran; or
//! - one is made after the parent has been joined, and the parent left no child running.

mod handles;
mod slots;

use handles::{DRAINED, Handles};

use super::{Action, Create, Digest, Effects, Ego, Observed, Site, Split, ThreadId, Way};
use crate::domain::{Place, Set, Symbol, Term, Translation, Unifier};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pool {
    alive: Set<(Site, Handles)>,
    /// Some sites, with one row of slots that holds the handles of them all.
    common: Option<(Set<Site>, Handles)>,
    /// The parent's sites that were alive when the ego thread was created.
    alive_at_birth: Set<Site>,
    /// Threads that have ended, and all of whose children have too.
    settled: Set<ThreadId>,
    /// The latest allocation, until a handle is stored in it.
    unused: Option<Symbol>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Stamp {
    thread: Option<ThreadId>,
    parent: Option<(ThreadId, Site)>,
    alive: Set<Site>,
    alive_at_birth: Set<Site>,
    settled: Set<ThreadId>,
}

impl Pool {
    pub(super) fn alive_sites(&self) -> impl Iterator<Item = Site> {
        self.alive
            .iter()
            .filter(|entry| !entry.1.is_vacant())
            .map(|entry| entry.0)
    }

    /// The slot into which `create` puts its handle for good.
    pub(super) fn slot_for(&self, create: &Create, ego: &Ego) -> Option<Term> {
        let handles = self.handles(create.site).create(create, self.unused, ego);
        Some(handles.row()?.cursor())
    }

    /// An address below which no running thread of `site` has its slot.
    pub(super) fn lowest_slot(&self, site: Site) -> Option<Term> {
        Some(self.handles(site).row()?.lowest())
    }

    fn create(&self, create: &Create, ego: &Ego) -> Self {
        let handles = self.handles(create.site).create(create, self.unused, ego);
        let others = self.alive.filter(|entry| entry.0 != create.site);
        Self {
            alive: if handles == DRAINED {
                others
            } else {
                others.with((create.site, handles))
            },
            common: self.common_after(create, ego),
            unused: None,
            ..self.clone()
        }
    }

    /// The common row goes on if it can, and otherwise starts anew.
    fn common_after(&self, create: &Create, ego: &Ego) -> Option<(Set<Site>, Handles)> {
        let extended = |sites: &Set<Site>, handles: &Handles| {
            let next = self
                .is_covered(create.site, sites)
                .then(|| handles.create(create, self.unused, ego))?;
            next.row()
                .is_some()
                .then(|| (sites.with(create.site), next))
        };
        let common = self.common.as_ref();
        common
            .and_then(|(sites, handles)| extended(sites, handles))
            .or_else(|| {
                common
                    .filter(|(sites, _)| sites.len() > 1 && !sites.contains(&create.site))
                    .cloned()
            })
            .or_else(|| extended(&Set::new(), &DRAINED))
    }

    /// Whether all running threads of `site` are among those of `sites`.
    fn is_covered(&self, site: Site, sites: &Set<Site>) -> bool {
        sites.contains(&site) || *self.handles(site) == DRAINED
    }

    fn merge_common(&self, other: &Self, unifier: &mut Unifier) -> Option<(Set<Site>, Handles)> {
        self.common.as_ref().or(other.common.as_ref())?;
        let none = (Set::new(), DRAINED);
        let [mine, theirs] = [self, other].map(|pool| pool.common.as_ref().unwrap_or(&none));
        let sites = mine.0.union(&theirs.0);
        let is_whole = sites
            .iter()
            .all(|&site| self.is_covered(site, &mine.0) && other.is_covered(site, &theirs.0));
        Some((sites, is_whole.then(|| mine.1.merge(&theirs.1, unifier))??))
    }

    fn handles(&self, site: Site) -> &Handles {
        self.alive
            .binary_search_by_key(&site, |entry| entry.0)
            .map_or(&DRAINED, |at| &self.alive[at].1)
    }

    fn with_each(&self, mut change: impl FnMut(&Handles) -> Handles) -> Self {
        if self.common.is_none() && self.alive.iter().all(|entry| entry.1 == Handles::Lost) {
            return self.clone();
        }
        let (common, drained) = match self
            .common
            .as_ref()
            .map(|(sites, handles)| (sites.clone(), change(handles)))
        {
            Some((sites, handles)) if handles == DRAINED => (None, sites),
            common => (
                common.filter(|common| common.1 != Handles::Lost),
                Set::new(),
            ),
        };
        let running = self
            .alive
            .iter()
            .filter(|entry| !drained.contains(&entry.0));
        let changed = running.map(|(site, handles)| match change(handles) {
            Handles::Lost if handles.is_vacant() => (*site, DRAINED),
            changed => (*site, changed),
        });
        let alive: Set<_> = changed.filter(|entry| entry.1 != DRAINED).collect();
        Self {
            common: common.filter(|(sites, _)| alive.iter().any(|entry| sites.contains(&entry.0))),
            alive,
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
            Action::Create(create) => self.create(create, ego),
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

    /// Children run on, and the joins that are skipped never happen.
    fn leave(&self, _: Way, _: &mut Ego) -> Self {
        self.clone()
    }

    fn observe(&self, observed: Observed<Self>, _: &mut Ego) -> Option<Self> {
        let Observed::End(thread, observed) = observed else {
            return Some(self.clone());
        };
        let settled = self.settled.union(&observed.settled);
        Some(Self {
            settled: if observed.alive_sites().next().is_none() {
                settled.with(thread.id)
            } else {
                settled
            },
            ..self.clone()
        })
    }

    fn split(&self, other: &Self) -> Split {
        Split::IfRoom.when(!self.alive_sites().eq(other.alive_sites()))
    }

    fn join(&self, other: &Self, unifier: &mut Unifier) -> Self {
        let sites: Set<Site> = self
            .alive
            .iter()
            .chain(other.alive.iter())
            .map(|entry| entry.0)
            .collect();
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
            common: self.merge_common(other, unifier),
            alive_at_birth: self.alive_at_birth.union(&other.alive_at_birth),
            settled: self.settled.intersection(&other.settled),
            unused: self
                .unused
                .filter(|&base| other.unused == Some(base) && unifier.is_stable(&base.into())),
        }
    }

    fn translate(&self, translation: &mut Translation) -> Self {
        Self {
            unused: self.unused.and_then(|base| translation.symbol(base)),
            ..self.with_each(|handles| handles.translate(translation).unwrap_or(Handles::Lost))
        }
    }

    fn is_affected_by(&self, effects: &Effects) -> bool {
        let rows = self.alive.iter().map(|entry| &entry.1);
        let mut rows = rows.chain(self.common.iter().map(|common| &common.1));
        effects.creates || effects.joins || rows.any(|handles| handles.lie_in(&effects.written))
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
