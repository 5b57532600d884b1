//! Calls: descending into small functions, summarising the others, and the library.

mod arguments;
mod builtins;
mod described;
mod filed;
mod format;
mod given;
mod keys;
mod leave;
mod life;
mod opaque;
mod operands;
mod settings;
mod summary;
mod sync;
mod threads;
mod unknown;

use arguments::Arguments;
use unknown::Callee;

use super::branch::is_comparison;
use super::paths::Paths;
use super::run::{Returns, Run};
use crate::analysis::budget::Precision;
use crate::analysis::contexts::Entered;
use crate::analysis::key::Hook;
use crate::analysis::memory::Reach;
use crate::analysis::program::Treatment;
use crate::analysis::state::State;
use crate::assumption::Assumption;
use crate::domain::{Set, Value};
use crate::ir::{BlockId, Call, Expr, Function, FunctionId, ValueType};
use crate::solver::flow::Flow;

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
                Expr::Function(function) => self.call(function, &arguments, state),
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
    pub(super) fn functions_at(&mut self, pointer: &Value) -> Set<FunctionId> {
        let targets = self.follow(pointer);
        let known = self.objects().functions_in(&targets);
        if targets.reaches_outside() {
            known.union(&self.analyzer.events.hooks(Hook::Leaked))
        } else {
            known
        }
    }

    /// Those that unknown code finds among the addresses in `reached`.
    fn functions_among(&mut self, reached: &Value) -> Set<FunctionId> {
        let known = self.objects().functions_in(&reached.targets);
        match reached.is_foreign() && !self.analyzer.trust.is_taken() {
            true => known.union(&self.analyzer.events.hooks(Hook::Leaked)),
            false => known,
        }
    }

    /// Those that the C library calls when it is handed `pointer`.
    fn callbacks_at(&mut self, pointer: &Value) -> Set<FunctionId> {
        if pointer
            .targets
            .iter()
            .any(|target| self.is_from_library(target))
        {
            self.gap("a callback that a library has handed out is not modelled".to_owned());
        }
        self.functions_at(pointer)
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

    /// Whether the parameters of `function` match `arguments` in number and size.
    fn has_type_for(&self, function: FunctionId, arguments: &Arguments) -> bool {
        let body = self.analyzer.program.function(function).body.as_ref();
        body.is_none_or(|body| {
            let (given, taken) = (arguments.0.len(), body.params.len());
            let mut pairs = body.params.iter().zip(&arguments.0);
            (given == taken || body.variadic.is_some() && given > taken)
                && pairs.all(|(&reg, argument)| {
                    body.register(reg).size().max(4) == argument.scalar.size().max(4)
                })
        })
    }

    fn call_pointer(&mut self, pointer: &Value, arguments: &Arguments, state: State) -> Returns {
        let functions = self.functions_at(pointer);
        let is_unknown = self.is_from_outside(pointer);
        let is_function = !functions.is_empty() || is_unknown;
        if !is_function && self.analyzer.trust.is_taken() {
            // Its function may have been passed on under another type, and the caller goes on.
            return returning(state, Value::JUNK);
        } else if !is_function && !pointer.is_number() {
            self.gap("a call to code in data memory is not modelled".to_owned());
        } else {
            self.require(
                is_function,
                "this calls a pointer that is null or uninitialized",
            );
        }
        let is_vague = functions.len() > 1;
        let own = self.objects().functions_in(&pointer.targets);
        if functions.len() > own.len() {
            self.assume(Assumption::FunctionTypes);
        }
        let functions = functions.filter(|function| match own.contains(function) {
            true if !is_vague || self.has_type_for(*function, arguments) => true,
            true => self.can_take(*function, arguments) && !self.analyzer.trust.is_taken(),
            false => self.has_type_for(*function, arguments),
        });
        self.stack.choices.push(functions.len());
        let mut returns = Returns::new();
        for &function in functions.iter() {
            returns.extend(self.call(function, arguments, state.clone()));
        }
        self.stack.choices.pop();
        if is_unknown {
            returns.extend(self.call_unknown(Callee::At(pointer), arguments, state));
        }
        returns
    }

    /// Whether `pointer` may lead to code or memory that is not the program's.
    fn is_from_outside(&self, pointer: &Value) -> bool {
        pointer.is_foreign()
            || pointer
                .targets
                .iter()
                .any(|target| self.is_from_library(target))
    }

    fn call(&mut self, function: FunctionId, arguments: &Arguments, mut state: State) -> Returns {
        let declared = self.analyzer.program.function(function);
        let Some(body) = &declared.body else {
            return self.call_library(function, arguments, state);
        };
        let values = self.parameters(body, function, arguments, &mut state);
        let descends = match self.analyzer.plan.treatment(function) {
            _ if self.analyzer.budget.is_overdue() => self.analyzer.plan.wraps_lock(function),
            Treatment::Descend => true,
            Treatment::DescendIfAffordable => self.precision != Precision::Coarsest,
            Treatment::Summarise | Treatment::Share => false,
        };
        let copies = self.copies_for(declared, &values);
        let returns = if descends && self.stack.can_enter(function) {
            let entered = Entered::From(self.context(), self.point);
            let context = self.analyzer.contexts.of(function, entered);
            self.run_body(function, context, values, state)
        } else {
            self.call_summarised(function, values, &state)
        };
        for (copy, (state, _)) in copies
            .iter()
            .flat_map(|copy| returns.iter().map(move |way| (copy, way)))
        {
            self.end_lifetime(copy, self.span, state);
        }
        returns
    }

    /// The struct arguments and variadic cells among `values`, which only live as long as the call.
    fn copies_for(&self, callee: &Function, values: &[Value]) -> Vec<Value> {
        if self.analyzer.recording.is_none() || self.is_competition() {
            return Vec::new();
        }
        let is_aggregate = |of: &ValueType| matches!(of, ValueType::Aggregate(_));
        let signature = &callee.signature;
        let declared = values.iter().skip(is_aggregate(&signature.result).into());
        let structs = declared
            .zip(signature.parameters.iter().flatten())
            .filter(|pair| is_aggregate(pair.1));
        let cells = values.last().filter(|_| signature.variadic);
        structs.map(|pair| pair.0).chain(cells).cloned().collect()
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
            None => self.call_unknown(Callee::Named(function), arguments, state),
        };
        if !declared.no_return {
            return returns;
        }
        // Like `err`, such a function may well call `exit`.
        returns.into_iter().for_each(|(state, _)| self.exit(state));
        Returns::new()
    }

    /// Makes any number of `calls`, in any order.
    fn call_repeatedly(&mut self, calls: &[(FunctionId, Arguments)], state: State) -> Paths {
        self.interleave(calls, &mut |_, _| {}, state)
    }

    /// The same, with the steps `between` after each call.
    fn interleave(
        &mut self,
        calls: &[(FunctionId, Arguments)],
        between: &mut dyn FnMut(&mut Self, &mut State),
        state: State,
    ) -> Paths {
        let mut head = Paths::from_buf([state]);
        if calls.is_empty() {
            return head;
        }
        let this = self.enter_loop(None);
        self.stack.choices.push(calls.len());
        for round in 0.. {
            let mut back = Paths::new();
            for (state, (function, arguments)) in head
                .iter()
                .flat_map(|state| calls.iter().map(move |call| (state, call)))
            {
                let returns = self.call_back(*function, arguments, state.clone());
                for (mut state, result) in returns {
                    self.share(&result.targets, Reach::Leaked, &mut state);
                    between(self, &mut state);
                    self.join_path(&mut back, state);
                }
            }
            if !self.widen_paths(&mut head, back, &this, round) {
                break;
            }
            self.discard_round(&this);
        }
        self.stack.choices.pop();
        self.leave_loop();
        head
    }

    /// A call that the library makes.
    fn call_back(&mut self, function: FunctionId, arguments: &Arguments, state: State) -> Returns {
        if self.analyzer.program.function(function).body.is_some() {
            return self.call(function, arguments, state);
        }
        // Library functions that are handed each other would call each other without end.
        if self.stack.library_callbacks.contains(&function) {
            return returning(state, Value::WILD);
        }
        self.stack.library_callbacks.push(function);
        let returns = self.call(function, arguments, state);
        self.stack.library_callbacks.pop();
        returns
    }
}
