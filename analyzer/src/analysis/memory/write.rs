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
use crate::domain::{Interval, ObjectId, Offsets, Place, Set, Target, Value};
use crate::ir::Scalar;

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
        // A cancelled thread may unlock with any value in place.
        let is_protected = self.analyzer.level.numbers
            && write.order.is_none()
            && !self.analyzer.calls.cancels_threads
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
        }));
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
        self.write_pieces(state, place, vec![(bytes, value.clone().with_term(None))]);
    }

    /// Stores foreign pointers anywhere in `place`.
    pub fn overwrite_with_pointers(&mut self, state: &mut State, place: &Place) {
        let bytes = Extent {
            offsets: Offsets::ZERO,
            size: place.size,
        }
        .bytes();
        self.write_pieces(
            state,
            place,
            vec![(
                Extent {
                    size: self.pointer_type().size(),
                    ..bytes
                },
                Value::WILD,
            )],
        );
    }

    /// Copies the content of `source`. The accesses have been recorded.
    pub fn copy(&mut self, state: &mut State, target: &Place, source: &Place) {
        let pieces = self
            .analyzer
            .pieces(&source.targets, source.size, &state.publisher);
        self.write_pieces(state, target, pieces);
    }

    fn write_pieces(&mut self, state: &mut State, place: &Place, pieces: Vec<(Extent, Value)>) {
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
            }));
        }
        self.finish_write(state, &Write::plain(place, &all));
    }

    fn finish_write(&mut self, state: &mut State, write: &Write) {
        let place = write.place;
        self.act(state, &Action::Write(write));
        // Foreign code can hand out the address of its own variables.
        let is_foreign = |target: &Target| match self.analyzer.objects.get(target.object).kind {
            Kind::Global(global) => self.analyzer.program.global(global).init.is_none(),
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
