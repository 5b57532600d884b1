//! The unknowns for threads and summarised functions, with their entries and exits.

use rustc_hash::FxHashMap;

use super::boundary::{Bindings, Boundary, Cover, Zone};
use super::key::{Agenda, Key};
use crate::digest::{Effects, Split, Thread, ThreadId};
use crate::domain::{Interval, ObjectId, Set, Value};
use crate::ir::{FunctionId, Program, Span};
use crate::solver::system::Unknown;

pub struct Units<'p> {
    program: &'p Program,
    agenda: Agenda,
    all: Vec<Unit>,
    /// The calling contexts of each summarised function.
    summaries: FxHashMap<(ThreadId, FunctionId), Vec<Unknown>>,
    lives: FxHashMap<ThreadId, Life>,
}

pub struct Unit {
    pub thread: Thread,
    pub function: FunctionId,
    pub starts_thread: bool,
    pub entry: Cover,
    /// Goes up when the entry's terms change, which voids the returns.
    pub edition: u32,
    /// A few that are worth keeping apart.
    pub returns: Vec<Cover>,
    /// The digests with which it is left by a jump, or the thread ends within it.
    pub unwinding: Option<Cover>,
    pub effects: Effects,
    /// Whether it has been evaluated in this edition.
    pub has_result: bool,
    pub evaluations: u32,
    /// Whether it serves calls that should have been kept apart.
    pub is_crowded: bool,
}

/// How a thread starts and ends.
#[derive(Default)]
struct Life {
    /// One unit for each start function.
    starts: Vec<Unknown>,
    created_at: Option<Span>,
    recent: Vec<(Set<FunctionId>, Boundary)>,
    end: Option<Cover>,
    /// All its jumps, and those that reach the cleanup handler with each buffer.
    jumps: FxHashMap<Option<ObjectId>, Option<Cover>>,
}

/// How many contexts a function may have in one thread.
#[derive(Clone, Copy)]
pub struct Room {
    /// For calls with different digests, such as another lockset.
    pub contexts: usize,
    /// For calls that differ in no more than where their arguments point.
    pub argument_contexts: usize,
    pub keeps_terms: bool,
}

const MOST_RECENT_STARTS: usize = 16;
const MOST_RETURNS: usize = 6;
/// Many calls and paths feed one cover, so it may change this often before it is widened.
const CHANGES_PER_ROUND: u32 = 4;

const ANY_NUMBER: &dyn Fn(usize) -> Interval = &|_| Interval::ANY;

/// Whether some argument leads to other memory in one call than in the other.
fn point_apart(a: &Boundary, b: &Boundary) -> bool {
    let offset = |value: &Value| value.targets.only()?.offsets.as_constant();
    a.values.iter().zip(&b.values).any(|(a, b)| {
        let meet = a
            .targets
            .objects()
            .any(|object| b.targets.offsets_in(object).is_some());
        let are_members = offset(a).zip(offset(b)).is_some_and(|(a, b)| a != b);
        !a.is_number() && !b.is_number() && (!meet || are_members)
    })
}

/// Whether one return gives 0 and the other does not, which callers often test.
fn results_differ(a: &Boundary, b: &Boundary) -> bool {
    let differ = |(a, b): (&Value, &Value)| {
        a.is_zero() && !b.may_be_zero() || b.is_zero() && !a.may_be_zero()
    };
    a.values.iter().zip(&b.values).any(differ)
}

/// Tells whether `known` changed.
fn absorb(known: &mut Option<Cover>, more: Boundary) -> bool {
    match known {
        Some(known) => known.absorb(&more, ANY_NUMBER).has_changed,
        None => known
            .replace(Cover::plain(more, CHANGES_PER_ROUND))
            .is_none(),
    }
}

impl<'p> Units<'p> {
    pub fn new(program: &'p Program, agenda: Agenda) -> Self {
        Self {
            program,
            agenda,
            all: Vec::new(),
            summaries: FxHashMap::default(),
            lives: FxHashMap::default(),
        }
    }

    pub fn get(&self, unit: Unknown) -> &Unit {
        &self.all[unit]
    }

    pub fn count_evaluation(&mut self, unit: Unknown) {
        self.all[unit].evaluations += 1;
    }

    fn life(&mut self, thread: ThreadId) -> &mut Life {
        self.lives.entry(thread).or_default()
    }

    /// Each thread with a start function and the place of its creation.
    pub fn threads(&self) -> impl Iterator<Item = (&Thread, FunctionId, Option<Span>)> {
        self.lives.values().filter_map(|life| {
            let unit = self.get(*life.starts.first()?);
            Some((&unit.thread, unit.function, life.created_at))
        })
    }

    pub fn starts_of(&mut self, thread: ThreadId) -> Vec<Unknown> {
        self.life(thread).starts.clone()
    }

    /// Starts `thread` in any of `functions`.
    pub fn start_thread(
        &mut self,
        thread: &Thread,
        functions: &Set<FunctionId>,
        entry: Boundary,
        created_at: Option<Span>,
    ) {
        let life = self.life(thread.id);
        life.created_at = life.created_at.or(created_at);
        // Each call of a library starts all its callbacks, and mostly as an earlier call has.
        let start = (functions.clone(), entry);
        if life.recent.contains(&start) {
            return;
        }
        let starts = life.starts.clone();
        for &function in functions.iter() {
            if let Some(&unit) = starts
                .iter()
                .find(|&&unit| self.get(unit).function == function)
            {
                self.enter(unit, &start.1);
            } else {
                let unit = self.add(thread, function, true, Cover::plain(start.1.clone(), 1));
                self.life(thread.id).starts.push(unit);
            }
        }
        let recent = &mut self.life(thread.id).recent;
        recent.truncate(MOST_RECENT_STARTS);
        recent.insert(0, start);
    }

    /// The calling context of `function` that covers `entry`, and how its symbols are bound there.
    pub fn summary(
        &mut self,
        thread: &Thread,
        function: FunctionId,
        entry: Boundary,
        room: Room,
    ) -> (Unknown, Bindings) {
        let Some(unit) = self.choose_context(thread, function, &entry, room) else {
            let mut cover = Cover::of_calls(entry, Zone::ENTRY);
            if !room.keeps_terms {
                cover.forget_terms();
            }
            let unit = self.add(thread, function, false, cover);
            self.summaries
                .entry((thread.id, function))
                .or_default()
                .push(unit);
            return (unit, Bindings::new());
        };
        (unit, self.enter(unit, &entry))
    }

    /// The context that `entry` goes to, or `None` if it gets a new one.
    fn choose_context(
        &mut self,
        thread: &Thread,
        function: FunctionId,
        entry: &Boundary,
        room: Room,
    ) -> Option<Unknown> {
        let contexts = self.summaries.get(&(thread.id, function))?;
        let known = |unit: Unknown| &self.all[unit].entry.boundary;
        let has_same_digests =
            |&unit: &Unknown| known(unit).digests.split(&entry.digests) != Split::Always;
        let alike: Vec<_> = contexts.iter().copied().filter(has_same_digests).collect();
        // Best is one that has been made for such a call.
        if let Some(&same) = alike.iter().find(|&&unit| !point_apart(known(unit), entry)) {
            return Some(same);
        }
        if contexts.len() < room.contexts && alike.len() < room.argument_contexts {
            return None;
        }
        // Mixing up arguments costs less than mixing up digests, and then always in the same
        // context, so that the others stay precise.
        let last = *contexts.last()?;
        self.all[last].is_crowded |= alike.is_empty();
        Some(alike.last().copied().unwrap_or(last))
    }

    fn add(
        &mut self,
        thread: &Thread,
        function: FunctionId,
        starts_thread: bool,
        entry: Cover,
    ) -> Unknown {
        self.all.push(Unit {
            thread: thread.clone(),
            function,
            starts_thread,
            entry,
            edition: 0,
            returns: Vec::new(),
            unwinding: None,
            effects: Effects::default(),
            has_result: false,
            evaluations: 0,
            is_crowded: false,
        });
        self.agenda.add(thread.id.0)
    }

    fn enter(&mut self, id: Unknown, entry: &Boundary) -> Bindings {
        let unit = &mut self.all[id];
        let body = self.program.function(unit.function).body.as_ref();
        let limit = |index: usize| {
            let scalar = body.and_then(|body| Some(body.register(*body.params.get(index)?)));
            scalar.map_or(Interval::ANY, Interval::of)
        };
        let growth = unit.entry.absorb(entry, &limit);
        if growth.has_new_terms {
            self.start_edition(id);
        } else if growth.has_changed {
            self.agenda.schedule(id);
        }
        growth.bindings
    }

    /// Has all units of `function` evaluated again, without terms.
    pub fn coarsen(&mut self, function: FunctionId) {
        for id in 0..self.all.len() {
            if self.all[id].function != function {
                continue;
            }
            match self.all[id].entry.forget_terms() {
                true => self.start_edition(id),
                false => self.agenda.schedule(id),
            }
        }
    }

    fn start_edition(&mut self, id: Unknown) {
        let unit = &mut self.all[id];
        (unit.edition, unit.has_result) = (unit.edition + 1, false);
        unit.returns.clear();
        self.agenda.schedule(id);
        self.agenda.changed(&Key::Returns(id));
    }

    /// Adds what an evaluation of this `edition` of the unit has found.
    pub fn add_returns(
        &mut self,
        id: Unknown,
        edition: u32,
        exits: Vec<Boundary>,
        effects: &Effects,
    ) {
        let unit = &mut self.all[id];
        if unit.edition != edition {
            return;
        }
        let before = unit.effects;
        unit.effects.extend(effects);
        unit.has_result = true;
        let mut changed = before != unit.effects;
        for exit in exits {
            let is_twin = |known: &Cover| {
                known.boundary.digests.split(&exit.digests) != Split::Always
                    && !(unit.entry.has_terms() && results_differ(&known.boundary, &exit))
            };
            let is_full = unit.returns.len() >= MOST_RETURNS;
            match unit
                .returns
                .iter()
                .position(is_twin)
                .or(is_full.then_some(0))
            {
                Some(at) => changed |= unit.returns[at].absorb(&exit, ANY_NUMBER).has_changed,
                None => {
                    unit.returns.push(Cover::of_calls(exit, Zone::EXIT));
                    changed = true;
                }
            }
        }
        if changed {
            self.agenda.changed(&Key::Returns(id));
        }
    }

    pub fn add_unwinding(&mut self, id: Unknown, exit: Boundary) {
        if absorb(&mut self.all[id].unwinding, exit) {
            self.agenda.changed(&Key::Returns(id));
        }
    }

    pub fn add_end(&mut self, thread: ThreadId, exit: Boundary) {
        if absorb(&mut self.life(thread).end, exit) {
            self.agenda.changed(&Key::End(thread));
        }
    }

    /// The result and the digests with which `thread` ends.
    pub fn end_of(&mut self, thread: ThreadId) -> Option<Boundary> {
        self.agenda.read(Key::End(thread));
        Some(self.life(thread).end.as_ref()?.boundary.clone())
    }

    pub fn add_jump(&mut self, thread: ThreadId, exit: Boundary) {
        let handlers = exit.digests.cleanups.iter().copied().map(Some);
        for target in handlers.chain([None]) {
            if absorb(
                self.life(thread).jumps.entry(target).or_default(),
                exit.clone(),
            ) {
                self.agenda.changed(&Key::Jumps(thread));
            }
        }
    }

    /// The digests with which `thread` makes any of its jumps, or those to one cleanup `handler`.
    pub fn jumps_of(&mut self, thread: ThreadId, handler: Option<ObjectId>) -> Option<Boundary> {
        self.agenda.read(Key::Jumps(thread));
        Some(
            self.life(thread)
                .jumps
                .get(&handler)?
                .as_ref()?
                .boundary
                .clone(),
        )
    }
}
