//! C text to the IR.
//!
//! One pass over each unit ([`lex`], [`parse`]) checks it and builds a typed tree ([`ast`]).
//! [`link`] then joins the units' names, and [`lower`] translates what `main` can reach.

mod arithmetic;
mod ast;
mod compile_commands;
mod error;
mod lex;
mod link;
mod lower;
mod parse;
mod preprocess;
#[cfg(test)]
mod tests;
mod types;

use std::ffi::OsString;
use std::path::PathBuf;

pub use compile_commands::compile_commands;
pub use error::Error;

use crate::ir::{DataModel, Program, Sources, Span};
use crate::text;

/// The largest unit, in bytes, before and after preprocessing.
const MAX_UNIT_BYTES: u64 = 64 << 20;
/// The largest program, in bytes after preprocessing. It keeps every offset within a [`Span`].
const MAX_PROGRAM_BYTES: usize = 1 << 30;
/// How deep statements, declarators, initializers and operators may nest.
const MAX_NESTING: u16 = 20_000;

/// A translation unit: a C file and how to preprocess it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Unit {
    /// The file, relative to `directory`.
    pub path: PathBuf,
    /// Where the preprocessor runs; the current directory if `None`.
    pub directory: Option<PathBuf>,
    /// `-I`, `-D` and the like.
    pub preprocessor_args: Vec<OsString>,
}

impl Unit {
    /// The file, from the current directory.
    fn full_path(&self) -> PathBuf {
        match &self.directory {
            Some(directory) => directory.join(&self.path),
            None => self.path.clone(),
        }
    }
}

/// Reads, preprocesses and links `units` into one program.
pub fn load(units: &[Unit], data_model: DataModel) -> Result<Program, Error> {
    let mut input = Input::default();
    for unit in units {
        let path = unit.full_path();
        let text = text::read(&path, MAX_UNIT_BYTES).map_err(|e| Error::unreadable(&path, &e))?;
        input.add(unit, text, false)?;
    }
    input.load(units, data_model)
}

/// Reads a program from `text`, as if from a file called `name`.
pub fn load_text(name: &str, text: &str, data_model: DataModel) -> Result<Program, Error> {
    let unit = Unit {
        path: name.into(),
        ..Unit::default()
    };
    let mut input = Input::default();
    input.add(&unit, text::decode(text.into()), false)?;
    input.load(&[unit], data_model)
}

/// The text of each unit.
#[derive(Default)]
struct Input {
    sources: Sources,
    units: Vec<Span>,
}

impl Input {
    fn add(&mut self, unit: &Unit, text: String, expanded: bool) -> Result<(), Error> {
        let total = self.sources.all().len() + text.len();
        if text.len() as u64 > MAX_UNIT_BYTES || total > MAX_PROGRAM_BYTES {
            return Err(Error::too_large(&unit.full_path()));
        }
        let start = self.sources.add(unit.full_path(), text, expanded);
        let end = self.sources.all().len() as u32;
        self.units.push(Span { start, end });
        Ok(())
    }

    /// Looking for directives would cost a second pass over the text, and the parser stops at the
    /// first one anyway. So the text is tried as it stands, and preprocessed if that fails.
    fn load(mut self, units: &[Unit], data_model: DataModel) -> Result<Program, Error> {
        if !units.iter().any(preprocess::defines_macros) {
            match self.translate(data_model) {
                Err(_) if self.texts().any(lex::needs_preprocessor) => {}
                outcome => return outcome,
            }
        }
        let mut expanded = Self::default();
        for (unit, text) in units.iter().zip(self.texts()) {
            if preprocess::defines_macros(unit) || lex::needs_preprocessor(text) {
                expanded.add(unit, preprocess::run(unit, text, data_model)?, true)?;
            } else {
                expanded.add(unit, text.to_owned(), false)?;
            }
        }
        expanded.translate(data_model)
    }

    fn texts(&self) -> impl Iterator<Item = &str> {
        self.units.iter().map(|&unit| self.sources.text(unit))
    }

    /// On success, the sources move into the program.
    fn translate(&mut self, data_model: DataModel) -> Result<Program, Error> {
        let mut parser = parse::Parser::new(self.sources.all(), data_model);
        let parsed = self.units.iter().try_for_each(|&unit| parser.unit(unit));
        let (ast, names, markers) = parser.finish();
        let lowered = parsed.and_then(|()| lower::program(&ast, &names));
        self.sources.set_markers(markers);
        let mut program = lowered.map_err(|fault| fault.locate(&self.sources))?;
        program.sources = std::mem::take(&mut self.sources);
        Ok(program)
    }
}
