//! The files of a report. What the page does in a browser is in the second tier.

use std::fs::File;
use std::io::BufReader;

use serde_json::json;

use crate::sandbox::{HOSTILE, MOCK, Sandbox};

/// The race-free and racy tasks in each folder of SV-COMP 2025.
const SUITE: &str = "
    goblint-regression:149:56 ldv-linux-3.14-races:6:0 ldv-races:11:8 libvsync:12:5
    pthread:42:20 pthread-C-DAC:4:1 pthread-atomic:8:11 pthread-complex:4:2 pthread-deagle:4:20
    pthread-divine:2:14 pthread-driver-races:18:4 pthread-ext:35:41 pthread-lit:3:9
    pthread-nondet:0:6 pthread-race-challenges:26:37 pthread-theta:13:0 pthread-wmm:283:0
    weaver:174:1";

/// Writes the folder `out` as built-in configs, each given by its digests, its kind of ablation and
/// the number of tasks that it proves, would leave it on tasks in the shape of `suite`.
fn ablation(sandbox: &Sandbox, suite: &str, configs: &[(&str, &str, usize)]) {
    let mut tasks = Vec::new();
    for folder in suite.split_whitespace() {
        let [name, free, racy] = folder.split(':').collect::<Vec<_>>()[..] else {
            panic!("{folder}")
        };
        for (expected, count) in [(true, free), (false, racy)] {
            tasks.extend(
                (0..count.parse().unwrap())
                    .map(|n: u32| (format!("{name}/{expected}{n}.yml"), expected)),
            );
        }
    }
    tasks.sort_by_key(|&(_, expected)| !expected);
    let (mut lines, mut records) = (String::new(), Vec::new());
    for &(digests, kind, proved) in configs {
        for (number, (task, expected)) in tasks.iter().enumerate() {
            let status = if number < proved { "true" } else { "unknown" };
            lines += &format!("{digests} {kind},{task},{expected},{status},,,0.5,0.5,1\n");
        }
        let digests_list: Vec<_> = digests.split('+').collect();
        records.push(json!({"name": format!("{digests} {kind}"), "source": {"built_in": {
            "digests": digests_list, "explore": "off", "ablation": kind, "predicates": "bespoke", "sv_comp": true,
        }}}));
    }
    sandbox.results("out", &lines);
    let meta = json!({
        "format_version": 1, "tool_version": "0.1.0", "started": "2026-01-01T00:00:00Z", "finished": true,
        "machines": [], "tasks": tasks.len(), "configs": records,
    });
    sandbox.write("out/meta.json", meta.to_string());
    sandbox.bench("report out").succeeds();
}

/// The texts of a chart, which must be well-formed and hold nothing but shapes and text.
fn texts(sandbox: &Sandbox, chart: &str) -> Vec<String> {
    let svg = sandbox.read(&format!("out/charts/{chart}.svg"));
    let mut reader = quick_xml::Reader::from_str(&svg);
    let mut texts = Vec::new();
    loop {
        match reader.read_event().unwrap() {
            quick_xml::events::Event::Start(tag) if tag.name().0 != "svg" => {
                assert_eq!(tag.name().0, "text");
                let raw = reader.read_text(tag.name()).unwrap();
                assert!(!raw.contains('<'));
                texts.push(
                    quick_xml::escape::unescape(raw.trim())
                        .unwrap()
                        .into_owned(),
                );
            }
            quick_xml::events::Event::Eof => return texts,
            _ => {}
        }
    }
}

fn has(texts: &[String], text: &str) -> bool {
    texts.iter().any(|found| found == text)
}

#[test]
fn the_papers_counts_mark_only_its_columns_on_its_suite() {
    let sandbox = Sandbox::new();
    let configs = [
        ("L", "predicate", 131),
        ("TID+J", "remove", 171),
        ("L+FUTURE", "predicate", 9),
    ];
    ablation(&sandbox, SUITE, &configs);
    let found = texts(&sandbox, "ablation");
    for text in [
        "Tasks proved race-free, out of 794",
        "131",
        "171",
        "128",
        "L",
        "J",
        "FUTURE",
        "remove",
    ] {
        assert!(has(&found, text), "{text} in {found:?}");
    }
    assert!(!has(&found, "166") && !has(&found, "TF"));

    ablation(&sandbox, "mine:794:235", &configs);
    let found = texts(&sandbox, "ablation");
    assert!(has(&found, "131") && !has(&found, "128") && !has(&found, "paper"));
}

#[test]
fn each_chart_is_also_a_png_with_ink_on_it() {
    let sandbox = Sandbox::new();
    ablation(
        &sandbox,
        "t:9:1",
        &[("L", "predicate", 3), ("TF", "predicate", 5)],
    );
    for chart in ["ablation", "quantile", "scatter"] {
        let file = File::open(sandbox.path(&format!("out/charts/{chart}.png"))).unwrap();
        let mut reader = png::Decoder::new(BufReader::new(file)).read_info().unwrap();
        let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
        reader.next_frame(&mut pixels).unwrap();
        let dark = pixels.iter().filter(|&&value| value < 100).count();
        assert!((1000..pixels.len() / 4).contains(&dark), "{chart}: {dark}");
    }
}

#[test]
fn names_stay_text_in_the_page_and_the_charts() {
    let sandbox = Sandbox::new();
    sandbox.task(HOSTILE, true, "echo TRUE");
    sandbox.write("evil.yml", format!("{MOCK}name: '</script><img>&'"));
    sandbox.run("-c evil.yml").succeeds();
    assert!(has(&texts(&sandbox, "quantile"), "</script><img>& (2)"));
    assert!(has(
        &texts(&sandbox, "scatter"),
        "</script><img>&: CPU time (s)"
    ));
    let page = sandbox.read("out/index.html");
    assert!(!page.contains("<img") && page.matches("</script>").count() == 2);
}

#[test]
fn the_page_refers_to_nothing_outside() {
    let sandbox = Sandbox::new();
    ablation(
        &sandbox,
        "t:9:1",
        &[("L", "predicate", 3), ("TF", "predicate", 5)],
    );
    let page = sandbox
        .read("out/index.html")
        .replace("http://www.w3.org/2000/svg", "");
    for reference in ["http:", "https:", " src=", "<link", "url("] {
        assert!(!page.contains(reference), "{reference}");
    }
}

#[test]
fn several_folders_need_a_place_and_namesakes_get_their_folders_name() {
    let sandbox = Sandbox::new();
    sandbox.results("old", "c,x/a,true,true,,,1,1,1\nd,x/a,true,unknown,,,1,1,1");
    sandbox.results("new", "c,x/a,true,false,,,2,2,1");
    sandbox.bench("report old new").refuses("add --out");
    sandbox
        .bench("report old new -o out")
        .succeeds()
        .says("c (old) 2")
        .says("c (new) -16");
    assert!(sandbox.read("out/index.html").contains("0 (1 wrong)"));
    sandbox
        .bench("report old new -o out --scatter d e")
        .refuses("choose from c (old), d, c (new)");
    sandbox.bench("report old -o out --scatter c d").succeeds();
    assert!(has(&texts(&sandbox, "scatter"), "only c correct: 1"));
    assert!(
        !sandbox
            .bench("report old -o out --only d")
            .succeeds()
            .out
            .contains("\nc ")
    );
    assert!(!sandbox.has("out/charts/scatter.svg"));
}

#[test]
fn labels_void_and_relabel_for_all_configs_alike() {
    let sandbox = Sandbox::new();
    sandbox.results(
        "ours",
        "c,x/a.yml,true,true,,,1,1,1\nc,x/b.yml,true,false,,,1,1,1",
    );
    sandbox.results(
        "theirs",
        "d,x/a.yml,true,false,,,1,1,1\nd,x/b.yml,false,true,,,1,1,1",
    );
    let report = |more: &str| sandbox.bench(&format!("report ours theirs -o out {more}"));
    report("").succeeds().says("different labels of x/b.yml");
    sandbox.write(
        "l.yml",
        "void: [../suite/x/a.yml, x/gone]\nrelabel: {x/b: false}",
    );
    let labelled = report("--labels l.yml")
        .succeeds()
        .says("no config has run: x/gone");
    assert!(!labelled.err.contains("different labels"));
    labelled.says("\nc 1 0 1 0 0 ").says("\nd -32 0 0 1 0 ");
    assert!(
        sandbox
            .read("out/scores.csv")
            .lines()
            .skip(1)
            .all(|line| line.ends_with(",1"))
    );
    for (text, cause) in [
        ("format_version: 2\nother: 1", "upgrade racedigest-bench"),
        ("void: [a]\nrelabel: {a: true}", "both void and relabelled"),
        ("x/a.yml", "l.yml: "),
        ("", "the file is empty"),
    ] {
        sandbox.write("l.yml", text);
        report("--labels l.yml").refuses(cause);
    }
}

#[test]
fn different_tasks_draw_a_warning_and_can_be_left_out() {
    let sandbox = Sandbox::new();
    sandbox.results(
        "out",
        "c,a,true,true,,,1,1,1\nc,b,true,true,,,1,1,1\nd,a,true,true,,,1,1,1",
    );
    let warning = "not all 2 were run by d (1)";
    sandbox
        .bench("report out")
        .succeeds()
        .says(warning)
        .says("\nc 4 ");
    assert!(sandbox.read("out/index.html").contains(warning));
    let common = sandbox
        .bench("report out --common")
        .succeeds()
        .says("\nc 2 ");
    assert!(!common.err.contains("warning"));
}

#[test]
fn the_score_table_and_the_unique_tasks_are_files_in_which_names_stay_text() {
    let sandbox = Sandbox::new();
    let name = "=a_b|&\\x";
    let rows = format!(
        "{name},a,true,true,,,1,1,1\n{name},b,true,false,,,1,1,1\nd,a,true,true,,,1,1,1\nd,b,true,true,,,1,1,1"
    );
    sandbox.results("out", &rows);
    sandbox.bench("report out").succeeds();
    assert_eq!(
        sandbox.read("out/unique.csv"),
        "config,task,status\nd,b,true\n"
    );
    for (file, line) in [
        (
            "scores.csv",
            "on_correct,unique,max_score\n'=a_b|&\\x,-14,1,0,0,1,0,0,2,2.0,1.0,0,4\n",
        ),
        ("scores.csv", "\nd,4,2,0,0,0,0,0,2,2.0,2.0,1,4\n"),
        ("scores.md", "\n| `=a_b\\|&\\x` | -14 | 1 |"),
        (
            "scores.tex",
            "\n=a\\_b\\textbar{}\\&\\textbackslash{}x & $-$14 & 1 &",
        ),
    ] {
        let text = sandbox.read(&format!("out/{file}"));
        assert!(text.contains(line), "{text}");
    }
}
