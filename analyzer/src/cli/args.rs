//! The flags, and what they ask of the analysis.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Parser, ValueEnum};
use clap_complete::Shell;

use crate::config::{Config, ConfigError};
use crate::digest::DigestSet;
use crate::ir::DataModel;
use crate::options::{Ablation, Explore, Options, Predicates};
use crate::pipeline::Request;
use crate::report::{TextStyle, Witness};

const EXAMPLES: &str = "\
Examples:
  racedigest main.c queue.c -I include -D NDEBUG
      Check a program of several files
  racedigest --compile-commands build/compile_commands.json --format sarif > races.sarif
      Check a project, for code scanning
  racedigest --explain main.c
      Say which digests make each shared location safe
  racedigest --save-schedule race.json main.c
  racedigest --replay race.json main.c
      Save a confirmed race, and run it again
  racedigest --sv-comp --data-model ILP32 --witness witness.yml task.i
      Solve an SV-COMP task

Exit status: 0 race-free, 1 a confirmed race, 2 bad input or usage, 3 unknown.";

/// Proves a C program with pthreads free of data races, or shows a race.
#[derive(Debug, Parser)]
#[command(name = "racedigest", version, after_help = EXAMPLES, args_override_self = true)]
pub struct Args {
    /// The C files of one program; write `--` before a name that starts with a dash
    #[arg(value_name = "FILE", required_unless_present_any = ["compile_commands", "completions", "validate"])]
    files: Vec<PathBuf>,

    /// Print a completion script, and stop
    #[arg(long, value_name = "SHELL", exclusive = true)]
    pub completions: Option<Shell>,

    /// Search this folder for headers
    #[arg(short = 'I', value_name = "DIR", help_heading = "Input")]
    include_dirs: Vec<PathBuf>,

    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]", help_heading = "Input")]
    defines: Vec<OsString>,

    /// Take each file's flags from this database, and with no FILE all of its C files
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    compile_commands: Option<PathBuf>,

    /// The sizes of long and of pointers [default: LP64, or a validated witness's]
    #[arg(long, value_name = "MODEL", value_enum, ignore_case = true)]
    #[arg(help_heading = "Input")]
    data_model: Option<DataModel>,

    /// Run the program with this argument, in place of small ones that are made up
    #[arg(
        long = "arg",
        value_name = "WORD",
        allow_hyphen_values = true,
        help_heading = "Test input"
    )]
    arguments: Vec<OsString>,

    /// Run it with this environment variable
    #[arg(long = "env", value_name = "NAME=VALUE", help_heading = "Test input")]
    environment: Vec<OsString>,

    /// Run it with this file as its standard input
    #[arg(long, value_name = "FILE", help_heading = "Test input")]
    stdin: Option<PathBuf>,

    /// Give it a private copy of this file or folder, under the same path
    #[arg(long = "file", value_name = "PATH", help_heading = "Test input")]
    input_files: Vec<PathBuf>,

    /// Read these options from a config file; flags win
    #[arg(long, value_name = "FILE", help_heading = "Analysis")]
    config: Option<PathBuf>,

    /// The digests that may exclude a race, such as L,TID,J, or all or none [default: all]
    #[arg(long, value_name = "NAMES", help_heading = "Analysis")]
    digests: Option<DigestSet>,

    /// What to do with the alarms that the digests leave [default: prove]
    #[arg(long, value_name = "MODE", help_heading = "Analysis")]
    explore: Option<Explore>,

    /// What becomes of the digests that are not listed [default: predicate]
    #[arg(long, value_name = "KIND", help_heading = "Analysis")]
    ablation: Option<Ablation>,

    /// The form of each digest's predicate [default: bespoke]
    #[arg(long, value_name = "KIND", help_heading = "Analysis")]
    predicates: Option<Predicates>,

    /// Make SV-COMP's assumptions, such as that malloc and pthread_create succeed
    #[arg(long, overrides_with = "no_sv_comp", help_heading = "Analysis")]
    sv_comp: bool,

    /// Do not make them, though the config does
    #[arg(long, help_heading = "Analysis")]
    no_sv_comp: bool,

    /// Let allocation fail even with --sv-comp
    #[arg(long, help_heading = "Analysis")]
    malloc_may_fail: bool,

    /// Take these undefined names for a library's, though no system header declares them
    #[arg(
        long,
        value_name = "NAME|all",
        value_delimiter = ',',
        help_heading = "Analysis"
    )]
    assume_library: Vec<String>,

    /// Spend N times as much on each function before giving up precision there [default: 1]
    #[arg(long, value_name = "N", help_heading = "Analysis")]
    effort: Option<u16>,

    /// Run a saved schedule again, in place of the analysis
    #[arg(
        long,
        value_name = "FILE",
        conflicts_with = "explain",
        help_heading = "Analysis"
    )]
    pub replay: Option<PathBuf>,

    /// Follow a YAML violation witness, in place of the analysis; with no FILE, in the files it names
    #[arg(long, value_name = "WITNESS.yml", help_heading = "Analysis")]
    #[arg(conflicts_with_all = ["explain", "replay", "witness", "save_schedule"])]
    pub validate: Option<PathBuf>,

    /// The form of the report on standard output
    #[arg(long, value_enum, default_value_t, help_heading = "Output")]
    pub format: Format,

    /// Show the smallest sets of digests that prove the program and each shared location
    #[arg(long, help_heading = "Output")]
    pub explain: bool,

    /// Show this many possible races in full, and the rest in a line each
    #[arg(long, value_name = "N", default_value_t = TextStyle::DEFAULT_DETAILS)]
    #[arg(help_heading = "Output")]
    pub details: usize,

    /// Write a confirmed race as an SV-COMP witness, to a .yml or .graphml file
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub witness: Vec<PathBuf>,

    /// Write the schedule of a confirmed race, for --replay
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub save_schedule: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
    Sarif,
}

impl Args {
    /// The files that the command reads.
    pub fn inputs(&self) -> impl Iterator<Item = &PathBuf> {
        let others = [
            &self.compile_commands,
            &self.config,
            &self.replay,
            &self.stdin,
        ];
        let lists = self.files.iter().chain(&self.input_files);
        lists.chain(others.into_iter().flatten())
    }

    /// Reads the witness to validate, if any, and takes from it what the flags leave open.
    pub fn read_witness(&mut self) -> Result<Option<Witness>, String> {
        let Some(path) = &self.validate else {
            return Ok(None);
        };
        let in_file = |cause| format!("{}: {cause}", path.display());
        let witness = Witness::read(path).map_err(in_file)?;
        let data_model = witness.data_model().map_err(in_file)?;
        self.data_model.get_or_insert(data_model);
        if self.files.is_empty() && self.compile_commands.is_none() {
            self.files = witness.inputs();
        }
        Ok(Some(witness))
    }

    pub fn request(&self) -> Result<Request, ConfigError> {
        let mut request = match &self.compile_commands {
            Some(database) => Request::compile_commands(database, &self.files),
            None => Request::files(&self.files),
        };
        request.include_dirs.clone_from(&self.include_dirs);
        request.defines.clone_from(&self.defines);
        request.arguments.clone_from(&self.arguments);
        request.environment.clone_from(&self.environment);
        request.stdin.clone_from(&self.stdin);
        request.input_files.clone_from(&self.input_files);
        request.data_model = self.data_model.unwrap_or_default();
        request.options = self.options()?;
        request.explain = self.explain || self.format == Format::Json;
        Ok(request)
    }

    fn options(&self) -> Result<Options, ConfigError> {
        let base = match &self.config {
            Some(path) => Config::read(path)?.options,
            None => Options::default(),
        };
        Ok(Options {
            digests: self.digests.unwrap_or(base.digests),
            explore: self.explore.unwrap_or(base.explore),
            ablation: self.ablation.unwrap_or(base.ablation),
            predicates: self.predicates.unwrap_or(base.predicates),
            sv_comp: self.sv_comp || (base.sv_comp && !self.no_sv_comp),
            malloc_may_fail: self.malloc_may_fail || base.malloc_may_fail,
            assume_library: [base.assume_library, self.assume_library.clone()].concat(),
            effort: self.effort.map_or(base.effort, u32::from),
        })
    }
}
