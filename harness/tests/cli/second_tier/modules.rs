//! `tool:` configs against BenchExec's real tool-info modules, with mock executables.

use crate::sandbox::{Finished, Sandbox};

/// Like the real one, it ends its arguments with the input, which here is a script.
const GOBLINT: &str = "[ $1 = --version ] && { echo 'Goblint version: 2.5'; exit; }
                       mkdir .goblint && cat conf.json && echo \"$@\" && for last; do :; done && . \"$last\"";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("goblint/conf.json", "");
    sandbox.executable("goblint/goblint", GOBLINT);
    sandbox.write(
        "goblint.yml",
        "tool: goblint\ndirectory: goblint\noptions: [--conf, conf.json, 5]\n",
    );
    sandbox
}

#[test]
#[ignore = "second tier: needs BenchExec"]
fn a_module_gives_the_command_version_and_status_through_one_process() {
    let sandbox = sandbox();
    let noise = "yes 0123456789 | head -n 200000";
    sandbox.task(
        "a",
        true,
        &format!("{noise}; echo 'SV-COMP result: true'; echo vars = 12; {noise}"),
    );
    sandbox.task("b", true, "echo 'Fatal error: exception Stack overflow'");
    sandbox.task("c", true, "exit 3");
    sandbox.task("d", true, "kill -SEGV $$");
    sandbox.task("e", false, "");
    sandbox.write(
        "goblint.yml",
        sandbox.read("goblint.yml") + "tool_columns: {vars: 'vars = (\\d+)'}",
    );
    sandbox.write("deagle/README", "");
    sandbox.executable("deagle/deagle", "[ $1 = --version ] && echo 4.1 || exit 1");
    sandbox.write("deagle.yml", "tool: deagle\ndirectory: deagle");
    sandbox.executable("python", "printf x >> started; exec python3 \"$@\"");
    let mut command = sandbox.harness("run suite -c goblint.yml -c deagle.yml -o out");
    Finished::of(command.env("RACEDIGEST_PYTHON", "./python")).succeeds();
    let rows = sandbox.cells("out", &["status", "vars"]);
    assert_eq!(rows[..5], ["unknown "; 5]);
    assert_eq!(
        rows[5..],
        [
            "true 12",
            "EXCEPTION (Stack overflow) ",
            "ERROR (3) ",
            "SEGMENTATION FAULT ",
            "unknown "
        ]
    );
    assert_eq!(sandbox.read("started"), "x");
    assert!(
        sandbox
            .read("out/meta.json")
            .contains("\"version\": \"2.5\"")
    );
    let log = sandbox.read("out/logs/goblint/t/e.yml.log");
    assert!(
        log.starts_with("--conf conf.json 5 --sets ana.specification /"),
        "{log}"
    );
    assert!(log.contains("exp.architecture 64bit"));
}

#[test]
#[ignore = "second tier: needs BenchExec"]
fn a_module_of_the_first_interface_finds_its_verifier_in_the_directory() {
    let sandbox = Sandbox::new();
    sandbox.task("a", true, "");
    sandbox.write("blast/README", "");
    let script = "echo 'No error found.  The system is safe :-)'";
    sandbox.executable("blast/svcomprunner", script);
    sandbox.executable("blast/pblast.opt", "echo 'BLAST 2.7.3'");
    sandbox.write("mock.yml", "tool: blast\ndirectory: blast");
    sandbox.run("").succeeds();
    assert_eq!(sandbox.cells("out", &["status"]), ["true"]);
}

#[test]
#[ignore = "second tier: needs BenchExec"]
fn a_module_passes_the_witness_to_a_validator() {
    let sandbox = sandbox();
    sandbox.task("a", false, "echo w > \"$1\"; echo FALSE");
    sandbox.edit("mock.yml", "'{inputs}'", "'{inputs}', '{witness}'");
    sandbox.run("").succeeds();
    let script = "echo \"$@\" | grep -q 'validate /.*witness.yml' && echo 'SV-COMP result: false(no-data-race)'";
    sandbox.executable("goblint/goblint", script);
    sandbox
        .bench("validate out --validator goblint.yml")
        .succeeds()
        .says("goblint 1 0 0");
}

#[test]
#[ignore = "second tier: needs BenchExec"]
fn a_modules_faults_are_named() {
    let sandbox = sandbox();
    sandbox.task("a", true, "");
    for (config, cause) in [
        ("tool: no_such_tool", "name a module of benchexec.tools"),
        (
            "tool: deagle\ndirectory: goblint",
            "Could not find executable 'deagle'",
        ),
    ] {
        sandbox.write("mock.yml", config);
        sandbox.run("").refuses(cause);
    }
    sandbox.write(
        "mine/tool.py",
        "import sys
from benchexec.tools.template import BaseTool2
class Tool(BaseTool2):
    def name(self): return 'mine'
    def executable(self, locator): return locator.find_executable('printenv')
    def environment(self, executable): return {'keepEnv': {}, 'newEnv': {'A': 'b'}}
    def cmdline(self, executable, options, task, limits):
        print('noise')
        return [executable] if task.single_input_file.endswith('a.c') else sys.exit('not for me')
    def determine_result(self, run): return 1 / 0
",
    );
    sandbox.task("b", true, "");
    sandbox.write("mock.yml", "tool: mine.tool");
    sandbox.run("").succeeds();
    assert_eq!(
        sandbox.cells("out", &["status", "detail"]),
        [
            "ERROR the tool-info module failed: ZeroDivisionError: division by zero",
            "ERROR (cannot start) SystemExit: not for me"
        ]
    );
    assert_eq!(sandbox.read("out/logs/mock/t/a.yml.log"), "A=b\n");
}
