//! `validate`, with mock validators: each runs the witness as a script.

use crate::sandbox::{MOCK, Sandbox};

/// Holds the folder `out`, whose witnesses make a validator confirm, refute and hang.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    let racy = |witness: &str| format!("echo 'printf x >> ran; {witness}' > \"$1\"; echo FALSE");
    sandbox.task("confirmed", false, &racy("echo FALSE"));
    sandbox.task("missing", false, "echo FALSE");
    sandbox.task("proved", true, "echo TRUE");
    sandbox.task("refuted", false, &racy("echo TRUE"));
    sandbox.task("slow", false, &racy("${1:-sleep 500}; echo FALSE"));
    sandbox.task("wrong", true, &racy("echo FALSE"));
    sandbox.edit("mock.yml", "'{inputs}'", "'{inputs}', '{witness}'");
    sandbox.run("").succeeds().says("mock -10 ");
    let validator = |patience| MOCK.replace("sh,", &format!("sh, '{{witness}}', '{patience}',"));
    sandbox.write("first.yml", validator(""));
    sandbox.write("second.yml", validator("true"));
    sandbox
}

const FIRST: &str = "validate out --validator first.yml --wall-limit 3s";

#[test]
fn only_a_confirmed_witness_keeps_its_point() {
    let sandbox = sandbox();
    sandbox
        .bench(FIRST)
        .succeeds()
        .says("first 1 1 1")
        .says("mock -13 ");
    assert_eq!(
        sandbox.cells("out", &["status", "category", "validation"]),
        [
            "false(no-data-race) correct first: false(no-data-race)",
            "witness missing (false(no-data-race)) error ",
            "true correct ",
            "false(no-data-race) correct-unconfirmed first: true",
            "false(no-data-race) correct-unconfirmed first: TIMEOUT",
            "false(no-data-race) wrong ",
        ]
    );
    assert_eq!(
        sandbox.read("out/validations/first/logs/mock/t/refuted.yml.log"),
        "TRUE\n"
    );
    sandbox
        .bench("report out --without-validation")
        .succeeds()
        .says("mock -10 ");

    sandbox
        .bench("validate out --validator second.yml")
        .succeeds()
        .says("mock -12 ");
    sandbox
        .bench(FIRST)
        .succeeds()
        .says("0 runs to make")
        .says("mock -12 ");
    assert_eq!(sandbox.read("ran").len(), 6);

    // An earlier confirmation does not speak for a witness that has changed.
    sandbox.write("out/witnesses/mock/t/confirmed.yml.witness.yml", "exit 1");
    sandbox
        .bench(FIRST)
        .succeeds()
        .says("1 run to make")
        .says("mock -13 ");

    sandbox.task("later", false, "echo FALSE");
    sandbox
        .run("")
        .succeeds()
        .says("some witnesses were validated, but not those of mock");
}

#[test]
fn what_cannot_be_validated_is_refused_and_changes_nothing() {
    let sandbox = sandbox();
    let rows = sandbox.rows("out");
    sandbox.write("blind.yml", MOCK);
    sandbox
        .bench("validate out --validator blind.yml")
        .refuses("would not see the witness");
    sandbox.bench("slim out -o kept").succeeds();
    sandbox
        .bench("validate kept --validator second.yml")
        .refuses("keeps no witness");
    sandbox.tool("mv", &["suite", "moved"]).succeeds();
    sandbox.bench(FIRST).refuses("name the tasks with --tasks");
    sandbox.edit("moved/t/slow.c", "500", "600");
    sandbox
        .bench(&format!("{FIRST} --tasks moved"))
        .refuses("t/slow.yml has changed");
    assert_eq!(sandbox.rows("out"), rows);
}
