//! Loads.

use std::rc::Rc;

use super::run::Run;
use crate::analysis::budget::Precision;
use crate::analysis::memory::MOST_INSPECTED;
use crate::analysis::memory::Reach;
use crate::analysis::objects::Kind;
use crate::analysis::state::State;
use crate::digest::{Action, Seen};
use crate::domain::{Offsets, Place, Target, Value};
use crate::ir::{Order, Scalar};

impl Run<'_, '_> {
    /// Whether all that changes `place` is seen by the analysis, so that its value can be kept.
    fn can_remember(&self, place: &Place) -> bool {
        let is_ours = |object| match self.objects().get(object).kind {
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

    pub fn is_current(&mut self, state: &State, seen: &Seen) -> bool {
        self.analyzer
            .store
            .foreign(&seen.place, &state.publisher, &seen.guard)
            .is_none()
    }

    /// The value at `place`, and whether the view already holds just that.
    pub fn peek(&mut self, state: &State, place: &Place) -> (Value, bool) {
        let seen = state
            .view
            .find(place)
            .filter(|_| !place.targets.reaches_outside());
        let (is_late, store) = (self.analyzer.budget.is_late(), &mut self.analyzer.store);
        let is_rough = self.precision == Precision::Coarsest;
        let is_lasting = |seen: &&Rc<Seen>| {
            let mut objects = place.targets.objects();
            !is_rough
                || !seen.value.is_number() && !is_late
                || !objects.any(|object| store.is_shared(object))
        };
        let Some(seen) = seen.filter(is_lasting) else {
            if is_rough {
                return (self.load_roughly(place), false);
            }
            let value = store.visible(place, &state.publisher);
            let value = store.torn(value, place);
            return (if value.is_none() { Value::JUNK } else { value }, false);
        };
        match self
            .analyzer
            .store
            .foreign(place, &state.publisher, &seen.guard)
        {
            foreign if foreign.is_none() => {
                (seen.value.clone(), seen.read || !self.analyzer.is_watched)
            }
            foreign => {
                let value = seen.value.join(&foreign);
                (self.analyzer.store.torn(value, place), false)
            }
        }
    }

    /// Any number, and the addresses that `place` ever holds.
    pub fn load_roughly(&mut self, place: &Place) -> Value {
        let store = &mut self.analyzer.store;
        let loads = &mut self.memos.current(store).loads;
        let mut load = || {
            let value = store.roughly(place);
            store.torn(value, place)
        };
        if place.targets.len() <= 2 {
            return load();
        }
        let key = (place.targets.clone(), place.size, place.class);
        loads.entry(key).or_insert_with(load).clone()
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
        if !value.is_number() || self.analyzer.is_watched {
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
        let value = if size == 1 {
            self.compute(|it| it.as_number(value))
        } else {
            value
        };
        let is_part = |target: &Target| {
            target.offsets == Offsets::UNKNOWN
                && self.objects().get(target.object).kind != Kind::Key
                && !self.is_from_library(target)
        };
        if size >= self.pointer_type().size() || !value.targets.iter().any(is_part) {
            return self.analyzer.store.simplified(value);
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
        if self.can_remember(place) {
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
