//! The successors of one state.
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
//!
//! Under RC11 there are no regions, and far fewer steps are visible. A thread stops only at an atomic
//! load or read-modify-write of shared memory, at a library call that may wait, and at the post of a
//! semaphore. It runs straight through the rest, and that loses no race:
//!
//! - A store or a fence that runs early takes no choice from other threads. Their loads can still
//!   read the older stores, and their stores can still go ahead of it.
//! - Take a racy execution, and in it a first race. Up to there each plain read sees the last write
//!   that happens before it, whenever the two are run. The history compares the racing accesses
//!   however far apart they are. An access that runs early and changes what some read sees is not
//!   ordered with that read, and so is a race that the history finds instead.

use rustc_hash::FxHashMap;

use super::footprint::{Footprint, Regions};
use super::{Exhauster, Halt, Node};
use crate::explore::machine::{Pace, Run, State, Status, Stop, ThreadId};

/// The most ways in which one move of a thread can turn out.
const MOST_BRANCHES: usize = 1 << 13;
/// How long a thread runs before its state is compared with earlier ones.
const FUEL: u64 = 1 << 16;

impl Exhauster<'_> {
    pub(super) fn expand(&mut self, node: &Node) -> Result<(), Halt> {
        let state = &node.state;
        let made = state.memory.made;
        if state
            .threads
            .iter()
            .any(|thread| thread.status == Status::Running)
        {
            return self.settle(node.clone(), made);
        }
        let regions = if self.world.reduces && !self.is_weak() {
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
                    } else if let Some(next) = next {
                        regions.add_waiting(thread, next.state.thread(thread));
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
            self.made += state.memory.made - node.state.memory.made;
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
            // A race is stopped at only now and then, so the same move soon goes on past it.
            if run.race.is_some() {
                continue;
            }
            visit(next, &run, &self.world.footprint);
            if !self.world.advance() {
                return Ok(());
            }
        }
        Err(Halt::Limit("too many choices in one step"))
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
}

fn movers(state: &State) -> impl Iterator<Item = ThreadId> {
    state.thread_ids().filter(|&thread| state.can_run(thread))
}
