//! Tests against the real Chromium, Slurm and BenchExec. A missing tool fails them.

mod browser;
mod slurm;
mod table_generator;
