//! Task names that stay the same wherever the suite lies and however its tasks are selected.
//!
//! A name starts at the folder that holds both the task and its property file: `c/` in
//! sv-benchmarks. BenchExec's results record both paths, so imports get the same names.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::Task;
use crate::escape;

/// The suite's root for the task file at `path`, whose property file lies `levels` folders up.
/// Without that hint it is the nearest folder with a `properties` folder, or else that of `source`.
pub fn root(path: &Path, levels: Option<usize>, source: &Path) -> PathBuf {
    let mut folders = path.ancestors().skip(1);
    let found = match levels {
        Some(levels) => folders.nth(levels),
        None => folders.find(|folder| folder.join("properties").is_dir()),
    };
    found
        .unwrap_or_else(|| common_folder(path, source))
        .to_owned()
}

/// The task's name within `root`.
pub fn name(path: &Path, root: &Path) -> String {
    escape::one_line(&path.strip_prefix(root).unwrap_or(path).to_string_lossy())
}

/// The deepest folder above `path` that also holds `other`.
fn common_folder<'a>(path: &'a Path, other: &Path) -> &'a Path {
    let mut folders = path.ancestors().skip(1);
    folders
        .find(|folder| other.starts_with(folder))
        .unwrap_or(path)
}

/// Lengthens the names that tasks from different roots share.
pub fn tell_apart(tasks: &mut [Task]) -> Result<()> {
    let mut namesakes: HashMap<String, Vec<usize>> = HashMap::new();
    for (index, task) in tasks.iter().enumerate() {
        namesakes.entry(task.name.clone()).or_default().push(index);
    }
    for group in namesakes.values().filter(|group| group.len() > 1) {
        let first = &tasks[group[0]].path;
        let folders = group
            .iter()
            .map(|&index| common_folder(first, &tasks[index].root));
        let root = folders.min().unwrap_or(first).to_owned();
        for &index in group {
            tasks[index].name = name(&tasks[index].path, &root);
        }
    }
    let mut names = HashSet::new();
    match tasks.iter().find(|task| !names.insert(&task.name)) {
        Some(task) => bail!("two tasks are named {}; run their suites apart", task.name),
        None => Ok(()),
    }
}
