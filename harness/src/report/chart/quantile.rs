//! SV-COMP's quantile plot: the score that a config reaches with runs of at most a given time.
//! Each curve starts at the penalty for its wrong verdicts and ends at its score.

use anyhow::Result;
use plotters::prelude::{DrawingBackend, RGBColor};

use super::Chart;
use super::axis::{Axis, Plane};
use super::canvas::{
    Align, BLUE, CHARACTER_WIDTH, Canvas, GREEN, INK, Point, VERMILION, shortened,
};
use crate::report::sheet::{BEST, Sheet};
use crate::results::Row;
use crate::score::Category;

const LEFT: f64 = 84.0;
const RIGHT: f64 = 760.0;
const TOP: f64 = 20.0;
const LEGEND_LINE: f64 = 21.0;

/// Okabe and Ito's colours, which stay apart for colour-blind readers, with a darker yellow.
const COLORS: [RGBColor; 7] = [
    BLUE,
    VERMILION,
    GREEN,
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(140, 130, 40),
];

/// Each round through the colours has its own dashes, and its own brightness of them.
const ROUNDS: [(&[f64], f64); 5] = [
    (&[], 1.0),
    (&[10.0, 4.0], 0.62),
    (&[3.0, 3.0], 1.22),
    (&[12.0, 3.0, 3.0, 3.0], 0.8),
    (&[6.0, 8.0], 0.45),
];

/// The colour and the dashes of the curve with this index.
fn stroke(index: usize) -> (RGBColor, &'static [f64]) {
    let (dashes, brightness) = ROUNDS[index / COLORS.len() % ROUNDS.len()];
    let RGBColor(red, green, blue) = COLORS[index % COLORS.len()];
    let [red, green, blue] = [red, green, blue].map(|part| (f64::from(part) * brightness) as u8);
    (RGBColor(red, green, blue), dashes)
}

/// The shapes that mark a curve's end. With the strokes, they tell 140 curves apart.
const MARKS: [&[Point]; 4] = [
    &[(-4.0, -4.0), (4.0, -4.0), (4.0, 4.0), (-4.0, 4.0)],
    &[(0.0, -6.0), (6.0, 4.0), (-6.0, 4.0)],
    &[(0.0, -6.0), (6.0, 0.0), (0.0, 6.0), (-6.0, 0.0)],
    &[(-6.0, -4.0), (6.0, -4.0), (0.0, 6.0)],
];

struct Curve {
    label: String,
    score: i64,
    /// The score so far, and the CPU time of the correct run that brought it.
    points: Vec<(f64, f64)>,
}

impl Curve {
    fn new(label: &str, rows: &[&Row]) -> Self {
        let mut score: i64 = rows.iter().map(|row| row.score().min(0)).sum();
        let mut correct: Vec<_> = rows
            .iter()
            .filter(|row| row.category == Category::Correct)
            .collect();
        correct.sort_by(|a, b| a.cpu().total_cmp(&b.cpu()));
        let mut points: Vec<_> = correct
            .first()
            .map(|row| (score as f64, row.cpu()))
            .into_iter()
            .collect();
        for row in correct {
            score += row.score();
            points.push((score as f64, row.cpu()));
        }
        Self {
            label: shortened(label),
            score,
            points,
        }
    }

    fn legend(&self) -> String {
        format!("{} ({})", self.label, self.score)
    }
}

/// The quantile plot.
pub struct Quantile {
    /// The best first.
    curves: Vec<Curve>,
}

impl Quantile {
    /// The plot, if any verdict is correct.
    pub fn of(sheet: &Sheet<'_>) -> Option<Self> {
        let mut curves: Vec<_> = sheet
            .series()
            .iter()
            .map(|(label, rows)| Curve::new(label, rows))
            .collect();
        curves.sort_by_key(|curve| (curve.label != BEST, -curve.score));
        curves
            .iter()
            .any(|curve| !curve.points.is_empty())
            .then_some(Self { curves })
    }

    fn bottom(&self) -> f64 {
        TOP + (LEGEND_LINE * self.curves.len() as f64).max(400.0)
    }

    fn plane(&self) -> Plane {
        let points = || self.curves.iter().flat_map(|curve| &curve.points);
        let (low, high) = points().fold((0.0, 0.0), |(low, high), point| {
            (point.0.min(low), point.0.max(high))
        });
        Plane {
            x: Axis::linear(low, high * 1.02, (LEFT, RIGHT)),
            y: Axis::seconds(points().map(|point| point.1), (self.bottom(), TOP)),
        }
    }
}

/// Drops points that lie too close to the one before to be seen, so that size is bounded.
fn thinned(points: impl Iterator<Item = Point>) -> Vec<Point> {
    let mut kept: Vec<Point> = Vec::new();
    for point in points {
        if let [.., before, last] = kept[..]
            && (last.0 - before.0).hypot(last.1 - before.1) < 4.0
        {
            kept.pop();
        }
        kept.push(point);
    }
    kept
}

impl Chart for Quantile {
    fn size(&self) -> (u32, u32) {
        let longest = self
            .curves
            .iter()
            .map(|curve| curve.legend().chars().count())
            .max()
            .unwrap_or(0);
        (
            (RIGHT + 92.0 + longest as f64 * CHARACTER_WIDTH) as u32,
            (self.bottom() + 56.0) as u32,
        )
    }

    fn draw<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Result<()> {
        let plane = self.plane();
        plane.draw(canvas, "accumulated score", "CPU time of a run (s)")?;
        // The best curves are drawn last, on top.
        for (index, curve) in self.curves.iter().enumerate().rev() {
            let (color, dashes) = match index.checked_sub(usize::from(self.curves[0].label == BEST))
            {
                Some(index) => stroke(index),
                None => (INK, &[][..]),
            };
            let shape = MARKS[index % MARKS.len()];
            let mark = |(x, y): Point| {
                let corners: Vec<_> = shape
                    .iter()
                    .map(|corner| (x + corner.0, y + corner.1))
                    .collect();
                canvas.polygon(&corners, color)
            };
            let points = thinned(curve.points.iter().map(|&point| plane.place(point)));
            if let Some(&end) = points.last() {
                canvas.dashed(&points, color, dashes)?;
                mark(end)?;
            }
            let y = TOP + LEGEND_LINE * (index as f64 + 0.5);
            canvas.dashed(&[(RIGHT + 20.0, y), (RIGHT + 68.0, y)], color, dashes)?;
            mark((RIGHT + 68.0, y))?;
            canvas.text(&curve.legend(), (RIGHT + 82.0, y), Align::Left, INK)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::score::Status;

    #[test]
    fn no_two_of_many_curves_share_a_colour() {
        let colors = (0..35).map(|index| stroke(index).0);
        assert_eq!(colors.collect::<std::collections::HashSet<_>>().len(), 35);
    }

    #[test]
    fn a_curve_starts_at_its_penalty_and_takes_the_fastest_first() {
        let runs = [
            ("true", true, 5.0),
            ("false", false, 1.0),
            ("false", true, 2.0),
            ("unknown", true, 3.0),
        ];
        let rows = runs.map(|(status, expected, cpu_s)| Row {
            cpu_s: Some(cpu_s),
            ..Row::new("c", "t", Some(expected), Status::new(status))
        });
        let curve = Curve::new("c", &rows.each_ref());
        assert_eq!(curve.points, [(-16.0, 1.0), (-15.0, 1.0), (-13.0, 5.0)]);
    }
}
