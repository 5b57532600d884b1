//! The machine that results were measured on.

use std::{fmt, fs};

use serde::{Deserialize, Serialize};

use crate::units::Bytes;

/// A kind of machine. Host names are left out: results are published, and a cluster has hundreds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Machine {
    /// The processor's model.
    pub cpu: String,
    /// The number of cores that we may use.
    pub cores: usize,
    /// The memory that we may use.
    pub memory_bytes: Bytes,
    /// The operating system.
    pub os: String,
}

impl Machine {
    /// This machine, as far as a container lets us use it.
    pub fn current() -> Self {
        let system = rustix::system::uname();
        let memory = rustix::system::sysinfo();
        let installed = memory.totalram as u64 * u64::from(memory.mem_unit);
        let granted = [
            "/sys/fs/cgroup/memory.max",
            "/sys/fs/cgroup/memory/memory.limit_in_bytes",
        ]
        .iter()
        .filter_map(|path| fs::read_to_string(path).ok()?.trim().parse().ok());
        let cpu_info = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let model = cpu_info
            .lines()
            .find_map(|line| line.strip_prefix("model name")?.split_once(':'));
        let release = system.release().to_string_lossy();
        Self {
            cpu: match model {
                Some((_, name)) => name.trim().to_owned(),
                None => system.machine().to_string_lossy().into_owned(),
            },
            cores: std::thread::available_parallelism().map_or(1, usize::from),
            memory_bytes: Bytes(granted.fold(installed, u64::min)),
            os: format!("Linux {}", release.split('-').next().unwrap_or_default()),
        }
    }
}

impl fmt::Display for Machine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}, {} cores, {}, {}",
            self.cpu, self.cores, self.memory_bytes, self.os
        )
    }
}
