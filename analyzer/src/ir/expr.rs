//! Expressions: pure computations over registers, which touch no memory.

use super::{FunctionId, GlobalId, Reg, Scalar, SlotId};

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    /// A constant, already wrapped into its type. The null pointer is a zero of pointer type.
    Int(i128, Scalar),
    Float(f64, Scalar),
    /// The value of a variable that has no initializer.
    Indeterminate(Scalar),
    Reg(Reg),
    /// The address of a global; of the running thread's instance, if it is thread-local.
    Global(GlobalId),
    /// The address of a slot of the running function.
    Slot(SlotId),
    Function(FunctionId),
    /// An address plus a constant number of bytes: a member.
    Field(Box<Expr>, i64),
    /// An address plus `index * stride` bytes. The index has any integer type, and the stride is
    /// negative for `p - i`.
    Index {
        base: Box<Expr>,
        index: Box<Expr>,
        stride: i64,
    },
    /// The same address as `base`, known to be that of an array of `size` bytes. It is left out
    /// for an array that ends a struct, which programs allocate longer than declared.
    Array {
        base: Box<Expr>,
        size: u64,
    },
    /// The same address, known to be that of a struct with this member: the `p` of `p->member`.
    Holder(Box<Expr>, super::MemberId),
    /// The operand and the result have the given type.
    Unary(UnaryOp, Scalar, Box<Expr>),
    /// The operands and the result have the given type, never a pointer type; a shift count has
    /// a type of its own.
    Binary(BinaryOp, Scalar, Box<[Expr; 2]>),
    /// The operands have the given type, and the result is the `int` 0 or 1. `!x` and conversion
    /// to `_Bool` are comparisons with zero.
    Compare(CompareOp, Scalar, Box<[Expr; 2]>),
    Cast {
        from: Scalar,
        to: Scalar,
        value: Box<Expr>,
    },
}

impl Expr {
    /// The address that this one is an offset from.
    pub fn root(&self) -> &Self {
        match self {
            Self::Field(base, _)
            | Self::Holder(base, _)
            | Self::Index { base, .. }
            | Self::Array { base, .. }
            | Self::Cast { value: base, .. } => base.root(),
            _ => self,
        }
    }

    /// Calls `visit` on this expression and all those within it.
    pub fn walk(&self, visit: &mut impl FnMut(&Expr)) {
        visit(self);
        match self {
            Self::Field(inner, _)
            | Self::Holder(inner, _)
            | Self::Array { base: inner, .. }
            | Self::Unary(_, _, inner)
            | Self::Cast { value: inner, .. } => inner.walk(visit),
            Self::Index { base, index, .. } => {
                base.walk(visit);
                index.walk(visit);
            }
            Self::Binary(_, _, operands) | Self::Compare(_, _, operands) => {
                operands[0].walk(visit);
                operands[1].walk(visit);
            }
            _ => {}
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Negate,
    Complement,
}

/// Signed overflow is undefined, so arithmetic that C defines to wrap is done on unsigned types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    And,
    Or,
    Xor,
    Shl,
    Shr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CompareOp {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl CompareOp {
    /// The comparison that holds of two integers when this one does not.
    pub const fn negated(self) -> Self {
        match self {
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
            Self::Lt => Self::Ge,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Ge => Self::Lt,
        }
    }
}
