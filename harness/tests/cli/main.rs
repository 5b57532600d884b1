//! The harness as its users meet it: the real executable, on suites that each test lays out.
//!
//! Most tests use a mock verifier, `sh`, whose tasks are scripts. Those of `second_tier` need
//! git, Chromium, Slurm or BenchExec, and run with `cargo test -p racedigest-bench -- --ignored`.

mod analysis;
mod benchexec;
mod compare;
mod configs;
mod limits;
mod mutated;
mod report;
mod resume;
mod sandbox;
mod second_tier;
mod shards;
mod speed;
mod tasks;
mod usage;
