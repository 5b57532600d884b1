//! Indexes the library table, `src/library/table/*.txt`, by name.
//!
//! Most runs take a few milliseconds, which is too little to read thousands of names in. So this
//! writes the table as one text, and a sorted list of where each name and its entry stand in it.
//! The list holds offsets, since the loader would have to relocate pointers on every run.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::PathBuf;
use std::{env, fs, io};

const TABLE: &str = "src/library/table";

/// What may follow a name that the table marks with `*`: `sin*` also stands for `sinf`.
const TYPE_SUFFIXES: [&str; 9] = ["", "f", "l", "ll", "f32", "f32x", "f64", "f64x", "f128"];

#[derive(Default)]
struct Index {
    text: String,
    /// Each name, with the Rust expression for its row.
    rows: Vec<(String, String)>,
    /// The headers of glibc that open a section.
    headers: BTreeSet<String>,
}

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed={TABLE}");
    let paths = fs::read_dir(TABLE)?.map(|file| Ok(file?.path()));
    let mut index = Index::default();
    for path in paths.collect::<io::Result<BTreeSet<_>>>()? {
        if path.extension().is_some_and(|ending| ending == "txt") {
            index.add_file(&fs::read_to_string(path)?);
        }
    }
    index.write(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR").into())
}

impl Index {
    fn add_file(&mut self, file: &str) {
        let mut section = 0..0;
        for part in parts(file) {
            let Some(heading) = part.strip_prefix('[') else {
                self.add_entry(&part, &section);
                continue;
            };
            let heading = heading.trim_end().trim_end_matches(']');
            section = self.add_text(heading);
            if !heading.starts_with("library ") {
                let headers = heading.split(' ').filter(|word| word.ends_with(".h"));
                self.headers.extend(headers.map(String::from));
            }
        }
    }

    fn add_entry(&mut self, entry: &str, section: &Range<usize>) {
        let text = self.add_text(entry);
        let head = entry.split(['(', '=', ':', '#']).next().unwrap_or(entry);
        for name in head.split_whitespace().skip(1).flat_map(forms) {
            let at = self.add_text(&name);
            let row = format!("Row {{ name: {at:?}, text: {text:?}, section: {section:?} }},\n");
            self.rows.push((name, row));
        }
    }

    fn add_text(&mut self, text: &str) -> Range<usize> {
        let start = self.text.len();
        self.text.push_str(text);
        start..self.text.len()
    }

    fn write(mut self, folder: PathBuf) -> io::Result<()> {
        // The sort is stable, so the entries for one name stay in the table's order.
        self.rows.sort_by(|a, b| a.0.cmp(&b.0));
        let rows: String = self.rows.into_iter().map(|row| row.1).collect();
        fs::write(folder.join("table_rows.rs"), format!("[{rows}]"))?;
        fs::write(folder.join("table_text.txt"), self.text)?;
        let headers = Vec::from_iter(self.headers).join(" ");
        fs::write(folder.join("table_headers.txt"), headers)
    }
}

/// The headings and entries of a file. Each starts a line, and goes on over the indented ones.
fn parts(file: &str) -> Vec<String> {
    let mut parts = Vec::<String>::new();
    for line in file.lines() {
        match parts.last_mut() {
            _ if line.is_empty() || line.starts_with('#') => {}
            Some(part) if line.starts_with(' ') => part.extend(["\n", line]),
            _ => parts.push(line.to_owned()),
        }
    }
    parts
}

/// The names that a word of the table stands for.
fn forms(word: &str) -> Vec<String> {
    match word.strip_suffix('*') {
        Some(stem) => TYPE_SUFFIXES.map(|end| format!("{stem}{end}")).into(),
        // Fortified headers give such a function a second name, which carries a warning.
        None if word.ends_with("_chk") => vec![word.to_owned(), format!("{word}_warn")],
        None => vec![word.to_owned()],
    }
}
