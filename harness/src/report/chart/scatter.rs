//! The CPU times of two configs, task by task.

use std::collections::HashSet;

use anyhow::Result;
use plotters::prelude::{Color, DrawingBackend, RGBColor};

use super::Chart;
use super::axis::{Axis, Plane};
use super::canvas::{Align, BLUE, Canvas, GREEN, INK, MUTED, VERMILION, shortened};
use crate::report::sheet::Sheet;
use crate::results::Row;
use crate::score::Category;

const LEFT: f64 = 84.0;
const TOP: f64 = 20.0;
const SIDE: f64 = 440.0;

/// By who is correct: neither, only the first config, only the second, both.
const COLORS: [RGBColor; 4] = [RGBColor(160, 168, 180), VERMILION, GREEN, BLUE];

/// The scatter plot.
pub struct Scatter {
    labels: [String; 2],
    /// The pairs of times, in the groups of [`COLORS`].
    groups: [Vec<(f64, f64)>; 4],
}

impl Scatter {
    /// The plot of two columns, if they have timed a task in common.
    pub fn of(sheet: &Sheet<'_>, pair: [usize; 2]) -> Option<Self> {
        let [x, y] = pair.map(|index| &sheet.columns[index]);
        let correct = |row: &Row| usize::from(row.category == Category::Correct);
        let mut groups: [Vec<_>; 4] = Default::default();
        for (x, y) in x
            .cells
            .iter()
            .zip(&y.cells)
            .filter_map(|(x, y)| x.as_ref().zip(y.as_ref()))
        {
            groups[correct(x) + 2 * correct(y)].extend(x.cpu_s.zip(y.cpu_s));
        }
        let labels = [x, y].map(|column| shortened(&column.label));
        groups
            .iter()
            .any(|group| !group.is_empty())
            .then_some(Self { labels, groups })
    }
}

impl Chart for Scatter {
    fn size(&self) -> (u32, u32) {
        ((LEFT + SIDE + 36.0) as u32, (TOP + SIDE + 150.0) as u32)
    }

    fn draw<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Result<()> {
        let times = || self.groups.iter().flatten().flat_map(|&(x, y)| [x, y]);
        let plane = Plane {
            x: Axis::seconds(times(), (LEFT, LEFT + SIDE)),
            y: Axis::seconds(times(), (TOP + SIDE, TOP)),
        };
        let [x, y] = &self.labels;
        plane.draw(
            canvas,
            &format!("{x}: CPU time (s)"),
            &format!("{y}: CPU time (s)"),
        )?;
        canvas.line(&[(LEFT, TOP + SIDE), (LEFT + SIDE, TOP)], MUTED, 1)?;
        let names = [
            "neither".to_owned(),
            format!("only {x}"),
            format!("only {y}"),
            "both".to_owned(),
        ];
        // The tasks on which the two differ are drawn last, on top.
        for (line, group) in [3, 0, 1, 2].into_iter().enumerate() {
            let mut taken = HashSet::new();
            for point in self.groups[group].iter().map(|&times| plane.place(times)) {
                if taken.insert((point.0 as i32, point.1 as i32)) {
                    canvas.dot(point, 3, COLORS[group].mix(0.6))?;
                }
            }
            let at = TOP + SIDE + 68.0 + 20.0 * line as f64;
            canvas.dot((LEFT + 4.0, at), 4, COLORS[group])?;
            let legend = format!("{} correct: {}", names[group], self.groups[group].len());
            canvas.text(&legend, (LEFT + 16.0, at), Align::Left, INK)?;
        }
        Ok(())
    }
}
