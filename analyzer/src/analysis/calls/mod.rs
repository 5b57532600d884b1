//! Calls: descending into small functions, summarising the others, and the library.

mod builtins;
pub mod format;
mod keys;
mod life;
mod summaries;
mod sync;
mod threads;
mod unknown;

use std::rc::Rc;

use super::analyzer::Key;
use super::branch::is_comparison;
use super::memory::{Reach, View};
use super::objects::Kind;
use super::paths::Paths;
use super::record::Finding;
use super::run::{Returns, Run};
use super::state::State;
use super::units::Entry;
use crate::digest::Write;
use crate::domain::{Set, Value};
use crate::ir::{Body, Call, Expr, FunctionId, Reg, Scalar, VARIADIC_CELL};
use crate::library::{self, Model};
use crate::solver::flow::Flow;
use crate::solver::system;

#[derive(Clone)]
pub struct Argument {
    pub value: Value,
    pub scalar: Scalar,
    /// The size of the array that it is the address of.
    pub array: Option<u64>,
    /// Whether that array is an element of another.
    pub is_row: bool,
}

/// The arguments of one call. One that is missing reads as junk.
#[derive(Clone, Default)]
pub struct Arguments(Vec<Argument>);

impl Arguments {
    fn value(&self, index: usize) -> &Value {
        self.0
            .get(index)
            .map_or(const { &Value::JUNK }, |argument| &argument.value)
    }
}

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

    pub(super) fn arguments(&mut self, args: &[Expr], state: &State) -> Arguments {
        let argument = |expr: &Expr| {
            let (array, is_row) = match expr {
                Expr::Array { size, base } => (
                    Some(*size),
                    matches!(**base, Expr::Index { .. } | Expr::Array { .. }),
                ),
                _ => (None, false),
            };
            Argument {
                value: self.eval(expr, state).named(&mut self.symbols),
                scalar: self.scalar_of(expr),
                array,
                is_row,
            }
        };
        Arguments(args.iter().map(argument).collect())
    }

    /// Arguments of pointer type.
    fn pointers(&self, values: impl IntoIterator<Item = Value>) -> Arguments {
        Arguments(
            values
                .into_iter()
                .map(|value| Argument {
                    value,
                    scalar: self.pointer_type(),
                    array: None,
                    is_row: false,
                })
                .collect(),
        )
    }

    /// The program's functions that `pointer` may point to.
    fn functions_at(&mut self, pointer: &Value) -> Set<FunctionId> {
        let known = self.analyzer.objects.functions_in(&pointer.targets);
        if pointer.is_foreign() {
            known.union(&self.analyzer.read_hooks().leaked)
        } else {
            known
        }
    }

    /// Whether calling `function` with `arguments` is defined. Programs do cast functions to other
    /// types, so this only thins out a set of callees that is vague anyway.
    fn can_take(&self, function: FunctionId, arguments: &Arguments) -> bool {
        self.analyzer
            .program
            .function(function)
            .body
            .as_ref()
            .is_none_or(|body| {
                let is_alike = |(&reg, argument): (&Reg, &Argument)| {
                    body.register(reg).size().max(4) == argument.scalar.size().max(4)
                };
                let same_count = body.params.len() == arguments.0.len()
                    || body.variadic.is_some() && body.params.len() < arguments.0.len();
                same_count && body.params.iter().zip(&arguments.0).all(is_alike)
            })
    }

    fn call_pointer(&mut self, pointer: &Value, arguments: &Arguments, state: State) -> Returns {
        let mut functions = self.functions_at(pointer);
        if functions.is_empty() && !pointer.is_number() && !pointer.is_foreign() {
            self.gap("a call to code in data memory is not modelled".to_owned());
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
            returns.extend(self.call_unknown(arguments, false, state));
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
            let returns = match self.analyzer.calls.model(function) {
                Some(Model::Builtin(builtin)) => {
                    return self.call_builtin(builtin, function, arguments, state);
                }
                Some(Model::Summary(summary)) => {
                    self.apply_summary(summary, function, arguments, state)
                }
                None => {
                    self.report(Finding::UnknownFunction(function));
                    self.call_unknown(arguments, true, state)
                }
            };
            if library::EXITS_ON_STATUS.contains(&declared.name.as_str())
                && !arguments.value(0).is_zero()
            {
                returns
                    .iter()
                    .for_each(|(state, _)| drop(self.exit(state.clone())));
            }
            // Like `err`, such a function may well call `exit`.
            return if declared.no_return {
                returns
                    .into_iter()
                    .flat_map(|(state, _)| self.exit(state))
                    .collect()
            } else {
                returns
            };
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

    /// A value for each parameter, and then the address of the variadic arguments.
    fn parameters(
        &mut self,
        body: &Body,
        function: FunctionId,
        arguments: &Arguments,
        state: &mut State,
    ) -> Vec<Value> {
        let convert = |(index, &reg)| match arguments.0.get(index) {
            Some(Argument { value, scalar, .. }) if *scalar != body.register(reg) => {
                self.cast(value.clone(), *scalar, body.register(reg))
            }
            _ => arguments.value(index).clone(),
        };
        let mut values: Vec<Value> = body.params.iter().enumerate().map(convert).collect();
        if body.variadic.is_some() {
            let cells = self.allocate(Kind::Stack(self.span), function);
            for (index, extra) in (0..).zip(arguments.0.iter().skip(body.params.len())) {
                let cell = self.offset(&cells, &Value::constant(index), VARIADIC_CELL as i64);
                let place = self.place(&cell, extra.scalar.size());
                self.store(state, &Write::plain(&place, &extra.value), extra.scalar);
            }
            values.push(cells);
        }
        values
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
        let (exits, effects) = (
            self.analyzer.units.get(unit).returns.clone(),
            self.analyzer.units.get(unit).effects,
        );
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
        let resume = |exit: super::units::Exit| {
            let mut state = state.clone();
            let digests = state.digests.resume(&exit.digests, &effects);
            if digests != *state.digests {
                self.set_digests(&mut state, digests);
            }
            (state, exit.value)
        };
        exits.into_iter().map(resume).collect()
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
