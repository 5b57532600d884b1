//! Telling whether a state has been seen before.
//!
//! A state is hashed by walking all that can still matter, and objects, threads and inputs are
//! numbered as the walk meets them. So states agree that differ only in garbage, in dead registers,
//! in the order of allocation, or in which of several like threads is where.

mod memory;
mod threads;

use std::hash::Hash;

use super::branches::Inputs;
use super::hash::WideHasher;
use super::liveness::Liveness;
use crate::explore::machine::{ObjectId, State, Symbol, ThreadId, Value};
use crate::explore::symbolic::{Node, Term, Terms, Var};
use crate::ir::Program;

/// What is kept from one walk to the next.
#[derive(Default)]
pub(super) struct Fingerprinter {
    liveness: Liveness,
    /// The objects, threads and inputs met so far, in order.
    objects: Vec<ObjectId>,
    threads: Vec<ThreadId>,
    vars: Vec<Var>,
    /// For each index in the table of objects, where it may be in `objects`.
    numbers: Vec<u32>,
    work: u64,
}

struct Walk<'a> {
    program: &'a Program,
    state: &'a State,
    terms: &'a Terms,
    kept: &'a mut Fingerprinter,
    hasher: WideHasher,
    /// Whether to leave out all symbols, for a hash that does not depend on any numbering.
    is_outline: bool,
}

impl Fingerprinter {
    /// Hashes a state, and drops the inputs that it no longer mentions.
    pub fn fingerprint(
        &mut self,
        program: &Program,
        state: &State,
        inputs: &mut Inputs,
        terms: &Terms,
    ) -> u128 {
        self.objects.clear();
        self.threads.clear();
        self.vars.clear();
        let mut walk = Walk {
            program,
            state,
            terms,
            kept: self,
            hasher: WideHasher::default(),
            is_outline: false,
        };
        walk.state();
        let mut hasher = walk.hasher;
        inputs.retain(&self.vars);
        self.work += (self.vars.len() * (16 + self.vars.len()) / 16) as u64;
        for &var in &self.vars {
            inputs.domain(var).hash(&mut hasher);
        }
        hasher.value()
    }

    /// The steps spent since the last call.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }
}

/// The place of `item` in `met`, where it is added if it is new.
fn number<T: PartialEq>(met: &mut Vec<T>, item: T) -> u64 {
    let found = met.iter().position(|other| *other == item);
    found.unwrap_or_else(|| {
        met.push(item);
        met.len() - 1
    }) as u64
}

impl Walk<'_> {
    fn word(&mut self, word: impl Into<u64>) {
        self.hasher.word(word.into());
    }

    fn count(&mut self, count: usize) {
        self.hasher.word(count as u64);
    }

    fn state(&mut self) {
        let state = self.state;
        self.order_threads();
        let living = self.kept.threads.len();
        self.count(living);
        for index in 0..living {
            self.thread(state.thread(self.kept.threads[index]));
        }
        let process = &state.process;
        (&process.exit_handlers, &process.keys).hash(&mut self.hasher);
        self.word(u8::from(process.allocation_failed) << 1 | u8::from(process.creation_failed));
        self.optional(
            process
                .exiting
                .map(|thread| Value::Symbol(Symbol::Thread(thread))),
        );
        for id in state.memory.changed_statics() {
            self.word(id.index);
            self.object(state.memory.get(id));
        }
        self.word(u64::MAX);
        let (mut objects, mut threads) = (0, living);
        loop {
            if let Some(&id) = self.kept.objects.get(objects) {
                self.object(state.memory.get(id));
                objects += 1;
            } else if let Some(&id) = self.kept.threads.get(threads) {
                self.thread(state.thread(id));
                threads += 1;
            } else {
                break;
            }
        }
    }

    fn optional(&mut self, value: Option<Value>) {
        match value {
            Some(value) => self.value(value),
            None => self.word(0u8),
        }
    }

    fn value(&mut self, value: Value) {
        match value {
            Value::Int(number) if number >> 56 == 0 => self.word((number as u64) << 8 | 1),
            Value::Int(number) => {
                self.word(2u8);
                self.hasher.wide(number as u128);
            }
            Value::Float(number) => {
                self.word(3u8);
                self.word(number.to_bits());
            }
            Value::Symbol(_) if self.is_outline => {}
            Value::Symbol(symbol) => self.symbol(symbol),
            Value::Unknown => self.word(4u8),
        }
    }

    fn symbol(&mut self, symbol: Symbol) {
        match symbol {
            Symbol::Pointer(pointer) => {
                self.word(u64::from(pointer.offset as u32) << 8 | 5);
                self.object_id(pointer.object);
            }
            Symbol::Function(function) => self.word(u64::from(function.0) << 8 | 6),
            Symbol::Thread(thread) => {
                let number = number(&mut self.kept.threads, thread);
                self.word(number << 8 | 7);
            }
            Symbol::Term(term) => self.term(term),
        }
    }

    fn term(&mut self, term: Term) {
        self.kept.work += 1;
        let node = self.terms.node(term);
        let blank = Term(0);
        self.word(8u8);
        let shape = match node {
            Node::Const(_) => node,
            Node::Var(var, scalar) => {
                Node::Var(Var(number(&mut self.kept.vars, var) as u32), scalar)
            }
            Node::Binary(op, scalar, ..) => Node::Binary(op, scalar, blank, blank),
            Node::Compare(op, ..) => Node::Compare(op, blank, blank),
            Node::Wrap(scalar, _) => Node::Wrap(scalar, blank),
            Node::Double(_) => Node::Double(blank),
        };
        shape.hash(&mut self.hasher);
        node.children().for_each(|child| self.term(child));
    }
}
