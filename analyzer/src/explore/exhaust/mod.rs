//! Visiting every state of the program, breadth first.
//!
//! In each state every thread is parked at a visible step. A thread's *region* is the plain
//! accesses that it would make from there, up to and with its next step of synchronisation. If no
//! two regions conflict, they commute, and any execution can be reordered to start with the whole
//! region that ends first: so only whole regions are taken. If two do conflict, the threads take
//! single steps from that state instead, which loses nothing. The interpreter itself reports a
//! race when two accesses are enabled together.
//!
//! A step that only lets others go on, such as an unlock, is taken at once: whatever they could do
//! before it they can do after it, since a try-lock may fail in any case.

mod branches;
mod crowds;
mod fingerprint;
mod footprint;
mod hash;
mod liveness;
mod trail;

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::machine::{Fault, Machine, Pace, Run, State, Status, Stop, ThreadId};
use super::script::Script;
use crate::ir::Point;
use branches::{Branches, Inputs};
use crowds::Crowds;
use fingerprint::Fingerprinter;
use footprint::{Footprint, Regions};
use trail::Trail;

/// Programs with more threads alive have too many states, and mostly create them without end.
const MOST_THREADS: usize = 24;
const MOST_IN_CROWDS: usize = 256;
/// An estimate of the bytes that the states in the queue may take.
const MOST_QUEUED_BYTES: u64 = 700 << 20;
const MOST_STATES: usize = 7_000_000;
const MOST_TERMS: usize = 1_500_000;
/// The most ways in which one move of a thread can turn out.
const MOST_BRANCHES: usize = 1 << 13;
/// How long a thread runs before its state is compared with earlier ones.
const FUEL: u64 = 1 << 16;

#[derive(Clone)]
struct Node {
    state: State,
    inputs: Inputs,
    trail: Trail,
}

/// Why the exploration has stopped.
pub(super) enum Halt {
    /// Every state has been visited.
    Closed,
    /// It has spent its steps, and can go on.
    Paused,
    /// It has met a race, and has the script for it unless it found no inputs.
    Race(Option<Script>),
    /// It has too many threads to tell apart.
    Crowded,
    /// A step could not be covered.
    Obstacle(Fault, Point),
    /// It has reached a limit, which is a noun phrase.
    Limit(&'static str),
}

pub(super) struct Exhauster<'a> {
    machine: &'a Machine<'a>,
    world: Branches,
    fingerprinter: Fingerprinter<'a>,
    crowds: Crowds,
    seen: FxHashSet<u128>,
    /// With the bytes that each is estimated to take.
    queue: VecDeque<(Node, u64)>,
    queued_bytes: u64,
    spent: u64,
    /// The steps after which the state being expanded is put back.
    deadline: u64,
}

impl<'a> Exhauster<'a> {
    pub fn new(machine: &'a Machine<'a>) -> Self {
        let start = Node {
            state: machine.start(),
            inputs: Inputs::default(),
            trail: Trail::default(),
        };
        Self {
            machine,
            world: Branches::new(),
            fingerprinter: Fingerprinter::new(machine.program),
            crowds: Crowds::default(),
            seen: FxHashSet::default(),
            queue: VecDeque::from([(start, 0)]),
            queued_bytes: 0,

            spent: 0,
            deadline: 0,
        }
    }

    /// One that covers any number of like threads, and so more executions than there are.
    pub fn with_crowds(machine: &'a Machine<'a>) -> Self {
        let mut exhauster = Self::new(machine);
        exhauster.world.has_crowds = true;
        exhauster
    }

    /// The places of all races, and whether every execution was covered.
    pub fn collect_pairs(mut self, reduces: bool, budget: u64) -> (BTreeSet<(Point, Point)>, bool) {
        self.world.reduces = reduces;
        self.world.pairs = Some(BTreeSet::new());
        let is_closed = matches!(self.explore(budget), Halt::Closed);
        (
            self.world.pairs.unwrap_or_default(),
            is_closed && self.world.obstacle.is_none(),
        )
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    pub fn states(&self) -> u64 {
        self.seen.len() as u64
    }

    /// Goes on until `total` steps are spent.
    pub fn explore(&mut self, total: u64) -> Halt {
        self.deadline = total;
        loop {
            // Depth first, crowds form soon, and then cover most other states.
            let next = if self.world.has_crowds {
                self.queue.pop_back()
            } else {
                self.queue.pop_front()
            };
            let Some((node, bytes)) = next else {
                return Halt::Closed;
            };
            let expanded = if self.world.has_crowds {
                self.expand_crowds(&node)
            } else {
                self.expand(&node)
            };
            if let (Some((fault, point)), None) = (self.world.obstacle, &self.world.pairs)
                && !matches!(expanded, Err(Halt::Race(_)))
            {
                return Halt::Obstacle(fault, point);
            }
            if let Err(halt) = expanded {
                // Expanding it again later only finds some successors a second time.
                self.world.abandon();
                self.queue.push_front((node, bytes));
                return halt;
            }
            self.queued_bytes -= bytes;
        }
    }

    fn expand(&mut self, node: &Node) -> Result<(), Halt> {
        let state = &node.state;
        let made = state.memory.made;
        if state
            .threads
            .iter()
            .any(|thread| thread.status == Status::Running)
        {
            return self.settle(node.clone(), made);
        }
        let regions = if self.world.reduces {
            self.take_regions(node)?
        } else {
            None
        };
        let successors = regions.map_or_else(|| self.take_steps(node), Ok)?;
        successors
            .into_iter()
            .try_for_each(|next| self.settle(next, made))
    }

    fn take_steps(&mut self, node: &Node) -> Result<Vec<Node>, Halt> {
        let mut successors = Vec::new();
        for thread in movers(&node.state) {
            self.branch(node, thread, 1, |next, _, _| successors.extend(next))?;
        }
        Ok(successors)
    }

    /// The states after each thread's region, unless two regions conflict.
    fn take_regions(&mut self, node: &Node) -> Result<Option<Vec<Node>>, Halt> {
        loop {
            let mut successors = Vec::new();
            let mut regions = Regions::default();
            for thread in movers(&node.state) {
                self.branch(node, thread, u64::MAX, |next, run, footprint| {
                    regions.add(thread, footprint);
                    // A region that ends in a wait, or in the end of the program, enables nothing.
                    if run.synchronised || run.stop == Stop::Interrupted {
                        successors.extend(next);
                    }
                })?;
            }
            self.spent += regions.cost();
            let conflict = regions.conflict();
            if self.world.footprint.learn(conflict) {
                continue;
            }
            let Some([first, second]) = conflict else {
                return Ok(Some(successors));
            };
            self.bring_together(node, [first.thread, second.thread], &regions)?;
            return Ok(None);
        }
    }

    /// Tries the short way to a race between two regions: one thread stops at its access, and the
    /// other runs into it.
    fn bring_together(
        &mut self,
        node: &Node,
        [first, second]: [ThreadId; 2],
        regions: &Regions,
    ) -> Result<(), Halt> {
        if self.world.pairs.is_some() {
            return Ok(());
        }
        let mut waiting = vec![node.clone()];
        for _ in 0..MOST_BRANCHES {
            let Some(node) = waiting.pop() else { break };
            let Some(pending) = &node.state.thread(first).pending else {
                continue;
            };
            self.spent += regions.cost() / 4;
            if pending
                .touches
                .iter()
                .any(|touch| regions.meets(second, touch))
            {
                self.branch(&node, second, u64::MAX, |_, _, _| {})?;
            } else {
                self.branch(&node, first, 1, |next, run, _| {
                    waiting.extend(next.filter(|_| !run.synchronised))
                })?;
            }
        }
        Ok(())
    }

    /// Moves a thread by so many visible steps, in every way that this can turn out. `visit` gets
    /// the state that it ends in, unless that is in the middle of an atomic section.
    fn branch(
        &mut self,
        node: &Node,
        thread: ThreadId,
        steps: u64,
        mut visit: impl FnMut(Option<Node>, &Run, &Footprint),
    ) -> Result<(), Halt> {
        for _ in 0..MOST_BRANCHES {
            let mut state = node.state.clone();
            self.world.begin(node.inputs.clone());
            let run = self.machine.run(
                &mut state,
                thread,
                &mut self.world,
                Pace::Visible { steps, fuel: FUEL },
            );
            self.spent += run.cost + 2 * state.copy_cost() + node.inputs.count() as u64 / 2;
            let trail = node
                .trail
                .then(thread, run.instructions, &self.world.entries);
            self.check(&state, &run, &trail)?;
            let inputs = std::mem::take(&mut self.world.inputs);
            let next = (!state.thread(thread).in_section()).then_some(Node {
                state,
                inputs,
                trail,
            });
            visit(next, &run, &self.world.footprint);
            if !self.world.advance() {
                return Ok(());
            }
        }
        Err(Halt::Limit("too many choices in one step"))
    }

    fn check(&mut self, state: &State, run: &Run, trail: &Trail) -> Result<(), Halt> {
        if let Some(race) = run.race {
            let is_real = !self.world.has_crowds;
            return Err(Halt::Race(
                is_real
                    .then(|| trail.script(race, &mut self.world.terms))
                    .flatten(),
            ));
        }
        if let Stop::Fault(fault) = run.stop {
            self.world.obstacle.get_or_insert((fault, run.point));
        }
        if state.alive > MOST_THREADS && !self.world.has_crowds {
            return Err(Halt::Crowded);
        }
        if state.alive > MOST_IN_CROWDS {
            return Err(Halt::Limit("too many threads to cover"));
        }
        if self.spent > self.deadline {
            return Err(Halt::Paused);
        }
        if self.queued_bytes > MOST_QUEUED_BYTES
            || self.seen.len() > MOST_STATES
            || self.world.terms.count() > MOST_TERMS
        {
            return Err(Halt::Limit("more states than it has memory for"));
        }
        Ok(())
    }

    /// Runs each thread that is not parked up to its next visible step, which no other thread can
    /// notice, and queues the states that this gives. A thread that can compute for ever is halted.
    fn settle(&mut self, node: Node, made: u64) -> Result<(), Halt> {
        // Depth first. Each node has the number of interruptions on the way to it.
        let mut work = vec![(node, 0)];
        let mut way: Vec<u128> = Vec::new();
        // For each state in which a thread was interrupted, where it is or was on the way.
        let mut interrupted = FxHashMap::<u128, usize>::default();
        let mut is_first = true;
        while let Some((mut node, depth)) = work.pop() {
            way.truncate(depth);
            let running = |id: &ThreadId| node.state.thread(*id).status == Status::Running;
            let Some(thread) = node.state.thread_ids().find(running) else {
                self.enqueue(node, made);
                continue;
            };
            if !std::mem::take(&mut is_first) {
                let fingerprint = self.fingerprint(&mut node);
                match interrupted.get(&fingerprint) {
                    Some(&earlier) if way.get(earlier) == Some(&fingerprint) => {
                        node.state.thread_mut(thread).status = Status::Halted;
                        work.push((node, depth));
                        continue;
                    }
                    Some(_) => continue,
                    None => interrupted.insert(fingerprint, depth),
                };
                way.push(fingerprint);
            }
            self.branch(&node, thread, 0, |next, _, _| {
                work.extend(next.map(|next| (next, way.len())))
            })?;
            if work.len() > MOST_BRANCHES || way.len() > MOST_BRANCHES {
                return Err(Halt::Limit("a computation that does not end"));
            }
        }
        Ok(())
    }

    fn fingerprint(&mut self, node: &mut Node) -> u128 {
        let fingerprint = self.fingerprinter.fingerprint(node, &self.world.terms);
        self.spent += self.fingerprinter.take_work();
        fingerprint
    }

    /// `made` is the count of pages and objects of the state that this one was made from.
    fn enqueue(&mut self, mut node: Node, made: u64) {
        let fingerprint = self.fingerprint(&mut node);
        if self.seen.insert(fingerprint) && (!self.world.has_crowds || self.count_crowds(&mut node))
        {
            let bytes = unshared_bytes(&node.state, made);
            self.spent += 8;
            self.queued_bytes += bytes;
            self.queue.push_back((node, bytes));
        }
    }
}

fn movers(state: &State) -> impl Iterator<Item = ThreadId> {
    state.thread_ids().filter(|&thread| state.can_run(thread))
}

/// Roughly the memory that a state does not share with the one that it was made from.
fn unshared_bytes(state: &State, made_before: u64) -> u64 {
    let stacks = state
        .threads
        .iter()
        .filter_map(|thread| thread.stack.as_ref());
    let values = stacks
        .map(|stack| stack.registers.len() + 2 * stack.frames.len())
        .max();
    600 + 32 * values.unwrap_or(0) as u64
        + 160 * state.copy_cost()
        + 500 * (state.memory.made - made_before)
}
