//! BenchExec's tool-info modules, which know the command line, version and output of some 190
//! verifiers. They are Python, so one process, `bridge.py`, holds them all for a whole command.

use std::io::{self, BufRead, BufReader, Write};
use std::net::Shutdown;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use wait_timeout::ChildExt;

use crate::config::Outside;
use crate::limit::{Environment, Exit, Limit, Limits, Outcome, Request};

/// The variable that names the Python which has BenchExec.
const PYTHON: &str = "RACEDIGEST_PYTHON";

/// What a module says, or the exception that it raised. That concerns one run, not the command.
pub type Answer<T> = Result<T, String>;

/// The Python process.
pub struct Bridge {
    process: Child,
    channel: Mutex<BufReader<UnixStream>>,
}

impl Bridge {
    /// Starts it.
    pub fn start() -> Result<Arc<Self>> {
        let python = std::env::var_os(PYTHON).unwrap_or_else(|| "python3".into());
        let (ours, theirs) = UnixStream::pair()?;
        let process = Command::new(&python)
            .args(["-B", "-c", include_str!("bridge.py")])
            .stdin(OwnedFd::from(theirs))
            .stdout(io::stderr())
            .spawn()
            .with_context(|| {
                format!(
                    "cannot start {}; `tool` needs Python with BenchExec, on PATH or named in {PYTHON}",
                    python.display()
                )
            })?;
        let channel = Mutex::new(BufReader::new(ours));
        Ok(Arc::new(Self { process, channel }))
    }

    fn ask<T: DeserializeOwned>(&self, question: &Value) -> Result<Answer<T>> {
        let mut channel = self.channel.lock().unwrap_or_else(PoisonError::into_inner);
        let mut line = String::new();
        let sent = (channel.get_mut()).write_all(format!("{question}\n").as_bytes());
        let answered = sent.and_then(|()| channel.read_line(&mut line));
        answered
            .ok()
            .filter(|&size| size > 0)
            .context("the Python process of the tool-info modules has ended")?;
        serde_json::from_str(&line).context("a tool-info module gave a value of the wrong type")
    }
}

impl Drop for Bridge {
    fn drop(&mut self) {
        // These fail only if the process is gone already.
        let channel = self.channel.get_mut();
        let channel = channel.unwrap_or_else(PoisonError::into_inner);
        let _ = channel.get_ref().shutdown(Shutdown::Both);
        if let Ok(None) = self.process.wait_timeout(Duration::from_secs(5)) {
            let _ = self.process.kill().and_then(|()| self.process.wait());
        }
    }
}

/// One verifier's module, with its executable found.
pub struct Module {
    bridge: Arc<Bridge>,
    /// What it says of all runs.
    pub facts: Facts,
}

/// What a module says of all runs.
#[derive(Deserialize)]
pub struct Facts {
    id: usize,
    /// The verifier's version; empty if it is not known.
    pub version: String,
    /// The executable and the module's own file.
    pub files: Vec<PathBuf>,
    /// Where the verifier must run; nearly always `.`.
    pub working_directory: PathBuf,
    /// The variables that it needs.
    pub environment: Environment,
}

/// A task as a module sees it.
pub struct ModuleTask<'a> {
    /// The absolute paths of the source files.
    pub inputs: Vec<String>,
    /// That of the property file.
    pub property: &'a str,
    /// The `options` of the task file.
    pub options: Value,
}

/// What a module reads from a run's output.
#[derive(Deserialize)]
pub struct Reading {
    /// The verifier's own status.
    pub status: String,
    /// The value for each identifier that was asked for.
    pub columns: Vec<Option<String>>,
}

/// The full name of the module that a config's `tool` stands for.
pub fn module_name(tool: &str) -> String {
    if tool.contains('.') {
        tool.to_owned()
    } else {
        format!("benchexec.tools.{tool}")
    }
}

impl Module {
    /// Imports the module `tool`, and lets it find the executable of `outside`.
    pub fn load(bridge: Arc<Bridge>, tool: &str, outside: &Outside) -> Result<Self> {
        let facts = bridge.ask(&json!({
            "ask": "load",
            "module": module_name(tool),
            "directory": outside.directory.to_string_lossy(),
            "has_directory": outside.template.directory.is_some(),
            "config_dir": outside.config_dir,
        }))?;
        let facts = facts.map_err(|cause| {
            let advice = if cause.ends_with("No module named 'benchexec'") {
                format!("run `pip install benchexec`, or name a Python that has it in {PYTHON}")
            } else if cause.starts_with("ModuleNotFoundError") {
                "name a module of benchexec.tools, or give the full name of one on PYTHONPATH or beside the config".to_owned()
            } else if cause.starts_with("ToolNotFoundException") {
                "put the verifier on PATH, or name its folder in `directory`".to_owned()
            } else {
                "check that the verifier runs here, and is a release that the module knows".to_owned()
            };
            // BenchExec's own advice names an option that we do not have.
            let cause = cause.split(" You can specify").next().unwrap_or_default();
            anyhow!("the tool-info module `{tool}`: {cause}; {advice}")
        })?;
        Ok(Self { bridge, facts })
    }

    /// The command for a task. The module is asked in the folder `directory`.
    pub fn command(
        &self,
        options: &[String],
        task: &ModuleTask<'_>,
        limits: &Limits,
        directory: &Path,
    ) -> Result<Answer<Vec<String>>> {
        self.bridge.ask(&json!({
            "ask": "command",
            "id": self.facts.id,
            "directory": directory.to_string_lossy(),
            "options": options,
            "inputs": task.inputs,
            "property": task.property,
            "task_options": task.options,
            "cpu_s": limits.cpu_s.0.ceil() as u64,
            "wall_s": limits.wall_s.0.ceil() as u64,
            "memory_bytes": limits.memory_bytes,
        }))
    }

    /// Reads the file `output` of a run that has ended, and the values of `columns` in it.
    pub fn read(
        &self,
        request: &Request,
        outcome: &Outcome,
        output: &Path,
        columns: &[&String],
    ) -> Result<Answer<Reading>> {
        let (code, signal) = match &outcome.exit {
            Exit::Code(code) => (Some(code), None),
            Exit::Signal(signal) => (None, Some(signal)),
            Exit::NotStarted(cause) => return Ok(Err(cause.clone())),
        };
        let directory = request.directory.as_deref().unwrap_or(Path::new("."));
        self.bridge.ask(&json!({
            "ask": "result",
            "id": self.facts.id,
            "directory": directory.to_string_lossy(),
            "command": request.command,
            "code": code,
            "signal": signal,
            "termination": outcome.usage.exceeds(&request.limits).map(|limit| match limit {
                Limit::Cpu => "cputime",
                Limit::Wall => "walltime",
                Limit::Memory => "memory",
            }),
            "output": output.to_string_lossy(),
            "columns": columns,
        }))
    }
}
