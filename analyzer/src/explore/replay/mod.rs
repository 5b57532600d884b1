//! Following a script with concrete values. Only this turns a search's find into a race.

mod narrate;
mod shorten;

use super::machine::{
    Event, Fault, Machine, Pace, Race, Site, State, Stop, ThreadId, Touch, Value, World,
};
use super::script::Script;
use super::symbolic::{Term, Terms};
use super::{Execution, ReplayError, Schedule};
use crate::ir::Scalar;

/// A replay keeps a record of each step, and no saved schedule is longer.
const MOST_INSTRUCTIONS: u64 = 1 << 23;

/// What a replay saw.
struct Trace {
    state: State,
    race: Race,
    records: Vec<Record>,
}

struct Record {
    site: Site,
    /// How many instructions the thread had executed before.
    clock: u64,
    in_section: bool,
    what: Happening,
}

enum Happening {
    Event(Event),
    Input(i128),
}

/// The world of a replay.
struct Follower<'a> {
    script: &'a Script,
    terms: Terms,
    /// For each thread, how many of its values are used.
    used: Vec<usize>,
    records: Vec<Record>,
    clock: u64,
    in_section: bool,
    /// Whether the script has been followed to its end, where the race is expected.
    is_at_end: bool,
}

/// The execution that a search has found, made short, if it really ends in a race.
pub(super) fn confirm(machine: &Machine, script: &Script) -> Option<Execution> {
    let trace = follow(machine, script).ok()?;
    let (script, trace) = shorten::shorten(machine, script.clone(), trace);
    Some(narrate::narrate(machine.program, &script, &trace))
}

pub(super) fn replay(machine: &Machine, schedule: &Schedule) -> Result<Execution, ReplayError> {
    let script = schedule.script()?;
    let execution = narrate::narrate(machine.program, &script, &follow(machine, &script)?);
    if execution.schedule.threads != schedule.threads {
        return mismatch("it starts other threads".to_owned());
    }
    Ok(execution)
}

fn mismatch<T>(reason: String) -> Result<T, ReplayError> {
    Err(ReplayError::Mismatch(reason))
}

fn follow(machine: &Machine, script: &Script) -> Result<Trace, ReplayError> {
    if script.length() > MOST_INSTRUCTIONS {
        let reason = format!("it has more than {MOST_INSTRUCTIONS} steps");
        return Err(ReplayError::Malformed(reason));
    }
    let mut state = machine.start();
    let mut world = Follower {
        script,
        terms: Terms::default(),
        used: vec![0; script.values.len()],
        records: Vec::new(),
        clock: 0,
        in_section: false,
        is_at_end: false,
    };
    let mut clocks = Vec::new();
    let mut in_section = None;
    for &(thread, instructions) in &script.turns {
        if let Some(ThreadId(other)) = in_section.filter(|&other| other != thread) {
            return mismatch(format!(
                "thread {other} is interrupted in an atomic section"
            ));
        }
        check_exists(&state, thread)?;
        clocks.resize(state.threads.len(), 0);
        for _ in 0..instructions {
            world.clock = clocks[thread.index()];
            world.in_section = state.thread(thread).in_section();
            step(machine, &mut state, thread, &mut world)?;
            clocks[thread.index()] += 1;
        }
        in_section = state.thread(thread).in_section().then_some(thread);
    }
    let race = look(machine, &mut state, in_section, &mut world)?;
    Ok(Trace {
        state,
        race,
        records: world.records,
    })
}

fn check_exists(state: &State, thread: ThreadId) -> Result<(), ReplayError> {
    if thread.index() >= state.threads.len() {
        return mismatch(format!("thread {} has not been created", thread.0));
    }
    Ok(())
}

fn step(
    machine: &Machine,
    state: &mut State,
    thread: ThreadId,
    world: &mut Follower,
) -> Result<(), ReplayError> {
    let run = machine.run(state, thread, world, Pace::Instruction);
    let problem = match run.stop {
        _ if run.instructions == 1 => return Ok(()),
        Stop::Fault(fault) => machine.describe(fault, run.point),
        Stop::Finished => "it has finished".to_owned(),
        Stop::Halted => "the program ends there".to_owned(),
        _ => "it has to wait".to_owned(),
    };
    mismatch(format!("thread {} cannot go on, since {problem}", thread.0))
}

/// The race between the next steps of the script's two threads.
fn look(
    machine: &Machine,
    state: &mut State,
    in_section: Option<ThreadId>,
    world: &mut Follower,
) -> Result<Race, ReplayError> {
    let racers = world.script.racers.map(ThreadId);
    racers
        .iter()
        .try_for_each(|&thread| check_exists(state, thread))?;
    if in_section.is_some_and(|thread| !racers.contains(&thread)) {
        return Err(ReplayError::NoRace);
    }
    world.is_at_end = true;
    let [first, second] = racers.map(|thread| machine.run(state, thread, world, Pace::Look));
    (second.race.filter(|_| first.stop == Stop::Parked)).ok_or(ReplayError::NoRace)
}

impl Follower<'_> {
    fn next_value(&mut self, site: Site, low: i128, high: i128) -> Result<i128, Fault> {
        let thread = site.thread.index();
        let values = self.script.values.get(thread);
        match values.and_then(|values| values.get(self.used[thread])) {
            Some(&value) if (low..=high).contains(&value) => {
                self.used[thread] += 1;
                Ok(value)
            }
            _ => Err(Fault::Unmodelled(
                "an input for which the schedule has no fitting value",
            )),
        }
    }

    fn record(&mut self, site: Site, what: Happening) {
        self.records.push(Record {
            site,
            clock: self.clock,
            in_section: self.in_section,
            what,
        });
    }
}

impl World for Follower<'_> {
    fn terms(&mut self) -> &mut Terms {
        &mut self.terms
    }

    fn input(&mut self, site: Site, _: Scalar, low: i128, high: i128) -> Result<Value, Fault> {
        let value = self.next_value(site, low, high)?;
        self.record(site, Happening::Input(value));
        Ok(Value::Int(value))
    }

    fn fails(&mut self, site: Site) -> Result<bool, Fault> {
        Ok(self.next_value(site, 0, 1)? == 1)
    }

    // With no inputs left open, every term is a constant.
    fn decide(&mut self, _: Site, term: Term, _: Option<bool>) -> bool {
        self.terms.value(term, &|_| 0) != 0
    }

    fn pin(&mut self, term: Term, _: Option<i128>) -> Result<i128, Fault> {
        Ok(self.terms.value(term, &|_| 0))
    }

    fn stops_at(&mut self, _: [Touch; 2]) -> bool {
        self.is_at_end
    }

    fn observe(&mut self, site: Site, event: Event) {
        self.record(site, Happening::Event(event));
    }
}
