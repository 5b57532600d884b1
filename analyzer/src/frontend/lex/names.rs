//! Interned identifiers.

use std::borrow::Cow;
use std::hash::Hasher;
use std::num::NonZeroU32;

use rustc_hash::FxHasher;

/// An identifier. Equal spellings have equal symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(NonZeroU32);

impl Symbol {
    /// What an object with no name of its own is called. No identifier has these symbols.
    pub const TEMPORARY: Self = Self::new(0);
    pub const STRING_LITERAL: Self = Self::new(1);
    pub const COMPOUND_LITERAL: Self = Self::new(2);

    const fn new(index: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(index as u32))
    }

    pub const fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

pub(super) const DESCRIPTIONS: [&str; 3] = ["temporary", "string literal", "compound literal"];

/// An open-addressed table of four bytes a slot: a short run's time goes to touching fresh pages,
/// and a map keyed by `&str` has six times as many.
pub struct Names<'a> {
    spellings: Vec<&'a str>,
    slots: Vec<Option<Symbol>>,
}

impl<'a> Names<'a> {
    pub(super) fn new() -> Self {
        let mut spellings = Vec::with_capacity(2048);
        spellings.extend(DESCRIPTIONS);
        Self {
            spellings,
            slots: vec![None; 4096],
        }
    }

    pub fn spelling(&self, symbol: Symbol) -> &'a str {
        self.spellings[symbol.index()]
    }

    pub fn find(&self, spelling: &str) -> Option<Symbol> {
        self.slots[self.slot(spelling)]
    }

    #[inline]
    pub fn intern(&mut self, spelling: &'a str) -> Symbol {
        let slot = self.slot(spelling);
        self.slots[slot].unwrap_or_else(|| self.insert(slot, spelling))
    }

    /// Like [`intern`](Self::intern), for a name that is joined from several string literals, as in
    /// `section(".data." "hot")`. Those are few and short, so the text of a new one is leaked.
    pub fn intern_joined(&mut self, spelling: Cow<'a, str>) -> Symbol {
        match spelling {
            Cow::Borrowed(spelling) => self.intern(spelling),
            Cow::Owned(joined) => self
                .find(&joined)
                .unwrap_or_else(|| self.intern(joined.leak())),
        }
    }

    fn insert(&mut self, slot: usize, spelling: &'a str) -> Symbol {
        let symbol = Symbol::new(self.spellings.len());
        self.spellings.push(spelling);
        self.slots[slot] = Some(symbol);
        if self.spellings.len() * 2 > self.slots.len() {
            self.slots = vec![None; self.slots.len() * 4];
            for index in DESCRIPTIONS.len()..self.spellings.len() {
                let slot = self.slot(self.spellings[index]);
                self.slots[slot] = Some(Symbol::new(index));
            }
        }
        symbol
    }

    /// The slot that holds `spelling`, or the free one where it belongs.
    #[inline]
    fn slot(&self, spelling: &str) -> usize {
        let mut hasher = FxHasher::default();
        hasher.write(spelling.as_bytes());
        let mask = self.slots.len() - 1;
        let mut slot = hasher.finish() as usize & mask;
        while self.slots[slot].is_some_and(|symbol| self.spelling(symbol) != spelling) {
            slot = (slot + 1) & mask;
        }
        slot
    }
}
