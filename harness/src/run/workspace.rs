//! The files of one run: its log and witness, and its private folder with what is kept of it.
//!
//! Verifiers tend to name their own files from the folder that they run in, as in
//! `--conf conf/svcomp25.json`. So a private folder starts with a link to each entry of the
//! config's `directory`, and only what the run adds at the top is its own.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::job::Job;
use crate::config::{Outside, Verifier};
use crate::limit::Log;
use crate::results::{Evidence, SCRATCH, WITNESS_FORMATS};
use crate::{files, task};

/// How much of each end of the output a log keeps.
const LOG_HALF: usize = 1_000_000;

/// How much of each end a module gets to read. BenchExec itself keeps 10 MB of each.
const OUTPUT_HALF: usize = 100_000_000;

pub(super) struct Workspace<'a> {
    evidence: Evidence,
    outside: Option<&'a Outside>,
    private: Option<PathBuf>,
    offers_witness: bool,
}

impl<'a> Workspace<'a> {
    /// That of `job` in the results folder `out`. Nothing is created yet.
    pub fn new(out: &Path, job: &Job<'a>) -> Self {
        let evidence = Evidence::new(out, job.config, &job.task.name);
        let (outside, writes_witness) = match &job.runner.verifier {
            Verifier::BuiltIn(analysis) => (None, analysis.explores()),
            Verifier::Outside(outside) => (Some(&**outside), outside.template.uses("witness")),
        };
        let is_private = outside.is_some_and(|outside| outside.template.is_private());
        Self {
            private: is_private.then(|| evidence.path(&format!("{SCRATCH}/runs"), "")),
            offers_witness: writes_witness && job.witness.is_none(),
            evidence,
            outside,
        }
    }

    pub fn log(&self) -> Log {
        Log {
            path: self.evidence.log(),
            half: LOG_HALF,
        }
    }

    /// The much longer log that a tool-info module reads, which goes when the run is judged.
    pub fn whole_output(&self) -> Log {
        Log {
            path: self.evidence.path(&format!("{SCRATCH}/output"), ""),
            half: OUTPUT_HALF,
        }
    }

    /// The path that `{witness}` stands for.
    pub fn witness(&self) -> PathBuf {
        self.evidence.witness(WITNESS_FORMATS[0])
    }

    /// Whether the verifier is told to write a witness there.
    pub fn offers_witness(&self) -> bool {
        self.offers_witness
    }

    /// The run's own working folder, if it has one.
    pub fn private(&self) -> Option<&Path> {
        self.private.as_deref()
    }

    /// What the private folder links to. Hidden entries, and those that the config keeps, are a
    /// verifier's output: they were left by a run by hand, and must not be shared.
    pub fn links(&self) -> Result<Vec<PathBuf>> {
        let Some(outside) = self.outside.filter(|it| it.template.directory.is_some()) else {
            return Ok(Vec::new());
        };
        let first_steps = outside.template.collected().filter_map(|glob| {
            let step = glob.split('/').find(|step| !matches!(*step, "" | "."))?;
            // A pattern that takes everything says nothing about what is output.
            (!step.trim_matches('*').is_empty()).then(|| glob::Pattern::new(step).ok())?
        });
        let outputs: Vec<_> = first_steps.collect();
        let mut entries = files::list(&outside.directory)?;
        entries.retain(|entry| {
            let name = Path::new(entry.file_name().unwrap_or_default());
            !outputs.iter().any(|output| output.matches_path(name))
        });
        Ok(entries)
    }

    /// Removes what an earlier run has left, and creates the folders.
    pub fn prepare(&self) -> Result<()> {
        self.evidence.remove()?;
        files::create_parent(&self.evidence.log())?;
        if self.offers_witness {
            files::create_parent(&self.witness())?;
        }
        if self.outside.is_some_and(|it| it.template.tool.is_some()) {
            files::create_parent(&self.whole_output().path)?;
        }
        if let Some(private) = &self.private {
            files::remove(private)?;
            fs::create_dir_all(private).with_context(|| files::cannot("create", private))?;
            for target in self.links()? {
                let link = private.join(target.file_name().unwrap_or_default());
                symlink(&target, &link).with_context(|| files::cannot("create", &link))?;
            }
        }
        Ok(())
    }

    /// Keeps what the config asks for, and the witness if the verdict is `false`.
    pub fn finish(&self, is_violation: bool) -> Result<()> {
        if self.offers_witness && !is_violation {
            files::remove(&self.witness())?;
        }
        let Some(outside) = self.outside else {
            return Ok(());
        };
        files::remove(&self.whole_output().path)?;
        let Some(private) = &self.private else {
            return Ok(());
        };
        if let Some(glob) = outside.template.witness.as_ref().filter(|_| is_violation) {
            let is_graph = |path: &PathBuf| files::has_extension(path, &["graphml", "xml"]);
            // Of a witness in both formats, the newer format is kept.
            if let Some(found) = own_files(private, glob)?.into_iter().min_by_key(is_graph) {
                let format = WITNESS_FORMATS[usize::from(is_graph(&found))];
                let place = self.evidence.witness(format);
                files::create_parent(&place)?;
                fs::copy(&found, &place).with_context(|| files::cannot("write", &place))?;
            }
        }
        for glob in &outside.template.keep {
            for found in own_files(private, glob)? {
                let name = found.strip_prefix(private)?;
                files::rename(&found, &self.evidence.kept().join(name))?;
            }
        }
        // What cannot be removed, such as a read-only folder, is no reason to lose the row.
        let _ = files::remove(private);
        Ok(())
    }
}

/// The files in `private` that `glob` matches or that lie in a folder which it matches. What is
/// reached through a link is the verifier's, not the run's.
fn own_files(private: &Path, glob: &str) -> Result<Vec<PathBuf>> {
    let is_own = |path: &PathBuf| {
        let mut steps = path.ancestors().take_while(|step| *step != private);
        !steps.any(Path::is_symlink)
    };
    // To `glob`, a last `**` stands for folders alone.
    let glob = glob
        .strip_suffix("**")
        .map_or(glob.to_owned(), |start| format!("{start}*"));
    let mut found = Vec::new();
    for path in task::matches(private, &glob)?.into_iter().filter(is_own) {
        if path.is_dir() {
            found.extend(task::below(&path, Path::is_file)?);
        } else if path.is_file() {
            found.push(path);
        }
    }
    found.retain(is_own);
    found.sort();
    found.dedup();
    Ok(found)
}
