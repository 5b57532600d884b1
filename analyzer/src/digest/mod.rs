//! Digests: abstractions of a thread's past that tell when two accesses cannot be adjacent.

mod set;

pub use set::{DigestSet, DigestSetError};

/// Each digest's name and the digests that it builds on.
const REGISTRY: &[(&str, &[&str])] = &[
    ("L", &[]),
    ("TF", &[]),
    ("TID", &[]),
    ("J", &["TID"]),
    ("FR", &[]),
    ("SL", &[]),
    ("R", &[]),
];
