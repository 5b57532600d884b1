//! Happens-before and RC11, on programs whose outcome is well known.

use super::{COMPETITION, STRICT, load};
use crate::ir::Order::{self, AcqRel, Acquire, Release, SeqCst};

const ORDERS: &str = "
    #define RLX memory_order_relaxed
    #define ACQ memory_order_acquire
    #define REL memory_order_release
    #define ACQ_REL memory_order_acq_rel
    #define SC memory_order_seq_cst
    #define LOAD atomic_load_explicit
    #define STORE atomic_store_explicit
    #define ADD atomic_fetch_add_explicit
    #define FENCE atomic_thread_fence
    atomic_int a, b, c;
";

/// A program that runs each piece of code as a thread.
fn threads(bodies: &[&str]) -> String {
    let mut text = ORDERS.to_owned();
    let mut starts = String::new();
    for (index, body) in bodies.iter().enumerate() {
        text += &format!("THREAD(f{index}) {{ {body}; return 0; }}\n");
        starts += &format!("START(t, f{index});");
    }
    text + &format!("int main() {{ {starts} }}")
}

/// The orders that the race asks for, each with the index of the code that has the operation.
#[track_caller]
fn blamed(bodies: &[&str]) -> Vec<(u32, Order)> {
    let code = threads(bodies);
    let (race, program) = (STRICT.races(&code), load(&code));
    let line = |span| program.sources.locate(span).line;
    let first = program
        .functions
        .iter()
        .find(|function| function.name == "f0");
    let first = line(first.unwrap().span);
    let orders = race.weak_orders.iter();
    orders
        .map(|weak| (line(weak.span) - first, weak.needs))
        .collect()
}

#[track_caller]
fn is_proved(bodies: &[&str]) {
    STRICT.is_proved(&threads(bodies));
}

#[test]
fn a_message_needs_a_release_and_an_acquire() {
    let (release, relaxed_store) = ("x = 1; STORE(&a, 1, REL)", "x = 1; STORE(&a, 1, RLX)");
    let (acquire, relaxed_load) = ("while (!LOAD(&a, ACQ)); x++", "while (!LOAD(&a, RLX)); x++");
    is_proved(&[release, acquire]);
    assert_eq!(blamed(&[relaxed_store, acquire]), [(0, Release)]);
    assert_eq!(blamed(&[release, relaxed_load]), [(1, Acquire)]);
    assert_eq!(
        blamed(&[relaxed_store, relaxed_load]),
        [(0, Release), (1, Acquire)]
    );
}

#[test]
fn fences_stand_in_for_them_only_on_the_right_side() {
    let writer = "x = 1; FENCE(REL); STORE(&a, 1, RLX)";
    let reader = "while (!LOAD(&a, RLX)); FENCE(ACQ); x++";
    is_proved(&[writer, reader]);
    assert_eq!(
        blamed(&["FENCE(REL); x = 1; STORE(&a, 1, RLX)", reader]),
        [(0, Release)]
    );
    assert_eq!(
        blamed(&[writer, "FENCE(ACQ); while (!LOAD(&a, RLX)); x++"]),
        [(1, Acquire)]
    );
}

#[test]
fn a_release_sequence_goes_through_updates_and_the_same_thread() {
    let (writer, reader) = ("x = 1; STORE(&a, 1, REL)", "if (LOAD(&a, ACQ) == 2) x++");
    is_proved(&[writer, "ADD(&a, 1, RLX)", reader]);
    is_proved(&["x = 1; STORE(&a, 1, REL); STORE(&a, 2, RLX)", reader]);
    let breaker = "if (LOAD(&a, RLX)) STORE(&a, 2, RLX)";
    assert_eq!(
        blamed(&[writer, breaker, reader]),
        [(1, Acquire), (1, Release)]
    );
}

#[test]
fn only_the_weak_link_of_a_chain_is_named() {
    let relay = "if (LOAD(&a, ACQ)) STORE(&b, 1, RLX)";
    let blame = blamed(&["x = 1; STORE(&a, 1, REL)", relay, "if (LOAD(&b, ACQ)) x++"]);
    assert_eq!(blame, [(1, Release)]);
}

#[test]
fn storing_and_then_loading_excludes_only_under_seq_cst() {
    let dekker = |store: &str, between: &str, load: &str| {
        [["a", "b"], ["b", "a"]].map(|[own, other]| {
            format!("STORE(&{own}, 1, {store}); {between}; if (!LOAD(&{other}, {load})) x++")
        })
    };
    let [first, second] = dekker("REL", "", "ACQ");
    let blame = blamed(&[&first, &second]);
    assert!(blame.len() == 4 && blame.iter().all(|link| link.1 == SeqCst));
    let [first, second] = dekker("RLX", "FENCE(ACQ_REL)", "RLX");
    blamed(&[&first, &second]);
    let [fenced, second] = dekker("RLX", "FENCE(SC)", "RLX");
    is_proved(&[&fenced, &second]);
    // A relaxed counter makes the whole program weak.
    let [first, second] = dekker("SC", "ADD(&c, 1, RLX)", "SC");
    is_proved(&[&first, &second]);
    is_proved(&[&fenced, &second]);
}

#[test]
fn no_value_comes_out_of_thin_air() {
    is_proved(&[
        "if (LOAD(&a, RLX)) { STORE(&b, 1, RLX); x++; }",
        "if (LOAD(&b, RLX)) { STORE(&a, 1, RLX); x++; }",
    ]);
}

#[test]
fn two_seq_cst_fences_need_not_be_ordered_as_they_run() {
    let chain = |order: &str| {
        threads(&[
            "STORE(&b, 1, RLX); FENCE(SC); STORE(&a, 1, RLX)",
            &format!("if (LOAD(&a, {order})) STORE(&c, 1, {order} == ACQ ? REL : RLX)"),
            "if (LOAD(&c, RLX)) { FENCE(SC); if (!LOAD(&b, RLX)) x++; }",
            "x = 1",
        ])
    };
    STRICT.races(&chain("RLX"));
    STRICT.is_proved(&chain("ACQ"));
}

#[test]
fn spinning_on_an_exchange_is_covered() {
    let locker = |unlock| {
        format!("while (atomic_exchange_explicit(&a, 1, ACQ)); x++; STORE(&a, 0, {unlock})")
    };
    let (right, wrong) = (locker("REL"), locker("RLX"));
    is_proved(&[&right, &right, &right]);
    assert!(matches!(blamed(&[&wrong, &wrong])[..], [(_, Release)]));
}

#[test]
fn a_counter_that_is_only_added_to_needs_no_older_values() {
    let count = "for (int i = 0; i < 40; i++) ADD(&a, 1, RLX)";
    let sender = format!("{count}; x = 1; STORE(&b, 1, REL)");
    is_proved(&[&sender, &format!("{count}; if (LOAD(&b, ACQ)) x++")]);
    // A load makes them matter.
    let code = threads(&[
        "ADD(&a, 1, RLX); ADD(&a, 1, RLX); STORE(&b, 1, RLX)",
        "if (LOAD(&b, RLX) && LOAD(&a, RLX) == 1) x++",
        "x = 1",
    ]);
    assert!(
        !super::weak_pairs(&load(&code), true, super::BUDGET)
            .pairs
            .is_empty()
    );
}

#[test]
fn storing_the_same_value_over_and_over_is_covered() {
    let spinner = "while (!LOAD(&b, ACQ)) STORE(&a, 1, RLX); x++";
    is_proved(&[spinner, "LOAD(&a, RLX); x++; STORE(&b, 1, REL)"]);
}

#[test]
fn other_stores_can_go_between_those_that_are_merged() {
    // Each update has to read another of the four equal stores.
    let code = threads(&[
        "for (int i = 0; i < 4; i++) { STORE(&a, 1, RLX); LOAD(&c, RLX); } STORE(&b, 1, RLX)",
        "if (LOAD(&b, RLX) && ADD(&a, 1, RLX) == 1 && ADD(&a, 1, RLX) == 1 && ADD(&a, 1, RLX) == 1
             && ADD(&a, 1, RLX) == 1) x++",
        "x = 1",
    ]);
    assert!(
        !super::weak_pairs(&load(&code), true, super::BUDGET)
            .pairs
            .is_empty()
    );
}

#[test]
fn what_was_done_before_an_object_is_published_counts() {
    let publish = |object: &str, order: &str| {
        format!(
            "{ORDERS} int *_Atomic p; THREAD(f) {{ int *q = LOAD(&p, ACQ); if (q) x = *q; return 0; }}
             int main() {{ START(t, f); int local, *q = {object}; if (q) *q = 1; STORE(&p, q, {order});
                           pthread_join(t, 0); }}"
        )
    };
    for object in ["malloc(4)", "&local"] {
        STRICT.is_proved(&publish(object, "REL"));
        STRICT.races(&publish(object, "RLX"));
    }
}

#[test]
fn the_last_owner_must_acquire_before_it_frees() {
    let owners = |fence: &str| {
        format!(
            "{ORDERS} struct shared {{ atomic_int owners; int data; }};
             THREAD(f) {{ struct shared *s = arg; int seen = s->data;
                          if (ADD(&s->owners, -1, REL) == 1) {{ {fence}; free(s); }} return 0; }}
             int main() {{ struct shared *s = calloc(1, sizeof *s); if (!s) return 1; s->owners = 2;
                           pthread_create(&t, 0, f, s); f(s); }}"
        )
    };
    STRICT.is_proved(&owners("FENCE(ACQ)"));
    assert_eq!(STRICT.races(&owners("")).weak_orders[0].needs, AcqRel);
}

#[test]
fn an_order_that_compilers_strengthen_gets_no_verdict() {
    let code = threads(&[
        "x = 1; STORE(&a, 1, REL)",
        "if (LOAD(&a, memory_order_consume)) x++",
    ]);
    STRICT.gives_up(&code, "no execution that leads to it");
}

#[test]
fn the_competition_counts_no_race_that_needs_a_weak_order() {
    let message = |order| {
        threads(&[
            &format!("x = 1; STORE(&a, 1, {order})"),
            "if (LOAD(&a, ACQ)) x++",
        ])
    };
    COMPETITION.is_proved(&message("REL"));
    COMPETITION.gives_up(&message("RLX"), "--sv-comp does not count");
}
