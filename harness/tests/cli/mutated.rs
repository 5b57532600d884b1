//! A seeded mutator against every reader: a damaged file is read or refused by name, and never
//! ends in a panic. `MUTATIONS=5000 cargo test -p racedigest-bench mutated` goes further.

use crate::benchexec;
use crate::sandbox::{MOCK, Sandbox};

const TOKENS: [&str; 30] = [
    "\n",
    "\r",
    "\0",
    "\"",
    "'",
    ",",
    ";",
    ":",
    "-",
    "[",
    "]",
    "{",
    "}",
    "<",
    ">",
    "&",
    "*",
    "&a ",
    "*a",
    "!!",
    "é",
    "\u{FEFF}",
    "..",
    "{inputs}",
    "1e308",
    "-1",
    "0",
    "NaN",
    "null",
    "18446744073709551615",
];

fn mutate(sample: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    let mut bytes = sample.to_vec();
    for _ in 0..random.usize(1..4) {
        let start = random.usize(..=bytes.len());
        let end = random.usize(start..=bytes.len().min(start + 24));
        let word = start
            + bytes[start..]
                .iter()
                .take_while(|byte| byte.is_ascii_alphanumeric())
                .count();
        let token = TOKENS[random.usize(..TOKENS.len())].as_bytes();
        let (end, insert) = match random.u8(..16) {
            0 => (bytes.len(), Vec::new()),
            1..=3 => (end, Vec::new()),
            4..=5 => (end, bytes[start..end].repeat(2)),
            6..=7 => (start, vec![random.u8(..)]),
            8 => (start, token.repeat(300)),
            9..=11 => (word, token.to_vec()),
            _ => (start, token.to_vec()),
        };
        bytes.splice(start..end, insert);
    }
    bytes
}

/// Runs `command` on mutations of `file`, some of which must be read and some refused.
fn assault(sandbox: &Sandbox, file: &str, command: &str) {
    let rounds = std::env::var("MUTATIONS").map_or(120, |rounds| rounds.parse().unwrap());
    let sample = sandbox.read(file);
    sandbox.bench(command).succeeds();
    let mut refused = 0;
    for seed in 0..rounds {
        let mutant = mutate(sample.as_bytes(), &mut fastrand::Rng::with_seed(seed));
        sandbox.write(file, &mutant);
        let finished = sandbox.bench(command);
        let explained = finished.code == Some(2) && finished.err.contains("error: ");
        assert!(
            explained || matches!(finished.code, Some(0 | 1)),
            "seed {seed}: {finished:?} on\n{}",
            String::from_utf8_lossy(&mutant)
        );
        refused += u64::from(explained);
    }
    assert!(
        0 < refused && refused < rounds,
        "{refused} of {rounds} refused"
    );
}

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.task("a", true, "echo TRUE");
    sandbox.task("b", false, "exit 1");
    sandbox
}

#[test]
fn task_files() {
    assault(
        &sandbox(),
        "suite/t/a.yml",
        "run suite/t/a.yml -c mock.yml --dry-run",
    );
}

#[test]
fn set_files() {
    let sandbox = sandbox();
    // With no slash to move, no mutant names a folder outside the sandbox.
    sandbox.write("suite/t/x.set", "# tasks\n[ab]*.yml\n");
    assault(
        &sandbox,
        "suite/t/x.set",
        "run suite/t/x.set -c mock.yml --dry-run",
    );
}

#[test]
fn config_files() {
    let sandbox = sandbox();
    for config in [
        "name: mine\ndigests: [L, TID, J]\nexplore: off\n",
        &format!("name: mine\n{MOCK}"),
        &format!("{MOCK}env: {{A: '{{bits}}'}}\nkeep: [o/*]\ncolumns: {{n: 'n=(.)'}}\n"),
    ] {
        sandbox.write("x.yml", config);
        assault(&sandbox, "x.yml", "run suite -c x.yml --dry-run");
    }
}

#[test]
fn results() {
    for file in ["out/runs.csv", "out/meta.json"] {
        let sandbox = sandbox();
        sandbox.run("").succeeds();
        // Fixed rows, so that a seed always makes the same mutant.
        sandbox.results("out", "mock,t/a.yml,true,true,correct,2,0.5,0.5,900\nmock,t/b.yml,false,ERROR (1),error,0,2,2,9");
        assault(&sandbox, file, "report out -o page");
    }
}

#[test]
fn benchexec_files() {
    assault(
        &benchexec::imported(),
        "one.xml",
        "import one.xml -o out --overwrite",
    );
}

#[test]
fn label_files() {
    let sandbox = sandbox();
    sandbox.run("").succeeds();
    sandbox.write(
        "l.yml",
        "format_version: 1\nvoid: [t/a.yml]\nrelabel:\n  t/b.yml: true\n",
    );
    assault(&sandbox, "l.yml", "report out --labels l.yml");
}
