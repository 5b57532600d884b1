//! The checked program to the IR, for the functions and objects that are reachable.

mod atomic;
mod builder;
mod call;
mod condition;
mod data;
mod expression;
mod place;
mod references;
mod simplify;
mod statement;

use rustc_hash::FxHashMap;

use super::ast::{Ast, Definition, EntityId};
use super::error::{Checked, Fault};
use super::lex::Names;
use super::link::{Linker, Target};
use crate::ir::{Function, FunctionId, Global, GlobalId, Instr, InstrKind, Program, Sources, Span};

/// What the lowering of every function reads.
#[derive(Clone, Copy)]
struct Context<'a> {
    ast: &'a Ast,
    names: &'a Names<'a>,
    linker: &'a Linker<'a>,
}

/// The functions or the objects that have been reached, numbered in that order.
#[derive(Default)]
struct Reached {
    numbers: FxHashMap<Target, u32>,
    /// Each with its definition, or else the declaration by which it was first reached.
    list: Vec<(Target, EntityId)>,
}

impl Reached {
    fn number(&mut self, linker: &Linker<'_>, entity: EntityId) -> u32 {
        let target = linker.resolve(entity);
        *self.numbers.entry(target).or_insert_with(|| {
            self.list.push(match target {
                Target::Defined(definition) => (target, definition),
                Target::Outside(_) => (target, entity),
            });
            self.list.len() as u32 - 1
        })
    }
}

struct Assembler<'a> {
    context: Context<'a>,
    functions: Reached,
    globals: Reached,
    /// What is not modelled and takes effect before `main`.
    unsupported: Vec<Instr>,
}

/// The program, still without its sources.
pub fn program(ast: &Ast, names: &Names<'_>) -> Checked<Program> {
    let linker = &Linker::new(ast, names)?;
    let main = names.find("main").and_then(|name| linker.definition(name));
    let is_function = |&id: &EntityId| matches!(linker.resolve(id), Target::Defined(id) if matches!(ast[id].definition, Definition::Function(_)));
    let main = main.filter(is_function).ok_or_else(|| {
        Fault::of_program("no function `main` is defined").way_out(
            "add the file that has it, or write a `main` that calls this code from threads",
        )
    })?;
    let refusals = ast.unsupported.iter();
    let mut assembler = Assembler {
        context: Context { ast, names, linker },
        functions: Reached::default(),
        globals: Reached::default(),
        unsupported: refusals
            .map(|&(span, what)| unsupported(what, span))
            .collect(),
    };
    let mut program = Program {
        data_model: ast.types.data_model,
        functions: Vec::new(),
        globals: Vec::new(),
        main: assembler.reach_function(main),
        constructors: assembler.in_order(&ast.constructors),
        destructors: assembler.in_order(&ast.destructors),
        sources: Sources::default(),
    };
    program.destructors.reverse();
    assembler.lower_all(&mut program)?;
    let first = *program.constructors.first().unwrap_or(&program.main);
    if let Some(body) = &mut program.functions[first.index()].body {
        body.blocks[0].instrs.splice(..0, assembler.unsupported);
    }
    Ok(program)
}

fn unsupported(what: &str, span: Span) -> Instr {
    let kind = InstrKind::Unsupported(what.to_owned());
    Instr { kind, span }
}

impl Assembler<'_> {
    fn reach_function(&mut self, entity: EntityId) -> FunctionId {
        FunctionId(self.functions.number(self.context.linker, entity))
    }

    fn reach_global(&mut self, entity: EntityId) -> GlobalId {
        GlobalId(self.globals.number(self.context.linker, entity))
    }

    /// The defined ones among `functions`, each once, by priority.
    fn in_order(&mut self, functions: &[(u32, EntityId)]) -> Vec<FunctionId> {
        let ast = self.context.ast;
        let mut functions = functions.to_vec();
        functions.retain(|&(_, id)| matches!(ast[id].definition, Definition::Function(_)));
        functions.sort_by_key(|&(priority, id)| (id, priority));
        functions.dedup_by_key(|&mut (_, id)| id);
        functions.sort_by_key(|&(priority, id)| (priority, ast[id].span));
        functions
            .into_iter()
            .map(|(_, id)| self.reach_function(id))
            .collect()
    }

    /// Lowering one thing reaches others, until none is left.
    fn lower_all(&mut self, program: &mut Program) -> Checked<()> {
        loop {
            if let Some(&(target, id)) = self.functions.list.get(program.functions.len()) {
                program.functions.push(self.function(target, id));
            } else if let Some(&(target, id)) = self.globals.list.get(program.globals.len()) {
                program.globals.push(self.global(target, id)?);
            } else {
                return Ok(());
            }
        }
    }

    fn name(&self, target: Target) -> String {
        let name = match target {
            Target::Defined(id) => self.context.ast[id].name,
            Target::Outside(name) => name,
        };
        self.context.names.spelling(name).to_owned()
    }

    fn function(&mut self, target: Target, id: EntityId) -> Function {
        let ast = self.context.ast;
        let name = self.name(target);
        let body = match (target, ast[id].definition) {
            (Target::Defined(_), Definition::Function(body)) => {
                let mut body = builder::Builder::new(self.context, &ast[body]).body(name == "main");
                references::renumber(&mut body, self);
                Some(body)
            }
            _ => None,
        };
        Function {
            name,
            span: ast[id].span,
            body,
            no_return: ast[id].no_return,
        }
    }

    fn global(&mut self, target: Target, id: EntityId) -> Checked<Global> {
        let entity = self.context.ast[id];
        let (size, init) = self.content(&entity)?;
        let is_string = matches!(entity.definition, Definition::String(_));
        Ok(Global {
            name: self.name(target),
            span: entity.span,
            size,
            thread_local: entity.thread_local,
            read_only: is_string || entity.ty.is_immutable() && init.is_some(),
            init,
        })
    }
}
