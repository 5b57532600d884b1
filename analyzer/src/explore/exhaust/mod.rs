//! Visiting every state of the program, breadth first.
//!
//! It starts under sequential consistency, where a race is two conflicting accesses that are both
//! next steps, and changes to RC11 once it meets a weaker atomic ([`lessons`]). Then each state has a
//! history, which finds the races. [`moves`] says which successors are enough in either case.
//!
//! A step that cannot be covered, or a race, ends the hope of a proof but not the exploration, which
//! may still find races and show that there are no others.

mod branches;
mod crowds;
mod fingerprint;
mod footprint;
mod hash;
mod lessons;
mod liveness;
mod moves;
mod trail;

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::finds::Finds;
use super::machine::{Fault, Machine, Model, Run, State, Stop};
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
/// More than real runs keep note of, so that a list that is cut off is never matched in full.
const MOST_WALLS: usize = 256;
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
    /// Only within this module: it has to start again, in another way.
    Restart,
    /// It has reached a limit, which is a noun phrase.
    Limit(&'static str),
}

pub(super) struct Exhauster<'a> {
    machine: &'a Machine<'a>,
    finds: &'a Finds<'a>,
    world: Branches<'a>,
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
    pub fn new(finds: &'a Finds<'a>) -> Self {
        let mut exhauster = Self {
            machine: finds.machine,
            finds,
            world: Branches::new(finds),
            fingerprinter: Fingerprinter::new(finds.machine),
            crowds: Crowds::default(),
            seen: FxHashSet::default(),
            queue: VecDeque::new(),
            queued_bytes: 0,
            made: 0,
            spent: 0,
            deadline: 0,
        };
        exhauster.restart();
        exhauster
    }

    fn restart(&mut self) {
        self.world.restart();
        self.fingerprinter.minds_sleepers = self.world.lessons.mixes_accesses;
        let start = Node {
            state: match self.is_weak() {
                true => self.machine.start_tracking(Model::Covering),
                false => self.machine.start(),
            },
            inputs: Inputs::default(),
            trail: Trail::default(),
        };
        (self.queue, self.queued_bytes) = (VecDeque::from([(start, 0)]), 0);
        (self.seen, self.crowds) = Default::default();
    }

    /// Goes on past races without replaying them, and collects their places. Unless it `is_weak`,
    /// it keeps to sequential consistency.
    #[cfg(test)]
    pub fn collect_pairs(
        mut self,
        reduces: bool,
        is_weak: bool,
        budget: u64,
    ) -> super::AdjacentPairs {
        self.world.reduces = reduces;
        self.world.pairs = Some(Default::default());
        self.world.lessons.has_weak_orders = is_weak;
        self.world.lessons.mixes_accesses = !reduces;
        self.restart();
        let is_closed = matches!(self.explore(budget), Halt::Closed);
        super::AdjacentPairs {
            complete: is_closed && self.world.obstacle.is_none(),
            pairs: self.world.pairs.unwrap_or_default(),
        }
    }

    pub fn states(&self) -> u64 {
        self.seen.len() as u64
    }

    pub fn is_weak(&self) -> bool {
        self.world.lessons.has_weak_orders
    }

    /// The first step that it could not cover.
    pub fn obstacle(&self) -> Option<(Fault, Point)> {
        self.world.obstacle
    }

    /// The steps at which it has had to stop a thread.
    pub fn walls(&self) -> &[(Fault, Point)] {
        &self.world.walls
    }

    pub fn has_met_race(&self) -> bool {
        self.world.has_met_race
    }

    /// Whether it has met a possible race that no replay has borne out.
    pub fn has_unconfirmed(&self) -> bool {
        self.world.attempts.has_open(self.finds)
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
            match expanded {
                Ok(()) => self.queued_bytes -= bytes,
                Err(Halt::Restart) => self.restart(),
                Err(halt) => {
                    // Expanding it again later only finds some successors a second time.
                    self.world.abandon();
                    self.queue.push_front((node, bytes));
                    return halt;
                }
            }
        }
    }

    /// Replays the races that a move has met.
    fn confirm(&mut self, run: &Run, trail: &Trail) -> Result<(), Halt> {
        let conflicts = std::mem::take(&mut self.world.conflicts);
        if run.race.is_none() && conflicts.is_empty() {
            return Ok(());
        }
        // The executions of crowds need not be real, and all that they are good for is a proof.
        if self.world.has_crowds {
            return Err(Halt::Limit(
                "a possible race among more threads than it tells apart",
            ));
        }
        let Some(mut script) = trail.script(&mut self.world.terms) else {
            return Ok(());
        };
        self.spent += match run.race {
            Some(race) => {
                script.racers = race.threads.map(|thread| thread.0);
                self.finds.check(&script)
            }
            None => self.finds.check_conflicts(&script, &conflicts),
        };
        Ok(())
    }

    fn check(&mut self, state: &State, run: &Run, trail: &Trail) -> Result<(), Halt> {
        if self.world.has_crowds && self.world.lessons.count() > 0 {
            return Err(Halt::Limit("too many threads to cover"));
        }
        if self.world.has_learnt() {
            return Err(Halt::Restart);
        }
        self.confirm(run, trail)?;
        if let Stop::Fault(fault) = run.stop {
            self.world.obstacle.get_or_insert((fault, run.point));
            if !self.world.walls.contains(&(fault, run.point))
                && self.world.walls.len() < MOST_WALLS
            {
                self.world.walls.push((fault, run.point));
            }
        }
        let is_for_proof = self.world.obstacle.is_none() && !self.world.has_met_race;
        if state.alive > MOST_THREADS && !self.world.has_crowds {
            self.world.has_crowds = is_for_proof && self.world.pairs.is_none();
            if self.world.has_crowds {
                return Err(Halt::Restart);
            }
        }
        let most = match self.world.has_crowds && is_for_proof {
            true => MOST_IN_CROWDS,
            false if self.world.has_crowds => 0,
            false => MOST_THREADS,
        };
        if state.alive > most {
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
        let state = &mut node.state;
        if let Some(history) = state.history.as_mut().filter(|_| self.world.reduces) {
            history.tidy(&state.threads, &state.memory, !self.machine.may_cancel);
            self.spent += history.take_work();
        }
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
    let history = if state.history.is_some() { 2500 } else { 0 };
    600 + history
        + 32 * values.unwrap_or(0) as u64
        + 160 * state.copy_cost()
        + 500 * (state.memory.made - made_before)
}
