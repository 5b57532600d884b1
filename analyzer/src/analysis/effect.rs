//! Side effects. In a loop they wait for its last round, so that the values that widening
//! passes through on the way are never seen by anyone else.

use super::analyzer::Key;
use super::events::Event;
use super::memory::{Publication, Reach};
use super::record::Finding;
use super::run::Run;
use super::units::{Entry, Exit};
use crate::digest::{Ledger, Thread};
use crate::domain::Targets;
use crate::ir::{FunctionId, Span};

pub enum Effect {
    Publish(Publication),
    Spread(Targets, Reach),
    /// A write starts or ends at each of these, so a pointer that lies across one is torn.
    Cut(Targets),
    /// The synchronisation objects or threads here may be used against the rules.
    Steal(Targets),
    /// A number that no address went into is turned into a pointer.
    Forge,
    Start(Box<Start>),
    End(Exit),
    Jump(Exit),
    /// The unit's function is left without a return, so the frames of its callers end too.
    Unwind(Exit),
    Notes(Box<Ledger>),
    Event(Event),
    Found(Finding),
}

pub struct Start {
    pub thread: Thread,
    pub function: FunctionId,
    pub entry: Entry,
    pub created_at: Span,
}

impl Run<'_, '_> {
    pub fn emit(&mut self, effect: Effect) {
        // Where every load may give any number, none needs to be published.
        if let Effect::Publish(Publication { value, .. }) = &effect
            && !self.analyzer.level.numbers
            && value.is_number()
            && !value.wild
        {
            return;
        }
        if self.is_in_loop() {
            self.waiting.push(effect)
        } else {
            self.commit(effect)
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

    /// Commits the waiting effects, but for the first `start`.
    pub fn commit_from(&mut self, start: usize) {
        for effect in self.waiting.split_off(start) {
            self.commit(effect);
        }
    }

    fn commit(&mut self, effect: Effect) {
        let analyzer = &mut *self.analyzer;
        match effect {
            Effect::Publish(publication) => analyzer.publish(&publication, self.epoch),
            Effect::Spread(targets, reach) => analyzer.spread(&targets, reach),
            Effect::Cut(targets) => analyzer.cut(&targets),
            Effect::Steal(targets) => analyzer.steal(&targets),
            Effect::Forge => analyzer.forge(),
            Effect::Start(start) => {
                let unit = analyzer.start_thread(&start.thread, start.function, start.entry);
                analyzer.units.life(start.thread.id).created_at = Some(start.created_at);
                analyzer
                    .recording
                    .iter_mut()
                    .for_each(|recording| recording.add(Finding::Unit(unit)));
            }
            Effect::End(exit) => analyzer.add_end(self.thread.id, exit),
            Effect::Jump(exit) => analyzer.add_jump(self.thread.id, exit),
            Effect::Unwind(exit) => analyzer.add_unwinding(self.unit, exit),
            Effect::Notes(notes) => {
                analyzer
                    .ledger
                    .extend(&notes)
                    .indexes()
                    .for_each(|index| analyzer.agenda.changed(&Key::Notes(index)));
            }
            Effect::Event(event) => analyzer.add_event(event),
            Effect::Found(finding) => {
                if let Some(recording) = &mut analyzer.recording {
                    recording.add(finding);
                }
            }
        }
    }
}
