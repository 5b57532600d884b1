//! Functions on numbers, and those that get one from outside.

use super::strings::UNLIMITED;
use super::{Args, Function};
use crate::explore::arithmetic::limits;
use crate::explore::machine::Value;
use crate::explore::machine::cpu::{Cpu, Flow, undefined};
use crate::ir::{BinaryOp, CompareOp, Scalar};

/// A search sets the clock no later than this, so as not to overflow programs that work today.
const LATEST_TIME: i128 = 2_000_000_000;

pub(super) fn lookup(name: &str) -> Option<Function> {
    Some(match name {
        "abs" | "labs" | "llabs" => |cpu, args| cpu.absolute(args),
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
        "ctz" | "ctzl" | "ctzll" => {
            |cpu, args| cpu.on_bits(args, |bits, _| (bits != 0).then(|| bits.trailing_zeros()))
        }
        "clz" | "clzl" | "clzll" => {
            |cpu, args| cpu.on_bits(args, |bits, width| Some(width - 1 - bits.checked_ilog2()?))
        }
        "bswap16" | "htons" | "ntohs" => |cpu, args| cpu.swap_bytes(args, 2),
        "bswap32" | "htonl" | "ntohl" => |cpu, args| cpu.swap_bytes(args, 4),
        "bswap64" => |cpu, args| cpu.swap_bytes(args, 8),
        "fabs" => |cpu, args| Ok(cpu.on_double(args, f64::abs)),
        "floor" => |cpu, args| Ok(cpu.on_double(args, f64::floor)),
        "ceil" => |cpu, args| Ok(cpu.on_double(args, f64::ceil)),
        "sqrt" => |cpu, args| Ok(cpu.on_double(args, f64::sqrt)),
        "atoi" | "atol" | "atoll" => |cpu, args| cpu.parse(args, Value::ZERO),
        "strtol" | "strtoll" | "strtoul" | "strtoull" => {
            |cpu, args| match cpu.number(args.get(2))? {
                10 => cpu.parse(args, args.get(1)),
                _ => args.refuse(),
            }
        }
        "rand" | "random" => |cpu, _| {
            cpu.gate_access()?;
            cpu.input(Scalar::INT, 0, i32::MAX.into())
        },
        "time" => |cpu, args| cpu.time(args),
        "srand" | "srandom" | "sleep" | "usleep" | "ia32_pause" => |_, _| Ok(Value::ZERO),
        "nanosleep" | "thrd_sleep" => |cpu, args| {
            let size = 2 * cpu.pointer_type().size();
            cpu.touch(args.get(0), size, false, false)
                .and(Ok(Value::ZERO))
        },
        "getpid" => |_, _| Ok(Value::Unknown),
        _ => return None,
    })
}

/// The decimal number at the start of `text`, with its sign, and how many characters it takes.
pub(super) fn leading_number(text: &[u8]) -> Option<(i128, usize)> {
    let sign = usize::from(matches!(text.first(), Some(b'+' | b'-')));
    let length = sign
        + text[sign..]
            .iter()
            .take_while(|c| c.is_ascii_digit())
            .count();
    let number = str::from_utf8(&text[..length]).ok()?.parse();
    (length > sign).then(|| (number.unwrap_or(i128::MAX), length))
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

    /// Applies a function whose result IEEE 754 fixes.
    fn on_double(&mut self, args: &Args, apply: fn(f64) -> f64) -> Value {
        match self.simplify(args.get(0)) {
            Value::Float(number) if !apply(number).is_nan() => Value::Float(apply(number)),
            _ => Value::Unknown,
        }
    }

    /// Reads a number from a string, and stores where it ends unless `end` is null.
    fn parse(&mut self, args: &Args, end: Value) -> Flow<Value> {
        let text = self.text(args.get(0), UNLIMITED)?;
        let spaces = text
            .iter()
            .take_while(|c| b" \t\n\x0b\x0c\r".contains(c))
            .count();
        let found = leading_number(&text[spaces..]);
        let (number, length) = found.map_or((0, 0), |(number, length)| (number, spaces + length));
        let (least, most) = limits(args.result.unwrap_or(Scalar::INT));
        // Whether shared text is read past the end of the number is not known.
        let reads_on = length + 1 < text.len() && !self.pending.touches.is_empty();
        if reads_on || !(least..=most).contains(&number) {
            return args.refuse();
        }
        if end != Value::ZERO {
            let rest = self.displace(args.get(0), length as i128);
            self.put(end, self.pointer_type(), rest)?;
        }
        Ok(Value::Int(number))
    }

    fn time(&mut self, args: &Args) -> Flow<Value> {
        let long = Scalar::Signed(self.pointer_type().size() as u8);
        let scalar = args
            .result
            .filter(|&result| result == Scalar::Signed(8))
            .unwrap_or(long);
        let copy = match args.get(0) {
            Value::Int(0) => None,
            address => Some(self.touch(address, scalar.size(), true, false)?),
        };
        self.gate_access()?;
        let latest = if self.world.covers_all() {
            limits(scalar).1
        } else {
            LATEST_TIME
        };
        let now = self.input(scalar, 0, latest)?;
        if let Some(at) = copy {
            self.write(at, scalar, now)?;
        }
        Ok(now)
    }
}
