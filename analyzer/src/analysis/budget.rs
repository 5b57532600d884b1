//! Steps, and what a function gives up once it has had its share of them.
//!
//! Each limit here merges states or forgets facts, so a coarser function gives more alarms and
//! never a wrong proof. Steps are counted, not timed, so the result is the same on every machine.

use super::program::Plan;
use super::units::Room;
use crate::domain::Unifier;
use crate::ir::{FunctionId, Program};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    Full,
    /// The function has used up its allowance.
    Coarse,
    /// It has overdrawn that too, and takes each number that it loads for unknown.
    Coarsest,
}

impl Precision {
    /// How many paths stay apart at one point: for their values, by a digest's wish, by its need.
    pub const fn paths(self) -> [usize; 3] {
        match self {
            Self::Full => [4, 8, 16],
            Self::Coarse => [1, 1, 4],
            Self::Coarsest => [1, 1, 2],
        }
    }

    /// The round that a loop counts from. In the late ones it widens at once and makes no symbols.
    pub const fn first_round(self) -> u32 {
        match self {
            Self::Full => 0,
            Self::Coarse | Self::Coarsest => Unifier::LAST_GENERALISING_ROUND,
        }
    }

    /// In how many contexts a call may create threads that are told apart.
    pub const fn creation_contexts(self) -> usize {
        match self {
            Self::Full => usize::MAX,
            Self::Coarse | Self::Coarsest => 2,
        }
    }

    /// In how many contexts of one thread a call may allocate objects that are told apart.
    pub const fn allocation_contexts(self) -> usize {
        match self {
            Self::Full => 48,
            Self::Coarse => 12,
            Self::Coarsest => 6,
        }
    }

    pub const fn room(self) -> Room {
        match self {
            Self::Full => Room {
                contexts: 16,
                argument_contexts: 4,
                keeps_terms: true,
            },
            Self::Coarse => Room {
                contexts: 4,
                argument_contexts: 1,
                keeps_terms: false,
            },
            Self::Coarsest => Room {
                contexts: 2,
                argument_contexts: 1,
                keeps_terms: false,
            },
        }
    }
}

pub struct Budget {
    /// By function: the steps that its units have taken, and those that they may take at full
    /// precision.
    accounts: Vec<(u64, u64)>,
    spent: u64,
    /// After so many steps the solve is [late](Self::is_late).
    ample: u64,
    due: u64,
    most: u64,
}

/// A function is coarse until it has overdrawn its allowance by one part in so many.
const OVERDRAFT: u64 = 4;
/// The whole solve has so many steps before it is late, and so many more for each instruction,
const AMPLE_STEPS: [u64; 2] = [1_000_000, 4];
/// and each function then has no more than so many left at full precision.
const LAST_STEPS: u64 = 300;
/// It is overdue once it has been late for so many.
const LATE_STEPS: u64 = 3_000_000;

impl Budget {
    /// The whole solve gives up after `most` steps.
    pub fn new(program: &Program, plan: &Plan, effort: u32, most: u64) -> Self {
        let bodies = program.functions.iter().flat_map(|function| &function.body);
        let instructions: usize = bodies
            .flat_map(|body| &body.blocks)
            .map(|block| block.instrs.len())
            .sum();
        let functions = (0..program.functions.len()).map(FunctionId::new);
        let ample = AMPLE_STEPS[0] + AMPLE_STEPS[1] * instructions as u64;
        Self {
            accounts: functions
                .map(|function| (0, plan.allowance(function)))
                .collect(),
            spent: 0,
            ample: ample * u64::from(effort.max(1)),
            due: (ample + LATE_STEPS) * u64::from(effort.max(1)),
            most,
        }
    }

    /// Counts `steps` that a unit of `function` has taken.
    pub fn spend(&mut self, function: FunctionId, steps: u64) {
        let was_late = self.is_late();
        self.spent += steps;
        self.accounts[function.index()].0 += steps;
        if self.is_late() && !was_late {
            for (spent, allowance) in &mut self.accounts {
                *allowance = (*spent + LAST_STEPS).min(*allowance);
            }
        }
    }

    /// Whether the solve has taken more steps than a program of its size should.
    pub const fn is_late(&self) -> bool {
        self.spent > self.ample
    }

    /// Whether it has been late for so long that it may never settle.
    pub const fn is_overdue(&self) -> bool {
        self.spent > self.due
    }

    pub fn precision(&self, function: FunctionId) -> Precision {
        match self.accounts[function.index()] {
            (spent, allowance) if spent < allowance => Precision::Full,
            (spent, allowance) if spent < allowance + allowance / OVERDRAFT && !self.is_late() => {
                Precision::Coarse
            }
            _ => Precision::Coarsest,
        }
    }

    pub const fn spent(&self) -> u64 {
        self.spent
    }

    pub const fn is_exhausted(&self) -> bool {
        self.spent > self.most
    }
}
