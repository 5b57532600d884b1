//! Programs that get neither verdict, each beside a near miss that gets one.

use super::{STRICT, explore};
use crate::explore::Outcome;
use crate::frontend::load_text;
use crate::ir::DataModel;

/// Only a proof gets past `UNSAMPLED`, so no sampler can hide that it has missed a race.
const HEADERS: &str = "
    #include <fcntl.h>
    #include <sys/mman.h>
    #include <sys/socket.h>
    #include <unistd.h>
    atomic_int flag;
    #define RAISE atomic_store_explicit(&flag, 1, memory_order_relaxed)
    #define AWAIT while (!atomic_load_explicit(&flag, memory_order_relaxed))
    #define SPAWN(handle, f, arg) if (pthread_create(&handle, 0, f, arg)) abort()
    #define UNSAMPLED if (getpid() != 7) return 0
";
const UNCONFIRMED: &str = "no execution that leads to it";

/// `main` does `setup`, starts a thread that does `work`, and does `rest`.
fn pair(globals: &str, setup: &str, work: &str, rest: &str) -> String {
    format!(
        "{HEADERS} {globals} THREAD(f) {{ {work}; return 0; }}
         int main() {{ {setup}; SPAWN(u, f, 0); {rest}; }}"
    )
}

fn alone(code: &str) -> String {
    format!("{HEADERS} int main(int argc, char **argv) {{ {code}; }}")
}

#[test]
fn a_post_that_was_not_needed_orders_nothing_under_rc11() {
    let program = |count| {
        let setup = format!("UNSAMPLED; sem_init(&s, 0, {count})");
        pair(
            "sem_t s;",
            &setup,
            "RAISE; x = 1; sem_post(&s)",
            "sem_wait(&s); x = 2",
        )
    };
    STRICT.is_proved(&program(0));
    STRICT.gives_up(&program(1), UNCONFIRMED);
}

#[test]
fn a_call_that_has_to_wait_belongs_to_its_region() {
    let program = |rest| {
        let setup = "UNSAMPLED; sem_init(&s, 0, 0)";
        pair("sem_t s; int y;", setup, "y = 1; sem_wait(&s)", rest)
    };
    STRICT.is_proved(&program("x = 1; sem_post(&s)"));
    STRICT.gives_up(&program("x = 1; sem_init(&s, 0, 1)"), UNCONFIRMED);
}

#[test]
fn a_race_does_not_rest_on_the_lack_of_an_edge_that_glibc_gives() {
    let handler = "void h(void) { x = 2; }";
    let robust = "pthread_mutexattr_t a; pthread_mutexattr_init(&a);
                  pthread_mutexattr_setrobust(&a, PTHREAD_MUTEX_ROBUST); pthread_mutex_init(&m, &a)";
    let read_lock = "pthread_rwlock_rdlock(&r); pthread_rwlock_unlock(&r)";
    for (globals, setup, before, after) in [
        (handler, "", "atexit(h)", "exit(0)"),
        (
            "",
            robust,
            "pthread_mutex_lock(&m)",
            "pthread_mutex_lock(&m); x = 2",
        ),
        (
            "pthread_rwlock_t r;",
            "",
            read_lock,
            &format!("{read_lock}; x = 2"),
        ),
        ("", "", "puts(\"a\")", "flockfile(stdout); x = 2"),
    ] {
        let (work, rest) = (format!("x = 1; {before}; RAISE"), format!("AWAIT; {after}"));
        STRICT.gives_up(&pair(globals, setup, &work, &rest), "");
    }
    let ending = |rest| pair(handler, "atexit(h)", "x = 1; RAISE", rest);
    STRICT.gives_up(&ending("AWAIT; pthread_exit(0)"), UNCONFIRMED);
    STRICT.races(&ending("AWAIT; exit(0)"));
}

#[test]
fn a_variable_dies_with_its_block_though_a_loop_enters_it_again() {
    let program = |body: &str| {
        format!(
            "{HEADERS} THREAD(f) {{ x = *(int *)arg; RAISE; return 0; }}
             int main() {{ {body} }}"
        )
    };
    let in_loop = |join| {
        format!(
            "for (int i = 0; i < 2; i++) {{
                 int v;
                 if (i == 0) {{ v = 1; SPAWN(t, f, &v); }}
                 if (i == {join}) pthread_join(t, 0);
             }}"
        )
    };
    STRICT.is_proved(&program(&in_loop(0)));
    STRICT.gives_up(&program(&in_loop(1)), "");
    let relaxed = "{ int v = 1; SPAWN(t, f, &v); AWAIT; } pthread_join(t, 0);";
    STRICT.gives_up(&program(relaxed), UNCONFIRMED);
}

#[test]
fn no_write_comes_to_a_barrier_before_its_waiters_have_returned() {
    let program = |work, rest| {
        let setup = "pthread_barrier_init(&b, 0, 2)";
        let [work, rest] = [work, rest].map(|code| format!("pthread_barrier_wait(&b); {code}"));
        pair("pthread_barrier_t b;", setup, &work, &rest)
    };
    let cause = "has yet to stop waiting";
    STRICT.gives_up(&program("", "((char *)&b)[9] = 0"), cause);
    STRICT.gives_up(&program("RAISE", "AWAIT; memset(&b, 0, sizeof b)"), cause);
    STRICT.is_proved(&program(
        "RAISE",
        "pthread_barrier_destroy(&b); memset(&b, 0, sizeof b)",
    ));
    STRICT.gives_up(
        &format!(
            "{HEADERS} THREAD(f) {{ pthread_barrier_wait(arg); return 0; }}
             int main() {{
                 {{ pthread_barrier_t b; pthread_barrier_init(&b, 0, 2);
                    SPAWN(t, f, &b); pthread_barrier_wait(&b); }}
                 pthread_join(t, 0);
             }}"
        ),
        cause,
    );
}

#[test]
fn the_bytes_of_a_lock_in_use_are_not_known() {
    let copy = "pthread_mutex_t n = m; pthread_mutex_lock(&n); RACE()";
    STRICT.races(&alone(&format!("LOCKED(); {copy}")));
    STRICT.gives_up(&alone(&format!("LOCKED({copy})")), "not initialized");
    STRICT.gives_up(&alone("LOCKED(if (m.__data.__lock) RACE())"), "");
    STRICT.races(&alone(
        "static struct { int a; pthread_mutex_t l; int b; } s = { 1, .b = 2 };
         pthread_mutex_lock(&s.l); __typeof__(s) c = s; if (c.a + c.b == 3) RACE()",
    ));
}

#[test]
fn a_proof_does_not_know_the_variables_of_the_library() {
    STRICT.gives_up(
        &alone("getchar(); if (stdin->_IO_read_ptr) RACE()"),
        "`FILE`",
    );
    STRICT.gives_up(
        &pair("", "", "getenv(\"A\")", "__environ = 0"),
        "the environment",
    );
    STRICT.gives_up(
        "char **environ; int main() { if (environ) RACE(); }",
        "the environment",
    );
}

#[test]
fn the_message_for_any_number_may_be_overwritten_by_its_thread() {
    let program = |work| {
        let setup = "puts(\"a\"); text = strerror(errno)";
        pair("char *text;", setup, work, "strerror(errno)")
    };
    STRICT.is_proved(&program("puts(\"a\"); puts(strerror(errno))"));
    STRICT.gives_up(&program("puts(text)"), "may overwrite");
    STRICT.gives_up(&program("x = *text"), "may overwrite");
}

#[test]
fn an_argument_is_another_number_in_another_base() {
    let outcome = |base| {
        let code = format!(
            "long strtol(const char *, char **, int); int atoi(const char *); int getpid(void);
             int main(int argc, char **argv) {{
                 if (getpid() == 7 && argc > 1 && strtol(argv[1], 0, {base}) == 16
                     && atoi(argv[1]) == 10) return *(int *)0;
             }}"
        );
        explore(
            &load_text("test.c", &code, DataModel::Ilp32).unwrap(),
            false,
        )
    };
    assert!(matches!(outcome(10), Outcome::Proved { .. }));
    assert!(matches!(outcome(16), Outcome::GaveUp { .. }));
}

#[test]
fn a_creation_that_fails_may_have_written_the_handle() {
    let code = "int fails = START(u, write_x); if (fails && u) RACE()";
    STRICT.gives_up(&alone(code), UNCONFIRMED);
}

#[test]
fn a_run_ends_at_a_page_that_is_protected_or_unmapped() {
    let program = |change: &str, access: &str| {
        alone(&format!(
            "char *p = mmap(0, 3 * 4096, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
             if (p == MAP_FAILED) return 1;
             {change}; {access}; RACE()"
        ))
    };
    let open = "mprotect(p + 4096, 1, PROT_READ | PROT_WRITE)";
    let cut = "munmap(p + 4096, 4096)";
    for (change, allowed, forbidden) in [
        ("", "x = p[0]", "p[0] = 1"),
        (
            open,
            "memset(p + 4096, 1, 4096)",
            "memset(p + 4096, 1, 4097)",
        ),
        (cut, "x = p[4095] + p[8192]", "x = p[8191]"),
        (
            "mprotect(p, 8192, PROT_NONE)",
            "munmap(p, 3 * 4096)",
            "strlen(p)",
        ),
    ] {
        STRICT.races(&program(change, allowed));
        STRICT.gives_up(&program(change, forbidden), "protected or unmapped");
    }
}

#[test]
fn a_fatal_signal_stops_its_sender_too() {
    let program = |call| pair("", "", &format!("{call}; x = 1"), "x = 2");
    STRICT.races(&program("kill(getpid(), SIGURG)"));
    STRICT.gives_up(&program("kill(getpid(), SIGTERM)"), "");
    STRICT.gives_up(&program("alarm(1); sleep(2)"), "");
}

#[test]
fn a_cancelled_thread_ends_at_each_cancellation_point() {
    let program = |call| {
        let work = format!("LOCKED(); {call}; x = 1");
        let rest = "pthread_cancel(u); pthread_mutex_unlock(&m); x = 2";
        pair("", "pthread_mutex_lock(&m)", &work, rest)
    };
    STRICT.races(&program("getpid()"));
    for call in [
        "open(\"/dev/null\", O_RDONLY)",
        "accept(0, 0, 0)",
        "connect(0, 0, 0)",
        "msync(0, 0, MS_SYNC)",
        "fputs(\"a\", stderr)",
    ] {
        STRICT.gives_up(&program(call), "");
    }
}
