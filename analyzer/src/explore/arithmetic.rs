//! C's integer operations on numbers that lie in their type's range.

use std::cmp::Ordering;

use crate::ir::{BinaryOp, CompareOp, Scalar};

/// The type whose values do not fit an `i128`, and are kept as bit patterns.
const U128: Scalar = Scalar::Unsigned(16);

/// The least and greatest value of a type. It is cut at `i128::MAX` for `unsigned __int128`.
pub(super) fn limits(scalar: Scalar) -> (i128, i128) {
    let spare = 128 - scalar.bits();
    if scalar.is_signed() {
        (i128::MIN >> spare, i128::MAX >> spare)
    } else {
        (0, (u128::MAX >> spare.max(1)) as i128)
    }
}

/// The result modulo the type's size. Division by zero and shifts that are too far give 0.
pub(super) fn wrapping(op: BinaryOp, scalar: Scalar, a: i128, b: i128) -> i128 {
    let (unsigned_a, unsigned_b) = (a as u128, b as u128);
    scalar.wrap(match op {
        BinaryOp::Add => a.wrapping_add(b),
        BinaryOp::Sub => a.wrapping_sub(b),
        BinaryOp::Mul => a.wrapping_mul(b),
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        BinaryOp::Xor => a ^ b,
        BinaryOp::Div | BinaryOp::Rem if b == 0 => 0,
        BinaryOp::Div if scalar == U128 => (unsigned_a / unsigned_b) as i128,
        BinaryOp::Rem if scalar == U128 => (unsigned_a % unsigned_b) as i128,
        BinaryOp::Div => a.wrapping_div(b),
        BinaryOp::Rem => a.wrapping_rem(b),
        BinaryOp::Shl | BinaryOp::Shr if unsigned_b >= u128::from(scalar.bits()) => 0,
        BinaryOp::Shl => a << b,
        BinaryOp::Shr if scalar == U128 => (unsigned_a >> b) as i128,
        BinaryOp::Shr => a >> b,
    })
}

/// The result, or what makes it undefined. As in gcc, a signed left shift wraps.
pub(super) fn checked(
    op: BinaryOp,
    scalar: Scalar,
    a: i128,
    b: i128,
) -> Result<i128, &'static str> {
    let exact = match op {
        BinaryOp::Div | BinaryOp::Rem if b == 0 => return Err(DIVISION_BY_ZERO),
        BinaryOp::Shl | BinaryOp::Shr if b as u128 >= u128::from(scalar.bits()) => {
            return Err(BAD_SHIFT);
        }
        _ if !scalar.is_signed() => Some(0),
        BinaryOp::Add => a.checked_add(b),
        BinaryOp::Sub => a.checked_sub(b),
        BinaryOp::Mul => a.checked_mul(b),
        BinaryOp::Div | BinaryOp::Rem if b == -1 => a.checked_neg(),
        _ => Some(0),
    };
    match exact {
        Some(exact) if scalar.wrap(exact) == exact => Ok(wrapping(op, scalar, a, b)),
        _ => Err(OVERFLOW),
    }
}

pub(super) const DIVISION_BY_ZERO: &str = "a division by zero";
pub(super) const BAD_SHIFT: &str = "a shift by a count outside the type";
pub(super) const OVERFLOW: &str = "a signed overflow";

pub(super) fn order(scalar: Scalar, a: i128, b: i128) -> Ordering {
    if scalar == U128 {
        (a as u128).cmp(&(b as u128))
    } else {
        a.cmp(&b)
    }
}

/// Whether `op` holds of two values that are so ordered.
pub(super) fn holds(op: CompareOp, ordering: Ordering) -> bool {
    match op {
        CompareOp::Eq => ordering.is_eq(),
        CompareOp::Ne => ordering.is_ne(),
        CompareOp::Lt => ordering.is_lt(),
        CompareOp::Le => ordering.is_le(),
        CompareOp::Gt => ordering.is_gt(),
        CompareOp::Ge => ordering.is_ge(),
    }
}

/// The comparison that means the same with its operands exchanged.
pub(super) fn mirrored(op: CompareOp) -> CompareOp {
    match op {
        CompareOp::Eq | CompareOp::Ne => op,
        CompareOp::Lt => CompareOp::Gt,
        CompareOp::Le => CompareOp::Ge,
        CompareOp::Gt => CompareOp::Lt,
        CompareOp::Ge => CompareOp::Le,
    }
}
