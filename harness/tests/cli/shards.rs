//! `--shard` and `merge`.

use crate::sandbox::{MOCK, Sandbox};

/// The columns that do not depend on the moment.
pub const STABLE: [&str; 8] = [
    "config",
    "task",
    "expected",
    "status",
    "category",
    "score",
    "detail",
    "task_hash",
];

/// Seven tasks of all kinds, and two configs.
pub fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    for (number, script) in [
        "echo TRUE",
        "echo FALSE",
        "exit 4",
        "",
        "echo TRUE",
        "echo FALSE",
    ]
    .iter()
    .enumerate()
    {
        sandbox.task(&number.to_string(), number < 3, script);
    }
    sandbox.write("suite/t/broken.yml", "input_files: [");
    sandbox.write("second.yml", MOCK.replace("^TRUE$", "never"));
    sandbox
}

fn run(sandbox: &Sandbox, more: &str) {
    sandbox
        .bench(&format!("run suite -c mock.yml -c second.yml {more}"))
        .succeeds();
}

#[test]
fn merged_shards_are_exactly_the_rows_of_one_run() {
    let sandbox = sandbox();
    run(&sandbox, "-o whole");
    // With eight, one shard is empty.
    for count in [3, 8] {
        let mut folders = String::new();
        for index in (1..=count).rev() {
            run(
                &sandbox,
                &format!("--shard {index}/{count} -o {index}of{count}"),
            );
            folders += &format!(" {index}of{count}");
        }
        sandbox
            .bench(&format!("merge {folders} -o merged --overwrite"))
            .succeeds();
        assert_eq!(
            sandbox.cells("merged", &STABLE),
            sandbox.cells("whole", &STABLE)
        );
        assert_eq!(sandbox.read("merged/logs/second/t/4.yml.log"), "TRUE\n");
        assert!(sandbox.has("merged/index.html"));
    }
    sandbox
        .bench("run suite -c mock.yml -c second.yml -o merged")
        .succeeds()
        .says("holds this run, finished");
}

#[test]
fn missing_and_mismatched_shards_are_refused() {
    let sandbox = sandbox();
    for options in [
        "--shard 1/2 -o a",
        "--shard 2/2 -o b",
        "--shard 2/3 -o third",
        "-o whole",
    ] {
        run(&sandbox, options);
    }
    run(&sandbox, "--shard 2/2 -o hasty --time-limit 9s");
    sandbox
        .bench("run suite -c mock.yml --shard 2/2 -o single")
        .succeeds();
    sandbox.edit("suite/t/0.c", "TRUE", "FALSE");
    run(&sandbox, "--shard 2/2 -o edited");
    for copy in ["cut", "open"] {
        sandbox.bench(&format!("slim b -o {copy}")).succeeds();
    }
    sandbox.write(
        "cut/runs.csv",
        sandbox
            .read("b/runs.csv")
            .trim_end()
            .rsplit_once('\n')
            .unwrap()
            .0,
    );
    sandbox.edit(
        "open/meta.json",
        "\"finished\": true",
        "\"finished\": false",
    );
    for (others, cause) in [
        ("", "missing shard 2/2"),
        ("a b", "are both shard 1/2"),
        ("third", "another number of shards"),
        ("whole", "was not run with --shard"),
        ("hasty", "other limits"),
        ("single", "other configs"),
        ("edited", "other or changed tasks"),
        ("cut", "holds 5 rows instead of 6"),
        ("open", "is unfinished"),
    ] {
        sandbox
            .bench(&format!("merge a {others} -o merged"))
            .refuses(cause);
    }
    assert!(!sandbox.has("merged"));
    sandbox
        .bench("merge a b -o whole")
        .refuses("already holds results");
    sandbox
        .bench("merge a b -o a --overwrite")
        .refuses("would be written over");
    sandbox.run("--shard 3/2").refuses("K from 1 to N");
}

#[test]
fn slurm_without_slurm_says_what_to_do() {
    let sandbox = sandbox();
    sandbox.edit("mock.yml", "[sh", "[/bin/sh");
    let mut command = sandbox.harness("run suite -c mock.yml --slurm 2");
    crate::sandbox::Finished::of(command.env("PATH", "/nowhere")).refuses("cannot start sbatch");
}
