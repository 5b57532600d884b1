//! The two kinds of ablation and the two kinds of predicate.

use crate::sandbox::Sandbox;

/// `main` runs `before`, starts one thread that runs `thread`, and goes on with `after`.
fn program(before: &str, thread: &str, after: &str) -> Sandbox {
    Sandbox::with(&format!(
        "#include <pthread.h>
         int g;
         _Atomic int on;
         pthread_mutex_t a;
         void *t1(void *arg) {{ {thread} return 0; }}
         int main(void) {{ pthread_t t; {before} pthread_create(&t, 0, t1, 0); {after} return 0; }}"
    ))
}

const STATIC: &str = "main.c --sv-comp --explore off";
const LOCKED_WRITE: &str = "pthread_mutex_lock(&a); g = 5; pthread_mutex_unlock(&a);";

#[test]
fn the_running_example_needs_the_bespoke_predicate_of_l() {
    let sandbox = program("g = 0;", LOCKED_WRITE, LOCKED_WRITE);
    sandbox.run(&format!("{STATIC} --digests L,TF")).proves();
    sandbox.run(&format!("{STATIC} --digests L")).leaves_open();
    sandbox.run(&format!("{STATIC} --digests TF")).leaves_open();
    sandbox
        .run(&format!("{STATIC} --digests L,TF --predicates generic"))
        .leaves_open();
}

#[test]
fn the_generic_predicate_of_tf_separates_single_threaded_accesses() {
    let generic = format!("{STATIC} --digests TF --predicates generic");
    program("g = 0;", "on = g;", "").run(&generic).proves();

    let main_twice = program("", "", "g = 1; g = 2;");
    main_twice.run(&generic).leaves_open();
    main_twice.run(&format!("{STATIC} --digests TF")).proves();
}

#[test]
fn a_removed_digest_no_longer_hides_values() {
    let sandbox = program("on = 1; on = 0;", "if (on) g = 1;", "");
    sandbox
        .run(&format!("{STATIC} --digests none --ablation predicate"))
        .proves();
    sandbox
        .run(&format!("{STATIC} --digests none --ablation remove"))
        .leaves_open();
}
