//! What `printf` and `scanf` do with the arguments that follow their format.

use super::described::LibraryCall;
use crate::analysis::objects::{CONSTANT, Kind, Start};
use crate::analysis::program::texts::{self, Text};
use crate::analysis::record::Mode;
use crate::analysis::state::State;
use crate::analysis::transfer::run::Run;
use crate::domain::{Interval, Offsets, Place, Target, Value};
use crate::ir::{Class, GlobalId, Scalar};
use crate::library::Extent;
use crate::library::format::{self, Family, Use};

const STRING: Use = Use::ReadString { most: None };

/// What the formats that a pointer may point to do, all taken together.
#[derive(Default)]
struct Uses {
    /// With the argument of this number.
    numbered: Vec<(usize, Use)>,
    /// With each argument that is a pointer, where it is not known which is which. Any number may
    /// then be printed.
    vague: Vec<Use>,
}

impl Run<'_, '_> {
    pub(super) fn follow_format(
        &mut self,
        family: Family,
        wide: bool,
        format: usize,
        list: Option<usize>,
        call: &mut LibraryCall,
        state: &mut State,
    ) {
        let text = self.string_at(call, format);
        self.record_in_arrays(state, &text, Mode::READ);
        let uses = self.uses_of(family, wide, call, format);
        if let Some(list) = list {
            return self.use_list(list, uses, call, state);
        }
        let first = call.description.fixed_arguments;
        for (number, argument) in call.arguments.0.iter().skip(first).enumerate() {
            let vague = match argument.scalar {
                Scalar::Pointer(_) => &uses.vague[..],
                _ if uses.vague.is_empty() => &[],
                _ => &[Use::Number],
            };
            let numbered = uses.numbered.iter().filter(|usage| usage.0 == number);
            for &usage in numbered.map(|usage| &usage.1).chain(vague) {
                let string = |run: &mut Self| run.string_at(call, first + number);
                self.use_argument(usage, &argument.value, string, call.function, state);
            }
        }
    }

    /// The arguments in a `va_list` cannot be told apart. An address that was passed as a number
    /// has left the program already, when it was put there.
    fn use_list(&mut self, list: usize, uses: Uses, call: &LibraryCall, state: &mut State) {
        let list = call.argument(list);
        // Where a `va_list` is a pointer, it is passed by value and points to the cells itself.
        let cells = match self.pointer_type().size() {
            4 => list.clone(),
            word => {
                let place = self.place(list, word);
                self.record_in_arrays(state, &place, Mode::WRITE);
                self.peek(state, &place).0
            }
        };
        let cells = self.place(&cells, Offsets::REST);
        let (words, word) = (self.words_of(&cells), self.pointer_type().size());
        let arguments = self.load_roughly(&Place::among(words, word));
        let all = uses.numbered.into_iter().map(|usage| usage.1);
        for usage in all.chain(uses.vague).filter(|usage| *usage != Use::Number) {
            let string = |run: &mut Self| run.place(&arguments, Offsets::REST);
            self.use_argument(usage, &arguments, string, call.function, state);
        }
    }

    /// `string` gives the memory at `argument` where the format does not limit it.
    fn use_argument(
        &mut self,
        usage: Use,
        argument: &Value,
        string: impl FnOnce(&mut Self) -> Place,
        function: crate::ir::FunctionId,
        state: &mut State,
    ) {
        let word = self.pointer_type().size();
        match usage {
            Use::Number | Use::Address => self.print(argument, state),
            Use::ReadString { most } => {
                let place = match most {
                    Some(most) => self.place(argument, most.max(1)),
                    None => string(self),
                };
                self.record_in_arrays(state, &place, Mode::READ);
                let bytes = self.bytes_in(&place, &Extent::Open);
                self.send(&bytes, state);
            }
            Use::Write { most } => {
                let place = match most {
                    Some(most) => self.place(argument, most),
                    None => string(self).with_class(Class::Number),
                };
                let is_number = most.is_some_and(|most| most <= word);
                let bytes = if is_number {
                    self.parsed()
                } else {
                    self.received()
                };
                self.fill(state, &place, &bytes);
                self.cut_at_ends(&place, most.map(|most| Interval::constant(most.into())));
            }
            Use::WriteAddress => {
                let place = self.place(argument, word);
                self.may_store(state, &place, &Value::WILD);
            }
            Use::WriteAllocated => {
                let new = self.allocate_heap(function, Start::Junk, state);
                let place = self.place(argument, word);
                self.may_store(state, &place, &new);
            }
        }
    }

    fn uses_of(&self, family: Family, wide: bool, call: &LibraryCall, format: usize) -> Uses {
        let literal = call
            .arguments
            .0
            .get(format)
            .and_then(|format| format.literal);
        if let Some(numbered) = literal.and_then(|(global, _)| self.parse(family, wide, global, 0))
        {
            let vague = Vec::new();
            return Uses { numbered, vague };
        }
        let (pointer, mut uses) = (call.argument(format), Uses::default());
        let mut is_known = !pointer.is_foreign();
        let prints_narrow = family == Family::Print && !wide;
        for &Target { object, offsets } in pointer.targets.iter() {
            match self.objects().get(object).kind {
                Kind::Text(Text::WithAddresses) if prints_narrow => {
                    uses.vague.extend([STRING, Use::Address]);
                }
                Kind::Text(Text::Plain) if prints_narrow => uses.vague.push(STRING),
                // A translation has the conversions of its original, which comes with it.
                _ if object == CONSTANT && prints_narrow => uses.vague.push(STRING),
                Kind::Global(global)
                    if let Some(offset) = offsets.as_constant()
                        && let Some(numbered) = self.parse(family, wide, global, offset) =>
                {
                    uses.numbered.extend(numbered);
                }
                _ => is_known = false,
            }
        }
        if !is_known {
            uses.vague = match family {
                Family::Print => vec![STRING, Use::Address, Use::Write { most: Some(8) }],
                Family::Scan => vec![Use::Write { most: None }, Use::WriteAddress],
            };
        }
        uses
    }

    /// The uses of the format at `offset` in `global`, if that is a constant string and valid.
    fn parse(
        &self,
        family: Family,
        wide: bool,
        global: GlobalId,
        offset: i64,
    ) -> Option<Vec<(usize, Use)>> {
        let program = self.analyzer.program;
        let bytes = texts::bytes_of(program.global(global))?;
        let bytes = bytes.get(usize::try_from(offset).ok()?..)?;
        if !wide {
            return format::uses(family, bytes, program.data_model);
        }
        let character = |bytes: &[u8]| {
            bytes
                .iter()
                .rfold(0, |all, &byte| all << 8 | u32::from(byte))
        };
        let characters: Vec<u32> = bytes.chunks(4).map(character).collect();
        format::uses(family, &characters, program.data_model)
    }
}
