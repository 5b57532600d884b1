//! What a library with no description files away in one call, and finds again in a call that is
//! not handed it: `bind(&n); tick();`, or `put(key, &n); get(key);`, or through its own variables.
//!
//! To file something shares it. So that a private buffer stays private, what a thread hands over is
//! only filed with a *holder* that some call asks after while there are threads.

use super::arguments::Arguments;
use crate::analysis::key::{Event, Sought};
use crate::analysis::objects::{Instances, Kind};
use crate::analysis::state::State;
use crate::analysis::transfer::run::Run;
use crate::domain::{ObjectId, Offsets, Target, Targets, Value};
use crate::ir::{FunctionId, Referent, Scalar, ValueType};

/// The pointer arguments of a call, by what the library can do with them.
#[derive(Default)]
struct Roles {
    /// Those to constant memory of the program's, which may name something but hold nothing.
    keys: Vec<Value>,
    /// Those that only lead to the library's objects.
    handles: Vec<Value>,
    buffers: Vec<Value>,
}

impl Run<'_, '_> {
    /// Files what this call may, and returns what it may find. It has no `function` if it goes
    /// through a pointer.
    pub(super) fn exchange(
        &mut self,
        function: Option<FunctionId>,
        arguments: &Arguments,
        state: &mut State,
    ) -> Value {
        if function.is_none() && self.analyzer.trust.is_taken() {
            return Value::NONE;
        }
        let objects = &mut self.analyzer.store.objects;
        let library = objects.hidden("another library", Instances::One);
        let roles = self.roles(function, arguments);
        let keys = Value::join_all(&roles.keys).targets;
        let keys = keys.filter(|key| self.analyzer.store.is_shared(key.object));
        let holders: Vec<_> = keys.objects().chain([library]).collect();
        let result = function.map(|it| self.analyzer.program.function(it).signature.result);
        // With a handle beside it or in return, there is a better place for it.
        let homeless = match (&roles.handles[..], &roles.buffers[..], &roles.keys[..]) {
            _ if matches!(result, Some(ValueType::Pointer(_))) => &[],
            ([], [], [_]) => &roles.keys[..],
            ([], buffers, _) | (buffers @ [_], [], _) => buffers,
            _ => &[],
        };
        let is_only = roles.keys.len() + roles.handles.len() + roles.buffers.len() == 1;
        let homeless = Value::join_all(homeless);
        for &holder in &holders {
            self.file(&homeless, holder, is_only, state);
        }
        let is_keyed = !roles.keys.is_empty();
        if !roles.handles.is_empty()
            || !roles.buffers.is_empty()
            || is_keyed && self.analyzer.trust.is_taken()
        {
            return Value::NONE;
        }
        let sought = match result {
            // This is how a library makes a new object.
            Some(ValueType::Pointer(pointee)) if pointee.referent == Referent::Incomplete => None,
            Some(ValueType::Pointer(_)) => Some(Sought::Memory),
            _ => Some(Sought::Anything),
        };
        if let Some(sought) = sought.filter(|_| !state.publisher.is_alone()) {
            let asked = holders.iter().filter(|&&it| it != library || !is_keyed);
            asked.for_each(|&holder| self.announce(Event::Seeks(holder, sought)));
        }
        self.kept(&Value::pointer(Targets::starts_of(holders)))
    }

    fn roles(&self, function: Option<FunctionId>, arguments: &Arguments) -> Roles {
        let mut roles = Roles::default();
        for (index, argument) in arguments.0.iter().enumerate() {
            let targets = &argument.value.targets;
            if !matches!(argument.scalar, Scalar::Pointer(_)) || argument.value.is_zero() {
                continue;
            }
            let is_const = self.takes_const(function, index);
            let role = if !targets.is_empty() && targets.iter().all(|it| self.is_from_library(it)) {
                &mut roles.handles
            } else if is_const || argument.literal.is_some() {
                &mut roles.keys
            } else {
                &mut roles.buffers
            };
            role.push(Value::pointer(targets.clone()));
        }
        roles
    }

    /// Leaves with `holder` those of the addresses in `value` that a later call may be after.
    /// Even types that are trusted leave no doubt about a whole global that `is_only` argument.
    fn file(&mut self, value: &Value, holder: ObjectId, is_only: bool, state: &mut State) {
        let analyzer = &*self.analyzer;
        let is_sought = |sought| analyzer.events.happens(Event::Seeks(holder, sought));
        let is_filed = |target: &Target| {
            let object = analyzer.store.objects.get(target.object);
            let is_global = object.is_common_variable();
            let may_be_found = || {
                is_global
                    || state.publisher.is_alone()
                    || is_sought(Sought::Anything)
                    || !object.is_foreign() && is_sought(Sought::Memory)
            };
            !object.read_only
                && (is_global && is_only && target.offsets == Offsets::ZERO
                    || may_be_found() && !analyzer.trust.is_taken())
        };
        let filed = Value::pointer(value.targets.filter(is_filed));
        self.keep(&filed, &Value::start_of(holder), state);
    }

    /// Any call may set a variable of the library's to its `own` object.
    pub(super) fn set_variables(&mut self, own: &Value, state: &mut State) {
        for &global in self.analyzer.calls.foreign_variables() {
            let Some(behind) = self.objects().behind(global) else {
                continue;
            };
            let is_followed = Event::Seeks(behind, Sought::Anything);
            if self.analyzer.events.happens(is_followed) {
                let own = Value::pointer(own.targets.clone());
                self.keep(&own, &Value::start_of(behind), state);
            }
        }
    }

    /// The objects of libraries in `targets`, with all that the variables they are from are set to.
    pub(in crate::analysis::transfer) fn through_variables(&mut self, targets: Targets) -> Targets {
        let word = self.pointer_type().size();
        let is_behind = |target: &Target| match self.objects().get(target.object).kind {
            Kind::BehindVariable(global) => {
                (self.analyzer.program.global(global).size).is_none_or(|size| size >= word)
            }
            _ => false,
        };
        let behind = targets.filter(is_behind);
        if behind.is_empty() || self.analyzer.trust.is_taken() {
            return targets;
        }
        for holder in behind.objects() {
            self.announce(Event::Seeks(holder, Sought::Anything));
        }
        targets.join(&self.kept(&Value::pointer(behind)).targets)
    }
}
