//! The unknowns for threads and summarised functions, with their entries and exits.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::analyzer::{Analyzer, Key};
use super::memory::View;
use crate::digest::{Effects, Product, Split, Thread, ThreadId};
use crate::domain::{Interval, Symbols, Unifier, Value};
use crate::ir::{FunctionId, Span};
use crate::solver::system::Unknown;

#[derive(Default)]
pub struct Units {
    all: Vec<Unit>,
    /// The calling contexts of each summarised function, with those of vague calls apart.
    summaries: FxHashMap<(ThreadId, FunctionId, bool), Vec<Unknown>>,
    lives: FxHashMap<ThreadId, Life>,
}

pub struct Unit {
    pub thread: Thread,
    pub function: FunctionId,
    pub starts_thread: bool,
    /// Whether it is reached by way of a vague call.
    pub vague: bool,
    pub entry: Entry,
    /// One for each set of digests that must stay apart.
    pub returns: Vec<Exit>,
    /// The digests with which it is left by a jump, or the thread ends within it.
    pub unwinding: Option<Exit>,
    pub effects: Effects,
    entry_changes: u32,
}

/// A state without terms.
#[derive(Clone, PartialEq)]
pub struct Entry {
    pub arguments: Vec<Value>,
    pub digests: Rc<Product>,
    pub view: View,
}

#[derive(Clone)]
pub struct Exit {
    pub value: Value,
    pub digests: Rc<Product>,
    changes: u32,
}

/// How a thread starts and ends.
#[derive(Default)]
pub struct Life {
    /// One unit for each start function.
    pub starts: Vec<Unknown>,
    pub created_at: Option<Span>,
    pub end: Option<Exit>,
    pub jumps: Option<Exit>,
}

/// A summarised function has many callers, so its entry may change this often in one round.
const CHANGES_PER_ROUND: u32 = 4;

/// A new summary will be evaluated many times. Counting that ahead ends a hopeless level sooner.
const STEPS_PER_UNIT: u64 = 500;
/// One instruction can make hundreds of these, and each copies and merges a state.
const STEPS_PER_VAGUE_CALL: u64 = 20;

fn join_digests(mine: &Rc<Product>, theirs: &Product, round: u32) -> Rc<Product> {
    if **mine == *theirs {
        return mine.clone();
    }
    Rc::new(mine.join(
        theirs,
        &mut Unifier::for_summaries(&mut Symbols::default(), round),
    ))
}

impl Entry {
    /// Whether an argument is one fixed address here, and another in `other`.
    fn points_elsewhere(&self, other: &Self) -> bool {
        let fixed = |value: &Value| {
            value
                .targets
                .only()
                .filter(|target| target.offsets.as_constant().is_some())
        };
        let mut pairs = self.arguments.iter().zip(&other.arguments);
        pairs.any(|(mine, theirs)| {
            fixed(mine).is_some() && !theirs.is_number() && fixed(mine) != fixed(theirs)
        })
    }
}

impl Exit {
    pub fn new(value: &Value, digests: &Product) -> Self {
        Self {
            value: value.clone().with_term(None),
            digests: Rc::new(digests.portable()),
            changes: 0,
        }
    }

    /// Tells whether it changed.
    fn absorb(&mut self, other: &Self) -> bool {
        let round = self.changes / CHANGES_PER_ROUND;
        let value = if round > 0 {
            self.value.widen(&other.value, Interval::ANY)
        } else {
            self.value.join(&other.value)
        };
        let digests = join_digests(&self.digests, &other.digests, round);
        let changed = value != self.value || digests != self.digests;
        *self = Self {
            value,
            digests,
            changes: self.changes + u32::from(changed),
        };
        changed
    }

    fn absorb_into(self, known: &mut Option<Self>) -> bool {
        match known {
            Some(known) => known.absorb(&self),
            None => known.replace(self).is_none(),
        }
    }
}

impl Units {
    pub fn get(&self, unit: Unknown) -> &Unit {
        &self.all[unit]
    }

    pub fn life(&mut self, thread: ThreadId) -> &mut Life {
        self.lives.entry(thread).or_default()
    }

    /// Each thread with a start function and the place of its creation.
    pub fn threads(&self) -> impl Iterator<Item = (&Thread, FunctionId, Option<Span>)> {
        self.lives.values().filter_map(|life| {
            let unit = self.get(*life.starts.first()?);
            Some((&unit.thread, unit.function, life.created_at))
        })
    }
}

impl Analyzer<'_> {
    pub fn start_main(&mut self) -> Unknown {
        let entry = Entry {
            arguments: Vec::new(),
            digests: Rc::default(),
            view: View::default(),
        };
        self.start_thread(&self.threads.main().clone(), self.program.main, entry)
    }

    pub fn start_thread(&mut self, thread: &Thread, function: FunctionId, entry: Entry) -> Unknown {
        let starts = self.units.life(thread.id).starts.clone();
        if let Some(unit) = starts
            .into_iter()
            .find(|&unit| self.units.get(unit).function == function)
        {
            self.enter(unit, &entry, 1);
            return unit;
        }
        let unit = self.add_unit(thread, function, true, entry);
        self.units.life(thread.id).starts.push(unit);
        unit
    }

    /// The calling context of `function` that covers `entry`. A `vague` call has many possible
    /// callees, most of which it never reaches.
    pub fn summary(
        &mut self,
        thread: &Thread,
        function: FunctionId,
        vague: bool,
        entry: Entry,
    ) -> Unknown {
        self.steps += if vague { STEPS_PER_VAGUE_CALL } else { 0 };
        let most = if vague {
            self.level.vague_contexts
        } else {
            self.level.contexts
        };
        let contexts = self
            .units
            .summaries
            .entry((thread.id, function, vague))
            .or_default();
        let known = |unit: &Unknown| &self.units.all[*unit].entry;
        let alike = contexts
            .iter()
            .filter(|unit| known(unit).digests.split(&entry.digests) != Split::Always);
        let same = alike
            .clone()
            .find(|unit| !known(unit).points_elsewhere(&entry));
        let similar = alike.clone().nth(self.level.argument_contexts - 1);
        let is_full = contexts.len() >= most;
        if let Some(&unit) = same.or(similar).or(alike
            .clone()
            .next_back()
            .or(contexts.last())
            .filter(|_| is_full))
        {
            self.enter(unit, &entry, CHANGES_PER_ROUND);
            return unit;
        }
        contexts.push(self.units.all.len());
        let unit = self.add_unit(thread, function, false, entry);
        self.units.all[unit].vague = vague;
        unit
    }

    fn add_unit(
        &mut self,
        thread: &Thread,
        function: FunctionId,
        starts_thread: bool,
        entry: Entry,
    ) -> Unknown {
        let (thread, returns, effects) = (thread.clone(), Vec::new(), Effects::default());
        self.units.all.push(Unit {
            thread,
            function,
            starts_thread,
            vague: false,
            entry,
            returns,
            unwinding: None,
            effects,
            entry_changes: 0,
        });
        self.steps += if starts_thread { 0 } else { STEPS_PER_UNIT };
        self.agenda.add()
    }

    fn enter(&mut self, id: Unknown, entry: &Entry, changes_per_round: u32) {
        let unit = &mut self.units.all[id];
        let (known, round) = (&unit.entry, unit.entry_changes / changes_per_round);
        let body = self.program.function(unit.function).body.as_ref();
        let limit = |index: usize| {
            body.and_then(|body| Some(Interval::of(body.register(*body.params.get(index)?))))
        };
        let mut symbols = Symbols::default();
        let unifier = &mut Unifier::for_summaries(&mut symbols, round);
        let arguments = known
            .arguments
            .iter()
            .zip(&entry.arguments)
            .enumerate()
            .map(|(index, (mine, theirs))| {
                if unifier.widens() {
                    mine.widen(theirs, limit(index).unwrap_or(Interval::ANY))
                } else {
                    mine.join(theirs)
                }
            });
        let joined = Entry {
            arguments: arguments.collect(),
            digests: join_digests(&known.digests, &entry.digests, round),
            view: known.view.merge(&entry.view, unifier),
        };
        if joined != *known {
            unit.entry = joined;
            unit.entry_changes += 1;
            self.agenda.schedule(id);
        }
    }

    pub fn add_returns(&mut self, id: Unknown, exits: Vec<Exit>, effects: &Effects) {
        let unit = &mut self.units.all[id];
        let before = unit.effects;
        unit.effects.extend(effects);
        let mut changed = before != unit.effects;
        for exit in exits {
            let twin = unit
                .returns
                .iter()
                .position(|known| known.digests.split(&exit.digests) != Split::Always);
            let is_full = unit.returns.len() >= self.level.contexts;
            changed |= match twin.or(is_full.then_some(0)) {
                Some(at) => unit.returns[at].absorb(&exit),
                None => {
                    unit.returns.push(exit);
                    true
                }
            };
        }
        if changed {
            self.agenda.changed(&Key::Returns(id));
        }
    }

    pub fn add_unwinding(&mut self, id: Unknown, exit: Exit) {
        if exit.absorb_into(&mut self.units.all[id].unwinding) {
            self.agenda.changed(&Key::Returns(id));
        }
    }

    pub fn add_end(&mut self, thread: ThreadId, exit: Exit) {
        if exit.absorb_into(&mut self.units.life(thread).end) {
            self.agenda.changed(&Key::End(thread));
        }
    }

    pub fn add_jump(&mut self, thread: ThreadId, exit: Exit) {
        if exit.absorb_into(&mut self.units.life(thread).jumps) {
            self.agenda.changed(&Key::Jumps(thread));
        }
    }
}
