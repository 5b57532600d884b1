//! Reads `runs.csv`, as we wrote it or as a spreadsheet saved it.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use csv::StringRecord;

use super::row::{COLUMNS, CPU_SPREAD, OPTIONAL, Row};
use crate::score::{Category, Status};
use crate::{escape, files};

const MAX_BYTES: u64 = 1 << 30;

/// The columns without which a row means nothing.
const REQUIRED: [&str; 4] = ["config", "task", "expected", "status"];

/// How spreadsheets in several languages write back `true` and `false`.
const TRUE_WORDS: [&str; 7] = [
    "true",
    "wahr",
    "vrai",
    "verdadero",
    "verdadeiro",
    "vero",
    "waar",
];
const FALSE_WORDS: [&str; 5] = ["false", "falsch", "faux", "falso", "onwaar"];

/// Reads the rows, with the further columns `more`. The file of an unfinished run may end in a torn line, which is dropped.
pub(super) fn rows(path: &Path, finished: bool, more: &[String]) -> Result<Vec<Row>> {
    let text = if finished {
        files::read_text(path, MAX_BYTES)?
    } else {
        let bytes = std::fs::read(path).with_context(|| files::cannot("read", path))?;
        whole_lines(bytes)
    };
    parse(&text, more).with_context(|| path.display().to_string())
}

fn whole_lines(mut bytes: Vec<u8>) -> String {
    // Only a file that starts as we write it can be torn; in UTF-16, zeros are part of the text.
    if bytes.starts_with(COLUMNS[0].as_bytes()) {
        // After a power cut, blocks that never reached the disk read as zeros.
        bytes.truncate(
            bytes
                .iter()
                .position(|&byte| byte == 0)
                .unwrap_or(bytes.len()),
        );
        bytes.truncate(
            bytes
                .iter()
                .rposition(|byte| b"\r\n".contains(byte))
                .map_or(0, |end| end + 1),
        );
    }
    racedigest::text::decode(bytes)
}

fn parse(text: &str, more: &[String]) -> Result<Vec<Row>> {
    let layout = Layout::find(text)?;
    let mut rows = Vec::new();
    let mut seen = HashSet::new();
    for record in reader(text, layout.delimiter).records() {
        let record = record?;
        let line = record.position().map_or(0, csv::Position::line);
        if line <= layout.header_line || record.iter().all(|cell| cell.trim().is_empty()) {
            continue;
        }
        let row = layout
            .row(&record, more)
            .with_context(|| format!("line {line}"))?;
        ensure!(
            seen.insert((row.config.clone(), row.task.clone())),
            "line {line}: a second row for `{}` on {}; remove one",
            row.config,
            row.task
        );
        rows.push(row);
    }
    Ok(rows)
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter);
    builder.from_reader(text.as_bytes())
}

/// A column's name as it is looked up: spreadsheet users change its case and spacing.
pub(super) fn heading(name: &str) -> String {
    name.trim().to_lowercase().replace(' ', "_")
}

/// Where the header is and what it says.
struct Layout {
    delimiter: u8,
    header_line: u64,
    width: usize,
    columns: HashMap<String, usize>,
}

impl Layout {
    /// Finds the header, below a title or a `sep=` line if there is one.
    fn find(text: &str) -> Result<Self> {
        let found = b",;\t|".iter().find_map(|&delimiter| {
            let records = reader(text, delimiter).into_records().take(20);
            records
                .map_while(Result::ok)
                .find_map(|record| Self::of(&record, delimiter))
        });
        found.with_context(|| format!("no header line names the columns {}", REQUIRED.join(", ")))
    }

    fn of(header: &StringRecord, delimiter: u8) -> Option<Self> {
        let names = header.iter().map(heading);
        let columns: HashMap<String, usize> = names.zip(0..).collect();
        let known = COLUMNS.iter().filter_map(|&name| columns.get(name));
        let layout = Self {
            delimiter,
            header_line: header.position()?.line(),
            width: known.max()? + 1,
            columns,
        };
        REQUIRED
            .iter()
            .all(|&name| layout.columns.contains_key(name))
            .then_some(layout)
    }

    fn row(&self, record: &StringRecord, more: &[String]) -> Result<Row> {
        let cell = |name: &str| {
            let cell = self.columns.get(name).and_then(|&index| record.get(index));
            escape::text_of_cell(cell.unwrap_or_default().trim())
        };
        // Spreadsheets may drop empty cells at the end of a line, but never half the measurements.
        let needed = self
            .columns
            .get("memory_bytes")
            .map_or(0, |index| index + 1);
        ensure!(
            record.len() >= needed.min(self.width) || cell("cpu_s").is_empty(),
            "the row is cut short, at {} of {} cells",
            record.len(),
            self.width
        );
        let text = |name: &str| escape::one_line(cell(name));
        for name in ["config", "task", "status"] {
            ensure!(
                !cell(name).is_empty(),
                "`{name}` is empty; fill it or remove the row"
            );
        }
        let expected = match (text("expected"), truth(cell("expected"))) {
            (word, None) if !word.is_empty() => {
                bail!("`expected` is `{word}`; write true or false")
            }
            (_, expected) => expected,
        };
        let status = truth(cell("status")).map_or_else(|| text("status"), |word| word.to_string());
        let number = |name: &str, read: fn(&str) -> Option<f64>| match text(name) {
            word if word.is_empty() => Ok(None),
            word => read(&word).map(Some).with_context(|| {
                format!("`{name}` is `{word}`; write a plain number such as 1234.5")
            }),
        };
        let mut row = Row::new(
            &text("config"),
            &text("task"),
            expected,
            Status::new(status),
        );
        for name in OPTIONAL.into_iter().chain(more.iter().map(String::as_str)) {
            row.set(name, &text(&heading(name)));
        }
        row.category = row.own_category();
        row.category = category(&text("category"), &row)?;
        row.cpu_s = number("cpu_s", decimal)?;
        row.wall_s = number("wall_s", decimal)?;
        if let [Some(least), Some(most)] = [
            number(CPU_SPREAD[0], decimal)?,
            number(CPU_SPREAD[1], decimal)?,
        ] {
            row.set_cpu_spread([least, most]);
        }
        row.memory_bytes = number("memory_bytes", whole)?.map(|bytes| bytes as u64);
        row.detail = text("detail");
        row.task_hash = text("task_hash");
        Ok(row)
    }
}

/// The stored category, which for imports says more than the status. It may not flatter the row.
fn category(name: &str, row: &Row) -> Result<Category> {
    if name.is_empty() {
        return Ok(row.category);
    }
    let Some(stored) = Category::named(name) else {
        let known = Category::ALL.map(Category::name).join(", ");
        bail!("`category` is `{name}`; write one of {known}");
    };
    ensure!(
        stored != Category::Correct || row.category == Category::Correct,
        "`category` is correct, but the status `{}` is not the expected verdict; mend either",
        row.status
    );
    Ok(stored)
}

fn truth(word: &str) -> Option<bool> {
    let among = |words: &[&str]| words.iter().any(|known| known.eq_ignore_ascii_case(word));
    (among(&TRUE_WORDS) || among(&FALSE_WORDS)).then(|| among(&TRUE_WORDS))
}

/// A number whose last point or comma is the decimal mark; any other mark groups thousands.
pub(super) fn decimal(word: &str) -> Option<f64> {
    let (whole, fraction) = word.rsplit_once(['.', ',']).unwrap_or((word, ""));
    let mut plain = ungrouped(whole).unwrap_or_else(|| whole.to_owned());
    if !fraction.is_empty() {
        plain = format!("{plain}.{fraction}");
    }
    plain
        .parse()
        .ok()
        .filter(|value: &f64| (0.0..1e18).contains(value))
}

/// A count, in which `1,234` and `1.234` can only be a thousand and more.
fn whole(word: &str) -> Option<f64> {
    decimal(ungrouped(word).as_deref().unwrap_or(word))
}

/// The digits of a whole number in groups of three.
fn ungrouped(word: &str) -> Option<String> {
    let groups: Vec<&str> = word
        .split([',', '.', '\'', ' ', '\u{A0}', '\u{202F}'])
        .collect();
    let digits = groups.concat();
    let regular = groups[1..].iter().all(|group| group.len() == 3);
    (regular && digits.bytes().all(|byte| byte.is_ascii_digit())).then_some(digits)
}

#[cfg(test)]
mod tests {
    use super::super::row::header;
    use super::*;

    #[test]
    fn a_spreadsheets_dialect_reads_the_same() {
        let ours = "config,task,expected,status,category,score,cpu_s,wall_s,memory_bytes\n\
                    L,a.yml,true,true,correct,2,0.5,1234.5,26000000\n";
        for saved in [
            "sep=;\nMy runs;;\nTask;Config;Expected;Status;CPU_s;wall_s;memory_bytes;note\n;;\n\
             a.yml; L ;WAHR;WAHR;0,5;1.234,5;26.000.000;mine\n;;;\n",
            "config\ttask\texpected\tstatus\tcpu_s\twall_s\tmemory_bytes\n\
             \"L\"\ta.yml\tTRUE\tTRUE\t5E-01\t1,234.50\t2.60E+07",
        ] {
            assert_eq!(parse(saved, &[]).unwrap(), parse(ours, &[]).unwrap());
        }
    }

    #[test]
    fn the_spread_is_read_as_the_other_times_are() {
        let read = |spread: &str| {
            let header = "config;task;expected;status;cpu_min_s;cpu_max_s";
            parse(&format!("{header}\nL;a;true;true;{spread}"), &[])
        };
        assert_eq!(read("0,5;1.234,5").unwrap(), read("0.5;1234.5").unwrap());
        let error = format!("{:#}", read("0.5;n/a").unwrap_err());
        assert!(error.contains("line 2: `cpu_max_s` is `n/a`"), "{error}");
    }

    #[test]
    fn formulas_are_stored_as_text_and_restored() {
        for name in ["=1+1", "+x", "-x", "@x", "'x", " x", "a,\"b\";c"] {
            let row = Row::new(name, name, None, Status::new(name));
            let text = String::from_utf8([header(&[]), row.to_line(&[])].concat()).unwrap();
            let cells = reader(&text, b',').records().last().unwrap().unwrap();
            assert!(
                !cells
                    .iter()
                    .any(|cell| cell.starts_with(['=', '+', '-', '@']))
            );
            assert_eq!(parse(&text, &[]).unwrap(), [row]);
        }
    }

    #[test]
    fn a_torn_line_goes_before_decoding() {
        assert_eq!(
            whole_lines(b"config\n\xC3\xA9\n\xC3".to_vec()),
            "config\né\n"
        );
        assert_eq!(whole_lines(b"config\na\0\0b\n".to_vec()), "config\n");
    }

    #[test]
    fn a_bad_row_is_named_with_its_line() {
        for (row, cause) in [
            ("L,a,maybe,true", "line 2: `expected` is `maybe`"),
            ("L,a,true,true,fine", "line 2: `category` is `fine`"),
            (
                "L,a,true,unknown,correct",
                "line 2: `category` is correct, but",
            ),
            (
                "L,a,true,true,correct,2,soon,1,1",
                "line 2: `cpu_s` is `soon`",
            ),
            ("L,a,true,true,correct,2,0.", "line 2: the row is cut short"),
            ("L,,true,true", "line 2: `task` is empty"),
            ("L,a,true,true\nL,a,true,true", "line 3: a second row"),
        ] {
            let error = parse(&format!("{}\n{row}", COLUMNS.join(",")), &[]).unwrap_err();
            assert!(format!("{error:#}").contains(cause), "{error:#}");
        }
    }
}
