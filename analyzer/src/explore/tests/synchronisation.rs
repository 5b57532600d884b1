//! Each kind of synchronisation orders what it should, and no more.

use super::{COMPETITION as C, STRICT, load};
use crate::explore::exhaust::{Exhauster, Halt};
use crate::explore::finds::Finds;
use crate::explore::machine::{Executable, Machine, Setup};
use crate::explore::{Budget, Outcome, Settings, replay, search};

#[test]
fn a_mutex_excludes() {
    C.is_proved("THREAD(f) { LOCKED(x++); return 0; } int main() { BOTH(f, f); }");
    let race = C.races("THREAD(f) { LOCKED(x++); return 0; } int main() { BOTH(f, write_x); }");
    let [first, second] = race.accesses;
    assert_eq!(
        (first.thread, first.mutexes, first.object),
        (1, vec!["m".into()], "x".into())
    );
    assert_eq!(
        (second.thread, second.write, second.mutexes.len()),
        (2, true, 0)
    );
}

#[test]
fn a_recursive_mutex_is_held_until_its_last_unlock() {
    let program = |tail| {
        format!(
            "pthread_mutex_t r = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
         THREAD(f) {{ pthread_mutex_lock(&r); pthread_mutex_lock(&r); pthread_mutex_unlock(&r);
                      {tail}; return 0; }}
         int main() {{ BOTH(f, f); }}"
        )
    };
    C.is_proved(&program("x++; pthread_mutex_unlock(&r)"));
    C.races(&program("pthread_mutex_unlock(&r); x++"));
}

#[test]
fn an_error_checking_mutex_reports_misuse() {
    C.races(
        "int main() {
        pthread_mutexattr_t a; pthread_mutexattr_init(&a);
        pthread_mutexattr_settype(&a, PTHREAD_MUTEX_ERRORCHECK); pthread_mutex_init(&m, &a);
        if (pthread_mutex_unlock(&m) == EPERM && !pthread_mutex_lock(&m)
            && pthread_mutex_lock(&m) == EDEADLK) RACE(); }",
    );
    C.gives_up(
        "int main() { pthread_mutex_unlock(&m); RACE(); }",
        "does not hold the lock",
    );
}

#[test]
fn a_try_lock_may_fail() {
    let program = |otherwise| {
        format!(
            "THREAD(f) {{ if (!pthread_mutex_trylock(&m)) {{ x++; pthread_mutex_unlock(&m); }}
                      else {otherwise}; return 0; }}
         int main() {{ BOTH(f, f); }}"
        )
    };
    C.is_proved(&program(""));
    C.races(&program("x++"));
    C.gives_up(
        "int main() { if (pthread_mutex_trylock(&m)) RACE(); }",
        "possible race",
    );
}

#[test]
fn readers_share_a_read_write_lock() {
    let program = |first, second| {
        format!(
        "pthread_rwlock_t l = PTHREAD_RWLOCK_INITIALIZER;
         THREAD(f) {{ pthread_rwlock_{first}(&l); x = 1; pthread_rwlock_unlock(&l); return 0; }}
         THREAD(g) {{ pthread_rwlock_{second}(&l); int y = x; pthread_rwlock_unlock(&l); return 0; }}
         int main() {{ BOTH(f, g); }}")
    };
    C.is_proved(&program("wrlock", "rdlock"));
    C.races(&program("rdlock", "rdlock"));
}

#[test]
fn a_wait_may_end_without_a_signal() {
    let program = |keyword| {
        format!(
            "pthread_cond_t c = PTHREAD_COND_INITIALIZER; int ready;
         THREAD(f) {{ x = 1; LOCKED(ready = 1; pthread_cond_signal(&c)); return 0; }}
         THREAD(g) {{ LOCKED({keyword} (!ready) pthread_cond_wait(&c, &m)); x = 2; return 0; }}
         int main() {{ BOTH(f, g); }}"
        )
    };
    C.is_proved(&program("while"));
    let steps = C.races(&program("if")).steps;
    assert!(
        steps
            .iter()
            .any(|step| step.action.to_string() == "wakes without a signal from `c`")
    );
}

#[test]
fn a_semaphore_counts() {
    let program = |count| {
        format!(
            "sem_t s; THREAD(f) {{ sem_wait(&s); x++; sem_post(&s); return 0; }}
         int main() {{ sem_init(&s, 0, {count}); BOTH(f, f); }}"
        )
    };
    C.is_proved(&program(1));
    C.races(&program(2));
}

#[test]
fn a_barrier_separates_phases() {
    let program = |count, after| {
        format!(
            "pthread_barrier_t b;
         THREAD(f) {{ x = 1; if (pthread_barrier_wait(&b)) {after}; return 0; }}
         THREAD(g) {{ if (pthread_barrier_wait(&b)) x = 2; return 0; }}
         int main() {{ pthread_barrier_init(&b, 0, {count}); BOTH(f, g); }}"
        )
    };
    C.is_proved(&program(2, "x = 3"));
    C.races(&program(1, ""));
}

#[test]
fn once_runs_once_and_is_waited_for() {
    let program = |after| {
        format!(
            "pthread_once_t o = PTHREAD_ONCE_INIT; void init(void) {{ x++; }}
         THREAD(f) {{ pthread_once(&o, init); {after}; return 0; }} int main() {{ BOTH(f, f); }}"
        )
    };
    C.is_proved(&program("int y = x"));
    C.races(&program("x = 1"));
}

#[test]
fn c11_threads_work() {
    let program = |unlock| {
        format!(
            "mtx_t l; int f(void *arg) {{ mtx_lock(&l); x++; mtx_unlock(&l); return -7; }}
         int main() {{ thrd_t a; int r; mtx_init(&l, mtx_plain); thrd_create(&a, f, 0);
                       mtx_lock(&l); {unlock}; x++; mtx_unlock(&l);
                       thrd_join(a, &r); if (r != -7) RACE(); }}"
        )
    };
    C.is_proved(&program(""));
    C.races(&program("mtx_unlock(&l)"));
}

fn peterson(order: &str, turn: &str) -> String {
    format!(
        "atomic_int flag[2], turn;
         void run(int me) {{
             atomic_store_explicit(&flag[me], 1, memory_order_{order}); turn = {turn};
             while (flag[1 - me] && turn != me) {{}}
             x++; flag[me] = 0;
         }}
         THREAD(f) {{ run(0); return 0; }} THREAD(g) {{ run(1); return 0; }}
         int main() {{ BOTH(f, g); }}"
    )
}

#[test]
fn hand_written_locks_are_proved_if_their_orders_are_strong_enough() {
    C.is_proved(&peterson("seq_cst", "1 - me"));
    STRICT.is_proved(&peterson("seq_cst", "1 - me"));
    C.races(&peterson("seq_cst", "me"));
    STRICT.races(&peterson("release", "1 - me"));
}

#[test]
fn an_atomic_access_races_with_a_plain_one() {
    let program = |expected| {
        format!(
            "THREAD(f) {{ __sync_bool_compare_and_swap(&x, {expected}, 1); return 0; }}
         THREAD(g) {{ return (void *)(long)x; }} int main() {{ BOTH(f, g); }}"
        )
    };
    assert!(C.races(&program(0)).accesses[0].atomic);
    // One that fails only reads.
    C.is_proved(&program(5));
}

#[test]
fn an_access_in_an_atomic_section_races_only_with_one_outside() {
    let section = "void __VERIFIER_atomic_add(void) { x++; }
        THREAD(f) { __VERIFIER_atomic_add(); return 0; }
        THREAD(g) { __VERIFIER_atomic_begin(); x--; __VERIFIER_atomic_end(); return 0; }";
    C.is_proved(&format!("{section} int main() {{ BOTH(f, g); }}"));
    C.races(&format!("{section} int main() {{ BOTH(g, write_x); }}"));
    // The access is not the first instruction of its section, which begins in the creator's turn.
    C.races(
        "int y; void __VERIFIER_atomic_set(int n) { y = n; if (n * n > 3) x = n; }
         int main() { START(t, write_x); __VERIFIER_atomic_set(2); }",
    );
}

fn endless_threads(most: i32) -> String {
    format!(
        "int inside;
         void __VERIFIER_atomic_enter(void) {{ if (inside >= {most}) abort(); inside++; }}
         void __VERIFIER_atomic_leave(void) {{ inside--; }}
         THREAD(f) {{ __VERIFIER_atomic_enter(); x = !x; __VERIFIER_atomic_leave(); return 0; }}
         int main() {{ for (;;) START(t, f); }}"
    )
}

#[test]
fn threads_without_end_are_covered() {
    C.is_proved(&endless_threads(1));
    C.races(&endless_threads(2));
}

#[test]
fn a_race_that_needs_more_threads_than_are_told_apart_rules_out_a_proof() {
    let program = super::load(
        "int arrived; THREAD(f) { LOCKED(int n = arrived < 60 ? arrived++ : 60); if (n == 60) x = 1; return 0; }
         int main() { for (;;) START(t, f); }");
    let executable = Executable::new(&program, Setup::new(true));
    let machine = Machine::new(&executable);
    let finds = Finds::new(&machine);
    let halt = Exhauster::new(&finds).explore(50_000_000);
    assert!(matches!(halt, Halt::Limit(limit) if limit.contains("possible race")));
}

#[test]
fn a_thousand_threads_are_started() {
    let program = load(
        "THREAD(f) { LOCKED(x++); return 0; }
         int main() { for (int i = 0; i < 1000; i++) START(t, f); x = 0; }",
    );
    // The samplers' patience is a part of the budget, and the usual one of tests is too small.
    let settings = Settings {
        budget: Budget::default(),
        ..C.settings()
    };
    let Outcome::Race(races) = search(&program, &settings) else {
        panic!("no race");
    };
    assert_eq!(races[0].threads.len(), 1001);
    assert!(replay(&program, &races[0].schedule, &settings).is_ok());
}

#[test]
fn a_thread_that_computes_for_ever_does_not_hide_the_others() {
    let spinner = "THREAD(f) { LOCKED(x = 1); for (;;) {} }";
    C.is_proved(&format!(
        "{spinner} int main() {{ START(u, f); LOCKED(x = 2); }}"
    ));
    C.races(&format!(
        "{spinner} int main() {{ START(u, f); LOCKED(int seen = x); if (seen) RACE(); }}"
    ));
}
