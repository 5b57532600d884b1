//! The command line. Each command is a thin layer over the module that does its work.

mod compare;
mod convert;
mod execution;
mod fetch;
mod limits;
mod report;
mod run;
mod speed;
mod validate;

use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser};
use clap_complete::Shell;

use crate::console;
use crate::task::Property;

const EXAMPLES: &str = "\
Examples:
  racedigest-bench run
      The bundled benchmarks under the paper's configs and `full`, into results/latest
  racedigest-bench fetch ../sv-benchmarks
  racedigest-bench run ../sv-benchmarks/c/NoDataRace-Main.set --config paper --out ablation
      The paper's figure
  racedigest-bench compare results/baseline results/latest --markdown comment.md
      A gate for CI

Exit status: 0 done, 1 a regression (compare) or no answer (speed), 2 an error, 130 interrupted.";

/// Runs, scores and compares data race verifiers on SV-COMP tasks.
#[derive(Parser)]
#[command(name = "racedigest-bench", version, after_help = EXAMPLES)]
enum Command {
    /// Run every config on every task, under limits, and score the verdicts
    Run(run::Run),
    /// Make the runs that a results folder records again, or those that failed or are out of date
    Rerun(run::Rerun),
    /// Judge every subset of a config's digests, and what each digest is worth
    Sweep(run::Sweep),
    /// Run validators on the kept witnesses, and score as the competition does
    Validate(validate::Validate),
    /// Write a page, charts and tables for one or several results folders
    Report(report::Report),
    /// List what changed against a baseline, and fail on a regression
    Compare(compare::Compare),
    /// Put the shards of one run together
    Merge(convert::MergeShards),
    /// Copy only the rows, the record and the charts of a results folder, to commit them
    Slim(convert::Slim),
    /// Make a results folder from BenchExec result files
    Import(convert::Import),
    /// Write BenchExec result files, one for each config
    Export(convert::Export),
    /// Get SV-COMP's tasks of one property with a shallow, sparse clone
    Fetch(fetch::Fetch),
    /// Measure the analyzer's time and memory beside a compiler's syntax check
    Speed(speed::Speed),
    /// Print a completion script
    #[command(after_help = "Example:\n  source <(racedigest-bench completions bash)")]
    Completions {
        /// The shell that it is for
        shell: Shell,
    },
}

/// Does what the command line says.
pub fn dispatch() -> Result<ExitCode> {
    let passed = match Command::parse() {
        Command::Compare(command) => command.passes()?,
        Command::Speed(command) => command.passes()?,
        Command::Run(command) => command.run().map(|()| true)?,
        Command::Rerun(command) => command.run().map(|()| true)?,
        Command::Sweep(command) => command.run().map(|()| true)?,
        Command::Validate(command) => command.run().map(|()| true)?,
        Command::Report(command) => command.run().map(|()| true)?,
        Command::Merge(command) => command.run().map(|()| true)?,
        Command::Slim(command) => command.run().map(|()| true)?,
        Command::Import(command) => command.run().map(|()| true)?,
        Command::Export(command) => command.run().map(|()| true)?,
        Command::Fetch(command) => command.run().map(|()| true)?,
        Command::Completions { shell } => completions(shell).map(|()| true)?,
    };
    Ok(if passed {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}

/// The property that a `--property` option names.
fn property(option: Option<&Path>) -> Result<Property> {
    option.map_or_else(|| Ok(Property::default()), Property::read)
}

fn completions(shell: Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(
        shell,
        &mut Command::command(),
        "racedigest-bench",
        &mut script,
    );
    console::print(String::from_utf8_lossy(&script).trim_end())
}
