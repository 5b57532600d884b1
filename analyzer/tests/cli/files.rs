//! Files as people save and name them, and files that are not C.

use std::ffi::OsStr;
use std::fs::File;
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::process::Stdio;

use crate::programs::{GUARDED, LOCKED, TWO_LOCKS};
use crate::sandbox::{Run, Sandbox};

#[test]
fn every_encoding_gives_the_report_of_the_clean_file() {
    for program in [GUARDED, TWO_LOCKS, LOCKED] {
        let clean = program.replace(";\n", "; // café\n");
        let sandbox = Sandbox::with(&clean);
        let expected = sandbox.run("main.c");
        assert_eq!(expected.err, "");
        let marked = format!("\u{FEFF}{clean}");
        let saved: [Vec<u8>; 5] = [
            marked.clone().into(),
            clean.replace('\n', "\r\n").into(),
            clean.chars().map(|character| character as u8).collect(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        ];
        for bytes in saved {
            sandbox.write("main.c", bytes);
            assert_eq!(sandbox.run("main.c"), expected);
        }
    }
}

#[test]
fn every_name_gives_the_verdict_and_the_lines_as_written() {
    let names: [&[u8]; 7] = [
        b"my file.c",
        b"-o.c",
        b"@list.c",
        b"a\"b\\c.c",
        b"$(x);'.c",
        b"no-ending",
        b"caf\xE9.c",
    ];
    for name in names.map(OsStr::from_bytes) {
        let sandbox = Sandbox::new();
        sandbox.write(name, TWO_LOCKS);
        let run = Run::of(sandbox.command("--witness w.yml --").arg(name));
        run.confirms().says(&["= NULL; /* drop them all */"]);
    }
}

#[test]
fn a_program_can_come_through_a_pipe() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command("/dev/stdin");
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(TWO_LOCKS.as_bytes())
        .unwrap();
    Run::from(child.wait_with_output().unwrap())
        .confirms()
        .says(&["/dev/stdin:9:", "queue->head ="]);
}

#[test]
fn what_is_not_c_is_refused_with_its_place() {
    let sandbox = Sandbox::with("int main(void) {\n    return 1 +;\n}\n");
    sandbox.write("empty.c", "");
    sandbox.write("folder/a.c", "");
    sandbox.write("binary.c", b"\x7fELF\x02\x01\x01\0\0\0");
    for (file, parts) in [
        ("main.c", ["main.c:2:15", "expected"]),
        ("absent.c", ["absent.c", "check the path"]),
        ("folder", ["folder", "name the files in it"]),
        ("empty.c", ["empty.c", "`main`"]),
        ("binary.c", ["binary.c:1:1", "; "]),
    ] {
        for format in ["text", "json"] {
            sandbox
                .run(&format!("{file} --format {format}"))
                .refuses(&parts);
        }
    }
}

#[test]
fn a_file_past_the_limit_is_refused() {
    let sandbox = Sandbox::new();
    File::create(sandbox.path("huge.c"))
        .unwrap()
        .set_len(1 << 30)
        .unwrap();
    sandbox.run("huge.c").refuses(&["huge.c", "limit"]);
}

#[test]
fn deep_nesting_is_analysed_up_to_the_limit_and_refused_past_it() {
    let nested = |depth| {
        let sum = format!("{}shared{}", "(x + ".repeat(depth), ")".repeat(depth));
        Sandbox::with(&GUARDED.replace("1 + shared", &sum)).run("main.c")
    };
    nested(5000).confirms();
    nested(500_000).refuses(&["main.c:14:", "nest"]);
}

#[test]
fn the_test_input_leads_to_a_race_and_is_saved_with_it() {
    let sandbox = Sandbox::with(
        "#include <pthread.h>\n#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>
         int x; void *f(void *p) { x++; return p; }
         int main(int argc, char **argv) {
             FILE *file = argc == 3 && !strcmp(argv[1], \"-$x\") ? fopen(argv[2], \"r+\") : 0;
             if (!file || fgetc(file) != 'F' || getchar() != 'I' || !getenv(\"MODE\")) return 1;
             rewind(file), fputs(\"changed\", file), fclose(file);
             pthread_t t; pthread_create(&t, 0, f, 0); x++; }",
    );
    sandbox.write("data/one", "F");
    sandbox.write("typed", "I");
    let flags = "main.c --arg -$x --arg data/one --file data --stdin typed";
    let run = sandbox.run(&format!("{flags} --env MODE=1 --save-schedule race.json"));
    run.confirms()
        .says(&["command line: PROGRAM '-$x' data/one"]);
    assert_eq!(sandbox.read("data/one"), "F");
    let again = sandbox
        .run("main.c --replay race.json --format json")
        .json();
    assert_eq!(again["race"]["command_line"][1], "data/one");

    sandbox
        .run(flags)
        .leaves_open()
        .says(&["states that the test input leads to"]);
    sandbox
        .run("main.c --env MODE")
        .refuses(&["\"MODE\"", "NAME=VALUE"]);
    sandbox
        .run("main.c --file missing")
        .refuses(&["missing: cannot be read"]);
    sandbox
        .run("main.c --stdin /dev/zero")
        .refuses(&["too large"]);
}
