//! What a search finds beyond the first race, how far it gets, and when it stops.

use super::{BUDGET, load};
use crate::explore::{Budget, Outcome, Settings, replay, search_on};
use crate::ir::Program;

fn settings(budget: Budget) -> Settings {
    Settings {
        prove: true,
        budget,
        ..Settings::default()
    }
}

/// The names of the objects that the races are on, each once for each race.
fn racing_objects(program: &Program, budget: Budget) -> Vec<String> {
    let Outcome::Race(races) = search_on(program, &settings(budget), false) else {
        panic!("no race");
    };
    let mut all = races[0].schedule.clone();
    races[1..]
        .iter()
        .for_each(|race| all.append(&race.schedule));
    let again = replay(program, &all, &settings(budget)).unwrap();
    assert!(
        again
            .iter()
            .map(|race| &race.accesses)
            .eq(races.iter().map(|race| &race.accesses))
    );
    let mut names: Vec<_> = races
        .iter()
        .map(|race| race.accesses[0].object.clone())
        .collect();
    names.sort();
    names
}

const SEVERAL: &str = "
    int first, second, flag, data;
    THREAD(f) { first++; LOCKED(x = 1); second = 1; data = 1; flag = 1; return 0; }
    THREAD(g) { first++; second = 2; LOCKED(x = 2); if (flag) data++; return (void *)(long)second; }
    int main() { BOTH(f, g); }";

#[test]
fn each_pair_of_places_has_one_race_and_its_own_replay() {
    // The accesses to `data` can never both be next, though only a race keeps them apart.
    let names = racing_objects(&load(SEVERAL), BUDGET);
    assert_eq!(names, ["first", "flag", "second", "second"]);
}

#[test]
fn two_cores_give_what_one_gives() {
    let proved = "THREAD(f) { for (int i = 0; i < 20; i++) { LOCKED(x++); } return 0; }
                  int main() { BOTH(f, f); }";
    for code in [SEVERAL, proved] {
        let program = load(code);
        let [one, two] = [false, true].map(|uses_second_core| {
            format!(
                "{:?}",
                search_on(&program, &settings(BUDGET), uses_second_core)
            )
        });
        assert_eq!(one, two);
    }
}

#[test]
fn a_race_is_found_with_a_long_computation_between_its_accesses() {
    // Too long for a run that has to hold one thread at its access until the other comes.
    let program = load(
        "int cells[64], n = 40000; sem_t s;
         THREAD(f) { for (int i = 0; i < n; i++) { cells[i % 64] = i; sem_post(&s); } x = 1; return 0; }
         int main() { sem_init(&s, 0, 0); START(t, f); x = 2; for (;;) { LOCKED(); } }",
    );
    assert_eq!(racing_objects(&program, Budget(40_000_000)), ["x"]);
}

#[test]
fn it_stops_as_soon_as_every_run_has_come_to_the_same_wall() {
    // With no bound on the budget, only seeing that nothing is left can end this.
    let program = load(
        "void unknown(void);
         THREAD(f) { LOCKED(x++); unknown(); x++; return 0; } int main() { BOTH(f, f); }",
    );
    let outcome = search_on(&program, &settings(Budget(u64::MAX)), false);
    assert!(matches!(outcome, Outcome::GaveUp { reason } if reason.contains("`unknown`")));
}
