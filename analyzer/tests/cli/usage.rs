//! Flags, config files, help and the exit status.

use std::fs::File;
use std::io;

use serde_json::json;

use crate::programs::{GUARDED, LOCKED};
use crate::sandbox::{RACEDIGEST, Run, Sandbox};

#[test]
fn each_verdict_has_its_last_line_and_status() {
    Sandbox::with(LOCKED).run("main.c").proves();
    let racy = Sandbox::with(GUARDED);
    racy.run("main.c").confirms();
    racy.run("main.c --explore confirm").confirms();
    racy.run("main.c --explore off").leaves_open();
    for format in ["json", "sarif"] {
        assert_eq!(
            racy.run(&format!("main.c --format {format}")).status,
            Some(1)
        );
    }
}

#[test]
fn the_report_says_which_engine_gave_the_proof() {
    let sandbox = Sandbox::with(LOCKED);
    sandbox.run("main.c").proves().says(&["by the digests"]);
    let explored = sandbox.run("main.c --digests none").proves();
    assert!(!explored.says(&["by the explorer"]).out.contains("warning"));
    sandbox
        .run("main.c --digests none --explore confirm")
        .leaves_open();
}

#[test]
fn version_and_help_go_to_standard_output() {
    let sandbox = Sandbox::new();
    let version = format!("racedigest {}\n", env!("CARGO_PKG_VERSION"));
    assert_eq!(sandbox.run("--version").out, version);
    let help = sandbox.run("--help").says(&["Examples:", "Exit status: 0"]);
    assert_eq!((help.status, &*help.err), (Some(0), ""));
}

#[test]
fn each_example_of_the_help_runs() {
    let sandbox = Sandbox::with(GUARDED);
    sandbox.write("task.i", GUARDED);
    sandbox.write("queue.c", "int queue;");
    let database = json!([{ "directory": "..", "file": "main.c", "command": "cc -c main.c" }]);
    sandbox.write("build/compile_commands.json", database.to_string());
    let help = sandbox.run("--help").out;
    let examples: Vec<_> = help
        .lines()
        .filter_map(|line| line.strip_prefix("  racedigest "))
        .collect();
    assert!(examples.len() >= 5, "{help}");
    for example in examples {
        let run = sandbox.run(example.split('>').next().unwrap());
        assert_eq!(run.status, Some(1), "{example}: {}", run.err);
    }
}

#[test]
fn completions_name_the_flags() {
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let run = Sandbox::new().run(&format!("--completions {shell}"));
        assert_eq!(
            run.says(&["racedigest", "compile-commands"]).status,
            Some(0)
        );
    }
}

#[test]
fn bad_usage_names_the_fix() {
    let sandbox = Sandbox::with(GUARDED);
    sandbox.write("typo.yml", "digest: [L]");
    for (args, parts) in [
        ("", &["<FILE>"][..]),
        ("main.c --digest L", &["--digests"]),
        (
            "main.c --digests L,X",
            &["unknown digest `X`", "choose from L"],
        ),
        ("main.c --digests J", &["add TID"]),
        ("main.c --explore yes", &["off, confirm, prove"]),
        ("main.c --data-model 32", &["ILP32, LP64"]),
        ("main.c --config typo.yml", &["typo.yml", "`digests`"]),
        ("main.c --config absent.yml", &["absent.yml"]),
        ("main.c --explain --replay x", &["cannot be used with"]),
    ] {
        sandbox.run(args).refuses(parts);
    }
}

#[test]
fn flags_win_over_the_config() {
    let sandbox = Sandbox::with(GUARDED);
    sandbox.write(
        "c.yml",
        "digests: [L]\nexplore: off\nablation: remove\npredicates: generic",
    );
    let options = |flags: &str| {
        let run = sandbox.run(&format!("main.c --format json {flags} --config c.yml"));
        run.json()["options"].take()
    };
    let from_config = json!({
        "digests": ["L"], "explore": "off", "ablation": "remove", "predicates": "generic",
        "sv_comp": true, "data_model": "LP64", "malloc_may_fail": false, "assume_library": [],
        "effort": 1,
    });
    assert_eq!(options(""), from_config);
    let flags = "--digests tid,j --explore confirm --ablation predicate --predicates bespoke \
                 --no-sv-comp --data-model ilp32 --assume-library f,g --effort 3";
    let from_flags = json!({
        "digests": ["TID", "J"], "explore": "confirm", "ablation": "predicate",
        "predicates": "bespoke", "sv_comp": false, "data_model": "ILP32",
        "malloc_may_fail": true, "assume_library": ["f", "g"], "effort": 3,
    });
    assert_eq!(options(flags), from_flags);
    assert_eq!(options("--no-sv-comp --sv-comp")["sv_comp"], true);
    assert_eq!(
        options("--digests L --digests TF")["digests"],
        json!(["TF"])
    );
}

#[test]
fn the_data_model_reaches_the_program() {
    let sandbox = Sandbox::with(&GUARDED.replace("x == 12345", "sizeof(long) == 4"));
    sandbox.run("main.c --data-model Ilp32").confirms();
    sandbox.run("main.c --data-model lp64").proves();
}

#[test]
fn a_closed_pipe_is_no_error() {
    let sandbox = Sandbox::with(GUARDED);
    for (args, status) in [("main.c", 1), ("--help", 0), ("--completions bash", 0)] {
        let (_, writer) = io::pipe().unwrap();
        let run = Run::of(sandbox.command(args).stdout(writer));
        assert_eq!((run.status, &*run.err), (Some(status), ""), "{args}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let full = File::options().write(true).open("/dev/full").unwrap();
    let run = Run::of(Sandbox::with(GUARDED).command("main.c").stdout(full));
    run.refuses(&["cannot write to standard output"]);
}

#[cfg(target_os = "linux")]
#[test]
fn it_runs_in_a_small_address_space() {
    let script = "ulimit -v 600000 && exec \"$0\" main.c";
    let sandbox = Sandbox::with(GUARDED);
    Run::of(sandbox.program("sh").args(["-c", script, RACEDIGEST])).confirms();
}
