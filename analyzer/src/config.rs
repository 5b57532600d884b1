//! Config files: a named set of [`Options`] in YAML, shared with the harness.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use serde::Deserialize;
use serde::de::{self, Deserializer, IgnoredAny};

use crate::digest::DigestSet;
use crate::options::{Ablation, Explore, Options, Predicates};
use crate::text;

/// A named analysis, as a config file describes it.
///
/// ```
/// let config: racedigest::Config = "digests: [l, tid, j]\nexplore: off".parse()?;
/// assert_eq!(config.name, "L+TID+J");
/// assert!(config.options.sv_comp);
/// # Ok::<(), racedigest::ConfigError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Config {
    /// Its name in tables and charts; by default its digests, as in `L+TID+J`.
    pub name: String,
    /// What to analyse with. Unlike in [`Options::default`], `sv_comp` is on unless switched off.
    pub options: Options,
}

/// Why a config is refused; the message holds the place and the fix.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ConfigError(String);

impl Config {
    /// The newest `format_version` that this release reads.
    pub const FORMAT_VERSION: u32 = 1;

    /// Reads a config file. An error starts with the file's name.
    pub fn read(path: &Path) -> Result<Self, ConfigError> {
        let in_file =
            |cause: &dyn fmt::Display| ConfigError(format!("{}: {cause}", path.display()));
        let text = text::read(path, text::MAX_YAML_BYTES).map_err(|error| in_file(&error))?;
        text.parse().map_err(|error| in_file(&error))
    }
}

impl FromStr for Config {
    type Err = ConfigError;

    fn from_str(text: &str) -> Result<Self, ConfigError> {
        let refuse = |error: text::YamlError| ConfigError(error.to_string());
        // The version comes first: a newer format's keys would only be reported as unknown.
        let header: Option<Header> = text::parse_yaml(text).map_err(refuse)?;
        let empty = || ConfigError("the config is empty; write at least `digests: all`".into());
        header.ok_or_else(empty)?.check()?;
        let file: File = text::parse_yaml(text).map_err(refuse)?;
        let name = file.name.unwrap_or_else(|| file.digests.to_string());
        if name.trim().is_empty() {
            return Err(ConfigError("`name` is empty; fill it or drop it".into()));
        }
        let options = Options {
            digests: file.digests,
            explore: file.explore,
            ablation: file.ablation,
            predicates: file.predicates,
            sv_comp: file.sv_comp.unwrap_or(true),
            malloc_may_fail: file.malloc_may_fail,
            assume_library: file.assume_library,
            effort: file.effort.map_or(1, u32::from),
        };
        Ok(Self { name, options })
    }
}

#[derive(Deserialize)]
#[serde(expecting = "keys such as `digests: [L, TID]`")]
struct Header {
    format_version: Option<u32>,
    command: Option<IgnoredAny>,
}

impl Header {
    fn check(&self) -> Result<(), ConfigError> {
        let known = Config::FORMAT_VERSION;
        if let Some(version) = self.format_version.filter(|&version| version > known) {
            return Err(ConfigError(format!(
                "format_version {version} is newer than this release reads ({known}); upgrade racedigest"
            )));
        }
        if self.command.is_some() {
            return Err(ConfigError(
                "`command` names another verifier; run this config with racedigest-bench".into(),
            ));
        }
        Ok(())
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "format_version")]
    _format_version: Option<u32>,
    name: Option<String>,
    #[serde(default = "DigestSet::all", deserialize_with = "digests")]
    digests: DigestSet,
    #[serde(default)]
    explore: Explore,
    #[serde(default)]
    ablation: Ablation,
    #[serde(default)]
    predicates: Predicates,
    sv_comp: Option<bool>,
    #[serde(default)]
    malloc_may_fail: bool,
    #[serde(default, deserialize_with = "names")]
    assume_library: Vec<String>,
    effort: Option<u16>,
}

/// Reads `[f, g]` or `f`.
fn names<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(
        untagged,
        expecting = "expected a name such as `all`, or a list of names"
    )]
    enum Names {
        One(String),
        Several(Vec<String>),
    }

    Ok(match Names::deserialize(input)? {
        Names::One(name) => vec![name],
        Names::Several(names) => names,
    })
}

/// Reads `[L, TID]` or `L+TID`, inside the parser so that a refusal carries its line.
fn digests<'de, D: Deserializer<'de>>(input: D) -> Result<DigestSet, D::Error> {
    struct Names;

    impl<'de> de::Visitor<'de> for Names {
        type Value = DigestSet;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a list of digests such as [L, TID], `all` or `none`")
        }

        fn visit_str<E: de::Error>(self, names: &str) -> Result<DigestSet, E> {
            names.parse().map_err(E::custom)
        }

        fn visit_seq<A: de::SeqAccess<'de>>(self, list: A) -> Result<DigestSet, A::Error> {
            let names = Vec::<String>::deserialize(de::value::SeqAccessDeserializer::new(list))?;
            DigestSet::from_names(names).map_err(de::Error::custom)
        }
    }

    input.deserialize_any(Names)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_key_is_read() {
        let text = "format_version: 1\nname: mine\ndigests: [l, Tid]\nexplore: off\n\
                    ablation: remove\npredicates: generic\nsv_comp: false\n\
                    malloc_may_fail: true\nassume_library: all\neffort: 3";
        let config: Config = text.parse().unwrap();
        let expected = Options {
            digests: "L+TID".parse().unwrap(),
            explore: Explore::Off,
            ablation: Ablation::Remove,
            predicates: Predicates::Generic,
            sv_comp: false,
            malloc_may_fail: true,
            assume_library: vec!["all".to_owned()],
            effort: 3,
        };
        assert_eq!((config.name.as_str(), config.options), ("mine", expected));
    }

    #[test]
    fn digests_are_a_list_or_a_word() {
        for (text, name) in [("[]", "none"), ("none", "none"), ("tid+J", "TID+J")] {
            let config: Config = format!("digests: {text}").parse().unwrap();
            assert_eq!(config.name, name);
        }
    }

    #[test]
    fn a_refusal_names_the_fix() {
        for (text, fix) in [
            ("digest: [L]", "expected one of `format_version`, `name`"),
            ("name: x\ndigests: [LL]", "choose from L, TF"),
            ("name: x\ndigests: [LL]", "at line 2"),
            ("digests: [J]", "add TID or remove J"),
            ("explore: yes", "`off`, `confirm`, `prove`"),
            ("format_version: 2\nnew_key: 1", "upgrade racedigest"),
            ("command: [x]", "racedigest-bench"),
            ("name: ' '", "`name` is empty"),
            ("# nothing", "`digests: all`"),
        ] {
            let error = text.parse::<Config>().unwrap_err().to_string();
            assert!(error.contains(fix), "{text}: {error}");
        }
    }
}
