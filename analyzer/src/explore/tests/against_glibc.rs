//! The simulated library gives what glibc gives, on calls that the programs in `glibc/` generate.

#![cfg(all(target_arch = "x86_64", target_os = "linux", target_env = "gnu"))]

use std::process::{Command, Stdio};

use crate::explore::machine::{
    Byte, Event, Executable, Fault, Machine, Memory, Pace, Setup, Site, Stop, Touch, Value, World,
};
use crate::explore::symbolic::{Term, Terms};
use crate::frontend::load_text;
use crate::ir::{DataModel, Scalar};

/// Nothing fails, and every input is as small as it can be. It keeps the accesses to shared memory.
#[derive(Default)]
pub(super) struct Plain {
    terms: Terms,
    pub touches: Vec<Touch>,
}

impl World for Plain {
    fn terms(&mut self) -> &mut Terms {
        &mut self.terms
    }

    fn input(&mut self, _: Site, _: Scalar, low: i128, _: i128) -> Result<Value, Fault> {
        Ok(Value::Int(low))
    }

    fn fails(&mut self, _: Site) -> Result<bool, Fault> {
        Ok(false)
    }

    fn decide(&mut self, _: Site, term: Term, _: Option<bool>) -> bool {
        self.terms.value(term, &|_| 0) != 0
    }

    fn observe(&mut self, _: Site, event: Event) {
        if let Event::Access(touch) = event {
            self.touches.push(touch);
        }
    }

    fn pin(&mut self, term: Term, _: Option<i128>) -> Result<i128, Fault> {
        Ok(self.terms.value(term, &|_| 0))
    }
}

fn run_natively(source: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("calls.c"), source).unwrap();
    let arguments = "-w -DNATIVE -fno-builtin -pthread -o calls calls.c -lm".split(' ');
    let mut compiler = Command::new("cc");
    let compiled = compiler
        .args(arguments)
        .current_dir(&folder)
        .output()
        .unwrap();
    assert!(
        compiled.status.success(),
        "{}",
        String::from_utf8_lossy(&compiled.stderr)
    );
    let mut program = Command::new(folder.path().join("calls"));
    let output = program
        .current_dir(&folder)
        .env_clear()
        .stdin(Stdio::null())
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", output.status);
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// The transcript, and what has stopped the run if it did not come to its end.
fn interpret(source: &str) -> (String, Option<String>) {
    let program = load_text("calls.c", source, DataModel::Lp64).unwrap();
    let executable = Executable::new(&program, Setup::default());
    let machine = Machine::new(&executable);
    let (mut state, mut world, mut stopped) = (machine.start(), Plain::default(), None);
    while let Some(thread) = state.thread_ids().find(|&thread| state.can_run(thread)) {
        let pace = Pace::Visible {
            steps: u64::MAX,
            fuel: 1 << 20,
        };
        let run = machine.run(&mut state, thread, &mut world, pace);
        if let Stop::Fault(fault) = run.stop {
            let innermost = state.thread(thread).point().unwrap_or(run.point);
            let within = &machine.program.function(innermost.function).name;
            stopped = Some(format!(
                "{}, within {within}",
                machine.describe(fault, run.point)
            ));
        }
    }
    let index = program
        .globals
        .iter()
        .position(|global| global.name == "transcript");
    let transcript = state
        .memory
        .get(Memory::static_object(index.unwrap()))
        .unwrap();
    let bytes = (0..transcript.size).map(|offset| match transcript.byte(offset as i32) {
        Byte::Bits { value, .. } => value,
        Byte::Part { .. } => b'?',
    });
    let bytes: Vec<u8> = bytes.collect();
    (
        String::from_utf8_lossy(&bytes)
            .trim_end_matches('\0')
            .to_owned(),
        stopped,
    )
}

/// `RACEDIGEST_SEED` gives other calls.
#[track_caller]
fn agrees(calls: &str, rounds: u32) {
    let seed = std::env::var("RACEDIGEST_SEED").unwrap_or_else(|_| "1".to_owned());
    let support = include_str!("glibc/support.h");
    let source =
        format!("#define SEED {seed}\n#define ROUNDS {rounds}\n{support}\n#line 1\n{calls}");
    let (real, (simulated, stopped)) = (run_natively(&source), interpret(&source));
    let (real, simulated): (Vec<_>, Vec<_>) = (real.lines().collect(), simulated.lines().collect());
    assert!(real.len() >= rounds as usize / 2);
    if let Some(line) = (0..real.len()).find(|&line| simulated.get(line) != real.get(line)) {
        let before = real[line.saturating_sub(12)..line].join("\n");
        let (real, simulated) = (real[line], simulated.get(line));
        panic!(
            "after {line} lines:\n{before}\nglibc: {real:?}\nours: {simulated:?}\nstopped: {stopped:?}"
        );
    }
}

#[test]
fn printing() {
    agrees(include_str!("glibc/printing.c"), 10_000);
}

#[test]
fn scanning() {
    agrees(include_str!("glibc/scanning.c"), 3_000);
}

#[test]
fn strings_numbers_and_dates() {
    agrees(include_str!("glibc/strings.c"), 1_000);
}

#[test]
fn options_and_environment() {
    agrees(include_str!("glibc/options.c"), 1_500);
}

#[test]
fn descriptors_and_paths() {
    agrees(include_str!("glibc/descriptors.c"), 4_000);
}

#[test]
fn streams() {
    agrees(include_str!("glibc/streams.c"), 1_500);
}

#[test]
fn signals_attributes_and_cancellation() {
    agrees(include_str!("glibc/threads.c"), 600);
}
