//! Makes a plan's runs on this machine, in parallel.

use std::collections::HashSet;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result};
use indicatif::ProgressBar;

use super::runner::Runner;
use super::{Plan, status};
use crate::limit::{Interrupt, Interrupted, Limits, MAX_LOG_BYTES, Supervisor};
use crate::results::{self, Folder, Journal, Machine, Results, Row, Tally};
use crate::score::Status;
use crate::task::{Program, Task};
use crate::units::Bytes;
use crate::{console, files};

/// Makes the runs that `done` lacks, and finishes the folder.
pub fn execute(plan: &Plan, folder: &Folder, done: Results, jobs: usize) -> Result<Results> {
    let have: HashSet<_> = done
        .rows
        .iter()
        .map(|row| (&row.config, &row.task))
        .collect();
    let lacking =
        |(runner, task): &(&Runner, &Task)| !have.contains(&(&runner.meta.name, &task.name));
    let runs: Vec<_> = plan.runs().filter(lacking).collect();
    let jobs = jobs.min(runs.len()).max(1);
    warn_of_overcommit(jobs, plan.limits.memory_bytes);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs).build();
    let pool = pool.context("cannot start that many jobs; lower --jobs")?;
    let queue = Queue {
        runs,
        next: AtomicUsize::new(0),
        out: files::argument(folder.path())?,
        limits: plan.limits,
        interrupt: Interrupt::watch()?,
        bar: console::progress_bar(plan.size()).with_position(done.rows.len() as u64),
        ledger: Mutex::new(Ledger {
            journal: folder.journal()?,
            tally: Tally::of(&done.rows),
            rows: done.rows,
        }),
    };
    let ends = pool.broadcast(|_| queue.work().inspect_err(|_| queue.interrupt.raise()));
    queue.bar.finish_and_clear();
    let rows = queue
        .ledger
        .into_inner()
        .unwrap_or_else(PoisonError::into_inner)
        .rows;
    // One job's failure interrupts the others, and is the one to tell.
    let errors = ends.into_iter().filter_map(Result::err);
    if let Some(error) = errors.min_by_key(anyhow::Error::is::<Interrupted>) {
        let (saved, size) = (rows.len(), plan.size());
        console::note(format_args!(
            "{saved} of {size} runs are saved; the same command resumes"
        ));
        return Err(error);
    }
    let mut meta = done.meta;
    meta.finished = true;
    folder.save(meta, rows)
}

fn warn_of_overcommit(jobs: usize, each: Bytes) {
    let available = Machine::current().memory_bytes;
    if Bytes(each.0.saturating_mul(jobs as u64)) > available {
        console::warn(format_args!(
            "{} of {each} may need more than this machine's {available}; lower --jobs or --memory-limit",
            console::counted(jobs, "job")
        ));
    }
}

/// The runs to make, shared by all jobs.
struct Queue<'a> {
    runs: Vec<(&'a Runner, &'a Task)>,
    next: AtomicUsize,
    /// The results folder's absolute path.
    out: String,
    limits: Limits,
    interrupt: Interrupt,
    bar: ProgressBar,
    ledger: Mutex<Ledger>,
}

/// The rows so far.
struct Ledger {
    journal: Journal,
    rows: Vec<Row>,
    tally: Tally,
}

impl Queue<'_> {
    /// One job: takes runs until none is left.
    fn work(&self) -> Result<()> {
        let mut supervisor = Supervisor::start(&self.interrupt)?;
        while let Some(&(runner, task)) = self.runs.get(self.next.fetch_add(1, Ordering::Relaxed)) {
            let log = format!(
                "{}/{}",
                self.out,
                results::log_path(&runner.meta.name, &task.name)
            );
            let mut row = match &task.program {
                Ok(program) => self.run(&mut supervisor, runner, task, program, &log)?,
                Err(cause) => {
                    files::write(Path::new(&log), format!("{cause}\n"))?;
                    let status = Status::new("ERROR (invalid task)");
                    let row = Row::new(&runner.meta.name, &task.name, None, status);
                    Row {
                        detail: cause.clone(),
                        ..row
                    }
                }
            };
            row.task_hash = task.fingerprint();
            self.record(row)?;
        }
        Ok(())
    }

    fn run(
        &self,
        supervisor: &mut Supervisor,
        runner: &Runner,
        task: &Task,
        program: &Program,
        log: &str,
    ) -> Result<Row> {
        let witness = runner.witness(&self.out, task);
        files::create_parent(Path::new(log))?;
        if runner.writes_witness() {
            files::create_parent(Path::new(&witness))?;
            files::remove(Path::new(&witness))?;
        }
        let outcome = supervisor.run(&runner.request(program, &witness, log, self.limits))?;
        // A row must not carry the fingerprint of anything but what was run.
        program
            .stamps
            .iter()
            .chain(&runner.stamps)
            .try_for_each(files::Stamp::check)?;
        let output = files::read_text(Path::new(log), MAX_LOG_BYTES)?;
        let (status, detail) = status::judge(&runner.verifier, &outcome, &self.limits, &output);
        if runner.writes_witness() && status.verdict() != Some(false) {
            files::remove(Path::new(&witness))?;
        }
        Ok(Row {
            cpu_s: Some(outcome.usage.cpu_s),
            wall_s: Some(outcome.usage.wall_s),
            memory_bytes: Some(outcome.usage.memory_bytes),
            detail: task.localize(&detail),
            ..Row::new(&runner.meta.name, &task.name, task.expected(), status)
        })
    }

    fn record(&self, row: Row) -> Result<()> {
        let mut ledger = self.ledger.lock().unwrap_or_else(PoisonError::into_inner);
        ledger.journal.append(&row)?;
        ledger.tally.add(&row);
        ledger.rows.push(row);
        if ledger.tally.wrong() > 0 {
            self.bar
                .set_message(format!("({} wrong)", ledger.tally.wrong()));
        }
        self.bar.inc(1);
        Ok(())
    }
}
