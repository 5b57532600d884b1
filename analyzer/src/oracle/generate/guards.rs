//! Mutual exclusion of every kind, and the ways to get a critical section wrong.

use super::builder::Builder;
use super::cells::{Cell, Use};

const MUTEX: &str = "pthread_mutex_t";

/// Something that admits one writer at a time, with the lvalue of its object.
#[derive(Clone)]
pub enum Guard {
    Mutex(String),
    Recursive(String),
    Spin(String),
    ReadWrite(String),
    Semaphore(String),
    /// The calls that take and release a hand-written lock.
    TestAndSet(String, String),
    AtomicSection,
}

/// `body` between the lock and the unlock of `mutex`.
pub fn locked(mutex: &str, body: &str) -> String {
    format!("pthread_mutex_lock(&{mutex}); {body} pthread_mutex_unlock(&{mutex});")
}

impl Builder {
    pub fn mutex(&mut self) -> String {
        let mutex = self.object("m", MUTEX);
        self.set_up(&format!("pthread_mutex_init(&{mutex}, 0);"));
        mutex
    }

    /// The name of an array of two mutexes.
    pub fn two_mutexes(&mut self) -> String {
        self.declare("locks", "pthread_mutex_t @[2];")
    }

    pub fn semaphore(&mut self, value: usize) -> String {
        let semaphore = self.object("s", "sem_t");
        self.set_up(&format!("sem_init(&{semaphore}, 0, {value});"));
        semaphore
    }

    pub fn guard(&mut self) -> Guard {
        match self.below(13) {
            0 => {
                let mutex = self.object("m", MUTEX);
                self.set_up(&format!(
                    "{{ pthread_mutexattr_t kind; pthread_mutexattr_init(&kind);
                     pthread_mutexattr_settype(&kind, RECURSIVE);
                     pthread_mutex_init(&{mutex}, &kind); }}"
                ));
                Guard::Recursive(mutex)
            }
            1 => {
                let lock = self.object("spin", "pthread_spinlock_t");
                self.set_up(&format!("pthread_spin_init(&{lock}, 0);"));
                Guard::Spin(lock)
            }
            2 => Guard::ReadWrite(self.declare("rw", "pthread_rwlock_t @;")),
            3 | 4 => {
                let value = self.or_slip(1, [2]);
                Guard::Semaphore(self.semaphore(value))
            }
            5 | 6 => self.test_and_set(),
            7 => Guard::AtomicSection,
            _ => Guard::Mutex(self.mutex()),
        }
    }

    pub fn test_and_set(&mut self) -> Guard {
        let word = self.object("word", "int");
        let held = self.or_slip(1, [0]);
        let (begin, end) = ("__VERIFIER_atomic_begin();", "__VERIFIER_atomic_end();");
        let mut release = format!("__atomic_store_n(&{word}, 0, SEQ_CST);");
        let take = match self.below(4) {
            0 => self.or_slip(
                format!("while (__atomic_exchange_n(&{word}, {held}, SEQ_CST)) {{}}"),
                [format!(
                    "while (__atomic_load_n(&{word}, SEQ_CST)) {{}}
                     __atomic_store_n(&{word}, 1, SEQ_CST);"
                )],
            ),
            1 => format!(
                "int seen = 0;
                 while (!__atomic_compare_exchange_n(&{word}, &seen, {held}, 0, SEQ_CST, SEQ_CST))
                 {{ {} }}",
                self.or_slip("seen = 0;", [""])
            ),
            2 => format!("while (!__sync_bool_compare_and_swap(&{word}, 0, {held})) {{}}"),
            _ => {
                release = format!("{begin} {word} = 0; {end}");
                let gap = self.or_slip(String::new(), [format!("{end} {begin}")]);
                format!("{begin} if ({word}) abort(); {gap} {word} = {held}; {end}")
            }
        };
        Guard::TestAndSet(
            self.procedure(&take) + "();",
            self.procedure(&release) + "();",
        )
    }

    /// Closed statements that enter and leave a critical section for `kind`.
    pub fn brackets(&mut self, guard: &Guard, kind: Use) -> (String, String) {
        let calls = |enter: &str, leave: &str, object: &str| {
            (
                format!("{enter}(&{object});"),
                format!("{leave}(&{object});"),
            )
        };
        match guard {
            Guard::Mutex(mutex) | Guard::Recursive(mutex) => {
                let enter = self.pick(["pthread_mutex_lock", "pthread_mutex_lock", "acquire"]);
                let leave = self.pick(["pthread_mutex_unlock", "pthread_mutex_unlock", "release"]);
                (
                    format!("{enter}(&{});", self.alias(mutex, MUTEX)),
                    format!("{leave}(&{});", self.alias(mutex, MUTEX)),
                )
            }
            Guard::Spin(lock) => calls("pthread_spin_lock", "pthread_spin_unlock", lock),
            Guard::ReadWrite(lock) if kind == Use::Read || self.slip() => {
                calls("pthread_rwlock_rdlock", "pthread_rwlock_unlock", lock)
            }
            Guard::ReadWrite(lock) => calls("pthread_rwlock_wrlock", "pthread_rwlock_unlock", lock),
            Guard::Semaphore(semaphore) => calls("sem_wait", "sem_post", semaphore),
            Guard::TestAndSet(take, release) => (take.clone(), release.clone()),
            Guard::AtomicSection => (
                "__VERIFIER_atomic_begin();".to_owned(),
                "__VERIFIER_atomic_end();".to_owned(),
            ),
        }
    }

    /// A closed statement that touches `cell` under `guard`, or nearly so.
    pub fn critical_section(&mut self, guard: &Guard, cell: &Cell) -> String {
        let kind = self.any_use();
        let body = self.access(cell, kind);
        let (enter, leave) = self.brackets(guard, kind);
        let (enter, leave) = (self.disguise(&enter), self.disguise(&leave));
        if self.slip() {
            return self.broken_section(guard, &enter, &body, &leave);
        }
        match (guard, self.below(6)) {
            (Guard::Recursive(_), 0..3) => format!("{enter} {enter} {leave} {body} {leave}"),
            (Guard::Mutex(m), 0) => {
                format!("if (!pthread_mutex_trylock(&{m})) {{ {body} {leave} }}")
            }
            (Guard::Mutex(m), 1) => {
                format!("while (pthread_mutex_trylock(&{m})) {{}} {body} {leave}")
            }
            (Guard::Semaphore(s), 0) => format!("if (!sem_trywait(&{s})) {{ {body} {leave} }}"),
            (_, 3) => format!(
                "{{ int on = {}; if (on) {{ {enter} }} if (on) {{ {body} }} if (on) {{ {leave} }} }}",
                self.choice()
            ),
            _ => format!("{enter} {body} {leave}"),
        }
    }

    fn broken_section(&mut self, guard: &Guard, enter: &str, body: &str, leave: &str) -> String {
        match (guard, self.below(8)) {
            (Guard::Mutex(m), 0) => format!(
                "{{ int busy = pthread_mutex_trylock(&{m}); {body} if (!busy) {{ {leave} }} }}"
            ),
            (Guard::Mutex(m), 1) => {
                let (other, choice) = (self.mutex(), self.choice());
                let section = locked("*m", body);
                format!("{{ {MUTEX} *m = {choice} ? &{m} : &{other}; {section} }}")
            }
            (Guard::Mutex(m), 2) => {
                let (other, choice) = (self.mutex(), self.choice());
                format!(
                    "{{ int first = {choice}; {enter} acquire(&{other});
                     release(first ? &{m} : &{other}); {body} release(first ? &{other} : &{m}); }}"
                )
            }
            (Guard::Semaphore(s), 0) => {
                format!("{{ int busy = sem_trywait(&{s}); {body} if (!busy) {{ {leave} }} }}")
            }
            (Guard::Semaphore(_) | Guard::TestAndSet(..), 1 | 2) => {
                format!("{leave} {enter} {body} {leave}")
            }
            (_, 3) => format!(
                "{{ int on = {}; if (on) {{ {enter} }} {body} if (on) {{ {leave} }} }}",
                self.choice()
            ),
            (_, 4) => {
                format!("{enter} for (int k = 0; k < 2; k++) {{ {body} if (!k) {{ {leave} }} }}")
            }
            (_, 5) => {
                let storage = self.pick(["", "static __thread"]);
                let section = locked("own", body);
                format!("{{ {storage} {MUTEX} own = {{0}}; {section} }}")
            }
            (_, 6) => format!(
                "{{ struct node *own = new_node(); {} }}",
                locked("own->m", body)
            ),
            _ => format!("{enter} {leave} {body}"),
        }
    }

    /// Mostly nothing; else a critical section that has no part in the scene's own protocol.
    pub fn noise(&mut self) -> String {
        if !self.one_in(6) {
            return String::new();
        }
        let (cell, guard) = match self.bystander.take() {
            Some(bystander) => bystander,
            None => (self.cell(), self.guard()),
        };
        let section = self.critical_section(&guard, &cell);
        self.bystander = Some((cell, guard));
        section
    }
}
