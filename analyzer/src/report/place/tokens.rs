//! A rough split of one line of C, enough to compare lines and to find where a statement starts.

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

/// Where in `line` the statement or controlling expression starts that holds the byte `at`.
pub fn statement_start(line: &str, at: usize) -> usize {
    let mut start = None;
    let (mut previous, mut conditionals) = ("", 0_usize);
    // For each open parenthesis, whether it follows a keyword.
    let mut open = Vec::new();
    for token in tokens(line)
        .into_iter()
        .take_while(|token| token.start < at)
    {
        let ends_one = match token.text {
            "(" => {
                open.push(matches!(previous, "if" | "while" | "for" | "switch"));
                open.last() == Some(&true)
            }
            ")" => open.pop() == Some(true),
            "?" => {
                conditionals += 1;
                false
            }
            ":" if conditionals > 0 => {
                conditionals -= 1;
                false
            }
            other => matches!(other, ";" | "{" | "}" | ":" | "else" | "do"),
        };
        start = start.or(Some(token.start)).filter(|_| !ends_one);
        previous = token.text;
    }
    start.unwrap_or(at)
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

    #[test]
    fn a_statement_starts_after_the_syntax_around_it() {
        for (line, statement) in [
            ("  X = 1;", "X = 1;"),
            ("a = 1; b = f(c) + X;", "b = f(c) + X;"),
            ("if (f(a)) b = X;", "b = X;"),
            ("} while (a && X);", "a && X);"),
            ("for (i = 0; i < X; i++)", "i < X; i++)"),
            ("case 1: b = a ? c : X;", "b = a ? c : X;"),
            ("else return X;", "return X;"),
        ] {
            let start = statement_start(line, line.find('X').unwrap());
            assert_eq!(&line[start..], statement);
        }
    }
}
