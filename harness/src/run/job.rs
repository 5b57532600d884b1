//! One verifier on one task: its command, and the row that comes of running it.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::launch;
use super::runner::Runner;
use super::status::{self, CANNOT_START, INVALID_TASK};
use super::workspace::Workspace;
use crate::limit::{Limits, Request, Supervisor};
use crate::results::{Row, SUBPROPERTY};
use crate::score::Status;
use crate::task::{Program, Task};
use crate::{console, escape, files};

/// The most characters of a column's value that go into a row.
const MAX_VALUE: usize = 32_000;

/// A run to make.
pub struct Job<'a> {
    /// The verifier.
    pub runner: &'a Runner,
    /// The task.
    pub task: &'a Task,
    /// The `config` of its row.
    pub config: &'a str,
    /// The `task_hash` of its row.
    pub hash: String,
    /// The absolute path of a witness, if the verifier is to validate that.
    pub witness: Option<PathBuf>,
}

impl<'a> Job<'a> {
    pub(super) fn verifying(runner: &'a Runner, task: &'a Task) -> Self {
        Self {
            runner,
            task,
            config: &runner.meta.name,
            hash: task.hash(),
            witness: None,
        }
    }

    /// The line that makes the run by hand. If it could not start, there is a warning instead.
    pub(super) fn command_line(&self, out: &Path, limits: &Limits) -> Result<Option<String>> {
        let workspace = Workspace::new(out, self);
        let request = match &self.task.program {
            Ok(program) => launch::request(self, program, &workspace, limits)?,
            Err(cause) => Err(cause.clone()),
        };
        match request {
            Ok(request) => launch::shell_line(request, &workspace).map(Some),
            Err(cause) => {
                let (config, task, cause) =
                    (self.config, &self.task.name, escape::one_line(&cause));
                console::warn(format_args!("[{config}] {task}: {cause}"));
                Ok(None)
            }
        }
    }

    /// Makes the run, and leaves its files in the results folder `out`, an absolute path.
    pub(super) fn run(
        &self,
        supervisor: &mut Supervisor,
        out: &Path,
        limits: &Limits,
    ) -> Result<Row> {
        let workspace = Workspace::new(out, self);
        workspace.prepare()?;
        let row = match &self.task.program {
            Err(cause) => self.refusal(INVALID_TASK, cause, &workspace)?,
            Ok(program) => match launch::request(self, program, &workspace, limits)? {
                Err(cause) => self.refusal(CANNOT_START, &cause, &workspace)?,
                Ok(request) => self.launch(supervisor, program, &request, &workspace)?,
            },
        };
        workspace.finish(row.status.verdict() == Some(false))?;
        Ok(row)
    }

    fn refusal(&self, status: &str, cause: &str, workspace: &Workspace<'_>) -> Result<Row> {
        files::write(&workspace.log().path, format!("{cause}\n"))?;
        Ok(self.row(Status::new(status), cause))
    }

    fn launch(
        &self,
        supervisor: &mut Supervisor,
        program: &Program,
        request: &Request,
        workspace: &Workspace<'_>,
    ) -> Result<Row> {
        let outcome = supervisor.run(request)?;
        // A row must not carry the fingerprint of anything but what was run.
        let mut stamps = program.stamps.iter().chain(&self.runner.stamps);
        stamps.try_for_each(files::Stamp::check)?;
        let judged = status::judge(self.runner, request, &outcome, workspace)?;
        let mut row = self.row(judged.status, &judged.detail);
        row.cpu_s = Some(outcome.usage.cpu_s);
        row.wall_s = Some(outcome.usage.wall_s);
        row.memory_bytes = Some(outcome.usage.memory_bytes);
        for (name, value) in judged.columns {
            let value: String = value.trim().chars().take(MAX_VALUE).collect();
            row.set(&name, &self.task.localize(&value));
        }
        Ok(row)
    }

    fn row(&self, status: Status, detail: &str) -> Row {
        let mut row = Row::new(self.config, &self.task.name, self.task.expected(), status);
        row.detail = self.task.localize(detail);
        row.task_hash.clone_from(&self.hash);
        if let Ok(Program {
            subproperty: Some(part),
            ..
        }) = &self.task.program
        {
            row.set(SUBPROPERTY, part);
            row.category = row.own_category();
        }
        row
    }
}
