//! Saved schedules. `MUTATIONS=5000 cargo test -p racedigest damaged` mutates for longer.

use serde_json::Value;

use crate::programs::{GUARDED, LOCKED, TWO_LOCKS, many_races};
use crate::sandbox::Sandbox;

fn saved(program: &str) -> Sandbox {
    let sandbox = Sandbox::with(program);
    sandbox.run("main.c --save-schedule s.json").confirms();
    sandbox
}

#[test]
fn a_replay_reaches_the_same_race_by_the_same_steps() {
    for program in [GUARDED, TWO_LOCKS] {
        let sandbox = saved(program);
        let found = sandbox.run("main.c --format json").json();
        let replayed = sandbox.run("main.c --format json --replay s.json").json();
        assert_eq!(replayed["verdict"], "false(no-data-race)");
        for key in ["name", "accesses", "inputs", "steps"] {
            assert_eq!(replayed["race"][key], found["race"][key]);
        }
    }
}

#[test]
fn a_replay_can_write_the_witness() {
    let sandbox = saved(GUARDED);
    sandbox
        .run("main.c --replay s.json --witness w.yml")
        .confirms();
    assert!(sandbox.read("w.yml").contains("violation_sequence"));
}

#[test]
fn a_schedule_survives_an_editor() {
    let sandbox = saved(GUARDED);
    let schedule: Value = serde_json::from_str(&sandbox.read("s.json")).unwrap();
    sandbox.write(
        "s.json",
        format!("\u{FEFF}{schedule:#}").replace('\n', "\r\n"),
    );
    sandbox.run("main.c --replay s.json").confirms();
}

#[test]
fn a_schedule_gives_no_verdict_on_another_program() {
    let sandbox = saved(GUARDED);
    for program in [LOCKED, &GUARDED.replace("shared = 1", "arg = 0")] {
        sandbox.write("main.c", program);
        sandbox
            .run("main.c --replay s.json")
            .refuses(&["s.json", "search again"]);
    }
}

#[test]
fn what_is_no_schedule_is_refused() {
    let sandbox = Sandbox::with(GUARDED);
    sandbox
        .run("main.c --replay s.json")
        .refuses(&["s.json", "--save-schedule"]);
    for (text, cause) in [
        (r#"{"version": 99, "new": 1}"#, "upgrade"),
        ("- entry_type: violation_sequence", "not a saved schedule"),
        (&"[".repeat(100_000), "not a saved schedule"),
        ("", "not a saved schedule"),
    ] {
        sandbox.write("s.json", text);
        sandbox
            .run("main.c --replay s.json")
            .refuses(&["s.json", cause]);
    }
}

/// Replaces one number or one byte, or repeats or drops a stretch.
fn mutate(text: &mut Vec<u8>, random: &mut fastrand::Rng) {
    const NUMBERS: [&str; 8] = [
        "0",
        "1",
        "2",
        "7",
        "-1",
        "4294967295",
        "18446744073709551615",
        "1e99",
    ];
    let start = random.usize(..=text.len());
    let end = random.usize(start..=text.len().min(start + 12));
    let (range, new) = match random.u8(..8) {
        0 => (start..end.min(start + 1), vec![random.u8(..)]),
        1 => (start..start, text[start..end].to_vec()),
        2 => (start..end, Vec::new()),
        _ => {
            let run = |from: usize, is_digit| {
                from + text[from..]
                    .iter()
                    .take_while(|byte| byte.is_ascii_digit() == is_digit)
                    .count()
            };
            let number = run(start, false);
            (
                number..run(number, true),
                NUMBERS[random.usize(..NUMBERS.len())].into(),
            )
        }
    };
    text.splice(range, new);
}

#[test]
fn a_damaged_schedule_is_replayed_or_refused_by_name() {
    let sandbox = saved(GUARDED);
    let original = sandbox.read("s.json").into_bytes();
    let mutations = std::env::var("MUTATIONS").map_or(300, |count| count.parse().unwrap());
    let mut past_the_reader = 0;
    for seed in 0..mutations {
        let (mut text, mut random) = (original.clone(), fastrand::Rng::with_seed(seed));
        for _ in 0..random.usize(1..3) {
            mutate(&mut text, &mut random);
        }
        sandbox.write("s.json", &text);
        let run = sandbox.run("main.c --replay s.json");
        let is_refused = run.status == Some(2) && run.err.starts_with("error: s.json: ");
        let is_replayed = run.status == Some(1) && run.out.contains("race on `shared`");
        assert!(
            is_refused || is_replayed,
            "{}: {run:?}",
            String::from_utf8_lossy(&text)
        );
        past_the_reader += u64::from(is_replayed || run.err.contains("search again"));
    }
    assert!(past_the_reader > mutations / 10);
}

/// Each program in `released/` has the schedule that version 0.1.0 saved for it.
#[test]
fn schedules_of_version_1_still_lead_to_their_race() {
    macro_rules! released {
        ($($name:literal),*) => {
            [$((
                include_str!(concat!("released/", $name, ".c")),
                include_str!(concat!("released/", $name, ".json")),
            )),*]
        };
    }
    for (program, schedule) in released!("inputs", "queue", "section") {
        let sandbox = Sandbox::with(program);
        sandbox.write("old.json", schedule);
        for args in [
            "--replay old.json --save-schedule new.json",
            "--replay new.json",
        ] {
            let report = sandbox.run(&format!("main.c --format json {args}")).json();
            for access in report["race"]["accesses"].as_array().unwrap() {
                let line = access["place"]["line"].as_u64().unwrap() as usize;
                assert!(program.lines().nth(line - 1).unwrap().ends_with("// RACE"));
            }
        }
        assert!(sandbox.read("new.json").contains(r#""version":2"#));
    }
}

#[test]
fn every_race_is_saved_and_has_a_schedule_of_its_own() {
    let sandbox = saved(&many_races(3));
    let found = sandbox.run("main.c --format json --replay s.json").json();
    let races = found["races"].as_array().unwrap();
    assert_eq!((races.len(), &races[0]), (3, &found["race"]));
    for race in races {
        sandbox.write("one.json", race["schedule"].to_string());
        let replayed = sandbox.run("main.c --format json --replay one.json").json();
        assert_eq!(replayed["races"], Value::Array(vec![race.clone()]));
    }
    let sarif = sandbox.run("main.c --format sarif").json();
    let results = sarif["runs"][0]["results"].as_array().unwrap();
    assert!(results.len() == 3 && results.iter().all(|result| result["codeFlows"].is_array()));
}

#[test]
fn a_race_through_a_weak_order_names_it_and_replays() {
    let sandbox = saved(
        "#include <pthread.h>
         int data, ready;
         void *reader(void *unused) {
             return __atomic_load_n(&ready, __ATOMIC_ACQUIRE) ? (void *)(long)data : 0;
         }
         int main(void) {
             pthread_t thread;
             pthread_create(&thread, 0, reader, 0);
             data = 1;
             __atomic_store_n(&ready, 1, __ATOMIC_RELAXED);
         }",
    );
    let out = sandbox.run("main.c --replay s.json").confirms().out;
    let advice = "the store at main.c:10:32 is `relaxed`, which is too weak: make it `release`";
    assert!(out.contains(advice), "{out}");
    assert!(
        out.contains("writes `data`, the first access of the race"),
        "{out}"
    );
    sandbox.run("main.c --sv-comp").leaves_open();
}
