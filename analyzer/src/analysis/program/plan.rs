//! How much each function is worth: whether its calls are descended into, and how many steps its
//! summaries may take. The answer depends on the function and its callees alone, so the rest of
//! the program can grow without changing it.

use super::call_graph::CallGraph;
use rustc_hash::FxHashSet;

use crate::ir::{
    BlockId, Body, Call, Expr, Function, FunctionId, Instr, InstrKind, Program, Referent, Reg,
    Terminator, ValueType,
};
use crate::library::{Builtin, Description, Effect, Pointer};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Treatment {
    /// Analysed anew at each call, with the caller's whole state: it is tiny, or a wrapper.
    Descend,
    /// The same while the caller can afford it, and summarised from then on.
    DescendIfAffordable,
    /// Analysed once for each context in each thread.
    #[default]
    Summarise,
    /// It touches no memory but its own locals, so all threads share its summaries.
    Share,
}

pub struct Plan {
    functions: Vec<Traits>,
    effort: u64,
    /// Whether a call through a pointer may allocate, as with a table of memory functions.
    has_allocator_hooks: bool,
}

#[derive(Clone, Copy, Default)]
struct Traits {
    treatment: Treatment,
    /// Its instructions, counted more often in loops, with those of the callees descended into.
    weight: u64,
    /// It touches no memory but its own locals, and neither do its callees.
    is_inert: bool,
    /// It or a callee creates, joins, locks, waits or uses atomics.
    synchronises: bool,
    /// It may return memory that it has just allocated.
    allocates: bool,
    /// Whether it may return with more locks than it was called with, or with fewer.
    imbalance: i8,
    /// It creates, joins or waits, which means most in the state of its caller.
    coordinates: bool,
}

/// A function is descended into if its weight is no more than this,
const ALWAYS: u64 = 30;
/// or if all its calls together weigh no more than this, the second if it synchronises,
const ALL_CALLS: [u64; 2] = [200, 2_000];
/// or if it wraps an allocation or a lock, and weighs no more than the second, or than the first
/// on its own.
const WRAPPER: [u64; 2] = [150, 1_000];

/// A thread is vast if it can call more functions than this.
const VAST: usize = 1_500;

const DEEPEST_LOCKING: i8 = 4;

/// The units of a function may take so many steps, the second if it synchronises,
const ALLOWANCE: [u64; 2] = [1_500, 20_000];
/// and so many more for each unit of its weight.
const ALLOWANCE_PER_WEIGHT: u64 = 4;
const LARGEST_ALLOWANCE: u64 = 50_000;

impl Plan {
    /// With an `effort` of 0 only wrappers are descended into, and each summary is coarse.
    pub fn new(calls: &CallGraph, effort: u32) -> Self {
        let is_small = calls
            .bottom_up()
            .map(|id| calls.own_weight(id))
            .sum::<u64>()
            < ALLOWANCE[1];
        // With no second thread there is no race to be told from its look-alikes.
        let is_worthless = !is_small && !calls.mentions_threads();
        let mut plan = Self {
            functions: vec![Traits::default(); calls.program.functions.len()],
            effort: if is_worthless { 0 } else { effort.into() },
            has_allocator_hooks: false,
        };
        if is_worthless {
            return plan;
        }
        plan.classify(calls);
        let is_hook = |id: FunctionId| calls.is_address_taken(id) && plan.allocates(id);
        if calls.bottom_up().any(is_hook) {
            plan.has_allocator_hooks = true;
            plan.classify(calls);
        }
        plan
    }

    fn classify(&mut self, calls: &CallGraph) {
        for id in calls.bottom_up() {
            let function = calls.program.function(id);
            self.functions[id.index()] = match &function.body {
                Some(body) => self.of_body(id, function, body, calls),
                None => calls.description(id).map(of_library).unwrap_or_default(),
            };
        }
    }

    pub fn treatment(&self, function: FunctionId) -> Treatment {
        self.functions[function.index()].treatment
    }

    /// Whether `function` may return memory that it has just allocated.
    pub fn allocates(&self, function: FunctionId) -> bool {
        self.functions[function.index()].allocates
    }

    /// Whether `function` is descended into, and may return with other locks than it was called with.
    pub fn wraps_lock(&self, function: FunctionId) -> bool {
        self.functions[function.index()].imbalance != 0
    }

    /// Whether a thread that starts in `function` can run so much code that it should share its
    /// summaries with all other such threads.
    pub fn is_vast(&self, function: FunctionId, calls: &CallGraph) -> bool {
        let most = VAST * self.effort.max(1) as usize;
        calls.program.functions.len() > most && calls.called_from(function).nth(most).is_some()
    }

    /// How many steps the units of `function` may take before they give up precision for speed.
    pub fn allowance(&self, function: FunctionId) -> u64 {
        let Traits {
            weight,
            synchronises,
            ..
        } = self.functions[function.index()];
        let least = ALLOWANCE[usize::from(synchronises)];
        (least + ALLOWANCE_PER_WEIGHT * weight).min(LARGEST_ALLOWANCE) * self.effort
    }

    fn of_body(
        &self,
        id: FunctionId,
        function: &Function,
        body: &Body,
        calls: &CallGraph,
    ) -> Traits {
        let own_weight = calls.own_weight(id);
        let mut traits = Traits {
            weight: own_weight,
            is_inert: !function.is_atomic_section() && !calls.may_recurse(id),
            synchronises: function.is_atomic_section(),
            allocates: self.returns_allocation(function, body),
            imbalance: self.imbalance(body),
            ..Traits::default()
        };
        for &(callee, times) in calls.callees(id) {
            let callee = self.functions[callee.index()];
            traits.synchronises |= callee.synchronises;
            traits.coordinates |= callee.coordinates;
            if matches!(
                callee.treatment,
                Treatment::Descend | Treatment::DescendIfAffordable
            ) {
                traits.weight += callee.weight * times;
            }
        }
        for instr in instrs(body) {
            traits.is_inert &= self.is_inert(instr, calls.program);
            traits.synchronises |= matches!(
                instr,
                InstrKind::Rmw { .. } | InstrKind::CompareExchange { .. }
            );
        }
        let wraps = traits.allocates || traits.coordinates || traits.imbalance != 0;
        let is_wrapper = wraps && own_weight <= WRAPPER[0] && traits.weight <= WRAPPER[1];
        let all_calls = traits.weight.saturating_mul(calls.call_sites(id));
        let is_light = traits.weight <= ALWAYS * self.effort;
        let descends = is_wrapper
            || is_light
            || all_calls <= ALL_CALLS[usize::from(traits.synchronises)] * self.effort;
        traits.treatment = match (descends, traits.is_inert) {
            _ if is_light
                || is_wrapper && (traits.imbalance != 0 || traits.weight <= WRAPPER[0]) =>
            {
                Treatment::Descend
            }
            (true, _) => Treatment::DescendIfAffordable,
            (false, true) => Treatment::Share,
            (false, false) => Treatment::Summarise,
        };
        // What a summary allocates or locks is no wrapper's doing.
        traits.allocates &= descends;
        traits.coordinates &= descends;
        traits.imbalance *= i8::from(descends);
        traits
    }

    /// The sign of the locks less the unlocks, on some path through `body` where they differ.
    fn imbalance(&self, body: &Body) -> i8 {
        let change = |instr: &Instr| match &instr.kind {
            InstrKind::Call(call) => self
                .direct_callee(call)
                .map_or(0, |callee| callee.imbalance),
            _ => 0,
        };
        let (mut open, mut seen) = (vec![(BlockId(0), 0i8)], FxHashSet::default());
        while let Some((block, before)) = open.pop() {
            let block = body.block(block);
            let step =
                |held: i8, instr| (held + change(instr)).clamp(-DEEPEST_LOCKING, DEEPEST_LOCKING);
            let held = block.instrs.iter().fold(before, step);
            if held != 0 && matches!(block.terminator, Terminator::Return(_)) {
                return held.signum();
            }
            let next = block.terminator.successors().map(|next| (next, held));
            open.extend(next.filter(|&next| seen.insert(next)));
        }
        0
    }

    fn direct_callee(&self, call: &Call) -> Option<Traits> {
        match call.callee {
            Expr::Function(callee) => Some(self.functions[callee.index()]),
            _ => None,
        }
    }

    fn is_inert(&self, instr: &InstrKind, program: &Program) -> bool {
        let is_local = |address: &Expr| matches!(address.root(), Expr::Slot(_));
        let is_constant = |expr: &Expr| match expr.root() {
            Expr::Global(global) => program.global(*global).read_only,
            other => matches!(other, Expr::Int(..)),
        };
        match instr {
            InstrKind::Assign(..) | InstrKind::Choose(_) => true,
            InstrKind::Load(_, access) => is_local(&access.address) || is_constant(&access.address),
            InstrKind::Store(access, _) => is_local(&access.address),
            InstrKind::Zero { target, .. } => is_local(target),
            // The library may read through its arguments, as `assert` does when it fails.
            InstrKind::Call(call) => self.direct_callee(call).is_some_and(|callee| {
                callee.is_inert && (callee.weight > 0 || call.args.iter().all(is_constant))
            }),
            _ => false,
        }
    }

    /// Whether the result of an allocating call may flow to a `return`, through registers.
    fn returns_allocation(&self, function: &Function, body: &Body) -> bool {
        let is_raw = matches!(function.signature.result,
            ValueType::Pointer(pointee) if pointee.referent == Referent::Void);
        let by_hook = is_raw && self.has_allocator_hooks;
        let mut carriers: Vec<Reg> = Vec::new();
        let carries = |expr: &Expr, carriers: &[Reg]| matches!(expr.root(), Expr::Reg(reg) if carriers.contains(reg));
        // Blocks mostly stand in the order of the source, so two passes find nearly all flows.
        for instr in instrs(body).chain(instrs(body)) {
            carriers.extend(match instr {
                InstrKind::Call(call)
                    if self.direct_callee(call).map_or(by_hook, |it| it.allocates) =>
                {
                    call.result
                }
                InstrKind::Assign(reg, value) if carries(value, &carriers) => Some(*reg),
                _ => None,
            });
        }
        let mut ends = body.blocks.iter().map(|block| &block.terminator);
        ends.any(|end| matches!(end, Terminator::Return(Some(value)) if carries(value, &carriers)))
    }
}

fn of_library(description: &Description) -> Traits {
    use Builtin::*;
    let is_new = |pointer: &Pointer| matches!(pointer, Pointer::New { .. });
    let returns_new = description.effects().any(|effect| match effect {
        Effect::Returns(Pointer::Either(choices)) => choices.iter().any(is_new),
        Effect::Returns(pointer) => is_new(pointer),
        _ => false,
    });
    let operation = description.operation;
    let imbalance = match operation {
        Some(Lock(..) | SemWait(_) | AtomicBegin) => 1,
        Some(Unlock | SemPost | AtomicEnd) => -1,
        _ => 0,
    };
    let coordinates = matches!(
        operation,
        Some(ThreadCreate(_) | ThreadJoin(..) | CondWait(_) | BarrierWait)
    );
    Traits {
        is_inert: matches!(operation, Some(Nondet | Abort)),
        synchronises: imbalance != 0
            || coordinates
            || matches!(operation, Some(Once | MutexInit(_) | SemInit | BarrierInit)),
        allocates: returns_new || matches!(operation, Some(Malloc { .. } | Calloc | Realloc)),
        imbalance,
        coordinates,
        ..Traits::default()
    }
}

fn instrs(body: &Body) -> impl Iterator<Item = &InstrKind> {
    let instrs = body.blocks.iter().flat_map(|block| &block.instrs);
    instrs.map(|instr| &instr.kind)
}
