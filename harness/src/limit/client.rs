//! The harness's side of a supervisor: one line of JSON for each request and each reply.

use std::fmt;
use std::io::{self, BufRead, BufReader, ErrorKind, Write};
use std::net::Shutdown;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};

use super::{Outcome, Request, SUPERVISE};
use crate::files::OWN_EXECUTABLE;

/// Tells whether the user has asked us to stop.
#[derive(Clone)]
pub struct Interrupt(Arc<AtomicBool>);

/// The error of a command that was asked to stop.
#[derive(Debug)]
pub struct Interrupted;

impl fmt::Display for Interrupted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("interrupted")
    }
}

impl std::error::Error for Interrupted {}

impl Interrupt {
    /// How long a wait may last before it checks again.
    pub const POLL: Duration = Duration::from_millis(100);

    /// From now on, Ctrl-C and SIGTERM are noted instead of ending the process.
    pub fn watch() -> io::Result<Self> {
        let flag = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register(signal, Arc::clone(&flag))?;
        }
        // A file size limit then fails the write, as a full disk does, instead of killing us.
        signal_hook::flag::register(SIGXFSZ, Arc::default())?;
        Ok(Self(flag))
    }

    /// Asks everyone who checks to stop.
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Fails once a stop has been asked for.
    pub fn check(&self) -> Result<(), Interrupted> {
        if self.0.load(Ordering::Relaxed) {
            Err(Interrupted)
        } else {
            Ok(())
        }
    }
}

/// A process that runs one command after another. Dropping it ends the run in progress.
pub struct Supervisor {
    process: Child,
    channel: BufReader<UnixStream>,
    interrupt: Interrupt,
}

impl Supervisor {
    /// Starts one.
    pub fn start(interrupt: &Interrupt) -> Result<Self> {
        let (ours, theirs) = UnixStream::pair()?;
        ours.set_read_timeout(Some(Interrupt::POLL))?;
        let process = Command::new(OWN_EXECUTABLE)
            .arg0(env!("CARGO_PKG_NAME"))
            .arg(SUPERVISE)
            .stdin(OwnedFd::from(theirs))
            .stdout(Stdio::null())
            // It must survive a signal to our group, to end the run after us.
            .process_group(0)
            .spawn()
            .context("cannot start a supervisor; running tasks needs Linux with /proc mounted")?;
        Ok(Self {
            process,
            channel: BufReader::new(ours),
            interrupt: interrupt.clone(),
        })
    }

    /// Runs a command to its end or its limit. When this returns, none of its processes is left.
    pub fn run(&mut self, request: &Request) -> Result<Outcome> {
        self.interrupt.check()?;
        let line = serde_json::to_string(request)? + "\n";
        let sent = self.channel.get_mut().write_all(line.as_bytes());
        sent.context("a supervisor process is gone")?;
        let reply: Result<Outcome, String> = serde_json::from_slice(&self.receive()?)?;
        reply.map_err(anyhow::Error::msg)
    }

    fn receive(&mut self) -> Result<Vec<u8>> {
        let mut line = Vec::new();
        loop {
            let read = self.channel.read_until(b'\n', &mut line);
            // A run that ends as we are told to stop may have died of the same signal.
            self.interrupt.check()?;
            match read {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                Ok(_) if line.ends_with(b"\n") => return Ok(line),
                _ => bail!("a supervisor process was killed"),
            }
        }
    }
}

impl Drop for Supervisor {
    fn drop(&mut self) {
        // Both fail only if the supervisor is gone already.
        let _ = self.channel.get_ref().shutdown(Shutdown::Both);
        let _ = self.process.wait();
    }
}
