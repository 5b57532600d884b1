//! The keys of a config that names another verifier, as written and as `meta.json` records them.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};

use super::placeholder::{self, INPUTS};
use crate::escape;
use crate::limit::Search;

/// The keys of the config file. `docs/configs.md` describes each.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Template {
    #[serde(rename = "format_version", skip_serializing)]
    pub(super) version: Option<u32>,
    #[serde(skip_serializing)]
    pub(super) name: Option<String>,
    /// The program and its arguments, with placeholders.
    pub command: Vec<String>,
    /// The BenchExec tool-info module that takes the place of the command and the patterns.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tool: Option<String>,
    /// The options that the module is given, with placeholders.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub options: Vec<String>,
    /// The pattern for `true`.
    #[serde(alias = "holds")]
    pub race_free: Option<String>,
    /// The pattern for `false`.
    #[serde(alias = "violated")]
    pub racy: Option<String>,
    /// The pattern for giving up.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unknown: Option<String>,
    /// The exit statuses with which the verifier gives up.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unknown_exit_codes: Vec<i32>,
    /// The command that prints the verifier's version.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub version_command: Option<Vec<String>>,
    /// The verifier's folder, from the config's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub directory: Option<PathBuf>,
    /// Files that are part of the verifier, from its folder.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub depends_on: Vec<PathBuf>,
    #[serde(skip_serializing_if = "Option::is_none")]
    private_directory: Option<bool>,
    /// Environment variables, with placeholders.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub env: BTreeMap<String, String>,
    /// Globs of the files to keep from the private folder.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub keep: Vec<String>,
    /// A glob of the witness that the verifier leaves in the private folder.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub witness: Option<String>,
    /// More columns for `runs.csv`, each with the pattern that finds its value in the output.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub columns: BTreeMap<String, String>,
    /// More columns, each with the identifier by which the module finds its value.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub tool_columns: BTreeMap<String, String>,
}

impl Template {
    /// Whether each run has a working folder of its own. BenchExec gives its runs one, so a
    /// verifier with a module may count on it.
    pub fn is_private(&self) -> bool {
        let is_needed = self.tool.is_some() || self.collected().next().is_some();
        self.private_directory.unwrap_or(is_needed)
    }

    /// The globs of all that is taken from the private folder.
    pub fn collected(&self) -> impl Iterator<Item = &String> {
        self.keep.iter().chain(&self.witness)
    }

    /// Whether some placeholder has this name.
    pub fn uses(&self, name: &str) -> bool {
        self.words()
            .any(|(_, word)| placeholder::names(word).any(|used| used == name))
    }

    /// The names of the columns that it adds.
    pub fn column_names(&self) -> impl Iterator<Item = &String> {
        self.columns.keys().chain(self.tool_columns.keys())
    }

    /// What it runs, for people.
    pub fn summary(&self) -> String {
        let module = self.tool.iter().chain(&self.options);
        let words: Vec<_> = module.chain(&self.command).cloned().collect();
        escape::shell_line(&words)
    }

    /// Each text that may hold placeholders, with its key.
    fn words(&self) -> impl Iterator<Item = (&'static str, &String)> {
        let command = self.command.iter().map(|word| ("command", word));
        let options = self.options.iter().map(|word| ("options", word));
        let env = self.env.values().map(|word| ("env", word));
        command.chain(options).chain(env)
    }

    pub(super) fn check(&self) -> Result<()> {
        for (key, word) in self.words() {
            placeholder::check(word, key == "command").context(key)?;
        }
        match &self.tool {
            Some(_) => self.check_module()?,
            None => self.check_command()?,
        }
        ensure!(
            self.version_command
                .as_ref()
                .is_none_or(|words| !words.is_empty()),
            "`version_command` is empty; fill it or drop it"
        );
        if let Some(name) = (self.env.keys()).find(|name| name.is_empty() || name.contains('=')) {
            bail!("env: `{name}` is no name for a variable");
        }
        for glob in self.collected() {
            ensure!(
                self.is_private(),
                "`keep` and `witness` take files from a run's own folder; drop `private_directory: false`"
            );
            let stays_inside = |step| matches!(step, Component::Normal(_) | Component::CurDir);
            ensure!(
                glob::Pattern::new(glob).is_ok()
                    && Path::new(glob).file_name().is_some()
                    && Path::new(glob).components().all(stays_inside),
                "`{glob}` is no pattern for files in the run's folder; write one such as `output/*.txt`"
            );
        }
        for (name, pattern) in &self.columns {
            let search = Search {
                columns: vec![pattern.clone()],
                ..Search::default()
            };
            let found = search.over(b"");
            found.with_context(|| format!("columns: `{name}` is no regular expression"))?;
        }
        Ok(())
    }

    fn patterns(&self) -> impl Iterator<Item = (&'static str, &String)> {
        let all = [
            ("race_free", &self.race_free),
            ("racy", &self.racy),
            ("unknown", &self.unknown),
        ];
        all.into_iter()
            .filter_map(|(key, pattern)| Some((key, pattern.as_ref()?)))
    }

    fn check_module(&self) -> Result<()> {
        ensure!(
            self.command.is_empty(),
            "the module of `tool` gives the command; drop `command`, and put arguments in `options`"
        );
        let codes = (!self.unknown_exit_codes.is_empty()).then_some("unknown_exit_codes");
        if let Some(key) = self.patterns().map(|(key, _)| key).chain(codes).next() {
            bail!("the module of `tool` reads the verdict; drop `{key}`");
        }
        Ok(())
    }

    fn check_command(&self) -> Result<()> {
        ensure!(
            !self.command.is_empty(),
            "missing field `command`; give the verifier's command, or its BenchExec module as `tool`"
        );
        ensure!(
            self.options.is_empty() && self.tool_columns.is_empty(),
            "`options` and `tool_columns` are for the module of `tool`; use `command` and `columns`"
        );
        ensure!(
            self.command.iter().skip(1).any(|word| word == INPUTS),
            "command: the verifier would not see the task; add \"{INPUTS}\" after the program"
        );
        ensure!(
            self.race_free.is_some() || self.racy.is_some(),
            "add `race_free` or `racy`: a regular expression for that verdict in the output"
        );
        for (key, pattern) in self.patterns() {
            let search = Search {
                patterns: vec![pattern.clone()],
                ..Search::default()
            };
            let found = search.over(b"");
            let found = found.with_context(|| format!("`{key}` is no regular expression"))?;
            ensure!(
                key == "unknown" || found.patterns == [false],
                "`{key}` matches even empty output; make it match the verdict's line"
            );
        }
        Ok(())
    }
}
