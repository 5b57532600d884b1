//! The harness as its users meet it: the real executable, on suites that each test lays out.
//!
//! Most tests use a mock verifier, `sh`, whose tasks are scripts. Those of `second_tier` need
//! other programs, such as git or BenchExec, and run with `cargo test -p racedigest-bench -- --ignored`.

mod analysis;
mod benchexec;
mod compare;
mod configs;
mod extend;
mod limits;
mod mutated;
mod release;
mod report;
mod resume;
mod sandbox;
mod second_tier;
mod shards;
mod speed;
mod sweep;
mod tasks;
mod tools;
mod usage;
mod validate;
