//! The `scanf` family, on text that is known.

use super::digits::{ReadFloat, count_while, is_space, read_float, read_integer};
use super::printing::Format;
use super::strings::UNLIMITED;
use super::{Args, Function};
use crate::explore::arithmetic::limits;
use crate::explore::machine::cpu::{Cpu, Flow, undefined, unmodelled};
use crate::explore::machine::{Byte, Value};
use crate::ir::{DataModel, Scalar};
use crate::library::format::{Amount, Conversion, Family, Kind, Piece};
use crate::library::glibc::EOF;

/// What `sim_scan` returns if its result depends on text that it has not been given.
const NEEDS_MORE: Value = Value::Int(-2);

pub(super) fn lookup(name: &str) -> Option<Function> {
    Some(match name {
        "sscanf" | "vsscanf" => |cpu, args| {
            let text = cpu.text(args.get(0), UNLIMITED)?;
            let format = cpu.format(Family::Scan, args, 1)?;
            let mut scanner = Scanner::new(&text, cpu.machine.program.data_model);
            let result = scanner.scan(&format)?;
            cpu.store_fields(&format, &scanner.fields).and(Ok(result))
        },
        _ => return None,
    })
}

/// Why a directive fails.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Failure {
    EndOfText,
    Mismatch,
}

struct Scanner<'a> {
    text: &'a [u8],
    model: DataModel,
    used: usize,
    /// Whether it has looked for a character after the last.
    has_met_end: bool,
    /// The bytes to store through each argument.
    fields: Vec<(usize, Vec<Byte>)>,
}

fn bytes_of(value: Value, scalar: Scalar) -> Vec<Byte> {
    let size = scalar.size() as usize;
    (0..size)
        .map(|index| Byte::of(value, index, size))
        .collect()
}

/// Whether a character is among those that stand between the brackets of `%[`.
fn is_member(members: &[u8], character: u8) -> bool {
    (0..members.len()).any(|index| match members[index.saturating_sub(1)..] {
        [low, b'-', high, ..] if index > 0 && low <= high => (low..=high).contains(&character),
        _ => members[index] == character,
    })
}

impl<'a> Scanner<'a> {
    fn new(text: &'a [u8], model: DataModel) -> Self {
        Self {
            text,
            model,
            used: 0,
            has_met_end: false,
            fields: Vec::new(),
        }
    }

    fn scan(&mut self, format: &Format) -> Flow<Value> {
        let mut assigned = 0;
        for piece in &format.pieces {
            let failure = match piece {
                Piece::Text(range) => format.text[range.clone()]
                    .iter()
                    .find_map(|&expected| self.expect(expected)),
                Piece::Conversion(conversion) => match self.convert(conversion, &format.text)? {
                    Ok(bytes) => {
                        assigned += i128::from(
                            conversion.argument.is_some() && conversion.kind != Kind::Count,
                        );
                        self.fields
                            .extend(conversion.argument.map(|argument| (argument, bytes)));
                        None
                    }
                    Err(failure) => Some(failure),
                },
            };
            match failure {
                Some(Failure::EndOfText) if assigned == 0 => return Ok(Value::Int(EOF.into())),
                Some(_) => break,
                None => {}
            }
        }
        Ok(Value::Int(assigned))
    }

    /// The characters that pass a test, from the next one on and up to `most`. They are not yet
    /// used.
    fn look(&mut self, most: usize, test: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = &self.text[self.used..];
        let length = count_while(&rest[..most.min(rest.len())], test);
        self.has_met_end |= length == rest.len() && length < most;
        &rest[..length]
    }

    fn take(&mut self, most: usize, test: impl Fn(u8) -> bool) -> Result<&'a [u8], Failure> {
        let taken = self.look(most, test);
        match taken {
            [] if self.used == self.text.len() => return Err(Failure::EndOfText),
            [] => return Err(Failure::Mismatch),
            _ => self.used += taken.len(),
        }
        Ok(taken)
    }

    fn skip_spaces(&mut self) {
        self.used += self.look(usize::MAX, is_space).len();
    }

    fn expect(&mut self, expected: u8) -> Option<Failure> {
        if is_space(expected) {
            self.skip_spaces();
            return None;
        }
        self.take(1, |character| character == expected).err()
    }

    fn convert(
        &mut self,
        conversion: &Conversion,
        format: &[u8],
    ) -> Flow<Result<Vec<Byte>, Failure>> {
        let width = conversion
            .width
            .and_then(Amount::given)
            .map(|width| width as usize);
        let most = width.unwrap_or(usize::MAX);
        if !matches!(
            conversion.kind,
            Kind::Character | Kind::Set { .. } | Kind::Count
        ) {
            self.skip_spaces();
        }
        let string = |text: &[u8]| text.iter().chain(&[0]).copied().map(Byte::known).collect();
        Ok(match conversion.kind {
            Kind::Percent => self.expect(b'%').map_or(Ok(Vec::new()), Err),
            Kind::Count => Ok(bytes_of(
                Value::Int(self.used as i128),
                conversion.integer_type(self.model),
            )),
            Kind::Integer(b'b') | Kind::Address | Kind::Error => {
                return unmodelled("a rare conversion of `scanf`");
            }
            Kind::Integer(_) | Kind::Float(_) => self.number(conversion, most)?,
            _ if conversion.is_wide() || conversion.flags.allocates => {
                return unmodelled("a rare conversion of `scanf`");
            }
            Kind::Character => (self.take(width.unwrap_or(1), |_| true))
                .map(|text| text.iter().copied().map(Byte::known).collect()),
            Kind::String => self
                .take(most, |character| !is_space(character))
                .map(string),
            Kind::Set {
                negated,
                ref members,
            } => self
                .take(most, |character| {
                    is_member(&format[members.clone()], character) != negated
                })
                .map(string),
        })
    }

    fn number(&mut self, conversion: &Conversion, most: usize) -> Flow<Result<Vec<Byte>, Failure>> {
        let word = self.look(most, |character| {
            character.is_ascii_alphanumeric() || b"+-.(".contains(&character)
        });
        let (found, goes_on): (_, &[u8]) = match conversion.kind {
            Kind::Integer(letter) => (
                self.integer(word, letter, conversion)?,
                if b"ixX".contains(&letter) {
                    b"xXbB"
                } else {
                    b""
                },
            ),
            _ => (self.float(word, conversion)?, b"eEiInN."),
        };
        let sign = usize::from(matches!(word.first(), Some(b'+' | b'-')));
        let length = found.as_ref().map_or(sign, |found| found.1);
        // How much of `0x` or `1e` is used up, when no digit follows, differs between versions of
        // glibc.
        let is_prefix = matches!(conversion.kind, Kind::Float(_)) || word[sign..length] == *b"0";
        if is_prefix && word.get(length).is_some_and(|next| goes_on.contains(next)) {
            return unmodelled("a number that breaks off");
        }
        let is_at_end = self.used == self.text.len();
        self.used += length;
        Ok(found.map(|found| found.0).ok_or(if is_at_end {
            Failure::EndOfText
        } else {
            Failure::Mismatch
        }))
    }

    fn integer(
        &self,
        word: &[u8],
        letter: u8,
        conversion: &Conversion,
    ) -> Flow<Option<(Vec<Byte>, usize)>> {
        let base = match letter {
            b'i' => 0,
            b'o' => 8,
            b'x' | b'X' => 16,
            _ => 10,
        };
        let Some((number, length)) = read_integer(word, base) else {
            return Ok(None);
        };
        let scalar = conversion.integer_type(self.model);
        let (least, most) = limits(scalar);
        if conversion.argument.is_some()
            && !(least..=most).contains(&if scalar.is_signed() {
                number
            } else {
                number.abs()
            })
        {
            return undefined("a scanned number that is too large for its type");
        }
        Ok(Some((bytes_of(Value::Int(number), scalar), length)))
    }

    fn float(&self, word: &[u8], conversion: &Conversion) -> Flow<Option<(Vec<Byte>, usize)>> {
        let scalar = conversion.scanned_float_type(self.model);
        match read_float(word, scalar) {
            ReadFloat::Nothing => Ok(None),
            ReadFloat::Number(number, length, false) => {
                Ok(Some((bytes_of(Value::Float(number), scalar), length)))
            }
            _ => unmodelled("a scanned number that is hexadecimal or out of range"),
        }
    }
}

impl Cpu<'_> {
    fn store_fields(&mut self, format: &Format, fields: &[(usize, Vec<Byte>)]) -> Flow<()> {
        let mut targets = Vec::new();
        for (argument, bytes) in fields {
            let target = self.argument(format.rest, Some(*argument), self.pointer_type())?;
            targets.push(self.touch(target, bytes.len() as u64, true, false)?);
        }
        self.gate_access()?;
        (targets.into_iter().zip(fields)).try_for_each(|(at, field)| self.write_bytes(at, &field.1))
    }

    /// `sim_scan(text, &length, is_all, format, list)` scans what a stream has read ahead, and
    /// leaves in `length` how much of that it has used.
    pub(super) fn scan_for_library(&mut self, args: &Args) -> Flow<Value> {
        let (length_at, scalar) = (self.pointer(args.get(1))?, self.pointer_type());
        let length = self.read(length_at, scalar)?;
        let mut text = Vec::new();
        for index in 0..self.size(length)? {
            let start = self.pointer(args.get(0))?;
            let character = self.character(start, index)?;
            text.push(self.settle_character(character)?);
        }
        let format = self.format(Family::Scan, args, 3)?;
        let mut scanner = Scanner::new(&text, self.machine.program.data_model);
        let result = scanner.scan(&format);
        if scanner.has_met_end && args.get(2) == Value::ZERO {
            return Ok(NEEDS_MORE);
        }
        let result = result?;
        self.store_fields(&format, &scanner.fields)?;
        self.write(length_at, scalar, Value::Int(scanner.used as i128))
            .and(Ok(result))
    }
}
