//! The report for programs.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::programs::{GUARDED, LOCKED, TWO_LOCKS};
use crate::sandbox::{Sandbox, without_version};

#[test]
fn confirmed_race() {
    let run = Sandbox::with(GUARDED).run("main.c --sv-comp --digests L,TID,J --format json");
    assert_snapshot!(without_version(&run.out));
}

#[test]
fn a_possible_race_has_its_memory_accesses_threads_and_locks() {
    let report = Sandbox::with(TWO_LOCKS)
        .run("main.c --explore off --format json")
        .json();
    assert_eq!(
        (&report["verdict"], &report["race"]),
        (&json!("unknown"), &Value::Null)
    );
    let race = &report["possible_races"][0];
    for (key, value) in [
        ("/name", json!("queue->head")),
        ("/memory/kind", json!("heap")),
        ("/memory/offset", json!(8)),
        ("/memory/origin/line", json!(16)),
        ("/accesses/0/write", json!(true)),
        ("/accesses/0/locks", json!(["a"])),
        ("/accesses/0/thread/created_at/line", json!(17)),
        ("/accesses/1/place/column", json!(28)),
        ("/accesses/1/place/function", json!("main")),
        ("/accesses/1/thread/created_at", Value::Null),
    ] {
        assert_eq!(race.pointer(key), Some(&value), "{key}");
    }
}

#[test]
fn a_proof_names_its_engine() {
    let sandbox = Sandbox::with(LOCKED);
    for (digests, engine) in [("all", "digests"), ("none", "explorer")] {
        let report = sandbox
            .run(&format!("main.c --format json --digests {digests}"))
            .json();
        assert_eq!(report["format_version"], 1);
        assert_eq!(report["verdict"], "true");
        assert_eq!(report["proof"]["engine"], engine);
        assert_eq!(report["possible_races"], json!([]));
    }
}
