//! The report for people. After a change of wording, `INSTA_UPDATE=always` rewrites the snapshots.

use insta::assert_snapshot;

use crate::programs::{GUARDED, LOCKED, TWO_LOCKS, many_races, twice};
use crate::sandbox::{Run, Sandbox};

fn alarms(program: &str) -> Run {
    Sandbox::with(program)
        .run("main.c --explore off")
        .leaves_open()
}

#[test]
fn possible_race() {
    assert_snapshot!(
        alarms(TWO_LOCKS)
            .says(&["holds `a` here and `b` there"])
            .out
    );
}

#[test]
fn confirmed_race() {
    assert_snapshot!(
        Sandbox::with(GUARDED)
            .run("main.c --sv-comp")
            .confirms()
            .out
    );
}

#[test]
fn a_confirmed_race_has_its_locks_and_the_c_name() {
    Sandbox::with(TWO_LOCKS).run("main.c").confirms().says(&[
        "error: data race on `queue->head`",
        "write by thread 1 (`clear`), holding `a`",
        "read by the main thread, holding `b`",
        "is created at main.c:17:5",
        "locks `a`",
    ]);
}

#[test]
fn each_race_is_confirmed_once() {
    let out = Sandbox::with(&many_races(3)).run("main.c").confirms().out;
    assert_eq!(out.matches("error: data race on").count(), 3, "{out}");
    assert!(!out.contains("possible data race"), "{out}");
    for name in ["g0", "g1", "g2"] {
        assert_eq!(
            out.matches(&format!("race on `{name}`")).count(),
            1,
            "{out}"
        );
    }
}

#[test]
fn brief_list() {
    let declarations = "struct { int head, tail; } queue;\nint total;";
    let body = "    queue.head++;\n    total = queue.tail;\n    queue.tail = 0;\n    total = 0;";
    let run = Sandbox::with(&twice(declarations, body)).run("main.c --explore off --details 0");
    assert_snapshot!(run.leaves_open().out);
}

#[test]
fn hundreds_of_alarms_are_all_named_in_few_lines() {
    let out = alarms(&many_races(300))
        .says(&["290 more possible races", "300 possible races"])
        .out;
    assert_eq!(out.matches("warning:").count(), 10);
    assert!((0..300).all(|index| out.contains(&format!("`g{index}`"))));
    assert!(out.lines().count() < 300 * 2 + 10 * 20, "{out}");
}

#[test]
fn a_thousand_threads_make_a_short_schedule() {
    let program = GUARDED
        .replace("    shared = 1;", "    if (arg) shared = 1;")
        .replace("    int x =", "    for (int i = 0; i < 1000; i++) pthread_create(&thread, 0, worker, 0);\n    int x =")
        .replace("worker, 0);\n    if", "worker, &x);\n    if");
    let run = Sandbox::with(&program).run("main.c --sv-comp").confirms();
    let out = run
        .says(&["thread 1001 (`worker`)", "more of the same"])
        .out;
    assert!(out.lines().count() < 50, "{out}");
}

#[test]
fn each_way_in_which_locks_fail_is_told() {
    let lock = "pthread_mutex_t m; pthread_rwlock_t rw; int x;";
    for (body, flags, reason) in [
        ("x++;", "", "neither access holds a lock"),
        ("x++;", "", "several `worker` threads may run at once"),
        (
            "int y = x; pthread_mutex_lock(&m); x = y; pthread_mutex_unlock(&m);",
            "",
            "holds `m` here and no lock there",
        ),
        (
            "pthread_rwlock_rdlock(&rw); x++; pthread_rwlock_unlock(&rw);",
            "",
            "readers do not exclude each other",
        ),
        (
            "pthread_mutex_lock(&m); x++; pthread_mutex_unlock(&m);",
            "--digests TID",
            "both hold `m`, but the digest L is off",
        ),
        (
            "__atomic_store_n(&x, x + 1, __ATOMIC_SEQ_CST);",
            "",
            "only one of the accesses is atomic",
        ),
    ] {
        let run = Sandbox::with(&twice(lock, body)).run(&format!("main.c --explore off {flags}"));
        run.leaves_open().says(&[reason]);
    }
}

#[test]
fn macros_are_shown_as_written() {
    let declarations = "int table[4], total;\n#define LAST 3\n#define BUMP() total++";
    alarms(&twice(
        declarations,
        "\ttable[LAST] = LAST; // last\n\tif (!arg) BUMP();",
    ))
    .says(&[
        "race on `table[LAST]`",
        "main.c:6:2",
        "table[LAST] = LAST; // last",
        "race on `total`",
        "main.c:7:12",
        "if (!arg) BUMP();",
    ]);
}

#[test]
fn memory_behind_a_pointer_or_a_call_is_named() {
    let declarations = "#include <string.h>\nint x, *p = &x; char buffer[8];";
    alarms(&twice(declarations, "*p = 1;\nmemset(buffer, 0, 8);")).says(&[
        "race on `*p`",
        "the global `x`, declared at main.c:3:5",
        "race on the global `buffer`",
    ]);
}

#[test]
fn a_preprocessed_file_is_quoted_from_its_source_if_that_is_there() {
    let sandbox = Sandbox::with(TWO_LOCKS);
    let preprocessed = Run::of(sandbox.program("cc").args(["-E", "main.c"])).out;
    sandbox.write("main.i", preprocessed);
    let run = || {
        sandbox
            .run("main.i --explore off")
            .leaves_open()
            .says(&["main.c:9:"])
    };
    assert!(!run().says(&["/* drop them all */"]).out.contains("main.i"));
    sandbox.write("main.c", "something else\n".repeat(30));
    run().says(&[
        "9 |",
        "queue->head =",
        "main.c is missing or differs, so main.i:",
    ]);
    std::fs::remove_file(sandbox.path("main.c")).unwrap();
    run().says(&[
        "9 |",
        "queue->head =",
        "main.c is missing or differs, so main.i:",
    ]);
}

#[test]
fn what_is_not_modelled_is_the_reason_for_unknown() {
    let program = twice(
        "#include <ucontext.h>\nucontext_t one, other;",
        "swapcontext(&one, &other);",
    );
    let run = Sandbox::with(&program).run("main.c").leaves_open();
    run.says(&["warning: ", "swapcontext", "main.c:5:1", "not modelled"]);
}

#[test]
fn a_function_without_a_body_is_missing_until_it_is_called_a_library() {
    let program = format!(
        "void log_start(int);\n{}",
        LOCKED.replace("result = 1;", "log_start(1);")
    );
    let sandbox = Sandbox::with(&program);
    for flags in ["", "--assume-library other"] {
        let run = sandbox.run(&format!("main.c {flags}")).leaves_open();
        run.says(&["add its file, or pass --assume-library log_start"]);
    }
    for flags in [
        "--assume-library other,log_start",
        "--assume-library all",
        "--sv-comp",
    ] {
        let run = sandbox.run(&format!("main.c {flags}")).proves();
        run.says(&["1 function with no body", "`log_start`"]);
    }
}

#[test]
fn a_long_list_of_assumptions_is_wrapped() {
    let names = || (0..50).map(|index| format!("outside_{index}"));
    let calls: String = names()
        .map(|name| format!("void {name}(void); {name}();"))
        .collect();
    let sandbox = Sandbox::with(&format!("int main(void) {{ {calls} }}"));
    let out = sandbox.run("main.c --assume-library all").proves().out;
    assert!(
        names().all(|name| out.contains(&format!("`{name}`"))),
        "{out}"
    );
    assert!(out.lines().all(|line| line.len() <= 100), "{out}");
}

#[test]
fn the_same_input_gives_the_same_bytes() {
    let sandbox = Sandbox::with(&many_races(30));
    for flags in ["--explain", "--format json", "--format sarif"] {
        let run = || sandbox.run(&format!("main.c {flags}"));
        assert_eq!(run(), run());
    }
}

#[test]
fn control_characters_stay_text() {
    let hostile = "\u{1b}[2J\u{9b}\u{202e}\u{7}";
    let name = format!("{hostile}\nverdict: true\n.c");
    let sandbox = Sandbox::new();
    sandbox.write(
        &name,
        GUARDED.replace("shared = 1;", &format!("/* {hostile} */ shared = 1;")),
    );
    let reports = [
        "--explain",
        "--explore off --details 0",
        "--format json",
        "--format sarif",
    ];
    let refusals = ["--config", "--digests"].map(|flag| format!("main.c {flag}"));
    for flags in reports
        .into_iter()
        .chain(refusals.iter().map(String::as_str))
    {
        let run = Run::of(sandbox.command(flags).arg(&name));
        let all = run.out.clone() + &run.err;
        assert!(
            !all.contains(['\u{1b}', '\u{9b}', '\u{202e}', '\u{7}']),
            "{all:?}"
        );
        assert!(
            all.contains(".c") && !run.out.contains("\nverdict: true"),
            "{all}"
        );
    }
}
