//! The values that are published to each object, and how far each object has spread.

use std::rc::Rc;

use super::content::{Audience, Content, Extent, Writer};
use crate::analysis::analyzer::{Analyzer, Hooks, Key};
use crate::analysis::objects::Kind;
use crate::digest::{DigestSet, Lock, Published, Publisher};
use crate::domain::{Interval, ObjectId, Offsets, Place, Set, Target, Targets, Value};

#[derive(Default)]
pub struct Store {
    /// By object, made on first use.
    entries: Vec<Entry>,
    /// Whether the program makes a pointer out of a plain number.
    forges: bool,
    /// Whether it stores an address through a foreign pointer.
    links_outside: bool,
}

#[derive(Default)]
struct Entry {
    content: Option<Box<Content>>,
    shared: bool,
    leaked: bool,
    exposed: bool,
}

/// Who can come to know an address.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// Another thread.
    Shared,
    /// Unknown code, and so any pointer of unknown origin.
    Leaked,
    /// The program, as a number. It counts as leaked if the program also forges pointers.
    Exposed,
}

pub struct Publication {
    pub targets: Targets,
    pub size: u64,
    pub value: Value,
    pub by: Rc<Publisher>,
    pub audience: Audience,
    pub approved: DigestSet,
    /// The range of the written type.
    pub limit: Interval,
}

/// A load from more objects or cells than this does not look at who wrote them.
pub(super) const MOST_INSPECTED: usize = 6;

const EVERYTHING: Extent = Extent {
    offsets: Offsets::ZERO,
    size: Offsets::REST,
};

impl Store {
    pub fn is_shared(&self, object: ObjectId) -> bool {
        self.entries
            .get(object.index())
            .is_some_and(|entry| entry.shared)
    }

    fn is_leaked(&self, object: ObjectId) -> bool {
        self.entries
            .get(object.index())
            .is_some_and(|entry| entry.leaked)
    }

    pub fn leaked(&self) -> Vec<ObjectId> {
        (0..self.entries.len())
            .map(ObjectId::new)
            .filter(|&object| self.is_leaked(object))
            .collect()
    }

    fn entry(&mut self, object: ObjectId) -> &mut Entry {
        if self.entries.len() <= object.index() {
            self.entries.resize_with(object.index() + 1, Entry::default);
        }
        &mut self.entries[object.index()]
    }
}

impl Analyzer<'_> {
    fn content(&mut self, object: ObjectId) -> &mut Content {
        self.store
            .entry(object)
            .content
            .get_or_insert_with(|| Box::new(Content::new(object, &self.objects, self.program)))
    }

    pub fn is_shared(&mut self, object: ObjectId) -> bool {
        let shared = self.objects.get(object).is_static() || self.store.is_shared(object);
        if !shared {
            self.agenda.read(Key::Status(object));
        }
        shared
    }

    pub fn is_leaked(&mut self, object: ObjectId) -> bool {
        self.agenda.read(Key::Status(object));
        self.store.is_leaked(object)
    }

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

    /// Covers what becomes of `value` at `place` if only some of its bytes are set to zero. For a
    /// number that is not negative, that lies between zero and itself already.
    pub(super) fn with_cleared_bytes(&mut self, mut value: Value, place: &Place) -> Value {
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
            content
                .initial
                .iter()
                .for_each(|(stored, value)| add_cell(*stored, value));
            self.for_each_writer(target, size, Key::Content, |stored, writer| {
                if writer.is_visible_to(reader) {
                    add_cell(stored, &writer.value);
                }
            });
            add(whole, &background);
        }
        pieces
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

    /// A foreign pointer stands for all leaked objects, so they need not be listed beside it.
    pub fn simplified(&self, value: Value) -> Value {
        if value.is_number() || !value.is_foreign() {
            return value;
        }
        let targets = value
            .targets
            .filter(|target| !self.store.is_leaked(target.object));
        if targets.len() == value.targets.len() {
            value
        } else {
            Value {
                targets,
                ..Value::WILD
            }
        }
    }

    pub fn publish(&mut self, publication: &Publication, epoch: u64) {
        let Publication {
            targets,
            size,
            value,
            limit,
            ..
        } = publication;
        self.steps += targets.len() as u64 / 4;
        let mut reach = None;
        if targets.reaches_outside()
            && *size > 1
            && (!value.is_number() || value.is_foreign())
            && !std::mem::replace(&mut self.store.links_outside, true)
        {
            self.agenda.changed(&Key::Content(ObjectId::OUTSIDE));
        }
        if targets.reaches_outside() {
            self.add_hooks(&Hooks {
                installed: self.objects.functions_in(&value.targets),
                ..Hooks::default()
            });
        }
        for &Target { object, offsets } in targets.iter() {
            let (extent, value) = match object {
                _ if self.objects.get(object).read_only => continue,
                ObjectId::OUTSIDE => (EVERYTHING.bytes(), Value::WILD),
                _ => (
                    Extent {
                        offsets,
                        size: *size,
                    },
                    value.clone(),
                ),
            };
            let shared = self.objects.get(object).is_static() || self.store.is_shared(object);
            if object == ObjectId::OUTSIDE || self.store.is_leaked(object) {
                reach = Some(Reach::Leaked);
            } else if shared {
                reach = reach.or(Some(Reach::Shared));
            }
            let Some(writer) =
                self.content(object)
                    .add(extent, Writer::new(publication, value, epoch), *limit)
            else {
                continue;
            };
            let (alone, thread) = (
                writer.by.is_alone(),
                writer.by.thread().filter(|thread| thread.unique).cloned(),
            );
            self.agenda.changed(&Key::Content(object));
            if shared && !alone {
                self.agenda.changed_for(&Key::Foreign(object), |unit| {
                    thread.as_ref() != Some(&self.units.get(unit).thread)
                });
            }
        }
        reach
            .into_iter()
            .for_each(|reach| self.spread(&value.targets, reach));
    }

    /// Marks `targets`, and all that they point to.
    pub fn spread(&mut self, targets: &Targets, reach: Reach) {
        if reach == Reach::Exposed && !self.store.forges {
            return targets
                .objects()
                .for_each(|object| self.store.entry(object).exposed = true);
        }
        let leaks = reach != Reach::Shared;
        let mut open = Vec::new();
        targets
            .objects()
            .for_each(|object| self.mark(object, leaks, &mut open));
        while let Some(object) = open.pop() {
            let pointees = self.content(object).pointees.targets.clone();
            pointees
                .objects()
                .for_each(|object| self.mark(object, leaks, &mut open));
        }
    }

    fn mark(&mut self, id: ObjectId, leaks: bool, open: &mut Vec<ObjectId>) {
        let (object, entry) = (*self.objects.get(id), self.store.entry(id));
        let is_known = if leaks {
            entry.leaked
        } else {
            entry.shared || object.is_static()
        };
        // To know a key or a handle shares nothing, but a use of one that has leaked goes unseen.
        let is_name = matches!(object.kind, Kind::Key | Kind::Thread(_));
        if is_known || is_name && !leaks || object.kind == Kind::Outside {
            return;
        }
        (entry.shared, entry.leaked) = (true, leaks);
        self.agenda.changed(&Key::Status(id));
        match object.kind {
            Kind::Function(function) if leaks => self.add_hooks(&Hooks {
                leaked: Set::of(function),
                ..Hooks::default()
            }),
            Kind::Function(_) => {}
            _ => open.push(id),
        }
        if leaks {
            [Key::Content(id), Key::Foreign(id)]
                .iter()
                .for_each(|key| self.agenda.changed(key));
        }
    }

    pub fn forge(&mut self) {
        if !std::mem::replace(&mut self.store.forges, true) {
            let exposed: Vec<_> = (0..self.store.entries.len())
                .filter(|&at| self.store.entries[at].exposed)
                .collect();
            exposed.into_iter().for_each(|at| {
                self.spread(
                    &Targets::of(ObjectId::new(at), Offsets::ZERO),
                    Reach::Leaked,
                )
            });
        }
    }
}
