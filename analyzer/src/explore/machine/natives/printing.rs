//! The `printf` family: turning a format and its arguments into text.

use super::digits::{Printed, print_float, print_integer};
use super::strings::UNLIMITED;
use super::{Args, Function, errors};
use crate::explore::machine::cpu::{Cpu, Flow, undefined, unmodelled};
use crate::explore::machine::{Byte, Pointer, Value};
use crate::ir::{DataModel, Scalar, VARIADIC_CELL};
use crate::library::format::{self, Amount, Conversion, Family, Flags, Kind, Length, Piece};

/// Wider fields are not followed.
const WIDEST: i128 = 1 << 14;

pub(super) fn lookup(name: &str) -> Option<Function> {
    Some(match name {
        "sprintf" | "vsprintf" => |cpu, args| cpu.print_to_string(args, 1, UNLIMITED),
        "snprintf" | "vsnprintf" => |cpu, args| {
            let room = cpu.size(args.get(1))?;
            cpu.print_to_string(args, 2, room)
        },
        "asprintf" | "vasprintf" => |cpu, args| cpu.print_to_heap(args),
        _ => return None,
    })
}

/// The arguments that follow a format.
#[derive(Clone, Copy)]
pub(super) enum Rest<'a> {
    Listed(&'a [Value]),
    /// The cells that a `va_list` points to.
    Cells(Pointer),
}

/// What a call prints.
#[derive(Default)]
pub(super) struct Output {
    pub text: Vec<u8>,
    /// Where `%n` stores what. These places are touched.
    counts: Vec<(Pointer, Scalar, usize)>,
}

/// A format that is read, with its arguments.
pub(super) struct Format<'a> {
    pub text: Vec<u8>,
    pub pieces: Vec<Piece>,
    pub rest: Rest<'a>,
}

impl Format<'_> {
    pub fn conversions(&self) -> impl Iterator<Item = &Conversion> {
        self.pieces.iter().filter_map(|piece| match piece {
            Piece::Conversion(conversion) => Some(conversion),
            Piece::Text(_) => None,
        })
    }
}

impl Cpu<'_> {
    /// Reads the format that is the argument with this index. The next one is a `va_list` if the
    /// name of the function says so.
    pub(super) fn format<'a>(
        &mut self,
        family: Family,
        args: &Args<'a>,
        index: usize,
    ) -> Flow<Format<'a>> {
        let rest = match args.name.starts_with('v') || args.name.starts_with("sim_") {
            true => Rest::Cells(self.cells(args.get(index + 1))?),
            false => Rest::Listed(args.values.get(index + 1..).unwrap_or_default()),
        };
        let text = self.text(args.get(index), UNLIMITED)?;
        match format::parse(family, &text) {
            Some(pieces) => Ok(Format { text, pieces, rest }),
            None => undefined("a format that is not valid"),
        }
    }

    /// On x86-64 a `va_list` is an array, and so is passed by its address.
    fn cells(&mut self, list: Value) -> Flow<Pointer> {
        if self.machine.program.data_model == DataModel::Ilp32 {
            return self.pointer(list);
        }
        let scalar = self.pointer_type();
        let at = self.touch(list, scalar.size(), false, false)?;
        let cells = self.read(at, scalar)?;
        self.pointer(cells)
    }

    /// An argument that is missing, or has another type, is not known.
    pub(super) fn argument(
        &mut self,
        rest: Rest,
        index: Option<usize>,
        scalar: Scalar,
    ) -> Flow<Value> {
        match (rest, index) {
            (Rest::Listed(values), Some(index)) if index < values.len() => {
                Ok(self.convert(scalar, values[index]))
            }
            (Rest::Cells(cells), Some(index)) => {
                let cell = cells.plus(index * VARIADIC_CELL as usize);
                match self.object(cell.object)?.holds(cell.offset, scalar.size()) {
                    true => self.read(cell, scalar),
                    false => Ok(Value::Unknown),
                }
            }
            _ => Ok(Value::Unknown),
        }
    }

    fn amount(&mut self, rest: Rest, amount: Option<Amount>) -> Flow<Option<i128>> {
        match amount {
            None => Ok(None),
            Some(Amount::Given(amount)) => Ok(Some(amount.into())),
            Some(Amount::Argument(index)) => {
                let amount = self.argument(rest, Some(index), Scalar::INT)?;
                self.number(amount).map(Some)
            }
        }
    }

    /// A negative precision is none.
    fn precision(&mut self, rest: Rest, conversion: &Conversion) -> Flow<Option<u64>> {
        let precision = self.amount(rest, conversion.precision)?;
        Ok(precision.and_then(|precision| precision.try_into().ok()))
    }

    /// Notes what printing reads, where nobody looks at the text. No value has to be settled for
    /// that.
    pub(super) fn touch_printed(&mut self, format: &Format) -> Flow<()> {
        for conversion in format.conversions() {
            match conversion.kind {
                Kind::String if !conversion.is_wide() => {
                    let most = self.precision(format.rest, conversion)?;
                    let string =
                        self.argument(format.rest, conversion.argument, self.pointer_type())?;
                    // glibc prints `(null)`, unless gcc has made the call one of `puts`.
                    if string != Value::ZERO || !self.world.covers_all() {
                        self.touch_string(string, most.unwrap_or(UNLIMITED))?;
                    }
                }
                Kind::String | Kind::Count => return self.print(format).map(drop),
                _ => {}
            }
        }
        Ok(())
    }

    pub(super) fn print(&mut self, format: &Format) -> Flow<Output> {
        let mut output = Output::default();
        for piece in &format.pieces {
            match piece {
                Piece::Text(range) => output.text.extend(&format.text[range.clone()]),
                Piece::Conversion(conversion) => {
                    self.print_field(format.rest, conversion, &mut output)?
                }
            }
            self.check_block(output.text.len() as u64)?;
        }
        self.extra_cost += output.text.len() as u64;
        Ok(output)
    }

    fn print_field(
        &mut self,
        rest: Rest,
        conversion: &Conversion,
        output: &mut Output,
    ) -> Flow<()> {
        let width = self.amount(rest, conversion.width)?.unwrap_or(0);
        let precision = self.precision(rest, conversion)?;
        if width.abs() > WIDEST
            || (conversion.kind != Kind::String && precision > Some(WIDEST as u64))
        {
            return unmodelled("a field that is wider than it follows");
        }
        let (model, pointer) = (self.machine.program.data_model, self.pointer_type());
        let flags = Flags {
            left: conversion.flags.left || width < 0,
            ..conversion.flags
        };
        let (width, places) = (
            width.unsigned_abs() as usize,
            precision.map(|places| places as usize),
        );
        let argument = |cpu: &mut Self, scalar| cpu.argument(rest, conversion.argument, scalar);
        let number =
            |cpu: &mut Self, scalar| argument(cpu, scalar).and_then(|value| cpu.number(value));
        let text = match conversion.kind {
            Kind::Integer(letter) => {
                let number = number(self, conversion.integer_type(model))?;
                with_zeros(print_integer(number, letter, flags, places), flags, width)
            }
            Kind::Address => match number(self, pointer)? {
                0 => b"(nil)".to_vec(),
                address => {
                    let flags = Flags {
                        alternate: true,
                        ..flags
                    };
                    with_zeros(print_integer(address, b'x', flags, places), flags, width)
                }
            },
            Kind::Character if !conversion.is_wide() => {
                vec![number(self, Scalar::Unsigned(1))? as u8]
            }
            Kind::Float(letter) if conversion.length != Length::LongLong => {
                let value = self.argument(rest, conversion.argument, Scalar::Float(8))?;
                let Value::Float(number) = self.simplify(value) else {
                    return unmodelled("the text of a number that is not known");
                };
                with_zeros(print_float(number, letter, flags, places), flags, width)
            }
            Kind::String if !conversion.is_wide() => {
                let string = self.argument(rest, conversion.argument, pointer)?;
                self.text(string, precision.unwrap_or(UNLIMITED))?
            }
            Kind::Error if flags.alternate || self.world.covers_all() => {
                return unmodelled("the text of `%m`");
            }
            Kind::Error => {
                let errno = self.errno()?;
                let code = self.read(errno, Scalar::INT)?;
                let message = errors::message(self.number(code)?);
                message.bytes().take(places.unwrap_or(usize::MAX)).collect()
            }
            Kind::Count => {
                let (target, scalar) = (
                    self.argument(rest, conversion.argument, pointer)?,
                    conversion.integer_type(model),
                );
                let at = self.touch(target, scalar.size(), true, false)?;
                output.counts.push((at, scalar, output.text.len()));
                return Ok(());
            }
            Kind::Percent => {
                output.text.push(b'%');
                return Ok(());
            }
            _ => return unmodelled("the text of a `long double` or of wide characters"),
        };
        let spaces = vec![b' '; width.saturating_sub(text.len())];
        output.text.extend(
            if flags.left {
                [text, spaces]
            } else {
                [spaces, text]
            }
            .concat(),
        );
        Ok(())
    }

    /// Ends the step that has printed: passes the gate, and stores the counts. Returns the length.
    pub(super) fn finish_printing(&mut self, output: &Output) -> Flow<Value> {
        self.gate_access()?;
        for &(at, scalar, count) in &output.counts {
            self.write(at, scalar, Value::Int(scalar.wrap(count as i128)))?;
        }
        Ok(Value::Int(output.text.len() as i128))
    }

    fn print_to_string(&mut self, args: &Args, index: usize, room: u64) -> Flow<Value> {
        let format = self.format(Family::Print, args, index)?;
        let output = self.print(&format)?;
        if room > 0 {
            let kept = output
                .text
                .len()
                .min(usize::try_from(room - 1).unwrap_or(usize::MAX));
            let at = self.touch(args.get(0), kept as u64 + 1, true, false)?;
            self.gate_access()?;
            self.write_text(at, &output.text[..kept])?;
        }
        self.finish_printing(&output)
    }

    fn print_to_heap(&mut self, args: &Args) -> Flow<Value> {
        let format = self.format(Family::Print, args, 1)?;
        let (output, scalar) = (self.print(&format)?, self.pointer_type());
        let target = self.touch(args.get(0), scalar.size(), true, false)?;
        let length = self.finish_printing(&output)?;
        let Some(copy) = self.library_allocation(output.text.len() as u32 + 1)? else {
            return Ok(Value::Int(-1));
        };
        self.write_text(copy, &output.text)?;
        self.write(target, scalar, copy.into()).and(Ok(length))
    }

    /// `sim_format`: the same into the library's own memory.
    pub(super) fn format_for_library(&mut self, args: &Args) -> Flow<Value> {
        let format = self.format(Family::Print, args, 1)?;
        let output = self.print(&format)?;
        let length = self.finish_printing(&output)?;
        let copy = self.internal_object(output.text.len() as u32 + 1)?;
        self.write_text(copy, &output.text)?;
        self.put(args.get(0), self.pointer_type(), copy.into())
            .and(Ok(length))
    }

    /// Writes text and a null after it, to memory that is touched.
    pub(super) fn write_text(&mut self, at: Pointer, text: &[u8]) -> Flow<()> {
        let bytes = text.iter().chain(&[0]).copied().map(Byte::known);
        self.write_bytes(at, &bytes.collect::<Vec<_>>())
    }
}

fn with_zeros(number: Printed, flags: Flags, width: usize) -> Vec<u8> {
    let missing = width.saturating_sub(number.prefix.len() + number.digits.len());
    let zeros = if flags.zero && !flags.left && number.takes_zeros {
        missing
    } else {
        0
    };
    (number.prefix + &"0".repeat(zeros) + &number.digits).into_bytes()
}
