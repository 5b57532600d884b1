//! From spans of the preprocessed text to places in the files as the user wrote them.

mod align;
mod files;
mod tokens;

use std::cell::OnceCell;
use std::fmt;
use std::ops::{Deref, Range};
use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::ir::{Characters, Function, Location, Program, Span};
use align::Aligner;
use files::Files;
pub use files::{Origin, from_here};

/// The most characters of C that are quoted in a sentence.
const MAX_QUOTED: usize = 60;

/// The text of a line, which all its excerpts share.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line(Arc<(String, Characters)>);

impl From<&str> for Line {
    fn from(text: &str) -> Self {
        Self(Arc::new((text.to_owned(), Characters::of(text))))
    }
}

impl Deref for Line {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0.0
    }
}

/// A line of a file that a preprocessed line may come from.
struct Candidate {
    file: String,
    source: Line,
    aligner: Aligner,
}

/// A part of one line of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Excerpt {
    pub file: String,
    /// Counted from 1.
    pub line: u32,
    /// The whole line.
    pub source: Line,
    /// The bytes of `source` that are meant.
    pub range: Range<usize>,
}

impl Excerpt {
    pub fn column(&self) -> usize {
        self.column_of(self.range.start)
    }

    /// The column after the last character.
    pub fn end_column(&self) -> usize {
        self.column_of(self.range.end)
    }

    fn column_of(&self, byte: usize) -> usize {
        self.source.0.1.count(0..byte) + 1
    }
}

impl fmt::Display for Excerpt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column())
    }
}

/// A piece of the program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    /// Where the user wrote it.
    pub written: Excerpt,
    /// Where it stands in the input file, if that has line markers that point elsewhere.
    pub stored: Option<Excerpt>,
    /// The file that the markers name is missing or has changed, so `written` quotes the input.
    pub is_stand_in: bool,
    /// Its C text, on one line and cut short if long.
    pub text: String,
    pub function: Option<String>,
}

impl Place {
    /// Where a tool that ignores line markers finds it.
    pub fn physical(&self) -> &Excerpt {
        self.stored.as_ref().unwrap_or(&self.written)
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.written.fmt(f)
    }
}

/// Looks spans up, each once: a schedule visits a few spans many times.
pub struct Places<'a> {
    program: &'a Program,
    files: Files<'a>,
    known: FxHashMap<Span, Arc<Place>>,
    /// Generated code can have thousands of places on one long line, so each preprocessed line is
    /// read once. It goes by where it starts.
    lines: FxHashMap<usize, (Line, Vec<Candidate>)>,
    /// The text that each function's body covers, in order.
    bodies: OnceCell<Vec<(Span, &'a str)>>,
}

impl<'a> Places<'a> {
    pub fn new(program: &'a Program, origin: &'a Origin) -> Self {
        Self {
            program,
            files: Files::new(origin, program.sources.files().collect()),
            known: FxHashMap::default(),
            lines: FxHashMap::default(),
            bodies: OnceCell::new(),
        }
    }

    pub fn input_files(&self) -> Vec<PathBuf> {
        self.files.inputs()
    }

    pub fn of(&mut self, span: Span) -> Arc<Place> {
        if !self.known.contains_key(&span) {
            let place = Arc::new(self.look_up(span));
            self.known.insert(span, place);
        }
        Arc::clone(&self.known[&span])
    }

    fn look_up(&mut self, span: Span) -> Place {
        let sources = &self.program.sources;
        let (named, physical) = (sources.locate(span), sources.locate_physical(span));
        let (line, range) = sources.line(span);
        let full_text = sources.text(span);
        let start = (span.start as usize).saturating_sub(range.start);
        let (preprocessed, candidates) = self.lines.entry(start).or_insert_with(|| {
            let candidates = self.files.named(&named.file).iter().filter_map(|file| {
                let source = file.line(named.line)?;
                Some(Candidate {
                    file: file.name.clone(),
                    source: source.into(),
                    aligner: Aligner::new(line, source),
                })
            });
            (line.into(), candidates.collect())
        });
        let as_preprocessed = |location: Location| Excerpt {
            file: location.file,
            line: location.line.max(1),
            source: preprocessed.clone(),
            range: range.clone(),
        };
        let stored = (named != physical).then(|| as_preprocessed(physical));
        let aligned = (candidates.iter_mut())
            .filter_map(|candidate| Some((candidate.aligner.align(range.clone())?, candidate)));
        // An input that was preprocessed earlier may be older than the files that it names.
        let trusted = aligned.filter(|(found, _)| found.exact || stored.is_none());
        let best =
            trusted.min_by_key(|(found, candidate)| (!found.exact, !candidate.aligner.are_equal));
        let is_stand_in = best.is_none() && stored.is_some();
        let (text, written) = match best {
            Some((found, Candidate { file, source, .. })) => {
                let is_whole = found.exact && range.len() == full_text.len();
                let text = if is_whole {
                    &source[found.range.clone()]
                } else {
                    full_text
                };
                let excerpt = Excerpt {
                    file: file.clone(),
                    line: named.line,
                    source: source.clone(),
                    range: found.range,
                };
                (one_line(text), excerpt)
            }
            None => (one_line(full_text), as_preprocessed(named)),
        };
        let function = self.function_around(span).map(str::to_owned);
        Place {
            written,
            stored,
            is_stand_in,
            text,
            function,
        }
    }

    fn function_around(&self, span: Span) -> Option<&'a str> {
        let bodies = self.bodies.get_or_init(|| {
            let named = |function: &'a Function| Some((extent(function)?, &*function.name));
            let mut bodies: Vec<_> = self.program.functions.iter().filter_map(named).collect();
            bodies.sort_unstable();
            bodies
        });
        let after = bodies.partition_point(|(body, _)| body.start <= span.start);
        let &(body, name) = bodies.get(after.checked_sub(1)?)?;
        (span.start < body.end).then_some(name)
    }
}

fn extent(function: &Function) -> Option<Span> {
    let body = function.body.as_ref()?;
    let instrs = body.blocks.iter().flat_map(|block| &block.instrs);
    let slots = body.slots.iter().map(|slot| slot.span);
    let spans = instrs.map(|instr| instr.span).chain(slots);
    spans
        .filter(|span| span.start < span.end)
        .reduce(|all, next| Span {
            start: all.start.min(next.start),
            end: all.end.max(next.end),
        })
}

/// `text` without its line breaks and line markers.
fn one_line(text: &str) -> String {
    let lines = text.lines().filter(|line| !line.starts_with('#'));
    let words = lines.flat_map(str::split_whitespace);
    let spaced = words.flat_map(|word| [' '].into_iter().chain(word.chars()));
    let mut characters = spaced.skip(1);
    let mut line: String = characters.by_ref().take(MAX_QUOTED).collect();
    if characters.next().is_some() {
        line += "...";
    }
    line
}
