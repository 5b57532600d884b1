//! Scenes in which one thread waits for another: once, barriers, semaphores, flags and counters.

use super::builder::Builder;
use super::cells::{Cell, Use};
use super::guards::locked;

/// An integer that threads update and wait for, under a mutex or atomically.
struct Monitor {
    value: String,
    /// The mutex and its condition variable.
    lock: Option<(String, String)>,
}

impl Monitor {
    fn new(b: &mut Builder, start: &str) -> Self {
        let value = b.object("state", "int");
        if start != "0" {
            b.set_up(&format!("{value} = {start};"));
        }
        let lock = (!b.one_in(4)).then(|| (b.mutex(), b.declare("c", "pthread_cond_t @;")));
        Self { value, lock }
    }

    fn store(&self, b: &mut Builder, new: usize) -> String {
        let value = b.alias(&self.value, "int");
        let atomic = format!("__atomic_store_n(&{value}, {new}, SEQ_CST);");
        self.update(&format!("{value} = {new};"), atomic)
    }

    fn add(&self, amount: i32) -> String {
        let value = &self.value;
        let atomic = format!("__atomic_fetch_add(&{value}, {amount}, SEQ_CST);");
        self.update(&format!("{value} += {amount};"), atomic)
    }

    fn update(&self, plain: &str, atomic: String) -> String {
        match &self.lock {
            Some((mutex, c)) => locked(mutex, &format!("{plain} pthread_cond_broadcast(&{c});")),
            None => atomic,
        }
    }

    /// Runs `then` if or once the value passes `test`, such as `== 1`.
    fn when(&self, b: &mut Builder, test: &str, then: &str) -> String {
        let value = &self.value;
        let load = match &self.lock {
            Some((mutex, _)) => locked(mutex, &format!("seen = {value};")),
            None => format!("seen = __atomic_load_n(&{value}, SEQ_CST);"),
        };
        match (&self.lock, b.below(4)) {
            (Some((mutex, c)), 0 | 1) => {
                let keyword = b.or_slip("while", ["if"]);
                let wait =
                    format!("{keyword} (!({value} {test})) pthread_cond_wait(&{c}, &{mutex});");
                locked(mutex, &wait) + then
            }
            (_, 0 | 2) => format!("{{ int seen; do {{ {load} }} while (!(seen {test})); }} {then}"),
            _ => format!("{{ int seen; {load} if (seen {test}) {{ {then} }} }}"),
        }
    }
}

/// Data that is written under `pthread_once` and read after it.
pub fn once(b: &mut Builder) -> String {
    let (cell, controls) = (b.cell(), b.declare("once", "pthread_once_t @[2];"));
    let single = b.declare("once", "pthread_once_t @;");
    let control = b.pick([single, format!("{controls}[0]")]);
    let write = b.write(&cell);
    let init = b.procedure(&write);
    b.peers(|b| {
        let wrong = [
            format!("pthread_once(&{controls}[{}], {init});", b.choice()),
            format!("{{ pthread_once_t own = 0; pthread_once(&own, {init}); }}"),
            format!("{init}();"),
        ];
        let call = b.or_slip(format!("pthread_once(&{control}, {init});"), wrong);
        let (call, read) = (b.exactly_once(&call), b.read(&cell));
        b.in_order(&call, &read) + &b.stray(&cell)
    })
}

/// Sets up a barrier for `count` threads, and returns the statement that waits at it.
fn barrier_wait(b: &mut Builder, count: usize) -> String {
    let barrier = b.object("barrier", "pthread_barrier_t");
    b.set_up(&format!("pthread_barrier_init(&{barrier}, 0, {count});"));
    format!("pthread_barrier_wait(&{barrier});")
}

/// Phases between barriers, in each of which one thread owns the data.
pub fn barrier(b: &mut Builder) -> String {
    let (cell, parties) = (b.cell(), b.pick([2, 2, 3]));
    let count = b.or_slip(parties, [parties - 1]);
    let wait = barrier_wait(b, count);
    let mut bodies = vec![String::new(); parties];
    for phase in 0..2 + b.below(2) {
        if phase > 0 {
            for body in &mut bodies {
                *body += &b.exactly_once(&wait);
            }
        }
        let owner = b.below(parties);
        bodies[owner] += &b.write(&cell);
        bodies[(owner + 1) % parties] += &b.stray(&cell);
    }
    if b.one_in(4) {
        for body in &mut bodies {
            *body = b.twice(&format!("{body} {wait}"));
        }
    }
    b.together(&bodies)
}

/// Runs a producer that writes `cell` and then signals, beside `consumer`.
fn hand_over(b: &mut Builder, cell: &Cell, signal: &str, consumer: String) -> String {
    let (write, disguised) = (b.write(cell), b.disguise(signal));
    let producer = b.in_order(&write, &disguised);
    if !b.slip() {
        return b.together(&[producer, consumer]);
    }
    match b.below(3) {
        0 => b.together(&[producer, consumer, signal.to_owned()]),
        1 => b.instances(&producer) + &consumer,
        _ => {
            let producer = b.twice(&producer);
            b.together(&[consumer, producer])
        }
    }
}

/// Data that is handed over by a post.
pub fn semaphore(b: &mut Builder) -> String {
    let (cell, start) = (b.cell(), b.or_slip(0, [1]));
    let semaphore = b.semaphore(start);
    let wait = b.or_slip("sem_wait", ["sem_trywait"]);
    let consumer = b.exactly_once(&format!("{wait}(&{semaphore});")) + &b.touch(&cell);
    hand_over(b, &cell, &format!("sem_post(&{semaphore});"), consumer)
}

/// Data that is handed over by setting a flag.
pub fn flag(b: &mut Builder) -> String {
    let (cell, start) = (b.cell(), b.or_slip("0", ["1"]));
    let flag = Monitor::new(b, start);
    let test = b.pick(["== 1", "!= 0", "> 0"]);
    let (test, access) = (b.or_slip(test, ["== 0", "!= 2", ">= 0"]), b.touch(&cell));
    let (consumer, signal) = (flag.when(b, test, &access), flag.store(b, 1));
    hand_over(b, &cell, &signal, consumer)
}

/// Readers that count themselves out, and a leader that writes once all have.
pub fn counter(b: &mut Builder) -> String {
    let (cell, count) = (b.cell(), b.instance_count());
    let (start, enters, step, test) = match b.below(3) {
        0 => ("0", true, -1, b.or_slip("== 0", ["<= 1"]).to_owned()),
        1 => (&*count, false, -1, b.or_slip("<= 0", ["<= 1"]).to_owned()),
        _ => (b.or_slip("0", ["1"]), false, 1, format!(">= {count}")),
    };
    let counter = Monitor::new(b, start);
    let enter = if enters {
        counter.add(1)
    } else {
        String::new()
    };
    let (by_leader, by_reader) = b.or_slip((&*enter, ""), [("", &*enter)]);
    let (read, leave) = (b.read(&cell), b.exactly_once(&counter.add(step)));
    let reader = format!("{by_reader} {}", b.in_order(&read, &leave));
    let function = b.start_function(&reader);
    let launch = b.launch(&function, "0");
    let starts = b.for_each("0", &count, &format!("{by_leader} {launch}"));
    let (extra, write) = (b.or_slip("", [&*launch]), b.write(&cell));
    b.threads += usize::from(!extra.is_empty());
    format!("{starts} {extra} {}", counter.when(b, &test, &write))
}

/// The operations of one kind of synchronisation in any order, with accesses between them.
pub fn free(b: &mut Builder) -> String {
    let (cell, start) = (b.cell(), b.below(2));
    let operations = match b.below(5) {
        0 => {
            let semaphore = b.semaphore(start);
            ["sem_wait", "sem_post"].map(|verb| format!("{verb}(&{semaphore});"))
        }
        1 => [barrier_wait(b, 2 + start), String::new()],
        2 => {
            let lock = b.test_and_set();
            b.brackets(&lock, Use::Write).into()
        }
        3 => {
            return free_monitor(b, &cell, |b, monitor| {
                let value = b.pick([1, 1, 1, 0, 2]);
                monitor.store(b, value)
            });
        }
        _ => return free_monitor(b, &cell, |b, monitor| monitor.add(b.pick([1, -1]))),
    };
    b.peers(|b| {
        b.several(2, 4, |b| {
            let operation = b.pick(operations.clone());
            let operation = if b.one_in(8) {
                b.maybe(&operation)
            } else {
                operation
            };
            operation + &b.several(0, 1, |b| b.touch(&cell))
        })
    })
}

fn free_monitor(
    b: &mut Builder,
    cell: &Cell,
    update: fn(&mut Builder, &Monitor) -> String,
) -> String {
    let start = b.pick(["0", "0", "1", "2"]);
    let monitor = Monitor::new(b, start);
    b.peers(|b| {
        b.several(1, 3, |b| {
            let access = b.touch(cell);
            if b.one_in(2) {
                return access + &update(b, &monitor);
            }
            let test = b.pick(["== 0", "!= 0", "== 1", ">= 2"]);
            monitor.when(b, test, &access)
        })
    })
}
