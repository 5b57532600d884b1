//! A status line on a terminal, for an analysis that takes long.

use std::io::{self, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::terminal;
use crate::pipeline::Stage;

/// A shorter analysis shows nothing.
const DELAY: Duration = Duration::from_millis(400);
const INTERVAL: Duration = Duration::from_millis(100);
const CLEAR_LINE: &str = "\r\x1b[K";

/// Runs `work`, which tells its stage to the function that it is given.
pub fn showing<T>(work: impl FnOnce(&(dyn Fn(Stage) + Sync)) -> T) -> T {
    if !terminal::is_capable(&io::stderr()) {
        return work(&|_| {});
    }
    let stage = Mutex::new(Stage::default());
    let stage = || stage.lock().unwrap_or_else(PoisonError::into_inner);
    thread::scope(|scope| {
        let (_until_done, done) = mpsc::channel();
        let ticker = move || tick(&done, DELAY, || *stage(), &mut io::stderr());
        // Without the thread there is just no status line.
        _ = thread::Builder::new().spawn_scoped(scope, ticker);
        work(&|now| *stage() = now)
    })
}

/// Draws the line until `done` is disconnected, and then wipes it.
fn tick(done: &Receiver<()>, delay: Duration, stage: impl Fn() -> Stage, out: &mut impl Write) {
    let start = Instant::now();
    let mut is_drawn = false;
    while done.recv_timeout(if is_drawn { INTERVAL } else { delay })
        == Err(RecvTimeoutError::Timeout)
    {
        let line = format!(
            "{CLEAR_LINE}{} s: {}",
            start.elapsed().as_secs(),
            describe(stage())
        );
        _ = out.write_all(line.as_bytes());
        is_drawn = true;
    }
    if is_drawn {
        _ = out.write_all(CLEAR_LINE.as_bytes());
    }
}

fn describe(stage: Stage) -> String {
    match stage {
        Stage::Reading => "reading the program".to_owned(),
        Stage::Solving { steps } => format!("analysing (steps: {steps})"),
        Stage::Exploring { alarms } => format!("exploring executions (possible races: {alarms})"),
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn the_line_is_drawn_and_then_wiped() {
        let (until_done, done) = mpsc::channel();
        let until_done = Cell::new(Some(until_done));
        let stage = || {
            until_done.take();
            Stage::Solving { steps: 7 }
        };
        let mut out = Vec::new();
        tick(&done, Duration::ZERO, stage, &mut out);
        let out = String::from_utf8(out).unwrap();
        assert!(out.ends_with(" s: analysing (steps: 7)\r\x1b[K"), "{out:?}");
    }

    #[test]
    fn work_that_is_done_in_time_shows_nothing() {
        let (_, done) = mpsc::channel();
        let mut out = Vec::new();
        tick(&done, DELAY, Stage::default, &mut out);
        assert_eq!(out, b"");
    }
}
