//! Side effects. In a loop they wait for its last round, so that the values that widening
//! passes through on the way are never seen by anyone else.

use std::rc::Rc;

use super::run::Run;
use crate::analysis::boundary::Boundary;
use crate::analysis::budget::Precision;
use crate::analysis::key::Event;
use crate::analysis::key::Key;
use crate::analysis::memory::{Audience, MOST_INSPECTED, Publication, Reach};
use crate::analysis::record::Finding;
use crate::digest::{DigestSet, Ledger, Thread};
use crate::domain::{Interval, Set, Targets, Value};
use crate::ir::{FunctionId, Span};
use crate::solver::system::Unknown;

pub enum Effect {
    Publish(Publication),
    Spread(Targets, Reach),
    /// A write starts or ends at each of these, so a pointer that lies across one is torn.
    Cut(Targets),
    /// The synchronisation objects or threads here may be used against the rules.
    Steal(Targets),
    /// A number that no address went into is turned into a pointer.
    Forge,
    /// A pointer of unknown origin is followed.
    FollowOutside,
    /// This unit is called.
    Need(Unknown),
    Start(Box<Start>),
    End(Boundary),
    Jump(Boundary),
    /// The unit's function is left without a return, so the frames of its callers end too.
    Unwind(Boundary),
    Notes(Box<Ledger>),
    Event(Event),
    Found(Finding),
}

/// A late solve passes on no pointer to more objects than this.
const MOST_LATE_TARGETS: usize = 40;
const FAIR_EVALUATIONS: u32 = 8;

pub struct Start {
    pub thread: Thread,
    pub functions: Set<FunctionId>,
    pub entry: Boundary,
    pub created_at: Span,
}

/// The side effects of the loops that are being solved.
#[derive(Default)]
pub struct Outbox {
    waiting: Vec<Effect>,
    open_loops: u32,
}

/// How many effects were waiting at some moment.
#[derive(Clone, Copy, Default)]
pub struct Mark(usize);

impl Outbox {
    pub const fn is_in_loop(&self) -> bool {
        self.open_loops > 0
    }

    pub const fn mark(&self) -> Mark {
        Mark(self.waiting.len())
    }

    pub const fn enter_loop(&mut self) {
        self.open_loops += 1;
    }

    pub const fn leave_loop(&mut self) {
        self.open_loops -= 1;
    }

    pub fn discard_from(&mut self, mark: Mark) {
        self.waiting.truncate(mark.0);
    }

    /// Gives `effect` back if it need not wait.
    fn hold(&mut self, effect: Effect) -> Option<Effect> {
        if !self.is_in_loop() {
            return Some(effect);
        }
        self.waiting.push(effect);
        None
    }
}

impl Run<'_, '_> {
    pub fn emit(&mut self, effect: Effect) {
        if let Some(effect) = self.outbox.hold(effect) {
            self.commit(effect);
        }
    }

    pub fn announce(&mut self, event: Event) {
        self.emit(Effect::Event(event));
    }

    /// Emits what only matters while accesses are recorded.
    pub fn report(&mut self, finding: Finding) {
        if self.analyzer.recording.is_some() {
            self.emit(Effect::Found(finding));
        }
    }

    /// Commits the waiting effects, but for those before `mark`.
    pub fn commit_from(&mut self, mark: Mark) {
        for effect in self.outbox.waiting.split_off(mark.0) {
            self.commit(effect);
        }
    }

    /// Whether to drop the addresses that pass between so many `objects`.
    pub fn drops_addresses(&mut self, objects: usize) -> bool {
        // By then the unit's own addresses have long been passed on.
        let has_had_its_turns = self.analyzer.units.get(self.unit).evaluations > FAIR_EVALUATIONS
            || self.analyzer.budget.is_overdue();
        let most = match has_had_its_turns {
            true => MOST_INSPECTED,
            false => MOST_LATE_TARGETS,
        };
        objects > most && self.analyzer.cuts_short(self.span)
    }

    /// Makes a write of a late solve one that is unlikely to change again: of any number, by any
    /// thread.
    fn hasten(&mut self, publication: &mut Publication) {
        let (places, addresses) = (publication.targets.len(), publication.value.targets.len());
        if addresses > 0 && self.drops_addresses(places.max(addresses)) {
            publication.value = Value::JUNK;
        }
        if self.precision == Precision::Coarsest && !publication.by.is_alone() {
            publication.value.number = Interval::ANY;
            (publication.by, publication.audience) = (Rc::default(), Audience::Everyone);
            (publication.approved, publication.releases) = (DigestSet::none(), false);
        }
    }

    fn commit(&mut self, mut effect: Effect) {
        if let Effect::Publish(publication) = &mut effect
            && self.analyzer.budget.is_late()
        {
            self.hasten(publication);
        }
        let analyzer = &mut *self.analyzer;
        match effect {
            Effect::Publish(publication) => analyzer.store.publish(publication, self.epoch),
            Effect::Spread(targets, reach) => analyzer.store.spread(&targets, reach),
            Effect::Cut(targets) => analyzer.store.cut(&targets),
            Effect::Steal(targets) => analyzer.store.steal(&targets),
            Effect::FollowOutside => analyzer.store.follow_outside(),
            Effect::Forge => analyzer.store.forge(),
            Effect::Start(start) => {
                let Start {
                    thread,
                    functions,
                    entry,
                    created_at,
                } = *start;
                analyzer
                    .units
                    .start_thread(&thread, &functions, entry, Some(created_at));
                for unit in analyzer.units.starts_of(thread.id) {
                    if functions.contains(&analyzer.units.get(unit).function) {
                        analyzer.need(unit);
                    }
                }
            }
            Effect::Need(unit) => analyzer.need(unit),
            Effect::End(exit) => analyzer.units.add_end(self.thread.id, exit),
            Effect::Jump(exit) => analyzer.units.add_jump(self.thread.id, exit),
            Effect::Unwind(exit) => analyzer.units.add_unwinding(self.unit, exit),
            Effect::Notes(notes) => {
                analyzer
                    .ledger
                    .extend(&notes)
                    .indexes()
                    .for_each(|index| analyzer.agenda.changed(&Key::Notes(index)));
            }
            Effect::Event(event) => analyzer.events.add(event),
            Effect::Found(finding) => {
                if let Some(recording) = &mut analyzer.recording {
                    recording.add(finding);
                }
            }
        }
    }
}
