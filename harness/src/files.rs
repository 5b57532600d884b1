//! File operations whose errors name the file, and that leave no half-written result behind.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Component, Path, PathBuf};
use std::sync::Once;
use std::time::SystemTime;
use std::{env, path};

use anyhow::{Context, Result, bail};

use crate::console;

/// Our own executable, even if a rebuild has replaced its file since we started.
pub const OWN_EXECUTABLE: &str = "/proc/self/exe";

/// Reads a text file in any encoding that people save. A legacy code page can only be guessed, so
/// the first file of a command that is in one draws a warning.
pub fn read_text(path: &Path, max_bytes: u64) -> Result<String> {
    static WARNING: Once = Once::new();
    let text = racedigest::text::read(path, max_bytes).with_context(|| cannot("read", path))?;
    if !text.is_ascii() && has_code_page(path) {
        WARNING.call_once(|| {
            console::warn(format_args!(
                "{} is not UTF-8, and is read as Latin-1; if its letters come out wrong, save it as UTF-8",
                path.display()
            ));
        });
    }
    Ok(text)
}

/// Whether a file is neither UTF-8 nor, to judge by its zero bytes, UTF-16 or UTF-32.
fn has_code_page(path: &Path) -> bool {
    // A pipe cannot be read a second time.
    path.is_file()
        && fs::read(path).is_ok_and(|bytes| !bytes.contains(&0) && str::from_utf8(&bytes).is_err())
}

/// The start of an error message.
pub fn cannot(verb: &str, path: &Path) -> String {
    format!("cannot {verb} {}", path.display())
}

/// Creates the folder that `path` lies in.
pub fn create_parent(path: &Path) -> Result<()> {
    let parent = path.parent().unwrap_or(path);
    fs::create_dir_all(parent).with_context(|| cannot("create", parent))
}

/// Writes a file that can be made again, creating its folder.
pub fn write(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    create_parent(path)?;
    fs::write(path, content).with_context(|| cannot("write", path))
}

/// Replaces a file in one step: after a crash or on a full disk it holds the old or the new content.
pub fn replace(path: &Path, content: &[u8]) -> Result<()> {
    let draft = path.with_added_extension("tmp");
    let written = File::create(&draft).and_then(|mut file| {
        file.write_all(content)?;
        file.sync_all()?;
        fs::rename(&draft, path)
    });
    if written.is_err() {
        // The first error is the one to report.
        let _ = fs::remove_file(&draft);
    }
    written.with_context(|| cannot("write", path))
}

/// Moves a file or a folder within one file system, creating the folder that it goes to.
pub fn rename(from: &Path, to: &Path) -> Result<()> {
    create_parent(to)?;
    fs::rename(from, to).with_context(|| cannot("move", from))
}

/// Removes a file or a whole folder, if it is there.
pub fn remove(path: &Path) -> Result<()> {
    let removed = match path.symlink_metadata() {
        Ok(found) if found.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(_) => Ok(()),
    };
    removed.with_context(|| cannot("remove", path))
}

/// Copies a folder's content into another, if it is there.
pub fn copy_tree(from: &Path, to: &Path) -> Result<()> {
    if !from.is_dir() {
        return Ok(());
    }
    fs::create_dir_all(to).with_context(|| cannot("create", to))?;
    for source in list(from)? {
        let target = to.join(source.file_name().unwrap_or_default());
        if source.is_symlink() {
            continue;
        } else if source.is_dir() {
            copy_tree(&source, &target)?;
        } else {
            fs::copy(&source, &target).with_context(|| cannot("write", &target))?;
        }
    }
    Ok(())
}

/// A folder's entries in order, without the hidden ones.
pub fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let mut paths: Vec<_> = entries
        .with_context(|| cannot("list", folder))?
        .iter()
        .filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."))
        .map(fs::DirEntry::path)
        .collect();
    paths.sort();
    Ok(paths)
}

/// Whether the name ends in one of `extensions`, in any letter case.
pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let found = path.extension().unwrap_or_default();
    extensions
        .iter()
        .any(|known| found.eq_ignore_ascii_case(known))
}

/// Whether the name is that of a YAML file.
pub fn is_yaml(path: &Path) -> bool {
    has_extension(path, &["yml", "yaml"])
}

/// The absolute path as an argument for a command, which no tool takes for an option.
pub fn argument(path: &Path) -> Result<String> {
    let absolute = path::absolute(path).with_context(|| cannot("resolve", path))?;
    match absolute.into_os_string().into_string() {
        Ok(text) => Ok(text),
        Err(_) => bail!("the name {} is not UTF-8; rename it", path.display()),
    }
}

/// The path of `to` from the folder `from`. Both are absolute and free of links.
pub fn relative(from: &Path, to: &Path) -> PathBuf {
    let pairs = from.components().zip(to.components());
    let shared = pairs.take_while(|(a, b)| a == b).count();
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    up.chain(to.components().skip(shared)).collect()
}

/// The path that `path` leads to from the folder `from`, which is free of links.
pub fn resolved(from: &Path, path: &Path) -> PathBuf {
    let mut resolved = from.to_owned();
    for step in path.components() {
        match step {
            Component::ParentDir => drop(resolved.pop()),
            Component::CurDir => {}
            _ => resolved.push(step),
        }
    }
    resolved
}

/// Finds a program as a shell started in `folder` would.
pub fn find_program(name: &str, folder: &Path) -> Option<PathBuf> {
    let runnable = |path: &PathBuf| {
        let found = path.metadata();
        found.is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
    };
    if name.contains('/') {
        return Some(folder.join(name)).filter(runnable);
    }
    let search = env::var_os("PATH")?;
    let mut candidates = env::split_paths(&search).map(|entry| folder.join(entry).join(name));
    candidates.find(runnable)
}

/// A file's size and age at one moment, to notice cheaply that it has changed since.
#[derive(Debug, PartialEq)]
pub struct Stamp {
    path: PathBuf,
    state: Option<(u64, Option<SystemTime>)>,
}

impl Stamp {
    /// Notes the file's present state.
    pub fn of(path: &Path) -> Self {
        let state = path.metadata().ok();
        Self {
            path: path.to_owned(),
            state: state.map(|file| (file.len(), file.modified().ok())),
        }
    }

    /// Fails if the file is no longer as it was.
    pub fn check(&self) -> Result<()> {
        if Self::of(&self.path) != *self {
            bail!("{} changed while it was in use", self.path.display());
        }
        Ok(())
    }
}
