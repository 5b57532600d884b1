//! Rewriting the functions and globals that a body refers to.

use super::{Body, Expr, InstrKind, Terminator};

impl Body {
    /// Calls `rewrite` on each [`Expr::Global`] and [`Expr::Function`].
    pub fn for_each_reference(&mut self, rewrite: &mut impl FnMut(&mut Expr)) {
        let mut visit = |expr: &mut Expr| in_expr(expr, rewrite);
        for block in &mut self.blocks {
            for instr in &mut block.instrs {
                for_each_operand(&mut instr.kind, &mut visit);
            }
            if let Terminator::Branch {
                condition: operand, ..
            }
            | Terminator::Switch { value: operand, .. }
            | Terminator::Return(Some(operand)) = &mut block.terminator
            {
                visit(operand);
            }
        }
    }
}

fn in_expr(expr: &mut Expr, rewrite: &mut impl FnMut(&mut Expr)) {
    match expr {
        Expr::Global(_) | Expr::Function(_) => rewrite(expr),
        Expr::Field(inner, _)
        | Expr::Holder(inner, _)
        | Expr::Array { base: inner, .. }
        | Expr::Unary(_, _, inner)
        | Expr::Cast { value: inner, .. } => in_expr(inner, rewrite),
        Expr::Index { base, index, .. } => {
            in_expr(base, rewrite);
            in_expr(index, rewrite);
        }
        Expr::Binary(_, _, operands) | Expr::Compare(_, _, operands) => {
            operands
                .iter_mut()
                .for_each(|operand| in_expr(operand, rewrite));
        }
        Expr::Int(..) | Expr::Float(..) | Expr::Indeterminate(_) | Expr::Reg(_) | Expr::Slot(_) => {
        }
    }
}

fn for_each_operand(kind: &mut InstrKind, visit: &mut impl FnMut(&mut Expr)) {
    use InstrKind::*;
    match kind {
        Assign(_, operand)
        | Zero {
            target: operand, ..
        }
        | Alloca { size: operand, .. } => visit(operand),
        Load(_, access) => visit(&mut access.address),
        Store(access, operand)
        | Rmw {
            access, operand, ..
        } => [&mut access.address, operand].into_iter().for_each(visit),
        CompareExchange {
            access,
            expected,
            new,
            ..
        } => [&mut access.address, expected, new]
            .into_iter()
            .for_each(visit),
        Copy { target, source, .. } => [target, source].into_iter().for_each(visit),
        Call(call) => [&mut call.callee]
            .into_iter()
            .chain(&mut call.args)
            .for_each(visit),
        Assembly { operands, .. } => operands.iter_mut().for_each(visit),
        Fence(_) | Choose(_) | Unsupported(_) => {}
    }
}
