//! Functions with no body and no description.
//!
//! Such a function reads and writes all that its arguments reach, may call the functions and use
//! the mutexes among that, and may leave in any way. Each call site has one object of its own,
//! which stands for the memory that the library makes there; a call that is handed such an object
//! uses that one. The call links the object to all that it has been [given](super::given), and
//! stores pointers to it anywhere in that. So what a thread gives to a library
//! stays private for as long as the program shares none of it.

use super::arguments::Arguments;
use crate::analysis::key::{Event, Hook};
use crate::analysis::memory::{Extent, Gifts, Loan, MOST_INSPECTED, Use};
use crate::analysis::objects::{Instances, Kind, Objects, Start, library_offsets};
use crate::analysis::record::{Finding, Mode};
use crate::analysis::state::State;
use crate::analysis::transfer::effect::Effect;
use crate::analysis::transfer::run::{Returns, Run};
use crate::assumption::Assumption;
use crate::digest::{Guest, Write};
use crate::domain::{Offsets, Place, Target, Targets, Value};
use crate::ir::{FunctionId, Pointee, Scalar, ValueType};
use crate::library::cause;

/// A callback gets so many arguments; further parameters are left indeterminate.
pub(super) const MOST_CALLBACK_ARGUMENTS: usize = 16;

/// The states of the C library that any other library may read through it.
const SETTINGS: [&str; 2] = ["environment", "locale"];

#[derive(Clone, Copy)]
pub(super) enum Callee<'a> {
    Named(FunctionId),
    /// Whatever this pointer from outside the program leads to.
    At(&'a Value),
}

impl Run<'_, '_> {
    pub(super) fn call_unknown(
        &mut self,
        callee: Callee,
        arguments: &Arguments,
        mut state: State,
    ) -> Returns {
        self.assume(Assumption::Libraries);
        if let Callee::Named(function) = callee {
            self.report(Finding::UnknownFunction(function));
        }
        self.write_errno(&state);
        if self.is_competition() {
            return self.call_environment(callee, arguments, state);
        }
        let mut given = self.given(callee, arguments, &mut state);
        let handles = self.handles_among(&given.of(Use::Manage).targets);
        let managed = &mut given.0[Use::Manage as usize].targets;
        *managed = managed
            .filter(|target| !self.is_from_library(target))
            .join(&handles.roots);
        let own = self.own_object(callee, arguments, &given, &handles.roots, &mut state);
        self.set_variables(&own, &mut state);
        let loan = given.join(&handles.loan);
        self.touch(&loan, &own, &mut state);
        let (managed, reached) = (loan.of(Use::Manage), loan.all());
        self.steal_at(managed.targets_or_outside());
        self.announce(Event::CallsLibrary);
        self.cancel(&Value::pointer(managed.targets.clone()));
        let installed = self.analyzer.events.hooks(Hook::Installed);
        let callbacks = self.functions_among(&reached).union(&installed);
        if !callbacks.is_empty() {
            self.announce(Event::Caused(cause::SIGNAL_HANDLER));
        }
        // As guests they cover the calls that this one makes, too.
        self.start_guests(
            &callbacks,
            Guest::Callback,
            std::slice::from_ref(&own),
            &mut state,
        );
        self.leave_from_library(&state);
        let is_number = self
            .result_type()
            .is_some_and(|scalar| !matches!(scalar, Scalar::Pointer(_)));
        // A number may be a handle for the library's object.
        let result = if is_number && self.analyzer.trust.is_taken() {
            Value::JUNK
        } else {
            own
        };
        super::returning(state, result)
    }

    fn given(&mut self, callee: Callee, arguments: &Arguments, state: &mut State) -> Loan {
        let mut given = Gifts::default();
        let function = match callee {
            Callee::Named(function) => Some(function),
            Callee::At(_) => None,
        };
        let filed = self.exchange(function, arguments, state);
        let settings = self.use_settings(function, arguments, state);
        given.add(Use::Return, settings);
        let word = Some(self.pointer_type().size());
        given.give(&self.analyzer.store, &filed, Use::Manage, word);
        // It may hand out the address of one of its variables.
        let variables = self.analyzer.calls.foreign_variables().iter();
        let variables = Targets::starts_of(variables.map(|&global| Objects::global(global)));
        if !variables.is_empty() && !self.analyzer.trust.is_taken() {
            let bytes = variables.plus(Extent::EVERYTHING.bytes().offsets);
            given.add(Use::Return, Value::pointer(bytes));
        }
        let found = self.touch_own_state(callee, state);
        given.give(&self.analyzer.store, &found, Use::Manage, None);
        let size = Scalar::Unsigned(self.pointer_type().size() as u8);
        let has_length = arguments.0.iter().any(|argument| argument.scalar == size);
        for (index, argument) in arguments.0.iter().enumerate() {
            let pointee = self.pointee_of(function, index);
            self.give_argument(argument, pointee, has_length, &mut given);
        }
        self.complete(given)
    }

    /// What the parameter for the argument with `index` is declared to point to.
    fn pointee_of(&self, function: Option<FunctionId>, index: usize) -> Option<Pointee> {
        let signature = &self.analyzer.program.function(function?).signature;
        let hidden = usize::from(matches!(signature.result, ValueType::Aggregate(_)));
        match signature
            .parameters
            .as_ref()?
            .get(index.checked_sub(hidden)?)?
        {
            ValueType::Pointer(pointee) => Some(*pointee),
            _ => None,
        }
    }

    /// Whether that parameter is declared to point to `const`.
    pub(super) fn takes_const(&self, function: Option<FunctionId>, index: usize) -> bool {
        let pointee = self.pointee_of(function, index);
        pointee.is_some_and(|pointee| pointee.is_const)
    }

    /// Reads and writes what is `given`. Where the library sets pointers, they lead to its `own`.
    fn touch(&mut self, given: &Loan, own: &Value, state: &mut State) {
        if given.of(Use::Manage).is_foreign() {
            self.emit(Effect::FollowOutside);
        }
        for usage in [Use::Read, Use::Write, Use::Manage] {
            let place = self.place_among(given.of(usage).targets_or_outside(), None, 1);
            match usage {
                Use::Read => self.record_in_arrays(state, &place, Mode::READ),
                Use::Write => self.record_in_arrays(state, &place, Mode::WRITE),
                _ => self.record(state, &place, Mode::WRITE),
            }
            // The library's own objects hold anything from the start.
            let targets =
                (place.targets).filter(|target| !self.objects().get(target.object).is_foreign());
            let word = Some(self.pointer_type().size());
            // What is as large as a pointer may be set to one, whatever type it was given with.
            let holds_pointers = |target: &Target| {
                usage == Use::Manage || self.objects().get(target.object).size == word
            };
            let parts = [
                (targets.filter(holds_pointers), own),
                (
                    targets.filter(|target| !holds_pointers(target)),
                    &Value::JUNK,
                ),
            ];
            for (targets, value) in parts {
                if usage != Use::Read && !targets.is_empty() {
                    self.overwrite(state, &Place::among(targets, 1), value);
                }
            }
        }
    }

    /// Any value that the library comes up with in a call that is `given` so much. The library's
    /// objects among that are `roots`.
    fn own_object(
        &mut self,
        callee: Callee,
        arguments: &Arguments,
        given: &Loan,
        roots: &Targets,
        state: &mut State,
    ) -> Value {
        let function = match callee {
            Callee::Named(function) => function,
            Callee::At(_) => self.point.function,
        };
        // A call that is handed an object of the library's can keep all that it makes in there.
        let own = match roots.objects().next() {
            Some(_) if self.are_alternatives(roots, arguments) => {
                Value::pointer(Targets::starts_of(roots.objects()))
            }
            Some(handle) => Value::start_of(handle),
            None => self.allocate_heap(function, Start::Foreign, state),
        };
        for usage in Use::ALL {
            let mut kept = given.of(usage).clone();
            // A plain buffer is mostly done with when the call returns.
            if matches!(usage, Use::Read | Use::Write)
                && kept.may_be_address()
                && self.analyzer.trust.is_taken()
            {
                continue;
            }
            // So is a lone pointer, into which the call puts a result.
            let is_result = |target: &Target| {
                let bytes = target.offsets.high() - target.offsets.low() + 1;
                usage == Use::Manage
                    && bytes == self.pointer_type().size() as i64
                    && !self.is_from_library(target)
                    && self.analyzer.trust.is_taken()
            };
            kept.targets = (kept.targets).filter(|target| {
                !self.objects().get(target.object).read_only && !is_result(target)
            });
            self.link(state, &own, usage, &kept);
        }
        let others = roots.filter(|target| own.targets.offsets_in(target.object).is_none());
        self.link(state, &Value::pointer(others), Use::Manage, &own);
        Value {
            targets: own.targets.plus(library_offsets()),
            ..Value::JUNK
        }
    }

    /// Whether `roots` are only what one of the `arguments` may be, so that no call has met two.
    fn are_alternatives(&mut self, roots: &Targets, arguments: &Arguments) -> bool {
        let mut arguments = arguments.0.iter();
        (2..=MOST_INSPECTED).contains(&roots.len())
            && arguments.any(|it| self.handles_among(&it.value.targets).roots == *roots)
            && self.analyzer.trust.is_taken()
    }

    /// Leaves the addresses in `kept` with the objects of a library in `keepers`.
    fn link(&mut self, state: &mut State, keepers: &Value, usage: Use, kept: &Value) {
        if !keepers.is_number() && kept.may_be_address() {
            let (targets, scalar) = (
                keepers.targets.map(|_| Some(usage.offset())),
                self.pointer_type(),
            );
            let place = Place {
                pointer: keepers.term,
                ..Place::among(targets, scalar.size())
            };
            self.store(
                state,
                &Write::plain(&place, &kept.clone().with_term(None)),
                scalar,
            );
        }
    }

    /// A callback's `result` goes to the library that has called it with `argument`, which may do
    /// with it all that it does with its own arguments.
    pub(super) fn give_back(&mut self, result: &Value, argument: &Value, state: &State) {
        if self.thread.guest == Some(Guest::Callback)
            && !result.is_number()
            && !self.is_competition()
        {
            let arguments = self.pointers([result.clone()]);
            self.call_unknown(Callee::At(argument), &arguments, state.clone());
        }
    }

    /// A library may jump to a buffer that it was given, end the thread, or call `exit`.
    fn leave_from_library(&mut self, state: &State) {
        // A callback runs within another library call, which may leave in those ways itself.
        if self.thread.guest == Some(Guest::Handler) {
            self.leave_host();
        }
        self.announce(Event::CallsUnknownCode(self.thread.id));
        match self.analyzer.calls.has_jump_targets() {
            true => self.leave(state),
            // A library that ends its caller's thread is taken to leave no other with its locals.
            false => self.jump(state),
        }
    }

    /// A library uses its own variables, under its own lock, and all that the program has stored
    /// in them. The result is what it finds that way.
    fn touch_own_state(&mut self, callee: Callee, state: &mut State) -> Value {
        for name in SETTINGS {
            let setting = self.analyzer.store.objects.hidden(name, Instances::One);
            let place = self.place(&Value::start_of(setting), Offsets::REST);
            self.record(state, &place, Mode::READ);
        }
        let mut found = match callee {
            Callee::Named(_) => Value::NONE,
            Callee::At(pointer) => Value::pointer(
                pointer
                    .targets
                    .filter(|target| self.is_from_library(target)),
            ),
        };
        for &global in self.analyzer.calls.foreign_variables() {
            let variable = Objects::global(global);
            let place = self.place(&Value::start_of(variable), Offsets::REST);
            self.record(
                state,
                &place,
                Mode {
                    writes: true,
                    atomic: true,
                },
            );
            let stored = self.analyzer.store.pointees(variable).targets;
            let own = stored.filter(|target| {
                !matches!(
                    self.objects().get(target.object).kind,
                    Kind::BehindVariable(_)
                )
            });
            found = found.join(&Value::pointer(own));
        }
        found
    }
}
