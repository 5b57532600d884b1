//! What passes into a unit and out of it, and how its terms are renamed on the way.
//!
//! A caller's symbols mean nothing to a summary, which serves other callers too. So they are
//! renamed in the order in which they occur: `f(p, p + 8)` and `f(q, q + 8)` both arrive as
//! `(s1, s1 + 8)`, and a held `p->lock` as `s1 + 16`. Where callers differ, the entry is
//! generalised as the head of a loop is, and the merge tells what each new symbol is for this
//! caller. Put together, that translates the summary's exit back. The callee's own symbols become
//! new ones of the caller.

use std::rc::Rc;

use smallvec::SmallVec;

use super::memory::View;
use crate::digest::Product;
use crate::domain::{
    Facts, Interval, Symbol, SymbolKind, Symbols, Term, Translation, Unifier, Value,
};

/// A state without its registers: the arguments or the result, and what is known beside them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Boundary {
    pub values: Vec<Value>,
    pub view: View,
    pub facts: Facts,
    pub digests: Rc<Product>,
}

/// A range of symbols: first those that are renamed, then those that merges make.
#[derive(Clone, Copy)]
pub struct Zone {
    renamed: Symbols,
    merged: Symbols,
}

const MOST_RENAMED: u32 = 256;

impl Zone {
    pub const ENTRY: Self = Self::at(0);
    pub const EXIT: Self = Self::at(1 << 16);
    /// An evaluation makes its own symbols from here on.
    pub const BODY: Symbols = Symbols::after(1 << 17);

    const fn at(start: u32) -> Self {
        Self {
            renamed: Symbols::after(start),
            merged: Symbols::after(start + MOST_RENAMED),
        }
    }
}

/// Gives symbols new names in a zone, in the order in which it is asked for them.
pub struct Renaming {
    supply: Symbols,
    /// Each old symbol with its new name.
    names: SmallVec<[(Symbol, Symbol); 8]>,
}

impl Renaming {
    pub fn new(zone: Zone) -> Self {
        Self {
            supply: zone.renamed,
            names: SmallVec::new(),
        }
    }

    pub fn known(&self, old: Symbol) -> Option<Symbol> {
        Some(self.names.iter().find(|names| names.0 == old)?.1)
    }

    /// The new name of `old`, unless the zone is full.
    pub fn name(&mut self, old: Symbol) -> Option<Symbol> {
        if self.known(old).is_none() && self.names.len() < MOST_RENAMED as usize {
            let kind = if old.is_start() {
                SymbolKind::Start
            } else {
                old.kind()
            };
            self.names.push((old, self.supply.fresh(kind)));
        }
        self.known(old)
    }

    fn old(&self, new: Symbol) -> Option<Symbol> {
        Some(self.names.iter().find(|names| names.1 == new)?.0)
    }
}

/// What the symbols that merges have made are for one caller, in its renamed symbols.
pub type Bindings = SmallVec<[(Symbol, Term); 4]>;

/// The way from a summary's symbols back to those of one caller.
pub struct WayBack {
    renaming: Renaming,
    bindings: Bindings,
    /// Each symbol that the caller knows nothing of, with the new one that stands for it.
    new: SmallVec<[(Symbol, Symbol); 8]>,
}

impl WayBack {
    pub fn new(renaming: Renaming, bindings: Bindings) -> Self {
        Self {
            renaming,
            bindings,
            new: SmallVec::new(),
        }
    }

    pub fn term_for(&mut self, symbol: Symbol, supply: &mut Symbols) -> Option<Term> {
        match self.bindings.iter().find(|binding| binding.0 == symbol) {
            Some(&(_, term)) => {
                Translation::new(&mut |part| Some(self.symbol_for(part, supply).into())).term(&term)
            }
            None => Some(self.symbol_for(symbol, supply).into()),
        }
    }

    fn symbol_for(&mut self, symbol: Symbol, supply: &mut Symbols) -> Symbol {
        let made = self.new.iter().find(|new| new.0 == symbol).map(|new| new.1);
        let own = symbol.is_global().then_some(symbol);
        own.or(self.renaming.old(symbol))
            .or(made)
            .unwrap_or_else(|| {
                let new = supply.fresh(symbol.kind());
                self.new.push((symbol, new));
                new
            })
    }
}

impl Boundary {
    pub fn translate(&self, translation: &mut Translation) -> Self {
        Self {
            values: self
                .values
                .iter()
                .map(|value| translation.value(value))
                .collect(),
            view: self.view.translate(translation),
            facts: self.facts.translate(translation),
            digests: Rc::new(self.digests.translate(translation)),
        }
    }

    /// The values and digests without the terms that mean nothing in another function.
    fn plain(&self) -> Self {
        let rule = &mut |symbol: Symbol| symbol.is_global().then(|| symbol.into());
        let relations_only = Self {
            view: View::default(),
            facts: Facts::default(),
            ..self.clone()
        };
        relations_only.translate(&mut Translation::new(rule))
    }

    fn merge(
        &self,
        other: &Self,
        limit: &dyn Fn(usize) -> Interval,
        unifier: &mut Unifier,
    ) -> Self {
        let values = self.values.iter().zip(&other.values).enumerate();
        let values = values.map(|(index, (mine, theirs))| {
            mine.merge(theirs, unifier.widens().then(|| limit(index)), unifier)
        });
        let values = values.collect();
        let view = self.view.merge(&other.view, unifier);
        let digests = match !unifier.at_loop_head() && self.digests == other.digests {
            true => self.digests.clone(),
            false => Rc::new(self.digests.join(&other.digests, unifier)),
        };
        let facts = self.facts.merge(&other.facts, unifier);
        Self {
            values,
            view,
            facts,
            digests,
        }
    }
}

/// A boundary that grows until it covers all that arrive there.
#[derive(Clone, Debug)]
pub struct Cover {
    pub boundary: Boundary,
    /// The start of the symbols that merges make, and their supply. `None` once it has no terms.
    symbols: Option<(Symbols, Symbols)>,
    changes: u32,
    changes_per_round: u32,
}

/// What came of a merge.
#[derive(Default)]
pub struct Growth {
    pub has_changed: bool,
    /// Whether some of its terms have changed, so that what was derived from them is void.
    pub has_new_terms: bool,
    pub bindings: Bindings,
}

/// A cover that is still changing after so many rounds gives up its terms.
const RELATIONAL_ROUNDS: u32 = 5;

impl Cover {
    /// The cover of a function's calls or returns, which has many of them.
    pub fn of_calls(boundary: Boundary, zone: Zone) -> Self {
        Self {
            boundary,
            symbols: Some((zone.merged, zone.merged)),
            changes: 0,
            changes_per_round: 3,
        }
    }

    /// The cover of boundaries that have no terms, such as a thread's start.
    pub const fn plain(boundary: Boundary, changes_per_round: u32) -> Self {
        Self {
            boundary,
            symbols: None,
            changes: 0,
            changes_per_round,
        }
    }

    pub const fn has_terms(&self) -> bool {
        self.symbols.is_some()
    }

    /// Gives up its terms, and tells whether it had any.
    pub fn forget_terms(&mut self) -> bool {
        let had_terms = self.symbols.take().is_some();
        if had_terms {
            self.boundary = self.boundary.plain();
        }
        had_terms
    }

    /// Grows to cover `other`. A number that keeps growing stops first at the `limit` for its index.
    pub fn absorb(&mut self, other: &Boundary, limit: &dyn Fn(usize) -> Interval) -> Growth {
        let mut growth = Growth::default();
        // The bindings are those of a merge that changes nothing.
        while self.boundary != *other {
            let round = self.changes / self.changes_per_round;
            if round >= RELATIONAL_ROUNDS && self.forget_terms() {
                (growth.has_changed, growth.has_new_terms) = (true, true);
            }
            let (start, mut supply) = self.symbols.unwrap_or_default();
            let mut unifier = match self.has_terms() {
                true => Unifier::for_loop(&mut supply, start, round),
                false => Unifier::for_summaries(&mut supply, round),
            };
            let mut merged = self.boundary.merge(other, limit, &mut unifier);
            if !self.has_terms() && merged.digests != self.boundary.digests {
                // Some digests keep the terms that only one side has.
                merged.digests = merged.plain().digests;
            }
            if merged == self.boundary {
                growth.bindings = unifier.into_bindings();
                break;
            }
            growth.has_changed = true;
            growth.has_new_terms |= unifier.has_new_symbols();
            drop(unifier);
            self.symbols = self.symbols.and(Some((start, supply)));
            self.boundary = merged;
            self.changes += 1;
        }
        growth
    }
}
