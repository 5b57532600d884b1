//! One run of a sweep: our executable, started again under the run's limits.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;
use racedigest::{Ablation, DataModel, DigestSet, Explore, Predicates, Request, Verdict};

use crate::console;
use crate::results::SUFFICIENT;

/// The analyzer's options, as `Analysis::options` writes them.
#[derive(Parser)]
struct Arguments {
    #[arg(long)]
    digests: DigestSet,
    #[arg(long)]
    explore: Explore,
    #[arg(long)]
    ablation: Ablation,
    #[arg(long)]
    predicates: Predicates,
    #[arg(long)]
    sv_comp: bool,
    #[arg(long)]
    malloc_may_fail: bool,
    #[arg(long, value_delimiter = ',')]
    assume_library: Vec<String>,
    #[arg(long)]
    effort: Option<u32>,
    #[arg(long, ignore_case = true)]
    data_model: DataModel,
    files: Vec<PathBuf>,
}

/// Prints the smallest sets of digests that prove a program, then answers as the analyzer does.
pub fn serve(arguments: impl Iterator<Item = OsString>) -> Result<ExitCode> {
    let arguments = Arguments::try_parse_from(arguments)?;
    let mut request = Request::files(arguments.files);
    request.data_model = arguments.data_model;
    request.options.digests = arguments.digests;
    request.options.explore = arguments.explore;
    request.options.ablation = arguments.ablation;
    request.options.predicates = arguments.predicates;
    request.options.sv_comp = arguments.sv_comp;
    request.options.malloc_may_fail = arguments.malloc_may_fail;
    request.options.assume_library = arguments.assume_library;
    request.options.effort = arguments.effort.unwrap_or(request.options.effort);
    let sets = racedigest::sufficient_digests(&request)?;
    let sets: Vec<_> = sets.iter().map(DigestSet::to_string).collect();
    let (verdict, status) = match sets[..] {
        [] => (Verdict::Unknown, 3),
        _ => (Verdict::RaceFree, 0),
    };
    let sets = sets.join(" ");
    console::print(format_args!("{SUFFICIENT}: {sets}\nverdict: {verdict}"))?;
    Ok(ExitCode::from(status))
}
