//! `<stdio.h>`. Output goes nowhere, and whether it succeeded is not known. The only streams are
//! the standard ones, since no function that opens another is run.

use super::format::{self, Amount, Conversion, Piece};
use super::numbers::leading_number;
use super::strings::UNLIMITED;
use super::{Args, Function};
use crate::explore::machine::Value;
use crate::explore::machine::cpu::{Cpu, Flow};
use crate::ir::Scalar;

const EOF: i128 = -1;

pub(super) fn lookup(name: &str) -> Option<Function> {
    Some(match name {
        "printf" => |cpu, args| cpu.print(args, 0),
        "fprintf" | "__printf_chk" => |cpu, args| cpu.print(args, 1),
        "__fprintf_chk" => |cpu, args| cpu.print(args, 2),
        "sprintf" => |cpu, args| cpu.print_to_string(args, 1, UNLIMITED),
        "snprintf" => |cpu, args| {
            cpu.size(args.get(1))
                .and_then(|room| cpu.print_to_string(args, 2, room))
        },
        "puts" | "fputs" | "perror" => |cpu, args| {
            if args.get(0) != Value::ZERO {
                cpu.string(args.get(0), UNLIMITED)?;
            }
            Ok(Value::Unknown)
        },
        "fwrite" => |cpu, args| {
            let size = cpu
                .size(args.get(1))?
                .saturating_mul(cpu.size(args.get(2))?);
            cpu.touch(args.get(0), size, false, false)
                .and(Ok(Value::Unknown))
        },
        "putchar" | "putc" | "fputc" | "_IO_putc" | "fflush" => |_, _| Ok(Value::Unknown),
        "getchar" => |cpu, _| cpu.input(Scalar::INT, EOF, 255),
        "scanf" | "__isoc99_scanf" | "__isoc23_scanf" => |cpu, args| cpu.scan_input(args),
        "sscanf" | "__isoc99_sscanf" | "__isoc23_sscanf" => |cpu, args| cpu.scan_string(args),
        _ => return None,
    })
}

fn pieces<'a>(format: &'a [u8], args: &Args) -> Flow<Vec<Piece<'a>>> {
    format::parse(format).map_or_else(|| args.refuse(), Ok)
}

impl Cpu<'_> {
    fn long_size(&self) -> u8 {
        self.pointer_type().size() as u8
    }

    /// Reads the format that is the argument with this index, and the strings that it prints.
    fn print(&mut self, args: &Args, mut index: usize) -> Flow<Value> {
        let format = self.text(args.get(index), UNLIMITED)?;
        let mut next = || {
            index += 1;
            args.get(index)
        };
        for piece in pieces(&format, args)? {
            let Piece::Conversion(conversion) = piece else {
                continue;
            };
            if conversion.width == Amount::Star {
                next();
            }
            let most = match conversion.precision {
                Amount::Absent => UNLIMITED,
                Amount::Given(most) => most.into(),
                Amount::Star => self.number(next())?.try_into().unwrap_or(UNLIMITED),
            };
            match conversion.letter {
                b's' if conversion.length.is_empty() => drop(self.string(next(), most)?),
                b'm' => {}
                letter if b"diuxXocpfFeEgGaA".contains(&letter) => _ = next(),
                _ => return args.refuse(),
            }
        }
        Ok(Value::Unknown)
    }

    fn print_to_string(&mut self, args: &Args, index: usize, room: u64) -> Flow<Value> {
        let format = self.text(args.get(index), UNLIMITED)?;
        let (mut text, mut next) = (Vec::new(), index + 1);
        for piece in pieces(&format, args)? {
            match piece {
                Piece::Literal(character) => text.push(character),
                Piece::Conversion(conversion) => {
                    let field = self.render(&conversion, args.get(next))?;
                    text.extend(field.map_or_else(|| args.refuse(), Ok)?);
                    next += 1;
                }
            }
        }
        let length = text.len();
        self.extra_cost += length as u64;
        if room > 0 {
            text.truncate(usize::try_from(room - 1).unwrap_or(length));
            let text = text.into_iter().chain([0]).map(|c| Value::Int(c.into()));
            self.put_characters(args.get(0), &text.collect::<Vec<_>>())?;
        }
        Ok(Value::Int(length as i128))
    }

    fn render(&mut self, conversion: &Conversion, value: Value) -> Flow<Option<Vec<u8>>> {
        let text = match (conversion.letter, conversion.length, conversion.precision) {
            (b's', [], Amount::Absent) => Some(self.text(value, UNLIMITED)?),
            (b's', [], Amount::Given(most)) => Some(self.text(value, most.into())?),
            (b'c', [], _) => Some(vec![self.number(value)? as u8]),
            _ => match conversion.integer_type(self.long_size()) {
                Some(scalar) => conversion.digits(scalar.wrap(self.number(value)?)),
                None => None,
            },
        };
        Ok(text.and_then(|text| conversion.pad(&text)))
    }

    /// The type of a conversion that reads a decimal integer and stores it.
    fn scanned_type(&self, conversion: &Conversion, args: &Args) -> Flow<Scalar> {
        let is_plain = conversion.width == Amount::Absent && b"du".contains(&conversion.letter);
        let scalar = conversion
            .integer_type(self.long_size())
            .filter(|_| is_plain);
        scalar.map_or_else(|| args.refuse(), Ok)
    }

    /// Reads integers from the input, which may end before any of them.
    fn scan_input(&mut self, args: &Args) -> Flow<Value> {
        let format = self.text(args.get(0), UNLIMITED)?;
        let mut targets = Vec::new();
        for piece in pieces(&format, args)? {
            if let Piece::Conversion(conversion) = piece {
                let scalar = self.scanned_type(&conversion, args)?;
                let address = args.get(1 + targets.len());
                targets.push((self.touch(address, scalar.size(), true, false)?, scalar));
            }
        }
        self.gate_access()?;
        for (done, &(at, scalar)) in targets.iter().enumerate() {
            if self.fails()? {
                let is_end = done == 0 && self.fails()?;
                return Ok(Value::Int(if is_end { EOF } else { done as i128 }));
            }
            let value = self.any(scalar)?;
            self.write(at, scalar, value)?;
        }
        Ok(Value::Int(targets.len() as i128))
    }

    fn scan_string(&mut self, args: &Args) -> Flow<Value> {
        let text = self.text(args.get(0), UNLIMITED)?;
        let format = self.text(args.get(1), UNLIMITED)?;
        let mut rest = text.as_slice();
        let mut stores = Vec::new();
        for piece in pieces(&format, args)? {
            match piece {
                Piece::Literal(space) if space.is_ascii_whitespace() => {
                    rest = rest.trim_ascii_start()
                }
                Piece::Literal(expected) if rest.first() == Some(&expected) => rest = &rest[1..],
                Piece::Literal(_) => break,
                Piece::Conversion(conversion) => {
                    let scalar = self.scanned_type(&conversion, args)?;
                    rest = rest.trim_ascii_start();
                    let Some((number, length)) = leading_number(rest) else {
                        break;
                    };
                    if scalar.wrap(number) != number {
                        return args.refuse();
                    }
                    let at = self.touch(args.get(2 + stores.len()), scalar.size(), true, false)?;
                    stores.push((at, scalar, number));
                    rest = &rest[length..];
                }
            }
        }
        if stores.is_empty() && rest.is_empty() {
            return args.refuse();
        }
        self.gate_access()?;
        for &(at, scalar, number) in &stores {
            self.write(at, scalar, Value::Int(number))?;
        }
        Ok(Value::Int(stores.len() as i128))
    }
}
