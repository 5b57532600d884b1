//! One evaluation of a unit: walking the graphs of its function and of the callees.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::analyzer::Analyzer;
use super::effect::Effect;
use super::objects::{Context, Instances};
use super::paths::Paths;
use super::shape::Shape;
use super::state::{RESULT, State};
use super::units::Exit;
use crate::digest::{Effects, Publisher, Thread};
use crate::domain::{ObjectId, Set, Symbol, Symbols, Term, Value};
use crate::ir::{BinaryOp, BlockId, Body, FunctionId, Point, Scalar, Span, Terminator};
use crate::solver::flow::{self, Flow};
use crate::solver::system::Unknown;

pub struct Run<'r, 'p> {
    pub analyzer: &'r mut Analyzer<'p>,
    pub unit: Unknown,
    pub thread: Thread,
    /// Whether the thread can be made to leave at any point.
    pub is_interruptible: bool,
    /// Tells this evaluation from all others.
    pub epoch: u64,
    pub symbols: Symbols,
    /// The symbol for each result of an operation that is not linear, within one round of a loop.
    pub results: FxHashMap<(BinaryOp, Scalar, Term, Term), Symbol>,
    pub effects: Effects,
    /// The side effects of the loops that are being solved.
    pub waiting: Vec<Effect>,
    pub frames: Vec<Frame<'p>>,
    /// The variable-length arrays so far, each with the context of its frame.
    pub arrays: Set<(Context, ObjectId, Span)>,
    /// The functions without a body that the library is calling.
    pub library_callbacks: Vec<FunctionId>,
    /// The instruction that is being evaluated.
    pub point: Point,
    pub span: Span,
    open_loops: u32,
}

#[derive(Clone, Copy)]
pub struct Frame<'p> {
    pub function: FunctionId,
    pub body: &'p Body,
    pub shape: &'p Shape,
    pub context: Context,
    pub first_slot: ObjectId,
}

pub struct Loop {
    pub start: Symbols,
    waiting: usize,
}

/// The states after a call, each with its result.
pub type Returns = smallvec::SmallVec<[(State, Value); 1]>;

impl<'r, 'p> Run<'r, 'p> {
    pub fn new(analyzer: &'r mut Analyzer<'p>, unit: Unknown) -> Self {
        let (thread, function) = (
            analyzer.units.get(unit).thread.clone(),
            analyzer.units.get(unit).function,
        );
        Self {
            unit,
            is_interruptible: false,
            thread,
            epoch: analyzer.steps,
            symbols: Symbols::default(),
            results: FxHashMap::default(),
            effects: Effects::default(),
            waiting: Vec::new(),
            frames: Vec::new(),
            arrays: Set::new(),
            library_callbacks: Vec::new(),
            point: Point {
                function,
                block: BlockId(0),
                index: 0,
            },
            span: analyzer.program.function(function).span,
            open_loops: 0,
            analyzer,
        }
    }

    pub fn entry_state(&mut self) -> State {
        let entry = &self.analyzer.units.get(self.unit).entry;
        let publisher =
            Publisher::new(&self.thread, &entry.digests, self.analyzer.settings.digests);
        State::new(
            entry.digests.clone(),
            Rc::new(publisher),
            entry.view.named(&mut self.symbols),
        )
    }

    pub fn evaluate(mut self) {
        self.is_interruptible = self.may_be_interrupted();
        let state = self.entry_state();
        let unit = self.analyzer.units.get(self.unit);
        let (function, arguments) = (unit.function, unit.entry.arguments.clone());
        if unit.starts_thread {
            return self.run_thread(function, arguments.first(), state);
        }
        let context = self.analyzer.context(None, function, false);
        let returns = self.run_body(function, context, arguments, state);
        // The caller does not learn what was written under the locks that it goes on holding.
        returns
            .iter()
            .for_each(|(state, _)| self.release(state, &Set::new()));
        let exits = returns
            .iter()
            .map(|(state, value)| Exit::new(value, &state.digests))
            .collect();
        self.analyzer.add_returns(self.unit, exits, &self.effects);
    }

    /// Runs the body of `function`. `arguments` has a value for each parameter, and then the
    /// address of the variadic ones.
    pub fn run_body(
        &mut self,
        function: FunctionId,
        context: Context,
        arguments: Vec<Value>,
        mut state: State,
    ) -> Returns {
        let Some((body, order, shape)) = self.analyzer.calls.graph_of(function) else {
            return Returns::new();
        };
        let instances = self.instances_of_locals();
        let first_slot =
            self.analyzer
                .objects
                .frame((self.thread.id, context), function, body, instances);
        let (point, span, is_atomic) = (
            self.point,
            self.span,
            self.analyzer.program.function(function).is_atomic_section(),
        );
        self.frames.push(Frame {
            function,
            body,
            shape,
            context,
            first_slot,
        });
        state.push_frame();
        for (&reg, value) in body.params.iter().chain(&body.variadic).zip(arguments) {
            self.assign(&mut state, reg, value);
        }
        if is_atomic {
            self.enter_atomic_section(&mut state);
        }
        if !body.slots.is_empty() {
            self.allow_interruption(&state);
        }
        let exits = flow::solve(self, order, Paths::from_buf([state])).unwrap_or_default();
        self.frames.pop();
        (self.point, self.span) = (point, span);
        let slots = first_slot.index()..first_slot.index() + body.slots.len();
        let leave = |mut state: State| {
            if is_atomic {
                self.leave_atomic_section(&mut state);
            }
            if !slots.is_empty() {
                state.view.forget(|seen| {
                    seen.place
                        .targets
                        .objects()
                        .any(|object| slots.contains(&object.index()))
                });
            }
            let result = state.pop_frame();
            (state, result)
        };
        exits.into_iter().map(leave).collect()
    }

    fn instances_of_locals(&self) -> Instances {
        let unit = self.analyzer.units.get(self.unit);
        match self.thread.unique {
            _ if !unit.starts_thread && self.analyzer.calls.may_recurse(unit.function) => {
                Instances::Many
            }
            true => Instances::One,
            false => Instances::OnePerThread,
        }
    }

    /// Whether the current instruction, in its context, runs at most once in the whole program.
    pub fn runs_once(&self) -> bool {
        let (unit, calls) = (self.analyzer.units.get(self.unit), self.analyzer.calls);
        let repeats = self.is_in_loop()
            || self
                .frames
                .iter()
                .any(|frame| calls.sets_jump(frame.function));
        self.thread.unique && !repeats && (unit.starts_thread || calls.runs_once(unit.function))
    }

    /// The calling context of the current instruction.
    pub fn context(&mut self) -> Context {
        match self.frames.last() {
            Some(frame) => frame.context,
            None => self.analyzer.context(None, self.point.function, true),
        }
    }

    pub const fn is_in_loop(&self) -> bool {
        self.open_loops > 0
    }

    fn leave_block(
        &mut self,
        terminator: &Terminator,
        state: State,
        out: &mut Vec<(Option<usize>, Paths)>,
    ) {
        let Some(frame) = self.frames.last().copied() else {
            return;
        };
        let mut go = |target: BlockId, mut state: State| {
            state.keep_registers(|reg| frame.shape.is_live(target, reg));
            state.limit_registers();
            out.push((Some(target.index()), Paths::from_buf([state])));
        };
        match terminator {
            Terminator::Goto(target) => go(*target, state),
            Terminator::Branch {
                condition,
                then,
                otherwise,
            } => {
                let outcomes = self
                    .test(condition, state)
                    .into_iter()
                    .zip([otherwise, then]);
                outcomes.for_each(|(state, target)| {
                    state.into_iter().for_each(|state| go(*target, state))
                });
            }
            Terminator::Switch {
                value,
                cases,
                default,
            } => self.switch(value, cases, *default, state, go),
            Terminator::Return(value) => {
                let results = match value {
                    Some(value) => self.eval_splitting(value, state),
                    None => Returns::from_buf([(state, Value::JUNK)]),
                };
                for (mut state, value) in results {
                    self.end_frame(&frame, &state);
                    state.keep_registers(|_| false);
                    state.set(RESULT, value.named(&mut self.symbols));
                    out.push((None, Paths::from_buf([state])));
                }
            }
            Terminator::Unreachable => {}
        }
    }
}

impl Flow for Run<'_, '_> {
    type State = Paths;
    type Loop = Loop;

    fn transfer(&mut self, node: usize, mut paths: Paths, out: &mut Vec<(Option<usize>, Paths)>) {
        let Some(frame) = self
            .frames
            .last()
            .copied()
            .filter(|_| !self.analyzer.is_exhausted())
        else {
            return;
        };
        let block = &frame.body.blocks[node];
        for (index, instr) in (0..).zip(&block.instrs) {
            self.analyzer.steps += paths.len() as u64;
            let mut next = Paths::new();
            let before = paths.len();
            for state in paths {
                (self.point, self.span) = (
                    Point {
                        function: frame.function,
                        block: BlockId::new(node),
                        index,
                    },
                    instr.span,
                );
                self.execute(&instr.kind, state, &mut next);
            }
            paths = if next.len() > before {
                self.merged(next)
            } else {
                next
            };
        }
        self.analyzer.steps += paths.len() as u64;
        for state in paths {
            self.point = Point {
                function: frame.function,
                block: BlockId::new(node),
                index: block.instrs.len() as u32,
            };
            self.leave_block(&block.terminator, state, out);
        }
    }

    fn join(&mut self, into: &mut Paths, other: Paths) {
        other
            .into_iter()
            .for_each(|state| self.join_path(into, state));
    }

    fn widen(&mut self, head: &mut Paths, other: Paths, of: &Loop, round: u32) -> bool {
        self.widen_paths(head, other, of, round)
    }

    fn enter_loop(&mut self, resumed: Option<Loop>) -> Loop {
        self.open_loops += 1;
        Loop {
            start: resumed.map_or(self.symbols, |resumed| resumed.start),
            waiting: self.waiting.len(),
        }
    }

    fn discard_round(&mut self, of: &Loop) {
        self.waiting.truncate(of.waiting);
        self.results.retain(|_, symbol| !of.start.precedes(*symbol));
    }

    fn leave_loop(&mut self) {
        self.open_loops -= 1;
        if !self.is_in_loop() {
            self.commit_from(0);
        }
    }
}
