//! Intervals of integers, which can also leave out zero: `if (x)` is the commonest test in C.

use crate::ir::{BinaryOp, CompareOp, Scalar};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(Rust, packed(8))]
pub struct Interval {
    low: i128,
    high: i128,
    /// Only set when zero lies strictly inside.
    hole: bool,
}

impl Interval {
    pub const EMPTY: Self = Self {
        low: 1,
        high: 0,
        hole: false,
    };
    pub const ANY: Self = Self::new(i128::MIN, i128::MAX);
    pub const ZERO: Self = Self::constant(0);
    /// Numbers this close to zero are never valid addresses.
    pub const NULL_PAGE: Self = Self::new(-4096, 4096);

    pub const fn new(low: i128, high: i128) -> Self {
        if low > high {
            Self::EMPTY
        } else {
            Self {
                low,
                high,
                hole: false,
            }
        }
    }

    pub const fn constant(value: i128) -> Self {
        Self::new(value, value)
    }

    /// All values of a type. Floats and 128-bit integers are not tracked.
    pub const fn of(scalar: Scalar) -> Self {
        if !Self::tracks(scalar) {
            Self::ANY
        } else if scalar.is_signed() {
            Self::new(-(1 << (scalar.bits() - 1)), (1 << (scalar.bits() - 1)) - 1)
        } else {
            Self::new(0, (1 << scalar.bits()) - 1)
        }
    }

    pub const fn tracks(scalar: Scalar) -> bool {
        !scalar.is_float() && scalar.size() <= 8
    }

    pub const fn low(self) -> i128 {
        self.low
    }

    pub const fn high(self) -> i128 {
        self.high
    }

    pub const fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub const fn as_constant(self) -> Option<i128> {
        if self.low == self.high {
            Some(self.low)
        } else {
            None
        }
    }

    pub const fn contains(self, value: i128) -> bool {
        self.low <= value && value <= self.high && !(self.hole && value == 0)
    }

    pub fn is_within(self, other: Self) -> bool {
        self.is_empty()
            || other.low <= self.low && self.high <= other.high && !(other.hole && self.contains(0))
    }

    /// Leaves out `value`, if that can be expressed.
    pub fn without(self, value: i128) -> Self {
        if !self.contains(value) {
            self
        } else if self.low == self.high {
            Self::EMPTY
        } else if value == self.low {
            self.meet(Self::new(value + 1, self.high))
        } else if value == self.high {
            self.meet(Self::new(self.low, value - 1))
        } else {
            Self {
                hole: self.hole || value == 0,
                ..self
            }
        }
    }

    pub fn join(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return if self.is_empty() { other } else { self };
        }
        let (low, high) = (self.low.min(other.low), self.high.max(other.high));
        Self {
            low,
            high,
            hole: low < 0 && 0 < high && !self.contains(0) && !other.contains(0),
        }
    }

    pub fn meet(self, other: Self) -> Self {
        let both = Self::new(self.low.max(other.low), self.high.min(other.high));
        if self.hole || other.hole {
            both.without(0)
        } else {
            both
        }
    }

    /// Joins, and moves each bound that grew to the next of 0 and the ends of `limit`.
    pub fn widen(self, other: Self, limit: Self) -> Self {
        let joined = self.join(other);
        if self.is_empty() || joined == self {
            return joined;
        }
        let low = match joined.low() {
            low if low == self.low => low,
            low if low >= 0 => 0,
            low if low >= limit.low => limit.low,
            _ => i128::MIN,
        };
        let high = match joined.high() {
            high if high == self.high => high,
            high if high <= limit.high => limit.high,
            _ => i128::MAX,
        };
        let widened = Self::new(low, high);
        if joined.contains(0) {
            widened
        } else {
            widened.without(0)
        }
    }

    pub fn shifted(self, by: i128) -> Self {
        if by == 0 {
            self
        } else {
            self.apply(BinaryOp::Add, Self::constant(by))
        }
    }

    /// The values after conversion to `scalar`.
    pub fn wrapped(self, scalar: Scalar) -> Self {
        let range = Self::of(scalar);
        if self.is_within(range) {
            return self;
        }
        let (low, high) = (scalar.wrap(self.low), scalar.wrap(self.high));
        if self.high.checked_sub(self.low) == Some(high - low) {
            return Self::new(low, high);
        }
        let below_modulus = self.low > -(1 << scalar.bits()) && self.high < 1 << scalar.bits();
        if below_modulus && !self.contains(0) {
            range.without(0)
        } else {
            range
        }
    }

    /// The mathematical results of `op`, with C's rounding. Division by zero gives any value.
    pub fn apply(self, op: BinaryOp, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        let shift = other.is_within(Self::new(0, 64));
        let result = match op {
            BinaryOp::Add => self.corners(other, i128::checked_add),
            BinaryOp::Sub => self.corners(other, i128::checked_sub),
            BinaryOp::Mul => self.corners(other, i128::checked_mul),
            BinaryOp::Div if other.low > 0 || other.high < 0 => {
                self.corners(other, i128::checked_div)
            }
            BinaryOp::Rem => self.remainder(other),
            BinaryOp::Shl if shift => self.corners(other, |a, b| a.checked_mul(1 << b)),
            BinaryOp::Shr if shift => self.corners(other, |a, b| Some(a >> b)),
            BinaryOp::And | BinaryOp::Or | BinaryOp::Xor => self.bitwise(op, other),
            BinaryOp::Div | BinaryOp::Shl | BinaryOp::Shr => None,
        };
        result.unwrap_or(Self::ANY)
    }

    /// The values of `self` for which `self op other` can hold.
    pub fn satisfying(self, op: CompareOp, other: Self) -> Self {
        match op {
            _ if other.is_empty() => Self::EMPTY,
            CompareOp::Eq => self.meet(other),
            CompareOp::Ne => other
                .as_constant()
                .map_or(self, |value| self.without(value)),
            CompareOp::Lt => self.meet(Self::new(i128::MIN, other.high.saturating_sub(1))),
            CompareOp::Le => self.meet(Self::new(i128::MIN, other.high)),
            CompareOp::Gt => self.meet(Self::new(other.low.saturating_add(1), i128::MAX)),
            CompareOp::Ge => self.meet(Self::new(other.low, i128::MAX)),
        }
    }

    /// For an operation that is monotone in each operand.
    fn corners(self, other: Self, op: impl Fn(i128, i128) -> Option<i128>) -> Option<Self> {
        let (a, b) = (op(self.low, other.low)?, op(self.low, other.high)?);
        let (c, d) = (op(self.high, other.low)?, op(self.high, other.high)?);
        Some(Self::new(a.min(b).min(c).min(d), a.max(b).max(c).max(d)))
    }

    fn remainder(self, divisor: Self) -> Option<Self> {
        if let (Some(a), Some(b)) = (self.as_constant(), divisor.as_constant()) {
            return a.checked_rem(b).map(Self::constant);
        }
        if self.low >= 0 && self.high < divisor.low {
            return Some(self);
        }
        let most = divisor.low.checked_abs()?.max(divisor.high.checked_abs()?) - 1;
        (most >= 0).then(|| Self::new(self.low.clamp(-most, 0), self.high.clamp(0, most)))
    }

    fn bitwise(self, op: BinaryOp, other: Self) -> Option<Self> {
        if let (Some(a), Some(b)) = (self.as_constant(), other.as_constant()) {
            return Some(Self::constant(match op {
                BinaryOp::And => a & b,
                BinaryOp::Or => a | b,
                _ => a ^ b,
            }));
        }
        let natural = [self, other].into_iter().filter(|operand| operand.low >= 0);
        if op == BinaryOp::And {
            return natural.map(Self::high).min().map(|high| Self::new(0, high));
        }
        let ones = u128::MAX
            .checked_shr((self.high | other.high).leading_zeros())
            .unwrap_or(0);
        (natural.count() == 2).then(|| Self::new(0, ones as i128))
    }
}
