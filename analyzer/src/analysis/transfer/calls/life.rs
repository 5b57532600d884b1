//! How a thread starts and ends.

use super::arguments::Arguments;
use super::unknown::MOST_CALLBACK_ARGUMENTS;
use crate::analysis::contexts::Entered;
use crate::analysis::key::{Event, Hook, Topic};
use crate::analysis::memory::Reach;
use crate::analysis::objects::{ARGUMENTS, Instances, Kind, Objects};
use crate::analysis::record::Mode;
use crate::analysis::state::State;
use crate::analysis::transfer::effect::Effect;
use crate::analysis::transfer::run::{Returns, Run};
use crate::digest::{Action, Guest, Product, Way, Write};
use crate::domain::{
    Cell, Interval, Offsets, Place, Set, Symbol, SymbolKind, Targets, Term, Value,
};
use crate::ir::{FunctionId, GlobalId, Scalar};
use crate::library::cause;

/// `main` starts out knowing the initial values of at most so many globals.
const MOST_KNOWN_GLOBALS: usize = 32;

impl Run<'_, '_> {
    pub(in crate::analysis::transfer) fn run_thread(
        &mut self,
        function: FunctionId,
        values: Vec<Value>,
        mut state: State,
    ) {
        let Some(argument) = values.first() else {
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
        self.allow_interruption(&state);
        let at_start = state.clone();
        let lent = self.lent_to_guest(function, &values);
        let nth = |index: usize| match values[index.min(values.len() - 1)].join(&Value::JUNK) {
            value if self.is_from_outside(&value) => value.join(&lent),
            value => value,
        };
        let arguments = match self.thread.guest {
            Some(_) => (0..MOST_CALLBACK_ARGUMENTS).map(nth).collect(),
            None => vec![argument.clone()],
        };
        for (state, result) in self.call_start(function, &self.pointers(arguments), state) {
            self.give_back(&result, &argument, &state);
            self.end_lifetime(&lent, self.span, &state);
            // A mutex whose owner has ended can only be freed by setting it up again.
            for hold in state.digests.holdings.iter() {
                if !self.is_competition() && self.thread.guest.is_none() {
                    self.emit(Effect::Steal(hold.targets.clone()));
                }
            }
            self.end_thread(&result, state);
        }
        self.end_abruptly(&at_start);
    }

    /// The memory that a guest with these `arguments` may only use until it returns, such as a
    /// `siginfo_t`, or a message in the frame of the library that calls it.
    fn lent_to_guest(&mut self, function: FunctionId, arguments: &[Value]) -> Value {
        let body = self.analyzer.program.function(function).body.as_ref();
        let parameters = body.map_or(0, |body| body.params.len());
        let mut taken = arguments.iter().take(parameters);
        let may_borrow = self.thread.guest.is_some()
            && !self.is_competition()
            && taken.any(|argument| self.is_from_outside(argument));
        if !may_borrow || self.analyzer.trust.is_taken() {
            return Value::NONE;
        }
        let memory = self.allocate(Kind::Stack(self.span), function);
        Value::pointer(memory.targets)
    }

    /// Ends the thread from wherever a cancellation, a guest or a library may have made it leave.
    fn end_abruptly(&mut self, at_start: &State) {
        let by_library = self
            .analyzer
            .events
            .happens(Event::CallsUnknownCode(self.thread.id));
        let may_end = by_library || self.is_interruptible;
        let Some(state) = may_end.then(|| self.after_jump(at_start, None)).flatten() else {
            return;
        };
        if by_library {
            self.exit(state.clone());
        }
        let wild = by_library || self.analyzer.events.happens(Event::GuestLeaves);
        self.end_thread(
            &Value {
                wild,
                ..Value::JUNK
            },
            state,
        );
    }

    fn run_main(&mut self, mut state: State) {
        self.recall_globals(&mut state);
        self.allow_interruption(&state);
        let at_start = state.clone();
        let count = Value::of(Interval::new(0, i32::MAX.into()));
        let environment = self
            .analyzer
            .store
            .objects
            .hidden("environment", Instances::One);
        let arguments = self.pointers([
            count,
            Value::start_of(ARGUMENTS),
            Value::start_of(environment),
        ]);
        let mut states = vec![state];
        let program = self.analyzer.program;
        for &function in program.constructors.iter().chain([&program.main]) {
            let returns = states
                .into_iter()
                .flat_map(|state| self.call_start(function, &arguments, state));
            states = returns.map(|(state, _)| state).collect();
        }
        for state in states {
            self.flush_streams(&state);
            self.exit(state);
        }
        self.end_abruptly(&at_start);
    }

    /// Descends into the first function of a thread, however heavy it is.
    fn call_start(
        &mut self,
        function: FunctionId,
        arguments: &Arguments,
        mut state: State,
    ) -> Returns {
        let Some(body) = &self.analyzer.program.function(function).body else {
            return self.call(function, arguments, state);
        };
        let (values, context) = (
            self.parameters(body, function, arguments, &mut state),
            self.analyzer.contexts.of(function, Entered::AsThread),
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
                .store
                .initial_value(&place)
                .filter(|_| self.objects().is_single(Objects::global(global)));
            if let Some(value) = initial
                .and_then(|value| value.as_constant())
                .map(Value::constant)
            {
                self.act(state, &Action::Write(&Write::plain(&place, &value)));
                self.remember(state, &place, &value, scalar, false);
            }
        }
    }

    /// Returning from `main` writes out the buffers that the program has given to streams.
    fn flush_streams(&mut self, state: &State) {
        let streams = self
            .analyzer
            .store
            .objects
            .hidden("all_streams", Instances::One);
        let buffers = self.kept(&Value::start_of(streams));
        let place = self.place(&buffers, Offsets::REST);
        self.record(state, &place, Mode::READ);
    }

    fn exit_handlers(&mut self) -> Set<FunctionId> {
        let destructors = self.analyzer.program.destructors.iter().copied().collect();
        self.analyzer.events.hooks(Hook::AtExit).union(&destructors)
    }

    /// Runs what is registered for the end of the program, while other threads go on.
    pub(super) fn exit(&mut self, state: State) {
        let arguments = self.pointers([Value::WILD, Value::WILD]);
        let handlers = self.exit_handlers();
        let calls = handlers.iter().map(|&handler| (handler, arguments.clone()));
        self.call_repeatedly(&calls.collect::<Vec<_>>(), state);
    }

    /// Once `main` has ended on its own, the last thread to end runs the exit handlers. They can
    /// only race with threads that they start themselves.
    fn leave_exit_to_others(&mut self, state: &mut State) {
        let handlers = self.exit_handlers();
        let calls = self.analyzer.calls;
        if handlers
            .iter()
            .any(|&handler| calls.may_start_threads(handler))
        {
            self.start_guests(&handlers, Guest::Callback, &[Value::WILD], state);
        }
    }

    pub(super) fn end_thread(&mut self, result: &Value, mut state: State) {
        if self.thread.site.is_none() {
            self.leave_exit_to_others(&mut state);
        }
        if !result.is_number() {
            // Foreign code gets the result, and so does a join of a handle that came back from it.
            let leaks =
                self.thread.guest.is_some() || self.analyzer.store.is_handle_leaked(self.thread.id);
            let reach = if leaks { Reach::Leaked } else { Reach::Shared };
            self.share(&result.targets, reach, &mut state);
        }
        let destructors = self.analyzer.events.on(Topic::Destructors);
        let destructors = destructors.iter().filter_map(|event| match *event {
            Event::Destructor(key, destructor) => Some((key, destructor)),
            _ => None,
        });
        let calls = destructors.map(|(key, destructor)| {
            let (targets, size) = (Targets::starts_of([key]), self.pointer_type().size());
            let value = self
                .analyzer
                .store
                .visible(&Place::among(targets, size), &state.publisher);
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
            // The next thread can lock a robust mutex, with any value in place.
            if self
                .analyzer
                .events
                .happens(Event::Caused(cause::FALLIBLE_MUTEXES))
            {
                self.release(&state, &Set::new());
            }
            self.end_thread_locals(&state);
            let digests = self.with_ego(&state, |ego| Product::leave(Way::End, ego));
            self.emit(Effect::End(
                self.plain_boundary(&[result.clone().with_term(None)], &digests),
            ));
        }
    }

    /// The next thread reuses the memory of the thread-locals.
    fn end_thread_locals(&mut self, state: &State) {
        let is_own_thread = self.thread.guest.is_none() && self.thread.site.is_some();
        if self.analyzer.recording.is_none() || self.is_competition() || !is_own_thread {
            return;
        }
        let globals = self.analyzer.program.globals.iter().enumerate();
        for (index, global) in globals.filter(|(_, global)| global.thread_local) {
            let start = Value::address_of(Objects::global(GlobalId::new(index)));
            self.end_lifetime(&start, global.span, state);
        }
        for &object in self.objects().thread_states().iter() {
            self.end_lifetime(&Value::address_of(object), self.span, state);
        }
    }
}
