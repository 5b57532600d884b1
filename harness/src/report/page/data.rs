//! The runs in the compact form that the page's script reads.

use std::collections::HashMap;
use std::path::{Component, Path};

use anyhow::Result;
use serde::Serialize;

use crate::escape;
use crate::report::sheet::{Column, Sheet};
use crate::results::{LOGS, Row, WITNESSES, witness_path};

#[derive(Serialize)]
pub struct Data<'a> {
    tasks: Vec<Task<'a>>,
    columns: Vec<Heading<'a>>,
    /// For each footing, column and task, the run if there is one.
    runs: Vec<Vec<Vec<Option<Run>>>>,
    /// Statuses, categories and details, each once.
    texts: Vec<&'a str>,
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

/// Status, category and detail as indexes of texts; CPU time; kilobytes; 1 if there is a witness.
#[derive(Serialize)]
struct Run(usize, usize, usize, Option<f64>, Option<u64>, u8);

#[derive(Default)]
struct Texts<'a> {
    list: Vec<&'a str>,
    indexes: HashMap<&'a str, usize>,
}

impl<'a> Texts<'a> {
    fn index(&mut self, text: &'a str) -> usize {
        *self.indexes.entry(text).or_insert_with(|| {
            self.list.push(text);
            self.list.len() - 1
        })
    }

    fn run(&mut self, row: &'a Row, folder: &Path) -> Run {
        let racy = row.status.verdict() == Some(false);
        let witness = racy && folder.join(witness_path(&row.config, &row.task)).is_file();
        Run(
            self.index(row.status.as_str()),
            self.index(row.category.name()),
            self.index(&row.detail),
            row.cpu_s.map(|time| (time * 1e4).round() / 1e4),
            row.memory_bytes.map(|bytes| bytes / 1000),
            witness.into(),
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
            scatter,
        })
    }
}

/// The URL of `to` for a page in `from`. Both are absolute and free of links.
fn relative_url(from: &Path, to: &Path) -> String {
    let shared = from
        .components()
        .zip(to.components())
        .take_while(|(a, b)| a == b)
        .count();
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    let mut url = String::from(".");
    for step in up.chain(to.components().skip(shared)) {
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
