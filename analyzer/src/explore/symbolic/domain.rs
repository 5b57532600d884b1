//! The values that an input may still have.

use smallvec::SmallVec;

/// The least and the greatest of some integers.
pub type Range = (i128, i128);

/// A set of integers of at most 64 bits, as sorted ranges with gaps between them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Domain(SmallVec<[Range; 1]>);

impl Domain {
    pub fn new(low: i128, high: i128) -> Self {
        Self::from_ranges(vec![(low, high)])
    }

    /// The union of ranges that do not overlap. Empty ones are left out.
    pub(super) fn from_ranges(mut ranges: Vec<Range>) -> Self {
        ranges.sort_unstable();
        let mut merged = SmallVec::<[Range; 1]>::new();
        for (low, high) in ranges.into_iter().filter(|(low, high)| low <= high) {
            match merged.last_mut() {
                Some(last) if last.1 + 1 >= low => last.1 = high,
                _ => merged.push((low, high)),
            }
        }
        Self(merged)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn count(&self) -> i128 {
        self.0.iter().map(|(low, high)| high - low + 1).sum()
    }

    pub fn contains(&self, value: i128) -> bool {
        self.0
            .iter()
            .any(|&(low, high)| low <= value && value <= high)
    }

    /// The smallest range that holds the set.
    pub fn hull(&self) -> Range {
        match (self.0.first(), self.0.last()) {
            (Some(first), Some(last)) => (first.0, last.1),
            _ => (0, 0),
        }
    }

    /// The member that is closest to `value`, and of two the greater.
    pub fn nearest(&self, value: i128) -> i128 {
        let candidates = self.0.iter().map(|&(low, high)| value.clamp(low, high));
        candidates
            .rev()
            .min_by_key(|member| member.abs_diff(value))
            .unwrap_or(value)
    }

    /// The members in ascending order.
    pub fn members(&self) -> impl Iterator<Item = i128> {
        self.0.iter().flat_map(|&(low, high)| low..=high)
    }

    pub(super) fn within(&self, low: i128, high: i128) -> impl Iterator<Item = Range> {
        self.0
            .iter()
            .map(move |range| (range.0.max(low), range.1.min(high)))
    }
}
