//! One evaluation of a unit: walking the graphs of its function and of the callees.

use std::rc::Rc;

use super::arithmetic::Results;
use super::effect::{Mark, Outbox};
use super::memos::Memos;
use super::paths::Paths;
use super::stack::{Frame, Stack};
use crate::analysis::analyzer::Analyzer;
use crate::analysis::boundary::Zone;
use crate::analysis::budget::Precision;
use crate::analysis::contexts::{Context, Entered};
use crate::analysis::key::Event;
use crate::analysis::objects::{Instances, Objects};
use crate::analysis::program::Treatment;
use crate::analysis::state::{RESULT, State};
use crate::digest::{Effects, Product, Thread};
use crate::domain::{Set, Symbols, Value};
use crate::ir::{BlockId, FunctionId, Point, Reg, Span, Terminator};
use crate::solver::flow::{self, Flow};
use crate::solver::system::Unknown;

pub struct Run<'r, 'p> {
    pub analyzer: &'r mut Analyzer<'p>,
    pub unit: Unknown,
    pub thread: Thread,
    pub precision: Precision,
    /// Whether the thread can be made to leave at any point.
    pub is_interruptible: bool,
    /// Whether the program looks at the bits of an address one by one, anywhere.
    pub spells_addresses: bool,
    /// Tells this evaluation from all others.
    pub epoch: u64,
    pub symbols: Symbols,
    pub results: Results,
    pub effects: Effects,
    /// The digests that were last handed to a summary without their terms, before and after.
    pub last_plain: Option<[Rc<Product>; 2]>,
    pub memos: Memos,
    pub outbox: Outbox,
    pub stack: Stack<'p>,
    /// The instruction that is being evaluated.
    pub point: Point,
    pub span: Span,
}

pub struct Loop {
    pub start: Symbols,
    mark: Mark,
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
            spells_addresses: analyzer.events.happens(Event::AddressSpelt),
            thread,
            precision: analyzer.budget.precision(function),
            epoch: analyzer.budget.spent(),
            symbols: Zone::BODY,
            results: Results::default(),
            effects: Effects::default(),
            last_plain: None,
            memos: Memos::default(),
            outbox: Outbox::default(),
            stack: Stack::default(),
            point: Point {
                function,
                block: BlockId(0),
                index: 0,
            },
            span: analyzer.program.function(function).span,
            analyzer,
        }
    }

    pub const fn objects(&self) -> &Objects {
        &self.analyzer.store.objects
    }

    /// Whether the conventions of SV-COMP hold.
    pub const fn is_competition(&self) -> bool {
        self.analyzer.settings.options.sv_comp
    }

    /// Counts `steps` against the unit's function. Recording only repeats what has been counted.
    pub fn spend(&mut self, steps: u64) {
        if self.analyzer.recording.is_none() {
            let function = self.analyzer.units.get(self.unit).function;
            self.analyzer.budget.spend(function, steps);
            let before = std::mem::replace(
                &mut self.precision,
                self.analyzer.budget.precision(function),
            );
            if self.precision != before {
                self.analyzer.units.coarsen(function);
            }
        }
    }

    pub fn entry_state(&mut self) -> State {
        let entry = &self.analyzer.units.get(self.unit).entry.boundary;
        let view = entry.view.named(&mut self.symbols);
        let mut state = State::new(entry.digests.clone(), view, entry.facts.clone());
        self.republish(&mut state);
        state
    }

    pub fn evaluate(mut self) {
        let unit = self.analyzer.units.get(self.unit);
        let (function, starts_thread) = (unit.function, unit.starts_thread);
        let arguments = unit.entry.boundary.values.clone();
        // The callers of a shared summary see to their own interruption.
        let is_shared =
            !starts_thread && self.analyzer.plan.treatment(function) == Treatment::Share;
        self.is_interruptible = !is_shared && self.may_be_interrupted();
        let state = self.entry_state();
        if starts_thread {
            self.run_thread(function, arguments, state);
            return self
                .analyzer
                .units
                .add_returns(self.unit, 0, Vec::new(), &Effects::default());
        }
        let context = self.analyzer.contexts.of(function, Entered::AsSummary);
        self.summarise(context, state);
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
                .store
                .objects
                .frame((self.thread.id, context), function, body, instances);
        let (point, span, is_atomic) = (
            self.point,
            self.span,
            self.analyzer.program.function(function).is_atomic_section(),
        );
        self.stack.frames.push(Frame {
            function,
            body,
            shape,
            context,
            first_slot,
            called_at: point,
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
        self.stack.frames.pop();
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
        let repeats = self.outbox.is_in_loop()
            || self
                .stack
                .frames
                .iter()
                .any(|frame| calls.sets_jump(frame.function));
        self.thread.unique && !repeats && (unit.starts_thread || calls.runs_once(unit.function))
    }

    /// The calling context of the current instruction.
    pub fn context(&mut self) -> Context {
        match self.stack.top() {
            Some(frame) => frame.context,
            None => self
                .analyzer
                .contexts
                .of(self.point.function, Entered::AsThread),
        }
    }

    fn leave_block(
        &mut self,
        terminator: &Terminator,
        state: State,
        out: &mut Vec<(Option<usize>, Paths)>,
    ) {
        let Some(frame) = self.stack.top().copied() else {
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
                let outcomes = self.test(condition, state);
                for (other, target) in outcomes.iter().zip([then, otherwise]) {
                    let block = frame.body.block(*target);
                    if block.instrs.is_empty()
                        && matches!(block.terminator, Terminator::Unreachable)
                    {
                        self.require(other.is_some(), "the next step is marked as unreachable");
                    }
                }
                let outcomes = outcomes.into_iter().zip([otherwise, then]);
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
            .stack
            .top()
            .copied()
            .filter(|_| !self.analyzer.budget.is_exhausted())
        else {
            return;
        };
        let block = &frame.body.blocks[node];
        for (index, instr) in (0..).zip(&block.instrs) {
            self.spend(paths.len() as u64);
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
                self.end_scopes(&frame, &state);
                self.execute(&instr.kind, state, &mut next);
            }
            paths = if next.len() > before {
                self.merged(next)
            } else {
                next
            };
        }
        self.spend(paths.len() as u64);
        for state in paths {
            self.point = Point {
                function: frame.function,
                block: BlockId::new(node),
                index: block.instrs.len() as u32,
            };
            self.end_scopes(&frame, &state);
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
        self.outbox.enter_loop();
        Loop {
            start: resumed.map_or(self.symbols, |resumed| resumed.start),
            mark: self.outbox.mark(),
        }
    }

    fn anticipate(&mut self, head: &mut Paths, nodes: impl Iterator<Item = usize>) {
        let Some(frame) = self
            .stack
            .top()
            .filter(|_| self.precision != Precision::Full)
        else {
            return;
        };
        let instrs = nodes.flat_map(|node| &frame.body.blocks[node].instrs);
        let changing: Set<Reg> = instrs.flat_map(|instr| instr.kind.results()).collect();
        for state in head {
            state.blur(|reg| changing.contains(&reg).then(|| frame.body.register(reg)));
        }
    }

    fn discard_round(&mut self, of: &Loop) {
        self.outbox.discard_from(of.mark);
        self.results.retain(|_, symbol| !of.start.precedes(*symbol));
    }

    fn leave_loop(&mut self) {
        self.outbox.leave_loop();
        if !self.outbox.is_in_loop() {
            self.commit_from(Mark::default());
        }
    }
}
