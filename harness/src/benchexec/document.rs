//! Reads the parts of a result file that we use, within limits. No entity is ever expanded and
//! nothing that a document refers to is opened.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use bzip2::bufread::MultiBzDecoder;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::escape;

/// The largest document once unpacked: that of about 100,000 competition runs.
const MAX_BYTES: u64 = 256_000_000;

/// Result files nest four deep.
const MAX_DEPTH: usize = 32;

const MAX_ATTRIBUTES: usize = 100;

const MAX_RUNS: usize = 1_000_000;

/// The columns of a run that we use.
const COLUMNS: [&str; 6] = [
    "status", "category", "cputime", "walltime", "memory", "memUsage",
];

/// An element's attributes.
pub type Attributes = HashMap<String, String>;

/// A result file.
#[derive(Default)]
pub struct Document {
    /// The attributes of `<result>`.
    pub header: Attributes,
    /// For each `<systeminfo>`, its children's attributes, under keys such as `cpu.model`.
    pub systems: Vec<Attributes>,
    /// For each `<run>`, its attributes, and the values of its columns under their titles.
    pub runs: Vec<Attributes>,
}

impl Document {
    /// Reads a file, packed with bzip2 or not.
    pub fn read(path: &Path) -> Result<Self> {
        let mut file = BufReader::new(File::open(path)?);
        let source: Box<dyn Read> = match file.fill_buf()? {
            [b'B', b'Z', b'h', ..] => Box::new(MultiBzDecoder::new(file)),
            [0x1F, 0x8B, ..] | [b'P', b'K', 3, 4, ..] => {
                bail!("only bzip2 is unpacked; unpack the file first")
            }
            _ => Box::new(file),
        };
        Self::parse(&bounded_text(source, MAX_BYTES)?)
    }

    fn parse(text: &str) -> Result<Self> {
        let mut reader = Reader::from_str(text);
        let mut document = Self::default();
        document.fill(&mut reader).with_context(|| {
            let read = text.bytes().take(reader.buffer_position() as usize);
            format!("line {}", 1 + read.filter(|&byte| byte == b'\n').count())
        })?;
        Ok(document)
    }

    fn fill(&mut self, reader: &mut Reader<&[u8]>) -> Result<()> {
        let mut open: Vec<String> = Vec::new();
        loop {
            match reader
                .read_event()
                .map_err(|error| anyhow::anyhow!("{error}"))?
            {
                Event::Start(element) => {
                    ensure!(
                        open.len() < MAX_DEPTH,
                        "elements nest more than {MAX_DEPTH} deep"
                    );
                    self.take(&open, &element)?;
                    open.push(element.name().0.to_owned());
                }
                Event::Empty(element) => self.take(&open, &element)?,
                Event::End(_) => drop(open.pop()),
                Event::DocType(doctype) if doctype.contains("<!ENTITY") => {
                    bail!("the file declares entities, which BenchExec never does; remove them")
                }
                Event::Eof if open.is_empty() => return Ok(()),
                Event::Eof => bail!("the file is cut short; get it again"),
                _ => {}
            }
        }
    }

    fn take(&mut self, open: &[String], element: &BytesStart<'_>) -> Result<()> {
        ensure!(
            self.runs.len() + self.systems.len() < MAX_RUNS,
            "more than {MAX_RUNS} runs; split the file"
        );
        let name = element.name().0;
        let parent = open.last().map(String::as_str);
        match (parent, name, self.runs.last_mut(), self.systems.last_mut()) {
            (None, "result", ..) => self.header = attributes(element)?,
            (None, ..) => {
                bail!("the root is <{name}>, not the <result> of a BenchExec result file")
            }
            (Some("result"), "run", ..) => {
                let run = attributes(element)?;
                ensure!(
                    run.get("name").is_some_and(|name| !name.is_empty()),
                    "a <run> has no name"
                );
                self.runs.push(run);
            }
            (Some("result"), "systeminfo", ..) => self.systems.push(Attributes::new()),
            (Some("run"), "column", Some(run), _) => {
                let mut column = attributes(element)?;
                let title = column
                    .remove("title")
                    .filter(|title| COLUMNS.contains(&title.as_str()));
                run.extend(title.zip(column.remove("value")));
            }
            (Some("systeminfo"), "os" | "cpu" | "ram", _, Some(system)) => {
                let found = attributes(element)?.into_iter();
                system.extend(found.map(|(key, value)| (format!("{name}.{key}"), value)));
            }
            _ => {}
        }
        Ok(())
    }
}

fn bounded_text(source: impl Read, max_bytes: u64) -> Result<String> {
    let mut bytes = Vec::new();
    source.take(max_bytes + 1).read_to_end(&mut bytes)?;
    ensure!(
        bytes.len() as u64 <= max_bytes,
        "the XML is larger than the limit of {max_bytes} bytes; split it"
    );
    Ok(racedigest::text::decode(bytes))
}

fn attributes(element: &BytesStart<'_>) -> Result<Attributes> {
    let mut found = Attributes::new();
    for attribute in element.attributes() {
        ensure!(
            found.len() < MAX_ATTRIBUTES,
            "an element has more than {MAX_ATTRIBUTES} attributes"
        );
        let attribute = attribute?;
        let value = attribute.normalized_value(XmlVersion::Implicit1_0)?;
        found.insert(attribute.key.0.to_owned(), escape::one_line(value.trim()));
    }
    Ok(found)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_endless_stream_is_cut_off() {
        let error = bounded_text(std::io::repeat(b' '), 1000).unwrap_err();
        assert!(error.to_string().contains("limit of 1000 bytes"));
    }

    #[test]
    fn bombs_and_broken_files_are_refused() {
        let many: String = (0..1000).map(|number| format!(" a{number}=''")).collect();
        for (text, cause) in [
            (
                "<!DOCTYPE r [<!ENTITY a 'aa'>]><result tool='&a;'/>",
                "declares entities",
            ),
            (
                &format!("<result>{}", "<a>".repeat(100_000)),
                "more than 32 deep",
            ),
            (&format!("<result{many}/>"), "more than 100 attributes"),
            ("<result>\n<run name='a'>", "line 2: the file is cut short"),
            ("<result><run/></result>", "has no name"),
            ("<benchmark/>", "the root is <benchmark>"),
        ] {
            let error = format!("{:#}", Document::parse(text).err().unwrap());
            assert!(error.contains(cause), "{error}");
        }
    }
}
