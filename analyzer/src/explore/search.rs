//! Sharing the budget between sampling and exhausting.
//!
//! Both take turns with a growing number of steps, so that whichever suits the program ends the
//! search after a few times the steps that it needs.

use std::ops::ControlFlow::{self, Break, Continue};

use super::exhaust::{Exhauster, Halt};
use super::machine::Machine;
use super::replay::confirm;
use super::sample::Sampler;
use super::{Outcome, Settings};

const FIRST_TURN: u64 = 1 << 15;
/// While a proof is in reach, it gets so many steps for each one of sampling.
const PROOF_SHARE: u64 = 6;
/// Sampling stops when it has got nowhere new with this part of the budget.
const PATIENCE: u64 = 4;
/// The same, if no run has got as far as two threads that share memory.
const PATIENCE_WITHOUT_SHARING: u64 = 256;

const NO_RACE: &str = "the explorer found no race, and was not asked for a proof";
const UNCONFIRMED: &str = "the explorer met a possible race, but no execution that leads to it";

struct Search<'a> {
    machine: &'a Machine<'a>,
    prove: bool,
    budget: u64,
    sampler: Sampler<'a>,
    /// Or the reason why there is no proof.
    exhauster: Result<Exhauster<'a>, String>,
    /// The steps of the exhausters that have been given up.
    abandoned: u64,
}

pub(super) fn search(machine: &Machine, settings: &Settings) -> Outcome {
    let mut search = Search {
        machine,
        prove: settings.prove,
        budget: settings.budget.0,
        sampler: Sampler::new(machine, &settings.alarms),
        exhauster: Ok(Exhauster::new(machine)),
        abandoned: 0,
    };
    let mut steps = FIRST_TURN;
    loop {
        if let Break(outcome) = search.round(steps) {
            return outcome;
        }
        steps = steps.saturating_add(steps / 2);
    }
}

fn give_up(reason: impl Into<String>) -> ControlFlow<Outcome> {
    Break(Outcome::GaveUp {
        reason: reason.into(),
    })
}

impl Search<'_> {
    fn steps_left(&self) -> u64 {
        let exhausting = self.exhauster.as_ref().map_or(0, Exhauster::spent);
        self.budget
            .saturating_sub(self.sampler.spent() + exhausting + self.abandoned)
    }

    fn is_sampling_hopeless(&self) -> bool {
        let patience = if self.sampler.has_prospects() {
            PATIENCE
        } else {
            PATIENCE_WITHOUT_SHARING
        };
        self.sampler.spent_in_vain() > self.budget / patience
    }

    /// Lets sampling spend `steps` in all, and exhausting its share of that.
    fn round(&mut self, steps: u64) -> ControlFlow<Outcome> {
        self.sample(steps)?;
        self.exhaust(steps.saturating_mul(if self.prove { PROOF_SHARE } else { 1 }))?;
        match &self.exhauster {
            Ok(exhauster) if self.steps_left() == 0 => give_up(format!(
                "the explorer's budget ran out after {} states",
                exhauster.states()
            )),
            Err(reason) if self.steps_left() == 0 || self.is_sampling_hopeless() => give_up(reason),
            _ => Continue(()),
        }
    }

    fn sample(&mut self, steps: u64) -> ControlFlow<Outcome> {
        let steps = steps.min(self.sampler.spent().saturating_add(self.steps_left()));
        while self.sampler.spent() < steps && !self.is_sampling_hopeless() {
            if let Some(script) = self.sampler.sample() {
                match confirm(self.machine, &script) {
                    Some(execution) => return Break(Outcome::Race(execution)),
                    None => self.sampler.charge(4 * script.length()),
                }
            }
        }
        Continue(())
    }

    fn exhaust(&mut self, steps: u64) -> ControlFlow<Outcome> {
        let left = self.steps_left();
        let Ok(exhauster) = &mut self.exhauster else {
            return Continue(());
        };
        let successor = match exhauster.explore(steps.min(exhauster.spent().saturating_add(left))) {
            Halt::Paused => return Continue(()),
            Halt::Closed if self.prove => {
                return Break(Outcome::Proved {
                    states: exhauster.states(),
                });
            }
            Halt::Closed => return give_up(NO_RACE),
            Halt::Race(script) => match script.and_then(|script| confirm(self.machine, &script)) {
                Some(execution) => return Break(Outcome::Race(execution)),
                None => Err(UNCONFIRMED.to_owned()),
            },
            Halt::Crowded if self.prove => Ok(Exhauster::with_crowds(self.machine)),
            Halt::Crowded => Err(NO_RACE.to_owned()),
            Halt::Obstacle(fault, point) => Err(self.machine.describe(fault, point)),
            Halt::Limit(limit) => Err(format!("the explorer reached {limit}")),
        };
        self.abandoned += exhauster.spent();
        self.exhauster = successor;
        Continue(())
    }
}
