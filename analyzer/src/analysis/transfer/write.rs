//! Stores, copies and fills.

use std::rc::Rc;

use super::effect::Effect;
use super::run::Run;
use crate::analysis::budget::Precision;
use crate::analysis::key::{Event, Hook};
use crate::analysis::memory::{Audience, Extent, MOST_INSPECTED};
use crate::analysis::memory::{Publication, Reach};
use crate::analysis::objects::Kind;
use crate::analysis::record::Mode;
use crate::analysis::state::State;
use crate::digest::{Action, DigestSet, Lock, Product, Write};
use crate::domain::{Interval, ObjectId, Offsets, Place, Set, Target, Targets, Value};
use crate::ir::{Class, Scalar};

/// The offsets of the words in `place`, from its start.
fn word_starts(place: &Place, word: u64) -> Offsets {
    let last = (place.size.min(Offsets::REST) / word).max(1) - 1;
    Offsets::scaled(Interval::new(0, last.into()), word as i64)
}

/// Each byte of `place`, from its start.
fn bytes_of(place: &Place) -> Extent {
    Extent {
        class: place.class,
        ..Extent::new(Offsets::ZERO, place.size).bytes()
    }
}

impl Run<'_, '_> {
    /// The value at `place`, if the ego thread has read it and nobody can have changed it.
    pub fn overwritten(&mut self, state: &State, place: &Place) -> Option<Value> {
        let seen = state
            .view
            .find(place)
            .filter(|seen| seen.read && self.analyzer.is_watched)?;
        self.is_current(state, seen).then(|| seen.value.clone())
    }

    /// Writes one scalar. The access has been recorded.
    pub fn store(&mut self, state: &mut State, write: &Write, scalar: Scalar) {
        let (place, limit) = (write.place, Interval::of(scalar));
        let mut value = write.value.clone().with_term(None);
        // What counts up under other threads' eyes would be widened anyway, a few rounds later.
        let before = state.view.find(place).and_then(|seen| seen.value.term);
        match before
            .zip(write.value.term)
            .and_then(|(before, after)| after.distance_from(&before))
            .or(write.change)
        {
            Some(step)
                if step != 0
                    && before.is_some_and(|before| before.as_constant().is_none())
                    && !state.publisher.is_alone() =>
            {
                value.number = value
                    .number
                    .widen(value.number.shifted(step.into()).meet(limit), limit);
            }
            _ => {}
        }
        if self.precision != Precision::Full
            && value.number.as_constant().is_none()
            && !value.number.is_empty()
        {
            // One that keeps growing would have all its readers evaluated again and again.
            value.number = value.number.join(limit);
        }
        let approved = if self.analyzer.is_watched && self.precision != Precision::Coarsest {
            self.with_ego(state, |ego| Product::approvals(write, ego))
        } else {
            DigestSet::none()
        };
        let by = state.publisher.clone();
        // Atomic sections are short, and hiding what happens within them is not worth its time.
        // A thread that is cut short may unlock with any value in place.
        let is_protected = write.order.is_none()
            && !self.is_interruptible
            && self.precision != Precision::Coarsest
            && !by.is_alone()
            && by
                .locks
                .iter()
                .any(|lock| lock.cell.object != ObjectId::ATOMIC_SECTION)
            && !by.locks.iter().any(|lock| place.targets.may_be(lock.cell));
        let audience = match place
            .cell()
            .filter(|cell| is_protected && self.analyzer.store.is_shared(cell.object))
        {
            Some(cell) => {
                state.unreleased = state.unreleased.with((cell, scalar));
                Audience::Outsiders
            }
            None => Audience::Everyone,
        };
        let mut publication = Publication {
            targets: place.targets.clone(),
            size: place.size,
            class: place.class,
            value,
            by,
            audience,
            approved,
            limit,
            is_opaque: false,
            releases: write.releases(),
        };
        if !write.value.is_number()
            && let Some(orderly) = self.orderly(place)
        {
            self.emit(Effect::Publish(Publication {
                value: Value::JUNK,
                ..publication.clone()
            }));
            publication.targets = orderly.targets;
        }
        self.emit(Effect::Publish(publication));
        let word = self.pointer_type().size();
        let is_askew = |target: &Target| {
            target
                .offsets
                .as_constant()
                .is_some_and(|at| at % word as i64 != 0)
        };
        if place.size < word || place.targets.iter().any(is_askew) {
            self.cut_at_ends(place, Some(Interval::constant(place.size.into())));
        }
        // No digest has approved the write, so none could build on its details.
        let rough = Write {
            old: None,
            change: None,
            ..*write
        };
        let is_rough = self.precision == Precision::Coarsest;
        self.finish_write(state, if is_rough { &rough } else { write });
        self.remember(state, place, write.value, scalar, false);
    }

    /// Publishes the unreleased cells for the next holders of all locks other than `kept`.
    pub fn release(&mut self, state: &State, kept: &Set<Lock>) {
        for &lock in state
            .publisher
            .locks
            .iter()
            .filter(|lock| !state.unreleased.is_empty() && !kept.contains(lock))
        {
            let by = Rc::new(state.publisher.holding(lock));
            for &(cell, scalar) in state.unreleased.iter() {
                let place = Place::at(cell, scalar.size());
                let value = match state.view.find(&place) {
                    Some(seen) => seen.value.clone().with_term(None),
                    None => self.analyzer.store.visible(&place, &state.publisher),
                };
                let (audience, approved, limit) = (
                    Audience::NextHolder,
                    DigestSet::none(),
                    Interval::of(scalar),
                );
                self.emit(Effect::Publish(Publication {
                    targets: place.targets,
                    size: place.size,
                    class: Class::Any,
                    value,
                    by: by.clone(),
                    audience,
                    approved,
                    limit,
                    is_opaque: false,
                    releases: true,
                }));
            }
        }
    }

    /// Records and makes a plain write of one scalar.
    pub fn store_through(
        &mut self,
        state: &mut State,
        pointer: &Value,
        value: &Value,
        scalar: Scalar,
    ) -> Place {
        let is_pointer = matches!(scalar, Scalar::Pointer(_));
        let class = if is_pointer {
            Class::Any
        } else {
            Class::Number
        };
        let place = self.place(pointer, scalar.size()).with_class(class);
        self.record(state, &place, Mode::WRITE);
        self.store(state, &Write::plain(&place, value), scalar);
        place
    }

    /// Records and makes a write of `value` to some or all bytes of `place`.
    pub fn fill(&mut self, state: &mut State, place: &Place, value: &Value) {
        self.record(state, place, Mode::WRITE);
        self.overwrite(state, place, value);
    }

    pub fn overwrite(&mut self, state: &mut State, place: &Place, value: &Value) {
        let bytes = bytes_of(place);
        self.write_pieces(
            state,
            place,
            vec![(bytes, value.clone().with_term(None))],
            false,
        );
    }

    /// Lets unknown code put `value` anywhere in `place`. Unless it `links` the place to foreign
    /// memory that others know too, the pointers that it stores are its own business.
    pub fn overwrite_from_outside(
        &mut self,
        state: &mut State,
        place: &Place,
        value: &Value,
        links: bool,
    ) {
        let bytes = bytes_of(place);
        self.write_pieces(state, place, vec![(bytes, value.clone())], !links);
    }

    /// Writes `value` to some or all words of `place`.
    pub fn overwrite_words(&mut self, state: &mut State, place: &Place, value: &Value) {
        let size = self.pointer_type().size();
        let words = Extent::new(word_starts(place, size), size);
        self.write_pieces(
            state,
            place,
            vec![(words, value.clone().with_term(None))],
            false,
        );
    }

    /// The start of each word in `place`.
    pub fn words_of(&self, place: &Place) -> Targets {
        let words = place
            .targets
            .plus(word_starts(place, self.pointer_type().size()));
        words.map(|target| self.objects().in_bounds(target))
    }

    /// Notes where a write of `length` bytes at `place` starts and ends, since a pointer that lies
    /// across either is torn. A long write of unknown length is taken to tear none that is used.
    pub fn cut_at_ends(&mut self, place: &Place, length: Option<Interval>) {
        let word = i128::from(self.pointer_type().size());
        let is_known = |length: &Interval| length.as_constant().is_some() || length.high() < word;
        // Anything that is written to a lone pointer ends within it or right after it.
        let is_lone = |object| self.objects().get(object).size == Some(word as u64);
        let within = place
            .targets
            .objects()
            .all(is_lone)
            .then_some(Interval::new(0, word));
        if let Some(length) = length.filter(is_known).or(within) {
            let ends = place.targets.plus(Offsets::scaled(length, 1));
            self.emit(Effect::Cut(place.targets.clone()));
            self.emit(Effect::Cut(ends));
        }
    }

    /// Notes a write of some of the bits in `place`.
    pub fn cut_within(&mut self, place: &Place) {
        let anywhere = Offsets::scaled(Interval::new(0, place.size.into()), 1);
        self.emit(Effect::Cut(place.targets.plus(anywhere)));
    }

    /// Copies the content of `source`. The accesses have been recorded.
    pub fn copy(&mut self, state: &mut State, target: &Place, source: &Place) {
        if self.drops_addresses(source.targets.len().max(target.targets.len())) {
            return self.overwrite(state, target, &Value::JUNK);
        }
        // What may start between two words is mostly text, and would mix up all pointers near it.
        let word = self.pointer_type().size() as i64;
        let is_aligned = |target: &Target| target.offsets.stride() % word == 0;
        let both = || source.targets.iter().chain(target.targets.iter());
        if !both().all(is_aligned) && self.analyzer.trust.is_taken() {
            let aligned = |place: &Place| Place {
                targets: place.targets.filter(is_aligned),
                ..place.clone()
            };
            self.overwrite(
                state,
                &target.clone().with_class(Class::Number),
                &Value::JUNK,
            );
            return self.copy(state, &aligned(target), &aligned(source));
        }
        let is_rough =
            self.precision == Precision::Coarsest || source.targets.len() > MOST_INSPECTED;
        let reader = Some(&*state.publisher).filter(|_| !is_rough);
        let pieces = self.analyzer.store.pieces(source, reader);
        self.spend((pieces.len() * target.targets.len()) as u64 / 4);
        self.write_pieces(state, target, pieces, false);
    }

    fn write_pieces(
        &mut self,
        state: &mut State,
        place: &Place,
        pieces: Vec<(Extent, Value)>,
        is_opaque: bool,
    ) {
        let all = Value::join_all(pieces.iter().map(|piece| &piece.1).chain([&Value::JUNK]));
        for (extent, value) in pieces {
            let targets = place
                .targets
                .plus(extent.offsets)
                .map(|target| self.objects().in_bounds(target));
            let (by, approved) = (state.publisher.clone(), DigestSet::none());
            self.emit(Effect::Publish(Publication {
                targets,
                size: extent.size,
                class: extent.class,
                value,
                by,
                audience: Audience::Everyone,
                approved,
                limit: Interval::ANY,
                is_opaque,
                releases: true,
            }));
        }
        self.finish_write(state, &Write::plain(place, &all));
    }

    /// A mutex that its holder overwrites is free for the others.
    pub fn overwrite_holds(&mut self, place: &Place, state: &State) {
        for hold in state
            .digests
            .holdings
            .iter()
            .filter(|_| place.size < Offsets::REST)
        {
            let offset = place
                .address
                .and_then(|start| hold.address.distance_from(&start));
            if offset.is_some_and(|offset| (0..place.size as i64).contains(&offset)) {
                self.emit(Effect::Steal(hold.targets.clone()));
            }
        }
    }

    fn finish_write(&mut self, state: &mut State, write: &Write) {
        let place = write.place;
        self.overwrite_holds(place, state);
        self.act(state, &Action::Write(write));
        // A library finds the functions that are stored in its objects.
        let is_librarys = |object| self.objects().get(object).is_foreign();
        if place.address.is_some()
            && !write.value.is_number()
            && place.targets.objects().any(is_librarys)
        {
            // That is mostly a function itself, or a table of them.
            let is_table = |object| matches!(self.objects().get(object).kind, Kind::Global(_));
            let stored = match write.value.targets.objects().all(is_table)
                || !self.analyzer.trust.is_taken()
            {
                true => self.reach(write.value),
                false => write.value.clone(),
            };
            for &function in self.objects().functions_in(&stored.targets).iter() {
                self.announce(Event::Hook(Hook::Installed, function));
            }
        }
        // Foreign code can hand out the address of its own variables.
        let is_foreign = |target: &Target| match self.objects().get(target.object).kind {
            Kind::Global(global) => {
                self.is_competition() && self.analyzer.calls.foreign_variables().contains(&global)
            }
            _ => false,
        };
        if place.targets.iter().any(is_foreign) {
            self.emit(Effect::Spread(
                place.targets.filter(is_foreign),
                Reach::Leaked,
            ));
        }
        let (inside, reaches_outside) = (
            place
                .targets
                .filter(|target| target.object != ObjectId::OUTSIDE),
            place.targets.reaches_outside(),
        );
        state.view.forget(|seen| {
            let distance = seen
                .place
                .address
                .zip(place.address)
                .and_then(|(seen, written)| seen.distance_from(&written));
            match distance {
                Some(distance) => {
                    i128::from(distance) < place.size.into()
                        && -i128::from(distance) < seen.place.size.into()
                }
                None => {
                    inside.overlaps(place.size, &seen.place.targets, seen.place.size)
                        || reaches_outside
                            && seen
                                .place
                                .targets
                                .objects()
                                .any(|object| self.analyzer.store.is_leaked(object))
                }
            }
        });
    }
}
