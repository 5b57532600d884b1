//! `<string.h>`. In a search a function reads no further than its result needs, and in a proof as
//! far as it may.

use super::{Args, Function};
use crate::explore::machine::cpu::{Cpu, Flow, undefined};
use crate::explore::machine::eval::OUT_OF_BOUNDS;
use crate::explore::machine::{Byte, Pointer, Value};
use crate::ir::{BinaryOp, CompareOp, Scalar};

const CHAR: Scalar = Scalar::Unsigned(1);
pub(super) const UNLIMITED: u64 = u64::MAX;

pub(super) fn lookup(name: &str) -> Option<Function> {
    Some(match name {
        "strlen" => |cpu, args| cpu.length(args.get(0), UNLIMITED),
        "strnlen" => |cpu, args| {
            cpu.size(args.get(1))
                .and_then(|most| cpu.length(args.get(0), most))
        },
        "strcmp" => |cpu, args| cpu.order(args, UNLIMITED, true),
        "strncmp" => |cpu, args| {
            cpu.size(args.get(2))
                .and_then(|most| cpu.order(args, most, true))
        },
        "memcmp" => |cpu, args| {
            cpu.size(args.get(2))
                .and_then(|most| cpu.order(args, most, false))
        },
        "strcpy" => |cpu, args| cpu.append(args, 0, UNLIMITED),
        "strcat" => |cpu, args| cpu.concatenate(args, UNLIMITED),
        "strncat" => |cpu, args| {
            cpu.size(args.get(2))
                .and_then(|most| cpu.concatenate(args, most))
        },
        "strncpy" => |cpu, args| cpu.copy_padded(args),
        "strdup" => |cpu, args| cpu.duplicate(args.get(0), UNLIMITED),
        "strndup" => |cpu, args| {
            cpu.size(args.get(1))
                .and_then(|most| cpu.duplicate(args.get(0), most))
        },
        "strchr" => |cpu, args| cpu.find(args, UNLIMITED, true),
        "memchr" => |cpu, args| {
            cpu.size(args.get(2))
                .and_then(|most| cpu.find(args, most, false))
        },
        "strrchr" => |cpu, args| cpu.find_last(args),
        "bzero" => |cpu, args| {
            let size = cpu.size(args.get(1))?;
            cpu.fill(args.get(0), Byte::ZERO, size).and(Ok(Value::ZERO))
        },
        _ => return None,
    })
}

impl Cpu<'_> {
    pub(super) fn memcpy(&mut self, args: &Args) -> Flow<Value> {
        let size = self.size(args.get(2))?;
        self.copy(args.get(0), args.get(1), size)
            .and(Ok(args.get(0)))
    }

    pub(super) fn memset(&mut self, args: &Args) -> Flow<Value> {
        let (byte, size) = (self.convert(CHAR, args.get(1)), self.size(args.get(2))?);
        self.fill(args.get(0), Byte::of(byte, 0, 1), size)
            .and(Ok(args.get(0)))
    }

    fn character(&mut self, start: Pointer, index: u64) -> Flow<Value> {
        let object = self.object(start.object)?;
        if !object.holds(start.offset, index + 1) {
            return undefined(OUT_OF_BOUNDS);
        }
        let byte = object.byte(start.plus(index as usize).offset);
        self.extra_cost += 1;
        Ok(self.byte_value(byte))
    }

    /// Reads characters up to the first for which `is_last` holds, but at most `most`. Returns
    /// those before it.
    fn scan(
        &mut self,
        address: Value,
        most: u64,
        mut is_last: impl FnMut(&mut Self, Value) -> Flow<bool>,
    ) -> Flow<Vec<Value>> {
        let start = self.pointer(address)?;
        let mut text = Vec::new();
        while (text.len() as u64) < most {
            let character = self.character(start, text.len() as u64)?;
            if is_last(self, character)? {
                break;
            }
            self.check_block(text.len() as u64)?;
            text.push(character);
        }
        self.touch(address, most.min(text.len() as u64 + 1), false, false)?;
        Ok(text)
    }

    /// Reads a string, without its terminator.
    pub(super) fn string(&mut self, address: Value, most: u64) -> Flow<Vec<Value>> {
        self.scan(address, most, |cpu, character| {
            Ok(!cpu.decide(character, None)?)
        })
    }

    /// Reads a string, and settles on its characters.
    pub(super) fn text(&mut self, address: Value, most: u64) -> Flow<Vec<u8>> {
        let string = self.string(address, most)?.into_iter();
        string
            .map(|character| Ok(self.number(character)? as u8))
            .collect()
    }

    /// Ends a step by writing characters.
    pub(super) fn put_characters(&mut self, address: Value, text: &[Value]) -> Flow<()> {
        let at = self.touch(address, text.len() as u64, true, false)?;
        self.gate_access()?;
        let bytes = text.iter().map(|&character| Byte::of(character, 0, 1));
        self.write_bytes(at, &bytes.collect::<Vec<_>>())
    }

    /// In a proof, notes the read of all that a function may look at.
    fn touch_all(&mut self, address: Value, most: u64, is_string: bool) -> Flow<()> {
        match self.world.covers_all() {
            true if is_string => self.string(address, most).map(drop),
            true => self.touch(address, most, false, false).map(drop),
            false => Ok(()),
        }
    }

    fn length(&mut self, address: Value, most: u64) -> Flow<Value> {
        Ok(Value::Int(self.string(address, most)?.len() as i128))
    }

    fn order(&mut self, args: &Args, most: u64, are_strings: bool) -> Flow<Value> {
        let other = self.pointer(args.get(1))?;
        let (mut read, mut order) = (0, None);
        self.scan(args.get(0), most, |cpu, a| {
            let b = cpu.character(other, read)?;
            read += 1;
            if cpu.test(CompareOp::Ne, CHAR, a, b)? {
                order = Some(cpu.wrapping(BinaryOp::Sub, Scalar::INT, a, b));
            }
            Ok(order.is_some() || (are_strings && !cpu.decide(a, None)?))
        })?;
        self.touch(args.get(1), read, false, false)?;
        self.touch_all(args.get(0), most, are_strings)?;
        self.touch_all(args.get(1), most, are_strings)?;
        Ok(order.unwrap_or(Value::ZERO))
    }

    /// Copies the second argument's string to the first argument, from `start` on.
    fn append(&mut self, args: &Args, start: usize, most: u64) -> Flow<Value> {
        let mut text = self.string(args.get(1), most)?;
        text.push(Value::ZERO);
        let target = self.displace(args.get(0), start as i128);
        self.put_characters(target, &text).and(Ok(args.get(0)))
    }

    fn concatenate(&mut self, args: &Args, most: u64) -> Flow<Value> {
        let start = self.string(args.get(0), UNLIMITED)?.len();
        self.append(args, start, most)
    }

    fn copy_padded(&mut self, args: &Args) -> Flow<Value> {
        let size = self.size(args.get(2))?;
        self.check_block(size)?;
        let mut text = self.string(args.get(1), size)?;
        self.extra_cost += size / 2;
        text.resize(size as usize, Value::ZERO);
        self.put_characters(args.get(0), &text).and(Ok(args.get(0)))
    }

    fn duplicate(&mut self, address: Value, most: u64) -> Flow<Value> {
        let text = self.string(address, most)?;
        self.gate_access()?;
        let Some(copy) = self.heap_object(text.len() as u32 + 1, true)? else {
            return Ok(Value::ZERO);
        };
        self.put_characters(copy.into(), &text).and(Ok(copy.into()))
    }

    fn find(&mut self, args: &Args, most: u64, is_string: bool) -> Flow<Value> {
        let wanted = self.convert(CHAR, args.get(1));
        let mut found = false;
        let before = self.scan(args.get(0), most, |cpu, character| {
            found = cpu.test(CompareOp::Eq, CHAR, character, wanted)?;
            Ok(found || (is_string && !cpu.decide(character, None)?))
        })?;
        self.touch_all(args.get(0), most, is_string)?;
        Ok(if found {
            self.displace(args.get(0), before.len() as i128)
        } else {
            Value::ZERO
        })
    }

    fn find_last(&mut self, args: &Args) -> Flow<Value> {
        let wanted = self.number(args.get(1))? as u8;
        let mut text = self.text(args.get(0), UNLIMITED)?;
        text.push(0);
        let found = text.iter().rposition(|&character| character == wanted);
        Ok(found.map_or(Value::ZERO, |index| {
            self.displace(args.get(0), index as i128)
        }))
    }
}
