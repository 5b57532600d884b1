//! Which files make up a category, as far as the files that are checked out tell.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::tree::Tree;
use crate::console::{self, counted};
use crate::task::{self, Property, headers};
use crate::{escape, files};

/// The tasks of one property in a checkout.
pub struct Category<'a> {
    pub root: &'a Path,
    pub tree: &'a Tree,
    pub property: &'a Property,
}

impl Category<'_> {
    /// The lines of a set file, as globs from the root.
    fn globs(&self, set: &Path) -> Result<Vec<PathBuf>> {
        let home = set.parent().unwrap_or(Path::new(""));
        let lines = task::set::patterns(&self.root.join(set))?;
        Ok(lines.iter().map(|(_, line)| home.join(line)).collect())
    }

    /// The task files with the property that a set names, under the names that it has for them.
    fn tasks(&self, set: &Path) -> Result<BTreeSet<PathBuf>> {
        let mut tasks = BTreeSet::new();
        for glob in self.globs(set)? {
            let matched = task::matches(self.root, &glob.to_string_lossy());
            for path in matched.unwrap_or_default() {
                match path.is_dir() {
                    true => tasks.extend(task::below(&path, files::is_yaml)?),
                    false => drop(tasks.insert(path)),
                }
            }
        }
        tasks.retain(|path| task::input_patterns(path, self.property).is_some());
        Ok(tasks)
    }

    /// The set files that hold the category's tasks, less those that add none to the larger ones.
    /// All set files and task files must be checked out.
    pub fn find_sets(&self) -> Result<Vec<PathBuf>> {
        let mut sets = Vec::new();
        for set in self.tree.find(Path::new("**/*.set")) {
            if self.root.join(&set).is_file() {
                sets.push((self.tasks(&set)?, set));
            }
        }
        sets.sort_by_key(|(tasks, _)| std::cmp::Reverse(tasks.len()));
        let mut seen = BTreeSet::new();
        sets.retain(|(tasks, set)| {
            let before = seen.len();
            seen.extend(tasks.iter().cloned());
            if seen.len() > before {
                let (set, name) = (
                    escape::one_line(&set.to_string_lossy()),
                    &self.property.name,
                );
                let tasks = counted(tasks.len(), "task");
                console::note(format_args!("{set} has {tasks} of {name}"));
            }
            seen.len() > before
        });
        Ok(sets.into_iter().map(|(_, set)| set).collect())
    }

    /// Writes one set file for the tasks of several, beside the first, and gives its path.
    pub fn unite(&self, sets: &[PathBuf]) -> Result<PathBuf> {
        let name = format!("{}.fetched.set", escape::file_name(&self.property.name));
        let united = sets
            .first()
            .context("there is no set")?
            .with_file_name(name);
        let home = self.root.join(united.parent().unwrap_or(Path::new("")));
        let mut text = String::new();
        for set in sets {
            text += &format!("# From {}\n", escape::one_line(&set.to_string_lossy()));
            for task in self.tasks(set)? {
                text += &format!("{}\n", files::relative(&home, &task).display());
            }
        }
        // The repository may have a link of that name.
        files::remove(&self.root.join(&united))?;
        files::write(&self.root.join(&united), text)?;
        Ok(united)
    }

    /// The files that the tasks of `sets` are known to need. Checking them out may show more: a set
    /// names tasks, a task its inputs, an input its headers, and a link its target.
    pub fn needs(&self, sets: &[PathBuf]) -> Result<BTreeSet<PathBuf>> {
        let mut globs: BTreeSet<PathBuf> = sets.iter().cloned().collect();
        globs.extend(["**/*.prp", "LICENSE*"].map(PathBuf::from));
        for set in sets.iter().filter(|set| self.root.join(set).is_file()) {
            globs.extend(self.globs(set)?);
            for task in self.tasks(set)? {
                let folder = task.parent().unwrap_or(self.root);
                let mut wanted = vec![folder.join("LICENSE*")];
                for input in task::input_patterns(&task, self.property).unwrap_or_default() {
                    wanted.push(folder.join(&input));
                    // A preprocessed file includes nothing. Any other may be given `-I` by a tool.
                    if !input.ends_with(".i") {
                        wanted.push(folder.join(&input).with_file_name("**/*.h"));
                        let sources = task::matches(folder, &input).unwrap_or_default();
                        wanted.extend(headers::sought_by(&sources));
                    }
                }
                let inside = wanted
                    .iter()
                    .filter_map(|it| it.strip_prefix(self.root).ok());
                globs.extend(inside.map(Path::to_owned));
            }
        }
        Ok(globs.iter().flat_map(|glob| self.tree.find(glob)).collect())
    }
}
