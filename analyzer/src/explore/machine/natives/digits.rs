//! Numbers as text, and text as numbers, as glibc converts them in the "C" locale.

use crate::ir::Scalar;
use crate::library::format::Flags;

pub(super) fn is_space(character: u8) -> bool {
    matches!(character, b' ' | b'\t'..=b'\r')
}

pub(super) fn count_while(text: &[u8], test: impl Fn(u8) -> bool) -> usize {
    text.iter()
        .take_while(|&&character| test(character))
        .count()
}

/// A number that `printf` has converted and not yet padded. Zeros would go between its parts.
pub(super) struct Printed {
    pub prefix: String,
    pub digits: String,
    pub takes_zeros: bool,
}

fn sign(is_negative: bool, flags: Flags) -> &'static str {
    match (is_negative, flags.plus, flags.space) {
        (true, ..) => "-",
        (_, true, _) => "+",
        (_, _, true) => " ",
        _ => "",
    }
}

pub(super) fn print_integer(
    number: i128,
    letter: u8,
    flags: Flags,
    precision: Option<usize>,
) -> Printed {
    let magnitude = number.unsigned_abs();
    let mut digits = match letter {
        _ if magnitude == 0 && precision == Some(0) => String::new(),
        b'o' => format!("{magnitude:o}"),
        b'x' => format!("{magnitude:x}"),
        b'X' => format!("{magnitude:X}"),
        b'b' | b'B' => format!("{magnitude:b}"),
        _ => magnitude.to_string(),
    };
    digits.insert_str(
        0,
        &"0".repeat(precision.unwrap_or(0).saturating_sub(digits.len())),
    );
    if flags.alternate && letter == b'o' && !digits.starts_with('0') {
        digits.insert(0, '0');
    }
    let prefix = match letter {
        b'd' | b'i' => sign(number < 0, flags).to_owned(),
        b'x' | b'X' | b'b' | b'B' if flags.alternate && number != 0 => {
            format!("0{}", char::from(letter))
        }
        _ => String::new(),
    };
    Printed {
        prefix,
        digits,
        takes_zeros: precision.is_none(),
    }
}

pub(super) fn print_float(
    number: f64,
    letter: u8,
    flags: Flags,
    precision: Option<usize>,
) -> Printed {
    let (magnitude, places) = (number.abs(), precision.unwrap_or(6));
    let mut prefix = sign(number.is_sign_negative(), flags).to_owned();
    let (mut mantissa, exponent) = match letter.to_ascii_lowercase() {
        _ if number.is_nan() => ("nan".to_owned(), String::new()),
        _ if number.is_infinite() => ("inf".to_owned(), String::new()),
        b'f' => (format!("{magnitude:.places$}"), String::new()),
        b'e' => with_exponent(scientific(magnitude, places)),
        b'g' => shortest(magnitude, places.max(1), flags.alternate),
        _ => {
            prefix += "0x";
            hexadecimal(magnitude, precision)
        }
    };
    if flags.alternate && number.is_finite() && !mantissa.contains('.') {
        mantissa.push('.');
    }
    let case = |text: String| {
        if letter.is_ascii_uppercase() {
            text.to_uppercase()
        } else {
            text
        }
    };
    Printed {
        prefix: case(prefix),
        digits: case(mantissa + &exponent),
        takes_zeros: number.is_finite(),
    }
}

fn scientific(magnitude: f64, places: usize) -> (String, i32) {
    let text = format!("{magnitude:.places$e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (mantissa.to_owned(), exponent.parse().unwrap_or(0))
}

fn with_exponent((mantissa, exponent): (String, i32)) -> (String, String) {
    (mantissa, format!("e{exponent:+03}"))
}

/// `%g`
fn shortest(magnitude: f64, digits: usize, keeps_zeros: bool) -> (String, String) {
    let (mantissa, exponent) = scientific(magnitude, digits - 1);
    let (mantissa, exponent) = match usize::try_from(digits as i32 - 1 - exponent) {
        Ok(places) if exponent >= -4 => (format!("{magnitude:.places$}"), String::new()),
        _ => with_exponent((mantissa, exponent)),
    };
    match keeps_zeros || !mantissa.contains('.') {
        true => (mantissa, exponent),
        false => (
            mantissa
                .trim_end_matches('0')
                .trim_end_matches('.')
                .to_owned(),
            exponent,
        ),
    }
}

/// `%a`
fn hexadecimal(magnitude: f64, precision: Option<usize>) -> (String, String) {
    const PLACES: usize = 13;
    let (biased, fraction) = (
        magnitude.to_bits() >> 52,
        magnitude.to_bits() & ((1 << 52) - 1),
    );
    let exponent = if magnitude == 0.0 {
        0
    } else {
        biased.max(1) as i32 - 1023
    };
    let needed = PLACES - (fraction.trailing_zeros() as usize / 4).min(PLACES);
    let places = precision.unwrap_or(needed);
    let kept = places.min(PLACES);
    let whole = (u64::from(biased > 0) << 52 | fraction) as f64;
    let rounded = (whole / (1u64 << (4 * (PLACES - kept))) as f64).round_ties_even() as u64;
    let mut mantissa = format!(
        "{rounded:0width$x}{}",
        "0".repeat(places - kept),
        width = kept + 1
    );
    if places > 0 {
        mantissa.insert(1, '.');
    }
    (mantissa, format!("p{exponent:+}"))
}

/// The integer at the start of `text`, and how many characters it takes. One that is too large for
/// any type saturates. A `base` of 0 is taken from the prefix.
pub(super) fn read_integer(text: &[u8], base: u32) -> Option<(i128, usize)> {
    let mut start = usize::from(matches!(text.first(), Some(b'+' | b'-')));
    let base = match (base, &text[start..]) {
        (0 | 16, [b'0', b'x' | b'X', digit, ..]) if digit.is_ascii_hexdigit() => {
            start += 2;
            16
        }
        (0, [b'0', ..]) => 8,
        (0, _) => 10,
        _ => base,
    };
    let digits = text[start..]
        .iter()
        .map_while(|&digit| char::from(digit).to_digit(base));
    let (magnitude, end) = digits.fold((0i128, start), |(number, end), digit| {
        (
            number
                .saturating_mul(base.into())
                .saturating_add(digit.into()),
            end + 1,
        )
    });
    (end > start).then(|| {
        (
            if text[0] == b'-' {
                -magnitude
            } else {
                magnitude
            },
            end,
        )
    })
}

/// What stands at the start of a text that should be a floating-point number.
pub(super) enum ReadFloat {
    Nothing,
    /// With how many characters it takes, and whether it is too large or too small for its type.
    Number(f64, usize, bool),
    /// Hexadecimal, or a NaN with a payload.
    Unusual,
}

pub(super) fn read_float(text: &[u8], scalar: Scalar) -> ReadFloat {
    let digits_from =
        |start: usize| start + count_while(&text[start..], |digit| digit.is_ascii_digit());
    let after_sign =
        |start: usize| start + usize::from(matches!(text.get(start), Some(b'+' | b'-')));
    let start = after_sign(0);
    let has = |word: &&str| {
        text[start..]
            .get(..word.len())
            .is_some_and(|part| part.eq_ignore_ascii_case(word.as_bytes()))
    };
    if ["0x", "nan("].iter().any(has) {
        return ReadFloat::Unusual;
    }
    let word = ["infinity", "inf", "nan"].into_iter().find(has);
    let mut end = word.map_or(digits_from(start), |word| start + word.len());
    if word.is_none() && text.get(end) == Some(&b'.') {
        end = digits_from(end + 1);
    }
    let is_zero = !text[..end].iter().any(|digit| matches!(digit, b'1'..=b'9'));
    if word.is_none()
        && matches!(text.get(end), Some(b'e' | b'E'))
        && digits_from(after_sign(end + 1)) > after_sign(end + 1)
    {
        end = digits_from(after_sign(end + 1));
    }
    let literal = String::from_utf8_lossy(&text[..end]);
    let parsed = match scalar {
        Scalar::Float(4) => literal
            .parse::<f32>()
            .map(|number| (number.into(), number.is_normal())),
        _ => literal
            .parse::<f64>()
            .map(|number| (number, number.is_normal())),
    };
    parsed.map_or(ReadFloat::Nothing, |(number, is_normal)| {
        ReadFloat::Number(number, end, !is_normal && !is_zero)
    })
}
