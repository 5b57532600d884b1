//! The few shapes that the charts are made of, in coordinates that do not depend on the format.

use anyhow::{Result, anyhow};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

pub const FONT: &str = "sans-serif";

pub const INK: RGBColor = RGBColor(31, 41, 55);
pub const MUTED: RGBColor = RGBColor(100, 110, 125);
pub const GRID: RGBColor = RGBColor(222, 226, 232);
pub const STRIPE: RGBColor = RGBColor(244, 246, 249);
pub const GREEN: RGBColor = RGBColor(0, 158, 115);
pub const BLUE: RGBColor = RGBColor(0, 114, 178);
pub const VERMILION: RGBColor = RGBColor(213, 94, 0);

const TEXT_SIZE: f64 = 15.0;

/// An upper bound of the average character's width.
pub const CHARACTER_WIDTH: f64 = 8.0;

/// Across and down from the top left corner.
pub type Point = (f64, f64);

/// How a text stands to its point.
#[derive(Clone, Copy)]
pub enum Align {
    Left,
    Centre,
    Right,
    /// Centred, and reading upwards.
    Upwards,
}

pub struct Canvas<B: DrawingBackend> {
    area: DrawingArea<B, Shift>,
    scale: u32,
}

fn drawn<E: std::fmt::Display>(result: Result<(), E>) -> Result<()> {
    result.map_err(|error| anyhow!("cannot draw a chart: {error}"))
}

/// Cuts a label that would not fit in a chart.
pub fn shortened(label: &str) -> String {
    const MOST: usize = 36;
    if label.chars().count() <= MOST {
        return label.to_owned();
    }
    // The end is kept too, since it holds the folder that tells namesakes apart.
    let characters: Vec<char> = label.chars().collect();
    let (start, end) = (
        &characters[..MOST / 2],
        &characters[characters.len() - MOST / 2 + 1..],
    );
    start.iter().chain(&['…']).chain(end).collect()
}

impl<B: DrawingBackend> Canvas<B> {
    pub(super) fn new(area: DrawingArea<B, Shift>, scale: u32) -> Result<Self> {
        drawn(area.fill(&WHITE))?;
        Ok(Self { area, scale })
    }

    pub(super) fn finish(self) -> Result<()> {
        drawn(self.area.present())
    }

    fn pixel(&self, (x, y): Point) -> (i32, i32) {
        let scaled = |value: f64| (value * f64::from(self.scale)).round() as i32;
        (scaled(x), scaled(y))
    }

    pub fn line(&self, points: &[Point], color: RGBColor, width: u32) -> Result<()> {
        let mut pixels: Vec<_> = points.iter().map(|&point| self.pixel(point)).collect();
        pixels.dedup();
        drawn(self.area.draw(&PathElement::new(
            pixels,
            color.stroke_width(width * self.scale),
        )))
    }

    /// A line that is drawn and left out in turn, for the lengths in `pattern`; solid if it is empty.
    pub fn dashed(&self, points: &[Point], color: RGBColor, pattern: &[f64]) -> Result<()> {
        let mut lengths = pattern.iter().copied().cycle();
        let (mut left, mut is_drawn) = (lengths.next().unwrap_or(f64::INFINITY), true);
        let mut dash = Vec::from_iter(points.first().copied());
        for &to in points {
            while let Some(&from) = dash.last() {
                let distance = (to.0 - from.0).hypot(to.1 - from.1);
                if distance <= left {
                    left -= distance;
                    dash.push(to);
                    break;
                }
                let share = left / distance;
                let end = (
                    from.0 + (to.0 - from.0) * share,
                    from.1 + (to.1 - from.1) * share,
                );
                dash.push(end);
                if is_drawn {
                    self.line(&dash, color, 2)?;
                }
                (dash, is_drawn) = (vec![end], !is_drawn);
                left = lengths.next().unwrap_or(f64::INFINITY);
            }
        }
        if is_drawn {
            self.line(&dash, color, 2)?;
        }
        Ok(())
    }

    pub fn rectangle(&self, from: Point, to: Point, color: RGBColor) -> Result<()> {
        drawn(self.area.draw(&Rectangle::new(
            [self.pixel(from), self.pixel(to)],
            color.filled(),
        )))
    }

    pub fn dot(&self, centre: Point, radius: u32, color: impl Color) -> Result<()> {
        drawn(self.area.draw(&Circle::new(
            self.pixel(centre),
            radius * self.scale,
            color.filled(),
        )))
    }

    pub fn polygon(&self, corners: &[Point], color: RGBColor) -> Result<()> {
        let pixels: Vec<_> = corners.iter().map(|&point| self.pixel(point)).collect();
        drawn(self.area.draw(&Polygon::new(pixels, color.filled())))
    }

    pub fn text(&self, text: &str, at: Point, align: Align, color: RGBColor) -> Result<()> {
        let font = (FONT, TEXT_SIZE * f64::from(self.scale)).into_font();
        let (font, across) = match align {
            Align::Left => (font, HPos::Left),
            Align::Centre => (font, HPos::Center),
            Align::Right => (font, HPos::Right),
            Align::Upwards => (font.transform(FontTransform::Rotate270), HPos::Center),
        };
        let style = font.color(&color).pos(Pos::new(across, VPos::Center));
        // The bitmap backend centres a line of text higher than a browser does.
        let drop = if self.scale > 1 { TEXT_SIZE / 6.0 } else { 0.0 };
        let at = match align {
            Align::Upwards => (at.0 + drop, at.1),
            _ => (at.0, at.1 + drop),
        };
        drawn(self.area.draw_text(text, &style, self.pixel(at)))
    }
}
