//! A compact text form of the IR, for tests to compare with.

use crate::ir::{Access, Body, Expr, InstrKind, Program, Scalar, Terminator};

/// The blocks of a function separated by ` | `, with `;` between instructions.
pub fn listing(program: &Program, function: &str) -> String {
    let mut functions = program.functions.iter().filter(|f| f.name == function);
    let body = functions.find_map(|f| f.body.as_ref()).unwrap();
    let lister = Lister { program, body };
    let blocks = body.blocks.iter().map(|block| {
        let instrs = block.instrs.iter().map(|instr| lister.instr(&instr.kind));
        instrs
            .chain([lister.terminator(&block.terminator)])
            .collect::<Vec<_>>()
            .join("; ")
    });
    blocks.collect::<Vec<_>>().join(" | ")
}

struct Lister<'a> {
    program: &'a Program,
    body: &'a Body,
}

fn scalar(scalar: Scalar) -> String {
    format!(
        "{}{}",
        format!("{scalar:?}").remove(0).to_ascii_lowercase(),
        scalar.size()
    )
}

impl Lister<'_> {
    fn expr(&self, expr: &Expr) -> String {
        match expr {
            Expr::Int(value, _) => value.to_string(),
            Expr::Float(value, _) => format!("{value:?}"),
            Expr::Indeterminate(_) => "?".to_owned(),
            Expr::Reg(reg) => format!("r{}", reg.0),
            Expr::Global(id) => self.program.global(*id).name.clone(),
            Expr::Slot(id) => self.body.slot(*id).name.clone(),
            Expr::Function(id) => self.program.function(*id).name.clone(),
            Expr::Field(base, offset) => format!("{}.{offset}", self.expr(base)),
            Expr::Index {
                base,
                index,
                stride,
            } => format!("{}[{}*{stride}]", self.expr(base), self.expr(index)),
            Expr::Holder(base, _) => self.expr(base),
            Expr::Array { base, size } => format!("{}<{size}>", self.expr(base)),
            Expr::Unary(op, _, operand) => format!("{op:?}({})", self.expr(operand)),
            Expr::Binary(op, _, operands) => format!("{op:?}({})", self.list(&**operands)),
            Expr::Compare(op, _, operands) => format!("{op:?}({})", self.list(&**operands)),
            Expr::Cast { to, value, .. } => format!("{}({})", scalar(*to), self.expr(value)),
        }
    }

    fn list(&self, exprs: &[Expr]) -> String {
        exprs
            .iter()
            .map(|expr| self.expr(expr))
            .collect::<Vec<_>>()
            .join(", ")
    }

    fn access(&self, access: &Access) -> String {
        let order = access.order.map(|order| format!("@{order:?}"));
        let bits = access
            .bit_field
            .map(|bits| format!(":{}+{}/{}", bits.bit_offset, bits.width, bits.run_size));
        format!(
            "*{}{}{}",
            self.expr(&access.address),
            bits.unwrap_or_default(),
            order.unwrap_or_default()
        )
    }

    fn instr(&self, kind: &InstrKind) -> String {
        use InstrKind::*;
        let results: String = kind.results().map(|reg| format!("r{} = ", reg.0)).collect();
        results
            + &match kind {
                Assign(_, value) => self.expr(value),
                Load(_, access) => self.access(access),
                Store(access, value) => format!("{} = {}", self.access(access), self.expr(value)),
                Rmw {
                    access,
                    op,
                    operand,
                    ..
                } => format!("{op:?} {} {}", self.access(access), self.expr(operand)),
                CompareExchange {
                    access,
                    expected,
                    new,
                    ..
                } => {
                    format!(
                        "swap {} {} {}",
                        self.access(access),
                        self.expr(expected),
                        self.expr(new)
                    )
                }
                Copy {
                    target,
                    source,
                    size,
                    ..
                } => format!("copy {} {} {size}", self.expr(target), self.expr(source)),
                Zero { target, size } => format!("zero {} {size}", self.expr(target)),
                Alloca { size, .. } => format!("alloca {}", self.expr(size)),
                Call(call) => format!("{}({})", self.expr(&call.callee), self.list(&call.args)),
                Assembly { operands, .. } => format!("asm({})", self.list(operands)),
                Fence(order) => format!("fence {order:?}"),
                Choose(_) => "choose".to_owned(),
                Unsupported(_) => "unsupported".to_owned(),
            }
    }

    fn terminator(&self, terminator: &Terminator) -> String {
        let operand = terminator
            .operand()
            .map(|operand| format!(" {}", self.expr(operand)));
        let targets: String = terminator
            .successors()
            .map(|block| format!(" {}", block.0))
            .collect();
        let word = match terminator {
            Terminator::Goto(_) => "goto",
            Terminator::Branch { .. } => "if",
            Terminator::Switch { .. } => "switch",
            Terminator::Return(_) => "return",
            Terminator::Unreachable => "unreachable",
        };
        format!("{word}{}{targets}", operand.unwrap_or_default())
    }
}
