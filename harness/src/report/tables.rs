//! The tables that a sheet adds up to.

use std::collections::BTreeMap;

use super::sheet::Sheet;
use crate::results::{self, Row, Tally};
use crate::score::Category;
use crate::table::Table;

impl Sheet<'_> {
    /// The score table.
    pub fn score_table(&self) -> Table {
        let mut unique = vec![0; self.columns.len()];
        self.unique_runs()
            .for_each(|(column, _)| unique[column] += 1);
        let line = |(column, (label, rows)): (usize, (_, Vec<&Row>))| {
            let mut tally = Tally::of(rows);
            tally.unique = unique.get(column).copied().filter(|_| unique.len() > 1);
            (label, tally)
        };
        results::score_table(self.series().into_iter().enumerate().map(line))
    }

    /// The tasks that only one config solves, by config.
    pub fn unique_table(&self) -> Table {
        let mut runs: Vec<_> = self.unique_runs().collect();
        runs.sort_by_key(|(column, _)| *column);
        let mut table = Table::new(["config", "task", "status"]);
        for (column, row) in runs {
            table.push(
                &self.columns[column].label,
                [&row.task, row.status.as_str()],
            );
        }
        table
    }

    /// Each run that is the only correct one on its task, with its column, if there are several.
    fn unique_runs(&self) -> impl Iterator<Item = (usize, &Row)> {
        let lines = (0..self.tasks.len()).filter(|_| self.columns.len() > 1);
        lines.filter_map(|line| {
            let cells = self
                .columns
                .iter()
                .map(|column| column.cells[line].as_ref());
            let runs = cells
                .enumerate()
                .filter_map(|(column, it)| Some((column, it?)));
            let mut correct = runs.filter(|(_, row)| row.category == Category::Correct);
            correct.next().filter(|_| correct.next().is_none())
        })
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
