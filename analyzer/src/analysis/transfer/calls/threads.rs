//! Creating and joining threads.

use std::rc::Rc;

use super::described::LibraryCall;
use crate::analysis::boundary::Boundary;
use crate::analysis::contexts::Creation;
use crate::analysis::key::{Event, Topic};
use crate::analysis::memory::{Reach, View};
use crate::analysis::objects::Kind;
use crate::analysis::state::State;
use crate::analysis::transfer::effect::{Effect, Start};
use crate::analysis::transfer::run::{Returns, Run};
use crate::digest::{Action, Create, Crowd, Guest, Product, Thread};
use crate::domain::{Interval, Set, Targets, Value};
use crate::ir::{FunctionId, Scalar};
use crate::library::{ThreadApi, cause};
use crate::solver::system;

/// A guest's first so many parameters are told apart.
const GUEST_ARGUMENTS: usize = 3;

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
        let (context, most) = (self.context(), self.precision.creation_contexts());
        let site = self
            .analyzer
            .contexts
            .site_of_call(context, self.point, most);
        let is_first = state.publisher.is_first_at(site);
        let functions = self.functions_at(start);
        let crowd = self.crowd(&functions);
        let child = self
            .analyzer
            .threads
            .child(&self.thread, site, is_first, crowd);
        let has_attributes = api == ThreadApi::Posix && !call.argument(1).is_zero();
        if has_attributes && self.is_stolen(call.argument(1)) && !self.is_competition() {
            self.gap("thread attributes that a library has set are not modelled".to_owned());
        }
        if has_attributes
            && self
                .analyzer
                .events
                .happens(Event::Caused(cause::DETACHED_ATTRIBUTES))
        {
            let handle = Value::start_of(self.analyzer.store.objects.thread(child.id));
            self.steal(&handle);
        }
        let mut returns = Returns::new();
        for started in [true, false]
            .into_iter()
            .take(if call.may_fail { 2 } else { 1 })
        {
            let mut state = state.clone();
            let handle = if started {
                Value::start_of(self.analyzer.store.objects.thread(child.id))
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
                self.spawn(
                    &child,
                    &create,
                    vec![argument.clone().with_term(None)],
                    &functions,
                    &mut state,
                );
                if self.is_from_outside(start) {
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

    /// Where a thread that starts in `functions` goes if it gets no name of its own.
    fn crowd(&mut self, functions: &Set<FunctionId>) -> Crowd {
        let analyzer = &mut *self.analyzer;
        let is_vast = |&function: &FunctionId| analyzer.plan.is_vast(function, analyzer.calls);
        let takes_all = functions.iter().any(is_vast);
        let creation = match takes_all {
            true => Creation::Vast,
            false => Creation::AnyCall(self.point),
        };
        let site = analyzer.contexts.site(creation);
        Crowd { site, takes_all }
    }

    /// Lets `functions` run at any later time, any number of times at once.
    pub(super) fn start_guests(
        &mut self,
        functions: &Set<FunctionId>,
        guest: Guest,
        arguments: &[Value],
        state: &mut State,
    ) {
        if !functions.is_empty() {
            let site = self.analyzer.contexts.site(Creation::Registration(guest));
            let child = self.analyzer.threads.callbacks(site, guest);
            // The last of the arguments stands for all further ones.
            let nth = |index: usize| {
                arguments
                    .get(index)
                    .or(arguments.last())
                    .unwrap_or(&Value::JUNK)
                    .clone()
                    .with_term(None)
            };
            let values: Vec<_> = (0..GUEST_ARGUMENTS).map(nth).collect();
            // A signal may also go to a thread that a library has started for itself.
            let interrupts = guest == Guest::Handler
                && (!self.analyzer.events.happens(Event::CallsLibrary)
                    || self.analyzer.trust.is_taken());
            // Each may run many times with one argument, so that tells no two of them apart.
            let create = Create {
                site,
                started: true,
                interrupts,
                handle: None,
                argument: &values
                    .iter()
                    .fold(Value::JUNK, |all, value| all.join(value)),
            };
            self.act(state, &Action::Create(&create));
            self.spawn(&child, &create, values, functions, state);
        }
    }

    fn spawn(
        &mut self,
        child: &Thread,
        create: &Create,
        values: Vec<Value>,
        functions: &Set<FunctionId>,
        state: &mut State,
    ) {
        self.share(&create.argument.targets, Reach::Shared, state);
        let digests = Rc::new(self.with_ego(state, |ego| Product::spawn(create, ego)));
        let entry = Boundary {
            facts: Default::default(),
            values,
            digests,
            // A guest has so many starts that little would be left of their views.
            view: if child.guest.is_some() {
                View::default()
            } else {
                state.view.inherited()
            },
        };
        self.emit(Effect::Start(Box::new(Start {
            thread: child.clone(),
            functions: functions.clone(),
            entry,
            created_at: self.span,
        })));
    }

    pub(in crate::analysis::transfer) fn share(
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
        let (handle, result_at) = (&self.resolved(call.argument(0)), call.argument(1));
        let threads =
            handle
                .targets
                .objects()
                .filter_map(|object| match self.objects().get(object).kind {
                    Kind::Thread(thread) => Some(self.analyzer.threads.get(thread).clone()),
                    _ => None,
                });
        let threads: Vec<Thread> = threads.collect();
        let mut returns = call.failure(self.may_refuse_join(handle, &threads), &state);
        let ends: Vec<Option<Boundary>> =
            threads.iter().map(|thread| self.end_of(thread)).collect();
        // Joining a handle that names no thread is undefined, so a number beside it does not count.
        let thread = threads
            .first()
            .filter(|&thread| threads.len() == 1 && !handle.is_foreign() && *thread != self.thread);
        self.act(&mut state, &Action::Join { handle, thread });
        if let (Some(thread), Some(Some(end))) =
            (thread.filter(|thread| thread.unique), ends.first())
        {
            match self.with_ego(&state, |ego| {
                Product::observe_end(thread, &end.digests, ego)
            }) {
                Some(digests) => self.set_digests(&mut state, digests),
                None => return returns,
            }
        }
        if !result_at.is_zero() {
            let unknown = Value {
                wild: handle.is_foreign(),
                ..Value::JUNK
            };
            let result = ends
                .iter()
                .flatten()
                .flat_map(|end| &end.values)
                .fold(unknown, |all, result| all.join(result));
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
        let joins = self.analyzer.events.on(Topic::Joins);
        let is_stolen =
            self.is_stolen(handle) || self.analyzer.events.happens(Event::GuestDetaches);
        let mut may_name = |joined: Option<_>, thread: &Thread| match joined {
            Some(joined) => joined == thread.id,
            None => self.analyzer.store.is_handle_leaked(thread.id),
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

    fn end_of(&mut self, thread: &Thread) -> Option<Boundary> {
        for unit in self.analyzer.units.starts_of(thread.id) {
            if !self.outbox.is_in_loop() && !self.analyzer.units.get(unit).has_result {
                system::demand(self.analyzer, unit, true);
            }
        }
        self.analyzer.units.end_of(thread.id)
    }
}
