//! The transfer functions: what one evaluation of a unit does at each instruction.
//!
//! [`Run`] is one evaluation. It holds parts that each own their state and know nothing of it:
//! [`arithmetic`], the [`stack`] of calls, the [`memos`] and the outbox of [`effect`]s. Each other
//! file here gives it the steps of one kind, and reaches the lasting parts of the analysis only
//! through `Run::analyzer`.

mod access;
mod arithmetic;
mod branch;
mod calls;
mod effect;
mod eval;
mod instr;
mod load;
mod memos;
mod paths;
mod place;
mod query;
mod run;
mod stack;
mod typed;
mod write;

use query::Query;
use run::Run;

use super::analyzer::Analyzer;
use super::key::Key;
use crate::digest::Ledger;
use crate::solver::system::{Agenda, System, Unknown};

/// Even an overdue solve evaluates each unit so often.
const LEAST_EVALUATIONS: u32 = 2;

impl System for Analyzer<'_> {
    type Key = Key;

    fn agenda(&self) -> &Agenda<Key> {
        &self.agenda
    }

    fn gives_up_on(&mut self, unit: Unknown) -> bool {
        let unit = self.units.get(unit);
        let (evaluations, span) = (unit.evaluations, self.program.function(unit.function).span);
        self.budget.is_overdue()
            && unit.has_result
            && evaluations >= LEAST_EVALUATIONS
            && self.cuts_short(span)
    }

    fn evaluate(&mut self, unit: Unknown) {
        if !self.budget.is_exhausted() {
            (self.settings.progress)(self.budget.spent());
            self.units.count_evaluation(unit);
            Run::new(self, unit).evaluate();
        }
    }
}

/// The notes of the solution, with what the digests conclude from them.
pub fn conclude_notes(analyzer: &mut Analyzer, main: Unknown) -> Ledger {
    let run = &mut Run::new(analyzer, main);
    let (ledger, state) = (run.analyzer.ledger.clone(), &run.entry_state());
    ledger.concluded(&mut Query { run, state })
}
