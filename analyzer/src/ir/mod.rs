//! The intermediate representation: a whole linked program as control-flow graphs over scalars.
//!
//! Every memory access, call and evaluation order is explicit. A scalar local whose address is
//! never taken lives in a [`Reg`]; all else is bytes in a [`Global`], a [`Slot`] or the heap. Of
//! C's types only sizes, offsets, [`Layouts`] and a rough [`Class`] are left:
//!
//! - An aggregate argument is copied to a slot of the caller, and its address is passed.
//! - A function that returns an aggregate takes the address for it as a hidden first argument.
//! - The variadic arguments of a call are laid out in cells of [`VARIADIC_CELL`] bytes, and a
//!   `va_list` starts with a pointer to the next cell.

mod class;
mod code;
mod expr;
mod layout;
mod references;
mod scalar;
mod scopes;
mod signature;
mod source;

pub use class::{Class, Referent};
pub use code::{
    Access, BitField, Block, Body, Call, Instr, InstrKind, Order, Point, RmwOp, Slot, Terminator,
};
pub use expr::{BinaryOp, CompareOp, Expr, UnaryOp};
pub use layout::{Element, Layouts, Member, MemberId, Record, RecordId};
pub use scalar::{DataModel, Scalar};
pub use scopes::Scopes;
pub use signature::{Pointee, Signature, ValueType};
pub use source::{Characters, Location, Sources, Span};

/// The room that each variadic argument takes, whatever its type.
pub const VARIADIC_CELL: u64 = 16;

/// Defines a newtype that indexes a vector.
macro_rules! id_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(pub u32);

        #[allow(dead_code, reason = "not every id indexes a vector")]
        impl $name {
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use id_type;

id_type!(
    /// An index into [`Program::functions`].
    FunctionId
);
id_type!(
    /// An index into [`Program::globals`].
    GlobalId
);
id_type!(
    /// An index into [`Body::blocks`].
    BlockId
);
id_type!(
    /// An index into [`Body::registers`].
    Reg
);
id_type!(
    /// An index into [`Body::slots`].
    SlotId
);

/// The functions and static objects that are reachable from `main`, or that code outside the
/// program can reach by name: those that [replace a library's](Function::replaces_library), and
/// all with external linkage if the program looks up names with `dlsym`.
#[derive(Clone, Debug)]
pub struct Program {
    pub data_model: DataModel,
    pub functions: Vec<Function>,
    pub globals: Vec<Global>,
    pub main: FunctionId,
    /// Run by the main thread before `main`, in this order.
    pub constructors: Vec<FunctionId>,
    /// Run by the thread that calls `exit` or returns from `main`, in this order.
    pub destructors: Vec<FunctionId>,
    /// Each of these rules out a proof.
    pub caveats: Vec<Caveat>,
    pub layouts: Layouts,
    pub sources: Sources,
}

/// A fact about the build that the IR does not reflect, such as a C++ file or an unknown flag.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Caveat {
    /// A phrase such as `the flag -fsplit-stack`.
    pub reason: String,
    pub span: Option<Span>,
    /// The real program may lack executions that the IR has, so no race is confirmed either.
    /// Otherwise it only may have more.
    pub doubts_executions: bool,
}

impl Program {
    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.index()]
    }

    pub fn global(&self, id: GlobalId) -> &Global {
        &self.globals[id.index()]
    }

    /// The instruction at `point`, or `None` for the terminator of its block.
    pub fn instr(&self, point: Point) -> Option<&Instr> {
        let body = self.function(point.function).body.as_ref()?;
        body.blocks[point.block.index()]
            .instrs
            .get(point.index as usize)
    }
}

#[derive(Clone, Debug)]
pub struct Function {
    /// The name in the source; `__builtin_memcpy` and the like have lost their prefix.
    pub name: String,
    pub span: Span,
    /// `None` for a function that is only declared.
    pub body: Option<Body>,
    /// Declared `_Noreturn` or with the `noreturn` attribute.
    pub no_return: bool,
    /// That of the definition, or else of a system header, or else of the first prototype.
    #[allow(dead_code, reason = "for the library table")]
    pub signature: Signature,
    /// It has external linkage.
    #[allow(dead_code, reason = "for the library table")]
    pub external: bool,
    /// Some file declares its name in a system header, or calls it as `__builtin_name`.
    #[allow(dead_code, reason = "for the library table")]
    pub in_system_header: bool,
    /// The program defines it in place of a library's function of that name, such as `malloc`, so
    /// libraries call it too.
    #[allow(dead_code, reason = "for the library table")]
    pub replaces_library: bool,
}

impl Function {
    /// Whether the competition's rules make the body run uninterrupted.
    pub fn is_atomic_section(&self) -> bool {
        self.body.is_some() && self.name.starts_with("__VERIFIER_atomic_")
    }
}

/// An object of static or thread storage duration.
#[derive(Clone, Debug)]
pub struct Global {
    /// The name in the source, or a description such as `string literal`.
    pub name: String,
    pub span: Span,
    /// `None` if the type is incomplete.
    pub size: Option<u64>,
    pub element: Element,
    /// Its address is a multiple of this.
    #[allow(dead_code, reason = "for the engines")]
    pub align: u32,
    pub thread_local: bool,
    /// It has external linkage.
    #[allow(dead_code, reason = "for the library table")]
    pub external: bool,
    /// Some file declares its name in a system header. If the program defines it all the same, as
    /// it may `opterr`, the library uses that definition.
    #[allow(dead_code, reason = "for the library table")]
    pub in_system_header: bool,
    /// A string literal or an object defined `const`: writing it is undefined.
    pub read_only: bool,
    /// The parts that do not start as zero, sorted by offset and disjoint. `None` for an object
    /// that is only declared, whose content is unknown.
    pub init: Option<Vec<Init>>,
}

/// A part of a global's initial content.
#[derive(Clone, Debug)]
pub struct Init {
    pub offset: u64,
    pub value: InitValue,
}

#[derive(Clone, Debug)]
pub enum InitValue {
    Int(i128, Scalar),
    Float(f64, Scalar),
    /// Strings, and runs of bit-fields.
    Bytes(Vec<u8>),
    /// The address of a global plus a byte offset.
    Global(GlobalId, i64),
    Function(FunctionId),
}
