//! `meta.json`: what a results folder's rows were made with.

use std::collections::BTreeSet;
use std::fmt;
use std::path::Path;
use std::str::FromStr;
use std::time::SystemTime;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::{META, Machine, Row};
use crate::config::{Analysis, Template};
use crate::files;
use crate::limit::Limits;
use crate::units::{Bytes, Seconds};

/// The version of the folder's whole layout, `runs.csv` included.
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
    Outside(Template),
    /// A BenchExec result file.
    Imported {
        /// The tool's name.
        tool: String,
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
        Self::parse(&text)
            .map(Some)
            .with_context(|| path.display().to_string())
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
        Ok(meta)
    }

    pub(super) fn write(&self, folder: &Path) -> Result<()> {
        let text = serde_json::to_string_pretty(self)? + "\n";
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

    /// Why rows made under `self` may not stand beside rows made under `other`, tasks aside.
    pub fn conflict(&self, other: &Self) -> Option<String> {
        let names = |meta: &Self| {
            let names: Vec<_> = meta
                .configs
                .iter()
                .map(|config| config.name.as_str())
                .collect();
            names.join(", ")
        };
        if names(self) != names(other) {
            return Some(format!("other configs ({})", names(self)));
        }
        for (ours, theirs) in self.configs.iter().zip(&other.configs) {
            if ours.source != theirs.source {
                return Some(format!("another definition of the config `{}`", ours.name));
            } else if ours != theirs {
                return Some(format!("another build of the verifier of `{}`", ours.name));
            }
        }
        let limits = self
            .limits
            .map_or("none".to_owned(), |limits| limits.to_string());
        (self.limits != other.limits).then(|| format!("other limits ({limits})"))
    }
}

/// The `index`-th of `count` parts of the tasks, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    /// Which part.
    pub index: usize,
    /// Of how many.
    pub count: usize,
}

impl Shard {
    /// Whether it holds the task at `position` in the order of names. Tasks are dealt out in turn,
    /// since neighbours tend to be equally hard.
    pub fn holds(self, position: usize) -> bool {
        position % self.count + 1 == self.index
    }

    /// How many of `tasks` it holds.
    pub fn share_of(self, tasks: usize) -> usize {
        tasks / self.count + usize::from(self.index <= tasks % self.count)
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text
            .split_once('/')
            .map(|(index, count)| (index.parse(), count.parse()));
        match numbers {
            Some((Ok(index), Ok(count))) if (1..=count).contains(&index) => {
                Ok(Self { index, count })
            }
            _ => Err("write K/N with K from 1 to N, such as 2/8"),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl TryFrom<String> for Shard {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}
