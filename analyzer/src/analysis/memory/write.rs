//! Stores, copies and fills.

use std::rc::Rc;

use super::content::{Audience, Extent};
use super::store::{Publication, Reach};
use crate::analysis::effect::Effect;
use crate::analysis::objects::Kind;
use crate::analysis::record::Mode;
use crate::analysis::run::Run;
use crate::analysis::state::State;
use crate::digest::{Action, DigestSet, Lock, Product, Write};
use crate::domain::{Interval, ObjectId, Offsets, Place, Set, Target, Targets, Value};
use crate::ir::Scalar;

/// The offsets of the words in `place`, from its start.
fn word_starts(place: &Place, word: u64) -> Offsets {
    let last = (place.size.min(Offsets::REST) / word).max(1) - 1;
    Offsets::scaled(Interval::new(0, last.into()), word as i64)
}

impl Run<'_, '_> {
    /// The value at `place`, if the ego thread has read it and nobody can have changed it.
    pub fn overwritten(&mut self, state: &State, place: &Place) -> Option<Value> {
        let seen = state
            .view
            .find(place)
            .filter(|seen| seen.read && self.analyzer.settings.goes_beyond_paper())?;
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
        let approved = if self.analyzer.settings.goes_beyond_paper() {
            self.with_ego(state, |ego| Product::approvals(write, ego))
        } else {
            DigestSet::none()
        };
        let by = state.publisher.clone();
        // Atomic sections are short, and hiding what happens within them is not worth its time.
        // A thread that is cut short may unlock with any value in place.
        let is_protected = self.analyzer.level.numbers
            && write.order.is_none()
            && !self.is_interruptible
            && !by.is_alone()
            && by
                .locks
                .iter()
                .any(|lock| lock.cell.object != ObjectId::ATOMIC_SECTION)
            && !by.locks.iter().any(|lock| place.targets.may_be(lock.cell));
        let audience = match place
            .cell()
            .filter(|cell| is_protected && self.analyzer.is_shared(cell.object))
        {
            Some(cell) => {
                state.unreleased = state.unreleased.with((cell, scalar));
                Audience::Outsiders
            }
            None => Audience::Everyone,
        };
        self.emit(Effect::Publish(Publication {
            targets: place.targets.clone(),
            size: place.size,
            value,
            by,
            audience,
            approved,
            limit,
            is_opaque: false,
        }));
        if place.size < self.pointer_type().size() {
            self.cut_at_ends(place, Some(Interval::constant(place.size.into())));
        }
        self.finish_write(state, write);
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
                    None => self
                        .analyzer
                        .visible(&place.targets, place.size, &state.publisher),
                };
                let (audience, approved, limit) = (
                    Audience::NextHolder,
                    DigestSet::none(),
                    Interval::of(scalar),
                );
                self.emit(Effect::Publish(Publication {
                    targets: place.targets,
                    size: place.size,
                    value,
                    by: by.clone(),
                    audience,
                    approved,
                    limit,
                    is_opaque: false,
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
        let place = self.place(pointer, scalar.size());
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
        let bytes = Extent {
            offsets: Offsets::ZERO,
            size: place.size,
        }
        .bytes();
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
        let bytes = Extent {
            offsets: Offsets::ZERO,
            size: place.size,
        }
        .bytes();
        self.write_pieces(state, place, vec![(bytes, value.clone())], !links);
    }

    /// Writes `value` to some or all words of `place`.
    pub fn overwrite_words(&mut self, state: &mut State, place: &Place, value: &Value) {
        let size = self.pointer_type().size();
        let words = Extent {
            offsets: word_starts(place, size),
            size,
        };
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
        words.map(|target| self.analyzer.objects.in_bounds(target))
    }

    /// Notes where a write of `length` bytes at `place` starts and ends, since a pointer that lies
    /// across either is torn. A long write of unknown length is taken to tear none that is used.
    pub fn cut_at_ends(&mut self, place: &Place, length: Option<Interval>) {
        let word = i128::from(self.pointer_type().size());
        let is_known = |length: &Interval| length.as_constant().is_some() || length.high() < word;
        if let Some(length) = length.filter(is_known) {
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
        let pieces = self
            .analyzer
            .pieces(&source.targets, source.size, &state.publisher);
        self.write_pieces(state, target, pieces, false);
    }

    fn write_pieces(
        &mut self,
        state: &mut State,
        place: &Place,
        pieces: Vec<(Extent, Value)>,
        is_opaque: bool,
    ) {
        let mut all = Value::JUNK;
        for (extent, value) in pieces {
            all = all.join(&value);
            let targets = place
                .targets
                .plus(extent.offsets)
                .map(|target| self.analyzer.objects.in_bounds(target));
            let (by, approved) = (state.publisher.clone(), DigestSet::none());
            self.emit(Effect::Publish(Publication {
                targets,
                size: extent.size,
                value,
                by,
                audience: Audience::Everyone,
                approved,
                limit: Interval::ANY,
                is_opaque,
            }));
        }
        self.finish_write(state, &Write::plain(place, &all));
    }

    fn finish_write(&mut self, state: &mut State, write: &Write) {
        let place = write.place;
        self.act(state, &Action::Write(write));
        // Foreign code can hand out the address of its own variables.
        let is_foreign = |target: &Target| match self.analyzer.objects.get(target.object).kind {
            Kind::Global(global) => self.analyzer.calls.foreign_variables().contains(&global),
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
                                .any(|object| self.analyzer.is_leaked(object))
                }
            }
        });
    }
}
