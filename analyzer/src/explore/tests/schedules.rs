//! Saved schedules, and the story that a replay tells.

use serde_json::{Value, json};

use super::{COMPETITION as C, load};
use crate::explore::{ReplayError, Schedule, replay};

const RACY: &str = "
    int ready;
    THREAD(idle) { for (int i = 0; i < 50; i++) { LOCKED(); } return 0; }
    THREAD(f) { LOCKED(int seen = ready); if (seen == 41) x = 1; return 0; }
    int main() { START(t, f); LOCKED(ready = __VERIFIER_nondet_int()); START(u, idle); x = 2; }";

/// Replays the schedule of `RACY` on `code`, with one field of its race replaced.
fn replay_changed(code: &str, field: &str, value: Value) -> ReplayError {
    let mut saved = serde_json::to_value(C.races(RACY).schedule).unwrap();
    saved["races"][0][field] = value;
    let schedule = Schedule::from_json(&saved.to_string());
    schedule
        .and_then(|schedule| replay(&load(code), &schedule, &C.settings()))
        .unwrap_err()
}

#[test]
fn the_story_leaves_out_what_the_race_does_not_need() {
    let race = C.races(RACY);
    let told: Vec<_> = race
        .steps
        .iter()
        .map(|step| format!("{} {}", step.thread, step.action))
        .collect();
    let expected = [
        "0 creates thread 1",
        "0 gets the input 41",
        "0 writes `ready`",
        "0 creates thread 2",
        "1 reads `ready`",
    ];
    assert_eq!(told, expected);
    assert_eq!(
        load(RACY).sources.text(race.inputs[0].span),
        "__VERIFIER_nondet_int()"
    );
    assert_eq!(race.threads[2].creation.map(|creation| creation.0), Some(0));
}

#[test]
fn a_search_gives_the_same_schedule_each_time_and_it_survives_saving() {
    let saved = serde_json::to_string(&C.races(RACY).schedule).unwrap();
    assert_eq!(Schedule::from_json(&saved).unwrap(), C.races(RACY).schedule);
}

#[test]
fn a_schedule_that_does_not_fit_is_refused() {
    use ReplayError::{Malformed, Mismatch, Newer, NoRace};
    let changed = |field, value| replay_changed(RACY, field, value);
    assert_eq!(Schedule::from_json(r#"{"version": 3}"#), Err(Newer(3)));
    assert!(matches!(
        changed("turns", json!([[7, [1, 0]]])),
        Mismatch(_)
    ));
    assert!(matches!(changed("turns", json!([[0, 5]])), Malformed(_)));
    assert!(matches!(changed("inputs", json!([])), Mismatch(_)));
    assert!(matches!(
        changed("inputs", json!([["99999999999"]])),
        Mismatch(_)
    ));
    assert!(matches!(
        changed("inputs", json!([["forty"]])),
        Malformed(_)
    ));
    assert_eq!(changed("inputs", json!([["40"]])), NoRace);
    assert!(matches!(changed("threads", json!(["main"])), Mismatch(_)));
    assert!(matches!(
        changed("threads", json!(["main", "idle", "f"])),
        Mismatch(_)
    ));
    let mended = RACY.replace("x = 1", "errno");
    assert_eq!(replay_changed(&mended, "failures", json!([])), NoRace);
}

/// `RACY` with more to compute and more shared accesses, before and between its synchronisation.
fn padded() -> String {
    let work = "for (int k = 0; k < 9; k++) ((volatile char *)spare)[k] = k;";
    let code = RACY.replace("LOCKED(", &format!("{work} LOCKED("));
    format!(
        "_Thread_local char spare[9]; int y;{}",
        code.replace("x = 2", "y = 1; x = 2")
    )
}

#[test]
fn a_schedule_outlives_changes_between_its_synchronisation_events() {
    let program = load(&padded());
    let again = replay(&program, &C.races(RACY).schedule, &C.settings()).unwrap();
    assert_eq!(
        again[0]
            .accesses
            .each_ref()
            .map(|access| &access.object[..]),
        ["x"; 2]
    );
}

#[test]
fn a_schedule_that_counts_instructions_is_followed_as_a_guide() {
    let counted = |turns: Value| {
        let saved = json!({
            "version": 1, "threads": ["main", "f", "idle"], "turns": turns,
            "values": [["41"]], "racers": [1, 0],
        });
        replay(
            &load(&padded()),
            &Schedule::from_json(&saved.to_string())?,
            &C.settings(),
        )
    };
    assert_eq!(
        counted(json!([[0, 70], [1, 7]])).unwrap()[0].accesses[0].object,
        "x"
    );
    assert!(matches!(
        counted(json!([[7, 1]])),
        Err(ReplayError::Mismatch(_))
    ));
    let endless = counted(json!([[0, u64::MAX], [0, 5]]));
    assert!(matches!(endless, Err(ReplayError::Malformed(_))));
}
