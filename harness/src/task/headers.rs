//! The headers that a task's sources include from their own folders.
//!
//! No preprocessor is run, since that would cost as much as the analysis. Every `#include` counts,
//! also one that a condition or a comment switches off: a header too many only repeats a run.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

/// The paths at which `sources` look for a header, directly or through other headers, whether or
/// not a file is there. The order depends only on the files' content.
pub fn sought_by(sources: &[PathBuf]) -> Vec<PathBuf> {
    let mut paths = sources.to_vec();
    let mut read = HashSet::new();
    let mut next = 0;
    while let Some(path) = paths.get(next).cloned() {
        next += 1;
        let folder = path.parent().unwrap_or(Path::new(""));
        // One file can be reached under ever longer names, such as `../t/../t/a.h`.
        let identity = || Some((folder.canonicalize().ok()?, path.file_name()?.to_owned()));
        if path.is_file() && read.insert(identity()) {
            let text = fs::read(&path).unwrap_or_default();
            let names = text.split(|byte| b"\r\n".contains(byte)).filter_map(header);
            paths.extend(names.map(|name| folder.join(OsStr::from_bytes(name))));
        }
    }
    paths.split_off(sources.len())
}

/// The name that a line includes. A macro that stands for a name counts too, for `#include NAME`.
fn header(line: &[u8]) -> Option<&[u8]> {
    let line = line.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(line);
    let directive = past_comments(past_comments(line).strip_prefix(b"#")?);
    let words: [&[u8]; 4] = [b"include", b"import", b"embed", b"define"];
    let rest = words
        .iter()
        .find_map(|word| directive.strip_prefix(*word))?;
    let start = rest.iter().position(|byte| b"\"<".contains(byte))? + 1;
    let length = rest[start..]
        .iter()
        .position(|byte| b"\">".contains(byte))?;
    let name = &rest[start..start + length];
    // A macro's string may be a path that the program opens, such as that of a device.
    (!(directive.starts_with(b"define") && name.starts_with(b"/"))).then_some(name)
}

fn past_comments(text: &[u8]) -> &[u8] {
    let mut text = text.trim_ascii_start();
    while text.starts_with(b"/*")
        && let Some(end) = text.windows(2).skip(2).position(|pair| pair == b"*/")
    {
        text = text[end + 4..].trim_ascii_start();
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_of_an_include_is_found() {
        for line in [
            "#include \"a.h\"",
            "\t#  include<a.h> // \"b.h\"",
            "/* x */ # /**/ include_next \"a.h\"",
            "#define LOCKS \"a.h\"",
        ] {
            assert_eq!(header(line.as_bytes()), Some(&b"a.h"[..]), "{line}");
        }
        for line in ["# 1 \"a.h\"", "puts(\"a.h\");", "#include LOCKS"] {
            assert_eq!(header(line.as_bytes()), None, "{line}");
        }
    }
}
