//! A config made ready to run: its verifier found and identified.

use std::io::Read;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use wait_timeout::ChildExt;

use crate::config::{Config, Outside, Verifier};
use crate::escape;
use crate::files::{self, OWN_EXECUTABLE, Stamp};
use crate::fingerprint::Fingerprint;
use crate::limit::{Limits, Request};
use crate::results::{self, ConfigMeta, Source};
use crate::task::{Program, Task};

/// The first argument that makes our executable the analyzer.
pub const ANALYZE: &str = "__analyze";

/// An argument with one of these endings is taken for part of the verifier.
const SCRIPTS: [&str; 6] = ["sh", "py", "pl", "rb", "js", "jar"];

const VERSION_TIMEOUT: Duration = Duration::from_secs(30);

/// A verifier that can be started.
pub(super) struct Runner {
    pub meta: ConfigMeta,
    pub verifier: Verifier,
    /// The state of an outside verifier's files when they were hashed.
    pub stamps: Vec<Stamp>,
}

impl Runner {
    pub fn for_all(configs: Vec<Config>) -> Result<Vec<Self>> {
        let built_in = configs
            .iter()
            .any(|config| matches!(config.verifier, Verifier::BuiltIn(_)));
        let own_hash = built_in
            .then(|| hash(&[OWN_EXECUTABLE.into()]))
            .transpose()?;
        let prepare = |config: Config| {
            let context = format!("config `{}`", config.name);
            Self::new(config, own_hash.clone()).context(context)
        };
        configs.into_iter().map(prepare).collect()
    }

    fn new(Config { name, verifier }: Config, own_hash: Option<String>) -> Result<Self> {
        let (meta, stamps) = match &verifier {
            Verifier::BuiltIn(analysis) => {
                let meta = ConfigMeta {
                    name,
                    version: Some(env!("CARGO_PKG_VERSION").to_owned()),
                    executable_hash: own_hash,
                    source: Source::BuiltIn(analysis.clone()),
                };
                (meta, Vec::new())
            }
            Verifier::Outside(outside) => {
                let parts = parts(outside)?;
                let stamps = parts.iter().map(|path| Stamp::of(path)).collect();
                let probe = outside.template.version_command.as_ref();
                let meta = ConfigMeta {
                    name,
                    executable_hash: Some(hash(&parts)?),
                    version: probe.map(|words| version(outside, words)).transpose()?,
                    source: Source::Outside(outside.template.clone()),
                };
                (meta, stamps)
            }
        };
        Ok(Self {
            meta,
            verifier,
            stamps,
        })
    }

    /// Whether its runs are given a path for a witness.
    pub fn writes_witness(&self) -> bool {
        match &self.verifier {
            Verifier::BuiltIn(analysis) => analysis.explores(),
            Verifier::Outside(outside) => outside.writes_witness(),
        }
    }

    /// The path for its witness on `task`, in the results folder `out`.
    pub fn witness(&self, out: &str, task: &Task) -> String {
        format!(
            "{out}/{}",
            results::witness_path(&self.meta.name, &task.name)
        )
    }

    /// The command as a user would type it.
    pub fn shown_command(&self, program: &Program, witness: &str, limits: &Limits) -> Vec<String> {
        match &self.verifier {
            Verifier::BuiltIn(analysis) => [
                vec!["racedigest".to_owned()],
                analysis.arguments(program, witness),
            ]
            .concat(),
            Verifier::Outside(outside) => {
                let values = [
                    ("property", program.property.as_str()),
                    ("data_model", program.data_model.name()),
                    ("bits", &program.data_model.bits().to_string()),
                    ("witness", witness),
                    ("time_limit", &limits.cpu_s.0.ceil().to_string()),
                    ("memory_limit", &limits.memory_bytes.0.to_string()),
                ];
                outside.expand(&outside.template.command, &program.inputs, &values)
            }
        }
    }

    /// What to ask a supervisor for.
    pub fn request(&self, program: &Program, witness: &str, log: &str, limits: Limits) -> Request {
        let mut command = self.shown_command(program, witness, &limits);
        let directory = match &self.verifier {
            Verifier::BuiltIn(_) => {
                command.splice(..1, [OWN_EXECUTABLE, ANALYZE].map(str::to_owned));
                None
            }
            Verifier::Outside(outside) => Some(outside.directory.clone()),
        };
        Request {
            command,
            directory,
            log: Some(log.to_owned()),
            limits,
        }
    }
}

/// The files that make up an outside verifier: its program, its scripts and what it declares.
fn parts(outside: &Outside) -> Result<Vec<PathBuf>> {
    let folder = &outside.directory;
    ensure!(
        folder.is_dir(),
        "its `directory`, {}, does not exist",
        folder.display()
    );
    let words = outside.expand(&outside.template.command, &[], &[]);
    let (name, arguments) = words.split_first().context("`command` names no program")?;
    let program = files::find_program(name, folder).with_context(|| {
        format!("cannot find an executable `{name}`; put it on PATH, or give its path in `command`")
    })?;
    let is_script = |path: &PathBuf| files::has_extension(path, &SCRIPTS) && path.is_file();
    let scripts = arguments
        .iter()
        .map(|word| folder.join(word))
        .filter(is_script);
    let declared = outside
        .template
        .depends_on
        .iter()
        .map(|path| folder.join(path));
    Ok([program]
        .into_iter()
        .chain(scripts)
        .chain(declared)
        .collect())
}

fn hash(paths: &[PathBuf]) -> Result<String> {
    let mut fingerprint = Fingerprint::default();
    for path in paths {
        ensure!(path.is_file(), "{} is not a regular file", path.display());
        fingerprint
            .file(path)
            .with_context(|| files::cannot("read", path))?;
    }
    Ok(fingerprint.finish())
}

/// The first line that the version command prints.
fn version(outside: &Outside, words: &[String]) -> Result<String> {
    let words = outside.expand(words, &[], &[]);
    let output = probe(&words, &outside.directory);
    let output =
        output.with_context(|| format!("`version_command` ({})", escape::shell_line(&words)))?;
    let line = output.lines().map(str::trim).find(|line| !line.is_empty());
    Ok(escape::one_line(line.unwrap_or_default()))
}

fn probe(words: &[String], folder: &Path) -> Result<String> {
    let (program, arguments) = words.split_first().context("it names no program")?;
    let (mut ours, theirs) = UnixStream::pair()?;
    let theirs = OwnedFd::from(theirs);
    let mut command = Command::new(program);
    command
        .args(arguments)
        .current_dir(folder)
        .stdin(Stdio::null());
    let mut child = command.stdout(theirs.try_clone()?).stderr(theirs).spawn()?;
    let Some(status) = child.wait_timeout(VERSION_TIMEOUT)? else {
        child.kill()?;
        child.wait()?;
        bail!("no end within {VERSION_TIMEOUT:?}");
    };
    ensure!(status.success(), "{status}");
    // Whatever it left running may hold the socket open, so only what is there now is read.
    ours.set_nonblocking(true)?;
    let mut output = [0; 4096];
    let size = ours.read(&mut output).unwrap_or(0);
    Ok(String::from_utf8_lossy(&output[..size]).into_owned())
}
