//! The configs for ThreadSanitizer and Helgrind, with the real tools on all of `benchmarks/`.

use crate::sandbox::{Finished, Sandbox, repository};

#[test]
#[ignore = "second tier: needs gcc with libtsan, and Valgrind"]
fn both_find_many_of_the_benchmarks_races_and_prove_nothing() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.harness("run -o out --config");
    command.args(["configs/dynamic", "benchmarks"].map(|path| repository().join(path)));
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
    let judged = sandbox.cells("out", &["expected", "status"]);
    let count = |start: &str| judged.iter().filter(|it| it.starts_with(start)).count();
    // Which races a run shows is up to the scheduler, so only a rough share is asked for.
    assert!(3 * count("false false(") > count("false "));
    assert!(judged.iter().all(|run| !run.ends_with(" true")));
}
