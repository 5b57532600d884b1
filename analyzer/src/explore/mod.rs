//! The explorer: runs the program concretely, to confirm a race or to exhaust its states.
//!
//! `machine` interprets the IR and `symbolic` reasons about inputs. `sample` tries single executions
//! and `exhaust` visits all states; `search` shares the budget between them. What either finds is a
//! race only once `replay` has followed it with concrete values.

mod arithmetic;
mod execution;
mod exhaust;
mod finds;
mod input;
mod libc;
mod machine;
mod random;
mod replay;
mod sample;
mod schedule;
mod script;
mod search;
mod symbolic;
#[cfg(test)]
mod tests;
pub mod validate;

use crate::ir::{Point, Program};

use machine::{Executable, Machine, Setup};

pub use execution::{Action, Execution, Input, RacingAccess, Step, ThreadInfo, WeakOrder};
pub use input::{InputError, TestInput, Text};
pub use schedule::{ReplayError, Schedule};

/// How much work a search may do, in interpreter steps, so that its result is the same on every
/// machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Budget(pub u64);

impl Default for Budget {
    fn default() -> Self {
        Self(400_000_000)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// Follow the competition's rules: allocation and thread creation succeed, and neither `free`
    /// nor libc's hidden state is an access.
    pub sv_comp: bool,
    /// Let allocation fail all the same.
    pub malloc_may_fail: bool,
    pub input: TestInput,
    /// Also try to exhaust the state space.
    pub prove: bool,
    /// The possible races of the static analysis. They only steer the search.
    pub alarms: Vec<(Point, Point)>,
    pub budget: Budget,
}

impl Settings {
    fn setup(&self) -> Setup {
        Setup {
            sv_comp: self.sv_comp,
            malloc_may_fail: self.malloc_may_fail,
            input: self.input.clone(),
            has_free_random: false,
        }
    }
}

#[derive(Clone, Debug)]
pub enum Outcome {
    /// Replays ended in these races, of which there is at least one, and one for each pair of places.
    Race(Vec<Execution>),
    /// Every execution was covered, in so many states, and none has a race.
    Proved { states: u64 },
    /// Neither; the reason is a phrase such as `the budget ran out`.
    GaveUp { reason: String },
}

/// The conflicting accesses that can be enabled together.
#[cfg(test)]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct AdjacentPairs {
    /// The smaller point of each pair comes first.
    pub pairs: std::collections::BTreeSet<(Point, Point)>,
    /// Whether every execution was covered.
    pub complete: bool,
}

/// Looks for a race, and for a proof that there is none.
pub fn search(program: &Program, settings: &Settings) -> Outcome {
    search_on(program, settings, search::has_second_core())
}

fn search_on(program: &Program, settings: &Settings, uses_second_core: bool) -> Outcome {
    if let Some(reason) = doubt(program) {
        return Outcome::GaveUp { reason };
    }
    let settings = Settings {
        prove: settings.prove && program.caveats.is_empty(),
        ..settings.clone()
    };
    let executable = Executable::new(program, settings.setup());
    let make_machine = || Machine::new(&executable);
    match search::search(&make_machine, &settings, uses_second_core) {
        Outcome::Proved { states } if settings.input.is_given() => Outcome::GaveUp {
            reason: format!(
                "the explorer found no race in any of the {states} states that the test input \
                 leads to, which says nothing of other inputs"
            ),
        },
        outcome => outcome,
    }
}

/// Why an execution of the IR need not be one of the real program.
fn doubt(program: &Program) -> Option<String> {
    let mut caveats = program.caveats.iter();
    let caveat = caveats.find(|caveat| caveat.doubts_executions)?;
    Some(format!("the explorer does not model {}", caveat.reason))
}

/// Runs `schedule` again, and describes those of its races that the program still has. It has
/// its test input with it, which one in the settings replaces.
pub fn replay(
    program: &Program,
    schedule: &Schedule,
    settings: &Settings,
) -> Result<Vec<Execution>, ReplayError> {
    if let Some(reason) = doubt(program) {
        return Err(ReplayError::Mismatch(reason));
    }
    let mut setup = settings.setup();
    setup.has_free_random = schedule.version() == 1;
    if let Some(saved) = schedule.test_input().filter(|_| !setup.input.is_given()) {
        saved
            .check()
            .map_err(|error| ReplayError::Malformed(error.to_string()))?;
        setup.input = saved.clone();
    }
    let executable = Executable::new(program, setup);
    replay::replay(&Machine::new(&executable), schedule)
}

/// Explores all executions, going on past races. `reduction` leaves out equivalent schedules.
#[cfg(test)]
pub fn adjacent_pairs(
    program: &Program,
    sv_comp: bool,
    reduction: bool,
    budget: Budget,
) -> AdjacentPairs {
    let executable = Executable::new(program, Setup::new(sv_comp));
    let machine = Machine::new(&executable);
    exhaust::Exhauster::new(&finds::Finds::new(&machine)).collect_pairs(reduction, false, budget.0)
}
