//! Sharing the budget between sampling and exhausting.
//!
//! Both take turns with a growing number of steps, so that whichever suits the program ends the
//! search after a few times the steps that it needs.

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
const UNCONFIRMED: &str = "the explorer met a possible race, but no execution that leads to it";

pub(super) fn search(machine: &Machine, settings: &Settings) -> Outcome {
    let budget = settings.budget.0;
    let mut sampler = Sampler::new(machine, &settings.alarms);
    // It goes on until it has a reason why there is no proof.
    let mut exhauster = Ok(Exhauster::new(machine));
    let (mut exhausted, mut abandoned) = (0, 0);
    let mut turn = FIRST_TURN;
    loop {
        let until = turn.min(budget.saturating_sub(exhausted));
        while !is_hopeless(&sampler, budget)
            && let Some(script) = sampler.sample(until)
        {
            match confirm(machine, &script) {
                Some(execution) => return Outcome::Race(execution),
                None => sampler.charge(4 * script.length()),
            }
        }
        if let Ok(proof) = &mut exhauster {
            let share = if settings.prove { PROOF_SHARE } else { 1 };
            let halt = proof.explore(
                turn.saturating_mul(share)
                    .min(budget.saturating_sub(sampler.spent())),
            );
            exhausted = abandoned + proof.spent();
            match halt {
                Halt::Paused => {}
                Halt::Crowded if settings.prove => {
                    abandoned = exhausted;
                    *proof = Exhauster::with_crowds(machine);
                }
                Halt::Crowded => exhauster = Err("the explorer found no race".to_owned()),
                Halt::Closed => return closed(proof.states(), settings.prove),
                Halt::Race(script) => match script.and_then(|script| confirm(machine, &script)) {
                    Some(execution) => return Outcome::Race(execution),
                    None => exhauster = Err(UNCONFIRMED.to_owned()),
                },
                Halt::Obstacle(fault, point) => exhauster = Err(machine.describe(fault, point)),
                Halt::Limit(limit) => exhauster = Err(format!("the explorer reached {limit}")),
            }
        }
        let is_spent = sampler.spent() + exhausted >= budget;
        match exhauster {
            Ok(proof) if is_spent => {
                let reason = format!(
                    "the explorer's budget ran out after {} states",
                    proof.states()
                );
                return Outcome::GaveUp { reason };
            }
            Err(reason) if is_spent || is_hopeless(&sampler, budget) => {
                return Outcome::GaveUp { reason };
            }
            _ => turn = turn.saturating_add(turn / 2).min(budget),
        }
    }
}

fn closed(states: u64, prove: bool) -> Outcome {
    if prove {
        return Outcome::Proved { states };
    }
    let reason = "the explorer found no race, and was not asked for a proof".to_owned();
    Outcome::GaveUp { reason }
}

fn is_hopeless(sampler: &Sampler, budget: u64) -> bool {
    let patience = if sampler.has_prospects() {
        PATIENCE
    } else {
        PATIENCE_WITHOUT_SHARING
    };
    sampler.spent_in_vain() > budget / patience
}
