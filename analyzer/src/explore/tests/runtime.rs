//! Code that the C runtime calls, and functions that pass control.

use super::COMPETITION as C;

#[test]
fn constructors_run_before_main() {
    C.races("__attribute__((constructor)) void early(void) { START(t, write_x); } int main() { x = 2; }");
}

#[test]
fn exit_handlers_run_beside_the_other_threads() {
    let handler = "void late(void) { x = 2; }";
    C.races(&format!(
        "__attribute__((destructor)) {handler} int main() {{ START(t, write_x); }}"
    ));
    C.races(&format!(
        "{handler} int main() {{ atexit(late); START(t, write_x); exit(0); }}"
    ));
    C.is_proved(&format!(
        "{handler} int main() {{ atexit(late); START(t, write_x); _Exit(0); }}"
    ));
    C.is_proved(&format!(
        "{handler} int main() {{ atexit(late); START(t, write_x); pthread_exit(0); }}"
    ));
}

#[test]
fn exit_handlers_run_last_first() {
    C.races(
        "int order; void first(void) { if (order == 1) RACE(); } void second(void) { order++; }
         int main() { atexit(first); atexit(second); }",
    );
}

#[test]
fn key_destructors_run_in_the_thread_that_ends() {
    let program = |value| {
        format!(
            "pthread_key_t k; void drop(void *p) {{ x = 1; }}
         THREAD(f) {{ pthread_setspecific(k, {value}); pthread_exit(0); }}
         int main() {{ pthread_key_create(&k, drop); BOTH(f, f); }}"
        )
    };
    C.races(&program("&k"));
    C.is_proved(&program("0"));
}

#[test]
fn join_gives_the_result() {
    C.races("THREAD(f) { return &m; } int main() { void *r; START(u, f); pthread_join(u, &r); if (r == &m) RACE(); }");
}

#[test]
fn longjmp_skips_the_unlock() {
    let program = |after| {
        format!(
            "void jump(jmp_buf *b) {{ longjmp(*b, 7); }}
         THREAD(f) {{ jmp_buf b; if (setjmp(b) == 7) {{ {after}; return 0; }}
                      pthread_mutex_lock(&m); jump(&b); pthread_mutex_unlock(&m); x++; return 0; }}
         int main() {{ BOTH(f, f); }}"
        )
    };
    C.is_proved(&program("x++; pthread_mutex_unlock(&m)"));
    C.races(&program("pthread_mutex_unlock(&m); x++"));
}

#[test]
fn qsort_calls_its_comparison() {
    C.races(
        "int compare(const void *a, const void *b) { x++; return *(int *)a - *(int *)b; }
         THREAD(f) { int v[] = { 2, 1 }; qsort(v, 2, sizeof *v, compare); return 0; }
         int main() { BOTH(f, f); }",
    );
}

#[test]
fn a_signal_handler_rules_out_a_proof() {
    C.gives_up(
        "void h(int n) { x++; } int main() { signal(SIGINT, h); }",
        "signal handler",
    );
    C.is_proved("int main() { signal(SIGINT, SIG_IGN); }");
}
