//! Violation witnesses.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::programs::{GUARDED, LOCKED, twice};
use crate::sandbox::{Run, Sandbox, without_version};

fn yaml(sandbox: &Sandbox, file: &str) -> Value {
    Run::of(sandbox.command("--witness w.yml --").arg(file)).confirms();
    serde_yaml::from_str::<Value>(&sandbox.read("w.yml")).unwrap()[0].take()
}

/// `text` with what stands between `start` and `end` replaced by dots.
fn blank(text: &str, start: &str, end: &str) -> String {
    let (before, rest) = text.split_once(start).unwrap();
    format!("{before}{start}...{end}{}", rest.split_once(end).unwrap().1)
}

#[test]
fn both_formats() {
    let sandbox = Sandbox::with(GUARDED);
    sandbox
        .run("main.c --sv-comp --data-model ILP32 --witness w.yml --witness w.graphml")
        .confirms();
    let yaml = blank(
        &blank(&sandbox.read("w.yml"), "uuid: ", "\n"),
        "creation_time: '",
        "'",
    );
    assert_snapshot!("yaml", without_version(&yaml));
    let graphml = blank(
        &sandbox.read("w.graphml"),
        "<data key=\"creationtime\">",
        "<",
    );
    assert_snapshot!("graphml", without_version(&graphml));
}

#[test]
fn each_witness_has_a_new_uuid_and_a_time() {
    let sandbox = Sandbox::with(GUARDED);
    let [one, other] = [(); 2].map(|()| yaml(&sandbox, "main.c")["metadata"].take());
    assert_ne!(one["uuid"], other["uuid"]);
    let uuid = uuid::Uuid::try_parse(one["uuid"].as_str().unwrap()).unwrap();
    assert_eq!(uuid.get_version_num(), 4);
    humantime::parse_rfc3339(one["creation_time"].as_str().unwrap()).unwrap();
}

#[test]
fn each_creation_is_a_segment_and_the_last_has_both_targets() {
    let witness = yaml(
        &Sandbox::with(&twice("int x;", "  if (!arg) x = 1;")),
        "main.c",
    );
    let waypoint = |item: &Value| {
        let (waypoint, at) = (&item["waypoint"], &item["waypoint"]["location"]);
        json!([
            waypoint["type"],
            waypoint["thread_id"],
            at["line"],
            at["column"]
        ])
    };
    let segment = |segment: &Value| {
        segment["segment"]
            .as_array()
            .unwrap()
            .iter()
            .map(waypoint)
            .collect::<Value>()
    };
    let segments: Value = witness["content"]
        .as_array()
        .unwrap()
        .iter()
        .map(segment)
        .collect();
    let creation = json!([["function_enter", 0, 9, 73]]);
    assert_eq!(
        segments,
        json!([
            creation,
            creation,
            [["target", 1, 4, 13], ["target", 2, 4, 13]]
        ])
    );
}

#[test]
fn a_target_is_at_its_statement_and_a_crowded_call_has_a_column() {
    let program = "int pthread_create(unsigned long *, void *, void *(*)(void *), void *);
int g, h; int ready(void) { return 1; }
void *t(void *a) {
  g = 1;
  return 0;
}
int main(void) {
  unsigned long x;
  if (ready()) pthread_create(&x, 0, t, 0);
  h = 1 +
      g;
}
";
    let witness = yaml(&Sandbox::with(program), "main.c");
    let at = |segment: usize, item: usize| {
        let at = &witness["content"][segment]["segment"][item]["waypoint"]["location"];
        json!([at["line"], at["column"]])
    };
    assert_eq!(
        json!([at(0, 0), at(1, 0), at(1, 1)]),
        json!([[9, 42], [4, 3], [10, 3]])
    );
}

#[test]
fn lines_are_those_of_the_input_whatever_its_markers_say() {
    let sandbox = Sandbox::new();
    sandbox.write("task.i", format!("# 100 \"gone.c\"\n{GUARDED}"));
    let location = &yaml(&sandbox, "task.i")["content"][0]["segment"][0]["waypoint"]["location"];
    assert_eq!(
        *location,
        json!({ "file_name": "task.i", "line": 14, "function": "main" })
    );
}

#[test]
fn a_file_name_stays_text() {
    let name = "- a: <b> & 'c' #.c";
    let sandbox = Sandbox::new();
    sandbox.write(name, GUARDED);
    assert_eq!(
        yaml(&sandbox, name)["metadata"]["task"]["input_files"],
        json!([name])
    );
    Run::of(sandbox.command("--witness w.graphml --").arg(name)).confirms();
    assert!(sandbox.read("w.graphml").contains("- a: &lt;b&gt; &amp; "));
}

#[test]
fn only_a_confirmed_race_is_written() {
    for (program, flags) in [(LOCKED, ""), (GUARDED, "--explore off")] {
        let sandbox = Sandbox::with(program);
        let run = sandbox.run(&format!(
            "main.c --witness w.yml --save-schedule s.json {flags}"
        ));
        assert_eq!(run.err, "");
        assert!(!sandbox.path("w.yml").exists() && !sandbox.path("s.json").exists());
    }
}

#[test]
fn a_bad_path_is_refused_and_no_input_is_overwritten() {
    let sandbox = Sandbox::with(GUARDED);
    sandbox.write("other.c", "int other;");
    sandbox.write("config.yml", "digests: all");
    sandbox.write("folder.yml/file", "");
    for (flags, parts) in [
        ("--witness w.txt", ["w.txt", ".yml or .graphml"]),
        ("--witness absent/w.yml", ["absent/w.yml", "create it"]),
        ("--witness folder.yml", ["folder.yml", "name a file"]),
        (
            "--config config.yml --witness ./config.yml",
            ["config.yml", "overwrite an input"],
        ),
        ("--save-schedule other.c", ["other.c", "overwrite an input"]),
    ] {
        sandbox.run(&format!("{flags} main.c")).refuses(&parts);
    }
    assert_eq!(sandbox.read("other.c"), "int other;");
}

#[test]
fn a_file_that_cannot_be_written_costs_neither_the_report_nor_the_other_files() {
    let sandbox = Sandbox::with(GUARDED);
    std::os::unix::fs::symlink("absent/w.yml", sandbox.path("w.yml")).unwrap();
    let run = sandbox
        .run("main.c --witness w.yml --witness w.graphml")
        .says(&["verdict: false"]);
    assert_eq!(run.status, Some(2));
    assert!(run.err.contains("w.yml: cannot be written"), "{}", run.err);
    assert!(sandbox.path("w.graphml").exists());
}
