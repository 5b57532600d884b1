//! `fetch`

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;

use crate::{console, suite, task};

const EXAMPLES: &str = "\
Example:
  racedigest-bench fetch ../sv-benchmarks
  racedigest-bench run ../sv-benchmarks/c/NoDataRace-Main.set";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Fetch {
    /// An empty or new folder, or one that `fetch` made
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The repository
    #[arg(long, value_name = "GIT_URL", default_value = suite::URL)]
    from: String,
    /// A tag, branch or full commit id [default: svcomp25-rc.1, or HEAD where there is no such tag]
    #[arg(long)]
    rev: Option<String>,
    /// The set file, from the repository's root [default: c/NoDataRace-Main.set if it is there, or
    /// else all sets that have tasks of the property]
    #[arg(long, value_name = "PATH")]
    set: Option<String>,
    /// The property: a .prp file, or a name such as unreach-call [default: no-data-race]
    #[arg(long, value_name = "FILE")]
    property: Option<PathBuf>,
}

impl Fetch {
    pub fn run(&self) -> Result<()> {
        let property = super::property(self.property.as_deref())?;
        let set = suite::fetch(
            &self.folder,
            &self.from,
            self.rev.as_deref(),
            self.set.as_deref(),
            &property,
        )?;
        let tasks = task::load(std::slice::from_ref(&set), &property)?;
        for cause in tasks.iter().filter_map(|task| task.program.as_ref().err()) {
            console::warn(cause);
        }
        console::print(format_args!(
            "{}: {}",
            console::counted(tasks.len(), "task"),
            set.display()
        ))
    }
}
