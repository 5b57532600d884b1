//! Splits text into tokens, one at a time and without allocating.

mod directive;
pub mod literal;
mod names;
mod token;

pub use directive::Directives;
pub use names::{Names, Symbol};
pub use token::{Tok, Token};

use crate::ir::Span;

/// Which bytes can be part of an identifier. All of a non-ASCII character's can, so a token never
/// ends within one.
const IN_IDENTIFIER: [bool; 256] = {
    let mut table = [true; 256];
    let mut byte = 0u8;
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$';
        byte += 1;
    }
    table
};

pub struct Lexer<'a> {
    program: &'a str,
    /// The program up to the end of the current unit.
    text: &'a str,
    unit_start: usize,
    position: usize,
    /// The token for each of the first symbols.
    keywords: Vec<Tok>,
    pub names: Names<'a>,
    pub directives: Directives<'a>,
}

impl<'a> Lexer<'a> {
    pub fn new(program: &'a str) -> Self {
        let mut names = Names::new();
        let mut keywords = vec![Tok::Identifier; names::DESCRIPTIONS.len()];
        for &(keyword, spellings) in token::KEYWORDS {
            for spelling in spellings {
                names.intern(spelling);
                keywords.push(keyword);
            }
        }
        Self {
            program,
            text: program,
            unit_start: 0,
            position: 0,
            keywords,
            names,
            directives: Directives::default(),
        }
    }

    pub fn start_unit(&mut self, unit: Span) {
        self.text = &self.program[..unit.end as usize];
        self.unit_start = unit.start as usize;
        self.position = self.unit_start;
        self.directives.start_unit();
    }

    pub fn text(&self, span: Span) -> &'a str {
        &self.program[span.start as usize..span.end as usize]
    }

    pub fn next(&mut self) -> Token {
        let bytes = self.text.as_bytes();
        let mut at = self.position;
        let (kind, end) = loop {
            let Some(&byte) = bytes.get(at) else {
                break (Tok::End, at);
            };
            if byte == b' ' || byte == b'\n' {
                at += 1;
                continue;
            }
            if IN_IDENTIFIER[usize::from(byte)] && !byte.is_ascii_digit() {
                return self.word(at);
            }
            match bytes[at..] {
                [b'\t'..=b'\r', ..] => at += 1,
                [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
                    break (Tok::Number, number_end(bytes, at));
                }
                [b'"' | b'\'', ..] => break quoted(bytes, at),
                [b'/', b'/', ..] => at = self.line_end(at),
                [b'/', b'*', ..] => match self.comment_end(at) {
                    Some(end) => at = end,
                    None => break (Tok::Unclosed, bytes.len()),
                },
                [b'#', ..] => match self.directive(at) {
                    Some(end) => at = end,
                    None => break (Tok::Directive, at + 1),
                },
                [b'\\', b'u' | b'U', ..] => return self.word(at),
                _ => {
                    let (kind, length) = token::punctuator(&bytes[at..]);
                    break (kind, at + length);
                }
            }
        };
        self.token(kind, Symbol::TEMPORARY, at, end)
    }

    fn token(&mut self, kind: Tok, symbol: Symbol, start: usize, end: usize) -> Token {
        self.position = end;
        let (start, end) = (start as u32, end as u32);
        let span = Span { start, end };
        Token { kind, symbol, span }
    }

    /// An identifier, a keyword, or a literal with a prefix such as `L`.
    #[inline]
    fn word(&mut self, start: usize) -> Token {
        let bytes = self.text.as_bytes();
        let mut end = start;
        loop {
            while end < bytes.len() && IN_IDENTIFIER[usize::from(bytes[end])] {
                end += 1;
            }
            match bytes[end..] {
                [b'\\', b'u' | b'U', ..] => end += 1,
                [b'"' | b'\'', ..] if matches!(&bytes[start..end], b"L" | b"u" | b"U" | b"u8") => {
                    let (kind, end) = quoted(bytes, end);
                    return self.token(kind, Symbol::TEMPORARY, start, end);
                }
                _ => break,
            }
        }
        let symbol = self.names.intern(&self.text[start..end]);
        let keyword = self.keywords.get(symbol.index());
        self.token(*keyword.unwrap_or(&Tok::Identifier), symbol, start, end)
    }

    /// Where the line ends, with the lines that a backslash joins to it.
    fn line_end(&self, mut at: usize) -> usize {
        while let Some(length) = self.text[at..].find('\n') {
            if !self.text[..at + length].ends_with('\\') {
                return at + length;
            }
            at += length + 1;
        }
        self.text.len()
    }

    fn comment_end(&self, start: usize) -> Option<usize> {
        let body = &self.text[start + 2..];
        let mut slashes = body.match_indices('/');
        let (slash, _) =
            slashes.find(|&(at, _)| body[..at].trim_end_matches("\\\n").ends_with('*'))?;
        Some(start + 2 + slash + 1)
    }

    /// Takes in a line marker or pragma, and returns where it ends.
    fn directive(&mut self, start: usize) -> Option<usize> {
        let before = self.text[self.unit_start..start].trim_end_matches([' ', '\t']);
        if !before.is_empty() && !before.ends_with('\n') {
            return None;
        }
        let end = self.line_end(start);
        let line = &self.text[start + 1..end];
        // A comment that runs on past the line is left to the preprocessor.
        let open_comment = line.trim_start().starts_with("pragma")
            && (line.rsplit_once("/*")).is_some_and(|(_, comment)| !comment.contains("*/"));
        (!open_comment && self.directives.read(start as u32, line)).then_some(end)
    }
}

fn number_end(bytes: &[u8], mut at: usize) -> usize {
    loop {
        match bytes[at..] {
            [b'e' | b'E' | b'p' | b'P', b'+' | b'-', ..] => at += 2,
            [byte, ..] if IN_IDENTIFIER[usize::from(byte)] || byte == b'.' => at += 1,
            _ => return at,
        }
    }
}

/// The string or character constant whose opening quote is at `start`, and its end.
fn quoted(bytes: &[u8], start: usize) -> (Tok, usize) {
    let mut at = start + 1;
    loop {
        match bytes[at..] {
            [] | [b'\n', ..] => return (Tok::Unclosed, at),
            [b'\\', _, ..] => at += 2,
            [b'"', ..] if bytes[start] == b'"' => return (Tok::String, at + 1),
            [b'\'', ..] if bytes[start] == b'\'' => return (Tok::Character, at + 1),
            _ => at += 1,
        }
    }
}

/// Whether `text` has a directive, a spliced line or a predefined macro outside its comments.
pub fn needs_preprocessor(text: &str) -> bool {
    let mut lexer = Lexer::new(text);
    loop {
        let token = lexer.next();
        match token.kind {
            Tok::End => return false,
            Tok::Directive => return true,
            Tok::Stray if text[token.span.start as usize..].starts_with("\\\n") => return true,
            Tok::Identifier if is_predefined_macro(lexer.text(token.span)) => return true,
            _ => {}
        }
    }
}

fn is_predefined_macro(name: &str) -> bool {
    let is_shouted = !name.bytes().any(|byte| byte.is_ascii_lowercase());
    let is_reserved =
        name.starts_with("__ATOMIC_") || name.starts_with("__") && name.ends_with("__");
    name == "_Pragma" || is_reserved && is_shouted && !name.ends_with("FUNCTION__")
}
