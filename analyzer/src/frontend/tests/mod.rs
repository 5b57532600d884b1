//! Tests of the whole front end, from C text to the IR.

mod against_gcc;
mod builds;
mod generate;
mod listing;
mod lowering;
mod mutation;
mod natively;
mod projects;
mod refusals;
mod verdicts;

use super::{Error, load_text};
use crate::ir::{DataModel, Program};

/// Runs `work` on a stack as large as the analyzer's.
fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(1 << 30);
        let outcome = thread.spawn_scoped(scope, work).unwrap().join();
        outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn try_load(text: &str, data_model: DataModel) -> Result<Program, Error> {
    on_large_stack(|| load_text("test.c", text, data_model))
}

fn load(text: &str) -> Program {
    try_load(text, DataModel::Lp64).unwrap_or_else(|error| panic!("{error}"))
}

/// SplitMix64: the same numbers on every machine.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) % bound as u64) as usize
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    fn word<'a>(&mut self, words: &'a str) -> &'a str {
        self.pick(&words.split(' ').collect::<Vec<_>>())
    }
}

/// The seeds of a randomised test. `RACEDIGEST_TEST_SCALE` multiplies their number.
fn seeds(count: u64) -> std::ops::Range<u64> {
    let scale = std::env::var("RACEDIGEST_TEST_SCALE").ok();
    0..count * scale.and_then(|scale| scale.parse().ok()).unwrap_or(1)
}
