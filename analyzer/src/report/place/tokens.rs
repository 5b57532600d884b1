//! A rough split of one line of C, enough to compare lines.

use std::ops::Range;

/// A word, a number, a literal, or one character of an operator.
#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub text: &'a str,
    pub start: usize,
}

impl Token<'_> {
    pub fn range(self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    pub fn is_name(self) -> bool {
        self.text
            .starts_with(|first: char| is_in_word(first) && !first.is_ascii_digit())
    }
}

/// Tokens are equal wherever they stand.
impl PartialEq for Token<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '$')
}

/// The tokens of `line`, without its comments.
pub fn tokens(line: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let mut start = 0;
    while let Some(first) = line[start..].chars().next() {
        let rest = &line[start..];
        let (length, is_token) = if rest.starts_with("//") {
            (rest.len(), false)
        } else if let Some(comment) = rest.strip_prefix("/*") {
            (comment.find("*/").map_or(rest.len(), |at| at + 4), false)
        } else if rest.starts_with("*/") && !rest.starts_with("*/*") {
            // The line began inside a comment.
            tokens.clear();
            (2, false)
        } else if is_in_word(first) {
            (rest.find(|c| !is_in_word(c)).unwrap_or(rest.len()), true)
        } else if matches!(first, '"' | '\'') {
            (literal_length(rest.as_bytes()), true)
        } else {
            (first.len_utf8(), !first.is_whitespace() && first != '\\')
        };
        if is_token {
            let text = &rest[..length];
            tokens.push(Token { text, start });
        }
        start += length;
    }
    tokens
}

/// A quote that is not closed, such as an apostrophe in a comment, stands alone.
fn literal_length(text: &[u8]) -> usize {
    let mut at = 1;
    while let Some(&byte) = text.get(at) {
        if byte == text[0] {
            return at + 1;
        }
        at += if byte == b'\\' { 2 } else { 1 };
    }
    1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_are_skipped_and_literals_kept_whole() {
        let line = r#"it's over */ f("a\" // b", x1) /* c */ + é; // d"#;
        let texts: Vec<_> = tokens(line).iter().map(|token| token.text).collect();
        assert_eq!(
            texts,
            ["f", "(", r#""a\" // b""#, ",", "x1", ")", "+", "é", ";"]
        );
    }
}
