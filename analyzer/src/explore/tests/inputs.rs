//! Inputs are found by solving guards, and a proof covers them all.

use super::COMPETITION as C;

/// The values of `a`, `b` and the unsigned `n` with which the guard is passed.
fn solve(guard: &str) -> Vec<i128> {
    let race = C.races(&format!(
        "int main() {{ int a = __VERIFIER_nondet_int(), b = __VERIFIER_nondet_int();
                       unsigned n = __VERIFIER_nondet_uint(); if ({guard}) RACE(); }}"
    ));
    race.inputs.iter().map(|input| input.value).collect()
}

#[test]
fn guards_are_solved() {
    assert_eq!(solve("3 * a + 1 == 37036")[0], 12345);
    assert_eq!(solve("a + b == 100003 && a - b == 41")[..2], [50022, 49981]);
    assert_eq!(
        solve("n * 2654435761u == 12345")[2] * 2654435761 % (1 << 32),
        12345
    );
    assert_eq!(
        solve("(n >> 8 & 0xfff) == 0xabc && n % 7 == 3")[2] >> 8 & 0xfff,
        0xabc
    );
    assert_eq!(solve("a > 0 && a < 40000 && a * a == 1522756")[0], 1234);
    assert_eq!(solve("(double)a > 41.5 && (double)a < 42.5")[0], 42);
    assert_eq!(
        solve("((unsigned char *)&a)[2] == 0x5a")[0] >> 16 & 0xff,
        0x5a
    );
}

#[test]
fn a_guard_is_solved_after_its_input_was_used_as_a_size() {
    let race = C.races(
        "int main() { int n = __VERIFIER_nondet_int(); if (n < 1) return 0;
                      char *p = malloc(n); if (n == 54321) RACE(); }",
    );
    assert_eq!(race.inputs[0].value, 54321);
}

#[test]
fn an_index_is_chosen_to_meet_another_thread() {
    let race = C.races(
        "int a[100000]; THREAD(f) { a[77777] = 1; return 0; }
         int main() { START(t, f); a[__VERIFIER_nondet_int()] = 2; }",
    );
    assert_eq!(race.accesses[0].offset, 4 * 77777);
}

#[test]
fn a_proof_remembers_the_guards_on_an_input() {
    let program = |guard| {
        format!(
        "int n; THREAD(f) {{ if (n > 5) x = 1; return 0; }} THREAD(g) {{ if ({guard}) x = 2; return 0; }}
         int main() {{ n = __VERIFIER_nondet_int(); BOTH(f, g); }}")
    };
    C.is_proved(&program("n <= 5"));
    assert_eq!(C.races(&program("n <= 6")).inputs[0].value, 6);
}

#[test]
fn a_proof_tries_every_index() {
    let program = |first| {
        format!(
            "int a[8]; THREAD(f) {{ a[__VERIFIER_nondet_uint() % 4] = 1; return 0; }}
         THREAD(g) {{ a[{first} + (__VERIFIER_nondet_uint() & 3)] = 2; return 0; }}
         int main() {{ BOTH(f, g); }}"
        )
    };
    C.is_proved(&program(4));
    assert_eq!(C.races(&program(3)).accesses[0].offset, 12);
}

#[test]
fn an_overflow_leads_to_no_race_and_no_proof() {
    C.gives_up(
        "int main() { int a = __VERIFIER_nondet_int(); if (a + 1 == INT32_MIN) RACE(); }",
        "signed overflow",
    );
}

#[test]
fn an_uninitialized_value_leads_to_no_race_and_no_proof() {
    C.gives_up(
        "int main() { int *p = malloc(4); if (*p) RACE(); }",
        "possible race",
    );
}

#[test]
fn a_proof_does_not_count_on_output_succeeding() {
    C.gives_up(
        "int main() { puts(\"text\"); if (errno) RACE(); }",
        "possible race",
    );
}

#[test]
fn the_command_line_is_an_input() {
    let race =
        C.races("int main(int argc, char **argv) { if (argc == 2 && atoi(argv[1]) == 7) RACE(); }");
    assert_eq!(race.command_line, Some(vec!["7".to_owned()]));
    assert!(race.inputs.is_empty());
}
