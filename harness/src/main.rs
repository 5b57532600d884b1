//! `racedigest-bench`: runs, scores and compares data race verifiers on SV-COMP tasks.
//!
//! Imports run one way: `score`, `task` and `limit`, then `config` and `results`, then `benchexec`,
//! `run` and `sweep`, then `validate`, `report`, `compare`, `suite` and `speed`, and last `commands`.

mod benchexec;
mod commands;
mod compare;
mod config;
mod console;
mod escape;
mod files;
mod fingerprint;
mod limit;
mod report;
mod results;
mod run;
mod score;
mod speed;
mod suite;
mod sweep;
mod table;
mod task;
mod units;
mod validate;
mod xml;

use std::process::ExitCode;
use std::{env, iter};

fn main() -> ExitCode {
    // The roles that we start ourselves in bypass the parser, and so help and completions.
    let done = match env::args_os().nth(1) {
        Some(role) if role == run::ANALYZE => return analyze(),
        Some(role) if role == run::SWEEP => sweep::serve(env::args_os().skip(1)),
        Some(role) if role == limit::SUPERVISE => limit::serve().map(|()| ExitCode::SUCCESS),
        _ => commands::dispatch(),
    };
    done.unwrap_or_else(|error| {
        console::note(format_args!(
            "error: {}",
            escape::one_line(&format!("{error:#}"))
        ));
        ExitCode::from(if error.is::<limit::Interrupted>() {
            130
        } else {
            2
        })
    })
}

/// Is `racedigest`, with the arguments that follow the role.
fn analyze() -> ExitCode {
    racedigest::run_command(iter::once("racedigest".into()).chain(env::args_os().skip(2)))
}
