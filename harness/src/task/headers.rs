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
            let text = spliced(fs::read(&path).unwrap_or_default());
            let names = text.split(|byte| b"\r\n".contains(byte)).filter_map(header);
            paths.extend(names.map(|name| folder.join(OsStr::from_bytes(name))));
        }
    }
    paths.split_off(sources.len())
}

/// A source as the preprocessor sees it, with each line that ends in a backslash joined to the next.
/// Only UTF-16 and UTF-32 are decoded: in any other file, a header's name is the bytes as they stand.
fn spliced(mut text: Vec<u8>) -> Vec<u8> {
    if text.contains(&0) {
        text = racedigest::text::decode(text).into_bytes();
    }
    let mut joined = Vec::with_capacity(text.len());
    for line in text.split_inclusive(|&byte| byte == b'\n') {
        joined.extend_from_slice(line.trim_ascii_end().strip_suffix(b"\\").unwrap_or(line));
    }
    joined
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

    #[test]
    fn a_header_is_found_in_any_encoding_and_across_lines() {
        let folder = tempfile::tempdir().unwrap();
        let source = folder.path().join("a.c");
        let wide = "\u{FEFF}#include \"a.h\"\r\n".encode_utf16();
        for text in [
            wide.flat_map(u16::to_le_bytes).collect(),
            b"/* \xE9 */\n#include \\\r\n  \"a.h\"\n".to_vec(),
        ] {
            fs::write(&source, text).unwrap();
            let sought = sought_by(std::slice::from_ref(&source));
            assert_eq!(sought, [folder.path().join("a.h")]);
        }
    }
}
