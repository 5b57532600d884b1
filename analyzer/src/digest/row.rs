//! Rows of mutexes, such as `m[i]` for `a[i]`. SL and R build on it.

use super::holdings::Hold;
use crate::domain::{ObjectId, Term};

/// A row of mutexes: number `i` lies at `first + i * stride` in `object`, or with none in the
/// object that is accessed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Row {
    pub(super) object: Option<ObjectId>,
    pub(super) first: i64,
    pub(super) stride: i64,
}

impl Row {
    /// The row in which the `held` mutex is number `index`.
    pub(super) fn of(held: &Hold, index: &Term, object: Option<ObjectId>) -> Option<Self> {
        let offset = held.address.offset_in_object()?;
        let (symbol, factor) = index.parts().next()?;
        let stride = offset.factor(symbol) / factor;
        let first = offset.plus_times(index, -stride)?.as_constant()?;
        (stride != 0).then_some(Self {
            object,
            first,
            stride,
        })
    }
}

/// `offset` as `residue + index * stride`, with the greatest stride and `0 <= residue < stride`.
pub(super) struct Element {
    pub index: Term,
    pub stride: i64,
    pub residue: i64,
}

impl Element {
    pub fn at(offset: &Term) -> Option<Self> {
        let stride = i64::try_from(offset.variable_part().divisor()).ok()?;
        let residue = offset.constant_part().checked_rem_euclid(stride)?;
        Some(Self {
            index: offset.shifted(-residue)?.divided(stride)?,
            stride,
            residue,
        })
    }
}
