//! One sampled execution, which can be paused.

use super::Style;
use super::guide::{Guide, Knowledge};
use super::scheduler::Scheduler;
use crate::explore::finds::Finds;
use crate::explore::machine::{Pace, State, Status, Stop, Wait};
use crate::explore::random::Random;
use crate::explore::script::Script;

/// How long a thread computes by itself before the scheduler is asked again.
const FUEL: u64 = 1 << 10;

pub(super) struct Trial<'a> {
    finds: &'a Finds<'a>,
    scheduler: Scheduler,
    pub guide: Guide<'a>,
    state: State,
    /// The turns so far.
    script: Script,
    /// Whether it has ended with two conflicting accesses as next steps.
    has_met: bool,
    /// The most accesses that a thread makes before the scheduler is asked again.
    burst: u64,
    pub spent: u64,
    pub limit: u64,
}

impl<'a> Trial<'a> {
    pub fn new(
        finds: &'a Finds<'a>,
        knowledge: Knowledge,
        style: Style,
        mut random: Random,
        limit: u64,
    ) -> Self {
        let machine = finds.machine;
        let scheduler = match style {
            Style::Marathon(_) => Scheduler::fair(),
            _ => Scheduler::new(&mut random, &knowledge, limit),
        };
        let guide = Guide::new(&mut random, finds, knowledge, style);
        let (state, burst) = match style {
            Style::Meeting => (machine.start(), 1),
            Style::Tracking => (
                machine.start_tracking(machine.model),
                random.pick(&[1, 8, FUEL, FUEL]),
            ),
            Style::Marathon(_) => (machine.start_tracking(machine.model), FUEL),
        };
        Self {
            finds,
            scheduler,
            guide,
            spent: 0,
            state,
            script: Script::default(),
            has_met: false,
            burst,
            limit,
        }
    }

    /// Runs for about so many steps, and returns whether the execution is over.
    pub fn advance(&mut self, steps: u64) -> bool {
        let pause = self.spent.saturating_add(steps);
        if self.spent == 0 {
            self.spent = 40 + self.state.copy_cost();
        }
        while self.spent < self.limit {
            if !self.make_move() {
                return true;
            }
            if self.spent >= pause {
                return false;
            }
        }
        true
    }

    /// Returns whether the execution can go on.
    fn make_move(&mut self) -> bool {
        let Self {
            scheduler,
            guide,
            state,
            ..
        } = self;
        let Some(thread) = scheduler.next(state) else {
            return false;
        };
        let status = state.thread(thread).status;
        let undo = (status == Status::Parked(Wait::Section)).then(|| (state.clone(), guide.mark()));
        // A burst ends before an atomic section, which may have to be undone.
        let steps = match status {
            Status::Running => 0,
            _ if self.finds.machine.has_sections => 1,
            _ => self.burst,
        };
        let pace = Pace::Visible { steps, fuel: FUEL };
        let run = self.finds.machine.run(state, thread, guide, pace);
        self.spent +=
            run.cost + scheduler.take_work() + undo.as_ref().map_or(0, |undo| undo.0.copy_cost());
        if let Stop::Fault(fault) = run.stop {
            guide.knowledge.note_fault(state, fault, run.point);
        }
        if run.race.is_none() && state.thread(thread).in_section() {
            // A section that aborts is how these programs say that it must wait.
            let Some((before, mark)) = undo else {
                return false;
            };
            *state = before;
            guide.rewind(mark);
            scheduler.note_refusal();
            return true;
        }
        self.script.add_turn(thread, run.instructions);
        if let Some(race) = run.race {
            self.script.racers = race.threads.map(|thread| thread.0);
            self.has_met = true;
            return false;
        }
        guide.note_stop(state, thread, run.point);
        scheduler.note_move(run.point);
        // It is dropped when there are too many threads.
        state.history.is_some() || guide.style == Style::Meeting
    }

    /// Replays the races that it has found since the last call. Returns the steps that this took.
    pub fn confirm(&mut self) -> u64 {
        let conflicts = std::mem::take(&mut self.guide.conflicts);
        if !self.has_met && conflicts.is_empty() {
            return 0;
        }
        let mut script = self.script.clone();
        self.guide.write_answers(&mut script);
        if self.has_met {
            self.finds.check(&script)
        } else {
            self.finds.check_conflicts(&script, &conflicts)
        }
    }
}
