//! The paper's figure: the tasks that each config proves, as bars above a dot matrix of its digests.

use std::collections::BTreeMap;

use anyhow::Result;
use plotters::prelude::{DrawingBackend, RGBColor};
use racedigest::DigestSet;

use super::Chart;
use super::axis::Axis;
use super::canvas::{Align, Canvas, GRID, INK, MUTED, STRIPE, VERMILION, shortened};
use crate::config::{Analysis, paper};
use crate::report::sheet::{Column, Sheet};
use crate::results::{Source, Tally};

const LEFT: f64 = 96.0;
const TOP: f64 = 64.0;
const BASELINE: f64 = 364.0;
const COLUMN: f64 = 54.0;
const ROW: f64 = 22.0;
const HALF_BAR: f64 = 17.0;
const BAR: RGBColor = RGBColor(86, 150, 200);

struct Bar {
    label: String,
    /// The rows of the matrix in which it has a dot.
    dots: Vec<String>,
    proved: usize,
    wrong: usize,
    in_paper: Option<usize>,
}

/// The ablation figure.
pub struct Ablation {
    bars: Vec<Bar>,
    rows: Vec<String>,
    race_free_tasks: usize,
}

impl Ablation {
    /// The figure of the built-in configs without the explorer, which would hide what the digests
    /// do; or of all built-in configs, if fewer than two are left that way.
    pub fn of(sheet: &Sheet<'_>) -> Option<Self> {
        let mut shown: Vec<(&Column<'_>, &Analysis)> = Vec::new();
        for column in &sheet.columns {
            if let Source::BuiltIn(analysis) = &column.config.source
                && !analysis.sweep
            {
                shown.push((column, analysis));
            }
        }
        if shown
            .iter()
            .filter(|(_, analysis)| !analysis.explores())
            .count()
            >= 2
        {
            shown.retain(|(_, analysis)| !analysis.explores());
        }
        let used = shown
            .iter()
            .flat_map(|(_, analysis)| analysis.digests.iter().map(String::as_str));
        let departures = shown
            .iter()
            .flat_map(|(_, analysis)| analysis.departures().map(str::to_owned));
        // Registered digests in their order, then any that only the release that ran them knows.
        let in_use = |name: &&str| used.clone().any(|used| used == *name);
        let registered = DigestSet::all()
            .names()
            .map(|name| -> &str { name })
            .filter(in_use);
        let mut rows: Vec<String> = Vec::new();
        for row in registered
            .chain(used.clone())
            .map(str::to_owned)
            .chain(departures)
        {
            if !rows.contains(&row) {
                rows.push(row);
            }
        }
        let race_free = |(column, _): &(&Column<'_>, _)| {
            column
                .rows()
                .filter(|row| row.expected == Some(true) && !row.status.is_void())
                .count()
        };
        Some(Self {
            race_free_tasks: shown.iter().map(race_free).max()?,
            bars: shown
                .iter()
                .map(|(column, analysis)| Bar::new(column, analysis))
                .collect(),
            rows,
        })
    }

    fn has_paper(&self) -> bool {
        self.bars.iter().any(|bar| bar.in_paper.is_some())
    }

    /// Bars with the same dots, as from two folders, can only be told apart by their names.
    fn needs_labels(&self) -> bool {
        let mut bars = self.bars.iter().enumerate();
        bars.any(|(index, bar)| {
            self.bars[..index]
                .iter()
                .any(|other| other.dots == bar.dots)
        })
    }

    fn right(&self) -> f64 {
        LEFT + COLUMN * self.bars.len() as f64
    }

    /// The lines of figures between the bars and the matrix.
    fn figures(&self) -> Vec<(&'static str, RGBColor, Vec<Option<usize>>)> {
        let line =
            |figure: fn(&Bar) -> Option<usize>| self.bars.iter().map(figure).collect::<Vec<_>>();
        let lines = [
            ("paper", VERMILION, line(|bar| bar.in_paper)),
            (
                "wrong",
                RGBColor(200, 0, 0),
                line(|bar| Some(bar.wrong).filter(|&wrong| wrong > 0)),
            ),
        ];
        lines
            .into_iter()
            .filter(|(.., cells)| cells.iter().any(Option::is_some))
            .collect()
    }

    fn matrix_bottom(&self) -> f64 {
        line_y(self.figures().len() + self.rows.len()) - ROW / 2.0
    }

    fn label_height(&self) -> f64 {
        let longest = self
            .bars
            .iter()
            .map(|bar| bar.label.chars().count())
            .max()
            .unwrap_or(0);
        if self.needs_labels() {
            longest as f64 * super::canvas::CHARACTER_WIDTH + 10.0
        } else {
            0.0
        }
    }

    fn draw_bars<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Result<()> {
        let axis = Axis::linear(0.0, self.race_free_tasks as f64, (BASELINE, TOP));
        axis.draw_vertical(canvas, (LEFT, self.right()), "tasks proved")?;
        for (index, bar) in self.bars.iter().enumerate() {
            let (x, y) = (column_x(index), axis.place(bar.proved as f64));
            if bar.proved > 0 {
                canvas.rectangle((x - HALF_BAR, y), (x + HALF_BAR, BASELINE), BAR)?;
            }
            let mark = bar.in_paper.map(|count| axis.place(count as f64));
            if let Some(mark) = mark {
                canvas.line(
                    &[(x - HALF_BAR - 5.0, mark), (x + HALF_BAR + 5.0, mark)],
                    VERMILION,
                    2,
                )?;
            }
            // The count goes above a mark that would strike it through.
            let top = mark
                .filter(|mark| (y - 22.0..y).contains(mark))
                .unwrap_or(y);
            canvas.text(&bar.proved.to_string(), (x, top - 10.0), Align::Centre, INK)?;
        }
        canvas.line(&[(LEFT, BASELINE), (self.right(), BASELINE)], MUTED, 1)
    }

    fn draw_matrix<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Result<()> {
        let figures = self.figures();
        for (line, (name, color, cells)) in figures.iter().enumerate() {
            canvas.text(name, (LEFT - 8.0, line_y(line)), Align::Right, *color)?;
            for (index, cell) in cells.iter().enumerate() {
                let text = cell.map(|count| count.to_string()).unwrap_or_default();
                canvas.text(
                    &text,
                    (column_x(index), line_y(line)),
                    Align::Centre,
                    *color,
                )?;
            }
        }
        for (line, row) in (figures.len()..).zip(&self.rows) {
            let y = line_y(line);
            if (line - figures.len()).is_multiple_of(2) {
                canvas.rectangle((LEFT, y - ROW / 2.0), (self.right(), y + ROW / 2.0), STRIPE)?;
            }
            canvas.text(row, (LEFT - 8.0, y), Align::Right, INK)?;
            for (index, bar) in self.bars.iter().enumerate() {
                let (radius, color) = if bar.dots.contains(row) {
                    (6, INK)
                } else {
                    (3, GRID)
                };
                canvas.dot((column_x(index), y), radius, color)?;
            }
        }
        Ok(())
    }
}

fn column_x(index: usize) -> f64 {
    LEFT + COLUMN * (index as f64 + 0.5)
}

/// The middle of a line below the bars.
fn line_y(line: usize) -> f64 {
    BASELINE + 4.0 + ROW * (line as f64 + 0.5)
}

impl Bar {
    fn new(column: &Column<'_>, analysis: &Analysis) -> Self {
        let tally = Tally::of(column.rows());
        let is_it =
            |(name, _): &&(&str, usize)| Analysis::from(&paper::config(name).options) == *analysis;
        let in_paper = paper::COLUMNS
            .iter()
            .find(is_it)
            .filter(|_| ran_the_suite(column));
        Self {
            label: shortened(&column.label),
            dots: analysis
                .digests
                .iter()
                .cloned()
                .chain(analysis.departures().map(str::to_owned))
                .collect(),
            proved: tally.correct_true,
            wrong: tally.wrong(),
            in_paper: in_paper.map(|&(_, count)| count),
        }
    }
}

/// Whether the column's tasks are those of SV-COMP 2025, to judge by the labels in each folder.
fn ran_the_suite(column: &Column<'_>) -> bool {
    let mut folders = BTreeMap::<&str, (usize, usize)>::new();
    for row in column.rows() {
        let counts = folders
            .entry(row.task.split('/').next().unwrap_or_default())
            .or_default();
        counts.0 += usize::from(row.expected == Some(true));
        counts.1 += usize::from(row.expected == Some(false));
    }
    folders
        == paper::SUITE
            .iter()
            .map(|&(folder, free, racy)| (folder, (free, racy)))
            .collect()
}

impl Chart for Ablation {
    fn size(&self) -> (u32, u32) {
        (
            (self.right() + 24.0).max(560.0) as u32,
            (self.matrix_bottom() + self.label_height() + 16.0) as u32,
        )
    }

    fn draw<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Result<()> {
        let title = format!("Tasks proved race-free, out of {}", self.race_free_tasks);
        canvas.text(&title, (LEFT, 22.0), Align::Left, INK)?;
        if self.has_paper() {
            canvas.line(&[(LEFT + 290.0, 22.0), (LEFT + 320.0, 22.0)], VERMILION, 2)?;
            canvas.text(
                "the paper's count",
                (LEFT + 328.0, 22.0),
                Align::Left,
                VERMILION,
            )?;
        }
        self.draw_bars(canvas)?;
        self.draw_matrix(canvas)?;
        for (index, bar) in self.bars.iter().enumerate().filter(|_| self.needs_labels()) {
            let y = self.matrix_bottom() + self.label_height() / 2.0;
            canvas.text(&bar.label, (column_x(index), y), Align::Upwards, INK)?;
        }
        Ok(())
    }
}
