//! SLICE: what sets each thread of one site apart from the others.
//!
//! If the arguments of a site rise, or fall, by at least `w` from one create to the next, each
//! thread has a [`Claim`] of width `w` on its argument, be that an index or an address. The same
//! goes for a field in the memory that the argument points to, if only the parent writes there,
//! and only ahead of what it has handed out. Two accesses do not race if
//! - both stay within the claims of their threads;
//! - one stays within a claim, and the parent makes the other beyond the latest claim, or before
//!   the claims of all threads that it has not joined; or
//! - both go to an allocation that their thread owns. Allocating makes a thread the owner, and
//!   passing the allocation to a new thread passes that on, so there is never a second one.

mod sweep;

use sweep::{Part, Sweep};

use super::claim::{Claim, Footprint};
use super::pool::Pool;
use super::{Action, Create, Digest, Effects, Ego, Site, Split, ThreadId, Way, Write};
use crate::assumption::Assumption;
use crate::domain::{Place, Set, Symbol, Term, Translation, Unifier, Value};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Slice {
    /// The sites at which the ego thread may have created threads.
    used: Set<Site>,
    sweeps: Set<Sweep>,
    /// The fields that several threads of a site may have claims on, even after their sweep ended.
    handed_out: Set<(Site, Part)>,
    /// The width of each claim that the parent grants.
    granted: Set<(Part, i64)>,
    /// `(from, to, length)`: one field of the argument is that much greater than another.
    spans: Set<(Part, Part, i64)>,
    owns_argument: bool,
    argument: Option<Term>,
    claims: Set<Claim<Source>>,
    /// The symbols of the allocations that the ego thread owns.
    owned: Set<Symbol>,
}

type Source = ((ThreadId, Site), Part);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Stamp {
    within: Set<Footprint<Source>>,
    /// `(source, scale, gap)`: the access starts at least `gap` past `scale` times the last value.
    ahead: Set<(Source, i64, i128)>,
    /// The access, relative to the least value that a running child has.
    behind: Set<Footprint<Source>>,
    owned: bool,
}

const MOST_OWNED: usize = 4;

impl Slice {
    /// Whether threads of `site` may be running.
    fn is_running(&self, site: Site, ego: &Ego) -> bool {
        self.used.contains(&site)
            && ego
                .digest::<Pool>()
                .is_none_or(|pool| pool.alive_sites().any(|alive| alive == site))
    }

    /// The sweeps that `create` starts or continues, each with the width of its claim.
    fn sweeps_after(&self, create: &Create, ego: &Ego) -> Vec<(Sweep, i64)> {
        let (site, running) = (create.site, self.is_running(create.site, ego));
        let slot = ego
            .digest::<Pool>()
            .and_then(|pool| pool.slot_for(create, ego));
        let next = |(part, value)| {
            if running {
                self.sweep(site, part)?.continued(value, slot, ego)
            } else {
                Some((Sweep::new(site, part, value, slot), i64::MAX))
            }
        };
        Part::all_of(create, ego)
            .into_iter()
            .filter_map(next)
            .collect()
    }

    fn sweep(&self, site: Site, part: Part) -> Option<&Sweep> {
        self.sweeps
            .iter()
            .find(|sweep| (sweep.site, sweep.part) == (site, part))
    }

    fn owns(&self, pointer: Option<Term>) -> bool {
        pointer
            .and_then(|pointer| pointer.base())
            .is_some_and(|base| self.owned.contains(&base))
    }

    fn create(&self, create: &Create, ego: &Ego) -> Self {
        let next: Set<Sweep> = self
            .sweeps_after(create, ego)
            .iter()
            .map(|next| next.0)
            .collect();
        let fields = next
            .iter()
            .filter(|sweep| sweep.has_several_values() && sweep.part.field.is_some());
        let fields = fields.map(|sweep| (sweep.site, sweep.part)).collect();
        // The argument may be another name for any of them.
        let owned = if create.argument.is_number() {
            self.owned.clone()
        } else {
            Set::new()
        };
        Self {
            used: self.used.with(create.site),
            sweeps: self
                .sweeps
                .filter(|sweep| sweep.site != create.site)
                .union(&next),
            handed_out: self.handed_out.union(&fields),
            owned,
            ..self.clone()
        }
    }

    fn start(&self, argument: &Value, ego: &Ego) -> Self {
        let base = argument.term.and_then(|term| term.base());
        let owned = base.filter(|_| self.owns_argument).into_iter().collect();
        let next = Self {
            argument: argument.term,
            owned,
            ..self.clone()
        };
        next.claim(None, argument, ego).unwrap_or(next)
    }

    fn claim(&self, field: Option<(i64, u64)>, value: &Value, ego: &Ego) -> Option<Self> {
        let start = value.term?;
        let part = Part::new(field, &start);
        let width = self.granted.iter().find(|grant| grant.0 == part)?.1;
        let claim = Claim {
            source: (ego.thread.parent()?, part),
            start,
            width,
        };
        Some(Self {
            claims: claim.added_to(&self.claims),
            ..self.clone()
        })
    }

    fn load(&self, place: &Place, value: &Value, ego: &mut Ego) -> Option<Self> {
        let offset = place.pointer?.distance_from(&self.argument?)?;
        let next = self.claim(Some((offset, place.size)), value, ego)?;
        let parent = ego.thread.parent().map(|parent| parent.0);
        let untouched = ego
            .base
            .writes(&place.targets, place.size)
            .iter()
            .all(|write| {
                write.alone
                    || write.is_approved_by::<Self>()
                        && write.thread.as_ref().map(|thread| thread.id) == parent
            });
        untouched.then_some(next)
    }

    /// The parts whose claims may be compared with another, now or later.
    fn claimed_parts(&self) -> impl Iterator<Item = (Site, Part)> {
        let current = self.sweeps.iter().map(|sweep| (sweep.site, sweep.part));
        current
            .filter(|part| part.1.field.is_some())
            .chain(self.handed_out.iter().copied())
    }

    /// Whether `place` lies past the fields that threads of `site` have claims on.
    fn spares_fields(&self, site: Site, place: &Place, ego: &Ego) -> bool {
        let parts = self.claimed_parts().filter(|part| part.0 == site);
        parts
            .filter_map(|part| part.1.end())
            .max()
            .is_none_or(|end| {
                let addresses = self.sweep(
                    site,
                    Part {
                        field: None,
                        is_address: true,
                    },
                );
                addresses
                    .and_then(|sweep| sweep.lead_of(place, ego))
                    .is_some_and(|lead| lead.1 >= end)
            })
    }

    fn footprint(
        &self,
        claim: &Claim<Source>,
        place: &Place,
        ego: &Ego,
    ) -> Option<Footprint<Source>> {
        let spans = self.spans.iter().filter(|span| span.0 == claim.source.1);
        let zeros = spans.filter_map(|&(_, to, length)| {
            let end = self.claims.iter().find(|claim| claim.source.1 == to)?;
            claim.start.shifted(length)?.minus(&end.start)
        });
        claim.footprint_given(zeros, place, ego)
    }
}

/// The pairs of fields that may be the two ends of a range.
fn spans_of(create: &Create, ego: &Ego) -> Set<(Part, Part, i64)> {
    let mut fields = Part::all_of(create, ego);
    fields.retain(|field| field.0.field.is_some());
    let span = |from: &(Part, Term), to: &(Part, Term)| {
        Some((
            from.0,
            to.0,
            to.1.distance_from(&from.1).filter(|&length| length > 0)?,
        ))
    };
    fields
        .iter()
        .flat_map(|from| fields.iter().filter_map(|to| span(from, to)))
        .collect()
}

impl Digest for Slice {
    const NAME: &'static str = "SLICE";
    const NEEDS: &'static [&'static str] = &["TID"];

    type Stamp = Stamp;
    type Note = ();

    fn spawn(&self, create: &Create, ego: &mut Ego) -> Self {
        let sweeps = self.sweeps_after(create, ego).into_iter();
        let granted = sweeps.map(|(sweep, width)| (sweep.part, width)).collect();
        Self {
            granted,
            spans: spans_of(create, ego),
            owns_argument: self.owns(create.argument.term),
            ..Self::default()
        }
    }

    fn step(&self, action: &Action, ego: &mut Ego) -> Self {
        match *action {
            Action::Start { argument } => self.start(argument, ego),
            Action::Create(create) => self.create(create, ego),
            Action::Allocate { pointer } => {
                let all = self
                    .owned
                    .iter()
                    .copied()
                    .chain(pointer.term.and_then(|term| term.base()));
                Self {
                    owned: all.rev().take(MOST_OWNED).collect(),
                    ..self.clone()
                }
            }
            Action::Load { place, value, .. } => {
                self.load(place, value, ego).unwrap_or_else(|| self.clone())
            }
            _ => self.clone(),
        }
    }

    /// Leaving hands nothing out, and takes no claim back.
    fn leave(&self, _: Way, _: &mut Ego) -> Self {
        self.clone()
    }

    /// The write changes no field that a running child has a claim on.
    fn approves(&self, write: &Write, ego: &mut Ego) -> bool {
        let spared = |&site: &Site| {
            !self.is_running(site, ego) || self.spares_fields(site, write.place, ego)
        };
        let is_new = self.owns(write.place.pointer)
            && write.place.base() != self.argument.and_then(|argument| argument.base());
        is_new || self.used.iter().all(spared)
    }

    fn split(&self, other: &Self) -> Split {
        Split::IfRoom.when(self.used != other.used)
    }

    fn join(&self, other: &Self, unifier: &mut Unifier) -> Self {
        // A sweep holds trivially on a side that has not used its site.
        let merge = |mine: &Sweep| match other.sweep(mine.site, mine.part) {
            Some(theirs) => mine.merge(theirs, unifier),
            None => (!other.used.contains(&mine.site)).then_some(*mine),
        };
        let sweeps: Set<Sweep> = self.sweeps.iter().filter_map(merge).collect();
        let theirs = other
            .sweeps
            .filter(|sweep| !self.used.contains(&sweep.site) && sweep.is_stable(unifier));
        let granted = self.granted.iter().filter_map(|&(part, width)| {
            other
                .granted
                .iter()
                .find(|grant| grant.0 == part)
                .map(|grant| (part, width.min(grant.1)))
        });
        Self {
            used: self.used.union(&other.used),
            sweeps: sweeps.union(&theirs),
            handed_out: self.handed_out.union(&other.handed_out),
            spans: self.spans.intersection(&other.spans),
            granted: granted.collect(),
            owns_argument: self.owns_argument && other.owns_argument,
            argument: self.argument.filter(|_| self.argument == other.argument),
            claims: Claim::join_all(&self.claims, &other.claims, unifier),
            owned: self
                .owned
                .filter(|&base| other.owned.contains(&base) && unifier.is_stable(&base.into())),
        }
    }

    fn translate(&self, translation: &mut Translation) -> Self {
        let sweeps = self
            .sweeps
            .iter()
            .filter_map(|sweep| sweep.translate(translation));
        let sweeps: Set<Sweep> = sweeps.collect();
        Self {
            // The threads keep their claims when their sweep is forgotten.
            handed_out: match sweeps.len() == self.sweeps.len() {
                true => self.handed_out.clone(),
                false => self.claimed_parts().collect(),
            },
            sweeps,
            argument: self
                .argument
                .and_then(|argument| translation.term(&argument)),
            claims: Claim::translate_all(&self.claims, translation),
            owned: self
                .owned
                .iter()
                .filter_map(|&base| translation.base(base))
                .collect(),
            ..self.clone()
        }
    }

    fn is_affected_by(&self, effects: &Effects) -> bool {
        effects.creates
    }

    fn stamp(&self, place: &Place, ego: &mut Ego) -> Stamp {
        let source = |sweep: &Sweep| Some(((ego.thread.unique_id()?, sweep.site), sweep.part));
        let ahead = self.sweeps.iter().filter_map(|sweep| {
            let (scale, gap) = sweep
                .lead_of(place, ego)
                .filter(|_| !place.targets.reaches_outside())?;
            Some((source(sweep)?, scale, gap))
        });
        let behind = self.sweeps.iter().filter_map(|sweep| {
            let start = sweep.least_from(&ego.digest::<Pool>()?.lowest_slot(sweep.site)?)?;
            Claim {
                source: source(sweep)?,
                start,
                width: 0,
            }
            .footprint(place, ego)
        });
        Stamp {
            within: self
                .claims
                .iter()
                .filter_map(|claim| self.footprint(claim, place, ego))
                .collect(),
            ahead: ahead.collect(),
            behind: behind.collect(),
            owned: self.owns(place.pointer),
        }
    }

    fn assumes(stamp: &Stamp) -> Option<Assumption> {
        let is_field = |print: &Footprint<Source>| print.source.1.field.is_some();
        stamp
            .within
            .iter()
            .any(is_field)
            .then_some(Assumption::ArgumentSignedness)
    }

    fn may_race(a: &Stamp, b: &Stamp) -> bool {
        let avoids = |parent: &Stamp, child: &Stamp| {
            child.within.iter().any(|print| {
                parent.ahead.iter().any(|&(source, scale, gap)| {
                    print.source == source
                        && print.bytes_at(scale).is_some_and(|bytes| bytes.end <= gap)
                }) || parent.behind.iter().any(|before| before.precedes(print))
            })
        };
        let apart = Footprint::are_disjoint(&a.within, &b.within) || avoids(a, b) || avoids(b, a);
        !(apart || a.owned && b.owned)
    }
}
