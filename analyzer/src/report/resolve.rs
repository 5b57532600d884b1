//! From the engines' results to a [`Report`].

use std::collections::BTreeSet;

use super::model::{
    Access, Conclusion, Confirmed, Explanation, Gap, Input, LocationProof, Memory, Race, Report,
    Step, Thread, WeakOrder,
};
use super::phrases::is_description;
use super::place::{Origin, Places};
use crate::assumption::Assumption;
use crate::explore::{self, Execution, Outcome, RacingAccess};
use crate::ir::{InstrKind, Point, Program, Span};
use crate::options::Options;
use crate::race::{self, AccessSite, Alarm, Findings, MemoryKind};

/// What came of the explorer: `None` if it did not run, an error if it ended in an internal one.
pub type Exploration = Option<Result<Outcome, String>>;

pub struct Resolver<'a> {
    program: &'a Program,
    places: Places<'a>,
}

impl<'a> Resolver<'a> {
    pub fn new(program: &'a Program, origin: &'a Origin) -> Self {
        let places = Places::new(program, origin);
        Self { program, places }
    }

    /// The one place where a verdict is decided.
    pub fn report(
        mut self,
        options: &Options,
        findings: &Findings,
        explored: Exploration,
    ) -> Report {
        let mut alarms: Vec<_> = findings.alarms.iter().collect();
        let mut gaps = &findings.gaps[..];
        let conclusion = match explored {
            None if findings.proves_race_freedom() => Conclusion::Excluded {
                starts_threads: findings.starts_threads,
            },
            None => Conclusion::Open { gave_up: None },
            Some(Err(fault)) => Conclusion::Fault(fault),
            Some(Ok(Outcome::GaveUp { reason })) => Conclusion::Open {
                gave_up: Some(reason),
            },
            Some(Ok(Outcome::Proved { states })) => {
                gaps = &[];
                let alarms = alarms.drain(..).count();
                Conclusion::Exhausted { states, alarms }
            }
            Some(Ok(Outcome::Race(executions))) => {
                Conclusion::Confirmed(self.all_confirmed(executions, &mut alarms))
            }
        };
        let mut rests_on = match conclusion {
            // The explorer has run every step, and gives no proof past one that it cannot run.
            Conclusion::Exhausted { .. } => [].into(),
            _ => findings.rests_on.clone(),
        };
        rests_on.insert(Assumption::DefinedBehaviour);
        rests_on.extend(options.sv_comp.then_some(Assumption::Competition));
        Report {
            rests_on,
            coarse: findings
                .coarse
                .iter()
                .map(|(name, span)| (name.clone(), self.places.of(*span)))
                .collect(),
            options: options.clone(),
            data_model: self.program.data_model,
            files: self.places.input_files(),
            conclusion,
            possible: alarms.iter().map(|alarm| self.possible(alarm)).collect(),
            gaps: gaps.iter().map(|gap| self.gap(gap)).collect(),
            assumptions: findings.assumptions.clone(),
            explanation: findings
                .explanation
                .as_ref()
                .map(|found| self.explanation(found)),
        }
    }

    fn possible(&mut self, alarm: &Alarm) -> Race {
        let memory = self.memory(&alarm.memory);
        let mut accesses = alarm.pair.each_ref().map(|site| self.site(site));
        // The analysis tells the first thread of a loop from the later ones, which a reader need not.
        let [one, other] = accesses.each_mut().map(|access| &mut access.thread);
        if (&one.function, &one.created_at) == (&other.function, &other.created_at) {
            one.unique &= other.unique;
            other.unique = one.unique;
        }
        let others = alarm.others.iter().map(|site| self.site(site)).collect();
        race(memory, accesses, others)
    }

    fn memory(&mut self, memory: &race::Memory) -> Memory {
        Memory {
            kind: Some(memory.kind),
            name: memory.name.clone(),
            offset: memory.offset,
            origin: memory.span.map(|span| self.places.of(span)),
        }
    }

    fn site(&mut self, site: &AccessSite) -> Access {
        Access {
            place: self.places.of(site.span),
            is_call: self.is_call(site.point),
            is_write: site.is_write,
            is_atomic: site.is_atomic,
            thread: Thread {
                id: None,
                function: site.thread.function.clone(),
                created_at: site.thread.created_at.map(|span| self.places.of(span)),
                unique: site.thread.unique,
            },
            locks: site.locks.clone(),
        }
    }

    fn is_call(&self, point: Point) -> bool {
        let kind = self.program.instr(point).map(|instr| &instr.kind);
        matches!(kind, Some(InstrKind::Call(_) | InstrKind::Assembly { .. }))
    }

    /// Takes away the alarms that the executions bear out.
    fn all_confirmed(
        &mut self,
        executions: Vec<Execution>,
        alarms: &mut Vec<&Alarm>,
    ) -> Vec<Confirmed> {
        let borne_out: Vec<_> = (executions.iter())
            .map(|found| confirmed_alarm(alarms, found))
            .collect();
        let accesses = executions.iter().flat_map(|found| &found.accesses);
        let racing: Vec<Span> = accesses.map(|access| access.span).collect();
        let races = (executions.into_iter().zip(&borne_out))
            .map(|(found, index)| self.confirmed(found, index.map(|index| alarms[index]), &racing));
        let mut races: Vec<_> = races.collect();
        // The other places of an alarm stand once, with the first of its races.
        let mut listed = BTreeSet::new();
        for (confirmed, index) in races.iter_mut().zip(&borne_out) {
            if !listed.insert(index) {
                confirmed.race.others.clear();
            }
        }
        let mut indexes = 0..;
        alarms.retain(|_| !borne_out.contains(&indexes.next()));
        races
    }

    /// `racing` has the accesses of all confirmed races.
    fn confirmed(
        &mut self,
        execution: Execution,
        alarm: Option<&Alarm>,
        racing: &[Span],
    ) -> Confirmed {
        let threads = execution
            .threads
            .iter()
            .enumerate()
            .map(|(id, info)| Thread {
                id: Some(id),
                function: self.program.function(info.start).name.clone(),
                created_at: info.creation.map(|(_, span)| self.places.of(span)),
                unique: true,
            });
        let threads: Vec<_> = threads.collect();
        let made = execution.accesses.iter().find(|access| access.is_made);
        let race = Race {
            earlier: made.map(|access| access.thread),
            weak_orders: execution
                .weak_orders
                .iter()
                .map(|weak| self.weak_order(weak))
                .collect(),
            ..self.confirmed_race(&execution.accesses, &threads, alarm, racing)
        };
        let inputs = execution.inputs.iter().map(|input| Input {
            thread: input.thread,
            place: self.places.of(input.span),
            value: input.value,
        });
        let inputs = inputs.collect();
        let steps = execution.steps.into_iter().map(|step| Step {
            thread: step.thread,
            place: self.places.of(step.span),
            action: step.action,
        });
        Confirmed {
            race,
            threads,
            command_line: execution.command_line,
            inputs,
            steps: steps.collect(),
            schedule: execution.schedule,
        }
    }

    fn weak_order(&mut self, weak: &explore::WeakOrder) -> WeakOrder {
        WeakOrder {
            place: self.places.of(weak.span),
            operation: match (weak.reads, weak.writes) {
                (true, true) => "read-modify-write",
                (true, false) => "load",
                (false, _) => "store",
            },
            order: weak.order,
            needs: weak.needs,
        }
    }

    fn confirmed_race(
        &mut self,
        pair: &[RacingAccess; 2],
        threads: &[Thread],
        alarm: Option<&Alarm>,
        racing: &[Span],
    ) -> Race {
        let mut accesses = pair.each_ref().map(|access| Access {
            place: self.places.of(access.span),
            is_call: self.is_call(access.point),
            is_write: access.write,
            is_atomic: access.atomic,
            thread: threads[access.thread].clone(),
            locks: access.mutexes.clone(),
        });
        accesses.sort_by_key(|access| !access.is_write);
        let memory = match alarm {
            Some(alarm) => self.memory(&alarm.memory),
            None => Memory {
                kind: None,
                name: pair[0].object.clone(),
                offset: pair[0].offset.max(pair[1].offset),
                origin: None,
            },
        };
        let others = alarm.into_iter().flat_map(sites);
        let others = others.filter(|site| !racing.contains(&site.span));
        race(
            memory,
            accesses,
            others.map(|site| self.site(site)).collect(),
        )
    }

    fn gap(&mut self, gap: &race::Gap) -> Gap {
        Gap {
            place: gap.span.map(|span| self.places.of(span)),
            reason: gap.reason.clone(),
        }
    }

    fn explanation(&mut self, explanation: &race::Explanation) -> Explanation {
        let locations = explanation.locations.iter().map(|proof| LocationProof {
            memory: self.memory(&proof.memory),
            example: self.places.of(proof.example),
            sufficient: proof.sufficient.clone(),
        });
        Explanation {
            sufficient: explanation.sufficient.clone(),
            locations: locations.collect(),
        }
    }
}

fn sites(alarm: &Alarm) -> impl Iterator<Item = &AccessSite> {
    alarm.pair.iter().chain(&alarm.others)
}

/// The alarm that an execution bears out. An access through a pointer can be in several.
fn confirmed_alarm(alarms: &[&Alarm], execution: &Execution) -> Option<usize> {
    let pair = &execution.accesses;
    let (object, offset) = (&pair[0].object, pair[0].offset.max(pair[1].offset));
    let is_that_object = |memory: &race::Memory| match memory.kind {
        MemoryKind::Unknown => true,
        MemoryKind::Heap | MemoryKind::Library => is_description(object) || memory.name == *object,
        _ => memory.name == *object || (is_description(&memory.name) && is_description(object)),
    };
    let matching = alarms.iter().enumerate().filter(|(_, alarm)| {
        let has = |access: &RacingAccess| sites(alarm).any(|site| site.span == access.span);
        pair.iter().all(has) && is_that_object(&alarm.memory)
    });
    let nearest = matching.min_by_key(|(_, alarm)| offset.wrapping_sub(alarm.memory.offset));
    nearest.map(|(index, _)| index)
}

/// Names the race by an lvalue, and by one that shows the variable if there is a choice.
fn race(memory: Memory, accesses: [Access; 2], others: Vec<Access>) -> Race {
    let lvalues = accesses.iter().filter(|access| !access.is_call);
    let lvalues = lvalues.map(|access| &access.place.text);
    let lvalues = lvalues.filter(|text| !text.is_empty());
    let name = lvalues.min_by_key(|text| !text.starts_with(&memory.name));
    Race {
        name: name.cloned(),
        memory,
        accesses,
        others,
        weak_orders: Vec::new(),
        earlier: None,
    }
}
