//! `compare`

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;

use crate::compare::{self, Comparison, Gate};
use crate::results::Results;
use crate::units::Seconds;
use crate::{console, files};

const EXAMPLES: &str = "\
Examples:
  racedigest-bench compare results/baseline results/latest
  racedigest-bench compare old new --max-slowdown 1.5 --markdown comment.md --junit junit.xml

A regression is a new wrong verdict, a lost correct one, a new error or a missing run.
Exit status: 0 no regression, 1 a regression, 2 an error.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Compare {
    /// The results folder to hold against
    baseline: PathBuf,
    /// The results folder to judge
    new: PathBuf,
    /// Also write the comparison as Markdown, for a pull request
    #[arg(long, value_name = "FILE")]
    markdown: Option<PathBuf>,
    /// Also write it as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Fail if a run, or a config in total, takes this many times its CPU time, plus the noise
    #[arg(long, value_name = "FACTOR", value_parser = factor)]
    max_slowdown: Option<f64>,
    /// The CPU time that --max-slowdown allows on top
    #[arg(
        long,
        value_name = "TIME",
        default_value = "1s",
        requires = "max_slowdown"
    )]
    noise: Seconds,
}

fn factor(text: &str) -> Result<f64, &'static str> {
    let factor = text
        .parse()
        .ok()
        .filter(|factor| (1.0..f64::INFINITY).contains(factor));
    factor.ok_or("write a factor of at least 1, such as 1.5")
}

impl Compare {
    /// Whether there is no regression.
    pub fn passes(&self) -> Result<bool> {
        let baseline = Results::load_finished(&self.baseline)?;
        let new = Results::load_finished(&self.new)?;
        ensure!(
            !baseline.rows.is_empty(),
            "{} has no rows, so nothing could regress; make it again",
            self.baseline.display()
        );
        let gate = self.max_slowdown.map(|factor| Gate {
            factor,
            noise: self.noise,
        });
        if let (Some(before), Some(after)) = (baseline.meta.limits, new.meta.limits)
            && before != after
        {
            console::warn(format_args!(
                "the baseline had {before}, the new run {after}"
            ));
        }
        if let (Some(_), [before, ..], [after, ..]) =
            (gate, &baseline.meta.machines[..], &new.meta.machines[..])
            && before.cpu != after.cpu
        {
            console::warn(format_args!(
                "the times come from different processors: {} and {}",
                before.cpu, after.cpu
            ));
        }
        let comparison = Comparison::new(&baseline, &new, gate);
        console::print(compare::text(&comparison))?;
        if let Some(path) = &self.markdown {
            files::write(path, compare::markdown(&comparison))?;
        }
        if let Some(path) = &self.junit {
            files::write(path, compare::junit(&comparison))?;
        }
        Ok(comparison.regressions() == 0)
    }
}
