//! Nothing is lost, and nothing is mixed.

use rustix::process::Signal;

use crate::sandbox::{Background, HARNESS, MOCK, Sandbox, wait_until};

/// Three tasks that note their runs in `ran`; the second hangs while the file `hang` exists.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.task("a", true, "printf a >> ran; echo TRUE");
    let hang = "[ -e hang ] && { sleep 500 & echo $$ $! > draft; mv draft pids; wait; }";
    sandbox.task("b", true, &format!("printf b >> ran; {hang}; echo TRUE"));
    sandbox.task("c", true, "printf c >> ran; echo TRUE");
    sandbox
}

fn start_and_hang(sandbox: &Sandbox) -> Background {
    sandbox.write("hang", "");
    let harness = Background::start(&mut sandbox.harness("run suite -c mock.yml -o out -j 1"));
    wait_until(|| sandbox.has("pids"));
    sandbox.remove("hang");
    harness
}

fn interrupt(sandbox: &Sandbox) {
    assert_eq!(start_and_hang(sandbox).stop(Signal::INT), Some(130));
}

#[test]
fn after_ctrl_c_the_same_command_resumes() {
    let sandbox = sandbox();
    interrupt(&sandbox);
    assert!(!sandbox.any_alive("pids"));
    assert_eq!(sandbox.cells("out", &["task"]), ["t/a.yml"]);
    sandbox.bench("compare out out").refuses("is unfinished");
    sandbox.bench("report out").succeeds().says("is unfinished");
    sandbox
        .run("-j 1")
        .succeeds()
        .says("resuming: 1 of 3 runs are done");
    assert_eq!(sandbox.read("ran"), "abbc");
    assert_eq!(sandbox.cells("out", &["status"]), ["true"; 3]);
}

#[test]
fn after_kill_9_no_process_is_left_and_a_torn_row_is_dropped() {
    let sandbox = sandbox();
    start_and_hang(&sandbox).stop(Signal::KILL);
    wait_until(|| !sandbox.any_alive("pids"));
    sandbox.write(
        "out/runs.csv",
        sandbox.read("out/runs.csv") + "mock,t/b.yml,true,\"tr",
    );
    sandbox.run("-j 1").succeeds();
    assert_eq!(sandbox.read("ran"), "abbc");
    assert_eq!(sandbox.cells("out", &["status"]), ["true"; 3]);
}

#[test]
fn after_a_full_disk_the_same_command_resumes() {
    // First the rows outgrow the room, then a log.
    for (script, file) in [("", "runs.csv"), ("yes | head -n 9000;", ".log")] {
        let sandbox = Sandbox::new();
        for number in 10..70 {
            let noise = if number == 20 { script } else { "" };
            sandbox.task(
                &number.to_string(),
                true,
                &format!("printf x >> ran; {noise} echo TRUE"),
            );
        }
        let cramped = "ulimit -f 3; exec \"$0\" run suite -c mock.yml -o out -j 1";
        sandbox
            .tool("sh", &["-c", cramped, HARNESS])
            .refuses(&format!("{file}: "))
            .says("the same command resumes");
        sandbox.run("").succeeds().says("resuming");
        assert_eq!(sandbox.cells("out", &["status"]), ["true"; 60]);
        assert_eq!(sandbox.read("ran").len(), 61);
    }
}

#[test]
fn a_changed_task_is_run_again() {
    let sandbox = sandbox();
    interrupt(&sandbox);
    sandbox.edit("suite/t/a.c", "TRUE", "FALSE");
    sandbox
        .run("")
        .succeeds()
        .says("repeating 1 run of tasks that have changed");
    assert_eq!(
        sandbox.cells("out", &["category"]),
        ["wrong", "correct", "correct"]
    );
}

#[test]
fn rows_of_another_config_binary_limit_or_selection_are_not_mixed_in() {
    let sandbox = sandbox();
    sandbox.executable("tool", "exec sh \"$@\"");
    sandbox.write("settings", "1");
    let config = MOCK.replace("sh", "./tool") + "depends_on: [settings]";
    sandbox.write("mock.yml", &config);
    interrupt(&sandbox);
    let rows = sandbox.read("out/runs.csv");

    sandbox
        .run("--time-limit 9s")
        .refuses("an unfinished run with other limits");
    sandbox.run("--shard 1/2").refuses("another --shard");
    sandbox.run("-c L").refuses("other configs (mock)");
    sandbox
        .bench("run suite/t/c.yml -c mock.yml -o out")
        .refuses("other tasks, such as t/a.yml");
    sandbox.edit("mock.yml", "^TRUE$", "TRUE");
    sandbox
        .run("")
        .refuses("another definition of the config `mock`");
    sandbox.write("mock.yml", &config);
    sandbox.write("settings", "2");
    sandbox.run("").refuses("another build of the verifier");
    sandbox.write("settings", "1");
    sandbox.executable("tool", "exec sh \"$1\"");
    sandbox
        .run("")
        .refuses("another build of the verifier")
        .says("--overwrite");
    assert_eq!(sandbox.read("out/runs.csv"), rows);
}

#[test]
fn rows_of_another_build_of_the_harness_are_not_mixed_in() {
    let sandbox = sandbox();
    sandbox.bench("run suite -c L -o out").succeeds();
    sandbox
        .tool("sh", &["-c", "cp \"$0\" rebuilt; echo >> rebuilt", HARNESS])
        .succeeds();
    let rebuilt = sandbox.path("rebuilt");
    sandbox
        .tool(
            rebuilt.to_str().unwrap(),
            &["run", "suite", "-c", "L", "-o", "out"],
        )
        .refuses("another build");
}

#[test]
fn a_task_that_changes_during_its_run_gets_no_row() {
    let sandbox = Sandbox::new();
    sandbox.task("a", true, "echo >> \"$0\"; echo TRUE\n");
    sandbox.run("").refuses("a.c changed while it was in use");
    assert!(sandbox.rows("out").is_empty());
}

#[test]
fn a_finished_folder_is_only_replaced_when_asked() {
    let sandbox = sandbox();
    sandbox.run("-j 1").succeeds();
    let rows = sandbox.read("out/runs.csv");
    sandbox.run("").succeeds().says("holds this run, finished");
    assert_eq!(
        (sandbox.read("out/runs.csv"), sandbox.read("ran")),
        (rows, "abc".into())
    );

    sandbox.edit("suite/t/a.yml", "true", "false");
    sandbox.write("out/notes.txt", "mine");
    sandbox.remove("suite/t/c.yml");
    sandbox.run("--overwrite").succeeds();
    assert_eq!(sandbox.cells("out", &["category"]), ["wrong", "correct"]);
    assert!(sandbox.has("out/notes.txt") && !sandbox.has("out/logs/mock/t/c.yml.log"));
}

#[test]
fn a_folder_of_other_files_is_never_written() {
    let sandbox = sandbox();
    sandbox.write("out/index.html", "mine");
    sandbox.run("--overwrite").refuses("is no results folder");
    sandbox.write("out/meta.json", "{}");
    sandbox.run("--overwrite").refuses("meta.json");
    assert_eq!(sandbox.read("out/index.html"), "mine");
}

#[test]
fn two_commands_cannot_write_one_folder() {
    let sandbox = sandbox();
    let mut first = start_and_hang(&sandbox);
    sandbox
        .run("--overwrite")
        .refuses("in use by another racedigest-bench");
    assert_eq!(first.stop(Signal::TERM), Some(130));
}

#[test]
fn a_newer_format_is_refused() {
    let sandbox = sandbox();
    sandbox.run("").succeeds();
    sandbox.edit(
        "out/meta.json",
        "\"format_version\": 1",
        "\"format_version\": 2",
    );
    sandbox
        .bench("report out")
        .refuses("upgrade racedigest-bench");
    sandbox.run("").refuses("upgrade racedigest-bench");
}
