//! The values of numbers, strings and character constants.

/// A numeric constant, with its suffix apart.
pub enum Number<'a> {
    Integer {
        value: u64,
        decimal: bool,
        suffix: &'a str,
    },
    Float {
        value: f64,
        /// Rounded once, from the digits.
        single: f32,
        suffix: &'a str,
    },
}

pub fn number(text: &str) -> Option<Number<'_>> {
    let (radix, body) = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &text[2..]),
        [b'0', b'b' | b'B', ..] => (2, &text[2..]),
        _ => (10, text),
    };
    let (digits, suffix) = split_digits(body, radix);
    match (radix, suffix.as_bytes()) {
        (10, [b'.' | b'e' | b'E', ..]) => return decimal_float(text),
        (16, [b'.' | b'p' | b'P', ..]) => return hexadecimal_float(digits, suffix),
        _ => {}
    }
    let radix = if radix == 10 && text.starts_with('0') {
        8
    } else {
        radix
    };
    Some(Number::Integer {
        // Like gcc, keep the low bits of a constant that is too large.
        value: u128::from_str_radix(digits, radix).ok()? as u64,
        decimal: radix == 10,
        suffix,
    })
}

fn split_digits(text: &str, radix: u32) -> (&str, &str) {
    let is_digit = |byte: &u8| char::from(*byte).is_digit(radix);
    text.split_at(text.bytes().take_while(is_digit).count())
}

fn decimal_float(text: &str) -> Option<Number<'_>> {
    let in_number = |byte: &u8| byte.is_ascii_digit() || b".eE+-".contains(byte);
    let (digits, suffix) = text.split_at(text.bytes().take_while(in_number).count());
    Some(Number::Float {
        value: digits.parse().ok()?,
        single: digits.parse().ok()?,
        suffix,
    })
}

fn hexadecimal_float<'a>(whole: &str, rest: &'a str) -> Option<Number<'a>> {
    let (fraction, rest) = split_digits(rest.strip_prefix('.').unwrap_or(rest), 16);
    let rest = rest.strip_prefix(['p', 'P'])?;
    let (digits, suffix) = split_digits(rest.strip_prefix(['+', '-']).unwrap_or(rest), 10);
    let sign = if rest.starts_with('-') { -1 } else { 1 };
    let mut exponent = sign * i64::from(digits.parse::<u32>().ok()?) - 4 * fraction.len() as i64;
    let mut mantissa = 0u128;
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u128::from(digit.to_digit(16)?);
        if mantissa >> 120 == 0 {
            mantissa = mantissa << 4 | digit;
        } else {
            // Digits past the precision only break ties.
            mantissa |= u128::from(digit != 0);
            exponent += 4;
        }
    }
    // In two steps, as the power alone may be out of range.
    let exponent = exponent.clamp(-2000, 2000) as i32;
    let scale = |value: f64| value * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2);
    Some(Number::Float {
        value: scale(mantissa as f64),
        single: scale(f64::from(mantissa as f32)) as f32,
        suffix,
    })
}

/// The prefix (`L`, `u8`, ...) of a string or character constant, and what its quotes enclose.
pub fn split_quoted(text: &str) -> (&str, &str) {
    let quote = text.find(['"', '\'']).unwrap_or_default();
    (&text[..quote], &text[quote + 1..text.len() - 1])
}

/// Appends the characters of `body` to `bytes`, in little-endian code units of `width` bytes.
pub fn encode(body: &str, width: usize, bytes: &mut Vec<u8>) {
    let mut rest = body;
    while let Some((plain, escape)) = rest.split_once('\\') {
        encode_text(plain, width, bytes);
        rest = encode_escape(escape, width, bytes);
    }
    encode_text(rest, width, bytes);
}

fn encode_text(text: &str, width: usize, bytes: &mut Vec<u8>) {
    match width {
        1 => bytes.extend_from_slice(text.as_bytes()),
        2 => bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes)),
        _ => bytes.extend(text.chars().flat_map(|c| u32::from(c).to_le_bytes())),
    }
}

/// Appends the escape that `text` starts with, and returns what follows it.
fn encode_escape<'a>(text: &'a str, width: usize, bytes: &mut Vec<u8>) -> &'a str {
    let numeric = |start: usize, radix: u32, most: usize| {
        let digits = text[start..]
            .chars()
            .take(most)
            .map_while(|c| c.to_digit(radix));
        digits.fold((0u32, start), |(value, end), digit| {
            (value.wrapping_mul(radix).wrapping_add(digit), end + 1)
        })
    };
    let (unit, end) = match text.as_bytes().first() {
        Some(b'0'..=b'7') => numeric(0, 8, 3),
        Some(b'x') => numeric(1, 16, usize::MAX),
        Some(&letter @ (b'u' | b'U')) => {
            let (value, end) = numeric(1, 16, if letter == b'u' { 4 } else { 8 });
            let character = char::from_u32(value).unwrap_or(char::REPLACEMENT_CHARACTER);
            encode_text(character.encode_utf8(&mut [0; 4]), width, bytes);
            return &text[end..];
        }
        Some(b'a') => (7, 1),
        Some(b'b') => (8, 1),
        Some(b't') => (9, 1),
        Some(b'n') => (10, 1),
        Some(b'v') => (11, 1),
        Some(b'f') => (12, 1),
        Some(b'r') => (13, 1),
        Some(b'e' | b'E') => (27, 1),
        Some(b'\\') => (92, 1),
        Some(b'\n') => return &text[1..],
        _ => return text,
    };
    bytes.extend_from_slice(&unit.to_le_bytes()[..width]);
    &text[end..]
}
