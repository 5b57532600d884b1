//! Saying what stopped a run or ruled out a proof, and where.

use super::eval::{UNKNOWN_CALLEE, UNKNOWN_POINTER, UNKNOWN_VALUE};
use super::{Fault, Machine};
use crate::ir::{Body, Call, Expr, Instr, InstrKind, Point, Reg, Scalar, Span};
use crate::library;

/// How many instructions back the origin of a value is looked for.
const LONGEST_TRACE: usize = 16;

impl Machine<'_> {
    /// A reason for giving up, such as ``the explorer reached a signed overflow in `main` at
    /// a.c:3``.
    pub fn describe(&self, fault: Fault, point: Point) -> String {
        let what = match (fault, self.program.instr(point).map(|instr| &instr.kind)) {
            (Fault::Unmodelled(_), Some(InstrKind::Unsupported(reason))) => {
                format!("C that is not modelled ({reason})")
            }
            (Fault::Unmodelled(what @ (UNKNOWN_VALUE | UNKNOWN_POINTER | UNKNOWN_CALLEE)), _) => {
                let origin = self.origin_of_unknown(point);
                origin.map_or_else(|| what.to_owned(), |origin| format!("{what} ({origin})"))
            }
            (Fault::Undefined(what) | Fault::Unmodelled(what), _) => match self.called_at(point) {
                Some(name) => format!("{what}, in a call of `{name}`"),
                None => what.to_owned(),
            },
            (Fault::Call(callee), _) => {
                let callee = self.program.function(callee);
                let why = match library::describe(callee, self.program.data_model).is_some()
                    || callee.in_system_header
                {
                    true => "it does not simulate",
                    false => "no file of the program defines",
                };
                format!("a call of `{}`, which {why},", callee.name)
            }
        };
        let place = self.program.sources.locate(self.span_at(point));
        let function = &self.program.function(point.function).name;
        let (file, line) = (place.file, place.line);
        format!("the explorer reached {what} in `{function}` at {file}:{line}")
    }

    fn body_at(&self, point: Point) -> Option<&Body> {
        self.program.function(point.function).body.as_ref()
    }

    /// A terminator has no span, and takes that of the last instruction before it.
    pub(in crate::explore) fn span_at(&self, point: Point) -> Span {
        let instr = self.program.instr(point).or(self.before(point).next());
        instr.map_or(self.program.function(point.function).span, |instr| {
            instr.span
        })
    }

    /// The instructions that stand before a point in its function, nearest first.
    fn before(&self, point: Point) -> impl Iterator<Item = &Instr> {
        let blocks = self.body_at(point).map_or(&[][..], |body| &body.blocks);
        let blocks = blocks
            .iter()
            .take(point.block.index() + 1)
            .enumerate()
            .rev();
        blocks.flat_map(move |(index, block)| {
            let is_own = index == point.block.index();
            let end = if is_own {
                point.index as usize
            } else {
                usize::MAX
            };
            block.instrs.iter().take(end).rev()
        })
    }

    /// The library function that the instruction calls.
    fn called_at(&self, point: Point) -> Option<&str> {
        self.library_callee(&self.program.instr(point)?.kind)
    }

    fn library_callee(&self, kind: &InstrKind) -> Option<&str> {
        let InstrKind::Call(Call {
            callee: Expr::Function(callee),
            ..
        }) = kind
        else {
            return None;
        };
        let callee = self.program.function(*callee);
        callee.body.is_none().then_some(&callee.name)
    }

    /// Values do not record why they are unknown, so this follows the registers that the
    /// instruction uses back to the likeliest cause, or else to the nearest memory that they were
    /// read from.
    fn origin_of_unknown(&self, point: Point) -> Option<String> {
        let body = self.body_at(point)?;
        let mut wanted = Vec::new();
        match self.program.instr(point) {
            Some(instr) => instr
                .kind
                .for_each_operand(|operand| add_registers(operand, &mut wanted)),
            None => add_registers(body.block(point.block).terminator.operand()?, &mut wanted),
        }
        let mut nearest = None;
        for instr in self.before(point).take(LONGEST_TRACE) {
            let Some(result) = instr.kind.results().find(|result| wanted.contains(result)) else {
                continue;
            };
            wanted.retain(|&other| other != result);
            if matches!(body.register(result), Scalar::Float(9..)) {
                return Some("it comes from a `long double`, which is not computed".to_owned());
            }
            let source = || {
                self.program
                    .sources
                    .text(instr.span)
                    .split_whitespace()
                    .collect::<Vec<_>>()
                    .join(" ")
            };
            match &instr.kind {
                InstrKind::Load(_, access) => {
                    if let Some(name) = self.undefined_variable(&access.address) {
                        return Some(format!(
                            "it comes from `{name}`, which no file of the program defines"
                        ));
                    }
                    nearest.get_or_insert_with(source);
                }
                InstrKind::Call(_) => _ = nearest.get_or_insert_with(source),
                _ => {}
            }
            instr
                .kind
                .for_each_operand(|operand| add_registers(operand, &mut wanted));
        }
        nearest.map(|source| format!("it uses `{source}`"))
    }

    fn undefined_variable(&self, address: &Expr) -> Option<&str> {
        let mut found = None;
        address.walk(&mut |expr| {
            if let Expr::Global(id) = expr {
                found = Some(self.program.global(*id)).filter(|global| global.init.is_none());
            }
        });
        found.map(|global| global.name.as_str())
    }
}

fn add_registers(expr: &Expr, registers: &mut Vec<Reg>) {
    expr.walk(&mut |expr| {
        if let Expr::Reg(register) = expr {
            registers.push(*register);
        }
    });
}
