//! Applying the description of a library function, clause by clause.

use super::{Arguments, returning};
use crate::analysis::events::Event;
use crate::analysis::memory::Reach;
use crate::analysis::objects::{ERRNO, Kind};
use crate::analysis::record::Mode;
use crate::analysis::run::{Returns, Run};
use crate::analysis::state::State;
use crate::digest::{Guest, Write};
use crate::domain::{Interval, Offsets, Place, Value};
use crate::ir::{FunctionId, Scalar};
use crate::library::{
    AccessKind, Clause, Condition, Description, Effect, Extent, Memory, Pointer, ResultKind,
    Timing, cause,
};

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
        for clause in &description.clauses {
            let mut conditions = clause.conditions.iter();
            if conditions.all(|condition| self.may_hold(condition, call, &mut state)) {
                self.apply(clause, call, &mut state);
            }
        }
        self.write_errno(&state);
        if call.exits {
            self.exit(state.clone());
        }
        let states = self.call_repeatedly(&call.callbacks, state).into_iter();
        let finish = |state| match description.operation {
            Some(operation) => self.operate(operation, call, state),
            None => returning(
                state,
                call.result.clone().unwrap_or_else(|| any_result(call)),
            ),
        };
        states.flat_map(finish).collect()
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
            || is_operation && self.analyzer.settings.options.sv_comp
        {
            return;
        }
        let place = self.memory(memory, call, state);
        let mode = Mode {
            writes: !matches!(kind, AccessKind::Reads | AccessKind::Sends),
            atomic: locked || kind == AccessKind::Uses,
        };
        self.record(state, &place, mode);
        match kind {
            AccessKind::Reads | AccessKind::Uses | AccessKind::Resets => {}
            AccessKind::Sends => {
                let bytes = self.bytes_in(&place, &memory.extent, state);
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
        let is_ours = |object| !matches!(self.analyzer.objects.get(object).kind, Kind::Hidden(_));
        if bytes.wild || place.targets.objects().any(is_ours) {
            self.overwrite(state, place, bytes);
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
        self.record(state, &source, Mode::READ);
        self.record(state, &target, Mode::WRITE);
        let length = call.arguments.length(&from.extent);
        if length.is_none() {
            let bytes = self.bytes_in(&source, &from.extent, state);
            self.share(&bytes.targets, Reach::Leaked, state);
            let wild = bytes.is_foreign() || !bytes.is_number();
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

    /// All that `place` holds. A string ends within the first pointer among its bytes, whose high
    /// bytes are zero, so those that follow it in its object are left out.
    fn bytes_in(&mut self, place: &Place, extent: &Extent, state: &State) -> Value {
        let (targets, size) = match extent {
            Extent::Open => (
                (place.targets).map(|target| Some(Offsets::at(target.offsets.low()))),
                place.size.min(self.pointer_type().size()),
            ),
            Extent::Bytes { .. } => (place.targets.clone(), place.size),
        };
        let is_ours = |object| !self.analyzer.objects.get(object).is_linked();
        let targets = targets.filter(|target| is_ours(target.object));
        self.analyzer.visible(&targets, size, &state.publisher)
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

    /// Lets the addresses in `value` leave the program, from where they may come back.
    pub(super) fn send(&mut self, value: &Value, state: &mut State) {
        if !value.is_number() || value.is_foreign() {
            self.share(&value.targets, Reach::Leaked, state);
            self.announce(Event::AddressSent);
        }
    }

    /// Bytes from outside the program.
    pub(super) fn received(&mut self) -> Value {
        Value {
            wild: self.analyzer.happens(Event::AddressSent),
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
        let functions = self.functions_at(&function);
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
        // A guest finds its arguments among all that has left the program.
        for value in &values {
            self.share(&value.targets, Reach::Leaked, state);
        }
        if guest == Guest::Handler && (!functions.is_empty() || function.is_foreign()) {
            self.announce(Event::Caused(cause::SIGNAL_HANDLER));
        }
        self.start_guests(&functions, guest, state);
    }

    /// Any call may set `errno`, which matters once another thread has its address.
    pub(super) fn write_errno(&mut self, state: &State) {
        if self.analyzer.recording.is_some() && self.analyzer.store.is_shared(ERRNO) {
            let errno = self.place(&Value::address_of(ERRNO), Scalar::INT.size());
            self.record(state, &errno, Mode::WRITE);
        }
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
