//! The `racedigest` command.

mod args;
mod outputs;
mod progress;
mod terminal;

use std::error::Error;
use std::ffi::OsString;
use std::mem::ManuallyDrop;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use clap_complete::Shell;

use crate::pipeline::{Job, catching};
use crate::report::{Report, TextStyle, Verdict};
use args::{Args, Format};
use outputs::Outputs;

const BAD_INPUT: u8 = 2;

/// Runs the `racedigest` command in this process. `args` starts with the program's name.
///
/// This is the whole of a `main`: it prints, and leaves its memory to be freed by the exit.
pub fn run_command(args: impl IntoIterator<Item = OsString>) -> ExitCode {
    let done = match Args::try_parse_from(args) {
        Ok(Args {
            completions: Some(shell),
            ..
        }) => print_completions(shell),
        Ok(mut args) => check(&mut args),
        Err(usage) if usage.use_stderr() => {
            terminal::complain(&usage.to_string());
            Ok(BAD_INPUT)
        }
        Err(help) => terminal::printed(help.print()).map(|()| 0),
    };
    ExitCode::from(done.unwrap_or_else(|error| {
        terminal::complain_in_one_line(&format!("error: {error}"));
        BAD_INPUT
    }))
}

fn print_completions(shell: Shell) -> Result<u8, Box<dyn Error>> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Args::command(), "racedigest", &mut script);
    terminal::print(&script).map(|()| 0)
}

fn check(args: &mut Args) -> Result<u8, Box<dyn Error>> {
    let witness = args.read_witness()?;
    let args = &*args;
    let request = args.request()?;
    let outputs = Outputs::new(args)?;
    let report = progress::showing(|progress| {
        let replay = args.replay.as_deref();
        let job = Job {
            request: &request,
            replay,
            progress,
            exits_next: true,
        };
        match args.validate.as_ref().zip(witness.as_ref()) {
            Some((path, witness)) => job.validate(path, witness),
            None => job.run(),
        }
    });
    let report = ManuallyDrop::new(report?);
    let presented = catching("the report", || present(&report, args, &outputs));
    presented.unwrap_or_else(|fault| {
        let report = Report::of_fault(fault, &request.options, request.data_model);
        present(&report, args, &outputs)
    })
}

fn present(report: &Report, args: &Args, outputs: &Outputs) -> Result<u8, Box<dyn Error>> {
    let text = match args.format {
        Format::Text => report.to_text(TextStyle {
            colour: terminal::wants_colour(),
            details: args.details,
        }),
        Format::Json => report.to_json(),
        Format::Sarif => report.to_sarif(),
    };
    // Whoever sees the verdict finds the files, and a file that fails does not cost the report.
    let written = outputs.write(report);
    terminal::print(text.as_bytes())?;
    written?;
    Ok(match report.verdict() {
        Verdict::RaceFree => 0,
        Verdict::Race => 1,
        Verdict::Unknown => 3,
    })
}
