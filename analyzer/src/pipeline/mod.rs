//! Joins the stages: the front end, the digests, then the explorer for what they leave.

mod guard;
mod request;
mod validation;

use std::path::{Path, PathBuf};
use std::{io, mem};

pub use guard::catching;
pub use request::Request;

use crate::digest::DigestSet;
use crate::explore::{self, Outcome, Schedule, Settings};
use crate::ir::Program;
use crate::options::Explore;
use crate::race::{self, Findings};
use crate::report::{Exploration, Report, Resolver};
use crate::text;

const MAX_SCHEDULE_BYTES: u64 = 256 << 20;

/// Why there is no report.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input is missing, unreadable or not what it should be. The message has the place, the
    /// cause and the way out.
    #[error("{0}")]
    Input(String),
    /// The system refused the stack that the analysis runs on.
    #[error("cannot start the analysis: {0}; raise the limit on memory")]
    Thread(io::Error),
}

/// Analyses a program.
///
/// The work is done on a thread with a stack for deeply nested programs. An internal error gives
/// a report with the verdict `unknown`. The [crate's documentation](crate) has an example.
///
/// # Errors
///
/// If the input cannot be read or is not a C program with a `main`.
pub fn analyze(request: &Request) -> Result<Report, Error> {
    let job = Job {
        request,
        replay: None,
        progress: &|_| {},
        exits_next: false,
    };
    job.run()
}

/// The smallest subsets of the request's digests that prove the program without the explorer.
///
/// Any subset that holds one of them proves it too, so one call judges every ablation. The list is
/// empty if no subset does, and holds only the empty set if no digest is needed. A digest that is
/// left out of a subset stays in the solve, as with [`Ablation::Predicate`](crate::Ablation).
///
/// # Errors
///
/// If the input cannot be read or is not a C program with a `main`, and on an internal error.
pub fn sufficient_digests(request: &Request) -> Result<Vec<DigestSet>, Error> {
    let work = || {
        let (program, _) = request.load().map_err(|error| error.to_string())?;
        Ok(race::sufficient(&program, &request.options))
    };
    let done = guard::on_deep_stack(|| catching("the analysis", work).flatten());
    done.map_err(Error::Thread)?.map_err(Error::Input)
}

/// What the pipeline is busy with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stage {
    #[default]
    Reading,
    Solving {
        steps: u64,
    },
    Exploring {
        alarms: usize,
    },
}

/// A request, with what only the command asks for.
pub struct Job<'a> {
    pub request: &'a Request,
    /// A saved schedule to run in place of both engines.
    pub replay: Option<&'a Path>,
    pub progress: &'a (dyn Fn(Stage) + Sync),
    /// The process is about to end, which frees memory faster than we can.
    pub exits_next: bool,
}

impl Job<'_> {
    pub fn run(&self) -> Result<Report, Error> {
        self.guarded(|| self.stages())
    }

    fn guarded(&self, work: impl FnOnce() -> Result<Report, Error>) -> Result<Report, Error> {
        let Request {
            options,
            data_model,
            ..
        } = self.request;
        let guarded = || {
            catching("the analysis", work)
                .unwrap_or_else(|fault| Ok(Report::of_fault(fault, options, *data_model)))
        };
        guard::on_deep_stack(guarded).map_err(Error::Thread)?
    }

    fn stages(&self) -> Result<Report, Error> {
        let Request {
            options, explain, ..
        } = self.request;
        let saved = self.replay.map(SavedSchedule::read).transpose()?;
        let settings = self.request.explorer_settings();
        let settings = settings.map_err(|error| Error::Input(error.to_string()))?;
        let version = saved.as_ref().map(|saved| saved.schedule.version());
        let loaded = self.request.load_for_schedule(version);
        let (program, origin) = loaded.map_err(|error| Error::Input(error.to_string()))?;
        let (findings, explored) = match saved {
            Some(saved) => (Findings::default(), saved.replay(&program, &settings)?),
            None => {
                let progress = |steps| (self.progress)(Stage::Solving { steps });
                progress(0);
                let findings = race::check(&program, options, *explain, &progress);
                let explored = self.explore(&program, &findings, settings);
                (findings, explored)
            }
        };
        let report = Resolver::new(&program, &origin).report(options, &findings, explored);
        if self.exits_next {
            mem::forget((program, findings));
        }
        Ok(report)
    }

    fn explore(
        &self,
        program: &Program,
        findings: &Findings,
        mut settings: Settings,
    ) -> Exploration {
        let options = &self.request.options;
        if findings.proves_race_freedom() || options.explore == Explore::Off {
            return None;
        }
        (self.progress)(Stage::Exploring {
            alarms: findings.alarms.len(),
        });
        let points = findings.alarms.iter().flat_map(|alarm| &alarm.points);
        settings.alarms = points.copied().collect();
        // Caught here, a fault of the explorer does not cost the user the alarms.
        Some(catching("the explorer", || {
            explore::search(program, &settings)
        }))
    }
}

struct SavedSchedule {
    path: PathBuf,
    schedule: Schedule,
}

impl SavedSchedule {
    fn read(path: &Path) -> Result<Self, Error> {
        let text = text::read(path, MAX_SCHEDULE_BYTES).map_err(|error| {
            in_file(
                path,
                format!("cannot be read: {error}; name a file that --save-schedule wrote"),
            )
        })?;
        let schedule = Schedule::from_json(&text).map_err(|error| in_file(path, error))?;
        Ok(Self {
            path: path.to_owned(),
            schedule,
        })
    }

    fn replay(&self, program: &Program, settings: &Settings) -> Result<Exploration, Error> {
        let execution = explore::replay(program, &self.schedule, settings);
        let execution = execution.map_err(|error| in_file(&self.path, error))?;
        Ok(Some(Ok(Outcome::Race(execution))))
    }
}

fn in_file(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::Input(format!("{}: {cause}", path.display()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::Verdict;

    #[test]
    fn a_panic_is_an_unknown_verdict_in_every_format() {
        let request = Request::text("a.c", "int main(void) { return 0; }");
        let progress = &|stage| panic!("at {stage:?}");
        let job = Job {
            request: &request,
            replay: None,
            progress,
            exits_next: false,
        };
        let report = job.run().unwrap();
        assert_eq!(report.verdict(), Verdict::Unknown);
        for text in [report.to_string(), report.to_json(), report.to_sarif()] {
            assert!(
                text.contains("internal error in the analysis (at Solving"),
                "{text}"
            );
        }
        assert!(
            report
                .to_sarif()
                .contains(r#""executionSuccessful": false"#)
        );
    }
}
