//! Function definitions, and what the parser keeps while it is in one.

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::Parser;
use super::declarator::{Declarator, Naming, Parameters};
use super::scope::{Binding, Namespace};
use super::specifier::{Specifiers, Storage};
use crate::frontend::ast::{
    Cleanup, CleanupId, Definition, Entity, FunctionBody, FunctionBodyId, Label, LabelId, Local,
    NodeId, NodeKind, Statement, Switch,
};
use crate::frontend::error::{Checked, Fault};
use crate::frontend::lex::{Symbol, Tok};
use crate::frontend::types::{Kind, LocalId, Signature, Type};
use crate::ir::Span;

/// Outside a function, `locals` holds the parameters of the current declaration.
#[derive(Default)]
pub struct State {
    pub locals: Vec<Local>,
    pub labels: Vec<Label>,
    pub cleanups: Vec<Cleanup>,
    pub calls_setjmp: bool,
    pub has_jumps: bool,
    /// It uses `__builtin_va_arg_pack`, so it exists only inlined.
    pub forwards_arguments: bool,
    /// The last local with a reserved name and an inferred type, and its initializer.
    pub macro_argument: Option<(LocalId, NodeId)>,
    /// The locals that are declared with a register, in which any `asm` statement can find them.
    pub pinned: Vec<LocalId>,
    pub flow: Flow,
}

/// The part of the state that a nested function has for itself.
#[derive(Default)]
pub struct Flow {
    /// `None` outside a function.
    pub function: Option<(Symbol, Signature)>,
    pub statements: Vec<Statement>,
    /// Each with where it was first named.
    pub named_labels: FxHashMap<Symbol, (LabelId, Span)>,
    pub break_to: Option<LabelId>,
    pub continue_to: Option<LabelId>,
    pub switch: Option<Switch>,
    /// The innermost that is in scope.
    pub cleanup: Option<CleanupId>,
}

impl State {
    pub fn reset(&mut self) {
        self.locals.clear();
        self.pinned.clear();
        self.flow.statements.clear();
    }
}

impl Parser<'_> {
    pub(super) fn new_local(&mut self, name: Symbol, span: Span, ty: Type) -> LocalId {
        self.function.locals.push(Local {
            name,
            span,
            ty,
            address_uses: 0,
            block: None,
        });
        LocalId::new(self.function.locals.len() - 1)
    }

    /// Ends the lives of the locals from `first` on with the block that began at `start`.
    pub(super) fn end_locals(&mut self, first: usize, start: Span) {
        let block = self.span_from(start);
        for local in self.function.locals.iter_mut().skip(first) {
            local.block.get_or_insert(block);
        }
    }

    pub(super) fn emit(&mut self, statement: Statement) {
        self.function.flow.statements.push(statement);
    }

    pub(super) fn at_function_body(&self, declarator: &Declarator) -> bool {
        let is_old_style = || {
            self.ast
                .types
                .signature(declarator.ty)
                .is_some_and(|s| !s.prototyped)
        };
        declarator.parameters.is_some()
            && (self.at(Tok::OpenBrace) || self.at_specifier() && is_old_style())
    }

    /// function-definition = specifiers declarator declaration* block
    pub(super) fn function_definition(
        &mut self,
        specifiers: &Specifiers,
        mut declarator: Declarator,
    ) -> Checked<()> {
        let name = declarator.name.unwrap_or(Symbol::TEMPORARY);
        let parameters = declarator.parameters.take().unwrap_or_default();
        if !self.scopes.at_file_scope() {
            return self.nested_function(name, &declarator, parameters);
        }
        let id = self.declare_entity(name, specifiers, &declarator)?;
        let start = self.token.span;
        let mut body = self.function_body(name, &declarator, parameters)?;
        self.check_labels()?;
        if let Some(declared) = self.signature_of(id) {
            // A prototype decides how the arguments of an old-style definition are passed.
            let types = &self.ast.types;
            for (parameter, &ty) in body.parameters.iter_mut().zip(types.parameters(declared)) {
                if types.scalar(parameter.1).is_some() && types.scalar(ty).is_some() {
                    parameter.1 = ty;
                }
            }
        }
        let state = std::mem::take(&mut self.function);
        if state.forwards_arguments && specifiers.inline && specifiers.storage == Storage::Extern {
            // Such a body only wraps the function's real definition, which lies elsewhere.
            return Ok(());
        }
        let definition = Definition::Function(FunctionBodyId::new(self.ast.bodies.len()));
        self.define(id, definition, declarator.span)?;
        self.entity_mut(id).inline = specifiers.inline;
        let has_linkage = specifiers.inline && self.ast[id].external;
        let copy = Entity {
            external: false,
            label: None,
            section: None,
            ..self.ast[id]
        };
        let copy = has_linkage.then(|| self.add_entity(copy));
        self.entity_mut(id).inline_body = copy;
        let text = self.lexer.text(self.span_from(start));
        body.inline_text = has_linkage.then(|| xxh3_64(text.as_bytes()));
        self.ast.bodies.push(FunctionBody {
            calls_setjmp: state.calls_setjmp,
            has_jumps: state.has_jumps,
            locals: state.locals,
            labels: state.labels,
            cleanups: state.cleanups,
            statements: state.flow.statements,
            ..body
        });
        Ok(())
    }

    /// It is checked and dropped, and each use of it is unsupported.
    fn nested_function(
        &mut self,
        name: Symbol,
        declarator: &Declarator,
        parameters: Parameters,
    ) -> Checked<()> {
        let refusal = NodeKind::Unsupported("a nested function");
        let refusal = self.node(refusal, declarator.ty, declarator.span);
        if let Some(Binding::Entity(_)) = self.scopes.lookup_here(Namespace::Ordinary, name) {
            // Uses between its declaration and here have been taken for an external function's.
            self.emit(Statement::Evaluate(refusal));
            self.refuse_program(declarator.span, "a nested function");
        }
        self.scopes
            .bind(Namespace::Ordinary, name, Binding::Value(refusal));
        let outer = std::mem::take(&mut self.function.flow);
        self.nested(|parser| parser.function_body(name, declarator, parameters))?;
        self.function.flow = outer;
        Ok(())
    }

    /// Leaves the statements in the state, and returns the rest.
    fn function_body(
        &mut self,
        name: Symbol,
        declarator: &Declarator,
        parameters: Parameters,
    ) -> Checked<FunctionBody> {
        let Kind::Function(signature) = self.ast.types.kind(declarator.ty) else {
            return Err(self.expected("`;`"));
        };
        let (types, result) = (&self.ast.types, signature.result);
        if types.size(result).is_none() && !types.is_void(result) {
            return Err(self.misused(name, declarator.span, "returns an incomplete type"));
        }
        self.function.flow.function = Some((name, signature));
        self.scopes.enter();
        for &(namespace, name, binding) in &parameters.types {
            self.scopes.bind(namespace, name, binding);
        }
        for &id in &parameters.locals {
            let Local { name, span, .. } = self.function.locals[id.index()];
            if name != Symbol::TEMPORARY {
                self.bind_new(name, span, Binding::Local(id))?;
            }
        }
        let outer_lengths = self.lengths.len();
        self.lengths.extend(parameters.lengths);
        while !self.at(Tok::OpenBrace) {
            self.old_style_parameters()?;
        }
        self.evaluate_lengths(outer_lengths);
        let parameters = parameters
            .locals
            .iter()
            .map(|&id| self.passing(id, signature));
        let parameters = parameters.collect::<Checked<_>>()?;
        self.block_in_scope(false)?;
        self.scopes.leave();
        Ok(FunctionBody {
            result,
            parameters,
            variadic: signature.variadic,
            ..FunctionBody::default()
        })
    }

    /// A parameter with the type in which it is passed.
    fn passing(&self, id: LocalId, signature: Signature) -> Checked<(LocalId, Type)> {
        let (types, local) = (&self.ast.types, self.function.locals[id.index()]);
        if types.size(local.ty).is_none() {
            return Err(Fault::new(
                local.span,
                "this parameter has an incomplete type",
            ));
        }
        Ok(match signature.prototyped {
            true => (id, types.passed_as(local.ty)),
            false => (id, types.promoted_argument(types.passed_as(local.ty))),
        })
    }

    /// One declaration between an old-style definition's `)` and `{`.
    fn old_style_parameters(&mut self) -> Checked<()> {
        if !self.at_specifier() {
            return Err(self.expected("`{`"));
        }
        let specifiers = self.specifiers()?;
        loop {
            let Declarator { name, span, ty, .. } =
                self.declarator(&specifiers, Naming::Required)?;
            let known = name.and_then(|name| self.scopes.lookup_here(Namespace::Ordinary, name));
            let Some(Binding::Local(id)) = known else {
                return Err(Fault::new(
                    span,
                    "this is no parameter, or a `;` is missing before it",
                ));
            };
            self.function.locals[id.index()].ty = self.parameter_type(ty);
            if !self.eat(Tok::Comma) {
                return self.expect(Tok::Semicolon).map(drop);
            }
        }
    }
}
