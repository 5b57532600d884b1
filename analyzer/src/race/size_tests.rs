//! The size of a function, or of the rest of the program, must not change a verdict.

use super::{Findings, check};
use crate::assumption::Assumption;
use crate::frontend::load_text;
use crate::ir::{DataModel, Program};
use crate::options::Options;

pub const PRELUDE: &str = "
    typedef unsigned long thread;
    typedef struct { long words[5]; } mutex;
    int pthread_create(thread *, void *, void *(*)(void *), void *), pthread_join(thread, void **);
    int pthread_mutex_lock(mutex *), pthread_mutex_unlock(mutex *), __VERIFIER_nondet_int(void);
    void *calloc(unsigned long, unsigned long);
    struct account { mutex lock; int balance; } accounts[8], *latest;
    mutex m;
    int slots[8];
    void spawn(void *(*work)(void *), void *arg) { thread t; pthread_create(&t, 0, work, arg); }
    ";

/// Each has a race-free and a racy statement for `STEP`. `PADDING` decides how `helper` is analysed.
const PROGRAMS: [(&str, [&str; 2]); 4] = [
    (
        "void helper(struct account *a) { PADDING; STEP; }
        void *work(void *arg) {
            struct account *a = &accounts[__VERIFIER_nondet_int() & 7];
            pthread_mutex_lock(&a->lock); helper(a); pthread_mutex_unlock(&a->lock);
        }
        int main(void) { for (;;) spawn(work, 0); }",
        ["a->balance++", "accounts[0].balance++"],
    ),
    (
        "void helper(struct account *a) { PADDING; STEP; }
        void *work(void *arg) {
            struct account *a = calloc(1, sizeof *a);
            helper(a);
            a->balance = 1;
            pthread_mutex_lock(&m); latest = a; latest->balance++; pthread_mutex_unlock(&m);
        }
        void *audit(void *arg) {
            pthread_mutex_lock(&m); if (latest) latest->balance--; pthread_mutex_unlock(&m);
        }
        int main(void) { for (;;) { spawn(work, 0); spawn(audit, 0); } }",
        [
            "a->balance = 2",
            "pthread_mutex_lock(&m); latest = a; pthread_mutex_unlock(&m)",
        ],
    ),
    (
        "int *helper(long i) { PADDING; STEP; }
        void *work(void *arg) { *helper((long)arg) = 1; }
        int main(void) { for (long i = 0; i < 7; i++) spawn(work, (void *)i); }",
        ["return &slots[i]", "return &slots[i / 2]"],
    ),
    (
        "void helper(struct account *a) { PADDING; STEP; }
        void *work(void *arg) {
            struct account *a = &accounts[__VERIFIER_nondet_int() & 7];
            helper(a); a->balance++;
        }
        int main(void) { for (;;) spawn(work, 0); }",
        [
            "pthread_mutex_lock(&a->lock)",
            "pthread_mutex_lock(&accounts[__VERIFIER_nondet_int() & 7].lock)",
        ],
    ),
];

/// A statement of `length` steps that touches no memory.
pub fn padding(length: usize) -> String {
    let steps = "k ^= k >> 1; ".repeat(length);
    format!("for (int k = __VERIFIER_nondet_int(); k; k--) {{ {steps} }}")
}

pub fn analyse_with(text: &str, options: &Options) -> (Program, Findings) {
    let program = load_text("test.c", &format!("{PRELUDE}{text}"), DataModel::Lp64).unwrap();
    let findings = check(&program, options, false, &|_| {});
    (program, findings)
}

fn analyse(text: &str) -> Findings {
    let options = Options {
        sv_comp: true,
        ..Options::default()
    };
    analyse_with(text, &options).1
}

#[test]
fn a_summary_proves_what_inlining_proves() {
    for (text, steps) in PROGRAMS {
        for (step, is_safe) in steps.into_iter().zip([true, false]) {
            for length in [0, 1_000] {
                let findings = analyse(
                    &text
                        .replace("STEP", step)
                        .replace("PADDING", &padding(length)),
                );
                assert_eq!(
                    findings.proves_race_freedom(),
                    is_safe,
                    "`{step}` after {length} steps"
                );
            }
        }
    }
}

/// A long program, in which `work` gets the address of `slots` byte by byte and ends with `last`.
fn punning(last: &str) -> Findings {
    analyse(&format!(
        "void *work(void *arg) {{
            int *original = slots, *copy;
            for (int i = 0; i < 8; i++) ((char *)&copy)[i] = ((char *)&original)[i];
            {last};
        }}
        int main(void) {{ {} spawn(work, 0); slots[0] = accounts[0].balance; }}",
        padding(30_000)
    ))
}

#[test]
fn no_proof_rests_on_types() {
    assert!(!punning("*copy = 1").proves_race_freedom());
    let proof = punning("return copy");
    assert!(proof.proves_race_freedom() && !proof.rests_on.contains(&Assumption::Types));
}

#[test]
fn a_list_that_rests_on_types_says_so() {
    let findings = punning("accounts[0].balance = *copy");
    assert!(!findings.alarms.is_empty() && findings.rests_on.contains(&Assumption::Types));
}

#[test]
fn threads_that_can_run_vast_code_keep_their_locks_and_their_races() {
    let links = (1..2_000).map(|at| format!("void f{at}(int k) {{ if (k) f{}(k); }}", at / 2));
    let calls = (1_000..2_000).map(|at| format!("f{at}(0);"));
    let (links, calls): (String, String) = (links.collect(), calls.collect());
    let program = |step| {
        analyse(&format!(
            "void f0(int k) {{}} {links}
            void *work(void *arg) {{ {calls} {step}; }}
            int main(void) {{ slots[0] = 1; spawn(work, 0); spawn(work, 0); }}"
        ))
    };
    let locked = program("pthread_mutex_lock(&m); slots[0]++; pthread_mutex_unlock(&m)");
    assert!(locked.proves_race_freedom());
    let alarms = program("slots[0]++").alarms;
    assert!(alarms.len() == 1 && !alarms[0].pair[0].thread.unique);
}
