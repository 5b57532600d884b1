//! Where in the source something stands.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// A range of bytes in [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub const fn contains(self, other: Self) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    /// From the start of this span to the end of `last`.
    pub const fn to(self, last: Self) -> Self {
        Self {
            start: self.start,
            end: last.end,
        }
    }

    pub const fn overlaps(self, other: Self) -> bool {
        self.start < other.end && other.start < self.end
    }
}

/// A position as the user knows it, after line markers. Lines and columns count from 1.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Location {
    pub file: String,
    pub line: u32,
    pub column: u32,
}

impl std::fmt::Display for Location {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// Counts the characters in any part of a text without reading that part, since generated code can
/// have thousands of places on one line.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Characters {
    /// The offsets of the bytes that do not start a character.
    continuations: Vec<u32>,
}

impl Characters {
    pub fn of(text: &str) -> Self {
        let inner = (0..text.len()).filter(|&at| !text.is_char_boundary(at));
        let inner = inner.take(if text.is_ascii() { 0 } else { usize::MAX });
        Self {
            continuations: inner.map(|at| at as u32).collect(),
        }
    }

    pub fn count(&self, bytes: Range<usize>) -> usize {
        let before = |end| {
            self.continuations
                .partition_point(|&at| (at as usize) < end)
        };
        bytes.len() - (before(bytes.end) - before(bytes.start))
    }
}

/// The preprocessed text of all translation units.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    text: String,
    inputs: Vec<Input>,
    /// Where each line marker starts, in order.
    markers: Vec<u32>,
    /// Built on first use: a proof needs no position.
    line_starts: OnceLock<Vec<u32>>,
    characters: OnceLock<Characters>,
}

#[derive(Clone, Debug)]
struct Input {
    path: PathBuf,
    start: u32,
    /// The text is the preprocessor's output, not the file's own.
    expanded: bool,
}

impl Sources {
    /// Appends the text of an input file, and returns where it starts.
    pub fn add(&mut self, path: PathBuf, text: String, expanded: bool) -> u32 {
        if self.text.is_empty() && self.inputs.is_empty() {
            self.text = text;
            self.inputs.push(Input {
                path,
                start: 0,
                expanded,
            });
            return 0;
        }
        self.text.push('\n');
        let start = self.text.len() as u32;
        self.text.push_str(&text);
        self.inputs.push(Input {
            path,
            start,
            expanded,
        });
        start
    }

    /// Records where the line markers (`# 12 "file"`, `#line 12`) start, in order.
    pub fn set_markers(&mut self, markers: Vec<u32>) {
        self.markers = markers;
    }

    /// The text of all units, one after the other.
    pub fn all(&self) -> &str {
        &self.text
    }

    /// The input files, in the order given.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.inputs.iter().map(|input| input.path.as_path())
    }

    /// The preprocessed text of `span`.
    pub fn text(&self, span: Span) -> &str {
        self.text
            .get(span.start as usize..span.end as usize)
            .unwrap_or_default()
    }

    /// The preprocessed line in which `span` starts, and the bytes of it that `span` covers.
    pub fn line(&self, span: Span) -> (&str, Range<usize>) {
        let at = self.text.floor_char_boundary(span.start as usize);
        let (starts, index) = (self.line_starts(), self.line_index(at as u32) as usize);
        let start = index
            .checked_sub(1)
            .map_or(0, |above| starts[above] as usize);
        let end = starts
            .get(index)
            .map_or(self.text.len(), |&next| next as usize - 1);
        let stop = self.text.floor_char_boundary(span.end as usize);
        (
            &self.text[start..end],
            at - start..stop.clamp(at, end) - start,
        )
    }

    /// Where `span` starts, following line markers.
    pub fn locate(&self, span: Span) -> Location {
        let mut location = self.position_in_unit(span);
        let unit_start = self.input(span).map_or(0, |input| input.start);
        let first = self.markers.partition_point(|&at| at < unit_start);
        let last = self.markers.partition_point(|&at| at < span.start);
        let markers = self.markers[first..last.max(first)].iter().rev();
        let mut parsed = markers
            .filter_map(|&at| Some((at, parse_marker(&self.text[at as usize..])?)))
            .peekable();
        if let Some(&(at, (line, _))) = parsed.peek() {
            let below = self.line_index(span.start) - self.line_index(at);
            location.line = line.saturating_add(below).saturating_sub(1);
        }
        if let Some(file) = parsed.find_map(|(_, (_, file))| file) {
            location.file = unescape(file);
        }
        location
    }

    /// Where `span` starts in the input file as it is stored, whatever line markers it holds. For
    /// a file that went through the preprocessor this is [`locate`](Self::locate).
    pub fn locate_physical(&self, span: Span) -> Location {
        match self.input(span) {
            Some(input) if input.expanded => self.locate(span),
            _ => self.position_in_unit(span),
        }
    }

    fn position_in_unit(&self, span: Span) -> Location {
        let (_, range) = self.line(span);
        let at = self.text.floor_char_boundary(span.start as usize);
        let characters = self.characters.get_or_init(|| Characters::of(&self.text));
        let input = self.input(span);
        let unit_start = input.map_or(0, |input| input.start);
        Location {
            file: input.map_or_else(String::new, |input| input.path.display().to_string()),
            line: self.line_index(span.start) - self.line_index(unit_start) + 1,
            column: characters.count(at - range.start..at) as u32 + 1,
        }
    }

    fn input(&self, span: Span) -> Option<&Input> {
        let after = self
            .inputs
            .partition_point(|input| input.start <= span.start);
        self.inputs.get(after.checked_sub(1)?)
    }

    /// Of each line but the first.
    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let ends = self.text.match_indices('\n');
            ends.map(|(end, _)| end as u32 + 1).collect()
        })
    }

    fn line_index(&self, offset: u32) -> u32 {
        self.line_starts().partition_point(|&start| start <= offset) as u32
    }
}

/// The number of the next line, and the file name with its escapes.
fn parse_marker(text: &str) -> Option<(u32, Option<&str>)> {
    let rest = text.lines().next()?.strip_prefix('#')?.trim_start();
    let rest = rest.strip_prefix("line").unwrap_or(rest).trim_start();
    let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
    let quoted = rest[digits..].trim_start().strip_prefix('"');
    let file = quoted.and_then(|name| Some(name.rsplit_once('"')?.0));
    Some((rest[..digits].parse().ok()?, file))
}

/// Undoes the escapes with which a preprocessor writes a file name.
fn unescape(name: &str) -> String {
    let mut bytes = Vec::with_capacity(name.len());
    let mut rest = name.as_bytes();
    loop {
        let (byte, length) = match *rest {
            [] => return String::from_utf8_lossy(&bytes).into_owned(),
            [b'\\', a @ b'0'..=b'3', b @ b'0'..=b'7', c @ b'0'..=b'7', ..] => {
                ((a - b'0') << 6 | (b - b'0') << 3 | (c - b'0'), 4)
            }
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', escaped @ (b'\\' | b'"'), ..] => (escaped, 2),
            [byte, ..] => (byte, 1),
        };
        bytes.push(byte);
        rest = &rest[length..];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn span_of(sources: &Sources, word: &str) -> Span {
        let start = sources.all().find(word).unwrap() as u32;
        let end = start + word.len() as u32;
        Span { start, end }
    }

    #[test]
    fn markers_rename_lines_within_their_unit_only() {
        let mut sources = Sources::default();
        let text = "one\n# 10 \"a \\\"b\\\".c\" 2\n\n é two\n#line 50\nthree\n";
        sources.add("a.i".into(), text.into(), false);
        sources.add("b.i".into(), "\nfour".into(), false);
        sources.set_markers(text.match_indices('#').map(|(at, _)| at as u32).collect());
        let place = |word| sources.locate(span_of(&sources, word)).to_string();
        assert_eq!(place("one"), "a.i:1:1");
        assert_eq!(place("two"), "a \"b\".c:11:4");
        assert_eq!(place("three"), "a \"b\".c:50:1");
        assert_eq!(place("four"), "b.i:2:1");
        let two = span_of(&sources, "two");
        assert_eq!(sources.locate_physical(two).to_string(), "a.i:4:4");
        assert_eq!(sources.line(two), (" é two", 4..7));
    }
}
