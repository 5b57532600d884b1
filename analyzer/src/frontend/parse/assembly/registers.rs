//! Where the operands of an `asm` statement are, and what each register holds as its instructions
//! are translated. `None` from any function here means that the statement is no known idiom.

use rustc_hash::FxHashMap;

use super::super::Parser;
use super::Operand;
use super::template::number;
use crate::frontend::ast::NodeId;
use crate::frontend::types::Type;
use crate::ir::{BinaryOp, CompareOp, Span};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Register {
    /// By the letter of its constraint: `a` for `%eax`, `D` for `%edi`.
    Named(char),
    /// The one that the compiler picks for the operand of this number.
    Picked(usize),
}

/// What an instruction works on.
#[derive(Clone, Copy)]
pub enum Argument {
    /// With the bytes of it that are meant.
    Register(Register, u64),
    /// By its address.
    Memory(NodeId),
    Immediate(i128),
    /// A place near the stack pointer.
    Stack,
    /// `%fs:0`, or `%gs:0` on i386.
    ThreadPointer,
}

#[derive(Clone, Copy)]
pub struct Content {
    value: NodeId,
    /// The bytes above those of `value` are zero, and not just unknown.
    is_extended: bool,
}

/// The flags `ZF` and `SF`, where they are known.
#[derive(Clone, Copy, Default)]
pub struct Flags {
    pub zero: Option<NodeId>,
    pub sign: Option<NodeId>,
}

pub struct Processor<'p, 'a> {
    pub parser: &'p mut Parser<'a>,
    operands: &'p [Operand<'a>],
    /// Where each operand is; `None` for a flag or a pair of registers.
    places: Vec<Option<Argument>>,
    pub registers: FxHashMap<Register, Content>,
    pub stack: Vec<Option<Content>>,
    pub flags: Flags,
    /// The C that the statement amounts to, so far.
    pub steps: Vec<NodeId>,
    pub span: Span,
}

impl<'p, 'a> Processor<'p, 'a> {
    /// Evaluates the inputs into their registers.
    pub fn new(
        parser: &'p mut Parser<'a>,
        operands: &'p [Operand<'a>],
        span: Span,
    ) -> Option<Self> {
        let mut processor = Self {
            parser,
            operands,
            places: Vec::new(),
            registers: FxHashMap::default(),
            stack: Vec::new(),
            flags: Flags::default(),
            steps: Vec::new(),
            span,
        };
        for operand in operands {
            let place = processor.place(operand)?;
            if let Some(Argument::Register(register, _)) = place
                && (!operand.is_output || operand.constraint.contains('+'))
            {
                let value = processor.bind(operand.node);
                processor.registers.insert(
                    register,
                    Content {
                        value,
                        is_extended: false,
                    },
                );
            }
            processor.places.push(place);
        }
        Some(processor)
    }

    fn place(&mut self, operand: &Operand<'_>) -> Option<Option<Argument>> {
        let node = operand.node;
        if self.parser.is_memory_operand(operand) {
            let address = self.parser.take_address(node, self.parser.span(node));
            // Left as it is, the address gives its name to the access in a report.
            let is_fixed = self
                .operands
                .iter()
                .all(|other| !self.parser.ast[other.node].has_effects);
            return Some(Some(Argument::Memory(if is_fixed {
                address
            } else {
                self.bind(address)
            })));
        }
        // An output is named once to read it and once to write it.
        if operand.is_output && self.parser.ast[node].has_effects {
            return None;
        }
        let value = if operand.is_output {
            node
        } else {
            self.parser.value_of(node)
        };
        let size = self.size(value).filter(|&size| size <= 8)?;
        let letters = operand.constraint.trim_start_matches(['=', '+', '&', '%']);
        let register = match letters {
            "A" if operand.constraint == "=A" => return Some(None),
            _ if letters.starts_with("@cc") => return Some(None),
            "a" | "b" | "c" | "d" | "S" | "D" => Register::Named(letters.chars().next()?),
            _ if letters
                .chars()
                .all(|letter| "rqQRgmoVinIJKLMNeZX,".contains(letter)) =>
            {
                Register::Picked(self.places.len())
            }
            _ => match (*self.places.get(self.operand_number(letters)?)?)? {
                Argument::Register(register, _) => register,
                _ => return None,
            },
        };
        (size <= self.word_size()).then_some(Some(Argument::Register(register, size)))
    }

    /// Of `2` or `[name]`.
    fn operand_number(&self, text: &str) -> Option<usize> {
        match text
            .strip_prefix('[')
            .and_then(|name| name.strip_suffix(']'))
        {
            Some(name) => self
                .operands
                .iter()
                .position(|operand| operand.name == Some(name)),
            None => text.parse().ok(),
        }
    }

    pub fn argument(&mut self, text: &str) -> Option<Argument> {
        let word = self.word_size();
        if let Some(value) = text.strip_prefix('$') {
            Some(Argument::Immediate(number(value)?))
        } else if let Some(offset) = text.strip_prefix(if word == 8 { "%%fs:" } else { "%%gs:" }) {
            (number(offset)? == 0).then_some(Argument::ThreadPointer)
        } else if let Some((offset, base)) =
            text.strip_suffix(')').and_then(|text| text.split_once('('))
        {
            let offset = if offset.is_empty() {
                0
            } else {
                number(offset)?
            };
            match base {
                "%%rsp" | "%%esp" => Some(Argument::Stack),
                _ if base.contains('(') => None,
                _ => self
                    .argument(base)
                    .and_then(|base| self.memory_at(base, offset)),
            }
        } else if let Some(name) = text.strip_prefix("%%") {
            named_register(name)
        } else {
            let operand = text.strip_prefix('%')?;
            let size = operand
                .chars()
                .next()
                .and_then(|letter| "bwkq".find(letter));
            let number = self.operand_number(&operand[usize::from(size.is_some())..])?;
            match ((*self.places.get(number)?)?, size) {
                (Argument::Register(register, _), Some(size)) => {
                    Some(Argument::Register(register, 1 << size))
                }
                (place, _) => Some(place),
            }
        }
    }

    fn memory_at(&mut self, base: Argument, offset: i128) -> Option<Argument> {
        let mut address = self.read(base, self.word_size())?;
        if offset != 0 || self.parser.pointee(address).is_err() {
            let bytes = self.parser.ast.types.pointer_to(Type::CHAR);
            let start = self.parser.convert(address, bytes).ok()?;
            let offset = self
                .parser
                .int(offset, self.parser.ast.types.ptrdiff_t(), self.span);
            address = self
                .parser
                .binary(BinaryOp::Add, start, offset, self.span)
                .ok()?;
        }
        Some(Argument::Memory(address))
    }

    pub fn word_size(&self) -> u64 {
        self.parser.ast.types.data_model.pointer().size()
    }

    /// Of an integer or a pointer.
    fn size(&self, node: NodeId) -> Option<u64> {
        let scalar = self.parser.ast.types.scalar(self.parser.ty(node))?;
        (!scalar.is_float()).then_some(scalar.size())
    }

    pub fn integer(&self, size: u64, is_signed: bool) -> Option<Type> {
        self.parser
            .ast
            .types
            .integer_of_size(size, is_signed)
            .map(Type::integer)
    }

    /// Evaluates `value` now, and returns a node for the result.
    pub fn bind(&mut self, value: NodeId) -> NodeId {
        self.parser.bind(value, &mut self.steps)
    }

    /// The low `size` bytes of a register or an immediate. A pointer stays a pointer.
    pub fn read(&mut self, argument: Argument, size: u64) -> Option<NodeId> {
        let ty = self.integer(size, false)?;
        let Content { value, is_extended } = match argument {
            Argument::Immediate(value) => return Some(self.parser.int(value, ty, self.span)),
            Argument::Register(register, _) => *self.registers.get(&register)?,
            _ => return None,
        };
        match self.size(value)? {
            held if held == size => Some(value),
            held if held > size || is_extended || self.parser.as_int(value).is_some() => {
                self.parser.convert(value, ty).ok()
            }
            _ => None,
        }
    }

    /// The same as an unsigned number.
    pub fn read_number(&mut self, argument: Argument, size: u64) -> Option<NodeId> {
        let value = self.read(argument, size)?;
        self.parser.convert(value, self.integer(size, false)?).ok()
    }

    /// Sets a register to a `value` that has no effects. Writing four bytes clears the upper ones.
    pub fn write(&mut self, argument: Argument, size: u64, mut value: NodeId) -> Option<()> {
        let Argument::Register(register, _) = argument else {
            return None;
        };
        let old = self.registers.get(&register);
        let was_zero =
            old.is_some_and(|old| old.is_extended && self.parser.as_int(old.value) == Some(0));
        let is_extended = size == 4 || was_zero;
        if is_extended && size < self.word_size() || self.size(value)? != size {
            value = self
                .parser
                .convert(value, self.integer(size, false)?)
                .ok()?;
        }
        self.registers
            .insert(register, Content { value, is_extended });
        Some(())
    }

    /// `address` as a pointer to `size` bytes.
    pub fn pointer(&mut self, address: NodeId, size: u64) -> Option<NodeId> {
        let target = self.parser.pointee(address).ok()?;
        let scalar = self.parser.ast.types.scalar(target);
        if scalar.is_some_and(|scalar| !scalar.is_float() && scalar.size() == size)
            && target.unqualified() != Type::BOOL
        {
            return Some(address);
        }
        let target = self.integer(size, false)?;
        let ty = self.parser.ast.types.pointer_to(target);
        self.parser.convert(address, ty).ok()
    }

    /// Whether the condition of `setne`, `=@ccz` or the like holds.
    pub fn condition(&mut self, code: &str) -> Option<NodeId> {
        let (flag, op) = match code.strip_prefix('n') {
            Some(flag) => (flag, CompareOp::Eq),
            None => (code, CompareOp::Ne),
        };
        let flag = match flag {
            "z" | "e" => self.flags.zero?,
            "s" => self.flags.sign?,
            _ => return None,
        };
        self.parser.truth(op, flag, self.span).ok()
    }

    /// Stores the outputs, and returns all the steps.
    pub fn finish(mut self) -> Option<Vec<NodeId>> {
        for (operand, place) in self.operands.iter().zip(self.places.clone()) {
            let value = match place {
                _ if !operand.is_output => continue,
                Some(register @ Argument::Register(_, size)) => self.read(register, size)?,
                Some(_) => continue,
                None => match operand.constraint.split_once("@cc") {
                    Some((_, code)) => self.condition(code)?,
                    None => self.register_pair().filter(|_| self.word_size() == 4)?,
                },
            };
            let assignment = self.parser.assign(operand.node, value, self.span).ok()?;
            self.steps.push(assignment);
        }
        self.stack.is_empty().then_some(self.steps)
    }

    /// `%edx:%eax`
    fn register_pair(&mut self) -> Option<NodeId> {
        let [low, high] = ['a', 'd']
            .map(|name| self.read_number(Argument::Register(Register::Named(name), 4), 8));
        let shift = self.parser.int(32, Type::INT, self.span);
        let high = self
            .parser
            .binary(BinaryOp::Shl, high?, shift, self.span)
            .ok()?;
        self.parser.binary(BinaryOp::Or, high, low?, self.span).ok()
    }
}

fn named_register(name: &str) -> Option<Argument> {
    let (size, stem) = match name.as_bytes() {
        [b'r', _, _] => (8, &name[1..]),
        [b'e', _, _] => (4, &name[1..]),
        [b'a'..=b'd', b'l'] => (1, name),
        _ => (2, name),
    };
    let letter = match stem {
        "ax" | "al" => 'a',
        "bx" | "bl" => 'b',
        "cx" | "cl" => 'c',
        "dx" | "dl" => 'd',
        "si" => 'S',
        "di" => 'D',
        _ => return None,
    };
    Some(Argument::Register(Register::Named(letter), size))
}
