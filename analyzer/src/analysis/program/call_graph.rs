//! What the call graph says about the functions.

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

use super::shape::Shape;
use crate::domain::Set;
use crate::ir::{Body, Expr, FunctionId, GlobalId, InstrKind, Program, Scalar, SlotId};
use crate::library::{self, Builtin, Description, Effect, Timing};
use crate::solver::Order;

/// What is known of the functions before any is analysed.
pub struct CallGraph<'p> {
    pub program: &'p Program,
    functions: Vec<Node>,
    bottom_up: Vec<usize>,
    graph: Order,
    /// The variables of libraries that the table does not describe.
    foreign_variables: Vec<GlobalId>,
    has_jump_targets: bool,
}

#[derive(Default)]
struct Node {
    description: Option<Description>,
    order: Option<Order>,
    shape: OnceCell<Shape>,
    /// Instructions, counted more often in loops.
    own_weight: u64,
    /// Each direct call, with its weight as an instruction.
    callees: Vec<(FunctionId, u64)>,
    /// How many direct calls of it there are.
    call_sites: u64,
    calls_indirectly: bool,
    address_taken: bool,
    sets_jump: bool,
    /// The locals that hold the buffers of its cleanup handlers.
    cleanup_buffers: Vec<SlotId>,
    runs_once: bool,
}

/// Nodes of the call graph that come before the functions: the start, and any indirect callee.
const START: usize = 0;
const INDIRECT: usize = 1;
const FIRST_FUNCTION: usize = 2;

impl<'p> CallGraph<'p> {
    pub fn new(program: &'p Program) -> Self {
        let model = program.data_model;
        let mut functions: Vec<Node> = program
            .functions
            .iter()
            .map(|function| Node {
                description: library::describe(function, model),
                ..Node::default()
            })
            .collect();
        for (index, function) in program.functions.iter().enumerate() {
            if let Some(body) = &function.body {
                scan(index, body, program, &mut functions);
            }
        }
        for init in program
            .globals
            .iter()
            .flat_map(|global| global.init.iter().flatten())
        {
            if let crate::ir::InitValue::Function(function) = init.value {
                functions[function.index()].address_taken = true;
            }
        }
        let graph = Order::new(functions.len() + FIRST_FUNCTION, |node| {
            successors(node, &functions).into_iter()
        });
        let direct = Order::new(functions.len() + FIRST_FUNCTION, |node| {
            successors(node, &functions)
                .into_iter()
                .filter(|&next| next != INDIRECT)
        });
        let bottom_up = direct
            .nodes()
            .rev()
            .filter_map(|node| node.checked_sub(FIRST_FUNCTION))
            .collect();
        let globals = (0..).map(GlobalId).zip(&program.globals);
        let foreign = globals.filter(|(_, global)| {
            (global.init.is_none() || global.in_system_header && global.external)
                && library::describe_variable(global, model).is_none()
        });
        let mut calls = Self {
            has_jump_targets: functions
                .iter()
                .any(|node| node.sets_jump && node.cleanup_buffers.is_empty()),
            foreign_variables: foreign.map(|(id, _)| id).collect(),
            program,
            functions,
            bottom_up,
            graph,
        };
        calls.mark_single_runs();
        calls
    }

    /// Marks `main`, and what such a function calls from one place outside any loop.
    fn mark_single_runs(&mut self) {
        let mut callers = vec![0; self.functions.len()];
        for (callee, weight) in self.functions.iter().flat_map(|function| &function.callees) {
            callers[callee.index()] += weight;
        }
        let program = self.program;
        program
            .constructors
            .iter()
            .chain(&program.destructors)
            .for_each(|function| callers[function.index()] += 2);
        callers[program.main.index()] += 1;
        let mut open = vec![program.main];
        while let Some(id) = open.pop() {
            let function = &mut self.functions[id.index()];
            function.runs_once = callers[id.index()] == 1 && !function.address_taken;
            if function.runs_once && !function.sets_jump {
                open.extend(function.callees.iter().map(|callee| callee.0));
            }
        }
    }

    /// All functions after their callees, but for cycles.
    pub fn bottom_up(&self) -> impl Iterator<Item = FunctionId> {
        self.bottom_up.iter().copied().map(FunctionId::new)
    }

    /// The instructions of `function`, counted more often in loops.
    pub fn own_weight(&self, function: FunctionId) -> u64 {
        self.functions[function.index()].own_weight
    }

    /// Each direct call that `function` makes, with its weight as an instruction.
    pub fn callees(&self, function: FunctionId) -> &[(FunctionId, u64)] {
        &self.functions[function.index()].callees
    }

    /// From how many places `function` is called. Calls through pointers count as a few.
    pub fn call_sites(&self, function: FunctionId) -> u64 {
        let node = &self.functions[function.index()];
        node.call_sites + 4 * u64::from(node.address_taken)
    }

    pub fn is_address_taken(&self, function: FunctionId) -> bool {
        self.functions[function.index()].address_taken
    }

    pub fn description(&self, function: FunctionId) -> Option<&Description> {
        self.functions[function.index()].description.as_ref()
    }

    pub fn foreign_variables(&self) -> &[GlobalId] {
        &self.foreign_variables
    }

    /// The library's variable `name`, if the program mentions it.
    pub fn variable(&self, name: &str) -> Option<GlobalId> {
        let mut globals = self.program.globals.iter();
        let index = globals.position(|global| global.external && global.name == name);
        index.map(GlobalId::new)
    }

    /// Whether any function that the program names may start a thread.
    pub fn mentions_threads(&self) -> bool {
        let runs_later = |effect: &Effect| {
            matches!(
                effect,
                Effect::Calls {
                    timing: Timing::Later,
                    ..
                }
            )
        };
        let all = self.functions.iter().zip(&self.program.functions);
        all.filter(|(_, function)| function.body.is_none())
            .any(|(node, function)| {
                matches!(node.operation(), Some(Builtin::ThreadCreate(_)))
                    || match &node.description {
                        Some(known) => known.effects().any(runs_later),
                        // These rule out a proof wherever they are called.
                        None => {
                            !library::is_undescribed(&function.name, function.span, self.program)
                        }
                    }
            })
    }

    /// Whether a call of `function` may come to create a thread.
    pub fn may_start_threads(&self, function: FunctionId) -> bool {
        self.called_from(function).any(|id| {
            let node = &self.functions[id.index()];
            let is_external = self.program.function(id).body.is_none();
            let creates = matches!(node.operation(), Some(Builtin::ThreadCreate(_)));
            node.calls_indirectly || creates || is_external && node.calls_back()
        })
    }

    /// `function`, and all that a chain of calls may lead to from there.
    pub fn called_from(&self, function: FunctionId) -> impl Iterator<Item = FunctionId> {
        let start = function.index() + FIRST_FUNCTION;
        let (mut open, mut seen) = (vec![start], FxHashSet::from_iter([start]));
        let nodes = std::iter::from_fn(move || {
            let node = open.pop()?;
            let callees = successors(node, &self.functions).into_iter();
            open.extend(callees.filter(|&callee| seen.insert(callee)));
            Some(node)
        });
        nodes.filter_map(|node| node.checked_sub(FIRST_FUNCTION).map(FunctionId::new))
    }

    /// The body of `function` with its order and shape.
    pub fn graph_of(&self, function: FunctionId) -> Option<(&'p Body, &Order, &Shape)> {
        let (body, summary) = (
            self.program.function(function).body.as_ref()?,
            &self.functions[function.index()],
        );
        Some((
            body,
            summary.order.as_ref()?,
            summary.shape.get_or_init(|| Shape::new(body)),
        ))
    }

    pub fn may_recurse(&self, function: FunctionId) -> bool {
        self.graph.loop_depth(function.index() + FIRST_FUNCTION) > 0
    }

    /// Whether `longjmp` can make it repeat what stands in no loop.
    pub fn sets_jump(&self, function: FunctionId) -> bool {
        self.functions[function.index()].sets_jump
    }

    /// Whether the program has a `setjmp` that is not part of a cleanup handler.
    pub const fn has_jump_targets(&self) -> bool {
        self.has_jump_targets
    }

    pub fn is_cleanup_buffer(&self, function: FunctionId, slot: SlotId) -> bool {
        self.functions[function.index()]
            .cleanup_buffers
            .contains(&slot)
    }

    pub fn runs_once(&self, function: FunctionId) -> bool {
        self.functions[function.index()].runs_once
    }

    /// The offsets and sizes of the integers in globals that may serve as flags or counters.
    pub fn written_globals(&self) -> Set<(GlobalId, i64, u64)> {
        let bodies = self
            .program
            .functions
            .iter()
            .filter_map(|function| function.body.as_ref());
        let instrs = bodies
            .flat_map(|body| &body.blocks)
            .flat_map(|block| &block.instrs);
        let members = instrs.filter_map(|instr| {
            let (InstrKind::Store(access, _) | InstrKind::Rmw { access, .. }) = &instr.kind else {
                return None;
            };
            let (base, offset) = match &access.address {
                Expr::Field(base, offset) => (&**base, *offset),
                address => (address, 0),
            };
            let is_integer = matches!(access.scalar, Scalar::Signed(_) | Scalar::Unsigned(_))
                && access.bit_field.is_none();
            if let (Expr::Global(global), true) = (base, is_integer) {
                Some((*global, offset, access.size()))
            } else {
                None
            }
        });
        let variables = self
            .program
            .globals
            .iter()
            .enumerate()
            .filter(|(_, global)| !global.read_only);
        let scalars = variables.filter_map(|(index, global)| {
            Some((
                GlobalId::new(index),
                0,
                global.size.filter(|size| matches!(size, 1 | 4))?,
            ))
        });
        members.chain(scalars).collect()
    }
}

impl Node {
    fn operation(&self) -> Option<Builtin> {
        self.description.as_ref()?.operation
    }

    /// Whether this function without a body may call back into the program.
    fn calls_back(&self) -> bool {
        self.description
            .as_ref()
            .is_none_or(Description::calls_back)
    }
}

fn scan(index: usize, body: &Body, program: &Program, functions: &mut [Node]) {
    let order = Order::new(body.blocks.len(), |block| {
        body.blocks[block]
            .terminator
            .successors()
            .map(|next| next.index())
    });
    for node in order.nodes() {
        let (block, times) = (&body.blocks[node], 3u64.pow(order.loop_depth(node).min(3)));
        functions[index].own_weight += times * (block.instrs.len() as u64 + 1);
        block
            .terminator
            .operand()
            .into_iter()
            .for_each(|operand| mark_addresses(operand, functions));
        for instr in &block.instrs {
            let InstrKind::Call(call) = &instr.kind else {
                instr
                    .kind
                    .for_each_operand(|operand| mark_addresses(operand, functions));
                continue;
            };
            call.args
                .iter()
                .for_each(|arg| mark_addresses(arg, functions));
            if let Expr::Function(callee) = call.callee {
                let is_external = program.function(callee).body.is_none();
                functions[index].calls_indirectly |=
                    is_external && functions[callee.index()].calls_back();
                functions[index].sets_jump |=
                    functions[callee.index()].operation() == Some(Builtin::SetJump);
                functions[index].callees.push((callee, times));
                if functions[callee.index()].operation() == Some(Builtin::CleanupScope)
                    && let Some(&Expr::Slot(buffer)) = call.args.first().map(Expr::root)
                {
                    functions[index].cleanup_buffers.push(buffer);
                }
                functions[callee.index()].call_sites += 1;
            } else {
                mark_addresses(&call.callee, functions);
                functions[index].calls_indirectly = true;
            }
        }
    }
    functions[index].order = Some(order);
}

fn mark_addresses(expr: &Expr, functions: &mut [Node]) {
    expr.walk(&mut |part| {
        if let Expr::Function(function) = part {
            functions[function.index()].address_taken = true;
        }
    });
}

fn successors(node: usize, functions: &[Node]) -> Vec<usize> {
    let nodes = FIRST_FUNCTION..FIRST_FUNCTION + functions.len();
    match node {
        START => nodes.collect(),
        INDIRECT => nodes
            .filter(|node| functions[node - FIRST_FUNCTION].address_taken)
            .collect(),
        _ => {
            let function = &functions[node - FIRST_FUNCTION];
            let direct = function
                .callees
                .iter()
                .map(|callee| callee.0.index() + FIRST_FUNCTION);
            direct
                .chain(function.calls_indirectly.then_some(INDIRECT))
                .collect()
        }
    }
}
