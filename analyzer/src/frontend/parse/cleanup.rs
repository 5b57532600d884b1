//! Variables with the `cleanup` attribute.

use super::Parser;
use crate::frontend::ast::{Cleanup, CleanupId, EntityId, NodeId, NodeKind, Statement};
use crate::frontend::error::Checked;
use crate::frontend::lex::Symbol;
use crate::frontend::types::{Length, LocalId, Type};
use crate::ir::Span;

/// Room for glibc's `__pthread_unwind_buf_t`, and for a `sigjmp_buf`.
const UNWIND_BUFFER_WORDS: u64 = 40;

impl Parser<'_> {
    pub(super) fn add_cleanup(&mut self, local: LocalId, function: EntityId) -> Checked<()> {
        let span = self.function.locals[local.index()].span;
        let variable = self.local(local, span);
        let address = self.address_of(variable, span)?;
        let callee = self.node(NodeKind::Entity(function), self.ast[function].ty, span);
        let mut call = self.call(callee, &[address], span)?;
        if self.dialect.exceptions && self.function_name().is_some() {
            call = self.run_when_unwound(call, span)?;
        }
        let id = CleanupId::new(self.function.cleanups.len());
        let outer = self.function.flow.cleanup.replace(id);
        self.function.cleanups.push(Cleanup { call, outer });
        Ok(())
    }

    /// Under `-fexceptions`, a thread that exits or is cancelled also runs `cleanup`. That is what
    /// `pthread_cleanup_push` asks for, so this emits what that macro stands for:
    ///
    /// ```c
    /// if (__sigsetjmp(buffer, 0)) { cleanup; __pthread_unwind_next(buffer); }
    /// __pthread_register_cancel(buffer);
    /// ```
    ///
    /// Returns what runs when the scope is left in the ordinary way.
    fn run_when_unwound(&mut self, cleanup: NodeId, span: Span) -> Checked<NodeId> {
        let word = self.ast.types.size_t();
        let ty = self
            .ast
            .types
            .array_of(word, Length::Fixed(UNWIND_BUFFER_WORDS));
        let buffer = self.new_local(Symbol::TEMPORARY, span, ty);
        let buffer = self.local(buffer, span);
        let buffer = self.take_address(buffer, span);
        let zero = self.int(0, Type::INT, span);
        let condition = self.builtin_call("__builtin___sigsetjmp", &[buffer, zero], span)?;
        let (then, otherwise) = (self.new_label(), self.new_label());
        self.emit(Statement::Branch {
            condition,
            then,
            otherwise,
        });
        self.place(then);
        let next = self.builtin_call("__builtin___pthread_unwind_next", &[buffer], span)?;
        let end = self.node(NodeKind::Unreachable, Type::VOID, span);
        let unwinding = self.sequence(&[cleanup, next], end, span);
        self.emit(Statement::Evaluate(unwinding));
        self.place(otherwise);
        let register = self.builtin_call("__builtin___pthread_register_cancel", &[buffer], span)?;
        self.emit(Statement::Evaluate(register));
        let unregister =
            self.builtin_call("__builtin___pthread_unregister_cancel", &[buffer], span)?;
        Ok(self.sequence(&[unregister], cleanup, span))
    }
}
