//! The runs in the compact form that the page's script reads.

use std::collections::HashMap;
use std::path::Path;

use anyhow::Result;
use serde::Serialize;

use crate::report::sheet::{Column, Sheet};
use crate::results::{Evidence, LOGS, Row, WITNESS_FORMATS, WITNESSES};
use crate::{escape, files};

#[derive(Serialize)]
pub struct Data<'a> {
    tasks: Vec<Task<'a>>,
    columns: Vec<Heading<'a>>,
    /// For each footing, column and task, the run if there is one.
    runs: Vec<Vec<Vec<Option<Run>>>>,
    /// Statuses, categories and details, each once.
    texts: Vec<String>,
    /// The extensions of witnesses.
    formats: [&'static str; 2],
    scatter: Option<[usize; 2]>,
}

/// The name, the expected verdict, and the name's form in paths if that differs.
#[derive(Serialize)]
struct Task<'a>(&'a str, Option<bool>, Option<String>);

#[derive(Serialize)]
struct Heading<'a> {
    label: &'a str,
    /// The URLs of its folders, if they were kept.
    logs: Option<String>,
    witnesses: Option<String>,
}

/// Status, category and detail as indexes of texts; CPU time; kilobytes; the format of the witness,
/// counted from 1, or 0 if there is none.
#[derive(Serialize)]
struct Run(usize, usize, usize, Option<f64>, Option<u64>, usize);

#[derive(Default)]
struct Texts {
    list: Vec<String>,
    indexes: HashMap<String, usize>,
}

impl Texts {
    fn index(&mut self, text: &str) -> usize {
        self.indexes.get(text).copied().unwrap_or_else(|| {
            self.indexes.insert(text.to_owned(), self.list.len());
            self.list.push(text.to_owned());
            self.list.len() - 1
        })
    }

    fn run(&mut self, row: &Row, folder: &Path) -> Run {
        let racy = row.status.verdict() == Some(false);
        let format = racy.then(|| Evidence::new(folder, &row.config, &row.task).witness_format());
        let format = WITNESS_FORMATS
            .iter()
            .position(|it| Some(*it) == format.flatten());
        let more = row
            .more
            .iter()
            .map(|(name, value)| format!("{name}: {value}"));
        let detail = Some(row.detail.clone()).filter(|detail| !detail.is_empty());
        let detail: Vec<_> = detail.into_iter().chain(more).collect();
        Run(
            self.index(row.status.as_str()),
            self.index(row.category.name()),
            self.index(&detail.join(", ")),
            row.cpu_s.map(|time| (time * 1e4).round() / 1e4),
            row.memory_bytes.map(|bytes| bytes / 1000),
            format.map_or(0, |index| index + 1),
        )
    }
}

impl<'a> Data<'a> {
    /// `sheets` hold the same tasks and columns. Links start from the folder `out`.
    pub fn new(sheets: &'a [Sheet<'_>], scatter: Option<[usize; 2]>, out: &Path) -> Result<Self> {
        let out = out.canonicalize()?;
        let task = |&(name, expected): &(&'a str, _)| {
            Task(
                name,
                expected,
                Some(escape::relative_path(name)).filter(|path| path != name),
            )
        };
        let heading = |column: &'a Column<'_>| {
            let link = |kind: &str| {
                let folder = column
                    .results
                    .folder
                    .join(kind)
                    .join(escape::file_name(&column.config.name));
                folder
                    .canonicalize()
                    .ok()
                    .map(|folder| relative_url(&out, &folder))
            };
            Heading {
                label: &column.label,
                logs: link(LOGS),
                witnesses: link(WITNESSES),
            }
        };
        let mut texts = Texts::default();
        let mut runs_of = |column: &'a Column<'_>| {
            let cells = column.cells.iter();
            cells
                .map(|cell| {
                    cell.as_ref()
                        .map(|row| texts.run(row, &column.results.folder))
                })
                .collect()
        };
        let runs = sheets
            .iter()
            .map(|sheet| sheet.columns.iter().map(&mut runs_of).collect())
            .collect();
        Ok(Self {
            tasks: sheets[0].tasks.iter().map(task).collect(),
            columns: sheets[0].columns.iter().map(heading).collect(),
            runs,
            texts: texts.list,
            formats: WITNESS_FORMATS,
            scatter,
        })
    }
}

/// The URL of `to` for a page in `from`. Both are absolute and free of links.
fn relative_url(from: &Path, to: &Path) -> String {
    let mut url = String::from(".");
    for step in files::relative(from, to).components() {
        url.push('/');
        for &byte in step.as_os_str().as_encoded_bytes() {
            if byte.is_ascii_alphanumeric() || b"._-+~".contains(&byte) {
                url.push(char::from(byte));
            } else {
                url += &format!("%{byte:02X}");
            }
        }
    }
    url
}
