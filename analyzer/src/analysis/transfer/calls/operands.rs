//! What the pointers, memories and conditions of a description come to in one call.

use super::described::LibraryCall;
use crate::analysis::key::{Event, Topic};
use crate::analysis::memory::Reach;
use crate::analysis::objects::{Instances, Objects, Start};
use crate::analysis::state::State;
use crate::analysis::transfer::run::Run;
use crate::assumption::Assumption;
use crate::domain::{Interval, ObjectId, Offsets, Place, Targets, Value};
use crate::ir::Scalar;
use crate::library::{Condition, Memory, Pointer, Test};

/// Stands for the streams and other handles that come from unknown code.
const FOREIGN_HANDLE: &str = "a stream or handle of unknown origin";

impl Run<'_, '_> {
    pub(super) fn pointer(
        &mut self,
        pointer: &Pointer,
        call: &mut LibraryCall,
        state: &mut State,
    ) -> Value {
        match pointer {
            Pointer::Argument(index) => call.argument(*index).clone(),
            Pointer::Rest => {
                let rest = call
                    .arguments
                    .0
                    .iter()
                    .skip(call.description.fixed_arguments);
                rest.fold(Value::NONE, |all, argument| all.join(&argument.value))
            }
            Pointer::Variable(name) => match self.analyzer.calls.variable(name) {
                Some(global) => Value::address_of(Objects::global(global)),
                None => Value::NONE,
            },
            Pointer::New { linked } => {
                let start = if *linked { Start::Linked } else { Start::Junk };
                let function = call.function;
                let allocate = || self.allocate_heap(function, start, state);
                call.new.get_or_insert_with(allocate).clone()
            }
            Pointer::Received => self.parsed(),
            Pointer::Load(memory) => {
                let place = self.memory(memory, call, state);
                self.pointers_in(&place, state)
            }
            Pointer::Within(start, step) => {
                let start = self.pointer(start, call, state);
                let step = step.and_then(|index| call.arguments.size(index));
                self.within(&start, step.unwrap_or(1))
            }
            Pointer::Reach(start) => {
                let start = self.pointer(start, call, state);
                self.reach(&start)
            }
            Pointer::Kept(holder) => {
                let holder = self.pointer(holder, call, state);
                self.kept(&holder)
            }
            Pointer::Handle(handle) => {
                let handle = self.pointer(handle, call, state);
                self.handles_in(&handle)
            }
            Pointer::Either(choices) => {
                let others = choices.iter().filter(|choice| **choice != Pointer::Null);
                let values = others.map(|choice| self.pointer(choice, call, state));
                let all = values.reduce(|a, b| a.join(&b)).unwrap_or(Value::NONE);
                match choices.contains(&Pointer::Null) {
                    // A new block is null or itself, but any other term would then be untrue.
                    true if call.new.as_ref() == Some(&all) => all.or_null(),
                    true => all.or_null().with_term(None),
                    false => all,
                }
            }
            Pointer::Null
            | Pointer::Number(_)
            | Pointer::State(_)
            | Pointer::ThreadState(_)
            | Pointer::ProgramArguments
            | Pointer::Constant
            | Pointer::Unknown => self.analyzer.store.objects.fixed_pointer(pointer),
        }
    }

    pub(super) fn memory(
        &mut self,
        memory: &Memory,
        call: &mut LibraryCall,
        state: &mut State,
    ) -> Place {
        let start = self.pointer(&memory.at, call, state);
        match (call.arguments.length(&memory.extent), &memory.at) {
            (Some(length), _) => self.place_of_length(&start, length),
            (None, &Pointer::Argument(index)) => self.string_at(call, index),
            (None, _) => self.place(&start, Offsets::REST),
        }
    }

    /// At most `length` bytes at `start`. Programs do clear or copy several members at once, so
    /// the array that `start` points into is no limit.
    pub(super) fn place_of_length(&mut self, start: &Value, length: Interval) -> Place {
        match length.high().clamp(0, Offsets::REST.into()) as u64 {
            0 => self.place(&Value::NONE, 1),
            most => self.place(start, most),
        }
    }

    /// The string that the argument with `index` points to.
    pub(super) fn string_at(&mut self, call: &LibraryCall, index: usize) -> Place {
        let array = call
            .arguments
            .0
            .get(index)
            .and_then(|argument| argument.array);
        let place = self.place(call.argument(index), array.unwrap_or(Offsets::REST).max(1));
        let is_part = |object| self.objects().get(object).size != array;
        let is_literal = call.arguments.literal_size(index).is_some();
        if array.is_some() && !is_literal && place.targets.objects().any(is_part) {
            self.assume(Assumption::ArrayBounds);
        }
        place
    }

    /// A pointer to any of the elements of `size` bytes from `start` on.
    pub(super) fn within(&mut self, start: &Value, size: u64) -> Value {
        let index = Value::of(Interval::new(0, Offsets::REST.into()));
        let inside = self.compute(|it| {
            it.offset(
                &Value {
                    number: Interval::EMPTY,
                    ..start.clone()
                },
                &index,
                size as i64,
            )
        });
        Value {
            number: if start.is_foreign() {
                Interval::ANY
            } else {
                Interval::EMPTY
            },
            ..inside
        }
    }

    /// The pointers that any word of `place` may hold.
    fn pointers_in(&mut self, place: &Place, state: &State) -> Value {
        let word = self.pointer_type().size();
        let value = if place.size == word {
            self.peek(state, place).0
        } else {
            let words = self.words_of(place);
            self.load_roughly(&Place::among(words, word))
        };
        value.with_term(None)
    }

    /// The objects of the library's own that `pointer` may point to.
    fn handles_in(&mut self, pointer: &Value) -> Value {
        let pointer = &self.resolved(pointer);
        let objects = self.objects();
        let known = (pointer.targets).filter(|target| objects.get(target.object).is_linked());
        if !pointer.is_foreign() {
            return Value::pointer(known).with_term(pointer.term);
        }
        let leaked = self.analyzer.events.on(Topic::LeakedHandles);
        let leaked = leaked.iter().filter_map(|event| match *event {
            Event::LeakedHandle(object) => Some(object),
            _ => None,
        });
        let foreign = self
            .analyzer
            .store
            .objects
            .hidden(FOREIGN_HANDLE, Instances::Many);
        Value::pointer(known.join(&Targets::starts_of(leaked.chain([foreign]))))
    }

    /// Leaves `value` with `holder`. Any thread may make the later call, so it is shared.
    pub(super) fn keep(&mut self, value: &Value, holder: &Value, state: &mut State) {
        if value.is_number() && !value.is_foreign() {
            return;
        }
        self.share(&value.targets, Reach::Shared, state);
        let foreign = holder.is_foreign().then_some(ObjectId::OUTSIDE);
        let holders = holder.targets.objects().chain(foreign).map(Some);
        let keepers = self.keepers(holders.chain([None]));
        let place = self.place(&keepers, self.pointer_type().size());
        self.overwrite_words(state, &place, value);
    }

    pub(super) fn kept(&mut self, holder: &Value) -> Value {
        let mut holders: Vec<_> = holder.targets.objects().map(Some).collect();
        if holder
            .targets
            .objects()
            .any(|object| self.analyzer.store.is_leaked(object))
        {
            holders.push(Some(ObjectId::OUTSIDE));
        }
        if holder.is_foreign() {
            holders = vec![None];
        }
        let (keepers, word) = (self.keepers(holders), self.pointer_type().size());
        let kept = self.load_roughly(&Place::among(keepers.targets, word));
        let number = if kept.wild {
            Interval::ANY
        } else {
            Interval::EMPTY
        };
        Value { number, ..kept }
    }

    /// The objects that hold what is kept with each of `holders`, where `None` stands for all.
    fn keepers(&mut self, holders: impl IntoIterator<Item = Option<ObjectId>>) -> Value {
        let keeper = |holder| self.analyzer.store.objects.keeper(holder);
        Value::pointer(Targets::starts_of(holders.into_iter().map(keeper)))
    }

    pub(super) fn may_hold(
        &mut self,
        condition: &Condition,
        call: &mut LibraryCall,
        state: &mut State,
    ) -> bool {
        let options = self.analyzer.settings.options;
        match condition {
            Condition::Argument(index, test) => {
                let argument = call.arguments.0.get(*index);
                let scalar = argument.map_or(Scalar::INT, |argument| argument.scalar);
                may_pass(call.argument(*index).range(scalar), test)
            }
            // The operation decides.
            Condition::Refused => true,
            Condition::Unheld(lock) => {
                let lock = self.pointer(lock, call, state);
                let lock = self.place(&lock, 1);
                !self.holds(&lock, state)
            }
            Condition::OutOfMemory => options.allocation_may_fail(),
            Condition::OutOfThreads => !options.sv_comp,
            Condition::Caused(name) => self.analyzer.events.happens(Event::Caused(name)),
        }
    }
}

/// Whether some number in `range` passes `test`.
fn may_pass(range: Interval, test: &Test) -> bool {
    let constant = range.as_constant();
    match test {
        Test::OneOf(numbers) => numbers.iter().any(|&number| range.contains(number)),
        Test::NoneOf(numbers) => {
            let mut members = (range.low()..=range.high()).filter(|&number| range.contains(number));
            members.any(|number| !numbers.contains(&number))
        }
        Test::Below(bound) => range.low() < *bound,
        Test::Above(bound) => range.high() > *bound,
        Test::Has(bits) => constant.is_none_or(|number| number & bits != 0),
        Test::Lacks(bits) => constant.is_none_or(|number| number & bits == 0),
    }
}
