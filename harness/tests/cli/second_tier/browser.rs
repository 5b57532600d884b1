//! The page in headless Chromium (`chromium` on PATH, or `$CHROMIUM`).

use serde_json::{Value, json};

use crate::benchexec;
use crate::sandbox::{HOSTILE, MOCK, Sandbox};

/// What the tests' scripts use to work the page as a person would.
const HANDS: &str = r#"
const all = (selector) => [...document.querySelectorAll(selector)];
const names = () => all('#task-table tbody th').map((cell) => cell.textContent);
const count = () => document.getElementById('count').value;
const click = (selector) => document.querySelector(selector).click();
function set(id, value) {
  const control = document.getElementById(id);
  control.value = value;
  control.dispatchEvent(new Event(control.type === 'search' ? 'input' : 'change'));
}"#;

/// Opens the report in `folder`, runs `script` in it, and gives what that returns.
fn browse(sandbox: &Sandbox, folder: &str, script: &str) -> Value {
    let probe = format!(
        "<script>{{ {HANDS} let result; try {{ result = (() => {{ {script} }})(); }} catch (error) {{ result = String(error); }}
         document.body.textContent = 'RESULT' + JSON.stringify(result) + 'END'; }}</script></body>"
    );
    let page = format!("{folder}/probe.html");
    sandbox.write(
        &page,
        sandbox
            .read(&format!("{folder}/index.html"))
            .replace("</body>", &probe),
    );
    let profile = format!("--user-data-dir={}", sandbox.path("profile").display());
    let url = format!("file://{}", sandbox.path(&page).display());
    let mut arguments = vec![
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        "--window-size=500,800",
        "--dump-dom",
        &profile,
        &url,
    ];
    // Chromium's sandbox does not start as root.
    arguments.extend(
        rustix::process::geteuid()
            .is_root()
            .then_some("--no-sandbox"),
    );
    let chromium = std::env::var("CHROMIUM").unwrap_or_else(|_| "chromium".to_owned());
    let dom = sandbox.tool(&chromium, &arguments).succeeds().out;
    let result = dom
        .rsplit_once("RESULT")
        .and_then(|(_, rest)| rest.rsplit_once("END"))
        .expect(&dom)
        .0;
    serde_json::from_str(&quick_xml::escape::unescape(result).unwrap()).unwrap()
}

#[test]
#[ignore = "second tier: needs Chromium"]
fn fifteen_thousand_rows_sort_and_filter_in_a_small_document() {
    let sandbox = Sandbox::new();
    let mut lines = String::new();
    for (config, task) in (0..15).flat_map(|config| (0..1000).map(move |task| (config, task))) {
        let status = match (config, task) {
            (3, 7) => "false",
            (4, 500..503) => "unknown",
            (_, 900) => "TIMEOUT",
            _ => "true",
        };
        lines += &format!(
            "c{config:02},f{}/{task:03}.yml,true,{status},,,{},1,9000\n",
            task / 100,
            task + 1
        );
    }
    sandbox.results("out", &lines);
    sandbox.bench("report out").succeeds();
    let seen = browse(
        &sandbox,
        "out",
        "const seen = { first: count(), small: all('*').length < 10000 };
         click('#next'); seen.second = [count(), names()[0]];
         for (const filter of ['wrong', 'differing', 'error', 'unsolved']) { set('filter', filter); seen[filter] = names(); }
         set('filter', 'differing'); all('#configs input')[4].click(); seen.withoutOne = names();
         set('filter', 'all'); click('#sort-name'); seen.last = names()[0];
         click('#sort-3'); seen.worst = names()[0];
         set('measure', 'cpu'); click('#sort-3'); seen.slowest = names()[0];
         set('search', 'F5/50'); seen.found = count();
         set('scatter-x', 'c04'); seen.legend = all('#scatter-plot text').pop().textContent;
         all('#scatter-plot circle')[0].dispatchEvent(new Event('click')); seen.picked = names();
         return seen;",
    );
    let expected = json!({
        "first": "1–100 of 1000", "small": true, "second": ["101–200 of 1000", "f1/100.yml"],
        "wrong": ["f0/007.yml"], "differing": ["f0/007.yml", "f5/500.yml", "f5/501.yml", "f5/502.yml"],
        "error": ["f9/900.yml"], "unsolved": ["f9/900.yml"], "withoutOne": ["f0/007.yml"],
        "last": "f9/999.yml", "worst": "f0/007.yml", "slowest": "f9/999.yml", "found": "1–10 of 10",
        "legend": "only c14 correct: 3", "picked": ["f0/000.yml"],
    });
    assert_eq!(seen, expected);
}

#[test]
#[ignore = "second tier: needs Chromium"]
fn names_stay_text_and_links_lead_to_logs_and_witnesses() {
    let sandbox = Sandbox::new();
    sandbox.task(HOSTILE, false, "echo evidence > \"$1\"; echo FALSE");
    let config = MOCK.replace("'{inputs}'", "'{inputs}', '{witness}'");
    sandbox.write("mock.yml", format!("{config}name: '</script><img src=x>'"));
    sandbox.run("").succeeds();
    sandbox.bench("report out -o page").succeeds();
    let seen = browse(
        &sandbox,
        "page",
        "return [names(), all('img').length, document.getElementById('sort-0').textContent,
                 all('#task-table a').map((link) => decodeURIComponent(new URL(link.href).pathname))];",
    );
    assert_eq!(seen[0], json!([format!("t/{HOSTILE}.yml")]));
    assert_eq!(
        (&seen[1], &seen[2]),
        (&json!(0), &json!("</script><img src=x>"))
    );
    let linked = [0, 1].map(|link| sandbox.read(seen[3][link].as_str().unwrap()));
    assert_eq!(linked, ["FALSE\n", "evidence\n"]);
}

#[test]
#[ignore = "second tier: needs Chromium"]
fn the_page_switches_between_the_two_footings() {
    let seen = browse(
        &benchexec::imported(),
        "official",
        "const look = () => [all('#scores td').find((cell) => cell.offsetParent).textContent, all('td.correct').length];
         const recorded = look();
         set('footing', 'without witness validation');
         return [recorded, look()];",
    );
    assert_eq!(seen, json!([["2", 2], ["4", 4]]));
}

#[test]
#[ignore = "second tier: needs Chromium"]
fn on_a_phone_verdicts_are_in_view_and_a_curve_can_be_singled_out() {
    let sandbox = Sandbox::new();
    let task = "a-folder-with-a-long-name/".to_owned() + &"long_".repeat(20);
    sandbox.results(
        "out",
        &format!("c,{task},true,true,,,1,1,1\nd,{task},true,unknown,,,1,1,1"),
    );
    sandbox.bench("report out").succeeds();
    let seen = browse(
        &sandbox,
        "out",
        "const verdict = document.querySelector('#task-table td.correct').getBoundingClientRect();
         const name = all('#quantile text').find((text) => text.textContent.includes('c (2)'));
         name.dispatchEvent(new Event('pointerover', { bubbles: true }));
         set('filter', 'unique');
         return [verdict.right < 360, all('#quantile text.faint').map((text) => text.textContent.trim()), count()];",
    );
    assert_eq!(
        seen,
        json!([true, ["d (0)", "best of all (2)"], "1–1 of 1"])
    );
}
