//! Rewriting terms in other symbols, as when a state passes into a summarised function or back.

use super::{Symbol, Term, Value};

/// Replaces each symbol by a term. A symbol with no replacement means nothing on the other side,
/// so whatever is known about it must be forgotten.
pub struct Translation<'a>(&'a mut dyn FnMut(Symbol) -> Option<Term>);

impl<'a> Translation<'a> {
    /// `rule` must give the same answer each time that it is asked about one symbol.
    pub fn new(rule: &'a mut dyn FnMut(Symbol) -> Option<Term>) -> Self {
        Self(rule)
    }

    pub fn term(&mut self, term: &Term) -> Option<Term> {
        let constant = Term::constant(term.constant_part());
        term.parts().try_fold(constant, |sum, (symbol, factor)| {
            sum.plus_times(&(self.0)(symbol)?, factor)
        })
    }

    /// The symbol that is the very same number as `symbol`.
    pub fn symbol(&mut self, symbol: Symbol) -> Option<Symbol> {
        let term = (self.0)(symbol)?;
        let (image, _) = term.only_part()?;
        (term == image.into()).then_some(image)
    }

    /// The symbol that pointers into the same object as `symbol` are counted from.
    pub fn base(&mut self, symbol: Symbol) -> Option<Symbol> {
        (self.0)(symbol)?.base()
    }

    pub fn value(&mut self, value: &Value) -> Value {
        let term = value.term.and_then(|term| self.term(&term));
        value.clone().with_term(term)
    }
}
