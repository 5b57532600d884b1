//! Sums of rows, and the score table.

use super::Row;
use crate::score::{Category, Status};
use crate::table::Table;

/// What a set of runs adds up to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    /// The number of runs.
    pub runs: usize,
    /// SV-COMP's score.
    pub score: i64,
    /// Race-free tasks that were proved.
    pub correct_true: usize,
    /// Races that were found.
    pub correct_false: usize,
    /// Racy tasks that were called race-free.
    pub wrong_true: usize,
    /// Race-free tasks that were called racy.
    pub wrong_false: usize,
    unconfirmed: usize,
    unknown: usize,
    errors: usize,
    missing: usize,
    cpu_s: f64,
    correct_cpu_s: f64,
    /// The sums of the least and of the most CPU time of repeated runs.
    cpu_spread: Option<[f64; 2]>,
    /// The score of the expected verdict on each task that counts.
    most: i64,
    /// The tasks that no other config solves, where several are compared.
    pub unique: Option<usize>,
}

impl Tally {
    /// Adds up rows.
    pub fn of<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Self {
        let mut tally = Self::default();
        for row in rows {
            tally.add(row);
        }
        tally
    }

    /// Adds a row.
    pub fn add(&mut self, row: &Row) {
        self.runs += 1;
        self.score += row.score();
        self.cpu_s += row.cpu();
        if row.category == Category::Correct {
            self.correct_cpu_s += row.cpu();
        }
        if let Some([least, most]) = row.cpu_spread() {
            let sums = self.cpu_spread.get_or_insert_default();
            *sums = [sums[0] + least, sums[1] + most];
        }
        if let Some(holds) = row.expected.filter(|_| !row.status.is_void()) {
            self.most += Category::Correct.points(&Status::of_answer(Some(holds)));
        }
        let race_free = row.status.verdict() == Some(true);
        *match row.category {
            Category::Correct if race_free => &mut self.correct_true,
            Category::Correct => &mut self.correct_false,
            Category::Wrong if race_free => &mut self.wrong_true,
            Category::Wrong => &mut self.wrong_false,
            Category::Unconfirmed => &mut self.unconfirmed,
            Category::Unknown => &mut self.unknown,
            Category::Error => &mut self.errors,
            Category::Missing => &mut self.missing,
        } += 1;
    }

    /// The number of wrong verdicts.
    pub fn wrong(&self) -> usize {
        self.wrong_true + self.wrong_false
    }

    /// Each figure with its heading, and whether it is worth a column even if it is zero for all.
    fn figures(&self) -> [(&'static str, String, bool); 16] {
        let spread = |heading, end: usize| {
            let time = self.cpu_spread.map(|sums| format!("{:.1}", sums[end]));
            (heading, time.unwrap_or_default(), self.cpu_spread.is_some())
        };
        let unique = self.unique.map(|count| count.to_string());
        [
            ("score", self.score.to_string(), true),
            ("correct true", self.correct_true.to_string(), true),
            ("correct false", self.correct_false.to_string(), true),
            ("wrong true", self.wrong_true.to_string(), true),
            ("wrong false", self.wrong_false.to_string(), true),
            (
                "unconfirmed",
                self.unconfirmed.to_string(),
                self.unconfirmed > 0,
            ),
            ("unknown", self.unknown.to_string(), true),
            ("error", self.errors.to_string(), true),
            ("missing", self.missing.to_string(), self.missing > 0),
            ("tasks", self.runs.to_string(), true),
            ("CPU s", format!("{:.1}", self.cpu_s), true),
            ("on correct", format!("{:.1}", self.correct_cpu_s), true),
            spread("CPU min", 0),
            spread("CPU max", 1),
            ("unique", unique.unwrap_or_default(), self.unique.is_some()),
            ("max score", self.most.to_string(), true),
        ]
    }
}

/// One line for each config.
pub fn score_table<'a>(tallies: impl IntoIterator<Item = (&'a str, Tally)>) -> Table {
    let lines: Vec<_> = tallies
        .into_iter()
        .map(|(name, tally)| (name, tally.figures()))
        .collect();
    let headings = Tally::default().figures().map(|(heading, ..)| heading);
    let shown: Vec<usize> = (0..headings.len())
        .filter(|&column| lines.iter().any(|(_, figures)| figures[column].2))
        .collect();
    let mut table = Table::new(
        ["config"]
            .into_iter()
            .chain(shown.iter().map(|&c| headings[c])),
    );
    for (name, figures) in &lines {
        table.push(name, shown.iter().map(|&column| &figures[column].1));
    }
    table
}
