//! The options for a run's limits.

use clap::Args;

use crate::limit::Limits;
use crate::units::{Bytes, Seconds};

/// What the wall limit adds to the time limit by default.
const WALL_SLACK_S: f64 = 30.0;

/// The paper's limits.
pub const OF_RUNS: Limits = limits(300.0, 5_000_000_000);

/// The competition's limits for validating a violation witness.
pub const OF_VALIDATION: Limits = limits(90.0, 7_000_000_000);

const fn limits(cpu_s: f64, memory_bytes: u64) -> Limits {
    Limits {
        cpu_s: Seconds(cpu_s),
        wall_s: Seconds(cpu_s + WALL_SLACK_S),
        memory_bytes: Bytes(memory_bytes),
    }
}

#[derive(Args)]
pub struct LimitOptions {
    /// CPU time of a run, over all its processes [default: 300s; 90s to validate; a rerun's own]
    #[arg(long, value_name = "TIME")]
    time_limit: Option<Seconds>,
    /// Wall time of a run [default: the time limit and 30s]
    #[arg(long, value_name = "TIME")]
    wall_limit: Option<Seconds>,
    /// Resident memory of a run, over all its processes; 1GB is 10^9 bytes [default: 5GB; 7GB to
    /// validate; a rerun's own]
    #[arg(long, value_name = "SIZE")]
    memory_limit: Option<Bytes>,
}

impl LimitOptions {
    /// The limits that are given, and for the others those of `default`.
    pub fn or(&self, default: Limits) -> Limits {
        let wall = self.time_limit.map(|time| Seconds(time.0 + WALL_SLACK_S));
        Limits {
            cpu_s: self.time_limit.unwrap_or(default.cpu_s),
            wall_s: self.wall_limit.or(wall).unwrap_or(default.wall_s),
            memory_bytes: self.memory_limit.unwrap_or(default.memory_bytes),
        }
    }
}
