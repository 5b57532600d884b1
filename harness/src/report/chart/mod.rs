//! Charts. Each is drawn once, on a [`Canvas`], and comes out as SVG or PNG.

mod ablation;
mod axis;
mod canvas;
mod quantile;
mod scatter;
mod sweep;

use anyhow::{Result, anyhow};
use plotters::prelude::{BitMapBackend, DrawingBackend, FontStyle, IntoDrawingArea, SVGBackend};

pub use ablation::Ablation;
pub use quantile::Quantile;
pub use scatter::Scatter;
pub use sweep::{DigestWorth, Subsets};

use self::canvas::{Canvas, FONT};

/// A PNG has this many pixels to each of an SVG's, to stay sharp on dense screens.
const PNG_SCALE: u32 = 2;

/// A picture.
pub trait Chart {
    /// Its width and height.
    fn size(&self) -> (u32, u32);

    /// Draws it.
    fn draw<B: DrawingBackend>(&self, canvas: &Canvas<B>) -> Result<()>;

    /// It as an SVG document.
    fn svg(&self) -> Result<String> {
        let mut svg = String::new();
        paint(self, SVGBackend::with_string(&mut svg, self.size()), 1)?;
        Ok(svg)
    }

    /// It as a PNG file.
    fn png(&self) -> Result<Vec<u8>> {
        let (width, height) = self.size();
        let (width, height) = (width * PNG_SCALE, height * PNG_SCALE);
        let mut pixels = vec![0; width as usize * height as usize * 3];
        paint(
            self,
            BitMapBackend::with_buffer(&mut pixels, (width, height)),
            PNG_SCALE,
        )?;
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, width, height);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_filter(png::Filter::Up);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&pixels)?;
        writer.finish()?;
        Ok(file)
    }
}

fn paint<B: DrawingBackend>(chart: &(impl Chart + ?Sized), backend: B, scale: u32) -> Result<()> {
    plotters::style::register_font(FONT, FontStyle::Normal, dejavu::sans::regular())
        .map_err(|_| anyhow!("the built-in font cannot be read"))?;
    let canvas = Canvas::new(backend.into_drawing_area(), scale)?;
    chart.draw(&canvas)?;
    canvas.finish()
}
