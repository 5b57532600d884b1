//! Following a saved schedule, as exactly as the program still allows.
//!
//! A [`Route`] says which thread runs next and how far. Its goals need not fit: a thread that has to
//! wait is helped on by the others, and one that ends early is passed over. If the two accesses are
//! not both next at the end, the threads run on, and vector clocks find the race wherever it now is.
//! What comes out is a script, which is replayed like that of any other find.

use std::collections::BTreeMap;

use super::record::{NO_VALUE, Odometer};
use super::{MOST_INSTRUCTIONS, confirm_conflicts, follow, narrate, tell};
use crate::explore::machine::{
    AtomicId, Conflict, Event, Fault, Machine, Pace, Site, State, Status, Stop, ThreadId, Touch,
    Value, World,
};
use crate::explore::schedule::{Anchor, Counted, Racer, SavedRace, numbers};
use crate::explore::script::{Script, pick_store};
use crate::explore::symbolic::{Term, Terms};
use crate::explore::{Execution, ReplayError, Schedule};
use crate::ir::Scalar;

/// The instructions that threads may run outside their turns.
const MOST_DETOURS: u64 = 1 << 21;
/// How long a thread runs at a time after the last turn.
const BURST: u64 = 1 << 8;
/// How many of the races that fit a route are tried.
const MOST_CANDIDATES: usize = 8;
/// Guesses at how many instructions now stand for 16 that an old schedule has counted.
const SCALES: [u64; 7] = [16, 18, 14, 22, 10, 32, 64];

/// Where a turn ends.
#[derive(Clone, Copy)]
enum Goal {
    /// The thread has executed so many instructions in all.
    Instructions(u64),
    Events(Anchor),
}

/// Which calls fail.
#[derive(Clone)]
enum Failures {
    At(Vec<(u32, Anchor)>),
    /// Each call that can takes a 0 or 1 from among the inputs.
    AmongInputs,
}

struct Route<'a> {
    /// The start function of each thread.
    threads: &'a [String],
    legs: Vec<(ThreadId, Goal)>,
    inputs: Vec<Vec<i128>>,
    failures: Failures,
    stale: BTreeMap<AtomicId, AtomicId>,
    racers: [u32; 2],
    /// `None` if any race between the two threads will do.
    places: Option<&'a [Racer; 2]>,
}

/// The races of the schedule that the program still has, or else why the first is not there.
pub(in crate::explore) fn replay(
    machine: &Machine,
    schedule: &Schedule,
) -> Result<Vec<Execution>, ReplayError> {
    let results: Vec<_> = match schedule {
        Schedule::Counted(counted) => vec![replay_counted(machine, counted)],
        Schedule::Anchored(anchored) => (anchored.races.iter())
            .map(|race| anchored_route(race)?.follow(machine))
            .collect(),
    };
    let error = results
        .iter()
        .find_map(|result| result.as_ref().err())
        .cloned();
    let executions: Vec<_> = results.into_iter().flatten().collect();
    if executions.is_empty() {
        return Err(error.unwrap_or(ReplayError::NoRace));
    }
    Ok(executions)
}

fn anchored_route(race: &SavedRace) -> Result<Route<'_>, ReplayError> {
    let id = |(thread, number)| AtomicId {
        thread: ThreadId(thread),
        number,
    };
    let mut failures = race.failures.clone();
    failures.sort_unstable();
    let leg = |&(thread, anchor)| (ThreadId(thread), Goal::Events(anchor));
    Ok(Route {
        threads: &race.threads,
        legs: race.turns.iter().map(leg).collect(),
        inputs: numbers(&race.inputs)?,
        failures: Failures::At(failures),
        stale: (race.older_stores.iter())
            .map(|pair| (id(pair[0]), id(pair[1])))
            .collect(),
        racers: race.racers.each_ref().map(|racer| racer.thread),
        places: Some(&race.racers),
    })
}

/// Follows a schedule of version 1 to the letter, or else as a guide.
fn replay_counted(machine: &Machine, counted: &Counted) -> Result<Execution, ReplayError> {
    let turns = counted
        .turns
        .iter()
        .map(|&(thread, length)| (ThreadId(thread), length));
    let script = Script {
        turns: turns.collect(),
        values: numbers(&counted.values)?,
        racers: counted.racers,
        ..Script::default()
    };
    let route = |scale, failures| {
        let mut totals = BTreeMap::<ThreadId, u64>::new();
        let legs = script.turns.iter().map(|&(thread, length)| {
            let total = totals.entry(thread).or_default();
            *total += length;
            (thread, Goal::Instructions(*total * scale / SCALES[0]))
        });
        Route {
            threads: &counted.threads,
            legs: legs.collect(),
            inputs: script.values.clone(),
            failures,
            stale: BTreeMap::new(),
            racers: counted.racers,
            places: None,
        }
    };
    let error = match follow(machine, &script) {
        Err(error @ ReplayError::Malformed(_)) => return Err(error),
        Err(error) => error,
        Ok(trace) => {
            let is_same = trace.state.threads.len() == counted.threads.len()
                && starts_same_threads(machine, &trace.state, &counted.threads);
            match narrate::narrate(machine, &script, &trace) {
                Some(execution) if is_same => return Ok(execution),
                _ => other_threads(),
            }
        }
    };
    let failures = [Failures::AmongInputs, Failures::At(Vec::new())];
    let mut routes = (SCALES.into_iter())
        .flat_map(|scale| failures.clone().map(|failures| route(scale, failures)));
    routes
        .find_map(|route| route.follow(machine).ok())
        .ok_or(error)
}

fn starts_same_threads(machine: &Machine, state: &State, names: &[String]) -> bool {
    let mut threads = state.threads.iter().zip(names);
    threads.all(|(thread, name)| machine.program.function(thread.start).name == *name)
}

fn other_threads() -> ReplayError {
    ReplayError::Mismatch("it starts other threads".to_owned())
}

impl Route<'_> {
    fn follow(&self, machine: &Machine) -> Result<Execution, ReplayError> {
        let mut named = self.legs.iter().map(|leg| leg.0.0).chain(self.racers);
        if let Some(thread) = named.find(|&thread| thread as usize >= self.threads.len()) {
            return Err(ReplayError::Mismatch(format!(
                "thread {thread} has not been created"
            )));
        }
        let mut walk = Walk::new(machine, self);
        for (index, &(thread, goal)) in self.legs.iter().enumerate() {
            walk.take_turn(thread, goal, &self.legs[index + 1..]);
        }
        if !starts_same_threads(machine, &walk.state, self.threads) {
            return Err(other_threads());
        }
        let found = walk.next_steps().or_else(|| walk.run_on());
        found.ok_or(
            walk.problem
                .map_or(ReplayError::NoRace, ReplayError::Mismatch),
        )
    }

    /// Whether these accesses, by these threads, are the race that it leads to.
    fn leads_to(&self, machine: &Machine, sides: [(u32, Touch); 2]) -> bool {
        let is_side = |side: usize, (thread, touch): &(u32, Touch)| {
            let racer = || narrate::racer(machine, ThreadId(*thread), touch);
            *thread == self.racers[side] && self.places.is_none_or(|all| all[side] == racer())
        };
        [[0, 1], [1, 0]]
            .iter()
            .any(|&[a, b]| is_side(a, &sides[0]) && is_side(b, &sides[1]))
    }
}

/// A run along a route.
struct Walk<'a> {
    state: State,
    guide: Guide<'a>,
    /// For each thread, the instructions that count towards its goals.
    executed: Vec<u64>,
    /// The instructions that may still be run in all, and outside the turns.
    fuel: u64,
    detours: u64,
    /// The instructions of the last atomic section, as far as it has been run.
    section_length: u64,
    /// Why a thread has first been stopped for good in its turn.
    problem: Option<String>,
}

impl<'a> Walk<'a> {
    fn new(machine: &'a Machine<'a>, route: &'a Route<'a>) -> Self {
        let guide = Guide {
            machine,
            route,
            script: Script {
                stale: route.stale.clone(),
                racers: route.racers,
                ..Script::default()
            },
            terms: Terms::default(),
            used: vec![0; route.inputs.len()],
            odometer: Odometer::default(),
            conflicts: Vec::new(),
        };
        Self {
            state: machine.start_tracking(machine.model),
            guide,
            executed: Vec::new(),
            fuel: MOST_INSTRUCTIONS,
            detours: MOST_DETOURS,
            section_length: 0,
            problem: None,
        }
    }

    /// Executes one instruction, and returns whether that could be done.
    fn step(&mut self, thread: ThreadId, pace: Pace) -> bool {
        let status = self
            .state
            .threads
            .get(thread.index())
            .map(|found| found.status);
        if self.fuel == 0 || !matches!(status, Some(Status::Running | Status::Parked(_))) {
            return false;
        }
        let machine = self.guide.machine;
        let point = self.state.thread(thread).point();
        let was_in_section = self.is_in_section(thread);
        let run = machine.run(&mut self.state, thread, &mut self.guide, pace);
        if self.is_in_section(thread) {
            self.section_length =
                run.instructions + u64::from(was_in_section) * self.section_length;
        }
        self.fuel -= 1;
        self.guide.script.add_turn(thread, run.instructions);
        self.executed.resize(self.state.threads.len(), 0);
        // Version 1 has counted no instruction of the library's C.
        if point.is_none_or(|point| !machine.is_library(point.function)) {
            self.executed[thread.index()] += run.instructions;
        }
        if let (Stop::Fault(fault), None) = (run.stop, &self.problem) {
            let cause = machine.describe(fault, run.point);
            self.problem = Some(format!("thread {} cannot go on, since {cause}", thread.0));
        }
        run.instructions > 0
    }

    fn is_in_section(&self, thread: ThreadId) -> bool {
        let found = self.state.threads.get(thread.index());
        found.is_some_and(|found| found.in_section() && found.status != Status::Halted)
    }

    fn has_reached(&self, thread: ThreadId, goal: Goal) -> bool {
        match goal {
            Goal::Instructions(count) => self.executed.get(thread.index()) >= Some(&count),
            Goal::Events(anchor) => self.guide.odometer.anchor(thread) >= anchor,
        }
    }

    fn take_turn(&mut self, thread: ThreadId, goal: Goal, rest: &[(ThreadId, Goal)]) {
        while !self.has_reached(thread, goal) || (self.is_in_section(thread) && !rest.is_empty()) {
            if !self.step(thread, Pace::Instructions(1)) && !self.help(thread, rest) {
                return;
            }
        }
    }

    /// Lets another thread run to its next synchronisation, for one that has to wait or has not been
    /// created. Those whose turns come next are asked first. Returns whether one could.
    fn help(&mut self, waiter: ThreadId, rest: &[(ThreadId, Goal)]) -> bool {
        let status = self
            .state
            .threads
            .get(waiter.index())
            .map(|found| found.status);
        if !matches!(status, None | Some(Status::Parked(_))) {
            return false;
        }
        let next = rest.iter().take(8).map(|leg| leg.0);
        let mut helpers = next
            .chain(self.state.thread_ids())
            .filter(|&other| other != waiter);
        helpers.any(|helper| self.detour(helper, MOST_DETOURS))
    }

    /// Runs a thread outside its turn, through its next synchronisation or so many instructions.
    fn detour(&mut self, thread: ThreadId, most: u64) -> bool {
        let events = self.guide.odometer.anchor(thread).0;
        let mut taken = 0;
        while self.detours > 0
            && (self.is_in_section(thread)
                || (taken < most && self.guide.odometer.anchor(thread).0 == events))
        {
            self.detours -= 1;
            if !self.step(thread, Pace::Instructions(1)) {
                break;
            }
            taken += 1;
        }
        taken > 0
    }

    /// The race between the next accesses of the two threads, if that is the one.
    fn next_steps(&mut self) -> Option<Execution> {
        let (machine, route) = (self.guide.machine, self.guide.route);
        let mut racers = route.racers.map(ThreadId);
        racers.sort_by_key(|&thread| self.is_in_section(thread));
        for thread in racers {
            while self.step(thread, Pace::Look) {}
        }
        // A thread that has begun an atomic section must be the last to run.
        if self.is_in_section(racers[1]) {
            self.guide.script.postpone(racers[1], self.section_length);
        }
        let race = follow(machine, &self.guide.script).ok()?.race;
        let sides = [0, 1].map(|side| (race.threads[side].0, race.accesses[side]));
        route
            .leads_to(machine, sides)
            .then(|| tell(machine, &self.guide.script))?
    }

    /// Runs the two threads on, and the others if they must, until the history has found the race.
    fn run_on(&mut self) -> Option<Execution> {
        let mut racers = self.guide.route.racers.map(ThreadId);
        racers.sort_by_key(|&thread| self.is_in_section(thread));
        let passed = self.guide.conflicts.len();
        let mut round = 0;
        while self.guide.conflicts.len() == passed {
            round += 1;
            let mut moves = self.detour(racers[1], BURST) | self.detour(racers[0], BURST);
            if !moves || round % 16 == 0 {
                for thread in self.state.thread_ids() {
                    moves |= self.detour(thread, BURST);
                }
            }
            if !moves {
                break;
            }
        }
        // The nearest to the end of the last turn come first.
        let Guide {
            machine,
            script,
            conflicts,
            ..
        } = &self.guide;
        let (before, after) = conflicts.split_at(passed);
        let nearest = after.iter().take(1).chain(before.iter().rev());
        let mut candidates = nearest.take(MOST_CANDIDATES);
        candidates.find_map(|&conflict| confirm_conflicts(machine, script, &[conflict]).pop()?)
    }
}

/// The world of a walk. It answers from the route, and writes down what it has answered.
struct Guide<'a> {
    machine: &'a Machine<'a>,
    route: &'a Route<'a>,
    script: Script,
    terms: Terms,
    /// For each thread, how many of its inputs are used.
    used: Vec<usize>,
    odometer: Odometer,
    /// Those that fit the route.
    conflicts: Vec<Conflict>,
}

impl Guide<'_> {
    /// The thread's next input that lies in the range.
    fn next_input(&mut self, thread: ThreadId, low: i128, high: i128) -> Option<i128> {
        let (inputs, used) = (
            self.route.inputs.get(thread.index())?,
            &mut self.used[thread.index()],
        );
        let skipped = inputs[*used..]
            .iter()
            .position(|value| (low..=high).contains(value))?;
        *used += skipped + 1;
        Some(inputs[*used - 1])
    }
}

impl World for Guide<'_> {
    fn terms(&mut self) -> &mut Terms {
        &mut self.terms
    }

    fn input(&mut self, site: Site, _: Scalar, low: i128, high: i128) -> Result<Value, Fault> {
        let value = self.next_input(site.thread, low, high).ok_or(NO_VALUE)?;
        self.odometer.count_synchronisation(site.thread);
        self.script.add_value(site.thread, value);
        Ok(Value::Int(value))
    }

    fn fails(&mut self, site: Site) -> Result<bool, Fault> {
        let call = (site.thread.0, self.odometer.count_risk(site.thread));
        let fails = match &self.route.failures {
            Failures::At(calls) => calls.binary_search(&call).is_ok(),
            Failures::AmongInputs => self.next_input(site.thread, 0, 1) == Some(1),
        };
        self.script.add_value(site.thread, fails.into());
        Ok(fails)
    }

    fn chooses(&mut self, site: Site) -> Result<bool, Fault> {
        if let Failures::At(_) = self.route.failures {
            return self.fails(site);
        }
        // Version 1 knew of no such choices.
        self.script.add_value(site.thread, 0);
        Ok(false)
    }

    fn pick_store(&mut self, operation: AtomicId, stores: &[(AtomicId, bool)]) -> usize {
        pick_store(&self.route.stale, operation, stores)
    }

    fn decide(&mut self, _: Site, term: Term, _: Option<bool>) -> bool {
        self.terms.value(term, &|_| 0) != 0
    }

    fn pin(&mut self, term: Term, _: Option<i128>) -> Result<i128, Fault> {
        Ok(self.terms.value(term, &|_| 0))
    }

    fn stops_at(&mut self, _: [Touch; 2]) -> bool {
        false
    }

    fn notice(&mut self, conflict: Conflict) {
        let sides = [conflict.earlier, conflict.later].map(|made| (made.thread.0, made.touch));
        if self.route.leads_to(self.machine, sides) {
            self.conflicts.push(conflict);
        }
    }

    fn observe(&mut self, site: Site, event: Event) {
        self.odometer.count(site.thread, &event);
    }
}
