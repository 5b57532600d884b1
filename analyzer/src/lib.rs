//! A sound static data race analyzer for C with pthreads.

mod digest;
mod options;

pub use digest::{DigestSet, DigestSetError};
pub use options::{Ablation, Explore, Options, Predicates};
