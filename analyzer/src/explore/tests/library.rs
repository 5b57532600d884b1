//! Library functions give no result that glibc could not, and a proof covers all that it could.

use super::{COMPETITION, STRICT, load};
use crate::explore::libc::{self, Linked};
use crate::explore::{Outcome, Settings, TestInput, search};
use crate::frontend::load_text;
use crate::ir::DataModel;

fn in_main(code: &str) -> String {
    format!("#include <unistd.h>\nint main() {{ {code} }}")
}

#[test]
fn the_whole_library_can_be_read_in_both_data_models() {
    for model in [DataModel::Ilp32, DataModel::Lp64] {
        let program = load_text("a.i", "int main(void) { return 0; }", model).unwrap();
        let linked = Linked::new(&program, libc::names(), &TestInput::default());
        assert!(linked.function("fopen").is_some() && linked.global("optind").is_some());
    }
}

#[test]
fn a_program_that_needs_none_of_it_is_not_copied() {
    let program = load(&in_main(""));
    let linked = Linked::new(&program, &["printf", "strlen"], &TestInput::default());
    assert!(!linked.is_linked());
}

#[test]
fn a_function_of_another_type_is_not_taken_for_the_librarys() {
    let code = "double dirfd(double); int main() { dirfd(1); RACE(); }";
    STRICT.gives_up(code, "`dirfd`, which no file of the program defines");
}

#[test]
fn an_access_inside_the_library_is_told_at_the_programs_call() {
    let code =
        "char text[8] = \"a b\"; THREAD(f) { char *rest; strtok_r(text, \" \", &rest); return 0; }
                int main() { START(t, f); return text[1]; }";
    let span = STRICT.races(code).accesses[1].span;
    assert_eq!(
        load(code).sources.text(span),
        "strtok_r(text, \" \", &rest)"
    );
}

#[test]
fn a_seed_fixes_the_random_numbers() {
    let repeated = in_main("srand(7); int a = rand(); srand(7); if (a != rand()) RACE();");
    STRICT.gives_up(&repeated, "possible race");
    STRICT.races(&in_main("if (rand() == 1804289383) RACE();"));
}

#[test]
fn a_proof_knows_only_the_sign_of_a_comparison() {
    let compared = |test| {
        in_main(&format!(
            "char a[2] = \"a\"; if (strcmp(a, \"c\") {test}) RACE();"
        ))
    };
    STRICT.is_proved(&compared(">= 0"));
    STRICT.gives_up(&compared("== -1"), "possible race");
}

#[test]
fn calls_fail_as_documented() {
    for call in [
        "nanosleep(&(struct timespec){0, 1000000000}, 0) && errno == EINVAL",
        "pthread_join(pthread_self(), 0) == EDEADLK",
        "posix_memalign(&(void *){0}, 3, 8) == EINVAL",
        "strtol(\"99999999999999999999\", 0, 10) && errno == ERANGE",
        "scanf(\" q\") == EOF",
        "sscanf(\"1 %\\v2\", \"%d%%%d\", &(int){0}, &(int){0}) == 2",
    ] {
        STRICT.races(&in_main(&format!("if ({call}) RACE();")));
    }
}

#[test]
fn keys_are_reused_and_run_out() {
    STRICT.races(&in_main(
        "pthread_key_t a, b; pthread_key_create(&a, 0); pthread_key_delete(a);
         pthread_key_create(&b, 0); if (a == b) RACE();",
    ));
    STRICT.races(&in_main(
        "pthread_key_t k; while (!pthread_key_create(&k, 0)) {} RACE();",
    ));
}

#[test]
fn free_can_be_the_destructor_of_a_key() {
    COMPETITION.is_proved(
        "pthread_key_t k; THREAD(f) { pthread_setspecific(k, malloc(1)); return 0; }
         int main() { pthread_key_create(&k, free); BOTH(f, f); }",
    );
}

#[test]
fn the_lock_of_a_stream_orders_two_calls_and_nothing_else() {
    let reader = "THREAD(f) { scanf(\"%d\", &x); return 0; }";
    COMPETITION.is_proved(&format!("{reader} int main() {{ BOTH(f, f); }}"));
    COMPETITION.races(&format!("{reader} int main() {{ BOTH(f, write_x); }}"));
    STRICT.races("THREAD(f) { putc_unlocked('a', stdout); return 0; } int main() { START(t, f); puts(\"b\"); }");
}

#[test]
fn the_answers_from_the_input_are_those_of_one_text() {
    STRICT.gives_up(
        &in_main("if (getchar() == EOF && getchar() != EOF) RACE();"),
        "",
    );
    STRICT.races(&in_main(
        "int n; if (scanf(\"%d\", &n) == 1 && n == 4321 && getchar() == 'x') RACE();",
    ));
}

#[test]
fn attributes_are_memory() {
    STRICT.races(
        "pthread_attr_t a; THREAD(f) { pthread_attr_setguardsize(&a, 8192); return 0; }
         THREAD(g) { return 0; }
         int main() { pthread_attr_init(&a); START(t, f); pthread_create(&u, &a, g, 0); }",
    );
}

#[test]
fn a_frame_that_ends_writes_what_has_escaped_from_it() {
    let program = |wait| {
        format!(
            "THREAD(f) {{ return (void *)(long)*(int *)arg; }}
             void go(void) {{ int v = 1; if (!pthread_create(&t, 0, f, &v)) {{ {wait} }} }}
             int main() {{ go(); pthread_exit(0); }}"
        )
    };
    assert_eq!(STRICT.races(&program("")).accesses[0].object, "v");
    STRICT.is_proved(&program("pthread_join(t, 0);"));
}

#[test]
fn a_variable_that_outlives_its_block_leaves_no_proof() {
    let program = |body: &str| {
        format!(
            "struct s {{ int v[9]; }} s; THREAD(f) {{ return (void *)(long)*(int *)arg; }}
             void start(int *p) {{ if (pthread_create(&t, 0, f, p)) abort(); }}
             void pass(struct s copy) {{ start(copy.v); }} int main() {{ {body} }}"
        )
    };
    for body in [
        "{ int v = 1; start(&v); }",
        "{ int v[x + 1]; *v = 1; start(v); }",
        "pass(s);",
    ] {
        STRICT.gives_up(
            &program(&format!("{body} pthread_join(t, 0);")),
            "end of its block",
        );
    }
    STRICT.is_proved(&program("{ int v = 1; start(&v); pthread_join(t, 0); }"));
}

#[test]
fn the_message_for_an_unknown_error_leaves_no_proof() {
    STRICT.gives_up(&in_main("puts(strerror(999));"), "the next call overwrites");
}

#[test]
fn the_library_calls_the_programs_own_allocator() {
    let race = STRICT.races(
        "char heap[4096]; size_t used; void *malloc(size_t n) { return heap + (used += 16); }
         THREAD(f) { return strdup(\"a\"); } int main() { BOTH(f, f); }",
    );
    assert_eq!(race.accesses[0].object, "used");
}

#[test]
fn allocation_can_be_let_fail_in_the_competition() {
    let settings = Settings {
        malloc_may_fail: true,
        ..COMPETITION.settings()
    };
    let outcome = search(&load(&in_main("if (!malloc(4)) RACE();")), &settings);
    assert!(matches!(outcome, Outcome::Race(_)), "{outcome:?}");
}

#[test]
fn nondet_memory_writes_inputs() {
    COMPETITION.races(
        "void __VERIFIER_nondet_memory(void *, size_t);
         int main() { int v[2]; __VERIFIER_nondet_memory(v, sizeof v); if (v[1] == 77) RACE(); }",
    );
}

#[test]
fn cleanup_handlers_run_when_a_thread_ends() {
    let program = |handler| {
        format!(
            "void undo(void *p) {{ {handler}; }}
             THREAD(f) {{ pthread_mutex_lock(&m); pthread_cleanup_push(undo, 0); pthread_exit(0);
                          pthread_cleanup_pop(0); return 0; }}
             int main() {{ BOTH(f, f); }}"
        )
    };
    COMPETITION.is_proved(&program("x++; pthread_mutex_unlock(&m)"));
    COMPETITION.races(&program("pthread_mutex_unlock(&m); x++"));
}

#[test]
fn a_once_function_that_ends_its_thread_is_run_again() {
    COMPETITION.races(
        "pthread_once_t once; int runs; void init(void) { if (!runs++) pthread_exit(0); }
         THREAD(f) { pthread_once(&once, init); return 0; }
         int main() { BOTH(f, f); if (runs == 2) RACE(); }",
    );
}

#[test]
fn a_thread_is_cancelled_while_it_waits() {
    for wait in [
        "sem_wait(&s)",
        "pause()",
        "read(p[0], &(char){0}, 1)",
        "sleep(1)",
    ] {
        COMPETITION.races(&format!(
            "#include <unistd.h>\nsem_t s; int p[2]; void undo(void *p) {{ x = 1; }}
             THREAD(f) {{ pthread_cleanup_push(undo, 0); for (;;) {wait}; pthread_cleanup_pop(0); }}
             int main() {{ sem_init(&s, 0, 0); pipe(p); START(t, f); pthread_cancel(t); x = 2; }}"
        ));
    }
}

#[test]
fn a_handler_runs_in_the_thread_and_interrupts_its_wait() {
    COMPETITION.races(
        "sem_t s; void h(int n) {} THREAD(f) { if (sem_wait(&s) && errno == EINTR) x = 1; return 0; }
         int main() { sem_init(&s, 0, 0); sigaction(SIGUSR1, &(struct sigaction){.sa_handler = h}, 0);
                      START(t, f); pthread_kill(t, SIGUSR1); x = 2; }",
    );
}

#[test]
fn addresses_can_be_aligned_hashed_and_packed() {
    for guard in [
        "char *p = malloc(9000); char *q = (char *)(((uintptr_t)p + 4095) / 4096 * 4096); *q = 1; q - p < 4096",
        "uint64_t packed = (uintptr_t)&x | 5ull << 48; (int *)(packed << 16 >> 16) == &x",
        "((uintptr_t)&x * 31 >> 4) % 7 < 7",
    ] {
        COMPETITION.races(&in_main(&format!("if (({{ {guard}; }})) RACE();")));
    }
    COMPETITION.is_proved(&in_main(
        "if ((uintptr_t)aligned_alloc(64, 64) % 64) RACE();",
    ));
    COMPETITION.gives_up(
        &in_main("if ((uintptr_t)malloc(1) % 65536 == 16) RACE();"),
        "possible race",
    );
}

#[test]
fn a_stop_names_its_cause_and_place() {
    STRICT.gives_up(
        &in_main("fork(); RACE();"),
        "`fork`, which it does not simulate, in `main` at test.c:",
    );
    STRICT.gives_up(
        &in_main("extern int *other; *other = 1; RACE();"),
        "`other`, which no file",
    );
    STRICT.gives_up(
        &in_main("char a[2]; strcpy(a, \"ab\"); RACE();"),
        "outside its object, in a call of `strcpy`",
    );
}
