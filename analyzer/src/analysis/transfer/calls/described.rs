//! Applying the description of a library function, clause by clause.

use super::{Arguments, returning};
use crate::analysis::key::Event;
use crate::analysis::memory::Reach;
use crate::analysis::objects::{ERRNO, Kind};
use crate::analysis::record::{Finding, Mode};
use crate::analysis::state::State;
use crate::analysis::transfer::run::{Returns, Run};
use crate::digest::{Guest, Write};
use crate::domain::{Interval, Offsets, Place, Value};
use crate::ir::{Class, FunctionId, Scalar};
use crate::library::{
    AccessKind, Clause, Condition, Description, Effect, Extent, Memory, Pointer, ResultKind,
    Timing, cause,
};

const LONGEST_MESSAGE: u64 = 32;

/// One call of a described function, with what its clauses have come to so far.
pub(super) struct LibraryCall<'c> {
    pub function: FunctionId,
    pub description: &'c Description,
    pub arguments: &'c Arguments,
    /// The memory that it allocates, once a clause has named that.
    pub new: Option<Value>,
    /// Whether it may fail, whatever state its object is in.
    pub may_fail: bool,
    /// Whether it fails if its object is in the wrong state.
    pub may_be_refused: bool,
    result: Option<Value>,
    callbacks: Vec<(FunctionId, Arguments)>,
    exits: bool,
}

impl LibraryCall<'_> {
    pub fn argument(&self, index: usize) -> &Value {
        self.arguments.value(index)
    }

    /// The path on which the operation fails, if there is one. It may be `refused` in this `state`.
    pub fn failure(&self, refused: bool, state: &State) -> Returns {
        if !(self.may_fail || self.may_be_refused && refused) {
            return Returns::new();
        }
        let result = match self.description.result {
            ResultKind::Integer => Value::constant(-1),
            ResultKind::Pointer => Value::constant(0),
            _ => Value::of(Interval::new(1, 255)),
        };
        returning(state.clone(), result)
    }
}

impl Run<'_, '_> {
    pub(super) fn call_described(
        &mut self,
        description: &Description,
        function: FunctionId,
        arguments: &Arguments,
        mut state: State,
    ) -> Returns {
        let call = &mut LibraryCall {
            function,
            description,
            arguments,
            new: None,
            may_fail: false,
            may_be_refused: false,
            result: None,
            callbacks: Vec::new(),
            exits: false,
        };
        if description.result == ResultKind::Struct {
            let result = self.place(call.argument(0), Offsets::REST);
            self.fill(&mut state, &result, &Value::JUNK);
        }
        self.apply_all(call, |_| true, &mut state);
        self.write_errno(&state);
        if call.exits {
            self.exit(state.clone());
        }
        let callbacks = std::mem::take(&mut call.callbacks);
        // The call goes on after each callback, which may have started a thread.
        let go_on = &mut |run: &mut Self, state: &mut State| {
            run.apply_all(
                call,
                |effect| !matches!(effect, Effect::Calls { .. }),
                state,
            );
            // What the callback has seen of the library's new memory is reused for the next one.
            if let Some(lent) = &call.new {
                run.end_lifetime(lent, run.span, state);
            }
        };
        let states = self.interleave(&callbacks, go_on, state);
        let finish = |state| match description.operation {
            Some(operation) => self.operate(operation, call, state),
            None => returning(
                state,
                call.result.clone().unwrap_or_else(|| any_result(call)),
            ),
        };
        states.into_iter().flat_map(finish).collect()
    }

    /// Applies those clauses whose effect is `chosen` and whose conditions may hold.
    fn apply_all(
        &mut self,
        call: &mut LibraryCall,
        chosen: fn(&Effect) -> bool,
        state: &mut State,
    ) {
        let clauses = call.description.clauses.iter();
        for clause in clauses.filter(|clause| chosen(&clause.effect)) {
            let mut conditions = clause.conditions.iter();
            if conditions.all(|condition| self.may_hold(condition, call, state)) {
                self.apply(clause, call, state);
            }
        }
    }

    fn apply(&mut self, clause: &Clause, call: &mut LibraryCall, state: &mut State) {
        match &clause.effect {
            Effect::Access {
                kind,
                memory,
                locked,
            } => self.access(*kind, memory, *locked, call, state),
            Effect::Copies { from, to } => self.copy_described(from, to, call, state),
            Effect::Permutes { memory, element } => {
                let whole = self.memory(memory, call, state);
                self.record(state, &whole, Mode::WRITE);
                let start = self.pointer(&memory.at, call, state);
                let size = call.arguments.size(*element);
                let elements = self.within(&start, size.unwrap_or(1));
                let elements = self.place(&elements, size.unwrap_or(Offsets::REST));
                self.copy(state, &elements, &elements);
            }
            Effect::Stores { value, to } => {
                let value = self.pointer(value, call, state);
                let place = self.memory(to, call, state);
                self.may_store(state, &place, &value);
            }
            Effect::Keeps { value, holder } => {
                let value = self.pointer(value, call, state);
                let holder = self.pointer(holder, call, state);
                self.keep(&value, &holder, state);
            }
            Effect::Leaks(value) => {
                let value = self.pointer(value, call, state);
                self.send(&value, state);
            }
            &Effect::Formats {
                family,
                format,
                list,
                wide,
            } => self.follow_format(family, wide, format, list, call, state),
            Effect::Calls {
                function,
                arguments,
                timing,
            } => self.add_callback(function, arguments, *timing, call, state),
            Effect::Returns(value) => {
                let value = self.pointer(value, call, state);
                let all = call.result.take().map(|other| other.join(&value));
                call.result = Some(all.unwrap_or(value));
            }
            Effect::Fails(_) if clause.conditions.contains(&Condition::Refused) => {
                call.may_be_refused = true;
            }
            Effect::Fails(_) => call.may_fail = true,
            Effect::NeverFails(_) => {}
            Effect::Causes(name) => self.announce(Event::Caused(name)),
            Effect::Exits => call.exits = true,
            Effect::Unmodelled(what) => self.gap(format!("{what} is not modelled")),
        }
    }

    fn access(
        &mut self,
        kind: AccessKind,
        memory: &Memory,
        locked: bool,
        call: &mut LibraryCall,
        state: &mut State,
    ) {
        let is_operation = matches!(kind, AccessKind::Uses | AccessKind::Resets);
        // These change no value, so they only matter while accesses are recorded.
        if (is_operation || kind == AccessKind::Reads) && self.analyzer.recording.is_none()
            || is_operation && self.is_competition()
        {
            return;
        }
        let place = self.memory(memory, call, state);
        let mode = Mode {
            writes: !matches!(kind, AccessKind::Reads | AccessKind::Sends),
            atomic: locked || kind == AccessKind::Uses,
        };
        self.record_in_arrays(state, &place, mode);
        match kind {
            AccessKind::Reads => {}
            AccessKind::Uses | AccessKind::Resets => self.report(Finding::Operated(place)),
            AccessKind::Sends => {
                let bytes = self.bytes_in(&place, &memory.extent);
                self.send(&bytes, state);
            }
            AccessKind::Writes => self.put(&place, memory, &Value::JUNK, call, state),
            AccessKind::Receives => {
                let bytes = self.received();
                self.put(&place, memory, &bytes, call, state);
            }
        }
    }

    /// Writes `bytes` to `place`, which is where `memory` lies. The access has been recorded.
    fn put(
        &mut self,
        place: &Place,
        memory: &Memory,
        bytes: &Value,
        call: &LibraryCall,
        state: &mut State,
    ) {
        // The library's own state is taken to hold any number from the start.
        let is_ours = |object| !matches!(self.objects().get(object).kind, Kind::Hidden(_));
        if bytes.wild || place.targets.objects().any(is_ours) {
            self.overwrite(state, &place.clone().with_class(class_of(place)), bytes);
            self.cut_at_ends(place, call.arguments.length(&memory.extent));
        }
    }

    fn copy_described(
        &mut self,
        from: &Memory,
        to: &Memory,
        call: &mut LibraryCall,
        state: &mut State,
    ) {
        let source = self.memory(from, call, state);
        let mut target = self.memory(to, call, state);
        // A literal that is longer than the array runs over into what follows it.
        if let (Pointer::Argument(index), Extent::Open) = (&from.at, &to.extent)
            && let Some(length) = call.arguments.literal_size(*index)
        {
            target.size = target.size.max(length);
        }
        self.record_in_arrays(state, &source, Mode::READ);
        self.record_in_arrays(state, &target, Mode::WRITE);
        let length = call.arguments.length(&from.extent);
        if length.is_none() {
            let bytes = self.bytes_in(&source, &from.extent);
            self.share(&bytes.targets, Reach::Leaked, state);
            let wild = bytes.wild || !bytes.is_number();
            return self.put(
                &target,
                to,
                &Value {
                    wild,
                    ..Value::JUNK
                },
                call,
                state,
            );
        }
        self.copy(state, &target, &source);
        self.cut_at_ends(&target, length);
        // The copy may end in the middle of a number, or be padded.
        if length.and_then(Interval::as_constant).is_none() || from.extent != to.extent {
            self.overwrite(state, &target, &Value::JUNK);
        }
    }

    /// The addresses among the bytes at `place`.
    pub(super) fn bytes_in(&mut self, place: &Place, extent: &Extent) -> Value {
        let targets = place.targets.filter(|target| {
            let is_data = self.is_from_library(target) && *extent != Extent::Open;
            !self.objects().get(target.object).is_linked()
                || is_data && !self.analyzer.trust.is_taken()
        });
        let class = match extent {
            Extent::Open => Class::Number,
            _ => class_of(place),
        };
        let start = targets.only().and_then(|only| only.offsets.as_constant());
        let all = self.load_roughly(&Place::among(targets.clone(), place.size).with_class(class));
        let is_whole = matches!(extent, Extent::Bytes { .. });
        if is_whole || !all.may_be_address() || !self.analyzer.trust.is_taken() {
            return self.compute(|it| it.as_number(all));
        }
        let bytes = match start {
            Some(0) => all,
            // The string is a member, and the pointers after it are other members.
            Some(_) => {
                let size = place.size.min(self.pointer_type().size());
                self.load_roughly(&Place::among(targets, size).with_class(class))
            }
            // A string that may lie in several places only seems to overlap the pointers there.
            None => Value::JUNK,
        };
        Value {
            wild: false,
            ..self.compute(|it| it.as_number(bytes))
        }
    }

    /// Records a write to `place`, any word of which may become `value` or stay as it is.
    pub(super) fn may_store(&mut self, state: &mut State, place: &Place, value: &Value) {
        let scalar = self.pointer_type();
        self.record(state, place, Mode::WRITE);
        if place.size == scalar.size() {
            let either = self.peek(state, place).0.join(value);
            let either = either.fitted(scalar).named(&mut self.symbols);
            self.store(state, &Write::plain(place, &either), scalar);
        } else {
            self.overwrite_words(state, place, value);
        }
    }

    /// Lets the addresses in `value` leave the program as bytes, from where they may come back.
    pub(super) fn send(&mut self, value: &Value, state: &mut State) {
        self.let_out(value, Event::AddressSent, state);
    }

    /// The same for their digits.
    pub(super) fn print(&mut self, value: &Value, state: &mut State) {
        self.let_out(value, Event::AddressPrinted, state);
    }

    fn let_out(&mut self, value: &Value, event: Event, state: &mut State) {
        let value = &self.compute(|it| it.as_number(value.clone()));
        if !value.is_number() || value.wild {
            self.share(&value.targets, Reach::Leaked, state);
            self.announce(event);
        }
    }

    /// Bytes from outside the program.
    pub(super) fn received(&mut self) -> Value {
        Value {
            wild: self.analyzer.events.happens(Event::AddressSent),
            ..Value::JUNK
        }
    }

    /// A number that is made of such bytes, or parsed from them.
    pub(super) fn parsed(&mut self) -> Value {
        let wild = self.received().wild || self.analyzer.events.happens(Event::AddressPrinted);
        Value {
            wild: wild && !self.analyzer.trust.is_taken(),
            ..Value::JUNK
        }
    }

    fn add_callback(
        &mut self,
        function: &Pointer,
        arguments: &[Pointer],
        timing: Timing,
        call: &mut LibraryCall,
        state: &mut State,
    ) {
        let function = self.pointer(function, call, state);
        let functions = self.callbacks_at(&function);
        let values = arguments
            .iter()
            .map(|value| self.pointer(value, call, state));
        let values: Vec<_> = values.collect();
        let guest = match timing {
            Timing::During => {
                let arguments = self.pointers(values);
                let calls = functions.iter().map(|&callee| (callee, arguments.clone()));
                return call.callbacks.extend(calls);
            }
            Timing::Later => Guest::Callback,
            Timing::Handler => Guest::Handler,
        };
        if guest == Guest::Handler && (!functions.is_empty() || function.is_foreign()) {
            self.announce(Event::Caused(cause::SIGNAL_HANDLER));
        }
        self.start_guests(&functions, guest, &values, state);
    }

    /// Any call may set `errno`, which matters once another thread has its address.
    pub(super) fn write_errno(&mut self, state: &State) {
        if self.analyzer.recording.is_some() && self.analyzer.store.has_spread(ERRNO) {
            let errno = self.place(&Value::address_of(ERRNO), Scalar::INT.size());
            self.record(state, &errno, Mode::WRITE);
        }
    }
}

/// Bytes that a library reads or writes are taken for text, unless they are as few as a message.
const fn class_of(place: &Place) -> Class {
    match place.size {
        4..=LONGEST_MESSAGE => Class::Any,
        _ => Class::Number,
    }
}

/// The result of a function whose description names none. A number may be computed from the
/// numbers that it was given, and so be an address if one of them is, as with `labs`.
fn any_result(call: &LibraryCall) -> Value {
    if call.description.result == ResultKind::Pointer {
        return Value::WILD;
    }
    let arguments = call
        .arguments
        .0
        .iter()
        .take(call.description.fixed_arguments);
    let numbers = arguments.filter(|argument| !matches!(argument.scalar, Scalar::Pointer(_)));
    let from = numbers.fold(Value::JUNK, |all, argument| all.join(&argument.value));
    match call.description.is_pure() {
        true => Value {
            targets: from.targets.mangled(),
            ..from
        },
        false => Value::JUNK,
    }
}
