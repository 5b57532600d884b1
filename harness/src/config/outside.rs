//! Configs that name another verifier's command.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use anyhow::{Context, Result, bail, ensure};
use racedigest::text::parse_yaml;
use regex_lite::{Captures, Regex, RegexBuilder};
use serde::{Deserialize, Serialize};

use crate::files;

/// The placeholder that stands for one argument per source file.
const INPUTS: &str = "{inputs}";

const PLACEHOLDERS: [&str; 8] = [
    "inputs",
    "property",
    "data_model",
    "bits",
    "witness",
    "time_limit",
    "memory_limit",
    "config_dir",
];

/// `{{name}}`, which stands for the text `{name}`, or the placeholder `{name}`.
static BRACES: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"\{(\{[a-z_]+\})\}|\{([a-z_]+)\}").expect("the expression is valid")
});

/// The keys of the config file, as written.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Template {
    #[serde(rename = "format_version", default, skip_serializing)]
    version: Option<u32>,
    #[serde(default, skip_serializing)]
    name: Option<String>,
    /// The program and its arguments, with placeholders.
    pub command: Vec<String>,
    race_free: Option<String>,
    racy: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    unknown: Option<String>,
    /// The command that prints the verifier's version.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub version_command: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    directory: Option<PathBuf>,
    /// Files that are part of the verifier, from the folder that it runs in.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub depends_on: Vec<PathBuf>,
}

/// Another verifier, and how to read its output.
#[derive(Debug)]
pub struct Outside {
    /// The config as written.
    pub template: Template,
    /// The folder that the command runs in.
    pub directory: PathBuf,
    config_dir: String,
    /// Each pattern with the verdict that it stands for.
    patterns: Vec<(Regex, Option<bool>)>,
}

impl Outside {
    /// Reads the text of the config file at `path`, and gives its name too.
    pub(super) fn parse(text: &str, path: &Path) -> Result<(String, Self)> {
        let mut template: Template = parse_yaml(text)?;
        template.check()?;
        template.version = None;
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let name = template.name.take().unwrap_or_else(|| stem.into_owned());
        let absolute = std::path::absolute(path)?;
        let config_dir = absolute.parent().unwrap_or(&absolute);
        let outside = Self {
            directory: match &template.directory {
                Some(directory) => config_dir.join(directory),
                None => std::env::current_dir().context("the current folder is gone")?,
            },
            config_dir: files::argument(config_dir)?,
            patterns: template.patterns()?,
            template,
        };
        Ok((name, outside))
    }

    /// Fills in the placeholders of `words`. What is filled in is never looked at again.
    pub fn expand(
        &self,
        words: &[String],
        inputs: &[String],
        values: &[(&str, &str)],
    ) -> Vec<String> {
        let fill = |found: &Captures<'_>| match (found.get(1), found.get(2)) {
            (Some(literal), _) => literal.as_str().to_owned(),
            (_, Some(name)) if name.as_str() == "config_dir" => self.config_dir.clone(),
            (_, name) => {
                let value = values
                    .iter()
                    .find(|(key, _)| Some(*key) == name.map(|n| n.as_str()));
                value.map_or(&found[0], |(_, value)| value).to_owned()
            }
        };
        let expand_word = |word: &String| match word.as_str() {
            INPUTS => inputs.to_vec(),
            _ => vec![BRACES.replace_all(word, fill).into_owned()],
        };
        words.iter().flat_map(expand_word).collect()
    }

    /// Whether the command asks for the path of a witness.
    pub fn writes_witness(&self) -> bool {
        self.template
            .placeholders()
            .any(|(_, name)| name == "witness")
    }

    /// The answers whose patterns match: race-free, racy, or `None` for giving up.
    pub fn answers(&self, output: &str) -> Vec<Option<bool>> {
        let matching = self
            .patterns
            .iter()
            .filter(|(pattern, _)| pattern.is_match(output));
        matching.map(|&(_, answer)| answer).collect()
    }

    /// Whether the config says how giving up looks, so that any other output is an error.
    pub fn recognises_unknown(&self) -> bool {
        self.template.unknown.is_some()
    }
}

impl Template {
    /// Each placeholder of the command, with the word that holds it.
    fn placeholders(&self) -> impl Iterator<Item = (&str, &str)> {
        self.command.iter().flat_map(|word| {
            let names = BRACES.captures_iter(word).filter_map(|found| found.get(2));
            names.map(move |name| (word.as_str(), name.as_str()))
        })
    }

    fn check(&self) -> Result<()> {
        for (word, name) in self.placeholders() {
            if !PLACEHOLDERS.contains(&name) {
                let known = PLACEHOLDERS.join("}, {");
                bail!(
                    "command: unknown placeholder {{{name}}}; choose from {{{known}}}, or write {{{{{name}}}}} for the text itself"
                );
            }
            ensure!(
                name != "inputs" || word == INPUTS,
                "command: {INPUTS} is one argument for each file, so it must stand alone"
            );
        }
        ensure!(
            self.command.iter().skip(1).any(|word| word == INPUTS),
            "command: the verifier would not see the task; add \"{INPUTS}\" after the program"
        );
        ensure!(
            self.race_free.is_some() || self.racy.is_some(),
            "add `race_free` or `racy`: a regular expression for that verdict in the output"
        );
        ensure!(
            self.version_command
                .as_ref()
                .is_none_or(|words| !words.is_empty()),
            "`version_command` is empty; fill it or drop it"
        );
        Ok(())
    }

    fn patterns(&self) -> Result<Vec<(Regex, Option<bool>)>> {
        let mut patterns = Vec::new();
        for (key, source, answer) in [
            ("race_free", &self.race_free, Some(true)),
            ("racy", &self.racy, Some(false)),
            ("unknown", &self.unknown, None),
        ] {
            let Some(source) = source else { continue };
            let pattern = RegexBuilder::new(source).multi_line(true).build();
            let pattern = pattern.with_context(|| format!("`{key}` is no regular expression"))?;
            ensure!(
                answer.is_none() || !pattern.is_match(""),
                "`{key}` matches even empty output; make it match the verdict's line"
            );
            patterns.push((pattern, answer));
        }
        Ok(patterns)
    }
}
