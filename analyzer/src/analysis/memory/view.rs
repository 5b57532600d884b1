//! What the ego thread last saw at some places. Forgetting any of it is sound.

use std::rc::Rc;

use crate::digest::{Lock, Seen};
use crate::domain::{Interval, Place, Set, Symbols, Translation, Unifier, Value};

/// Sorted by address, which every entry has.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct View(Rc<Vec<Rc<Seen>>>);

const MOST_ENTRIES: usize = 96;
/// Entries whose address depends on a symbol are of use only for a short while.
const MOST_SYMBOLIC_ENTRIES: usize = 12;

/// The latest symbol in the address, unless that is fixed.
fn age(seen: &Seen) -> Option<crate::domain::Symbol> {
    seen.place
        .address?
        .parts()
        .map(|part| part.0)
        .filter(|symbol| symbol.object().is_none())
        .last()
}

impl View {
    pub const fn entries(&self) -> &Rc<Vec<Rc<Seen>>> {
        &self.0
    }

    fn position(&self, place: &Place) -> Result<usize, usize> {
        self.0
            .binary_search_by(|seen| seen.place.address.cmp(&place.address))
    }

    pub fn find(&self, place: &Place) -> Option<&Rc<Seen>> {
        self.position(place)
            .ok()
            .map(|at| &self.0[at])
            .filter(|seen| seen.place.size == place.size)
    }

    pub fn remember(&mut self, seen: Seen) {
        let (position, is_symbolic) = (self.position(&seen.place), age(&seen).is_some());
        let entries = Rc::make_mut(&mut self.0);
        let at = match position {
            Ok(at) => return entries[at] = Rc::new(seen),
            Err(at) => at,
        };
        entries.insert(at, Rc::new(seen));
        let symbolic = || {
            entries
                .iter()
                .enumerate()
                .filter_map(|(at, seen)| Some((age(seen)?, at)))
        };
        if is_symbolic && symbolic().count() > MOST_SYMBOLIC_ENTRIES || entries.len() > MOST_ENTRIES
        {
            let oldest = symbolic().filter(|entry| entry.1 != at).min();
            entries.remove(oldest.map_or(usize::from(at == 0), |entry| entry.1));
        }
    }

    pub fn forget(&mut self, mut is_stale: impl FnMut(&Seen) -> bool) {
        if self.0.iter().any(|seen| is_stale(seen)) {
            Rc::make_mut(&mut self.0).retain(|seen| !is_stale(seen));
        }
    }

    fn update(&mut self, mut changed: impl FnMut(&Seen) -> Option<Seen>) {
        for at in 0..self.0.len() {
            if let Some(seen) = changed(&self.0[at]) {
                Rc::make_mut(&mut self.0)[at] = Rc::new(seen);
            }
        }
    }

    pub fn refine(&mut self, mut refined: impl FnMut(&Value) -> Option<Value>) {
        self.update(|seen| {
            Some(Seen {
                value: refined(&seen.value)?,
                ..seen.clone()
            })
        });
    }

    /// Only `locks` are still held.
    pub fn keep_guards(&mut self, locks: &Set<Lock>) {
        self.update(|seen| {
            (!seen.guard.is_subset(locks)).then(|| Seen {
                guard: seen.guard.intersection(locks),
                ..seen.clone()
            })
        });
    }

    /// The part that means the same to a new thread.
    pub fn inherited(&self) -> Self {
        let portable = |seen: &Rc<Seen>| {
            let place = Place::at(seen.place.cell()?, seen.place.size);
            Some(Rc::new(Seen {
                place,
                value: seen.value.clone().with_term(None),
                guard: Set::new(),
                read: false,
                scalar: seen.scalar,
            }))
        };
        Self(Rc::new(
            self.0
                .iter()
                .filter(|seen| age(seen).is_none())
                .filter_map(portable)
                .collect(),
        ))
    }

    pub fn translate(&self, translation: &mut Translation) -> Self {
        self.translate_if(translation, |_| true)
    }

    /// The entries that are `wanted` and can be translated. They are taken from the oldest on.
    pub fn translate_if(
        &self,
        translation: &mut Translation,
        wanted: impl Fn(&Seen) -> bool,
    ) -> Self {
        if self.0.is_empty() {
            return self.clone();
        }
        let mut by_age: Vec<_> = self.0.iter().collect();
        by_age.sort_by_key(|seen| age(seen));
        let translated = by_age
            .into_iter()
            .filter(|seen| wanted(seen))
            .filter_map(|seen| {
                let place = Some(seen.place.translate(translation))
                    .filter(|place| place.address.is_some())?;
                Some(Rc::new(Seen {
                    place,
                    value: translation.value(&seen.value),
                    ..(**seen).clone()
                }))
            });
        let mut entries: Vec<_> = translated.collect();
        entries.sort_by_key(|seen| seen.place.address);
        entries.dedup_by_key(|seen| seen.place.address);
        Self(Rc::new(entries))
    }

    /// Takes over what a callee has seen. Where that is the value already known here, the caller
    /// may know more of it than a summary that others share.
    pub fn update_from(&mut self, later: &Self) {
        for seen in later.0.iter() {
            let mut seen = (**seen).clone();
            if let Some(known) = self
                .find(&seen.place)
                .filter(|known| known.value.term == seen.value.term)
            {
                let number = known.value.number.meet(seen.value.number);
                let value = Value {
                    number,
                    ..known.value.clone()
                };
                seen.place = known.place.clone();
                seen.value = if value.is_none() { seen.value } else { value };
            }
            self.remember(seen);
        }
    }

    pub fn named(&self, symbols: &mut Symbols) -> Self {
        let mut named = self.clone();
        named.refine(|value| Some(value.clone().named(symbols)));
        named
    }

    /// The pairs of entries for the same address.
    fn pairs<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (&'a Rc<Seen>, &'a Rc<Seen>)> {
        let mut theirs = other.0.iter().peekable();
        self.0.iter().filter_map(move |mine| {
            if let Some(same) = theirs.next_if(|seen| Rc::ptr_eq(seen, mine)) {
                return Some((mine, same));
            }
            while theirs
                .next_if(|seen| seen.place.address < mine.place.address)
                .is_some()
            {}
            Some((
                mine,
                theirs.next_if(|seen| seen.place.address == mine.place.address)?,
            ))
        })
    }

    /// Those of [`Self::pairs`] that may differ.
    pub fn changed_in<'a>(
        &'a self,
        other: &'a Self,
    ) -> impl Iterator<Item = (&'a Rc<Seen>, &'a Rc<Seen>)> {
        let is_same = Rc::ptr_eq(&self.0, &other.0);
        self.pairs(other)
            .take_while(move |_| !is_same)
            .filter(|(mine, theirs)| !Rc::ptr_eq(mine, theirs))
    }

    pub fn merge(&self, other: &Self, unifier: &mut Unifier) -> Self {
        if Rc::ptr_eq(&self.0, &other.0) && !unifier.at_loop_head() {
            return self.clone();
        }
        let mut merged = Vec::with_capacity(self.0.len());
        merged.extend(
            self.pairs(other)
                .filter_map(|(mine, theirs)| merge_entries(mine, theirs, unifier)),
        );
        Self(Rc::new(merged))
    }
}

fn merge_entries(mine: &Rc<Seen>, theirs: &Rc<Seen>, unifier: &mut Unifier) -> Option<Rc<Seen>> {
    if Rc::ptr_eq(mine, theirs) && !unifier.at_loop_head() {
        return Some(mine.clone());
    }
    if mine.place.size != theirs.place.size || !unifier.is_stable(&mine.place.address?) {
        return None;
    }
    let same_pointer = mine.place.pointer == theirs.place.pointer
        && mine
            .place
            .pointer
            .is_some_and(|pointer| unifier.is_stable(&pointer));
    let targets = mine.place.targets.widen(&theirs.place.targets);
    let single = mine.place.single && theirs.place.single && targets.len() == 1;
    let place = Place {
        targets,
        single,
        pointer: mine.place.pointer.filter(|_| same_pointer),
        ..mine.place.clone()
    };
    let limit = unifier.widens().then(|| Interval::of(theirs.scalar));
    let value = mine.value.merge(&theirs.value, limit, unifier);
    let merged = Seen {
        place,
        value,
        scalar: mine.scalar,
        guard: mine.guard.intersection(&theirs.guard),
        read: mine.read && theirs.read,
    };
    Some(if merged == **mine {
        mine.clone()
    } else {
        Rc::new(merged)
    })
}
