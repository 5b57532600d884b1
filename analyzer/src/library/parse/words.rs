//! The words and signs of a description's text.

/// Why a text is no description: what was expected, and the text that stands there instead.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected {expected} at `{found}`")]
pub struct SyntaxError {
    expected: String,
    found: String,
}

pub type Parsed<T> = Result<T, SyntaxError>;

/// The text that is still to be read. Comments run from `#` to the end of the line.
#[derive(Clone, Copy)]
pub struct Words(&'static str);

const fn is_in_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

impl Words {
    pub fn new(text: &'static str) -> Self {
        let mut rest = text.trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n').map_or("", |line| line.1.trim_start());
        }
        Self(rest)
    }

    pub const fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    fn take(&mut self, length: usize) -> &'static str {
        let (taken, rest) = self.0.split_at(length);
        *self = Self::new(rest);
        taken
    }

    fn peek_word(self) -> &'static str {
        &self.0[..self.0.find(|c| !is_in_word(c)).unwrap_or(self.0.len())]
    }

    pub fn at_word(self) -> bool {
        !self.peek_word().is_empty()
    }

    /// Moves past a whole word or a sign, if it comes next.
    pub fn eat(&mut self, text: &str) -> bool {
        let comes_next = match text.starts_with(is_in_word) {
            true => self.peek_word() == text,
            false => self.0.starts_with(text),
        };
        if comes_next {
            self.take(text.len());
        }
        comes_next
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        match self.eat(text) {
            true => Ok(()),
            false => Err(self.error(&format!("`{text}`"))),
        }
    }

    pub fn word(&mut self) -> Parsed<&'static str> {
        self.word_that("a name", Some)
    }

    /// What the next word means. It stays unread if it means nothing.
    pub fn word_that<T>(
        &mut self,
        expected: &str,
        meaning: impl FnOnce(&'static str) -> Option<T>,
    ) -> Parsed<T> {
        let word = self.peek_word();
        let meaning = Some(word).filter(|word| !word.is_empty()).and_then(meaning);
        let meaning = meaning.ok_or_else(|| self.error(expected))?;
        self.take(word.len());
        Ok(meaning)
    }

    /// A decimal or hexadecimal number.
    pub fn number(&mut self) -> Parsed<i128> {
        let sign = if self.eat("-") { -1 } else { 1 };
        let digits = |word: &str| match word.strip_prefix("0x") {
            Some(hex) => i128::from_str_radix(hex, 16).ok(),
            None => word.parse().ok(),
        };
        Ok(sign * self.word_that("a number", digits)?)
    }

    /// The text between double quotes.
    pub fn quoted(&mut self) -> Parsed<&'static str> {
        let inside = self
            .0
            .strip_prefix('"')
            .and_then(|rest| rest.split_once('"'));
        let (text, _) = inside.ok_or_else(|| self.error("text in double quotes"))?;
        self.take(text.len() + 2);
        Ok(text)
    }

    pub fn error(self, expected: &str) -> SyntaxError {
        SyntaxError {
            expected: expected.to_owned(),
            found: self.0.lines().next().unwrap_or("the end").to_owned(),
        }
    }
}
