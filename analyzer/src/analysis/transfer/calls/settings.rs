//! The globals that a program gives to a library with no description while it sets that up:
//! `set_prefix(prefix)`, or `old = set_counter(&n)`.
//!
//! Any later call may use them, whatever its own arguments are. It does so under the library's own
//! lock, so only the program's accesses race with that.

use super::arguments::Arguments;
use crate::analysis::objects::Instances;
use crate::analysis::record::Mode;
use crate::analysis::state::State;
use crate::analysis::transfer::run::Run;
use crate::domain::{Offsets, Target, Value};
use crate::ir::{FunctionId, Referent, ValueType};

/// What holds the settings that were given as `const`, and what holds the others.
const HOLDERS: [&str; 2] = ["a library's constant settings", "a library's settings"];

impl Run<'_, '_> {
    /// Uses the settings so far, and adds this call's. The result is those that it may hand back.
    pub(super) fn use_settings(
        &mut self,
        function: Option<FunctionId>,
        arguments: &Arguments,
        state: &mut State,
    ) -> Value {
        let result = function.map(|it| self.analyzer.program.function(it).signature.result);
        let referent = match result {
            Some(ValueType::Pointer(pointee)) => Some(pointee.referent),
            _ => None,
        };
        // A handle is a better place for a setting.
        let has_handle = referent == Some(Referent::Incomplete)
            || (arguments.0.iter().flat_map(|it| it.value.targets.iter()))
                .any(|target| self.is_from_library(target));
        let mut found = Value::NONE;
        for (writes, name) in [false, true].into_iter().zip(HOLDERS) {
            let holder = self.analyzer.store.objects.hidden(name, Instances::One);
            let holder = &Value::start_of(holder);
            if state.publisher.is_alone() && !has_handle {
                let globals = self.globals_among(function, arguments, writes);
                if !globals.is_number() && !self.analyzer.trust.is_taken() {
                    self.keep(&globals, holder, state);
                }
            }
            if !self.analyzer.trust.is_given() {
                let settings = self.kept(holder);
                found = found.join(&self.touch_settings(&settings, writes, state));
            }
        }
        let word = Some(self.pointer_type().size());
        let mut objects = arguments.0.iter().flat_map(|it| it.value.targets.objects());
        let has_room = objects.any(|object| self.objects().get(object).size == word);
        let returns_memory = referent.is_some_and(|it| it != Referent::Incomplete)
            || matches!(result, Some(ValueType::Number(it)) if Some(it.size()) == word);
        if has_room || returns_memory {
            found
        } else {
            Value::NONE
        }
    }

    /// The globals that are given for writing, or else those that are given as `const`.
    fn globals_among(
        &self,
        function: Option<FunctionId>,
        arguments: &Arguments,
        writes: bool,
    ) -> Value {
        let is_global = |target: &Target| self.objects().get(target.object).is_common_variable();
        let arguments = arguments.0.iter().enumerate();
        let given = arguments.filter(|(index, _)| self.takes_const(function, *index) != writes);
        Value::join_all(given.map(|(_, it)| Value::pointer(it.value.targets.filter(is_global))))
    }

    /// Accesses all that `settings` reach, and returns that.
    fn touch_settings(&mut self, settings: &Value, writes: bool, state: &mut State) -> Value {
        if settings.is_number() {
            return Value::NONE;
        }
        let reached = self.reach(settings).targets;
        let reached = Value::pointer(reached.filter(|target| !self.is_from_library(target)));
        let place = self.place(&reached, Offsets::REST);
        let mode = Mode {
            writes,
            atomic: true,
        };
        self.record(state, &place, mode);
        if writes {
            self.overwrite(state, &place, &Value::JUNK);
        }
        Value::pointer(reached.targets.mangled())
    }
}
