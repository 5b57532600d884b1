//! Help, version, completions and the like.

use crate::sandbox::{Finished, Sandbox};

#[test]
fn every_command_has_help_with_an_example() {
    let sandbox = Sandbox::new();
    sandbox
        .bench("--version")
        .succeeds()
        .says(concat!("racedigest-bench ", env!("CARGO_PKG_VERSION")));
    for command in [
        "",
        "run",
        "rerun",
        "sweep",
        "validate",
        "report",
        "compare",
        "merge",
        "slim",
        "import",
        "export",
        "fetch",
        "speed",
        "completions",
    ] {
        sandbox
            .bench(&format!("{command} --help"))
            .succeeds()
            .says("Example");
    }
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish"] {
        Sandbox::new()
            .bench(&format!("completions {shell}"))
            .succeeds()
            .says("memory-limit");
    }
}

#[test]
fn outside_the_checkout_run_asks_for_tasks() {
    Sandbox::new()
        .bench("run")
        .refuses("there is no folder `benchmarks` here");
}

#[test]
fn a_closed_pipe_is_no_error() {
    let sandbox = Sandbox::new();
    sandbox.task("a", true, "echo TRUE");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = sandbox.harness("run suite -c mock.yml");
    Finished::of(command.stdout(writer.try_clone().unwrap()).stderr(writer)).succeeds();
    assert!(sandbox.has("results/latest/index.html"));
}
