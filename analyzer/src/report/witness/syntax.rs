//! Where statements and calls stand in a file as it is stored.
//!
//! A witness names places by line and column, and its readers look for a statement or for the end
//! of a call there. The IR knows only the span of each access, in the preprocessed text. So this
//! splits the stored text into tokens and follows its brackets, which is enough without a parser:
//!
//! ```c
//! if (ready)
//!   total = 1 +    // the statement of the access to `g` starts at `total`
//!       g;
//! ```

use std::ops::{Range, RangeInclusive};

/// A line and a column, both counted from 1. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    pub line: u32,
    pub column: usize,
}

/// A word, a number, a literal, or one character of an operator.
pub struct Token<'a> {
    pub text: &'a str,
    pub at: Position,
    /// Its first byte in the text.
    pub offset: usize,
    /// The index of the token that starts its statement or controlling expression.
    pub statement: usize,
}

/// The tokens of a file, without its comments and preprocessor lines.
pub struct Syntax<'a>(Vec<Token<'a>>);

/// What an open bracket belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Bracket {
    /// The parentheses after `if`, `while`, `for` or `switch`.
    Control,
    /// The braces of a block or a function's body.
    Block,
    /// The braces of `({ ... })`, after which the statement with this start goes on.
    StatementExpression(usize),
    /// Those of a call, an index, an initializer or any other part of a statement.
    Inner,
}

pub const CONTROL_KEYWORDS: [&str; 4] = ["if", "while", "for", "switch"];

impl<'a> Syntax<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut syntax = Self(tokens(text));
        syntax.find_statements();
        syntax
    }

    pub fn tokens(&self) -> &[Token<'a>] {
        &self.0
    }

    /// The index of the bracket that closes the one with the index `open`.
    pub fn closing(&self, open: usize) -> Option<usize> {
        let mut depth = 0_usize;
        (open..self.0.len()).find(|&index| {
            match self.0[index].text {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" => depth = depth.saturating_sub(1),
                _ => {}
            }
            depth == 0
        })
    }

    /// From the first to the last token of the statement that a witness means by this place: the
    /// one that starts there or is continued there at the start of a line, or without a column all
    /// that the line has a part of. At `if` and the like, their parentheses are meant.
    pub fn extent(&self, line: u32, column: Option<usize>) -> Option<RangeInclusive<Position>> {
        let on_line = self.line(line);
        let (first, last) = match column {
            None => (on_line.clone().next()?, on_line.last()?),
            Some(column) => {
                let index = on_line
                    .clone()
                    .find(|&index| self.0[index].at.column == column)?;
                let is_start = self.0[index].statement == index || index == on_line.start;
                is_start.then_some((index, index))?
            }
        };
        let statement = self.0[last].statement;
        let end = if CONTROL_KEYWORDS.contains(&self.0[statement].text) {
            self.closing(statement + 1)?
        } else {
            self.end_of_statement(last)
        };
        Some(self.0[self.0[first].statement].at..=self.0[end].at)
    }

    /// The index of the last token of the statement that the one with this index is in.
    fn end_of_statement(&self, mut index: usize) -> usize {
        let statement = self.0[index].statement;
        while let Some(next) = self.0.get(index + 1).filter(|it| it.statement == statement) {
            // The statements within `({ ... })` are part of it.
            let is_nesting = (self.0[index].text, next.text) == ("(", "{");
            let end = is_nesting.then(|| self.closing(index)).flatten();
            index = end.unwrap_or(index + 1);
        }
        index
    }

    /// The indexes of the tokens on a line.
    fn line(&self, line: u32) -> Range<usize> {
        let first = self.0.partition_point(|token| token.at.line < line);
        first..self.0.partition_point(|token| token.at.line <= line)
    }

    /// Where the statement or controlling expression starts that holds the token at `at`.
    pub fn statement(&self, at: Position) -> Option<Position> {
        Some(self.0[self.0[self.index(at)?].statement].at)
    }

    /// The parenthesis that closes the arguments of the call that starts at `at`.
    pub fn end_of_call(&self, at: Position) -> Option<Position> {
        let start = self.index(at)?;
        let same_statement = |&index: &usize| self.0[index].statement == self.0[start].statement;
        let mut rest = (start + 1..self.0.len()).take_while(same_statement);
        let open = rest.find(|&index| self.opens_call(index))?;
        Some(self.0[self.closing(open)?].at)
    }

    /// Whether the line holds parts of several statements, or starts several calls.
    pub fn is_crowded(&self, line: u32) -> bool {
        let on_line = self.line(line);
        let is_code = |token: &&Token| !matches!(token.text, "{" | "}" | ";" | "else" | "do");
        let mut statements = self.0[on_line.clone()].iter().filter(is_code);
        let statement = statements.next().map(|token| token.statement);
        statements.any(|token| Some(token.statement) != statement)
            || on_line.filter(|&index| self.opens_call(index)).count() > 1
    }

    fn index(&self, at: Position) -> Option<usize> {
        let after = self.0.partition_point(|token| token.at <= at);
        let index = after.checked_sub(1)?;
        (self.0[index].at.line == at.line).then_some(index)
    }

    /// Whether the token is the `(` of a call. A cast before parentheses passes for one too.
    pub fn opens_call(&self, index: usize) -> bool {
        let Some(before) = index.checked_sub(1).map(|before| &self.0[before]) else {
            return false;
        };
        self.0[index].text == "("
            && before.statement == self.0[index].statement
            && (is_name(before.text) || matches!(before.text, ")" | "]"))
    }

    fn find_statements(&mut self) {
        let mut start = None;
        // Each open bracket, with whether a name stands before it.
        let mut open: Vec<(Bracket, bool)> = Vec::new();
        let (mut previous, mut conditionals, mut closed_after_name) = ("", 0_usize, false);
        for (index, token) in self.0.iter_mut().enumerate() {
            let statement = *start.get_or_insert(index);
            token.statement = statement;
            let is_nested = matches!(open.last(), Some((Bracket::Inner, _)));
            let ends_statement = match token.text {
                "(" | "[" | "{" => {
                    let bracket = match (token.text, previous) {
                        ("(", _) if CONTROL_KEYWORDS.contains(&previous) => Bracket::Control,
                        ("{", "(") => Bracket::StatementExpression(statement),
                        ("{", _) if statement == index => Bracket::Block,
                        // A function's body, or that of a macro such as `FOR_EACH(x)`.
                        ("{", ")") if closed_after_name || open.is_empty() => Bracket::Block,
                        ("{", _) if is_name(previous) => Bracket::Block,
                        _ => Bracket::Inner,
                    };
                    open.push((bracket, is_name(previous)));
                    bracket != Bracket::Inner
                }
                ")" | "]" | "}" => {
                    let (bracket, after_name) = open.pop().unwrap_or((Bracket::Block, false));
                    closed_after_name = after_name;
                    if let Bracket::StatementExpression(outer) = bracket {
                        start = Some(outer);
                    }
                    matches!(bracket, Bracket::Control | Bracket::Block)
                }
                "?" => {
                    conditionals += 1;
                    false
                }
                ":" if conditionals > 0 => {
                    conditionals -= 1;
                    false
                }
                ";" | ":" | "else" | "do" => !is_nested,
                _ => false,
            };
            start = start.filter(|_| !ends_statement);
            previous = token.text;
        }
    }
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '$')
}

/// Whether the token is a word that can stand before the arguments of a call.
fn is_name(text: &str) -> bool {
    text.starts_with(|first: char| is_in_word(first) && !first.is_ascii_digit())
        && !CONTROL_KEYWORDS.contains(&text)
        && !matches!(text, "return" | "sizeof" | "case")
}

fn tokens(text: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let mut at = Position { line: 1, column: 1 };
    let (mut rest, mut in_directive) = (text, false);
    while let Some(first) = rest.chars().next() {
        let (length, is_token) = if rest.starts_with("//") {
            (rest.find('\n').unwrap_or(rest.len()), false)
        } else if let Some(comment) = rest.strip_prefix("/*") {
            (comment.find("*/").map_or(rest.len(), |end| end + 4), false)
        } else if rest.starts_with("\\\n") {
            (2, false)
        } else if is_in_word(first) {
            (rest.find(|c| !is_in_word(c)).unwrap_or(rest.len()), true)
        } else if matches!(first, '"' | '\'') {
            (literal_length(rest.as_bytes()), true)
        } else {
            in_directive = first == '#' || (in_directive && first != '\n');
            (first.len_utf8(), !first.is_whitespace())
        };
        let offset = text.len() - rest.len();
        let (text, after) = rest.split_at(length);
        if is_token && !in_directive {
            let statement = tokens.len();
            tokens.push(Token {
                text,
                at,
                offset,
                statement,
            });
        }
        for character in text.chars() {
            at.column += 1;
            if character == '\n' {
                (at.line, at.column) = (at.line + 1, 1);
            }
        }
        rest = after;
    }
    tokens
}

/// A quote that its line does not close, such as an apostrophe after `#error`, stands alone.
fn literal_length(text: &[u8]) -> usize {
    let mut at = 1;
    while let Some(&byte) = text.get(at).filter(|&&byte| byte != b'\n') {
        if byte == text[0] {
            return at + 1;
        }
        at += if byte == b'\\' { 2 } else { 1 };
    }
    1
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// The position of the first `mark` in `text`.
    fn position(text: &str, mark: &str) -> Position {
        let before = &text[..text.find(mark).unwrap()];
        Position {
            line: before.split('\n').count() as u32,
            column: before.rsplit('\n').next().unwrap().chars().count() + 1,
        }
    }

    #[test]
    fn a_statement_starts_after_the_syntax_around_it() {
        // `S` starts the statement that holds `X`.
        for body in [
            "a = 1; S = f(c) + X;",
            "if (f(a)) S = X;",
            "do {} while (S && X);",
            "for (i = 0; S < X; i++) {}",
            "switch (a) { case 1: S = a ? c : X; }",
            "if (a) {} else S(X);",
            "S = 1 + /* ; é\n } */\n  X;",
            "S = f(\";\",\n#define A ; \\\n {\n  X);",
            "S a[] = {\n  {1, 2},\n  {X}};",
            "S = (struct p){1,\n X};",
            "S = ({ a; b; }) +\n X;",
            "a = ({ b; S = X; });",
            "EACH(a) {\n S = X; }",
        ] {
            let text = format!("int main(void) {{\n{body}\n}}");
            let found = Syntax::new(&text).statement(position(&text, "X"));
            assert_eq!(found, Some(position(&text, "S")), "{body}");
        }
    }

    #[test]
    fn a_call_ends_at_its_own_parenthesis() {
        let text = "void f(void) { if (g()) X(a, h(b),\n (c)) ; }";
        let end = Syntax::new(text).end_of_call(position(text, "X"));
        assert_eq!(end, Some(position(text, ") ;")));
    }

    #[test]
    fn a_line_is_crowded_by_another_call_or_statement() {
        for (line, is_crowded) in [
            ("create(&t, 0, (void *)f, 0);", false),
            ("{ r = create(&t, sizeof(t)); }", false),
            ("create(&t, make());", true),
            ("a = 1; create(&t);", true),
            ("while (a) create(&t);", true),
        ] {
            let text = format!("int main(void) {{\n{line}\n}}");
            assert_eq!(Syntax::new(&text).is_crowded(2), is_crowded, "{line}");
        }
    }

    proptest! {
        #[test]
        fn any_text_has_an_answer_inside_it(text in r#"[xé(){};?:#"'\\/* \n]{0,24}"#, column in 1..9_usize) {
            let (syntax, at) = (Syntax::new(&text), Position { line: 1, column });
            prop_assert!(syntax.statement(at).is_none_or(|start| start <= at));
            prop_assert!(syntax.end_of_call(at).is_none_or(|end| end > at));
        }
    }
}
