//! `speed`, with a mock analyzer and a mock compiler.

use crate::sandbox::Sandbox;

fn sandbox(analyzer: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.task("a", true, "");
    sandbox.edit("suite/t/a.yml", "LP64", "ILP32");
    sandbox.write("plain/=b.c", "");
    sandbox.executable(
        "analyzer",
        &format!("echo \"analyzer $*\" | sed 's| /.*/| |' >> calls; {analyzer}"),
    );
    sandbox.executable(
        "compiler",
        "echo \"compiler $*\" | sed 's| /.*/| |' >> calls",
    );
    sandbox
}

#[test]
fn both_programs_run_in_turn_on_tasks_and_plain_files() {
    let sandbox = sandbox("exit 3");
    sandbox
        .bench("speed suite plain --analyzer ./analyzer --cc ./compiler --repeat 2 --csv speed.csv")
        .succeeds()
        .says("2 of 2 answered")
        .says("median ratio");
    let task = "analyzer --explore off --data-model ILP32 --sv-comp a.c\ncompiler -w -fsyntax-only -m32 a.c\n";
    let plain = "analyzer --explore off --data-model LP64 =b.c\ncompiler -w -fsyntax-only =b.c\n";
    assert_eq!(sandbox.read("calls"), task.repeat(2) + &plain.repeat(2));
    assert!(sandbox.read("speed.csv").contains("\nt/a.yml,unknown,"));
}

#[test]
fn a_file_without_an_answer_fails_the_measurement() {
    let sandbox = sandbox("exit 2");
    sandbox
        .bench("speed suite --analyzer ./analyzer --cc ./compiler -- --digests L")
        .exits(1)
        .says("not answered: t/a.yml: ERROR (2)");
    assert!(
        sandbox
            .read("calls")
            .starts_with("analyzer --digests L --data-model")
    );
    sandbox
        .bench("speed suite --analyzer ./gone")
        .refuses("give its path with --analyzer");
}
