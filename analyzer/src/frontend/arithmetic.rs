//! Arithmetic on constants, as gcc folds it. `None` leaves an operation to run time.

use std::cmp::Ordering;

use crate::ir::{BinaryOp, CompareOp, Scalar, UnaryOp};

/// A value that is already wrapped or rounded into its type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Constant {
    Int(i128),
    Float(f64),
}

impl Constant {
    pub fn is_true(self) -> bool {
        match self {
            Self::Int(value) => value != 0,
            Self::Float(value) => value != 0.0,
        }
    }

    pub fn cast(self, from: Scalar, to: Scalar) -> Self {
        let is_huge = |value: i128| value < 0 && !from.is_signed();
        match (self, to) {
            (Self::Int(value), Scalar::Float(_)) if is_huge(value) => {
                rounded(value as u128 as f64, to)
            }
            (Self::Int(value), Scalar::Float(4)) => Self::Float(f64::from(value as f32)),
            (Self::Int(value), Scalar::Float(_)) => Self::Float(value as f64),
            (Self::Int(value), _) => Self::Int(to.wrap(value)),
            (Self::Float(value), Scalar::Float(_)) => rounded(value, to),
            (Self::Float(value), Scalar::Signed(_)) => {
                let max = i128::MAX >> (128 - to.bits());
                Self::Int((value as i128).clamp(!max, max))
            }
            (Self::Float(value), _) => Self::Int((value as u128).min(to.wrap(-1) as u128) as i128),
        }
    }

    pub fn unary(self, op: UnaryOp, scalar: Scalar) -> Self {
        match (self, op) {
            (Self::Int(value), UnaryOp::Negate) => Self::Int(scalar.wrap(value.wrapping_neg())),
            (Self::Int(value), UnaryOp::Complement) => Self::Int(scalar.wrap(!value)),
            (Self::Float(value), _) => Self::Float(-value),
        }
    }

    pub fn binary(self, op: BinaryOp, other: Self, scalar: Scalar) -> Option<Self> {
        match (self, other) {
            (Self::Int(a), Self::Int(b)) => {
                Some(Self::Int(scalar.wrap(integer(op, a, b, scalar)?)))
            }
            (Self::Float(a), Self::Float(b)) => Some(rounded(float(op, a, b)?, scalar)),
            _ => None,
        }
    }

    pub fn compare(self, op: CompareOp, other: Self, scalar: Scalar) -> bool {
        let ordering = match (self, other) {
            (Self::Int(a), Self::Int(b)) if scalar.is_signed() => Some(a.cmp(&b)),
            (Self::Int(a), Self::Int(b)) => Some((a as u128).cmp(&(b as u128))),
            (Self::Float(a), Self::Float(b)) => a.partial_cmp(&b),
            _ => None,
        };
        match op {
            CompareOp::Eq => ordering.is_some_and(Ordering::is_eq),
            CompareOp::Ne => ordering.is_none_or(Ordering::is_ne),
            CompareOp::Lt => ordering.is_some_and(Ordering::is_lt),
            CompareOp::Le => ordering.is_some_and(Ordering::is_le),
            CompareOp::Gt => ordering.is_some_and(Ordering::is_gt),
            CompareOp::Ge => ordering.is_some_and(Ordering::is_ge),
        }
    }
}

/// `value` cut to so many bits.
pub fn wrapped(value: i128, width: u32, is_signed: bool) -> i128 {
    let spare = 128 - width;
    match is_signed {
        true => value << spare >> spare,
        false => ((value as u128) << spare >> spare) as i128,
    }
}

/// Whether a [`Constant`] holds every value of the type exactly.
pub fn is_exact(scalar: Scalar) -> bool {
    !scalar.is_float() || matches!(scalar.size(), 4 | 8)
}

fn rounded(value: f64, scalar: Scalar) -> Constant {
    Constant::Float(match scalar {
        Scalar::Float(4) => f64::from(value as f32),
        _ => value,
    })
}

fn integer(op: BinaryOp, a: i128, b: i128, scalar: Scalar) -> Option<i128> {
    let signed = scalar.is_signed();
    Some(match op {
        BinaryOp::Add => a.wrapping_add(b),
        BinaryOp::Sub => a.wrapping_sub(b),
        BinaryOp::Mul => a.wrapping_mul(b),
        BinaryOp::Div | BinaryOp::Rem if b == 0 => return None,
        BinaryOp::Div if signed => a.wrapping_div(b),
        BinaryOp::Rem if signed => a.wrapping_rem(b),
        BinaryOp::Div => (a as u128 / b as u128) as i128,
        BinaryOp::Rem => (a as u128 % b as u128) as i128,
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        BinaryOp::Xor => a ^ b,
        BinaryOp::Shl => a.unbounded_shl(u32::try_from(b).ok()?),
        BinaryOp::Shr if signed => a.unbounded_shr(u32::try_from(b).ok()?),
        BinaryOp::Shr => (a as u128).unbounded_shr(u32::try_from(b).ok()?) as i128,
    })
}

fn float(op: BinaryOp, a: f64, b: f64) -> Option<f64> {
    match op {
        BinaryOp::Add => Some(a + b),
        BinaryOp::Sub => Some(a - b),
        BinaryOp::Mul => Some(a * b),
        BinaryOp::Div => Some(a / b),
        _ => None,
    }
}
