//! Scenes in which creating and joining order the accesses.

use super::builder::Builder;
use super::cells::Cell;
use super::guards::locked;
use super::threads::Thread;

/// A tree of threads in which a parent keeps off the data while its child runs.
pub fn family(b: &mut Builder) -> String {
    let cell = b.cell();
    let size = if b.repeated { 1 } else { 1 + b.below(3) };
    descendants(b, &cell, size)
}

fn descendants(b: &mut Builder, cell: &Cell, size: usize) -> String {
    let own = b.touch(cell);
    if size == 0 {
        return own;
    }
    let below_child = b.below(size);
    let body = descendants(b, cell, below_child);
    let Thread { start, join } = b.thread(&body);
    let stray = b.stray(cell);
    let join = if b.slip() { b.maybe(&join) } else { join };
    let rest = descendants(b, cell, size - 1 - below_child);
    format!("{{ {own} {start} {stray} {join} {rest} }}")
}

/// Readers that start and are joined in loops, between the leader's writes.
pub fn pool(b: &mut Builder) -> String {
    let cell = b.cell();
    let (before, reader, after) = (b.write(&cell), b.read(&cell), b.write(&cell));
    let function = b.start_function(&reader);
    let pool = run_pool(b, &function, "0", "");
    format!("{before} {pool} {after}")
}

/// A closed statement that, for each `i`, runs `prepare` and starts `function` with `argument`, and
/// then joins all these threads.
pub fn run_pool(b: &mut Builder, function: &str, argument: &str, prepare: &str) -> String {
    let job = b.declare("job", "typedef struct { int id; pthread_t thread; } @;");
    let (ty, handle) = b.pick([("pthread_t", "h[i]"), (&*job, "h[i].thread")]);
    let storage = match b.below(3) {
        0 if !b.repeated => format!("{ty} *h = {};", b.declare("pool", &format!("{ty} @[2];"))),
        1 => format!("{ty} *h = malloc(2 * sizeof *h);"),
        _ => format!("{ty} h[2];"),
    };
    let count = b.instance_count();
    let create = b.create(handle, function, argument);
    let creates = b.for_each("0", "n", &format!("{prepare} {create}"));
    let between = between_loops(b, handle);
    let join = b.join(handle);
    let join = b.or_slip(
        join.clone(),
        [
            format!("if (i != 1) {{ {join} }}"),
            format!("{join} break;"),
        ],
    );
    let (from, to) = b.or_slip(("0", "n"), [("1", "n"), ("0", "n - 1"), ("0", "n / 2")]);
    let joins = b.for_each(from, to, &join);
    let [creates, joins] = [creates, joins].map(|code| {
        if !b.one_in(3) {
            return code;
        }
        b.declare("all", &format!("void @({ty} *h, int n) {{ {code} }}")) + "(h, n);"
    });
    format!("{{ {storage} int n = {count}; {creates} {between} {joins} }}")
}

/// Nothing, or a slip that changes the bound or the handles of a pool.
fn between_loops(b: &mut Builder, handle: &str) -> String {
    if !b.slip() {
        return String::new();
    }
    let replace = b.create(handle, "idle", "0");
    match b.below(4) {
        0 => "n--;".to_owned(),
        1 => "set(&n, 1);".to_owned(),
        2 => format!("{{ int i = n - 1; {replace} }}"),
        _ => b.for_each("0", "n", &replace),
    }
}

/// Threads that start and are joined inside a critical section, and a rival that takes the mutex.
pub fn nest(b: &mut Builder) -> String {
    let (cell, mutex) = (b.cell(), b.mutex());
    let gap = b.or_slip(
        String::new(),
        [format!("release(&{mutex}); acquire(&{mutex});")],
    );
    let (lock, unlock) = (format!("acquire(&{mutex});"), format!("release(&{mutex});"));
    let parent = if b.one_in(3) {
        let reader = b.read(&cell);
        let function = b.start_function(&reader);
        locked(&mutex, &run_pool(b, &function, "0", &gap))
    } else {
        let body = b.touch(&cell);
        let Thread { start, join } = b.thread(&body);
        let (enter, stray, leave) = (
            b.in_order(&lock, &start),
            b.stray(&cell),
            b.in_order(&join, &unlock),
        );
        format!("{{ {enter} {gap} {stray} {leave} }}")
    };
    let rival = locked(&mutex, &b.write(&cell));
    let rival = b.thread(&rival);
    format!("{} {parent} {}", rival.start, rival.join)
}

/// Creates, joins and copies of handles in any order, with accesses between them.
pub fn free(b: &mut Builder) -> String {
    let cell = b.cell();
    let leaf = b.touch(&cell);
    let leaf = b.start_function(&leaf);
    let parent = handle_steps(b, &cell, &[&leaf], 1);
    let parent = b.start_function(&parent);
    b.threads = 3;
    if b.one_in(2) {
        handle_steps(b, &cell, &[&leaf, &leaf, "idle"], 3)
    } else {
        handle_steps(b, &cell, &[&leaf, &parent, "idle"], 2)
    }
}

/// Starts at most `most` threads. `live[i]` says at run time whether `h[i]` may be joined.
fn handle_steps(b: &mut Builder, cell: &Cell, functions: &[&str], most: usize) -> String {
    let step = |b: &mut Builder| {
        let (this, other) = b.pick([(0, 1), (1, 0)]);
        let index = if b.one_in(6) {
            b.choice().to_owned()
        } else {
            this.to_string()
        };
        let step = match b.below(8) {
            0..3 => {
                let function = functions[b.below(functions.len())];
                let create = b.create("h[i]", function, "0");
                format!("{{ int i = {index}; if (left) {{ left--; {create} live[i] = 1; }} }}")
            }
            3..6 => {
                let join = b.join("h[i]");
                format!("{{ int i = {index}; if (live[i]) {{ {join} live[i] = 0; }} }}")
            }
            6 => format!(
                "if (live[{other}]) {{ h[{this}] = h[{other}]; live[{this}] = 1; live[{other}] = 0; }}"
            ),
            _ => String::new(),
        };
        let step = step + &b.several(0, 1, |b| b.touch(cell));
        if b.one_in(6) { b.maybe(&step) } else { step }
    };
    let [first, looped, last] = [(); 3].map(|()| b.several(1, 2, step));
    let rounds = 1 + b.below(2);
    format!(
        "{{ pthread_t h[2]; int live[2] = {{0, 0}}, left = {most}; {first}
         for (int round = 0; round < {rounds}; round++) {{ {looped} }} {last} }}"
    )
}
