//! Calls, with aggregates passed and returned by address.

use super::builder::Builder;
use crate::frontend::ast::{Arguments, NodeId, NodeKind};
use crate::ir::{Call, Expr, InstrKind};

impl Builder<'_> {
    pub fn call(
        &mut self,
        id: NodeId,
        callee: NodeId,
        arguments: Arguments,
        is_used: bool,
    ) -> Expr {
        let node = self.ast[id];
        let callee = match self.ast[callee].kind {
            NodeKind::AddressOf(function) => self.address(function),
            _ => self.value(callee),
        };
        let returns_aggregate = self.ast.types.is_aggregate(node.ty);
        let result_object = returns_aggregate.then(|| self.temporary_object(node.ty, node.span));
        let mut args =
            Vec::with_capacity(arguments.count as usize + usize::from(returns_aggregate));
        args.extend(result_object.clone());
        for &argument in self.ast.arguments(arguments) {
            args.push(self.argument(argument));
        }
        let call = |result| {
            InstrKind::Call(Call {
                result,
                callee,
                args,
            })
        };
        match self.ast.types.scalar(node.ty).filter(|_| is_used) {
            Some(scalar) => self.compute(scalar, node.span, |result| call(Some(result))),
            None => {
                self.emit(call(None), node.span);
                result_object.unwrap_or(Expr::Indeterminate(self.pointer()))
            }
        }
    }

    fn argument(&mut self, id: NodeId) -> Expr {
        let (value, node) = (self.value(id), self.ast[id]);
        if !self.ast.types.is_aggregate(node.ty) {
            return value;
        }
        let copy = self.temporary_object(node.ty, node.span);
        self.copy(copy.clone(), node.span, value, id);
        copy
    }
}
