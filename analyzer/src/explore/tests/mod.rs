//! Tests of the explorer on C text.

mod against_gcc;
mod against_glibc;
mod against_table;
mod axioms;
mod doubts;
mod inputs;
mod library;
mod memory;
mod objects;
mod runtime;
mod schedules;
mod searching;
mod sequential;
mod solver;
mod synchronisation;
mod weak;
mod world;

use super::exhaust::Exhauster;
use super::finds::Finds;
use super::machine::{Executable, Machine, Setup};
use super::{AdjacentPairs, Budget, Execution, Outcome, Settings, adjacent_pairs, replay, search};
use crate::frontend::load_text;
use crate::ir::{DataModel, Program};

const BUDGET: Budget = Budget(3_000_000);

/// `BOTH(a, b)` runs two functions as threads, and `RACE()` races with a thread that it starts.
const PRELUDE: &str = "
#define _GNU_SOURCE
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <threads.h>
int __VERIFIER_nondet_int(void);
unsigned __VERIFIER_nondet_uint(void);
void __VERIFIER_atomic_begin(void);
void __VERIFIER_atomic_end(void);
int x;
pthread_t t, u;
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
#define THREAD(name) void *name(void *arg)
#define START(handle, f) pthread_create(&handle, 0, f, 0)
#define BOTH(f, g) START(t, f), START(u, g), pthread_join(t, 0), pthread_join(u, 0)
#define LOCKED(code) pthread_mutex_lock(&m); code; pthread_mutex_unlock(&m)
THREAD(write_x) { x = 1; return 0; }
#define RACE() (START(t, write_x), x = 2)
";

fn load(code: &str) -> Program {
    load_text("test.c", &format!("{PRELUDE}{code}"), DataModel::Lp64).unwrap()
}

fn explore(program: &Program, sv_comp: bool) -> Outcome {
    search(program, &Rules { sv_comp }.settings())
}

/// The pairs that happens-before does not order, in all executions under RC11.
fn weak_pairs(program: &Program, reduces: bool, budget: Budget) -> AdjacentPairs {
    let executable = Executable::new(program, Setup::new(false));
    let machine = Machine::new(&executable);
    Exhauster::new(&Finds::new(&machine)).collect_pairs(reduces, true, budget.0)
}

/// The rules under which a program is run.
#[derive(Clone, Copy)]
struct Rules {
    sv_comp: bool,
}

const COMPETITION: Rules = Rules { sv_comp: true };
const STRICT: Rules = Rules { sv_comp: false };

impl Rules {
    fn settings(self) -> Settings {
        Settings {
            sv_comp: self.sv_comp,
            prove: true,
            budget: BUDGET,
            ..Settings::default()
        }
    }

    /// Also checks that the schedule replays.
    #[track_caller]
    fn races(self, code: &str) -> Execution {
        let program = load(code);
        let outcome = explore(&program, self.sv_comp);
        let Outcome::Race(mut executions) = outcome else {
            panic!("{outcome:?} for {code}");
        };
        for execution in &executions {
            let again = replay(&program, &execution.schedule, &self.settings()).unwrap();
            assert_eq!(again[0].accesses, execution.accesses);
        }
        let execution = executions.remove(0);
        self.check_reduction(&program, true);
        execution
    }

    #[track_caller]
    fn is_proved(self, code: &str) {
        let program = load(code);
        let outcome = explore(&program, self.sv_comp);
        assert!(
            matches!(outcome, Outcome::Proved { .. }),
            "{outcome:?} for {code}"
        );
        self.check_reduction(&program, false);
    }

    #[track_caller]
    fn gives_up(self, code: &str, cause: &str) {
        let outcome = explore(&load(code), self.sv_comp);
        let has_cause = matches!(&outcome, Outcome::GaveUp { reason } if reason.contains(cause));
        assert!(has_cause, "{outcome:?} for {code}");
    }

    /// Sampling finds most races first, so this is what shows that exhausting would not miss them.
    #[track_caller]
    fn check_reduction(self, program: &Program, is_racy: bool) {
        let budget = Budget(BUDGET.0 / 4);
        let [reduced, full] =
            [true, false].map(|reduction| adjacent_pairs(program, self.sv_comp, reduction, budget));
        if reduced.complete {
            assert_eq!(reduced.pairs.is_empty(), !is_racy);
        }
        if reduced.complete && full.complete {
            assert_eq!(reduced.pairs, full.pairs);
        }
        // Vector clocks must agree on whether there is a race, also where atomics are not weak.
        for reduces in [true, false].into_iter().filter(|_| !self.sv_comp) {
            let unordered = weak_pairs(program, reduces, budget);
            assert!(!unordered.complete || unordered.pairs.is_empty() != is_racy);
        }
    }
}
