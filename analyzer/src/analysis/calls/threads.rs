//! Creating and joining threads.

use std::rc::Rc;

use super::sync::{ANY_STATUS, failure};
use super::{Arguments, returning};
use crate::analysis::analyzer::Key;
use crate::analysis::effect::{Effect, Start};
use crate::analysis::memory::Reach;
use crate::analysis::objects::Kind;
use crate::analysis::run::{Returns, Run};
use crate::analysis::state::State;
use crate::analysis::units::{Entry, Exit};
use crate::digest::{Action, Create, Product, Site, Thread};
use crate::domain::{Interval, Set, Targets, Value};
use crate::ir::{FunctionId, Scalar};
use crate::library::{Attempt, ThreadApi};
use crate::solver::system;

impl Run<'_, '_> {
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
}
