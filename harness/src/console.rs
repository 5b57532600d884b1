//! Writing to the terminal. A closed pipe is no error.

use std::fmt::Display;
use std::io::{self, Write};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};
use indicatif::{HumanDuration, ProgressBar, ProgressStyle, WeakProgressBar};

/// Writes a result to standard output.
pub fn print(text: impl Display) -> Result<()> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}

/// Tells what is going on, on standard error.
pub fn note(text: impl Display) {
    // With standard error gone there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{text}");
}

/// Tells of something that may be a mistake.
pub fn warn(text: impl Display) {
    note(format_args!("warning: {text}"));
}

/// A progress bar. Without a terminal, as in a CI job's log, it writes a line now and then.
pub fn progress_bar(length: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len}, {eta} left {msg}");
    let bar = ProgressBar::new(length as u64).with_style(style.expect("the template is valid"));
    if bar.is_hidden() {
        let weak = bar.downgrade();
        // Without the thread there are no such lines, which is no reason to stop.
        let _ = thread::Builder::new().spawn(move || write_progress(&weak, length));
    }
    bar
}

/// Writes lines ever more rarely, until the bar is finished or gone.
fn write_progress(bar: &WeakProgressBar, length: usize) {
    const LONGEST_PAUSE: Duration = Duration::from_secs(60);
    let mut pause = Duration::from_secs(2);
    loop {
        thread::sleep(pause);
        pause = LONGEST_PAUSE.min(2 * pause);
        let Some(bar) = bar.upgrade().filter(|bar| !bar.is_finished()) else {
            return;
        };
        let (done, time) = (bar.position(), HumanDuration(bar.elapsed()));
        let line = format!(
            "progress: {done} of {length} after {time} {}",
            bar.message()
        );
        note(line.trim_end());
    }
}

/// `1 task` or `2 tasks`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
