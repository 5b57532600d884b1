//! What a finished folder can take: changed tasks, more configs and tasks, retries and reruns.

use crate::sandbox::{Finished, MOCK, Sandbox, task_file};

/// Two tasks that note their runs in `ran`, and a second config.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    for name in ["a", "b"] {
        sandbox.task(name, true, &format!("printf {name} >> ran; echo TRUE"));
    }
    sandbox.write("second.yml", MOCK);
    sandbox
}

#[test]
fn a_changed_header_repeats_its_task_and_fails_the_gate() {
    let sandbox = sandbox();
    // To the mock verifier, the `#include` is a comment.
    sandbox.task(
        "c",
        true,
        "#include \"../inc/outer.h\"\n. suite/inc/inner.h",
    );
    sandbox.write(
        "suite/inc/outer.h",
        "#include \"inner.h\"\n#include \"../inc/outer.h\"",
    );
    sandbox.write("suite/inc/inner.h", "echo TRUE");
    sandbox.run("-j 1").succeeds();
    sandbox.bench("slim out -o base").succeeds();
    sandbox.write("suite/inc/inner.h", "echo FALSE");
    sandbox
        .bench("compare base out")
        .refuses("stale rows: t/c.yml has changed");
    sandbox.bench("compare base out --allow-stale").succeeds();
    sandbox.run("").succeeds().says("repeating 1 run");
    sandbox
        .bench("compare base out")
        .exits(1)
        .says("new wrong verdict: [mock] t/c.yml");
    assert_eq!(sandbox.read("ran"), "ab");
}

#[test]
fn more_configs_and_tasks_are_added_and_nothing_is_run_twice() {
    let sandbox = sandbox();
    sandbox
        .bench("run suite/t/a.yml -c mock.yml -o out")
        .succeeds();
    let first = sandbox.rows("out");
    sandbox
        .bench("run suite/t/a.yml -c second.yml -o out")
        .succeeds();
    sandbox
        .bench("run suite/t/b.yml -c mock.yml -o out")
        .succeeds()
        .says("the scores are over different tasks: not all 2 were run by second (1)");
    sandbox.bench("rerun out -o again -j 1").succeeds();
    let runs = ["mock t/a.yml", "mock t/b.yml", "second t/a.yml"];
    assert_eq!(sandbox.cells("again", &["config", "task"]), runs);
    sandbox
        .run("-c second.yml")
        .succeeds()
        .says("3 of 4 runs are done");
    assert_eq!(sandbox.read("ran"), "aab".repeat(2) + "b");
    assert_eq!(sandbox.rows("out")[0], first[0]);
    assert!(sandbox.read("out/meta.json").contains("\"tasks\": 2,"));
}

#[test]
fn a_config_that_is_not_named_keeps_its_rows_until_a_rerun() {
    let sandbox = sandbox();
    sandbox.run("-c second.yml").succeeds();
    sandbox.edit("suite/t/a.c", "TRUE", "FALSE");
    sandbox
        .run("")
        .succeeds()
        .says("t/a.yml has changed since `second` ran on it");
    sandbox.bench("compare out out").refuses("stale rows");
    sandbox.bench("compare out out --only mock").succeeds();
    sandbox
        .bench("rerun out")
        .succeeds()
        .says("repeating 1 run");
    let categories = sandbox.cells("out", &["category"]);
    assert_eq!(categories, ["wrong", "correct", "wrong", "correct"]);
}

#[test]
fn a_task_that_is_gone_or_a_namesake_costs_no_row() {
    let sandbox = sandbox();
    sandbox.run("").succeeds();
    let rows = sandbox.rows("out");
    sandbox.tool("cp", &["-r", "suite", "other"]).succeeds();
    sandbox.edit("other/t/a.c", "TRUE", "FALSE");
    sandbox
        .bench("run other -c mock.yml -o out")
        .refuses("another suite's task of the name t/a.yml");
    sandbox.remove("suite/t/b.yml");
    sandbox.run("").refuses("other tasks, such as t/b.yml");
    assert_eq!(sandbox.rows("out"), rows);
}

#[test]
fn time_outs_are_retried_under_higher_limits() {
    let sandbox = sandbox();
    sandbox.task("slow", true, "[ -e patient ] || sleep 500; echo TRUE");
    sandbox.task("broken", true, "[ -e patient ] || exit 3; echo TRUE");
    sandbox.run("-c second.yml --wall-limit 3s -j 4").succeeds();
    let ran = sandbox.read("ran");
    sandbox.write("patient", "");
    sandbox
        .run("--wall-limit 60s")
        .refuses("only --retry can raise");
    sandbox
        .run("--wall-limit 60s --retry timeouts")
        .refuses("`second` has TIMEOUT on t/slow.yml");
    sandbox
        .bench("rerun out --retry timeouts --wall-limit 1s")
        .refuses("other limits");
    sandbox
        .bench("rerun out --retry timeouts --wall-limit 60s")
        .succeeds()
        .says("retrying 2 runs");
    let statuses = ["true", "true", "ERROR (3)", "true"].repeat(2);
    assert_eq!(sandbox.cells("out", &["status"]), statuses);
    assert!(sandbox.read("out/meta.json").contains("\"wall_s\": 60.0"));
    sandbox.bench("rerun out --retry errors").succeeds();
    assert_eq!(sandbox.cells("out", &["status"]), ["true"; 8]);
    assert_eq!(sandbox.read("ran"), ran);
}

#[test]
fn a_slim_folder_is_run_again_from_its_record_alone() {
    let sandbox = sandbox();
    sandbox.write("tools/tool.sh", "exec sh \"$@\"");
    sandbox.write(
        "tools/x.yml",
        MOCK.replace("sh,", "sh, '{config_dir}/tool.sh',"),
    );
    sandbox
        .bench("run suite -c tools -c TF -o out --time-limit 77s --repeat 2")
        .succeeds();
    sandbox.bench("slim out -o deep/er/kept").succeeds();
    sandbox.remove("tools/x.yml");
    let mut elsewhere = sandbox.harness("rerun er/kept/meta.json -o ../again");
    Finished::of(elsewhere.current_dir(sandbox.path("deep"))).succeeds();
    let stable = ["config", "task", "status", "task_hash"];
    assert_eq!(
        sandbox.cells("again", &stable),
        sandbox.cells("out", &stable)
    );
    let record = sandbox.read("again/meta.json");
    assert!(record.contains("\"cpu_s\": 77.0") && record.contains("\"repeat\": 2"));
    sandbox.tool("mv", &["suite", "moved"]).succeeds();
    sandbox
        .bench("rerun out -o third")
        .refuses("cannot find suite; name the tasks");
    sandbox.bench("rerun out moved -o third").succeeds();
    assert_eq!(
        sandbox.cells("third", &stable),
        sandbox.cells("out", &stable)
    );
}

#[test]
fn repetitions_give_one_row_with_the_log_of_its_status() {
    let sandbox = Sandbox::new();
    sandbox.task(
        "a",
        true,
        "printf x >> ran; [ $(cat ran) = x ] || echo TRUE; cat ran",
    );
    sandbox.run("--repeat 3").succeeds().says("CPU min CPU max");
    let row = &sandbox.rows("out")[0];
    assert_eq!(row["detail"], "the repetitions differ: unknown, true, true");
    let times = ["cpu_min_s", "cpu_s", "cpu_max_s"].map(|it| row[it].parse::<f64>().unwrap());
    assert!(times.is_sorted() && row["status"] == "true");
    assert_eq!(sandbox.read("out/logs/mock/t/a.yml.log"), "TRUE\nxx");
    sandbox.run("").refuses("another --repeat (3)");
    assert!(!sandbox.has("out/.scratch"));
}

#[test]
fn nothing_is_removed_before_a_run_has_begun() {
    let sandbox = sandbox();
    sandbox.edit("mock.yml", "[sh", "[/bin/sh");
    sandbox.run("").succeeds();
    let kept = || {
        ["runs.csv", "meta.json", "logs/mock/t/a.yml.log"]
            .map(|it| sandbox.read(&format!("out/{it}")))
    };
    let before = kept();
    let with_sbatch =
        |line: &str| Finished::of(sandbox.harness(line).env("PATH", sandbox.path("bin"))).exits(2);
    with_sbatch("run suite -c mock.yml -o out --overwrite --slurm 2").says("cannot start sbatch");
    assert_eq!(kept(), before);

    sandbox.write("bin/README", "");
    sandbox.executable("bin/sbatch", "echo no such partition; exit 1");
    with_sbatch("run suite -c mock.yml -o out --overwrite --slurm 2")
        .says("keeps its earlier results");
    with_sbatch("run suite -c L -o out --slurm 2").says("keeps its earlier results");
    assert_eq!(kept(), before);

    sandbox.executable("tool", "");
    sandbox
        .tool("sed", &["-i", "s|/bin/sh|/nowhere|", "tool"])
        .succeeds();
    sandbox.write("second.yml", MOCK.replace("sh", "./tool"));
    sandbox
        .bench("run suite -c second.yml -o out --overwrite")
        .refuses("no run could start");
    sandbox.write("suite/u/broken.yml", task_file("gone.c", true));
    sandbox
        .bench("run suite/u -c mock.yml -o out --overwrite")
        .refuses("every task file is broken");
    assert_eq!(kept(), before);
}

#[test]
fn results_that_were_set_aside_come_back_after_kill_9() {
    let sandbox = sandbox();
    sandbox.run("").succeeds();
    let rows = sandbox.rows("out");
    sandbox.write(
        "second.yml",
        MOCK.replace("sh,", "sh, -c, 'touch begun; sleep 500',"),
    );
    let mut command = sandbox.harness("run suite -c second.yml -o out --overwrite");
    let mut harness = crate::sandbox::Background::start(&mut command);
    crate::sandbox::wait_until(|| sandbox.has("begun"));
    harness.stop(rustix::process::Signal::KILL);
    sandbox.run("").succeeds().says("holds this run, finished");
    assert_eq!(sandbox.rows("out"), rows);
}

#[test]
fn slurm_adds_only_the_missing_runs_and_keeps_the_throttle() {
    let sandbox = sandbox();
    sandbox.run("-j 1").succeeds();
    sandbox.task("c", true, "printf c >> ran; echo TRUE");
    sandbox.write("bin/README", "");
    let jobs = "for k in 1 2; do SLURM_ARRAY_TASK_ID=$k sh job.sh || exit; done";
    sandbox.executable("bin/sbatch", &format!("echo \"$@\"; {jobs}"));
    let path = format!(
        "{}:{}",
        sandbox.path("bin").display(),
        std::env::var("PATH").unwrap()
    );
    let submit = |array: &str| {
        let line = format!("run suite -c mock.yml -o out --slurm 2 --sbatch={array}");
        Finished::of(sandbox.harness(&line).env("PATH", &path))
    };
    submit("--array=1-9%1").refuses("needs the jobs 1-2");
    let submitted = submit("--array=1-2%1")
        .succeeds()
        .says("--array=1-2%1 job.sh");
    assert_eq!(submitted.err.matches("--array").count(), 1);
    assert_eq!(sandbox.read("ran"), "abc");
    assert_eq!(sandbox.cells("out", &["status"]), ["true"; 3]);
    assert!(sandbox.has("out/logs/mock/t/c.yml.log") && !sandbox.has("out/shards"));
}
