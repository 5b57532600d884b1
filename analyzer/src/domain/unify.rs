//! Merging the terms of two states so that their relations survive.
//!
//! Where `i` is 0 on the left and 1 on the right, and `p` is `a` and `a + 4`, the merged state has
//! `i = d` and `p = a + 4d` for one new symbol `d`. Each merged term equals the left term under
//! one choice for the new symbols, and the right term under another, which makes it sound.
//!
//! At a loop head the left state is the one from the round before. Its symbols that were made
//! inside the loop may be bound to other terms of the right state (`d` to `d + 1`), so an
//! invariant merges to itself, and the iteration ends.

use smallvec::SmallVec;

use super::{Symbol, SymbolKind, Symbols, Term};

pub struct Unifier<'a> {
    symbols: &'a mut Symbols,
    /// The moment at which the loop was entered.
    loop_start: Option<Symbols>,
    /// Whether terms that differ get a new symbol, or are given up.
    generalises: bool,
    widens: bool,
    bindings: SmallVec<[(Symbol, Term); 4]>,
    new: Vec<NewSymbol>,
}

/// A symbol that is `left` on the left, and `step` more than the image of that on the right.
struct NewSymbol {
    symbol: Symbol,
    left: Term,
    right: Term,
    step: Term,
}

/// A pointer symbol of the merged state, and the address that it is on each side. On a side with
/// `None` it is a constant, such as null.
pub struct Origin {
    pub merged: Symbol,
    pub left: Option<Term>,
    pub right: Option<Term>,
}

/// From this round on intervals and the like are widened.
const FIRST_WIDENING_ROUND: u32 = 2;
/// More new symbols than this in one merge are not related to each other.
const MOST_RELATED: usize = 12;

impl<'a> Unifier<'a> {
    /// From this round on no symbols are made, so that every loop ends.
    pub const LAST_GENERALISING_ROUND: u32 = 10;

    /// For two paths that meet.
    pub fn for_paths(symbols: &'a mut Symbols) -> Self {
        let (bindings, new) = Default::default();
        Self {
            symbols,
            loop_start: None,
            generalises: true,
            widens: false,
            bindings,
            new,
        }
    }

    /// For the head of a loop that was entered at `start`, and the state that comes back to it.
    pub fn for_loop(symbols: &'a mut Symbols, start: Symbols, round: u32) -> Self {
        Self {
            loop_start: Some(start),
            generalises: round < Self::LAST_GENERALISING_ROUND,
            widens: round >= FIRST_WIDENING_ROUND,
            ..Self::for_paths(symbols)
        }
    }

    /// For states that outlive their symbols, such as the entry of a thread.
    pub fn for_summaries(symbols: &'a mut Symbols, round: u32) -> Self {
        Self {
            generalises: false,
            widens: round >= FIRST_WIDENING_ROUND,
            ..Self::for_paths(symbols)
        }
    }

    pub const fn widens(&self) -> bool {
        self.widens
    }

    pub const fn at_loop_head(&self) -> bool {
        self.loop_start.is_some()
    }

    /// Whether `term` means the same on both sides and after the merge.
    pub fn is_stable(&self, term: &Term) -> bool {
        self.loop_start
            .is_none_or(|start| term.parts().all(|part| !start.precedes(part.0)))
    }

    /// The term of the merged state for what is `left` on the left and `right` on the right.
    pub fn merge(&mut self, left: Option<Term>, right: Option<Term>) -> Option<Term> {
        let (left, right) = (left?, right?);
        if left == right && self.is_stable(&left) {
            return Some(left);
        }
        self.bind_to_match(&left, &right);
        self.relate(&left, &right)
            .or_else(|| self.generalise(&left, &right))
    }

    /// Like [`Self::merge`], but only in the symbols that there already are.
    pub fn relate(&mut self, left: &Term, right: &Term) -> Option<Term> {
        let mut rest = right.minus(&self.image(left)?)?;
        let mut merged = *left;
        let related = || self.new.iter().take(MOST_RELATED);
        let is_constant = |new: &&NewSymbol| new.step.as_constant().is_some();
        for new in related()
            .filter(|new| !is_constant(new))
            .chain(related().filter(is_constant))
        {
            let (have, unit) = match new.step.parts().last() {
                Some((pivot, factor)) => (rest.factor(pivot), factor),
                None => (rest.as_constant()?, new.step.constant_part()),
            };
            if have != 0 && have.checked_rem(unit) == Some(0) {
                rest = rest.plus_times(&new.step, (have / unit).checked_neg()?)?;
                merged =
                    merged.plus_times(&Term::from(new.symbol).minus(&new.left)?, have / unit)?;
            }
        }
        (rest == Term::ZERO).then_some(merged)
    }

    /// What a term of the left state, if it is kept, must be on the right.
    pub fn image(&mut self, term: &Term) -> Option<Term> {
        if self.is_stable(term) {
            return Some(*term);
        }
        term.parts().try_fold(
            Term::constant(term.constant_part()),
            |sum, (symbol, factor)| {
                if self.is_free(symbol) {
                    self.bindings.push((symbol, symbol.into()));
                }
                sum.plus_times(
                    &self.binding(symbol).unwrap_or_else(|| symbol.into()),
                    factor,
                )
            },
        )
    }

    pub fn has_new_symbols(&self) -> bool {
        !self.new.is_empty()
    }

    /// Each new number, with its value on the left and on the right.
    pub(super) fn new_numbers(&self) -> impl Iterator<Item = (Symbol, Term, Term)> {
        let numbers = self
            .new
            .iter()
            .filter(|new| new.symbol.kind() == SymbolKind::Number);
        numbers
            .take(MOST_RELATED)
            .map(|new| (new.symbol, new.left, new.right))
    }

    /// Where the pointer symbols `kept` from the left state, and the new ones, come from.
    pub fn origins(&mut self, kept: impl Iterator<Item = Symbol>) -> Vec<Origin> {
        let mut sides: Vec<_> = kept
            .filter_map(|symbol| Some((symbol, symbol.into(), self.image(&symbol.into())?)))
            .collect();
        let pointers = self
            .new
            .iter()
            .filter(|new| new.symbol.kind() != SymbolKind::Number);
        sides.extend(pointers.map(|new| (new.symbol, new.left, new.right)));
        let side = |term: Term| {
            term.base()
                .map(|_| Some(term))
                .or(term.as_constant().map(|_| None))
        };
        let origin = |(merged, left, right)| {
            Some(Origin {
                merged,
                left: side(left)?,
                right: side(right)?,
            })
        };
        sides.into_iter().filter_map(origin).collect()
    }

    /// What the symbols that were made inside the loop are on the right.
    pub fn into_bindings(self) -> SmallVec<[(Symbol, Term); 4]> {
        self.bindings
    }

    fn binding(&self, symbol: Symbol) -> Option<Term> {
        self.bindings
            .iter()
            .find(|binding| binding.0 == symbol)
            .map(|binding| binding.1)
    }

    fn is_free(&self, symbol: Symbol) -> bool {
        self.loop_start.is_some_and(|start| start.precedes(symbol))
            && self.binding(symbol).is_none()
    }

    /// Binds the latest free symbol of `left` so that `left` becomes `right`, if that is possible.
    fn bind_to_match(&mut self, left: &Term, right: &Term) -> Option<()> {
        let (symbol, factor) = left.parts().filter(|part| self.is_free(part.0)).last()?;
        let value = right
            .minus(&self.image(&left.without(symbol))?)?
            .divided(factor)?;
        let keeps_kind = match symbol.kind() {
            SymbolKind::Number => is_number(&value),
            SymbolKind::Pointer => true,
            SymbolKind::Start | SymbolKind::Object => is_start(&value),
        };
        keeps_kind.then(|| self.bindings.push((symbol, value)))
    }

    fn generalise(&mut self, left: &Term, right: &Term) -> Option<Term> {
        if !self.generalises {
            return None;
        }
        let difference = right.minus(&self.image(left)?)?;
        // What both sides share stays outside the new symbol, and so does a common factor.
        let varying = left.variable_part().keeping(|symbol| {
            right.factor(symbol) != left.factor(symbol) || !self.is_stable(&symbol.into())
        });
        let sign = difference
            .parts()
            .last()
            .map_or(difference.constant_part(), |part| part.1)
            .signum();
        let wanted = i64::try_from(difference.divisor()).ok()?
            * if is_number(&difference) && varying == Term::ZERO {
                sign
            } else {
                1
            };
        let factor = if varying.divided(wanted).is_some() {
            wanted
        } else {
            1
        };
        let (from, step) = (varying.divided(factor)?, difference.divided(factor)?);
        let to = self.image(&from)?.plus_times(&step, 1)?;
        let kind = match (&from, &to) {
            (from, to) if is_start(from) && is_start(to) => SymbolKind::Start,
            (from, to) if is_number(from) && is_number(to) => SymbolKind::Number,
            _ => SymbolKind::Pointer,
        };
        let symbol = self.symbols.fresh(kind);
        self.new.push(NewSymbol {
            symbol,
            left: from,
            right: to,
            step,
        });
        left.minus(&varying)?.plus_times(&symbol.into(), factor)
    }
}

fn is_number(term: &Term) -> bool {
    term.parts().all(|part| part.0.kind() == SymbolKind::Number)
}

fn is_start(term: &Term) -> bool {
    term.offset_in_object() == Some(Term::ZERO)
}
