//! Running every config on every task, here or on a cluster.

mod execute;
mod plan;
mod resume;
mod runner;
mod slurm;
mod status;

pub use execute::execute;
pub use plan::Plan;
pub use resume::{Existing, Start, open};
pub use runner::ANALYZE;
pub use slurm::JobArray;
pub use status::{analyzer_answer, failure};
