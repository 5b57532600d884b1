//! Numbers the functions and globals that a finished body refers to.
//!
//! Until then the ids in a body are those of entities, so that code which turns out to be dead
//! brings nothing into the program.

use super::Assembler;
use crate::frontend::ast::EntityId;
use crate::ir::{Body, Expr, InstrKind, Terminator};

pub fn renumber(body: &mut Body, assembler: &mut Assembler<'_>) {
    let mut visit = |expr: &mut Expr| in_expr(expr, assembler);
    for block in &mut body.blocks {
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

fn in_expr(expr: &mut Expr, assembler: &mut Assembler<'_>) {
    match expr {
        Expr::Global(id) => *id = assembler.reach_global(EntityId(id.0)),
        Expr::Function(id) => *id = assembler.reach_function(EntityId(id.0)),
        Expr::Field(inner, _)
        | Expr::Array { base: inner, .. }
        | Expr::Unary(_, _, inner)
        | Expr::Cast { value: inner, .. } => in_expr(inner, assembler),
        Expr::Index { base, index, .. } => {
            in_expr(base, assembler);
            in_expr(index, assembler);
        }
        Expr::Binary(_, _, operands) | Expr::Compare(_, _, operands) => {
            operands
                .iter_mut()
                .for_each(|operand| in_expr(operand, assembler));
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
        Unsupported(_) => {}
    }
}
