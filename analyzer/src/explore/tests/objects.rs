//! Locks and the like are memory, and the calls on them can fail.

use super::{COMPETITION, STRICT};

/// A thread waits for a flag in a session that it then frees. `main` does this to end it.
fn session(ending: &str) -> String {
    format!(
        "struct session {{ pthread_mutex_t lock; pthread_cond_t changed; int is_over; }};
         THREAD(serve) {{
             struct session *s = arg;
             pthread_mutex_lock(&s->lock);
             while (!s->is_over) pthread_cond_wait(&s->changed, &s->lock);
             pthread_mutex_unlock(&s->lock);
             pthread_mutex_destroy(&s->lock);
             free(s);
             return 0;
         }}
         #define SIGNAL pthread_cond_signal(&s->changed)
         #define UNLOCK pthread_mutex_unlock(&s->lock)
         int main() {{
             struct session *s = calloc(1, sizeof *s);
             if (!s || pthread_create(&t, 0, serve, s)) return 1;
             pthread_mutex_lock(&s->lock);
             s->is_over = 1;
             {ending};
         }}"
    )
}

#[test]
fn a_signal_races_with_the_free_unless_the_unlock_follows_it() {
    STRICT.is_proved(&session("SIGNAL; UNLOCK"));
    let race = STRICT.races(&session("UNLOCK; SIGNAL"));
    assert!(race.accesses[0].atomic && race.accesses[1].write);
}

#[test]
fn an_object_may_go_as_soon_as_no_thread_is_blocked_on_it() {
    STRICT.is_proved(
        "THREAD(f) { x = 1; sem_post(arg); return 0; }
         int main() { sem_t *s = malloc(sizeof *s); if (!s) return 1; sem_init(s, 0, 0);
                      if (pthread_create(&t, 0, f, s)) return 1;
                      sem_wait(s); sem_destroy(s); free(s); x = 2; }",
    );
    STRICT.is_proved(
        "pthread_barrier_t b;
         THREAD(f) { if (pthread_barrier_wait(&b)) pthread_barrier_destroy(&b); return 0; }
         int main() { pthread_barrier_init(&b, 0, 2); if (!START(t, f)) f(0); }",
    );
    STRICT.is_proved(
        "pthread_cond_t c;
         THREAD(f) { LOCKED(while (!x) pthread_cond_wait(&c, &m)); return 0; }
         int main() { START(t, f); LOCKED(x = 1; pthread_cond_broadcast(&c)); pthread_cond_destroy(&c); }",
    );
}

#[test]
fn only_destroying_waits_for_the_threads_that_are_let_go() {
    let barrier = |ending: &str| {
        format!(
            "THREAD(f) {{ pthread_barrier_wait(arg); return 0; }}
             int main() {{ pthread_barrier_t *b = malloc(sizeof *b); if (!b) return 1;
                           pthread_barrier_init(b, 0, 2); if (pthread_create(&t, 0, f, b)) return 1;
                           pthread_barrier_wait(b); {ending}; }}"
        )
    };
    STRICT.is_proved(&barrier("pthread_barrier_destroy(b); free(b)"));
    STRICT.gives_up(&barrier("free(b)"), "has yet to stop waiting");
    STRICT.gives_up(
        "pthread_cond_t c;
         THREAD(f) { LOCKED(while (!x) pthread_cond_wait(&c, &m)); return 0; }
         int main() { START(t, f); LOCKED(x = 1; pthread_cond_broadcast(&c); pthread_cond_init(&c, 0)); }",
        "has yet to stop waiting",
    );
}

#[test]
fn a_condition_variable_must_outlive_a_wait_that_is_not_signalled() {
    STRICT.gives_up(
        "pthread_cond_t c;
         THREAD(f) { LOCKED(while (!x) pthread_cond_wait(&c, &m)); return 0; }
         int main() { START(t, f); LOCKED(x = 1); pthread_cond_destroy(&c); }",
        "the end of a",
    );
}

#[test]
fn setting_up_ending_or_overwriting_a_lock_is_a_write() {
    let beside_a_user = |code: &str| {
        format!("THREAD(f) {{ LOCKED(); return 0; }} int main() {{ START(t, f); {code}; }}")
    };
    for code in [
        "pthread_mutex_init(&m, 0)",
        "pthread_mutex_destroy(&m)",
        "memset(&m, 0, sizeof m)",
    ] {
        STRICT.races(&beside_a_user(code));
        STRICT.is_proved(
            &beside_a_user(&format!("if (!pthread_join(t, 0)) {code}"))
                .replace("START(t, f);", "if (START(t, f)) return 1;"),
        );
    }
    COMPETITION.is_proved(&beside_a_user("pthread_mutex_destroy(&m)"));
    STRICT.gives_up(
        &beside_a_user("pthread_mutex_t copy = m"),
        "no execution that leads to it",
    );
}

#[test]
fn an_unlock_that_nothing_waits_for_races_with_the_end_of_the_lock() {
    STRICT.races(
        "sem_t s; THREAD(f) { LOCKED(sem_post(&s)); return 0; }
         int main() { sem_init(&s, 0, 0); if (START(t, f)) return 1; pthread_detach(t);
                      sem_wait(&s); pthread_mutex_destroy(&m); }",
    );
}

/// Checks that `call` gives `result` after `setup`, and never anything else.
#[track_caller]
fn gives(setup: &str, call: &str, result: &str) {
    let program =
        |test| format!("int main() {{ {setup}; if (({call}) {test} ({result})) RACE(); }}");
    STRICT.races(&program("=="));
    STRICT.is_proved(&program("!="));
}

fn mutex_with(attribute: &str) -> String {
    format!(
        "pthread_mutexattr_t a; pthread_mutexattr_init(&a); pthread_mutexattr_{attribute};
         pthread_mutex_init(&m, &a)"
    )
}

#[test]
fn calls_fail_as_documented() {
    let checking = mutex_with("settype(&a, PTHREAD_MUTEX_ERRORCHECK)");
    gives(&checking, "pthread_mutex_unlock(&m)", "EPERM");
    gives(
        &checking,
        "pthread_mutex_lock(&m), pthread_mutex_lock(&m)",
        "EDEADLK",
    );
    gives(&checking, "pthread_mutexattr_settype(&a, 7)", "EINVAL");
    gives(
        "pthread_mutex_lock(&m)",
        "pthread_mutex_destroy(&m)",
        "EBUSY",
    );
    gives(
        "pthread_barrier_t b",
        "pthread_barrier_init(&b, 0, 0)",
        "EINVAL",
    );
    gives("sem_t s", "sem_init(&s, 0, -1) ? errno : 0", "EINVAL");
    gives(
        "mtx_t c; mtx_init(&c, mtx_recursive)",
        "mtx_unlock(&c)",
        "thrd_error",
    );
    for nanoseconds in ["-1", "1000000000"] {
        let setup = format!(
            "static pthread_cond_t c; struct timespec d = {{ 0, {nanoseconds} }}; pthread_mutex_lock(&m)"
        );
        gives(&setup, "pthread_cond_timedwait(&c, &m, &d)", "EINVAL");
    }
}

#[test]
fn a_mutex_with_a_priority_ceiling_may_refuse() {
    let setup = mutex_with("setprotocol(&a, PTHREAD_PRIO_PROTECT)");
    STRICT.races(&format!(
        "int main() {{ {setup}; if (pthread_mutex_lock(&m) == EINVAL) RACE(); }}"
    ));
}

#[test]
fn a_robust_mutex_outlives_its_holder() {
    let program = |rest: &str| {
        format!(
            "THREAD(f) {{ pthread_mutex_lock(&m); return 0; }}
             int main() {{ {}; if (START(u, f)) return 1; pthread_join(u, 0);
                           if (pthread_mutex_lock(&m) == EOWNERDEAD) {{ {rest}; }} }}",
            mutex_with("setrobust(&a, PTHREAD_MUTEX_ROBUST)")
        )
    };
    let again = "pthread_mutex_unlock(&m); if (pthread_mutex_lock(&m) == ENOTRECOVERABLE) RACE()";
    STRICT.races(&program(again));
    STRICT.is_proved(&program(&format!("pthread_mutex_consistent(&m); {again}")));
}

#[test]
fn a_timed_wait_reads_its_deadline() {
    STRICT.races(
        "pthread_cond_t c; struct timespec d;
         THREAD(f) { LOCKED(pthread_cond_timedwait(&c, &m, &d)); return 0; }
         int main() { START(t, f); d.tv_nsec = 5; }",
    );
}
