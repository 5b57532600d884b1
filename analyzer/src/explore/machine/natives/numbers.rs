//! Functions on integers, and reading numbers from strings.

use super::digits::{ReadFloat, count_while, is_space, read_float, read_integer};
use super::{Args, Function};
use crate::explore::arithmetic::limits;
use crate::explore::machine::Value;
use crate::explore::machine::cpu::{Cpu, Flow, undefined, unmodelled};
use crate::ir::{BinaryOp, CompareOp, Scalar};
use crate::library::glibc::errno::ERANGE;

const DECIMAL: Value = Value::Int(10);

pub(super) fn lookup(name: &str) -> Option<Function> {
    // Older headers call `__strtol_internal` and the like, with one more argument.
    let internal = name
        .strip_prefix("__")
        .and_then(|name| name.strip_suffix("_internal"));
    Some(match internal.unwrap_or(name) {
        "abs" | "labs" | "llabs" | "imaxabs" => |cpu, args| cpu.absolute(args),
        "ffs" | "ffsl" | "ffsll" => |cpu, args| {
            cpu.on_bits(args, |bits, _| {
                Some(if bits == 0 {
                    0
                } else {
                    bits.trailing_zeros() + 1
                })
            })
        },
        "popcount" | "popcountl" | "popcountll" => {
            |cpu, args| cpu.on_bits(args, |bits, _| Some(bits.count_ones()))
        }
        "parity" | "parityl" | "parityll" => {
            |cpu, args| cpu.on_bits(args, |bits, _| Some(bits.count_ones() % 2))
        }
        "ctz" | "ctzl" | "ctzll" => {
            |cpu, args| cpu.on_bits(args, |bits, _| (bits != 0).then(|| bits.trailing_zeros()))
        }
        "clz" | "clzl" | "clzll" => {
            |cpu, args| cpu.on_bits(args, |bits, width| Some(width - 1 - bits.checked_ilog2()?))
        }
        "bswap16" | "htons" | "ntohs" => |cpu, args| cpu.swap_bytes(args, 2),
        "bswap32" | "htonl" | "ntohl" => |cpu, args| cpu.swap_bytes(args, 4),
        "bswap64" => |cpu, args| cpu.swap_bytes(args, 8),
        "atoi" => |cpu, args| cpu.ascii_to_integer(args, Scalar::INT),
        "atol" => |cpu, args| cpu.ascii_to_integer(args, cpu.long_type()),
        "atoll" => |cpu, args| cpu.ascii_to_integer(args, Scalar::Signed(8)),
        "strtol" => |cpu, args| cpu.string_to_integer(args, cpu.long_type()),
        "strtoul" => {
            |cpu, args| cpu.string_to_integer(args, Scalar::Unsigned(cpu.long_type().size() as u8))
        }
        "strtoll" | "strtoq" | "strtoimax" => {
            |cpu, args| cpu.string_to_integer(args, Scalar::Signed(8))
        }
        "strtoull" | "strtouq" | "strtoumax" => {
            |cpu, args| cpu.string_to_integer(args, Scalar::Unsigned(8))
        }
        "atof" => |cpu, args| cpu.string_to_float(args.get(0), Value::ZERO, Scalar::Float(8)),
        "strtod" => |cpu, args| cpu.string_to_float(args.get(0), args.get(1), Scalar::Float(8)),
        "strtof" => |cpu, args| cpu.string_to_float(args.get(0), args.get(1), Scalar::Float(4)),
        "ia32_pause" => |_, _| Ok(Value::ZERO),
        _ => return None,
    })
}

impl Cpu<'_> {
    fn absolute(&mut self, args: &Args) -> Flow<Value> {
        let scalar = args.result.unwrap_or(Scalar::Signed(8));
        let value = self.convert(scalar, args.get(0));
        if self.test(CompareOp::Lt, scalar, value, Value::ZERO)? {
            return self.binary(BinaryOp::Sub, scalar, Value::ZERO, value);
        }
        Ok(value)
    }

    /// Applies a function of the bits and the width of an argument, whose type the name ends in.
    fn on_bits(&mut self, args: &Args, apply: fn(u64, u32) -> Option<u32>) -> Flow<Value> {
        let scalar = match args.name.as_bytes() {
            [.., b'l', b'l'] => Scalar::Unsigned(8),
            [.., b'l'] => self.pointer_type(),
            _ => Scalar::Unsigned(4),
        };
        let bits = scalar.wrap(self.number(args.get(0))?) as u64;
        match apply(bits, scalar.bits()) {
            Some(result) => Ok(Value::Int(result.into())),
            None => undefined("a count of the zero bits of zero"),
        }
    }

    fn swap_bytes(&mut self, args: &Args, size: u32) -> Flow<Value> {
        let swapped = (self.number(args.get(0))? as u64).swap_bytes() >> (64 - 8 * size);
        Ok(Value::Int(swapped.into()))
    }

    /// The start of a string as far as it can belong to a number, and how many spaces come first.
    fn numeral(&mut self, address: Value) -> Flow<(Vec<u8>, usize)> {
        let start = self.pointer(address)?;
        let (mut text, mut only_spaces) = (Vec::new(), true);
        loop {
            let character = self.character(start, text.len() as u64)?;
            let character = self.settle_character(character)?;
            only_spaces &= is_space(character);
            if !(only_spaces || character.is_ascii_alphanumeric() || b"+-.(".contains(&character)) {
                let spaces = count_while(&text, is_space);
                return Ok((text, spaces));
            }
            text.push(character);
        }
    }

    /// Ends a conversion that has used so many characters of its numeral, and stores where it
    /// ended.
    fn end_numeral(&mut self, address: Value, numeral: &[u8], used: usize, end: Value) -> Flow<()> {
        let read = if self.world.covers_all() {
            numeral.len()
        } else {
            used
        };
        self.touch(address, read as u64 + 1, false, false)?;
        if end == Value::ZERO {
            return self.gate_access();
        }
        let rest = self.displace(address, used as i128);
        self.put(end, self.pointer_type(), rest)
    }

    /// The same for an opaque word.
    fn end_opaque_numeral(&mut self, end: Value) -> Flow<()> {
        if end != Value::ZERO {
            let at = self.touch(end, self.pointer_type().size(), true, false)?;
            self.gate_access()?;
            let rest = self.opaque_word()?;
            self.write(at, self.pointer_type(), rest.into())?;
        }
        self.forget_errno()
    }

    /// Returns the number, and whether the type holds it.
    fn integer_in(
        &mut self,
        address: Value,
        end: Value,
        base: Value,
        scalar: Scalar,
    ) -> Flow<(Value, bool)> {
        let base @ (0 | 2..=36) = self.number(base)? else {
            return unmodelled("a base that is not valid");
        };
        if let Some(word) = address.as_pointer().filter(|_| self.is_opaque(address)) {
            self.end_opaque_numeral(end)?;
            return Ok((self.opaque_number(word, scalar, base)?, true));
        }
        let (text, spaces) = self.numeral(address)?;
        let found = read_integer(&text[spaces..], base as u32);
        let (number, used) = found.map_or((0, 0), |(number, length)| (number, spaces + length));
        // From C23 on, `0b` is a prefix too.
        if matches!(base, 0 | 2) && number == 0 && matches!(text.get(used), Some(b'b' | b'B')) {
            return unmodelled("a number with the prefix `0b`");
        }
        self.end_numeral(address, &text, used, end)?;
        let (least, most) = limits(scalar);
        Ok(match scalar.is_signed() {
            true => (
                Value::Int(number.clamp(least, most)),
                (least..=most).contains(&number),
            ),
            false if number.abs() > most => (Value::Int(most), false),
            false => (Value::Int(scalar.wrap(number)), true),
        })
    }

    fn ascii_to_integer(&mut self, args: &Args, scalar: Scalar) -> Flow<Value> {
        match self.integer_in(args.get(0), Value::ZERO, DECIMAL, scalar)? {
            (number, true) => Ok(number),
            (_, false) => undefined("a number that is too large for its type"),
        }
    }

    fn string_to_integer(&mut self, args: &Args, scalar: Scalar) -> Flow<Value> {
        let (number, fits) = self.integer_in(args.get(0), args.get(1), args.get(2), scalar)?;
        if !fits {
            self.set_errno(Value::Int(ERANGE.into()))?;
        }
        Ok(number)
    }

    fn string_to_float(&mut self, address: Value, end: Value, scalar: Scalar) -> Flow<Value> {
        if self.is_opaque(address) {
            return self.end_opaque_numeral(end).and(Ok(Value::Unknown));
        }
        let (text, spaces) = self.numeral(address)?;
        let (number, used, is_out_of_range) = match read_float(&text[spaces..], scalar) {
            ReadFloat::Nothing => (0.0, 0, false),
            ReadFloat::Number(number, length, is_out_of_range) => {
                (number, spaces + length, is_out_of_range)
            }
            ReadFloat::Unusual => {
                return unmodelled("a floating-point number in an unusual notation");
            }
        };
        self.end_numeral(address, &text, used, end)?;
        if is_out_of_range {
            self.set_errno(Value::Int(ERANGE.into()))?;
        }
        Ok(Value::Float(number))
    }
}
