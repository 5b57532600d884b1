//! The results of several folders, lined up by task.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::Settings;
use crate::escape;
use crate::results::{self, ConfigMeta, Results, Row, Source, Tally, VALIDATION};
use crate::score::Category;
use crate::sweep::Sweep;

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

    fn is_imported(&self) -> bool {
        matches!(self.config.source, Source::Imported { .. })
    }

    /// Whether its categories are known to reflect witness validation.
    fn is_validated(&self) -> bool {
        !self.results.meta.validators.is_empty() || self.rows().any(shows_validation)
    }
}

fn shows_validation(row: &Row) -> bool {
    row.category == Category::Unconfirmed || row.status.before_validation().is_some()
}

/// A table of runs: a line for each task and a column for each config.
pub struct Sheet<'a> {
    /// Each task's name and expected verdict, sorted.
    pub tasks: Vec<(&'a str, Option<bool>)>,
    /// The configs.
    pub columns: Vec<Column<'a>>,
    /// Whether witness validation has been set aside.
    pub unvalidated: bool,
    /// Which tasks do not count as their files say.
    pub notes: Vec<String>,
    /// What is amiss with the labels.
    doubts: Vec<String>,
}

impl<'a> Sheet<'a> {
    /// Lines up the configs that `settings` ask for, with its labels applied.
    pub fn new(all: &'a [Results], settings: &Settings) -> Result<Self> {
        let only = &settings.only;
        if let Some(other) = all
            .iter()
            .find(|it| it.meta.property != all[0].meta.property)
        {
            bail!(
                "{} checks {} and {} checks {}; report on each property by itself",
                all[0].folder.display(),
                all[0].meta.property.name,
                other.folder.display(),
                other.meta.property.name
            );
        }
        let configs = all
            .iter()
            .flat_map(|results| results.by_config().map(move |config| (results, config)));
        let mut configs: Vec<_> = labels(all).into_iter().zip(configs).collect();
        for wanted in only {
            position(configs.iter().map(|(label, _)| label.as_str()), wanted)?;
        }
        configs.retain(|(label, _)| only.is_empty() || only.contains(label));
        let mut runs = BTreeMap::<&str, usize>::new();
        for row in configs.iter().flat_map(|(_, (_, (_, rows)))| rows) {
            *runs.entry(&row.task).or_default() += 1;
        }
        ensure!(!runs.is_empty(), "there is no run to report yet");
        runs.retain(|_, &mut runs| !settings.common || runs == configs.len());
        ensure!(!runs.is_empty(), "the configs have no task in common");
        let lines: HashMap<&str, usize> = runs.keys().copied().zip(0..).collect();
        let columns = configs
            .into_iter()
            .map(|(label, (results, (config, rows)))| {
                let mut cells = vec![None; lines.len()];
                for row in rows {
                    if let Some(&line) = lines.get(row.task.as_str()) {
                        cells[line] = Some(row.clone());
                    }
                }
                Column {
                    label,
                    config,
                    results,
                    cells,
                }
            });
        let mut sheet = Self {
            columns: columns.collect(),
            tasks: runs.keys().map(|&task| (task, None)).collect(),
            unvalidated: false,
            notes: Vec::new(),
            doubts: Vec::new(),
        };
        sheet.relabel(all, settings);
        sheet.note_labels();
        Ok(sheet)
    }

    /// Applies the user's labels, and voids for all what the competition has voided in an import.
    fn relabel(&mut self, all: &[Results], settings: &Settings) {
        let rows = || all.iter().flat_map(|results| &results.rows);
        let tasks: BTreeSet<&str> = rows().map(|row| row.task.as_str()).collect();
        let (mut labels, strays) = settings.labels.among(&tasks);
        let voided =
            rows().filter(|it| it.status.is_void() && !labels.relabel.contains_key(&it.task));
        labels.void.extend(voided.map(|row| row.task.clone()));
        for column in &mut self.columns {
            let is_validated = column.is_validated();
            for row in column.cells.iter_mut().flatten() {
                *row = labels.apply(row, is_validated);
            }
        }
        let void =
            some_of(labels.void).map(|it| format!("voided, so that no config scores on it: {it}"));
        let relabelled = labels
            .relabel
            .iter()
            .map(|(task, to)| format!("{task} ({to})"));
        let relabelled = some_of(relabelled).map(|it| format!("relabelled for all configs: {it}"));
        self.notes.extend(void.into_iter().chain(relabelled));
        let strays =
            some_of(strays).map(|it| format!("--labels names what no config has run: {it}"));
        self.doubts.extend(strays);
    }

    /// Takes each task's expected verdict from its runs, which should agree on it.
    fn note_labels(&mut self) {
        let mut disputed = Vec::new();
        for (line, (task, expected)) in self.tasks.iter_mut().enumerate() {
            let rows = self.columns.iter().filter_map(|it| it.cells[line].as_ref());
            let mut labels = rows.filter_map(|row| row.expected);
            *expected = labels.next();
            if labels.any(|label| Some(label) != *expected) {
                disputed.push((*task).to_owned());
            }
        }
        self.doubts.extend(some_of(disputed).map(|tasks| {
            format!("the configs were scored against different labels of {tasks}; settle them with `report --labels`")
        }));
    }

    /// The sheet as it would be had no witness been validated, if that is any different.
    pub fn without_validation(&self) -> Option<Self> {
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
            .any(shows_validation)
            .then(|| Self {
                tasks: self.tasks.clone(),
                columns: self.columns.iter().map(rescore).collect(),
                unvalidated: true,
                notes: self.notes.clone(),
                doubts: self.doubts.clone(),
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

    /// The sweep among its configs, if there is one.
    pub fn sweep(&self) -> Result<Option<Sweep>> {
        let mut columns = self.columns.iter();
        let sweep = columns.find_map(|column| match &column.config.source {
            Source::BuiltIn(analysis) if analysis.sweep => {
                Some(Sweep::new(&analysis.digests, column.rows()))
            }
            _ => None,
        });
        sweep.transpose()
    }

    /// Why its scores may not be comparable.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.doubts.clone();
        let partial = self.columns.iter().filter_map(|column| {
            let runs = column.rows().count();
            (runs < self.tasks.len()).then(|| format!("{} ({runs})", column.label))
        });
        if let Some(partial) = some_of(partial) {
            warnings.push(format!(
                "the scores are over different tasks: not all {} were run by {partial}; `report --common` scores those that all configs have run",
                self.tasks.len()
            ));
        }
        let is_unchecked = |row: &Row| {
            row.category == Category::Correct
                && row.status.verdict() == Some(false)
                && row.get(VALIDATION).is_none()
        };
        let unchecked = self
            .columns
            .iter()
            .filter(|column| !column.is_imported() && column.rows().any(is_unchecked));
        if let Some(unchecked) = some_of(unchecked.map(|column| column.label.clone()))
            && !self.unvalidated
            && self.columns.iter().any(Column::is_validated)
        {
            warnings.push(format!(
                "some witnesses were validated, but not those of {unchecked}; run `validate`, or score all with `report --without-validation`"
            ));
        }
        warnings
    }
}

/// The first few of `names` and how many more there are, if there is any.
fn some_of(names: impl IntoIterator<Item = String>) -> Option<String> {
    const MOST: usize = 5;
    let mut names = names.into_iter();
    let first: Vec<_> = names.by_ref().take(MOST).collect();
    match (first.join(", "), names.count()) {
        (first, 0) => Some(first).filter(|first| !first.is_empty()),
        (first, more) => Some(format!("{first} and {more} more")),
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
