//! Runs a command under limits on CPU time, wall time and memory, with no privilege and no cgroup.
//!
//! Each job has a [`Supervisor`]: a small process of its own that adopts every orphan of the run,
//! watches the whole tree in `/proc`, and ends and reaps all of it. Being apart from the harness,
//! it can clean up after the harness is killed, and a run does not inherit the harness's peak
//! memory, as the kernel would otherwise have it.

mod client;
mod log;
mod os;
mod scan;
mod supervise;
mod tree;

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

pub use client::{Interrupt, Interrupted, Supervisor};
pub use log::Log;
pub use scan::{Found, Search};
pub use supervise::serve;

use crate::units::{Bytes, Seconds};

/// The first argument that makes our executable a supervisor.
pub const SUPERVISE: &str = "__supervise";

/// What one run, with all its processes, may use.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    /// CPU time, user and system.
    pub cpu_s: Seconds,
    /// Wall time.
    pub wall_s: Seconds,
    /// Resident memory.
    pub memory_bytes: Bytes,
}

impl std::fmt::Display for Limits {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self {
            cpu_s,
            wall_s,
            memory_bytes,
        } = self;
        write!(
            f,
            "{cpu_s} of CPU time, {wall_s} of wall time and {memory_bytes} of memory"
        )
    }
}

/// A command to run.
#[derive(Debug, Serialize, Deserialize)]
pub struct Request {
    /// The program and its arguments; no shell is involved.
    pub command: Vec<String>,
    /// The folder to run in, if not ours.
    pub directory: Option<PathBuf>,
    /// Its environment variables.
    pub environment: Environment,
    /// The files for its standard output and error.
    pub logs: Vec<Log>,
    /// What to look for in all of that output.
    pub search: Search,
    /// What it may use.
    pub limits: Limits,
}

impl Request {
    /// A command that runs in our folder and environment, and whose output is dropped.
    pub fn new(command: Vec<String>, limits: Limits) -> Self {
        Self {
            command,
            directory: None,
            environment: Environment::default(),
            logs: Vec::new(),
            search: Search::default(),
            limits,
        }
    }
}

/// The environment variables of a command.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Environment {
    /// Whether it gets none of ours.
    pub is_fresh: bool,
    /// Those that it gets in any case.
    pub variables: BTreeMap<String, String>,
}

/// How the command's first process ended.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Exit {
    /// With this exit status.
    Code(i32),
    /// By this signal.
    Signal(i32),
    /// It could not be started, for this reason.
    NotStarted(String),
}

/// One of the three limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// CPU time.
    Cpu,
    /// Wall time.
    Wall,
    /// Memory.
    Memory,
}

/// What a run has used.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Usage {
    /// CPU time of all its processes.
    pub cpu_s: f64,
    /// Time from its start to the end of its first process.
    pub wall_s: f64,
    /// Peak resident memory.
    pub memory_bytes: u64,
}

impl Usage {
    /// The limit that it is past, if any.
    pub fn exceeds(&self, limits: &Limits) -> Option<Limit> {
        if self.memory_bytes > limits.memory_bytes.0 {
            Some(Limit::Memory)
        } else if self.cpu_s > limits.cpu_s.0 {
            Some(Limit::Cpu)
        } else {
            (self.wall_s > limits.wall_s.0).then_some(Limit::Wall)
        }
    }
}

/// What became of a request.
#[derive(Debug, Serialize, Deserialize)]
pub struct Outcome {
    /// How it ended.
    pub exit: Exit,
    /// What it used.
    pub usage: Usage,
    /// What its output holds of the request's search.
    pub found: Found,
}
