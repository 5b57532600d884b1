//! Abstract scalars. The type does not matter: an integer can carry an address.

use super::{Interval, ObjectId, Offsets, Symbol, SymbolKind, Symbols, Targets, Term, Unifier};
use crate::ir::Scalar;

/// A number in `number`, or else something computed from an address in `targets`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Value {
    pub number: Interval,
    pub targets: Targets,
    /// Whether the number may be a valid address of unknown origin. If not, using it as one is
    /// undefined, as for null and for memory that was never written.
    pub wild: bool,
    pub term: Option<Term>,
}

impl Value {
    pub const NONE: Self = Self::of(Interval::EMPTY);
    /// Any bits that are no valid address.
    pub const JUNK: Self = Self::of(Interval::ANY);
    /// Any bits.
    pub const WILD: Self = Self {
        number: Interval::ANY,
        targets: Targets::NONE,
        wild: true,
        term: None,
    };

    pub const fn of(number: Interval) -> Self {
        Self {
            number,
            targets: Targets::NONE,
            wild: false,
            term: None,
        }
    }

    pub fn constant(value: i128) -> Self {
        Self {
            term: value.try_into().ok().map(Term::constant),
            ..Self::of(Interval::constant(value))
        }
    }

    /// A constant of the program. As a pointer it may be an address, such as that of a device.
    pub fn literal(value: i128, scalar: Scalar) -> Self {
        let is_address = matches!(scalar, Scalar::Pointer(_))
            && !Interval::NULL_PAGE.contains(Scalar::Signed(scalar.size() as u8).wrap(value));
        Self {
            wild: is_address,
            ..Self::constant(value)
        }
    }

    pub fn pointer(targets: Targets) -> Self {
        Self {
            targets,
            ..Self::NONE
        }
    }

    pub fn start_of(object: ObjectId) -> Self {
        Self::pointer(Targets::of(object, Offsets::ZERO))
    }

    /// The address of the only instance of `object`, or of the ego thread's.
    pub fn address_of(object: ObjectId) -> Self {
        Self::start_of(object).with_term(Some(Symbol::of_object(object).into()))
    }

    /// Its targets, with [`ObjectId::OUTSIDE`] among them if it is foreign.
    pub fn targets_or_outside(&self) -> Targets {
        match self.is_foreign() {
            true => self
                .targets
                .join(&Targets::of(ObjectId::OUTSIDE, Offsets::UNKNOWN)),
            false => self.targets.clone(),
        }
    }

    pub fn or_null(self) -> Self {
        Self {
            number: self.number.join(Interval::ZERO),
            ..self
        }
    }

    pub fn with_term(self, term: Option<Term>) -> Self {
        Self { term, ..self }
    }

    pub fn is_none(&self) -> bool {
        self.number.is_empty() && self.targets.is_empty()
    }

    pub fn is_number(&self) -> bool {
        self.targets.is_empty()
    }

    pub fn as_constant(&self) -> Option<i128> {
        self.number.as_constant().filter(|_| self.is_number())
    }

    pub fn may_be_zero(&self) -> bool {
        self.number.contains(0) || self.targets.is_mangled()
    }

    /// Whether it may be an address that the analysis knows nothing of.
    pub fn is_foreign(&self) -> bool {
        self.wild && !self.number.is_within(Interval::NULL_PAGE)
    }

    pub fn may_be_address(&self) -> bool {
        !self.is_number() || self.wild
    }

    pub fn is_zero(&self) -> bool {
        self.as_constant() == Some(0)
    }

    /// Every number that the bits may be, addresses included.
    pub fn range(&self, scalar: Scalar) -> Interval {
        match Interval::of(scalar) {
            _ if self.is_number() => self.number,
            all if self.may_be_zero() => all,
            all => all.without(0),
        }
    }

    /// Gives the value a term if it has none.
    pub fn named(mut self, symbols: &mut Symbols) -> Self {
        if self.term.is_some() {
            return self;
        }
        let offset = self
            .targets
            .first()
            .and_then(|first| first.offsets.as_constant());
        let offset = offset.filter(|&offset| {
            !self.wild
                && self
                    .targets
                    .iter()
                    .all(|target| target.offsets == Offsets::at(offset))
        });
        self.term = match (
            self.as_constant().and_then(|value| value.try_into().ok()),
            offset,
        ) {
            (Some(constant), _) => Some(Term::constant(constant)),
            (_, Some(offset)) => Term::from(symbols.fresh(SymbolKind::Start)).shifted(offset),
            _ => Some(symbols.fresh(self.symbol_kind()).into()),
        };
        self
    }

    pub fn symbol_kind(&self) -> SymbolKind {
        if self.is_number() {
            SymbolKind::Number
        } else {
            SymbolKind::Pointer
        }
    }

    /// The same bits, read as `scalar`. The size must be the same, or the value a number.
    pub fn fitted(mut self, scalar: Scalar) -> Self {
        if !self.number.is_within(Interval::of(scalar)) {
            self.number = self.number.wrapped(scalar);
            // An address keeps its term, which then holds modulo the size of the address space.
            self.term = self.term.filter(|_| !self.targets.is_empty());
        }
        self
    }

    /// Some of the bits, mixed with those of other values.
    pub fn scrambled(&self) -> Self {
        if self.is_zero() {
            Self::of(Interval::ZERO)
        } else {
            Self {
                number: Interval::ANY,
                term: None,
                ..self.clone()
            }
        }
    }

    /// Joins all but the terms.
    pub fn join(&self, other: &Self) -> Self {
        let (number, targets) = (
            self.number.join(other.number),
            self.targets.join(&other.targets),
        );
        Self {
            number,
            targets,
            wild: self.wild || other.wild,
            term: None,
        }
    }

    /// Joins any number of values, in time that is linear in their targets.
    pub fn join_all<V: std::borrow::Borrow<Self>>(values: impl IntoIterator<Item = V>) -> Self {
        let (mut all, mut sets) = (Self::NONE, smallvec::SmallVec::<[Targets; 4]>::new());
        for value in values {
            let value = value.borrow();
            all.number = all.number.join(value.number);
            all.wild |= value.wild;
            sets.extend((!value.is_number()).then(|| value.targets.clone()));
        }
        Self {
            targets: Targets::join_all(&mut sets),
            ..all
        }
    }

    /// A pointer of which some bytes are overwritten.
    pub fn torn(&self) -> Self {
        Self {
            targets: self.targets.mangled(),
            ..self.scrambled()
        }
    }

    /// Widens all but the terms, for values that mostly stay within `limit`.
    pub fn widen(&self, other: &Self, limit: Interval) -> Self {
        let number = self.number.widen(other.number, limit);
        Self {
            number,
            targets: self.targets.widen(&other.targets),
            wild: self.wild || other.wild,
            term: None,
        }
    }

    /// Merges the values of one variable in two states, and widens if given a `limit`.
    pub fn merge(&self, other: &Self, limit: Option<Interval>, unifier: &mut Unifier) -> Self {
        let merged = limit.map_or_else(|| self.join(other), |limit| self.widen(other, limit));
        merged.with_term(unifier.merge(self.term, other.term))
    }
}
