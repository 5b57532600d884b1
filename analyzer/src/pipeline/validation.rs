//! `--validate`: confirms a witness by an execution that follows it, or says why it could not.

use std::path::Path;

use super::{Error, Job, in_file};
use crate::explore::validate::{self, Route};
use crate::explore::{Execution, Outcome, Settings};
use crate::ir::Program;
use crate::options::Explore;
use crate::race::{self, Findings};
use crate::report::{Report, Resolver, Witness};

impl Job<'_> {
    /// The report of a race if `witness`, read from `path`, leads to one. Otherwise the verdict is
    /// `unknown`: that no such execution was found does not show that there is none.
    pub fn validate(&self, path: &Path, witness: &Witness) -> Result<Report, Error> {
        self.guarded(|| self.validation(path, witness))
    }

    fn validation(&self, path: &Path, witness: &Witness) -> Result<Report, Error> {
        let settings = self.request.explorer_settings();
        let settings = settings.map_err(|error| Error::Input(error.to_string()))?;
        let loaded = self.request.load();
        let (program, origin) = loaded.map_err(|error| Error::Input(error.to_string()))?;
        let inputs: Vec<_> = program.sources.files().map(Path::to_owned).collect();
        let fits = witness.check_task(&inputs, program.data_model);
        fits.map_err(|cause| in_file(path, cause))?;
        let (program, found) = match witness.locate(&program, &origin) {
            Ok(located) => {
                let program = located.probed.unwrap_or(program);
                let found = self.follow(&program, &located.route, settings);
                (program, found)
            }
            Err(reason) => (program, Err(reason)),
        };
        let outcome = match found {
            Ok(execution) => Outcome::Race(vec![execution]),
            Err(reason) => Outcome::GaveUp { reason },
        };
        let (options, resolver) = (&self.request.options, Resolver::new(&program, &origin));
        Ok(resolver.report(options, &Findings::default(), Some(Ok(outcome))))
    }

    fn follow(
        &self,
        program: &Program,
        route: &Route,
        settings: Settings,
    ) -> Result<Execution, String> {
        let options = &self.request.options;
        validate::follow(program, route, &settings).or_else(|reason| {
            // A witness of creations alone says nothing of the schedule, and some races need one
            // that sampling never hits. The full search may come by a race on this very route.
            if route.has_only_creations() && options.explore != Explore::Off {
                let findings = race::check(program, options, false, &|_| {});
                if let Some(Ok(Outcome::Race(races))) = self.explore(program, &findings, settings) {
                    return races
                        .into_iter()
                        .find(|it| route.is_taken_by(it))
                        .ok_or(reason);
                }
            }
            Err(reason)
        })
    }
}
