//! Programs of several files, with their flags and their build's database.

use serde_json::json;

use crate::sandbox::{Run, Sandbox};

const HEADER: &str = "\
#include <pthread.h>
extern int total;
void *worker(void *);
static inline void add(void) {
    total += STEP; // in the header
}
";

const MAIN: &str = "\
#include \"shared.h\"
int total;
static int calls;
int main(void) {
    pthread_t thread;
    pthread_create(&thread, 0, worker, 0);
    calls++;
#ifdef PEEK
    return total; // too early
#endif
}
";

const WORKER: &str = "\
#include \"shared.h\"
static int calls;
void *worker(void *arg) {
    calls++;
    add();
    return arg;
}
";

fn project() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("include/shared.h", HEADER);
    sandbox.write("src/main.c", MAIN);
    sandbox.write("src/worker.c", WORKER);
    sandbox.write("src/tool.c", "int main(void) { return 0; }");
    sandbox
}

fn write_database(sandbox: &Sandbox, flags: &str, files: &[&str]) {
    let entry = |file| {
        json!({
            "directory": sandbox.path("build"),
            "file": format!("../src/{file}"),
            "command": format!("cc {flags} -c ../src/{file} -o out.o"),
        })
    };
    let entries: serde_json::Value = files.iter().map(entry).collect();
    sandbox.write("build/compile_commands.json", entries.to_string());
}

const FILES: &str = "src/main.c src/worker.c";
const DATABASE: &str = "--compile-commands build/compile_commands.json";
const BOTH_ACCESSES: [&str; 4] = [
    " include/shared.h:5:5",
    "total += STEP; // in the header",
    " src/main.c:9:12",
    "// too early",
];

#[test]
fn files_link_as_one_program_with_static_names_apart() {
    let sandbox = project();
    sandbox
        .run(&format!("{FILES} -I include -D STEP=2"))
        .proves();
    sandbox
        .run(&format!("-Iinclude -DSTEP -DPEEK {FILES}"))
        .confirms()
        .says(&BOTH_ACCESSES);
}

#[test]
fn a_database_gives_the_files_and_their_flags() {
    let sandbox = project();
    write_database(&sandbox, "-I../include -DSTEP=1", &["main.c", "worker.c"]);
    sandbox.run(DATABASE).proves();
    sandbox
        .run(&format!("{DATABASE} -D PEEK --witness w.yml"))
        .confirms()
        .says(&BOTH_ACCESSES);
    let witness = sandbox.read("w.yml");
    for file in ["src/main.c", "src/worker.c", "include/shared.h"] {
        assert!(witness.contains(&format!("- {file}\n")), "{witness}");
    }
}

#[test]
fn a_folder_on_the_command_line_is_found_from_the_current_one() {
    let sandbox = project();
    write_database(&sandbox, "-DSTEP=1 -DPEEK", &["main.c", "worker.c"]);
    sandbox
        .run(&format!("{DATABASE} -I include"))
        .confirms()
        .says(&BOTH_ACCESSES);
}

#[test]
fn named_files_pick_one_program_from_a_database() {
    let sandbox = project();
    write_database(
        &sandbox,
        "-I../include -DSTEP=1 -DPEEK",
        &["main.c", "tool.c", "worker.c"],
    );
    sandbox.run(DATABASE).refuses(&["`main`", "tool.c"]);
    sandbox.run(&format!("{DATABASE} {FILES}")).confirms();
    sandbox.run(&format!("{DATABASE} ./src/tool.c")).proves();
}

#[test]
fn what_is_missing_is_named_with_the_way_out() {
    let sandbox = project();
    sandbox
        .run(FILES)
        .refuses(&["src/main.c:1", "shared.h", "-I"]);
    sandbox
        .run("src/worker.c -I include -DSTEP")
        .refuses(&["src/worker.c", "`main`"]);
    sandbox
        .run(DATABASE)
        .refuses(&["compile_commands.json", "check the path"]);
    let without_compiler = Run::of(sandbox.command(FILES).env("CC", "./absent-cc"));
    without_compiler.refuses(&["src/main.c", "absent-cc", "install gcc or clang"]);
}

#[test]
fn missing_32_bit_headers_are_named_with_their_package() {
    let sandbox = project();
    let said = "stdio.h:27:10: fatal error: bits/wordsize.h: No such file or directory";
    sandbox.write("cc.sh", format!("echo '{said}' >&2; exit 1"));
    let run = Run::of(
        sandbox
            .command("src/main.c --data-model ILP32")
            .env("CC", "sh cc.sh"),
    );
    run.refuses(&["gcc-multilib", "--data-model LP64"]);
}
