//! The mutexes that the ego thread holds. This is followed whichever digests are in use.
//!
//! Each successful lock adds a *hold* on the mutex at one address, and an unlock of that same
//! address takes it back. Two addresses may be one mutex, as `a->m` and `b->m` may. Then it is
//! recursive and locked twice, or the thread is stuck, so each hold stands on its own.
//!
//! An unlock with no hold to take back may release a mutex that another thread holds. The base
//! analysis then marks it as *stolen*, and a stolen mutex protects nothing in any thread. Where
//! paths meet, only the holds of both remain, so a mutex must be held on every path to its unlock.

use super::spot::Spot;
use super::{Action, Split};
use crate::domain::{ObjectId, Place, Set, Targets, Term, Translation, Unifier};
use crate::ir::{Point, Span};
use crate::library::LockMode;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Holdings {
    held: Set<Hold>,
    /// Further mutexes that may be held.
    lost: Set<Spot>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Hold {
    pub address: Term,
    pub mode: LockMode,
    pub targets: Targets,
    /// Whether there is one target, and only one instance of its object.
    pub single: bool,
    /// How many unlocks it takes at least to release it.
    depth: u8,
    /// A call that locks it.
    pub taken_at: (Point, Span),
}

const MOST_HOLDS: usize = 16;
const DEEPEST_NESTING: u8 = 8;

impl Hold {
    /// Its object, if that is the same for every thread.
    pub fn object(&self) -> Option<ObjectId> {
        self.address.base()?.object().filter(|_| self.single)
    }

    /// Whether its address means the same in every function.
    fn is_fixed(&self) -> bool {
        self.object().is_some() && self.address.only_part().is_some()
    }

    fn may_be(&self, mutex: &Place) -> bool {
        match mutex.address.and_then(|at| at.distance_from(&self.address)) {
            Some(distance) => distance == 0,
            None => self.targets.overlaps(1, &mutex.targets, 1),
        }
    }

    fn with_depth(&self, depth: u8) -> Self {
        Self {
            depth,
            ..self.clone()
        }
    }
}

impl Holdings {
    pub fn iter(&self) -> impl Iterator<Item = &Hold> {
        self.held.iter()
    }

    fn find(&self, address: Option<Term>) -> Option<&Hold> {
        self.iter().find(|hold| Some(hold.address) == address)
    }

    /// How often `mutex` is held at least.
    pub fn depth(&self, mutex: &Place) -> u8 {
        self.find(mutex.address).map_or(0, |hold| hold.depth)
    }

    /// Whether `mutex` may be held, in a mode for which `counts` is true.
    pub fn may_hold(&self, mutex: &Place, counts: impl Fn(LockMode) -> bool) -> bool {
        let is_lost = |spot: Spot| self.lost.iter().any(|lost| lost.meets(spot));
        self.iter()
            .any(|hold| counts(hold.mode) && hold.may_be(mutex))
            || Spot::all_in(&mutex.targets).any(is_lost)
    }

    /// The holdings after `action`, if it locks or unlocks.
    pub(super) fn step(&self, action: &Action) -> Option<Self> {
        match *action {
            Action::Lock { mutex, mode, at } => Some(
                self.lock(mutex, mode, at)
                    .unwrap_or_else(|| self.losing([&mutex.targets])),
            ),
            Action::Unlock { mutex } => {
                let hold = self.find(mutex.address)?;
                Some(self.with_depth(hold, hold.depth - 1))
            }
            _ => None,
        }
    }

    /// `None` if there is no room for one more.
    fn lock(&self, mutex: &Place, mode: LockMode, taken_at: (Point, Span)) -> Option<Self> {
        if let Some(hold) = self.find(mutex.address) {
            return (hold.depth < DEEPEST_NESTING).then(|| self.with_depth(hold, hold.depth + 1));
        }
        let hold = Hold {
            address: mutex.address.filter(|_| self.held.len() < MOST_HOLDS)?,
            mode,
            targets: mutex.targets.clone(),
            single: mutex.single,
            depth: 1,
            taken_at,
        };
        Some(Self {
            held: self.held.with(hold),
            lost: self.lost.clone(),
        })
    }

    fn with_depth(&self, hold: &Hold, depth: u8) -> Self {
        let others = self.held.filter(|other| other.address != hold.address);
        Self {
            held: match depth {
                0 => others,
                _ => others.with(hold.with_depth(depth)),
            },
            lost: self.lost.clone(),
        }
    }

    fn losing<'t>(&self, mutexes: impl IntoIterator<Item = &'t Targets>) -> Self {
        let spots = mutexes.into_iter().flat_map(Spot::all_in).collect();
        Self {
            held: self.held.clone(),
            lost: self.lost.union(&spots),
        }
    }

    /// Paths that hold different mutexes stay apart, which makes conditional locking work.
    pub(super) fn split(&self, other: &Self) -> Split {
        let shape = |hold: &Hold| (hold.is_fixed().then_some(hold.address), hold.depth);
        let shapes = |holdings: &Self| holdings.iter().map(shape).collect::<Set<_>>();
        let differ = self.held != other.held
            && (self.held.len() != other.held.len() || shapes(self) != shapes(other));
        Split::Always.when(differ)
    }

    pub(super) fn join(&self, other: &Self, unifier: &mut Unifier) -> Self {
        if self == other && self.iter().all(|hold| unifier.is_stable(&hold.address)) {
            return self.clone();
        }
        let (mut held, mut dropped) = (Vec::<Hold>::new(), Vec::new());
        let mut unmatched: Vec<&Hold> = other.iter().collect();
        for mine in self.iter() {
            let twin = unmatched.iter().enumerate().find_map(|(at, theirs)| {
                let address = unifier.relate(&mine.address, &theirs.address)?;
                let is_new = held.iter().all(|hold| hold.address != address);
                (mine.mode == theirs.mode && is_new).then_some((at, address))
            });
            let Some((at, address)) = twin else {
                dropped.push(mine);
                continue;
            };
            let theirs = unmatched.remove(at);
            dropped.extend([mine, theirs].iter().filter(|_| mine.depth != theirs.depth));
            let targets = mine.targets.widen(&theirs.targets);
            held.push(Hold {
                address,
                mode: mine.mode,
                single: mine.single && theirs.single && targets.len() == 1,
                targets,
                depth: mine.depth.min(theirs.depth),
                taken_at: mine.taken_at.min(theirs.taken_at),
            });
        }
        let merged = Self {
            held: held.into_iter().collect(),
            lost: self.lost.union(&other.lost),
        };
        merged.losing(dropped.iter().chain(&unmatched).map(|hold| &hold.targets))
    }

    pub(super) fn translate(&self, translation: &mut Translation) -> Self {
        let (mut held, mut dropped) = (Vec::<Hold>::new(), Vec::new());
        for hold in self.iter() {
            let is_new = |address: &Term| held.iter().all(|other| other.address != *address);
            match translation.term(&hold.address).filter(is_new) {
                Some(address) => held.push(Hold {
                    address,
                    ..hold.clone()
                }),
                None => dropped.push(&hold.targets),
            }
        }
        Self {
            held: held.into_iter().collect(),
            ..self.losing(dropped)
        }
    }

    /// What a summarised callee is told: each mutex once, so that recursion has finitely many depths.
    pub(super) fn for_callee(&self) -> Self {
        Self {
            held: self.iter().map(|hold| hold.with_depth(1)).collect(),
            lost: self.lost.clone(),
        }
    }

    /// After a call that was summarised from `entry` to `exit`. The callee cannot take back a hold
    /// that it was not told of, so only the difference between the two counts.
    pub(super) fn after_call(&self, entry: &Self, exit: &Self) -> Self {
        let depth_in = |holdings: &Self, hold: &Hold| {
            holdings
                .find(Some(hold.address))
                .map_or(0, |hold| hold.depth)
        };
        let taken = exit.iter().filter(|hold| depth_in(self, hold) == 0);
        let held = self.iter().chain(taken).filter_map(|hold| {
            let depth =
                (depth_in(self, hold) + depth_in(exit, hold)).saturating_sub(depth_in(entry, hold));
            (depth > 0).then(|| hold.with_depth(depth.min(DEEPEST_NESTING)))
        });
        Self {
            held: held.collect(),
            lost: self.lost.union(&exit.lost),
        }
    }
}
