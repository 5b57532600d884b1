//! Placeholders such as `{bits}` in a config's words. `{{bits}}` stands for the text `{bits}`.

use anyhow::{Result, bail, ensure};

/// The placeholder that stands for one argument per source file.
pub const INPUTS: &str = "{inputs}";

const NAMES: [&str; 9] = [
    "inputs",
    "property",
    "data_model",
    "bits",
    "witness",
    "time_limit",
    "memory_limit",
    "config_dir",
    "run_dir",
];

enum Piece<'a> {
    Text(&'a str),
    Name(&'a str),
}

fn pieces(mut word: &str) -> impl Iterator<Item = Piece<'_>> {
    /// The `{name}` that `text` starts with, braces included.
    fn braced(text: &str) -> Option<&str> {
        let inner = text.strip_prefix('{')?;
        let length = inner.find(|c: char| !(c.is_ascii_lowercase() || c == '_'))?;
        (length > 0 && inner[length..].starts_with('}')).then(|| &text[..length + 2])
    }
    std::iter::from_fn(move || {
        let first = word.chars().next()?.len_utf8();
        let doubled = word.strip_prefix('{').and_then(braced);
        let (piece, length) = match (doubled, braced(word)) {
            (Some(text), _) if word[text.len() + 1..].starts_with('}') => {
                (Piece::Text(text), text.len() + 2)
            }
            (_, Some(text)) => (Piece::Name(&text[1..text.len() - 1]), text.len()),
            _ => (Piece::Text(&word[..first]), first),
        };
        word = &word[length..];
        Some(piece)
    })
}

/// The names of the placeholders in `word`.
pub fn names(word: &str) -> impl Iterator<Item = &str> {
    pieces(word).filter_map(|piece| match piece {
        Piece::Name(name) => Some(name),
        Piece::Text(_) => None,
    })
}

/// Refuses a placeholder that is unknown or out of place.
pub fn check(word: &str, is_in_command: bool) -> Result<()> {
    for name in names(word) {
        if !NAMES.contains(&name) {
            let known = NAMES.join("}, {");
            bail!(
                "unknown placeholder {{{name}}}; choose from {{{known}}}, or write {{{{{name}}}}} for the text itself"
            );
        }
        ensure!(
            name != "inputs" || (is_in_command && word == INPUTS),
            "{INPUTS} is one argument for each file, so it must stand alone in `command`"
        );
    }
    Ok(())
}

/// Fills in the placeholders that have a value. What is filled in is never looked at again.
pub fn fill(word: &str, values: &[(&str, &str)]) -> String {
    let text = |piece| match piece {
        Piece::Text(text) => text.to_owned(),
        Piece::Name(name) => match values.iter().find(|(key, _)| *key == name) {
            Some((_, value)) => (*value).to_owned(),
            None => format!("{{{name}}}"),
        },
    };
    pieces(word).map(text).collect()
}
