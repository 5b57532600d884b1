//! `compare`

use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use clap::Args;

use crate::compare::{self, Comparison, Gate, Names};
use crate::results::{Results, Row};
use crate::units::Seconds;
use crate::{console, files, task};

const EXAMPLES: &str = "\
Examples:
  racedigest-bench compare results/baseline results/latest
  racedigest-bench compare old new --max-slowdown 1.5 --markdown comment.md --junit junit.xml
  racedigest-bench compare old new --only full
  racedigest-bench compare paper paper --pair L+TF L+TID

A regression is a new wrong verdict, a lost correct one, a new error or a missing run.
Exit status: 0 no regression, 1 a regression, 2 an error.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Compare {
    /// The results folder to hold against
    baseline: PathBuf,
    /// The results folder to judge
    new: PathBuf,
    /// Compare only this config; may be repeated
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    /// Hold a config of the baseline against one of another name, and compare no others; may be repeated
    #[arg(long, num_args = 2, value_names = ["OLD", "NEW"])]
    pair: Vec<String>,
    /// Compare even if tasks have changed since the new folder ran them
    #[arg(long)]
    allow_stale: bool,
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
        ensure!(
            baseline.meta.property == new.meta.property,
            "the baseline checks {} and the new run {}, so they cannot be compared",
            baseline.meta.property.name,
            new.meta.property.name
        );
        let pairs = compare::pair_up([&baseline, &new], &self.only, self.pair.as_chunks().0)?;
        if !self.allow_stale {
            refuse_stale_rows(&new, &pairs)?;
        }
        let names = new.meta.config_names();
        if self.pair.is_empty()
            && !baseline
                .meta
                .configs
                .iter()
                .any(|it| names.contains(&it.name))
        {
            console::warn(
                "the two have no config's name in common; match them with --pair OLD NEW",
            );
        }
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
        let comparison = Comparison::new([&baseline, &new], &pairs, gate);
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

/// A gate must not pass on what the tasks used to be. Where they cannot be found, as on another
/// machine, the rows are taken as they are.
fn refuse_stale_rows(new: &Results, pairs: &BTreeSet<Names>) -> Result<()> {
    let present = new.meta.present_tasks();
    let is_stale = |row: &&Row| {
        let task = present.get(&row.task);
        task.is_some_and(|task| task::differs(&task.hash(), &row.task_hash))
            && pairs.iter().any(|[_, name]| *name == row.config)
    };
    if let Some(row) = new.rows.iter().find(is_stale) {
        bail!(
            "{} has stale rows: {} has changed since `{}` ran on it; run it again, or add --allow-stale",
            new.folder.display(),
            row.task,
            row.config
        );
    }
    Ok(())
}
