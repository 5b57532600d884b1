//! String literals. There are too many to tell apart, so those that do the same as a `printf`
//! format share one object.

use crate::ir::{DataModel, Global, Init, InitValue};
use crate::library::format::{self, Family, Use};

/// What a string does with the pointers that follow it as a `printf` format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Text {
    /// It reads the strings that they point to.
    Plain,
    /// It may also print them with `%p`.
    WithAddresses,
}

/// The bytes of `global`, if it is a constant string.
pub fn bytes_of(global: &Global) -> Option<&[u8]> {
    match global.init.as_deref().filter(|_| global.read_only)? {
        [
            Init {
                offset: 0,
                value: InitValue::Bytes(bytes),
            },
        ] => Some(bytes),
        _ => None,
    }
}

impl Text {
    /// `None` if `global` is no constant string, or one that must be looked at as a format.
    pub fn of(global: &Global, model: DataModel) -> Option<Self> {
        let bytes = bytes_of(global)?;
        let after_percent = || bytes.iter().skip_while(|&&byte| byte != b'%');
        if !after_percent().any(|byte| matches!(byte, b'n' | b'p')) {
            return Some(Self::Plain);
        }
        // A pointer into `%%n` sees `%n`.
        if bytes
            .windows(3)
            .any(|part| part.starts_with(b"%%") && !part[2].is_ascii_whitespace())
        {
            return None;
        }
        let mut text = Self::Plain;
        for (_, usage) in format::uses(Family::Print, bytes, model)? {
            match usage {
                Use::Number | Use::ReadString { .. } => {}
                Use::Address => text = Self::WithAddresses,
                _ => return None,
            }
        }
        Some(text)
    }
}
