//! Visiting every state of the program, breadth first.

mod branches;
mod crowds;
mod fingerprint;
mod footprint;
mod hash;
mod liveness;
mod moves;
mod trail;

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::machine::{Fault, Machine, Run, State, Stop};
use super::script::Script;
use crate::ir::Point;
use branches::{Branches, Inputs};
use crowds::Crowds;
use fingerprint::Fingerprinter;
use trail::Trail;

/// Programs with more threads alive have too many states, and mostly create them without end.
const MOST_THREADS: usize = 24;
const MOST_IN_CROWDS: usize = 256;
/// An estimate of the bytes that the states in the queue may take.
const MOST_QUEUED_BYTES: u64 = 700 << 20;
/// The most pages and objects for the successors of one state.
const MOST_MADE: u64 = 1 << 21;
const MOST_STATES: usize = 7_000_000;
const MOST_TERMS: usize = 1_500_000;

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
    /// The pages and objects made for the successors of the state being expanded.
    made: u64,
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
            made: 0,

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

    /// Goes on past races, and collects their places.
    #[cfg(test)]
    pub fn collect_pairs(mut self, reduces: bool, budget: u64) -> super::AdjacentPairs {
        self.world.reduces = reduces;
        self.world.pairs = Some(Default::default());
        let is_closed = matches!(self.explore(budget), Halt::Closed);
        super::AdjacentPairs {
            complete: is_closed && self.world.obstacle.is_none(),
            pairs: self.world.pairs.unwrap_or_default(),
        }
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
            self.made = 0;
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
            || self.made > MOST_MADE
            || self.seen.len() > MOST_STATES
            || self.world.terms.count() > MOST_TERMS
        {
            return Err(Halt::Limit("more states than it has memory for"));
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
