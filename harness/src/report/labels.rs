//! Tasks that have been voided or relabelled since they were run.
//!
//! A competition does both after its runs, so one task can stand in two folders under two labels.
//! A report applies each change to all its configs alike, and leaves the folders as they are.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use racedigest::text::{MAX_YAML_BYTES, parse_yaml};
use serde::Deserialize;

use crate::results::{Row, SUBPROPERTY};
use crate::score::Category;
use crate::{escape, files};

const FORMAT_VERSION: u32 = 1;

/// The changes, by the names of the tasks.
#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[serde(expecting = "the keys `void`, a list of tasks, and `relabel`, with `TASK: false` lines")]
pub struct Labels {
    #[serde(rename = "format_version")]
    _version: Option<u32>,
    /// The tasks on which nobody scores.
    pub void: BTreeSet<String>,
    /// The tasks with another expected verdict.
    pub relabel: BTreeMap<String, bool>,
}

impl Labels {
    /// Reads a file of labels.
    pub fn read(path: &Path) -> Result<Self> {
        let text = files::read_text(path, MAX_YAML_BYTES)?;
        Self::parse(&text).with_context(|| path.display().to_string())
    }

    fn parse(text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Header {
            format_version: u32,
        }
        if let Ok(Header { format_version }) = parse_yaml(text) {
            ensure!(
                format_version <= FORMAT_VERSION,
                "format_version {format_version} is newer than this release reads ({FORMAT_VERSION}); upgrade racedigest-bench"
            );
        }
        let labels = parse_yaml::<Option<Self>>(text)?;
        let labels = labels.context("the file is empty; list tasks under `void` or `relabel`")?;
        if let Some(task) = labels
            .void
            .iter()
            .find(|it| labels.relabel.contains_key(*it))
        {
            bail!("{task} is both void and relabelled; choose one");
        }
        Ok(labels)
    }

    /// The changes under the names of `tasks`, and the names that stand for none of those. A name
    /// may have more folders in front, as in BenchExec's files, and may lack its `.yml`.
    pub(super) fn among(&self, tasks: &BTreeSet<&str>) -> (Self, Vec<String>) {
        let mut strays = Vec::new();
        let mut find = |name: &String| {
            let starts = name.match_indices('/').map(|(at, _)| at + 1);
            let ends = [0].into_iter().chain(starts).map(|at| &name[at..]);
            let mut forms = ends.flat_map(|end| [end.to_owned(), format!("{end}.yml")]);
            let found = forms.find(|form| tasks.contains(form.as_str()));
            strays.extend(found.is_none().then(|| escape::one_line(name)));
            found
        };
        let labels = Self {
            _version: None,
            void: self.void.iter().filter_map(&mut find).collect(),
            relabel: (self.relabel.iter())
                .filter_map(|(name, &label)| Some((find(name)?, label)))
                .collect(),
        };
        (labels, strays)
    }

    /// The row under these labels. If its config's witnesses were validated, a `false` that only
    /// now becomes correct has no confirmed witness.
    pub(super) fn apply(&self, row: &Row, is_validated: bool) -> Row {
        let mut row = row.clone();
        if self.void.contains(&row.task) {
            if !row.status.is_void() {
                row.status = row.status.voided();
            }
            row.category = Category::Missing;
        } else if let Some(&label) = self.relabel.get(&row.task)
            && (row.expected != Some(label) || row.status.is_void())
        {
            row.status = row.status.before_voiding().unwrap_or(row.status);
            row.expected = Some(label);
            row.set(SUBPROPERTY, "");
            row.category = match row.own_category() {
                Category::Correct if is_validated && !label => Category::Unconfirmed,
                category => category,
            };
        }
        row
    }
}
