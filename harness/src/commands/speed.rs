//! `speed`

use std::env;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;

use super::limits::{self, LimitOptions};
use crate::results::Machine;
use crate::speed::{self, Setup};
use crate::{console, files};

const ANALYZER: &str = "racedigest";

const EXAMPLES: &str = "\
Examples:
  racedigest-bench speed suite/c/NoDataRace-Main.set --csv speed.csv
  racedigest-bench speed programs/*.c --repeat 1 --show 25 --time-limit 60s --memory-limit 2GB
  racedigest-bench speed benchmarks -- --explore confirm

Tasks are analysed with --sv-comp and their data model, plain C files as LP64 without it.
Exit status: 0 if the analyzer answered on every file, 1 if not, 2 on an error.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Speed {
    /// Task files, set files, C files, or folders of tasks or of C files
    #[arg(value_name = "SOURCES", required = true)]
    sources: Vec<PathBuf>,
    /// The analyzer [default: racedigest beside this executable, or on PATH]
    #[arg(long, value_name = "PATH")]
    analyzer: Option<String>,
    /// The compiler, which is run with -w -fsyntax-only, and -m32 for ILP32
    #[arg(long, value_name = "PATH", default_value = "gcc")]
    cc: String,
    /// Runs of each program on each file; the fastest counts
    #[arg(long, value_name = "N", default_value = "3")]
    repeat: NonZeroUsize,
    /// How many of the slowest files to list
    #[arg(long, value_name = "N", default_value_t = 10)]
    show: usize,
    /// Also write every file's figures
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    #[command(flatten)]
    limits: LimitOptions,
    /// Options for the analyzer
    #[arg(last = true, value_name = "OPTIONS", default_values = ["--explore", "off"])]
    options: Vec<String>,
}

impl Speed {
    /// Whether the analyzer answered on every file.
    pub fn passes(self) -> Result<bool> {
        let beside = env::current_exe()?.with_file_name(ANALYZER);
        let analyzer = match &self.analyzer {
            Some(name) => program(name, "--analyzer")?,
            None if beside.is_file() => files::argument(&beside)?,
            None => program(ANALYZER, "--analyzer")?,
        };
        let setup = Setup {
            analyzer: [vec![analyzer], self.options].concat(),
            compiler: program(&self.cc, "--cc")?,
            repeat: self.repeat.get(),
            limits: self.limits.or(limits::OF_RUNS),
        };
        let subjects = speed::subjects(&self.sources)?;
        console::note(format_args!(
            "measuring {} beside {}",
            setup.analyzer.join(" "),
            setup.compiler
        ));
        let measurements = setup.measure(&subjects)?;
        console::print(format_args!(
            "{}\n\nmachine:      {}\n{}",
            speed::table(&measurements, self.show),
            Machine::current(),
            speed::summary(&measurements)
        ))?;
        if let Some(path) = &self.csv {
            files::write(path, speed::csv(&measurements)?)?;
        }
        Ok(measurements.iter().all(|measurement| measurement.answered))
    }
}

fn program(name: &str, option: &str) -> Result<String> {
    let found = files::find_program(name, Path::new(""));
    files::argument(&found.with_context(|| {
        format!("cannot find an executable `{name}`; give its path with {option}")
    })?)
}
