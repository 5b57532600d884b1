//! Looking for a race in many single executions, each under a plan of its own.
//!
//! This finds races in programs whose states cannot be exhausted. Runs are seeded by their number,
//! and most are short: a few get enough steps for programs that start thousands of threads.

mod guide;
mod scheduler;

use super::machine::{Machine, Pace, Status, Wait};
use super::random::Random;
use super::script::Script;
use crate::ir::Point;
use guide::{Guide, Knowledge};
use scheduler::Scheduler;

/// The steps of the shortest runs. Each longer kind has four times as many.
const SHORTEST_RUN: u64 = 1 << 12;
const KINDS_OF_RUN: usize = 6;
/// How long a thread computes by itself before the scheduler is asked again.
const FUEL: u64 = 1 << 10;

pub(super) struct Sampler<'a> {
    machine: &'a Machine<'a>,
    knowledge: Knowledge,
    runs: u64,
    /// The steps spent on each length of run, which are kept level.
    spent_by_length: [u64; KINDS_OF_RUN],
    /// The steps that had been spent when a run last got somewhere new.
    spent_at_news: u64,
    /// The most steps that a run was allowed, and the most that one has used up.
    longest_limit: u64,
    longest_cut: u64,
}

impl<'a> Sampler<'a> {
    pub fn new(machine: &'a Machine<'a>, alarms: &[(Point, Point)]) -> Self {
        Self {
            machine,
            knowledge: Knowledge::new(alarms),
            runs: 0,
            spent_by_length: [0; KINDS_OF_RUN],
            spent_at_news: 0,
            longest_limit: 0,
            longest_cut: 0,
        }
    }

    pub fn spent(&self) -> u64 {
        self.spent_by_length.iter().sum()
    }

    /// The steps spent since a run last got somewhere new.
    pub fn spent_in_vain(&self) -> u64 {
        self.spent() - self.spent_at_news
    }

    /// Whether some run has had two threads and shared memory, or a longer one might.
    pub fn has_prospects(&self) -> bool {
        self.knowledge.has_seen_sharing || self.longest_cut == self.longest_limit
    }

    /// Counts steps that were spent on its finds.
    pub fn charge(&mut self, steps: u64) {
        self.spent_by_length[0] += steps;
    }

    /// Makes the next run, and returns its script if it seems to end in a race.
    pub fn sample(&mut self) -> Option<Script> {
        let limit = |kind: usize| SHORTEST_RUN << (2 * kind);
        // A longer run is due once the shorter ones have had as many steps as it may take.
        let due = |&kind: &usize| self.spent_by_length[kind] + limit(kind);
        let mut kind = (0..KINDS_OF_RUN).min_by_key(due).unwrap_or(0);
        // Or sooner, if the program may only be slow to start its threads.
        if !self.knowledge.has_seen_sharing && self.runs.is_multiple_of(4) {
            kind = (0..KINDS_OF_RUN)
                .find(|&kind| limit(kind) > self.longest_cut)
                .unwrap_or(kind);
        }
        let known = self.knowledge.extent();
        let (script, spent) = self.run(limit(kind));
        self.spent_by_length[kind] += spent;
        self.longest_limit = self.longest_limit.max(limit(kind));
        if spent >= limit(kind) {
            self.longest_cut = self.longest_cut.max(limit(kind));
        }
        if self.knowledge.extent() > known {
            self.spent_at_news = self.spent();
        }
        script
    }

    fn run(&mut self, limit: u64) -> (Option<Script>, u64) {
        self.runs += 1;
        let mut random = Random::new(self.runs);
        let mut scheduler = Scheduler::new(&mut random, &self.knowledge, limit);
        let mut guide = Guide::new(&mut random, &mut self.knowledge);
        let mut state = self.machine.start();
        let mut script = Script::default();
        let mut spent = 40 + state.copy_cost();
        while spent < limit
            && let Some(thread) = scheduler.next(&state)
        {
            let status = state.thread(thread).status;
            let undo =
                (status == Status::Parked(Wait::Section)).then(|| (state.clone(), guide.mark()));
            let steps = u64::from(status != Status::Running);
            let run = self.machine.run(
                &mut state,
                thread,
                &mut guide,
                Pace::Visible { steps, fuel: FUEL },
            );
            spent += run.cost
                + scheduler.take_work()
                + undo.as_ref().map_or(0, |undo| undo.0.copy_cost());
            if run.race.is_none() && state.thread(thread).in_section() {
                // A section that aborts is how these programs say that it must wait.
                let Some((before, mark)) = undo else { break };
                state = before;
                guide.rewind(mark);
                scheduler.note_refusal();
                continue;
            }
            script.add_turn(thread, run.instructions);
            if let Some(race) = run.race {
                script.racers = race.threads.map(|thread| thread.0);
                guide.write_answers(&mut script);
                return (Some(script), spent);
            }
            guide.note_stop(&state, thread, run.point);
            scheduler.note_move(run.point);
        }
        (None, spent)
    }
}
