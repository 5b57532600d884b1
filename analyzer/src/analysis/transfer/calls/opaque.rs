//! Code of which nothing is known: inline assembly, and the functions without a body that the
//! competition's tasks model their environment with.
//!
//! All that its operands reach is read and written, and leaves the program. Its result may be any
//! address that has.

use rustc_hash::FxHashSet;

use super::arguments::{Argument, Arguments};
use super::unknown::{Callee, MOST_CALLBACK_ARGUMENTS};
use crate::analysis::key::{Event, Hook};
use crate::analysis::memory::Reach;
use crate::analysis::record::Mode;
use crate::analysis::state::State;
use crate::analysis::transfer::effect::Effect;
use crate::analysis::transfer::run::{Returns, Run};
use crate::assumption::Assumption;
use crate::domain::{Offsets, Set, Targets, Term, Value};
use crate::ir::Expr;

impl Run<'_, '_> {
    /// Runs inline assembly, and returns what each of its results may be.
    pub(in crate::analysis::transfer) fn run_assembly(
        &mut self,
        operands: &[Expr],
        state: &mut State,
    ) -> Value {
        self.assume(Assumption::Assembly);
        let operands = self.arguments(operands, state);
        let all = Value::join_all(operands.0.iter().map(Argument::as_pointer));
        if !all.may_be_address() {
            return Value::JUNK;
        }
        if !self.analyzer.trust.is_taken() {
            self.touch_all(state, &operands);
            return Value::WILD;
        }
        // Most assembly on pointers loads, stores or exchanges the word that one of them leads to.
        let word = self.place(&all, self.pointer_type().size());
        self.record(state, &word, Mode::WRITE);
        let is_exchange = operands
            .0
            .iter()
            .filter(|operand| !operand.value.is_number())
            .count()
            > 1;
        let stored = if is_exchange {
            all.join(&Value::JUNK)
        } else {
            Value::JUNK
        };
        let loaded = self.peek(state, &word).0;
        self.overwrite_words(state, &word, &stored);
        loaded.join(&stored)
    }

    /// A call under the competition's conventions, where callbacks run before it returns.
    pub(super) fn call_environment(
        &mut self,
        callee: Callee,
        arguments: &Arguments,
        mut state: State,
    ) -> Returns {
        let reached = self.touch_all(&mut state, arguments);
        self.announce(Event::AddressSent);
        // An unnamed callee is mostly a function of the program's own that was lost sight of.
        let installed = match matches!(callee, Callee::Named(_)) && reached.is_foreign() {
            true => self.analyzer.events.hooks(Hook::Installed),
            false => Set::new(),
        };
        let callbacks = self.functions_among(&reached).union(&installed);
        let anything = self.pointers(vec![Value::WILD; MOST_CALLBACK_ARGUMENTS]);
        let calls = callbacks
            .iter()
            .map(|&callback| (callback, anything.clone()));
        let states = self.call_repeatedly(&calls.collect::<Vec<_>>(), state);
        let word = self.pointer_type().size();
        let result = self.any_result(|scalar| !scalar.is_float() && scalar.size() >= word);
        states
            .into_iter()
            .map(|state| (state, result.clone()))
            .collect()
    }

    /// Reads, writes and leaks all that `arguments` reach, and returns that.
    fn touch_all(&mut self, state: &mut State, arguments: &Arguments) -> Value {
        let all = arguments.0.iter().map(Argument::as_pointer);
        let all = all.fold(Value::NONE, |all, pointer| all.join(&pointer));
        let mut addresses = arguments
            .0
            .iter()
            .filter(|argument| !argument.value.is_number());
        let only = addresses.next().filter(|_| addresses.next().is_none());
        let reached = self.reach(&all.with_term(only.and_then(|argument| argument.value.term)));
        self.share(&reached.targets, Reach::Leaked, state);
        let memory = self.analyzer.store.simplified(reached.clone());
        let place = self.place(&memory, Offsets::REST);
        if !place.targets.is_empty() {
            if !self.is_competition() {
                self.emit(Effect::Steal(place.targets.mangled()));
            }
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

    /// A pointer to the start of each object that `pointer` leads to. Where unknown code has
    /// stored pointers to its own memory, they are its own business.
    pub(in crate::analysis::transfer) fn reach(&mut self, pointer: &Value) -> Value {
        let (mut wild, mut is_flat) = (pointer.is_foreign(), true);
        let mut open: Vec<_> = pointer.targets.objects().collect();
        let mut reached: FxHashSet<_> = open.iter().copied().collect();
        while let Some(object) = open.pop() {
            self.spend(1);
            let object_itself = self.objects().get(object);
            if object_itself.is_memory() {
                let content = self.analyzer.store.pointees(object);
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
        if wild {
            self.emit(Effect::FollowOutside);
        }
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
