//! SARIF, and fingerprints that last.

use std::collections::BTreeSet;

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::programs::{GUARDED, LOCKED, TWO_LOCKS, twice};
use crate::sandbox::{Run, Sandbox, without_version};

fn results(program: &str, flags: &str) -> Vec<Value> {
    let log = Sandbox::with(program)
        .run(&format!("main.c --format sarif {flags}"))
        .json();
    log["runs"][0]["results"].as_array().unwrap().clone()
}

fn fingerprints(program: &str, flags: &str) -> BTreeSet<String> {
    let of = |result: &Value| {
        let keys = ["racedigest/v1", "primaryLocationLineHash"];
        keys.map(|key| result["partialFingerprints"][key].as_str().unwrap())
            .join(" ")
    };
    results(program, flags).iter().map(of).collect()
}

#[test]
fn confirmed_race() {
    let run = Sandbox::with(GUARDED).run("main.c --sv-comp --format sarif");
    assert_snapshot!(without_version(&run.out));
}

#[test]
fn a_proof_has_no_results_and_an_alarm_is_a_warning() {
    assert_eq!(results(LOCKED, ""), Vec::<Value>::new());
    let [result] = &results(TWO_LOCKS, "--explore off")[..] else {
        panic!("not one result");
    };
    assert_eq!(result["ruleId"], "possible-data-race");
    assert_eq!(result["level"], "warning");
    let region = &result["locations"][0]["physicalLocation"]["region"];
    assert_eq!(
        *region,
        json!({ "startLine": 9, "startColumn": 5, "endColumn": 16 })
    );
}

#[test]
fn a_fingerprint_survives_moved_lines_new_accesses_and_confirmation() {
    let original = fingerprints(TWO_LOCKS, "--explore off");
    assert_eq!(original.len(), 1);
    let moved = format!("// A licence.\n\n{}", TWO_LOCKS.replace("    ", "\n\t\t"));
    let extended = TWO_LOCKS.replace("    return arg;", "    return queue->head;");
    for program in [TWO_LOCKS, &moved, &extended] {
        assert_eq!(fingerprints(program, "--explore off"), original);
        assert_eq!(fingerprints(program, "--explore confirm"), original);
    }
}

#[test]
fn locations_of_one_name_have_different_fingerprints() {
    let body = "{ static int n; n++; }\n{ static int n; n++; }\npair.a++;\npair.b++;";
    let program = twice("struct { int a, b; } pair;", body);
    assert_eq!(fingerprints(&program, "--explore off").len(), 4);
}

#[test]
fn an_absolute_path_below_the_current_folder_becomes_relative() {
    let sandbox = Sandbox::new();
    sandbox.write("my src/a.c", GUARDED);
    let path = sandbox.path("my src/a.c").canonicalize().unwrap();
    let run = Run::of(sandbox.command("--format sarif").arg(path));
    let location = &run.json()["runs"][0]["results"][0]["locations"][0];
    assert_eq!(
        location["physicalLocation"]["artifactLocation"]["uri"],
        "my%20src/a.c"
    );
}
