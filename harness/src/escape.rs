//! Keeps users' text from being taken for anything but text: in lines, paths, CSV, shells, Markdown
//! and LaTeX.

use std::borrow::Cow;

use crate::fingerprint::Fingerprint;

/// The most bytes of a file name that are kept; file systems allow 255, with the extension.
const MAX_FILE_NAME: usize = 200;

/// Spells out control characters, which would break a line, move the cursor or be illegal in XML.
pub fn one_line(text: &str) -> String {
    let mut line = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}') {
            line.extend(c.escape_default());
        } else {
            line.push(c);
        }
    }
    line
}

/// One harmless path component that also stands unchanged in a URL. Distinct names stay distinct.
pub fn file_name(name: &str) -> String {
    let mut safe = String::with_capacity(name.len());
    for (index, byte) in name.bytes().enumerate() {
        let inner = index > 0 && b".-".contains(&byte);
        if byte.is_ascii_alphanumeric() || b"_+".contains(&byte) || inner {
            safe.push(char::from(byte));
        } else {
            safe += &format!("~{byte:02X}");
        }
    }
    if safe.is_empty() || safe.len() > MAX_FILE_NAME {
        safe.truncate(MAX_FILE_NAME);
        safe += &format!("~{}", Fingerprint::of(name));
    }
    safe
}

/// A relative path of harmless components, which cannot leave its folder.
pub fn relative_path(name: &str) -> String {
    name.split('/').map(file_name).collect::<Vec<_>>().join("/")
}

/// A CSV cell. An apostrophe goes before text that a spreadsheet would run as a formula or that
/// trimming would change, and before an apostrophe, so that [`text_of_cell`] restores every text.
pub fn cell(text: &str) -> String {
    if text.starts_with(|c: char| "=+-@'".contains(c) || c.is_whitespace()) {
        format!("'{text}")
    } else {
        text.to_owned()
    }
}

/// The text that a CSV cell stands for.
pub fn text_of_cell(cell: &str) -> &str {
    cell.strip_prefix('\'').unwrap_or(cell)
}

/// One word for `sh` or `xargs`.
pub fn shell_word(word: &str) -> Cow<'_, str> {
    let plain = |c: char| c.is_ascii_alphanumeric() || "_-+.,/:".contains(c);
    if !word.is_empty() && word.chars().all(plain) {
        return word.into();
    }
    format!("'{}'", word.replace('\'', r"'\''")).into()
}

/// A command line for `sh` or `xargs`.
pub fn shell_line(words: &[String]) -> String {
    let words: Vec<_> = words.iter().map(|word| shell_word(word)).collect();
    words.join(" ")
}

/// A code span for a Markdown table: the one form in which forges see no link, mention or markup.
pub fn markdown_code(text: &str) -> String {
    let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run + 1);
    let gap = if longest_run > 0 { " " } else { "" };
    // Renderers disagree on whether `\\|` ends a cell, so a backslash never touches the escape.
    let text = text.replace("\\|", "\\\u{200B}|").replace('|', "\\|");
    format!("{fence}{gap}{text}{gap}{fence}")
}

/// Text for a cell of a LaTeX table.
pub fn latex(text: &str) -> String {
    let spelled = |c| match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '<' => "\\textless{}".to_owned(),
        '>' => "\\textgreater{}".to_owned(),
        '|' => "\\textbar{}".to_owned(),
        // At the start of a row, these would be arguments of the line break before it.
        '[' | '*' => format!("{{{c}}}"),
        _ => c.to_string(),
    };
    text.chars().map(spelled).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_stay_in_their_folder() {
        assert_eq!(relative_path("pthread/a-1.yml"), "pthread/a-1.yml");
        assert_eq!(relative_path("../a b"), "~2E./a~20b");
        assert!(!relative_path("/etc/x").starts_with('/'));
        assert_eq!(file_name("L+TID/x"), "L+TID~2Fx");
    }

    #[test]
    fn long_names_fit_and_differ() {
        let [a, b] = ["a", "b"].map(|end| file_name(&("é".repeat(200) + end)));
        assert!(a != b && a.len() < 240);
    }

    #[test]
    fn markup_and_control_characters_are_defused() {
        assert_eq!(one_line("a\n\x1B[0m é"), "a\\n\\u{1b}[0m é");
        assert_eq!(shell_word("it's $(x)"), r"'it'\''s $(x)'");
        assert_eq!(markdown_code("a|`b` <i>"), "`` a\\|`b` <i> ``");
    }
}
