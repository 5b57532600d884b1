//! `compare` and `slim`.

use crate::sandbox::Sandbox;

const BASELINE: &str = "c,a,true,true,correct,2,10,10,1\nc,b,false,unknown,unknown,0,1,1,1";

fn sandbox(new: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.results("old", BASELINE);
    sandbox.results("new", new);
    sandbox
}

#[test]
fn each_kind_of_regression_fails_and_is_listed() {
    for (from, to, line) in [
        (
            "unknown,unknown",
            "true,wrong",
            "new wrong verdict: [c] b: unknown -> true (wrong)",
        ),
        (
            "true,correct",
            "unknown,unknown",
            "lost correct verdict: [c] a: true -> unknown",
        ),
        (
            "unknown,unknown",
            "TIMEOUT,error",
            "new error: [c] b: unknown -> TIMEOUT",
        ),
        ("c,b,", "c,z,", "missing: [c] b: unknown -> not run"),
    ] {
        let sandbox = sandbox(&BASELINE.replace(from, to));
        sandbox
            .bench("compare old new")
            .exits(1)
            .says(&format!("REGRESSION {line}"));
    }
}

#[test]
fn gains_are_listed_and_pass() {
    let sandbox = sandbox(&BASELINE.replace("unknown,unknown", "false,correct"));
    sandbox
        .bench("compare old new")
        .succeeds()
        .says("gained: [c] b")
        .says("score of c: 2 -> 3");
}

#[test]
fn a_slowdown_fails_only_behind_the_gate() {
    let sandbox = sandbox(&BASELINE.replace(",10,10,", ",20,20,"));
    sandbox.bench("compare old new").succeeds();
    sandbox
        .bench("compare old new --max-slowdown 1.5")
        .exits(1)
        .says("slower: [c] a: 10.00s -> 20.00s");
    sandbox
        .bench("compare old new --max-slowdown 1.5 --noise 6s")
        .succeeds();
}

#[test]
fn what_cannot_be_compared_is_an_error_not_a_pass() {
    let sandbox = sandbox("");
    sandbox
        .bench("compare old gone")
        .refuses("gone is no results folder");
    sandbox.bench("compare new old").refuses("has no rows");
    sandbox.bench("compare old new").exits(1);
}

#[test]
fn markdown_and_junit_keep_names_as_text() {
    let sandbox = sandbox(&format!(
        "{BASELINE}\nc,<b>@x|`y`&,true,false,wrong,-16,1,1,1"
    ));
    sandbox
        .bench("compare old new --markdown pr/c.md --junit j.xml")
        .exits(1);
    let line = "| **new wrong verdict** | `c` | `` <b>@x\\|`y`& `` | `not run` | `false (wrong)` |";
    assert!(sandbox.read("pr/c.md").contains(line));
    assert!(sandbox.read("pr/c.md").contains("| `c` | 2 | -14 | -16 |"));
    let junit = sandbox.read("j.xml");
    assert!(junit.contains(r#"<testsuite name="c" tests="3" failures="1" errors="0">"#));
    assert!(junit.contains("name=\"&lt;b&gt;@x|`y`&amp;\" time=\"1.0000\">\n      <failure "));
}

#[test]
fn markdown_fits_in_a_comment() {
    let rows: String = (0..3000)
        .map(|task| format!("c,task-{task},true,false,wrong,-16,1,1,1\n"))
        .collect();
    let sandbox = sandbox(&rows);
    sandbox
        .bench("compare old new --markdown c.md")
        .exits(1)
        .says("task-2999");
    let markdown = sandbox.read("c.md");
    assert!(markdown.len() < 65_536 && markdown.contains("more changes"));
}

#[test]
fn a_slim_folder_still_serves_compare_and_report() {
    let sandbox = Sandbox::new();
    sandbox.task("a", true, "echo TRUE");
    sandbox.run("").succeeds();
    sandbox.bench("slim out -o kept").succeeds();
    assert_eq!(
        sandbox.tool("ls", &["kept"]).out,
        "charts\nmeta.json\nruns.csv\n"
    );
    assert!(
        !sandbox
            .read("kept/meta.json")
            .contains(sandbox.path("").to_str().unwrap())
    );
    sandbox.bench("compare kept out").succeeds();
    sandbox.bench("report kept -o page").succeeds();
    assert!(sandbox.read("page/index.html").contains("\"logs\":null"));
    sandbox.bench("slim out -o kept").refuses("--overwrite");
    sandbox
        .bench("slim out -o kept --no-charts --overwrite")
        .succeeds();
    assert!(!sandbox.has("kept/charts"));
}

#[test]
fn configs_can_be_picked_and_paired() {
    let sandbox = sandbox(&format!(
        "{BASELINE}\nd,a,true,unknown,,,1,1,1\nd,b,false,false,,,1,1,1\ne,a,true,false,,,1,1,1"
    ));
    sandbox.bench("compare old new").exits(1);
    sandbox
        .bench("compare old new --only c")
        .succeeds()
        .says("in 2 runs");
    sandbox
        .bench("compare old new --pair c d")
        .exits(1)
        .says("lost correct verdict: [c -> d] a")
        .says("1 regression and 1 other change in 2 runs");
    sandbox
        .bench("compare old new --only x")
        .refuses("choose from c, d, e");
    sandbox
        .bench("compare old new --pair d c")
        .refuses("old has no config `d`");
}
