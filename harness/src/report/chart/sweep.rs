//! The two figures of a sweep: what each digest is worth, and what every subset proves.

use std::collections::BTreeMap;

use anyhow::Result;
use plotters::prelude::{DrawingBackend, RGBColor};

use super::Chart;
use super::axis::Axis;
use super::canvas::{Align, BLUE, Canvas, GREEN, INK, MUTED, STRIPE, VERMILION};
use crate::sweep::{Sweep, Worth};

/// Three bars for each digest, the one with the highest Shapley value first.
pub struct DigestWorth<'a>(pub &'a Sweep);

impl DigestWorth<'_> {
    const LEFT: f64 = 190.0;
    const TOP: f64 = 66.0;
    const ROW: f64 = 24.0;
    const PANEL: f64 = 210.0;
    /// The room beside the longest bar, for its figure.
    const FIGURE: f64 = 64.0;
}

impl Chart for DigestWorth<'_> {
    fn size(&self) -> (u32, u32) {
        let height = Self::TOP + Self::ROW * self.0.worth.len() as f64 + 16.0;
        (
            (Self::LEFT + 3.0 * Self::PANEL + 16.0) as u32,
            height as u32,
        )
    }

    fn draw<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Result<()> {
        let [none, all] = self.0.extremes();
        let title = format!("Tasks by digest: {none} need none, and all together prove {all}");
        canvas.text(&title, (Self::LEFT, 20.0), Align::Left, INK)?;
        let mut digests: Vec<&Worth> = self.0.worth.iter().collect();
        digests.sort_by(|a, b| b.shapley.total_cmp(&a.shapley));
        let middle = |line: usize| Self::TOP + Self::ROW * (line as f64 + 0.5);
        for (line, worth) in digests.iter().enumerate() {
            let (y, half) = (middle(line), Self::ROW / 2.0);
            if line.is_multiple_of(2) {
                let right = Self::LEFT + 3.0 * Self::PANEL;
                canvas.rectangle((8.0, y - half), (right, y + half), STRIPE)?;
            }
            canvas.text(worth.name, (14.0, y), Align::Left, INK)?;
            if !worth.needs.is_empty() {
                let needs = format!("+{}", worth.needs);
                canvas.text(&needs, (Self::LEFT - 10.0, y), Align::Right, MUTED)?;
            }
        }
        let figures = |worth: &Worth| [worth.shapley, worth.alone as f64, worth.lost as f64];
        let longest = digests
            .iter()
            .flat_map(|it| figures(it))
            .fold(1.0, f64::max);
        let panels = [
            ("Shapley value", BLUE, 1),
            ("proves alone", GREEN, 0),
            ("lost without it", VERMILION, 0),
        ];
        for (panel, (title, color, decimals)) in panels.into_iter().enumerate() {
            let left = Self::LEFT + Self::PANEL * panel as f64;
            canvas.text(title, (left, Self::TOP - 14.0), Align::Left, color)?;
            let axis = Axis::linear(0.0, longest, (left, left + Self::PANEL - Self::FIGURE));
            for (line, worth) in digests.iter().enumerate() {
                let (value, y) = (figures(worth)[panel], middle(line));
                let end = axis.place(value);
                if value > 0.0 {
                    canvas.rectangle((left, y - 7.0), (end, y + 7.0), color)?;
                }
                let figure = format!("{value:.decimals$}");
                canvas.text(&figure, (end + 6.0, y), Align::Left, INK)?;
            }
        }
        Ok(())
    }
}

/// For each number of digests, how the subsets of that size are spread over the tasks proved.
pub struct Subsets<'a>(pub &'a Sweep);

impl Subsets<'_> {
    const LEFT: f64 = 84.0;
    const TOP: f64 = 84.0;
    const BOTTOM: f64 = 484.0;
    /// The height of the bands in which subsets are counted together.
    const BAND: f64 = 3.0;
    const SHADE: RGBColor = RGBColor(150, 188, 220);

    fn column(&self) -> f64 {
        (640.0 / self.sizes()).max(46.0)
    }

    fn sizes(&self) -> f64 {
        self.0.worth.len() as f64 + 1.0
    }

    fn x(&self, size: u32) -> f64 {
        Self::LEFT + self.column() * (f64::from(size) + 0.5)
    }

    fn draw_legend<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Result<()> {
        let (left, y) = (Self::LEFT, 46.0);
        canvas.rectangle((left, y - 1.0), (left + 20.0, y + 1.0), Self::SHADE)?;
        canvas.text(
            "subsets (wider: more)",
            (left + 28.0, y),
            Align::Left,
            MUTED,
        )?;
        canvas.line(&[(left + 220.0, y), (left + 240.0, y)], INK, 2)?;
        canvas.text(
            "the best of its size",
            (left + 248.0, y),
            Align::Left,
            MUTED,
        )?;
        canvas.dot((left + 430.0, y), 4, VERMILION)?;
        canvas.text(
            "a column of the paper",
            (left + 442.0, y),
            Align::Left,
            MUTED,
        )
    }
}

impl Chart for Subsets<'_> {
    fn size(&self) -> (u32, u32) {
        let right = Self::LEFT + self.column() * self.sizes();
        ((right + 20.0) as u32, (Self::BOTTOM + 56.0) as u32)
    }

    fn draw<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Result<()> {
        let (sweep, right) = (self.0, Self::LEFT + self.column() * self.sizes());
        let (count, tasks) = (sweep.subsets.len(), sweep.tasks);
        let title = format!("Tasks proved by each of {count} subsets, out of {tasks}");
        canvas.text(&title, (Self::LEFT, 20.0), Align::Left, INK)?;
        self.draw_legend(canvas)?;
        let axis = Axis::linear(0.0, tasks as f64, (Self::BOTTOM, Self::TOP));
        axis.draw_vertical(canvas, (Self::LEFT, right), "tasks proved")?;
        let place = |&(subset, proved): &(u32, usize)| {
            (self.x(subset.count_ones()), axis.place(proved as f64))
        };
        let mut bands = BTreeMap::<(u32, i64), f64>::new();
        for subset in &sweep.subsets {
            let band = (place(subset).1 / Self::BAND).round() as i64;
            *bands.entry((subset.0.count_ones(), band)).or_default() += 1.0;
        }
        let fullest = bands.values().copied().fold(1.0, f64::max);
        for (&(size, band), count) in &bands {
            let half = 2.0 + (self.column() / 2.0 - 5.0) * (count / fullest).sqrt();
            let (x, y) = (self.x(size), band as f64 * Self::BAND);
            canvas.rectangle((x - half, y - 1.0), (x + half, y + 1.0), Self::SHADE)?;
        }
        let best = sweep.best();
        canvas.line(&best.iter().map(place).collect::<Vec<_>>(), INK, 2)?;
        for subset in &best {
            let (x, y) = place(subset);
            canvas.text(
                &subset.1.to_string(),
                (x - 6.0, y - 14.0),
                Align::Centre,
                INK,
            )?;
            let size = subset.0.count_ones().to_string();
            canvas.text(&size, (x, Self::BOTTOM + 14.0), Align::Centre, MUTED)?;
        }
        (sweep.in_paper()).try_for_each(|subset| canvas.dot(place(subset), 4, VERMILION))?;
        let at = (f64::midpoint(Self::LEFT, right), Self::BOTTOM + 38.0);
        canvas.text("digests in the subset", at, Align::Centre, INK)
    }
}
