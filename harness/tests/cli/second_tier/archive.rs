//! The competition's archive, unpacked outside the checkout.

use std::path::Path;

use crate::sandbox::{Finished, HARNESS, Sandbox, repository};

#[test]
#[ignore = "second tier: needs Python, unzip and the analyzer built beside the harness"]
fn its_smoke_test_passes_and_fails_on_a_broken_analyzer() {
    let sandbox = Sandbox::new();
    let script = repository().join("harness/scripts/archive.py");
    let mut command = sandbox.command(script, &["entry.zip", "--binary"]);
    Finished::of(command.arg(Path::new(HARNESS).with_file_name("racedigest"))).succeeds();
    sandbox
        .tool("unzip", &["entry.zip", "-d", "entry"])
        .succeeds();
    assert_eq!(sandbox.tool("ls", &["entry"]).out, "racedigest\n");
    assert!(sandbox.has("entry/racedigest/LICENSE") && sandbox.has("entry/racedigest/README.md"));
    assert!(
        sandbox
            .read("entry/racedigest/LICENSE-THIRD-PARTY")
            .contains("==== clap ")
    );
    let smoke =
        || Finished::of(&mut sandbox.command(sandbox.path("entry/racedigest/smoketest.sh"), &[]));
    smoke().succeeds().says("smoke test passed");
    sandbox.executable("entry/racedigest/racedigest", "echo 'verdict: true'");
    smoke().exits(1);
}
