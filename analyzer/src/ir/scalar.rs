//! Scalar types and the two data models.

/// The sizes of `int`, `long` and pointers, with gcc's layout rules for i386 and x86-64.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, clap::ValueEnum)]
#[non_exhaustive]
pub enum DataModel {
    /// 32-bit `long` and pointers.
    #[value(name = "ILP32")]
    Ilp32,
    /// 64-bit `long` and pointers.
    #[default]
    #[value(name = "LP64")]
    Lp64,
}

impl DataModel {
    pub(crate) const fn pointer(self) -> Scalar {
        match self {
            Self::Ilp32 => Scalar::Pointer(4),
            Self::Lp64 => Scalar::Pointer(8),
        }
    }
}

impl std::fmt::Display for DataModel {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(match self {
            Self::Ilp32 => "ILP32",
            Self::Lp64 => "LP64",
        })
    }
}

/// The type of a register, with its size in bytes. `_Bool` is `Unsigned(1)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Scalar {
    Signed(u8),
    Unsigned(u8),
    /// Compares and converts as an unsigned integer.
    Pointer(u8),
    /// Only sizes 4 and 8 have exact values in the IR.
    Float(u8),
}

impl Scalar {
    pub const INT: Self = Self::Signed(4);

    pub const fn size(self) -> u64 {
        let (Self::Signed(size) | Self::Unsigned(size) | Self::Pointer(size) | Self::Float(size)) =
            self;
        size as u64
    }

    pub const fn bits(self) -> u32 {
        self.size() as u32 * 8
    }

    pub const fn is_signed(self) -> bool {
        matches!(self, Self::Signed(_))
    }

    pub const fn is_float(self) -> bool {
        matches!(self, Self::Float(_))
    }

    /// `value` converted to this integer type. An `unsigned __int128` keeps its bit pattern.
    pub const fn wrap(self, value: i128) -> i128 {
        let spare = 128 - self.bits();
        if self.is_signed() {
            value << spare >> spare
        } else {
            ((value as u128) << spare >> spare) as i128
        }
    }
}
