//! The configs for ThreadSanitizer and Helgrind, with the real tools.

use crate::sandbox::{Finished, Sandbox, repository};

#[test]
#[ignore = "second tier: needs gcc with libtsan, and Valgrind"]
fn both_find_a_plain_race_and_prove_nothing() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.harness("run -o out --config");
    command.args(["configs/dynamic", "benchmarks/paper"].map(|path| repository().join(path)));
    Finished::of(&mut command).succeeds();
    let rows = sandbox.cells("out", &["config", "task", "status"]);
    for tool in ["Helgrind", "ThreadSanitizer"] {
        for run in [
            "no_mutex_race.yml false(no-data-race)",
            "running_example.yml unknown",
        ] {
            assert!(rows.contains(&format!("{tool} paper/{run}")), "{rows:#?}");
        }
    }
    assert!(
        sandbox
            .cells("out", &["category"])
            .iter()
            .all(|it| it != "error")
    );
}
