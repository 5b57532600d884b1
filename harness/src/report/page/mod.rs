//! `index.html`: one file that needs no server and no network.

mod data;

use std::path::Path;

use anyhow::Result;
use minijinja::Environment;
use minijinja::value::Serde;
use serde::Serialize;

use self::data::Data;
use super::chart::{Ablation, Chart, DigestWorth, Quantile, Subsets};
use super::sheet::{Sheet, folder_name};
use crate::results::{ConfigMeta, Results, Source};
use crate::sweep::Sweep;
use crate::table::Table;

/// What the template shows. It escapes every field that it does not mark `safe`.
#[derive(Serialize)]
struct Page {
    property: String,
    notes: Vec<String>,
    folders: Vec<About>,
    footings: Vec<Footing>,
    ablation: Option<String>,
    sweep: Option<SweepPart>,
    data: String,
    style: &'static str,
    script: &'static str,
}

/// What depends on whether witness validation counts.
#[derive(Serialize)]
struct Footing {
    unvalidated: bool,
    warnings: Vec<String>,
    scores: Table,
    by_folder: Table,
    quantile: Option<String>,
}

/// The tables and charts of a sweep.
#[derive(Serialize)]
struct SweepPart {
    best: Table,
    digests: String,
    subsets: String,
}

/// Where a folder's results come from.
#[derive(Serialize)]
struct About {
    name: String,
    finished: bool,
    facts: Vec<(String, String)>,
}

/// The page, which shows the first of `sheets` and links to logs from the folder `out`.
pub fn render(
    all: &[Results],
    sheets: &[Sheet<'_>],
    ablation: Option<&Ablation>,
    sweep: Option<&Sweep>,
    scatter: Option<[usize; 2]>,
    out: &Path,
) -> Result<String> {
    let footing = |sheet: &Sheet<'_>| {
        anyhow::Ok(Footing {
            unvalidated: sheet.unvalidated,
            warnings: sheet.warnings(),
            scores: sheet.score_table(),
            by_folder: sheet.folder_table(),
            quantile: Quantile::of(sheet).map(|chart| chart.svg()).transpose()?,
        })
    };
    let sweep = sweep.map(|sweep| {
        anyhow::Ok(SweepPart {
            best: sweep.best_table(),
            digests: DigestWorth(sweep).svg()?,
            subsets: Subsets(sweep).svg()?,
        })
    });
    let page = Page {
        property: all[0].meta.property.name.clone(),
        notes: sheets[0].notes.clone(),
        sweep: sweep.transpose()?,
        folders: all.iter().map(about).collect(),
        footings: sheets.iter().map(footing).collect::<Result<_>>()?,
        ablation: ablation.map(Chart::svg).transpose()?,
        // In JSON, `<` only occurs within strings. Without it nothing can end the script element.
        data: serde_json::to_string(&Data::new(sheets, scatter, out)?)?.replace('<', "\\u003c"),
        style: include_str!("page.css"),
        script: concat!(
            include_str!("scatter.js"),
            include_str!("quantile.js"),
            include_str!("tasks.js"),
            include_str!("page.js")
        ),
    };
    Ok(
        Environment::new().render_named_str(
            "page.html",
            include_str!("page.html"),
            Serde(&page),
        )?,
    )
}

fn about(results: &Results) -> About {
    let meta = &results.meta;
    let mut facts = vec![(
        "made".to_owned(),
        format!("{} by racedigest-bench {}", meta.started, meta.tool_version),
    )];
    facts.extend(
        meta.shard
            .map(|shard| ("shard".to_owned(), shard.to_string())),
    );
    facts.extend(
        meta.machines
            .iter()
            .map(|machine| ("machine".to_owned(), machine.to_string())),
    );
    facts.extend(
        meta.limits
            .map(|limits| ("limits".to_owned(), limits.to_string())),
    );
    if meta.repeat.get() > 1 {
        let times = format!("each run {} times; times are medians", meta.repeat);
        facts.push(("repeated".to_owned(), times));
    }
    if !meta.validators.is_empty() {
        facts.push(("validated by".to_owned(), meta.validators.join(", ")));
    }
    facts.extend(
        meta.configs
            .iter()
            .map(|config| (config.name.clone(), describe(config))),
    );
    About {
        name: folder_name(&results.folder),
        finished: meta.finished,
        facts,
    }
}

fn describe(config: &ConfigMeta) -> String {
    let mut parts = vec![match &config.source {
        Source::BuiltIn(analysis) => format!("racedigest {}", analysis.options().join(" ")),
        Source::Outside(template) => template.summary(),
        Source::Imported { tool, options, .. } => format!("{tool} {options}").trim().to_owned(),
        Source::Unknown => "not recorded".to_owned(),
    }];
    parts.extend(
        config
            .version
            .as_ref()
            .map(|version| format!("version {version}")),
    );
    if let Source::Imported {
        cpu_limit_s: Some(time),
        memory_limit_bytes: Some(memory),
        ..
    } = config.source
    {
        parts.push(format!("imported, run with {time} and {memory}"));
    }
    parts.join("; ")
}
