//! The bytes of an object that an access covers, and what a load finds of a store that it overlaps.

use crate::analysis::trust::Trust;
use crate::domain::{Interval, Offsets, Place, Target, Value};
use crate::ir::{Class, Referent};

/// `size` bytes at each of `offsets`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Extent {
    pub offsets: Offsets,
    pub size: u64,
    pub class: Class,
}

impl Extent {
    pub const EVERYTHING: Self = Self::new(Offsets::ZERO, Offsets::REST);

    pub const fn new(offsets: Offsets, size: u64) -> Self {
        Self {
            offsets,
            size,
            class: Class::Any,
        }
    }

    /// The part of `place` that lies in `target`, which is one of its own.
    pub const fn of(place: &Place, target: &Target) -> Self {
        Self {
            offsets: target.offsets,
            size: place.size,
            class: place.class,
        }
    }

    /// Each byte of `self` on its own.
    pub fn bytes(self) -> Self {
        let last = i128::from(self.size.min(Offsets::REST)) - 1;
        Self {
            offsets: (self.offsets).plus(Offsets::scaled(Interval::new(0, last), 1)),
            size: 1,
            ..self
        }
    }

    /// The index of the one word that it lies in, if there is such a one.
    pub(super) fn word(self) -> Option<i64> {
        let start = self.offsets.as_constant()?;
        (start.rem_euclid(8) as u64 + self.size <= 8).then_some(start.div_euclid(8))
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.offsets.overlaps(self.size, other.offsets, other.size)
    }

    /// Whether one of `cuts` lies between two of its bytes.
    pub(super) fn lies_across(self, cuts: Offsets) -> bool {
        let after_first = self.offsets.plus(Offsets::at(1));
        self.size > 1 && after_first.overlaps(self.size - 1, cuts, 1)
    }

    /// Whether both are the very same bytes.
    pub(super) fn coincides(self, other: Self) -> bool {
        self.size == other.size && self.offsets == other.offsets && self.offsets.stride() == 0
    }

    /// Whether an access to one is an access to exactly a part of the other, if they overlap.
    pub fn matches(self, other: Self) -> bool {
        self.coincides(other)
            || self.size == other.size && self.offsets.aligns_with(other.offsets, self.size)
    }

    /// What a load from `self` gets of `value`, which is stored in `stored`.
    pub fn part_of(self, stored: Self, value: &Value, trust: &Trust) -> Value {
        if value.may_be_address() && !self.fits(stored) && trust.is_taken() {
            return Value::JUNK;
        }
        if self.matches(stored) {
            return value.clone();
        }
        match value.scrambled() {
            part if self.size < stored.size => Value {
                targets: part.targets.mangled(),
                ..part
            },
            parts => parts,
        }
    }

    /// Whether ordinary C passes an address from a store to `stored` to a load from `self`. That
    /// goes beyond what the standard allows: a list is often walked through a cast to its first
    /// member, or to a pointer to its head.
    pub(super) fn fits(self, stored: Self) -> bool {
        use Class::{Any, Number, Pointer};
        let is_first = self.coincides(stored) && self.offsets == Offsets::ZERO;
        match (self.class, stored.class) {
            (Number, Pointer { .. }) | (Pointer { .. }, Number) => false,
            (Number, _) | (_, Number) => self.matches(stored),
            (Any, _) => self.size > stored.size || self.matches(stored),
            (_, Any) => self.size >= stored.size,
            (
                Pointer {
                    referent: a,
                    is_member,
                },
                Pointer {
                    referent: b,
                    is_member: is_other_member,
                },
            ) => {
                let is_either = |referent| a == referent || b == referent;
                let is_generic = is_either(Referent::Void) && self.matches(stored);
                a == b
                    || is_first
                    || is_either(Referent::Incomplete)
                    || !(is_member && is_other_member) && (is_generic || self.coincides(stored))
            }
        }
    }
}
