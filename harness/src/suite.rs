//! Gets one category of sv-benchmarks with a shallow, sparse clone. The whole is over 3 GB.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Component, Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::{console, files, task};

/// The suite's home.
pub const URL: &str = "https://gitlab.com/sosy-lab/benchmarking/sv-benchmarks";

/// The revision that SV-COMP 2025 ran.
const REVISION: &str = "svcomp25-rc.1";

/// Where the category's set file has been kept.
const SETS: [&str; 2] = ["c/NoDataRace-Main.set", "c/Concurrency.set"];

/// The setting that marks a clone as ours to change.
const MARK: &str = "racedigest.fetched";

/// Checks the category out in `folder`, and gives the path of its set file.
pub fn fetch(
    folder: &Path,
    url: &str,
    revision: Option<&str>,
    set: Option<&str>,
) -> Result<PathBuf> {
    let clone = Checkout::open(folder)?;
    // Git would look for a relative path from inside the clone.
    let local = Path::new(url)
        .exists()
        .then(|| files::argument(Path::new(url)))
        .transpose()?;
    clone.git(&[
        "config",
        "--",
        "remote.origin.url",
        local.as_deref().unwrap_or(url),
    ])?;
    let revision = match revision {
        Some(revision) => revision,
        None if url == URL || !clone.git(&["ls-remote", "origin", REVISION])?.is_empty() => {
            REVISION
        }
        None => "HEAD",
    };
    console::note(format_args!("fetching {revision} of {url}"));
    clone
        .git(&[
            "fetch",
            "--depth=1",
            "--filter=blob:none",
            "--no-tags",
            "--",
            "origin",
            revision,
        ])
        .context("check --from, --rev and the network")?;
    let candidates = set.map_or(SETS.to_vec(), |set| vec![set]);
    let listed = clone.git(
        &[
            &["ls-tree", "-z", "--name-only", "FETCH_HEAD", "--"],
            &candidates[..],
        ]
        .concat(),
    )?;
    let set = candidates
        .iter()
        .find(|set| listed.split('\0').any(|path| path == **set));
    let set = set.with_context(|| {
        format!(
            "{revision} has no {}; name the set file with --set",
            candidates.join(" or ")
        )
    })?;
    clone.check_out(Path::new(set))?;
    Ok(folder.join(set))
}

struct Checkout {
    root: PathBuf,
}

impl Checkout {
    /// Starts a clone in an empty folder, or takes up one of ours.
    fn open(folder: &Path) -> Result<Self> {
        std::fs::create_dir_all(folder).with_context(|| files::cannot("create", folder))?;
        let clone = Self {
            root: folder.canonicalize()?,
        };
        if folder.read_dir()?.next().is_none() {
            clone.git(&["init", "--quiet"])?;
            clone.git(&["config", MARK, "true"])?;
        }
        ensure!(
            clone
                .git(&["config", "--file", ".git/config", MARK])
                .is_ok(),
            "{} holds other files; choose an empty or new folder",
            folder.display()
        );
        Ok(clone)
    }

    /// Widens the checkout in three steps, each read from the files of the one before: the set
    /// file, its task files, and what those name.
    fn check_out(&self, set: &Path) -> Result<()> {
        let home = set.parent().unwrap_or(Path::new(""));
        let mut patterns =
            BTreeSet::from([anchored(set), "*.prp".to_owned(), "/LICENSE*".to_owned()]);
        self.select(&patterns)?;
        self.git(&["checkout", "--quiet", "--detach", "FETCH_HEAD"])?;
        let lines = task::set::patterns(&self.root.join(set))?;
        patterns.extend(lines.iter().map(|(_, line)| anchored(&home.join(line))));
        self.select(&patterns)?;
        for path in task::set::read(&self.root.join(set))? {
            let folder = path
                .parent()
                .and_then(|folder| folder.strip_prefix(&self.root).ok());
            let folder = folder
                .with_context(|| format!("{} lies outside the repository", path.display()))?;
            patterns.insert(anchored(&folder.join("LICENSE*")));
            for input in task::input_patterns(&path) {
                patterns.insert(anchored(&folder.join(&input)));
                // A file that is not preprocessed needs its headers.
                if !input.ends_with(".i") {
                    patterns.insert(anchored(&folder.join(input).with_file_name("**/*.h")));
                }
            }
        }
        self.select(&patterns)
    }

    fn select(&self, patterns: &BTreeSet<String>) -> Result<()> {
        let input: String = patterns
            .iter()
            .flat_map(|pattern| [pattern, "\n"])
            .collect();
        self.feed_git(&["sparse-checkout", "set", "--no-cone", "--stdin"], &input)
            .map(drop)
    }

    fn git(&self, arguments: &[&str]) -> Result<String> {
        self.feed_git(arguments, "")
    }

    fn feed_git(&self, arguments: &[&str], input: &str) -> Result<String> {
        let mut command = Command::new("git");
        // In a hook these point at the user's own repository.
        for variable in ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE"] {
            command.env_remove(variable);
        }
        command
            .current_dir(&self.root)
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut git = command
            .spawn()
            .context("cannot start git; install it (2.35 or later)")?;
        let fed = git
            .stdin
            .take()
            .map_or(Ok(()), |mut stdin| stdin.write_all(input.as_bytes()));
        let output = git.wait_with_output()?;
        ensure!(output.status.success(), "git {} failed", arguments[0]);
        fed?;
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    }
}

/// A glob from the repository's root as a sparse-checkout pattern, which knows no `..`.
fn anchored(glob: &Path) -> String {
    let mut plain = PathBuf::from("/");
    for step in glob.components() {
        match step {
            Component::ParentDir => drop(plain.pop()),
            Component::Normal(name) => plain.push(name),
            _ => {}
        }
    }
    plain.to_string_lossy().into_owned()
}
