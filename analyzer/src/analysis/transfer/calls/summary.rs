//! Calls that are summarised: handing the state to the callee's unit, and taking its exit back.
//! [`crate::analysis::boundary`] explains how the terms are renamed.

use std::rc::Rc;

use crate::analysis::boundary::{Boundary, Renaming, WayBack, Zone};
use crate::analysis::budget::Precision;
use crate::analysis::contexts::Context;
use crate::analysis::key::Key;
use crate::analysis::memory::View;
use crate::analysis::objects::Instances;
use crate::analysis::program::Treatment;
use crate::analysis::state::State;
use crate::analysis::transfer::effect::Effect;
use crate::analysis::transfer::run::{Returns, Run};
use crate::digest::{Action, Effects, Product};
use crate::domain::{Facts, Set, Symbol, Term, Translation, Value};
use crate::ir::FunctionId;
use crate::solver::system;

/// A summarised call copies and merges a state, which costs as much as so many instructions.
const STEPS_PER_CALL: u64 = 4;

impl Run<'_, '_> {
    pub(super) fn call_summarised(
        &mut self,
        function: FunctionId,
        arguments: Vec<Value>,
        state: &State,
    ) -> Returns {
        self.spend(STEPS_PER_CALL);
        let is_shared = self.analyzer.plan.treatment(function) == Treatment::Share;
        // A call that is probably never made is not worth a context of its own.
        let room = match self.stack.is_vague() {
            true => Precision::Coarsest.room(),
            false => self.analyzer.budget.precision(function).room(),
        };
        let mut renaming = Renaming::new(Zone::ENTRY);
        let (thread, digests, view) = match is_shared {
            true => (
                self.analyzer.threads.main().clone(),
                &Rc::default(),
                &View::default(),
            ),
            false => (self.thread.clone(), &state.digests, &state.view),
        };
        let entry = match room.keeps_terms {
            true => self.boundary(&arguments, view, &state.facts, digests, &mut |symbol| {
                renaming.name(symbol)
            }),
            false => self.plain_entry(&arguments, digests),
        };
        let entry = Boundary {
            digests: Product::for_callee(entry.digests),
            ..entry
        };
        let (unit, bindings) = self.analyzer.units.summary(&thread, function, entry, room);
        self.emit(Effect::Need(unit));
        let callee = self.analyzer.units.get(unit);
        let (edition, is_new) = (callee.edition, !callee.has_result);
        if is_new || self.analyzer.recording.is_none() {
            system::demand(self.analyzer, unit, is_new);
        }
        // Recursion has changed the entry's terms, so the bindings are out of date.
        if self.analyzer.units.get(unit).edition != edition {
            return self.call_summarised(function, arguments, state);
        }
        self.analyzer.agenda.read(Key::Returns(unit));

        let callee = self.analyzer.units.get(unit);
        let effects = if is_shared {
            Effects::default()
        } else {
            callee.effects
        };
        let (mut way_back, symbols) = (WayBack::new(renaming, bindings), &mut self.symbols);
        let rule = &mut |symbol| way_back.term_for(symbol, symbols);
        let back = &mut Translation::new(rule);
        let (has_terms, told) = (callee.entry.has_terms(), &callee.entry.boundary.digests);
        let told = if has_terms {
            Rc::new(told.translate(back))
        } else {
            told.clone()
        };
        let exits = callee.returns.iter().map(|exit| match has_terms {
            true => exit.boundary.translate(back),
            false => exit.boundary.clone(),
        });
        let exits: Vec<_> = exits.collect();
        let unwinding = callee.unwinding.as_ref().map(|exit| exit.boundary.clone());

        let state = self.during_call(state, &effects);
        let resume = |run: &mut Self, exit: &Boundary| {
            let may_change = !is_shared && (told != exit.digests || effects != Effects::default());
            let digests =
                may_change.then(|| state.digests.after_call(&told, &exit.digests, &effects));
            run.resume(&state, exit, digests)
        };
        if let Some(exit) = unwinding {
            let state = resume(self, &exit);
            self.unwind(0, &state);
        }
        let returns = exits.iter().map(|exit| {
            let result = exit.values.first().cloned().unwrap_or(Value::JUNK);
            (resume(self, exit), narrowed(result, &arguments))
        });
        returns.collect()
    }

    /// What is left of `state` while a callee with these `effects` runs.
    fn during_call(&mut self, state: &State, effects: &Effects) -> State {
        self.effects.extend(effects);
        let mut state = state.clone();
        // A lock that is held before and after may have been given up in between.
        let kept = state
            .publisher
            .locks
            .filter(|lock| !effects.may_release(lock));
        // A jump out of the callee skips the rest of the critical section.
        let may_jump = !state.unreleased.is_empty() && self.jumps().is_some();
        self.release(&state, &kept.filter(|_| !may_jump));
        state.view.keep_guards(&kept);
        state
            .view
            .forget(|seen| effects.written.may_reach(&seen.place.targets));
        state
    }

    /// `state` with what a callee has learnt by its `exit`, which is in the caller's symbols.
    fn resume(&mut self, state: &State, exit: &Boundary, digests: Option<Product>) -> State {
        let mut state = state.clone();
        if let Some(digests) = digests.filter(|digests| *digests != *state.digests) {
            self.set_digests(&mut state, digests);
        }
        let mut view = exit.view.named(&mut self.symbols);
        view.keep_guards(&state.publisher.locks);
        state.view.update_from(&view);
        let new: Vec<_> = exit
            .facts
            .iter()
            .filter(|fact| !state.facts.proves(fact))
            .collect();
        new.iter().for_each(|fact| state.facts.add(**fact));
        if !new.is_empty() && self.analyzer.is_watched {
            self.act(&mut state, &Action::Learn);
        }
        state
    }

    /// Evaluates a unit that is a summary.
    pub(in crate::analysis::transfer) fn summarise(&mut self, context: Context, state: State) {
        let unit = self.analyzer.units.get(self.unit);
        let (function, edition, has_terms) = (unit.function, unit.edition, unit.entry.has_terms());
        let entry = unit.entry.boundary.clone();
        let mut exits = Vec::new();
        for (mut state, result) in self.run_body(function, context, entry.values.clone(), state) {
            // The caller does not learn what was written under the locks that it goes on holding.
            self.release(&state, &Set::new());
            if !has_terms {
                exits.push(self.plain_boundary(&[result], &state.digests));
                continue;
            }
            // The caller has what it has told the callee.
            state.view.forget(|seen| {
                entry
                    .view
                    .find(&seen.place)
                    .is_some_and(|old| **old == *seen)
            });
            let mut renaming = Renaming::new(Zone::EXIT);
            let rule = &mut |symbol: Symbol| match Zone::BODY.precedes(symbol) || symbol.is_global()
            {
                true => renaming.name(symbol),
                false => Some(symbol),
            };
            exits.push(self.boundary(&[result], &state.view, &state.facts, &state.digests, rule));
        }
        self.analyzer
            .units
            .add_returns(self.unit, edition, exits, &self.effects);
    }

    /// The boundary with `values`, in the symbols that `rename` gives. It leaves out what is only
    /// about symbols that neither the values nor the digests lead to.
    fn boundary(
        &self,
        values: &[Value],
        view: &View,
        facts: &Facts,
        digests: &Product,
        rename: &mut dyn FnMut(Symbol) -> Option<Symbol>,
    ) -> Boundary {
        let used = std::cell::RefCell::new(Vec::new());
        let is_used = |symbol: Symbol| self.is_lasting(symbol) || used.borrow().contains(&symbol);
        let rule = &mut |symbol: Symbol| {
            if self.is_lasting(symbol) {
                return Some(symbol.into());
            }
            used.borrow_mut().push(symbol);
            rename(symbol).map(Term::from)
        };
        let translation = &mut Translation::new(rule);
        let values = values
            .iter()
            .map(|value| translation.value(value))
            .collect();
        let digests = Rc::new(digests.translate(translation));
        let is_about_used = |term: &Term| term.parts().all(|part| is_used(part.0));
        // Entries are sorted by age, so that one for `p->next` comes before those for what it leads to.
        let view = view.translate_if(translation, |seen| {
            seen.place.address.as_ref().is_some_and(is_about_used)
        });
        let facts = facts.filter(is_about_used).translate(translation);
        Boundary {
            values,
            view,
            facts,
            digests,
        }
    }

    /// The entry of a summary without terms. Most calls in a row have the same digests.
    fn plain_entry(&mut self, arguments: &[Value], digests: &Rc<Product>) -> Boundary {
        let known = self
            .last_plain
            .take()
            .filter(|last| Rc::ptr_eq(&last[0], digests));
        let plain = known.map_or_else(
            || self.plain_boundary(&[], digests).digests,
            |[_, plain]| plain,
        );
        self.last_plain = Some([digests.clone(), plain.clone()]);
        let values = arguments.iter().map(|value| value.clone().with_term(None));
        Boundary {
            values: values.collect(),
            view: View::default(),
            facts: Facts::default(),
            digests: plain,
        }
    }

    /// The boundary with `values` and `digests`, without the terms that mean nothing elsewhere.
    pub(super) fn plain_boundary(&self, values: &[Value], digests: &Product) -> Boundary {
        let rule = &mut |symbol: Symbol| self.is_lasting(symbol).then(|| symbol.into());
        let translation = &mut Translation::new(rule);
        Boundary {
            values: values
                .iter()
                .map(|value| translation.value(value))
                .collect(),
            digests: Rc::new(digests.translate(translation)),
            ..Boundary::default()
        }
    }

    /// Whether `symbol` means the same in every unit of the thread. A local of a recursive
    /// function does not, since each call has its own.
    fn is_lasting(&self, symbol: Symbol) -> bool {
        let is_one = |object| self.objects().get(object).instances != Instances::Many;
        symbol.is_global() && symbol.object().is_none_or(is_one)
    }
}

/// A summary's result has the targets of all its callers. One that points where an argument does
/// has only those of this caller.
fn narrowed(result: Value, arguments: &[Value]) -> Value {
    let base = |value: &Value| value.term?.base();
    let is_source = |argument: &&Value| !argument.is_number() && base(argument) == base(&result);
    match arguments
        .iter()
        .find(is_source)
        .filter(|source| base(source).is_some() && !source.wild)
    {
        Some(source) => Value {
            targets: result
                .targets
                .filter(|target| source.targets.offsets_in(target.object).is_some()),
            ..result
        },
        None => result,
    }
}
