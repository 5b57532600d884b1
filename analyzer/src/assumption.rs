//! What a proof can rest on without checking it. `docs/assumptions.md` gives the reasons.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Assumption {
    DefinedBehaviour,
    Competition,
    ArrayBounds,
    Libraries,
    Assembly,
    FunctionTypes,
    ReadLocks,
    Counters,
    ArgumentSignedness,
    /// Only a list of possible races can rest on this, never a proof.
    Types,
}

impl Assumption {
    /// Its name in JSON and in the manual.
    pub const fn id(self) -> &'static str {
        match self {
            Self::DefinedBehaviour => "defined-behaviour",
            Self::Competition => "sv-comp",
            Self::ArrayBounds => "array-bounds",
            Self::Libraries => "libraries",
            Self::Assembly => "assembly",
            Self::FunctionTypes => "function-types",
            Self::ReadLocks => "read-locks",
            Self::Counters => "counters",
            Self::ArgumentSignedness => "argument-signedness",
            Self::Types => "types",
        }
    }

    pub const fn statement(self) -> &'static str {
        match self {
            Self::DefinedBehaviour => {
                "the program has no other undefined behaviour before its first race"
            }
            Self::Competition => "the conventions of SV-COMP hold",
            Self::ArrayBounds => {
                "a subscript or string whose bound is not known stays within its array"
            }
            Self::Libraries => {
                "a library function with no description touches only what its library is given, and guards its own state"
            }
            Self::Assembly => "inline assembly touches only what its operands reach",
            Self::FunctionTypes => {
                "a pointer of unknown origin is only called with the arguments that its function takes"
            }
            Self::Types => "addresses are only passed on under types that are meant for them",
            Self::ReadLocks => "a read-write lock has fewer than 2^28 readers at once",
            Self::Counters => "a counter of running threads does not wrap around",
            Self::ArgumentSignedness => {
                "a thread reads a number in its argument with the signedness that it was written with"
            }
        }
    }
}
