//! A config made ready to run: its verifier found and identified.

use std::io::Read;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use wait_timeout::ChildExt;

use crate::benchexec::{Bridge, Module};
use crate::config::{Config, Outside, Verifier};
use crate::escape;
use crate::files::{self, OWN_EXECUTABLE, Stamp};
use crate::fingerprint::Fingerprint;
use crate::results::{ConfigMeta, Source};
use crate::task::Property;

/// An argument with one of these endings is taken for part of the verifier.
const SCRIPTS: [&str; 6] = ["sh", "py", "pl", "rb", "js", "jar"];

const VERSION_TIMEOUT: Duration = Duration::from_secs(30);

/// A verifier that can be started.
pub struct Runner {
    /// What it is.
    pub meta: ConfigMeta,
    pub(super) verifier: Verifier,
    /// What it is asked to check.
    pub(super) property: Property,
    pub(super) module: Option<Module>,
    /// The state of an outside verifier's files when they were hashed.
    pub(super) stamps: Vec<Stamp>,
}

/// Makes runners, with what they share found when the first one needs it.
#[derive(Default)]
pub struct Runners {
    own_hash: Option<String>,
    bridge: Option<Arc<Bridge>>,
}

impl Runners {
    /// Finds and identifies the verifier of `config`.
    pub fn prepare(&mut self, config: Config, property: &Property) -> Result<Runner> {
        let context = format!("config `{}`", config.name);
        let source = match &config.verifier {
            Verifier::BuiltIn(analysis) => Source::BuiltIn(analysis.clone()),
            Verifier::Outside(outside) => Source::Outside(Box::new(outside.template.clone())),
        };
        let mut runner = Runner {
            meta: ConfigMeta {
                name: config.name,
                version: None,
                executable_hash: None,
                source,
            },
            verifier: config.verifier,
            property: property.clone(),
            module: None,
            stamps: Vec::new(),
        };
        self.identify(&mut runner).context(context)?;
        Ok(runner)
    }

    fn identify(&mut self, runner: &mut Runner) -> Result<()> {
        let meta = &mut runner.meta;
        let Verifier::Outside(outside) = &runner.verifier else {
            ensure!(
                runner.property.is_default(),
                "the built-in analysis checks only no-data-race; for {}, name another verifier with --config",
                runner.property.name
            );
            if self.own_hash.is_none() {
                self.own_hash = Some(hash(&[OWN_EXECUTABLE.into()])?);
            }
            meta.version = Some(env!("CARGO_PKG_VERSION").to_owned());
            meta.executable_hash.clone_from(&self.own_hash);
            return Ok(());
        };
        ensure!(
            outside.directory.is_dir(),
            "its `directory`, {}, does not exist",
            outside.directory.display()
        );
        if let Some(tool) = &outside.template.tool {
            let bridge = self.bridge.take().map_or_else(Bridge::start, Ok)?;
            let module = Module::load(Arc::clone(self.bridge.insert(bridge)), tool, outside)?;
            let version = escape::one_line(module.facts.version.trim());
            meta.version = Some(version).filter(|version| !version.is_empty());
            runner.module = Some(module);
        }
        let parts = parts(outside, runner.module.as_ref())?;
        runner.stamps = parts.iter().map(|path| Stamp::of(path)).collect();
        meta.executable_hash = Some(hash(&parts)?);
        if let Some(words) = &outside.template.version_command {
            meta.version = Some(version(outside, words)?);
        }
        Ok(())
    }
}

/// The files that make up an outside verifier: its program, its scripts and what it declares.
fn parts(outside: &Outside, module: Option<&Module>) -> Result<Vec<PathBuf>> {
    let (folder, template) = (&outside.directory, &outside.template);
    let (mut parts, arguments) = match module {
        Some(module) => (module.facts.files.clone(), &template.options[..]),
        None => {
            let (name, arguments) = template.command.split_at(1);
            let name = outside.expand(name, &[], &[]).concat();
            let program = files::find_program(&name, folder).with_context(|| {
                format!("cannot find an executable `{name}`; put it on PATH, or give its path in `command`")
            })?;
            (vec![program], arguments)
        }
    };
    let is_script = |path: &PathBuf| files::has_extension(path, &SCRIPTS) && path.is_file();
    let arguments = outside.expand(arguments, &[], &[]);
    parts.extend(
        arguments
            .iter()
            .map(|word| folder.join(word))
            .filter(is_script),
    );
    parts.extend(template.depends_on.iter().map(|path| folder.join(path)));
    Ok(parts)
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
