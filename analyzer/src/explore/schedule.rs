//! The stored form of an execution: who runs when, and what comes from outside.

use serde::{Deserialize, Serialize};

use super::machine::ThreadId;
use super::script::Script;

/// All the choices of one execution.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Schedule {
    pub(super) version: u32,
    /// The name of each thread's start function, by which a schedule is matched to a program.
    pub(super) threads: Vec<String>,
    /// Pairs of a thread and the number of steps that it takes in a row.
    pub(super) turns: Vec<(u32, u64)>,
    /// For each thread, its inputs and the outcomes of its calls that can fail, in decimal.
    pub(super) values: Vec<Vec<String>>,
    /// The threads whose next steps race at the end.
    pub(super) racers: [u32; 2],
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
    pub(super) const VERSION: u32 = 1;

    /// Reads a schedule that was saved as JSON.
    pub fn from_json(text: &str) -> Result<Self, ReplayError> {
        /// A newer format may have other fields, so the version is read on its own.
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let malformed = |error: serde_json::Error| ReplayError::Malformed(error.to_string());
        let Versioned { version } = serde_json::from_str(text).map_err(malformed)?;
        if version > Self::VERSION {
            return Err(ReplayError::Newer(version));
        }
        serde_json::from_str(text).map_err(malformed)
    }

    pub(super) fn new(script: &Script, threads: Vec<String>) -> Self {
        let decimal = |values: &Vec<i128>| values.iter().map(i128::to_string).collect();
        Self {
            version: Self::VERSION,
            threads,
            turns: script
                .turns
                .iter()
                .map(|&(thread, steps)| (thread.0, steps))
                .collect(),
            values: script.values.iter().map(decimal).collect(),
            racers: script.racers,
        }
    }

    pub(super) fn script(&self) -> Result<Script, ReplayError> {
        if self.version > Self::VERSION {
            return Err(ReplayError::Newer(self.version));
        }
        let number = |text: &String| {
            (text.parse())
                .map_err(|_| ReplayError::Malformed(format!("{text:?} is not an integer")))
        };
        let values = self
            .values
            .iter()
            .map(|values| values.iter().map(number).collect());
        Ok(Script {
            turns: self
                .turns
                .iter()
                .map(|&(thread, steps)| (ThreadId(thread), steps))
                .collect(),
            values: values.collect::<Result<_, _>>()?,
            racers: self.racers,
        })
    }
}
