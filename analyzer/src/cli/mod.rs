//! The `racedigest` command.

mod args;

use std::error::Error;
use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::explore::Schedule;
use crate::{pipeline, text};
use args::Args;

/// Runs the `racedigest` command in this process. `args` starts with the program's name.
pub fn run_command(args: impl IntoIterator<Item = OsString>) -> ExitCode {
    match Args::try_parse_from(args) {
        Ok(args) => ExitCode::from(run(&args).unwrap_or_else(|error| {
            _ = writeln!(io::stderr(), "error: {error}");
            2
        })),
        Err(usage) => {
            _ = usage.print();
            ExitCode::from(if usage.use_stderr() { 2 } else { 0 })
        }
    }
}

fn run(args: &Args) -> Result<u8, Box<dyn Error>> {
    if let Some(shell) = args.completions {
        clap_complete::generate(shell, &mut Args::command(), "racedigest", &mut io::stdout());
        return Ok(0);
    }
    let replay = match &args.replay {
        Some(path) => Some(Schedule::from_json(&text::read(path, 1 << 28)?)?),
        None => None,
    };
    let report = pipeline::run(&args.request()?, replay.as_ref())?;
    if let (Some(path), Some(schedule)) = (&args.save_schedule, &report.schedule) {
        std::fs::write(path, serde_json::to_string(schedule)?)?;
    }
    _ = io::stdout().write_all(report.text.as_bytes());
    Ok(report.status)
}
