//! The two calls into the operating system that have no safe wrapper.
#![allow(unsafe_code)]

use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus};

use rustix::process::{Signal, set_parent_process_death_signal, setsid};

use super::Exit;

/// What asking for an ended child gives.
pub enum Wait {
    /// This child has ended, and is gone now.
    Ended(Ended),
    /// All children still run.
    Running,
    /// There is no child.
    NoChildren,
}

/// The kernel's account of a process, including the children that it waited for.
pub struct Ended {
    /// Its id.
    pub pid: u32,
    /// How it ended.
    pub exit: Exit,
    /// User and system time.
    pub cpu_s: f64,
    /// The peak resident memory of the largest of these processes.
    pub peak_bytes: u64,
}

/// Reaps one child without blocking. Only `wait4` gives a child's own usage; the waits of `std`
/// and of wait-timeout throw it away.
pub fn wait_any() -> Wait {
    let mut status = 0;
    // SAFETY: `rusage` is plain integers, for which zero is valid, and both pointers are to locals
    // that outlive the call.
    let (pid, usage) = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        let pid = libc::wait4(-1, &mut status, libc::WNOHANG | libc::__WALL, &mut usage);
        (pid, usage)
    };
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    let status = ExitStatus::from_raw(status);
    match pid {
        ..0 => Wait::NoChildren,
        0 => Wait::Running,
        _ => Wait::Ended(Ended {
            pid: pid as u32,
            exit: match status.signal() {
                Some(signal) => Exit::Signal(signal),
                None => Exit::Code(status.code().unwrap_or_default()),
            },
            cpu_s: seconds(usage.ru_utime) + seconds(usage.ru_stime),
            peak_bytes: usage.ru_maxrss as u64 * 1024,
        }),
    }
}

/// Gives the command a session of its own, away from the terminal, and has it die with us.
///
/// The hook also makes `std` use `fork`. After `vfork`, the kernel would count our own peak memory
/// as the child's.
pub fn isolate(command: &mut Command) {
    // SAFETY: the hook makes two system calls and neither allocates nor locks.
    unsafe {
        command.pre_exec(|| {
            setsid()?;
            Ok(set_parent_process_death_signal(Some(Signal::KILL))?)
        });
    }
}
