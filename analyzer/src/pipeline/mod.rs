//! Joins the stages: the front end, the digests, then the explorer for what they leave.

mod guard;
mod request;

pub use request::Request;

use crate::explore::{self, Outcome, Schedule};
use crate::options::Explore;
use crate::race::{self, Findings};
use crate::report;

pub fn run(request: &Request, replay: Option<&Schedule>) -> Result<report::Plain, String> {
    let work = || {
        let options = &request.options;
        let program = request.load().map_err(|error| error.to_string())?;
        if let Some(schedule) = replay {
            let race = explore::replay(&program, schedule, options.sv_comp);
            let race = Outcome::Race(race.map_err(|error| error.to_string())?);
            return Ok(report::plain(&program, &Findings::default(), Some(race)));
        }
        let findings = race::check(&program, options, request.explain, &|_| {});
        let explores = !findings.proves_race_freedom() && options.explore != Explore::Off;
        let outcome = explores.then(|| {
            let points = findings.alarms.iter().flat_map(|alarm| &alarm.points);
            let settings = explore::Settings {
                sv_comp: options.sv_comp,
                prove: options.explore == Explore::Prove,
                alarms: points.copied().collect(),
                ..explore::Settings::default()
            };
            explore::search(&program, &settings)
        });
        let report = report::plain(&program, &findings, outcome);
        std::mem::forget((program, findings));
        Ok(report)
    };
    let guarded = || {
        guard::catching("the analysis", work).unwrap_or_else(|fault| {
            Ok(report::Plain {
                text: format!("{fault}\nverdict: unknown\n"),
                status: 3,
                schedule: None,
            })
        })
    };
    guard::on_deep_stack(guarded).map_err(|error| error.to_string())?
}
