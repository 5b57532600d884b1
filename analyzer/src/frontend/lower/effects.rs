//! What evaluating an expression may do, as far as the order of two operands can depend on it.

use std::cell::Cell;
use std::ops::BitOr;

use rustc_hash::FxHashSet;

use super::Context;
use crate::frontend::ast::{
    self, Ast, Definition, EntityId, FunctionBody, NodeId, NodeKind, Statement,
};
use crate::frontend::is_listed;
use crate::frontend::link::Target;

/// Library functions that touch none of the program's memory, and order nothing.
const INDEPENDENT: &str = "__VERIFIER_nondet_* __errno_location __h_errno_location __ctype_* \
    malloc calloc pthread_self pthread_equal thrd_current getpid abs labs llabs fabs* sqrt* pow \
    sin cos exp log floor ceil htons htonl ntohs ntohl clz* ctz* popcount* ffs* rand random";
/// Library functions that only read.
const READING: &str = "strlen strnlen strcmp strncmp strcasecmp strncasecmp strchr strrchr strstr \
    strspn strcspn memcmp memchr atoi atol atoll tolower toupper strdup strndup";
/// A function that is reached through more calls than this may do anything.
const MAX_CALL_DEPTH: u32 = 16;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Effects(u8);

impl Effects {
    pub const NONE: Self = Self(0);
    const READS: Self = Self(1);
    const WRITES: Self = Self(2);
    /// It has a call or a statement, whose accesses C puts in some order with those of the other
    /// operands. Otherwise a conflict between two operands is undefined.
    const CALLS: Self = Self(4);
    /// It may synchronise with another thread, or never finish.
    const ORDERS: Self = Self(8);
    const ANY: Self = Self(15);

    fn has(self, any_of: Self) -> bool {
        self.0 & any_of.0 != 0
    }

    /// Whether it only reads and writes, in expressions.
    pub fn is_plain(self) -> bool {
        !self.has(Self::CALLS | Self::ORDERS)
    }

    pub fn touches_memory(self) -> bool {
        self.has(Self::READS | Self::WRITES | Self::ORDERS)
    }

    /// Whether it can matter which of two operands with these effects is evaluated first.
    pub fn conflict(self, other: Self) -> bool {
        let is_defined = (self | other).has(Self::CALLS);
        let disturbs = |a: Self| a.has(Self::ORDERS) || is_defined && a.has(Self::WRITES);
        self.touches_memory() && other.touches_memory() && (disturbs(self) || disturbs(other))
    }
}

impl BitOr for Effects {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// The effects of the nodes and the function bodies that have been asked about.
pub struct Known {
    nodes: Vec<Cell<Option<Effects>>>,
    bodies: Vec<Cell<Option<Effects>>>,
    call_depth: Cell<u32>,
}

impl Known {
    pub fn new(ast: &Ast) -> Self {
        Self {
            nodes: vec![Cell::new(None); ast.nodes.len()],
            bodies: vec![Cell::new(None); ast.bodies.len()],
            call_depth: Cell::new(0),
        }
    }
}

impl Context<'_> {
    /// Of evaluating `node`, a part of `function`, for its value.
    pub fn effects(&self, node: NodeId, function: &FunctionBody) -> Effects {
        let known = &self.effects.nodes[node.index()];
        let effects = known.get().unwrap_or_else(|| self.of_value(node, function));
        known.set(Some(effects));
        effects
    }

    fn of_value(&self, node: NodeId, function: &FunctionBody) -> Effects {
        use NodeKind::*;
        let kind = self.ast[node].kind;
        let own = match kind {
            Local(_) | Entity(_) | Deref(_) | Member(..) => {
                return self.of_access(node, Effects::READS, function);
            }
            AddressOf(object) | Decay(object) => return self.of_place(object, function),
            Assign(target, value) | Update { target, value, .. } => {
                let access = self.of_access(target, Effects::READS | Effects::WRITES, function);
                return access | self.effects(value, function);
            }
            Call(callee, _) => Effects::CALLS | self.of_callee(callee),
            Statements(statements, value) => {
                let value = value.map(|value| self.effects(value, function));
                let statements = self.of_statements(&self.ast[statements], function);
                Effects::CALLS | statements | value.unwrap_or_default()
            }
            Atomic(..) | Fence(_) | Unreachable | Unsupported(_) => Effects::ANY,
            _ => Effects::NONE,
        };
        let mut effects = own;
        (self.ast).for_each_operand(kind, |operand| {
            effects = effects | self.effects(operand, function)
        });
        effects
    }

    /// Of finding the object that the lvalue `node` designates.
    fn of_place(&self, node: NodeId, function: &FunctionBody) -> Effects {
        match self.ast[node].kind {
            NodeKind::Local(_) | NodeKind::Entity(_) => Effects::NONE,
            NodeKind::Member(base, _) => self.of_place(base, function),
            NodeKind::Deref(pointer) => self.effects(pointer, function),
            _ => self.effects(node, function),
        }
    }

    fn of_access(&self, node: NodeId, access: Effects, function: &FunctionBody) -> Effects {
        let ty = self.ast[node].ty;
        let is_private = |local: &ast::Local| {
            local.address_uses == 0 && self.ast.types.scalar(local.ty).is_some()
        };
        let access = match self.ast[node].kind {
            NodeKind::Local(id) if function.locals.get(id.index()).is_some_and(is_private) => {
                Effects::NONE
            }
            NodeKind::Entity(_) if ty.is_immutable() => Effects::NONE,
            _ if ty.is_atomic() => Effects::ANY,
            _ => access,
        };
        access | self.of_place(node, function)
    }

    fn of_callee(&self, callee: NodeId) -> Effects {
        let Some(function) = self.ast.named_function(callee) else {
            return Effects::ANY;
        };
        match self.linker.resolve(function) {
            _ if self.linker.alternative(function).is_some() => Effects::ANY,
            Target::Defined(id) => self.of_function(id),
            Target::Outside(name) => match self.names.spelling(name) {
                "__VERIFIER_nondet_memory" => Effects::ANY,
                name if is_listed(INDEPENDENT, name) => Effects::NONE,
                name if is_listed(READING, name) => Effects::READS,
                _ => Effects::ANY,
            },
        }
    }

    fn of_function(&self, id: EntityId) -> Effects {
        let is_section = (self.names.spelling(self.ast[id].name)).starts_with("__VERIFIER_atomic_");
        let (Definition::Function(body), false) = (self.ast[id].definition, is_section) else {
            return Effects::ANY;
        };
        let (known, depth) = (&self.effects.bodies[body.index()], &self.effects.call_depth);
        if known.get().is_none() && depth.get() < MAX_CALL_DEPTH {
            // This is what a recursive call finds.
            known.set(Some(Effects::ANY));
            depth.set(depth.get() + 1);
            let body = &self.ast[body];
            let cleans_up = if body.cleanups.is_empty() {
                Effects::NONE
            } else {
                Effects::ANY
            };
            known.set(Some(cleans_up | self.of_statements(&body.statements, body)));
            depth.set(depth.get() - 1);
        }
        known.get().unwrap_or(Effects::ANY)
    }

    /// A jump backwards may keep them from finishing.
    fn of_statements(&self, statements: &[Statement], function: &FunctionBody) -> Effects {
        let mut passed = FxHashSet::default();
        let mut all = Effects::NONE;
        for statement in statements {
            let value = |node| self.effects(node, function);
            all = all
                | match *statement {
                    Statement::Evaluate(node) | Statement::Allocate(_, node) => value(node),
                    Statement::Declare(_, items) => {
                        let items = items.iter().flat_map(|&items| &self.ast[items]);
                        let values = items.filter_map(|item| item.value);
                        values.map(value).fold(Effects::NONE, BitOr::bitor)
                    }
                    Statement::Label(label) => {
                        passed.insert(label);
                        Effects::NONE
                    }
                    Statement::Goto(label, None) if !passed.contains(&label) => Effects::NONE,
                    Statement::Branch {
                        condition,
                        then,
                        otherwise,
                    } if !passed.contains(&then) && !passed.contains(&otherwise) => {
                        value(condition)
                    }
                    Statement::Return(result, None) => result.map(value).unwrap_or_default(),
                    _ => return Effects::ANY,
                };
        }
        all
    }
}
