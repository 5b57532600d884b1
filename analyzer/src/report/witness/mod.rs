//! Violation witnesses, written for SV-COMP's validators and read for ours. Validators read the input as it is stored, so lines
//! are counted without regard to line markers.

mod graphml;
mod locate;
mod probe;
mod read;
mod syntax;
mod yaml;

use std::path::Path;
use std::time::SystemTime;
use std::{fs, io};

pub use read::Witness;

use super::hash::sha256;
use super::model::{Confirmed, Report};
use crate::ir::DataModel;
use crate::text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WitnessFormat {
    Yaml,
    GraphMl,
}

impl WitnessFormat {
    /// The format that a file's extension stands for.
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "yml" | "yaml" => Some(Self::Yaml),
            "graphml" => Some(Self::GraphMl),
            _ => None,
        }
    }

    /// The witness of the report's confirmed race, if it has one.
    pub fn render(self, report: &Report) -> Option<io::Result<String>> {
        let task = Task::new(report, report.confirmed()?);
        Some(task.and_then(|task| match self {
            Self::Yaml => yaml::render(&task).map_err(io::Error::other),
            Self::GraphMl => graphml::render(&task),
        }))
    }
}

/// What both formats say.
struct Task<'a> {
    confirmed: &'a Confirmed,
    /// Each input file, then each header in which something happens.
    files: Vec<File>,
    data_model: DataModel,
    creation_time: String,
}

impl<'a> Task<'a> {
    fn new(report: &Report, confirmed: &'a Confirmed) -> io::Result<Self> {
        let mut paths = report.files.clone();
        let steps = confirmed.steps.iter().map(|step| &step.place);
        for place in steps.chain(confirmed.race.accesses.iter().map(|access| &access.place)) {
            let file = Path::new(&place.physical().file);
            if !paths.iter().any(|path| path == file) && file.is_file() {
                paths.push(file.to_owned());
            }
        }
        Ok(Self {
            confirmed,
            files: paths
                .iter()
                .map(|path| File::read(path))
                .collect::<io::Result<_>>()?,
            data_model: report.data_model,
            creation_time: humantime::format_rfc3339_seconds(SystemTime::now()).to_string(),
        })
    }
}

/// A file of the program, as it is stored.
struct File {
    name: String,
    sha256: String,
    text: String,
}

impl File {
    fn read(path: &Path) -> io::Result<Self> {
        let name = path.display().to_string();
        if !path.is_file() {
            let cause = format!("a witness holds the hash of {name}, which is no regular file");
            return Err(io::Error::other(cause));
        }
        let bytes = fs::read(path)?;
        Ok(Self {
            name,
            sha256: sha256(&bytes),
            text: text::decode(bytes),
        })
    }
}
