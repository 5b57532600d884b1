//! Makes runs on this machine, in parallel.

use std::collections::HashSet;
use std::num::NonZeroU16;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, bail};
use indicatif::ProgressBar;

use super::job::Job;
use super::resume::Opened;
use super::{repeat, status};
use crate::limit::{Interrupt, Interrupted, Limits, Supervisor};
use crate::results::{Backup, Folder, Journal, Machine, Results, Row, Tally};
use crate::units::Bytes;
use crate::{console, files};

/// Makes the runs among `jobs` that have no row yet, `workers` at a time, and finishes the folder.
pub fn execute<'a>(
    jobs: impl ExactSizeIterator<Item = Job<'a>>,
    folder: &Folder,
    Opened { done, backup, .. }: Opened,
    workers: usize,
) -> Result<Results> {
    let Results { mut meta, rows, .. } = done;
    let limits = meta.limits.context("the folder has no limits")?;
    let size = jobs.len();
    let have: HashSet<_> = rows.iter().map(|row| (&*row.config, &*row.task)).collect();
    let jobs: Vec<_> = jobs
        .filter(|job| !have.contains(&(job.config, &job.task.name)))
        .collect();
    let workers = workers.min(jobs.len()).max(1);
    warn_of_overcommit(workers, limits.memory_bytes);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(workers).build();
    let pool = pool.context("cannot start that many jobs; lower --jobs")?;
    let queue = Queue {
        next: AtomicUsize::new(0),
        out: files::argument(folder.path())?.into(),
        limits,
        repeat: meta.repeat,
        interrupt: Interrupt::watch()?,
        bar: console::progress_bar(size).with_position((size - jobs.len()) as u64),
        ledger: Mutex::new(Ledger {
            journal: folder.journal(&meta)?,
            tally: Tally::default(),
            rows,
            backup,
            first_failure: None,
        }),
        jobs,
    };
    let ends = pool.broadcast(|_| queue.work().inspect_err(|_| queue.interrupt.raise()));
    let saved = queue.bar.position();
    queue.bar.finish_and_clear();
    let ledger = queue.ledger.into_inner();
    let ledger = ledger.unwrap_or_else(PoisonError::into_inner);
    // One job's failure interrupts the others, and is the one to tell.
    let errors = ends.into_iter().filter_map(Result::err);
    if let Some(error) = errors.min_by_key(anyhow::Error::is::<Interrupted>) {
        if ledger.backup.is_none() {
            console::note(format_args!(
                "{saved} of {size} runs are saved; the same command resumes"
            ));
        }
        return Err(error);
    }
    match (ledger.backup, ledger.first_failure) {
        (Some(_), Some(cause)) => bail!("no run could start: {cause}"),
        (Some(backup), None) => backup.discard()?,
        (None, _) => {}
    }
    meta.finished = true;
    meta.runs = meta.shard.map(|_| ledger.rows.len());
    folder.save(meta, ledger.rows)
}

fn warn_of_overcommit(workers: usize, each: Bytes) {
    let available = Machine::current().memory_bytes;
    if Bytes(each.0.saturating_mul(workers as u64)) > available {
        console::warn(format_args!(
            "{} of {each} may need more than this machine's {available}; lower --jobs or --memory-limit",
            console::counted(workers, "job")
        ));
    }
}

/// The runs to make, shared by all workers.
struct Queue<'a> {
    jobs: Vec<Job<'a>>,
    next: AtomicUsize,
    /// The results folder's absolute path.
    out: PathBuf,
    limits: Limits,
    repeat: NonZeroU16,
    interrupt: Interrupt,
    bar: ProgressBar,
    ledger: Mutex<Ledger>,
}

/// The rows so far.
struct Ledger {
    journal: Journal,
    rows: Vec<Row>,
    /// The sums of the rows that this command has made.
    tally: Tally,
    /// The folder's earlier results, until a verifier has been started.
    backup: Option<Backup>,
    /// Why the first verifier that could not be started could not.
    first_failure: Option<String>,
}

impl Queue<'_> {
    /// One worker: takes runs until none is left.
    fn work(&self) -> Result<()> {
        let mut supervisor = Supervisor::start(&self.interrupt)?;
        while let Some(job) = self.jobs.get(self.next.fetch_add(1, Ordering::Relaxed)) {
            let row = repeat::run(job, self.repeat, &mut supervisor, &self.out, &self.limits);
            // Ctrl-C also ends the process of the tool-info modules, which is no error of its own.
            let row = row.or_else(|error| {
                self.interrupt.check()?;
                Err(error)
            })?;
            self.record(row)?;
        }
        Ok(())
    }

    fn record(&self, row: Row) -> Result<()> {
        let mut ledger = self.ledger.lock().unwrap_or_else(PoisonError::into_inner);
        ledger.journal.append(&row)?;
        match row.status.as_str() {
            status::INVALID_TASK => {}
            status::CANNOT_START => {
                let cause = || format!("[{}] {}: {}", row.config, row.task, row.detail);
                ledger.first_failure.get_or_insert_with(cause);
            }
            _ => ledger.backup.take().map_or(Ok(()), Backup::discard)?,
        }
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
