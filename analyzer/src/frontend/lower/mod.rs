//! The checked program to the IR, for the functions and objects that are reachable.

mod atomic;
mod builder;
mod call;
mod condition;
mod data;
mod effects;
mod expression;
mod layouts;
mod opaque;
mod order;
mod place;
mod sections;
mod signature;
mod simplify;
mod statement;

use rustc_hash::FxHashMap;

use super::ast::{Ast, Definition, Entity, EntityId};
use super::error::{Checked, Fault};
use super::lex::Names;
use super::link::{Linker, Target};
use super::{Settings, is_listed};
use crate::ir::{Caveat, Expr, Function, FunctionId, Global, GlobalId, Program, Sources, Span};
use sections::Sections;

/// The functions that are called without being named, whether or not a header declares them: the
/// C library calls the allocator, and compilers put the others in place of copies and `printf`s.
const CALLED_UNNAMED: &str = "malloc calloc realloc free aligned_alloc memalign posix_memalign \
                              memcpy memmove memset memcmp strlen puts putchar fputs fputc fwrite";

/// What the lowering of every function reads.
#[derive(Clone, Copy)]
struct Context<'a> {
    ast: &'a Ast,
    names: &'a Names<'a>,
    linker: &'a Linker<'a>,
    settings: Settings,
    effects: &'a effects::Known,
}

/// The functions or the objects that have been reached, numbered in that order.
#[derive(Default)]
struct Reached {
    numbers: FxHashMap<Target, u32>,
    /// Each with its definition, or else the declaration by which it was first reached.
    list: Vec<(Target, EntityId)>,
}

impl Reached {
    fn number(&mut self, target: Target, entity: EntityId) -> u32 {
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
    sections: &'a Sections,
    functions: Reached,
    globals: Reached,
    caveats: Vec<Caveat>,
}

/// The program, still without its sources.
pub fn program(ast: &Ast, names: &Names<'_>, settings: Settings) -> Checked<Program> {
    let linker = &Linker::new(ast, names)?;
    let main = names.find("main").and_then(|name| linker.definition(name));
    let is_function = |&id: &EntityId| matches!(linker.resolve(id), Target::Defined(id) if matches!(ast[id].definition, Definition::Function(_)));
    let main = main.filter(is_function).ok_or_else(|| {
        Fault::of_program("no function `main` is defined").way_out(
            "add the file that has it, or write a `main` that calls this code from threads",
        )
    })?;
    let context = Context {
        ast,
        names,
        linker,
        settings,
        effects: &effects::Known::new(ast),
    };
    let sections = &Sections::new(context);
    let mut assembler = Assembler {
        context,
        sections,
        functions: Reached::default(),
        globals: Reached::default(),
        caveats: [&ast.caveats[..], &sections.caveats].concat(),
    };
    let mut program = Program {
        data_model: ast.types.data_model,
        functions: Vec::new(),
        globals: Vec::new(),
        main: assembler.reach_function(main),
        constructors: assembler.in_order(&[&ast.constructors[..], &sections.constructors].concat()),
        destructors: assembler.in_order(&[&ast.destructors[..], &sections.destructors].concat()),
        caveats: Vec::new(),
        layouts: layouts::layouts(&ast.types),
        sources: Sources::default(),
    };
    program.destructors.reverse();
    assembler.lower_all(&mut program)?;
    program.caveats = assembler.caveats;
    Ok(program)
}

/// Something that is not modelled and takes effect before `main`.
fn unsupported(what: &str, span: Span) -> Caveat {
    Caveat {
        reason: what.to_owned(),
        span: Some(span),
        doubts_executions: true,
    }
}

impl<'a> Assembler<'a> {
    fn reach_function(&mut self, entity: EntityId) -> FunctionId {
        FunctionId(
            self.functions
                .number(self.context.linker.resolve(entity), entity),
        )
    }

    /// The global that holds the object, and where in it. A linker set goes by its first member.
    fn reach_global(&mut self, entity: EntityId) -> (GlobalId, u64) {
        let target = self.context.linker.resolve(entity);
        let (target, offset) = match self.sections.place(target) {
            Some((set, offset)) => (Target::Defined(set.members[0].0), offset),
            None => (target, 0),
        };
        (GlobalId(self.globals.number(target, entity)), offset)
    }

    /// Until a body is finished, the ids in it are those of entities, so that code which turns out
    /// to be dead brings nothing into the program.
    fn renumber(&mut self, reference: &mut Expr) {
        match reference {
            Expr::Global(id) => {
                let (global, offset) = self.reach_global(EntityId(id.0));
                *reference = place::field(Expr::Global(global), offset);
            }
            Expr::Function(id) => *id = self.reach_function(EntityId(id.0)),
            _ => {}
        }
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
            } else if !self.reach_exported(program) {
                return Ok(());
            }
        }
    }

    /// Adds the definitions that code outside the program can reach by their names. False if there
    /// is no new one.
    fn reach_exported(&mut self, program: &Program) -> bool {
        let looks_up_names = (program.functions.iter())
            .any(|function| matches!(&*function.name, "dlsym" | "dlvsym"));
        let ast = self.context.ast;
        for id in self.context.linker.exported() {
            if looks_up_names || self.replaces_library(&ast[id]) {
                match ast.types.signature(ast[id].ty) {
                    Some(_) => _ = self.reach_function(id),
                    None => _ = self.reach_global(id),
                }
            }
        }
        self.functions.list.len() > program.functions.len()
            || self.globals.list.len() > program.globals.len()
    }

    fn replaces_library(&self, definition: &Entity) -> bool {
        let name = self.context.names.spelling(definition.outside_name());
        definition.external
            && !definition.inline
            && (self.in_system_header(definition) || is_listed(CALLED_UNNAMED, name))
    }

    fn in_system_header(&self, entity: &Entity) -> bool {
        let elsewhere = self.context.linker.declaration(entity.outside_name());
        entity.in_system_header && !entity.is_renamed
            || entity.external && elsewhere.is_some_and(|other| other.in_system_header)
    }

    /// What says most about `target`, which was reached as `id`.
    fn declaration(&self, target: Target, id: EntityId) -> &'a Entity {
        let reached = &self.context.ast[id];
        match target {
            Target::Defined(_) => reached,
            Target::Outside(name) => self.context.linker.declaration(name).unwrap_or(reached),
        }
    }

    fn name(&self, target: Target) -> String {
        let name = match target {
            Target::Defined(id) if self.replaces_library(&self.context.ast[id]) => {
                self.context.ast[id].outside_name()
            }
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
                body.for_each_reference(&mut |reference| self.renumber(reference));
                Some(body)
            }
            _ => None,
        };
        let declaration = self.declaration(target, id);
        Function {
            name,
            span: ast[id].span,
            no_return: ast[id].no_return,
            signature: signature::signature(&ast.types, declaration),
            external: declaration.external,
            in_system_header: self.in_system_header(declaration),
            replaces_library: body.is_some() && self.replaces_library(declaration),
            body,
        }
    }

    fn global(&mut self, target: Target, id: EntityId) -> Checked<Global> {
        let entity = self.context.ast[id];
        if let Some((set, _)) = self.sections.place(target) {
            return self.linker_set(set);
        }
        let (size, init) = self.content(&entity)?;
        let is_string = matches!(entity.definition, Definition::String(_));
        Ok(Global {
            name: self.name(target),
            span: entity.span,
            size,
            element: layouts::element(&self.context.ast.types, entity.ty),
            align: self.context.ast.types.preferred_align(entity.ty),
            thread_local: entity.thread_local,
            external: entity.external,
            in_system_header: self.in_system_header(self.declaration(target, id)),
            read_only: is_string || entity.ty.is_immutable() && init.is_some(),
            init,
        })
    }
}
