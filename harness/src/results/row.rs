//! One run's result, and its line in `runs.csv`.

use crate::escape;
use crate::score::{Category, Status};

/// The columns of `runs.csv`.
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

/// The result of one config on one task. No text in it holds a control character.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    /// The config's name.
    pub config: String,
    /// The task's name.
    pub task: String,
    /// Whether the task is race-free, if known.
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
}

impl Row {
    /// A row with nothing measured.
    pub fn new(config: &str, task: &str, expected: Option<bool>, status: Status) -> Self {
        Self {
            config: config.to_owned(),
            task: task.to_owned(),
            expected,
            category: Category::of(&status, expected),
            status,
            cpu_s: None,
            wall_s: None,
            memory_bytes: None,
            detail: String::new(),
            task_hash: String::new(),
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
            row.category = Category::of(&status, self.expected);
            row.status = status;
        } else if self.category == Category::Unconfirmed {
            row.category = Category::Correct;
        }
        row
    }

    /// Its line in `runs.csv`.
    pub(super) fn to_line(&self) -> Vec<u8> {
        let seconds = |time: Option<f64>| time.map(|time| format!("{time:.4}")).unwrap_or_default();
        line([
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
        ])
    }
}

/// The first line of `runs.csv`.
pub(super) fn header() -> Vec<u8> {
    line(COLUMNS)
}

fn line(cells: [impl AsRef<[u8]>; COLUMNS.len()]) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new()
        .buffer_capacity(256)
        .from_writer(Vec::new());
    let written = writer
        .write_record(cells)
        .ok()
        .and_then(|()| writer.into_inner().ok());
    written.expect("writing to memory cannot fail")
}
