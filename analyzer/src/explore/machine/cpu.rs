//! Running one thread, and deciding where it stops.
//!
//! An instruction first works out which shared memory it touches and what it waits for, changing
//! nothing, and then asks to pass the [gate](Cpu::gate). If it may not, the thread is parked there
//! with its accesses on record, and the instruction starts again when the thread next runs. A race
//! is an access that meets another thread's recorded one at the gate.

use std::rc::Rc;

use super::state::Pending;
use super::{
    Event, Fault, Frame, Machine, Site, Stack, State, Status, ThreadId, Touch, Value, Wait, World,
    entry,
};
use crate::ir::{Body, CompareOp, Point, Reg};

/// The most instructions in one atomic section.
const LONGEST_SECTION: u64 = 1 << 20;

/// How far a thread may run. An atomic section counts as one step of synchronisation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// Through at most so many visible steps, and no further than the next one after any
    /// synchronisation. It is interrupted once it has executed `fuel` instructions.
    Visible { steps: u64, fuel: u64 },
    /// So many instructions, whatever they are.
    Instructions(u64),
    /// Not at all, if its next instruction is visible: that is only put on record.
    Look,
}

/// Two accesses that are enabled together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Race {
    pub threads: [ThreadId; 2],
    pub accesses: [Touch; 2],
}

/// Why a thread has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// It is at a visible step, which it may not or cannot take.
    Parked,
    Interrupted,
    Finished,
    /// Its next step would end the program.
    Halted,
    Fault(Fault),
    /// The race is in [`Run::race`].
    Race,
    /// Only within the interpreter: a library call has taken a step, and is not over.
    Again,
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

pub(super) type Flow<T> = Result<T, Stop>;

pub(super) fn undefined<T>(what: &'static str) -> Flow<T> {
    Err(Fault::Undefined(what).into())
}

pub(super) fn unmodelled<T>(what: &'static str) -> Flow<T> {
    Err(Fault::Unmodelled(what).into())
}

/// What came of running a thread.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub stop: Stop,
    pub race: Option<Race>,
    /// The instruction at which it stopped.
    pub point: Point,
    /// The instructions that it completed.
    pub instructions: u64,
    /// Whether it took a step of synchronisation.
    pub synchronised: bool,
    /// The work done, for the budget.
    pub cost: u64,
}

pub(super) struct Cpu<'a> {
    pub machine: &'a Machine<'a>,
    pub state: &'a mut State,
    pub stack: &'a mut Stack,
    pub world: &'a mut dyn World,
    pub id: ThreadId,
    /// The instruction being executed.
    pub point: Point,
    /// What it has said that it touches.
    pub pending: Pending,
    /// Work beyond one step for each instruction.
    pub extra_cost: u64,
    /// Set by a jump after which the world wants the thread interrupted.
    pub interrupt: bool,
    /// Whether variables die with their [blocks](super::blocks).
    pub ends_blocks: bool,
    pace: Pace,
    synchronised: bool,
    race: Option<Race>,
}

impl Machine<'_> {
    /// Runs a thread that has not finished or halted.
    pub fn run(&self, state: &mut State, id: ThreadId, world: &mut dyn World, pace: Pace) -> Run {
        let made = state.memory.made;
        let thread = state.thread_mut(id);
        let point = thread.point().unwrap_or(entry(thread.start));
        let mut run = Run {
            stop: Stop::Finished,
            race: None,
            point,
            instructions: 0,
            synchronised: false,
            cost: 2,
        };
        let Some(mut stack) = thread.stack.take() else {
            return run;
        };
        thread.status = Status::Running;
        if thread.pending.take().is_some() {
            state.poised.retain(|other| *other != id);
        }
        if Rc::strong_count(&stack) > 1 {
            run.cost += 4 + stack.registers.len() as u64 / 16;
        }
        let mut cpu = Cpu {
            machine: self,
            state,
            stack: Rc::make_mut(&mut stack),
            ends_blocks: !self.sv_comp && world.covers_all(),
            world,
            id,
            point,
            pending: Pending::default(),
            extra_cost: 0,
            interrupt: false,
            pace,
            synchronised: false,
            race: None,
        };
        cpu.stack.outline.take();
        run.stop = cpu.run(&mut run.instructions);
        (run.race, run.point, run.synchronised) = (cpu.race, cpu.user_point(), cpu.synchronised);
        run.cost += run.instructions + cpu.extra_cost + 3 * (state.memory.made - made);
        run.cost += world.terms().take_work();
        run.cost += state
            .history
            .as_mut()
            .map_or(0, |history| history.take_work());
        if matches!(run.stop, Stop::Halted | Stop::Fault(_)) {
            state.thread_mut(id).status = Status::Halted;
        }
        if run.stop != Stop::Finished {
            state.thread_mut(id).stack = Some(stack);
        }
        run
    }
}

impl<'a> Cpu<'a> {
    fn run(&mut self, instructions: &mut u64) -> Stop {
        let fuel = match self.pace {
            Pace::Visible { fuel, .. } => fuel,
            Pace::Instructions(_) | Pace::Look => 0,
        };
        loop {
            match self.step() {
                Ok(()) | Err(Stop::Again) => *instructions += 1,
                Err(Stop::Finished) => {
                    *instructions += 1;
                    return Stop::Finished;
                }
                Err(stop) => return stop,
            }
            self.stack.executed += 1;
            if matches!(self.pace, Pace::Instructions(count) if *instructions < count) {
                continue;
            }
            let spent = *instructions + self.extra_cost + self.world.terms().work();
            if spent < fuel && !self.interrupt {
                continue;
            }
            if self.stack.sections == 0 || fuel == 0 {
                return Stop::Interrupted;
            }
            if spent > fuel + LONGEST_SECTION {
                return Fault::Unmodelled("an atomic section that does not end").into();
            }
        }
    }

    pub fn site(&self) -> Site {
        Site {
            thread: self.id,
            point: self.user_point(),
            executed: self.stack.executed,
            in_section: self.stack.sections > 0,
        }
    }

    pub fn observe(&mut self, event: Event) {
        self.add_edges(&event);
        self.world.observe(self.site(), event);
    }

    pub fn rule_out_proof(&mut self, what: &'static str) {
        self.world.rule_out_proof(self.site(), what);
    }

    pub fn fails(&mut self) -> Flow<bool> {
        Ok(self.world.fails(self.site())?)
    }

    /// The body of the function that is running.
    pub fn body(&self) -> Flow<&'a Body> {
        let function = self.point.function;
        let body = self.machine.program.function(function).body.as_ref();
        body.ok_or(Fault::Call(function).into())
    }

    pub fn frame(&mut self) -> Flow<&mut Frame> {
        let frame = self.stack.frames.last_mut();
        frame.ok_or(Fault::Unmodelled("a library function that runs as a thread").into())
    }

    pub fn register(&mut self, reg: Reg) -> Flow<&mut Value> {
        let base = self.frame()?.registers;
        Ok(&mut self.stack.registers[base + reg.index()])
    }

    /// Lets an instruction that only accesses memory go on, if it may.
    pub fn gate_access(&mut self) -> Flow<()> {
        if self.pending.touches.is_empty() {
            return Ok(());
        }
        self.gate(Wait::Access)
    }

    /// Lets a visible step go on, if it can and may.
    pub fn gate(&mut self, wait: Wait) -> Flow<()> {
        let pending = std::mem::take(&mut self.pending);
        self.meet_others(&pending)?;
        let in_section = self.stack.sections > 0;
        let can = self.state.allows(self.id, wait);
        if in_section && !can {
            return unmodelled("a wait inside an atomic section");
        }
        let may = match self.pace {
            Pace::Visible { steps, .. } if steps > 0 || in_section => true,
            Pace::Visible { .. } => {
                wait.only_enables() && pending.touches.is_empty() && self.world.is_eager(wait)
            }
            Pace::Instructions(_) => true,
            Pace::Look => false,
        };
        if !(can && may) {
            return self.park(wait, pending);
        }
        self.synchronised |= match (wait, self.pace) {
            (Wait::Access, _) => false,
            (Wait::Atomic, Pace::Visible { steps: 2.., .. }) => {
                !self.world.counts_as_plain(&self.stack.frames)
            }
            _ => true,
        };
        if let Pace::Visible { steps, .. } = &mut self.pace {
            *steps = if self.synchronised {
                0
            } else {
                steps.saturating_sub(1)
            };
        }
        for &touch in &pending.touches {
            self.world.observe(self.site(), Event::Access(touch));
            if self.state.history.is_some() && !pending.is_atomic_instruction {
                self.track(touch);
            }
        }
        Ok(())
    }

    fn park(&mut self, wait: Wait, pending: Pending) -> Flow<()> {
        self.state.thread_mut(self.id).status = Status::Parked(wait);
        if !pending.touches.is_empty() {
            self.extra_cost += 2;
            self.state.thread_mut(self.id).pending = Some(Rc::new(pending));
            self.state.poised.push(self.id);
        }
        Err(Stop::Parked)
    }

    /// Looks for a race with the accesses at which other threads are parked.
    fn meet_others(&mut self, own: &Pending) -> Flow<()> {
        if own.touches.is_empty() {
            return Ok(());
        }
        self.extra_cost += self.state.poised.len() as u64 / 4;
        for index in 0..self.state.poised.len() {
            let other = self.state.poised[index];
            let meets = |theirs: &&Rc<Pending>| {
                (own.touches.iter()).any(|a| theirs.touches.iter().any(|b| a.conflicts(b)))
            };
            let theirs = self.state.thread(other).pending.as_ref();
            if let Some(theirs) = theirs.filter(meets).cloned() {
                self.meet(own, other, &theirs)?;
            }
        }
        Ok(())
    }

    fn meet(&mut self, own: &Pending, other: ThreadId, theirs: &Pending) -> Flow<()> {
        for &a in &own.touches {
            for &b in theirs.touches.iter().filter(|b| a.conflicts(b)) {
                let accesses = [self.as_of_now(a, own)?, self.as_of_now(b, theirs)?];
                if accesses[0].conflicts(&accesses[1]) && self.world.stops_at(accesses) {
                    self.race = Some(Race {
                        threads: [self.id, other],
                        accesses,
                    });
                    return Err(Stop::Race);
                }
            }
        }
        Ok(())
    }

    /// A compare-and-exchange that would fail now is only a read.
    fn as_of_now(&mut self, touch: Touch, pending: &Pending) -> Flow<Touch> {
        let Some((scalar, expected)) = pending.expected else {
            return Ok(touch);
        };
        let found = self.read(touch.at, scalar)?;
        let write = self.test(CompareOp::Eq, scalar, found, expected)?;
        Ok(Touch { write, ..touch })
    }
}
