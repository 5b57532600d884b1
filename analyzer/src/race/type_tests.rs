//! What the types take off the list of a long program, and what they must leave on it.

use std::collections::BTreeSet;

use super::size_tests::{analyse_with, padding};
use crate::options::Options;

/// The marks, such as `/*a*/`, on the lines of `text` that are in some alarm.
fn accused(text: &str) -> String {
    let text = text.replace("PADDING", &padding(30_000));
    let options = Options {
        assume_library: vec!["all".to_owned()],
        ..Options::default()
    };
    let (program, findings) = analyse_with(&text, &options);
    let alarms = findings.alarms.iter();
    let sites = alarms.flat_map(|alarm| alarm.pair.iter().chain(&alarm.others));
    let lines: BTreeSet<_> = sites
        .map(|site| program.sources.locate(site.span).line)
        .collect();
    let first = super::size_tests::PRELUDE.lines().count() as u32;
    let marked = (first..)
        .zip(text.lines())
        .filter(|line| lines.contains(&line.0));
    marked
        .filter_map(|line| line.1.split_once("/*")?.1.chars().next())
        .collect()
}

#[test]
fn a_member_is_only_found_in_a_struct_that_has_it() {
    let text = "
        struct job { long id, cost; } *job;
        struct peer { char *name; long port; } peer;
        void *shelf[2];
        void *work(void *arg) {
            struct job *taken = shelf[__VERIFIER_nondet_int() & 1];
            taken->cost = 1; /*a*/
        }
        int main(void) {
            PADDING;
            shelf[0] = job = calloc(1, sizeof *job);
            shelf[1] = &peer;
            spawn(work, 0);
            peer.port = 2; /*b*/
            job->cost = 3; /*c*/
        }";
    assert_eq!(accused(text), "ac");
}

#[test]
fn structs_that_begin_alike_stand_for_each_other() {
    let text = "
        struct handle { int kind; long flags; };
        struct timer { int kind; long flags, due; } timer;
        struct pipe { struct handle head; int descriptor; } pipe;
        struct handle *handles[] = { (struct handle *)&timer, &pipe.head };
        void *work(void *arg) {
            handles[__VERIFIER_nondet_int() & 1]->flags = 1; /*a*/
        }
        int main(void) {
            PADDING;
            spawn(work, 0);
            timer.flags = 2; /*b*/
            pipe.head.flags = 3; /*c*/
        }";
    assert_eq!(accused(text), "abc");
}

#[test]
fn text_stays_in_the_arrays_of_its_struct() {
    let text = "
        struct { char first[16]; int level; char second[16]; } app;
        void *shelf[] = { &app, slots };
        void fill(char *to) {
            while (__VERIFIER_nondet_int()) *to++ = 1; /*a*/
        }
        void *work(void *arg) {
            fill(__VERIFIER_nondet_int() ? app.first : app.second);
        }
        int main(void) {
            char *text = (char *)&shelf[0];
            PADDING;
            slots[0] = text[1];
            spawn(work, 0);
            app.level = 2; /*b*/
            app.second[3] = 3; /*c*/
        }";
    assert_eq!(accused(text), "ac");
}

#[test]
fn a_library_hands_back_a_struct_as_the_type_that_it_has() {
    let text = "
        struct store *store_new(void), *store;
        void store_put(struct store *, void *), *store_get(const struct store *);
        struct job { long id, cost; } job;
        struct peer { long address, port, flags; } peer;
        void *work(void *arg) {
            struct job *taken = store_get(store);
            taken->id = 1; /*a*/
        }
        int main(void) {
            PADDING;
            store = store_new();
            store_put(store, &job), store_put(store, &peer);
            spawn(work, 0);
            peer.address = 2; /*b*/
            job.id = 3; /*c*/
        }";
    assert_eq!(accused(text), "ac");
}
