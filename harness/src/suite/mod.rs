//! Gets one category of sv-benchmarks with a shallow, sparse clone. The whole is over 3 GB.

mod category;
mod tree;

use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use self::category::Category;
use self::tree::Tree;
use crate::task::Property;
use crate::{console, files};

/// The suite's home.
pub const URL: &str = "https://gitlab.com/sosy-lab/benchmarking/sv-benchmarks";

/// The revision that SV-COMP 2025 ran.
const REVISION: &str = "svcomp25-rc.1";

/// The set file of no-data-race up to SV-COMP 2025. Later, its tasks are in sets shared with other
/// properties, as those of all other properties are.
const OWN_SET: &str = "c/NoDataRace-Main.set";

/// The setting that marks a clone as ours to change.
const MARK: &str = "racedigest.fetched";

/// Checks the category out in `folder`, and gives the path of its set file.
pub fn fetch(
    folder: &Path,
    url: &str,
    revision: Option<&str>,
    set: Option<&str>,
    property: &Property,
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
    let tree = Tree::new(
        &clone.root,
        &clone.git(&["ls-tree", "-r", "-t", "-z", "FETCH_HEAD"])?,
    );
    let category = Category {
        root: &clone.root,
        tree: &tree,
        property,
    };
    let exists = |set: &&str| !tree.find(Path::new(set)).is_empty();
    if let Some(set) = set {
        ensure!(
            exists(&set),
            "{revision} has no {set}; name the set file with --set"
        );
    }
    clone.select(["*.prp".to_owned()])?;
    clone.git(&["checkout", "--quiet", "--detach", "FETCH_HEAD"])?;
    let sets = match set.or(Some(OWN_SET).filter(|set| property.is_default() && exists(set))) {
        Some(set) => vec![PathBuf::from(set)],
        None => {
            clone.select(["*.prp", "*.set", "*.yml", "*.yaml"].map(str::to_owned))?;
            category.find_sets()?
        }
    };
    ensure!(
        !sets.is_empty(),
        "no set file of {revision} has a task of {}; check --from, --rev and --property",
        property.name
    );
    let mut selected = BTreeSet::new();
    loop {
        let needed = category.needs(&sets)?;
        if needed.is_subset(&selected) {
            break;
        }
        selected.extend(needed);
        clone.select(selected.iter().map(|path| literal(path)))?;
    }
    Ok(folder.join(match &sets[..] {
        [only] => only.clone(),
        _ => category.unite(&sets)?,
    }))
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

    /// Makes the checkout hold the files that match `patterns`, and no others.
    fn select(&self, patterns: impl IntoIterator<Item = String>) -> Result<()> {
        let input: String = patterns.into_iter().map(|line| line + "\n").collect();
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

/// The sparse-checkout pattern for exactly this path from the repository's root.
fn literal(path: &Path) -> String {
    let mut pattern = String::from("/");
    for character in path.to_string_lossy().chars() {
        if "\\*?[ ".contains(character) {
            pattern.push('\\');
        }
        // A pattern is one line.
        pattern.push(if character == '\n' { '?' } else { character });
    }
    pattern
}
