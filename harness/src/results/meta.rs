//! `meta.json`: what a results folder's rows were made with.

use std::collections::BTreeSet;
use std::num::NonZeroU16;
use std::path::Path;
use std::time::SystemTime;

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};

use super::read::heading;
use super::row::{COLUMNS, OPTIONAL};
use super::{CPU_SPREAD, Invocation, META, Machine, Row, SUBPROPERTY, SUFFICIENT, Shard};
use crate::config::{Analysis, Template};
use crate::files;
use crate::fingerprint::Fingerprint;
use crate::limit::Limits;
use crate::task::Property;
use crate::units::{Bytes, Seconds};

/// The version of the folder's whole layout, `runs.csv` included. It goes up when a key or a column
/// is removed or changes its meaning, not when one is added that may be absent.
const FORMAT_VERSION: u32 = 1;

const MAX_BYTES: u64 = 16 << 20;

/// The content of `meta.json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Meta {
    format_version: u32,
    /// The version of the harness.
    pub tool_version: String,
    /// When the folder was begun, in RFC 3339.
    pub started: String,
    /// Whether every run has its row.
    pub finished: bool,
    /// The kinds of machine that took part.
    pub machines: Vec<Machine>,
    /// The limits of each run; imports have theirs with each config.
    pub limits: Option<Limits>,
    /// The number of tasks, in all shards together.
    pub tasks: usize,
    /// A hash of those tasks' names and fingerprints.
    pub tasks_hash: Option<String>,
    /// The part of the tasks that the folder holds, if not all.
    pub shard: Option<Shard>,
    /// The configs, in the order of tables and charts.
    pub configs: Vec<ConfigMeta>,
    /// The number of rows of a finished shard.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub runs: Option<usize>,
    /// What the verifiers checked.
    #[serde(default, skip_serializing_if = "Property::is_default")]
    pub property: Property,
    /// How often each run was made.
    #[serde(default = "once", skip_serializing_if = "is_once")]
    pub repeat: NonZeroU16,
    /// The further columns of `runs.csv`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub columns: Vec<String>,
    /// The names of the validators whose answers the categories reflect.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub validators: Vec<String>,
    /// The commands that made the rows, the latest last.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub commands: Vec<Invocation>,
}

fn once() -> NonZeroU16 {
    NonZeroU16::MIN
}

fn is_once(times: &NonZeroU16) -> bool {
    *times == once()
}

/// One config of a results folder.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ConfigMeta {
    /// Its name in `runs.csv`.
    pub name: String,
    /// The verifier's version, if known.
    pub version: Option<String>,
    /// A hash of the executable, and of the files that its command names.
    pub executable_hash: Option<String>,
    /// Where its rows come from.
    pub source: Source,
}

/// Where a config's rows come from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Source {
    /// The built-in analysis.
    BuiltIn(Analysis),
    /// Another verifier, run by us.
    Outside(Box<Template>),
    /// A BenchExec result file.
    Imported {
        /// The tool's name.
        tool: String,
        /// Its tool-info module.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        module: Option<String>,
        /// Its command-line options.
        options: String,
        /// The limit on CPU time.
        cpu_limit_s: Option<Seconds>,
        /// The limit on memory.
        memory_limit_bytes: Option<Bytes>,
    },
    /// Rows without a `meta.json`.
    Unknown,
}

impl Meta {
    /// The record of an unfinished folder, begun now.
    pub fn new(configs: Vec<ConfigMeta>, tasks: usize) -> Self {
        Self {
            format_version: FORMAT_VERSION,
            tool_version: env!("CARGO_PKG_VERSION").to_owned(),
            started: humantime::format_rfc3339_seconds(SystemTime::now()).to_string(),
            finished: false,
            machines: Vec::new(),
            limits: None,
            tasks,
            tasks_hash: None,
            shard: None,
            configs,
            runs: None,
            property: Property::default(),
            repeat: once(),
            columns: Vec::new(),
            validators: Vec::new(),
            commands: Vec::new(),
        }
    }

    /// What rows alone tell.
    pub fn guessed(rows: &[Row]) -> Self {
        let names: BTreeSet<&String> = rows.iter().map(|row| &row.config).collect();
        let tasks: BTreeSet<&String> = rows.iter().map(|row| &row.task).collect();
        let config = |name: &String| ConfigMeta {
            name: name.clone(),
            version: None,
            executable_hash: None,
            source: Source::Unknown,
        };
        Self {
            finished: true,
            ..Self::new(names.into_iter().map(config).collect(), tasks.len())
        }
    }

    /// Reads the record of `folder`, if it has one.
    pub fn read(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(META);
        if !path.exists() {
            return Ok(None);
        }
        let text = files::read_text(&path, MAX_BYTES)?;
        let mut meta = Self::parse(&text).with_context(|| path.display().to_string())?;
        let folder = folder.canonicalize()?;
        for command in &mut meta.commands {
            command.directory = files::resolved(&folder, &command.directory);
        }
        Ok(Some(meta))
    }

    fn parse(text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Header {
            format_version: u32,
        }
        let Header { format_version } = serde_json::from_str(text)?;
        ensure!(
            format_version <= FORMAT_VERSION,
            "format_version {format_version} is newer than this release reads ({FORMAT_VERSION}); upgrade racedigest-bench"
        );
        let meta: Self = serde_json::from_str(text)?;
        let mut names = BTreeSet::new();
        for ConfigMeta { name, .. } in &meta.configs {
            let plain = *name == crate::escape::one_line(name);
            ensure!(
                plain && names.insert(name),
                "the config name {name:?} is repeated or garbled"
            );
        }
        for name in meta
            .columns
            .iter()
            .filter(|name| !OPTIONAL.contains(&name.as_str()))
        {
            check_column(name)?;
        }
        for name in meta.validators.iter().chain([&meta.property.name]) {
            ensure!(
                !name.contains(char::is_control),
                "the name {name:?} is garbled"
            );
        }
        Ok(meta)
    }

    pub(super) fn write(&self, folder: &Path) -> Result<()> {
        let (mut stored, real) = (self.clone(), folder.canonicalize()?);
        for command in &mut stored.commands {
            command.directory = files::relative(&real, &command.directory);
        }
        let text = serde_json::to_string_pretty(&stored)
            .context("a path of the command is not UTF-8; rename it")?
            + "\n";
        files::replace(&folder.join(META), text.as_bytes())
    }

    /// Adds the kinds of machine that are not listed yet.
    pub fn add_machines(&mut self, machines: &[Machine]) {
        for machine in machines {
            // Machines of one kind differ in the memory that their firmware keeps.
            let alike =
                |known: &Machine| (&known.cpu, known.cores) == (&machine.cpu, machine.cores);
            if !self.machines.iter().any(alike) {
                self.machines.push(machine.clone());
            }
        }
    }

    /// The names of the configs.
    pub fn config_names(&self) -> Vec<String> {
        self.configs.iter().map(|it| it.name.clone()).collect()
    }

    /// Notes the tasks, each given by its name and hash, in the order of names.
    pub fn set_tasks(
        &mut self,
        tasks: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) {
        let mut all = Fingerprint::default();
        self.tasks = 0;
        for (name, hash) in tasks {
            all.text(name.as_ref());
            all.text(hash.as_ref());
            self.tasks += 1;
        }
        self.tasks_hash = Some(all.finish());
    }

    /// Adds the further columns that are not listed yet.
    pub fn add_columns(&mut self, names: impl IntoIterator<Item = impl AsRef<str>>) {
        for name in names {
            if !self.columns.iter().any(|known| known == name.as_ref()) {
                self.columns.push(name.as_ref().to_owned());
            }
        }
    }

    /// Lists the further columns that its runs can have, so that rows can be added as they come.
    pub fn declare_columns(&mut self) -> Result<()> {
        let mut names = Vec::new();
        names.extend((!self.property.is_default()).then(|| SUBPROPERTY.to_owned()));
        if self.repeat > once() {
            names.extend(CPU_SPREAD.map(str::to_owned));
        }
        for config in &self.configs {
            match &config.source {
                Source::BuiltIn(analysis) if analysis.sweep => names.push(SUFFICIENT.to_owned()),
                Source::Outside(template) => {
                    for name in template.column_names() {
                        check_column(name).with_context(|| format!("config `{}`", config.name))?;
                        names.push(name.clone());
                    }
                }
                _ => {}
            }
        }
        self.add_columns(names);
        let mut headings = BTreeSet::new();
        if let Some(twin) = self.columns.iter().find(|it| !headings.insert(heading(it))) {
            bail!(
                "two columns are spelled almost like `{twin}`; spell them the same, or rename one"
            );
        }
        Ok(())
    }

    /// How a config that both have, the property or the repetitions differ from those of `other`.
    pub fn unlike(&self, other: &Self) -> Option<String> {
        if self.property != other.property {
            return Some(format!("another property ({})", self.property.name));
        }
        for ours in &self.configs {
            let theirs = other.configs.iter().find(|it| it.name == ours.name);
            if theirs.is_some_and(|theirs| ours.source != theirs.source) {
                return Some(format!("another definition of the config `{}`", ours.name));
            } else if theirs.is_some_and(|theirs| ours != theirs) {
                return Some(format!("another build of the verifier of `{}`", ours.name));
            }
        }
        (self.repeat != other.repeat).then(|| format!("another --repeat ({})", self.repeat))
    }

    /// Why rows made under `self` are not rows made under `other`, tasks aside.
    pub fn conflict(&self, other: &Self) -> Option<String> {
        if self.config_names() != other.config_names() {
            return Some(format!(
                "other configs ({})",
                self.config_names().join(", ")
            ));
        }
        let limits = self
            .limits
            .map_or("none".to_owned(), |limits| limits.to_string());
        self.unlike(other)
            .or_else(|| (self.limits != other.limits).then(|| format!("other limits ({limits})")))
    }
}

/// Refuses a name that a config may not give a column.
fn check_column(name: &str) -> Result<()> {
    let is_plain = |c: char| c.is_alphanumeric() || "_- ".contains(c);
    ensure!(
        name.starts_with(char::is_alphabetic) && name.chars().all(is_plain),
        "the column {name:?} needs a name of letters, digits, `_`, `-` and spaces"
    );
    let mut taken = COLUMNS.iter().chain(&OPTIONAL);
    ensure!(
        !taken.any(|own| *own == heading(name)),
        "the column `{name}` is one of the harness's own; rename it"
    );
    Ok(())
}
