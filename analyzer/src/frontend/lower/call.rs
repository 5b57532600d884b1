//! Calls, with aggregates passed and returned by address.

use smallvec::SmallVec;

use super::builder::Builder;
use super::order::Operand;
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
        let callee = self.callee(callee);
        let returns_aggregate = self.ast.types.is_aggregate(node.ty);
        let result_object = returns_aggregate.then(|| self.temporary_object(node.ty, node.span));
        let mut args =
            Vec::with_capacity(arguments.count as usize + usize::from(returns_aggregate));
        args.extend(result_object.clone());
        let arguments = self.ast.arguments(arguments);
        let operands: SmallVec<[_; 6]> = arguments.iter().copied().map(Operand::Value).collect();
        self.in_any_order(&operands, node.span, |builder| {
            args.extend(arguments.iter().map(|&argument| builder.argument(argument)));
        });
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

    /// Compilers find the function before they evaluate its arguments.
    fn callee(&mut self, callee: NodeId) -> Expr {
        let NodeKind::AddressOf(function) = self.ast[callee].kind else {
            return self.value(callee);
        };
        let linked = self.address(function);
        let named = self
            .ast
            .named_function(callee)
            .filter(|_| !self.keeps_one_order());
        let Some(other) = named.and_then(|id| self.context.linker.alternative(id)) else {
            return linked;
        };
        let (other, span) = (self.entity_address(other), self.ast[callee].span);
        if named.is_some_and(|id| self.ast[id].always_inline) {
            return other;
        }
        let (chosen, choice) = (self.register(self.pointer()), self.choose(span));
        self.depending_on(choice, |builder, is_other| {
            let callee = if is_other { &other } else { &linked };
            builder.emit(InstrKind::Assign(chosen, callee.clone()), span);
        });
        Expr::Reg(chosen)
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
