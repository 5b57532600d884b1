//! The property that a run checks. It is known by its text, since suites name the file as they like.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use racedigest::text::MAX_YAML_BYTES;
use serde::{Deserialize, Serialize};

use crate::score::Status;
use crate::{escape, files};

/// SV-COMP's properties for C, by BenchExec's names, each with its formulas. Ours is the first.
const KNOWN: [(&str, &[&str]); 6] = [
    ("no-data-race", &["G ! data-race"]),
    ("unreach-call", &["G ! call(reach_error())"]),
    ("no-overflow", &["G ! overflow"]),
    ("termination", &["F end"]),
    ("valid-memcleanup", &["G valid-memcleanup"]),
    (
        "valid-memsafety",
        &["G valid-free", "G valid-deref", "G valid-memtrack"],
    ),
];

/// What the verifiers are asked to check.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Property {
    /// Its name in statuses and in BenchExec's files.
    pub name: String,
    /// The content of its file.
    pub text: String,
}

impl Default for Property {
    fn default() -> Self {
        Self::of(KNOWN[0])
    }
}

impl Property {
    /// Reads a property file, or takes the name of one of the competition's.
    pub fn read(source: &Path) -> Result<Self> {
        let mut known = KNOWN.into_iter().map(Self::of);
        if !source.exists() {
            return known
                .find(|known| source == Path::new(&known.name))
                .with_context(|| {
                    let names = KNOWN.map(|(name, _)| name).join(", ");
                    format!(
                        "the property {} does not exist; name a .prp file, or one of {names}",
                        source.display()
                    )
                });
        }
        let text = files::read_text(source, MAX_YAML_BYTES)?;
        let start = text.trim_start();
        ensure!(
            start.starts_with("CHECK") || start.starts_with("COVER"),
            "{} is no property file: it does not start with CHECK or COVER",
            source.display()
        );
        let stem = source.file_stem().unwrap_or_default().to_string_lossy();
        let known = known.find(|known| known.is_stated_by(&text));
        Ok(known.unwrap_or_else(|| Self {
            name: escape::one_line(&stem),
            text: format!("{}\n", text.trim()),
        }))
    }

    fn of((name, formulas): (&str, &[&str])) -> Self {
        let line = |formula| format!("CHECK( init(main()), LTL({formula}) )\n");
        Self {
            name: name.to_owned(),
            text: formulas.iter().map(line).collect(),
        }
    }

    /// Whether it is no-data-race, the one that the built-in analysis checks.
    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }

    /// Whether a file with this text states it, spacing aside.
    pub fn is_stated_by(&self, text: &str) -> bool {
        unspaced(text).eq(unspaced(&self.text))
    }

    /// The names of its parts, if it has several, as memory safety has `valid-free` and others.
    pub fn parts(&self) -> Vec<&str> {
        let formulas = self.text.lines().filter_map(|line| {
            let (_, formula) = line.split_once("LTL(G ")?;
            Some(formula.trim_end_matches([')', ' ']))
        });
        Some(formulas.collect::<Vec<_>>())
            .filter(|parts| parts.len() > 1)
            .unwrap_or_default()
    }

    /// The status of a violation that a verifier has reported in `line`. Of a property with several
    /// parts, the line must name the one that is violated for the verdict to count.
    pub fn violation(&self, line: &str) -> Status {
        let name = match &self.parts()[..] {
            [] => Some(self.name.as_str()),
            parts => parts.iter().copied().find(|part| line.contains(part)),
        };
        Status::new(name.map_or("false".to_owned(), |name| format!("false({name})")))
    }
}

fn unspaced(text: &str) -> impl Iterator<Item = char> {
    text.chars().filter(|c| !c.is_whitespace())
}
