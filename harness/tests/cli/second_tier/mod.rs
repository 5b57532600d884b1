//! Tests against the real git, Chromium, Slurm and BenchExec. A missing tool fails them.

mod browser;
mod fetch;
mod slurm;
mod table_generator;
