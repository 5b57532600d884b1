//! Runs the preprocessor within limits. A few lines of macros can ask for any amount of memory and
//! time, and an `#include` of a pipe can wait for ever.

use std::fs;
use std::io::{self, Read};
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use rustix::process::{Pid, Resource, Rlimit, Signal, getrlimit, kill_process, setrlimit};

use crate::frontend::MAX_UNIT_BYTES;

const MAX_DIAGNOSTIC_BYTES: u64 = 64 << 10;

#[derive(Clone, Copy)]
pub struct Limits {
    pub memory_bytes: u64,
    pub cpu_seconds: u64,
    pub wall_time: Duration,
}

pub const LIMITS: Limits = Limits {
    memory_bytes: 512 << 20,
    cpu_seconds: 20,
    wall_time: Duration::from_secs(300),
};

#[derive(Debug, PartialEq, Eq)]
pub enum Outcome {
    Text(Vec<u8>),
    TooLarge,
    OutOfMemory,
    OutOfTime,
    /// With its diagnostics.
    Failed(String),
}

pub fn capture(command: &mut Command, limits: Limits) -> io::Result<Outcome> {
    command.stdin(Stdio::null());
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    restrict(command, limits);
    let mut child = command.spawn()?;
    let (stdout, stderr) = (child.stdout.take(), child.stderr.take());
    let pid = Pid::from_child(&child);
    // A pipe is closed at its limit, which ends a preprocessor that goes on writing.
    let (text, said, was_killed) = thread::scope(|scope| {
        let (running, ended) = mpsc::channel::<()>();
        let said = scope.spawn(|| read_up_to(stderr, MAX_DIAGNOSTIC_BYTES));
        let watchdog = scope.spawn(move || {
            let is_late = ended.recv_timeout(limits.wall_time) == Err(RecvTimeoutError::Timeout);
            if is_late {
                kill_tree(pid);
            }
            is_late
        });
        let (text, said) = (read_up_to(stdout, MAX_UNIT_BYTES + 1), said.join());
        drop(running);
        (text, said, watchdog.join().unwrap_or(true))
    });
    let status = child.wait()?;
    let text = text?;
    Ok(if text.len() as u64 > MAX_UNIT_BYTES {
        Outcome::TooLarge
    } else if was_killed {
        Outcome::OutOfTime
    } else if status.success() {
        Outcome::Text(text)
    } else {
        let said = said.ok().and_then(Result::ok).unwrap_or_default();
        failure(&String::from_utf8_lossy(&said), status)
    })
}

/// The process that meets a limit is mostly a child of the driver, which only reports on it.
fn failure(said: &str, status: ExitStatus) -> Outcome {
    let said = format!("{said}\n{status}");
    let mentions = |phrases: &[&str]| phrases.iter().any(|phrase| said.contains(phrase));
    if mentions(&["out of memory", "memory exhausted", "Allocation failed"]) {
        Outcome::OutOfMemory
    } else if mentions(&["CPU time limit", "SIGXCPU"]) {
        Outcome::OutOfTime
    } else {
        Outcome::Failed(said)
    }
}

#[expect(unsafe_code, reason = "limits can be set only between fork and exec")]
fn restrict(command: &mut Command, limits: Limits) {
    let lowered = |resource, most: u64| {
        let Rlimit { current, maximum } = getrlimit(resource);
        let current = Some(current.map_or(most, |current| current.min(most)));
        (resource, Rlimit { current, maximum })
    };
    let limits = [
        lowered(Resource::Data, limits.memory_bytes),
        lowered(Resource::Cpu, limits.cpu_seconds),
        lowered(Resource::Core, 0),
    ];
    // SAFETY: the closure makes plain system calls, and neither allocates nor takes a lock.
    unsafe {
        command.pre_exec(move || {
            let mut limits = limits.into_iter();
            Ok(limits.try_for_each(|(resource, limit)| setrlimit(resource, limit))?)
        });
    }
}

/// The driver stays in our process group, so that an interrupt reaches it. Its children are
/// therefore found by their ids.
fn kill_tree(pid: Pid) {
    let id = pid.as_raw_nonzero();
    let children = fs::read_to_string(format!("/proc/{id}/task/{id}/children")).unwrap_or_default();
    let children = children.split_whitespace();
    children
        .filter_map(|child| Pid::from_raw(child.parse().ok()?))
        .for_each(kill_tree);
    // It may have ended by itself.
    let _ = kill_process(pid, Signal::KILL);
}

fn read_up_to(pipe: Option<impl Read>, limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if let Some(pipe) = pipe {
        pipe.take(limit).read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run(script: &str, limits: Limits) -> Outcome {
        capture(Command::new("sh").args(["-c", script]), limits).unwrap()
    }

    #[test]
    fn a_process_that_spins_or_waits_is_ended() {
        let cpu_seconds = 1;
        let spinning = run(
            "while :; do :; done",
            Limits {
                cpu_seconds,
                ..LIMITS
            },
        );
        assert_eq!(spinning, Outcome::OutOfTime);
        let wall_time = Duration::from_secs(1);
        let waiting = run(
            "sleep 600; true",
            Limits {
                wall_time,
                ..LIMITS
            },
        );
        assert_eq!(waiting, Outcome::OutOfTime);
    }
}
