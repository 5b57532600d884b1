//! The words of a command line, with those of its response files.

use std::path::Path;

use crate::text;

const MAX_RESPONSE_BYTES: u64 = 1 << 20;
/// Response files can name each other, and themselves.
const MAX_RESPONSE_FILES: usize = 64;

/// Splits a command as a POSIX shell would, expanding nothing. `None` if a quote stays open.
pub fn split(command: &str) -> Option<Vec<String>> {
    split_escaping(command, |quote, escaped| match quote {
        None => true,
        Some('"') => "\"\\$`".contains(escaped),
        Some(_) => false,
    })
}

/// `is_escape` says whether a backslash within this quote escapes this character.
fn split_escaping(text: &str, is_escape: fn(Option<char>, char) -> bool) -> Option<Vec<String>> {
    let mut words = Vec::new();
    let mut word: Option<String> = None;
    let mut quote = None;
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        match (quote, character) {
            (None, _) if character.is_ascii_whitespace() => words.extend(word.take()),
            (None, '"' | '\'') => {
                quote = Some(character);
                word.get_or_insert_default();
            }
            (Some(open), _) if open == character => quote = None,
            (_, '\\') => {
                let escaped = characters.next_if(|&next| is_escape(quote, next));
                word.get_or_insert_default().push(escaped.unwrap_or('\\'));
            }
            _ => word.get_or_insert_default().push(character),
        }
    }
    words.extend(word);
    quote.is_none().then_some(words)
}

/// Puts the words of `file` in place of each `@file`. As in gcc, one that cannot be read stays.
pub fn with_response_files(mut words: Vec<String>, directory: &Path) -> Vec<String> {
    let (mut at, mut files) = (0, 0);
    while let Some(word) = words.get(at) {
        let file = word.strip_prefix('@').map(|name| directory.join(name));
        let content = file
            .filter(|file| files < MAX_RESPONSE_FILES && file.is_file())
            .and_then(|file| text::read(&file, MAX_RESPONSE_BYTES).ok())
            .and_then(|content| split_escaping(&content, |_, _| true));
        match content {
            Some(content) => {
                words.splice(at..=at, content);
                files += 1;
            }
            None => at += 1,
        }
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commands_split_like_a_shells() {
        let words = split(r#"cc  -DA=\"x\" "-I a b" '-DB="\n"' "\n" '' '\'"#).unwrap();
        assert_eq!(
            words,
            ["cc", "-DA=\"x\"", "-I a b", r#"-DB="\n""#, r"\n", "", r"\"]
        );
        assert_eq!(split("cc 'open"), None);
    }

    #[test]
    fn response_files_nest_and_cannot_loop() {
        let folder = tempfile::tempdir().unwrap();
        let write = |name, text| std::fs::write(folder.path().join(name), text).unwrap();
        write("outer", "-DA\r\n@inner '-DB=\\'b\\''");
        write("inner", "-I \"a b\"");
        write("loop", "@loop");
        let words = split("cc @outer @loop @absent").unwrap();
        assert_eq!(
            with_response_files(words, folder.path()).join("|"),
            "cc|-DA|-I|a b|-DB='b'|@loop|@absent"
        );
    }
}
