//! The function that is being lowered: its registers, slots and blocks.

use rustc_hash::FxHashMap;

use super::Context;
use super::place::Home;
use crate::frontend::ast::{Ast, FunctionBody, LabelId, NodeId};
use crate::frontend::lex::Symbol;
use crate::frontend::types::{LocalId, Type};
use crate::ir::{
    Block, BlockId, Call, Expr, Instr, InstrKind, Reg, Scalar, Slot, SlotId, Span, Terminator,
};

pub struct Builder<'a> {
    pub context: Context<'a>,
    pub ast: &'a Ast,
    pub function: &'a FunctionBody,
    pub registers: Vec<Scalar>,
    pub slots: Vec<Slot>,
    /// The entry, then one for each label, then the others.
    pub blocks: Vec<Block>,
    /// `None` after a jump, until code follows.
    current: Option<BlockId>,
    /// Where each local lives, once it has been met.
    pub homes: Vec<Option<Home>>,
    /// The registers that may be read before their declaration has set them.
    pub unset: Vec<Reg>,
    /// The variable whose initializer is being lowered, and may read it.
    pub initializing: Option<LocalId>,
    /// Where an aggregate result goes.
    pub result_address: Option<Reg>,
    pub variadic: Option<Reg>,
    /// What `return;` and the end of the body return.
    pub default_result: Option<Expr>,
    /// The values that the enclosing updates have read.
    pub updated: Vec<Expr>,
    /// How many expressions enclose the one that is being lowered.
    pub depth: u32,
    /// The temporary that the last instruction has set, while nothing else knows of it.
    pub fresh: Option<Reg>,
    /// The values of the operands that have been evaluated ahead of their operation.
    pub settled: FxHashMap<NodeId, Expr>,
    /// How many of the enclosing operands are lowered twice.
    pub copy_depth: u32,
    /// The block of each label, and whether it has been started.
    pub labels: Vec<(BlockId, bool)>,
}

impl<'a> Builder<'a> {
    pub fn new(context: Context<'a>, function: &'a FunctionBody) -> Self {
        let mut builder = Self {
            context,
            ast: context.ast,
            function,
            registers: Vec::new(),
            slots: Vec::new(),
            blocks: Vec::with_capacity(function.labels.len() * 3 / 2 + 2),
            current: Some(BlockId(0)),
            homes: vec![None; function.locals.len()],
            unset: Vec::new(),
            initializing: None,
            result_address: None,
            variadic: None,
            default_result: None,
            updated: Vec::new(),
            depth: 0,
            fresh: None,
            settled: FxHashMap::default(),
            copy_depth: 0,
            labels: (1..=function.labels.len())
                .map(|block| (BlockId::new(block), false))
                .collect(),
        };
        for _ in 0..=function.labels.len() {
            builder.new_block();
        }
        builder
    }

    /// Whether this is no function, but the initializer of a static object.
    pub fn is_static(&self) -> bool {
        self.function.statements.is_empty()
    }

    pub fn pointer(&self) -> Scalar {
        self.ast.types.data_model.pointer()
    }

    /// How a value of type `ty` is held: an aggregate by its address.
    pub fn scalar(&self, ty: Type) -> Scalar {
        self.ast.types.scalar(ty).unwrap_or(self.pointer())
    }

    pub fn scalar_of(&self, node: NodeId) -> Scalar {
        self.scalar(self.ast[node].ty)
    }

    pub fn size(&self, ty: Type) -> u64 {
        self.ast.types.size(ty).unwrap_or(0)
    }

    pub fn register(&mut self, scalar: Scalar) -> Reg {
        self.registers.push(scalar);
        Reg::new(self.registers.len() - 1)
    }

    pub fn slot(&mut self, name: Symbol, span: Span, ty: Type, block: Option<Span>) -> SlotId {
        let name = self.context.names.spelling(name).to_owned();
        let size = self.size(ty);
        let align = self.ast.types.preferred_align(ty);
        self.slots.push(Slot {
            name,
            span,
            size,
            element: super::layouts::element(&self.ast.types, ty),
            align,
            block,
        });
        SlotId::new(self.slots.len() - 1)
    }

    pub fn temporary_object(&mut self, ty: Type, span: Span) -> Expr {
        Expr::Slot(self.slot(Symbol::TEMPORARY, span, ty, Some(span)))
    }

    pub fn new_block(&mut self) -> BlockId {
        self.blocks.push(Block {
            instrs: Vec::new(),
            terminator: Terminator::Unreachable,
        });
        BlockId::new(self.blocks.len() - 1)
    }

    pub fn label(&self, label: LabelId) -> BlockId {
        self.labels[label.index()].0
    }

    pub fn in_entry_block(&self) -> bool {
        self.current == Some(BlockId(0))
    }

    pub fn emit(&mut self, kind: InstrKind, span: Span) {
        let block = self.current.unwrap_or_else(|| self.new_block());
        (self.current, self.fresh) = (Some(block), None);
        self.blocks[block.index()].instrs.push(Instr { kind, span });
    }

    /// Emits an instruction that sets a new temporary, and returns its value.
    pub fn compute(
        &mut self,
        scalar: Scalar,
        span: Span,
        kind: impl FnOnce(Reg) -> InstrKind,
    ) -> Expr {
        let result = self.register(scalar);
        self.emit(kind(result), span);
        self.fresh = Some(result);
        Expr::Reg(result)
    }

    /// `target = value`. A load or call that has just made `value` sets `target` itself.
    pub fn assign(&mut self, target: Reg, value: Expr, span: Span) {
        let is_newest =
            |fresh: Reg| fresh.index() + 1 == self.registers.len() && value == Expr::Reg(fresh);
        if self.fresh.take().is_some_and(is_newest)
            && let Some(block) = self.current
            && let Some(last) = self.blocks[block.index()].instrs.last_mut()
            && let InstrKind::Load(result, _)
            | InstrKind::Call(Call {
                result: Some(result),
                ..
            }) = &mut last.kind
        {
            *result = target;
            self.registers.pop();
        } else {
            self.emit(InstrKind::Assign(target, value), span);
        }
    }

    /// `value` in a form that is cheap to use twice.
    pub fn simple(&mut self, value: Expr, scalar: Scalar, span: Span) -> Expr {
        use Expr::*;
        let value = match value {
            Int(..) | Float(..) | Reg(_) | Global(_) | Slot(_) | Function(_) => value,
            _ => self.compute(scalar, span, |result| InstrKind::Assign(result, value)),
        };
        self.fresh = None;
        value
    }

    pub fn terminate(&mut self, terminator: Terminator) {
        self.fresh = None;
        if let Some(block) = self.current.take() {
            self.blocks[block.index()].terminator = terminator;
        }
    }

    pub fn goto(&mut self, target: BlockId) {
        self.terminate(Terminator::Goto(target));
    }

    /// Goes on in `block`, into which the current one falls.
    pub fn start(&mut self, block: BlockId) {
        self.goto(block);
        self.current = Some(block);
    }
}
