//! The values that are published to each object, and how far each object has spread.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::content::{Audience, Content, Writer};
use super::extent::Extent;
use super::reading::MOST_INSPECTED;
use crate::analysis::events::Events;
use crate::analysis::key::{Agenda, Aspect, Event, Hook, Key, Part};
use crate::analysis::objects::{Kind, Objects};
use crate::analysis::trust::Trust;
use crate::digest::{DigestSet, Publisher, ThreadId};
use crate::domain::{Interval, ObjectId, Offsets, Target, Targets, Value};
use crate::ir::{Class, Program};

pub struct Store<'p> {
    pub objects: Objects,
    pub(super) program: &'p Program,
    agenda: Agenda,
    events: Rc<Events>,
    pub(super) trust: Trust,
    /// By object, made on first use.
    entries: Vec<Entry>,
    /// The publications so far that have many targets, since to repeat one is slow and adds nothing.
    published: FxHashMap<[Targets; 2], Vec<Publication>>,
    /// Goes up whenever an object comes to hold new addresses.
    version: u64,
    /// Whether the program makes a pointer out of a plain number.
    forges: bool,
    /// Whether it follows a pointer of unknown origin. Until then nothing that leaves comes back.
    follows_outside: bool,
    /// Whether it stores an address through such a pointer.
    pub(super) links_outside: bool,
}

#[derive(Default)]
struct Entry {
    content: Option<Box<Content>>,
    shared: bool,
    leaked: bool,
    /// How it has left the program, if that has had no consequence so far.
    sent: bool,
    exposed: bool,
    /// Where its stolen synchronisation objects lie.
    stolen: Option<Offsets>,
}

/// Who can come to know an address.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// Another thread.
    Shared,
    /// The outside, and so any pointer of unknown origin that the program follows.
    Leaked,
    /// The program, as a number. It counts as leaked if the program also forges pointers.
    Exposed,
}

#[derive(Clone, PartialEq)]
pub struct Publication {
    pub targets: Targets,
    pub size: u64,
    pub class: Class,
    pub value: Value,
    pub by: Rc<Publisher>,
    pub audience: Audience,
    pub approved: DigestSet,
    /// The range of the written type.
    pub limit: Interval,
    /// Whether unknown code stores pointers to its own memory, which are its own business.
    pub is_opaque: bool,
    /// False for a relaxed atomic write.
    pub releases: bool,
}

const MOST_REMEMBERED: usize = 20_000;
const MOST_ALIKE: usize = 32;

impl<'p> Store<'p> {
    pub fn new(
        program: &'p Program,
        sv_comp: bool,
        agenda: Agenda,
        events: Rc<Events>,
        trust: Trust,
    ) -> Self {
        Self {
            objects: Objects::new(program, sv_comp),
            program,
            agenda,
            events,
            trust,
            entries: Vec::new(),
            published: FxHashMap::default(),
            version: 0,
            forges: false,
            follows_outside: false,
            links_outside: false,
        }
    }

    pub const fn version(&self) -> u64 {
        self.version
    }

    /// Whether `object` has been shared so far. The caller does not come to depend on that.
    pub fn has_spread(&self, object: ObjectId) -> bool {
        self.entries
            .get(object.index())
            .is_some_and(|entry| entry.shared)
    }

    pub(super) fn has_leaked(&self, object: ObjectId) -> bool {
        self.entries
            .get(object.index())
            .is_some_and(|entry| entry.leaked)
    }

    pub fn leaked(&self) -> Vec<ObjectId> {
        (0..self.entries.len())
            .map(ObjectId::new)
            .filter(|&object| self.has_leaked(object))
            .collect()
    }

    fn entry(&mut self, object: ObjectId) -> &mut Entry {
        if self.entries.len() <= object.index() {
            self.entries.resize_with(object.index() + 1, Entry::default);
        }
        &mut self.entries[object.index()]
    }

    pub(super) fn content(&mut self, object: ObjectId) -> &mut Content {
        self.entry(object);
        let content = &mut self.entries[object.index()].content;
        content.get_or_insert_with(|| {
            Box::new(Content::new(
                object,
                &self.objects,
                self.program,
                self.trust.clone(),
            ))
        })
    }

    pub fn is_shared(&self, object: ObjectId) -> bool {
        let shared = self.objects.get(object).is_static() || self.has_spread(object);
        if !shared {
            self.agenda.read(Key::Status(object));
        }
        shared
    }

    pub fn is_leaked(&self, object: ObjectId) -> bool {
        self.agenda.read(Key::Status(object));
        self.has_leaked(object)
    }

    /// Whether the handle of `thread` has left the program.
    pub fn is_handle_leaked(&mut self, thread: ThreadId) -> bool {
        let handle = self.objects.thread(thread);
        self.is_leaked(handle)
    }

    pub fn steal(&mut self, targets: &Targets) {
        for &Target { object, offsets } in targets.iter() {
            let stolen = &mut self.entry(object).stolen;
            let all = Some(stolen.map_or(offsets, |stolen| stolen.join(offsets)));
            if std::mem::replace(stolen, all) != all {
                self.agenda.changed(&Key::Stolen(object));
            }
        }
    }

    /// Whether a synchronisation object or thread at `targets` may be used against the rules. What
    /// is done through a foreign pointer may be done to any object that has leaked.
    pub fn is_stolen(&mut self, targets: &Targets) -> bool {
        let stolen_in = |store: &mut Self, object| {
            store.agenda.read(Key::Stolen(object));
            store.entry(object).stolen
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
            let is_certain = targets.len() == 1 && offsets.stride() == 0;
            if object != ObjectId::OUTSIDE && self.content(object).cut(offsets, is_certain) {
                self.changed_throughout(object);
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
            .filter(|target| !self.has_leaked(target.object));
        if targets.len() == value.targets.len() {
            value
        } else {
            Value {
                targets,
                ..Value::WILD
            }
        }
    }

    pub fn publish(&mut self, publication: Publication, epoch: u64) {
        let key = [
            publication.targets.clone(),
            publication.value.targets.clone(),
        ];
        if key[0].len() * (key[1].len() + 1) <= MOST_INSPECTED {
            return self.add(&publication, epoch);
        }
        if self
            .published
            .get(&key)
            .is_none_or(|known| !known.contains(&publication))
        {
            self.add(&publication, epoch);
            if self.published.len() >= MOST_REMEMBERED {
                self.published.clear();
            }
            let known = self.published.entry(key).or_default();
            known.truncate(MOST_ALIKE);
            known.insert(0, publication);
        }
    }

    fn add(&mut self, publication: &Publication, epoch: u64) {
        let Publication {
            targets,
            size,
            value,
            limit,
            ..
        } = publication;
        let mut reach = None;
        if targets.reaches_outside()
            && !publication.is_opaque
            && (!value.is_number() || value.is_foreign())
            && !std::mem::replace(&mut self.links_outside, true)
        {
            self.changed_throughout(ObjectId::OUTSIDE);
        }
        if targets.reaches_outside() {
            for &function in self.objects.functions_in(&value.targets).iter() {
                self.events.add(Event::Hook(Hook::Installed, function));
            }
        }
        for &Target { object, offsets } in targets.iter() {
            let (extent, value) = match object {
                _ if self.objects.get(object).read_only => continue,
                ObjectId::OUTSIDE => (Extent::EVERYTHING.bytes(), Value::WILD),
                _ => (Extent::new(offsets, *size), value.clone()),
            };
            let is_plain =
                publication.class == Class::Number && value.wild && self.trust.is_taken();
            let value = Value {
                wild: value.wild && !is_plain,
                ..value
            };
            let extent = Extent {
                class: publication.class,
                ..extent
            };
            let shared = self.objects.get(object).is_static() || self.has_spread(object);
            if object == ObjectId::OUTSIDE || self.has_leaked(object) {
                reach = Some(Reach::Leaked);
            } else if shared {
                reach = reach.or(Some(Reach::Shared));
            }
            let writer = Writer::new(publication, value, epoch);
            let Some((stored, writer, has_new_addresses)) =
                self.content(object).add(extent, writer, *limit)
            else {
                continue;
            };
            let (alone, thread) = (
                writer.by.is_alone(),
                writer.by.thread().and_then(|thread| thread.unique_id()),
            );
            if has_new_addresses {
                self.version += 1;
                self.changed(Aspect::Pointees, object, stored, None);
            }
            self.changed(Aspect::Content, object, stored, None);
            if shared && !alone || stored != extent {
                // A cell that has grown shows the writes of others in new places too.
                self.changed(
                    Aspect::Foreign,
                    object,
                    stored,
                    thread.filter(|_| stored == extent),
                );
            }
        }
        reach
            .into_iter()
            .for_each(|reach| self.spread(&value.targets, reach));
    }

    /// Marks `targets`, and all that they point to.
    pub fn spread(&mut self, targets: &Targets, reach: Reach) {
        if reach == Reach::Exposed && !self.forges {
            return targets
                .objects()
                .for_each(|object| self.entry(object).exposed = true);
        }
        if reach != Reach::Shared && !self.follows_outside {
            return targets
                .objects()
                .for_each(|object| self.entry(object).sent = true);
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
        let (object, entry) = (*self.objects.get(id), self.entry(id));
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
                self.events.add(Event::Hook(Hook::Leaked, function))
            }
            Kind::Function(_) => {}
            _ => open.push(id),
        }
        if leaks && object.is_linked() && !object.read_only {
            self.events.add(Event::LeakedHandle(id));
        }
        if leaks {
            self.changed_throughout(id);
        }
    }

    fn changed_throughout(&mut self, id: ObjectId) {
        self.version += 1;
        for aspect in [Aspect::Content, Aspect::Foreign, Aspect::Pointees] {
            self.changed(aspect, id, Extent::EVERYTHING, None);
        }
    }

    /// The running evaluation depends on this `aspect` of `extent`.
    pub(super) fn watch(&self, aspect: Aspect, object: ObjectId, extent: Extent) {
        let read = |part| self.agenda.read(Key::Memory(aspect, object, part));
        match extent.word() {
            Some(word) => [Part::Word(word), Part::Vague].into_iter().for_each(read),
            None => read(Part::Whole),
        }
    }

    /// Wakes the readers of `extent`, but for those in the thread that is `unaffected`.
    fn changed(
        &self,
        aspect: Aspect,
        object: ObjectId,
        extent: Extent,
        unaffected: Option<ThreadId>,
    ) {
        for part in [extent.word().map_or(Part::Vague, Part::Word), Part::Whole] {
            let key = Key::Memory(aspect, object, part);
            self.agenda
                .changed_except(&key, unaffected.map(|thread| thread.0));
        }
    }

    /// The program makes a pointer out of a number, which may be any address that it has exposed.
    pub fn forge(&mut self) {
        if !std::mem::replace(&mut self.forges, true) {
            self.leak_all(|entry| entry.exposed);
        }
    }

    /// The program follows a pointer of unknown origin, which may be any address that has left it.
    pub fn follow_outside(&mut self) {
        if !std::mem::replace(&mut self.follows_outside, true) {
            self.leak_all(|entry| entry.sent);
        }
    }

    fn leak_all(&mut self, is_chosen: impl Fn(&Entry) -> bool) {
        let chosen = (0..self.entries.len()).filter(|&at| is_chosen(&self.entries[at]));
        self.spread(
            &Targets::starts_of(chosen.map(ObjectId::new)),
            Reach::Leaked,
        );
    }
}
