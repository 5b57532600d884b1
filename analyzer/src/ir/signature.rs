//! The declared type of a function, as far as a caller can tell one type from another.

use super::{Referent, Scalar};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    pub result: ValueType,
    /// As declared, so without the hidden argument for an aggregate result. `None` if there is no
    /// prototype: `int f();`, or a function that is called and never declared.
    pub parameters: Option<Vec<ValueType>>,
    pub variadic: bool,
}

/// The type of a parameter or a result. A transparent union counts as its first member.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueType {
    Void,
    /// An integer or a floating-point number.
    Number(Scalar),
    Pointer(Pointee),
    /// A struct, union, vector or complex number of so many bytes.
    Aggregate(u64),
}

/// What a pointer type points to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pointee {
    pub is_const: bool,
    pub referent: Referent,
    /// `None` for `void`, a function and an incomplete type.
    pub size: Option<u64>,
}
