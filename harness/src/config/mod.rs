//! Configs: which verifier to run on each task, and how.

mod analysis;
mod outside;
pub mod paper;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use racedigest::text::{MAX_YAML_BYTES, parse_yaml};
use serde::Deserialize;
use serde::de::IgnoredAny;

pub use analysis::Analysis;
pub use outside::{Outside, Template};

use crate::{escape, files};

/// A named verifier.
#[derive(Debug)]
pub struct Config {
    /// Its name in tables and charts.
    pub name: String,
    /// What it runs.
    pub verifier: Verifier,
}

/// What a config runs.
#[derive(Debug)]
pub enum Verifier {
    /// The analyzer that is linked in.
    BuiltIn(Analysis),
    /// Any other command.
    Outside(Box<Outside>),
}

/// The keys that tell which form a config has.
#[derive(Deserialize)]
#[serde(expecting = "keys such as `digests: [L, TID]`")]
struct Header {
    format_version: Option<u32>,
    command: Option<IgnoredAny>,
    race_free: Option<IgnoredAny>,
    racy: Option<IgnoredAny>,
}

impl Header {
    /// A newer format is left to the analyzer's reader, which refuses it.
    fn is_outside(&self) -> bool {
        self.format_version <= Some(racedigest::Config::FORMAT_VERSION)
            && (self.command.is_some() || self.race_free.is_some() || self.racy.is_some())
    }
}

impl Config {
    /// Reads a config file of either form.
    pub fn read(path: &Path) -> Result<Self> {
        let text = files::read_text(path, MAX_YAML_BYTES)?;
        Self::parse(&text, path).with_context(|| path.display().to_string())
    }

    fn parse(text: &str, path: &Path) -> Result<Self> {
        if parse_yaml::<Option<Header>>(text)?.is_some_and(|header| header.is_outside()) {
            let (name, outside) = Outside::parse(text, path)?;
            ensure!(
                !name.trim().is_empty(),
                "`name` is empty; fill it or drop it"
            );
            return Ok(Self::new(&name, Verifier::Outside(Box::new(outside))));
        }
        Ok(text.parse::<racedigest::Config>()?.into())
    }

    fn new(name: &str, verifier: Verifier) -> Self {
        let name = escape::one_line(name.trim());
        Self { name, verifier }
    }
}

impl From<racedigest::Config> for Config {
    fn from(config: racedigest::Config) -> Self {
        Self::new(
            &config.name,
            Verifier::BuiltIn(Analysis::from(&config.options)),
        )
    }
}

/// Reads the configs that `sources` name; with no source, the paper's and `full`.
pub fn load(sources: &[PathBuf]) -> Result<Vec<Config>> {
    if sources.is_empty() {
        return Ok(["paper", "full"]
            .into_iter()
            .filter_map(built_in)
            .flatten()
            .collect());
    }
    let mut configs = Vec::new();
    for source in sources {
        configs.extend(load_one(source)?);
    }
    let mut names = HashSet::new();
    if let Some(twin) = configs.iter().find(|config| !names.insert(&config.name)) {
        bail!(
            "two configs are named `{}`; give each its own `name`",
            twin.name
        );
    }
    Ok(configs)
}

fn load_one(source: &Path) -> Result<Vec<Config>> {
    if !source.exists() {
        return source.to_str().and_then(built_in).with_context(|| {
            format!(
                "the config {} does not exist; name a file, a folder, `paper`, `full` or a column of the paper such as `L+TID+J`",
                source.display()
            )
        });
    }
    if !source.is_dir() {
        return Ok(vec![Config::read(source)?]);
    }
    let paths = files::list(source)?;
    let read = paths
        .iter()
        .filter(|path| files::is_yaml(path))
        .map(|path| Config::read(path));
    let mut configs = read.collect::<Result<Vec<_>>>()?;
    ensure!(
        !configs.is_empty(),
        "{} holds no config file (.yml)",
        source.display()
    );
    // The paper's columns come in its order; all others follow in the order of their files.
    configs.sort_by_key(|config| {
        let column = paper::COLUMNS
            .iter()
            .position(|(name, _)| *name == config.name);
        column.unwrap_or(usize::MAX)
    });
    Ok(configs)
}

/// The configs that an installed executable carries, by name.
fn built_in(name: &str) -> Option<Vec<Config>> {
    if name == "full" {
        let full: racedigest::Config = "name: full".parse().expect("the defaults are valid");
        return Some(vec![full.into()]);
    }
    let configs: Vec<_> = paper::COLUMNS
        .iter()
        .filter(|(column, _)| name == "paper" || name.eq_ignore_ascii_case(column))
        .map(|(column, _)| paper::config(column).into())
        .collect();
    (!configs.is_empty()).then_some(configs)
}
