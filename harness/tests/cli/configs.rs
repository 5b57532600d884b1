//! Config files of both forms, and the configs that are built in.

use crate::sandbox::{MOCK, Sandbox, repository};

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.task("a", false, "echo \"$@\"; pwd; echo FALSE");
    std::os::unix::fs::symlink(repository().join("configs"), sandbox.path("configs")).unwrap();
    sandbox
}

#[test]
fn the_built_in_configs_are_those_of_the_repository() {
    let sandbox = sandbox();
    let commands = |configs: &str| {
        sandbox
            .bench(&format!("run suite --dry-run {configs}"))
            .succeeds()
            .out
    };
    let default = commands("");
    assert_eq!(default.lines().count(), 15);
    assert_eq!(default, commands("-c configs/paper -c configs/full.yml"));
    assert_eq!(default, commands("-c paper -c full"));
    assert_eq!(
        commands("-c l+tid+j"),
        commands("-c configs/paper/L+TID+J.yml")
    );
    assert_eq!(default.matches("--explore off").count(), 14);
    assert_eq!(default.matches("--witness").count(), 1);
}

#[test]
fn every_key_reaches_the_analyzer() {
    let sandbox = sandbox();
    sandbox.write("x.yml", "digests: [tid, l]\nexplore: confirm\nablation: remove\npredicates: generic\nsv_comp: false\nmalloc_may_fail: true\nassume_library: [f, g]\neffort: 3");
    sandbox.bench("run suite --dry-run -c x.yml").succeeds().says(
        " --digests L,TID --explore confirm --ablation remove --predicates generic --malloc-may-fail '--assume-library=f' '--assume-library=g' '--effort=3' --data-model LP64 --witness",
    );
}

#[test]
fn a_bad_config_is_refused_with_the_fix_before_anything_runs() {
    let sandbox = sandbox();
    for (text, fix) in [
        (
            "digest: [L]".to_owned(),
            "x.yml: unknown field `digest`, expected one of",
        ),
        ("digests: [J]".to_owned(), "add TID or remove J"),
        ("digests: [X]".to_owned(), "choose from L, TF"),
        (format!("{MOCK}digests: [L]"), "unknown field `digests`"),
        (format!("{MOCK}format_version: 2"), "upgrade racedigest"),
        (
            MOCK.replace("sh,", "sh, '{input}',"),
            "unknown placeholder {input}; choose from {inputs}",
        ),
        (MOCK.replace("{inputs}", "-i{inputs}"), "must stand alone"),
        (MOCK.replace("{inputs}", "x"), "would not see the task"),
        (
            MOCK.replace("^TRUE$", "(TRUE"),
            "`race_free` is no regular expression",
        ),
        (
            MOCK.replace("^TRUE$", ""),
            "`race_free` matches even empty output",
        ),
        (
            MOCK.replace("sh", "no-such-tool"),
            "cannot find an executable `no-such-tool`",
        ),
        (
            format!("{MOCK}version_command: ['false']"),
            "`version_command`",
        ),
        (
            "command: [sh, '{inputs}']".to_owned(),
            "add `race_free` or `racy`",
        ),
        ("racy: x".to_owned(), "missing field `command`"),
        (format!("{MOCK}name: mock"), "two configs are named `mock`"),
    ] {
        sandbox.write("x.yml", text);
        sandbox.run("-c x.yml").refuses(fix);
    }
    sandbox
        .run("-c gone.yml")
        .refuses("gone.yml does not exist");
    assert!(!sandbox.has("out"));
}

#[test]
fn placeholders_directory_and_version_of_an_outside_command() {
    let sandbox = sandbox();
    let words = "'{inputs}', '{data_model}/{bits}', '{time_limit}', '{memory_limit}', '{{bits}}', '$HOME', '{property}', '{config_dir}'";
    let keys = "directory: ../suite\nversion_command: [echo, v7]\n";
    sandbox.write("tools/x.yml", MOCK.replace("'{inputs}'", words) + keys);
    sandbox
        .bench("run suite -c tools -o out --time-limit 9s --memory-limit 1GB")
        .succeeds();
    let root = sandbox.path("").canonicalize().unwrap();
    let root = root.display();
    assert_eq!(
        sandbox.read("out/logs/x/t/a.yml.log"),
        format!(
            "LP64/64 9 1000000000 {{bits}} $HOME {root}/suite/t/../properties/no-data-race.prp {root}/tools\n{root}/suite\nFALSE\n"
        )
    );
    assert!(
        sandbox
            .read("out/meta.json")
            .contains("\"version\": \"v7\"")
    );
}

#[test]
fn with_a_pattern_for_unknown_any_other_output_is_an_error() {
    let sandbox = Sandbox::new();
    sandbox.task("a", true, "echo GAVE UP; exit 3");
    sandbox.task("b", true, "echo something else");
    sandbox.write("mock.yml", format!("{MOCK}unknown: GAVE UP"));
    sandbox.run("").succeeds();
    assert_eq!(sandbox.cells("out", &["status"]), ["unknown", "ERROR"]);
}

#[test]
fn a_witness_is_kept_only_for_false() {
    let sandbox = Sandbox::new();
    sandbox.task("racy", false, "echo w > \"$1\"; echo FALSE");
    sandbox.task("free", true, "echo w > \"$1\"; echo TRUE");
    sandbox.edit("mock.yml", "'{inputs}'", "'{inputs}', '{witness}'");
    sandbox.run("").succeeds();
    assert!(sandbox.has("out/witnesses/mock/t/racy.yml.witness.yml"));
    assert!(!sandbox.has("out/witnesses/mock/t/free.yml.witness.yml"));
}

#[test]
fn the_examples_for_other_tools_read_their_tools_verdicts() {
    let sandbox = Sandbox::new();
    sandbox.task("a", true, "");
    sandbox.write("goblint/conf/svcomp25.json", "{}");
    sandbox.write("deagle/README", "");
    sandbox.executable("goblint/goblint", "echo 'SV-COMP result: true'");
    sandbox.executable(
        "deagle/deagle",
        "echo '[f.nodatarace.assertion.1] x: FAILURE'",
    );
    for tool in ["goblint", "deagle"] {
        let example =
            std::fs::read(repository().join(format!("configs/tools/{tool}.yml"))).unwrap();
        sandbox.write(&format!("checkout/configs/tools/{tool}.yml"), example);
    }
    sandbox
        .bench("run suite -c checkout/configs/tools -o out")
        .succeeds();
    assert_eq!(
        sandbox.cells("out", &["config", "status"]),
        ["Deagle false(no-data-race)", "Goblint true"]
    );
}

#[test]
fn any_set_of_digests_is_a_config_and_a_misleading_name_draws_a_warning() {
    let sandbox = sandbox();
    let named = sandbox
        .bench("run suite -c sl+l -o named")
        .succeeds()
        .says("\nL+SL ");
    assert!(!named.err.contains("warning: the config"));
    sandbox.write("x.yml", "digests: [L, SL]");
    sandbox
        .bench("run suite -c x.yml -o written")
        .succeeds()
        .says("`L+SL` has the name of an ablation, but the explorer is on");
    sandbox
        .bench("compare named written --markdown c.md")
        .says("settings of L+SL differ: explore: off -> prove\n");
    assert!(sandbox.read("c.md").contains("`explore: off -> prove`"));
    sandbox
        .bench("run suite -c L+XX")
        .refuses("unknown digest `XX`");
}

#[test]
fn a_results_folder_does_not_hide_the_config_of_its_name() {
    let sandbox = sandbox();
    sandbox.bench("run suite -c L -o L").succeeds();
    sandbox
        .bench("run suite -c L -o L")
        .succeeds()
        .says("holds this run, finished");
}
