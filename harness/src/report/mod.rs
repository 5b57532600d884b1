//! Reports: one self-contained page, and each chart as SVG and PNG.

mod chart;
mod page;
mod sheet;

use std::path::Path;

use anyhow::{Context, Result};

use self::chart::{Ablation, Chart, Quantile, Scatter};
use self::sheet::Sheet;
use crate::files;
use crate::results::{CHARTS, PAGE, Results};
use crate::table::Table;

/// What the user has chosen.
#[derive(Default)]
pub struct Settings {
    /// Score as if no witness had been validated.
    pub without_validation: bool,
    /// The labels of the scatter plot's two configs.
    pub scatter: Option<[String; 2]>,
    /// The labels of the configs to show; all if empty.
    pub only: Vec<String>,
}

/// Writes the report into `out`, and gives its score table.
pub fn write(all: &[Results], settings: &Settings, out: &Path) -> Result<Table> {
    let recorded = Sheet::new(all, &settings.only)?;
    let unvalidated = recorded.without_validation();
    // The page can switch to the other footing; the files and the table have the first.
    let sheets = match unvalidated {
        None => vec![recorded],
        Some(unvalidated) if settings.without_validation => vec![unvalidated, recorded],
        Some(unvalidated) => vec![recorded, unvalidated],
    };
    let sheet = &sheets[0];
    let pair = match &settings.scatter {
        Some([x, y]) => Some([sheet.find(x)?, sheet.find(y)?]),
        None => sheet.two_best(),
    };
    let charts = out.join(CHARTS);
    let ablation = Ablation::of(sheet);
    save(ablation.as_ref(), &charts.join("ablation"))?;
    save(Quantile::of(sheet).as_ref(), &charts.join("quantile"))?;
    save(
        pair.and_then(|pair| Scatter::of(sheet, pair)).as_ref(),
        &charts.join("scatter"),
    )?;
    std::fs::create_dir_all(out).with_context(|| files::cannot("create", out))?;
    files::write(
        &out.join(PAGE),
        page::render(all, &sheets, ablation.as_ref(), pair, out)?,
    )?;
    Ok(sheet.score_table())
}

/// Writes a chart in both formats. If there is none, an earlier report's must not pass for it.
fn save(chart: Option<&impl Chart>, stem: &Path) -> Result<()> {
    let [svg, png] = ["svg", "png"].map(|extension| stem.with_extension(extension));
    let Some(chart) = chart else {
        return files::remove(&svg).and(files::remove(&png));
    };
    files::write(&svg, chart.svg()?)?;
    files::write(&png, chart.png()?)
}
