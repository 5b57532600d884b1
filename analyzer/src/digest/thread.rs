//! Abstract threads, named by their creation history.

use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::ir::id_type;

id_type!(
    /// A call that creates a thread, in one calling context.
    Site
);
id_type!(
    /// An index into [`Threads`].
    ThreadId
);

#[derive(Clone, Debug)]
pub struct Thread(Rc<Identity>);

#[derive(Debug)]
pub struct Identity {
    pub id: ThreadId,
    /// Whether it stands for at most one thread of an execution.
    pub unique: bool,
    /// Each unique ancestor from `main` down, with the site at which the line leaves it.
    pub lineage: Vec<(ThreadId, Site)>,
    /// Where it was created itself; `None` for `main`.
    pub site: Option<Site>,
    /// Whether the last of `lineage` is its parent.
    direct: bool,
    pub guest: Option<Guest>,
}

/// Functions that have no thread of their own, and run in any of the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Guest {
    /// A library calls it, from within a later call or from a thread that it has started.
    Callback,
    /// It interrupts a thread.
    Handler,
}

impl Identity {
    /// Its parent and site, if the parent is unique.
    pub fn parent(&self) -> Option<(ThreadId, Site)> {
        self.lineage.last().copied().filter(|_| self.direct)
    }

    /// Whether it may exist while `ancestor` has created threads at no other sites than `created`.
    pub fn may_have_started(&self, ancestor: ThreadId, created: &[Site]) -> bool {
        let mut lineage = self.lineage.iter();
        lineage.all(|(thread, site)| *thread != ancestor || created.contains(site))
    }

    pub fn unique_id(&self) -> Option<ThreadId> {
        self.unique.then_some(self.id)
    }
}

/// All abstract threads so far. There are finitely many: a history is cut where a site repeats,
/// and below the first thread that is not unique.
pub struct Threads {
    all: Vec<Thread>,
    callbacks: [Option<Thread>; 2],
    known: FxHashMap<Name, Thread>,
    /// How often a thread other than `main` has asked for a new name.
    descendants: usize,
}

/// Where a new thread goes that gets no name of its own.
#[derive(Clone, Copy)]
pub struct Crowd {
    /// It stands for many calls or contexts.
    pub site: Site,
    /// Whether that is so however few threads there are.
    pub takes_all: bool,
}

/// The last unique ancestor with its site, the own site, uniqueness and directness.
type Name = (Option<(ThreadId, Site)>, Site, bool, bool);

/// Histories longer than this are cut, or threads that start each other would have a factorial
/// number of names.
const LONGEST_LINEAGE: usize = 4;

/// Past so many, the threads that `main` does not create itself are only told apart by their call.
const MOST_DESCENDANTS: usize = 8;

impl Default for Threads {
    fn default() -> Self {
        let main = Identity {
            id: ThreadId(0),
            unique: true,
            lineage: Vec::new(),
            site: None,
            direct: false,
            guest: None,
        };
        Self {
            all: vec![Thread(Rc::new(main))],
            callbacks: [None, None],
            known: FxHashMap::default(),
            descendants: 0,
        }
    }
}

impl Threads {
    pub fn main(&self) -> &Thread {
        &self.all[0]
    }

    pub fn get(&self, id: ThreadId) -> &Thread {
        &self.all[id.index()]
    }

    /// The one abstract thread for all callbacks from unknown code, or for all handlers that
    /// interrupt a thread. Telling them apart by history would multiply the work for little.
    pub fn callbacks(&mut self, site: Site, guest: Guest) -> Thread {
        let thread = self.callbacks[guest as usize].get_or_insert_with(|| {
            let id = ThreadId::new(self.all.len());
            let thread = Thread(Rc::new(Identity {
                id,
                unique: false,
                lineage: Vec::new(),
                site: Some(site),
                direct: false,
                guest: Some(guest),
            }));
            self.all.push(thread.clone());
            thread
        });
        thread.clone()
    }

    /// The thread that `parent` creates at `site`; `first` if it has not done so before.
    pub fn child(&mut self, parent: &Thread, site: Site, first: bool, crowd: Crowd) -> Thread {
        let mut lineage = parent.lineage.clone();
        let repeats = lineage.iter().any(|step| step.1 == site);
        let mut unique = parent.unique && first && !repeats && lineage.len() < LONGEST_LINEAGE;
        let mut direct = parent.unique;
        lineage.extend(direct.then_some((parent.id, site)));
        let is_new = !self
            .known
            .contains_key(&(lineage.last().copied(), site, unique, direct));
        let mut site = site;
        self.descendants += usize::from(is_new && parent.site.is_some());
        let is_surplus = parent.site.is_some() && self.descendants > MOST_DESCENDANTS;
        if is_new && (is_surplus || crowd.takes_all) {
            lineage.clear();
            (unique, direct, site) = (false, false, crowd.site);
        }
        let branch = lineage.last().copied();
        let thread = self
            .known
            .entry((branch, site, unique, direct))
            .or_insert_with(|| {
                let id = ThreadId::new(self.all.len());
                let thread = Thread(Rc::new(Identity {
                    id,
                    unique,
                    lineage,
                    site: Some(site),
                    direct,
                    guest: None,
                }));
                self.all.push(thread.clone());
                thread
            });
        thread.clone()
    }
}

impl Deref for Thread {
    type Target = Identity;

    fn deref(&self) -> &Identity {
        &self.0
    }
}

impl PartialEq for Thread {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Thread {}

impl Hash for Thread {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}
