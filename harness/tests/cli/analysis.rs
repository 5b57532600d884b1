//! The built-in analysis, from C files to rows, witnesses and the figure.

use crate::sandbox::{Finished, HARNESS, Sandbox, repository};

const PROGRAM: &str = "
    int pthread_create(unsigned long *, const void *, void *(*)(void *), void *);
    int shared;
    void *worker(void *unused) { shared = 1; return 0; }
    int main(void) {
      unsigned long thread;
      BEFORE;
      pthread_create(&thread, 0, worker, 0);
      AFTER;
      return 0;
    }";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    let program = |before, after| PROGRAM.replace("BEFORE", before).replace("AFTER", after);
    sandbox.task("-early write", true, &program("shared = 2", ""));
    sandbox.task("late", false, &program("", "shared = 2"));
    sandbox.task("prose", true, "This is no C.");
    sandbox
}

#[test]
fn the_default_configs_run_outside_the_checkout() {
    let sandbox = sandbox();
    sandbox.bench("run suite -o out").succeeds();
    let rows = sandbox.cells("out", &["config", "task", "status"]);
    assert_eq!(rows.len(), 15 * 3);
    for row in [
        "none t/-early write.yml unknown",
        "TID t/-early write.yml true",
        "TID t/late.yml unknown",
        "full t/late.yml false(no-data-race)",
        "full t/prose.yml ERROR (2)",
    ] {
        assert!(rows.iter().any(|found| found == row), "{row} in {rows:#?}");
    }
    assert!(
        sandbox
            .read("out/witnesses/full/t/late.yml.witness.yml")
            .contains("violation_sequence")
    );
    assert!(sandbox.read("out/charts/ablation.svg").contains("out of 2"));
    assert!(
        !sandbox
            .read("out/runs.csv")
            .contains(sandbox.path("").to_str().unwrap())
    );
}

#[test]
fn the_analyzer_as_an_outside_command_gives_the_same_rows() {
    let sandbox = sandbox();
    sandbox.executable("racedigest", "exec \"$HARNESS\" __analyze \"$@\"");
    let path = format!(
        "{}:{}",
        sandbox.path("").display(),
        std::env::var("PATH").unwrap()
    );
    let mut command = sandbox.harness("run suite -o outside --config");
    command.arg(repository().join("configs/tools/racedigest.yml"));
    Finished::of(command.env("PATH", path).env("HARNESS", HARNESS)).succeeds();
    sandbox
        .bench("run suite -o inside --config full")
        .succeeds();
    let columns = ["task", "status", "score"];
    assert_eq!(
        sandbox.cells("outside", &columns),
        sandbox.cells("inside", &columns)
    );
}

#[test]
fn an_effort_is_taken_by_runs_and_sweeps_and_is_recorded() {
    let sandbox = sandbox();
    sandbox.write(
        "more.yml",
        "name: more\ndigests: TID\nexplore: off\neffort: 4",
    );
    for command in ["run", "sweep"] {
        let line = format!("{command} suite -c more.yml -o {command}");
        sandbox.bench(&line).succeeds();
        assert_eq!(
            sandbox.cells(command, &["status"])[..2],
            ["true", "unknown"]
        );
    }
    sandbox.bench("rerun run --dry-run").says("--effort=4");
    sandbox.bench("run suite -c TID -o run").succeeds();
    let compared = sandbox.bench("compare run run --pair TID more").succeeds();
    compared.says("effort: not set -> 4");
}

#[test]
fn a_dry_run_gives_commands_that_write_their_witnesses() {
    let sandbox = sandbox();
    sandbox.write(
        "commands",
        sandbox
            .bench("run suite -c full -o out --dry-run")
            .succeeds()
            .out,
    );
    sandbox
        .tool("sh", &["commands"])
        .says("verdict: false(no-data-race)");
    assert!(sandbox.has("out/witnesses/full/t/late.yml.witness.yml"));
}

#[test]
fn the_built_in_validator_confirms_a_witness_but_not_a_changed_one() {
    let sandbox = sandbox();
    sandbox.bench("run suite -c full -o out").succeeds();
    let validate = || {
        sandbox
            .bench("validate out --validator racedigest")
            .succeeds()
    };
    validate().says("racedigest 1 0 0");
    sandbox.edit(
        "out/witnesses/full/t/late.yml.witness.yml",
        "thread_id: 1",
        "thread_id: 2",
    );
    validate().says("racedigest 0 0 1");
    assert_eq!(
        sandbox.cells("out", &["category"])[1],
        "correct-unconfirmed"
    );
}
