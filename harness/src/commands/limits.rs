//! The options for a run's limits.

use clap::Args;

use crate::limit::Limits;
use crate::units::{Bytes, Seconds};

/// What the wall limit adds to the time limit by default.
const WALL_SLACK_S: f64 = 30.0;

#[derive(Args)]
pub struct LimitOptions {
    /// CPU time of a run, over all its processes
    #[arg(long, value_name = "TIME", default_value = "300s")]
    time_limit: Seconds,
    /// Wall time of a run [default: the time limit and 30s]
    #[arg(long, value_name = "TIME")]
    wall_limit: Option<Seconds>,
    /// Resident memory of a run, over all its processes; 1GB is 10^9 bytes
    #[arg(long, value_name = "SIZE", default_value = "5GB")]
    memory_limit: Bytes,
}

impl LimitOptions {
    pub fn limits(&self) -> Limits {
        Limits {
            cpu_s: self.time_limit,
            wall_s: self
                .wall_limit
                .unwrap_or(Seconds(self.time_limit.0 + WALL_SLACK_S)),
            memory_bytes: self.memory_limit,
        }
    }

    /// The arguments that give the same limits again.
    pub fn arguments(&self) -> [String; 3] {
        let limits = self.limits();
        [
            format!("--time-limit={}", limits.cpu_s),
            format!("--wall-limit={}", limits.wall_s),
            format!("--memory-limit={}B", limits.memory_bytes.0),
        ]
    }
}
