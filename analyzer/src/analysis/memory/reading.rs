//! What a thread can find in the store.

use super::content::{Audience, Extent, Writer};
use super::store::EVERYTHING;
use crate::analysis::analyzer::{Analyzer, Key};
use crate::digest::{DigestSet, Lock, Published, Publisher};
use crate::domain::{Interval, ObjectId, Offsets, Place, Set, Target, Targets, Value};

/// A load from more objects or cells than this does not look at who wrote them.
pub(super) const MOST_INSPECTED: usize = 6;

impl Analyzer<'_> {
    /// Calls `visit` on each write that may overlap `size` bytes at `target`, with its extent.
    fn for_each_writer(
        &mut self,
        target: &Target,
        size: u64,
        key: fn(ObjectId) -> Key,
        mut visit: impl FnMut(Extent, &Writer),
    ) {
        let extent = Extent {
            offsets: target.offsets,
            size,
        };
        self.agenda.read(key(target.object));
        self.content(target.object)
            .writers(extent)
            .for_each(|(stored, writer)| visit(stored, writer));
        if self.store.is_leaked(target.object) {
            self.agenda.read(key(ObjectId::OUTSIDE));
            self.content(ObjectId::OUTSIDE)
                .writers(EVERYTHING)
                .for_each(|(stored, writer)| visit(stored, writer));
        }
    }

    pub fn initial_value(&mut self, place: &Place) -> Option<Value> {
        let target = place.targets.only()?;
        self.content(target.object).at_start(Extent {
            offsets: target.offsets,
            size: place.size,
        })
    }

    /// All values that a load by `reader` can find at `targets`.
    pub fn visible(&mut self, targets: &Targets, size: u64, reader: &Publisher) -> Value {
        self.steps += targets.len() as u64 / 4;
        let mut all = if self.level.numbers {
            Value::NONE
        } else {
            Value::JUNK
        };
        for target in targets.iter() {
            let extent = Extent {
                offsets: target.offsets,
                size,
            };
            if target.object == ObjectId::OUTSIDE || self.is_clobbered(target.object, reader) {
                all = all.join(&Value::WILD);
                continue;
            }
            let is_wide = target.offsets.stride() != 0
                && self.content(target.object).cell_count() > MOST_INSPECTED;
            if is_wide || targets.len() > MOST_INSPECTED {
                self.agenda.read(Key::Content(target.object));
                all = all.join(self.content(target.object).ever(extent));
                all = if self.store.is_leaked(target.object) {
                    all.join(&Value::WILD)
                } else {
                    all
                };
                continue;
            }
            all = all.join(
                &self
                    .content(target.object)
                    .at_start(extent)
                    .unwrap_or(Value::JUNK),
            );
            self.for_each_writer(target, size, Key::Content, |stored, writer| {
                if writer.is_visible_to(reader) {
                    all = all.join(&extent.part_of(stored, &writer.value));
                }
            });
        }
        all
    }

    /// Covers what becomes of `value` at `place` if only some of its bytes are overwritten. Any
    /// bytes but zeros make a number unknown anyway, and with zeros one that is not negative lies
    /// between zero and itself.
    pub(super) fn torn(&mut self, mut value: Value, place: &Place) -> Value {
        for target in place.targets.iter().filter(|_| place.size > 1) {
            let extent = Extent {
                offsets: target.offsets,
                size: place.size,
            };
            value = self.content(target.object).torn(extent, value);
        }
        let is_torn = |target: &Target| {
            self.content(target.object).is_written_in_part(Extent {
                offsets: target.offsets,
                size: place.size,
            })
        };
        if value.number != Interval::ANY
            && value.number.low() < 0
            && value.number.contains(0)
            && place.targets.iter().any(is_torn)
        {
            value.number = Interval::ANY;
        }
        value
    }

    /// What other threads can write at `targets` while `reader` holds `guard`.
    pub fn foreign(
        &mut self,
        targets: &Targets,
        size: u64,
        reader: &Publisher,
        guard: &Set<Lock>,
    ) -> Value {
        let mut all = Value::NONE;
        for target in targets.iter().filter(|_| !reader.is_alone()) {
            if self.is_shared(target.object) {
                let extent = Extent {
                    offsets: target.offsets,
                    size,
                };
                self.for_each_writer(target, size, Key::Foreign, |stored, writer| {
                    if writer.addresses(reader) && reader.is_disturbed_by(&writer.by, guard) {
                        all = all.join(&extent.part_of(stored, &writer.value));
                    }
                });
            }
        }
        all
    }

    /// The content of `size` bytes at `targets`, in pieces with offsets from there.
    pub(super) fn pieces(
        &mut self,
        targets: &Targets,
        size: u64,
        reader: &Publisher,
    ) -> Vec<(Extent, Value)> {
        let mut pieces: Vec<(Extent, Value)> = Vec::new();
        let whole = Extent {
            offsets: Offsets::ZERO,
            size,
        }
        .bytes();
        let mut add =
            |extent: Extent, value: &Value| match pieces.iter_mut().find(|piece| piece.0 == extent)
            {
                Some(piece) => piece.1 = piece.1.join(value),
                None => pieces.push((extent, value.clone())),
            };
        for target in targets.iter() {
            let mut add_cell = |stored: Extent, value: &Value| {
                let (relative, end) = (
                    stored.offsets.plus(target.offsets.negated()),
                    size.min(Offsets::REST) as i64,
                );
                let inside = relative.within(0, end - stored.size as i64);
                inside.into_iter().for_each(|offsets| {
                    add(
                        Extent {
                            offsets,
                            size: stored.size,
                        },
                        value,
                    )
                });
                if relative.within(1 - stored.size as i64, end - 1) != inside {
                    add(whole, &whole.part_of(stored, value));
                }
            };
            if target.object == ObjectId::OUTSIDE || self.is_clobbered(target.object, reader) {
                add_cell(
                    Extent {
                        offsets: Offsets::UNKNOWN,
                        size: self.program.data_model.pointer().size(),
                    },
                    &Value::WILD,
                );
                continue;
            }
            let content = self.content(target.object);
            let background = content.background.clone().unwrap_or(Value::JUNK);
            let mut cells = content.initial.clone();
            self.for_each_writer(target, size, Key::Content, |stored, writer| {
                if writer.is_visible_to(reader) {
                    cells.push((stored, writer.value.clone()));
                }
            });
            let content = self.content(target.object);
            for (stored, value) in cells {
                add_cell(stored, &content.torn(stored, value));
            }
            add(whole, &background);
        }
        pieces
    }

    /// The numbers that are ever put at `place`, leaving out what uninitialized memory holds.
    pub fn numbers_written(&mut self, place: &Place) -> Interval {
        let mut all = if self.level.numbers {
            Value::NONE
        } else {
            Value::JUNK
        };
        for target in place.targets.iter() {
            let extent = Extent {
                offsets: target.offsets,
                size: place.size,
            };
            let initial = self.content(target.object).at_start(extent);
            all = all.join(&initial.unwrap_or(Value::NONE));
            self.for_each_writer(target, place.size, Key::Content, |stored, writer| {
                all = all.join(&extent.part_of(stored, &writer.value));
            });
        }
        if all.is_number() {
            all.number
        } else {
            Interval::ANY
        }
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
            let extent = Extent {
                offsets: target.offsets,
                size,
            };
            // What lies outside can change at any time.
            let alone = target.object != ObjectId::OUTSIDE;
            let initial = self.content(target.object).at_start(extent);
            all.extend(initial.map(|value| Published {
                thread: None,
                alone,
                values: range(value),
                approved: DigestSet::none(),
            }));
            self.for_each_writer(target, size, Key::Content, |stored, writer| {
                if writer.audience == Audience::NextHolder {
                    return;
                }
                let approved = if extent.matches(stored) {
                    writer.approved
                } else {
                    DigestSet::none()
                };
                let values = if extent.matches(stored) || writer.by.is_alone() {
                    range(extent.part_of(stored, &writer.value))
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
        self.agenda.read(Key::Content(object));
        let pointees = self.content(object).pointees.clone();
        if self.store.is_leaked(object) {
            self.agenda.read(Key::Content(ObjectId::OUTSIDE));
        }
        if self.store.is_leaked(object) && self.store.links_outside {
            pointees.join(&Value::WILD)
        } else {
            pointees
        }
    }

    pub fn starts_with_pointers(&mut self, object: ObjectId) -> bool {
        self.content(object)
            .initial
            .iter()
            .any(|cell| !cell.1.is_number())
    }

    /// Whether `reader` can see a write through a foreign pointer to `object`, which may put
    /// anything there.
    fn is_clobbered(&mut self, object: ObjectId, reader: &Publisher) -> bool {
        self.store.is_leaked(object)
            && self
                .content(ObjectId::OUTSIDE)
                .writers(EVERYTHING)
                .any(|(_, writer)| writer.is_visible_to(reader))
    }
}
