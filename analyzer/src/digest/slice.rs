//! SLICE: what sets each thread of one site apart from the others.
//!
//! If the arguments of a site rise, or fall, by at least `w` from one create to the next, each
//! thread has a [`Claim`] of width `w` on its argument, be that an index or an address. The same
//! goes for a number in the memory that the argument points to, if only the parent writes there,
//! and only ahead of what it has handed out. Two accesses do not race if
//! - both stay within the claims of their threads;
//! - one stays within a claim, and the parent makes the other beyond the latest argument; or
//! - both go to an allocation that their thread owns. Allocating makes a thread the owner, and
//!   passing the allocation to a new thread passes that on, so there is never a second one.

use super::claim::{Claim, Footprint, relative_to};
use super::pool::Pool;
use super::{Action, Create, Digest, Effects, Ego, Site, Split, ThreadId, Write};
use crate::domain::{Place, Set, Symbol, Term, Unifier, Value};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Slice {
    /// The sites at which the ego thread may have created threads.
    used: Set<Site>,
    sweeps: Set<Sweep>,
    /// The width of each claim that the parent grants.
    granted: Set<(Part, i64)>,
    owns_argument: bool,
    argument: Option<Term>,
    claims: Set<Claim<Source>>,
    /// The symbols of the allocations that the ego thread owns.
    owned: Set<Symbol>,
}

/// What differs between the threads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Part {
    /// The argument, as a number or as an address.
    Argument { is_address: bool },
    /// The number at an offset from where the argument points.
    Field { offset: i64, size: u64 },
}

type Source = ((ThreadId, Site), Part);

/// The values that a site has handed out so far all lie on one side of `last`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Sweep {
    site: Site,
    part: Part,
    last: Term,
    /// Not known while there has been one value.
    rising: Option<bool>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Stamp {
    within: Set<Footprint<Source>>,
    /// `(source, scale, gap)`: the access starts at least `gap` past `scale` times the last value.
    ahead: Set<(Source, i64, i128)>,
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
        let Some(argument) = create.argument.term else {
            return Vec::new();
        };
        let is_address = argument.base().is_some();
        let mut parts = vec![(Part::Argument { is_address }, argument)];
        parts.extend(
            ego.base
                .seen()
                .iter()
                .filter(|seen| is_address && seen.value.is_number())
                .filter_map(|seen| {
                    let offset = seen
                        .place
                        .pointer?
                        .distance_from(&argument)
                        .filter(|&offset| offset >= 0)?;
                    Some((
                        Part::Field {
                            offset,
                            size: seen.place.size,
                        },
                        seen.value.term?,
                    ))
                }),
        );
        let running = self.is_running(create.site, ego);
        let next = |(part, last): (Part, Term)| {
            let sweep = Sweep {
                site: create.site,
                part,
                last,
                rising: None,
            };
            if !running {
                return Some((sweep, i64::MAX));
            }
            let before = self
                .sweeps
                .iter()
                .find(|sweep| (sweep.site, sweep.part) == (create.site, part))?;
            [true, false]
                .into_iter()
                .filter(|&rising| before.rising != Some(!rising))
                .find_map(|rising| {
                    let gap = if rising {
                        ego.least_gap(&last, &before.last)
                    } else {
                        ego.least_gap(&before.last, &last)
                    };
                    Some((
                        Sweep {
                            rising: Some(rising),
                            ..sweep
                        },
                        gap.filter(|&gap| gap > 0)?.try_into().ok()?,
                    ))
                })
        };
        parts.into_iter().filter_map(next).collect()
    }

    fn owns(&self, pointer: Option<Term>) -> bool {
        pointer
            .and_then(|pointer| pointer.base())
            .is_some_and(|base| self.owned.contains(&base))
    }

    fn create(&self, create: &Create, ego: &Ego) -> Self {
        let others = self
            .sweeps
            .iter()
            .copied()
            .filter(|sweep| sweep.site != create.site);
        let sweeps = others
            .chain(
                self.sweeps_after(create, ego)
                    .into_iter()
                    .map(|next| next.0),
            )
            .collect();
        // The argument may be another name for any of them.
        let owned = if create.argument.is_number() {
            self.owned.clone()
        } else {
            Set::new()
        };
        Self {
            used: self.used.with(create.site),
            sweeps,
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
        next.claim(
            Part::Argument {
                is_address: base.is_some(),
            },
            argument,
            ego,
        )
        .unwrap_or(next)
    }

    fn claim(&self, part: Part, value: &Value, ego: &Ego) -> Option<Self> {
        let width = self.granted.iter().find(|grant| grant.0 == part)?.1;
        let claim = Claim {
            source: (ego.thread.parent()?, part),
            start: value.term?,
            width,
        };
        Some(Self {
            claims: claim.added_to(&self.claims),
            ..self.clone()
        })
    }

    fn load(&self, place: &Place, value: &Value, ego: &mut Ego) -> Option<Self> {
        let part = Part::Field {
            offset: place.pointer?.distance_from(&self.argument?)?,
            size: place.size,
        };
        let next = self.claim(part, value, ego).filter(|_| value.is_number())?;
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

    fn ahead_of(sweep: &Sweep, place: &Place, ego: &Ego) -> Option<(i64, i128)> {
        let (scale, rest) = relative_to(&sweep.last, place)?;
        (scale > 0 && sweep.rising != Some(false)).then_some((scale, ego.base.lower_bound(&rest)?))
    }

    /// Whether `place` lies past the fields that threads of `site` have claims on.
    fn spares_fields(&self, site: Site, place: &Place, ego: &Ego) -> bool {
        let sweeps = || self.sweeps.iter().filter(move |sweep| sweep.site == site);
        let ends = sweeps().filter_map(|sweep| match sweep.part {
            Part::Field { offset, size } => Some(i128::from(offset) + i128::from(size)),
            Part::Argument { .. } => None,
        });
        let addresses = sweeps().find(|sweep| sweep.part == Part::Argument { is_address: true });
        let gap = addresses.and_then(|sweep| Self::ahead_of(sweep, place, ego));
        ends.max()
            .zip(gap)
            .is_some_and(|(end, (_, gap))| gap >= end)
    }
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

    /// The write changes no field that a running child has a claim on.
    fn approves(&self, write: &Write, ego: &mut Ego) -> bool {
        let spared = |&site: &Site| {
            !self.is_running(site, ego) || self.spares_fields(site, write.place, ego)
        };
        let is_new = self.owns(write.place.pointer)
            && write.place.pointer.and_then(|pointer| pointer.base())
                != self.argument.and_then(|argument| argument.base());
        is_new || self.used.iter().all(spared)
    }

    fn split(&self, other: &Self) -> Split {
        Split::IfRoom.when(self.used != other.used)
    }

    fn join(&self, other: &Self, unifier: &mut Unifier) -> Self {
        let mut sweeps = Vec::new();
        for mine in self.sweeps.iter() {
            match other
                .sweeps
                .iter()
                .find(|theirs| (theirs.site, theirs.part) == (mine.site, mine.part))
            {
                Some(theirs) if mine.rising.zip(theirs.rising).is_none_or(|(a, b)| a == b) => {
                    let last = unifier.merge(Some(mine.last), Some(theirs.last));
                    sweeps.extend(last.map(|last| Sweep {
                        last,
                        rising: mine.rising.or(theirs.rising),
                        ..*mine
                    }));
                }
                _ => sweeps.extend(Some(*mine).filter(|_| !other.used.contains(&mine.site))),
            }
        }
        sweeps.extend(
            other.sweeps.iter().filter(|theirs| {
                !self.used.contains(&theirs.site) && unifier.is_stable(&theirs.last)
            }),
        );
        let granted = self.granted.iter().filter_map(|&(part, width)| {
            other
                .granted
                .iter()
                .find(|grant| grant.0 == part)
                .map(|grant| (part, width.min(grant.1)))
        });
        Self {
            used: self.used.union(&other.used),
            sweeps: sweeps.into_iter().collect(),
            granted: granted.collect(),
            owns_argument: self.owns_argument && other.owns_argument,
            argument: self.argument.filter(|_| self.argument == other.argument),
            claims: Claim::join_all(&self.claims, &other.claims, unifier),
            owned: self
                .owned
                .filter(|&base| other.owned.contains(&base) && unifier.is_stable(&base.into())),
        }
    }

    fn portable(&self) -> Self {
        Self {
            used: self.used.clone(),
            granted: self.granted.clone(),
            owns_argument: self.owns_argument,
            ..Self::default()
        }
    }

    fn resume(&self, exit: &Self, effects: &Effects) -> Self {
        if !effects.synchronises {
            return self.clone();
        }
        let owned = if effects.moves_pointers {
            Set::new()
        } else {
            self.owned.clone()
        };
        Self {
            used: self.used.union(&exit.used),
            sweeps: Set::new(),
            owned,
            ..self.clone()
        }
    }

    fn stamp(&self, place: &Place, ego: &mut Ego) -> Stamp {
        let ahead = self.sweeps.iter().filter_map(|sweep| {
            let (scale, gap) =
                Self::ahead_of(sweep, place, ego).filter(|_| !place.targets.reaches_outside())?;
            Some((
                ((ego.thread.unique_id()?, sweep.site), sweep.part),
                scale,
                gap,
            ))
        });
        Stamp {
            within: self
                .claims
                .iter()
                .filter_map(|claim| claim.footprint(place, ego))
                .collect(),
            ahead: ahead.collect(),
            owned: self.owns(place.pointer),
        }
    }

    fn may_race(a: &Stamp, b: &Stamp) -> bool {
        let is_ahead = |parent: &Stamp, child: &Stamp| {
            parent.ahead.iter().any(|&(source, scale, gap)| {
                child.within.iter().any(|print| {
                    (print.source, print.scale) == (source, scale) && print.high <= gap
                })
            })
        };
        let apart =
            Footprint::are_disjoint(&a.within, &b.within) || is_ahead(a, b) || is_ahead(b, a);
        !(apart || a.owned && b.owned)
    }
}
