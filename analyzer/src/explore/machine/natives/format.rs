//! The format strings of `printf` and `scanf`.

use crate::ir::Scalar;

/// A width or a precision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Amount {
    Absent,
    Given(u16),
    /// `*`: for `printf` the next argument, and for `scanf` a field to skip.
    Star,
}

#[derive(Clone, Debug)]
pub(super) struct Conversion<'a> {
    pub flags: &'a [u8],
    pub width: Amount,
    pub precision: Amount,
    pub length: &'a [u8],
    pub letter: u8,
}

#[derive(Clone, Debug)]
pub(super) enum Piece<'a> {
    Literal(u8),
    Conversion(Conversion<'a>),
}

/// `None` for a format that ends within a conversion, or whose numbers are too large.
pub(super) fn parse(mut format: &[u8]) -> Option<Vec<Piece<'_>>> {
    let mut pieces = Vec::new();
    while let Some(&first) = format.split_off_first() {
        if first != b'%' {
            pieces.push(Piece::Literal(first));
            continue;
        }
        let flags = take(&mut format, b"-+ #0'");
        let width = amount(&mut format)?;
        let precision = match (take(&mut format, b"."), amount(&mut format)?) {
            ([], _) => Amount::Absent,
            (_, Amount::Absent) => Amount::Given(0),
            (_, precision) => precision,
        };
        let length = take(&mut format, b"hlLqjzt");
        pieces.push(match *format.split_off_first()? {
            b'%' => Piece::Literal(b'%'),
            letter => Piece::Conversion(Conversion {
                flags,
                width,
                precision,
                length,
                letter,
            }),
        });
    }
    Some(pieces)
}

/// Removes the leading characters that are in `set`.
fn take<'a>(text: &mut &'a [u8], set: &[u8]) -> &'a [u8] {
    let taken;
    (taken, *text) = text.split_at(text.iter().take_while(|c| set.contains(c)).count());
    taken
}

fn amount(text: &mut &[u8]) -> Option<Amount> {
    if !take(text, b"*").is_empty() {
        return Some(Amount::Star);
    }
    match take(text, b"0123456789") {
        [] => Some(Amount::Absent),
        digits => Some(Amount::Given(str::from_utf8(digits).ok()?.parse().ok()?)),
    }
}

impl Conversion<'_> {
    /// The type that an integer conversion is about, given the size of a `long`.
    pub fn integer_type(&self, long: u8) -> Option<Scalar> {
        let size = match self.length {
            b"hh" => 1,
            b"h" => 2,
            b"" => 4,
            b"l" | b"z" | b"t" => long,
            b"ll" | b"q" | b"j" => 8,
            _ => return None,
        };
        match self.letter {
            b'd' | b'i' => Some(Scalar::Signed(size)),
            b'u' | b'x' | b'X' | b'o' => Some(Scalar::Unsigned(size)),
            _ => None,
        }
    }

    /// The digits of an integer. `None` for the rarer options.
    pub fn digits(&self, number: i128) -> Option<Vec<u8>> {
        let width = match self.width {
            Amount::Given(width) if self.flags == b"0" => usize::from(width),
            _ => 0,
        };
        let text = match self.letter {
            _ if self.precision != Amount::Absent => return None,
            b'x' => format!("{number:0width$x}"),
            b'X' => format!("{number:0width$X}"),
            b'o' => format!("{number:0width$o}"),
            _ => format!("{number:0width$}"),
        };
        Some(text.into_bytes())
    }

    /// Pads text to the width. `None` for the rarer options.
    pub fn pad(&self, text: &[u8]) -> Option<Vec<u8>> {
        let spaces = match self.width {
            Amount::Absent => Vec::new(),
            Amount::Given(width) => vec![b' '; usize::from(width).saturating_sub(text.len())],
            Amount::Star => return None,
        };
        match self.flags {
            b"" | b"0" => Some([&spaces, text].concat()),
            b"-" => Some([text, &spaces].concat()),
            _ => None,
        }
    }
}
