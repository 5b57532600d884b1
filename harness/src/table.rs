//! Tables of text, for the terminal, the page, a spreadsheet and a paper.

use std::fmt;

use serde::Serialize;

use crate::escape;

/// A header and rows of cells. The first column holds names, the others figures.
#[derive(Serialize)]
pub struct Table {
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Table {
    /// A table with no rows yet.
    pub fn new(header: impl IntoIterator<Item = impl ToString>) -> Self {
        Self {
            header: header.into_iter().map(|cell| cell.to_string()).collect(),
            rows: Vec::new(),
        }
    }

    /// Adds a row.
    pub fn push(&mut self, name: &str, figures: impl IntoIterator<Item = impl ToString>) {
        let figures = figures.into_iter().map(|cell| cell.to_string());
        self.rows
            .push([name.to_owned()].into_iter().chain(figures).collect());
    }

    /// It as CSV, with `_` for the spaces of the header.
    pub fn csv(&self) -> Vec<u8> {
        let heading = |cell: &String| cell.to_lowercase().replace(' ', "_");
        let mut text = csv_line(self.header.iter().map(heading));
        for row in &self.rows {
            let is_number = |cell: &str| cell.parse::<f64>().is_ok_and(f64::is_finite);
            text.extend(csv_line(row.iter().enumerate().map(
                |(column, cell)| match column > 0 && is_number(cell) {
                    true => cell.clone(),
                    false => escape::cell(cell),
                },
            )));
        }
        text
    }

    /// It as a Markdown table.
    pub fn markdown(&self) -> String {
        let rule = "--:|".repeat(self.header.len() - 1);
        let mut text = format!("| {} |\n|---|{rule}\n", self.header.join(" | "));
        for row in &self.rows {
            let name = escape::markdown_code(&row[0]);
            text += &format!("| {name} | {} |\n", row[1..].join(" | "));
        }
        text
    }

    /// It as a LaTeX `tabular` that needs no package.
    pub fn latex(&self) -> String {
        let line = |cells: &Vec<String>| {
            let figure = |cell: &String| escape::latex(cell).replace('-', "$-$");
            let figures: Vec<_> = cells[1..].iter().map(figure).collect();
            let name = escape::latex(&cells[0]);
            format!("{name} & {} \\\\\n", figures.join(" & "))
        };
        format!(
            "\\begin{{tabular}}{{l{}}}\n\\hline\n{}\\hline\n{}\\hline\n\\end{{tabular}}\n",
            "r".repeat(self.header.len() - 1),
            line(&self.header),
            self.rows.iter().map(line).collect::<String>()
        )
    }
}

/// One line of a CSV file.
pub fn csv_line(cells: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new()
        .buffer_capacity(256)
        .from_writer(Vec::new());
    let written = writer
        .write_record(cells)
        .ok()
        .and_then(|()| writer.into_inner().ok());
    written.expect("writing to memory cannot fail")
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = || [&self.header].into_iter().chain(&self.rows);
        let mut widths = vec![0; self.header.len()];
        for line in lines() {
            for (width, cell) in widths.iter_mut().zip(line) {
                *width = cell.chars().count().clamp(*width, MAX_PADDING);
            }
        }
        for (number, line) in lines().enumerate() {
            for (column, (cell, &width)) in line.iter().zip(&widths).enumerate() {
                match (number, column) {
                    (0, 0) => write!(f, "{cell:<width$}")?,
                    (_, 0) => write!(f, "\n{cell:<width$}")?,
                    _ => write!(f, "  {cell:>width$}")?,
                }
            }
        }
        Ok(())
    }
}

/// One overlong name is left to stick out rather than widen every line.
const MAX_PADDING: usize = 80;
