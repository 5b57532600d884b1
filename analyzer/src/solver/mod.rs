//! The fixpoint engines. They know nothing of C.
//!
//! [`flow`] solves one graph, with widening at the heads of its loops. [`system`] solves a set of
//! unknowns that read and change each other, such as functions, threads and shared memory, and
//! evaluates one again when something that it read has changed.

pub mod flow;
mod order;
pub mod system;

pub use order::Order;
