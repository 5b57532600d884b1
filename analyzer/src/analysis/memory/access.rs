//! Loads and stores.

use std::rc::Rc;

use super::content::{Audience, Extent};
use super::store::{MOST_INSPECTED, Publication, Reach};
use crate::analysis::effect::Effect;
use crate::analysis::objects::{Instances, Kind, Object};
use crate::analysis::record::Mode;
use crate::analysis::run::Run;
use crate::analysis::state::State;
use crate::digest::{Action, DigestSet, Lock, Product, Seen, Write};
use crate::domain::{
    Interval, ObjectId, Offsets, Place, Set, Symbol, SymbolKind, Target, Targets, Term, Value,
};
use crate::ir::{FunctionId, Order, Scalar};

impl Run<'_, '_> {
    /// The `size` bytes at `pointer`. What would be undefined to access is left out.
    pub fn place(&mut self, pointer: &Value, size: u64) -> Place {
        let mut targets = pointer
            .targets
            .map(|target| self.analyzer.objects.in_bounds(target));
        if pointer.is_foreign() {
            targets = targets.join(&Targets::of(ObjectId::OUTSIDE, Offsets::UNKNOWN));
        }
        if self.is_callback() {
            self.share_thread_locals(&targets);
        }
        let only = targets.only();
        let single = only.is_some_and(|target| self.analyzer.objects.is_single(target.object));
        let named = only.filter(|target| {
            let is_named =
                pointer.term.and_then(|term| term.base()) == Some(Symbol::of_object(target.object));
            single || is_named || self.is_only_own(target.object)
        });
        let from_object = named.and_then(|target| {
            let offset = target
                .offsets
                .as_constant()
                .map(Term::constant)
                .or_else(|| pointer.term?.offset_in_object())?;
            offset.plus_times(&Symbol::of_object(target.object).into(), 1)
        });
        Place {
            targets,
            size,
            pointer: pointer.term,
            address: from_object.or(pointer.term),
            single,
        }
    }

    /// A handler or callback uses the thread-locals and keys of whichever thread it runs in.
    fn share_thread_locals(&mut self, targets: &Targets) {
        for target in targets.iter() {
            let object = self.analyzer.objects.get(target.object);
            let reach = match object.kind {
                Kind::Global(_) if !object.is_static() => Reach::Shared,
                Kind::Key => Reach::Leaked,
                _ => continue,
            };
            self.emit(Effect::Spread(Targets::starts_of([target.object]), reach));
        }
    }

    /// Whether the ego thread has one instance of `object`, and can reach no other.
    fn is_only_own(&mut self, object: ObjectId) -> bool {
        self.analyzer.objects.get(object).instances == Instances::OnePerThread
            && !self.analyzer.is_shared(object)
    }

    /// Whether all that changes `place` is seen by the analysis, so that its value can be kept.
    fn can_remember(&self, place: &Place) -> bool {
        let is_ours = |object| match self.analyzer.objects.get(object).kind {
            Kind::Global(global) => self.analyzer.program.global(global).init.is_some(),
            kind => matches!(
                kind,
                Kind::Slot(..) | Kind::Stack(_) | Kind::Heap { .. } | Kind::Key
            ),
        };
        place.address.is_some()
            && (1..=MOST_INSPECTED).contains(&place.targets.len())
            && place.targets.objects().all(is_ours)
    }

    /// Whether another thread can reach `place` at all.
    fn may_be_disturbed(&mut self, state: &State, place: &Place) -> bool {
        !state.publisher.is_alone()
            && place
                .targets
                .objects()
                .any(|object| self.analyzer.is_shared(object))
    }

    pub fn is_current(&mut self, state: &State, seen: &Seen) -> bool {
        self.analyzer
            .foreign(
                &seen.place.targets,
                seen.place.size,
                &state.publisher,
                &seen.guard,
            )
            .is_none()
    }

    /// The value at `place`, and whether the view already holds just that.
    pub fn peek(&mut self, state: &State, place: &Place) -> (Value, bool) {
        let Some(seen) = state
            .view
            .find(place)
            .filter(|_| !place.targets.reaches_outside())
        else {
            let value = self
                .analyzer
                .visible(&place.targets, place.size, &state.publisher);
            let value = self.analyzer.with_cleared_bytes(value, place);
            return (if value.is_none() { Value::JUNK } else { value }, false);
        };
        match self
            .analyzer
            .foreign(&place.targets, place.size, &state.publisher, &seen.guard)
        {
            // A pointer may have been overwritten with null, which nobody has published.
            foreign if !self.analyzer.level.numbers && self.may_be_disturbed(state, place) => {
                (seen.value.join(&foreign).join(&Value::JUNK), false)
            }
            foreign if foreign.is_none() => (
                seen.value.clone(),
                seen.read || !self.analyzer.settings.goes_beyond_paper(),
            ),
            foreign => {
                let value = seen.value.join(&foreign);
                (self.analyzer.with_cleared_bytes(value, place), false)
            }
        }
    }

    pub fn load(
        &mut self,
        state: &mut State,
        place: &Place,
        scalar: Scalar,
        order: Option<Order>,
    ) -> Value {
        let (value, is_known) = self.peek(state, place);
        let is_known = is_known && value.term.is_some();
        let value = self
            .whole(state, value, place.size)
            .fitted(scalar)
            .named(&mut self.symbols);
        // A relaxed load orders nothing, so no digest may learn from it.
        if !is_known && order.is_none_or(Order::acquires) {
            self.remember(state, place, &value, scalar, true);
        }
        if !value.is_number() || self.analyzer.settings.goes_beyond_paper() {
            self.act(
                state,
                &Action::Load {
                    place,
                    value: &value,
                    order,
                },
            );
        }
        value
    }

    /// A few bytes of an address are not followed further: they would seep into every string.
    fn whole(&mut self, state: &mut State, value: Value, size: u64) -> Value {
        let is_part = |target: &Target| {
            target.offsets == Offsets::UNKNOWN
                && self.analyzer.objects.get(target.object).kind != Kind::Key
        };
        if size >= self.pointer_type().size() || !value.targets.iter().any(is_part) {
            return self.bounded(state, value);
        }
        let (parts, targets) = (
            value.targets.filter(is_part),
            value.targets.filter(|target| !is_part(target)),
        );
        self.share(&parts, Reach::Leaked, state);
        Value {
            targets,
            ..Value::WILD
        }
    }

    pub fn load_bits(&mut self, state: &mut State, place: &Place) -> Value {
        let bits = self.peek(state, place).0.scrambled();
        self.whole(
            state,
            Value {
                targets: bits.targets.mangled(),
                ..bits
            },
            1,
        )
    }

    pub fn remember(
        &mut self,
        state: &mut State,
        place: &Place,
        value: &Value,
        scalar: Scalar,
        read: bool,
    ) {
        if self.can_remember(place) && (self.analyzer.level.numbers || !value.is_number()) {
            let guard = state.publisher.locks.clone();
            state.view.remember(Seen {
                place: place.clone(),
                value: value.clone(),
                scalar,
                guard,
                read,
            });
        }
    }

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

    /// The address of new memory that `allocator` makes at the current instruction.
    pub fn allocate(&mut self, kind: Kind, allocator: FunctionId) -> Value {
        let (once, by_context) = (self.runs_once(), self.analyzer.level.heap_contexts);
        let context = (once || by_context).then(|| (self.thread.id, self.context()));
        let instances = match kind {
            Kind::Key if once => Instances::OnePerThread,
            _ if once => Instances::One,
            _ => Instances::Many,
        };
        let object = self.analyzer.objects.allocation(
            context,
            self.point,
            allocator,
            Object::new(kind, instances),
        );
        Value::start_of(object).with_term(Some(self.symbols.fresh(SymbolKind::Start).into()))
    }
}
