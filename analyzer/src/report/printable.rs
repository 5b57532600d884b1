//! Keeps users' text from acting on a terminal or breaking a format.

use std::borrow::Cow;
use std::fmt::Write;

/// Whether a character can end a line, move the cursor, reorder text or be illegal in XML.
pub(super) fn is_harmful(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}')
}

/// `text` on one line, with its harmful characters spelled out.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_harmful) {
        return Cow::Borrowed(text);
    }
    let mut line = String::with_capacity(text.len());
    for character in text.chars() {
        if is_harmful(character) {
            line.extend(character.escape_default());
        } else {
            line.push(character);
        }
    }
    Cow::Owned(line)
}

/// Indented JSON in which the harmful characters that JSON allows are escaped too.
pub(super) fn printable_json(value: &serde_json::Value) -> String {
    let mut text = String::new();
    for character in format!("{value:#}\n").chars() {
        if is_harmful(character) && character != '\n' {
            _ = write!(text, "\\u{:04x}", u32::from(character));
        } else {
            text.push(character);
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    const HOSTILE: &str = "é\u{1b}[2J\n\u{9b}\u{202e}";

    #[test]
    fn harmful_characters_are_spelled_out() {
        assert_eq!(printable(HOSTILE), r"é\u{1b}[2J\n\u{9b}\u{202e}");
    }

    #[test]
    fn escaped_json_reads_back_the_same() {
        let text = printable_json(&HOSTILE.into());
        assert!(!text.trim_end().contains(is_harmful), "{text}");
        assert_eq!(serde_json::from_str::<String>(&text).unwrap(), HOSTILE);
    }
}
