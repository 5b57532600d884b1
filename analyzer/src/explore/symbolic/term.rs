//! Expressions over inputs.
//!
//! A term denotes a mathematical integer, so a conversion that loses nothing leaves no trace. Terms
//! are total: the interpreter guards against undefined operations before it builds them.

use std::cell::Cell;

use rustc_hash::FxHashMap;

use crate::explore::arithmetic::{holds, limits, mirrored, wrapping};
use crate::ir::{BinaryOp, CompareOp, Scalar, id_type};

id_type!(
    /// An input, numbered along one path.
    Var
);
id_type!(
    /// An index into [`Terms`].
    Term
);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Const(i128),
    Var(Var, Scalar),
    /// Wraps into the type.
    Binary(BinaryOp, Scalar, Term, Term),
    Compare(CompareOp, Term, Term),
    Wrap(Scalar, Term),
    /// The same number as a `double`, which holds it exactly.
    Double(Term),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Inputs {
    None,
    One(Var),
    Many,
}

struct Entry {
    node: Node,
    /// The number of nodes, as a tree.
    size: u32,
    inputs: Inputs,
}

/// All terms, each stored once.
#[derive(Default)]
pub struct Terms {
    entries: Vec<Entry>,
    known: FxHashMap<Node, Term>,
    work: Cell<u64>,
}

impl Node {
    pub fn children(self) -> impl Iterator<Item = Term> {
        match self {
            Self::Const(_) | Self::Var(..) => [None, None],
            Self::Wrap(_, a) | Self::Double(a) => [Some(a), None],
            Self::Binary(_, _, a, b) | Self::Compare(_, a, b) => [Some(a), Some(b)],
        }
        .into_iter()
        .flatten()
    }
}

impl Terms {
    pub fn node(&self, term: Term) -> Node {
        self.entries[term.index()].node
    }

    pub fn size(&self, term: Term) -> u32 {
        self.entries[term.index()].size
    }

    pub fn count(&self) -> usize {
        self.entries.len()
    }

    /// The input, if the term depends on exactly one.
    pub fn sole_input(&self, term: Term) -> Option<Var> {
        match self.entries[term.index()].inputs {
            Inputs::One(var) => Some(var),
            Inputs::None | Inputs::Many => None,
        }
    }

    pub fn is_constant(&self, term: Term) -> bool {
        self.entries[term.index()].inputs == Inputs::None
    }

    /// Adds the term's inputs to `found`, each once.
    pub fn inputs(&self, term: Term, found: &mut Vec<Var>) {
        match self.entries[term.index()].inputs {
            Inputs::One(var) if !found.contains(&var) => found.push(var),
            Inputs::Many => self
                .node(term)
                .children()
                .for_each(|child| self.inputs(child, found)),
            _ => {}
        }
    }

    pub fn charge(&self, steps: u64) {
        self.work.set(self.work.get() + steps);
    }

    /// The steps spent on terms since they were last taken.
    pub fn work(&self) -> u64 {
        self.work.get()
    }

    pub fn take_work(&self) -> u64 {
        self.work.take()
    }

    pub fn make(&mut self, node: Node) -> Term {
        self.charge(1);
        if let Some(&term) = self.known.get(&node) {
            return term;
        }
        let (mut size, mut inputs) = match node {
            Node::Var(var, _) => (1u32, Inputs::One(var)),
            _ => (1, Inputs::None),
        };
        for child in node.children() {
            let child = &self.entries[child.index()];
            size = size.saturating_add(child.size);
            inputs = match (inputs, child.inputs) {
                (Inputs::None, only) | (only, Inputs::None) => only,
                (a, b) if a == b => a,
                _ => Inputs::Many,
            };
        }
        let term = Term::new(self.entries.len());
        self.entries.push(Entry { node, size, inputs });
        self.known.insert(node, term);
        term
    }

    pub fn constant(&mut self, value: i128) -> Term {
        self.make(Node::Const(value))
    }

    pub fn compare(&mut self, op: CompareOp, a: Term, b: Term) -> Term {
        match (op, self.node(a), self.node(b)) {
            _ if a == b => self.constant(holds(op, 0.cmp(&0)).into()),
            (_, Node::Const(_), _) if !self.is_constant(b) => self.compare(mirrored(op), b, a),
            (CompareOp::Ne, Node::Compare(..), Node::Const(0)) => a,
            (CompareOp::Eq, Node::Compare(inner, x, y), Node::Const(0)) => {
                self.make(Node::Compare(inner.negated(), x, y))
            }
            _ => self.make(Node::Compare(op, a, b)),
        }
    }

    pub fn compare_with(&mut self, op: CompareOp, a: Term, b: i128) -> Term {
        let b = self.constant(b);
        self.compare(op, a, b)
    }

    /// The term converted to an integer type.
    pub fn wrap(&mut self, scalar: Scalar, term: Term) -> Term {
        let ((low, high), (least, most)) = (self.type_range(term), limits(scalar));
        if least <= low && high <= most {
            return term;
        }
        match self.node(term) {
            Node::Wrap(inner, a) if inner.size() >= scalar.size() => self.wrap(scalar, a),
            _ => self.make(Node::Wrap(scalar, term)),
        }
    }

    /// Bounds that hold whatever the inputs are.
    pub fn type_range(&self, term: Term) -> (i128, i128) {
        match self.node(term) {
            Node::Const(value) => (value, value),
            Node::Compare(..) => (0, 1),
            Node::Var(_, scalar) | Node::Binary(_, scalar, ..) | Node::Wrap(scalar, _) => {
                limits(scalar)
            }
            Node::Double(a) => self.type_range(a),
        }
    }

    pub fn value(&self, term: Term, input: &impl Fn(Var) -> i128) -> i128 {
        self.charge(1);
        let of = |term| self.value(term, input);
        match self.node(term) {
            Node::Const(value) => value,
            Node::Var(var, _) => input(var),
            Node::Binary(op, scalar, a, b) => wrapping(op, scalar, of(a), of(b)),
            Node::Compare(op, a, b) => holds(op, of(a).cmp(&of(b))).into(),
            Node::Wrap(scalar, a) => scalar.wrap(of(a)),
            Node::Double(a) => of(a),
        }
    }
}
