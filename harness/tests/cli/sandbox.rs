//! A scratch folder with a suite, a mock verifier and ways to run the harness in it.

use std::collections::HashMap;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

pub const HARNESS: &str = env!("CARGO_BIN_EXE_racedigest-bench");

pub const PROPERTY: &str = "CHECK( init(main()), LTL(G ! data-race) )\n";
pub const MOCK: &str = "command: [sh, '{inputs}']\nrace_free: '^TRUE$'\nracy: '^FALSE$'\n";
pub const HEADER: &str = "config,task,expected,status,category,score,cpu_s,wall_s,memory_bytes";

/// A name that is markup, a formula, an option and a command at once.
pub const HOSTILE: &str = "=-<img src=x onerror=alert(1)>&'\"`$(touch pwned)|{bits}#%41";

/// The cells of a row, by column.
pub type Row = HashMap<String, String>;

/// The root of the repository.
pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// A task file for `input`, one folder below the suite's root.
pub fn task_file(input: &str, expected: bool) -> String {
    let input = serde_json::to_string(input).unwrap();
    format!(
        "format_version: '2.0'\ninput_files: {input}\nproperties:\n  - property_file: ../properties/no-data-race.prp\n    expected_verdict: {expected}\noptions:\n  language: C\n  data_model: LP64\n"
    )
}

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    /// Holds `suite/properties/no-data-race.prp` and the config `mock.yml`.
    pub fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        sandbox.write("suite/properties/no-data-race.prp", PROPERTY);
        sandbox.write("mock.yml", MOCK);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn has(&self, name: &str) -> bool {
        self.path(name).exists()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn edit(&self, name: &str, from: &str, to: &str) {
        let text = self.read(name);
        assert!(text.contains(from), "{name} lacks {from}");
        self.write(name, text.replace(from, to));
    }

    pub fn remove(&self, name: &str) {
        fs::remove_file(self.path(name)).unwrap();
    }

    /// Writes a shell script that can be run. A child does it: a file that this process has open
    /// for writing can leak into another test's `fork`, and is "busy" then.
    pub fn executable(&self, name: &str, script: &str) {
        self.write("script.draft", format!("#!/bin/sh\n{script}\n"));
        self.tool("cp", &["script.draft", name]).succeeds();
        fs::set_permissions(self.path(name), fs::Permissions::from_mode(0o755)).unwrap();
    }

    /// Adds `suite/t/NAME.yml`, on which the mock verifier runs `script`.
    pub fn task(&self, name: &str, expected: bool, script: &str) {
        self.write(&format!("suite/t/{name}.c"), script);
        self.write(
            &format!("suite/t/{name}.yml"),
            task_file(&format!("{name}.c"), expected),
        );
    }

    /// Adds a finished results folder with these lines of `runs.csv` and no `meta.json`.
    pub fn results(&self, folder: &str, lines: &str) {
        self.write(
            &format!("{folder}/runs.csv"),
            format!("{HEADER}\n{lines}\n"),
        );
    }

    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command
            .args(arguments)
            .current_dir(self.0.path())
            .stdin(Stdio::null());
        command
    }

    pub fn tool(&self, program: &str, arguments: &[&str]) -> Finished {
        Finished::of(&mut self.command(program, arguments))
    }

    /// The harness with the words of `line` as its arguments.
    pub fn harness(&self, line: &str) -> Command {
        self.command(HARNESS, &line.split_whitespace().collect::<Vec<_>>())
    }

    pub fn bench(&self, line: &str) -> Finished {
        Finished::of(&mut self.harness(line))
    }

    /// Runs the mock verifier on the suite, into `out`.
    pub fn run(&self, more: &str) -> Finished {
        self.bench(&format!("run suite --config mock.yml --out out {more}"))
    }

    pub fn rows(&self, folder: &str) -> Vec<Row> {
        let mut reader = csv::Reader::from_path(self.path(&format!("{folder}/runs.csv"))).unwrap();
        reader.deserialize().map(Result::unwrap).collect()
    }

    /// Each row of `folder` as the cells of `columns`, joined by spaces.
    pub fn cells(&self, folder: &str, columns: &[&str]) -> Vec<String> {
        let line = |row: &Row| {
            columns
                .iter()
                .map(|&column| row[column].as_str())
                .collect::<Vec<_>>()
                .join(" ")
        };
        self.rows(folder).iter().map(line).collect()
    }

    /// Whether any of the processes whose ids stand in the file still exists.
    pub fn any_alive(&self, pids: &str) -> bool {
        let pids = self.read(pids);
        assert!(!pids.trim().is_empty());
        pids.split_whitespace()
            .any(|pid| Path::new("/proc").join(pid).exists())
    }
}

/// A command that has ended.
#[derive(Debug)]
pub struct Finished {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Finished {
    fn from(output: Output) -> Self {
        Self {
            code: output.status.code(),
            out: String::from_utf8_lossy(&output.stdout).into_owned(),
            err: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }
}

impl Finished {
    pub fn of(command: &mut Command) -> Self {
        command
            .output()
            .unwrap_or_else(|error| panic!("{command:?}: {error}"))
            .into()
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}\n{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn succeeds(self) -> Self {
        self.exits(0)
    }

    /// Checks that it printed `text`, on either stream, with any run of spaces read as one.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        let both = format!("{}{}", self.out, self.err);
        let squeezed: Vec<_> = both.split(' ').filter(|word| !word.is_empty()).collect();
        assert!(squeezed.join(" ").contains(text), "no `{text}` in:\n{both}");
        self
    }

    #[track_caller]
    pub fn refuses(self, cause: &str) -> Self {
        self.exits(2).says(cause)
    }
}

/// A process that is killed when the test ends, however it ends.
pub struct Background(pub Child);

impl Background {
    pub fn start(command: &mut Command) -> Self {
        let child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn();
        Self(child.unwrap_or_else(|error| panic!("{command:?}: {error}")))
    }

    /// Sends the signal to it alone and gives its exit status.
    pub fn stop(&mut self, signal: rustix::process::Signal) -> Option<i32> {
        rustix::process::kill_process(rustix::process::Pid::from_child(&self.0), signal).unwrap();
        self.0.wait().unwrap().code()
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Waits for something that must happen. The deadline only keeps a failure from hanging.
#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(180);
    while !condition() {
        assert!(Instant::now() < deadline, "it never happened");
        std::thread::sleep(Duration::from_millis(20));
    }
}
