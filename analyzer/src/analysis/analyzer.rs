//! The parts of the constraint system, which outlive the evaluations of its units.

use std::rc::Rc;

use super::budget::Budget;
use super::contexts::Contexts;
use super::events::Events;
use super::key::Agenda;
use super::memory::Store;
use super::program::{CallGraph, Plan};
use super::record::{Finding, Recording};
use super::trust::Trust;
use super::typing::Typing;
use super::units::Units;
use crate::digest::{DigestSet, Ledger, Threads};
use crate::ir::{Program, Span};
use crate::options::Options;
use crate::solver::system::Unknown;

#[derive(Clone, Copy)]
pub struct Settings<'a> {
    /// The digests that take part in the solve.
    pub digests: DigestSet,
    pub options: &'a Options,
    /// Whether to record accesses to heap memory that is never shared.
    pub record_private: bool,
    /// The solve gives up after so many steps.
    pub most_steps: u64,
    pub progress: &'a dyn Fn(u64),
}

pub struct Analyzer<'p> {
    pub program: &'p Program,
    pub calls: &'p CallGraph<'p>,
    pub settings: Settings<'p>,
    /// Whether some digest wants to hear of each number that is loaded and each fact that is learnt.
    pub is_watched: bool,
    pub trust: Trust,
    pub plan: Plan,
    pub budget: Budget,
    pub agenda: Agenda,
    pub events: Rc<Events>,
    pub store: Store<'p>,
    pub typing: Typing<'p>,
    pub contexts: Contexts,
    pub threads: Threads,
    pub units: Units<'p>,
    pub ledger: Ledger,
    /// Where addresses were first left unfollowed, because the solve was late.
    pub cut_short_at: Option<Span>,
    /// Present while the accesses are recorded, after the solve.
    pub recording: Option<Recording>,
}

impl<'p> Analyzer<'p> {
    pub fn new(calls: &'p CallGraph<'p>, settings: Settings<'p>, trust: Trust) -> Self {
        let (program, effort, agenda) = (calls.program, settings.options.effort, Agenda::default());
        let (plan, events) = (
            Plan::new(calls, effort),
            Rc::new(Events::new(agenda.clone())),
        );
        Self {
            program,
            calls,
            settings,
            is_watched: !settings.digests.is_subset(DigestSet::paper()),
            budget: Budget::new(program, &plan, effort, settings.most_steps),
            plan,
            store: Store::new(
                program,
                settings.options.sv_comp,
                agenda.clone(),
                events.clone(),
                trust.clone(),
            ),
            trust,
            events,
            typing: Typing::new(program, agenda.clone()),
            contexts: Contexts::default(),
            threads: Threads::default(),
            units: Units::new(program, agenda.clone()),
            agenda,
            ledger: Ledger::default(),
            cut_short_at: None,
            recording: None,
        }
    }

    /// Whether to stop passing on addresses that have been mixed up. Those take longest to settle,
    /// and by then lead nearly everywhere. It takes trust, and the report says what may be missing.
    pub fn cuts_short(&mut self, at: Span) -> bool {
        let is_cut = self.budget.is_late() && self.trust.is_taken();
        if is_cut {
            self.cut_short_at.get_or_insert(at);
        }
        is_cut
    }

    /// The running evaluation calls `unit`, or starts its thread.
    pub fn need(&mut self, unit: Unknown) {
        self.agenda.needs(unit);
        if let Some(recording) = &mut self.recording {
            recording.add(Finding::Unit(unit));
        }
    }
}
