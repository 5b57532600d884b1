//! The commands that made a results folder, as far as they are needed to make it again.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Meta;
use crate::task;

/// One `run` command: these configs on these tasks.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Invocation {
    /// The folder in which it was given. It is absolute here and stored as a path from the results
    /// folder, so that a checkout can be moved and the record tells nothing of the machine.
    pub directory: PathBuf,
    /// The task files, set files and folders, as typed. Empty if they were not recorded.
    pub tasks: Vec<PathBuf>,
    /// The names of the configs.
    pub configs: Vec<String>,
    /// For each config of another verifier, the folder of its file, as typed.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub config_folders: BTreeMap<String, PathBuf>,
    /// Whether it was told to repeat failed runs.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub retry: bool,
}

impl Invocation {
    /// Whether it names all the tasks that `other` names, in the same words.
    pub fn has_tasks_of(&self, other: &Self) -> bool {
        self.directory == other.directory
            && !other.tasks.is_empty()
            && other.tasks.iter().all(|task| self.tasks.contains(task))
    }

    /// Whether it asks for every run that `other` asks for.
    pub fn covers(&self, other: &Self) -> bool {
        self.has_tasks_of(other) && other.configs.iter().all(|name| self.configs.contains(name))
    }

    /// Its task files, set files and folders, if all are found from `directory`.
    pub fn sources_from(&self, directory: &Path) -> Option<Vec<PathBuf>> {
        let sources: Vec<_> = self.tasks.iter().map(|task| directory.join(task)).collect();
        (!sources.is_empty() && sources.iter().all(|source| source.exists())).then_some(sources)
    }
}

impl Meta {
    /// The recorded commands; for a folder that records none, one whose tasks are not known.
    pub fn invocations(&self) -> Vec<Invocation> {
        if !self.commands.is_empty() {
            return self.commands.clone();
        }
        vec![Invocation {
            directory: std::env::current_dir().unwrap_or_default(),
            configs: self.config_names(),
            ..Invocation::default()
        }]
    }

    /// The tasks of the recorded commands as they are now, by name, as far as they can be found.
    pub fn present_tasks(&self) -> HashMap<String, task::Task> {
        let commands = self.commands.iter();
        let mut sources: Vec<_> = commands
            .filter_map(|command| command.sources_from(&command.directory))
            .collect();
        sources.dedup();
        let loaded = sources.iter().map(|each| task::load(each, &self.property));
        let tasks = loaded.flatten().flatten();
        tasks.map(|task| (task.name.clone(), task)).collect()
    }
}
