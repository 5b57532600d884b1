//! SEM: semaphores that are used as a lock or as a signal.
//!
//! One that starts at 1 or less, and is only posted by a thread that has waited for it, has at most
//! one such thread at a time: two accesses that both hold it do not race.
//!
//! One that starts at 0, and is only posted by one unique thread, lets nobody pass before that
//! thread's first post: its accesses until then do not race with those that come after a wait.
//!
//! One that starts at 0, and is only posted by the children of one thread, once each, lets that
//! thread pass as often as it has children only when all have posted. Its accesses after that do
//! not race with theirs before they post.
//!
//! A semaphore counts only if the program is seen to set it up, and as a lock only if that happens
//! once: a second time would let another thread in beside the holder. One that unknown code is
//! given does not count at all.

use super::spot::Spot;
use super::tally::Tally;
use super::{
    Action, Create, Digest, Effects, Ego, Knowledge, Lock, Observed, Site, Split, Thread, ThreadId,
    Way,
};
use crate::domain::{Cell, Interval, Place, Set, Translation, Unifier, Value};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Semaphore {
    held: Set<Lock>,
    /// Those that the ego thread may have posted.
    posted: Set<Spot>,
    /// Those for which a wait is known to have succeeded.
    passed: Set<Cell>,
    /// Those that the ego thread, or an ancestor before it, may have set up.
    initialised: Set<Spot>,
    /// How often the ego thread has passed each one that is no lock.
    waits: Tally<Cell>,
    created: Tally<Site>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Use {
    NoLock,
    /// It may start above 0.
    NoSignal,
    SetUpBy(ThreadId),
    PostedBy(Poster),
    /// Posted more than once by one thread.
    PostedAgain,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Poster {
    thread: ThreadId,
    parent: Option<(ThreadId, Site)>,
}

impl Poster {
    fn of(thread: &Thread) -> Self {
        Self {
            thread: thread.id,
            parent: thread.parent(),
        }
    }
}

/// The first post to a semaphore: the very first, or that of each instance of the thread named.
type Signal = (Cell, Option<ThreadId>);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Stamp {
    held: Set<Lock>,
    /// The signals that the ego thread is the one to post, and has not.
    unsent: Set<Signal>,
    received: Set<Signal>,
}

fn note(semaphore: &Place, what: Use, ego: &mut Ego) {
    Spot::all_in(&semaphore.targets).for_each(|spot| ego.note::<Semaphore>((spot, what)));
}

fn uses(cell: Cell, ego: &mut Ego) -> Set<Use> {
    let notes = ego.notes::<Semaphore>();
    notes
        .iter()
        .filter(|note| note.0.meets(cell.into()))
        .map(|note| note.1)
        .collect()
}

/// The threads that post a semaphore, if it starts at 0.
fn posters(uses: &Set<Use>) -> Option<Vec<Poster>> {
    let posters = uses.iter().filter_map(|what| match what {
        Use::PostedBy(poster) => Some(*poster),
        _ => None,
    });
    (!uses.contains(&Use::NoSignal)).then(|| posters.collect())
}

fn any_meets(spots: &Set<Spot>, spot: Spot) -> bool {
    spots.iter().any(|other| other.meets(spot))
}

impl Semaphore {
    fn init(&self, semaphore: &Place, value: &Value, ego: &mut Ego) -> Self {
        let spots: Set<Spot> = Spot::all_in(&semaphore.targets).collect();
        if !value.is_zero() {
            note(semaphore, Use::NoSignal, ego);
        }
        let is_binary = value.is_number() && value.number.is_within(Interval::new(0, 1));
        let is_first =
            ego.thread.unique && !spots.iter().any(|&spot| any_meets(&self.initialised, spot));
        if !(is_binary && (is_first || ego.alone)) {
            note(semaphore, Use::NoLock, ego);
        }
        note(semaphore, Use::SetUpBy(ego.thread.id), ego);
        Self {
            initialised: self.initialised.union(&spots),
            ..self.without(semaphore)
        }
    }

    fn wait(&self, cell: Cell, ego: &mut Ego) -> Self {
        if !any_meets(&self.initialised, cell.into()) {
            return self.clone();
        }
        let uses = uses(cell, ego);
        let set_ups = uses.iter().filter(|what| matches!(what, Use::SetUpBy(_)));
        let mut next = Self {
            passed: self.passed.with(cell),
            ..self.clone()
        };
        if set_ups.count() > 1 || uses.contains(&Use::NoLock) {
            next.waits = self.waits.add(cell, 1);
        } else {
            next.held = self.held.with(Lock::exclusive(cell));
        }
        next
    }

    /// The signals of `cell`, which the ego thread may post later, that cannot have been sent.
    fn unsent(cell: Cell, ego: &mut Ego) -> impl Iterator<Item = Signal> + use<> {
        let is_only = ego.thread.unique
            && posters(&uses(cell, ego)).is_some_and(|posters| posters.len() == 1);
        [(cell, Some(ego.thread.id))]
            .into_iter()
            .chain(is_only.then_some((cell, None)))
    }

    fn unsent_signals(&self, ego: &mut Ego) -> Set<Signal> {
        let own = Use::PostedBy(Poster::of(ego.thread));
        let notes = ego.notes::<Self>();
        let to_post = notes
            .iter()
            .filter(|note| note.1 == own && !any_meets(&self.posted, note.0));
        to_post
            .filter_map(|note| note.0.cell())
            .flat_map(|cell| Self::unsent(cell, ego))
            .collect()
    }

    /// The threads that post `cell`, if the ego thread has waited for every one of them.
    fn collected(&self, cell: Cell, ego: &mut Ego) -> Option<Vec<Poster>> {
        let uses = uses(cell, ego);
        let posters = posters(&uses).filter(|_| !uses.contains(&Use::PostedAgain))?;
        let site_of =
            |poster: &Poster| Some(poster.parent.filter(|parent| parent.0 == ego.thread.id)?.1);
        let sites: Set<Site> = posters.iter().map(site_of).collect::<Option<_>>()?;
        let children = self.created.sum(&sites)?;
        ego.proves_gap(&self.waits.get(cell)?, &children, 0)
            .then_some(posters)
    }

    fn post(&self, semaphore: &Place, ego: &mut Ego) -> Self {
        if !semaphore
            .cell()
            .is_some_and(|cell| self.held.contains(&Lock::exclusive(cell)))
        {
            note(semaphore, Use::NoLock, ego);
        }
        note(semaphore, Use::PostedBy(Poster::of(ego.thread)), ego);
        let spots: Set<Spot> = Spot::all_in(&semaphore.targets).collect();
        if spots.iter().any(|&spot| any_meets(&self.posted, spot)) {
            note(semaphore, Use::PostedAgain, ego);
        }
        Self {
            posted: self.posted.union(&spots),
            ..self.without(semaphore)
        }
    }

    fn without(&self, semaphore: &Place) -> Self {
        Self {
            held: self
                .held
                .filter(|lock| !semaphore.targets.may_be(lock.cell)),
            ..self.clone()
        }
    }
}

impl Digest for Semaphore {
    const NAME: &'static str = "SEM";
    const NEEDS: &'static [&'static str] = &["TID"];

    type Stamp = Stamp;
    type Note = (Spot, Use);

    fn spawn(&self, _: &Create, _: &mut Ego) -> Self {
        Self {
            passed: self.passed.clone(),
            initialised: self.initialised.clone(),
            ..Self::default()
        }
    }

    fn step(&self, action: &Action, ego: &mut Ego) -> Self {
        match *action {
            Action::SemInit { semaphore, value } => self.init(semaphore, value, ego),
            Action::Create(create) if create.started && create.starts_one_thread() => Self {
                created: self.created.add(create.site, 1),
                ..self.clone()
            },
            Action::SemWait { semaphore }
                if let Some(cell) = semaphore.cell()
                    && !ego.base.is_stolen(&semaphore.targets) =>
            {
                self.wait(cell, ego)
            }
            // Its count is whatever has been copied there.
            Action::Write(write)
                if let Some(cell) = self
                    .initialised
                    .iter()
                    .filter_map(|spot| spot.cell())
                    .find(|&cell| write.replaces(cell)) =>
            {
                for what in [Use::NoLock, Use::NoSignal] {
                    ego.note::<Self>((cell.into(), what));
                }
                self.clone()
            }
            Action::SemPost { semaphore } => self.post(semaphore, ego),
            _ => self.clone(),
        }
    }

    /// Leaving posts nothing, so what is held stays held.
    fn leave(&self, _: Way, _: &mut Ego) -> Self {
        self.clone()
    }

    fn observe(&self, observed: Observed<Self>, _: &mut Ego) -> Option<Self> {
        let theirs = match observed {
            Observed::End(_, digest) => digest.passed.clone(),
            Observed::Write(stamp) => stamp.received.iter().map(|signal| signal.0).collect(),
        };
        Some(Self {
            passed: self.passed.union(&theirs),
            ..self.clone()
        })
    }

    fn split(&self, other: &Self) -> Split {
        Split::Always.when(self.held != other.held)
    }

    fn join(&self, other: &Self, unifier: &mut Unifier) -> Self {
        Self {
            held: self.held.intersection(&other.held),
            posted: self.posted.union(&other.posted),
            passed: self.passed.intersection(&other.passed),
            initialised: self.initialised.union(&other.initialised),
            waits: self.waits.join(&other.waits, unifier),
            created: self.created.join(&other.created, unifier),
        }
    }

    fn translate(&self, translation: &mut Translation) -> Self {
        Self {
            waits: self.waits.translate(translation),
            created: self.created.translate(translation),
            ..self.clone()
        }
    }

    fn is_affected_by(&self, effects: &Effects) -> bool {
        effects.creates || effects.signals
    }

    fn tells(&self, _: &Thread, known: &mut Knowledge) {
        known.locks = known.locks.union(&self.held);
    }

    /// Only a semaphore's very first post splits all time in two. The children that a parent has
    /// waited for may be followed by further ones.
    fn outlook(&self, ego: &mut Ego) -> Stamp {
        Stamp {
            held: Set::new(),
            unsent: self.unsent_signals(ego).filter(|signal| signal.1.is_none()),
            received: self.passed.iter().map(|&cell| (cell, None)).collect(),
        }
    }

    fn stamp(&self, _: &Place, ego: &mut Ego) -> Stamp {
        let unsent = self.unsent_signals(ego);
        let collected = self.waits.keys().flat_map(|cell| {
            let posters = self.collected(cell, ego).unwrap_or_default();
            posters
                .into_iter()
                .map(move |poster| (cell, Some(poster.thread)))
        });
        Stamp {
            held: self.held.clone(),
            unsent,
            received: self
                .passed
                .iter()
                .map(|&cell| (cell, None))
                .chain(collected)
                .collect(),
        }
    }

    /// What comes before the signal cannot see what comes after it.
    fn compatible(ego: &Stamp, observed: &Stamp) -> bool {
        !ego.unsent.meets(&observed.received)
    }

    fn may_race(a: &Stamp, b: &Stamp) -> bool {
        !Lock::exclude(&a.held, &b.held) && Self::compatible(a, b) && Self::compatible(b, a)
    }
}
