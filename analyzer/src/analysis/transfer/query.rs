//! Stepping the digests, and answering their questions.

use std::rc::Rc;

use super::effect::Effect;
use super::run::Run;
use crate::analysis::key::Key;
use crate::analysis::objects::Kind;
use crate::analysis::state::State;

use crate::digest::{Action, Base, DigestSet, Ego, Ledger, Product, Published, Publisher, Seen};
use crate::domain::{Facts, ObjectId, Place, Set, Targets, Term};

pub struct Query<'q, 'r, 'p> {
    pub run: &'q mut Run<'r, 'p>,
    pub state: &'q State,
}

impl Run<'_, '_> {
    pub fn with_ego<T>(&mut self, state: &State, ask: impl FnOnce(&mut Ego) -> T) -> T {
        let (thread, solved) = (self.thread.clone(), self.analyzer.settings.digests);
        let base = &mut Query { run: self, state };
        ask(&mut Ego {
            thread: &thread,
            alone: state.publisher.is_alone(),
            base,
            product: &state.digests,
            solved,
        })
    }

    pub fn act(&mut self, state: &mut State, action: &Action) {
        self.effects.record(action);
        if let Some(next) = self.with_ego(state, |ego| Product::step(action, ego)) {
            self.set_digests(state, next);
        }
    }

    pub fn set_digests(&mut self, state: &mut State, digests: Product) {
        state.digests = Rc::new(digests);
        self.republish(state);
        self.allow_interruption(state);
    }

    /// Brings up to date what follows from the digests.
    pub fn republish(&mut self, state: &mut State) {
        let publisher = self.with_ego(state, Publisher::new);
        if publisher != *state.publisher {
            if !state.publisher.locks.is_subset(&publisher.locks) {
                self.release(state, &publisher.locks);
                state.view.keep_guards(&publisher.locks);
                state.unreleased = state.unreleased.filter(|_| !publisher.locks.is_empty());
            }
            state.publisher = Rc::new(publisher);
        }
    }
}

impl Base for Query<'_, '_, '_> {
    fn facts(&self) -> &Facts {
        &self.state.facts
    }

    fn lower_bound(&self, term: &Term) -> Option<i128> {
        self.state.lower_bound(term)
    }

    fn seen(&self) -> Rc<Vec<Rc<Seen>>> {
        self.state.view.entries().clone()
    }

    fn is_current(&mut self, seen: &Seen) -> bool {
        self.run.is_current(self.state, seen)
    }

    fn is_private(&mut self, targets: &Targets, size: u64) -> bool {
        !targets.reaches_outside()
            && self
                .run
                .analyzer
                .store
                .foreign(
                    &Place::among(targets.clone(), size),
                    &self.state.publisher,
                    &Set::new(),
                )
                .is_none()
    }

    fn writes(&mut self, targets: &Targets, size: u64) -> Vec<Published> {
        self.run.analyzer.store.writes(targets, size)
    }

    fn is_shared(&mut self, object: ObjectId) -> bool {
        self.run.analyzer.store.is_shared(object)
    }

    fn is_stolen(&mut self, targets: &Targets) -> bool {
        self.run.analyzer.store.is_stolen(targets)
    }

    fn is_single(&self, object: ObjectId) -> bool {
        self.run.objects().is_single(object)
    }

    fn is_heap(&self, object: ObjectId) -> bool {
        matches!(self.run.objects().get(object).kind, Kind::Heap { .. })
    }

    fn size_of(&self, object: ObjectId) -> Option<u64> {
        self.run.objects().get(object).size
    }

    fn pointees(&mut self, object: ObjectId) -> Targets {
        self.run.analyzer.store.pointees(object).targets
    }

    fn starts_with_pointers(&mut self, object: ObjectId) -> bool {
        self.run.analyzer.store.starts_with_pointers(object)
    }

    fn ledger(&mut self, read: DigestSet) -> &Ledger {
        let analyzer = &mut *self.run.analyzer;
        read.indexes()
            .for_each(|index| analyzer.agenda.read(Key::Notes(index)));
        analyzer
            .recording
            .as_ref()
            .map_or(&analyzer.ledger, |recording| &recording.ledger)
    }

    fn add_notes(&mut self, notes: Ledger) {
        self.run.emit(Effect::Notes(Box::new(notes)));
    }
}
