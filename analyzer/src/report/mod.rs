//! What the analysis found, for people.

use std::fmt::Write;

use crate::explore::{Outcome, Schedule};
use crate::ir::Program;
use crate::race::Findings;

pub struct Plain {
    pub text: String,
    pub status: u8,
    pub schedule: Option<Schedule>,
}

pub fn plain(program: &Program, findings: &Findings, outcome: Option<Outcome>) -> Plain {
    let at = |span| program.sources.locate(span);
    let mut text = String::new();
    let mut say = |line: String| _ = writeln!(text, "{line}");
    for alarm in &findings.alarms {
        say(format!("possible race on {}", alarm.memory.name));
        for site in &alarm.pair {
            let kind = if site.is_write { "write" } else { "read" };
            let (name, thread) = (program.sources.text(site.span), &site.thread.function);
            let (place, locks) = (at(site.span), &site.locks);
            say(format!(
                "  {place}: {kind} of `{name}` in {thread}, holding {locks:?}"
            ));
        }
    }
    for gap in &findings.gaps {
        let place = gap.span.map(|span| format!("{}: ", at(span)));
        say(format!("{}{}", place.unwrap_or_default(), gap.reason));
    }
    if !findings.assumptions.is_empty() {
        say(format!("assumed: {}", findings.assumptions.join(", ")));
    }
    if let Some(explanation) = &findings.explanation {
        say(format!("sufficient digests: {:?}", explanation.sufficient));
        for proof in &explanation.locations {
            say(format!("  {}: {:?}", proof.memory.name, proof.sufficient));
        }
    }
    let mut schedule = None;
    let (verdict, status) = match outcome {
        None if findings.proves_race_freedom() => ("true", 0),
        None => ("unknown", 3),
        Some(Outcome::GaveUp { reason }) => {
            say(format!("the explorer gave up: {reason}"));
            ("unknown", 3)
        }
        Some(Outcome::Proved { states }) => {
            say(format!("proved by the explorer, in {states} states"));
            ("true", 0)
        }
        Some(Outcome::Race(race)) => {
            for step in &race.steps {
                say(format!(
                    "{}: thread {} {}",
                    at(step.span),
                    step.thread,
                    step.action
                ));
            }
            for access in &race.accesses {
                let (place, object) = (at(access.span), &access.object);
                say(format!(
                    "{place}: thread {} races on {object}",
                    access.thread
                ));
            }
            schedule = Some(race.schedule);
            ("false(no-data-race)", 1)
        }
    };
    say(format!("verdict: {verdict}"));
    Plain {
        text,
        status,
        schedule,
    }
}
