//! Durations and memory sizes as people write them. Memory units are decimal, as in BenchExec.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// A span of time.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
pub struct Seconds(pub f64);

/// An amount of memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Bytes(pub u64);

const TIME_UNITS: [(&str, f64); 6] = [
    ("", 1.0),
    ("ms", 1e-3),
    ("s", 1.0),
    ("m", 60.0),
    ("min", 60.0),
    ("h", 3600.0),
];

const DECIMAL_UNITS: [(&str, f64); 5] = [
    ("TB", 1e12),
    ("GB", 1e9),
    ("MB", 1e6),
    ("kB", 1e3),
    ("B", 1.0),
];

const BINARY_UNITS: [(&str, f64); 3] = [
    ("KiB", 1024.0),
    ("MiB", 1_048_576.0),
    ("GiB", 1_073_741_824.0),
];

/// Reads a positive number followed by one of `units`, in any letter case.
fn quantity(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let text = text.trim();
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = &text[number.len()..];
    let (_, factor) = units
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(unit))?;
    let value = number.trim().parse::<f64>().ok()? * factor;
    (value.is_finite() && value > 0.0).then_some(value)
}

impl FromStr for Seconds {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        quantity(text, &TIME_UNITS)
            .map(Self)
            .ok_or("write a positive time such as 500ms, 300s, 5min or 1h")
    }
}

impl FromStr for Bytes {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        quantity(text, &DECIMAL_UNITS)
            .or_else(|| quantity(text, &BINARY_UNITS))
            .map(|bytes| Self(bytes.ceil() as u64))
            .ok_or("write a positive size with its unit, such as 500MB, 5GB or 4GiB")
    }
}

impl fmt::Display for Seconds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}s", self.0)
    }
}

/// Writes the size in its largest unit, to a tenth.
impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bytes = self.0 as f64;
        let fitting = DECIMAL_UNITS.into_iter().find(|&(_, size)| bytes >= size);
        let (unit, size) = fitting.unwrap_or(("B", 1.0));
        write!(f, "{}{unit}", (bytes / size * 10.0).round() / 10.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_are_read_and_written() {
        assert_eq!("5min".parse(), Ok(Seconds(300.0)));
        assert_eq!("250 ms".parse(), Ok(Seconds(0.25)));
        assert_eq!("5gb".parse(), Ok(Bytes(5_000_000_000)));
        assert_eq!("1MiB".parse(), Ok(Bytes(1 << 20)));
        assert_eq!(Bytes(26_091_520).to_string(), "26.1MB");
    }

    #[test]
    fn senseless_amounts_are_refused() {
        for text in ["", "s", "0s", "-1s", "infs", "1e999s", "3 parsecs"] {
            assert!(text.parse::<Seconds>().is_err(), "{text}");
        }
        assert!("5000".parse::<Bytes>().is_err());
    }
}
