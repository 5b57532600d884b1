//! The standard streams, for as long as a program only prints to them, or reads numbers and
//! characters.
//!
//! The output goes nowhere, and in a proof nothing is known of its success. Each number or
//! character that is read is an input. Once the program does anything else with one of these
//! streams, all calls go to their twins in streams.c.

use std::rc::Rc;

use super::strings::UNLIMITED;
use super::{Args, Function};
use crate::explore::machine::cpu::{Cpu, Flow, unmodelled};
use crate::explore::machine::edges::Edge;
use crate::explore::machine::{Channel, Memory, Pointer, Value, Wait};
use crate::ir::{BinaryOp, CompareOp, Scalar};
use crate::library::format::{self, Family, Kind, Piece};
use crate::library::glibc::EOF;

const END: Value = Value::Int(EOF as i128);
/// The `FILE`s that input.c defines. Each starts with its flags.
pub const STANDARD_FILES: [&str; 3] = ["_IO_2_1_stdin_", "_IO_2_1_stdout_", "_IO_2_1_stderr_"];

/// What the answers so far imply about the next character of the input. A search keeps to it, so
/// that its answers are those of one text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Lookahead {
    #[default]
    Any,
    /// A number has just been read, so it is no digit.
    NoDigit,
    /// A format has ended with text of its own, which may have skipped spaces.
    NoSpace,
    /// No number could be read, so it is neither of those.
    NoNumber,
    End,
}

pub(super) fn lookup(name: &str) -> Option<Function> {
    Some(match name {
        "printf" | "vprintf" => |cpu, args| {
            cpu.output(args, Stream::Variable("stdout"), |cpu, args| {
                cpu.drop_format(args, 0)
            })
        },
        "fprintf" | "vfprintf" => |cpu, args| {
            cpu.output(args, Stream::Argument(0), |cpu, args| {
                cpu.drop_format(args, 1)
            })
        },
        "puts" => |cpu, args| {
            cpu.output(args, Stream::Variable("stdout"), |cpu, args| {
                Ok(Value::Int(
                    cpu.touch_string(args.get(0), UNLIMITED)? as i128 + 1,
                ))
            })
        },
        "fputs" => |cpu, args| {
            cpu.output(args, Stream::Argument(1), |cpu, args| {
                cpu.touch_string(args.get(0), UNLIMITED)
                    .and(Ok(Value::Int(1)))
            })
        },
        "perror" => |cpu, args| {
            cpu.output(args, Stream::Variable("stderr"), |cpu, args| {
                match args.get(0) {
                    Value::Int(0) => Ok(Value::ZERO),
                    text => cpu.touch_string(text, UNLIMITED).and(Ok(Value::ZERO)),
                }
            })
        },
        "fwrite" => {
            |cpu, args| cpu.output(args, Stream::Argument(3), |cpu, args| cpu.drop_items(args))
        }
        "putchar" => |cpu, args| cpu.output(args, Stream::Variable("stdout"), drop_character),
        "putc" | "fputc" | "_IO_putc" => {
            |cpu, args| cpu.output(args, Stream::Argument(1), drop_character)
        }
        "fflush" => |cpu, args| cpu.output(args, Stream::Argument(0), |_, _| Ok(Value::ZERO)),
        _ => return None,
    })
}

/// Where a function finds its `FILE`.
#[derive(Clone, Copy)]
enum Stream {
    Argument(usize),
    Variable(&'static str),
}

fn drop_character(cpu: &mut Cpu, args: &Args) -> Flow<Value> {
    Ok(cpu.convert(Scalar::Unsigned(1), args.get(0)))
}

impl Cpu<'_> {
    fn library_variable(&self, name: &str) -> Option<Pointer> {
        let global = self.machine.executable.linked.global(name)?;
        Some(Pointer::to(Memory::static_object(global.index())))
    }

    /// The descriptor of a standard stream, while the library's C leaves those to us.
    fn plain_stream(&self, file: Value) -> Option<usize> {
        let is_it = |name: &&str| {
            self.library_variable(name)
                .is_some_and(|at| file == at.into())
        };
        STANDARD_FILES
            .iter()
            .position(is_it)
            .filter(|_| !self.state.outside.watches_streams)
    }

    /// Runs a function that writes to a stream. `drop` notes what it reads, and gives its result on
    /// success.
    fn output(&mut self, args: &Args, stream: Stream, drop: Function) -> Flow<Value> {
        let descriptor = match stream {
            // A program without the library's C has no other streams.
            _ if !self.machine.executable.linked.is_linked() => Some(1),
            Stream::Argument(index) => self.plain_stream(args.get(index)),
            Stream::Variable(name) => self.stream_in(name)?,
        };
        // A thread that is cancelled ends where the stream is flushed, which only the twin knows.
        let is_cancelled = self.state.thread(self.id).interrupts.is_cancelled;
        let (Some(descriptor @ (1 | 2)), false) = (descriptor, is_cancelled) else {
            return self.delegate(args);
        };
        let result = drop(self, args)?;
        self.gate_access()?;
        if self.world.covers_all() {
            return Ok(Value::Unknown);
        }
        // The stream's lock does order the calls, though a proof must not count on that.
        self.acquire(Channel::Outside("stream", descriptor as u64));
        self.release(Channel::Outside("stream", descriptor as u64));
        Ok(result)
    }

    fn stream_in(&mut self, variable: &str) -> Flow<Option<usize>> {
        let linked = &self.machine.executable.linked;
        let (Some(at), Some(global)) = (self.library_variable(variable), linked.global(variable))
        else {
            return Ok(None);
        };
        let scalar = self.pointer_type();
        if linked.is_own(global) {
            self.touch(at.into(), scalar.size(), false, false)?;
        }
        let file = self.read(at, scalar)?;
        Ok(self.plain_stream(file))
    }

    fn drop_format(&mut self, args: &Args, index: usize) -> Flow<Value> {
        let format = self.format(Family::Print, args, index)?;
        if format
            .conversions()
            .any(|conversion| conversion.kind == Kind::Count)
        {
            return self.delegate(args);
        }
        if args.result.is_none() || self.world.covers_all() {
            return self.touch_printed(&format).and(Ok(Value::ZERO));
        }
        Ok(Value::Int(self.print(&format)?.text.len() as i128))
    }

    fn drop_items(&mut self, args: &Args) -> Flow<Value> {
        let size = self
            .size(args.get(1))?
            .saturating_mul(self.size(args.get(2))?);
        self.touch(args.get(0), size, false, false)?;
        Ok(if size == 0 { Value::ZERO } else { args.get(2) })
    }

    /// From now on the standard streams are the business of streams.c, which needs their flags.
    pub(super) fn watch_streams(&mut self) -> Flow<()> {
        const SAW_END: i128 = 0x10;
        // What was printed before took the same locks.
        self.presume(Edge::Acquire(Channel::Outside("stream", 1)));
        self.presume(Edge::Acquire(Channel::Outside("stream", 2)));
        if self.state.outside.watches_streams {
            return Ok(());
        }
        self.gate(Wait::Sync)?;
        self.release(Channel::Outside("stream", 0));
        Rc::make_mut(&mut self.state.outside).watches_streams = true;
        let has_ended = self.state.outside.lookahead == Lookahead::End;
        for (descriptor, name) in STANDARD_FILES.iter().enumerate() {
            let flags = if descriptor == 0 && has_ended {
                SAW_END
            } else {
                0
            };
            if let Some(file) = self.library_variable(name) {
                self.write(file, Scalar::INT, Value::Int(flags))?;
            }
        }
        Ok(())
    }

    pub(super) fn is_plain_input(&self, file: Value) -> bool {
        self.plain_stream(file) == Some(0) && !self.machine.has_test_input()
    }

    /// Under `--sv-comp`, as in a proof, each answer is free.
    fn expect_next(&mut self, lookahead: Lookahead) {
        if !self.world.covers_all() && !self.machine.sv_comp {
            Rc::make_mut(&mut self.state.outside).lookahead = lookahead;
        }
    }

    pub(super) fn next_character(&mut self) -> Flow<Value> {
        let character = self.input(Scalar::INT, EOF.into(), u8::MAX.into())?;
        if self.world.covers_all() {
            return self.forget_errno().and(Ok(character));
        }
        let (digits, spaces) = ([(b'0', b'9')], [(b'\t', b'\r'), (b' ', b' ')]);
        let excluded = match self.state.outside.lookahead {
            Lookahead::Any => Vec::new(),
            Lookahead::NoDigit => digits.to_vec(),
            Lookahead::NoSpace => spaces.to_vec(),
            Lookahead::NoNumber => [&digits[..], &spaces].concat(),
            Lookahead::End => vec![(0, u8::MAX)],
        };
        for (low, high) in excluded {
            let [is_below, is_above] =
                [(CompareOp::Lt, low), (CompareOp::Gt, high)].map(|(op, bound)| {
                    self.compare(op, Scalar::INT, character, Value::Int(bound.into()))
                });
            let fits = self.wrapping(BinaryOp::Or, Scalar::INT, is_below, is_above);
            if !self.decide(fits, Some(true))? {
                return unmodelled(
                    "a character of the input that contradicts what was read before",
                );
            }
        }
        let has_ended = self.test(CompareOp::Eq, Scalar::INT, character, END)?;
        self.expect_next(if has_ended {
            Lookahead::End
        } else {
            Lookahead::Any
        });
        Ok(character)
    }

    /// The types of a format's fields, if it has only decimal integers, and punctuation between
    /// them.
    pub(super) fn integer_fields(&mut self, format: Value) -> Flow<Vec<Scalar>> {
        let text = self.text(format, UNLIMITED)?;
        let mut fields = Vec::new();
        for piece in format::parse(Family::Scan, &text).unwrap_or_default() {
            match piece {
                Piece::Text(range)
                    if !text[range.clone()].iter().any(u8::is_ascii_alphanumeric) => {}
                Piece::Conversion(field)
                    if matches!(field.kind, Kind::Integer(b'd' | b'u' | b'i'))
                        && (field.width, field.argument) == (None, Some(fields.len())) =>
                {
                    fields.push(field.integer_type(self.machine.program.data_model));
                }
                _ => return Ok(Vec::new()),
            }
        }
        Ok(fields)
    }

    /// 0 if the next field can be read, `EOF` if the input ends before the first, and otherwise 1.
    pub(super) fn field_fails(&mut self, is_first: bool) -> Flow<Value> {
        if self.world.covers_all() {
            self.forget_errno()?;
        }
        let fails = self.fails()?;
        let ends = fails && is_first && self.fails()?;
        let lookahead = match self.state.outside.lookahead {
            stuck @ (Lookahead::NoNumber | Lookahead::End) => stuck,
            _ if ends => Lookahead::End,
            _ if fails => Lookahead::NoNumber,
            _ => return Ok(Value::ZERO),
        };
        self.expect_next(lookahead);
        Ok(if lookahead == Lookahead::End {
            END
        } else {
            Value::Int(1)
        })
    }

    /// `sim_fill_field(format, index, target)`
    pub(super) fn fill_field(&mut self, args: &Args) -> Flow<Value> {
        let fields = self.integer_fields(args.get(0))?;
        let Some(&scalar) = fields.get(self.size(args.get(1))? as usize) else {
            return args.refuse();
        };
        let is_last = args.get(1) == Value::Int(fields.len() as i128 - 1);
        let has_tail = !self
            .text(args.get(0), UNLIMITED)?
            .last()
            .is_some_and(u8::is_ascii_alphabetic);
        let at = self.touch(args.get(2), scalar.size(), true, false)?;
        self.gate_access()?;
        self.expect_next(if is_last && has_tail {
            Lookahead::NoSpace
        } else {
            Lookahead::NoDigit
        });
        let value = self.any(scalar)?;
        self.write(at, scalar, value).and(Ok(Value::ZERO))
    }
}
