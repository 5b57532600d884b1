//! Side effects. In a loop they wait for its last round, so that the values that widening
//! passes through on the way are never seen by anyone else.

use super::analyzer::{Hooks, Key};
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
    /// A number that no address went into is turned into a pointer.
    Forge,
    Start(Box<Start>),
    End(Exit),
    Jump(Exit),
    Notes(Box<Ledger>),
    Hooks(Hooks),
    Found(Finding),
}

pub struct Start {
    pub thread: Thread,
    pub function: FunctionId,
    pub entry: Entry,
    pub created_at: Span,
    pub interrupts: bool,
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
            Effect::Forge => analyzer.forge(),
            Effect::Start(start) => {
                let unit = analyzer.start_thread(&start.thread, start.function, start.entry);
                let life = analyzer.units.life(start.thread.id);
                (life.created_at, life.interrupts) = (Some(start.created_at), start.interrupts);
                analyzer
                    .recording
                    .iter_mut()
                    .for_each(|recording| recording.add(Finding::Unit(unit)));
            }
            Effect::End(exit) => analyzer.add_end(self.thread.id, exit),
            Effect::Jump(exit) => analyzer.add_jump(self.thread.id, exit),
            Effect::Notes(notes) => {
                analyzer
                    .ledger
                    .extend(&notes)
                    .indexes()
                    .for_each(|index| analyzer.agenda.changed(&Key::Notes(index)));
            }
            Effect::Hooks(hooks) => analyzer.add_hooks(&hooks),
            Effect::Found(finding) => {
                if let Some(recording) = &mut analyzer.recording {
                    recording.add(finding);
                }
            }
        }
    }
}
