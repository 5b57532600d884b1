//! `merge`, `slim`, `import` and `export`: the commands that give results another form.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;

use super::report::conclude;
use crate::results::{CHARTS, Folder, Merge, Results};
use crate::{benchexec, console, files};

#[derive(Args)]
struct Destination {
    /// The folder to write
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    /// Replace the results that it holds
    #[arg(long)]
    overwrite: bool,
}

impl Destination {
    fn open(&self, sources: &[PathBuf]) -> Result<Folder> {
        Folder::fresh(&self.out, self.overwrite, sources)
    }
}

#[derive(Args)]
#[command(after_help = "Example:\n  racedigest-bench merge shard-* --out whole")]
pub struct MergeShards {
    /// The results folder of each shard
    #[arg(value_name = "DIR", required = true)]
    shards: Vec<PathBuf>,
    #[command(flatten)]
    destination: Destination,
}

impl MergeShards {
    pub fn run(&self) -> Result<()> {
        let merge = Merge::check(&self.shards)?;
        let folder = self.destination.open(&self.shards)?;
        conclude(merge.write(&folder)?)
    }
}

#[derive(Args)]
#[command(
    after_help = "Example:\n  racedigest-bench slim results/latest --out results/baseline --no-charts --overwrite"
)]
pub struct Slim {
    /// The results folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    #[command(flatten)]
    destination: Destination,
    /// Leave the charts out too
    #[arg(long)]
    no_charts: bool,
}

impl Slim {
    pub fn run(&self) -> Result<()> {
        let results = Results::load_finished(&self.folder)?;
        let folder = self.destination.open(std::slice::from_ref(&self.folder))?;
        folder.save(results.meta, results.rows)?;
        if !self.no_charts {
            files::copy_tree(&results.folder.join(CHARTS), &folder.path().join(CHARTS))?;
        }
        Ok(())
    }
}

#[derive(Args)]
#[command(
    after_help = "Example:\n  racedigest-bench import goblint.xml.bz2 deagle.xml.bz2 --out official"
)]
pub struct Import {
    /// BenchExec result files, plain or packed with bzip2
    #[arg(value_name = "RESULT.xml[.bz2]", required = true)]
    files: Vec<PathBuf>,
    /// The property whose runs are taken: a .prp file, or a name [default: no-data-race]
    #[arg(long, value_name = "FILE")]
    property: Option<PathBuf>,
    #[command(flatten)]
    destination: Destination,
}

impl Import {
    pub fn run(&self) -> Result<()> {
        let property = super::property(self.property.as_deref())?;
        let (meta, rows) = benchexec::import(&self.files, property)?;
        let folder = self.destination.open(&[])?;
        conclude(folder.save(meta, rows)?)
    }
}

#[derive(Args)]
#[command(
    after_help = "Example:\n  racedigest-bench export results/latest --out xml && table-generator xml/*.xml"
)]
pub struct Export {
    /// The results folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    #[command(flatten)]
    destination: Destination,
}

impl Export {
    pub fn run(&self) -> Result<()> {
        let Destination { out, overwrite } = &self.destination;
        let results = Results::load_finished(&self.folder)?;
        let documents = benchexec::export(&results);
        for (name, _) in &documents {
            let path = out.join(name);
            ensure!(
                *overwrite || !path.exists(),
                "{} exists; add --overwrite to replace it",
                path.display()
            );
        }
        let property = out.join(benchexec::property_file(&results.meta.property));
        if !property.exists() {
            files::write(&property, &results.meta.property.text)?;
        }
        for (name, document) in documents {
            let path = out.join(name);
            files::write(&path, document)?;
            console::print(path.display())?;
        }
        Ok(())
    }
}
