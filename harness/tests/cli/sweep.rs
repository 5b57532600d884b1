//! `sweep`, against separate runs.

use std::collections::HashMap;

use crate::sandbox::{Sandbox, repository};

/// Benchmarks that need many different digests, some of them beyond the paper's.
const TASKS: &str = "all/paper all/joins all/symbolic-locks all/once";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    std::os::unix::fs::symlink(repository().join("benchmarks"), sandbox.path("all")).unwrap();
    sandbox
}

fn table(sandbox: &Sandbox, file: &str) -> Vec<HashMap<String, String>> {
    let mut reader = csv::Reader::from_path(sandbox.path(file)).unwrap();
    reader.deserialize().map(Result::unwrap).collect()
}

#[test]
fn every_task_gets_the_verdict_of_a_separate_run() {
    let sandbox = sandbox();
    sandbox
        .bench(&format!("sweep {TASKS} --config full --out swept"))
        .succeeds();
    sandbox
        .bench(&format!(
            "run {TASKS} -c paper -c l+sl -c ONCE+TID -c all -o apart"
        ))
        .succeeds();
    let all = racedigest::DigestSet::all().to_string();
    let (swept, mut counts) = (sandbox.rows("swept"), HashMap::new());
    for row in sandbox.rows("apart") {
        let digests = row["config"].replace("all", &all);
        let has = |name| name == "none" || digests.split('+').any(|digest| digest == name);
        let sets = &swept.iter().find(|it| it["task"] == row["task"]).unwrap()["sufficient"];
        let is_proved = sets.split_whitespace().any(|set| set.split('+').all(has));
        assert_eq!(is_proved, row["status"] == "true", "{row:?} {sets}");
        *counts.entry(digests).or_insert(0) += usize::from(is_proved);
    }
    let subsets = table(&sandbox, "swept/subsets.csv");
    for (digests, count) in &counts {
        let line = subsets
            .iter()
            .find(|line| line["digests"] == *digests)
            .unwrap();
        assert_eq!(line["proved"], count.to_string(), "{digests}");
    }
    assert!(counts["L"] < counts["L+TID+J"] && counts["L+TF+TID+J+FR+SL+R"] < counts[&all]);
    let digests = table(&sandbox, "swept/digests.csv");
    let total: f64 = digests
        .iter()
        .map(|line| line["shapley"].parse::<f64>().unwrap())
        .sum();
    assert!((total - (counts[&all] - counts["none"]) as f64).abs() < 1e-6);
    assert!(sandbox.has("swept/charts/digests.png") && sandbox.has("swept/charts/subsets.svg"));
}

#[test]
fn a_slim_sweep_gives_its_tables_again() {
    let sandbox = sandbox();
    sandbox
        .bench("sweep all/paper -c paper -o out")
        .succeeds()
        .says("96 valid subsets of 7 digests");
    sandbox.bench("slim out -o kept").succeeds();
    sandbox.bench("report kept").succeeds().says("lost without");
    for file in ["subsets.csv", "digests.csv"] {
        assert_eq!(
            sandbox.read(&format!("kept/{file}")),
            sandbox.read(&format!("out/{file}"))
        );
    }
}

#[test]
fn what_one_solve_cannot_judge_is_refused() {
    let sandbox = sandbox();
    sandbox.write("removing.yml", "ablation: remove");
    sandbox
        .bench("sweep all -c removing.yml")
        .refuses("a solve of its own");
    sandbox
        .bench("sweep all -c mock.yml")
        .refuses("has no digests");
    sandbox
        .bench("sweep all -c L+J")
        .refuses("add TID or remove J");
}
