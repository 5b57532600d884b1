//! Measures the analyzer beside a compiler's syntax check, the yardstick that every machine has.

mod summary;

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

pub use summary::{csv, summary, table};

use crate::limit::{Exit, Interrupt, Limits, Outcome, Request, Supervisor, Usage};
use crate::score::Status;
use crate::task::{self, DataModel};
use crate::{console, escape, files, run};

/// A program to measure on.
pub struct Subject {
    name: String,
    inputs: Vec<String>,
    data_model: DataModel,
    /// Tasks are analysed as in the competition, plain files as a user's own code.
    sv_comp: bool,
}

/// The tasks and plain C files that `sources` name. A folder without tasks gives its C files.
pub fn subjects(sources: &[PathBuf]) -> Result<Vec<Subject>> {
    let is_c = |path: &Path| files::has_extension(path, &["c", "i"]);
    let (mut plain, mut tasks) = (Vec::new(), Vec::new());
    for source in sources {
        if source.is_file() && is_c(source) {
            plain.push(source.clone());
        } else if source.is_dir() && task::below(source, files::is_yaml)?.is_empty() {
            plain.extend(task::below(source, is_c)?);
        } else {
            tasks.push(source.clone());
        }
    }
    let mut subjects = Vec::new();
    for task in if tasks.is_empty() {
        Vec::new()
    } else {
        task::load(&tasks, &task::Property::default())?
    } {
        match task.program {
            Ok(task::Program {
                inputs, data_model, ..
            }) => {
                subjects.push(Subject {
                    name: task.name,
                    inputs,
                    data_model,
                    sv_comp: true,
                });
            }
            Err(cause) => console::warn(format_args!("skipped {cause}")),
        }
    }
    for path in plain {
        subjects.push(Subject {
            name: escape::one_line(&path.to_string_lossy()),
            inputs: vec![files::argument(&path)?],
            data_model: DataModel::Lp64,
            sv_comp: false,
        });
    }
    ensure!(
        !subjects.is_empty(),
        "there is nothing to measure; name tasks or C files"
    );
    Ok(subjects)
}

/// The two programs, and how to run them.
pub struct Setup {
    /// The analyzer and its options.
    pub analyzer: Vec<String>,
    /// The compiler.
    pub compiler: String,
    /// How often each is run on each subject.
    pub repeat: usize,
    /// What one run may use.
    pub limits: Limits,
}

/// Both programs on one subject, each in its run of least CPU time: noise only ever adds.
pub struct Measurement {
    name: String,
    status: Status,
    /// Whether the analyzer came to an answer within the limits.
    pub answered: bool,
    analyzer: Usage,
    compiler: Usage,
    compiler_accepts: bool,
}

impl Setup {
    /// Measures one process at a time, the two programs in turn so that both meet the same load.
    pub fn measure(&self, subjects: &[Subject]) -> Result<Vec<Measurement>> {
        let mut supervisor = Supervisor::start(&Interrupt::watch()?)?;
        let bar =
            console::progress_bar(subjects.len()).with_finish(indicatif::ProgressFinish::AndClear);
        bar.wrap_iter(subjects.iter())
            .map(|subject| self.measure_one(subject, &mut supervisor))
            .collect()
    }

    fn measure_one(&self, subject: &Subject, supervisor: &mut Supervisor) -> Result<Measurement> {
        let [analysis, compilation] = self.requests(subject);
        let mut ours = supervisor.run(&analysis)?;
        let mut theirs = supervisor.run(&compilation)?;
        for _ in 1..self.repeat {
            if self.answer(&ours).is_none() {
                break;
            }
            let again = supervisor.run(&analysis)?;
            if again.usage.cpu_s < ours.usage.cpu_s || self.answer(&again).is_none() {
                ours = again;
            }
            let again = supervisor.run(&compilation)?;
            if again.usage.cpu_s < theirs.usage.cpu_s {
                theirs = again;
            }
        }
        let answer = self.answer(&ours);
        Ok(Measurement {
            name: subject.name.clone(),
            answered: answer.is_some(),
            status: answer.unwrap_or_else(|| run::failure(&ours, &self.limits).0),
            analyzer: ours.usage,
            compiler: theirs.usage,
            compiler_accepts: theirs.exit == Exit::Code(0),
        })
    }

    fn answer(&self, outcome: &Outcome) -> Option<Status> {
        run::analyzer_answer(&outcome.exit)
            .filter(|_| outcome.usage.exceeds(&self.limits).is_none())
    }

    fn requests(&self, subject: &Subject) -> [Request; 2] {
        let mut analysis: Vec<&str> = self.analyzer.iter().map(String::as_str).collect();
        analysis.extend(["--data-model", subject.data_model.name()]);
        analysis.extend(subject.sv_comp.then_some("--sv-comp"));
        let mut compilation = vec![self.compiler.as_str(), "-w", "-fsyntax-only"];
        compilation.extend((subject.data_model == DataModel::Ilp32).then_some("-m32"));
        [analysis, compilation].map(|words| {
            let words = words.into_iter().map(str::to_owned);
            Request::new(words.chain(subject.inputs.clone()).collect(), self.limits)
        })
    }
}
