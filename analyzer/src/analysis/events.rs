//! Things that happen somewhere in the program, and that other calls must take into account:
//! a handler is registered, a thread is cancelled, an address is sent out.
//!
//! The set only grows, and says nothing about when. An evaluation that asks about an event is
//! repeated if the answer changes.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::analyzer::{Analyzer, Key};
use crate::digest::ThreadId;
use crate::domain::{ObjectId, Set};
use crate::ir::FunctionId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Event {
    /// The function may be called from elsewhere than the program's own code.
    Hook(Hook, FunctionId),
    /// The function is the destructor of this key.
    Destructor(ObjectId, FunctionId),
    /// A stream or the like, whose address has left the program.
    LeakedHandle(ObjectId),
    /// With `None`, the thread that is joined may be any whose handle has left the program.
    Joins {
        joiner: ThreadId,
        joined: Option<ThreadId>,
    },
    /// With `None`, any thread whose handle has left the program.
    Cancelled(Option<ThreadId>),
    /// A handler or callback leaves by a jump, or ends the thread that it runs in.
    GuestLeaves,
    /// The thread calls unknown code, which may end it or the whole program.
    CallsUnknownCode(ThreadId),
    /// An address is printed, written to a file or given to unknown code, and so may come back.
    AddressSent,
    /// What a description [causes](crate::library::Effect::Causes).
    Caused(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Hook {
    AtExit,
    /// Its address has left the program.
    Leaked,
    /// It is stored where a library finds it, or replaces a function of a library.
    Installed,
}

/// The kinds of events that are asked for as a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Topic {
    Hooks(Hook),
    Destructors,
    LeakedHandles,
    Joins,
}

#[derive(Default)]
pub struct Events {
    all: BTreeSet<Event>,
    by_topic: FxHashMap<Topic, Set<Event>>,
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

impl Analyzer<'_> {
    pub fn add_event(&mut self, event: Event) {
        if !self.events.all.insert(event) {
            return;
        }
        self.agenda.changed(&Key::Event(event));
        let Some(topic) = event.topic() else {
            return;
        };
        let listed = self.events.by_topic.entry(topic).or_default();
        *listed = listed.with(event);
        // A thread learns nothing from its own joins.
        self.agenda.changed_for(&Key::Topic(topic), |unit| {
            !matches!(event, Event::Joins { joiner, .. } if joiner == self.units.get(unit).thread.id)
        });
    }

    pub fn happens(&mut self, event: Event) -> bool {
        self.agenda.read(Key::Event(event));
        self.events.all.contains(&event)
    }

    pub fn events_on(&mut self, topic: Topic) -> Set<Event> {
        self.agenda.read(Key::Topic(topic));
        let listed = self.events.by_topic.get(&topic);
        listed.cloned().unwrap_or_default()
    }

    pub fn hooks(&mut self, hook: Hook) -> Set<FunctionId> {
        let function = |event: &Event| match *event {
            Event::Hook(_, function) => Some(function),
            _ => None,
        };
        let events = self.events_on(Topic::Hooks(hook));
        events.iter().filter_map(function).collect()
    }
}
