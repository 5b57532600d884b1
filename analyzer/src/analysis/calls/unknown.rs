//! Functions with no body and no description. One reads and writes what its arguments reach, may
//! call the functions and use the mutexes among that, may leave in any way, and returns anything.

use rustc_hash::FxHashSet;

use super::arguments::{Argument, Arguments};
use crate::analysis::effect::Effect;
use crate::analysis::events::{Event, Hook};
use crate::analysis::memory::Reach;
use crate::analysis::objects::{Instances, Kind, Objects};
use crate::analysis::record::{Finding, Mode};
use crate::analysis::run::{Returns, Run};
use crate::analysis::state::State;
use crate::assumption::Assumption;
use crate::digest::Guest;
use crate::domain::{Offsets, Set, Targets, Term, Value};
use crate::ir::{FunctionId, Scalar};

/// A callback gets so many arguments; further parameters are left indeterminate.
const MOST_CALLBACK_ARGUMENTS: usize = 16;

/// The states of the C library that any other library may read through it.
const SETTINGS: [&str; 2] = ["environment", "locale"];

impl Run<'_, '_> {
    /// Calls `function`, or with none some code that a foreign pointer leads to. That is mostly a
    /// function of the program's own that was lost sight of, so it is not taken to look for hooks.
    pub(super) fn call_unknown(
        &mut self,
        function: Option<FunctionId>,
        arguments: &Arguments,
        mut state: State,
    ) -> Returns {
        let sv_comp = self.analyzer.settings.options.sv_comp;
        self.assume(Assumption::Libraries);
        if let Some(function) = function {
            self.report(Finding::UnknownFunction(function));
        }
        let mut reached = self.touch_all(&mut state, arguments, !sv_comp);
        self.announce(Event::AddressSent);
        self.write_errno(&state);
        if !sv_comp {
            reached = reached.join(&self.touch_own_state(&mut state));
            self.use_objects(&reached);
        }
        let mut callbacks = self.analyzer.objects.functions_in(&reached.targets);
        let installed = match function.is_some() && (!sv_comp || reached.is_foreign()) {
            true => self.analyzer.hooks(Hook::Installed),
            false => Set::new(),
        };
        if sv_comp {
            callbacks = callbacks.union(&installed);
        } else {
            // There may be many installed ones, and as guests they are analysed once for all calls.
            self.start_guests(&callbacks.union(&installed), Guest::Callback, &mut state);
        }
        let anything = self.pointers(vec![Value::WILD; MOST_CALLBACK_ARGUMENTS]);
        let calls = callbacks
            .iter()
            .map(|&callback| (callback, anything.clone()));
        let states = self.call_repeatedly(&calls.collect::<Vec<_>>(), state);
        if !sv_comp {
            states
                .iter()
                .for_each(|state| self.leave_from_library(state));
        }
        // An integer may be the handle of something that the library keeps.
        let least = if sv_comp {
            self.pointer_type()
        } else {
            Scalar::INT
        };
        let result = self.any_result(|scalar| !scalar.is_float() && scalar.size() >= least.size());
        states
            .into_iter()
            .map(|state| (state, result.clone()))
            .collect()
    }

    /// A library may jump to a buffer that it was given, end the thread, or call `exit`.
    fn leave_from_library(&mut self, state: &State) {
        // A callback runs within another library call, which may leave in those ways itself.
        if self.thread.guest == Some(Guest::Handler) {
            self.leave_host();
        }
        self.announce(Event::CallsUnknownCode(self.thread.id));
        self.leave(state);
    }

    /// A library may unlock, post, detach or cancel whatever it has `reached`.
    fn use_objects(&mut self, reached: &Value) {
        self.emit(Effect::Steal(reached.targets_or_outside().mangled()));
        self.cancel(&Value::pointer(reached.targets.clone()));
    }

    /// A library uses its own variables, under its own lock, and all that the program has stored
    /// in them. The result is what it reaches that way.
    fn touch_own_state(&mut self, state: &mut State) -> Value {
        for name in SETTINGS {
            let setting = Value::start_of(self.analyzer.objects.hidden(name, Instances::One));
            let place = self.place(&setting, Offsets::REST);
            self.record(state, &place, Mode::READ);
        }
        let mut stored = Targets::NONE;
        for &global in self.analyzer.calls.foreign_variables() {
            let variable = Objects::global(global);
            let place = self.place(&Value::start_of(variable), Offsets::REST);
            self.record(
                state,
                &place,
                Mode {
                    writes: true,
                    atomic: true,
                },
            );
            stored = stored.join(&self.analyzer.pointees(variable).targets);
        }
        self.touch_deep(&Value::pointer(stored), state)
    }

    /// Reads, writes and leaks all that `arguments` reach, and returns that. With `handles`, an
    /// integer from unknown code stands for that code's memory, as a pointer from there does.
    pub(in crate::analysis) fn touch_all(
        &mut self,
        state: &mut State,
        arguments: &Arguments,
        handles: bool,
    ) -> Value {
        let as_pointer = |argument: &Argument| Value {
            wild: argument.value.wild && (handles || matches!(argument.scalar, Scalar::Pointer(_))),
            ..argument.value.clone()
        };
        let all = arguments.0.iter().map(as_pointer);
        let all = all.fold(Value::NONE, |all, pointer| all.join(&pointer));
        let mut addresses = arguments
            .0
            .iter()
            .filter(|argument| !argument.value.is_number());
        let only = addresses.next().filter(|_| addresses.next().is_none());
        let term = only.and_then(|argument| argument.value.term);
        self.touch_deep(&all.with_term(term), state)
    }

    fn touch_deep(&mut self, pointer: &Value, state: &mut State) -> Value {
        let reached = self.reach(pointer);
        self.share(&reached.targets, Reach::Leaked, state);
        let memory = self.bounded(state, reached.clone());
        let place = self.place(&memory, Offsets::REST);
        if !place.targets.is_empty() {
            // It may link all of that to each other, where a later call finds it.
            let links = memory.targets.filter(|_| memory.targets.len() > 1);
            let anything = Value {
                targets: links.mangled(),
                ..Value::WILD
            };
            self.record(state, &place, Mode::WRITE);
            self.overwrite_from_outside(state, &place, &anything, memory.is_foreign());
        }
        reached
    }

    /// A pointer to the start of each object that `pointer` leads to. Where foreign code has
    /// stored pointers to its own memory, they are its own business.
    pub(super) fn reach(&mut self, pointer: &Value) -> Value {
        let (mut wild, mut is_flat) = (pointer.is_foreign(), true);
        let mut open: Vec<_> = pointer.targets.objects().collect();
        let mut reached: FxHashSet<_> = open.iter().copied().collect();
        while let Some(object) = open.pop() {
            self.analyzer.steps += 1;
            let object_itself = self.analyzer.objects.get(object);
            if object_itself.is_memory() && object_itself.kind != Kind::Key {
                let content = self.analyzer.pointees(object);
                wild |= content.is_foreign();
                is_flat &= content.is_number();
                open.extend(
                    content
                        .targets
                        .objects()
                        .filter(|&next| reached.insert(next)),
                );
            }
        }
        reached.retain(|&object| self.analyzer.objects.get(object).kind != Kind::Key);
        let targets = Targets::starts_of(reached);
        let start = pointer
            .term
            .and_then(|term| term.base())
            .filter(|base| is_flat && base.is_start());
        if wild {
            Value {
                targets,
                ..Value::WILD
            }
        } else {
            Value::pointer(targets).with_term(start.map(Term::from))
        }
    }
}
