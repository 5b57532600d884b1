//! Scenes in which locks, atomics or thread-local storage keep the threads apart.

use super::builder::Builder;
use super::guards::locked;

/// Data under one guard, which the leader may also use before there is any other thread.
pub fn critical_sections(b: &mut Builder) -> String {
    let (cell, guard) = (b.cell(), b.guard());
    let before = b.several(0, 1, |b| b.write(&cell));
    before + &b.peers(|b| b.several(1, 2, |b| b.critical_section(&guard, &cell)))
}

/// Each element under the lock at the same relative place.
pub fn relative_locks(b: &mut Builder) -> String {
    if b.one_in(2) {
        indexed_locks(b)
    } else {
        embedded_locks(b)
    }
}

fn indexed_locks(b: &mut Builder) -> String {
    let (data, locks) = (b.declare("a", "int @[3];"), b.two_mutexes());
    b.peers(|b| {
        let choice = b.choice();
        let change = b.or_slip("", ["i = 1 - i;", "i++;", "set(&i, 0);", "i = 1;"]);
        let index = b.or_slip("i", ["i + 1", "!i", "i / 2", "0"]);
        let lock = b.or_slip("i", ["1 - i", "0"]);
        format!(
            "{{ int i = {choice}; int held = {lock}; pthread_mutex_lock(&{locks}[{lock}]);
             {change} {data}[{index}] = 1; pthread_mutex_unlock(&{locks}[held]); }}"
        )
    })
}

fn embedded_locks(b: &mut Builder) -> String {
    let nodes = b.declare("nodes", "struct node *@[2];");
    let store = b.declare("store", "struct node @[2];");
    let source = b.pick(["new_node()".to_owned(), format!("&{store}[i]")]);
    let fill = b.for_each("0", "2", &format!("{nodes}[i] = {source};"));
    b.set_up(&format!("{fill} {nodes}[0]->next = {nodes}[1];"));
    b.peers(|b| {
        let choice = b.choice();
        let lock = b.pick(["pthread_mutex_lock(&p->m);", "acquire(&q->m);"]);
        let change = b.or_slip(
            String::new(),
            [
                format!("p = {nodes}[0];"),
                format!("{{ struct node **at = &p; *at = {nodes}[1]; }}"),
                format!("memcpy(&p, {nodes}, sizeof p);"),
                "if (p->next) { p = p->next; }".to_owned(),
            ],
        );
        let access = b.pick(["p->value = 1;", "set(&p->value, 2);", "use(p->value);"]);
        let rest = b.in_order(access, "pthread_mutex_unlock(&q->m);");
        format!("{{ struct node *p = {nodes}[{choice}], *q = p; {lock} {change} {rest} }}")
    })
}

/// Data that is only accessed atomically.
pub fn atomics(b: &mut Builder) -> String {
    let word = b.object("word", "int");
    let operation = |b: &mut Builder| {
        let word = b.alias(&word, "int");
        let atomic = b.pick([
            format!("__atomic_fetch_xor(&{word}, 1, SEQ_CST);"),
            format!("__atomic_store_n(&{word}, 2, SEQ_CST);"),
            format!("use(__atomic_load_n(&{word}, SEQ_CST));"),
            format!("__sync_val_compare_and_swap(&{word}, 0, 1);"),
        ]);
        b.or_slip(atomic, [format!("use({word});"), format!("{word} = 1;")])
    };
    b.peers(|b| b.several(1, 2, operation))
}

/// Data of which each thread has its own copy, and a key whose destructor shares some.
pub fn thread_locals(b: &mut Builder) -> String {
    let own = b.declare("own", "__thread int @;");
    let (cell, guard) = (b.cell(), b.guard());
    let retire = b.critical_section(&guard, &cell);
    let retire = b.declare("retire", &format!("void @(void *value) {{ {retire} }}"));
    let (key, leaked) = (b.declare("key", "pthread_key_t @;"), b.object("p", "int *"));
    // Only main's copy is handed out, and it must outlive the other threads.
    b.shares_main_stack = true;
    b.set_up(&format!(
        "pthread_key_create(&{key}, {retire}); {own} = 1; {leaked} = &{own};"
    ));
    b.peers(|b| {
        let target = b.or_slip(format!("&{own}"), [leaked.clone()]);
        let (stray, value) = (b.stray(&cell), b.below(2));
        let keyed = format!(
            "pthread_setspecific({key}, {target}); *(int *)pthread_getspecific({key}) = 2;"
        );
        let write = b.pick([keyed, format!("*{target} = 2;")]);
        format!("if ({own} == {value}) {{ {stray} }} {write}")
    })
}

/// Locks taken and dropped in any order around writes, and accesses that depend on what was read.
pub fn free(b: &mut Builder) -> String {
    let mutexes = [b.mutex(), b.mutex()];
    let (state, probe) = (b.object("state", "int"), b.cell());
    let condition = b.declare("c", "pthread_cond_t @;");
    let before = format!("{state} = {};", b.below(3));
    let threads = b.peers(|b| {
        let mut held = [false; 2];
        let steps = b.several(4, 9, |b| {
            let (index, value) = (b.below(2), b.below(4));
            let mutex = &mutexes[index];
            let step = match b.below(12) {
                0..4 => {
                    held[index] = !held[index];
                    let verb = if held[index] { "lock" } else { "unlock" };
                    return format!("pthread_mutex_{verb}(&{mutex});");
                }
                4 if held[index] => return format!("pthread_cond_wait(&{condition}, &{mutex});"),
                4..7 => format!("{state} = {value};"),
                7 => format!("{state} = ({state} + 1) % 4;"),
                8 | 9 => format!("seen = {state};"),
                _ => return format!("if (seen == {value}) {{ {} }}", b.write(&probe)),
            };
            // Values are tracked best when a mutex protects them, so mostly let one.
            if held[0] || b.one_in(6) {
                step
            } else {
                locked(&mutexes[0], &step)
            }
        });
        let still_held = mutexes.iter().zip(held).filter(|(_, held)| *held);
        let unlocks: String = still_held.map(|(m, _)| format!("release(&{m});")).collect();
        let (value, write) = (b.below(4), b.write(&probe));
        format!("{{ int seen = 0; {steps} {unlocks} if (seen != {value}) {{ {write} }} }}")
    });
    before + &threads
}
