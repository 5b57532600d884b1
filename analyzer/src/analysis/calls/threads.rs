//! Creating and joining threads.

use std::rc::Rc;

use super::described::LibraryCall;
use crate::analysis::analyzer::Key;
use crate::analysis::effect::{Effect, Start};
use crate::analysis::events::{Event, Topic};
use crate::analysis::memory::Reach;
use crate::analysis::objects::Kind;
use crate::analysis::run::{Returns, Run};
use crate::analysis::state::State;
use crate::analysis::units::{Entry, Exit};
use crate::digest::{Action, Create, Guest, Product, Site, Thread};
use crate::domain::{Interval, Set, Targets, Value};
use crate::ir::{FunctionId, Scalar};
use crate::library::{ThreadApi, cause};
use crate::solver::system;

impl Run<'_, '_> {
    pub(super) fn create_thread(
        &mut self,
        api: ThreadApi,
        call: &LibraryCall,
        state: State,
    ) -> Returns {
        let first = if api == ThreadApi::Posix { 2 } else { 1 };
        let (handle_at, start, argument) = (
            call.argument(0),
            call.argument(first),
            call.argument(first + 1),
        );
        let site = self.site();
        let is_first = state
            .digests
            .is_first_at(site, self.analyzer.settings.digests);
        let child = self.analyzer.threads.child(&self.thread, site, is_first);
        let has_attributes = api == ThreadApi::Posix && !call.argument(1).is_zero();
        if has_attributes && self.may_ask_to_detach(call.argument(1)) {
            let handle = Value::start_of(self.analyzer.objects.thread(child.id));
            self.steal(&handle);
        }
        let mut returns = Returns::new();
        for started in [true, false]
            .into_iter()
            .take(if call.may_fail { 2 } else { 1 })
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
                } else {
                    self.require(
                        !functions.is_empty(),
                        "this thread has no function to start in",
                    );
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

    fn may_ask_to_detach(&mut self, attributes: &Value) -> bool {
        self.analyzer
            .happens(Event::Caused(cause::DETACHED_ATTRIBUTES))
            || self.analyzer.is_stolen(&attributes.targets_or_outside())
    }

    /// Lets `functions` run at any later time, any number of times at once.
    pub(super) fn start_guests(
        &mut self,
        functions: &Set<FunctionId>,
        guest: Guest,
        state: &mut State,
    ) {
        if !functions.is_empty() {
            let site = self.site();
            let child = self.analyzer.threads.callbacks(site, guest);
            // Each may run many times with one argument, so that tells no two of them apart.
            let create = Create {
                site,
                started: true,
                interrupts: guest == Guest::Handler,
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

    pub(super) fn join_thread(
        &mut self,
        api: ThreadApi,
        call: &LibraryCall,
        mut state: State,
    ) -> Returns {
        let (handle, result_at) = (call.argument(0), call.argument(1));
        let threads = handle.targets.objects().filter_map(|object| {
            match self.analyzer.objects.get(object).kind {
                Kind::Thread(thread) => Some(self.analyzer.threads.get(thread).clone()),
                _ => None,
            }
        });
        let threads: Vec<Thread> = threads.collect();
        let mut returns = call.failure(self.may_refuse_join(handle, &threads), &state);
        let ends: Vec<Option<Exit>> = threads.iter().map(|thread| self.end_of(thread)).collect();
        // Joining a handle that names no thread is undefined, so a number beside it does not count.
        let thread = threads
            .first()
            .filter(|&thread| threads.len() == 1 && !handle.is_foreign() && *thread != self.thread);
        self.act(&mut state, &Action::Join { handle, thread });
        if let (Some(thread), Some(Some(end))) =
            (thread.filter(|thread| thread.unique), ends.first())
        {
            let digests =
                state
                    .digests
                    .observe(thread, &end.digests, self.analyzer.settings.digests);
            self.set_digests(&mut state, digests);
        }
        if !result_at.is_zero() {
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
            self.store_through(&mut state, result_at, &result, scalar);
        }
        returns.push((state, Value::constant(0)));
        returns
    }

    /// A join returns at once, with an error, if its thread is detached, is being joined by
    /// another, or is waiting for the ego thread in turn. `handle` names `threads`.
    fn may_refuse_join(&mut self, handle: &Value, threads: &[Thread]) -> bool {
        let (ego, joiner) = (self.thread.clone(), self.thread.id);
        let named = threads.iter().map(|thread| Some(thread.id));
        for joined in named.chain(handle.is_foreign().then_some(None)) {
            self.announce(Event::Joins { joiner, joined });
        }
        let joins = self.analyzer.events_on(Topic::Joins);
        let is_stolen = self.analyzer.is_stolen(&handle.targets_or_outside());
        let mut may_name = |joined: Option<_>, thread: &Thread| match joined {
            Some(joined) => joined == thread.id,
            None => self.analyzer.is_handle_leaked(thread.id),
        };
        let mut is_contested = |thread: &Thread| {
            let other_joins = joins.iter().any(|event| match *event {
                Event::Joins { joiner, joined } if joiner != ego.id => {
                    may_name(joined, thread) || joiner == thread.id && may_name(joined, &ego)
                }
                _ => false,
            });
            // Several instances of the ego thread may all join a thread that none of them made.
            let has_rivals = !ego.unique && (thread.unique || thread.parent().is_some());
            other_joins || has_rivals || *thread == ego || thread.guest.is_some()
        };
        is_stolen || threads.iter().any(&mut is_contested)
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
}
