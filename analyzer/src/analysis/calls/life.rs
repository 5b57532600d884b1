//! How a thread starts and ends.

use super::Arguments;
use crate::analysis::effect::Effect;
use crate::analysis::memory::Reach;
use crate::analysis::objects::{ARGUMENTS, Objects};
use crate::analysis::run::{Returns, Run};
use crate::analysis::state::State;
use crate::analysis::units::Exit;
use crate::digest::{Action, Write};
use crate::domain::{Cell, Interval, Place, Set, Symbol, SymbolKind, Targets, Term, Value};
use crate::ir::{FunctionId, Scalar};

/// `main` starts out knowing the initial values of at most so many globals.
const MOST_KNOWN_GLOBALS: usize = 32;

impl Run<'_, '_> {
    pub(in crate::analysis) fn run_thread(
        &mut self,
        function: FunctionId,
        argument: Option<&Value>,
        mut state: State,
    ) {
        let Some(argument) = argument else {
            return self.run_main(state);
        };
        let start = argument
            .clone()
            .named(&mut self.symbols)
            .term
            .and_then(|term| Some((term.base()?.is_start(), term.constant_part())));
        let term = match start {
            Some((true, offset)) => Term::from(Symbol::argument(SymbolKind::Start)).shifted(offset),
            _ => Some(Symbol::argument(argument.symbol_kind()).into()),
        };
        let argument = argument.clone().with_term(term);
        self.act(
            &mut state,
            &Action::Start {
                argument: &argument,
            },
        );
        self.allow_cancellation(&state);
        let cancelled = self
            .analyzer
            .calls
            .cancels_threads
            .then(|| self.after_jump(&state))
            .flatten();
        // A handler or callback may have more parameters than the one that a thread has.
        let arguments = self.pointers([
            argument,
            Value::WILD,
            Value::WILD,
            Value::WILD,
            Value::WILD,
            Value::WILD,
        ]);
        let returns = self.call_start(function, &arguments, state);
        for (state, result) in returns
            .into_iter()
            .chain(cancelled.map(|state| (state, Value::JUNK)))
        {
            self.end_thread(&result, state);
        }
    }

    fn run_main(&mut self, mut state: State) {
        if self.analyzer.level.numbers {
            self.recall_globals(&mut state);
        }
        self.allow_cancellation(&state);
        let count = Value::of(Interval::new(0, i32::MAX.into()));
        let arguments = self.pointers([
            count,
            Value::start_of(ARGUMENTS),
            Value::start_of(ARGUMENTS),
        ]);
        let mut states = vec![state];
        let program = self.analyzer.program;
        for &function in program.constructors.iter().chain([&program.main]) {
            let returns = states
                .into_iter()
                .flat_map(|state| self.call_start(function, &arguments, state));
            states = returns.map(|(state, _)| state).collect();
        }
        states.into_iter().for_each(|state| drop(self.exit(state)));
    }

    /// Descends into the first function of a thread, however heavy it is.
    fn call_start(
        &mut self,
        function: FunctionId,
        arguments: &Arguments,
        mut state: State,
    ) -> Returns {
        let Some(body) = &self.analyzer.program.function(function).body else {
            return self.call(function, arguments, false, state);
        };
        let (values, context) = (
            self.parameters(body, function, arguments, &mut state),
            self.analyzer.context(None, function, true),
        );
        self.run_body(function, context, values, state)
    }

    /// Flags and counters that are set by their initializers must be known from the start.
    fn recall_globals(&mut self, state: &mut State) {
        for &(global, offset, size) in self
            .analyzer
            .calls
            .written_globals()
            .iter()
            .take(MOST_KNOWN_GLOBALS)
        {
            let (place, scalar) = (
                Place::at(
                    Cell {
                        object: Objects::global(global),
                        offset,
                    },
                    size,
                ),
                Scalar::Signed(size as u8),
            );
            let initial = self
                .analyzer
                .initial_value(&place)
                .filter(|_| self.analyzer.objects.is_single(Objects::global(global)));
            if let Some(value) = initial
                .and_then(|value| value.as_constant())
                .map(Value::constant)
            {
                self.act(state, &Action::Write(&Write::plain(&place, &value)));
                self.remember(state, &place, &value, scalar, false);
            }
        }
    }

    pub(super) fn exit_thread(&mut self, result: &Value, state: State) -> Returns {
        // Cleanup handlers are reached by a jump.
        self.jump(&state);
        self.end_thread(result, state);
        Returns::new()
    }

    fn end_thread(&mut self, result: &Value, mut state: State) {
        if !result.is_number() {
            // Foreign code gets the result, and so does a join of a handle that came back from it.
            let handle = self.analyzer.objects.thread(self.thread.id);
            let leaks = self.is_callback() || self.analyzer.is_leaked(handle);
            let reach = if leaks { Reach::Leaked } else { Reach::Shared };
            self.share(&result.targets, reach, &mut state);
        }
        let destructors = self.analyzer.read_hooks().destructors;
        let calls = destructors.iter().map(|&(key, destructor)| {
            let (targets, size) = (Targets::starts_of([key]), self.pointer_type().size());
            let value = self.analyzer.visible(&targets, size, &state.publisher);
            (
                destructor,
                self.pointers([Value {
                    number: value.number.without(0),
                    ..value
                }]),
            )
        });
        let calls: Vec<_> = calls.filter(|call| !call.1.value(0).is_none()).collect();
        for state in self.call_repeatedly(&calls, state) {
            if self.analyzer.calls.has_robust_mutexes {
                self.release(&state, &Set::new());
            }
            self.emit(Effect::End(Exit::new(result, &state.digests)));
        }
    }
}
