//! `export` against BenchExec's `table-generator`.

use crate::shards;

#[test]
#[ignore = "second tier: needs BenchExec"]
fn table_generator_reads_an_export_and_finds_the_same_score() {
    let sandbox = shards::sandbox();
    sandbox
        .run("-c second.yml")
        .succeeds()
        .says("mock -45 ")
        .says("second -15 ");
    sandbox.bench("export out -o xml").succeeds();
    let files = ["xml/mock.results.xml", "xml/second.results.xml"];
    let options = [
        "--name", "both", "--format", "csv", "--format", "html", "--dump", "-o", "tables",
    ];
    let generated = sandbox
        .tool("table-generator", &[&options[..], &files].concat())
        .succeeds();
    assert!(!generated.err.contains("ERROR"), "{}", generated.err);
    // For each file it counts the correct, the wrong and the other runs.
    generated.says("STATS\n2 2 3\n1 1 5\n");
    let table = sandbox.read("tables/both.table.csv");
    let line = table
        .lines()
        .find(|line| line.starts_with("4.yml\t"))
        .expect(&table);
    let cells: Vec<_> = line.split('\t').collect();
    assert_eq!(cells[1..3], ["false", "true"]);
    assert!(cells.contains(&"unknown"));
    assert!(
        sandbox
            .read("tables/both.table.html")
            .contains("\"score\": -32")
    );
}
