//! A scratch folder, and ways to run the command in it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

pub const RACEDIGEST: &str = env!("CARGO_BIN_EXE_racedigest");

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// Holds `program` as `main.c`.
    pub fn with(program: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write("main.c", program);
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.0);
        command
            .env("TERM", "xterm")
            .env_remove("NO_COLOR")
            .env_remove("CLICOLOR_FORCE");
        command
    }

    /// The command with `args`, which are split at spaces.
    pub fn command(&self, args: &str) -> Command {
        let mut command = self.program(RACEDIGEST);
        command.args(args.split_whitespace());
        command
    }

    pub fn run(&self, args: &str) -> Run {
        Run::of(&mut self.command(args))
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct Run {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        Self {
            status: output.status.code(),
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        command.output().unwrap().into()
    }

    #[track_caller]
    pub fn proves(self) -> Self {
        self.ends_with(0, "true")
    }

    #[track_caller]
    pub fn confirms(self) -> Self {
        self.ends_with(1, "false(no-data-race)")
    }

    #[track_caller]
    pub fn leaves_open(self) -> Self {
        self.ends_with(3, "unknown")
    }

    #[track_caller]
    fn ends_with(self, status: i32, verdict: &str) -> Self {
        let last = format!("\nverdict: {verdict}\n");
        assert!(self.out.ends_with(&last), "{}{}", self.out, self.err);
        assert_eq!((self.status, &*self.err), (Some(status), ""));
        self
    }

    #[track_caller]
    pub fn says(self, parts: &[&str]) -> Self {
        for part in parts {
            assert!(self.out.contains(part), "no {part:?} in\n{}", self.out);
        }
        self
    }

    /// There is no report, and the error has each of `parts`.
    #[track_caller]
    pub fn refuses(self, parts: &[&str]) {
        assert_eq!((self.status, &*self.out), (Some(2), ""), "{}", self.err);
        for part in ["error: "].iter().chain(parts) {
            assert!(self.err.contains(part), "no {part:?} in\n{}", self.err);
        }
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).expect(&self.err)
    }
}

/// `text` as it stays from release to release.
pub fn without_version(text: &str) -> String {
    text.replace(env!("CARGO_PKG_VERSION"), "VERSION")
}
