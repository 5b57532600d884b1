//! `--validate`, on our own witnesses and on some as other tools write them.

use serde_json::{Value, json};

use crate::sandbox::{Run, Sandbox};

/// Only the second worker can race, with main's last statement, and only after the inputs 77 and 3.
const PROGRAM: &str = "#include <pthread.h>
int __VERIFIER_nondet_int(void);
int shared, other;
void *worker(void *arg) {
  if (arg)
    shared = 1;
  other = other ? 0 : 0 * (long)arg;
  return 0;
}
int main(void) {
  pthread_t first, second;
  pthread_create(&first, 0, worker, 0);
  pthread_join(first, 0);
  int key = __VERIFIER_nondet_int(), mode = __VERIFIER_nondet_int();
  if (key > 50 && key < 100)
    pthread_create(&second, 0, worker, &first);
  switch (mode) { case 3: break; case 4: return 0; default: return 1; }
  for (int i = 0; i < 2; i++) key += i;
  return key ? 1 +
    shared : 0;
}
";

fn waypoint(kind: &str, thread: usize, line: u32, more: Value) -> Value {
    let mut waypoint = json!({
        "type": kind, "action": "follow", "thread_id": thread,
        "location": { "file_name": "/elsewhere/main.c", "line": line },
    });
    for (key, value) in more.as_object().into_iter().flatten() {
        match key.as_str() {
            "column" => waypoint["location"][key] = value.clone(),
            "value" => waypoint["constraint"] = json!({ "value": value }),
            _ => waypoint[key] = value.clone(),
        }
    }
    json!({ "waypoint": waypoint })
}

/// Validates the witness that has `before` ahead of the second creation, and `after` behind it.
fn validate(before: &[Value], after: &[Value]) -> Run {
    let creation = |line| waypoint("function_enter", 0, line, Value::Null);
    let targets =
        [(2, 6), (0, 19)].map(|(thread, line)| waypoint("target", thread, line, Value::Null));
    let all = [&[creation(12)], before, &[creation(16)], after].concat();
    let (mut content, mut segment) = (Vec::new(), Vec::new());
    for item in all {
        let ends_segment = item["waypoint"]["action"] == "follow";
        segment.push(item);
        if ends_segment {
            content.push(json!({ "segment": std::mem::take(&mut segment) }));
        }
    }
    content.push(json!({ "segment": ([segment, targets.to_vec()].concat()) }));
    let task = json!({
        "input_files": ["/elsewhere/main.c"], "data_model": "LP64", "language": "C",
        "specification": "CHECK( init(main()), LTL(G ! data-race) )",
    });
    let metadata =
        json!({ "format_version": "2.2", "producer": { "name": "other" }, "task": task });
    let witness =
        json!([{ "entry_type": "violation_sequence", "metadata": metadata, "content": content }]);
    let sandbox = Sandbox::with(PROGRAM);
    sandbox.write("w.yml", serde_yaml::to_string(&witness).unwrap());
    sandbox.run("--sv-comp --validate w.yml main.c")
}

#[track_caller]
fn is_rejected(run: Run, reason: &str) {
    assert_eq!(run.status, Some(3), "{}{}", run.out, run.err);
    run.says(&[reason, "verdict: unknown"]);
}

fn with_own_witness() -> Sandbox {
    let sandbox = Sandbox::with(PROGRAM);
    sandbox.run("--sv-comp --witness w.yml main.c").confirms();
    sandbox
}

#[test]
fn our_own_witness_is_confirmed_and_names_its_program() {
    let sandbox = with_own_witness();
    for flags in ["main.c", "", "main.c --explore off"] {
        let run = sandbox.run(&format!("--sv-comp --validate w.yml {flags}"));
        run.confirms().says(&["data race on `shared`"]);
    }
}

#[test]
fn a_witness_of_what_does_not_happen_is_not_confirmed_by_another_race() {
    let sandbox = with_own_witness();
    let witness = sandbox.read("w.yml");
    for (from, to, reason) in [
        ("thread_id: 2", "thread_id: 1", "the witness's targets race"),
        (
            "thread_id: 2",
            "thread_id: 3",
            "names thread 3, which no earlier one creates",
        ),
        ("thread_id: 2", "thread_id: 0", "in one thread"),
        ("line: 16", "line: 12", "passes segment 2"),
        ("line: 16", "line: 9", "no call starts or ends there"),
        (
            "line: 6\n          column: 5",
            "line: 7\n          column: 3",
            "the witness's targets race",
        ),
        ("column: 5", "column: 6", "no statement starts there"),
        ("line: 6", "line: 600", "no statement starts there"),
        (
            "file_name: main.c",
            "file_name: other.c",
            "no part of the program",
        ),
    ] {
        assert!(witness.contains(from), "{from} in {witness}");
        sandbox.write("changed.yml", witness.replace(from, to));
        is_rejected(
            sandbox.run("--sv-comp --validate changed.yml main.c"),
            reason,
        );
    }
}

#[test]
fn what_is_no_witness_of_this_task_is_refused() {
    let sandbox = with_own_witness();
    let witness = sandbox.read("w.yml");
    for (text, cause) in [
        (
            witness[..witness.rfind("    - waypoint").unwrap()].to_owned(),
            "two targets",
        ),
        (witness.replace("'2.2'", "'3.0'"), "format_version 3.0"),
        (witness.replace("data-race", "overflow"), "not data races"),
        (
            witness.replace("violation_sequence", "invariant_set"),
            "`violation_sequence`",
        ),
        (
            witness.replace("function_enter", "target"),
            "segment 1 must follow one waypoint",
        ),
        ("<graphml/>".to_owned(), "not GraphML"),
        ("[".repeat(100_000), "nest more than"),
        (String::new(), "`violation_sequence`"),
    ] {
        sandbox.write("bad.yml", text);
        sandbox
            .run("--validate bad.yml main.c")
            .refuses(&["bad.yml", cause]);
    }
    sandbox
        .run("--validate w.yml --data-model ILP32")
        .refuses(&["for LP64, not ILP32"]);
    sandbox.write("main.c", format!("{PROGRAM}\n"));
    sandbox
        .run("--validate w.yml")
        .refuses(&["the hashes differ"]);
}

#[test]
fn every_kind_of_waypoint_is_followed() {
    let before = [
        waypoint("branching", 1, 5, json!({ "value": false })),
        waypoint("branching", 1, 7, json!({ "value": "false", "column": 17 })),
        waypoint("function_enter", 0, 14, json!({ "column": 35 })),
        waypoint(
            "function_return",
            0,
            14,
            json!({ "value": "\\result == 77", "column": 35 }),
        ),
        waypoint(
            "function_return",
            0,
            14,
            json!({ "value": "\\result > 2", "column": 67 }),
        ),
        waypoint("branching", 0, 15, json!({ "value": true, "column": 3 })),
        waypoint(
            "assumption",
            0,
            16,
            json!({ "value": "key == 77 && !shared" }),
        ),
    ];
    let after = [
        waypoint(
            "branching",
            0,
            17,
            json!({ "value": "default", "action": "avoid" }),
        ),
        waypoint("branching", 0, 17, json!({ "value": 3 })),
        waypoint("assumption", 2, 6, json!({ "value": "arg != 0" })),
        waypoint("branching", 0, 18, json!({ "value": true })),
        waypoint(
            "assumption",
            0,
            18,
            json!({ "value": "i == 1", "column": 31 }),
        ),
        waypoint("branching", 0, 18, json!({ "value": false })),
    ];
    validate(&before, &after)
        .confirms()
        .says(&["gets 77 from", "gets 3 from"]);
}

#[test]
fn a_constraint_that_rules_the_race_out_is_respected() {
    for (item, reason) in [
        (
            waypoint(
                "function_return",
                0,
                14,
                json!({ "value": "\\result == 7" }),
            ),
            "passes segment 3",
        ),
        (
            waypoint("assumption", 0, 15, json!({ "value": "mode == 4" })),
            "targets race",
        ),
        (
            waypoint("branching", 1, 5, json!({ "value": true })),
            "passes segment 2",
        ),
        (
            waypoint(
                "branching",
                0,
                15,
                json!({ "value": true, "action": "avoid" }),
            ),
            "passes segment 2",
        ),
        (
            waypoint("assumption", 0, 15, json!({ "value": "(mode = 3)" })),
            "without effects",
        ),
        (
            waypoint("assumption", 0, 15, json!({ "value": "absent == 1" })),
            "is no C there",
        ),
    ] {
        is_rejected(validate(&[item], &[]), reason);
    }
}

#[test]
fn what_a_witness_leaves_out_is_found() {
    let program = "#include <pthread.h>
int __VERIFIER_nondet_int(void);
int shared, unused, *target = &unused;
void *worker(void *arg) { if (arg) *target = 1; return 0; }
int main(int argc, char **argv) {
  pthread_t thread;
  if (argc > 1 && __VERIFIER_nondet_int()) target = &shared;
  pthread_create(&thread, 0, worker, 0);
  for (int left = __VERIFIER_nondet_int(); left > 0; left--)
    pthread_create(&thread, 0, worker, left == 1 ? &thread : 0);
  return shared;
}
";
    let sandbox = Sandbox::with(program);
    sandbox.run("--sv-comp --witness w.yml main.c").confirms();
    sandbox
        .run("--sv-comp --explore off --validate w.yml")
        .confirms();
}
