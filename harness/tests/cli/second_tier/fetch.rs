//! `fetch`, from a repository on the local disk.

use crate::sandbox::{Finished, PROPERTY, Sandbox, task_file};

fn git(sandbox: &Sandbox, folder: &str, line: &str) -> String {
    let mut command = sandbox.command(
        "git",
        &[
            "-C",
            folder,
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.invalid",
        ],
    );
    command
        .args(line.split(' '))
        .env("GIT_CONFIG_GLOBAL", "/dev/null");
    Finished::of(&mut command).succeeds().out
}

/// A repository whose tag `svcomp25-rc.1` is the second of three commits, and its URL.
fn origin() -> (Sandbox, String) {
    let sandbox = Sandbox::new();
    sandbox.write("origin/c/other-category/large.i", "not wanted");
    git(&sandbox, "origin", "init -q");
    git(&sandbox, "origin", "config uploadpack.allowFilter true");
    let commit = || ["add -A", "commit -qm step"].map(|line| git(&sandbox, "origin", line));
    commit();
    sandbox.write("origin/c/NoDataRace-Main.set", "# races\nt/*.yml\n");
    sandbox.write("origin/c/properties/no-data-race.prp", PROPERTY);
    sandbox.write("origin/c/t/a.yml", task_file("a.i", true));
    sandbox.write("origin/c/t/b.yml", task_file("../shared/b.c", true));
    for input in ["t/a.i", "t/unused.c", "shared/b.c", "shared/include/b.h"] {
        sandbox.write(&format!("origin/c/{input}"), "echo TRUE");
    }
    commit();
    git(&sandbox, "origin", "tag svcomp25-rc.1");
    sandbox.write("origin/c/t/later.yml", task_file("a.i", true));
    commit();
    let url = format!("file://{}", sandbox.path("origin").display());
    (sandbox, url)
}

#[test]
#[ignore = "second tier: needs git"]
fn the_clone_is_shallow_sparse_and_runs() {
    let (sandbox, url) = origin();
    sandbox
        .bench(&format!("fetch clone --from {url}"))
        .succeeds()
        .says("2 tasks: clone/c/NoDataRace-Main.set");
    assert_eq!(git(&sandbox, "clone", "rev-list --count HEAD"), "1\n");
    assert!(git(&sandbox, "clone", "rev-list --objects --missing=print HEAD").contains('?'));
    assert!(!sandbox.has("clone/c/other-category") && !sandbox.has("clone/c/t/unused.c"));
    assert!(sandbox.has("clone/c/shared/include/b.h"));
    sandbox
        .bench("run clone/c/NoDataRace-Main.set -c mock.yml -o out")
        .succeeds();
    assert_eq!(
        sandbox.cells("out", &["task", "category"]),
        ["t/a.yml correct", "t/b.yml correct"]
    );
    sandbox
        .bench(&format!("fetch clone --from {url} --rev HEAD"))
        .succeeds()
        .says("3 tasks");
}

#[test]
#[ignore = "second tier: needs git"]
fn a_failed_fetch_can_be_repeated_and_other_folders_are_left_alone() {
    let (sandbox, _) = origin();
    sandbox
        .bench("fetch clone --from origin --rev nowhere")
        .refuses("check --from, --rev");
    sandbox
        .bench("fetch clone --from origin --set c/Gone.set")
        .refuses("name the set file with --set");
    git(&sandbox, "origin", "tag -d svcomp25-rc.1");
    sandbox
        .bench("fetch clone --from origin")
        .succeeds()
        .says("fetching HEAD")
        .says("3 tasks");
    sandbox
        .bench("fetch suite --from origin")
        .refuses("holds other files");
    sandbox
        .bench("fetch origin --from origin")
        .refuses("holds other files");
}

#[test]
#[ignore = "second tier: needs git"]
fn links_and_included_files_are_followed() {
    let (sandbox, _) = origin();
    sandbox.write("origin/c/t/linked.yml", task_file("linked.c", true));
    sandbox.write(
        "origin/c/store/real [1].c",
        "#include \"../inc/outer.h\"\ncat clone/c/inc/inner.inc",
    );
    sandbox.write("origin/c/headers/outer.h", "#include \"inner.inc\"");
    sandbox.write("origin/c/headers/inner.inc", "TRUE");
    sandbox.write("origin/c/headers/unused.h", "");
    for (target, link) in [
        ("../store/real [1].c", "t/linked.c"),
        ("headers", "inc"),
        ("loop.h", "shared/loop.h"),
    ] {
        std::os::unix::fs::symlink(target, sandbox.path(&format!("origin/c/{link}"))).unwrap();
    }
    for line in ["add -A", "commit -qm links"] {
        git(&sandbox, "origin", line);
    }
    sandbox
        .bench("fetch clone --from origin --rev HEAD")
        .succeeds();
    sandbox
        .bench("run clone/c/NoDataRace-Main.set -c mock.yml -o out")
        .succeeds();
    assert_eq!(sandbox.cells("out", &["category"]), ["correct"; 4]);
    assert!(!sandbox.has("clone/c/headers/unused.h"));
}

#[test]
#[ignore = "second tier: needs git"]
fn without_its_own_set_the_category_is_found_by_its_property() {
    let (sandbox, _) = origin();
    sandbox.remove("origin/c/NoDataRace-Main.set");
    sandbox.write(
        "origin/c/properties/termination.prp",
        "CHECK( init(main()), LTL(F end) )",
    );
    let other = task_file("large.i", true).replace("no-data-race", "termination");
    sandbox.write("origin/c/other-category/x.yml", other);
    sandbox.write("origin/c/u/x.yml", task_file("x.i", true));
    sandbox.write("origin/c/u/x.i", "echo TRUE");
    for (set, lines) in [
        ("Threads", "t/*.yml\nother-category/*.yml"),
        ("More", "u/*.yml"),
        ("Few", "t/a.yml"),
    ] {
        sandbox.write(&format!("origin/c/{set}.set"), lines);
    }
    for line in ["add -A", "commit -qm renamed"] {
        git(&sandbox, "origin", line);
    }
    sandbox
        .bench("fetch clone --from origin --rev HEAD")
        .succeeds()
        .says("4 tasks: clone/c/no-data-race.fetched.set");
    assert!(!sandbox.has("clone/c/Few.set") && !sandbox.has("clone/c/other-category/large.i"));
    sandbox
        .bench("run clone/c/no-data-race.fetched.set -c mock.yml -o out")
        .succeeds();
    assert_eq!(sandbox.cells("out", &["category"]), ["correct"; 4]);
    sandbox
        .bench("fetch ends --from origin --rev HEAD --property termination")
        .succeeds()
        .says("1 task: ends/c/Threads.set");
    sandbox
        .bench("fetch none --from origin --property no-overflow")
        .refuses("has a task of no-overflow");
}
