//! The x86 instructions that portable programs use for locks, fences and questions to the
//! processor, as the C that does the same.
//!
//! Memory is accessed only by locked instructions. A plain `mov` is left alone, since a program
//! may mean it as an atomic access or not.

use super::super::Parser;
use super::super::atomic_access::Operation;
use super::Operand;
use super::registers::{Argument, Flags, Processor, Register};
use super::template::{Instruction, Template};
use crate::frontend::ast::NodeId;
use crate::frontend::is_listed;
use crate::frontend::types::Type;
use crate::ir::{BinaryOp, CompareOp, Order, RmwOp, Span};

/// Idioms are short.
const MAX_INSTRUCTIONS: usize = 32;
/// The instructions that can end in `b`, `w`, `l` or `q` for their size.
const SIZED: &str =
    "mov xchg xadd cmpxchg inc dec add sub and or xor shl shr rol ror bswap push pop stos";

/// The steps that the statement amounts to, if it is made of idioms.
pub fn translate<'a>(
    parser: &mut Parser<'a>,
    template: &Template,
    operands: &[Operand<'a>],
    clobbers_memory: bool,
    span: Span,
) -> Option<Vec<NodeId>> {
    // Without that clobber, the compiler may move other accesses across the instruction.
    let order = if clobbers_memory {
        Order::SeqCst
    } else {
        Order::Unclear
    };
    let instructions = Some(&template.instructions).filter(|all| all.len() <= MAX_INSTRUCTIONS)?;
    let mut processor = Processor::new(parser, operands, span)?;
    for instruction in instructions {
        processor.run(instruction, order)?;
    }
    processor.finish()
}

fn named(letter: char) -> Argument {
    Argument::Register(Register::Named(letter), 4)
}

/// The instruction without its suffix, and the size that the suffix stands for.
fn stem_and_size(mnemonic: &str) -> (&str, Option<u64>) {
    let sized = ['b', 'w', 'l', 'q']
        .into_iter()
        .zip([1, 2, 4, 8])
        .find_map(|(suffix, size)| {
            let stem = mnemonic
                .strip_suffix(suffix)
                .filter(|stem| is_listed(SIZED, stem))?;
            Some((stem, Some(size)))
        });
    sized.unwrap_or((mnemonic, None))
}

impl Processor<'_, '_> {
    fn run(&mut self, instruction: &Instruction, order: Order) -> Option<()> {
        if is_listed("nop* prefetch* cld endbr*", &instruction.mnemonic)
            && instruction.prefix.is_empty()
        {
            return Some(());
        }
        let arguments = instruction.arguments.iter().map(|text| self.argument(text));
        let arguments = arguments.collect::<Option<Vec<_>>>()?;
        let (stem, suffix) = stem_and_size(&instruction.mnemonic);
        let size = suffix.or(arguments.iter().rev().find_map(|argument| match *argument {
            Argument::Register(_, size) => Some(size),
            _ => None,
        }));
        match (instruction.prefix.as_str(), stem, &arguments[..]) {
            ("rep", "nop", []) => self.call_now("__builtin_ia32_pause", &[]).map(drop),
            ("rep", "stos", []) => self.clear_memory(size?),
            ("", _, []) => self.without_arguments(stem, order),
            ("lock", "add" | "or", [Argument::Immediate(0), Argument::Stack]) => {
                self.flags = Flags::default();
                self.fence(order)
            }
            (
                "" | "lock",
                "xchg",
                &[Argument::Memory(address), register] | &[register, Argument::Memory(address)],
            ) => {
                let old = self.modify(RmwOp::Exchange, address, register, size?, order)?;
                self.write(register, size?, old)
            }
            ("lock", _, &[ref sources @ .., Argument::Memory(address)]) => {
                self.locked(stem, sources, address, size?, order)
            }
            ("", _, _) => self.on_registers(stem, &arguments, size?),
            _ => None,
        }
    }

    fn fence(&mut self, order: Order) -> Option<()> {
        let fence = self.parser.fence(order, self.span);
        self.steps.push(fence);
        Some(())
    }

    fn call_now(&mut self, function: &'static str, arguments: &[NodeId]) -> Option<NodeId> {
        let call = self
            .parser
            .builtin_call(function, arguments, self.span)
            .ok()?;
        Some(self.bind(call))
    }

    fn without_arguments(&mut self, mnemonic: &str, order: Order) -> Option<()> {
        match mnemonic {
            "pause" => self.call_now("__builtin_ia32_pause", &[]).map(drop),
            "ud2" => self.call_now("__builtin_trap", &[]).map(drop),
            "mfence" => self.fence(order),
            "lfence" | "sfence" => self.fence(Order::Unclear),
            "cpuid" => {
                let leaf = self.read_number(named('a'), 4)?;
                // Only a few leaves look at it, and then the program sets it.
                let subleaf = self
                    .read_number(named('c'), 4)
                    .or_else(|| self.read(Argument::Immediate(0), 4))?;
                let [leaf, subleaf] = [leaf, subleaf].map(|input| self.bind(input));
                for (letter, index) in "abcd".chars().zip(0..) {
                    let arguments = [leaf, subleaf, self.parser.int(index, Type::INT, self.span)];
                    let answer = self.call_now("__builtin_ia32_cpuid", &arguments)?;
                    self.write(named(letter), 4, answer)?;
                }
                Some(())
            }
            "rdtsc" | "rdtscp" => {
                if mnemonic == "rdtscp" {
                    let processor = self.parser.opaque(&[], Type::UNSIGNED, self.span);
                    let processor = self.bind(processor);
                    self.write(named('c'), 4, processor)?;
                }
                let time = self.call_now("__builtin_ia32_rdtsc", &[])?;
                self.write_pair(time)
            }
            "xgetbv" => {
                let index = self.read_number(named('c'), 4)?;
                let features = self.call_now("__builtin_ia32_xgetbv", &[index])?;
                self.write_pair(features)
            }
            _ => None,
        }
    }

    /// `%edx:%eax = value`
    fn write_pair(&mut self, value: NodeId) -> Option<()> {
        let value = self.parser.convert(value, self.integer(8, false)?).ok()?;
        let high = self.shifted(BinaryOp::Shr, value, 32)?;
        self.write(named('a'), 4, value)?;
        self.write(named('d'), 4, high)
    }

    fn shifted(&mut self, op: BinaryOp, value: NodeId, bits: u64) -> Option<NodeId> {
        let bits = self.parser.int(bits.into(), Type::INT, self.span);
        self.parser.binary(op, value, bits, self.span).ok()
    }

    /// `rep stos` of zeros, with which old versions of `FD_ZERO` clear a set.
    fn clear_memory(&mut self, size: u64) -> Option<()> {
        let (word, span) = (self.word_size(), self.span);
        let zero = self
            .read(named('a'), size)
            .filter(|&value| self.parser.as_int(value) == Some(0))?;
        let (start, count) = (
            self.read(named('D'), word)?,
            self.read_number(named('c'), word)?,
        );
        let length = self.shifted(BinaryOp::Shl, count, size.ilog2().into())?;
        let start = self.call_now("__builtin_memset", &[start, zero, length])?;
        let end = self
            .parser
            .binary(BinaryOp::Add, start, length, span)
            .ok()?;
        self.write(named('D'), word, end)?;
        self.write(named('c'), word, zero)
    }

    /// An atomic read-modify-write, which yields the old value.
    fn modify(
        &mut self,
        op: RmwOp,
        address: NodeId,
        source: Argument,
        size: u64,
        order: Order,
    ) -> Option<NodeId> {
        let (pointer, operand) = (self.pointer(address, size)?, self.read(source, size)?);
        let mut operation = Operation {
            span: self.span,
            setup: Vec::new(),
        };
        let old = self
            .parser
            .fetch((op, true), pointer, operand, order, &mut operation)
            .ok()?;
        Some(self.bind(old))
    }

    fn locked(
        &mut self,
        stem: &str,
        sources: &[Argument],
        address: NodeId,
        size: u64,
        order: Order,
    ) -> Option<()> {
        let (op, source) = match (stem, sources) {
            ("cmpxchg", &[new]) => return self.compare_exchange(address, new, size, order),
            ("inc", []) => (RmwOp::Add, Argument::Immediate(1)),
            ("dec", []) => (RmwOp::Sub, Argument::Immediate(1)),
            ("add" | "xadd", &[source]) => (RmwOp::Add, source),
            ("sub", &[source]) => (RmwOp::Sub, source),
            ("and", &[source]) => (RmwOp::And, source),
            ("or", &[source]) => (RmwOp::Or, source),
            ("xor", &[source]) => (RmwOp::Xor, source),
            _ => return None,
        };
        let operand = self.read_number(source, size)?;
        let old = self.modify(op, address, source, size, order)?;
        let new = self.parser.modified(op, old, operand, self.span).ok()?;
        self.set_flags(new, size)?;
        if stem == "xadd" {
            self.write(source, size, old)
        } else {
            Some(())
        }
    }

    fn compare_exchange(
        &mut self,
        address: NodeId,
        new: Argument,
        size: u64,
        order: Order,
    ) -> Option<()> {
        let operands = [
            self.pointer(address, size)?,
            self.read(named('a'), size)?,
            self.read(new, size)?,
        ];
        let (success, old) = self
            .parser
            .compare_exchange(operands, false, [order; 2])
            .ok()?;
        self.flags = Flags {
            zero: Some(self.bind(success)),
            sign: None,
        };
        self.write(named('a'), size, old)
    }

    fn set_flags(&mut self, result: NodeId, size: u64) -> Option<()> {
        let result = self
            .parser
            .convert(result, self.integer(size, true)?)
            .ok()?;
        let zero = self.parser.int(0, Type::INT, self.span);
        let [zero, sign] = [CompareOp::Eq, CompareOp::Lt]
            .map(|op| self.parser.compare(op, result, zero, self.span).ok());
        self.flags = Flags { zero, sign };
        Some(())
    }

    fn on_registers(&mut self, stem: &str, arguments: &[Argument], size: u64) -> Option<()> {
        use Argument::{Immediate, Register as In, ThreadPointer};
        let (target, value) = match (stem, arguments) {
            ("push", &[In(register, _)]) => {
                self.stack.push(self.registers.get(&register).copied());
                return Some(());
            }
            ("pop", &[In(register, _)]) => {
                self.registers.remove(&register);
                let content = self.stack.pop()?;
                self.registers
                    .extend(content.map(|content| (register, content)));
                return Some(());
            }
            // These save and restore a register around `cpuid`, with whatever it holds.
            ("xchg", &[first @ In(a, _), second @ In(b, _)])
                if matches!(a, Register::Named(_)) || matches!(b, Register::Named(_)) =>
            {
                let (a, b) = (self.read(first, size), self.read(second, size));
                self.write_if_known(first, size, b)?;
                return self.write_if_known(second, size, a);
            }
            ("mov", &[ThreadPointer, target]) if size == self.word_size() => {
                (target, self.call_now("__builtin_thread_pointer", &[])?)
            }
            ("mov", &[source @ (In(..) | Immediate(_)), target]) => {
                let value = self.read(source, size);
                return self.write_if_known(target, size, value);
            }
            ("movzbl" | "movzx", &[source @ In(_, 1), target]) => {
                (target, self.read_number(source, 1)?)
            }
            ("bswap", &[target]) if size >= 4 => {
                let value = self.read_number(target, size)?;
                (
                    target,
                    self.parser.byte_swap(value, size as u8, self.span).ok()?,
                )
            }
            (_, &[target]) if size == 1 => (target, self.condition(stem.strip_prefix("set")?)?),
            (_, &[source, target]) => (target, self.arithmetic(stem, source, target, size)?),
            _ => return None,
        };
        let value = self.bind(value);
        self.write(target, size, value)
    }

    /// Copies what a register held, which may be unknown.
    fn write_if_known(&mut self, target: Argument, size: u64, value: Option<NodeId>) -> Option<()> {
        match (target, value) {
            (_, Some(value)) => self.write(target, size, value),
            (Argument::Register(register, _), None) => {
                self.registers.remove(&register);
                Some(())
            }
            _ => None,
        }
    }

    fn arithmetic(
        &mut self,
        stem: &str,
        source: Argument,
        target: Argument,
        size: u64,
    ) -> Option<NodeId> {
        self.flags = Flags::default();
        if let ("xor", Argument::Register(a, _), Argument::Register(b, _)) = (stem, source, target)
            && a == b
        {
            return self.read(Argument::Immediate(0), size);
        }
        // Computed in 64 bits, nothing is promoted to a signed type.
        let wide = self.integer(8, false)?;
        let [operand, value] = [source, target].map(|argument| {
            let number = self.read_number(argument, size)?;
            self.parser.convert(number, wide).ok()
        });
        let (operand, value, bits) = (operand?, value?, 8 * size);
        let count = self
            .parser
            .as_int(operand)
            .and_then(|count| u64::try_from(count).ok());
        let count = count.filter(|count| (1..bits).contains(count));
        let (op, left, right) = match stem {
            "shl" => return self.shifted(BinaryOp::Shl, value, count?),
            "shr" => return self.shifted(BinaryOp::Shr, value, count?),
            "rol" | "ror" => {
                let up = if stem == "rol" { count? } else { bits - count? };
                (
                    BinaryOp::Or,
                    self.shifted(BinaryOp::Shl, value, up)?,
                    self.shifted(BinaryOp::Shr, value, bits - up)?,
                )
            }
            "add" => (BinaryOp::Add, value, operand),
            "sub" => (BinaryOp::Sub, value, operand),
            "and" => (BinaryOp::And, value, operand),
            "or" => (BinaryOp::Or, value, operand),
            "xor" => (BinaryOp::Xor, value, operand),
            _ => return None,
        };
        self.parser.binary(op, left, right, self.span).ok()
    }
}
