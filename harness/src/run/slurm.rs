//! Makes a plan's runs as a Slurm job array, one shard a job, on a file system that all nodes share.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::{env, fs, process};

use anyhow::{Context, Result, bail, ensure};
use wait_timeout::ChildExt;

use super::Plan;
use crate::fingerprint::Fingerprint;
use crate::limit::Interrupt;
use crate::results::{Folder, Merge, Meta, RUNS, Results, SHARDS};
use crate::{console, escape, files};

/// How to submit a plan.
pub struct JobArray<'a> {
    /// The number of jobs.
    pub count: usize,
    /// The number of runs that each makes at a time.
    pub cpus: usize,
    /// Our arguments for a job, without `--shard` and `--out`.
    pub arguments: Vec<String>,
    /// The user's options for `sbatch`, which win over ours.
    pub options: &'a [String],
}

impl JobArray<'_> {
    /// Submits the jobs, waits for them and merges their shards into `folder`.
    pub fn run(&self, plan: &Plan, folder: &Folder) -> Result<Results> {
        let home = PathBuf::from(files::argument(&folder.path().join(SHARDS))?);
        files::write(&home.join("job.sh"), self.script(&home)?)?;
        let shards: Vec<_> = (1..=self.count)
            .map(|k| home.join(format!("{k}-of-{}", self.count)))
            .collect();
        let status = self.submit_and_wait(&home, &shards, plan.size())?;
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
        if merge.meta().conflict(&plan.meta).is_some()
            || merge.meta().tasks_hash != plan.meta.tasks_hash
        {
            bail!(
                "the jobs saw other tasks, configs or executables than this command; is the file system shared?"
            );
        }
        let results = merge.write(folder)?;
        files::remove(&home)?;
        Ok(results)
    }

    fn script(&self, home: &Path) -> Result<String> {
        let executable = files::argument(&env::current_exe()?)?;
        let (count, index) = (self.count, "\"$SLURM_ARRAY_TASK_ID\"");
        Ok(format!(
            "#!/bin/sh\ncd {} || exit\nexec {} {} --shard {index}/{count} --out {}/{index}-of-{count}\n",
            escape::shell_word(&files::argument(&env::current_dir()?)?),
            escape::shell_word(&executable),
            escape::shell_line(&self.arguments),
            escape::shell_word(&files::argument(home)?),
        ))
    }

    fn submit_and_wait(&self, home: &Path, shards: &[PathBuf], runs: usize) -> Result<ExitStatus> {
        let interrupt = Interrupt::watch()?;
        let unique = Fingerprint::of(&format!("{} {}", home.display(), process::id()));
        let name = format!("racedigest-{unique}");
        // Slurm reads patterns in the whole path, and drops any backslash.
        let logs = files::argument(home)?.replace('%', "%%") + "/slurm-%a.log";
        ensure!(
            !logs.contains('\\'),
            "Slurm cannot write below a name with a backslash; choose another --out"
        );
        let mut sbatch = Command::new("sbatch")
            .current_dir(home)
            .arg(format!("--cpus-per-task={}", self.cpus))
            .args(self.options)
            .args(["--wait", "--output", &logs, "--job-name", &name])
            .arg(format!("--array=1-{}", self.count))
            .arg("job.sh")
            .stdin(Stdio::null())
            .stdout(std::io::stderr())
            .spawn()
            .context(
                "cannot start sbatch; --slurm needs Slurm's commands on PATH (else use --shard)",
            )?;
        let waited = wait(&mut sbatch, &interrupt, shards, runs);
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

fn wait(
    sbatch: &mut Child,
    interrupt: &Interrupt,
    shards: &[PathBuf],
    runs: usize,
) -> Result<ExitStatus> {
    const POLLS_PER_COUNT: usize = 50;
    let bar = console::progress_bar(runs).with_finish(indicatif::ProgressFinish::AndClear);
    let mut polls = 0;
    loop {
        let status = sbatch.wait_timeout(Interrupt::POLL)?;
        interrupt.check()?;
        if let Some(status) = status {
            return Ok(status);
        }
        polls += 1;
        if !bar.is_hidden() && polls % POLLS_PER_COUNT == 1 {
            let files = shards
                .iter()
                .filter_map(|shard| fs::read_to_string(shard.join(RUNS)).ok());
            bar.set_position(files.map(|text| text.lines().skip(1).count() as u64).sum());
        }
    }
}
