//! Finds a part of a preprocessed line in the line as it was written.
//!
//! The two lines share their first and last tokens, and differ from the first macro to the last.
//! In between, tokens are matched by counting: the second `x` of three is the second `x` of three.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::tokens::{Token, tokens};

#[derive(Debug, PartialEq, Eq)]
pub struct Alignment {
    /// Bytes of the written line.
    pub range: Range<usize>,
    /// Whether they spell the part. If not, they hold the macro that it comes from.
    pub exact: bool,
}

/// A preprocessed line and a written one. Each is read once, however many parts are looked for.
pub struct Aligner {
    pub are_equal: bool,
    expanded: Side,
    written: Side,
    /// How many tokens the two share at their start, and at their end.
    prefix: usize,
    suffix: usize,
    /// Where each run of tokens that has been looked for starts, on both sides.
    occurrences: FxHashMap<Vec<Word>, [Vec<usize>; 2]>,
}

/// The spelling of a token. Equal spellings have equal numbers on both sides.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Word {
    number: usize,
    is_name: bool,
}

#[derive(Default)]
struct Side {
    words: Vec<Word>,
    bytes: Vec<Range<usize>>,
    indices: FxHashMap<Word, Vec<usize>>,
}

impl Side {
    fn new<'a>(tokens: &[Token<'a>], numbers: &mut FxHashMap<&'a str, usize>) -> Self {
        let mut side = Self::default();
        for (index, token) in tokens.iter().enumerate() {
            let next = numbers.len();
            let word = Word {
                number: *numbers.entry(token.text).or_insert(next),
                is_name: token.is_name(),
            };
            side.words.push(word);
            side.bytes.push(token.range());
            side.indices.entry(word).or_default().push(index);
        }
        side
    }

    /// Where `run` starts. Only the places of its rarest word are tried.
    fn occurrences(&self, run: &[Word]) -> Vec<usize> {
        let indices = |at: usize| self.indices.get(&run[at]).map_or(&[][..], Vec::as_slice);
        let rarest = (0..run.len())
            .min_by_key(|&at| indices(at).len())
            .unwrap_or_default();
        let starts = indices(rarest)
            .iter()
            .filter_map(|index| index.checked_sub(rarest));
        starts
            .filter(|&at| self.words[at..].starts_with(run))
            .collect()
    }
}

impl Aligner {
    pub fn new(expanded: &str, written: &str) -> Self {
        let are_equal = expanded == written;
        let [expanded, written] =
            [expanded, written].map(|line| if are_equal { Vec::new() } else { tokens(line) });
        let same = |(one, other): &(&Token, &Token)| one == other;
        let prefix = expanded.iter().zip(&written).take_while(same).count();
        let rests = (
            expanded[prefix..].iter().rev(),
            written[prefix..].iter().rev(),
        );
        let mut suffix = rests.0.zip(rests.1).take_while(same).count();
        // The parenthesis that closes a macro's arguments is the macro's, whatever it expands to.
        let mut open = 0_usize;
        for (index, token) in written.iter().enumerate().skip(prefix) {
            if index >= written.len() - suffix {
                if open == 0 {
                    break;
                }
                suffix -= 1;
            }
            match token.text {
                "(" => open += 1,
                ")" => open = open.saturating_sub(1),
                _ => {}
            }
        }
        let mut numbers = FxHashMap::default();
        Self {
            are_equal,
            expanded: Side::new(&expanded, &mut numbers),
            written: Side::new(&written, &mut numbers),
            prefix,
            suffix,
            occurrences: FxHashMap::default(),
        }
    }

    /// Where `part` of the preprocessed line stands in the written one; `None` if that cannot have
    /// been its source.
    pub fn align(&mut self, part: Range<usize>) -> Option<Alignment> {
        if self.are_equal {
            let (range, exact) = (part, true);
            return Some(Alignment { range, exact });
        }
        let middle = self.middle(&self.written);
        let first_difference = self.written.words[middle.clone()].first();
        if first_difference.is_some_and(|word| !word.is_name) {
            return None;
        }
        let starts_before = |at| {
            self.expanded
                .bytes
                .partition_point(|token| token.start < at)
        };
        let part = starts_before(part.start)..starts_before(part.end);
        if part.is_empty() {
            return None;
        }
        let (first, last) = match self.find(part.clone()) {
            Some(first) => (Some(first), Some(first + part.len() - 1)),
            None => (self.find_token(part.start), self.find_token(part.end - 1)),
        };
        let (exact, found) = match (first, last) {
            (Some(first), Some(last)) if first <= last => (true, first..last + 1),
            _ if middle.is_empty() => return None,
            _ => {
                let end = last.map_or(middle.end, |last| middle.end.max(last + 1));
                (
                    false,
                    first.map_or(middle.start, |first| first.min(middle.start))..end,
                )
            }
        };
        let found = &self.written.bytes[found];
        let range = found.first()?.start..found.last()?.end;
        Some(Alignment { range, exact })
    }

    fn middle(&self, side: &Side) -> Range<usize> {
        self.prefix..side.words.len() - self.suffix
    }

    /// The index in the written line of a run of tokens of the expanded line.
    fn find(&mut self, run: Range<usize>) -> Option<usize> {
        let ends = [&self.expanded, &self.written].map(|side| self.middle(side).end);
        if run.end <= self.prefix {
            return Some(run.start);
        }
        if run.start >= ends[0] {
            return Some(run.start + ends[1] - ends[0]);
        }
        let wanted = &self.expanded.words[run.clone()];
        let all = self.occurrences.entry(wanted.to_vec());
        let all = all.or_insert_with(|| {
            [&self.expanded, &self.written].map(|side| side.occurrences(wanted))
        });
        let [from, to] = [0, 1].map(|side| {
            let before = |end| all[side].partition_point(|&at| at < end);
            &all[side][before(run.start.min(self.prefix))..before(ends[side])]
        });
        match *to {
            // A macro may use its argument several times.
            [only] if wanted.iter().any(|word| word.is_name) => Some(only),
            _ if from.len() == to.len() => Some(to[from.binary_search(&run.start).ok()?]),
            _ => None,
        }
    }

    fn find_token(&mut self, index: usize) -> Option<usize> {
        self.find(index..index + 1)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn align(expanded: &str, part: Range<usize>, written: &str) -> Option<Alignment> {
        Aligner::new(expanded, written).align(part)
    }

    /// Takes and gives lines in which `«` and `»` enclose the part.
    fn marked(expanded: &str, written: &str) -> Option<(String, bool)> {
        let start = expanded.find('«').unwrap();
        let end = expanded.find('»').unwrap() - '«'.len_utf8();
        let found = align(&expanded.replace(['«', '»'], ""), start..end, written)?;
        let mut line = written.to_owned();
        line.insert(found.range.end, '»');
        line.insert(found.range.start, '«');
        Some((line, found.exact))
    }

    #[test]
    fn a_part_is_found_where_it_was_written() {
        for (expanded, written, exact) in [
            (" x = «x» + 1;", "\tx  = /* x */ «x»+1; // x", true),
            ("«q->head» = ((void *)0);", "«q->head» = NULL;", true),
            ("a = 10 + «b» + 10 + b;", "a = N + «b» + N + b;", true),
            ("a = 10 + b + 10 + «b»;", "a = N + b + N + «b»;", true),
            ("a = 10 + «b[10]»;", "a = N + «b[N]»;", true),
            ("m = ((x) > (y) ? («x») : (y));", "m = MAX(«x», y);", true),
            ("if (a) ((«total»)++);", "if (a) «BUMP()»;", false),
            ("«(*__errno_location ())» = 0;", "«errno» = 0;", false),
            ("«state.table[i]» = 0;", "«TABLE[i]» = 0;", false),
        ] {
            let found = marked(expanded, &written.replace(['«', '»'], ""));
            assert_eq!(found, Some((written.to_owned(), exact)));
        }
    }

    #[test]
    fn an_unrelated_line_is_refused() {
        for written in ["", "}", "// x = 1;", "x += 2;"] {
            assert_eq!(marked("«x» = 1;", written), None, "{written}");
        }
    }

    proptest! {
        #[test]
        fn any_answer_is_a_part_of_the_line(
            expanded in r#"[xN(),;"/* ]{0,12}"#,
            written in r#"[xNé(),;"\\/* ]{0,12}"#,
            ends in (0..13_usize, 0..13_usize),
        ) {
            let end = ends.1.min(expanded.len());
            if let Some(found) = align(&expanded, ends.0.min(end)..end, &written) {
                prop_assert!(written.get(found.range).is_some());
            }
        }
    }
}
