//! Looking for races in many single executions, each under a plan of its own.
//!
//! This finds races in programs whose states cannot be exhausted. Runs are seeded by their number,
//! and most are short: a few get enough steps for programs that start thousands of threads.

pub(super) mod guide;
pub(super) mod scheduler;
mod trial;

use super::finds::Finds;
use super::machine::Fault;
use super::random::Random;
use crate::ir::Point;
use guide::Knowledge;
use trial::Trial;

/// The steps of the shortest runs. Each longer kind has four times as many.
const SHORTEST_RUN: u64 = 1 << 12;
const KINDS_OF_RUN: usize = 6;
const STEPS_PER_PLACE: u64 = 1 << 19;
const RUNS_IN_FAIR_TRY: u64 = 1 << 9;
const SHARE_WITHOUT_SHARING: u64 = 16;

/// How the runs of a sampler look for races.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Style {
    /// They switch threads at single accesses, until two that conflict are both next.
    Meeting,
    /// They keep vector clocks, which show all races of a run however far apart the accesses are.
    /// Under weak atomics, their loads may see older stores.
    Tracking,
    /// One such run in which nothing fails, of up to so many steps.
    Marathon(u64),
}

/// So many runs come first in which the program has no arguments, and finds nothing around it.
const PLAIN_RUNS: u64 = 32;

pub(super) struct Sampler<'a> {
    style: Style,
    finds: &'a Finds<'a>,
    /// The run that has been paused and its kind, or else what is known between runs.
    trial: Option<(Trial<'a>, usize)>,
    knowledge: Knowledge,
    runs: u64,
    /// The steps spent on each length of run, which are kept level.
    spent_by_length: [u64; KINDS_OF_RUN],
    /// How much was known when a run last got somewhere new, and the steps that had been spent.
    extent: usize,
    spent_at_news: u64,
    /// The most steps that a run was allowed, and the most that one has used up.
    longest_limit: u64,
    longest_cut: u64,
    longest_whole: u64,
}

impl<'a> Sampler<'a> {
    pub fn new(finds: &'a Finds<'a>, alarms: &[(Point, Point)], style: Style) -> Self {
        Self {
            style,
            finds,
            trial: None,
            knowledge: Knowledge::new(alarms),
            runs: 0,
            spent_by_length: [0; KINDS_OF_RUN],
            extent: 0,
            spent_at_news: 0,
            longest_limit: 0,
            longest_cut: 0,
            longest_whole: 0,
        }
    }

    fn knowledge(&self) -> &Knowledge {
        (self.trial.as_ref()).map_or(&self.knowledge, |(trial, _)| &trial.guide.knowledge)
    }

    pub fn style(&self) -> Style {
        self.style
    }

    pub fn spent(&self) -> u64 {
        self.spent_by_length.iter().sum()
    }

    /// The most steps of a run that has come to its end.
    pub fn longest_whole(&self) -> u64 {
        self.longest_whole
    }

    /// The steps spent since a run last got somewhere new.
    pub fn spent_in_vain(&self) -> u64 {
        self.spent() - self.spent_at_news
    }

    /// How many steps without news it takes to have given the program a fair try: more if its runs
    /// come to many places, and more if they are long. It takes far fewer if no run has had two
    /// threads and shared memory, unless a longer one might.
    pub fn fair_try(&self) -> u64 {
        let for_places = (self.extent as u64 + 4) * STEPS_PER_PLACE;
        let steps = for_places.max(RUNS_IN_FAIR_TRY * self.longest_whole);
        match self.knowledge().has_seen_sharing || self.longest_cut == self.longest_limit {
            true => steps,
            false => steps / SHARE_WITHOUT_SHARING,
        }
    }

    /// Whether it has made all the runs that it will.
    pub fn is_over(&self) -> bool {
        matches!(self.style, Style::Marathon(_)) && self.runs > 0 && self.trial.is_none()
    }

    /// The steps that threads could not be taken through, in the order of discovery.
    pub fn faults(&self) -> &[(Fault, Point)] {
        &self.knowledge().faults
    }

    /// The first of them that is not due to a call that was made to fail.
    pub fn cause(&self) -> Option<(Fault, Point)> {
        self.knowledge().cause
    }

    /// Goes on with a run until it ends or `total` steps are spent, and confirms what it finds.
    pub fn sample(&mut self, total: u64) {
        let (mut trial, kind) = self.trial.take().unwrap_or_else(|| self.begin());
        let before = trial.spent;
        let is_over = trial.advance(total.saturating_sub(self.spent()));
        self.spent_by_length[kind] += trial.spent - before;
        self.spent_by_length[0] += trial.confirm();
        if trial.guide.knowledge.extent() > self.extent {
            (self.extent, self.spent_at_news) = (trial.guide.knowledge.extent(), self.spent());
        }
        if !is_over {
            self.trial = Some((trial, kind));
            return;
        }
        self.longest_limit = self.longest_limit.max(trial.limit);
        if trial.spent >= trial.limit {
            self.longest_cut = self.longest_cut.max(trial.limit);
        } else {
            self.longest_whole = self.longest_whole.max(trial.spent);
        }
        self.knowledge = trial.guide.knowledge;
    }

    fn begin(&mut self) -> (Trial<'a>, usize) {
        let limit = |kind: usize| SHORTEST_RUN << (2 * kind);
        // A longer run is due once the shorter ones have had as many steps as it may take.
        let due = |&kind: &usize| self.spent_by_length[kind] + limit(kind);
        let mut kind = (0..KINDS_OF_RUN).min_by_key(due).unwrap_or(0);
        // Or sooner, if the program may only be slow to start its threads.
        if !self.knowledge.has_seen_sharing && self.runs.is_multiple_of(4) {
            kind = (0..KINDS_OF_RUN)
                .find(|&kind| limit(kind) > self.longest_cut)
                .unwrap_or(kind);
        }
        self.runs += 1;
        let (seed, limit) = match self.style {
            Style::Meeting => (self.runs, limit(kind)),
            Style::Tracking => (!self.runs, limit(kind)),
            Style::Marathon(limit) => (0, limit),
        };
        let knowledge = std::mem::take(&mut self.knowledge);
        let mut trial = Trial::new(self.finds, knowledge, self.style, Random::new(seed), limit);
        trial.guide.is_inventive = self.runs > PLAIN_RUNS && !self.runs.is_multiple_of(3);
        (trial, kind)
    }
}
