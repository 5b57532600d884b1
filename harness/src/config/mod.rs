//! Configs: which verifier to run on each task, and how.

mod analysis;
mod outside;
pub mod paper;
mod placeholder;
mod template;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use racedigest::DigestSet;
use racedigest::text::{MAX_YAML_BYTES, parse_yaml};
use serde::Deserialize;
use serde::de::IgnoredAny;

pub use analysis::Analysis;
pub use outside::Outside;
pub use template::Template;

use crate::{console, escape, files};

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
    /// Any other verifier.
    Outside(Box<Outside>),
}

/// The keys that tell which form a config has.
#[derive(Deserialize)]
#[serde(expecting = "keys such as `digests: [L, TID]`")]
struct Header {
    format_version: Option<u32>,
    command: Option<IgnoredAny>,
    tool: Option<IgnoredAny>,
    #[serde(alias = "holds")]
    race_free: Option<IgnoredAny>,
    #[serde(alias = "violated")]
    racy: Option<IgnoredAny>,
}

impl Header {
    /// A newer format is left to the analyzer's reader, which refuses it.
    fn is_outside(&self) -> bool {
        let keys = [self.command, self.tool, self.race_free, self.racy];
        self.format_version <= Some(racedigest::Config::FORMAT_VERSION)
            && keys.iter().any(Option::is_some)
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
            let mut template: Template = parse_yaml(text)?;
            template.version = None;
            let stem = path.file_stem().unwrap_or_default().to_string_lossy();
            let name = template.name.take().unwrap_or_else(|| stem.into_owned());
            let here = std::env::current_dir().context("the current folder is gone")?;
            let outside = Outside::new(template, path.parent().unwrap_or(path), &here)?;
            ensure!(
                !name.trim().is_empty(),
                "`name` is empty; fill it or drop it"
            );
            return Ok(Self::new(&name, Verifier::Outside(Box::new(outside))));
        }
        Ok(text.parse::<racedigest::Config>()?.into())
    }

    /// A config of this name.
    pub fn new(name: &str, verifier: Verifier) -> Self {
        let name = escape::one_line(name.trim());
        Self { name, verifier }
    }

    /// Warns if its name is that of a set of digests, such as a column of the paper, while its
    /// settings are not those that the name has on the command line.
    pub fn warn_of_misleading_name(&self) {
        let (Verifier::BuiltIn(analysis), Some(meant)) = (&self.verifier, of_digests(&self.name))
        else {
            return;
        };
        let name = &self.name;
        let kind = match paper::COLUMNS
            .iter()
            .any(|(column, _)| *column == meant.name)
        {
            true => "a column of the paper",
            false => "an ablation",
        };
        if analysis.explores() {
            console::warn(format_args!(
                "the config `{name}` has the name of {kind}, but the explorer is on and decides what the digests leave; add `explore: off`, or give it another `name`"
            ));
        } else if *analysis != Analysis::from(&meant.options) {
            console::warn(format_args!(
                "the config `{name}` has the name of {kind}, but other settings than `--config {name}`; give it another `name`"
            ));
        }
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
        let name = source.to_string_lossy();
        return built_in(&name).with_context(|| match name.parse::<DigestSet>() {
            Err(cause) if !name.contains(['.', '/']) => {
                format!("the config {name} does not exist, and is no set of digests: {cause}")
            }
            _ => format!(
                "the config {name} does not exist; name a file, a folder, `paper`, `full` or a set of digests such as `L+TID+J`"
            ),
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
    // The results of `--config paper --out paper` must not hide the config from the next command.
    if let Some(built_in) = source
        .to_str()
        .filter(|_| configs.is_empty())
        .and_then(built_in)
    {
        return Ok(built_in);
    }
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
    if name == "paper" {
        let columns = paper::COLUMNS.iter();
        return Some(
            columns
                .map(|(name, _)| paper::config(name).into())
                .collect(),
        );
    }
    let mut config = of_digests(name)?;
    if name.eq_ignore_ascii_case("all") {
        "all".clone_into(&mut config.name);
    }
    Some(vec![config.into()])
}

/// The config that a set of digests stands for: those digests, set up as in the paper.
fn of_digests(name: &str) -> Option<racedigest::Config> {
    let digests: DigestSet = name.parse().ok()?;
    Some(paper::config(&digests.to_string()))
}
