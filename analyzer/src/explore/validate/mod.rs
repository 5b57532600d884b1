//! Looking for an execution that follows a witness.
//!
//! A witness does not determine an execution. It lists some calls in the order in which threads make
//! them, and names the two accesses at the end; the inputs and the rest of the schedule are left to
//! find. So this samples executions, as the search does, and steers each along the [`Route`]. What
//! it finds is a race only once it has been replayed with concrete values.

mod monitor;
mod steering;
mod walk;

use std::rc::Rc;

use super::finds::Finds;
use super::machine::{Executable, Machine, ThreadId};
use super::random::Random;
use super::sample::guide::Knowledge;
use super::{Action, Execution, Settings, doubt, replay};
use crate::ir::{Program, Span};
use monitor::Monitor;
use walk::Walk;

/// The part of the explorer's budget that a validation gets.
const SHARE: u64 = 8;
/// The steps of the shortest runs, and of each waypoint in them. Longer ones have four times as many.
const SHORTEST_RUN: u64 = 1 << 12;
const STEPS_PER_WAYPOINT: u64 = 1 << 7;
const KINDS_OF_RUN: usize = 6;

/// A step of one thread: a call, or for a target an access.
#[derive(Clone, Debug)]
pub struct Waypoint {
    /// Main is 0, and the thread that the k-th creation on the route starts is k. `None` is any.
    pub thread: Option<usize>,
    /// The instructions with one of these spans pass it.
    pub spans: Rc<[Span]>,
    /// Whether it is passed only by starting a thread.
    pub creates: bool,
}

/// A part of an execution: it passes nothing in `avoid`, and ends at `follow`.
#[derive(Clone, Debug)]
pub struct Segment<T> {
    pub avoid: Vec<Waypoint>,
    pub follow: T,
}

/// What a witness says, in terms of the program.
#[derive(Clone, Debug)]
pub struct Route {
    pub segments: Vec<Segment<Waypoint>>,
    pub last: Segment<[Waypoint; 2]>,
}

impl Route {
    /// Whether it names nothing but creations and the targets, all of which an [`Execution`] records.
    pub fn has_only_creations(&self) -> bool {
        let is_creation =
            |segment: &Segment<Waypoint>| segment.follow.creates && segment.avoid.is_empty();
        self.segments.iter().all(is_creation) && self.last.avoid.is_empty()
    }

    /// Whether an execution follows a route that [has only creations](Self::has_only_creations).
    pub fn is_taken_by(&self, execution: &Execution) -> bool {
        let mut monitor = Monitor::new(self);
        for step in &execution.steps {
            if let Action::Create(created) = step.action
                && monitor.is_due(ThreadId::new(step.thread), step.span)
            {
                monitor.advance(Some(ThreadId::new(created)));
            }
        }
        self.has_only_creations() && monitor.ends_in(execution)
    }
}

/// A replayed execution that follows `route` into a race, or else how far the best one has got.
pub fn follow(program: &Program, route: &Route, settings: &Settings) -> Result<Execution, String> {
    if let Some(reason) = doubt(program) {
        return Err(reason);
    }
    let executable = Executable::new(program, settings.setup());
    let machine = Machine::new(&executable);
    let finds = Finds::new(&machine);
    let shortest = SHORTEST_RUN + STEPS_PER_WAYPOINT * route.segments.len() as u64;
    let limit = |kind: usize| shortest << (2 * kind);
    let (mut knowledge, mut spent) = (Knowledge::new(&settings.alarms), [0; KINDS_OF_RUN]);
    let mut furthest = 0;
    for seed in 1.. {
        // A longer run is due once the shorter ones have had as many steps as it may take.
        let kind = (0..KINDS_OF_RUN).min_by_key(|&kind| spent[kind] + limit(kind));
        let kind = kind.unwrap_or_default();
        let mut walk = Walk::new(&finds, route, knowledge, Random::new(seed), limit(kind));
        let script = walk.run();
        spent[kind] += walk.spent + script.as_ref().map_or(0, |script| script.length());
        let replayed = script.and_then(|script| replay::tell(&machine, &script));
        if let Some(execution) = replayed.filter(|execution| walk.monitor.ends_in(execution)) {
            return Ok(execution);
        }
        furthest = furthest.max(walk.monitor.passed());
        knowledge = walk.guide.knowledge;
        if spent.iter().sum::<u64>() > settings.budget.0 / SHARE {
            break;
        }
    }
    Err(match route.segments.len() - furthest {
        0 => "no execution was found in which the witness's targets race".to_owned(),
        _ => format!(
            "no execution was found that passes segment {} of the witness",
            furthest + 1
        ),
    })
}
