//! Searches a run's output as it arrives, so that nothing is missed in the part that the log cuts.
//!
//! Verdict patterns become one automaton that takes a byte at a time. It needs no earlier output,
//! so a match may span any length. Columns need the text that matched, and are sought line by line.

use anyhow::{Result, anyhow};
use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::{start, syntax};
use regex_automata::{MatchKind, meta};
use serde::{Deserialize, Serialize};

/// A longer line is searched for columns in pieces.
const MAX_LINE: usize = 1 << 20;
const MAX_AUTOMATON_BYTES: usize = 10 << 20;

/// What to look for: regular expressions, in which `^` and `$` match at each line.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Search {
    /// Of each, only whether it matches is told.
    pub patterns: Vec<String>,
    /// Of each, the last match is told: its first group, or all of it if it has no group.
    pub columns: Vec<String>,
}

/// The answers to a [`Search`], in its order.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Found {
    /// Whether each pattern has matched.
    pub patterns: Vec<bool>,
    /// The text of each column.
    pub columns: Vec<Option<String>>,
}

impl Search {
    /// The answers for an output that is at hand. Fails if an expression is invalid.
    pub fn over(&self, output: &[u8]) -> Result<Found> {
        let mut scanner = Scanner::new(self)?;
        scanner.push(output)?;
        scanner.finish()
    }
}

/// A search in progress.
pub(super) struct Scanner {
    automaton: Option<Automaton>,
    columns: Vec<meta::Regex>,
    /// The output since the last line break.
    line: Vec<u8>,
    after_return: bool,
    found: Found,
}

impl Scanner {
    pub fn new(search: &Search) -> Result<Self> {
        let column = |source: &String| {
            let mut builder = meta::Builder::new();
            builder.configure(meta::Config::new().utf8_empty(false));
            Ok(builder.syntax(dialect(source)?).build(source)?)
        };
        Ok(Self {
            automaton: match &search.patterns[..] {
                [] => None,
                patterns => Some(Automaton::new(patterns)?),
            },
            columns: search.columns.iter().map(column).collect::<Result<_>>()?,
            line: Vec::new(),
            after_return: false,
            found: Found {
                patterns: vec![false; search.patterns.len()],
                columns: vec![None; search.columns.len()],
            },
        })
    }

    /// Takes more output, in which CRLF and CR count as a line feed.
    pub fn push(&mut self, bytes: &[u8]) -> Result<()> {
        for (index, mut piece) in bytes.split(|&byte| byte == b'\r').enumerate() {
            if index > 0 {
                self.take(b"\n")?;
                self.after_return = true;
            }
            if !piece.is_empty() && std::mem::take(&mut self.after_return) {
                piece = piece.strip_prefix(b"\n").unwrap_or(piece);
            }
            self.take(piece)?;
        }
        Ok(())
    }

    fn take(&mut self, bytes: &[u8]) -> Result<()> {
        if let Some(automaton) = &mut self.automaton {
            automaton.advance(bytes, &mut self.found.patterns)?;
        }
        if !self.columns.is_empty() {
            for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
                self.line.extend(piece.strip_suffix(b"\n").unwrap_or(piece));
                if piece.ends_with(b"\n") || self.line.len() > MAX_LINE {
                    self.end_line();
                }
            }
        }
        Ok(())
    }

    fn end_line(&mut self) {
        let line = &self.line[..];
        for (column, value) in self.columns.iter().zip(&mut self.found.columns) {
            if column.is_match(line)
                && let Some(last) = column.captures_iter(line).last()
                && let Some(span) = last.get_group(usize::from(last.group_len() > 1))
            {
                *value = Some(String::from_utf8_lossy(&line[span]).into_owned());
            }
        }
        self.line.clear();
    }

    pub fn finish(mut self) -> Result<Found> {
        if !self.line.is_empty() {
            self.end_line();
        }
        if let Some(mut automaton) = self.automaton {
            let Automaton { dfa, cache, state } = &mut automaton;
            *state = dfa.next_eoi_state(cache, *state)?;
            automaton.note_matches(&mut self.found.patterns);
        }
        Ok(self.found)
    }
}

/// Output is matched as bytes, in whatever encoding, unless the expression itself needs Unicode.
fn dialect(source: &str) -> Result<syntax::Config> {
    let unicode = syntax::Config::new().multi_line(true).utf8(false);
    if syntax::parse_with(source, &unicode.unicode(false)).is_ok() {
        return Ok(unicode.unicode(false));
    }
    // The last line of the message has the cause; those before it draw the expression.
    syntax::parse_with(source, &unicode).map_err(|error| {
        let message = error.to_string();
        let cause = message.lines().last().unwrap_or_default();
        anyhow!("{}", cause.trim_start_matches("error: "))
    })?;
    Ok(unicode)
}

struct Automaton {
    dfa: DFA,
    cache: Cache,
    state: LazyStateID,
}

impl Automaton {
    fn new(patterns: &[String]) -> Result<Self> {
        let parse = |source: &String| Ok(syntax::parse_with(source, &dialect(source)?)?);
        let parsed = patterns.iter().map(parse).collect::<Result<Vec<_>>>()?;
        let config = thompson::Config::new()
            .utf8(false)
            .which_captures(WhichCaptures::None)
            .nfa_size_limit(Some(MAX_AUTOMATON_BYTES));
        let nfa = thompson::Compiler::new()
            .configure(config)
            .build_many_from_hir(&parsed)?;
        let config = DFA::config()
            .match_kind(MatchKind::All)
            .skip_cache_capacity_check(true);
        let dfa = DFA::builder().configure(config).build_from_nfa(nfa)?;
        let mut cache = dfa.create_cache();
        let state = dfa.start_state(&mut cache, &start::Config::new())?;
        Ok(Self { dfa, cache, state })
    }

    fn advance(&mut self, bytes: &[u8], matched: &mut [bool]) -> Result<()> {
        for &byte in bytes {
            self.state = self.dfa.next_state(&mut self.cache, self.state, byte)?;
            if self.state.is_tagged() {
                self.note_matches(matched);
            }
        }
        Ok(())
    }

    fn note_matches(&self, matched: &mut [bool]) {
        if self.state.is_match() {
            for index in 0..self.dfa.match_len(&self.cache, self.state) {
                matched[self.dfa.match_pattern(&self.cache, self.state, index)] = true;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_answers_do_not_depend_on_how_the_output_arrives() {
        let texts = |texts: &[&str]| texts.iter().map(|text| text.to_string()).collect();
        let search = Search {
            patterns: texts(&[
                "^TRUE$",
                r"(?s)begin.*\bend\z",
                "^[éè]\nTRUE",
                "^RUE",
                r"\ATRUE",
            ]),
            columns: texts(&[r"n=(\d+)", r"e\w+$", "absent"]),
        };
        let output = "begin n=1\r\né\r\nTRUE\rn=22 n=333 end".as_bytes();
        for size in 1..output.len() {
            let mut scanner = Scanner::new(&search).unwrap();
            for piece in output.chunks(size) {
                scanner.push(piece).unwrap();
            }
            let found = scanner.finish().unwrap();
            assert_eq!(found.patterns, [true, true, true, false, false]);
            let columns: Vec<_> = found.columns.iter().map(Option::as_deref).collect();
            assert_eq!(columns, [Some("333"), Some("end"), None]);
        }
    }
}
