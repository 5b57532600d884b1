//! Text files as people save them: the one place that decodes bytes and guards the YAML parser.

use std::cell::Cell;
use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use serde::de::{self, DeserializeOwned, DeserializeSeed};

/// The largest YAML document, in bytes, both as written and with its aliases expanded.
pub const MAX_YAML_BYTES: u64 = 1 << 20;

/// The YAML scanner takes time quadratic in the depth of `[` and `{`, so their number is bounded.
const MAX_YAML_BRACKETS: usize = 1000;

/// Reads and [decodes](decode) a file, refusing one of more than `max_bytes`.
pub fn read(path: &Path, max_bytes: u64) -> io::Result<String> {
    let too_large = || {
        let message = format!("the file is larger than the limit of {max_bytes} bytes");
        io::Error::new(io::ErrorKind::FileTooLarge, message)
    };
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    if size > max_bytes {
        return Err(too_large());
    }
    // Pipes and devices report no size, so the read is bounded too.
    let mut bytes = Vec::with_capacity(size as usize + 1);
    file.take(max_bytes.saturating_add(1))
        .read_to_end(&mut bytes)?;
    if bytes.len() as u64 > max_bytes {
        return Err(too_large());
    }
    Ok(decode(bytes))
}

/// Decodes UTF-8, UTF-16 or UTF-32, and failing those Latin-1 as Windows writes it, into text with
/// `\n` line ends and no byte-order mark. Clean UTF-8 is not copied.
pub fn decode(mut bytes: Vec<u8>) -> String {
    let mut text = match bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] => utf32(&bytes[4..], u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] => utf32(&bytes[4..], u32::from_be_bytes),
        [0xFF, 0xFE, ..] => utf16(&bytes[2..], u16::from_le_bytes),
        [0xFE, 0xFF, ..] => utf16(&bytes[2..], u16::from_be_bytes),
        // Without a mark, UTF-16 shows in the zero halves of its first two ASCII characters.
        [1..=127, 0, 1..=127, 0, ..] => utf16(&bytes, u16::from_le_bytes),
        [0, 1..=127, 0, 1..=127, ..] => utf16(&bytes, u16::from_be_bytes),
        _ => {
            if bytes.starts_with(b"\xEF\xBB\xBF") {
                bytes.drain(..3);
            }
            String::from_utf8(bytes).unwrap_or_else(|error| legacy(error.as_bytes()))
        }
    };
    // DOS tools end a file with Ctrl-Z.
    if text.ends_with('\x1A') {
        text.pop();
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    text
}

/// Keeps what is UTF-8, so that one stray byte garbles nothing else, and reads every other byte as
/// Windows-1252: Latin-1 with these characters in place of the second block of controls.
fn legacy(bytes: &[u8]) -> String {
    const FROM_0X80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| {
            FROM_0X80
                .chars()
                .nth(usize::from(byte & 0x7F))
                .unwrap_or(char::from(byte))
        }));
    }
    text
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    char::decode_utf16(bytes.as_chunks().0.iter().map(|&pair| unit(pair)))
        .map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let units = bytes.as_chunks().0.iter();
    units
        .map(|&quad| char::from_u32(unit(quad)).unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

/// Why a text is not the YAML that was asked for; the message holds the line and column.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct YamlError(String);

/// Parses one YAML document, refusing alias bombs and runaway nesting before anything is built.
pub fn parse_yaml<T: DeserializeOwned>(text: &str) -> Result<T, YamlError> {
    if text.bytes().filter(|byte| b"[{".contains(byte)).count() > MAX_YAML_BRACKETS {
        return Err(YamlError(format!(
            "more than {MAX_YAML_BRACKETS} `[` and `{{`; nest less, or write the lists with `-`"
        )));
    }
    Budget(&Cell::new(MAX_YAML_BYTES))
        .deserialize(serde_yaml::Deserializer::from_str(text))
        .map_err(|error| YamlError(format!("{error}{}", hint(text).unwrap_or_default())))?;
    serde_yaml::from_str(text).map_err(|error| YamlError(error.to_string()))
}

/// Names a cause of a syntax error that the parser does not name and the eye does not see.
fn hint(text: &str) -> Option<String> {
    text.lines().zip(1..).find_map(|(line, number)| {
        let advice = if line.trim_start_matches(' ').starts_with('\t') {
            "is indented with a tab: use spaces"
        } else if line.contains('\u{A0}') {
            "holds a no-break space: use a plain one"
        } else if line.starts_with("```") {
            "is a Markdown fence: remove it"
        } else if line.contains(|c: char| c.is_control() && c != '\t') {
            "holds a control character: remove it, or save the file as UTF-8"
        } else {
            return None;
        };
        Some(format!("; line {number} {advice}"))
    })
}

/// Walks a document with its aliases expanded, and fails when the bytes left run out.
#[derive(Clone, Copy)]
struct Budget<'a>(&'a Cell<u64>);

impl Budget<'_> {
    fn spend<E: de::Error>(self, bytes: usize) -> Result<(), E> {
        let left = self.0.get().checked_sub(bytes as u64).ok_or_else(|| {
            E::custom(format!(
                "the document expands to more than {MAX_YAML_BYTES} bytes; use fewer aliases"
            ))
        })?;
        self.0.set(left);
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for Budget<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, input: D) -> Result<(), D::Error> {
        self.spend(1)?;
        input.deserialize_any(self)
    }
}

macro_rules! accept_scalars {
    ($($method:ident($($scalar:ty)?)),*) => {$(
        fn $method<E: de::Error>(self $(, _: $scalar)?) -> Result<(), E> {
            Ok(())
        }
    )*};
}

impl<'de> de::Visitor<'de> for Budget<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("plain YAML without `!` tags")
    }

    accept_scalars!(
        visit_unit(),
        visit_none(),
        visit_bool(bool),
        visit_i64(i64),
        visit_u64(u64),
        visit_i128(i128),
        visit_u128(u128),
        visit_f64(f64)
    );

    fn visit_str<E: de::Error>(self, text: &str) -> Result<(), E> {
        self.spend(text.len())
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        while items.next_element_seed(self)?.is_some() {}
        Ok(())
    }

    fn visit_map<A: de::MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        while entries.next_entry_seed(self, self)?.is_some() {}
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use serde_yaml::Value;

    use super::*;

    const CLEAN: &str = "int x; /* é */\nint y;\n";

    #[test]
    fn every_encoding_gives_the_clean_text() {
        let marked = format!("\u{FEFF}{CLEAN}");
        let mut saved: Vec<Vec<u8>> = vec![
            marked.clone().into(),
            CLEAN.replace('\n', "\r\n").into(),
            CLEAN.replace('\n', "\r").into(),
            format!("{CLEAN}\x1A").into(),
            CLEAN.chars().map(|c| c as u8).collect(),
        ];
        for text in [CLEAN, &marked] {
            saved.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            saved.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        for order in [u32::to_le_bytes, u32::to_be_bytes] {
            saved.push(marked.chars().flat_map(|c| order(c.into())).collect());
        }
        for bytes in saved {
            assert_eq!(decode(bytes.clone()), CLEAN, "{bytes:?}");
        }
    }

    #[test]
    fn a_stray_byte_garbles_nothing_else() {
        assert_eq!(decode(b"\xC3\xA9 \xE9 \x93x\x94".to_vec()), "é é “x”");
    }

    #[test]
    fn an_invisible_cause_is_named() {
        for (text, cause) in [
            ("a:\n\tb: 1", "line 2 is indented with a tab"),
            ("a:\u{A0}1\nb: 2", "line 1 holds a no-break space"),
            ("```yaml\na: 1\n```", "line 1 is a Markdown fence"),
            ("a: 1\nb: \u{81}", "line 2 holds a control character"),
        ] {
            let error = parse_yaml::<Value>(text).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }

    #[test]
    fn a_file_past_the_limit_is_refused() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, "12345").unwrap();
        assert_eq!(read(file.path(), 5).unwrap(), "12345");
        let error = read(file.path(), 4).unwrap_err();
        assert_eq!(error.kind(), io::ErrorKind::FileTooLarge);
    }

    #[test]
    fn modest_aliases_are_read() {
        let value: Value = parse_yaml("a: &x [1, 2]\nb: *x").unwrap();
        assert_eq!(value["a"], value["b"]);
    }

    #[test]
    fn alias_bombs_and_deep_nesting_are_refused() {
        let mut exponential = String::from("a0: &a0 [x]\n");
        for level in 1..30 {
            let below = format!("*a{}, ", level - 1).repeat(9);
            exponential += &format!("a{level}: &a{level} [{below}]\n");
        }
        let quadratic = format!("a: &a {}\nb: [{}]", "x".repeat(50_000), "*a,".repeat(9000));
        for (text, cause) in [
            (exponential, "repetition limit"),
            (quadratic, "use fewer aliases"),
            ("[".repeat(500_000), "nest less"),
            ("- ".repeat(100_000), "recursion limit"),
            ("a: &a [*a]".to_owned(), "recursion limit"),
        ] {
            let error = parse_yaml::<Value>(&text).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
