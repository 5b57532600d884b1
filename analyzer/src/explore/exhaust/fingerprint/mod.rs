//! Telling whether a state has been seen before.
//!
//! A state is hashed by walking all that can still matter, and objects, threads and inputs are
//! numbered as the walk meets them. So states agree that differ only in garbage, in dead registers,
//! in the order of allocation, or in which of several like threads is where.

mod memory;
mod threads;

use std::hash::Hash;

use smallvec::SmallVec;

use super::branches::Inputs;
use super::hash::WideHasher;
use super::liveness::Liveness;
use crate::explore::machine::{Digest, Machine, ObjectId, State, Status, Symbol, ThreadId, Value};
use crate::explore::symbolic::{Node, Term, Terms, Var};
use crate::ir::Program;

/// What is kept from one walk to the next.
pub(super) struct Fingerprinter<'p> {
    program: &'p Program,
    /// Whether it matters that a thread has ended and will never be joined, and that one which waits
    /// on a condition variable has not been signalled.
    minds_strays: bool,
    pub minds_sleepers: bool,
    liveness: Liveness,
    /// The objects, threads and inputs met so far, in order.
    objects: Vec<ObjectId>,
    threads: Vec<ThreadId>,
    vars: Vec<Var>,
    /// The inputs of terms that have only one value left, and are hashed as that.
    settled: Vec<Var>,
    /// For each index in the table of objects, where it may be in `objects`.
    numbers: Vec<u32>,
    work: u64,
}

struct Walk<'a, 'p> {
    state: &'a State,
    terms: &'a Terms,
    inputs: &'a Inputs,
    kept: &'a mut Fingerprinter<'p>,
    hasher: WideHasher,
    /// While a stack is outlined, its symbols, which are not hashed since their numbers vary.
    set_aside: Option<Vec<Symbol>>,
}

impl<'p> Fingerprinter<'p> {
    pub fn new(machine: &'p Machine<'p>) -> Self {
        Self {
            program: machine.program,
            minds_strays: !machine.sv_comp,
            minds_sleepers: false,
            liveness: Liveness::default(),
            objects: Vec::new(),
            threads: Vec::new(),
            vars: Vec::new(),
            settled: Vec::new(),
            numbers: Vec::new(),
            work: 0,
        }
    }

    fn walk<'a>(
        &'a mut self,
        state: &'a State,
        inputs: &'a Inputs,
        terms: &'a Terms,
    ) -> Walk<'a, 'p> {
        self.objects.clear();
        self.threads.clear();
        self.vars.clear();
        self.settled.clear();
        Walk {
            state,
            terms,
            inputs,
            kept: self,
            hasher: WideHasher::default(),
            set_aside: None,
        }
    }

    /// Hashes a state, and drops the inputs that it no longer mentions.
    pub fn fingerprint(&mut self, node: &mut super::Node, terms: &Terms) -> u128 {
        let fingerprint = self.without(node, terms, &|_| false);
        self.vars.append(&mut self.settled);
        node.inputs.retain(&self.vars);
        fingerprint
    }

    /// Hashes a state but for some threads. Those that the rest refers to are hashed all the same.
    pub fn without(
        &mut self,
        node: &super::Node,
        terms: &Terms,
        is_left_out: &dyn Fn(ThreadId) -> bool,
    ) -> u128 {
        let mut walk = self.walk(&node.state, &node.inputs, terms);
        walk.state(&|thread| !is_left_out(thread));
        let mut hasher = walk.hasher;
        self.work += (self.vars.len() * (16 + self.vars.len()) / 16) as u64;
        for &var in &self.vars {
            node.inputs.domain(var).hash(&mut hasher);
        }
        hasher.value()
    }

    /// Whether the last hash has taken in the thread.
    pub fn has_met(&self, thread: ThreadId) -> bool {
        self.threads.contains(&thread)
    }

    /// Hashes a live thread that refers to nothing but static objects, and so can be copied.
    pub fn of_plain_thread(
        &mut self,
        node: &super::Node,
        terms: &Terms,
        thread: ThreadId,
    ) -> Option<u128> {
        let thread = node.state.thread(thread);
        thread.stack.as_ref()?;
        let mut walk = self.walk(&node.state, &node.inputs, terms);
        walk.thread(thread);
        let hash = walk.hasher.value();
        (self.objects.is_empty() && self.threads.is_empty() && self.vars.is_empty()).then_some(hash)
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

impl Digest for Walk<'_, '_> {
    fn word(&mut self, word: u64) {
        self.hasher.word(word);
    }

    fn bytes(&mut self, bytes: &[u8]) {
        self.kept.work += bytes.len() as u64 / 64;
        bytes.hash(&mut self.hasher);
    }
}

impl Walk<'_, '_> {
    fn word(&mut self, word: impl Into<u64>) {
        self.hasher.word(word.into());
    }

    fn count(&mut self, count: usize) {
        self.hasher.word(count as u64);
    }

    fn state(&mut self, is_root: &dyn Fn(ThreadId) -> bool) {
        let state = self.state;
        self.order_threads(is_root);
        let living = self.kept.threads.len();
        self.count(living);
        for index in 0..living {
            self.thread(state.thread(self.kept.threads[index]));
        }
        let process = &state.process;
        (&process.exit_handlers, &process.keys).hash(&mut self.hasher);
        self.word(u8::from(process.allocation_failed) << 1 | u8::from(process.creation_failed));
        state.outside.describe(self);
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
        let history = state.history.as_deref();
        let mut shadowed = history
            .map(|history| history.statics(&state.memory))
            .unwrap_or_default();
        for &id in &shadowed {
            self.word(id.index);
            self.older_values(id);
        }
        let (mut objects, mut threads) = (0, living);
        loop {
            if let Some(&id) = self.kept.objects.get(objects) {
                self.object(state.memory.get(id));
                self.older_values(id);
                objects += 1;
            } else if let Some(&id) = self.kept.threads.get(threads) {
                self.thread(state.thread(id));
                threads += 1;
            } else {
                break;
            }
        }
        let status = |&thread: &ThreadId| (thread, state.thread(thread).status);
        let threads: SmallVec<[_; 8]> = self.kept.threads.iter().map(status).collect();
        if self.kept.minds_strays {
            let joinable = threads
                .iter()
                .filter(|thread| thread.1 != Status::Gone)
                .count();
            self.word(state.unjoined > joinable);
        }
        if self.kept.minds_sleepers {
            for &(thread, _) in &threads {
                for waiters in [&state.sleepers, &state.lingerers] {
                    self.word(waiters.iter().any(|waiter| waiter.1 == thread));
                }
            }
        }
        if let Some(history) = history {
            shadowed.extend_from_slice(&self.kept.objects);
            self.kept.work += history.describe(&threads, &shadowed, self);
        }
    }

    fn older_values(&mut self, object: ObjectId) {
        if let Some(history) = &self.state.history {
            history
                .older_values(object)
                .for_each(|value| self.value(value));
            self.word(u64::MAX);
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
            Value::Symbol(symbol) => match &mut self.set_aside {
                Some(symbols) => {
                    symbols.push(symbol);
                    self.word(9u8);
                }
                None => self.symbol(symbol),
            },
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
        let (low, high) = self.terms.range(term, &|var| self.inputs.hull(var));
        if low == high && !matches!(node, Node::Double(_)) {
            self.terms.inputs(term, &mut self.kept.settled);
            return self.value(Value::Int(low));
        }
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
