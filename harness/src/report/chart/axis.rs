//! Axes: where a value lies on the canvas, and the grid.

use anyhow::Result;
use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordi64;
use plotters::prelude::DrawingBackend;

use super::canvas::{Align, Canvas, GRID, INK, MUTED, Point};

/// Shorter times are drawn as this one, since zero has no logarithm.
const LEAST_SECONDS: f64 = 0.001;

/// A mapping from values to one coordinate.
pub struct Axis {
    /// The ends, as exponents of ten if `logarithmic`.
    low: f64,
    high: f64,
    logarithmic: bool,
    /// The coordinates of the two ends.
    span: (f64, f64),
}

impl Axis {
    /// An axis of whole numbers.
    pub fn linear(low: f64, high: f64, span: (f64, f64)) -> Self {
        Self {
            low,
            high: high.max(low + 1.0),
            logarithmic: false,
            span,
        }
    }

    /// A logarithmic axis over the decades that hold all `times`.
    pub fn seconds(times: impl Iterator<Item = f64>, span: (f64, f64)) -> Self {
        let exponents = times.map(|time| time.max(LEAST_SECONDS).log10());
        let (low, high) = exponents.fold((f64::MAX, f64::MIN), |(low, high), e| {
            (low.min(e), high.max(e))
        });
        let low = low.floor();
        Self {
            low,
            high: high.ceil().max(low + 1.0),
            logarithmic: true,
            span,
        }
    }

    pub fn place(&self, value: f64) -> f64 {
        let value = if self.logarithmic {
            value.max(LEAST_SECONDS).log10()
        } else {
            value
        };
        self.span.0 + (value - self.low) / (self.high - self.low) * (self.span.1 - self.span.0)
    }

    fn ticks(&self) -> Vec<f64> {
        let (low, high) = (self.low as i64, self.high as i64);
        if self.logarithmic {
            // Parsing gives the double nearest to each power, which prints without noise.
            return (low..=high)
                .filter_map(|exponent| format!("1e{exponent}").parse().ok())
                .collect();
        }
        let ticks = RangedCoordi64::from(low..high).key_points(11);
        ticks.into_iter().map(|tick| tick as f64).collect()
    }

    /// Draws it as the vertical axis of a plot that reaches from `left` to `right`.
    pub fn draw_vertical<B: DrawingBackend>(
        &self,
        canvas: &Canvas<B>,
        (left, right): (f64, f64),
        title: &str,
    ) -> Result<()> {
        for tick in self.ticks() {
            let y = self.place(tick);
            canvas.line(&[(left, y), (right, y)], GRID, 1)?;
            canvas.text(&tick.to_string(), (left - 8.0, y), Align::Right, MUTED)?;
        }
        canvas.text(
            title,
            (left - 64.0, f64::midpoint(self.span.0, self.span.1)),
            Align::Upwards,
            INK,
        )
    }
}

/// Two axes.
pub struct Plane {
    pub x: Axis,
    pub y: Axis,
}

impl Plane {
    pub fn place(&self, (x, y): (f64, f64)) -> Point {
        (self.x.place(x), self.y.place(y))
    }

    pub fn draw<B: DrawingBackend>(
        &self,
        canvas: &Canvas<B>,
        x_title: &str,
        y_title: &str,
    ) -> Result<()> {
        let ((left, right), (bottom, top)) = (self.x.span, self.y.span);
        self.y.draw_vertical(canvas, self.x.span, y_title)?;
        for tick in self.x.ticks() {
            let x = self.x.place(tick);
            canvas.line(&[(x, top), (x, bottom)], GRID, 1)?;
            canvas.text(&tick.to_string(), (x, bottom + 14.0), Align::Centre, MUTED)?;
        }
        canvas.text(
            x_title,
            (f64::midpoint(left, right), bottom + 38.0),
            Align::Centre,
            INK,
        )
    }
}
