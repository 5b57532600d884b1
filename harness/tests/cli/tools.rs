//! What a config can ask for the runs of another verifier, and properties other than ours.

use crate::sandbox::{
    Background, Finished, HOSTILE, MOCK, Sandbox, repository, task_file, wait_until,
};

#[test]
fn patterns_and_columns_see_the_output_that_the_log_cuts() {
    let sandbox = Sandbox::new();
    let noise = "yes 0123456789 | head -n 200000";
    let script =
        |verdict| format!("echo begin; {noise}; echo {verdict}; echo n=7; {noise}; echo end");
    sandbox.task("a", false, &script("FALSE"));
    sandbox.task("b", true, &script("nothing"));
    let keys = "columns: {Found states: 'n=(\\d+)'}\nunknown: '(?s)begin.*nothing.*end'";
    sandbox.write("mock.yml", format!("{MOCK}{keys}"));
    sandbox.run("").succeeds();
    let cells = sandbox.cells("out", &["status", "Found states"]);
    assert_eq!(cells, ["false(no-data-race) 7", "unknown 7"]);
    assert!(!sandbox.read("out/logs/mock/t/a.yml.log").contains("FALSE"));
    sandbox.bench("slim out -o kept").succeeds();
    assert_eq!(sandbox.cells("kept", &["Found states"]), ["7"; 2]);
}

#[test]
fn giving_up_is_known_by_its_exit_status_or_by_a_plain_line() {
    let sandbox = Sandbox::new();
    sandbox.task("a", true, "echo 'VERIFICATION UNKNOWN'; exit 5");
    sandbox.task("b", true, "echo 'unknown option'; exit 1");
    sandbox.task("c", true, "");
    sandbox.write("strict.yml", format!("{MOCK}unknown_exit_codes: [1]"));
    sandbox.run("-c strict.yml").succeeds();
    assert_eq!(
        sandbox.cells("out", &["status"]),
        [
            "unknown",
            "ERROR (1)",
            "unknown",
            "ERROR (5)",
            "unknown",
            "ERROR"
        ]
    );
}

/// A verifier in `tool/` that needs a file of its own there, and writes under fixed names.
fn with_private_folders() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("tool/conf/settings", "FALSE\n");
    sandbox.write("tool/output/stale.txt", "from a run by hand");
    let script = "mkdir .cache output || exit; echo \"$GREETING\" > output/said.txt; ln -s ../conf output/link
                  echo graph > witness.graphml; echo litter > litter; cat conf/settings";
    sandbox.executable("tool/verify", script);
    let keys =
        "directory: tool\nenv: {GREETING: 'it''s {bits}'}\nkeep: [output]\nwitness: witness.*";
    sandbox.write("mock.yml", MOCK.replace("sh", "./verify") + keys);
    for name in ["a", HOSTILE] {
        sandbox.task(name, false, "");
    }
    sandbox
}

#[test]
fn each_run_has_its_own_folder_variables_and_kept_files() {
    let sandbox = with_private_folders();
    sandbox.run("-j 2").succeeds();
    assert_eq!(sandbox.cells("out", &["category"]), ["correct"; 2]);
    let kept = sandbox.tool("find", &["out/kept/mock/t/a.yml", "-not", "-type", "d"]);
    assert_eq!(kept.out, "out/kept/mock/t/a.yml/output/said.txt\n");
    assert_eq!(sandbox.read(kept.out.trim()), "it's 64\n");
    assert_eq!(
        sandbox.read("out/witnesses/mock/t/a.yml.witness.graphml"),
        "graph\n"
    );
    assert_eq!(
        sandbox.tool("ls", &["-A", "tool"]).out,
        "conf\noutput\nverify\n"
    );
    assert!(sandbox.has("tool/output/stale.txt") && !sandbox.has("out/.scratch"));
}

#[test]
fn the_commands_of_a_dry_run_run_under_sh_and_xargs() {
    let sandbox = with_private_folders();
    sandbox.write(
        "shared.yml",
        MOCK.replace("sh,", "cat, conf/settings,") + "directory: tool",
    );
    sandbox.write(
        "commands",
        sandbox.run("-c shared.yml --dry-run").succeeds().out,
    );
    assert!(!sandbox.has("out"));
    for runner in ["sh commands", "xargs -L1 env < commands"] {
        let ran = sandbox.tool("sh", &["-c", runner]).succeeds();
        assert_eq!(ran.out, "FALSE\n".repeat(4));
    }
    assert!(!sandbox.has("pwned") && !sandbox.has("tool/litter"));
}

#[test]
fn a_dry_run_names_the_task_that_it_leaves_out() {
    let sandbox = Sandbox::new();
    sandbox.task("a", true, "");
    sandbox.task("b", true, "");
    sandbox.remove("suite/t/b.c");
    let printed = sandbox.run("--dry-run").succeeds();
    assert_eq!(printed.out.lines().count(), 1);
    printed.says("warning: [mock] t/b.yml: ").says("b.c");
}

#[test]
fn the_example_for_goblint_gives_each_run_a_folder() {
    let sandbox = Sandbox::new();
    sandbox.task("a", true, "");
    sandbox.task("b", true, "");
    sandbox.write("goblint/conf/svcomp25.json", "{}");
    let script = "[ $1 = --version ] && exit; cat \"$2\" && mkdir .goblint && echo && echo 'SV-COMP result: true'";
    sandbox.executable("goblint/goblint", script);
    let example = std::fs::read(repository().join("configs/tools/goblint.yml")).unwrap();
    sandbox.write("checkout/configs/tools/goblint.yml", example);
    sandbox
        .bench("run suite -c checkout/configs/tools -o out -j 2")
        .succeeds();
    assert_eq!(sandbox.cells("out", &["status"]), ["true"; 2]);
}

#[test]
fn bad_keys_are_refused_with_the_fix() {
    let sandbox = Sandbox::new();
    sandbox.task("a", true, "");
    for (keys, fix) in [
        ("keep: [../x]", "no pattern for files in the run's folder"),
        (
            "keep: [x]\nprivate_directory: false",
            "drop `private_directory: false`",
        ),
        ("env: {A: '{inputs}'}", "env: {inputs} is one argument"),
        ("env: {A=B: c}", "no name for a variable"),
        ("columns: {Status: x}", "one of the harness's own"),
        ("columns: {'=a': x}", "needs a name of letters"),
        ("columns: {a: '('}", "columns: `a` is no regular expression"),
        ("options: [-x]", "for the module of `tool`"),
        ("tool: cbmc", "drop `command`"),
    ] {
        sandbox.write("mock.yml", format!("{MOCK}{keys}"));
        sandbox.run("").refuses(fix);
    }
    sandbox.write("mock.yml", "tool: cbmc");
    let mut command = sandbox.harness("run suite -c mock.yml -o out");
    Finished::of(command.env("RACEDIGEST_PYTHON", "/nowhere")).refuses("`tool` needs Python");
    assert!(!sandbox.has("out"));
}

#[test]
fn any_property_is_run_scored_and_converted() {
    let sandbox = Sandbox::new();
    let parts = ["free", "deref", "memtrack"];
    let lines = parts.map(|part| format!("CHECK( init(main()), LTL(G valid-{part}) )\n"));
    sandbox.write("suite/properties/memory.prp", lines.concat());
    sandbox.task("racy", false, "echo FALSE");
    for (name, expected, said) in [
        ("a", "true", "TRUE"),
        (
            "b",
            "false\n    subproperty: valid-free",
            "FALSE(valid-free)",
        ),
        (
            "c",
            "false\n    subproperty: valid-free",
            "FALSE(valid-deref)",
        ),
        ("d", "true", "FALSE"),
    ] {
        sandbox.write(&format!("suite/t/{name}.c"), format!("echo '{said}'"));
        let task = task_file(&format!("{name}.c"), true).replace("no-data-race", "memory");
        sandbox.write(
            &format!("suite/t/{name}.yml"),
            task.replace("true", expected),
        );
    }
    sandbox.write(
        "mock.yml",
        "command: [sh, '{inputs}']\nholds: ^TRUE\nviolated: ^FALSE",
    );
    let property = "--property suite/properties/memory.prp";
    sandbox
        .run(property)
        .succeeds()
        .says("skipped 1 file without the valid-memsafety property");
    let columns = ["status", "category", "score", "subproperty"];
    let rows = [
        "true correct 2 ",
        "false(valid-free) correct 1 valid-free",
        "false(valid-deref) unknown 0 valid-free",
        "false wrong -16 ",
    ];
    assert_eq!(sandbox.cells("out", &columns), rows);
    sandbox.bench("export out -o xml").succeeds();
    sandbox
        .bench("import xml/mock.results.xml -o back --property valid-memsafety")
        .succeeds();
    assert_eq!(sandbox.cells("back", &columns), rows);

    sandbox
        .run("")
        .refuses("another property (valid-memsafety)");
    sandbox.bench("run suite -c mock.yml -o races").succeeds();
    sandbox
        .bench("compare races out")
        .refuses("cannot be compared");
    sandbox
        .bench("report races out -o both")
        .refuses("each property by itself");
    sandbox
        .bench(&format!("run suite {property}"))
        .refuses("checks only no-data-race");
    sandbox
        .run("--property mock.yml")
        .refuses("is no property file");
}

#[test]
fn a_violation_is_named_after_its_property() {
    let sandbox = Sandbox::new();
    sandbox.task("a", false, "echo FALSE");
    sandbox.write(
        "suite/properties/no-data-race.prp",
        "CHECK(init(main()),LTL(G ! call(reach_error())))",
    );
    sandbox.run("--property unreach-call").succeeds();
    assert_eq!(
        sandbox.cells("out", &["status", "score"]),
        ["false(unreach-call) 1"]
    );
}

#[test]
fn without_a_terminal_progress_is_told_in_lines() {
    let sandbox = Sandbox::new();
    sandbox.task("a", true, "echo TRUE");
    sandbox.task("b", true, "sleep 500");
    let mut command = sandbox.harness("run suite -c mock.yml -j 1");
    command.stderr(std::fs::File::create(sandbox.path("said")).unwrap());
    let _harness = Background(command.spawn().unwrap());
    wait_until(|| sandbox.read("said").contains("progress: 1 of 2 after"));
}
