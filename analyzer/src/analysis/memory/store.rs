//! The values that are published to each object, and how far each object has spread.

use std::rc::Rc;

use super::content::{Audience, Content, Extent, Writer};
use crate::analysis::analyzer::{Analyzer, Key};
use crate::analysis::events::{Event, Hook};
use crate::analysis::objects::Kind;
use crate::digest::{DigestSet, Publisher, ThreadId};
use crate::domain::{Interval, ObjectId, Offsets, Target, Targets, Value};

#[derive(Default)]
pub struct Store {
    /// By object, made on first use.
    entries: Vec<Entry>,
    /// Whether the program makes a pointer out of a plain number.
    forges: bool,
    /// Whether it stores an address through a foreign pointer.
    pub(super) links_outside: bool,
}

#[derive(Default)]
struct Entry {
    content: Option<Box<Content>>,
    shared: bool,
    leaked: bool,
    exposed: bool,
    /// Where its stolen synchronisation objects lie.
    stolen: Option<Offsets>,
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
    /// Whether unknown code stores pointers to its own memory, which are its own business.
    pub is_opaque: bool,
}

pub(super) const EVERYTHING: Extent = Extent {
    offsets: Offsets::ZERO,
    size: Offsets::REST,
};

impl Store {
    pub fn is_shared(&self, object: ObjectId) -> bool {
        self.entries
            .get(object.index())
            .is_some_and(|entry| entry.shared)
    }

    pub(super) fn is_leaked(&self, object: ObjectId) -> bool {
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
    pub(super) fn content(&mut self, object: ObjectId) -> &mut Content {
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

    /// Whether the handle of `thread` has left the program.
    pub fn is_handle_leaked(&mut self, thread: ThreadId) -> bool {
        let handle = self.objects.thread(thread);
        self.is_leaked(handle)
    }

    pub fn steal(&mut self, targets: &Targets) {
        for &Target { object, offsets } in targets.iter() {
            let stolen = &mut self.store.entry(object).stolen;
            let all = Some(stolen.map_or(offsets, |stolen| stolen.join(offsets)));
            if std::mem::replace(stolen, all) != all {
                self.agenda.changed(&Key::Stolen(object));
            }
        }
    }

    /// Whether a synchronisation object or thread at `targets` may be used against the rules. What
    /// is done through a foreign pointer may be done to any object that has leaked.
    pub fn is_stolen(&mut self, targets: &Targets) -> bool {
        let stolen_in = |analyzer: &mut Self, object| {
            analyzer.agenda.read(Key::Stolen(object));
            analyzer.store.entry(object).stolen
        };
        let through_foreign_pointer = stolen_in(self, ObjectId::OUTSIDE).is_some();
        targets.reaches_outside()
            || targets.iter().any(|target| {
                let stolen = stolen_in(self, target.object);
                stolen.is_some_and(|stolen| stolen.overlaps(1, target.offsets, 1))
                    || through_foreign_pointer && self.is_leaked(target.object)
            })
    }

    pub fn cut(&mut self, targets: &Targets) {
        for &Target { object, offsets } in targets.iter() {
            if object != ObjectId::OUTSIDE && self.content(object).cut(offsets) {
                self.agenda.changed(&Key::Content(object));
                self.agenda.changed(&Key::Foreign(object));
            }
        }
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
            && !publication.is_opaque
            && (!value.is_number() || value.is_foreign())
            && !std::mem::replace(&mut self.store.links_outside, true)
        {
            self.agenda.changed(&Key::Content(ObjectId::OUTSIDE));
        }
        if targets.reaches_outside() {
            for &function in self.objects.functions_in(&value.targets).iter() {
                self.add_event(Event::Hook(Hook::Installed, function));
            }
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
            Kind::Function(function) if leaks => {
                self.add_event(Event::Hook(Hook::Leaked, function))
            }
            Kind::Function(_) => {}
            _ => open.push(id),
        }
        if leaks && object.is_linked() && !object.read_only {
            self.add_event(Event::LeakedHandle(id));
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
