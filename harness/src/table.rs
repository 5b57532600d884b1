//! Tables of text, for the terminal and for the page.

use std::fmt;

use serde::Serialize;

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
