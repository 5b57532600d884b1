//! Function bodies: blocks, instructions and memory accesses.

use super::{BlockId, Class, Expr, FunctionId, Reg, Scalar, Scopes, SlotId, Span};

#[derive(Clone, Debug)]
pub struct Body {
    /// The registers that receive the arguments. A call through a cast may pass more, fewer or
    /// other types.
    pub params: Vec<Reg>,
    /// The register that receives the address of the variadic arguments.
    pub variadic: Option<Reg>,
    pub registers: Vec<Scalar>,
    /// They live from the function's entry to its return, and start indeterminate. In a function
    /// that calls `setjmp`, every named local is a slot.
    pub slots: Vec<Slot>,
    pub scopes: Scopes,
    /// Execution starts in the first.
    pub blocks: Vec<Block>,
}

/// A local object in memory.
#[derive(Clone, Debug)]
pub struct Slot {
    /// The name in the source, or a description such as `temporary`.
    pub name: String,
    pub span: Span,
    pub size: u64,
    pub element: super::Element,
    /// Its address is a multiple of this.
    pub align: u32,
    /// The inner block or expression at whose end C ends its life, though the IR does not.
    pub block: Option<Span>,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub instrs: Vec<Instr>,
    pub terminator: Terminator,
}

/// The place of an instruction; `index` is one past the last for the terminator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Point {
    pub function: FunctionId,
    pub block: BlockId,
    pub index: u32,
}

#[derive(Clone, Debug)]
pub struct Instr {
    pub kind: InstrKind,
    /// For an access, the lvalue (`queue->head`); for a call, the whole call.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum InstrKind {
    Assign(Reg, Expr),
    Load(Reg, Access),
    Store(Access, Expr),
    /// An atomic read-modify-write, which wraps on overflow. On a pointer, `operand` counts bytes.
    Rmw {
        old: Reg,
        access: Access,
        op: RmwOp,
        operand: Expr,
    },
    /// Stores `new` if the memory holds `expected`; `success` becomes the `int` 1 or 0. A weak one
    /// may fail all the same. `access.order` is the order on success.
    CompareExchange {
        old: Reg,
        success: Reg,
        access: Access,
        expected: Expr,
        new: Expr,
        weak: bool,
        failure: Order,
    },
    /// `atomic_thread_fence`, with an order other than `Relaxed`.
    #[allow(dead_code, reason = "for the explorer")]
    Fence(Order),
    /// Sets the `int` to 0 or 1, where C leaves a choice to the compiler: which operand is
    /// evaluated first, or whether a call uses an inline body. C allows either each time, so a
    /// proof must cover both and a race may rest on either.
    #[allow(dead_code, reason = "for the order of evaluation")]
    Choose(Reg),
    /// Assignment of an aggregate. The instruction's span is the target's.
    Copy {
        target: Expr,
        source: Expr,
        source_span: Span,
        size: u64,
    },
    /// Fills an aggregate with zeros, ahead of its initializer.
    Zero {
        target: Expr,
        size: u64,
    },
    /// A variable-length array or `alloca`: memory that lives until the function returns.
    Alloca {
        address: Reg,
        size: Expr,
    },
    Call(Call),
    /// Inline assembly that is not empty. It may read and write what its operands reach, and gives
    /// its results any value. A memory operand is passed by its address.
    Assembly {
        results: Vec<Reg>,
        operands: Vec<Expr>,
    },
    /// Valid C that is not modelled, with the reason. Reaching it rules out a proof.
    Unsupported(String),
}

#[derive(Clone, Debug)]
pub struct Call {
    pub result: Option<Reg>,
    /// [`Expr::Function`] for a direct call.
    pub callee: Expr,
    pub args: Vec<Expr>,
}

/// One access to a scalar in memory.
#[derive(Clone, Debug)]
pub struct Access {
    pub address: Expr,
    /// The type of the value that is read or written.
    pub scalar: Scalar,
    /// `Some` for an atomic access.
    pub order: Option<Order>,
    pub bit_field: Option<BitField>,
    pub class: Class,
}

impl Access {
    /// How many bytes from the address on count as accessed.
    pub fn size(&self) -> u64 {
        self.bit_field
            .map_or(self.scalar.size(), |field| u64::from(field.run_size))
    }
}

/// A member of a run of adjacent bit-fields, which is one memory location. The access's address is
/// the run's first byte.
#[derive(Clone, Copy, Debug)]
pub struct BitField {
    pub run_size: u32,
    /// Counted from the least significant bit of the run's first byte.
    pub bit_offset: u32,
    pub width: u32,
}

/// A C11 memory order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Order {
    Relaxed,
    /// `consume`, or an order that is not a constant. Compilers make these stronger than C
    /// promises, so a proof must hold if it is `Relaxed`, and a race if it is `SeqCst`.
    Unclear,
    Acquire,
    Release,
    AcqRel,
    SeqCst,
}

impl Order {
    pub const fn acquires(self) -> bool {
        matches!(self, Self::Acquire | Self::AcqRel | Self::SeqCst)
    }

    pub const fn releases(self) -> bool {
        matches!(self, Self::Release | Self::AcqRel | Self::SeqCst)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RmwOp {
    Exchange,
    Add,
    Sub,
    And,
    Or,
    Xor,
    Nand,
}

#[derive(Clone, Debug)]
pub enum Terminator {
    Goto(BlockId),
    /// Goes to `then` if the integer or pointer `condition` is not zero.
    Branch {
        condition: Expr,
        then: BlockId,
        otherwise: BlockId,
    },
    /// Each case is an inclusive range of values.
    Switch {
        value: Expr,
        cases: Vec<(i128, i128, BlockId)>,
        default: BlockId,
    },
    Return(Option<Expr>),
    /// Reaching it is undefined, as after `__builtin_unreachable`.
    Unreachable,
}

impl Terminator {
    pub fn successors(&self) -> impl Iterator<Item = BlockId> {
        let (cases, others): (&[_], _) = match self {
            Self::Goto(target) => (&[], [Some(*target), None]),
            Self::Branch {
                then, otherwise, ..
            } => (&[], [Some(*then), Some(*otherwise)]),
            Self::Switch { cases, default, .. } => (cases, [Some(*default), None]),
            Self::Return(_) | Self::Unreachable => (&[], [None, None]),
        };
        cases
            .iter()
            .map(|case| case.2)
            .chain(others.into_iter().flatten())
    }

    pub fn operand(&self) -> Option<&Expr> {
        match self {
            Self::Branch {
                condition: operand, ..
            }
            | Self::Switch { value: operand, .. } => Some(operand),
            Self::Return(value) => value.as_ref(),
            Self::Goto(_) | Self::Unreachable => None,
        }
    }
}

impl InstrKind {
    /// Calls `visit` on each expression that the instruction evaluates.
    pub fn for_each_operand(&self, visit: impl FnMut(&Expr)) {
        match self {
            Self::Assign(_, operand)
            | Self::Zero {
                target: operand, ..
            }
            | Self::Alloca { size: operand, .. } => [operand].into_iter().for_each(visit),
            Self::Load(_, access) => [&access.address].into_iter().for_each(visit),
            Self::Store(access, operand)
            | Self::Rmw {
                access, operand, ..
            } => {
                [&access.address, operand].into_iter().for_each(visit);
            }
            Self::CompareExchange {
                access,
                expected,
                new,
                ..
            } => {
                [&access.address, expected, new].into_iter().for_each(visit);
            }
            Self::Copy { target, source, .. } => [target, source].into_iter().for_each(visit),
            Self::Call(call) => [&call.callee].into_iter().chain(&call.args).for_each(visit),
            Self::Assembly { operands, .. } => operands.iter().for_each(visit),
            Self::Fence(_) | Self::Choose(_) | Self::Unsupported(_) => {}
        }
    }

    /// The registers that the instruction sets.
    pub fn results(&self) -> impl Iterator<Item = Reg> {
        let (many, few): (&[Reg], _) = match self {
            Self::Assign(reg, _)
            | Self::Load(reg, _)
            | Self::Choose(reg)
            | Self::Rmw { old: reg, .. }
            | Self::Alloca { address: reg, .. } => (&[], [Some(*reg), None]),
            Self::CompareExchange { old, success, .. } => (&[], [Some(*old), Some(*success)]),
            Self::Call(call) => (&[], [call.result, None]),
            Self::Assembly { results, .. } => (results, [None, None]),
            _ => (&[], [None, None]),
        };
        many.iter().copied().chain(few.into_iter().flatten())
    }
}

impl Body {
    pub fn block(&self, id: BlockId) -> &Block {
        &self.blocks[id.index()]
    }

    pub fn register(&self, reg: Reg) -> Scalar {
        self.registers[reg.index()]
    }

    pub fn slot(&self, id: SlotId) -> &Slot {
        &self.slots[id.index()]
    }
}
