//! The smallest sets of digests that prove a program and each of its locations.

use insta::assert_snapshot;
use serde_json::json;

use crate::programs::{GUARDED, LOCKED};
use crate::sandbox::Sandbox;

#[test]
fn table() {
    assert_snapshot!(
        Sandbox::with(LOCKED)
            .run("main.c --explain --digests L,TF,TID,J")
            .proves()
            .out
    );
}

#[test]
fn each_set_proves_the_program_and_none_has_a_digest_to_spare() {
    let sandbox = Sandbox::with(LOCKED);
    let report = sandbox.run("main.c --format json").json();
    let sets = report["explanation"]["sufficient_digests"].clone();
    let sets: Vec<Vec<String>> = serde_json::from_value(sets).unwrap();
    assert!(
        sets.contains(&["L", "TID", "J"].map(String::from).into()),
        "{sets:?}"
    );
    let run = |set: &[String]| {
        sandbox.run(&format!(
            "main.c --explore off --digests none,{}",
            set.join(",")
        ))
    };
    for set in sets {
        run(&set).proves();
        for spare in 0..set.len() {
            let fewer = [&set[..spare], &set[spare + 1..]].concat();
            assert_ne!(run(&fewer).status, Some(0), "{fewer:?}");
        }
    }
}

#[test]
fn a_racy_location_has_no_set() {
    let sandbox = Sandbox::with(GUARDED);
    sandbox
        .run("main.c --explain")
        .confirms()
        .says(&["no set of the digests", "nothing: may race"]);
    let explanation = &sandbox.run("main.c --format json").json()["explanation"];
    assert_eq!(explanation["sufficient_digests"], json!([]));
    assert_eq!(explanation["locations"][0]["sufficient_digests"], json!([]));
}

#[test]
fn a_program_without_conflicts_needs_no_digest() {
    let run = Sandbox::with("int main(void) { return 0; }").run("main.c --explain");
    run.proves().says(&["needs no digest"]);
}
