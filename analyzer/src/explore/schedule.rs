//! The stored form of executions: who runs when, and what comes from outside.
//!
//! Version 1 counted instructions of the IR, which every change to the front end moves. Version 2
//! counts what the program itself does: see [`Anchor`]. `docs/explorer.md` describes each field.

use serde::{Deserialize, Serialize};

use super::TestInput;

/// All the choices of the executions that lead to some races.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(untagged)]
pub enum Schedule {
    Counted(Counted),
    Anchored(Anchored),
}

/// Version 1, which is only read.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Counted {
    version: u32,
    pub(super) threads: Vec<String>,
    /// Pairs of a thread and the number of instructions that it executes in a row.
    pub(super) turns: Vec<(u32, u64)>,
    /// For each thread, its inputs and the outcomes of its calls that can fail, in decimal.
    pub(super) values: Vec<Vec<String>>,
    /// The threads whose next steps race at the end.
    pub(super) racers: [u32; 2],
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Anchored {
    version: u32,
    /// What the user gave the program, if anything.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    test_input: Option<Box<TestInput>>,
    pub(super) races: Vec<SavedRace>,
}

/// How far a thread has got: so many synchronisation events, and so many lesser events since.
///
/// Creating, joining, locking, waiting, an atomic operation and getting an input are of the first
/// kind, and accesses to shared memory of the second. In an execution with no earlier race, the
/// order of the first kind decides everything.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Anchor(pub u64, pub u64);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SavedRace {
    /// The name of each thread's start function, by which a schedule is matched to a program.
    pub threads: Vec<String>,
    /// For a reader. A replay gets it from the test input, or from the first inputs of main.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub command_line: Option<Vec<String>>,
    /// Pairs of a thread and the point up to which it runs.
    pub turns: Vec<(u32, Anchor)>,
    /// For each thread, in decimal.
    pub inputs: Vec<Vec<String>>,
    /// The calls that fail. Here the anchor's second number counts the calls that could.
    pub failures: Vec<(u32, Anchor)>,
    /// Pairs of an atomic operation and the older store that it takes, each as a thread and the
    /// number of the operation in that thread.
    pub older_stores: Vec<[(u32, u32); 2]>,
    pub racers: [Racer; 2],
}

/// One side of a race, by what stays the same when lines move.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Racer {
    pub thread: u32,
    pub function: String,
    /// The lvalue or the call, without white space.
    pub text: String,
}

/// Why a schedule does not show a race.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReplayError {
    /// The text is no schedule.
    #[error("this is not a saved schedule: {0}")]
    Malformed(String),
    /// A later version of the program wrote it.
    #[error(
        "the schedule has format version {0}, and this racedigest reads up to {max}; upgrade it",
        max = Schedule::VERSION
    )]
    Newer(u32),
    /// The program cannot follow it.
    #[error(
        "the schedule does not fit this program: {0}; replay it with the files and options that \
         it was saved with, or search again"
    )]
    Mismatch(String),
    /// The program follows it, and no race is there at its end.
    #[error("the schedule runs to its end, and no race is there; search again for a current one")]
    NoRace,
}

impl Schedule {
    pub(super) const VERSION: u32 = 2;

    /// Reads a schedule that was saved as JSON.
    pub fn from_json(text: &str) -> Result<Self, ReplayError> {
        /// Each format has other fields, so the version is read on its own.
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let malformed = |error: serde_json::Error| ReplayError::Malformed(error.to_string());
        let Versioned { version } = serde_json::from_str(text).map_err(malformed)?;
        match version {
            0 | 1 => serde_json::from_str(text).map(Self::Counted),
            Self::VERSION => serde_json::from_str(text).map(Self::Anchored),
            _ => return Err(ReplayError::Newer(version)),
        }
        .map_err(malformed)
    }

    pub fn version(&self) -> u32 {
        match self {
            Self::Counted(_) => 1,
            Self::Anchored(_) => Self::VERSION,
        }
    }

    pub(super) fn test_input(&self) -> Option<&TestInput> {
        match self {
            Self::Counted(_) => None,
            Self::Anchored(anchored) => anchored.test_input.as_deref(),
        }
    }

    pub(super) fn new(race: SavedRace, input: &TestInput) -> Self {
        Self::Anchored(Anchored {
            version: Self::VERSION,
            test_input: input.is_given().then(|| Box::new(input.clone())),
            races: vec![race],
        })
    }

    /// Adds the races of another schedule that was made in the same search.
    pub fn append(&mut self, other: &Self) {
        if let (Self::Anchored(own), Self::Anchored(other)) = (self, other) {
            own.races.extend_from_slice(&other.races);
        }
    }
}

/// Reads the numbers of each thread.
pub(super) fn numbers(texts: &[Vec<String>]) -> Result<Vec<Vec<i128>>, ReplayError> {
    let number = |text: &String| {
        (text.parse()).map_err(|_| ReplayError::Malformed(format!("{text:?} is not an integer")))
    };
    let threads = texts.iter().map(|texts| texts.iter().map(number).collect());
    threads.collect()
}
