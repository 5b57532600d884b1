//! The paths of a commit, most of which are not checked out.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Component, Path, PathBuf};

/// How many links one path may lead through, as on Linux.
const MAX_LINKS: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    File,
    Link,
    Folder,
}

/// Every folder's entries. All paths start at the repository's root.
pub struct Tree {
    /// Where it is checked out.
    root: PathBuf,
    folders: HashMap<PathBuf, BTreeMap<String, Kind>>,
}

impl Tree {
    /// Reads the output of `git ls-tree -r -t -z`.
    pub fn new(root: &Path, listing: &str) -> Self {
        let mut folders = HashMap::<PathBuf, BTreeMap<_, _>>::new();
        for (facts, path) in listing.split('\0').filter_map(|it| it.split_once('\t')) {
            let kind = match facts.split(' ').next() {
                Some("040000") => Kind::Folder,
                Some("120000") => Kind::Link,
                _ => Kind::File,
            };
            let (folder, name) = path.rsplit_once('/').unwrap_or(("", path));
            let entries = folders.entry(folder.into()).or_default();
            entries.insert(name.to_owned(), kind);
        }
        let root = root.to_owned();
        Self { root, folders }
    }

    /// The files that `glob` matches or that lie in a folder which it matches, and each link on the
    /// way to them. Where a link leads is known only once it is checked out.
    pub fn find(&self, glob: &Path) -> BTreeSet<PathBuf> {
        let mut found = BTreeSet::new();
        self.walk(Path::new(""), glob, 0, &mut found);
        found
    }

    fn walk(&self, folder: &Path, rest: &Path, links: usize, found: &mut BTreeSet<PathBuf>) {
        let mut steps = rest.components();
        let (step, after) = (steps.next(), steps.as_path());
        let step = match (step, folder.parent()) {
            (None, _) => "*".into(),
            (Some(Component::Normal(name)), _) => name.to_string_lossy(),
            (Some(Component::CurDir), _) => return self.walk(folder, after, links, found),
            (Some(Component::ParentDir), Some(up)) => return self.walk(up, after, links, found),
            // The path leaves the repository.
            _ => return,
        };
        let Some(entries) = self.folders.get(folder) else {
            return;
        };
        if step == "**" {
            self.walk(folder, after, links, found);
            for (name, _) in entries.iter().filter(|entry| *entry.1 == Kind::Folder) {
                self.walk(&folder.join(name), rest, links, found);
            }
            return;
        }
        let matching: Vec<_> = match (entries.get_key_value(&*step), glob::Pattern::new(&step)) {
            (None, Ok(glob)) if step.contains(['*', '?', '[']) => entries
                .iter()
                .filter(|entry| glob.matches(entry.0))
                .collect(),
            (entry, _) => entry.into_iter().collect(),
        };
        for (name, kind) in matching {
            let path = folder.join(name);
            match kind {
                Kind::Folder => self.walk(&path, after, links, found),
                Kind::File if after == "" => drop(found.insert(path)),
                Kind::File => {}
                Kind::Link => {
                    let target = self.root.join(&path).read_link();
                    // A link met again at the end of a path has been followed, or is part of a cycle.
                    let is_news = found.insert(path) || after != "";
                    if let Some(target) = target.ok().filter(|_| is_news && links < MAX_LINKS) {
                        self.walk(folder, &target.join(after), links + 1, found);
                    }
                }
            }
        }
    }
}
