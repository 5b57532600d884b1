//! Limits hold for the whole process tree, and nothing outlives a run.

use std::fs;

use crate::sandbox::{MOCK, Row, Sandbox};

/// Starts an orphan that spins, or holds this many megabytes, and waits until it has its own session.
fn detach(megabytes: u32) -> String {
    format!("./hog detach {megabytes} | head -n 1 >> pids")
}

/// Runs one race-free task, with `./hog` at hand.
fn run(script: &str, limits: &str) -> (Sandbox, Row) {
    let sandbox = Sandbox::new();
    if script.contains("./hog") {
        sandbox.write("hog.c", include_str!("hog.c"));
        sandbox
            .tool("cc", &["-pthread", "hog.c", "-o", "hog"])
            .succeeds();
    }
    sandbox.task("a", true, script);
    sandbox.run(limits).succeeds();
    let row = sandbox.rows("out").remove(0);
    (sandbox, row)
}

fn figure(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

#[test]
fn children_that_spin_in_parallel_share_the_time_limit() {
    let script = "for i in 1 2 3 4 5 6; do ./hog spin & done; wait; echo TRUE";
    let (_, row) = run(script, "--time-limit 0.6s --wall-limit 100s");
    assert_eq!(
        (&*row["status"], &*row["detail"]),
        ("TIMEOUT", "over 0.6s of CPU time")
    );
    assert!(figure(&row, "cpu_s") >= 0.6);
}

#[test]
fn the_time_of_children_that_have_ended_is_counted() {
    let (_, row) = run("./hog spin; ./hog spin; echo TRUE", "");
    assert_eq!(row["status"], "true");
    assert!(figure(&row, "cpu_s") >= 0.6);
}

#[test]
fn the_time_of_children_that_nobody_waits_for_is_counted() {
    let (_, row) = run("./hog unwaited", "--time-limit 0.5s --wall-limit 100s");
    assert_eq!(row["detail"], "over 0.5s of CPU time");
}

#[test]
fn a_detached_spinner_is_counted_and_ended() {
    let (sandbox, row) = run(
        &format!("{}; sleep 500", detach(0)),
        "--time-limit 0.4s --wall-limit 100s",
    );
    assert_eq!(row["detail"], "over 0.4s of CPU time");
    assert!(!sandbox.any_alive("pids"));
}

#[test]
fn nothing_outlives_a_run_that_ends_well() {
    let (sandbox, row) = run(
        &format!("{}; sleep 500 & echo $! >> pids; echo TRUE", detach(1)),
        "",
    );
    assert_eq!(row["status"], "true");
    assert!(!sandbox.any_alive("pids"));
}

#[test]
fn a_verdict_past_the_wall_limit_scores_nothing() {
    let (_, row) = run("echo TRUE; sleep 500", "--wall-limit 2s");
    let cells = ["status", "category", "score", "detail"].map(|column| row[column].as_str());
    assert_eq!(
        cells,
        ["TIMEOUT (true)", "error", "0", "over 2s of wall time"]
    );
}

#[test]
fn memory_is_limited_however_it_is_spread() {
    for script in [
        "./hog hold 150".to_owned(),
        "./hog touch 150".to_owned(),
        "./hog headless 150".to_owned(),
        "for i in 1 2 3; do ./hog hold 45 & done; wait".to_owned(),
        format!("{}; ./hog hold 70", detach(70)),
    ] {
        let (_, row) = run(&script, "--memory-limit 100MB --wall-limit 100s");
        assert_eq!(row["status"], "OUT OF MEMORY", "{script}");
        assert!(figure(&row, "memory_bytes") > 100e6);
    }
}

#[test]
fn shared_and_untouched_memory_is_not_held_against_a_run() {
    let (_, row) = run(
        "./hog share 50; ./hog reserve 1000; echo TRUE",
        "--memory-limit 120MB",
    );
    assert_eq!(row["status"], "true");
    assert!(figure(&row, "memory_bytes") >= 50e6);
}

#[test]
fn failures_get_benchexecs_statuses_and_signals_their_names() {
    let sandbox = Sandbox::new();
    let cases = [
        ("kill -ABRT $$", "ABORTED SIGABRT"),
        ("kill -SEGV $$", "SEGMENTATION FAULT SIGSEGV"),
        ("kill -TERM 0", "KILLED SIGTERM"),
        ("kill -KILL $$", "KILLED BY SIGNAL 9 SIGKILL"),
        (
            "echo 'an error: no' >&2; echo bye; exit 7",
            "ERROR (7) an error: no",
        ),
        ("echo TRUE; echo FALSE", "ERROR (both verdicts) "),
        ("echo FALSE; exit 10", "false(no-data-race) "),
        ("read line; echo maybe", "unknown "),
        (r"printf '\377\r\nTRUE\r\n'", "true "),
    ];
    for (number, (script, _)) in cases.iter().enumerate() {
        sandbox.task(&number.to_string(), true, script);
    }
    sandbox.run("").succeeds();
    assert_eq!(
        sandbox.cells("out", &["status", "detail"]),
        cases.map(|case| case.1)
    );
}

#[test]
fn a_verifier_that_cannot_start_is_an_error_row() {
    let sandbox = Sandbox::new();
    sandbox.task("a", true, "");
    sandbox.executable("tool", "");
    sandbox
        .tool("sed", &["-i", "s|/bin/sh|/nowhere|", "tool"])
        .succeeds();
    sandbox.write("mock.yml", MOCK.replace("sh", "./tool"));
    sandbox.run("").succeeds();
    assert_eq!(sandbox.cells("out", &["status"]), ["ERROR (cannot start)"]);
}

#[test]
fn a_log_is_capped_and_keeps_both_ends() {
    let (sandbox, row) = run(
        "echo first; yes 0123456789 | head -n 1000000; echo TRUE",
        "",
    );
    let log = "out/logs/mock/t/a.yml.log";
    assert_eq!(row["status"], "true");
    assert!(fs::metadata(sandbox.path(log)).unwrap().len() < 2_001_000);
    let log = sandbox.read(log);
    assert!(
        log.starts_with("first\n")
            && log.contains("bytes of output cut")
            && log.ends_with("TRUE\n")
    );
}

#[test]
fn too_many_jobs_for_the_memory_get_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.task("a", true, "");
    sandbox.task("b", true, "");
    sandbox
        .run("--jobs 2 --memory-limit 500TB")
        .succeeds()
        .says("warning: 2 jobs of 500TB");
    assert!(
        !sandbox
            .run("--jobs 2 --memory-limit 50MB --overwrite")
            .succeeds()
            .err
            .contains("warning")
    );
}

#[test]
fn jobs_run_at_the_same_time() {
    let sandbox = Sandbox::new();
    for (own, other) in [("a", "b"), ("b", "a")] {
        sandbox.task(
            own,
            true,
            &format!("touch {own}; until [ -e {other} ]; do sleep 0.05; done; echo TRUE"),
        );
    }
    sandbox.run("--jobs 2 --wall-limit 60s").succeeds();
    assert_eq!(sandbox.cells("out", &["status"]), ["true", "true"]);
}
