//! The processes below this one, as `/proc` shows them.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use rustix::param::{clock_ticks_per_second, page_size};
use rustix::process::{Pid, Signal, kill_process};

/// One line of `/proc/PID/stat`.
struct Process {
    pid: u32,
    parent: u32,
    /// With `pid`, this tells a process from a later one with the same id.
    started: u64,
    own_ticks: u64,
    /// The time of the children that it has waited for.
    reaped_ticks: u64,
    resident_bytes: u64,
}

impl Process {
    fn read(pid: u32) -> Option<Self> {
        let stat = fs::read(format!("/proc/{pid}/stat")).ok()?;
        let stat = String::from_utf8_lossy(&stat);
        // The name in parentheses may hold anything. The numbers below are those of proc(5).
        let fields: Vec<&str> = stat.rsplit_once(") ")?.1.split(' ').collect();
        let field = |number: usize| fields.get(number - 3)?.parse::<u64>().ok();
        Some(Self {
            pid,
            parent: field(4)? as u32,
            started: field(22)?,
            own_ticks: field(14)? + field(15)?,
            reaped_ticks: field(16)? + field(17)?,
            resident_bytes: match field(24)? {
                0 => resident_in_threads(pid),
                pages => pages * page_size() as u64,
            },
        })
    }

    /// Its resident memory with each shared page divided among those that share it.
    fn proportional_bytes(&self) -> u64 {
        let share = kilobytes(
            Path::new(&format!("/proc/{}/smaps_rollup", self.pid)),
            "Pss:",
        );
        share.unwrap_or(self.resident_bytes)
    }
}

/// After `main` calls `pthread_exit`, only the other threads show the process's memory.
fn resident_in_threads(pid: u32) -> u64 {
    let mut found = threads(pid).filter_map(|thread| kilobytes(&thread.join("status"), "VmRSS:"));
    found.next().unwrap_or(0)
}

/// The bytes of a line `KEY 123 kB`.
fn kilobytes(path: &Path, key: &str) -> Option<u64> {
    let text = fs::read(path).ok()?;
    let text = String::from_utf8_lossy(&text);
    let value = text.lines().find_map(|line| line.strip_prefix(key))?;
    Some(value.split_whitespace().next()?.parse::<u64>().ok()? * 1024)
}

fn threads(pid: u32) -> impl Iterator<Item = std::path::PathBuf> {
    let entries = fs::read_dir(format!("/proc/{pid}/task"))
        .into_iter()
        .flatten();
    entries.flatten().map(|entry| entry.path())
}

/// The children of `pid`, from the kernel's lists.
fn listed_children(pid: u32) -> Vec<u32> {
    let lists = threads(pid).filter_map(|thread| fs::read_to_string(thread.join("children")).ok());
    let text: String = lists.collect();
    text.split_whitespace()
        .filter_map(|pid| pid.parse().ok())
        .collect()
}

/// Every process's children, for kernels and sandboxes that keep no such lists.
fn scanned_children() -> HashMap<u32, Vec<u32>> {
    let mut children: HashMap<u32, Vec<u32>> = HashMap::new();
    for entry in fs::read_dir("/proc").into_iter().flatten().flatten() {
        let pid = entry
            .file_name()
            .to_str()
            .and_then(|name| name.parse().ok());
        if let Some(process) = pid.and_then(Process::read) {
            children
                .entry(process.parent)
                .or_default()
                .push(process.pid);
        }
    }
    children
}

/// The processes below `root`. A parent is read before its children, so a child that is reaped
/// meanwhile may be missed once but is never counted twice.
fn below(root: u32, mut children: impl FnMut(u32) -> Vec<u32>) -> Vec<Process> {
    let mut found = HashMap::new();
    let mut pending = children(root);
    while let Some(pid) = pending.pop() {
        if !found.contains_key(&pid)
            && let Some(process) = Process::read(pid)
        {
            found.insert(pid, process);
            pending.extend(children(pid));
        }
    }
    found.into_values().collect()
}

fn descendants() -> Vec<Process> {
    let root = std::process::id();
    if Path::new("/proc/thread-self/children").exists() {
        return below(root, listed_children);
    }
    let mut children = scanned_children();
    below(root, |pid| children.remove(&pid).unwrap_or_default())
}

/// Sends SIGKILL to every process below this one.
pub fn kill_descendants() {
    for pid in descendants()
        .iter()
        .filter_map(|process| Pid::from_raw(process.pid as i32))
    {
        // It may have ended meanwhile. One that cannot be killed is found again by the caller.
        let _ = kill_process(pid, Signal::KILL);
    }
}

/// What samples of the tree have shown so far. Both figures only grow.
#[derive(Default)]
pub struct Meter {
    /// A lower bound of the CPU time used.
    pub cpu_s: f64,
    /// The most memory seen in use.
    pub peak_bytes: u64,
    /// Each process's own time when last seen. The kernel forgets the time of a child whose parent
    /// ignores SIGCHLD; this does not.
    ever_seen: HashMap<(u32, u64), u64>,
    last_shared_bytes: u64,
}

impl Meter {
    /// Looks at the tree. `reaped_s` is the time of the processes that we have waited for.
    pub fn sample(&mut self, reaped_s: f64) {
        let processes = descendants();
        let seconds = |ticks: u64| ticks as f64 / clock_ticks_per_second() as f64;
        self.ever_seen
            .extend(processes.iter().map(|p| ((p.pid, p.started), p.own_ticks)));
        let living = processes.iter().map(|p| p.own_ticks + p.reaped_ticks).sum();
        let remembered = self.ever_seen.values().sum();
        self.cpu_s = self
            .cpu_s
            .max(reaped_s + seconds(living))
            .max(seconds(remembered));
        self.sample_memory(&processes);
    }

    fn sample_memory(&mut self, processes: &[Process]) {
        let resident = processes.iter().map(|process| process.resident_bytes);
        self.peak_bytes = self.peak_bytes.max(resident.clone().max().unwrap_or(0));
        // Dividing shared pages walks the page tables, so it is done only if it can raise the peak.
        let mut shared: u64 = resident.sum();
        if shared > self.peak_bytes {
            shared = processes.iter().map(Process::proportional_bytes).sum();
        }
        // Between `vfork` and `exec` one memory shows twice, so a sum must last for two samples.
        self.peak_bytes = self.peak_bytes.max(shared.min(self.last_shared_bytes));
        self.last_shared_bytes = shared;
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;
    use std::process::{Command, Stdio};

    use super::*;

    #[test]
    fn the_scan_finds_grandchildren() {
        let mut shell = Command::new("sh")
            .args(["-c", "sh -c 'echo; read x; :'; :"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        shell.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        let mut children = scanned_children();
        let found = below(std::process::id(), |pid| {
            children.remove(&pid).unwrap_or_default()
        });
        assert!(found.iter().any(|process| process.parent == shell.id()));
        shell.wait().unwrap();
    }
}
