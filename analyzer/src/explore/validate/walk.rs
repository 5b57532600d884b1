//! One sampled execution, steered along a route.
//!
//! It runs an instruction at a time, so that it sees each call. The sampler's scheduler and its
//! choice of inputs do the rest, but for what the route says: a thread waits before a waypoint that
//! is not due, a branch goes towards the one that is, and the threads that the route names are run
//! first. Each run does so with another zeal, since a witness may leave out much that must happen.

use super::Route;
use super::monitor::Monitor;
use super::steering::{Guess, Steering, call_span, partners};
use crate::explore::finds::Finds;
use crate::explore::machine::{Machine, Pace, Progress, State, Status, Stop, ThreadId, Wait};
use crate::explore::random::Random;
use crate::explore::sample::Style;
use crate::explore::sample::guide::{Guide, Knowledge};
use crate::explore::sample::scheduler::Scheduler;
use crate::explore::script::Script;
use crate::ir::{Point, Span};

/// How long a thread computes by itself before the scheduler is asked again.
const FUEL: u64 = 1 << 10;

/// How one run takes the route.
struct Zeal {
    /// Whether the route is taken to list every creation, and each call at its first chance.
    is_literal: bool,
    /// One move in so many is left to the scheduler; the others go to the thread that is due.
    scheduler_odds: usize,
    /// The target whose thread waits there for the other.
    waiting_side: usize,
    /// It does so at one arrival in so many.
    waiting_odds: usize,
    /// Whether both targets' threads are due until then, and not only the one that is to wait.
    runs_both: bool,
}

/// How a thread's move has ended.
enum Moved {
    To(Point),
    /// It has not begun, or must be taken back.
    Not,
    /// The thread is at one target, and this one at the other.
    ToRace(ThreadId),
    OffRoute,
}

pub(super) struct Walk<'a> {
    machine: &'a Machine<'a>,
    pub monitor: Monitor<'a>,
    pub guide: Guide<'a>,
    scheduler: Scheduler,
    random: Random,
    zeal: Zeal,
    guess: Option<Guess>,
    state: State,
    script: Script,
    /// The thread that waits at its target.
    waiting: Option<ThreadId>,
    pub spent: u64,
    limit: u64,
}

impl<'a> Walk<'a> {
    pub fn new(
        finds: &'a Finds<'a>,
        route: &'a Route,
        knowledge: Knowledge,
        mut random: Random,
        limit: u64,
    ) -> Self {
        let state = finds.machine.start();
        let creations = route.segments.iter().filter(|it| it.follow.creates).count();
        let scheduler = Scheduler::new(&mut random, &knowledge, limit);
        let mut guide = Guide::new(&mut random, finds, knowledge, Style::Meeting);
        guide.is_inventive = random.one_in(2);
        Self {
            machine: finds.machine,
            monitor: Monitor::new(route),
            scheduler,
            guide,
            zeal: Zeal {
                is_literal: !random.one_in(4),
                scheduler_odds: random.pick(&[1, 1, 2, 8, 64, 1 << 14]),
                waiting_side: random.below(2),
                waiting_odds: random.pick(&[1, 1, 1, 2, 4, 16, usize::MAX]),
                runs_both: random.one_in(2),
            },
            guess: (creations > 1 && random.one_in(3)).then(|| Guess {
                after: random.pick(&[0, 0, 0, 1, 2]),
                value: creations as i128 + random.pick(&[0, 0, 0, 1, -1]),
            }),
            random,
            spent: 40 + state.copy_cost(),
            state,
            script: Script::default(),
            waiting: None,
            limit,
        }
    }

    /// Runs until the targets meet, and gives the script if they do.
    pub fn run(&mut self) -> Option<Script> {
        let mut is_urged = true;
        while self.spent < self.limit {
            let urgent = self
                .urgent()
                .filter(|_| is_urged && !self.random.one_in(self.zeal.scheduler_odds));
            let thread = urgent.or_else(|| self.scheduler.next(&self.state))?;
            self.spent += 1 + self.scheduler.take_work();
            is_urged = true;
            match self.attempt(thread) {
                Moved::OffRoute => return None,
                Moved::Not if urgent.is_some() => is_urged = false,
                Moved::Not => self.scheduler.note_refusal(),
                Moved::To(point) => {
                    self.guide.note_stop(&self.state, thread, point);
                    self.note_arrival(thread);
                    self.scheduler.note_move(point);
                }
                Moved::ToRace(other) => {
                    self.script.racers = [thread.0, other.0];
                    self.guide.write_answers(&mut self.script);
                    return Some(std::mem::take(&mut self.script));
                }
            }
        }
        None
    }

    /// The thread that the route waits for, if that can move.
    fn urgent(&mut self) -> Option<ThreadId> {
        let is_other = self.waiting.is_some() || (self.zeal.runs_both && self.random.one_in(2));
        let side = self.zeal.waiting_side ^ usize::from(is_other);
        let waypoint = self.monitor.due().unwrap_or(self.monitor.target(side));
        let thread = self.monitor.thread_of(waypoint)?;
        (self.state.can_run(thread) && !self.state.thread(thread).asleep).then_some(thread)
    }

    fn note_arrival(&mut self, thread: ThreadId) {
        let target = self.monitor.target(self.zeal.waiting_side);
        let pending = self.state.thread(thread).pending.iter();
        let mut touches = pending.flat_map(|pending| &pending.touches);
        if self.waiting.is_none()
            && touches.any(|touch| {
                self.monitor
                    .is_at(target, thread, self.machine.span_of(touch))
            })
            && self.random.one_in(self.zeal.waiting_odds)
        {
            self.waiting = Some(thread);
        }
    }

    /// Moves a thread, unless it must wait or its atomic section does not come to its end.
    fn attempt(&mut self, thread: ThreadId) -> Moved {
        if self.waiting == Some(thread) || self.must_wait(thread) {
            return Moved::Not;
        }
        let begins_section = self.state.thread(thread).status == Status::Parked(Wait::Section);
        let undo =
            begins_section.then(|| (self.state.clone(), self.monitor.clone(), self.guide.mark()));
        self.spent += undo.as_ref().map_or(0, |undo| undo.0.copy_cost());
        let (moved, instructions) = self.make_move(thread);
        if matches!(moved, Moved::To(_)) && self.state.thread(thread).in_section() {
            // A section that aborts is how these programs say that it must wait.
            let Some((state, monitor, mark)) = undo else {
                return Moved::OffRoute;
            };
            (self.state, self.monitor) = (state, monitor);
            self.guide.rewind(mark);
            return Moved::Not;
        }
        self.script.add_turn(thread, instructions);
        moved
    }

    fn must_wait(&self, thread: ThreadId) -> bool {
        let found = self.state.thread(thread);
        let Some(call) = self.next_call(thread).filter(|_| !found.in_section()) else {
            return false;
        };
        let is_unlisted =
            found.status == Status::Parked(Wait::Create) && !self.monitor.is_due(thread, call);
        self.monitor.is_avoided(thread, call)
            || (self.zeal.is_literal && (is_unlisted || self.monitor.is_early(thread, call)))
    }

    /// The span of the program's call that the thread's next step begins, or in which it creates a
    /// thread: that may happen further down, in the explorer's own C library.
    fn next_call(&self, thread: ThreadId) -> Option<Span> {
        let thread = self.state.thread(thread);
        let mut frames = thread.stack.as_ref()?.frames.iter().rev().enumerate();
        let (depth, frame) = frames.find(|(_, it)| !self.machine.is_library(it.point.function))?;
        let begins = depth == 0 && frame.progress == Progress::Start;
        let call = call_span(self.machine.program.instr(frame.point)?);
        call.filter(|_| begins || thread.status == Status::Parked(Wait::Create))
    }

    /// Runs a thread up to its next visible step. Also gives the instructions that it has executed.
    fn make_move(&mut self, thread: ThreadId) -> (Moved, u64) {
        let mut steps = u64::from(self.state.thread(thread).status != Status::Running);
        let mut instructions = 0;
        loop {
            let (call, threads) = (self.next_call(thread), self.state.threads.len());
            let mut world = Steering {
                machine: self.machine,
                monitor: &self.monitor,
                guide: &mut self.guide,
                guess: &mut self.guess,
                is_literal: self.zeal.is_literal,
                thread,
                partners: partners(&self.monitor, &self.state, thread),
                partner: None,
            };
            let pace = Pace::Visible { steps, fuel: 0 };
            let run = self.machine.run(&mut self.state, thread, &mut world, pace);
            (steps, instructions) = (0, instructions + run.instructions);
            self.spent += run.cost;
            if let Some(race) = run.race {
                return (
                    Moved::ToRace(world.partner.unwrap_or(race.threads[1])),
                    instructions,
                );
            }
            if let Some(call) = call.filter(|_| run.instructions > 0) {
                if self.monitor.is_avoided(thread, call) {
                    return (Moved::OffRoute, instructions);
                }
                let created = (self.state.threads.len() > threads).then(|| ThreadId::new(threads));
                self.note_call(thread, call, created);
            }
            let may_pause = !self.state.thread(thread).in_section();
            if run.stop != Stop::Interrupted
                || self.spent >= self.limit
                || (may_pause && (instructions >= FUEL || self.must_wait(thread)))
            {
                return (Moved::To(run.point), instructions);
            }
        }
    }

    fn note_call(&mut self, thread: ThreadId, call: Span, created: Option<ThreadId>) {
        let lacks_thread = self
            .monitor
            .due()
            .is_some_and(|due| due.creates && created.is_none());
        if self.monitor.is_due(thread, call)
            && !lacks_thread
            && (self.zeal.is_literal || !self.random.one_in(4))
        {
            self.monitor.advance(created);
        }
    }
}
