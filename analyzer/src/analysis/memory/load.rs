//! Loads.

use super::reading::MOST_INSPECTED;
use super::store::Reach;
use crate::analysis::objects::Kind;
use crate::analysis::run::Run;
use crate::analysis::state::State;
use crate::digest::{Action, Seen};
use crate::domain::{Offsets, Place, Target, Value};
use crate::ir::{Order, Scalar};

impl Run<'_, '_> {
    /// Whether all that changes `place` is seen by the analysis, so that its value can be kept.
    fn can_remember(&self, place: &Place) -> bool {
        let is_ours = |object| match self.analyzer.objects.get(object).kind {
            Kind::Global(global) => self.analyzer.program.global(global).init.is_some(),
            kind => matches!(
                kind,
                Kind::Slot(..) | Kind::Stack(_) | Kind::Heap { .. } | Kind::Key
            ),
        };
        place.address.is_some()
            && (1..=MOST_INSPECTED).contains(&place.targets.len())
            && place.targets.objects().all(is_ours)
    }

    /// Whether another thread can reach `place` at all.
    fn may_be_disturbed(&mut self, state: &State, place: &Place) -> bool {
        !state.publisher.is_alone()
            && place
                .targets
                .objects()
                .any(|object| self.analyzer.is_shared(object))
    }

    pub fn is_current(&mut self, state: &State, seen: &Seen) -> bool {
        self.analyzer
            .foreign(
                &seen.place.targets,
                seen.place.size,
                &state.publisher,
                &seen.guard,
            )
            .is_none()
    }

    /// The value at `place`, and whether the view already holds just that.
    pub fn peek(&mut self, state: &State, place: &Place) -> (Value, bool) {
        let Some(seen) = state
            .view
            .find(place)
            .filter(|_| !place.targets.reaches_outside())
        else {
            let value = self
                .analyzer
                .visible(&place.targets, place.size, &state.publisher);
            let value = self.analyzer.torn(value, place);
            return (if value.is_none() { Value::JUNK } else { value }, false);
        };
        match self
            .analyzer
            .foreign(&place.targets, place.size, &state.publisher, &seen.guard)
        {
            // A pointer may have been overwritten with null, which nobody has published.
            foreign if !self.analyzer.level.numbers && self.may_be_disturbed(state, place) => {
                let value = seen.value.join(&foreign).join(&Value::JUNK);
                (self.analyzer.torn(value, place), false)
            }
            foreign if foreign.is_none() => (
                seen.value.clone(),
                seen.read || !self.analyzer.settings.goes_beyond_paper(),
            ),
            foreign => {
                let value = seen.value.join(&foreign);
                (self.analyzer.torn(value, place), false)
            }
        }
    }

    pub fn load(
        &mut self,
        state: &mut State,
        place: &Place,
        scalar: Scalar,
        order: Option<Order>,
    ) -> Value {
        let (value, is_known) = self.peek(state, place);
        let is_known = is_known && value.term.is_some();
        let value = self
            .whole(state, value, place.size)
            .fitted(scalar)
            .named(&mut self.symbols);
        // A relaxed load orders nothing, so no digest may learn from it.
        if !is_known && order.is_none_or(Order::acquires) {
            self.remember(state, place, &value, scalar, true);
        }
        if !value.is_number() || self.analyzer.settings.goes_beyond_paper() {
            self.act(
                state,
                &Action::Load {
                    place,
                    value: &value,
                    order,
                },
            );
        }
        value
    }

    /// A few bytes of an address are not followed further: they would seep into every string.
    fn whole(&mut self, state: &mut State, value: Value, size: u64) -> Value {
        let is_part = |target: &Target| {
            target.offsets == Offsets::UNKNOWN
                && self.analyzer.objects.get(target.object).kind != Kind::Key
        };
        if size >= self.pointer_type().size() || !value.targets.iter().any(is_part) {
            return self.bounded(state, value);
        }
        let (parts, targets) = (
            value.targets.filter(is_part),
            value.targets.filter(|target| !is_part(target)),
        );
        self.share(&parts, Reach::Leaked, state);
        Value {
            targets,
            ..Value::WILD
        }
    }

    pub fn load_bits(&mut self, state: &mut State, place: &Place) -> Value {
        let bits = self.peek(state, place).0.scrambled();
        self.whole(
            state,
            Value {
                targets: bits.targets.mangled(),
                ..bits
            },
            1,
        )
    }

    pub fn remember(
        &mut self,
        state: &mut State,
        place: &Place,
        value: &Value,
        scalar: Scalar,
        read: bool,
    ) {
        if self.can_remember(place) && (self.analyzer.level.numbers || !value.is_number()) {
            let guard = state.publisher.locks.clone();
            state.view.remember(Seen {
                place: place.clone(),
                value: value.clone(),
                scalar,
                guard,
                read,
            });
        }
    }
}
