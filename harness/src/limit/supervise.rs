//! The supervisor process: starts each run, watches its tree, and leaves nothing of it behind.

use std::io::{self, BufRead, BufReader, PipeReader, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{self, Pid, Resource, Signal};
use signal_hook::consts::{SIGCHLD, SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

use super::log::CappedLog;
use super::os::{self, Wait};
use super::scan::{Found, Scanner};
use super::tree::{self, Meter};
use super::{Exit, Limits, Outcome, Request, Usage};

/// The time between two samples of the tree. Most runs are over before the first.
const SAMPLE_EVERY: Duration = Duration::from_millis(20);

/// How long killed processes get to disappear.
const PATIENCE: Duration = Duration::from_secs(60);

/// Answers the requests that come on standard input, a socket, until it closes.
pub fn serve() -> Result<()> {
    let channel = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    // Orphans, also those in a session of their own, become our children instead of init's.
    process::set_child_subreaper(Some(process::getpid()))?;
    let mut core = process::getrlimit(Resource::Core);
    core.current = Some(0);
    process::setrlimit(Resource::Core, core)?;
    signal_hook::flag::register(SIGXFSZ, Arc::default())?;
    let events = Events {
        child_ended: signal_pipe(&[SIGCHLD])?,
        told_to_stop: signal_pipe(&[SIGHUP, SIGINT, SIGTERM])?,
        channel: &channel,
    };
    for line in BufReader::new(&channel).lines().map_while(Result::ok) {
        let reply =
            run(&serde_json::from_str(&line)?, &events).map_err(|error| format!("{error:#}"));
        let reply = serde_json::to_string(&reply)? + "\n";
        if (&channel).write_all(reply.as_bytes()).is_err() {
            break;
        }
    }
    Ok(())
}

/// A socket that becomes readable when one of `signals` arrives.
fn signal_pipe(signals: &[i32]) -> io::Result<UnixStream> {
    let (reader, writer) = UnixStream::pair()?;
    for &signal in signals {
        signal_hook::low_level::pipe::register(signal, writer.try_clone()?)?;
    }
    Ok(reader)
}

/// What wakes the supervisor, besides output and the clock.
struct Events<'a> {
    child_ended: UnixStream,
    told_to_stop: UnixStream,
    /// During a run it is readable only once the harness has closed it, or died.
    channel: &'a UnixStream,
}

/// Waits until one of `sources` can be read or has closed, and tells which.
fn ready(sources: &[BorrowedFd<'_>], timeout: Duration) -> Result<Vec<bool>> {
    let mut polled: Vec<_> = sources
        .iter()
        .map(|fd| PollFd::new(fd, PollFlags::IN))
        .collect();
    match poll(&mut polled, Some(&Timespec::try_from(timeout)?)) {
        Ok(_) | Err(rustix::io::Errno::INTR) => {}
        Err(error) => return Err(error.into()),
    }
    Ok(polled.iter().map(|fd| !fd.revents().is_empty()).collect())
}

fn run(request: &Request, events: &Events<'_>) -> Result<Outcome> {
    let (reader, writer) = io::pipe()?;
    let mut output = Output::new(reader, request)?;
    let (program, arguments) = request
        .command
        .split_first()
        .context("the command is empty")?;
    let mut command = Command::new(program);
    command
        .args(arguments)
        .stdin(Stdio::null())
        .stdout(writer.try_clone()?)
        .stderr(writer);
    if let Some(directory) = &request.directory {
        command.current_dir(directory);
    }
    if request.environment.is_fresh {
        command.env_clear();
    }
    command.envs(&request.environment.variables);
    os::isolate(&mut command);
    let started = Instant::now();
    let spawned = command.spawn();
    // The command holds our copies of the pipe's writing end.
    drop(command);
    let mut run = match spawned {
        Ok(child) => Run::new(child.id(), started),
        Err(error) => {
            let exit = Exit::NotStarted(error.to_string());
            return Ok(Outcome {
                exit,
                usage: Usage::default(),
                found: Found::default(),
            });
        }
    };
    let watched = run.watch(&request.limits, &mut output, events);
    let ended = run.end();
    watched?;
    let found = output.finish()?;
    let (exit, usage) = ended?;
    Ok(Outcome { exit, usage, found })
}

/// The run's output on its way through the search into the logs.
struct Output<'a> {
    /// `None` once every writer has closed it.
    pipe: Option<PipeReader>,
    logs: Vec<CappedLog<'a>>,
    scanner: Scanner,
}

impl<'a> Output<'a> {
    fn new(pipe: PipeReader, request: &'a Request) -> Result<Self> {
        let logs = request.logs.iter().map(CappedLog::create);
        Ok(Self {
            pipe: Some(pipe),
            logs: logs.collect::<Result<_>>()?,
            scanner: Scanner::new(&request.search)?,
        })
    }

    /// Moves what is waiting in the pipe.
    fn pump(&mut self) -> Result<()> {
        let mut buffer = [0; 1 << 16];
        let size = self
            .pipe
            .as_mut()
            .map_or(Ok(0), |pipe| pipe.read(&mut buffer))?;
        if size == 0 {
            self.pipe = None;
        }
        let bytes = &buffer[..size];
        self.scanner.push(bytes)?;
        self.logs.iter_mut().try_for_each(|log| log.push(bytes))
    }

    fn finish(mut self) -> Result<Found> {
        while let Some(pipe) = &self.pipe
            && ready(&[pipe.as_fd()], Duration::ZERO)?[0]
        {
            self.pump()?;
        }
        self.logs.into_iter().try_for_each(CappedLog::finish)?;
        self.scanner.finish()
    }
}

/// A command in progress.
struct Run {
    first: u32,
    started: Instant,
    /// Set once the first process has ended.
    exit: Option<Exit>,
    /// The kernel's account of the processes that we have reaped.
    reaped: Usage,
    meter: Meter,
}

impl Run {
    fn new(first: u32, started: Instant) -> Self {
        let (reaped, meter) = Default::default();
        Self {
            first,
            started,
            exit: None,
            reaped,
            meter,
        }
    }

    /// Returns when the first process has ended or a limit is passed.
    fn watch(
        &mut self,
        limits: &Limits,
        output: &mut Output<'_>,
        events: &Events<'_>,
    ) -> Result<()> {
        let mut next_sample = self.started + SAMPLE_EVERY;
        while self.exit.is_none() && self.usage().exceeds(limits).is_none() {
            let mut sources = vec![
                events.channel.as_fd(),
                events.told_to_stop.as_fd(),
                events.child_ended.as_fd(),
            ];
            sources.extend(output.pipe.as_ref().map(AsFd::as_fd));
            match ready(
                &sources,
                next_sample.saturating_duration_since(Instant::now()),
            )?[..]
            {
                [true, ..] | [_, true, ..] => bail!("a supervisor process was told to stop"),
                [_, _, true, ..] => {
                    let _wakeups = (&events.child_ended).read(&mut [0; 256])?;
                    self.reap();
                }
                [_, _, _, true] => output.pump()?,
                _ => {}
            }
            let now = Instant::now();
            if now >= next_sample {
                self.meter.sample(self.reaped.cpu_s);
                // A large tree is sampled less often, to leave the run four fifths of the core.
                next_sample = now + SAMPLE_EVERY.max(now.elapsed() * 5).min(SAMPLE_EVERY * 25);
            }
        }
        Ok(())
    }

    /// Accounts for the children that have ended, and tells whether any is left.
    fn reap(&mut self) -> bool {
        loop {
            let ended = match os::wait_any() {
                Wait::Ended(ended) => ended,
                Wait::Running => return true,
                Wait::NoChildren => return false,
            };
            self.reaped.cpu_s += ended.cpu_s;
            self.reaped.memory_bytes = self.reaped.memory_bytes.max(ended.peak_bytes);
            if ended.pid == self.first && self.exit.is_none() {
                self.reaped.wall_s = self.started.elapsed().as_secs_f64();
                self.exit = Some(ended.exit);
            }
        }
    }

    fn usage(&self) -> Usage {
        Usage {
            cpu_s: self.reaped.cpu_s.max(self.meter.cpu_s),
            wall_s: match self.exit {
                Some(_) => self.reaped.wall_s,
                None => self.started.elapsed().as_secs_f64(),
            },
            memory_bytes: self.reaped.memory_bytes.max(self.meter.peak_bytes),
        }
    }

    /// Kills and reaps whatever is left, until the kernel says that we have no child.
    fn end(mut self) -> Result<(Exit, Usage)> {
        if let Some(group) = Pid::from_raw(self.first as i32).filter(|_| self.exit.is_none()) {
            // One blow for all that stayed in the group, so that none sees another die and reacts.
            let _ = process::kill_process_group(group, Signal::KILL);
        }
        let deadline = Instant::now() + PATIENCE;
        while self.reap() {
            ensure!(
                Instant::now() < deadline,
                "a process of the run cannot be killed"
            );
            tree::kill_descendants();
            std::thread::sleep(Duration::from_millis(1));
        }
        let usage = self.usage();
        let exit = self.exit.context("the run's first process was lost")?;
        Ok((exit, usage))
    }
}
