//! Sharing the budget between the searches, and deciding when to stop.
//!
//! They take turns in rounds of a growing number of steps, so that whichever suits the program ends
//! the search after a few times the steps that it needs. They are divided between two [lanes](lane),
//! which hear of each other only between rounds. So the result is the same whether the lanes run at
//! once or one after the other.

mod lane;

use std::sync::mpsc;
use std::thread;

use rustix::process::{Resource, getrlimit};

use super::finds::{Finds, Places, places_of};
use super::machine::{Fault, Machine};
use super::{Execution, Outcome, Settings};
use crate::ir::Point;
use lane::{Lane, Orders, Proof, Sampled, Standing};

const FIRST_ROUND: u64 = 1 << 13;
/// After a race, the search for more ends when so many steps of sampling bring none. The
/// competition only asks for a verdict.
const STEPS_FOR_MORE: u64 = 1 << 20;
const STEPS_FOR_MORE_IN_COMPETITION: u64 = 1 << 15;
/// Only address space until it is used, and enough for the most nested expression.
const STACK_BYTES: usize = 1 << 30;

/// Whether a second thread would help. Under a limit such as `ulimit -v`, its stack would take the
/// room that the states need.
pub(super) fn has_second_core() -> bool {
    thread::available_parallelism().is_ok_and(|cores| cores.get() > 1)
        && getrlimit(Resource::As).current.is_none()
}

/// A state cannot pass from one thread to another, so each core makes a machine of its own.
pub(super) fn search<'p>(
    make_machine: &(dyn Fn() -> Machine<'p> + Sync),
    settings: &Settings,
    uses_second_core: bool,
) -> Outcome {
    thread::scope(|scope| {
        let (orders, inbox) = mpsc::channel::<Orders>();
        let (outbox, standings) = mpsc::channel();
        let serve = move || {
            let machine = make_machine();
            let finds = Finds::new(&machine);
            let mut lane = Lane::second(&finds, settings);
            inbox
                .iter()
                .all(|orders| outbox.send(lane.round(&orders)).is_ok())
        };
        let builder = thread::Builder::new().stack_size(STACK_BYTES);
        let helper = uses_second_core.then(|| builder.spawn_scoped(scope, serve).ok());
        let machine = make_machine();
        let finds = [(); 2].map(|()| Finds::new(&machine));
        let mut first = Lane::first(&finds[0], settings);
        let mut search = Search::new(&machine, settings);
        let Some(helper) = helper.flatten() else {
            let mut second = Lane::second(&finds[1], settings);
            return search.run(|orders| Some([second.round(orders), first.round(orders)]));
        };
        let outcome = search.run(|next| {
            orders.send(next.clone()).ok()?;
            let own = first.round(next);
            Some([standings.recv().ok()?, own])
        });
        drop(orders);
        helper
            .join()
            .map_or_else(|panic| std::panic::resume_unwind(panic), |_| outcome)
    })
}

struct Search<'a> {
    machine: &'a Machine<'a>,
    settings: &'a Settings,
    races: Vec<Execution>,
    known: Vec<Places>,
}

impl<'a> Search<'a> {
    fn new(machine: &'a Machine<'a>, settings: &'a Settings) -> Self {
        Self {
            machine,
            settings,
            races: Vec::new(),
            known: Vec::new(),
        }
    }

    /// `round` gives `None` if the other core has failed.
    fn run(&mut self, mut round: impl FnMut(&Orders) -> Option<[Standing; 2]>) -> Outcome {
        let mut orders = Orders {
            steps: FIRST_ROUND,
            is_proof_in_reach: self.settings.prove,
            known: Vec::new(),
        };
        let (mut total, mut total_at_race) = (0, 0);
        while let Some([second, first]) = round(&orders) {
            total += orders.steps;
            let is_idle = first.is_idle && second.is_idle;
            let is_quiet = first.is_quiet && second.is_quiet;
            let cause = second.cause.or(first.cause);
            let sampled = second.sampled.and(first.sampled);
            let faults = [second.faults, first.faults].concat();
            if self.add_races(second.races.into_iter().chain(first.races)) {
                total_at_race = total;
            }
            let for_more = match self.settings.sv_comp {
                true => STEPS_FOR_MORE_IN_COMPETITION,
                false => STEPS_FOR_MORE,
            };
            let is_over = is_idle || is_all_known(&first.proof, &faults, is_quiet);
            if self.races.is_empty() {
                if let Some(outcome) = self.without_race(&first.proof, cause, sampled, is_over) {
                    return outcome;
                }
                orders.steps = FIRST_ROUND.max(total / 4);
            } else if is_over || total - total_at_race >= for_more {
                return Outcome::Race(std::mem::take(&mut self.races));
            } else {
                orders.steps = FIRST_ROUND.max((total - total_at_race) / 4);
            }
            orders.is_proof_in_reach &= first.proof.is_in_reach() && self.races.is_empty();
            orders.known.clone_from(&self.known);
        }
        Outcome::GaveUp {
            reason: "an internal error on the second core".to_owned(),
        }
    }

    /// Returns whether any is new.
    fn add_races(&mut self, races: impl Iterator<Item = Execution>) -> bool {
        let before = self.races.len();
        for race in races {
            if !self.known.contains(&places_of(&race)) {
                self.known.push(places_of(&race));
                self.races.push(race);
            }
        }
        self.races.len() > before
    }

    fn without_race(
        &self,
        proof: &Proof,
        cause: Option<(Fault, Point)>,
        sampled: Sampled,
        is_over: bool,
    ) -> Option<Outcome> {
        let states = proof.states;
        if proof.is_complete() && self.settings.prove {
            return Some(Outcome::Proved { states });
        }
        // A proof may be stopped for want of a value that real runs have, so these say best what is
        // wrong, if they are stopped too.
        let fault = proof.obstacle.map(|obstacle| cause.unwrap_or(obstacle));
        // What stops only a proof is of no interest if none is asked for.
        let fault = fault.filter(|_| self.settings.prove || cause.is_some());
        let reason = match (fault, proof.limit) {
            _ if !is_over => return None,
            (Some((fault, point)), _) => self.machine.describe(fault, point),
            _ if proof.has_unconfirmed && proof.is_weak && self.settings.sv_comp => {
                "a race may rest on atomics weaker than `seq_cst`, which --sv-comp does not count"
                    .to_owned()
            }
            _ if proof.has_unconfirmed => {
                "the explorer met a possible race, but no execution that leads to it".to_owned()
            }
            _ if !self.settings.prove => format!(
                "the explorer found no race in {} steps of sampling (its longest whole run took \
                 {}), and was not asked for a proof",
                sampled.total, sampled.longest
            ),
            (None, Some(limit)) => format!("the explorer reached {limit}"),
            (None, None) => format!("the explorer's budget ran out after {states} states"),
        };
        Some(Outcome::GaveUp { reason })
    }
}

/// Whether sampling can bring nothing new: every state has been visited, and each race in them is
/// confirmed. If some step was not covered, real runs must have been stopped in the same way wherever
/// a thread was, and have stopped finding anything else.
fn is_all_known(proof: &Proof, faults: &[(Fault, Point)], is_quiet: bool) -> bool {
    let has_same_walls = || proof.walls.iter().all(|wall| faults.contains(wall));
    proof.is_closed
        && !proof.has_unconfirmed
        && (proof.obstacle.is_none() || (is_quiet && has_same_walls()))
}
