//! A check that does not share our model: programs run on the real C library under
//! ThreadSanitizer, and one in which it reports a race must not be proved.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use super::generate::Family;
use super::random::setting;
use crate::ir::{DataModel, InstrKind, Program};
use crate::options::Options;
use crate::{Request, Verdict, analyze, frontend, race};

const GENERATED_COUNT: u64 = 100;
/// Each program runs with so many sequences of inputs.
const RUNS: u32 = 2;
/// Runs mostly wait, for a deadlock's time limit or for the threads that outlive `main`.
const WORKERS: usize = 6;
/// The first data race ends a run, and nothing else is reported.
const OPTIONS: &str = "halt_on_error=1 symbolize=0 atexit_sleep_ms=20 detect_deadlocks=0 \
    report_mutex_bugs=0 report_destroy_locked=0 report_thread_leaks=0 report_signal_unsafe=0";

struct Case {
    name: String,
    text: String,
    /// Under the competition's rules. If not, a generated program may be either.
    race_free: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Finding {
    /// It uses a library that exists nowhere, or synchronises in a way that the sanitizer misses.
    NotRun,
    Quiet {
        is_proved: bool,
    },
    Race {
        is_proved: bool,
    },
}

/// A folder with the compiled `runtime.c`.
struct Bench {
    folder: tempfile::TempDir,
    runtime: PathBuf,
}

impl Bench {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let (source, runtime) = (
            folder.path().join("runtime.c"),
            folder.path().join("runtime.o"),
        );
        fs::write(&source, include_str!("runtime.c")).unwrap();
        let compiled = Command::new("cc")
            .args(["-c", "-o"])
            .args([&runtime, &source])
            .status();
        assert!(compiled.unwrap().success());
        Self { folder, runtime }
    }

    fn examine(&self, case: &Case) -> Finding {
        let program = || frontend::load_text("case.c", &case.text, DataModel::Lp64).unwrap();
        let folder = tempfile::tempdir_in(self.folder.path()).unwrap();
        if !self.build(&case.text, folder.path()) || hides_synchronisation(&program(), &case.text) {
            Finding::NotRun
        } else if (0..RUNS).any(|seed| shows_race(folder.path(), seed)) {
            let report = analyze(&Request::text("case.c", &*case.text)).unwrap();
            Finding::Race {
                is_proved: report.verdict() == Verdict::RaceFree,
            }
        } else {
            // This only counts what was at stake, so the explorer's proofs can be left out.
            let findings = race::check(&program(), &Options::default(), false, &|_| {});
            Finding::Quiet {
                is_proved: findings.proves_race_freedom(),
            }
        }
    }

    fn build(&self, text: &str, folder: &Path) -> bool {
        fs::write(folder.join("case.c"), text).unwrap();
        let mut compiler = Command::new("cc");
        compiler.args([
            "-fsanitize=thread",
            "-w",
            "-fno-builtin",
            "-o",
            "case",
            "case.c",
        ]);
        compiler
            .arg(&self.runtime)
            .args(["-pthread", "-lm", "-lrt"]);
        compiler
            .current_dir(folder)
            .output()
            .unwrap()
            .status
            .success()
    }

    fn examine_all(&self, cases: &[Case]) -> Vec<Finding> {
        let next = AtomicUsize::new(0);
        let take = || {
            let index = next.fetch_add(1, Ordering::Relaxed);
            Some((index, self.examine(cases.get(index)?)))
        };
        let mut findings: Vec<_> = thread::scope(|scope| {
            let work = || std::iter::from_fn(take).collect::<Vec<_>>();
            let workers: Vec<_> = (0..WORKERS).map(|_| scope.spawn(work)).collect();
            workers
                .into_iter()
                .flat_map(|worker| worker.join().unwrap())
                .collect()
        });
        findings.sort_by_key(|&(index, _)| index);
        findings.into_iter().map(|(_, finding)| finding).collect()
    }
}

/// The sanitizer sees neither fences, nor inline assembly, nor that a function is atomic by its
/// name. It would report races that are none.
fn hides_synchronisation(program: &Program, text: &str) -> bool {
    program.functions.iter().any(|function| {
        let blocks = function.body.iter().flat_map(|body| &body.blocks);
        let mut instrs = blocks.flat_map(|block| &block.instrs);
        function.is_atomic_section()
            || instrs.any(|instr| matches!(instr.kind, InstrKind::Fence(_)))
    }) || text.contains("asm")
}

/// Runs the program in `folder`. Without `setarch -R`, the sanitizer can find a library in the
/// addresses that it reserves.
fn shows_race(folder: &Path, seed: u32) -> bool {
    let run = |command: &mut Command| {
        command
            .current_dir(folder)
            .stdin(Stdio::null())
            .stdout(Stdio::null());
        command
            .env("TSAN_OPTIONS", OPTIONS)
            .env("SEED", seed.to_string());
        String::from_utf8_lossy(&command.output().unwrap().stderr).into_owned()
    };
    let mut said = run(&mut Command::new(folder.join("case")));
    if said.contains("unexpected memory mapping") {
        said = run(Command::new("setarch").args(["-R", "./case"]));
    }
    said.contains("ThreadSanitizer: data race")
}

/// Fails on a race in a proved program, and if the check was not in a position to find one: the
/// sanitizer must see a race in `least_seen` percent of the programs that may have one.
fn check(cases: &[Case], least_seen: usize) {
    let findings = Bench::new().examine_all(cases);
    let names = |wanted: &dyn Fn(&Case, Finding) -> bool| -> Vec<&str> {
        let all = cases.iter().zip(&findings);
        all.filter(|&(case, &finding)| wanted(case, finding))
            .map(|(case, _)| &*case.name)
            .collect()
    };
    let suspect = |case: &Case| !case.race_free;
    let run = names(&|_, finding| finding != Finding::NotRun).len();
    let suspects = names(&|case, finding| suspect(case) && finding != Finding::NotRun).len();
    let seen =
        names(&|case, finding| suspect(case) && matches!(finding, Finding::Race { .. })).len();
    let proved = names(&|_, finding| finding == Finding::Quiet { is_proved: true }).len();
    let disputed =
        names(&|case, finding| !suspect(case) && matches!(finding, Finding::Race { .. }));
    println!(
        "{run} of {} programs ran, and the digests prove {proved}; a race was seen in {seen} of the \
         {suspects} that may have one, and in {disputed:?}, which are race-free under --sv-comp",
        cases.len()
    );
    let wrong = names(&|_, finding| finding == Finding::Race { is_proved: true });
    assert!(wrong.is_empty(), "these are proved, and race: {wrong:?}");
    assert!(
        run * 100 >= cases.len() * 75
            && seen * 100 >= suspects * least_seen
            && proved * 100 >= run * 10
    );
}

#[test]
#[ignore = "needs ThreadSanitizer"]
fn second_tier_no_proved_benchmark_races_on_the_real_library() {
    let folders = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../benchmarks")).unwrap();
    let files =
        folders.flat_map(|folder| fs::read_dir(folder.unwrap().path()).into_iter().flatten());
    let mut paths: Vec<_> = files.map(|file| file.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|end| end == "c"));
    paths.sort();
    let case = |path: &PathBuf| {
        let name = path
            .iter()
            .skip(path.iter().count() - 2)
            .collect::<PathBuf>()
            .display()
            .to_string();
        let (text, race_free) = (
            fs::read_to_string(path).unwrap(),
            !name.ends_with("_race.c"),
        );
        Case {
            name,
            text,
            race_free,
        }
    };
    check(&paths.iter().map(case).collect::<Vec<_>>(), 40);
}

#[test]
#[ignore = "needs ThreadSanitizer"]
fn second_tier_no_proved_generated_program_races_on_the_real_library() {
    let first = setting("RACEDIGEST_ORACLE_SEED", 0);
    let seeds = first..first + setting("RACEDIGEST_ORACLE_COUNT", GENERATED_COUNT);
    let case = |family: Family, seed| {
        let generated = family.generate(seed);
        let (name, race_free) = (format!("{family:?} {seed}"), generated.race_free);
        Case {
            name,
            text: generated.text,
            race_free,
        }
    };
    let cases = seeds.flat_map(|seed| Family::ALL.map(|family| case(family, seed)));
    check(&cases.collect::<Vec<_>>(), 20);
}
