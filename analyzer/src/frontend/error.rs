//! Why an input is refused.

use std::io;
use std::path::Path;

use super::{MAX_PROGRAM_BYTES, MAX_UNIT_BYTES};
use crate::ir::{Sources, Span};

/// Why the input is not a C program: the place, the cause and the way out.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    /// The message quotes the input, whose control characters must not reach a terminal.
    pub(super) fn new(message: &str) -> Self {
        let mut printable = String::with_capacity(message.len());
        for character in message.chars() {
            if character.is_control() && character != '\n' {
                printable.extend(character.escape_default());
            } else {
                printable.push(character);
            }
        }
        Self(printable)
    }

    pub(super) fn in_file(path: &Path, message: &str) -> Self {
        Self::new(&format!("{}: {message}", path.display()))
    }

    pub(super) fn unreadable(path: &Path, error: &io::Error) -> Self {
        let way_out = match error.kind() {
            io::ErrorKind::FileTooLarge => "split it",
            io::ErrorKind::IsADirectory => "name the files in it",
            io::ErrorKind::PermissionDenied => "check its permissions",
            _ => "check the path",
        };
        Self::in_file(path, &format!("cannot be read: {error}; {way_out}"))
    }

    pub(super) fn too_large(path: &Path) -> Self {
        let message = format!(
            "the preprocessed text passes the limit of {} MiB for a file or {} MiB for a program; \
             split the file, or leave some out",
            MAX_UNIT_BYTES >> 20,
            MAX_PROGRAM_BYTES >> 20
        );
        Self::in_file(path, &message)
    }
}

/// An error whose position has not been looked up yet. Boxed, so that a `Result` stays small.
#[derive(Debug)]
pub(super) struct Fault(Box<Details>);

#[derive(Debug)]
struct Details {
    span: Option<Span>,
    cause: String,
    earlier: Option<Span>,
    way_out: &'static str,
}

pub(super) type Checked<T> = Result<T, Fault>;

impl Fault {
    #[cold]
    pub fn new(span: Span, cause: impl Into<String>) -> Self {
        Self(Box::new(Details {
            span: Some(span),
            cause: cause.into(),
            earlier: None,
            way_out: "correct the file until `gcc -fsyntax-only` accepts it",
        }))
    }

    /// A fault of the whole program, which has no one place.
    pub fn of_program(cause: impl Into<String>) -> Self {
        let mut fault = Self::new(Span::default(), cause);
        fault.0.span = None;
        fault
    }

    pub fn way_out(mut self, way_out: &'static str) -> Self {
        self.0.way_out = way_out;
        self
    }

    /// Adds the place of the declaration that this one conflicts with.
    pub fn earlier(mut self, span: Span) -> Self {
        self.0.earlier = Some(span);
        self
    }

    pub fn locate(self, sources: &Sources) -> Error {
        let Details { cause, way_out, .. } = &*self.0;
        let place = match self.0.span {
            Some(span) => sources.locate(span).to_string(),
            None => describe_files(sources),
        };
        let earlier = self.0.earlier.map_or_else(String::new, |span| {
            format!(" (first at {})", sources.locate(span))
        });
        Error::new(&format!("{place}: {cause}{earlier}; {way_out}"))
    }
}

fn describe_files(sources: &Sources) -> String {
    let mut files = sources.files();
    match (files.next(), files.count()) {
        (None, _) => "no input".to_owned(),
        (Some(first), 0) => first.display().to_string(),
        (Some(first), more) => format!("{} and {more} more", first.display()),
    }
}

/// `text` in backquotes, cut short if it is long.
pub(super) fn quoted(text: &str) -> String {
    let line = text.lines().next().unwrap_or_default();
    let shown = &line[..line.floor_char_boundary(60)];
    let rest = if shown.len() < text.len() { "..." } else { "" };
    format!("`{shown}{rest}`")
}
