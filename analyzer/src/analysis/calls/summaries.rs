//! Applying the table's summaries of library functions.

use super::Arguments;
use super::format::{self, Conversion};
use crate::analysis::memory::Reach;
use crate::analysis::objects::LIBRARY;
use crate::analysis::record::Mode;
use crate::analysis::run::{Returns, Run};
use crate::analysis::state::State;
use crate::digest::Write;
use crate::domain::{Interval, Offsets, Place, Value};
use crate::ir::{BinaryOp, FunctionId, Scalar};
use crate::library::{self, Arg, Callback, Extent, Summary};

impl Run<'_, '_> {
    pub(super) fn apply_summary(
        &mut self,
        summary: &Summary,
        function: FunctionId,
        arguments: &Arguments,
        mut state: State,
    ) -> Returns {
        for index in 0..arguments.0.len() {
            self.apply_to_argument(summary, function, arguments, index, &mut state);
        }
        if let Some(name) = summary.hidden_state {
            let hidden = Value::start_of(self.analyzer.objects.hidden(name));
            let place = self.place(&hidden, Offsets::REST);
            self.record(&state, &place, Mode::WRITE);
        }
        let result = self.result(summary.returns, summary, function, arguments, &mut state);
        let mut calls = Vec::new();
        match summary.callback {
            Some(Callback::During(index)) => {
                let others = arguments
                    .0
                    .iter()
                    .enumerate()
                    .filter(|(at, _)| *at != usize::from(index));
                let inside = others.fold(Value::JUNK, |all, (_, other)| {
                    all.join(&self.element_of(&other.value, summary, arguments))
                });
                let passed = self.pointers(vec![inside; 4]);
                calls.extend(
                    self.functions_at(arguments.value(index.into()))
                        .iter()
                        .map(|&function| (function, passed.clone())),
                );
            }
            Some(Callback::Later(index)) => {
                let reached = self.reach(arguments.value(index.into()));
                let functions = self.functions_at(&reached);
                self.start_callbacks(&functions, true, &mut state);
            }
            None => {}
        }
        self.call_repeatedly(&calls, state)
            .into_iter()
            .map(|state| (state, result.clone()))
            .collect()
    }

    fn apply_to_argument(
        &mut self,
        summary: &Summary,
        function: FunctionId,
        arguments: &Arguments,
        index: usize,
        state: &mut State,
    ) {
        let pointer = arguments.value(index);
        match summary.arg(index) {
            Arg::Unused => {}
            Arg::Read(extent) => drop(self.read_argument(arguments, index, extent, state)),
            Arg::Write(extent) => {
                self.write_argument(arguments, index, extent, &Value::JUNK, state)
            }
            Arg::Receive(extent) => {
                self.write_argument(arguments, index, extent, &Value::WILD, state)
            }
            Arg::Send(extent) => {
                let place = self.read_argument(arguments, index, extent, state);
                let sent = self
                    .analyzer
                    .visible(&place.targets, place.size, &state.publisher);
                self.share(&sent.targets, Reach::Leaked, state);
            }
            Arg::WritePointer(returns) => {
                let value = self
                    .result(returns, summary, function, arguments, state)
                    .named(&mut self.symbols);
                self.store_through(state, pointer, &value, self.pointer_type());
            }
            Arg::Permute(extent) => {
                let whole = self.argument_place(arguments, index, extent);
                self.record(state, &whole, Mode::WRITE);
                let elements = self.element_of(pointer, summary, arguments);
                let elements = self.place(
                    &elements,
                    element_size(summary, arguments).unwrap_or(Offsets::REST),
                );
                self.copy(state, &elements, &elements);
            }
            Arg::PrintFormat => self.print(arguments, index, state),
            Arg::ReadDeep => self.read_list(arguments, index, state),
            Arg::Anything => drop(self.touch_deep(pointer, state)),
        }
    }

    /// The memory of `extent` at the argument with `index`.
    pub(super) fn argument_place(
        &mut self,
        arguments: &Arguments,
        index: usize,
        extent: Extent,
    ) -> Place {
        let size_at = |index: u8| {
            Some(arguments.value(index.into()))
                .filter(|size| size.is_number() && size.number.low() >= 0)
                .map(|size| size.number)
        };
        let size = match extent {
            Extent::Bytes(bytes) => Some(Interval::constant(bytes.into())),
            Extent::Words(words) => Some(Interval::constant(
                i128::from(words) * i128::from(self.pointer_type().size()),
            )),
            Extent::Arg(index) => size_at(index),
            Extent::Product(a, b) => size_at(a)
                .zip(size_at(b))
                .map(|(a, b)| a.apply(BinaryOp::Mul, b)),
            Extent::Open => None,
        };
        let most = size.map_or(Offsets::REST, |size| {
            size.high().clamp(0, Offsets::REST.into()) as u64
        });
        // Programs do clear several rows at once, and several members if they know the size.
        let array = arguments
            .0
            .get(index)
            .filter(|argument| !argument.is_row || extent == Extent::Open)
            .and_then(|argument| argument.array)
            .filter(|&array| size.is_none_or(|size| size.low() <= array.into()));
        let size = array.map_or(most, |array| array.min(most));
        self.place(
            if size == 0 {
                const { &Value::NONE }
            } else {
                arguments.value(index)
            },
            size.max(1),
        )
    }

    fn read_argument(
        &mut self,
        arguments: &Arguments,
        index: usize,
        extent: Extent,
        state: &State,
    ) -> Place {
        let place = self.argument_place(arguments, index, extent);
        self.record(state, &place, Mode::READ);
        place
    }

    fn write_argument(
        &mut self,
        arguments: &Arguments,
        index: usize,
        extent: Extent,
        value: &Value,
        state: &mut State,
    ) {
        let place = self.argument_place(arguments, index, extent);
        self.fill(state, &place, value);
    }

    /// A pointer to any element of the array at `pointer`, or to any byte if their size is unknown.
    fn element_of(&mut self, pointer: &Value, summary: &Summary, arguments: &Arguments) -> Value {
        let size = element_size(summary, arguments).unwrap_or(1);
        self.offset(
            pointer,
            &Value::of(Interval::new(0, Offsets::REST.into())),
            size as i64,
        )
    }

    fn result(
        &mut self,
        returns: library::Returns,
        summary: &Summary,
        function: FunctionId,
        arguments: &Arguments,
        state: &mut State,
    ) -> Value {
        let within = |run: &mut Self, pointer: &Value| {
            run.offset(
                pointer,
                &Value::of(Interval::new(0, Offsets::REST.into())),
                1,
            )
            .or_null()
        };
        match returns {
            library::Returns::Number => Value::JUNK,
            library::Returns::Arg(index) => arguments.value(index.into()).clone(),
            library::Returns::Within(index) => within(self, arguments.value(index.into())),
            library::Returns::Fresh => self.allocate_heap(function, false, state).or_null(),
            library::Returns::Library => Value::start_of(LIBRARY).or_null(),
            library::Returns::Anything => Value::WILD,
            library::Returns::HiddenState => {
                let hidden = Value::start_of(
                    self.analyzer
                        .objects
                        .hidden(summary.hidden_state.unwrap_or("the C library")),
                );
                if !matches!(summary.arg(0), Arg::Write(_) | Arg::Permute(_)) {
                    return hidden.or_null();
                }
                // Like `strtok`, it goes on in the string that an earlier call was given.
                let (scalar, rest) = (self.pointer_type(), within(self, arguments.value(0)));
                let place = self.place(&hidden, scalar.size());
                self.store(state, &Write::plain(&place, &rest), scalar);
                let kept = if arguments.value(0).may_be_zero() {
                    self.peek(state, &place).0
                } else {
                    rest
                };
                let string = self.place(&kept, Offsets::REST);
                self.fill(state, &string, &Value::JUNK);
                kept.or_null()
            }
        }
    }

    /// Reads all that the argument at `index` reaches. It may be a `va_list` after its format.
    fn read_list(&mut self, arguments: &Arguments, index: usize, state: &mut State) {
        let (list, formats) = (
            arguments.value(index),
            arguments.value(index.wrapping_sub(1)),
        );
        let conversions: Vec<_> = formats
            .targets
            .iter()
            .filter_map(|target| format::at(target, &self.analyzer.objects, self.analyzer.program))
            .flatten()
            .collect();
        if conversions.contains(&Conversion::Count) {
            self.touch_deep(list, state);
        } else if conversions.contains(&Conversion::Address) {
            self.share(&list.targets, Reach::Leaked, state);
        }
        self.read_deep(list, state);
    }

    /// A format that is no string literal is taken to hold neither `%p` nor `%n`.
    fn print(&mut self, arguments: &Arguments, at: usize, state: &mut State) {
        let format = self.read_argument(arguments, at, Extent::Open, state);
        let formats: Vec<_> = format
            .targets
            .iter()
            .map(|target| format::at(target, &self.analyzer.objects, self.analyzer.program))
            .collect();
        for index in at + 1..arguments.0.len() {
            let is_pointer = matches!(arguments.0[index].scalar, Scalar::Pointer(_));
            let may_be = |conversion: Conversion| {
                formats.iter().any(|format| match format {
                    Some(conversions) => conversions.get(index - at - 1) == Some(&conversion),
                    None => {
                        conversion
                            == if is_pointer {
                                Conversion::String
                            } else {
                                Conversion::Number
                            }
                    }
                })
            };
            if may_be(Conversion::Number) || may_be(Conversion::Address) {
                self.share(&arguments.value(index).targets, Reach::Leaked, state);
            }
            if may_be(Conversion::String) {
                self.read_argument(arguments, index, Extent::Open, state);
            }
            if may_be(Conversion::Count) {
                self.write_argument(arguments, index, Extent::Words(2), &Value::JUNK, state);
            }
        }
    }
}

/// The size of the elements that the function sorts or searches, if that is known.
fn element_size(summary: &Summary, arguments: &Arguments) -> Option<u64> {
    let index = summary.args.iter().find_map(|arg| match arg {
        Arg::Permute(Extent::Product(_, size)) | Arg::Read(Extent::Product(_, size)) => Some(*size),
        _ => None,
    });
    u32::try_from(arguments.value(index?.into()).as_constant()?)
        .ok()
        .filter(|&size| size > 0)
        .map(u64::from)
}
