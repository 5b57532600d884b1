//! Tests against the real git, Chromium, Slurm, BenchExec and dynamic race detectors. A missing
//! tool fails them.

mod archive;
mod browser;
mod dynamic;
mod fetch;
mod modules;
mod slurm;
mod table_generator;
