//! One run's result, and its line in `runs.csv`.

use std::collections::BTreeMap;

use super::read::decimal;
use crate::score::{Category, Status};
use crate::{escape, table};

/// The columns that every `runs.csv` has.
pub(super) const COLUMNS: [&str; 11] = [
    "config",
    "task",
    "expected",
    "status",
    "category",
    "score",
    "cpu_s",
    "wall_s",
    "memory_bytes",
    "detail",
    "task_hash",
];

/// The column of the part of the property that the task violates.
pub const SUBPROPERTY: &str = "subproperty";
/// The columns of the least and the most CPU time of a repeated run.
pub const CPU_SPREAD: [&str; 2] = ["cpu_min_s", "cpu_max_s"];
/// The column of what each validator said of the witness.
pub const VALIDATION: &str = "validation";
/// The column of the smallest sets of digests that prove the task, in a sweep.
pub const SUFFICIENT: &str = "sufficient";

/// The columns that only some folders have, but for those that configs name.
pub(super) const OPTIONAL: [&str; 5] = [
    SUBPROPERTY,
    CPU_SPREAD[0],
    CPU_SPREAD[1],
    VALIDATION,
    SUFFICIENT,
];

/// The result of one config on one task. No text in it holds a control character.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    /// The config's name.
    pub config: String,
    /// The task's name.
    pub task: String,
    /// Whether the property holds, if known.
    pub expected: Option<bool>,
    /// How the run ended.
    pub status: Status,
    /// How that relates to `expected`.
    pub category: Category,
    /// CPU time, if measured.
    pub cpu_s: Option<f64>,
    /// Wall time, if measured.
    pub wall_s: Option<f64>,
    /// Peak memory, if measured.
    pub memory_bytes: Option<u64>,
    /// The cause of an error.
    pub detail: String,
    /// The fingerprint of the task as it was run.
    pub task_hash: String,
    /// The further columns that have a value.
    pub more: BTreeMap<String, String>,
}

impl Row {
    /// A row with nothing measured.
    pub fn new(config: &str, task: &str, expected: Option<bool>, status: Status) -> Self {
        Self {
            config: config.to_owned(),
            task: task.to_owned(),
            expected,
            category: Category::of(&status, expected, None),
            status,
            cpu_s: None,
            wall_s: None,
            memory_bytes: None,
            detail: String::new(),
            task_hash: String::new(),
            more: BTreeMap::new(),
        }
    }

    /// The value of a further column.
    pub fn get(&self, column: &str) -> Option<&str> {
        self.more.get(column).map(String::as_str)
    }

    /// Sets a further column, or clears it with an empty value.
    pub fn set(&mut self, column: &str, value: &str) {
        match value {
            "" => self.more.remove(column),
            _ => self.more.insert(column.to_owned(), value.to_owned()),
        };
    }

    /// The category that its status has by itself, whatever validators say.
    pub fn own_category(&self) -> Category {
        Category::of(&self.status, self.expected, self.get(SUBPROPERTY))
    }

    /// The least and the most CPU time, if the run was repeated.
    pub fn cpu_spread(&self) -> Option<[f64; 2]> {
        let [least, most] = CPU_SPREAD.map(|column| self.get(column).and_then(decimal));
        Some([least?, most?])
    }

    /// Records the least and the most CPU time.
    pub fn set_cpu_spread(&mut self, spread: [f64; 2]) {
        for (column, seconds) in CPU_SPREAD.into_iter().zip(spread) {
            self.set(column, &format!("{seconds:.4}"));
        }
    }

    /// SV-COMP's points for it.
    pub fn score(&self) -> i64 {
        self.category.points(&self.status)
    }

    /// The CPU time, or zero if none was measured.
    pub fn cpu(&self) -> f64 {
        self.cpu_s.unwrap_or(0.0)
    }

    /// The row as it would be had no witness been validated.
    pub fn without_validation(&self) -> Self {
        let mut row = self.clone();
        if let Some(status) = self.status.before_validation() {
            row.status = status;
            row.category = row.own_category();
        } else if self.category == Category::Unconfirmed {
            row.category = Category::Correct;
        }
        row
    }

    /// Its line in a `runs.csv` with these further columns.
    pub(super) fn to_line(&self, columns: &[String]) -> Vec<u8> {
        let seconds = |time: Option<f64>| time.map(|time| format!("{time:.4}")).unwrap_or_default();
        let more = columns.iter().map(|column| match self.get(column) {
            // A negative number is no formula, and must stay a number.
            Some(number) if number.parse::<f64>().is_ok_and(f64::is_finite) => number.to_owned(),
            text => escape::cell(text.unwrap_or_default()),
        });
        let cells = [
            escape::cell(&self.config),
            escape::cell(&self.task),
            self.expected
                .map(|expected| expected.to_string())
                .unwrap_or_default(),
            escape::cell(self.status.as_str()),
            self.category.name().to_owned(),
            self.score().to_string(),
            seconds(self.cpu_s),
            seconds(self.wall_s),
            self.memory_bytes
                .map(|bytes| bytes.to_string())
                .unwrap_or_default(),
            escape::cell(&self.detail),
            escape::cell(&self.task_hash),
        ];
        table::csv_line(cells.into_iter().chain(more))
    }
}

/// The first line of a `runs.csv` with these further columns.
pub(super) fn header(columns: &[String]) -> Vec<u8> {
    table::csv_line(
        COLUMNS
            .into_iter()
            .chain(columns.iter().map(String::as_str)),
    )
}
