//! Scenes over linked heap objects: fresh ones, and disjoint regions.

use super::builder::Builder;
use super::guards::locked;

/// An object that is filled in before it is published, alone or inside another.
pub fn publication(b: &mut Builder) -> String {
    let (root, mutex) = (b.object("root", "struct node *"), b.mutex());
    b.peers(|b| {
        let publish = b.pick([
            format!("{root} = p;"),
            format!("{root} = same(p);"),
            format!("{root} = (struct node *)(long)p;"),
            format!("memcpy(&{root}, &p, sizeof p);"),
            format!("{{ struct node *outer = new_node(); outer->next = p; {root} = outer; }}"),
            format!("if ({root}) {{ {root}->next = p; }}"),
        ]);
        let fill = b.pick(["p->value = 1;", "set(&p->value, 1);"]);
        let steps = b.in_order(fill, &locked(&mutex, &publish));
        let consume = locked(&mutex, &walk(&root));
        format!("{{ struct node *p = new_node(); {steps} }} {consume}")
    })
}

/// Writes each node of the list that starts at `head`.
fn walk(head: &str) -> String {
    format!("for (struct node *n = {head}; n; n = n->next) {{ n->value = 2; }}")
}

/// Two lists, as the lvalues of their heads and mutexes. They use the index `i` if they are
/// buckets of one table.
fn two_lists(b: &mut Builder) -> [(String, String); 2] {
    if b.one_in(2) {
        return [(); 2].map(|()| (b.declare("list", "struct node *@;"), b.mutex()));
    }
    let (slots, locks) = (b.declare("slots", "struct node *@[2];"), b.two_mutexes());
    ["i", "1 - i"].map(|index| (format!("{slots}[{index}]"), format!("{locks}[{index}]")))
}

/// Two lists with no node in common, each under its own mutex.
pub fn lists(b: &mut Builder) -> String {
    let lists = two_lists(b);
    let [(left, _), (right, _)] = &lists;
    let link = b.or_slip(
        String::new(),
        [
            format!("{left}->next = {right};"),
            format!("{left} = {right};"),
            format!("{left}->next = {right}->next = new_node();"),
            format!("{{ struct node **at = &{left}->next; *at = same({right}); }}"),
            format!("memcpy(&{left}->next, &{right}, sizeof(void *));"),
        ],
    );
    b.set_up(&format!(
        "{{ int i = 0; {left} = new_node(); {right} = new_node(); {link} }}"
    ));
    b.peers(|b| {
        let choice = b.choice();
        let steps = b.several(1, 2, |b| {
            let side = b.below(2);
            let (head, mutex) = &lists[side];
            let (other_head, other_mutex) = &lists[1 - side];
            let push = format!("{{ struct node *n = new_node(); n->next = {head}; {head} = n; }}");
            let step = b.pick([walk(head), walk(head), push]);
            let take = locked(other_mutex, &format!("p = {other_head};"));
            let wrong = [
                locked(other_mutex, &step),
                format!("{take} {}", locked(mutex, "p->value = 1;")),
                format!("{take} {}", locked(mutex, &format!("{head} = p; {step}"))),
            ];
            b.or_slip(locked(mutex, &step), wrong)
        });
        format!("{{ int i = {choice}; struct node *p; {steps} }}")
    })
}

/// Allocations, links and publications in any order, with writes between them.
pub fn free(b: &mut Builder) -> String {
    let lists = two_lists(b);
    let [(left, _), (right, _)] = &lists;
    b.set_up(&format!(
        "{{ int i = 0; {left} = new_node(); {right} = new_node(); }}"
    ));
    b.peers(|b| {
        let index = b.choice();
        let steps = b.several(3, 7, |b| {
            let (head, mutex) = &lists[b.below(2)];
            let (p, q) = b.pick([("p", "q"), ("p", "q"), ("q", "p")]);
            b.pick([
                format!("{p} = new_node();"),
                format!("{p} = {q};"),
                format!("{p}->next = {q};"),
                format!("if ({q}->next) {{ {p} = {q}->next; }}"),
                format!("{p}->value = 1;"),
                format!("{p}->value = 2;"),
                locked(&format!("{p}->m"), &format!("{p}->value = 1;")),
                locked(&format!("{p}->m"), &format!("{q}->value = 1;")),
                locked(mutex, &format!("{p} = {head};")),
                locked(mutex, &format!("{head} = {p};")),
                locked(mutex, &format!("{head}->next = {p};")),
                locked(mutex, &format!("{p}->value = 1;")),
                locked(mutex, &format!("{head}->value = 1;")),
                locked(
                    mutex,
                    &format!("if ({head}->next) {{ {head}->next->value = 1; }}"),
                ),
            ])
        });
        format!("{{ int i = {index}; struct node *p = new_node(), *q = new_node(); {steps} }}")
    })
}
