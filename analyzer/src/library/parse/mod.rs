//! Reading one entry of the table. Each function is named for the rule that stands above it.

mod clauses;
mod operands;
#[cfg(test)]
mod tests;
mod words;

pub use words::{Parsed, Words};

use super::description::{Description, Pointer, ResultKind};
use super::table;
use crate::ir::{DataModel, Signature, ValueType};

/// The type of a parameter, as far as the table tells types apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Class {
    Integer,
    Pointer,
    /// A type such as `pthread_t`, which is an integer in some C libraries and a pointer in others.
    Handle,
    Float,
    Struct,
}

struct Parameter {
    name: &'static str,
    /// The size of what the program's declaration says that it points to.
    item: Option<u64>,
}

struct Parser {
    words: Words,
    model: DataModel,
    parameters: Vec<Parameter>,
    /// While the body of a `let` is read: its parameter, and the argument for it.
    binding: Option<(&'static str, Pointer)>,
    description: Description,
}

/// `result name... ( parameters ) [: clauses]`
///
/// The result is `None` if the entry does not fit the `declared` type.
pub fn function(
    entry: table::Entry,
    declared: &Signature,
    model: DataModel,
) -> Parsed<Option<Description>> {
    let mut parser = Parser::new(entry, model);
    let result = parser.result()?;
    while !parser.words.eat("(") {
        parser.words.word()?;
        parser.words.eat("*");
    }
    let (parameters, variadic) = parser.parameters()?;
    let types = declared.parameters.as_deref();
    let fits = types.is_none_or(|types| {
        let classes = parameters.iter().map(|parameter| parameter.1);
        (types.len(), declared.variadic) == (parameters.len(), variadic)
            && classes.zip(types).all(|(class, &of)| class.fits(of))
            && result_fits(result, declared.result)
    });
    if !fits {
        return Ok(None);
    }
    if result == ResultKind::Struct {
        let (name, item) = ("result", item_size(declared.result));
        parser.parameters.push(Parameter { name, item });
    }
    for (index, (name, _)) in parameters.into_iter().enumerate() {
        let item = types.and_then(|types| item_size(types[index]));
        parser.parameters.push(Parameter { name, item });
    }
    parser.description.result = result;
    parser.description.fixed_arguments = parser.parameters.len();
    parser.description.variadic = variadic;
    if parser.words.eat(":") {
        parser.clauses()?;
    }
    parser.end()?;
    Ok(Some(parser.description))
}

/// `variable name... [= pointers]`
///
/// The result is what the variable points to at the start, if it is no number.
pub fn variable(entry: table::Entry, model: DataModel) -> Parsed<Option<Pointer>> {
    let mut parser = Parser::new(entry, model);
    while parser.words.at_word() {
        parser.words.word()?;
    }
    let initial = parser.words.eat("=").then(|| parser.pointers());
    let initial = initial.transpose()?;
    parser.end()?;
    Ok(initial)
}

impl Parser {
    fn new(entry: table::Entry, model: DataModel) -> Self {
        Self {
            words: Words::new(entry.text),
            model,
            parameters: Vec::new(),
            binding: None,
            description: Description {
                result: ResultKind::Any,
                fixed_arguments: 0,
                variadic: false,
                operation: None,
                object: None,
                clauses: Vec::new(),
                is_standard: entry.is_standard(),
            },
        }
    }

    /// `void | int | status | float | pointer | struct | any`
    fn result(&mut self) -> Parsed<ResultKind> {
        self.words.word_that("a kind of result", |word| {
            Some(match word {
                "void" => ResultKind::Void,
                "int" => ResultKind::Integer,
                "status" => ResultKind::Status,
                "float" => ResultKind::Float,
                "pointer" => ResultKind::Pointer,
                "struct" => ResultKind::Struct,
                "any" => ResultKind::Any,
                _ => return None,
            })
        })
    }

    /// `[parameter {, parameter}] [, ...] )`, and whether the dots were there.
    fn parameters(&mut self) -> Parsed<(Vec<(&'static str, Class)>, bool)> {
        let mut parameters = Vec::new();
        while !self.words.eat(")") {
            if !parameters.is_empty() {
                self.words.expect(",")?;
            }
            if self.words.eat("...") {
                self.words.expect(")")?;
                return Ok((parameters, true));
            }
            parameters.push(self.parameter()?);
        }
        Ok((parameters, false))
    }

    /// `name | *name | ?name | ~name | {name}`
    fn parameter(&mut self) -> Parsed<(&'static str, Class)> {
        let signs = [
            ("*", Class::Pointer),
            ("?", Class::Handle),
            ("~", Class::Float),
            ("{", Class::Struct),
        ];
        let marked = signs.into_iter().find(|sign| self.words.eat(sign.0));
        let class = marked.map_or(Class::Integer, |sign| sign.1);
        let name = self.words.word()?;
        if class == Class::Struct {
            self.words.expect("}")?;
        }
        Ok((name, class))
    }

    fn end(&self) -> Parsed<()> {
        match self.words.is_empty() {
            true => Ok(()),
            false => Err(self.words.error("`;` or the end of the entry")),
        }
    }
}

impl Class {
    fn fits(self, declared: ValueType) -> bool {
        match declared {
            ValueType::Number(scalar) if scalar.is_float() => self == Self::Float,
            ValueType::Number(_) => matches!(self, Self::Integer | Self::Handle),
            ValueType::Pointer(_) => matches!(self, Self::Pointer | Self::Handle),
            ValueType::Aggregate(_) => self == Self::Struct,
            ValueType::Void => false,
        }
    }
}

/// A program may declare a function as `void` if it ignores the result, and the other way round.
fn result_fits(result: ResultKind, declared: ValueType) -> bool {
    let ignored = declared == ValueType::Void;
    match result {
        ResultKind::Any => true,
        ResultKind::Void | ResultKind::Integer | ResultKind::Status => {
            ignored || Class::Integer.fits(declared)
        }
        ResultKind::Float => ignored || Class::Float.fits(declared),
        ResultKind::Pointer => ignored || Class::Pointer.fits(declared),
        ResultKind::Struct => Class::Struct.fits(declared),
    }
}

/// A `char *` says nothing of the size, since it can stand for a pointer to anything.
fn item_size(declared: ValueType) -> Option<u64> {
    match declared {
        ValueType::Pointer(pointee) => pointee.size.filter(|&size| size > 1),
        ValueType::Aggregate(size) => Some(size),
        ValueType::Number(_) | ValueType::Void => None,
    }
}
