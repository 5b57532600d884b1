//! The clauses of an entry, and their conditions.

use std::mem;

use super::{Parsed, Parser, Words};
use crate::library::description::{AccessKind, Clause, Condition, Effect, Test, Timing};
use crate::library::format::Family;
use crate::library::{Builtin, table};

impl Parser {
    /// `clause [if condition {and condition}] {; ...}`
    pub(super) fn clauses(&mut self) -> Parsed<()> {
        loop {
            let first = self.description.clauses.len();
            self.clause()?;
            let mut keyword = "if";
            while self.words.eat(keyword) {
                let condition = self.condition()?;
                for clause in &mut self.description.clauses[first..] {
                    clause.conditions.push(condition.clone());
                }
                keyword = "and";
            }
            if !self.words.eat(";") {
                return Ok(());
            }
        }
    }

    /// `does operation | shorthand(pointers) | access memory {, memory} [locked] | effect`
    fn clause(&mut self) -> Parsed<()> {
        if self.words.eat("does") {
            let operation = self.words.word_that("an operation", Builtin::named)?;
            self.description.operation = Some(operation);
        } else if let Ok(definition) = self.words.word_that("", table::shorthand) {
            self.expand(definition)?;
        } else if let Ok(kind) = self.words.word_that("", access_kind) {
            let memories = self.list(Self::memory)?;
            let locked = self.words.eat("locked");
            for memory in memories {
                self.add(Effect::Access {
                    kind,
                    memory,
                    locked,
                });
            }
        } else {
            let effect = self.effect()?;
            self.add(effect);
        }
        Ok(())
    }

    fn add(&mut self, effect: Effect) {
        let conditions = Vec::new();
        let clause = Clause { effect, conditions };
        self.description.clauses.push(clause);
    }

    /// Reads the `definition`, which is `let name[(parameter)]: clauses`, in place of `[(pointers)]`.
    fn expand(&mut self, definition: &'static str) -> Parsed<()> {
        let mut body = Words::new(definition);
        body.expect("let")?;
        body.word()?;
        let mut binding = None;
        if body.eat("(") {
            binding = Some((body.word()?, self.in_brackets(Self::pointers)?));
            body.expect(")")?;
        }
        body.expect(":")?;
        let words = mem::replace(&mut self.words, body);
        let binding = mem::replace(&mut self.binding, binding);
        self.clauses()?;
        self.end()?;
        (self.words, self.binding) = (words, binding);
        Ok(())
    }

    fn effect(&mut self) -> Parsed<Effect> {
        let start = self.words;
        Ok(match self.words.word()? {
            "copies" => Effect::Copies {
                from: self.memory()?,
                to: self.after("to", Self::memory)?,
            },
            "permutes" => Effect::Permutes {
                memory: self.memory()?,
                element: self.after("by", Self::argument)?,
            },
            "stores" => Effect::Stores {
                value: self.pointers()?,
                to: self.after("at", Self::memory)?,
            },
            "keeps" => Effect::Keeps {
                value: self.pointers()?,
                holder: self.after("with", Self::pointers)?,
            },
            "leaks" => Effect::Leaks(self.pointers()?),
            "prints" => self.formats(Family::Print)?,
            "scans" => self.formats(Family::Scan)?,
            "calls" => self.calls()?,
            "returns" => Effect::Returns(self.pointers()?),
            "fails" => Effect::Fails(self.list(|parser| parser.words.word())?),
            "never" => Effect::NeverFails(self.list(|parser| parser.words.word())?),
            "causes" => Effect::Causes(self.words.word()?),
            "exits" => Effect::Exits,
            "unmodelled" => Effect::Unmodelled(self.words.quoted()?),
            _ => return Err(start.error("a clause such as `reads` or `returns`")),
        })
    }

    /// `[wide] format [with list]`
    fn formats(&mut self, family: Family) -> Parsed<Effect> {
        Ok(Effect::Formats {
            family,
            wide: self.words.eat("wide"),
            format: self.argument()?,
            list: (self.words.eat("with").then(|| self.argument())).transpose()?,
        })
    }

    /// `pointers [with pointers {, pointers}] [later | as handler]`
    fn calls(&mut self) -> Parsed<Effect> {
        let function = self.pointers()?;
        let arguments = self.words.eat("with").then(|| self.list(Self::pointers));
        let arguments = arguments.transpose()?.unwrap_or_default();
        let timing = if self.words.eat("later") {
            Timing::Later
        } else if self.words.eat("as") {
            self.words.expect("handler")?;
            Timing::Handler
        } else {
            Timing::During
        };
        Ok(Effect::Calls {
            function,
            arguments,
            timing,
        })
    }

    /// `argument test | refused | unheld(pointers) | out_of_memory | out_of_threads | caused(name)`
    fn condition(&mut self) -> Parsed<Condition> {
        if let Ok(argument) = self.argument() {
            return Ok(Condition::Argument(argument, self.test()?));
        }
        let start = self.words;
        Ok(match self.words.word()? {
            "refused" => Condition::Refused,
            "unheld" => Condition::Unheld(self.in_brackets(Self::pointers)?),
            "out_of_memory" => Condition::OutOfMemory,
            "out_of_threads" => Condition::OutOfThreads,
            "caused" => Condition::Caused(self.in_brackets(|parser| parser.words.word())?),
            _ => return Err(start.error("a condition")),
        })
    }

    /// `= numbers | != numbers | < number | > number | has number | lacks number`
    fn test(&mut self) -> Parsed<Test> {
        let numbers = |parser: &mut Self| parser.list(Self::number);
        Ok(if self.words.eat("=") {
            Test::OneOf(numbers(self)?)
        } else if self.words.eat("!=") {
            Test::NoneOf(numbers(self)?)
        } else if self.words.eat("<") {
            Test::Below(self.words.number()?)
        } else if self.words.eat(">") {
            Test::Above(self.words.number()?)
        } else if self.words.eat("has") {
            Test::Has(self.words.number()?)
        } else {
            self.words.expect("lacks")?;
            Test::Lacks(self.words.number()?)
        })
    }

    /// `number [/ number]`, where the second holds for ILP32.
    fn number(&mut self) -> Parsed<i128> {
        let first = self.words.number()?;
        let second = self.words.eat("/").then(|| self.words.number());
        let is_narrow = self.model.pointer().size() == 4;
        Ok(second.transpose()?.filter(|_| is_narrow).unwrap_or(first))
    }

    /// `item {, item}`
    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.words.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn after<T>(&mut self, word: &str, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.words.expect(word)?;
        item(self)
    }
}

fn access_kind(word: &str) -> Option<AccessKind> {
    Some(match word {
        "reads" => AccessKind::Reads,
        "writes" => AccessKind::Writes,
        "sends" => AccessKind::Sends,
        "receives" => AccessKind::Receives,
        "uses" => AccessKind::Uses,
        "resets" => AccessKind::Resets,
        _ => return None,
    })
}
