//! `report`, and the summary with which the commands that make a results folder end.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::Args;

use crate::console;
use crate::report::{self, Labels, Settings};
use crate::results::{PAGE, RUNS, Results, Tally, score_table};
use crate::score::Category;
use crate::table::Table;

/// How many wrong verdicts, and how many errors, the summary names.
const MAX_LISTED: usize = 10;

const EXAMPLES: &str = "\
Examples:
  racedigest-bench report results/latest
  racedigest-bench report ours official --without-validation --scatter full Goblint --out both
  racedigest-bench report ours official --labels voided.yml --common --out both";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Report {
    /// Results folders
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// Where index.html, charts/ and the tables go [default: the results folder, if there is only one]
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Score every config as if no witness had been validated
    #[arg(long)]
    without_validation: bool,
    /// The two configs of the scatter plot [default: the two with the best scores]
    #[arg(long, num_args = 2, value_names = ["X", "Y"])]
    scatter: Vec<String>,
    /// Show only this config; may be repeated
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    /// Score only the tasks that every config has run
    #[arg(long)]
    common: bool,
    /// A YAML file of tasks to `void` or to `relabel`, for all configs alike
    #[arg(long, value_name = "FILE")]
    labels: Option<PathBuf>,
}

impl Report {
    pub fn run(self) -> Result<()> {
        let all = self
            .folders
            .iter()
            .map(|path| Results::load(path))
            .collect::<Result<Vec<_>>>()?;
        let out = match (&self.out, &all[..]) {
            (Some(out), _) => out,
            (None, [only]) => &only.folder,
            (None, _) => {
                bail!("a report of several folders needs a place of its own; add --out DIR")
            }
        };
        for results in all.iter().filter(|results| !results.meta.finished) {
            console::warn(format_args!("{} is unfinished", results.folder.display()));
        }
        let settings = Settings {
            without_validation: self.without_validation,
            scatter: self.scatter.try_into().ok(),
            only: self.only,
            common: self.common,
            labels: (self.labels.as_deref()).map_or(Ok(Labels::default()), Labels::read)?,
        };
        let summary = report::write(&all, &settings, out)?;
        console::print(summary.scores)?;
        print_below(&summary.sweep)?;
        point_to(out);
        Ok(())
    }
}

/// Prints what a finished folder holds and, unless it is only a shard, writes its report.
pub fn conclude(results: Results) -> Result<()> {
    let tallies = results
        .by_config()
        .map(|(config, rows)| (config.name.as_str(), Tally::of(rows)));
    console::print(score_table(tallies))?;
    // An import's failures are other people's, and thousands.
    if results.meta.limits.is_some() {
        list(&results, Category::Wrong);
        list(&results, Category::Error);
    }
    if results.meta.shard.is_none() {
        let summary = report::write(
            std::slice::from_ref(&results),
            &Settings::default(),
            &results.folder,
        )?;
        print_below(&summary.sweep)?;
        point_to(&results.folder);
    }
    Ok(())
}

fn print_below(tables: &[Table]) -> Result<()> {
    let mut tables = tables.iter();
    tables.try_for_each(|table| console::print(format_args!("\n{table}")))
}

fn list(results: &Results, category: Category) {
    let mut rows = results.rows.iter().filter(|row| row.category == category);
    let kind = category.name();
    for row in rows.by_ref().take(MAX_LISTED) {
        let colon = if row.detail.is_empty() { "" } else { ": " };
        console::note(format_args!(
            "{kind}: [{}] {}: {}{colon}{}",
            row.config, row.task, row.status, row.detail
        ));
    }
    if let more @ 1.. = rows.count() {
        console::note(format_args!("{kind}: {more} more in {RUNS}"));
    }
}

fn point_to(out: &Path) {
    console::note(format_args!("report: {}", out.join(PAGE).display()));
}
