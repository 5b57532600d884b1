//! End-to-end tests that hold the analysis and the explorer against each other, and against
//! programs whose verdict is known. `docs/testing.md` describes them.

mod benchmarks;
mod generate;
mod random;
mod sanitizer;
mod soundness;

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::ir::{Point, Program};
use crate::options::Options;

/// What a check found wrong with one program.
type Check = Result<(), String>;

/// All digests under the competition's rules.
fn competition() -> Options {
    Options {
        sv_comp: true,
        ..Options::default()
    }
}

/// `options` with every function at the lowest precision that the analysis can fall back to.
fn coarsest(options: Options) -> Options {
    Options {
        effort: 0,
        ..options
    }
}

fn line_of(program: &Program, point: Point) -> u32 {
    let span = program.instr(point).map(|instr| instr.span);
    span.map_or(0, |span| program.sources.locate(span).line)
}

/// Turns a panic into a fault, so that a batch names the program and goes on.
fn catching(check: impl FnOnce() -> Check) -> Check {
    catch_unwind(AssertUnwindSafe(check)).unwrap_or_else(|_| Err("a panic".to_owned()))
}
