//! What release 0.1 has stored. It wrote the results folders in `tests/release-0.1/`, from the
//! suite and the configs beside them.

use crate::sandbox::{Sandbox, repository};

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    let stored = repository().join("harness/tests/release-0.1/.");
    sandbox
        .tool("cp", &["-r", stored.to_str().unwrap(), "."])
        .succeeds();
    sandbox
}

#[test]
fn its_folders_are_read_whole_and_left_unchanged() {
    let sandbox = sandbox();
    for folder in ["mixed", "outside", "imported"] {
        let stored =
            |folder| ["runs.csv", "meta.json"].map(|it| sandbox.read(&format!("{folder}/{it}")));
        let before = stored(folder);
        sandbox.bench(&format!("report {folder}")).succeeds();
        sandbox
            .bench(&format!("compare {folder} {folder}"))
            .succeeds();
        sandbox
            .bench(&format!("export {folder} -o xml --overwrite"))
            .succeeds();
        sandbox
            .bench(&format!("slim {folder} -o copy --overwrite"))
            .succeeds();
        assert_eq!([stored(folder), stored("copy")], [before.clone(), before]);
    }
    sandbox
        .bench("merge shard-1 shard-2 -o merged")
        .succeeds()
        .says("reader 3 1 1 ");
}

#[test]
fn its_witnesses_are_validated() {
    let sandbox = sandbox();
    // A witness names its input by an absolute path, from which the task is found.
    let place = sandbox.path("").display().to_string();
    sandbox.edit(
        "mixed/witnesses/full/t/late.yml.witness.yml",
        "/tmp/rel/",
        &place,
    );
    let validated = sandbox
        .bench("validate mixed --validator racedigest")
        .succeeds();
    validated.says("racedigest 1 0 0").says("full 3 1 1 ");
}

#[test]
fn its_configs_give_the_same_rows() {
    let sandbox = sandbox();
    sandbox
        .bench("run suite -c configs -c full -o now")
        .succeeds();
    let compared = sandbox.bench("compare mixed now").succeeds();
    compared.says("0 regressions and 0 other changes in 6 runs");
}

#[test]
fn its_folders_take_more_and_are_run_again() {
    let sandbox = sandbox();
    let rows = sandbox.rows("outside");
    sandbox.bench("run suite -c TID -o outside").succeeds();
    assert_eq!(sandbox.rows("outside")[2..], rows);
    sandbox.bench("compare outside outside").succeeds();
    // It did not hash headers, so only the task that has none is known to be unchanged.
    sandbox
        .bench("run suite -c configs/outside.yml -o outside")
        .succeeds()
        .says("1 of 2 runs are done");
    assert_eq!(sandbox.rows("outside")[3], rows[1]);

    sandbox
        .bench("rerun mixed -o again")
        .refuses("does not record where its tasks are");
    // Nor did it record where a config's file was, so that is taken to be here.
    let mut command = sandbox.harness("rerun ../mixed ../suite -o ../again");
    crate::sandbox::Finished::of(command.current_dir(sandbox.path("configs"))).succeeds();
    sandbox
        .bench("compare mixed again")
        .succeeds()
        .says("0 other changes in 6 runs");
}
