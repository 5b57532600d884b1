//! Task files and set files, and the rows and scores that come of them.

use std::fs;

use crate::sandbox::{HEADER, HOSTILE, MOCK, PROPERTY, Sandbox, task_file};

#[test]
fn verdicts_are_scored_and_summed() {
    let sandbox = Sandbox::new();
    for (name, expected, answer) in [
        ("e", true, "MAYBE"),
        ("d", false, "TRUE"),
        ("c", true, "FALSE"),
        ("b", false, "FALSE"),
        ("a", true, "TRUE"),
        ("f", true, "TRUE"),
    ] {
        sandbox.task(name, expected, &format!("echo {answer}"));
    }
    sandbox.edit("suite/t/f.yml", "    expected_verdict: true\n", "");
    sandbox
        .run("")
        .succeeds()
        .says("mock -45 1 1 1 1 1 0 1 6")
        .says("wrong: [mock] t/d.yml: true");
    assert!(sandbox.read("out/runs.csv").starts_with(HEADER));
    assert_eq!(
        sandbox.cells("out", &["task", "expected", "status", "category", "score"]),
        [
            "t/a.yml true true correct 2",
            "t/b.yml false false(no-data-race) correct 1",
            "t/c.yml true false(no-data-race) wrong -16",
            "t/d.yml false true wrong -32",
            "t/e.yml true unknown unknown 0",
            "t/f.yml  true missing 0",
        ]
    );
    let meta: serde_json::Value = serde_json::from_str(&sandbox.read("out/meta.json")).unwrap();
    let limits =
        serde_json::json!({"cpu_s": 300.0, "wall_s": 330.0, "memory_bytes": 5_000_000_000_u64});
    assert_eq!(
        (&meta["format_version"], &meta["limits"]),
        (&1.into(), &limits)
    );
    assert!(meta["machines"][0]["cores"].as_u64() > Some(0));
}

#[test]
fn a_broken_task_is_one_row_that_names_the_cause() {
    let sandbox = Sandbox::new();
    sandbox.task("good", true, "echo TRUE");
    let good = task_file("good.c", true);
    let bomb = format!(
        "{good}a: &a {}\nb: [{}]",
        "x".repeat(9000),
        "*a,".repeat(9000)
    );
    let cases = [
        (good.replace("good.c", "gone.c"), "`gone.c` matches no file"),
        (
            good.replace("2.0", "3.0"),
            "format_version 3.0 is not one of",
        ),
        (
            good.replace("2.0", "1.0"),
            "`options` needs format_version 2.0",
        ),
        (good.replace("LP64", "LP128"), "`ILP32` or `LP64` at line 8"),
        (
            good.replace(": true", ": perhaps"),
            "expected a boolean at line 5",
        ),
        (
            good.replace("no-data-race", "gone"),
            "cannot read t/../properties/gone.prp",
        ),
        (
            good.replace("input_files", "inputs"),
            "missing field `input_files`",
        ),
        (good.replace(": C", ": Java"), "the language is Java"),
        (bomb, "use fewer aliases"),
    ];
    for (number, (text, _)) in cases.iter().enumerate() {
        sandbox.write(&format!("suite/t/{number}.yml"), text);
    }
    sandbox.run("").succeeds();
    let rows = sandbox.rows("out");
    for (number, (row, (_, cause))) in rows.iter().zip(&cases).enumerate() {
        assert_eq!(
            (&*row["status"], &*row["category"]),
            ("ERROR (invalid task)", "error")
        );
        assert!(
            row["detail"].starts_with(&format!("t/{number}.yml: ")),
            "{row:?}"
        );
        assert!(row["detail"].contains(cause), "{row:?}");
    }
    assert_eq!(rows[cases.len()]["status"], "true");
}

#[test]
fn the_property_is_known_by_its_text_and_other_tasks_are_counted() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "suite/properties/reach.prp",
        "CHECK( init(main()), LTL(G ! call(f())) )",
    );
    sandbox.write("suite/properties/renamed.prp", PROPERTY);
    for name in ["other", "both"] {
        sandbox.task(name, true, "echo FALSE");
        sandbox.edit(&format!("suite/t/{name}.yml"), "no-data-race", "reach");
    }
    let second =
        "  - property_file: ../properties/renamed.prp\n    expected_verdict: false\noptions:";
    sandbox.edit("suite/t/both.yml", "options:", second);
    sandbox.edit("suite/t/both.yml", "'2.0'", "2.1");
    sandbox.write("suite/t/witness.yml", "- entry_type: violation_sequence\n");
    sandbox
        .run("")
        .succeeds()
        .says("skipped 2 files without the no-data-race property");
    assert_eq!(
        sandbox.cells("out", &["task", "category"]),
        ["t/both.yml correct"]
    );
}

#[test]
fn inputs_are_globs_sorted_per_pattern() {
    let sandbox = Sandbox::new();
    sandbox.task("z", true, "for f; do basename \"$f\"; done");
    sandbox.write("suite/t/b.h", "");
    sandbox.write("suite/t/a.h", "");
    sandbox.edit("suite/t/z.yml", "\"z.c\"", "[z.c, '*.h']");
    sandbox.run("").succeeds();
    assert_eq!(sandbox.read("out/logs/mock/t/z.yml.log"), "a.h\nb.h\n");
}

#[test]
fn a_set_skips_comments_and_repeats_and_warns_of_idle_lines() {
    let sandbox = Sandbox::new();
    for name in ["a1", "a2", "b"] {
        sandbox.task(name, true, "");
    }
    sandbox.write(
        "suite/x.set",
        "# t/b.yml\n// t/b.yml\n\n  t/a*.yml  \nt/a1.yml\nnone/*.yml\n",
    );
    sandbox.write("suite/empty.set", "none/*.yml\n");
    sandbox
        .bench("run suite/x.set -c mock.yml -o out")
        .succeeds()
        .says("x.set:6: `none/*.yml` matches no file");
    assert_eq!(sandbox.cells("out", &["task"]), ["t/a1.yml", "t/a2.yml"]);
    sandbox
        .bench("run suite/empty.set -c mock.yml -o other")
        .refuses("no line matches a file");
    sandbox
        .bench("run gone.set -c mock.yml -o other")
        .refuses("gone.set does not exist");
    sandbox
        .bench("run suite/t/b.c -c mock.yml -o other")
        .refuses("run racedigest");
    assert!(!sandbox.has("other"));
}

#[test]
fn names_stay_the_same_wherever_the_suite_lies_and_however_it_is_named() {
    let sandbox = Sandbox::new();
    sandbox.task("a", true, "");
    sandbox.write("suite/x.set", "t/*.yml");
    fs::rename(sandbox.path("suite"), sandbox.path("m[o]v*d")).unwrap();
    std::os::unix::fs::symlink("m[o]v*d/t", sandbox.path("link")).unwrap();
    for source in [
        "m[o]v*d",
        "m[o]v*d/x.set",
        "m[o]v*d/t/../t",
        "link/a.yml link",
    ] {
        sandbox
            .bench(&format!("run {source} -c mock.yml -o out --overwrite"))
            .succeeds();
        assert_eq!(sandbox.cells("out", &["task"]), ["t/a.yml"]);
    }
}

#[test]
fn namesakes_from_two_suites_are_told_apart() {
    let sandbox = Sandbox::new();
    sandbox.task("a", true, "");
    sandbox.tool("cp", &["-r", "suite", "twin"]).succeeds();
    sandbox
        .bench("run suite twin -c mock.yml -o out")
        .succeeds();
    assert_eq!(
        sandbox.cells("out", &["task"]),
        ["suite/t/a.yml", "twin/t/a.yml"]
    );
}

#[test]
fn a_guessed_encoding_draws_a_warning_but_a_verifiers_output_does_not() {
    let sandbox = Sandbox::new();
    sandbox.task("é", true, "printf '\\351\\nTRUE\\n'");
    assert!(!sandbox.run("").succeeds().err.contains("Latin-1"));
    let config = sandbox.read("mock.yml").into_bytes();
    sandbox.write("mock.yml", [&config[..], b"name: caf\xE9\n"].concat());
    let ran = sandbox.run("--overwrite").succeeds();
    ran.says("warning: mock.yml is not UTF-8").says("café 2 1 ");
}

#[test]
fn files_read_the_same_as_windows_saves_them() {
    let savers: [fn(String) -> Vec<u8>; 2] = [String::into_bytes, |text| {
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    }];
    for save in savers {
        let sandbox = Sandbox::new();
        sandbox.task("é", true, "echo TRUE");
        sandbox.write("suite/x.set", "t/é.yml\n");
        let resave = |name: &str| {
            sandbox.write(
                name,
                save(format!(
                    "\u{FEFF}{}",
                    sandbox.read(name).replace('\n', "\r\n")
                )),
            );
        };
        [
            "suite/x.set",
            "suite/t/é.yml",
            "suite/properties/no-data-race.prp",
            "mock.yml",
        ]
        .into_iter()
        .for_each(resave);
        sandbox
            .bench("run suite/x.set -c mock.yml -o out")
            .succeeds();
        assert_eq!(
            sandbox.cells("out", &["task", "category"]),
            ["t/é.yml correct"]
        );
        sandbox.bench("slim out -o before").succeeds();
        ["out/runs.csv", "out/meta.json"]
            .into_iter()
            .for_each(resave);
        sandbox
            .bench("compare before out")
            .succeeds()
            .says("0 regressions and 0 other changes in 1 run");
    }
}

#[test]
fn hostile_names_stay_text_in_commands_paths_and_rows() {
    let sandbox = Sandbox::new();
    sandbox.task(HOSTILE, true, "echo TRUE");
    sandbox.task("line\nbreak", true, "echo TRUE");
    sandbox.write("mock.yml", format!("{MOCK}name: '@../../escaped'"));
    sandbox.run("").succeeds();
    assert_eq!(
        sandbox.cells("out", &["config", "status"]),
        ["'@../../escaped true"; 2]
    );
    assert_eq!(
        sandbox.cells("out", &["task"]),
        [format!("t/{HOSTILE}.yml"), "t/line\\nbreak.yml".into()]
    );
    let lines = sandbox.run("--dry-run").succeeds().out;
    assert_eq!(
        sandbox.tool("sh", &["-c", &lines]).succeeds().out,
        "TRUE\nTRUE\n"
    );
    assert!(!sandbox.has("pwned") && !sandbox.has("escaped"));
    sandbox.run("").succeeds().says("holds this run, finished");
}
