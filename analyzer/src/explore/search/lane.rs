//! The searches that run on one core.

use crate::explore::exhaust::{Exhauster, Halt};
use crate::explore::finds::{Finds, Places};
use crate::explore::machine::Fault;
use crate::explore::sample::{Sampler, Style};
use crate::explore::{Execution, Settings};
use crate::ir::Point;

/// While a proof is in reach, it gets so many steps for each one of sampling.
const PROOF_SHARE: u64 = 6;
/// A sampler stops when it has got nowhere new after a fair try, or with this part of the budget.
const MOST_PATIENCE: u64 = 4;
const MOST_PATIENCE_IN_COMPETITION: u64 = 10;
/// Once there can be no proof, visiting states gets at most this part of the budget more. It is then
/// mostly of use if it ends soon.
const AFTER_PROOF: u64 = 64;
/// It is quiet after so many steps without news, or as many as it took to get the last.
const QUIET_SPELL: u64 = 1 << 16;
/// The part of the budget that the one long run may take.
const MARATHON: u64 = 8;
const MARATHON_IN_COMPETITION: u64 = 256;

/// What to do in one round.
#[derive(Clone)]
pub(super) struct Orders {
    /// Each search gets a multiple of these.
    pub steps: u64,
    pub is_proof_in_reach: bool,
    /// The races that either lane has confirmed.
    pub known: Vec<Places>,
}

/// How things stand after a round.
pub(super) struct Standing {
    /// Those that were confirmed in it.
    pub races: Vec<Execution>,
    /// The steps that real runs could not take.
    pub faults: Vec<(Fault, Point)>,
    /// The first of them that is not due to a call that was made to fail.
    pub cause: Option<(Fault, Point)>,
    pub proof: Proof,
    pub sampled: Sampled,
    /// Whether its samplers have got nowhere new for a while.
    pub is_quiet: bool,
    /// Whether further rounds would do nothing of use.
    pub is_idle: bool,
}

/// How much some samplers have run, in steps.
#[derive(Clone, Copy, Default)]
pub(super) struct Sampled {
    pub total: u64,
    /// The longest run that has come to its end.
    pub longest: u64,
}

impl Sampled {
    pub fn and(self, other: Self) -> Self {
        Self {
            total: self.total + other.total,
            longest: self.longest.max(other.longest),
        }
    }
}

/// How far exhausting the states has got.
#[derive(Clone, Default)]
pub(super) struct Proof {
    pub states: u64,
    /// Whether no state is left to visit.
    pub is_closed: bool,
    /// Whether it follows RC11, since the program has weak atomics.
    pub is_weak: bool,
    /// The first step that it could not cover, and all at which it had to stop a thread.
    pub obstacle: Option<(Fault, Point)>,
    pub walls: Vec<(Fault, Point)>,
    /// Whether it has met a possible race, and one that no replay has borne out.
    pub has_met_race: bool,
    pub has_unconfirmed: bool,
    /// The limit that has ended it, as a noun phrase.
    pub limit: Option<&'static str>,
}

impl Proof {
    pub fn is_in_reach(&self) -> bool {
        self.obstacle.is_none() && !self.has_met_race && self.limit.is_none()
    }

    pub fn is_complete(&self) -> bool {
        self.is_closed && self.is_in_reach()
    }
}

pub(super) struct Lane<'a> {
    finds: &'a Finds<'a>,
    budget: u64,
    /// Each with the steps that it has been given so far.
    samplers: Vec<(Sampler<'a>, u64)>,
    exhauster: Option<(Exhauster<'a>, u64)>,
    /// The steps that the exhauster may still get without a proof in reach.
    spare: u64,
    proof: Proof,
}

impl<'a> Lane<'a> {
    fn new(finds: &'a Finds<'a>, settings: &Settings, styles: &[Style]) -> Self {
        let sampler = |&style| (Sampler::new(finds, &settings.alarms, style), 0);
        Self {
            finds,
            budget: settings.budget.0,
            samplers: styles.iter().map(sampler).collect(),
            exhauster: None,
            spare: settings.budget.0 / if settings.prove { AFTER_PROOF } else { 2 },
            proof: Proof::default(),
        }
    }

    pub fn first(finds: &'a Finds<'a>, settings: &Settings) -> Self {
        Self {
            exhauster: Some((Exhauster::new(finds), 0)),
            ..Self::new(finds, settings, &[Style::Tracking])
        }
    }

    pub fn second(finds: &'a Finds<'a>, settings: &Settings) -> Self {
        let part = match settings.sv_comp {
            true => MARATHON_IN_COMPETITION,
            false => MARATHON,
        };
        let marathon = Style::Marathon(settings.budget.0 / part);
        Self::new(finds, settings, &[Style::Meeting, marathon])
    }

    pub fn round(&mut self, orders: &Orders) -> Standing {
        self.finds.learn(&orders.known);
        let sv_comp = self.finds.machine.sv_comp;
        let mut is_sampling = false;
        for (sampler, allowance) in &mut self.samplers {
            *allowance += match sampler.style() {
                Style::Meeting => orders.steps,
                _ if orders.is_proof_in_reach => orders.steps / 4,
                Style::Tracking => orders.steps / 2,
                Style::Marathon(_) => 4 * orders.steps,
            };
            let goes_on = |sampler: &Sampler| is_worth_it(sampler, self.budget, sv_comp);
            while goes_on(sampler)
                && sampler.spent() < *allowance
                && !self.finds.has_just_found_first()
            {
                sampler.sample(*allowance);
            }
            is_sampling |= goes_on(sampler);
        }
        if orders.is_proof_in_reach {
            self.exhaust(orders.steps.saturating_mul(PROOF_SHARE));
        } else if is_sampling && self.spare > 0 {
            self.spare = self.spare.saturating_sub(orders.steps);
            self.exhaust(orders.steps);
        }
        let is_proving = self.exhauster.is_some() && self.proof.is_in_reach();
        let faults = self
            .samplers
            .iter()
            .flat_map(|(sampler, _)| sampler.faults());
        let sampled = self.samplers.iter().map(|(sampler, _)| Sampled {
            total: sampler.spent(),
            longest: sampler.longest_whole(),
        });
        Standing {
            sampled: sampled.fold(Sampled::default(), Sampled::and),
            races: self.finds.take(),
            faults: faults.copied().collect(),
            cause: self
                .samplers
                .iter()
                .find_map(|(sampler, _)| sampler.cause()),
            proof: self.proof.clone(),
            is_quiet: (self.samplers.iter()).all(|(sampler, _)| {
                is_quiet(sampler) || !is_worth_it(sampler, self.budget, sv_comp)
            }),
            is_idle: !(is_sampling || (is_proving && orders.is_proof_in_reach)),
        }
    }

    fn exhaust(&mut self, steps: u64) {
        if let Some((exhauster, allowance)) = &mut self.exhauster {
            *allowance = allowance.saturating_add(steps).min(self.budget);
            let halt = exhauster.explore(*allowance);
            self.proof = Proof {
                states: exhauster.states(),
                is_closed: matches!(halt, Halt::Closed),
                is_weak: exhauster.is_weak(),
                obstacle: exhauster.obstacle(),
                walls: exhauster.walls().to_vec(),
                has_met_race: exhauster.has_met_race(),
                has_unconfirmed: exhauster.has_unconfirmed(),
                limit: match halt {
                    Halt::Limit(limit) => Some(limit),
                    _ => None,
                },
            };
            if !matches!(halt, Halt::Paused) || *allowance == self.budget {
                self.exhauster = None;
            }
        }
    }
}

fn is_quiet(sampler: &Sampler) -> bool {
    let in_vain = sampler.spent_in_vain();
    in_vain > QUIET_SPELL.max(sampler.spent() - in_vain)
}

/// Whether a sampler may yet find something.
fn is_worth_it(sampler: &Sampler, budget: u64, sv_comp: bool) -> bool {
    let part = match sv_comp {
        true => MOST_PATIENCE_IN_COMPETITION,
        false => MOST_PATIENCE,
    };
    let fair_try = sampler.fair_try().min(budget / part);
    let patience = match sampler.style() {
        Style::Meeting => fair_try,
        Style::Tracking => fair_try / 8,
        Style::Marathon(_) => return !sampler.is_over(),
    };
    sampler.spent_in_vain() <= patience && sampler.spent() < budget / 2
}
