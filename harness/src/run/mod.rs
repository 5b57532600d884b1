//! Running configs on tasks, here or on a cluster.
//!
//! A [`Plan`] names the runs, and `resume` decides which of them a results folder still lacks.
//! `execute` or `slurm` then makes those. Each is a [`Job`]: `launch` gives its command, `workspace`
//! its files, and `status` reads what came of it.

mod execute;
mod job;
mod launch;
mod plan;
mod repeat;
mod resume;
mod runner;
mod slurm;
mod status;
mod workspace;

pub use execute::execute;
pub use job::Job;
pub use launch::{ANALYZE, SWEEP};
pub use plan::{Batch, Plan, Terms};
pub use resume::{Opened, Retry, Start, open, replace};
pub use runner::{Runner, Runners};
pub use slurm::JobArray;
pub use status::{analyzer_answer, failure};
