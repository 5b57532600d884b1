//! Sets of byte offsets: intervals with a stride, which keep `a[i].x` apart from `a[j].y`.

use super::{Interval, gcd};

/// The numbers `low`, `low + stride`, ..., `high`. Never empty; the stride is 0 for one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Offsets {
    low: i64,
    high: i64,
    stride: i64,
}

/// Larger than any object. Offsets beyond it reach no memory, and are dropped.
const FAR: i64 = 1 << 56;

impl Offsets {
    pub const ZERO: Self = Self {
        low: 0,
        high: 0,
        stride: 0,
    };
    /// Any offset. An address with these may also be any number, such as a hash of a pointer.
    pub const UNKNOWN: Self = Self {
        low: -FAR,
        high: FAR,
        stride: 1,
    };
    /// A size that covers the rest of any object.
    pub const REST: u64 = FAR as u64;

    pub fn at(offset: i64) -> Self {
        Self::new(offset.into(), offset.into(), 0)
    }

    /// Each of `index` times `stride`.
    pub fn scaled(index: Interval, stride: i64) -> Self {
        let limit = i128::from(i64::MAX);
        let scale = |bound: i128| bound.clamp(-limit, limit) * i128::from(stride);
        let (a, b) = (scale(index.low()), scale(index.high()));
        Self::new(a.min(b), a.max(b), i128::from(stride).abs())
    }

    /// `high - low` must be a multiple of `stride`.
    fn new(low: i128, high: i128, stride: i128) -> Self {
        let (far, step) = (i128::from(FAR), stride.max(1));
        let low = if low < -far {
            -far + (low + far).rem_euclid(step)
        } else {
            low
        };
        let high = if high > far {
            far - (far - high).rem_euclid(step)
        } else {
            high
        };
        if low > high {
            return Self::UNKNOWN;
        }
        let stride = if low == high { 0 } else { stride as i64 };
        Self {
            low: low as i64,
            high: high as i64,
            stride,
        }
    }

    pub const fn low(self) -> i64 {
        self.low
    }

    pub const fn high(self) -> i64 {
        self.high
    }

    pub const fn stride(self) -> i64 {
        self.stride
    }

    pub const fn as_constant(self) -> Option<i64> {
        if self.stride == 0 {
            Some(self.low)
        } else {
            None
        }
    }

    pub fn plus(self, other: Self) -> Self {
        if self == Self::UNKNOWN || other == Self::ZERO {
            return self;
        }
        let stride = gcd(self.stride as u64, other.stride as u64);
        Self::new(
            (self.low + other.low).into(),
            (self.high + other.high).into(),
            stride.into(),
        )
    }

    pub const fn negated(self) -> Self {
        Self {
            low: -self.high,
            high: -self.low,
            stride: self.stride,
        }
    }

    pub fn join(self, other: Self) -> Self {
        if self == other {
            return self;
        }
        let stride = gcd(
            gcd(self.stride as u64, other.stride as u64),
            self.low.abs_diff(other.low),
        );
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
            stride: stride as i64,
        }
    }

    /// Joins, and moves each bound that grew as far out as the stride allows.
    pub fn widen(self, other: Self) -> Self {
        let joined = self.join(other);
        let push = |grew: bool| i128::from(grew) * i128::from(joined.stride) * i128::from(2 * FAR);
        let low = i128::from(joined.low) - push(joined.low < self.low);
        let high = i128::from(joined.high) + push(joined.high > self.high);
        Self::new(low, high, joined.stride.into())
    }

    /// Those that lie in `low..=high`.
    pub fn within(self, low: i64, high: i64) -> Option<Self> {
        if low <= self.low && self.high <= high {
            return Some(self);
        }
        let step = self.stride.max(1);
        let low = if low > self.low {
            low + (self.low - low).rem_euclid(step)
        } else {
            self.low
        };
        let high = if high < self.high {
            high - (high - self.high).rem_euclid(step)
        } else {
            self.high
        };
        (low <= high).then_some(Self {
            low,
            high,
            stride: if low == high { 0 } else { step },
        })
    }

    /// Whether `size` bytes at one of these can share a byte with `other_size` at one of `other`.
    pub fn overlaps(self, size: u64, other: Self, other_size: u64) -> bool {
        let (size, other_size) = (
            size.min(Self::REST) as i64,
            other_size.min(Self::REST) as i64,
        );
        self.low < other.high + other_size
            && other.low < self.high + size
            && (self.stride <= size && other.stride <= other_size
                || (other.plus(self.negated()))
                    .within(1 - other_size, size - 1)
                    .is_some())
    }

    /// Whether two accesses of `size` bytes, here and at `other`, start together if they overlap.
    pub fn aligns_with(self, other: Self, size: u64) -> bool {
        let reach = size.min(Self::REST) as i64 - 1;
        other
            .plus(self.negated())
            .within(-reach, reach)
            .is_none_or(|gaps| gaps == Self::ZERO)
    }
}
