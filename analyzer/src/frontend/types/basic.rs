//! The arithmetic types, their sizes on x86 and the conversions between them.

use super::{Kind, Type, Types};
use crate::ir::{DataModel, Scalar};

/// In the order of rank, each signed type before its unsigned one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum IntKind {
    Bool,
    Char,
    /// `char` under `-funsigned-char`.
    PlainUChar,
    SChar,
    UChar,
    Short,
    UShort,
    Int,
    UInt,
    Long,
    ULong,
    LongLong,
    ULongLong,
    Int128,
    UInt128,
}

impl IntKind {
    pub const ALL: [Self; 15] = [
        Self::Bool,
        Self::Char,
        Self::PlainUChar,
        Self::SChar,
        Self::UChar,
        Self::Short,
        Self::UShort,
        Self::Int,
        Self::UInt,
        Self::Long,
        Self::ULong,
        Self::LongLong,
        Self::ULongLong,
        Self::Int128,
        Self::UInt128,
    ];

    pub fn is_signed(self) -> bool {
        self != self.unsigned()
    }

    pub fn unsigned(self) -> Self {
        match self {
            Self::Char | Self::SChar => Self::UChar,
            Self::Short => Self::UShort,
            Self::Int => Self::UInt,
            Self::Long => Self::ULong,
            Self::LongLong => Self::ULongLong,
            Self::Int128 => Self::UInt128,
            unsigned => unsigned,
        }
    }

    pub fn scalar(self, data_model: DataModel) -> Scalar {
        let size = match self {
            Self::Bool | Self::Char | Self::PlainUChar | Self::SChar | Self::UChar => 1,
            Self::Short | Self::UShort => 2,
            Self::Int | Self::UInt => 4,
            Self::Long | Self::ULong => data_model.pointer().size() as u8,
            Self::LongLong | Self::ULongLong => 8,
            Self::Int128 | Self::UInt128 => 16,
        };
        if self.is_signed() {
            Scalar::Signed(size)
        } else {
            Scalar::Unsigned(size)
        }
    }
}

/// In the order in which the usual arithmetic conversions prefer them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FloatKind {
    Float16,
    Float,
    Float32,
    Float32x,
    Double,
    Float64,
    Float64x,
    LongDouble,
    Float128,
}

impl FloatKind {
    pub const ALL: [Self; 9] = [
        Self::Float16,
        Self::Float,
        Self::Float32,
        Self::Float32x,
        Self::Double,
        Self::Float64,
        Self::Float64x,
        Self::LongDouble,
        Self::Float128,
    ];

    /// The type that a constant's or a math function's suffix stands for.
    pub fn from_suffix(suffix: &str) -> Option<Self> {
        Some(match suffix {
            "" | "d" => Self::Double,
            "f" => Self::Float,
            "l" | "w" => Self::LongDouble,
            "f16" => Self::Float16,
            "f32" => Self::Float32,
            "f32x" => Self::Float32x,
            "f64" => Self::Float64,
            "f64x" => Self::Float64x,
            "f128" | "q" => Self::Float128,
            _ => return None,
        })
    }

    pub fn scalar(self, data_model: DataModel) -> Scalar {
        Scalar::Float(match self {
            Self::Float16 => 2,
            Self::Float | Self::Float32 => 4,
            Self::Float32x | Self::Double | Self::Float64 => 8,
            Self::Float64x | Self::LongDouble if data_model == DataModel::Ilp32 => 12,
            Self::Float64x | Self::LongDouble | Self::Float128 => 16,
        })
    }
}

impl Types {
    /// How a value of type `ty` is held in a register, if it can be.
    pub fn scalar(&self, ty: Type) -> Option<Scalar> {
        match self.kind(ty) {
            Kind::Int(kind) => Some(kind.scalar(self.data_model)),
            Kind::Float(kind) => Some(kind.scalar(self.data_model)),
            Kind::Pointer(_) => Some(self.data_model.pointer()),
            _ => None,
        }
    }

    fn by_model(&self, ilp32: IntKind, lp64: IntKind) -> Type {
        Type::integer(match self.data_model {
            DataModel::Ilp32 => ilp32,
            DataModel::Lp64 => lp64,
        })
    }

    pub fn size_t(&self) -> Type {
        self.by_model(IntKind::UInt, IntKind::ULong)
    }

    pub fn ptrdiff_t(&self) -> Type {
        self.by_model(IntKind::Int, IntKind::Long)
    }

    pub fn wchar_t(&self) -> Type {
        self.by_model(IntKind::Long, IntKind::Int)
    }

    /// The integer type of lowest rank that has `size` bytes.
    pub fn integer_of_size(&self, size: u64, signed: bool) -> Option<IntKind> {
        let mut kinds = IntKind::ALL[IntKind::SChar as usize..].iter().copied();
        kinds.find(|kind| kind.is_signed() == signed && kind.scalar(self.data_model).size() == size)
    }

    /// `ty` after the integer promotions.
    pub fn promoted(&self, ty: Type) -> Type {
        match self.kind(ty) {
            Kind::Int(kind) if self.width(ty).is_none() => Type::integer(kind.max(IntKind::Int)),
            _ => ty.unqualified(),
        }
    }

    /// The type in which an argument of type `ty` is passed where no prototype says otherwise.
    pub fn promoted_argument(&self, ty: Type) -> Type {
        match self.kind(ty) {
            Kind::Float(FloatKind::Float) => Type::DOUBLE,
            _ => self.promoted(ty),
        }
    }

    /// The result of the usual arithmetic conversions, if both types are real.
    pub fn common(&self, a: Type, b: Type) -> Option<Type> {
        Some(match (self.kind(a), self.kind(b)) {
            (Kind::Float(a), Kind::Float(b)) => Type::float(a.max(b)),
            (Kind::Float(kind), Kind::Int(_)) | (Kind::Int(_), Kind::Float(kind)) => {
                Type::float(kind)
            }
            (Kind::Int(_), Kind::Int(_)) if self.width(a).or(self.width(b)).is_some() => {
                let rank = |&ty: &Type| {
                    let scalar = self.scalar(ty).unwrap_or(Scalar::INT);
                    (self.width(ty).unwrap_or(scalar.bits()), !scalar.is_signed())
                };
                std::cmp::max_by_key(self.promoted(a), self.promoted(b), rank)
            }
            (Kind::Int(a), Kind::Int(b)) => {
                let (low, high) = (a.min(b).max(IntKind::Int), a.max(b).max(IntKind::Int));
                let size = |kind: IntKind| kind.scalar(self.data_model).size();
                let holds_low = low.is_signed() || size(low) < size(high);
                Type::integer(if holds_low { high } else { high.unsigned() })
            }
            _ => return None,
        })
    }
}
