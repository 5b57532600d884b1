//! Racy programs that are no benchmarks: their race needs the default mode or ILP32, or leads
//! through something that is not modelled.

use super::{Findings, check};
use crate::frontend::load_text;
use crate::ir::DataModel;
use crate::options::Options;

/// After `start()`, each write of `g` is a race.
const PRELUDE: &str = "
    int pthread_create(unsigned long *, void *, void *(*)(void *), void *);
    int g;
    void *worker(void *arg) { g = 1; return 0; }
    void start(void) { unsigned long t; pthread_create(&t, 0, worker, 0); }";

fn analyse(text: &str, data_model: DataModel) -> Findings {
    let program = load_text("test.c", &format!("{PRELUDE}{text}"), data_model).unwrap();
    check(&program, &Options::default(), false, &|_| {})
}

fn assert_alarm_on_g(text: &str) {
    for data_model in [DataModel::Ilp32, DataModel::Lp64] {
        let alarms = analyse(text, data_model).alarms;
        assert!(alarms.iter().any(|alarm| alarm.memory.name == "g"));
    }
}

fn assert_gap(text: &str, reason: &str) {
    let gaps = analyse(text, DataModel::Lp64).gaps;
    assert!(gaps.iter().any(|gap| gap.reason.contains(reason)));
}

#[test]
fn a_later_callback_writes_the_thread_locals_of_its_caller() {
    assert_alarm_on_g(
        "void subscribe(void (*)(void)), dispatch(void);
        __thread int called;
        void callback(void) { called = 1; }
        int main(void) {
            subscribe(callback);
            called = 0;
            dispatch();
            start();
            if (called) g = 2;
        }",
    );
}

#[test]
fn a_handler_reads_the_keys_of_the_thread_that_it_interrupts() {
    assert_alarm_on_g(
        "int pthread_key_create(unsigned *, void *), pthread_setspecific(unsigned, void *);
        void *pthread_getspecific(unsigned), *signal(int, void (*)(int));
        unsigned key;
        void handle(int number) { *(int *)pthread_getspecific(key) = 1; }
        int main(void) {
            int caught;
            pthread_key_create(&key, 0);
            pthread_setspecific(key, &caught);
            signal(2, handle);
            caught = 0;
            start();
            if (caught) g = 2;
        }",
    );
}

#[test]
fn a_handler_can_jump_back_into_its_host() {
    assert_alarm_on_g(
        "int setjmp(long *);
        void longjmp(long *, int), *signal(int, void (*)(int));
        long back[25];
        void handle(int number) { longjmp(back, 1); }
        int main(void) {
            start();
            if (setjmp(back)) g = 2;
            signal(2, handle);
        }",
    );
}

#[test]
fn a_call_to_data_is_a_gap() {
    assert_gap(
        "char code[] = {0xc3};
        int main(void) { start(); ((void (*)(void))code)(); g = 2; }",
        "code in data memory",
    );
}
