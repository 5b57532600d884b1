//! The checked program, between parsing and lowering.
//!
//! Expressions are typed trees with every conversion written out and constants folded. Statements
//! are already flat: a list with labels and jumps.

use std::ops::{Index, Range};

use super::arithmetic::Constant;
use super::lex::Symbol;
use super::types::{FieldId, LocalId, Type, Types};
use crate::ir::{BinaryOp, BitField, Caveat, CompareOp, Order, RmwOp, Span, UnaryOp, id_type};

id_type!(NodeId);
id_type!(EntityId);
id_type!(LabelId);
id_type!(CleanupId);
id_type!(FunctionBodyId);
id_type!(InitializerId);
id_type!(StringId);
id_type!(StatementsId);

pub struct Ast {
    pub types: Types,
    pub nodes: Vec<Node>,
    /// The arguments of all calls.
    pub arguments: Vec<NodeId>,
    pub entities: Vec<Entity>,
    pub bodies: Vec<FunctionBody>,
    pub initializers: Vec<Vec<InitItem>>,
    pub strings: Vec<Vec<u8>>,
    /// The bodies of statement expressions.
    pub statements: Vec<Vec<Statement>>,
    /// Each with its priority.
    pub constructors: Vec<(u32, EntityId)>,
    pub destructors: Vec<(u32, EntityId)>,
    /// What is not modelled, and takes effect wherever it stands.
    pub caveats: Vec<Caveat>,
    /// The text of each unit, and the entities that it declares.
    pub units: Vec<(Span, Range<usize>)>,
}

macro_rules! index_by {
    ($($id:ty => $field:ident: $item:ty),*) => {$(
        impl Index<$id> for Ast {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$field[id.index()]
            }
        }
    )*};
}

index_by!(
    NodeId => nodes: Node,
    EntityId => entities: Entity,
    FunctionBodyId => bodies: FunctionBody,
    InitializerId => initializers: [InitItem],
    StringId => strings: [u8],
    StatementsId => statements: [Statement]
);

impl Ast {
    pub fn new(types: Types) -> Self {
        Self {
            types,
            nodes: Vec::with_capacity(2048),
            arguments: Vec::new(),
            entities: Vec::with_capacity(1024),
            bodies: Vec::new(),
            initializers: Vec::new(),
            strings: Vec::new(),
            statements: Vec::new(),
            constructors: Vec::new(),
            destructors: Vec::new(),
            caveats: Vec::new(),
            units: Vec::new(),
        }
    }

    pub fn arguments(&self, list: Arguments) -> &[NodeId] {
        &self.arguments[list.first as usize..][..list.count as usize]
    }

    pub fn entities_of(&self, unit: Span) -> Range<usize> {
        let found = self.units.binary_search_by_key(&unit, |(text, _)| *text);
        found.map_or(0..0, |index| self.units[index].1.clone())
    }

    /// The function that `pointer` is the address of, if it names one.
    pub fn named_function(&self, pointer: NodeId) -> Option<EntityId> {
        let NodeKind::AddressOf(function) = self[pointer].kind else {
            return None;
        };
        match self[function].kind {
            NodeKind::Entity(id) => self.types.signature(self[id].ty).map(|_| id),
            _ => None,
        }
    }

    /// The statements of a statement expression and its value are no operands.
    pub fn for_each_operand(&self, kind: NodeKind, mut visit: impl FnMut(NodeId)) {
        use NodeKind::*;
        match kind {
            Deref(a)
            | Member(a, _)
            | AddressOf(a)
            | Decay(a)
            | Unary(_, a)
            | Cast(a)
            | Alloca(a)
            | Atomic(a, _, AtomicOp::Load) => visit(a),
            Binary(_, a, b)
            | Compare(_, a, b)
            | And(a, b)
            | Or(a, b)
            | Comma(a, b)
            | Assign(a, b)
            | Offset {
                base: a, index: b, ..
            }
            | Update {
                target: a,
                value: b,
                ..
            }
            | Atomic(a, _, AtomicOp::Store(b) | AtomicOp::Modify(_, b)) => {
                [a, b].into_iter().for_each(visit)
            }
            Conditional(a, b, c)
            | Atomic(
                a,
                _,
                AtomicOp::CompareExchange {
                    expected: b,
                    new: c,
                    ..
                },
            ) => [a, b, c].into_iter().for_each(visit),
            Call(callee, arguments) => {
                visit(callee);
                self.arguments(arguments).iter().copied().for_each(visit);
            }
            Unsequenced(list) | Opaque(list) => {
                self.arguments(list).iter().copied().for_each(visit)
            }
            Literal(_, items) => self[items]
                .iter()
                .filter_map(|item| item.value)
                .for_each(visit),
            Constant(_) | Local(_) | Entity(_) | Current | Statements(..) | VariadicArguments
            | Fence(_) | Unreachable | Unsupported(_) => {}
        }
    }
}

/// An expression.
#[derive(Clone, Copy)]
pub struct Node {
    pub kind: NodeKind,
    pub ty: Type,
    pub span: Span,
    /// The height of the tree, which bounds every recursion over it.
    pub depth: u16,
    /// It assigns, calls, or names an atomic object.
    pub has_effects: bool,
    /// It computes with the [`NodeKind::Current`] of an enclosing update.
    pub uses_current: bool,
}

/// An lvalue that is used as an operand stands for its value.
#[derive(Clone, Copy)]
pub enum NodeKind {
    Constant(Constant),
    Local(LocalId),
    Entity(EntityId),
    Deref(NodeId),
    Member(NodeId, FieldId),
    /// A compound literal in a function.
    Literal(LocalId, InitializerId),
    /// Of an lvalue, a function, or the temporary that holds an aggregate value.
    AddressOf(NodeId),
    /// The address of an array's first element.
    Decay(NodeId),
    Offset {
        base: NodeId,
        index: NodeId,
        stride: i64,
    },
    Unary(UnaryOp, NodeId),
    Binary(BinaryOp, NodeId, NodeId),
    Compare(CompareOp, NodeId, NodeId),
    And(NodeId, NodeId),
    Or(NodeId, NodeId),
    Conditional(NodeId, NodeId, NodeId),
    Comma(NodeId, NodeId),
    /// Between scalars, to `void`, or to the same type.
    Cast(NodeId),
    Assign(NodeId, NodeId),
    /// Reads `target`, and writes `value`, in which [`NodeKind::Current`] is what was read.
    Update {
        target: NodeId,
        value: NodeId,
        yields_old: bool,
    },
    Current,
    Call(NodeId, Arguments),
    /// A statement expression and its value.
    Statements(StatementsId, Option<NodeId>),
    /// An atomic operation on what a pointer points to.
    Atomic(NodeId, Order, AtomicOp),
    Fence(Order),
    Alloca(NodeId),
    /// The address of the function's first variadic argument.
    VariadicArguments,
    /// Evaluates the expressions for their effects, in an order that C leaves open.
    Unsequenced(Arguments),
    /// A value that is computed from these in a way that is not modelled.
    Opaque(Arguments),
    Unreachable,
    Unsupported(&'static str),
}

#[derive(Clone, Copy)]
pub struct Arguments {
    pub first: u32,
    pub count: u32,
}

#[derive(Clone, Copy)]
pub enum AtomicOp {
    Load,
    Store(NodeId),
    /// Yields the old value.
    Modify(RmwOp, NodeId),
    /// Yields 1 on success, and leaves the value that it found in `old`.
    CompareExchange {
        expected: NodeId,
        new: NodeId,
        old: LocalId,
        weak: bool,
        failure: Order,
    },
}

/// A function or an object of static storage duration, as one unit declares it.
#[derive(Clone, Copy)]
pub struct Entity {
    pub name: Symbol,
    /// The name for the linker, if it is another.
    pub label: Option<Symbol>,
    /// The label names another function, and not just a version of the library's `name`.
    pub is_renamed: bool,
    pub section: Option<Symbol>,
    pub span: Span,
    pub ty: Type,
    pub definition: Definition,
    pub external: bool,
    pub weak: bool,
    /// Its body is `inline`.
    pub inline: bool,
    /// Its declarations make an `inline` body the external definition too.
    pub emitted: bool,
    /// `inline` has the meaning of GNU C89.
    pub gnu_inline: bool,
    pub always_inline: bool,
    /// A copy without linkage of an external `inline` function.
    pub inline_body: Option<EntityId>,
    /// It is called as `__builtin_name`.
    pub is_builtin: bool,
    /// Known only from a call.
    pub implicit: bool,
    /// One of its declarations stands in a system header.
    pub in_system_header: bool,
    pub no_return: bool,
    pub thread_local: bool,
}

impl Entity {
    pub fn new(name: Symbol, span: Span, ty: Type) -> Self {
        Self {
            name,
            label: None,
            is_renamed: false,
            section: None,
            span,
            ty,
            definition: Definition::None,
            external: false,
            weak: false,
            inline: false,
            emitted: false,
            gnu_inline: false,
            always_inline: false,
            inline_body: None,
            is_builtin: false,
            implicit: false,
            in_system_header: false,
            no_return: false,
            thread_local: false,
        }
    }

    pub fn link_name(&self) -> Symbol {
        self.label.unwrap_or(self.name)
    }

    /// The name by which the library table would know it.
    pub fn outside_name(&self) -> Symbol {
        self.label.filter(|_| self.is_renamed).unwrap_or(self.name)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Definition {
    None,
    /// An object without an initializer.
    Tentative,
    Object(InitializerId),
    String(StringId),
    Function(FunctionBodyId),
    /// Another name for what the unit defines as that entity.
    Alias(EntityId),
    /// A `weakref`: another name for whatever that entity's name is linked to.
    Reference(EntityId),
}

/// One step of an initializer. A later one overrides an earlier one.
#[derive(Clone, Copy)]
pub struct InitItem {
    pub offset: u64,
    /// For an array, the value is a string literal that may be shorter or longer.
    pub ty: Type,
    pub bit_field: Option<BitField>,
    /// `None` resets the part to zero.
    pub value: Option<NodeId>,
}

#[derive(Default)]
pub struct FunctionBody {
    pub result: Type,
    /// Each with the type in which it is passed.
    pub parameters: Vec<(LocalId, Type)>,
    pub variadic: bool,
    pub calls_setjmp: bool,
    /// It has a `goto` or a `switch`, which can pass by a declaration.
    pub has_jumps: bool,
    /// A hash of the body's text, if it is `inline` and external.
    pub inline_text: Option<u64>,
    pub locals: Vec<Local>,
    pub labels: Vec<Label>,
    pub cleanups: Vec<Cleanup>,
    pub statements: Vec<Statement>,
}

#[derive(Clone, Copy)]
pub struct Local {
    pub name: Symbol,
    pub span: Span,
    pub ty: Type,
    /// How many expressions need its address.
    pub address_uses: u32,
    /// The inner block or loop that it lives in, once that has been read.
    pub block: Option<Span>,
}

#[derive(Clone, Copy, Default)]
pub struct Label {
    /// Where it stands, if it is the program's own.
    pub span: Option<Span>,
    /// Covers each `goto` and `switch` that leads to it.
    pub origins: Option<Span>,
    /// The innermost variable with a `cleanup` attribute that is in scope at the label.
    pub cleanup: Option<CleanupId>,
    pub is_placed: bool,
    pub address_taken: bool,
}

impl LabelId {
    /// The value of `&&label`.
    pub fn address(self) -> i128 {
        i128::from(self.0) + 1
    }
}

/// The call that ends the life of a variable with a `cleanup` attribute.
#[derive(Clone, Copy)]
pub struct Cleanup {
    pub call: NodeId,
    /// Always a lower id.
    pub outer: Option<CleanupId>,
}

pub enum Statement {
    Evaluate(NodeId),
    Declare(LocalId, Option<InitializerId>),
    /// Declares a variable-length array of so many bytes.
    Allocate(LocalId, NodeId),
    Label(LabelId),
    /// With the innermost cleanup that is in scope.
    Goto(LabelId, Option<CleanupId>),
    ComputedGoto(NodeId),
    Branch {
        condition: NodeId,
        then: LabelId,
        otherwise: LabelId,
    },
    Switch(Box<Switch>),
    Return(Option<NodeId>, Option<CleanupId>),
    Assembly(Box<Assembly>),
}

pub struct Switch {
    pub value: NodeId,
    pub cases: Vec<(i128, i128, LabelId)>,
    pub default: LabelId,
}

#[derive(Default)]
pub struct Assembly {
    pub span: Span,
    /// The template has no instruction, and there is no output.
    pub is_empty: bool,
    /// The scalars that it sets, each with whether it reads them too.
    pub outputs: Vec<(NodeId, bool)>,
    /// Values, and the addresses of memory operands.
    pub inputs: Vec<NodeId>,
    pub labels: Vec<LabelId>,
}
