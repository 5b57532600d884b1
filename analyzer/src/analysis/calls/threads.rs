//! The life of threads: creation, start, end and join, and their keys.

use std::rc::Rc;

use super::sync::{ANY_STATUS, failure};
use super::{Arguments, returning};
use crate::analysis::analyzer::{Hooks, Key};
use crate::analysis::effect::{Effect, Start};
use crate::analysis::memory::Reach;
use crate::analysis::objects::{ARGUMENTS, Kind, Objects};
use crate::analysis::run::{Returns, Run};
use crate::analysis::state::State;
use crate::analysis::units::{Entry, Exit};
use crate::digest::{Action, Create, Product, Site, Thread, Write};
use crate::domain::{
    Cell, Interval, Offsets, Place, Set, Symbol, SymbolKind, Targets, Term, Value,
};
use crate::ir::{FunctionId, Scalar};
use crate::library::{Attempt, ThreadApi};
use crate::solver::system;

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

    pub(super) fn create_thread(
        &mut self,
        api: ThreadApi,
        arguments: &Arguments,
        state: State,
    ) -> Returns {
        let first = if api == ThreadApi::Posix { 2 } else { 1 };
        let (handle_at, start, argument) = (
            arguments.value(0),
            arguments.value(first),
            arguments.value(first + 1),
        );
        let site = self.site();
        let is_first = state
            .digests
            .is_first_at(site, self.analyzer.settings.digests);
        let child = self.analyzer.threads.child(&self.thread, site, is_first);
        let mut returns = Returns::new();
        for started in [true, false]
            .into_iter()
            .take(if self.analyzer.settings.sv_comp { 1 } else { 2 })
        {
            let mut state = state.clone();
            let handle = if started {
                Value::start_of(self.analyzer.objects.thread(child.id))
            } else {
                Value::JUNK
            };
            let handle = handle.fitted(self.pointer_type()).named(&mut self.symbols);
            let place = self.store_through(
                &mut state,
                handle_at,
                &handle,
                Scalar::Unsigned(self.pointer_type().size() as u8),
            );
            let create = Create {
                site,
                started,
                interrupts: false,
                handle: Some((&place, &handle)),
                argument,
            };
            if started {
                let functions = self.functions_at(start);
                self.spawn(&child, &create, &functions, &mut state);
                if start.is_foreign() {
                    self.gap("a thread starts in an unknown function".to_owned());
                }
            }
            self.act(&mut state, &Action::Create(&create));
            returns.push((
                state,
                if started {
                    Value::constant(0)
                } else {
                    Value::of(Interval::new(1, 255))
                },
            ));
        }
        returns
    }

    /// Lets `functions` run at any later time, any number of times at once.
    pub(super) fn start_callbacks(
        &mut self,
        functions: &Set<FunctionId>,
        interrupts: bool,
        state: &mut State,
    ) {
        if !functions.is_empty() {
            let site = self.site();
            let child = self.analyzer.threads.callbacks(site, interrupts);
            // Each may run many times with one argument, so that tells no two of them apart.
            let create = Create {
                site,
                started: true,
                interrupts,
                handle: None,
                argument: &Value::WILD,
            };
            self.act(state, &Action::Create(&create));
            self.spawn(&child, &create, functions, state);
        }
    }

    /// Whether the ego thread stands for handlers or callbacks, or descends from them.
    pub(in crate::analysis) fn is_callback(&self) -> bool {
        self.thread.site.is_some() && self.thread.lineage.is_empty()
    }

    fn site(&mut self) -> Site {
        let context = self.context();
        self.analyzer.site(context, self.point)
    }

    fn spawn(
        &mut self,
        child: &Thread,
        create: &Create,
        functions: &[FunctionId],
        state: &mut State,
    ) {
        self.share(&create.argument.targets, Reach::Shared, state);
        let digests = Rc::new(self.with_ego(state, |ego| Product::spawn(create, ego)));
        let entry = Entry {
            arguments: vec![create.argument.clone().with_term(None)],
            digests,
            view: state.view.inherited(),
        };
        for &function in functions {
            let start = Start {
                thread: child.clone(),
                function,
                entry: entry.clone(),
                created_at: self.span,
                interrupts: create.interrupts,
            };
            self.emit(Effect::Start(Box::new(start)));
        }
    }

    pub(in crate::analysis) fn share(
        &mut self,
        targets: &Targets,
        reach: Reach,
        state: &mut State,
    ) {
        if !targets.is_empty() {
            self.emit(Effect::Spread(targets.clone(), reach));
            self.act(state, &Action::Share { targets });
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

    pub(super) fn join_thread(
        &mut self,
        api: ThreadApi,
        attempt: Attempt,
        arguments: &Arguments,
        mut state: State,
    ) -> Returns {
        let (handle, mut returns) = (arguments.value(0), failure(attempt, &state));
        let threads = handle.targets.objects().filter_map(|object| {
            match self.analyzer.objects.get(object).kind {
                Kind::Thread(thread) => Some(self.analyzer.threads.get(thread).clone()),
                _ => None,
            }
        });
        let threads: Vec<Thread> = threads.collect();
        let ends: Vec<Option<Exit>> = threads.iter().map(|thread| self.end_of(thread)).collect();
        // Joining a handle that names no thread is undefined, so a number beside it does not count.
        let thread = threads
            .first()
            .filter(|&thread| threads.len() == 1 && !handle.is_foreign() && *thread != self.thread);
        self.act(&mut state, &Action::Join { handle, thread });
        let cancels = self.analyzer.calls.cancels_threads;
        if let (Some(thread), Some(Some(end))) = (
            thread.filter(|thread| thread.unique && !cancels),
            ends.first(),
        ) {
            let digests =
                state
                    .digests
                    .observe(thread, &end.digests, self.analyzer.settings.digests);
            self.set_digests(&mut state, digests);
        }
        if !arguments.value(1).is_zero() {
            let unknown = Value {
                wild: handle.is_foreign(),
                ..Value::JUNK
            };
            let result = ends
                .iter()
                .flatten()
                .fold(unknown, |all, end| all.join(&end.value));
            let scalar = if api == ThreadApi::Posix {
                self.pointer_type()
            } else {
                Scalar::INT
            };
            let result = result.fitted(scalar).named(&mut self.symbols);
            self.store_through(&mut state, arguments.value(1), &result, scalar);
        }
        let status = if threads.contains(&self.thread) {
            ANY_STATUS
        } else {
            Value::constant(0)
        };
        returns.extend(returning(state, status));
        returns
    }

    fn end_of(&mut self, thread: &Thread) -> Option<Exit> {
        if !self.is_in_loop() {
            self.analyzer
                .units
                .life(thread.id)
                .starts
                .clone()
                .into_iter()
                .for_each(|unit| system::demand(self.analyzer, unit));
        }
        self.analyzer.agenda.read(Key::End(thread.id));
        self.analyzer.units.life(thread.id).end.clone()
    }

    /// A key is modelled as the address of a thread-local variable.
    pub(super) fn create_key(
        &mut self,
        function: FunctionId,
        arguments: &Arguments,
        state: &mut State,
    ) -> Value {
        let key = self.allocate(Kind::Key, function).targets;
        let functions = self.functions_at(arguments.value(1));
        let destructors = key
            .objects()
            .flat_map(|key| functions.iter().map(move |&function| (key, function)))
            .collect();
        self.emit(Effect::Hooks(Hooks {
            destructors,
            ..Hooks::default()
        }));
        // Mangled, since as a number it can be anything.
        let key = Value::pointer(key.mangled()).named(&mut self.symbols);
        self.store_through(state, arguments.value(0), &key, Scalar::Unsigned(4));
        Value::constant(0)
    }

    fn key_place(&mut self, key: &Value) -> Place {
        let is_key = |object| self.analyzer.objects.get(object).kind == Kind::Key;
        let targets = key
            .targets
            .map(|target| is_key(target.object).then_some(Offsets::ZERO));
        self.place(
            &Value {
                targets,
                term: None,
                ..key.clone()
            },
            self.pointer_type().size(),
        )
    }

    pub(super) fn get_key(&mut self, key: &Value, state: &mut State) -> Value {
        let place = self.key_place(key);
        self.load(state, &place, self.pointer_type(), None)
    }

    pub(super) fn set_key(&mut self, key: &Value, value: &Value, state: &mut State) -> Value {
        let place = self.key_place(key);
        self.store(state, &Write::plain(&place, value), self.pointer_type());
        Value::constant(0)
    }
}
