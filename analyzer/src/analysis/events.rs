//! Things that happen somewhere in the program, and that other calls must take into account:
//! a handler is registered, a thread is cancelled, an address is sent out.
//!
//! The set only grows, and says nothing about when. An evaluation that asks about an event is
//! repeated if the answer changes.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::key::{Agenda, Event, Hook, Key, Topic};
use crate::domain::Set;
use crate::ir::FunctionId;

pub struct Events {
    all: RefCell<FxHashSet<Event>>,
    by_topic: RefCell<FxHashMap<Topic, Set<Event>>>,
    agenda: Agenda,
}

impl Event {
    const fn topic(self) -> Option<Topic> {
        Some(match self {
            Self::Hook(hook, _) => Topic::Hooks(hook),
            Self::Destructor(..) => Topic::Destructors,
            Self::LeakedHandle(_) => Topic::LeakedHandles,
            Self::Joins { .. } => Topic::Joins,
            _ => return None,
        })
    }
}

impl Events {
    pub fn new(agenda: Agenda) -> Self {
        Self {
            all: RefCell::default(),
            by_topic: RefCell::default(),
            agenda,
        }
    }

    pub fn add(&self, event: Event) {
        if !self.all.borrow_mut().insert(event) {
            return;
        }
        self.agenda.changed(&Key::Event(event));
        let Some(topic) = event.topic() else {
            return;
        };
        let mut by_topic = self.by_topic.borrow_mut();
        let listed = by_topic.entry(topic).or_default();
        *listed = listed.with(event);
        // A thread learns nothing from its own joins.
        let joiner = match event {
            Event::Joins { joiner, .. } => Some(joiner.0),
            _ => None,
        };
        self.agenda.changed_except(&Key::Topic(topic), joiner);
    }

    pub fn happens(&self, event: Event) -> bool {
        self.agenda.read(Key::Event(event));
        self.all.borrow().contains(&event)
    }

    pub fn on(&self, topic: Topic) -> Set<Event> {
        self.agenda.read(Key::Topic(topic));
        self.by_topic
            .borrow()
            .get(&topic)
            .cloned()
            .unwrap_or_default()
    }

    pub fn hooks(&self, hook: Hook) -> Set<FunctionId> {
        let function = |event: &Event| match *event {
            Event::Hook(_, function) => Some(function),
            _ => None,
        };
        let events = self.on(Topic::Hooks(hook));
        events.iter().filter_map(function).collect()
    }
}
