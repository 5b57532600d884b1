//! Linear terms over symbols.
//!
//! A symbol stands for one unknown integer, such as the result of a load. A state holds if some
//! choice of integers for its symbols makes each value equal to its term. Symbols are never
//! assigned to, so two equal terms stay equal whatever the program writes.

use super::{ObjectId, gcd};

/// Symbols that are made later compare greater.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Number,
    /// An address anywhere in an object.
    Pointer,
    /// The address of the first byte of an object.
    Start,
    /// The address of an abstract object: of its only instance, or else of the ego thread's.
    Object,
}

impl Symbol {
    pub const fn of_object(object: ObjectId) -> Self {
        Self(object.0 << 2 | SymbolKind::Object as u32)
    }

    /// The argument that the ego thread was started with.
    pub const fn argument(kind: SymbolKind) -> Self {
        Self(kind as u32)
    }

    pub const fn kind(self) -> SymbolKind {
        [
            SymbolKind::Number,
            SymbolKind::Pointer,
            SymbolKind::Start,
            SymbolKind::Object,
        ][self.0 as usize & 3]
    }

    /// Whether it means the same in every function of a thread.
    pub const fn is_global(self) -> bool {
        self.0 >> 2 == 0 || self.object().is_some()
    }

    pub const fn object(self) -> Option<ObjectId> {
        if matches!(self.kind(), SymbolKind::Object) {
            Some(ObjectId(self.0 >> 2))
        } else {
            None
        }
    }

    pub const fn is_start(self) -> bool {
        matches!(self.kind(), SymbolKind::Start | SymbolKind::Object)
    }
}

/// The supply of new symbols. A copy marks a moment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Symbols(u32);

impl Symbols {
    /// A supply that leaves out the first `count` symbols.
    pub const fn after(count: u32) -> Self {
        Self(count)
    }

    pub fn fresh(&mut self, kind: SymbolKind) -> Symbol {
        self.0 += 1;
        Symbol(self.0 << 2 | kind as u32)
    }

    /// Whether `symbol` was made after this moment.
    pub fn precedes(self, symbol: Symbol) -> bool {
        symbol.object().is_none() && symbol.0 >> 2 > self.0
    }
}

const CAPACITY: usize = 4;

/// A constant plus multiples of a few symbols. Operations give `None` if the result does not fit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term {
    /// Sorted by symbol, and padded with zero factors.
    parts: [(Symbol, i32); CAPACITY],
    constant: i64,
}

impl Term {
    pub const ZERO: Self = Self::constant(0);

    pub const fn constant(constant: i64) -> Self {
        Self {
            parts: [(Symbol(0), 0); CAPACITY],
            constant,
        }
    }

    pub const fn constant_part(&self) -> i64 {
        self.constant
    }

    pub const fn as_constant(&self) -> Option<i64> {
        if self.parts[0].1 == 0 {
            Some(self.constant)
        } else {
            None
        }
    }

    /// Each symbol with its factor, the oldest first.
    pub fn parts(&self) -> impl Iterator<Item = (Symbol, i64)> + use<> {
        let used = self.parts.into_iter().take_while(|part| part.1 != 0);
        used.map(|(symbol, factor)| (symbol, i64::from(factor)))
    }

    /// The one symbol with its factor, if there is exactly one.
    pub fn only_part(&self) -> Option<(Symbol, i64)> {
        self.parts().next().filter(|_| self.parts[1].1 == 0)
    }

    pub fn factor(&self, symbol: Symbol) -> i64 {
        self.parts()
            .find(|part| part.0 == symbol)
            .map_or(0, |part| part.1)
    }

    /// The address that this term is an offset from.
    pub fn base(&self) -> Option<Symbol> {
        let mut addresses = self
            .parts()
            .filter(|part| part.0.kind() != SymbolKind::Number);
        let (base, factor) = addresses.next()?;
        (factor == 1 && addresses.next().is_none()).then_some(base)
    }

    /// For an address, its distance from the first byte of its object.
    pub fn offset_in_object(&self) -> Option<Self> {
        self.base()
            .filter(|base| base.is_start())
            .map(|base| self.without(base))
    }

    pub fn without(&self, symbol: Symbol) -> Self {
        self.keeping(|other| other != symbol)
    }

    /// The constant and the parts whose symbols `keep` accepts.
    pub fn keeping(&self, keep: impl Fn(Symbol) -> bool) -> Self {
        let mut kept = Self::constant(self.constant);
        let parts = self.parts.iter().filter(|part| part.1 != 0 && keep(part.0));
        kept.parts
            .iter_mut()
            .zip(parts)
            .for_each(|(slot, part)| *slot = *part);
        kept
    }

    pub const fn variable_part(&self) -> Self {
        Self {
            constant: 0,
            ..*self
        }
    }

    /// `self - other`, if that is a constant.
    pub fn distance_from(&self, other: &Self) -> Option<i64> {
        if self.parts == other.parts {
            self.constant.checked_sub(other.constant)
        } else {
            None
        }
    }

    pub fn shifted(&self, by: i64) -> Option<Self> {
        Some(Self {
            constant: self.constant.checked_add(by)?,
            ..*self
        })
    }

    pub fn minus(&self, other: &Self) -> Option<Self> {
        self.plus_times(other, -1)
    }

    pub fn times(&self, factor: i64) -> Option<Self> {
        Self::ZERO.plus_times(self, factor)
    }

    /// `self + other * factor`
    pub fn plus_times(&self, other: &Self, factor: i64) -> Option<Self> {
        let mut sum = self.shifted(other.constant.checked_mul(factor)?)?;
        if other.as_constant().is_some() {
            return Some(sum);
        }
        sum.parts = Self::ZERO.parts;
        let (mut mine, mut theirs, mut filled) = (0, 0, 0);
        loop {
            let (symbol, left, right) = match (self.part(mine), other.part(theirs)) {
                (None, None) => return Some(sum),
                (Some(a), Some(b)) if a.0 == b.0 => (a.0, a.1, b.1),
                (Some(a), Some(b)) if b.0 < a.0 => (b.0, 0, b.1),
                (Some(a), _) => (a.0, a.1, 0),
                (None, Some(b)) => (b.0, 0, b.1),
            };
            (mine, theirs) = (
                mine + usize::from(left != 0),
                theirs + usize::from(right != 0),
            );
            let total = i64::from(left).checked_add(i64::from(right).checked_mul(factor)?)?;
            if total != 0 {
                *sum.parts.get_mut(filled)? = (symbol, total.try_into().ok()?);
                filled += 1;
            }
        }
    }

    fn part(&self, index: usize) -> Option<(Symbol, i32)> {
        self.parts.get(index).copied().filter(|part| part.1 != 0)
    }

    /// The quotient, if every part divides evenly.
    pub fn divided(&self, divisor: i64) -> Option<Self> {
        let exact = |n: i64| (n.checked_rem(divisor)? == 0).then(|| n / divisor);
        let mut quotient = Self {
            constant: exact(self.constant)?,
            ..*self
        };
        for part in &mut quotient.parts {
            part.1 = exact(part.1.into())?.try_into().ok()?;
        }
        Some(quotient)
    }

    /// The greatest number that divides every part; 0 for the zero term.
    pub fn divisor(&self) -> u64 {
        self.parts()
            .fold(self.constant.unsigned_abs(), |so_far, part| {
                gcd(so_far, part.1.unsigned_abs())
            })
    }
}

impl From<Symbol> for Term {
    fn from(symbol: Symbol) -> Self {
        let mut term = Self::ZERO;
        term.parts[0] = (symbol, 1);
        term
    }
}
