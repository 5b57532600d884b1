//! Following a script with concrete values. Only this turns a search's find into a race.
//!
//! A replay ends in a race in one of two ways. Nearly always both accesses are the next steps of
//! their threads, which needs no argument about ordering at all. A race that vector clocks have
//! found is brought into that form first ([`cut`]). That cannot be done if the later access depends
//! on the earlier through atomics that are too weak to order them. Then the replay keeps clocks of
//! its own, and the race counts only if [`blame`] finds those atomics.

mod blame;
mod cut;
mod guided;
mod narrate;
mod record;
mod shorten;

use super::machine::{Conflict, Machine, Model, Origin, Pace, Race, State, Stop, ThreadId};
use super::schedule::Anchor;
use super::script::Script;
use super::{Execution, ReplayError};
pub(super) use guided::replay;
use record::{Follower, Happening, Record};

/// The longest replay, and the most records that it may keep.
const MOST_INSTRUCTIONS: u64 = 1 << 27;
const MOST_RECORDS: usize = 3 << 20;
/// How many instructions are run between two looks at these limits.
const BATCH: u64 = 1 << 16;

/// What a replay saw.
struct Trace {
    state: State,
    race: Race,
    /// Of the object that the race is on.
    origin: Origin,
    records: Vec<Record>,
    /// The turns and the failing calls, as a schedule has them.
    turns: Vec<(u32, Anchor)>,
    failures: Vec<(u32, Anchor)>,
}

/// The execution that a search has found, made short, if it really ends in a race.
pub(super) fn confirm(machine: &Machine, script: &Script) -> Option<Execution> {
    let trace = follow(machine, script).ok()?;
    let (script, trace) = shorten::shorten(machine, script.clone(), trace);
    narrate::narrate(machine, &script, &trace)
}

/// The same, as it is.
pub(super) fn tell(machine: &Machine, script: &Script) -> Option<Execution> {
    narrate::narrate(machine, script, &follow(machine, script).ok()?)
}

/// For each race that the history of a run has found, an execution that ends in it, if there is one.
/// They must be in the order in which they were found.
pub(super) fn confirm_conflicts(
    machine: &Machine,
    script: &Script,
    conflicts: &[Conflict],
) -> Vec<Option<Execution>> {
    let until = |conflict: &Conflict| script.until(conflict.later.thread, conflict.later.executed);
    let whole = conflicts.last().map(until).unwrap_or_default();
    let mut world = Follower::new(&whole);
    // If it stops early, what it has recorded still serves the races before that.
    _ = run_turns(machine, &whole, &mut world);
    let records = world.log.take();
    let confirm_one = |conflict: &Conflict| {
        let cut = cut::cut(&whole, &records, conflict)?;
        confirm(machine, &cut).or_else(|| {
            let uncut = Script {
                racers: [conflict.earlier.thread.0, conflict.later.thread.0],
                earlier: Some(conflict.earlier.executed),
                ..until(conflict)
            };
            confirm(machine, &uncut)
        })
    };
    conflicts.iter().map(confirm_one).collect()
}

fn mismatch<T>(reason: String) -> Result<T, ReplayError> {
    Err(ReplayError::Mismatch(reason))
}

fn follow(machine: &Machine, script: &Script) -> Result<Trace, ReplayError> {
    if script.earlier.is_some() && machine.model == Model::Sequential {
        return Err(ReplayError::NoRace);
    }
    let mut world = Follower::new(script);
    let (mut state, turns) = run_turns(machine, script, &mut world)?;
    let (mut records, failures) = (world.log.take(), world.failures.clone());
    let racers = script.racers.map(ThreadId);
    (racers.iter()).try_for_each(|&thread| check_exists(&state, thread))?;
    let last = script.turns.last().map(|turn| turn.0);
    if last.is_some_and(|last| state.thread(last).in_section() && !racers.contains(&last)) {
        return Err(ReplayError::NoRace);
    }
    world.is_at_end = true;
    let found = match script.earlier {
        None => look(machine, &mut state, racers, &mut world),
        Some(executed) => step_into_race(machine, &mut state, racers, executed, &mut world),
    };
    let (race, origin) = found.ok_or(ReplayError::NoRace)?;
    if let Some(executed) = script.earlier {
        let is_after =
            |record: &Record| record.site.thread == racers[0] && record.site.executed >= executed;
        let index = records
            .iter()
            .position(is_after)
            .ok_or(ReplayError::NoRace)?;
        let (site, what) = (records[index].site, Happening::Racing);
        records.insert(index, Record { site, what });
    }
    Ok(Trace {
        state,
        race,
        origin,
        records,
        turns,
        failures,
    })
}

/// Returns the state at the end, and the anchor after each turn in which something happened.
fn run_turns(
    machine: &Machine,
    script: &Script,
    world: &mut Follower,
) -> Result<(State, Vec<(u32, Anchor)>), ReplayError> {
    let too_long = || ReplayError::Malformed("it is longer than a replay can be".to_owned());
    if script.length() > MOST_INSTRUCTIONS {
        return Err(too_long());
    }
    let mut state = match machine.model {
        Model::Sequential => machine.start(),
        model => machine.start_tracking(model),
    };
    let mut turns: Vec<(u32, Anchor)> = Vec::new();
    let mut in_section = None;
    for &(thread, mut instructions) in &script.turns {
        if let Some(ThreadId(other)) = in_section.filter(|&other| other != thread) {
            return mismatch(format!(
                "thread {other} is interrupted in an atomic section"
            ));
        }
        check_exists(&state, thread)?;
        let before = world.odometer.anchor(thread);
        while instructions > 0 {
            run(machine, &mut state, thread, world, instructions.min(BATCH))?;
            instructions = instructions.saturating_sub(BATCH);
            if world.log.len() > MOST_RECORDS {
                return Err(too_long());
            }
        }
        world.log.end_stretch();
        let after = world.odometer.anchor(thread);
        if after != before {
            turns.pop_if(|last| last.0 == thread.0);
            turns.push((thread.0, after));
        }
        in_section = state.thread(thread).in_section().then_some(thread);
    }
    Ok((state, turns))
}

fn check_exists(state: &State, thread: ThreadId) -> Result<(), ReplayError> {
    if thread.index() >= state.threads.len() {
        return mismatch(format!("thread {} has not been created", thread.0));
    }
    Ok(())
}

fn run(
    machine: &Machine,
    state: &mut State,
    thread: ThreadId,
    world: &mut Follower,
    instructions: u64,
) -> Result<(), ReplayError> {
    let run = machine.run(state, thread, world, Pace::Instructions(instructions));
    let problem = match run.stop {
        _ if run.instructions == instructions => return Ok(()),
        Stop::Fault(fault) => machine.describe(fault, run.point),
        Stop::Finished => "it has finished".to_owned(),
        Stop::Halted => "the program ends there".to_owned(),
        _ => "it has to wait".to_owned(),
    };
    mismatch(format!("thread {} cannot go on, since {problem}", thread.0))
}

/// The race between the next steps of two threads.
fn look(
    machine: &Machine,
    state: &mut State,
    racers: [ThreadId; 2],
    world: &mut Follower,
) -> Option<(Race, Origin)> {
    let [first, second] = racers.map(|thread| machine.run(state, thread, world, Pace::Look));
    let race = second.race.filter(|_| first.stop == Stop::Parked)?;
    Some((race, state.memory.get(race.accesses[0].at.object)?.origin))
}

/// The race between the next step of the second thread, and an access that the first has made after
/// so many instructions.
fn step_into_race(
    machine: &Machine,
    state: &mut State,
    [first, second]: [ThreadId; 2],
    executed: u64,
    world: &mut Follower,
) -> Option<(Race, Origin)> {
    machine.run(state, second, world, Pace::Instructions(1));
    let is_it =
        |found: &&Conflict| (found.earlier.thread, found.earlier.executed) == (first, executed);
    let conflict = world.conflicts.iter().find(is_it)?;
    let race = Race {
        threads: [first, second],
        accesses: [conflict.earlier.touch, conflict.later.touch],
    };
    Some((race, conflict.origin))
}
