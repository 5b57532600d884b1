//! Makes a plan's runs as a Slurm job array, one shard a job, on a file system that all nodes share.
//!
//! The jobs learn the plan from `shards/plan/`, a results folder with the plan's record and the rows
//! that are done already. Each is a `rerun` of its shard of that, less those rows.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::{env, fs, process};

use anyhow::{Context, Result, bail, ensure};
use wait_timeout::ChildExt;

use super::Plan;
use super::resume::Opened;
use crate::fingerprint::Fingerprint;
use crate::limit::Interrupt;
use crate::results::{Backup, Folder, Merge, Meta, RUNS, Results, SHARDS};
use crate::{console, escape, files};

const PLAN: &str = "plan";

/// How to submit a plan.
pub struct JobArray {
    count: usize,
    cpus: usize,
    /// The user's options for `sbatch`, but for `--array`.
    options: Vec<String>,
    /// The `%N` with which the user limits the jobs that run at a time, or nothing.
    throttle: String,
}

impl JobArray {
    /// `count` jobs that each make `cpus` runs at a time, with the user's `options` for `sbatch`.
    pub fn new(count: usize, cpus: usize, options: &[String]) -> Result<Self> {
        let mut array = Self {
            count,
            cpus,
            options: Vec::new(),
            throttle: String::new(),
        };
        let mut words = options.iter();
        while let Some(word) = words.next() {
            let value = match word.as_str() {
                "--array" | "-a" => words.next().map(String::as_str),
                _ => ["--array=", "-a"]
                    .iter()
                    .find_map(|it| word.strip_prefix(it)),
            };
            let Some(value) = value else {
                array.options.push(word.clone());
                continue;
            };
            let (range, throttle) = value.split_at(value.find('%').unwrap_or(value.len()));
            ensure!(
                range.is_empty() || range == format!("1-{count}"),
                "--slurm {count} needs the jobs 1-{count}, not {range}; to run 10 at a time, write --sbatch=--array=1-{count}%10"
            );
            array.throttle = throttle.to_owned();
        }
        Ok(array)
    }

    /// Submits the jobs, waits for them and merges their shards into `folder`.
    pub fn run(&self, plan: &Plan, folder: &Folder, opened: Opened) -> Result<Results> {
        let Opened {
            done,
            mut backup,
            is_resumed,
        } = opened;
        let home = PathBuf::from(files::argument(&folder.path().join(SHARDS))?);
        if !is_resumed {
            files::remove(&home)?;
        }
        let mut told = plan.meta.clone();
        told.configs.clone_from(&done.meta.configs);
        Folder::lock(&home.join(PLAN), true)?.save(told, done.rows.clone())?;
        files::write(&home.join("job.sh"), self.script(&home)?)?;
        let shards: Vec<_> = (1..=self.count)
            .map(|k| home.join(format!("{k}-of-{}", self.count)))
            .collect();
        let watch = Watch {
            shards: &shards,
            due: plan.jobs().len() - plan.count_done(&done.rows),
            backup: &mut backup,
        };
        let status = self.submit_and_wait(&home, watch)?;
        let finished =
            |shard: &Path| Meta::read(shard).is_ok_and(|meta| meta.is_some_and(|m| m.finished));
        let unfinished = shards.iter().filter(|shard| !finished(shard)).count();
        if unfinished > 0 || !status.success() {
            bail!(
                "sbatch ended with {status}, and {unfinished} of {} shards are unfinished; see {}/slurm-*.log, then give the same command to resume",
                self.count,
                home.display()
            );
        }
        let merge = Merge::check(&shards)?;
        if merge.meta().unlike(&plan.meta).is_some()
            || merge.meta().tasks_hash != plan.meta.tasks_hash
        {
            bail!(
                "the jobs saw other tasks, configs or executables than this command; is the file system shared?"
            );
        }
        backup.map_or(Ok(()), Backup::discard)?;
        let results = merge.add_to(done, folder)?;
        files::remove(&home)?;
        Ok(results)
    }

    fn script(&self, home: &Path) -> Result<String> {
        let word =
            |path: &Path| anyhow::Ok(escape::shell_word(&files::argument(path)?).into_owned());
        let (count, cpus, index) = (self.count, self.cpus, "\"$SLURM_ARRAY_TASK_ID\"");
        let (here, executable) = (word(&env::current_dir()?)?, word(&env::current_exe()?)?);
        let home = word(home)?;
        Ok(format!(
            "#!/bin/sh\ncd {here} || exit\nexec {executable} rerun {home}/{PLAN} --array-job --jobs {cpus} --shard {index}/{count} --out {home}/{index}-of-{count}\n",
        ))
    }

    fn submit_and_wait(&self, home: &Path, mut watch: Watch<'_>) -> Result<ExitStatus> {
        let interrupt = Interrupt::watch()?;
        let unique = Fingerprint::of(&format!("{} {}", home.display(), process::id()));
        let name = format!("racedigest-{unique}");
        // Slurm reads patterns in the whole path, and drops any backslash.
        let logs = files::argument(home)?.replace('%', "%%") + "/slurm-%a.log";
        ensure!(
            !logs.contains('\\'),
            "Slurm cannot write below a name with a backslash; choose another --out"
        );
        // A later option wins. The name is ours in any case, since the jobs are cancelled by it.
        let mut sbatch = Command::new("sbatch")
            .current_dir(home)
            .arg(format!("--cpus-per-task={}", self.cpus))
            .args(["--output", &logs])
            .args(&self.options)
            .args(["--wait", "--job-name", &name])
            .arg(format!("--array=1-{}{}", self.count, self.throttle))
            .arg("job.sh")
            .stdin(Stdio::null())
            .stdout(std::io::stderr())
            .spawn()
            .context(
                "cannot start sbatch; --slurm needs Slurm's commands on PATH (else use --shard)",
            )?;
        let waited = watch.wait(&mut sbatch, &interrupt);
        if waited.is_err() {
            sbatch.kill()?;
            sbatch.wait()?;
            let cancelled = Command::new("scancel").args(["--name", &name]).status();
            if !cancelled.is_ok_and(|status| status.success()) {
                console::warn(format_args!(
                    "cannot cancel the jobs; run: scancel --name {name}"
                ));
            }
            console::note("the finished runs are saved; the same command resumes");
        }
        waited
    }
}

/// What is followed while the jobs run.
struct Watch<'a> {
    shards: &'a [PathBuf],
    /// The number of runs that they are to make.
    due: usize,
    /// The folder's earlier results, until a job has made a run.
    backup: &'a mut Option<Backup>,
}

impl Watch<'_> {
    fn wait(&mut self, sbatch: &mut Child, interrupt: &Interrupt) -> Result<ExitStatus> {
        const POLLS_PER_COUNT: usize = 50;
        let bar = console::progress_bar(self.due).with_finish(indicatif::ProgressFinish::AndClear);
        let mut polls = 0;
        loop {
            let status = sbatch.wait_timeout(Interrupt::POLL)?;
            polls += 1;
            if polls % POLLS_PER_COUNT == 1 || status.is_some() || interrupt.check().is_err() {
                bar.set_position(self.count_rows()?);
            }
            interrupt.check()?;
            if let Some(status) = status {
                return Ok(status);
            }
        }
    }

    fn count_rows(&mut self) -> Result<u64> {
        let shards = self.shards.iter();
        let files = shards.filter_map(|shard| fs::read_to_string(shard.join(RUNS)).ok());
        let rows = files.map(|text| text.lines().skip(1).count() as u64).sum();
        if rows > 0 {
            self.backup.take().map_or(Ok(()), Backup::discard)?;
        }
        Ok(rows)
    }
}
