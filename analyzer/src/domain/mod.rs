//! The lattices of the base analysis, and the symbolic terms that relate their values.

mod address;
mod facts;
mod interval;
#[cfg(test)]
mod laws;
mod offsets;
mod set;
mod term;
mod translate;
mod unify;
mod value;

pub use address::{Cell, ObjectFilter, ObjectId, Place, Target, Targets};
pub use facts::Facts;
pub use interval::Interval;
pub use offsets::Offsets;
pub use set::Set;
pub use term::{Symbol, SymbolKind, Symbols, Term};
pub use translate::Translation;
pub use unify::Unifier;
pub use value::Value;

const fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}
