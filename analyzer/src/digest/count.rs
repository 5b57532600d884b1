//! COUNT: counters of running or finished threads, which the parent waits for instead of joining.
//!
//! *Counting down.* Raising a counter, or setting it before there are threads, gives the ego
//! thread that many shares. It gives one to each thread that it creates while it has any, and
//! only a thread with a share may lower the counter. So the counter is at least the number of all
//! shares. If the only thread that raises it has seen it at 0, no other has a share: that thread's
//! accesses do not race with those made with a share.
//!
//! *Counting up.* If a counter starts at 0, and is only raised by the children of one thread, by
//! one and once each, then it reaches the number of those children only when all have raised it.
//! The parent's accesses after seeing that do not race with the children's before they raise it.
//!
//! Both assume that a counter does not wrap, which would take more than 100 million steps one way.

use super::tally::{Counter, Tally};
use super::{Action, Create, Digest, Effects, Ego, Seen, Site, Split, ThreadId, Way, Write};
use crate::assumption::Assumption;
use crate::domain::{Interval, Place, Set, Term, Translation, Unifier};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Count {
    shares: Tally<Counter>,
    /// The counters that the ego thread may have raised.
    raised: Set<Counter>,
    created: Tally<Site>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Use {
    Lowered,
    /// `None` for a thread that is not unique.
    RaisedBy(Option<ThreadId>),
    /// Raised by more than one in one thread.
    RaisedFurther,
    /// Changed by a thread that does not acquire what it replaces.
    Blindly,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Stamp {
    /// The counters that still wait for the ego thread.
    awaited: Set<(Counter, Option<ThreadId>)>,
    /// The counters that wait for no thread, or for no instance of the one named.
    reached: Set<(Counter, Option<ThreadId>)>,
}

const MOST_COUNTERS: usize = 8;

/// A smaller counter, or a greater step, could wrap with threads that run at the same time.
const SMALLEST_COUNTER: u64 = 4;
const GREATEST_STEP: i64 = 16;

fn counter_at(place: &Place) -> Option<Counter> {
    Some((place.cell()?, place.size)).filter(|counter| counter.1 >= SMALLEST_COUNTER)
}

impl Count {
    fn write(&self, write: &Write, ego: &mut Ego) -> Option<Self> {
        let counter = counter_at(write.place).filter(|_| write.value.is_number())?;
        let has_room = self.shares.keys().count() < MOST_COUNTERS
            || self.shares.keys().any(|key| key == counter);
        if ego.alone {
            let shares = write.value.term.filter(|_| write.value.number.low() >= 0);
            return Some(Self {
                shares: self
                    .overwritten(write.place)
                    .shares
                    .set(counter, shares.filter(|_| has_room).or(Some(Term::ZERO))),
                ..self.clone()
            });
        }
        let change = write.change?;
        if !write.acquires() {
            ego.note::<Self>((counter, Use::Blindly));
        }
        if change < 0 {
            ego.note::<Self>((counter, Use::Lowered));
            return self.approves(write, ego).then(|| Self {
                shares: self.shares.add(counter, change),
                ..self.clone()
            });
        }
        ego.note::<Self>((counter, Use::RaisedBy(ego.thread.unique_id())));
        if change > 1 || self.raised.contains(&counter) {
            ego.note::<Self>((counter, Use::RaisedFurther));
        }
        // Shares that have become unknown are at least none.
        let shares = self
            .shares
            .get(counter)
            .unwrap_or(Term::ZERO)
            .shifted(change);
        let shares = if has_room {
            self.shares.set(counter, shares)
        } else {
            self.shares.clone()
        };
        Some(Self {
            shares,
            raised: self.raised.with(counter),
            created: self.created.clone(),
        })
    }

    /// Before there are threads, a write to any byte of a counter voids its shares.
    fn overwritten(&self, place: &Place) -> Self {
        let hit = self
            .shares
            .keys()
            .filter(|&(cell, size)| place.overlaps(cell, size));
        Self {
            shares: hit.fold(self.shares.clone(), |shares, counter| {
                shares.set(counter, Some(Term::ZERO))
            }),
            ..self.clone()
        }
    }

    /// What the value in `seen` shows to have been reached.
    fn reached(&self, seen: &Seen, uses: &[Use], ego: &mut Ego) -> Option<Vec<Option<ThreadId>>> {
        let (cell, size) =
            counter_at(&seen.place).filter(|_| seen.read || !uses.contains(&Use::Blindly))?;
        let ego_id = ego.thread.unique_id()?;
        let writes = ego.approved_writes::<Self>(cell, size)?;
        let start = ego.starting_values(cell, size);
        if uses.contains(&Use::Lowered) {
            let sole_raiser = uses
                .iter()
                .all(|&what| !matches!(what, Use::RaisedBy(by) if by != Some(ego_id)));
            return (sole_raiser && start.low() >= 0 && seen.value.number.high() <= 0)
                .then(|| vec![None]);
        }
        let children: Vec<_> = writes
            .iter()
            .map(|write| write.thread.as_ref())
            .collect::<Option<_>>()?;
        let site_of = |thread: &&super::Thread| {
            thread
                .parent()
                .filter(|parent| parent.0 == ego_id)
                .map(|parent| parent.1)
        };
        let sites: Set<Site> = children.iter().map(site_of).collect::<Option<_>>()?;
        let total = self.created.sum(&sites)?;
        let all_done = !uses.contains(&Use::RaisedFurther)
            && start == Interval::ZERO
            && ego.proves_gap(&seen.value.term?, &total, 0);
        all_done.then(|| children.iter().map(|thread| Some(thread.id)).collect())
    }
}

impl Digest for Count {
    const NAME: &'static str = "COUNT";
    const NEEDS: &'static [&'static str] = &["L", "TID"];

    type Stamp = Stamp;
    type Note = (Counter, Use);

    fn spawn(&self, create: &Create, ego: &mut Ego) -> Self {
        if !create.starts_one_thread() {
            return Self::default();
        }
        Self {
            shares: self.shares.hand_over(ego).1,
            ..Self::default()
        }
    }

    fn step(&self, action: &Action, ego: &mut Ego) -> Self {
        match *action {
            Action::Write(write) => match self.write(write, ego) {
                Some(next) => next,
                None if ego.alone => self.overwritten(write.place),
                None => self.clone(),
            },
            Action::Create(create) if create.started && create.starts_one_thread() => Self {
                shares: self.shares.hand_over(ego).0,
                raised: self.raised.clone(),
                created: self.created.add(create.site, 1),
            },
            _ => self.clone(),
        }
    }

    /// A thread that leaves keeps its share, and the counter then never reaches its goal.
    fn leave(&self, _: Way, _: &mut Ego) -> Self {
        self.clone()
    }

    fn approves(&self, write: &Write, ego: &mut Ego) -> bool {
        let covered = |(counter, change): (Counter, i64)| {
            (0..=GREATEST_STEP).contains(&change)
                || change < 0
                    && self
                        .shares
                        .is_at_least(counter, change.saturating_neg(), ego)
        };
        write.releases()
            && write.value.is_number()
            && counter_at(write.place)
                .zip(write.change)
                .is_some_and(covered)
    }

    fn split(&self, other: &Self) -> Split {
        Split::IfRoom.when(!self.created.has_same_keys(&other.created))
    }

    fn join(&self, other: &Self, unifier: &mut Unifier) -> Self {
        Self {
            shares: self.shares.join(&other.shares, unifier),
            raised: self.raised.union(&other.raised),
            created: self.created.join(&other.created, unifier),
        }
    }

    fn translate(&self, translation: &mut Translation) -> Self {
        Self {
            shares: self.shares.translate(translation),
            raised: self.raised.clone(),
            created: self.created.translate(translation),
        }
    }

    fn is_affected_by(&self, effects: &Effects) -> bool {
        let is_written = |(cell, _): Counter| effects.written.may_contain(cell.object);
        effects.creates || effects.counts || self.shares.keys().any(is_written)
    }

    fn stamp(&self, _: &Place, ego: &mut Ego) -> Stamp {
        let notes = ego.notes::<Self>();
        let (mut awaited, mut reached) = (Vec::new(), Vec::new());
        let seen = ego.base.seen();
        for notes in notes.chunk_by(|a, b| a.0 == b.0) {
            let (counter, uses) = (
                notes[0].0,
                notes.iter().map(|note| note.1).collect::<Vec<_>>(),
            );
            if uses.contains(&Use::Lowered) {
                awaited.extend(
                    self.shares
                        .is_at_least(counter, 1, ego)
                        .then_some((counter, None)),
                );
            } else if !self.raised.contains(&counter)
                && !uses.contains(&Use::RaisedFurther)
                && uses.contains(&Use::RaisedBy(ego.thread.unique_id()))
            {
                awaited.push((counter, Some(ego.thread.id)));
            }
            let last = seen
                .iter()
                .find(|seen| counter_at(&seen.place) == Some(counter) && seen.value.is_number());
            let threads = last
                .and_then(|seen| self.reached(seen, &uses, ego))
                .unwrap_or_default();
            reached.extend(threads.into_iter().map(|thread| (counter, thread)));
        }
        Stamp {
            awaited: awaited.into_iter().collect(),
            reached: reached.into_iter().collect(),
        }
    }

    fn assumes(stamp: &Stamp) -> Option<Assumption> {
        (!stamp.reached.is_empty()).then_some(Assumption::Counters)
    }

    fn may_race(a: &Stamp, b: &Stamp) -> bool {
        !a.awaited.meets(&b.reached) && !b.awaited.meets(&a.reached)
    }
}
