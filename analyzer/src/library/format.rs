//! The formats of `printf` and `scanf`, narrow and wide, as glibc reads them.
//!
//! [`parse`] splits a format into text and conversions, and numbers the arguments, so that `%d %d`
//! and `%1$d %2$d` give the same result. Argument 0 is the first one after the format. A format
//! whose behaviour is undefined has no result: nothing is known about a call with it.

use std::ops::Range;

use crate::ir::{DataModel, Scalar};

/// The most arguments that a format can name, glibc's `NL_ARGMAX`.
const MOST_ARGUMENTS: u32 = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Print,
    Scan,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Piece {
    /// These characters of the format stand for themselves.
    Text(Range<usize>),
    Conversion(Conversion),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conversion {
    pub kind: Kind,
    /// `None` for `%%`, for `printf`'s `%m`, and for a field that `scanf` skips with `*`.
    pub argument: Option<usize>,
    pub flags: Flags,
    pub width: Option<Amount>,
    pub precision: Option<Amount>,
    pub length: Length,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    /// One of `d`, `i`, `u`, `o`, `x`, `X`, `b` and `B`.
    Integer(u8),
    /// One of `f`, `e`, `g` and `a`, or its capital.
    Float(u8),
    /// `%c`. It is wide with [`Length::Long`], as are the next two.
    Character,
    /// `%s`
    String,
    /// `scanf`'s `%[`, with the characters of the format that list its members.
    Set {
        negated: bool,
        members: Range<usize>,
    },
    /// `%p`
    Address,
    /// `%n`
    Count,
    /// `printf`'s `%m`, the message for `errno`.
    Error,
    /// `%%`
    Percent,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flags {
    /// `-`
    pub left: bool,
    /// `+`
    pub plus: bool,
    /// A space.
    pub space: bool,
    /// `#`
    pub alternate: bool,
    /// `0`
    pub zero: bool,
    /// `scanf`'s `m`: the argument gets a pointer to new heap memory that holds the text.
    pub allocates: bool,
}

/// A width or a precision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Amount {
    Given(u32),
    /// `printf`'s `*`: the value of this argument, an `int`.
    Argument(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    /// `hh`
    Char,
    /// `h`
    Short,
    Default,
    /// `l`, or `z` and `t`, whose types have the same size.
    Long,
    /// `ll`, `q`, `j` or `L`. With a floating conversion it means `long double`.
    LongLong,
}

/// What a call does with one argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    /// Prints it as a number, or takes it as a width or precision.
    Number,
    /// Prints it with `%p`.
    Address,
    /// Reads the string that it points to, but no more than `most` bytes.
    ReadString { most: Option<u64> },
    /// Writes numbers or text where it points, but no more than `most` bytes.
    Write { most: Option<u64> },
    /// Stores a pointer that was scanned with `%p`.
    WriteAddress,
    /// Stores a pointer to new heap memory that holds text.
    WriteAllocated,
}

/// The pieces of a format of `char` or `wchar_t`, which ends at its first null if it has one.
pub fn parse<C: Copy + Into<u32>>(family: Family, format: &[C]) -> Option<Vec<Piece>> {
    let end = format.iter().position(|&character| character.into() == 0);
    let mut parser = Parser {
        format: &format[..end.unwrap_or(format.len())],
        at: 0,
        next_argument: 0,
        names_arguments: false,
    };
    let mut pieces = Vec::new();
    while parser.peek().is_some() {
        pieces.push(match (parser.eat(b'%'), family) {
            (false, _) => Piece::Text(parser.skip_until(b'%')),
            (true, Family::Print) => Piece::Conversion(parser.print_conversion()?),
            (true, Family::Scan) => Piece::Conversion(parser.scan_conversion()?),
        });
    }
    let mixes_styles = parser.names_arguments && parser.next_argument > 0;
    (!mixes_styles).then_some(pieces)
}

/// Each use that a format makes of an argument, with that argument's number. A format that names
/// its arguments may use one several times. An argument that is not listed is ignored.
pub fn uses<C: Copy + Into<u32>>(
    family: Family,
    format: &[C],
    model: DataModel,
) -> Option<Vec<(usize, Use)>> {
    let mut uses = Vec::new();
    for piece in parse(family, format)? {
        let Piece::Conversion(conversion) = piece else {
            continue;
        };
        for amount in [conversion.width, conversion.precision] {
            if let Some(Amount::Argument(argument)) = amount {
                uses.push((argument, Use::Number));
            }
        }
        let usage = match family {
            Family::Print => conversion.printed(model, size_of::<C>() > 1),
            Family::Scan => conversion.scanned(model, size_of::<C>() > 1),
        };
        uses.extend(conversion.argument.map(|argument| (argument, usage)));
    }
    Some(uses)
}

impl Amount {
    pub fn given(self) -> Option<u32> {
        match self {
            Self::Given(amount) => Some(amount),
            Self::Argument(_) => None,
        }
    }
}

impl Conversion {
    /// The type that an integer conversion or `%n` is about.
    pub fn integer_type(&self, model: DataModel) -> Scalar {
        let size = match self.length {
            Length::Char => 1,
            Length::Short => 2,
            Length::Default => 4,
            Length::Long => model.pointer().size() as u8,
            Length::LongLong => 8,
        };
        match self.kind {
            Kind::Integer(b'd' | b'i') | Kind::Count => Scalar::Signed(size),
            _ => Scalar::Unsigned(size),
        }
    }

    /// The type that `scanf` stores for a floating conversion.
    pub fn scanned_float_type(&self, model: DataModel) -> Scalar {
        Scalar::Float(match (self.length, model) {
            (Length::LongLong, DataModel::Ilp32) => 12,
            (Length::LongLong, DataModel::Lp64) => 16,
            (Length::Long, _) => 8,
            _ => 4,
        })
    }

    /// Whether a character, a string or a set is of `wchar_t`.
    pub fn is_wide(&self) -> bool {
        matches!(self.length, Length::Long | Length::LongLong)
    }

    /// The bytes that `count` characters can take in the argument. A wide format counts wide
    /// characters, each of which can be `MB_LEN_MAX` bytes of a narrow string.
    fn bytes(&self, count: u64, format_is_wide: bool) -> u64 {
        match (self.is_wide(), format_is_wide) {
            (true, _) => 4 * count,
            (false, true) => 16 * count,
            (false, false) => count,
        }
    }

    fn printed(&self, model: DataModel, format_is_wide: bool) -> Use {
        match self.kind {
            Kind::String => Use::ReadString {
                most: (self.precision.and_then(Amount::given))
                    .map(|count| self.bytes(count.into(), format_is_wide)),
            },
            Kind::Address => Use::Address,
            Kind::Count => Use::Write {
                most: Some(self.integer_type(model).size()),
            },
            _ => Use::Number,
        }
    }

    fn scanned(&self, model: DataModel, format_is_wide: bool) -> Use {
        let width = self.width.and_then(Amount::given).map(u64::from);
        let most = match self.kind {
            _ if self.flags.allocates => return Use::WriteAllocated,
            Kind::Address => return Use::WriteAddress,
            Kind::Character => Some(self.bytes(width.unwrap_or(1), format_is_wide)),
            Kind::String | Kind::Set { .. } => {
                width.map(|width| self.bytes(width + 1, format_is_wide))
            }
            Kind::Float(_) => Some(self.scanned_float_type(model).size()),
            _ => Some(self.integer_type(model).size()),
        };
        Use::Write { most }
    }
}

struct Parser<'a, C> {
    format: &'a [C],
    at: usize,
    /// How many arguments have been taken in order.
    next_argument: usize,
    /// Whether one has been named, as in `%2$d`.
    names_arguments: bool,
}

impl<C: Copy + Into<u32>> Parser<'_, C> {
    /// The next character. All that are not ASCII look alike here, since none has a meaning.
    fn peek(&self) -> Option<u8> {
        let &character = self.format.get(self.at)?;
        Some(u8::try_from(character.into()).unwrap_or(u8::MAX))
    }

    fn next(&mut self) -> Option<u8> {
        self.peek().inspect(|_| self.at += 1)
    }

    fn eat(&mut self, expected: u8) -> bool {
        let is_there = self.peek() == Some(expected);
        self.at += usize::from(is_there);
        is_there
    }

    fn skip_until(&mut self, end: u8) -> Range<usize> {
        let start = self.at;
        while self.peek().is_some_and(|character| character != end) {
            self.at += 1;
        }
        start..self.at
    }

    /// Decimal digits, if there are any. A number that is too large gives `u32::MAX`.
    fn number(&mut self) -> Option<u32> {
        let mut number = None;
        while let Some(digit @ b'0'..=b'9') = self.peek() {
            let tens = number.unwrap_or(0u32).saturating_mul(10);
            number = Some(tens.saturating_add((digit - b'0').into()));
            self.at += 1;
        }
        number
    }

    /// `N$`, if that comes next.
    fn position(&mut self) -> Option<usize> {
        let start = self.at;
        match self.number() {
            Some(number @ 1..=MOST_ARGUMENTS) if self.eat(b'$') => {
                self.names_arguments = true;
                Some(number as usize - 1)
            }
            _ => {
                self.at = start;
                None
            }
        }
    }

    fn argument(&mut self, position: Option<usize>) -> usize {
        position.unwrap_or_else(|| {
            self.next_argument += 1;
            self.next_argument - 1
        })
    }

    /// `*`, `*N$` or digits.
    fn amount(&mut self) -> Option<Amount> {
        if !self.eat(b'*') {
            return self.number().map(Amount::Given);
        }
        let position = self.position();
        Some(Amount::Argument(self.argument(position)))
    }

    fn length(&mut self) -> Length {
        let start = self.at;
        match self.next() {
            Some(b'h') if self.eat(b'h') => Length::Char,
            Some(b'h') => Length::Short,
            Some(b'l') if self.eat(b'l') => Length::LongLong,
            Some(b'l' | b'z' | b'Z' | b't') => Length::Long,
            Some(b'q' | b'j' | b'L') => Length::LongLong,
            _ => {
                self.at = start;
                Length::Default
            }
        }
    }

    /// The length and the letter that end a conversion.
    fn kind(&mut self, family: Family) -> Option<(Kind, Length)> {
        let length = self.length();
        let kind = match (self.next()?, family) {
            (letter @ (b'd' | b'i' | b'u' | b'o' | b'x' | b'X' | b'b'), _)
            | (letter @ b'B', Family::Print) => Kind::Integer(letter),
            (letter, _) if b"fFeEgGaA".contains(&letter) => Kind::Float(letter),
            (b'c', _) => Kind::Character,
            (b's', _) => Kind::String,
            (b'C', _) => return Some((Kind::Character, Length::Long)),
            (b'S', _) => return Some((Kind::String, Length::Long)),
            (b'p', _) => Kind::Address,
            (b'n', _) => Kind::Count,
            (b'%', _) => Kind::Percent,
            (b'm', Family::Print) => Kind::Error,
            (b'[', Family::Scan) => self.set()?,
            _ => return None,
        };
        Some((kind, length))
    }

    /// The rest of `%[^...]`, where a `]` that comes first is a member.
    fn set(&mut self) -> Option<Kind> {
        let negated = self.eat(b'^');
        let start = self.at;
        self.eat(b']');
        let members = start..self.skip_until(b']').end;
        self.eat(b']').then_some(Kind::Set { negated, members })
    }

    /// `[N$] [flags] [width] [.precision] [length] letter`
    fn print_conversion(&mut self) -> Option<Conversion> {
        let position = self.position();
        let mut flags = Flags::default();
        loop {
            match self.peek()? {
                b'-' => flags.left = true,
                b'+' => flags.plus = true,
                b' ' => flags.space = true,
                b'#' => flags.alternate = true,
                b'0' => flags.zero = true,
                // These only choose the locale's separators and digits.
                b'\'' | b'I' => {}
                _ => break,
            }
            self.at += 1;
        }
        let width = self.amount();
        let precision = (self.eat(b'.')).then(|| self.amount().unwrap_or(Amount::Given(0)));
        let (kind, length) = self.kind(Family::Print)?;
        let has_argument = !matches!(kind, Kind::Percent | Kind::Error);
        Some(Conversion {
            argument: has_argument.then(|| self.argument(position)),
            kind,
            flags,
            width,
            precision,
            length,
        })
    }

    /// `[N$] [*] [width] [m] [length] letter`
    fn scan_conversion(&mut self) -> Option<Conversion> {
        let position = self.position();
        let mut is_skipped = false;
        while let Some(flag @ (b'*' | b'\'' | b'I')) = self.peek() {
            is_skipped |= flag == b'*';
            self.at += 1;
        }
        let width = self.number().filter(|&width| width > 0).map(Amount::Given);
        let allocates = self.eat(b'm');
        let (kind, length) = self.kind(Family::Scan)?;
        let is_text = matches!(kind, Kind::Character | Kind::String | Kind::Set { .. });
        // Before C99, glibc took `%as` for what is now `%ms`, and it still does in C89.
        let is_ambiguous =
            kind == Kind::Float(b'a') && matches!(self.peek(), Some(b's' | b'S' | b'['));
        if (allocates && !is_text) || is_ambiguous {
            return None;
        }
        Some(Conversion {
            argument: (!is_skipped && kind != Kind::Percent).then(|| self.argument(position)),
            kind,
            flags: Flags {
                allocates,
                ..Flags::default()
            },
            width,
            precision: None,
            length,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Family::{Print, Scan};
    use super::Use::{Address, Number, ReadString, Write, WriteAddress, WriteAllocated};
    use super::*;

    fn narrow(family: Family, format: &str) -> Option<Vec<(usize, Use)>> {
        uses(family, format.as_bytes(), DataModel::Lp64)
    }

    fn in_order(uses: &[Use]) -> Option<Vec<(usize, Use)>> {
        Some(uses.iter().copied().enumerate().collect())
    }

    fn write(most: u64) -> Use {
        Write { most: Some(most) }
    }

    #[test]
    fn printf_takes_its_arguments_in_order() {
        let string = ReadString { most: Some(3) };
        assert_eq!(
            narrow(Print, "100%% %-*.3s %lld%m%hn %p\0%s"),
            in_order(&[Number, string, Number, write(2), Address])
        );
    }

    #[test]
    fn a_format_can_name_its_arguments() {
        let string = ReadString { most: None };
        assert_eq!(
            narrow(Print, "%2$.*3$s %1$d %2$p"),
            Some(vec![(2, Number), (1, string), (0, Number), (1, Address)])
        );
    }

    #[test]
    fn scanf_writes_as_much_as_its_conversions_say() {
        let open = Write { most: None };
        assert_eq!(
            narrow(Scan, "%hhd %*d %lf %Lg %3c %7[]%a-z] %s %2ls"),
            in_order(&[
                write(1),
                write(8),
                write(16),
                write(3),
                write(8),
                open,
                write(12)
            ])
        );
        assert_eq!(
            narrow(Scan, "%% %ms %p %zn"),
            in_order(&[WriteAllocated, WriteAddress, write(8)])
        );
    }

    #[test]
    fn a_wide_format_counts_wide_characters() {
        // The low byte of U+0125 is that of `%`.
        let format: Vec<u32> = "\u{125}d %2s %2ls".chars().map(u32::from).collect();
        assert_eq!(
            uses(Scan, &format, DataModel::Lp64),
            in_order(&[write(48), write(12)])
        );
    }

    #[test]
    fn an_undefined_format_has_no_result() {
        for format in ["%", "%-", "%y", "%1$d %d", "%0$d", "%1$*d", "%[a]"] {
            assert_eq!(narrow(Print, format), None, "{format}");
        }
        for format in ["%[a", "%[]", "%md", "%.2f", "%as", "%m"] {
            assert_eq!(narrow(Scan, format), None, "{format}");
        }
    }
}
