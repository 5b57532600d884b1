//! Whole bodies and their statements.

use super::builder::Builder;
use super::place::{Home, Place, convert};
use super::simplify::simplify;
use crate::frontend::ast::{Assembly, CleanupId, LabelId, NodeId, Statement};
use crate::frontend::types::{LocalId, Type};
use crate::ir::{BlockId, Body, Expr, Instr, InstrKind, Reg, Scalar, Span, Terminator};

impl Builder<'_> {
    pub fn body(mut self, is_main: bool) -> Body {
        let (function, pointer) = (self.function, self.pointer());
        let types = &self.ast.types;
        self.result_address = types
            .is_aggregate(function.result)
            .then(|| self.register(pointer));
        self.default_result = types.scalar(function.result).map(|scalar| match scalar {
            Scalar::INT if is_main => Expr::Int(0, scalar),
            _ => Expr::Indeterminate(scalar),
        });
        let mut params = Vec::from_iter(self.result_address);
        for &(local, passed) in &function.parameters {
            params.push(self.parameter(local, passed));
        }
        self.variadic = function.variadic.then(|| self.register(pointer));
        self.statements(&function.statements);
        self.return_statement(None, None);
        let unset = self.unset.iter().map(|&reg| Instr {
            kind: InstrKind::Assign(reg, Expr::Indeterminate(self.registers[reg.index()])),
            span: Span::default(),
        });
        self.blocks[0].instrs.splice(..0, unset);
        let inner: Vec<_> = function
            .locals
            .iter()
            .filter_map(|local| local.block)
            .collect();
        let jumps = function
            .labels
            .iter()
            .filter_map(|label| label.origins.zip(label.span));
        let blocks = simplify(self.blocks);
        let scopes = crate::ir::Scopes::new(&inner, jumps.collect(), &self.slots, &blocks);
        Body {
            params,
            variadic: self.variadic,
            registers: self.registers,
            slots: self.slots,
            scopes,
            blocks,
        }
    }

    fn parameter(&mut self, id: LocalId, passed: Type) -> Reg {
        let local = self.function.locals[id.index()];
        let scalar = self.scalar(passed);
        let reg = self.register(scalar);
        let types = &self.ast.types;
        if types.is_aggregate(passed) {
            self.homes[id.index()] = Some(Home::At(reg));
        } else if self.fits_register(id) && self.scalar(local.ty) == scalar {
            self.homes[id.index()] = Some(Home::Register(reg));
        } else {
            // A transparent union takes the value as its first member.
            let ty = types.passed_as(local.ty).unqualified();
            let place = self.declare(id, ty);
            let value = convert(Expr::Reg(reg), scalar, self.scalar(ty));
            self.write(place, value, local.span);
        }
        reg
    }

    /// Those of a statement expression may be lowered again, and then get new blocks.
    pub fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            if let Statement::Label(label) = statement
                && self.labels[label.index()].1
            {
                self.labels[label.index()] = (self.new_block(), false);
            }
        }
        for statement in statements {
            self.statement(statement);
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match *statement {
            Statement::Evaluate(node) => self.discard(node),
            Statement::Declare(local, initializer) => self.initialize(local, initializer),
            Statement::Allocate(local, size) => {
                let span = self.function.locals[local.index()].span;
                let (size, address) = (self.value(size), self.register(self.pointer()));
                self.emit(InstrKind::Alloca { address, size }, span);
                self.homes[local.index()] = Some(Home::At(address));
            }
            Statement::Label(label) => {
                self.labels[label.index()].1 = true;
                self.start(self.label(label));
            }
            Statement::Goto(label, cleanup) => {
                self.clean_up(cleanup, self.function.labels[label.index()].cleanup);
                self.goto(self.label(label));
            }
            Statement::ComputedGoto(number) => {
                let labels = self.function.labels.iter().enumerate();
                let taken = labels.filter(|(_, label)| label.address_taken);
                let cases = taken
                    .map(|(index, _)| LabelId::new(index))
                    .map(|id| (id.address(), id.address(), id));
                let (value, undefined) = (self.value(number), self.new_block());
                self.switch(value, cases, undefined);
            }
            Statement::Branch {
                condition,
                then,
                otherwise,
            } => {
                self.branch(condition, self.label(then), self.label(otherwise));
            }
            Statement::Switch(ref switch) => {
                let value = self.value(switch.value);
                self.switch(
                    value,
                    switch.cases.iter().copied(),
                    self.label(switch.default),
                );
            }
            Statement::Return(value, cleanup) => self.return_statement(value, cleanup),
            Statement::Assembly(ref assembly) => self.assembly(assembly),
        }
    }

    fn switch(
        &mut self,
        value: Expr,
        cases: impl Iterator<Item = (i128, i128, LabelId)>,
        default: BlockId,
    ) {
        let cases: Vec<_> = cases
            .map(|(low, high, label)| (low, high, self.label(label)))
            .collect();
        self.terminate(match value {
            Expr::Int(value, _) => {
                let taken = cases.iter().find(|case| (case.0..=case.1).contains(&value));
                Terminator::Goto(taken.map_or(default, |case| case.2))
            }
            _ if cases.is_empty() => Terminator::Goto(default),
            _ => Terminator::Switch {
                value,
                cases,
                default,
            },
        });
    }

    /// Runs the cleanups that are in scope at `from` and not at `to`, innermost first.
    fn clean_up(&mut self, mut from: Option<CleanupId>, mut to: Option<CleanupId>) {
        let cleanups = &self.function.cleanups;
        while let Some(innermost) = from.max(to).filter(|_| from != to) {
            let cleanup = cleanups[innermost.index()];
            if from > to {
                self.discard(cleanup.call);
                from = cleanup.outer;
            } else {
                to = cleanup.outer;
            }
        }
    }

    fn return_statement(&mut self, value: Option<NodeId>, cleanup: Option<CleanupId>) {
        let mut result = self.default_result.clone();
        match (value, self.result_address) {
            (Some(value), Some(address)) => {
                let source = self.value(value);
                self.copy(Expr::Reg(address), self.ast[value].span, source, value);
            }
            (Some(value), None) if result.is_some() => result = Some(self.value(value)),
            (Some(value), None) => self.discard(value),
            (None, _) => {}
        }
        self.clean_up(cleanup, None);
        self.terminate(Terminator::Return(result));
    }

    fn assembly(&mut self, assembly: &Assembly) {
        let mut operands = Vec::new();
        let mut outputs: Vec<(Place, Reg, Span)> = Vec::new();
        for &(node, is_read) in &assembly.outputs {
            let (place, span) = (self.place(node), self.ast[node].span);
            if is_read {
                operands.push(self.read(place.clone(), span));
            }
            outputs.push((place, self.register(self.scalar_of(node)), span));
        }
        operands.extend(assembly.inputs.iter().map(|&input| self.value(input)));
        let exit = (!assembly.labels.is_empty()).then(|| self.register(Scalar::INT));
        if !assembly.is_empty || exit.is_some() {
            let results = outputs.iter().map(|output| output.1).chain(exit).collect();
            self.emit(InstrKind::Assembly { results, operands }, assembly.span);
        }
        for (place, result, span) in outputs {
            self.write(place, Expr::Reg(result), span);
        }
        if let Some(exit) = exit {
            let cases = (1..)
                .zip(&assembly.labels)
                .map(|(number, &label)| (number, number, label));
            let next = self.new_block();
            self.switch(Expr::Reg(exit), cases, next);
            self.start(next);
        }
    }
}
