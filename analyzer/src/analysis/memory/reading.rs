//! What a thread can find in the store.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::content::{Audience, Writer};
use super::extent::Extent;
use super::store::Store;
use crate::analysis::key::Aspect;
use crate::digest::{DigestSet, Lock, Published, Publisher, Stamps};
use crate::domain::{Interval, ObjectId, Offsets, Place, Set, Targets, Value};
use crate::ir::Class;

/// A load from more objects or cells than this does not look at who wrote them.
pub const MOST_INSPECTED: usize = 6;

impl Store<'_> {
    /// Calls `visit` on each write that may overlap `extent` of `object`, with its own extent.
    fn for_each_writer(
        &mut self,
        object: ObjectId,
        extent: Extent,
        aspect: Aspect,
        mut visit: impl FnMut(Extent, &Writer),
    ) {
        self.watch(aspect, object, extent);
        let own = self.content(object).writers(extent);
        own.for_each(|(stored, writer)| visit(stored, writer));
        self.for_each_stray_writer(object, aspect, visit);
    }

    /// The same for the writes through foreign pointers, which reach any object that has leaked.
    fn for_each_stray_writer(
        &mut self,
        object: ObjectId,
        aspect: Aspect,
        mut visit: impl FnMut(Extent, &Writer),
    ) {
        if self.has_leaked(object) {
            self.watch(aspect, ObjectId::OUTSIDE, Extent::EVERYTHING);
            let all = self.content(ObjectId::OUTSIDE).writers(Extent::EVERYTHING);
            all.for_each(|(stored, writer)| visit(stored, writer));
        }
    }

    pub fn initial_value(&mut self, place: &Place) -> Option<Value> {
        let target = place.targets.only()?;
        self.content(target.object)
            .at_start(Extent::of(place, &target))
    }

    /// All values that a load by `reader` can find at `place`.
    pub fn visible(&mut self, place: &Place, reader: &Publisher) -> Value {
        let (mut found, trust) = (SmallVec::<[Value; 4]>::new(), self.trust.clone());
        for target in place.targets.iter() {
            let (object, extent) = (target.object, Extent::of(place, target));
            let content = self.content(object);
            let is_wide = target.offsets.stride() != 0 && content.cell_count() > MOST_INSPECTED;
            if is_wide || place.targets.len() > MOST_INSPECTED || object == ObjectId::OUTSIDE {
                found.push(content.ever(extent).clone());
                self.watch(Aspect::Content, object, extent);
                self.for_each_stray_writer(object, Aspect::Content, |stored, writer| {
                    found.push(extent.part_of(stored, &writer.value, &trust));
                });
                continue;
            }
            found.push(content.at_start(extent).unwrap_or(Value::JUNK));
            self.for_each_writer(object, extent, Aspect::Content, |stored, writer| {
                if writer.is_visible_to(reader) {
                    found.push(extent.part_of(stored, &writer.value, &trust));
                }
            });
        }
        self.simplified(Value::join_all(found))
    }

    /// Any number, and every address that `place` ever holds. Unlike [`Self::visible`], this does
    /// not change when a number is written, so its caller is seldom evaluated again.
    pub fn roughly(&mut self, place: &Place) -> Value {
        let (mut found, trust) = (SmallVec::<[Value; 4]>::new(), self.trust.clone());
        for target in place.targets.iter() {
            let (object, extent) = (target.object, Extent::of(place, target));
            self.watch(Aspect::Pointees, object, extent);
            let content = self.content(object);
            if !content.addresses.is_empty() {
                found.push(content.ever(extent).clone());
            }
            self.for_each_stray_writer(object, Aspect::Pointees, |stored, writer| {
                found.push(extent.part_of(stored, &writer.value, &trust));
            });
        }
        self.simplified(Value::join_all(found).join(&Value::JUNK))
    }

    /// Covers what becomes of `value` at `place` if only some of its bytes are overwritten. Any
    /// bytes but zeros make a number unknown anyway, and with zeros one that is not negative lies
    /// between zero and itself.
    pub fn torn(&mut self, mut value: Value, place: &Place) -> Value {
        let mut targets = place.targets.iter();
        if !value.is_number()
            && targets.any(|target| {
                self.content(target.object)
                    .is_torn(Extent::of(place, target), place.targets.len() == 1)
            })
        {
            value = value.torn();
        }
        if value.number != Interval::ANY
            && value.number.low() < 0
            && value.number.contains(0)
            && place.targets.iter().any(|target| {
                (self.content(target.object)).is_written_in_part(Extent::of(place, target))
            })
        {
            value.number = Interval::ANY;
        }
        value
    }

    /// What other threads can write at `place` while `reader` holds `guard`.
    pub fn foreign(&mut self, place: &Place, reader: &Publisher, guard: &Set<Lock>) -> Value {
        let (mut all, trust) = (Value::NONE, self.trust.clone());
        for target in place.targets.iter().filter(|_| !reader.is_alone()) {
            if self.is_shared(target.object) {
                let extent = Extent::of(place, target);
                self.for_each_writer(target.object, extent, Aspect::Foreign, |stored, writer| {
                    if writer.addresses(reader) && reader.is_disturbed_by(&writer.by, guard) {
                        all = all.join(&extent.part_of(stored, &writer.value, &trust));
                    }
                });
            }
        }
        all
    }

    /// The content of `place`, in pieces with offsets from its start. With no `reader` it is
    /// found [roughly](Self::roughly).
    pub fn pieces(&mut self, place: &Place, reader: Option<&Publisher>) -> Vec<(Extent, Value)> {
        let (mut pieces, mut indexes) = (Vec::<(Extent, Vec<Value>)>::new(), FxHashMap::default());
        let mut add = |extent, value| {
            let at = *indexes.entry(extent).or_insert(pieces.len());
            pieces.extend((at == pieces.len()).then_some((extent, Vec::new())));
            pieces[at].1.push(value);
        };
        let whole = Extent::new(Offsets::ZERO, place.size).bytes();
        let end = place.size.min(Offsets::REST) as i64;
        for target in place.targets.iter() {
            let extent = Extent::of(place, target);
            let mut cells = Vec::new();
            let mut add_cell = |stored, writer: &Writer| {
                if reader.is_none_or(|reader| writer.is_visible_to(reader)) {
                    cells.push((stored, writer.value.clone()));
                }
            };
            if reader.is_some() {
                self.for_each_writer(target.object, extent, Aspect::Content, &mut add_cell);
                cells.extend_from_slice(&self.content(target.object).initial);
            } else {
                self.watch(Aspect::Pointees, target.object, extent);
                self.for_each_stray_writer(target.object, Aspect::Pointees, &mut add_cell);
                let addresses = self.content(target.object).addresses.iter();
                cells.extend(addresses.filter(|cell| cell.0.overlaps(extent)).cloned());
                add(whole, Value::JUNK);
            }
            let (trust, content) = (self.trust.clone(), self.content(target.object));
            for (stored, value) in cells {
                let is_torn =
                    !value.is_number() && content.is_torn(stored, place.targets.len() == 1);
                let value = if is_torn { value.torn() } else { value };
                let relative = stored.offsets.plus(target.offsets.negated());
                let inside = relative.within(0, end - stored.size as i64);
                // A cell that lies across either end is copied in part.
                if relative.within(1 - stored.size as i64, end - 1) != inside {
                    add(whole, whole.part_of(stored, &value, &trust));
                }
                if let Some(offsets) = inside {
                    add(Extent { offsets, ..stored }, value);
                }
            }
            add(whole, content.background.clone().unwrap_or(Value::JUNK));
        }
        let joined = |(extent, values): (Extent, Vec<Value>)| (extent, Value::join_all(values));
        pieces.into_iter().map(joined).collect()
    }

    /// The numbers that are ever put at `place`, leaving out what uninitialized memory holds.
    pub fn numbers_written(&mut self, place: &Place) -> Interval {
        let (mut all, trust) = (Value::NONE, self.trust.clone());
        for target in place.targets.iter() {
            let extent = Extent::of(place, target);
            let initial = self.content(target.object).at_start(extent);
            all = all.join(&initial.unwrap_or(Value::NONE));
            self.for_each_writer(target.object, extent, Aspect::Content, |stored, writer| {
                all = all.join(&extent.part_of(stored, &writer.value, &trust));
            });
        }
        if all.is_number() {
            all.number
        } else {
            Interval::ANY
        }
    }

    /// What all the writes have in common that can have put one of `numbers` at `place`. `None` if
    /// it may have been there from the start, or if some write orders nothing.
    pub fn outlook_of(&mut self, place: &Place, numbers: Interval) -> Option<Stamps> {
        let (target, size) = (place.targets.only()?, place.size);
        // Within this range a value is the same number whichever type it is read with.
        let plain = Interval::new(0, (1 << (8 * size.min(8) - 1)) - 1);
        let may_be_source = |value: &Value| {
            let is_plain = value.is_number() && value.number.is_within(plain);
            !is_plain || !value.number.meet(numbers).is_empty()
        };
        if may_be_source(&self.initial_value(place)?) {
            return None;
        }
        let (extent, mut common, mut is_ordered) =
            (Extent::of(place, &target), None::<Stamps>, true);
        self.for_each_writer(target.object, extent, Aspect::Content, |stored, writer| {
            if !extent.matches(stored) || may_be_source(&writer.value) {
                let outlook = &*writer.by.outlook;
                is_ordered &= writer.releases && !writer.by.is_alone();
                common = Some(
                    common
                        .as_ref()
                        .map_or_else(|| outlook.clone(), |all| all.join(outlook)),
                );
            }
        });
        common.filter(|_| is_ordered)
    }

    pub fn writes(&mut self, targets: &Targets, size: u64) -> Vec<Published> {
        let mut all = Vec::new();
        let range = |value: Value| {
            if value.is_number() {
                value.number
            } else {
                Interval::ANY
            }
        };
        for target in targets.iter() {
            let (extent, trust) = (Extent::new(target.offsets, size), self.trust.clone());
            // What lies outside can change at any time.
            let alone = target.object != ObjectId::OUTSIDE;
            let initial = self.content(target.object).at_start(extent);
            all.extend(initial.map(|value| Published {
                thread: None,
                alone,
                values: range(value),
                approved: DigestSet::none(),
            }));
            self.for_each_writer(target.object, extent, Aspect::Content, |stored, writer| {
                if writer.audience == Audience::NextHolder {
                    return;
                }
                let approved = if extent.matches(stored) {
                    writer.approved
                } else {
                    DigestSet::none()
                };
                let values = if extent.matches(stored) || writer.by.is_alone() {
                    range(extent.part_of(stored, &writer.value, &trust))
                } else {
                    Interval::ANY
                };
                all.push(Published {
                    thread: writer.by.thread().cloned(),
                    alone: writer.by.is_alone(),
                    values,
                    approved,
                });
            });
        }
        all
    }

    /// The addresses that `object` ever holds.
    pub fn pointees(&mut self, object: ObjectId) -> Value {
        let pointees = self.content(object).pointees.clone();
        match self.may_hold_stray_addresses(object, Extent::EVERYTHING) {
            true => pointees.join(&Value::WILD),
            false => pointees,
        }
    }

    /// Those in `extent`, each with the class of its cell.
    pub fn addresses_in(&mut self, object: ObjectId, extent: Extent) -> Vec<(Class, Value)> {
        let stray = self.may_hold_stray_addresses(object, extent) && !self.trust.is_taken();
        let cells = self.content(object).addresses.iter();
        let cells = cells.filter(|cell| cell.0.overlaps(extent));
        let known = cells.map(|(stored, value)| (stored.class, value.clone()));
        known
            .chain(stray.then_some((Class::Any, Value::WILD)))
            .collect()
    }

    /// Whether an address may be stored in `object` through a foreign pointer. The caller comes to
    /// depend on its addresses in `extent`.
    fn may_hold_stray_addresses(&mut self, object: ObjectId, extent: Extent) -> bool {
        self.watch(Aspect::Pointees, object, extent);
        if self.has_leaked(object) {
            self.watch(Aspect::Pointees, ObjectId::OUTSIDE, Extent::EVERYTHING);
        }
        self.has_leaked(object) && self.links_outside
    }

    /// Whether the program itself stores a foreign pointer in `object`. The caller has asked for
    /// the addresses in some part of it, and depends on no more than those.
    pub fn holds_foreign_pointers(&mut self, object: ObjectId) -> bool {
        self.content(object).pointees.wild || self.has_leaked(object) && self.links_outside
    }

    pub fn starts_with_pointers(&mut self, object: ObjectId) -> bool {
        self.content(object)
            .initial
            .iter()
            .any(|cell| !cell.1.is_number())
    }
}
