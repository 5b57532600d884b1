//! Set files: one glob a line.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::{console, escape, files};

const MAX_BYTES: u64 = 16 << 20;

/// The globs of a set file, each with its line number.
pub fn patterns(path: &Path) -> Result<Vec<(usize, String)>> {
    let text = files::read_text(path, MAX_BYTES)?;
    let lines = (1..).zip(text.lines().map(str::trim));
    Ok(lines
        .filter(|(_, line)| !(line.is_empty() || line.starts_with('#') || line.starts_with("//")))
        .map(|(number, line)| (number, line.to_owned()))
        .collect())
}

/// The files that a set names, in its order.
pub fn read(path: &Path) -> Result<Vec<PathBuf>> {
    let absolute = std::path::absolute(path)?;
    let folder = absolute.parent().unwrap_or(&absolute);
    let mut found = Vec::new();
    for (number, pattern) in patterns(path)? {
        let place = format!("{}:{number}", path.display());
        let matched = super::matches(folder, &pattern).with_context(|| place.clone())?;
        if matched.is_empty() {
            console::warn(format_args!(
                "{place}: `{}` matches no file",
                escape::one_line(&pattern)
            ));
        }
        for path in matched {
            if path.is_dir() {
                found.extend(super::below(&path, files::is_yaml)?);
            } else {
                found.push(path);
            }
        }
    }
    if found.is_empty() {
        bail!(
            "{}: no line matches a file; patterns start from the set file's folder",
            path.display()
        );
    }
    Ok(found)
}
