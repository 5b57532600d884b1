//! C text to the IR.
//!
//! [`build`] reads the files as their flags ask. One pass over each ([`lex`], [`parse`]) checks it
//! and builds a typed tree ([`ast`]). [`link`] then joins the units' names, and [`lower`]
//! translates what `main` can reach.

mod arithmetic;
mod ast;
mod build;
mod error;
mod lex;
mod link;
mod lower;
mod parse;
#[cfg(test)]
mod tests;
mod types;

use rustc_hash::FxHashSet;

pub use build::{Unit, compile_commands};
pub use error::Error;

use crate::ir::{Caveat, DataModel, Program};
use crate::text;
use build::Texts;

/// The largest unit, in bytes, before and after preprocessing.
const MAX_UNIT_BYTES: u64 = 64 << 20;
/// The largest program, in bytes after preprocessing. It keeps every offset within a
/// [`Span`](crate::ir::Span).
const MAX_PROGRAM_BYTES: usize = 1 << 30;
/// How deep statements, declarators, initializers and operators may nest.
const MAX_NESTING: u16 = 20_000;

/// How a program is translated. A [`DataModel`] converts to the usual settings.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub data_model: DataModel,
    /// Evaluate operands from left to right only, and leave out fences. A schedule counts
    /// instructions, and one in version 1 of the format counts those of this translation.
    pub for_first_schedules: bool,
}

impl From<DataModel> for Settings {
    fn from(data_model: DataModel) -> Self {
        Self {
            data_model,
            for_first_schedules: false,
        }
    }
}

/// Reads, preprocesses and links `units` into one program.
pub fn load(units: &[Unit], settings: impl Into<Settings>) -> Result<Program, Error> {
    let settings = settings.into();
    load_texts(Texts::read(units, settings.data_model)?, settings)
}

/// Reads a program from `text`, as if from a file called `name`.
pub fn load_text(name: &str, text: &str, settings: impl Into<Settings>) -> Result<Program, Error> {
    let settings = settings.into();
    let units = [Unit {
        path: name.into(),
        ..Unit::default()
    }];
    let read = |_: &_| Ok(text::decode(text.into()));
    load_texts(Texts::with(&units, settings.data_model, read)?, settings)
}

/// Looking for directives would cost a second pass over the text, and the parser stops at the
/// first one anyway. So the text is tried as it stands, and preprocessed if that fails.
fn load_texts(mut texts: Texts<'_>, settings: Settings) -> Result<Program, Error> {
    if !texts.has_macros() {
        match translate(&mut texts, settings) {
            Err(_) if texts.has_directives() => {}
            outcome => return outcome,
        }
    }
    translate(&mut texts.preprocessed()?, settings)
}

/// On success, the sources move into the program.
fn translate(texts: &mut Texts<'_>, settings: Settings) -> Result<Program, Error> {
    let settings = Settings {
        data_model: texts.data_model,
        ..settings
    };
    let mut files = texts.files.iter().collect::<Vec<_>>();
    files.retain(|file| {
        (file.repeats).is_none_or(|first| !texts.are_alike(&texts.files[first], file))
    });
    let mut parser = parse::Parser::new(texts.sources.all(), settings);
    let parsed = (files.iter()).try_for_each(|file| parser.unit(file.span, file.dialect()));
    let (mut ast, names, markers) = parser.finish();
    let lowered = parsed.and_then(|()| {
        for file in files {
            let first = file.repeats.map(|first| texts.files[first].span);
            if first.is_some_and(|first| link::drop_if_rival(&mut ast, first, file.span)) {
                let path = file.path().display();
                ast.caveats.push(Caveat {
                    reason: format!(
                        "the second entry for {path}, which defines the same names in another way"
                    ),
                    span: None,
                    doubts_executions: false,
                });
            }
        }
        lower::program(&ast, &names, settings)
    });
    texts.sources.set_markers(markers);
    let mut program = lowered.map_err(|fault| fault.locate(&texts.sources))?;
    program.sources = std::mem::take(&mut texts.sources);
    program.caveats.splice(..0, texts.caveats.drain(..));
    let mut said = FxHashSet::default();
    (program.caveats).retain(|caveat| said.insert(caveat.reason.clone()));
    Ok(program)
}

/// Whether `word` is among the space-separated words of `list`, where a final `*` stands for any
/// rest.
fn is_listed(list: &str, word: &str) -> bool {
    list.split(' ').any(|entry| match entry.strip_suffix('*') {
        Some(start) => word.starts_with(start),
        None => word == entry,
    })
}
