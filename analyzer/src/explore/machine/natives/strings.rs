//! `<string.h>`. In a search a function reads no further than its result needs, and in a proof as
//! far as it may.

use super::{Args, Function};
use crate::explore::machine::cpu::{Cpu, Flow, undefined, unmodelled};
use crate::explore::machine::eval::OUT_OF_BOUNDS;
use crate::explore::machine::{Byte, Pointer, Value};
use crate::ir::{BinaryOp, CompareOp, Scalar};

const CHAR: Scalar = Scalar::Unsigned(1);
pub(super) const UNLIMITED: u64 = u64::MAX;

/// What two sequences are compared as.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Text {
    Bytes,
    Strings,
    StringsOfAnyCase,
}

pub(super) fn lookup(name: &str) -> Option<Function> {
    Some(match name {
        "strlen" | "strnlen" => |cpu, args| cpu.length(args),
        "strcmp" | "strncmp" | "strcoll" => |cpu, args| cpu.order_of(args, Text::Strings),
        "strcasecmp" | "strncasecmp" => |cpu, args| cpu.order_of(args, Text::StringsOfAnyCase),
        "memcmp" | "bcmp" => |cpu, args| cpu.order_of(args, Text::Bytes),
        "strcpy" => |cpu, args| cpu.append(args, 0).and(Ok(args.get(0))),
        "stpcpy" => |cpu, args| cpu.append(args, 0),
        "strcat" | "strncat" => |cpu, args| {
            let start = cpu.string(args.get(0), UNLIMITED)?.len();
            cpu.append(args, start).and(Ok(args.get(0)))
        },
        "strncpy" => |cpu, args| cpu.copy_padded(args).and(Ok(args.get(0))),
        "stpncpy" => |cpu, args| cpu.copy_padded(args),
        "strdup" | "strndup" | "__strdup" | "__strndup" => |cpu, args| cpu.duplicate(args),
        "strchr" | "index" => |cpu, args| cpu.find(args, UNLIMITED, true).map(found),
        "strchrnul" => |cpu, args| Ok(cpu.find(args, UNLIMITED, true)?.0),
        "rawmemchr" => |cpu, args| Ok(cpu.find(args, UNLIMITED, false)?.0),
        "memchr" => |cpu, args| {
            let most = cpu.size(args.get(2))?;
            cpu.find(args, most, false).map(found)
        },
        "strrchr" | "rindex" => |cpu, args| {
            let size = cpu.string(args.get(0), UNLIMITED)?.len() + 1;
            cpu.find_last(args, size as u64)
        },
        "memrchr" => |cpu, args| {
            let size = cpu.size(args.get(2))?;
            cpu.find_last(args, size)
        },
        "strspn" => |cpu, args| Ok(Value::Int(cpu.span(args, true)?.0 as i128)),
        "strcspn" => |cpu, args| Ok(Value::Int(cpu.span(args, false)?.0 as i128)),
        "strpbrk" => |cpu, args| {
            let (length, is_found) = cpu.span(args, false)?;
            Ok(found((cpu.displace(args.get(0), length as i128), is_found)))
        },
        "strstr" => |cpu, args| cpu.find_string(args, <[u8]>::eq),
        "strcasestr" => |cpu, args| cpu.find_string(args, <[u8]>::eq_ignore_ascii_case),
        "memmem" => |cpu, args| cpu.find_bytes(args),
        "mempcpy" => |cpu, args| {
            let size = cpu.size(args.get(2))?;
            cpu.copy(args.get(0), args.get(1), size)?;
            Ok(cpu.displace(args.get(0), size.into()))
        },
        "bcopy" => |cpu, args| {
            let size = cpu.size(args.get(2))?;
            cpu.copy(args.get(1), args.get(0), size)
                .and(Ok(Value::ZERO))
        },
        "bzero" | "explicit_bzero" => |cpu, args| {
            let size = cpu.size(args.get(1))?;
            cpu.fill(args.get(0), Byte::ZERO, size).and(Ok(Value::ZERO))
        },
        _ => return None,
    })
}

/// Where a search has ended if it has found something, and otherwise null.
fn found((end, is_found): (Value, bool)) -> Value {
    if is_found { end } else { Value::ZERO }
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

    /// The argument with this index, for a function such as `strncmp` or `memcmp`; else no limit.
    fn limit(&mut self, args: &Args, index: usize) -> Flow<u64> {
        match args.name.contains("strn") || !args.name.contains("st") {
            true => self.size(args.get(index)),
            false => Ok(UNLIMITED),
        }
    }

    pub(super) fn character(&mut self, start: Pointer, index: u64) -> Flow<Value> {
        if index == 0 && self.is_opaque(start.into()) {
            return unmodelled(
                "the text of an argument, a variable or a message, which can be anything",
            );
        }
        let object = self.object(start.object)?;
        if !object.holds(start.offset, index + 1) {
            return undefined(OUT_OF_BOUNDS);
        }
        let byte = object.byte(start.plus(index as usize).offset);
        self.extra_cost += 1;
        Ok(self.byte_value(byte))
    }

    /// Settles on a character. One that a search is still free to choose is often a digit.
    pub(super) fn settle_character(&mut self, character: Value) -> Flow<u8> {
        Ok(match character.as_term() {
            Some(term) => self.world.pin(term, Some(b'2'.into()))?,
            None => self.number(character)?,
        } as u8)
    }

    /// Reads characters up to the first for which `is_last` holds, but at most `most`. Returns
    /// those before it.
    fn scan(
        &mut self,
        address: Value,
        most: u64,
        mut is_last: impl FnMut(&mut Self, Value) -> Flow<bool>,
    ) -> Flow<Vec<Value>> {
        let mut text = Vec::new();
        if most == 0 {
            return Ok(text);
        }
        let start = self.pointer(address)?;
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
    fn string(&mut self, address: Value, most: u64) -> Flow<Vec<Value>> {
        self.scan(address, most, |cpu, character| {
            Ok(!cpu.decide(character, None)?)
        })
    }

    /// Notes the read of a string whose characters do not matter, and returns its length if it has
    /// one.
    pub(super) fn touch_string(&mut self, address: Value, most: u64) -> Flow<usize> {
        match self.is_opaque(address) {
            true => Ok(0),
            false => Ok(self.string(address, most)?.len()),
        }
    }

    /// Reads a string, and settles on its characters.
    pub(super) fn text(&mut self, address: Value, most: u64) -> Flow<Vec<u8>> {
        let string = self.string(address, most)?.into_iter();
        string
            .map(|character| self.settle_character(character))
            .collect()
    }

    /// The same for so many bytes.
    fn bytes(&mut self, address: Value, size: u64) -> Flow<Vec<u8>> {
        let bytes = self.scan(address, size, |_, _| Ok(false))?.into_iter();
        bytes.map(|byte| self.settle_character(byte)).collect()
    }

    /// Ends a step by writing characters.
    fn put_characters(&mut self, address: Value, text: &[Value]) -> Flow<()> {
        let at = self.touch(address, text.len() as u64, true, false)?;
        self.gate_access()?;
        self.write_characters(at, text)
    }

    fn write_characters(&mut self, at: Pointer, text: &[Value]) -> Flow<()> {
        let bytes = text.iter().map(|&character| Byte::of(character, 0, 1));
        self.write_bytes(at, &bytes.collect::<Vec<_>>())
    }

    /// In a proof, notes the read of all that a function may look at.
    fn touch_all(&mut self, address: Value, most: u64, is_string: bool) -> Flow<()> {
        match self.world.covers_all() {
            true if is_string => self.touch_string(address, most).map(drop),
            true if (1..UNLIMITED).contains(&most) => {
                self.touch(address, most, false, false).map(drop)
            }
            _ => Ok(()),
        }
    }

    fn length(&mut self, args: &Args) -> Flow<Value> {
        let most = self.limit(args, 1)?;
        if self.is_opaque(args.get(0)) {
            let most = most.min(i32::MAX as u64).into();
            return Ok(self.world.imagine_number(self.pointer_type(), 0, most));
        }
        Ok(Value::Int(self.string(args.get(0), most)?.len() as i128))
    }

    /// glibc returns the difference of two characters, and gcc may fold a call to 1 or -1. So a
    /// proof knows only the sign.
    fn order_of(&mut self, args: &Args, text: Text) -> Flow<Value> {
        let (a, b, most) = (args.get(0), args.get(1), self.limit(args, 2)?);
        let is_opaque = self.is_opaque(a) || self.is_opaque(b);
        let difference = if is_opaque {
            Value::Unknown
        } else {
            self.difference(a, b, most, text)?
        };
        self.touch_all(a, most, text != Text::Bytes)?;
        self.touch_all(b, most, text != Text::Bytes)?;
        if difference == Value::ZERO || !self.world.covers_all() {
            return Ok(difference);
        }
        if is_opaque {
            return Ok(self.imagine(Scalar::INT));
        }
        Ok(
            match self.test(CompareOp::Lt, Scalar::INT, difference, Value::ZERO)? {
                true => self.world.imagine_number(Scalar::INT, i32::MIN.into(), -1),
                false => self.world.imagine_number(Scalar::INT, 1, i32::MAX.into()),
            },
        )
    }

    fn difference(&mut self, first: Value, second: Value, most: u64, text: Text) -> Flow<Value> {
        let (mut read, mut difference) = (0, None);
        self.scan(first, most, |cpu, mut a| {
            let other = cpu.pointer(second)?;
            let mut b = cpu.character(other, read)?;
            read += 1;
            if text == Text::StringsOfAnyCase {
                a = Value::Int(cpu.settle_character(a)?.to_ascii_lowercase().into());
                b = Value::Int(cpu.settle_character(b)?.to_ascii_lowercase().into());
            }
            if cpu.test(CompareOp::Ne, CHAR, a, b)? {
                difference = Some(cpu.wrapping(BinaryOp::Sub, Scalar::INT, a, b));
            }
            Ok(difference.is_some() || (text != Text::Bytes && !cpu.decide(a, None)?))
        })?;
        if read > 0 {
            self.touch(second, read, false, false)?;
        }
        Ok(difference.unwrap_or(Value::ZERO))
    }

    /// Copies the second argument's string to the first argument, from `start` on, and returns its
    /// end.
    fn append(&mut self, args: &Args, start: usize) -> Flow<Value> {
        let most = self.limit(args, 2)?;
        let mut text = self.string(args.get(1), most)?;
        let target = self.displace(args.get(0), start as i128);
        let end = self.displace(target, text.len() as i128);
        text.push(Value::ZERO);
        self.put_characters(target, &text).and(Ok(end))
    }

    /// Returns the end of the string in the copy.
    fn copy_padded(&mut self, args: &Args) -> Flow<Value> {
        let size = self.size(args.get(2))?;
        self.check_block(size)?;
        let mut text = self.string(args.get(1), size)?;
        let end = self.displace(args.get(0), text.len() as i128);
        self.extra_cost += size / 2;
        text.resize(size as usize, Value::ZERO);
        self.put_characters(args.get(0), &text).and(Ok(end))
    }

    fn duplicate(&mut self, args: &Args) -> Flow<Value> {
        if args.twin.is_some() && self.machine.replaces_allocator {
            return self.delegate(args);
        }
        let most = self.limit(args, 1)?;
        let mut text = self.string(args.get(0), most)?;
        text.push(Value::ZERO);
        self.gate_access()?;
        match self.library_allocation(text.len() as u32)? {
            Some(copy) => self.write_characters(copy, &text).and(Ok(copy.into())),
            None => Ok(Value::ZERO),
        }
    }

    /// Where the search for a character ends, and whether it is there.
    fn find(&mut self, args: &Args, most: u64, is_string: bool) -> Flow<(Value, bool)> {
        let wanted = self.convert(CHAR, args.get(1));
        let mut is_found = false;
        let before = self.scan(args.get(0), most, |cpu, character| {
            is_found = cpu.test(CompareOp::Eq, CHAR, character, wanted)?;
            Ok(is_found || (is_string && !cpu.decide(character, None)?))
        })?;
        self.touch_all(args.get(0), most, is_string)?;
        Ok((self.displace(args.get(0), before.len() as i128), is_found))
    }

    fn at_index(&mut self, address: Value, index: Option<usize>) -> Value {
        index.map_or(Value::ZERO, |index| self.displace(address, index as i128))
    }

    fn find_last(&mut self, args: &Args, size: u64) -> Flow<Value> {
        let wanted = self.number(args.get(1))? as u8;
        let index = self
            .bytes(args.get(0), size)?
            .iter()
            .rposition(|&byte| byte == wanted);
        Ok(self.at_index(args.get(0), index))
    }

    /// How many characters at the start are in the second argument, or else are not; and whether
    /// the string goes on after them.
    fn span(&mut self, args: &Args, are_members: bool) -> Flow<(usize, bool)> {
        let set = self.text(args.get(1), UNLIMITED)?;
        let mut goes_on = false;
        let before = self.scan(args.get(0), UNLIMITED, |cpu, character| {
            goes_on = cpu.decide(character, None)?;
            let mut is_member = false;
            for &member in &set {
                is_member = is_member
                    || cpu.test(CompareOp::Eq, CHAR, character, Value::Int(member.into()))?;
            }
            Ok(!goes_on || is_member != are_members)
        })?;
        self.extra_cost += (before.len() * set.len() / 4) as u64;
        self.touch_all(args.get(0), UNLIMITED, true)?;
        Ok((before.len(), goes_on))
    }

    fn find_string(&mut self, args: &Args, is_same: fn(&[u8], &[u8]) -> bool) -> Flow<Value> {
        let part = self.text(args.get(1), UNLIMITED)?;
        let (mut seen, mut index) = (Vec::new(), part.is_empty().then_some(0));
        self.scan(
            args.get(0),
            if part.is_empty() { 0 } else { UNLIMITED },
            |cpu, character| {
                seen.push(cpu.settle_character(character)?);
                index = (seen.len().checked_sub(part.len()))
                    .filter(|&start| is_same(&seen[start..], &part));
                Ok(index.is_some() || seen.last() == Some(&0))
            },
        )?;
        self.touch_all(args.get(0), UNLIMITED, true)?;
        Ok(self.at_index(args.get(0), index))
    }

    fn find_bytes(&mut self, args: &Args) -> Flow<Value> {
        let (size, part_size) = (self.size(args.get(1))?, self.size(args.get(3))?);
        let (whole, part) = (
            self.bytes(args.get(0), size)?,
            self.bytes(args.get(2), part_size)?,
        );
        let index = (0..=whole.len()).find(|&start| whole[start..].starts_with(&part));
        Ok(self.at_index(args.get(0), index))
    }
}
