//! `import` and `export`.

use std::io::Write;

use crate::sandbox::{HOSTILE, MOCK, Sandbox};

/// A result file in the competition's shape, with runs given as task, expected verdict, status and
/// category.
pub fn result_file(tool: &str, runs: &[[&str; 4]]) -> String {
    let runs = runs.iter().map(|[task, expected, status, category]| {
        format!(
            r#"<run name="../sv-benchmarks/c/t/{task}.yml" properties="no-data-race" expectedVerdict="{expected}"
                    propertyFile="../sv-benchmarks/c/properties/no-data-race.prp">
                 <column title="cputime" value="1.5s"/><column title="memory" value="26091520B"/>
                 <column title="status" value="{status}"/><column title="category" value="{category}" hidden="true"/>
               </run>"#
        )
    });
    format!(
        r#"<?xml version="1.0" ?>
           <!DOCTYPE result PUBLIC '+//IDN sosy-lab.org//DTD BenchExec result 3.12//EN' 'result.dtd'>
           <result tool="{tool}" version="1" timelimit="900s" memlimit="15000000000B">
             <systeminfo><os name="Linux"/><cpu model="X" cores="8"/><ram size="33B"/></systeminfo>
             {}
             <column title="walltime" value="9s"/>
           </result>"#,
        runs.collect::<String>()
    )
}

/// Holds the imported folder `official`, with the tools One and Two.
pub fn imported() -> Sandbox {
    let sandbox = Sandbox::new();
    let one = [
        ["a", "true", "true", "correct"],
        ["b", "false", "false(no-data-race)", "correct-unconfirmed"],
        [
            "c",
            "false",
            "witness missing (false(no-data-race))",
            "error",
        ],
        ["d", "true", "TIMEOUT (true)", "error"],
        ["e", "true", "invalid task (true)", "missing"],
    ];
    sandbox.write("one.xml", result_file("One", &one));
    let two = [
        ["a", "true", "false", "wrong"],
        ["d", "true", "true", "correct"],
    ];
    let mut packer = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    packer
        .write_all(result_file("Two", &two).as_bytes())
        .unwrap();
    sandbox.write("two.xml.bz2", packer.finish().unwrap());
    sandbox
        .bench("import one.xml two.xml.bz2 -o official")
        .succeeds()
        .says("One 2 1 0")
        .says("Two -14 1 0");
    sandbox
}

#[test]
fn an_import_keeps_categories_and_measurements() {
    let sandbox = imported();
    let cells = sandbox.cells(
        "official",
        &[
            "config",
            "task",
            "category",
            "score",
            "cpu_s",
            "wall_s",
            "memory_bytes",
        ],
    );
    assert_eq!(
        cells[1],
        "One t/b.yml correct-unconfirmed 0 1.5000  26091520"
    );
    assert_eq!(cells[4], "One t/e.yml missing 0 1.5000  26091520");
    sandbox
        .bench("import one.xml -o official")
        .refuses("--overwrite");
}

#[test]
fn imports_line_up_with_own_runs_on_either_footing() {
    let sandbox = imported();
    sandbox.task("a", true, "echo TRUE");
    sandbox.task("b", false, "echo FALSE");
    sandbox.run("").succeeds();
    // The table's last figure before the times is the number of tasks: five, not seven.
    sandbox
        .bench("report out official -o page")
        .succeeds()
        .says("One 2 ")
        .says("best of all 5 2 1 0 0 0 0 1 1 5 ");
    sandbox
        .bench("report out official -o page --without-validation")
        .succeeds()
        .says("One 4 1 2 ")
        .says("best of all 6 2 2 0 0 ");
}

#[test]
fn files_that_split_a_tools_tasks_are_one_config_and_reruns_are_two() {
    let sandbox = Sandbox::new();
    for task in ["a", "b"] {
        sandbox.write(
            &format!("{task}.xml"),
            result_file("T", &[[task, "true", "true", "correct"]]),
        );
    }
    sandbox.bench("import a.xml b.xml a.xml -o out").succeeds();
    assert_eq!(
        sandbox.cells("out", &["config", "task"]),
        ["T t/a.yml", "T t/b.yml", "T #2 t/a.yml"]
    );
}

#[test]
fn a_bad_file_is_named_and_nothing_is_written() {
    let sandbox = imported();
    sandbox.write(
        "cut.xml.bz2",
        &std::fs::read(sandbox.path("two.xml.bz2")).unwrap()[..100],
    );
    sandbox.write(
        "other.xml",
        sandbox
            .read("one.xml")
            .replace("no-data-race", "termination"),
    );
    sandbox.write("slow.xml", sandbox.read("one.xml").replace("1.5s", "long"));
    sandbox
        .bench("import one.xml cut.xml.bz2 -o out")
        .refuses("cut.xml.bz2: ");
    sandbox
        .bench("import other.xml -o out")
        .refuses("other.xml: it holds no finished BenchExec run");
    sandbox
        .bench("import slow.xml -o out")
        .refuses("t/a.yml: its cputime is `long`");
    assert!(!sandbox.has("out"));
}

#[test]
fn an_export_imports_to_the_same_rows() {
    let sandbox = Sandbox::new();
    sandbox.task(HOSTILE, true, "echo TRUE");
    sandbox.task("b", false, "exit 3");
    sandbox.write(
        "mock.yml",
        format!("{MOCK}name: {}", serde_json::to_string(HOSTILE).unwrap()),
    );
    sandbox.run("").succeeds();
    let file = sandbox.bench("export out -o xml").succeeds().out;
    sandbox.bench(&format!("import {file} -o back")).succeeds();
    let columns: Vec<_> = crate::sandbox::HEADER.split(',').collect();
    assert_eq!(
        sandbox.cells("back", &columns),
        sandbox.cells("out", &columns)
    );
    sandbox.bench("export out -o xml").refuses("--overwrite");
}

#[test]
fn namesakes_are_told_apart_by_their_run_definitions() {
    let sandbox = Sandbox::new();
    for name in ["locks", "joins"] {
        let file = result_file("T", &[["a", "true", "true", "correct"]]);
        let header = format!("<result name='{name}.Main' block='Main' options='--{name}' ");
        sandbox.write(&format!("{name}.xml"), file.replace("<result ", &header));
    }
    sandbox
        .bench("import locks.xml joins.xml -o out")
        .succeeds();
    assert_eq!(sandbox.cells("out", &["config"]), ["T joins", "T locks"]);
}

#[test]
fn an_export_has_all_that_the_format_requires() {
    let sandbox = Sandbox::new();
    sandbox.results("bare", "c,a,true,true,,,1,1,1");
    sandbox.bench("export bare -o xml").succeeds();
    let document = sandbox.read("xml/c.results.xml");
    for (element, attributes) in [
        (
            "result",
            "benchmarkname starttime date tool toolmodule version generator",
        ),
        ("os", "name"),
        ("cpu", "cores frequency model"),
        ("ram", "size"),
    ] {
        let line = document
            .lines()
            .find(|line| line.contains(&format!("<{element} ")));
        let has = |attribute| line.unwrap().contains(&format!(" {attribute}=\""));
        assert!(attributes.split(' ').all(has), "{document}");
    }
}

#[test]
fn what_the_competition_has_voided_counts_for_nobody() {
    let sandbox = imported();
    sandbox.task("a", true, "echo TRUE");
    sandbox.task("e", true, "echo TRUE");
    sandbox.run("").succeeds().says("mock 4 ");
    sandbox
        .bench("report out official -o page")
        .succeeds()
        .says("mock 2 ")
        .says("no config scores on it: t/e.yml");
}
