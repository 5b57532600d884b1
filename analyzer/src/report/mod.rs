//! What the analysis found, for people and for other programs.
//!
//! [`resolve`] turns the engines' results into the plain data of [`model`], with every span looked
//! up in the user's files. Each format is written from that data alone.

mod hash;
mod json;
mod model;
mod phrases;
mod place;
mod printable;
mod resolve;
mod sarif;
mod story;
mod text;
mod witness;

use std::fmt;

use model::Conclusion;
pub use model::Report;
pub use place::Origin;
pub use printable::printable;
pub use resolve::{Exploration, Resolver};
pub use text::TextStyle;
pub use witness::{Witness, WitnessFormat};

/// The producer's name and version, in every stored format.
const TOOL: &str = env!("CARGO_PKG_NAME");
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The answer to whether a program is free of data races. It displays as in SV-COMP.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// `true`: proved for every input, schedule and number of threads.
    RaceFree,
    /// `false(no-data-race)`: an execution was replayed up to a race.
    Race,
    /// `unknown`: anything else. The report has the possible races or the reason.
    Unknown,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::RaceFree => "true",
            Self::Race => "false(no-data-race)",
            Self::Unknown => "unknown",
        })
    }
}

impl Report {
    /// Whether the program is free of data races.
    pub fn verdict(&self) -> Verdict {
        match self.conclusion {
            Conclusion::Excluded { .. } | Conclusion::Exhausted { .. } => Verdict::RaceFree,
            Conclusion::Confirmed(_) => Verdict::Race,
            Conclusion::Open { .. } | Conclusion::Fault(_) => Verdict::Unknown,
        }
    }

    /// All of the report, in the versioned format of `racedigest --format json`.
    pub fn to_json(&self) -> String {
        json::render(self)
    }

    /// The report as SARIF 2.1.0, with paths relative to the current directory.
    pub fn to_sarif(&self) -> String {
        sarif::render(self)
    }

    pub(crate) fn to_text(&self, style: TextStyle) -> String {
        text::render(self, style)
    }

    /// The schedule of the confirmed races, as `--replay` reads it.
    pub(crate) fn schedule(&self) -> Option<String> {
        let (first, others) = self.all_confirmed().split_first()?;
        let mut schedule = first.schedule.clone();
        others
            .iter()
            .for_each(|other| schedule.append(&other.schedule));
        Some(format!("{}\n", serde_json::json!(schedule)))
    }
}

/// The text that the command prints, without colour.
impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_text(TextStyle::default()))
    }
}
