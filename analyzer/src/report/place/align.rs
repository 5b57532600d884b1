//! Finds a part of a preprocessed line in the line as it was written.
//!
//! The two lines share their first and last tokens, and differ from the first macro to the last.
//! In between, tokens are matched by counting: the second `x` of three is the second `x` of three.

use std::ops::Range;

use super::tokens::{Token, tokens};

#[derive(Debug, PartialEq, Eq)]
pub struct Alignment {
    /// Bytes of the written line.
    pub range: Range<usize>,
    /// Whether they spell the part. If not, they hold the macro that it comes from.
    pub exact: bool,
}

/// Where `part` of `expanded` stands in `written`; `None` if that line cannot have been its source.
pub fn align(expanded: &str, part: Range<usize>, written: &str) -> Option<Alignment> {
    if expanded == written {
        let (range, exact) = (part, true);
        return Some(Alignment { range, exact });
    }
    let lines = Lines::new(tokens(expanded), tokens(written));
    let middle = lines.middle(&lines.written);
    let first_difference = lines.written[middle.clone()].first();
    if first_difference.is_some_and(|token| !token.is_name()) {
        return None;
    }
    let starts_before = |at| lines.expanded.partition_point(|token| token.start < at);
    let part = starts_before(part.start)..starts_before(part.end);
    if part.is_empty() {
        return None;
    }
    let (first, last) = match lines.find(part.clone()) {
        Some(first) => (Some(first), Some(first + part.len() - 1)),
        None => (lines.find_token(part.start), lines.find_token(part.end - 1)),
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
    let found = &lines.written[found];
    let range = found.first()?.start..found.last()?.range().end;
    Some(Alignment { range, exact })
}

struct Lines<'a> {
    expanded: Vec<Token<'a>>,
    written: Vec<Token<'a>>,
    /// How many tokens the two share at their start, and at their end.
    prefix: usize,
    suffix: usize,
}

impl<'a> Lines<'a> {
    fn new(expanded: Vec<Token<'a>>, written: Vec<Token<'a>>) -> Self {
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
        Self {
            expanded,
            written,
            prefix,
            suffix,
        }
    }

    fn middle(&self, line: &[Token]) -> Range<usize> {
        self.prefix..line.len() - self.suffix
    }

    /// The index in the written line of a run of tokens of the expanded line.
    fn find(&self, run: Range<usize>) -> Option<usize> {
        if run.end <= self.prefix {
            return Some(run.start);
        }
        if run.start >= self.middle(&self.expanded).end {
            return Some(run.start + self.written.len() - self.expanded.len());
        }
        let wanted = &self.expanded[run.clone()];
        let occurrences = |line: &[Token]| -> Vec<usize> {
            let starts = run.start.min(self.prefix)..self.middle(line).end;
            starts
                .filter(|&at| line[at..].starts_with(wanted))
                .collect()
        };
        let (from, to) = (occurrences(&self.expanded), occurrences(&self.written));
        match to[..] {
            // A macro may use its argument several times.
            [only] if wanted.iter().any(|token| token.is_name()) => Some(only),
            _ if from.len() == to.len() => Some(to[from.binary_search(&run.start).ok()?]),
            _ => None,
        }
    }

    fn find_token(&self, index: usize) -> Option<usize> {
        self.find(index..index + 1)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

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
