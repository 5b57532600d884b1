//! Witness validation, and the categories that the competition derives from it.
//!
//! Each validator's runs are a results folder of their own, `validations/VALIDATOR/`, with a row for
//! each config and task that has a witness. So they have logs and limits, and resume, as any runs do.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::console::{self, counted};
use crate::fingerprint::Fingerprint;
use crate::limit::Limits;
use crate::results::{
    ConfigMeta, Evidence, Folder, META, Machine, Meta, Results, Row, VALIDATION, VALIDATIONS,
};
use crate::run::{self, Job, Opened, Runner};
use crate::score::Category;
use crate::table::Table;
use crate::task::{self, Task};
use crate::{escape, files};

/// A correct `false`, which scores only if its witness is confirmed.
struct Claim {
    /// The index of its row.
    row: usize,
    /// The absolute path of its witness, and a hash of that and the task, unless none was kept.
    witness: Option<(PathBuf, String)>,
}

/// The claims of a results folder, with their tasks.
pub struct Validation {
    results: Results,
    claims: Vec<Claim>,
    tasks: HashMap<String, Task>,
}

impl Validation {
    /// Finds the witnesses of `results`, and their tasks: among `sources`, or where they were run.
    pub fn new(mut results: Results, sources: &[PathBuf]) -> Result<Self> {
        let folder = PathBuf::from(files::argument(&results.folder)?);
        let mut claims = Vec::new();
        for (index, row) in results.rows.iter_mut().enumerate() {
            let plain = row.without_validation();
            if plain.category == Category::Correct && plain.status.verdict() == Some(false) {
                let witness = witness(&folder, row)?;
                claims.push(Claim {
                    row: index,
                    witness,
                });
                *row = plain;
            }
        }
        let kept: Vec<_> = claims.iter().filter_map(|it| it.witness.as_ref()).collect();
        ensure!(
            claims.is_empty() || !kept.is_empty(),
            "{} keeps no witness: `slim` and `import` keep none, and another verifier's config needs {{witness}} or `witness`",
            results.folder.display()
        );
        let tasks = match sources {
            [] if results.meta.commands.is_empty() => tasks_named_in_witnesses(&results, &claims),
            [] => results.meta.present_tasks(),
            _ => by_name(task::load(sources, &results.meta.property)?),
        };
        for claim in claims.iter().filter(|claim| claim.witness.is_some()) {
            let row = &results.rows[claim.row];
            let Some(task) = tasks.get(&row.task) else {
                bail!(
                    "cannot find the task {}; name the tasks with --tasks",
                    row.task
                );
            };
            ensure!(
                !task::differs(&task.hash(), &row.task_hash),
                "{} has changed since its witness was made; `rerun` brings the folder up to date",
                row.task
            );
        }
        Ok(Self {
            results,
            claims,
            tasks,
        })
    }

    /// Runs `validator` on each witness that it has not yet seen under these limits.
    pub fn run(&self, validator: &Runner, limits: Limits, workers: usize) -> Result<()> {
        let jobs: Vec<Job<'_>> = (self.claims.iter())
            .filter_map(|claim| {
                let (row, (witness, hash)) =
                    (&self.results.rows[claim.row], claim.witness.clone()?);
                Some(Job {
                    runner: validator,
                    task: &self.tasks[&row.task],
                    config: &row.config,
                    hash,
                    witness: Some(witness),
                })
            })
            .collect();
        let names = self.results.meta.config_names().into_iter();
        let configs = names.map(|name| ConfigMeta {
            name,
            ..validator.meta.clone()
        });
        let mut meta = Meta::new(configs.collect(), self.results.meta.tasks);
        meta.machines = vec![Machine::current()];
        meta.limits = Some(limits);
        meta.property = self.results.meta.property.clone();
        meta.declare_columns()?;
        let folder = Folder::lock(&self.folder_of(&validator.meta.name), false)?;
        let is_alike =
            |old: &Results| old.meta.unlike(&meta).is_none() && old.meta.limits == meta.limits;
        let (mut rows, backup) = match folder.load()?.filter(is_alike) {
            Some(old) => (old.rows, None),
            None => (Vec::new(), folder.set_aside()?),
        };
        let hashes: HashMap<_, _> = (jobs.iter())
            .map(|job| ((job.config, job.task.name.as_str()), &job.hash))
            .collect();
        rows.retain(|row| hashes.get(&(&row.config, &row.task)) == Some(&&row.task_hash));
        console::note(format_args!(
            "{}: {} to make, {} done before",
            validator.meta.name,
            counted(jobs.len() - rows.len(), "run"),
            rows.len()
        ));
        let opened = Opened {
            done: folder.save(meta, rows)?,
            backup,
            is_resumed: false,
        };
        run::execute(jobs.into_iter(), &folder, opened, workers).map(drop)
    }

    fn folder_of(&self, validator: &str) -> PathBuf {
        let validations = self.results.folder.join(VALIDATIONS);
        validations.join(escape::file_name(validator))
    }

    /// Sets the categories by the answers of the `added` validators and of all earlier ones, and
    /// saves them. One confirmation is enough. Also gives a table of each validator's answers.
    pub fn conclude(mut self, added: &[Runner], folder: &Folder) -> Result<(Results, Table)> {
        let mut names = std::mem::take(&mut self.results.meta.validators);
        names.retain(|name| {
            self.folder_of(name).join(META).exists() && added.iter().all(|it| it.meta.name != *name)
        });
        names.extend(added.iter().map(|validator| validator.meta.name.clone()));
        let mut table = Table::new(["validator", "confirmed", "refuted", "no answer"]);
        let mut answers: Vec<Vec<(&String, Row)>> = vec![Vec::new(); self.claims.len()];
        for name in &names {
            let runs = Results::load(&self.folder_of(name))?.rows.into_iter();
            let mut runs: HashMap<_, _> = runs
                .map(|run| ((run.config.clone(), run.task.clone()), run))
                .collect();
            let mut counts = [0; 3];
            for (claim, answers) in self.claims.iter().zip(&mut answers) {
                let row = &self.results.rows[claim.row];
                let hash = claim.witness.as_ref().map(|(_, hash)| hash);
                let run = runs.remove(&(row.config.clone(), row.task.clone()));
                if let Some(run) = run.filter(|run| Some(&run.task_hash) == hash) {
                    // Against the task's label, a confirmation is correct and a refutation wrong.
                    let kinds = [Category::Correct, Category::Wrong];
                    counts[kinds.iter().position(|it| *it == run.category).unwrap_or(2)] += 1;
                    answers.push((name, run));
                }
            }
            table.push(name, counts);
        }
        for (claim, answers) in self.claims.iter().zip(answers) {
            judge(&mut self.results.rows[claim.row], claim, &answers);
        }
        self.results.meta.validators = names;
        Ok((folder.save(self.results.meta, self.results.rows)?, table))
    }
}

fn judge(row: &mut Row, claim: &Claim, answers: &[(&String, Row)]) {
    let said = answers
        .iter()
        .map(|(name, run)| format!("{name}: {}", run.status));
    row.set(VALIDATION, &said.collect::<Vec<_>>().join("; "));
    if claim.witness.is_none() {
        row.status = row.status.lacking_witness();
        row.category = Category::Error;
    } else if !answers
        .iter()
        .any(|(_, run)| run.category == Category::Correct)
    {
        row.category = Category::Unconfirmed;
    }
}

fn witness(folder: &Path, row: &Row) -> Result<Option<(PathBuf, String)>> {
    let evidence = Evidence::new(folder, &row.config, &row.task);
    let Some(path) = evidence.witness_format().map(|it| evidence.witness(it)) else {
        return Ok(None);
    };
    let mut hash = Fingerprint::default();
    hash.text(&row.task_hash);
    let added = hash.file(&path);
    added.with_context(|| files::cannot("read", &path))?;
    Ok(Some((path, hash.finish())))
}

fn by_name(tasks: Vec<Task>) -> HashMap<String, Task> {
    let tasks = tasks.into_iter();
    tasks.map(|task| (task.name.clone(), task)).collect()
}

/// For a folder that does not record where its tasks are. A YAML witness lists its input by an
/// absolute path, and the task's name leads to the task file from some folder above that.
fn tasks_named_in_witnesses(results: &Results, claims: &[Claim]) -> HashMap<String, Task> {
    let task_file = |claim: &Claim| {
        let text = std::fs::read_to_string(&claim.witness.as_ref()?.0).ok()?;
        let mut items = text
            .lines()
            .filter_map(|line| line.trim().strip_prefix("- "));
        let input = items.find(|item| item.starts_with('/'))?;
        let name = &results.rows[claim.row].task;
        let mut candidates = Path::new(input).ancestors().map(|folder| folder.join(name));
        candidates.find(|path| path.is_file())
    };
    let found: Vec<_> = claims.iter().filter_map(task_file).collect();
    by_name(task::load(&found, &results.meta.property).unwrap_or_default())
}
