//! What is left of the type of an lvalue or parameter: the kind of address that it is meant for.
//!
//! Nothing that a proof rests on looks at this, since programs do pun types.

/// The type of an access, as far as addresses go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Class {
    /// It has no one type: a member of a union, or bytes that are copied.
    #[default]
    Any,
    Number,
    Pointer {
        referent: Referent,
        /// Whether it names a member of a struct, as `p->next` does and `*link` does not.
        is_member: bool,
    },
}

/// What a pointer type points to. Two types of one size count as the same, so that the units of a
/// program agree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Referent {
    Void,
    Function,
    /// A struct that is declared and not defined.
    Incomplete,
    /// So many bytes with no pointer among them.
    Flat(u32),
    /// So many bytes with some.
    Linked(u32),
}
