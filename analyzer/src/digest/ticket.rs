//! TICKET: the numbers that the ego thread has drawn from a shared counter.
//!
//! A draw raises a counter from `t` to `t + w` in one step, atomically or under a lock that keeps
//! all other writers out. If every write to the counter is a draw, the ranges `t..t + w` are
//! disjoint, and each is a [`Claim`]. Two accesses do not race if both stay within their claims.
//! The same goes for a counter that all draws lower, as long as it cannot wrap.
//!
//! A rising counter that may wrap only counts if the draws cannot go all the way round: the threads that
//! draw are bounded in number, and draw again only after checking that their ticket was small.

use super::claim::{Claim, Footprint};
use super::tally::{Counter, Tally};
use super::{Action, Create, Digest, Effects, Ego, Site, Split, ThreadId, Way, Write};
use crate::domain::{Place, Set, Term, Translation, Unifier};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ticket {
    claims: Set<Claim<Counter>>,
    /// The counters from which a ticket may have been drawn.
    drawn: Set<Counter>,
    /// Those whose latest ticket is not known to be small.
    unchecked: Set<Counter>,
    created: Tally<Site>,
    /// How many other threads the ego thread's site may create; `u32::MAX` for any number.
    siblings: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Use {
    MayWrap,
    Repeated,
    Falls,
    /// The instances of a thread add at most this much with their last draws.
    Adds(ThreadId, u64),
}

/// A ticket below this is small.
const SMALL: i128 = 1 << 30;

impl Ticket {
    fn draw(&self, write: &Write, ego: &mut Ego) -> Option<Self> {
        let counter = (write.place.cell()?, write.place.size);
        let (start, change) = (write.old?.term?, write.change.filter(|&by| by != 0)?);
        if write.value.term != start.shifted(change) {
            ego.note::<Self>((counter, Use::MayWrap));
        }
        if change > 0 {
            return Some(self.raise(counter, start, change, ego));
        }
        ego.note::<Self>((counter, Use::Falls));
        let claim = Claim {
            source: counter,
            start: write.value.term?,
            width: change.checked_neg()?,
        };
        Some(Self {
            claims: claim.added_to(&self.claims),
            ..self.clone()
        })
    }

    fn raise(&self, counter: Counter, start: Term, width: i64, ego: &mut Ego) -> Self {
        if self.drawn.contains(&counter) {
            ego.note::<Self>((counter, Use::Repeated));
        }
        let bounded = self.siblings < u32::MAX && !self.unchecked.contains(&counter);
        let adds = if bounded {
            (u64::from(self.siblings) + 1).saturating_mul(width as u64)
        } else {
            u64::MAX
        };
        ego.note::<Self>((counter, Use::Adds(ego.thread.id, adds)));
        Self {
            claims: Claim {
                source: counter,
                start,
                width,
            }
            .added_to(&self.claims),
            drawn: self.drawn.with(counter),
            unchecked: self.unchecked.with(counter),
            ..self.clone()
        }
    }

    fn is_small(&self, counter: Counter, ego: &Ego) -> bool {
        let claim = self.claims.iter().find(|claim| claim.source == counter);
        claim
            .and_then(|claim| ego.upper_bound(&claim.start.shifted(claim.width)?))
            .is_some_and(|end| end <= SMALL)
    }

    fn is_sound(counter: Counter, ego: &mut Ego) -> bool {
        let notes = ego.notes::<Self>();
        let noted = |what: Use| notes.contains(&(counter, what));
        if ego.approved_writes::<Self>(counter.0, counter.1).is_none() {
            return false;
        }
        let adds = notes.iter().filter_map(|note| match *note {
            (found, Use::Adds(thread, amount)) if found == counter => {
                Some((thread, i128::from(amount)))
            }
            _ => None,
        });
        let adds: Vec<_> = adds.collect();
        if noted(Use::Falls) {
            return adds.is_empty() && !noted(Use::MayWrap);
        }
        if !noted(Use::MayWrap) {
            return true;
        }
        // The notes are sorted, so the last of each thread is its greatest.
        let total: i128 = adds
            .chunk_by(|a, b| a.0 == b.0)
            .filter_map(|notes| Some(notes.last()?.1))
            .sum();
        let values = 1 << (8 * counter.1.min(7));
        if !noted(Use::Repeated) {
            return total <= values;
        }
        // A signed counter that turned negative would pass the check for a small ticket.
        let start = ego.starting_values(counter.0, counter.1);
        start.low() >= 0 && start.high().max(SMALL).saturating_add(total) <= values / 2
    }
}

impl Digest for Ticket {
    const NAME: &'static str = "TICKET";
    const NEEDS: &'static [&'static str] = &["L"];

    type Stamp = Set<Footprint<Counter>>;
    type Note = (Counter, Use);

    fn spawn(&self, create: &Create, ego: &mut Ego) -> Self {
        let before = self
            .created
            .get(create.site)
            .and_then(|count| ego.upper_bound(&count));
        let siblings = before
            .filter(|_| ego.thread.unique && create.starts_one_thread())
            .and_then(|count| count.try_into().ok());
        Self {
            siblings: siblings.unwrap_or(u32::MAX),
            ..Self::default()
        }
    }

    fn step(&self, action: &Action, ego: &mut Ego) -> Self {
        match *action {
            Action::Write(write) if !ego.alone => {
                self.draw(write, ego).unwrap_or_else(|| self.clone())
            }
            Action::Create(create) if create.starts_one_thread() => Self {
                created: self.created.add(create.site, 1),
                ..self.clone()
            },
            Action::Learn => Self {
                unchecked: self
                    .unchecked
                    .filter(|&counter| !self.is_small(counter, ego)),
                ..self.clone()
            },
            _ => self.clone(),
        }
    }

    /// A ticket is never given back.
    fn leave(&self, _: Way, _: &mut Ego) -> Self {
        self.clone()
    }

    fn approves(&self, write: &Write, _: &mut Ego) -> bool {
        let is_draw = write.change.is_some_and(|by| by != 0)
            && write.old.is_some_and(|old| old.term.is_some());
        is_draw && write.place.cell().is_some()
    }

    fn split(&self, other: &Self) -> Split {
        Split::IfRoom.when(self.claims.len() != other.claims.len())
    }

    fn join(&self, other: &Self, unifier: &mut Unifier) -> Self {
        Self {
            claims: Claim::join_all(&self.claims, &other.claims, unifier),
            drawn: self.drawn.union(&other.drawn),
            unchecked: self.unchecked.union(&other.unchecked),
            created: self.created.join(&other.created, unifier),
            siblings: self.siblings.max(other.siblings),
        }
    }

    fn translate(&self, translation: &mut Translation) -> Self {
        Self {
            claims: Claim::translate_all(&self.claims, translation),
            created: self.created.translate(translation),
            ..self.clone()
        }
    }

    fn is_affected_by(&self, effects: &Effects) -> bool {
        effects.creates || effects.counts
    }

    fn stamp(&self, place: &Place, ego: &mut Ego) -> Self::Stamp {
        let footprints: Set<_> = self
            .claims
            .iter()
            .filter_map(|claim| claim.footprint(place, ego))
            .collect();
        footprints.filter(|footprint| Self::is_sound(footprint.source, ego))
    }

    fn may_race(a: &Self::Stamp, b: &Self::Stamp) -> bool {
        !Footprint::are_disjoint(a, b)
    }
}
