//! Calls: descending into small functions, summarising the others, and the library.

mod arguments;
mod builtins;
mod described;
mod format;
mod keys;
mod leave;
mod life;
mod operands;
mod sync;
mod threads;
mod unknown;

use std::rc::Rc;

use arguments::Arguments;

use super::analyzer::Key;
use super::branch::is_comparison;
use super::events::Hook;
use super::memory::{Reach, View};
use super::paths::Paths;
use super::record::Finding;
use super::run::{Returns, Run};
use super::state::State;
use super::units::{Entry, Exit};
use crate::domain::{Set, Value};
use crate::ir::{BlockId, Call, Expr, FunctionId};
use crate::solver::flow::Flow;
use crate::solver::system;

/// How deep calls are descended into, whatever their weight.
const DEEPEST_DESCENT: usize = 32;
/// An indirect call with more possible callees than this summarises them all.
const MOST_INDIRECT_DESCENTS: usize = 8;

fn returning(state: State, value: Value) -> Returns {
    Returns::from_buf([(state, value)])
}

impl Run<'_, '_> {
    pub(super) fn execute_call(&mut self, call: &Call, state: State, out: &mut Paths) {
        // `assume(a < b)` must see the comparison itself.
        let ways = match call.args.first().filter(|first| is_comparison(first)) {
            Some(first) => self
                .eval_splitting(first, state)
                .into_iter()
                .map(|(state, value)| (state, Some(value)))
                .collect(),
            None => smallvec::SmallVec::<[_; 1]>::from_buf([(state, None)]),
        };
        for (state, first) in ways {
            let mut arguments = self.arguments(&call.args, &state);
            arguments
                .0
                .iter_mut()
                .zip(first)
                .for_each(|(argument, value)| argument.value = value);
            let returns = match call.callee {
                Expr::Function(function) => self.call(function, &arguments, true, state),
                _ => {
                    let callee = self.eval(&call.callee, &state);
                    self.call_pointer(&callee, &arguments, state)
                }
            };
            for (mut state, value) in returns {
                if let Some(reg) = call.result {
                    self.assign(&mut state, reg, value);
                }
                out.push(state);
            }
        }
    }

    /// The program's functions that `pointer` may point to.
    fn functions_at(&mut self, pointer: &Value) -> Set<FunctionId> {
        let known = self.analyzer.objects.functions_in(&pointer.targets);
        if pointer.is_foreign() {
            known.union(&self.analyzer.hooks(Hook::Leaked))
        } else {
            known
        }
    }

    /// Whether `function` gets a value for each parameter that it uses. Programs do cast functions
    /// to other types, so nothing more is asked.
    fn can_take(&self, function: FunctionId, arguments: &Arguments) -> bool {
        let graph = self.analyzer.calls.graph_of(function);
        graph.is_none_or(|(body, _, shape)| {
            let mut missing = body.params.iter().skip(arguments.0.len());
            !missing.any(|&reg| shape.is_live(BlockId(0), reg))
        })
    }

    fn call_pointer(&mut self, pointer: &Value, arguments: &Arguments, state: State) -> Returns {
        let mut functions = self.functions_at(pointer);
        let is_function = !functions.is_empty() || pointer.is_foreign();
        if !is_function && !pointer.is_number() {
            self.gap("a call to code in data memory is not modelled".to_owned());
        } else {
            self.require(
                is_function,
                "this calls a pointer that is null or uninitialized",
            );
        }
        if pointer.is_foreign() || functions.len() > MOST_INDIRECT_DESCENTS {
            functions = functions.filter(|&function| self.can_take(function, arguments));
        }
        let descends = functions.len() <= MOST_INDIRECT_DESCENTS;
        let mut returns: Returns = functions
            .iter()
            .flat_map(|&function| self.call(function, arguments, descends, state.clone()))
            .collect();
        if pointer.is_foreign() {
            returns.extend(self.call_unknown(None, arguments, state));
        }
        returns
    }

    fn call(
        &mut self,
        function: FunctionId,
        arguments: &Arguments,
        may_descend: bool,
        mut state: State,
    ) -> Returns {
        let declared = self.analyzer.program.function(function);
        let Some(body) = &declared.body else {
            return self.call_library(function, arguments, state);
        };
        let values = self.parameters(body, function, arguments, &mut state);
        let is_light =
            self.analyzer.weights[function.index()] <= self.analyzer.level.heaviest_descent;
        let recurses = self.frames.iter().any(|frame| frame.function == function);
        if may_descend && is_light && !recurses && self.frames.len() < DEEPEST_DESCENT {
            let caller = (self.context(), self.point);
            let context = self.analyzer.context(Some(caller), function, false);
            self.run_body(function, context, values, state)
        } else {
            let vague = !may_descend || self.analyzer.units.get(self.unit).vague;
            self.call_summarised(function, vague, values, &state)
        }
    }

    fn call_library(
        &mut self,
        function: FunctionId,
        arguments: &Arguments,
        state: State,
    ) -> Returns {
        let (calls, options) = (self.analyzer.calls, self.analyzer.settings.options);
        let declared = calls.program.function(function);
        // Without a prototype, only the call shows whether the function is the library's.
        let has_prototype = declared.signature.parameters.is_some();
        let description = (calls.description(function))
            .filter(|description| has_prototype || description.takes(arguments.0.len()));
        if self.analyzer.recording.is_some()
            && let Some(doubt) = calls.doubt_about(function, description, options)
        {
            self.gap(doubt);
        }
        let returns = match description {
            Some(description) => self.call_described(description, function, arguments, state),
            None => self.call_unknown(Some(function), arguments, state),
        };
        if !declared.no_return {
            return returns;
        }
        // Like `err`, such a function may well call `exit`.
        returns.into_iter().for_each(|(state, _)| self.exit(state));
        Returns::new()
    }

    fn call_summarised(
        &mut self,
        function: FunctionId,
        vague: bool,
        values: Vec<Value>,
        state: &State,
    ) -> Returns {
        let arguments = values
            .into_iter()
            .map(|value| value.with_term(None))
            .collect();
        let entry = Entry {
            arguments,
            digests: Rc::new(state.digests.portable()),
            view: View::default(),
        };
        let unit = self.analyzer.summary(&self.thread, function, vague, entry);
        self.report(Finding::Unit(unit));
        system::demand(self.analyzer, unit);
        self.analyzer.agenda.read(Key::Returns(unit));
        let callee = self.analyzer.units.get(unit);
        let (exits, effects) = (callee.returns.clone(), callee.effects);
        let unwinding = callee.unwinding.clone();
        self.effects.extend(&effects);
        let mut state = state.clone();
        // A lock that is held before and after may have been given up in between.
        let kept = state
            .publisher
            .locks
            .filter(|lock| !effects.may_release(lock));
        // A jump out of the callee skips the rest of the critical section.
        let may_jump = !state.unreleased.is_empty() && self.jumps().is_some();
        self.release(&state, &kept.filter(|_| !may_jump));
        state.view.keep_guards(&kept);
        state
            .view
            .forget(|seen| effects.written.may_reach(&seen.place.targets));
        let resume = |run: &mut Self, exit: &Exit| {
            let mut state = state.clone();
            let digests = state.digests.resume(&exit.digests, &effects);
            if digests != *state.digests {
                run.set_digests(&mut state, digests);
            }
            state
        };
        if let Some(exit) = unwinding {
            let state = resume(self, &exit);
            self.unwind(0, &state);
        }
        let returns = exits.into_iter();
        returns
            .map(|exit| (resume(self, &exit), exit.value))
            .collect()
    }

    /// Makes any number of `calls`, in any order.
    fn call_repeatedly(&mut self, calls: &[(FunctionId, Arguments)], state: State) -> Paths {
        let mut head = Paths::from_buf([state]);
        if calls.is_empty() {
            return head;
        }
        let this = self.enter_loop(None);
        for round in 0.. {
            let mut back = Paths::new();
            for (state, (function, arguments)) in head
                .iter()
                .flat_map(|state| calls.iter().map(move |call| (state, call)))
            {
                let returns = self.call_back(
                    *function,
                    arguments,
                    calls.len() <= MOST_INDIRECT_DESCENTS,
                    state.clone(),
                );
                for (mut state, result) in returns {
                    self.share(&result.targets, Reach::Leaked, &mut state);
                    self.join_path(&mut back, state);
                }
            }
            if !self.widen_paths(&mut head, back, &this, round) {
                break;
            }
            self.discard_round(&this);
        }
        self.leave_loop();
        head
    }

    /// A call that the library makes.
    fn call_back(
        &mut self,
        function: FunctionId,
        arguments: &Arguments,
        may_descend: bool,
        state: State,
    ) -> Returns {
        if self.analyzer.program.function(function).body.is_some() {
            return self.call(function, arguments, may_descend, state);
        }
        // Library functions that are handed each other would call each other without end.
        if self.library_callbacks.contains(&function) {
            return returning(state, Value::WILD);
        }
        self.library_callbacks.push(function);
        let returns = self.call(function, arguments, false, state);
        self.library_callbacks.pop();
        returns
    }
}
