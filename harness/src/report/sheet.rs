//! The results of several folders, lined up by task.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::escape;
use crate::results::{self, ConfigMeta, Results, Row, Tally};
use crate::score::Category;
use crate::table::Table;

/// The label of the column that takes each task's best run.
pub const BEST: &str = "best of all";

/// One config of one folder.
pub struct Column<'a> {
    /// Its name, with its folder's if another folder has the name too.
    pub label: String,
    /// What it ran.
    pub config: &'a ConfigMeta,
    /// The folder that holds it.
    pub results: &'a Results,
    /// Its run for each task of the sheet.
    pub cells: Vec<Option<Row>>,
}

impl Column<'_> {
    /// Its runs.
    pub fn rows(&self) -> impl Iterator<Item = &Row> {
        self.cells.iter().flatten()
    }
}

/// A table of runs: a line for each task and a column for each config.
pub struct Sheet<'a> {
    /// Each task's name and expected verdict, sorted.
    pub tasks: Vec<(&'a str, Option<bool>)>,
    /// The configs.
    pub columns: Vec<Column<'a>>,
    /// Whether witness validation has been set aside.
    pub unvalidated: bool,
}

impl<'a> Sheet<'a> {
    /// Lines up the configs with the labels in `only`, or all.
    pub fn new(all: &'a [Results], only: &[String]) -> Result<Self> {
        let configs = all
            .iter()
            .flat_map(|results| results.by_config().map(move |config| (results, config)));
        let mut configs: Vec<_> = labels(all).into_iter().zip(configs).collect();
        for wanted in only {
            position(configs.iter().map(|(label, _)| label.as_str()), wanted)?;
        }
        configs.retain(|(label, _)| only.is_empty() || only.contains(label));
        let mut tasks = BTreeMap::<&str, Option<bool>>::new();
        for row in configs.iter().flat_map(|(_, (_, (_, rows)))| rows) {
            let expected = tasks.entry(&row.task).or_default();
            *expected = expected.or(row.expected);
        }
        ensure!(!tasks.is_empty(), "there is no run to report yet");
        let lines: HashMap<&str, usize> = tasks.keys().copied().zip(0..).collect();
        let columns = configs
            .into_iter()
            .map(|(label, (results, (config, rows)))| {
                let mut cells = vec![None; lines.len()];
                for row in rows {
                    cells[lines[row.task.as_str()]] = Some(row.clone());
                }
                Column {
                    label,
                    config,
                    results,
                    cells,
                }
            });
        Ok(Self {
            columns: columns.collect(),
            tasks: tasks.into_iter().collect(),
            unvalidated: false,
        })
    }

    /// The sheet as it would be had no witness been validated, if that is any different.
    pub fn without_validation(&self) -> Option<Self> {
        let affected = |row: &Row| {
            row.category == Category::Unconfirmed || row.status.before_validation().is_some()
        };
        let rescore = |column: &Column<'a>| Column {
            label: column.label.clone(),
            cells: column
                .cells
                .iter()
                .map(|cell| cell.as_ref().map(Row::without_validation))
                .collect(),
            ..*column
        };
        self.columns
            .iter()
            .flat_map(Column::rows)
            .any(affected)
            .then(|| Self {
                tasks: self.tasks.clone(),
                columns: self.columns.iter().map(rescore).collect(),
                unvalidated: true,
            })
    }

    /// The column with this label.
    pub fn find(&self, label: &str) -> Result<usize> {
        position(
            self.columns.iter().map(|column| column.label.as_str()),
            label,
        )
    }

    /// The columns with the second best and the best score.
    pub fn two_best(&self) -> Option<[usize; 2]> {
        let mut order: Vec<usize> = (0..self.columns.len()).collect();
        order.sort_by_cached_key(|&index| Tally::of(self.columns[index].rows()).score);
        order.last_chunk().copied()
    }

    /// The runs of each column and then, if there are several, the best run on each task.
    pub fn series(&self) -> Vec<(&str, Vec<&Row>)> {
        let columns = self.columns.iter();
        let mut series: Vec<_> = columns
            .map(|column| (column.label.as_str(), column.rows().collect()))
            .collect();
        if series.len() > 1 {
            series.push((
                BEST,
                (0..self.tasks.len())
                    .filter_map(|line| self.best_run(line))
                    .collect(),
            ));
        }
        series
    }

    /// The run with the most points; among equals one that is no error, and then the fastest.
    fn best_run(&self, line: usize) -> Option<&Row> {
        let merit = |row: &Row| {
            (
                row.score(),
                row.category == Category::Unconfirmed,
                row.category != Category::Error,
            )
        };
        let runs = self
            .columns
            .iter()
            .filter_map(|column| column.cells[line].as_ref());
        runs.max_by(|a, b| merit(a).cmp(&merit(b)).then(b.cpu().total_cmp(&a.cpu())))
    }

    /// The score table.
    pub fn score_table(&self) -> Table {
        results::score_table(
            self.series()
                .into_iter()
                .map(|(label, rows)| (label, Tally::of(rows))),
        )
    }

    /// For each folder of tasks, each column's correct and wrong verdicts.
    pub fn folder_table(&self) -> Table {
        let mut folders = BTreeMap::<&str, Vec<usize>>::new();
        for (line, (task, _)) in self.tasks.iter().enumerate() {
            folders
                .entry(task.rsplit_once('/').map_or(".", |(folder, _)| folder))
                .or_default()
                .push(line);
        }
        let labels = self.columns.iter().map(|column| column.label.as_str());
        let mut table = Table::new(["folder", "tasks"].into_iter().chain(labels));
        for (folder, lines) in folders {
            let cells = self.columns.iter().map(|column| {
                let tally = Tally::of(lines.iter().filter_map(|&line| column.cells[line].as_ref()));
                match (
                    tally.runs,
                    tally.correct_true + tally.correct_false,
                    tally.wrong(),
                ) {
                    (0, ..) => String::new(),
                    (_, correct, 0) => correct.to_string(),
                    (_, correct, wrong) => format!("{correct} ({wrong} wrong)"),
                }
            });
            table.push(folder, [lines.len().to_string()].into_iter().chain(cells));
        }
        table
    }
}

/// A distinct label for each config of each folder.
fn labels(all: &[Results]) -> Vec<String> {
    let configs = || {
        all.iter()
            .flat_map(|results| results.meta.configs.iter().map(move |c| (results, &c.name)))
    };
    let mut taken = HashSet::from([BEST.to_owned()]);
    let label = |(results, name): (&Results, &String)| {
        let shared = configs().filter(|(_, other)| *other == name).count() > 1;
        let label = if shared {
            format!("{name} ({})", folder_name(&results.folder))
        } else {
            name.clone()
        };
        results::unique_name(&label, &mut taken)
    };
    configs().map(label).collect()
}

/// The last component of a folder's path.
pub fn folder_name(folder: &Path) -> String {
    let real = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
    escape::one_line(&real.file_name().unwrap_or_default().to_string_lossy())
}

fn position<'a>(labels: impl Iterator<Item = &'a str> + Clone, wanted: &str) -> Result<usize> {
    labels
        .clone()
        .position(|label| label == wanted)
        .with_context(|| {
            format!(
                "no config is called `{wanted}`; choose from {}",
                labels.collect::<Vec<_>>().join(", ")
            )
        })
}
