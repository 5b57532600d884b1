//! What registers and memory hold.
//!
//! Addresses and thread handles have no numeric value, so that no verdict can depend on where a
//! loader happens to put things.

use crate::explore::symbolic::Term;
use crate::ir::{FunctionId, id_type};

id_type!(
    /// Main is 0, and the k-th thread created is k.
    ThreadId
);

/// A piece of memory. Its place in the table is reused when it dies, under a new generation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ObjectId {
    pub index: u32,
    pub generation: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Pointer {
    pub object: ObjectId,
    pub offset: i32,
}

impl Pointer {
    pub fn to(object: ObjectId) -> Self {
        Self { object, offset: 0 }
    }

    /// A place further on in memory that is known to exist.
    pub fn plus(self, bytes: usize) -> Self {
        Self {
            offset: self.offset.saturating_add_unsigned(bytes as u32),
            ..self
        }
    }

    /// The pointer moved by any distance, unless that takes it far outside every object.
    pub fn moved(self, bytes: i128) -> Option<Self> {
        let offset = bytes.checked_add(self.offset.into())?.try_into().ok()?;
        Some(Self { offset, ..self })
    }
}

/// A value whose bits are not known, but its meaning is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    Pointer(Pointer),
    Function(FunctionId),
    Thread(ThreadId),
    Term(Term),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    /// A number within its type. The null pointer is 0.
    Int(i128),
    Float(f64),
    Symbol(Symbol),
    /// Uninitialized, or not followed. A proof branches both ways on it, and a search stops there.
    Unknown,
}

impl Value {
    pub const ZERO: Self = Self::Int(0);

    pub fn as_term(self) -> Option<Term> {
        match self {
            Self::Symbol(Symbol::Term(term)) => Some(term),
            _ => None,
        }
    }

    pub fn as_pointer(self) -> Option<Pointer> {
        match self {
            Self::Symbol(Symbol::Pointer(pointer)) => Some(pointer),
            _ => None,
        }
    }
}

impl From<Pointer> for Value {
    fn from(pointer: Pointer) -> Self {
        Self::Symbol(Symbol::Pointer(pointer))
    }
}

impl From<Term> for Value {
    fn from(term: Term) -> Self {
        Self::Symbol(Symbol::Term(term))
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self::Int(truth.into())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Byte {
    /// Bits outside `known` are zero in `value`. Bit-fields initialize a byte in parts.
    Bits { value: u8, known: u8 },
    /// The byte with this index of a symbol that was stored in `size` bytes.
    Part { symbol: Symbol, index: u8, size: u8 },
}

impl Byte {
    pub const UNKNOWN: Self = Self::Bits { value: 0, known: 0 };
    pub const ZERO: Self = Self::known(0);

    pub const fn known(value: u8) -> Self {
        Self::Bits { value, known: 0xff }
    }

    /// The byte with this index of a value of `size` bytes, least significant first.
    pub fn of(value: Value, index: usize, size: usize) -> Self {
        let bits = match value {
            Value::Int(bits) => bits,
            Value::Float(number) if size == 4 => (number as f32).to_bits().into(),
            Value::Float(number) if size == 8 => number.to_bits().into(),
            Value::Float(_) | Value::Unknown => return Self::UNKNOWN,
            Value::Symbol(symbol) => {
                return Self::Part {
                    symbol,
                    index: index as u8,
                    size: size as u8,
                };
            }
        };
        Self::known((bits >> (8 * index.min(15))) as u8)
    }

    pub fn pointee(self) -> Option<ObjectId> {
        match self {
            Self::Part {
                symbol: Symbol::Pointer(pointer),
                ..
            } => Some(pointer.object),
            _ => None,
        }
    }
}
