//! Reports: one self-contained page, each chart as SVG and PNG, and the tables as files.

mod chart;
mod labels;
mod page;
mod sheet;
mod tables;

use std::path::Path;

use anyhow::{Context, Result};

pub use self::labels::Labels;

use self::chart::{Ablation, Chart, DigestWorth, Quantile, Scatter, Subsets};
use self::sheet::Sheet;
use crate::results::{CHARTS, DIGESTS, PAGE, Results, SCORES, SUBSETS, UNIQUE};
use crate::sweep::Sweep;
use crate::table::Table;
use crate::{console, files};

/// What the user has chosen.
#[derive(Default)]
pub struct Settings {
    /// Score as if no witness had been validated.
    pub without_validation: bool,
    /// The labels of the scatter plot's two configs.
    pub scatter: Option<[String; 2]>,
    /// The labels of the configs to show; all if empty.
    pub only: Vec<String>,
    /// Leave out the tasks that some config has not run.
    pub common: bool,
    /// The tasks that are voided or relabelled.
    pub labels: Labels,
}

/// The tables of a report that are worth printing.
pub struct Summary {
    /// The score table.
    pub scores: Table,
    /// Those of a sweep, if the report has one.
    pub sweep: Vec<Table>,
}

/// Writes the report into `out`.
pub fn write(all: &[Results], settings: &Settings, out: &Path) -> Result<Summary> {
    let recorded = Sheet::new(all, settings)?;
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
    let (ablation, sweep) = (Ablation::of(sheet), sheet.sweep()?);
    sheet.notes.iter().for_each(console::note);
    sheet.warnings().iter().for_each(console::warn);
    std::fs::create_dir_all(out).with_context(|| files::cannot("create", out))?;
    let charts = out.join(CHARTS);
    save(ablation.as_ref(), &charts.join("ablation"))?;
    save(Quantile::of(sheet).as_ref(), &charts.join("quantile"))?;
    let scatter = pair.and_then(|pair| Scatter::of(sheet, pair));
    save(scatter.as_ref(), &charts.join("scatter"))?;
    save_sweep(sweep.as_ref(), out)?;
    let scores = sheet.score_table();
    let forms = [
        scores.csv(),
        scores.markdown().into(),
        scores.latex().into(),
    ];
    for (name, content) in SCORES.into_iter().zip(forms) {
        files::write(&out.join(name), content)?;
    }
    files::write(&out.join(UNIQUE), sheet.unique_table().csv())?;
    let page = page::render(all, &sheets, ablation.as_ref(), sweep.as_ref(), pair, out)?;
    files::write(&out.join(PAGE), page)?;
    let tables = sweep.map(|sweep| [sweep.best_table(), sweep.digest_table(1)]);
    Ok(Summary {
        scores,
        sweep: tables.into_iter().flatten().collect(),
    })
}

fn save_sweep(sweep: Option<&Sweep>, out: &Path) -> Result<()> {
    let charts = out.join(CHARTS);
    save(sweep.map(DigestWorth).as_ref(), &charts.join("digests"))?;
    save(sweep.map(Subsets).as_ref(), &charts.join("subsets"))?;
    if let Some(sweep) = sweep {
        files::write(&out.join(SUBSETS), sweep.subsets_csv())?;
        files::write(&out.join(DIGESTS), sweep.digest_table(9).csv())?;
    }
    Ok(())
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
