//! Recording each access with its digests, and what a proof would rest on.

use super::run::Run;
use crate::analysis::objects::Kind;
use crate::analysis::record::{Finding, Mode, Recorded};
use crate::analysis::state::State;
use crate::assumption::Assumption;
use crate::digest::{Guest, Product};
use crate::domain::{ObjectId, Place, Target, Value};

impl Run<'_, '_> {
    pub fn record(&mut self, state: &State, place: &Place, mode: Mode) {
        if self.analyzer.recording.is_some() && self.record_alone(state, place, mode) {
            self.record_holds(state);
        }
    }

    /// A thread uses a mutex for as long as it holds it. So setting one up again, or ending its
    /// life, races with a holder even if that never unlocks it.
    fn record_holds(&mut self, state: &State) {
        if self.is_competition() || state.publisher.is_alone() {
            return;
        }
        let current = (self.point, self.span);
        for hold in state.digests.holdings.iter() {
            let mutex = Value::pointer(hold.targets.clone()).with_term(Some(hold.address));
            if hold.object() != Some(ObjectId::ATOMIC_SECTION)
                && !self.analyzer.store.is_stolen(&hold.targets)
            {
                let place = self.place(&mutex, 1);
                (self.point, self.span) = hold.taken_at;
                self.record_alone(
                    state,
                    &place,
                    Mode {
                        writes: false,
                        atomic: true,
                    },
                );
            }
        }
        (self.point, self.span) = current;
    }

    /// Tells whether there was anything to record.
    fn record_alone(&mut self, state: &State, place: &Place, mode: Mode) -> bool {
        let mut is_recorded = false;
        // A digest's answer may depend on whether the memory is shared, and on whether it exists once.
        let classes = [(true, true), (true, false), (false, true), (false, false)];
        for class in classes {
            let targets = place
                .targets
                .filter(|target| self.class_of(target) == Some(class));
            let whole = targets.len() == place.targets.len();
            if !targets.is_empty() {
                is_recorded = true;
                self.record_part(
                    state,
                    &Place {
                        targets,
                        ..place.clone()
                    },
                    mode,
                );
            }
            if whole {
                break;
            }
        }
        is_recorded
    }

    /// Whether the target is shared and whether it is single, if accesses to it are recorded.
    fn class_of(&self, target: &Target) -> Option<(bool, bool)> {
        let analyzer = &*self.analyzer;
        let object = analyzer.store.objects.get(target.object);
        let shared = object.is_static() || analyzer.store.has_spread(target.object);
        let recorded = match object.kind {
            Kind::Heap { .. } => shared || analyzer.settings.record_private,
            Kind::Hidden(_) => shared && !analyzer.settings.options.sv_comp,
            _ => shared && !object.read_only,
        };
        recorded.then(|| (shared, analyzer.store.objects.is_single(target.object)))
    }

    fn record_part(&mut self, state: &State, place: &Place, mode: Mode) {
        let stamps = self.with_ego(state, |ego| Product::stamps(place, ego));
        let Some(stamps) = self
            .analyzer
            .recording
            .as_mut()
            .map(|recording| recording.intern(stamps))
        else {
            return;
        };
        let named = place.base().and_then(|base| base.object());
        // A handler shares the thread-locals of the thread that it interrupts.
        let own = named
            .map(|object| self.objects().get(object))
            .is_some_and(|object| {
                matches!(object.kind, Kind::Slot(..))
                    || !object.is_static() && self.thread.guest != Some(Guest::Handler)
            });
        let (point, span, thread, targets) =
            (self.point, self.span, self.thread.id, place.targets.clone());
        self.report(Finding::Access(Recorded {
            point,
            span,
            thread,
            targets,
            size: place.size,
            mode,
            own,
            stamps,
        }));
    }

    pub fn assume(&mut self, assumption: Assumption) {
        self.report(Finding::Assumed(assumption));
    }

    /// The current step is undefined, for the reason `problem`, unless `holds`. The analysis finds
    /// nothing to follow then, so a step that is undefined on all its paths rules out a proof.
    /// The competition promises that its tasks reach no such step.
    pub fn require(&mut self, holds: bool, problem: &'static str) {
        if self.analyzer.recording.is_some() && !self.is_competition() {
            let step = (self.context(), self.point, problem);
            self.report(Finding::Step(step, (!holds).then_some(self.span)));
        }
    }

    /// The current step needs memory at `pointer`, of which `place` is what exists.
    pub fn require_memory(&mut self, pointer: &Value, place: &Place) {
        let is_code = |object| matches!(self.objects().get(object).kind, Kind::Function(_));
        self.require(
            !place.targets.is_empty()
                || pointer.is_none()
                || pointer.targets.objects().any(is_code),
            "this uses a pointer that is null, uninitialized or outside its object",
        );
    }

    /// Something that is not modelled has been reached.
    pub fn gap(&mut self, reason: String) {
        self.report(Finding::Gap(self.span, reason));
    }
}
