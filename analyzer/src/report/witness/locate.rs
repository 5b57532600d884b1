//! From a witness's lines and columns to the program's calls and accesses.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::probe::{Probed, Probes};
use super::read::{Action, Kind, Location, Waypoint, Witness};
use super::syntax::{Position, Syntax};
use crate::explore::validate::{self, Route, Segment};
use crate::ir::{Expr, InstrKind, Program, Span};
use crate::report::place::{Origin, Places};
use crate::text;

const MAX_FILE_BYTES: u64 = 64 << 20;
const CREATORS: [&str; 2] = ["pthread_create", "thrd_create"];

/// What an instruction does, as far as a witness cares.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Access,
    Call,
    Creation,
}

/// A witness in terms of a program.
pub struct Located {
    pub route: Route,
    /// The program with probes for the witness's constraints, if it has any. The route's spans are
    /// then this one's.
    pub probed: Option<Program>,
}

impl Witness {
    /// Finds its waypoints in `program`, or says which one does not fit.
    pub fn locate(&self, program: &Program, origin: &Origin) -> Result<Located, String> {
        let mut locator = Locator::new(self, program, origin);
        let texts: Vec<String> = (locator.files.iter())
            .map(
                |file| match self.names(file, &locator.files) && file.is_file() {
                    true => text::read(file, MAX_FILE_BYTES).unwrap_or_default(),
                    false => String::new(),
                },
            )
            .collect();
        let syntax: Vec<_> = texts.iter().map(|text| Syntax::new(text)).collect();
        let mut probes = Probes::new(program);
        // A loop that starts a thousand threads gives a thousand waypoints at one place.
        let mut known = FxHashMap::default();
        let mut marks = Vec::new();
        for (number, segment) in (1..).zip(&self.segments) {
            for waypoint in segment {
                let value = waypoint.constraint.as_ref().map(|it| it.value.as_str());
                let key = (waypoint.kind, &waypoint.location, value);
                if let std::collections::hash_map::Entry::Vacant(entry) = known.entry(key) {
                    let line = waypoint.location.line;
                    let mark = locator.mark(waypoint, &syntax, &mut probes);
                    entry.insert(mark.map_err(|cause| {
                        format!("segment {number} of the witness, at line {line}: {cause}")
                    })?);
                }
                marks.push(known[&key].clone());
            }
        }
        let probed = probes.insert()?;
        let route = self.route(marks, probed.as_ref())?;
        let probed = probed.map(|probed| probed.program);
        Ok(Located { route, probed })
    }

    /// Whether some waypoint may be in `file`.
    fn names(&self, file: &PathBuf, files: &[PathBuf]) -> bool {
        let mut names: Vec<_> = self
            .segments
            .iter()
            .flatten()
            .map(|it| &it.location.file_name)
            .collect();
        names.dedup();
        names
            .into_iter()
            .any(|name| self.files_of(name.as_ref(), files).contains(&file))
    }

    /// The files that a location is in. One that names none is in the first input.
    fn files_of<'f>(&self, name: Option<&PathBuf>, files: &'f [PathBuf]) -> Vec<&'f PathBuf> {
        name.map_or_else(
            || files.iter().take(1).collect(),
            |name| self.files_called(name, files),
        )
    }

    /// The route, given the mark of each waypoint.
    fn route(&self, marks: Vec<Mark>, probed: Option<&Probed>) -> Result<Route, String> {
        let (mut marks, mut segments, mut threads) = (marks.into_iter(), Vec::new(), 1);
        for (number, segment) in (1..).zip(&self.segments) {
            let (mut avoid, mut follow) = (Vec::new(), Vec::new());
            for (waypoint, mark) in segment.iter().zip(&mut marks) {
                if let Some(thread) = waypoint.thread_id.filter(|&thread| thread >= threads) {
                    return Err(format!(
                        "segment {number} of the witness names thread {thread}, which no earlier one creates"
                    ));
                }
                let (spans, creates) = match (mark, probed) {
                    (Mark::Spans(spans, role), None) => (spans, role == Role::Creation),
                    (Mark::Spans(spans, role), Some(probed)) => {
                        (probed.moved(&spans), role == Role::Creation)
                    }
                    (Mark::Probe(probe, side), _) => (
                        probed
                            .iter()
                            .flat_map(|it| it.outcome(probe, side))
                            .collect(),
                        false,
                    ),
                };
                let thread = waypoint.thread_id;
                let found = validate::Waypoint {
                    thread,
                    spans,
                    creates,
                };
                match waypoint.action {
                    Action::Avoid => avoid.push(found),
                    Action::Follow => follow.push(found),
                }
            }
            // Any call may turn out to be a creation, if it goes through a pointer.
            let is_call =
                |it: &Waypoint| (it.kind, it.action) == (Kind::FunctionEnter, Action::Follow);
            threads += usize::from(segment.iter().any(is_call));
            match <[_; 2]>::try_from(follow) {
                Ok([one, other]) if one.thread.is_some() && one.thread == other.thread => {
                    return Err("both targets of the witness are in one thread".to_owned());
                }
                Ok(follow) => {
                    return Ok(Route {
                        segments,
                        last: Segment { avoid, follow },
                    });
                }
                Err(mut follow) => {
                    segments.extend(follow.pop().map(|follow| Segment { avoid, follow }))
                }
            }
        }
        Err("the witness has no targets".to_owned())
    }
}

/// What passes a waypoint.
#[derive(Clone)]
enum Mark {
    /// The instructions with these spans.
    Spans(Rc<[Span]>, Role),
    /// The probe with this index, when its condition has this value.
    Probe(usize, bool),
}

struct Locator<'a> {
    witness: &'a Witness,
    program: &'a Program,
    places: Places<'a>,
    /// The input files, and then the headers that have code.
    files: Vec<PathBuf>,
    /// Each call and access, with the index of its file and its line there.
    instrs: Vec<(usize, u32, Span, Role)>,
}

impl<'a> Locator<'a> {
    fn new(witness: &'a Witness, program: &'a Program, origin: &'a Origin) -> Self {
        let mut files: Vec<_> = program.sources.files().map(PathBuf::from).collect();
        let mut instrs = Vec::new();
        for (span, role) in steps(program) {
            let at = program.sources.locate_physical(span);
            let known = files.iter().position(|file| *file == at.file);
            instrs.push((known.unwrap_or(files.len()), at.line, span, role));
            files.extend(known.is_none().then(|| at.file.into()));
        }
        Self {
            witness,
            program,
            places: Places::new(program, origin),
            files,
            instrs,
        }
    }

    fn mark(
        &mut self,
        waypoint: &Waypoint,
        syntax: &[Syntax],
        probes: &mut Probes,
    ) -> Result<Mark, String> {
        let location = &waypoint.location;
        let named = self
            .witness
            .files_of(location.file_name.as_ref(), &self.files);
        let file = self.files.iter().position(|file| named.contains(&file));
        let file = file.ok_or("its file is no part of the program")?;
        let constraint = || Some(waypoint.constraint.as_ref()?.value.as_str());
        let constraint = || constraint().ok_or("it has no constraint");
        match waypoint.kind {
            Kind::Target => {
                let extent = syntax[file].extent(location.line, location.column);
                let found =
                    self.within(file, &extent.ok_or("no statement starts there")?, location);
                let spans: Rc<[Span]> = found.iter().map(|found| found.1).collect();
                let mark = (!spans.is_empty()).then_some(Mark::Spans(spans, Role::Access));
                Ok(mark.ok_or("the statement there accesses no memory that threads can share")?)
            }
            Kind::FunctionEnter => {
                let mut calls = self.calls(file, &syntax[file], location)?;
                // A line is meant for its creation, whatever other calls make the arguments.
                let role = match calls.iter().any(|call| call.1 == Role::Creation) {
                    true => Role::Creation,
                    false => Role::Call,
                };
                calls.retain(|call| call.1 == role);
                Ok(Mark::Spans(calls.iter().map(|call| call.0).collect(), role))
            }
            Kind::FunctionReturn => {
                let calls = self.calls(file, &syntax[file], location)?;
                let first = calls.iter().map(|call| call.0).min_by_key(|span| span.end);
                Ok(Mark::Probe(
                    probes.result(first.unwrap_or_default(), constraint()?)?,
                    true,
                ))
            }
            Kind::Assumption => {
                let token = self.token(file, location, probes.statements());
                let token = token.ok_or("no statement starts there")?;
                Ok(Mark::Probe(probes.assumption(token, constraint()?)?, true))
            }
            Kind::Branching => {
                let token = self.token(file, location, probes.branchings());
                let (probe, side) =
                    probes.branching(token.ok_or("nothing branches there")?, constraint()?)?;
                Ok(Mark::Probe(probe, side))
            }
        }
    }

    /// The calls and accesses that start within `extent`, in the function that `location` names.
    fn within(
        &mut self,
        file: usize,
        extent: &RangeInclusive<Position>,
        location: &Location,
    ) -> Vec<(Position, Span, Role)> {
        let lines = extent.start().line..=extent.end().line;
        let near = self
            .instrs
            .iter()
            .filter(|it| it.0 == file && lines.contains(&it.1));
        let found = near.filter_map(|&(_, line, span, role)| {
            let place = self.places.of(span);
            let at = Position { line, column: place.physical().column() };
            let is_elsewhere = matches!((&location.function, &place.function), (Some(named), Some(own)) if named != own);
            (extent.contains(&at) && !is_elsewhere).then_some((at, span, role))
        });
        found.collect()
    }

    /// The calls that start or end at `location`, of which there is at least one.
    fn calls(
        &mut self,
        file: usize,
        syntax: &Syntax,
        location: &Location,
    ) -> Result<Vec<(Span, Role)>, String> {
        let is_meant = |at: Position| {
            at.line == location.line && location.column.is_none_or(|it| it == at.column)
        };
        // Some tools give the called function as the location's.
        let anywhere = Location {
            file_name: None,
            function: None,
            ..*location
        };
        let extent = syntax.extent(location.line, None);
        let near = extent.map(|extent| self.within(file, &extent, &anywhere));
        let calls = near.into_iter().flatten().filter(|&(start, _, role)| {
            role != Role::Access
                && (is_meant(start) || syntax.end_of_call(start).is_some_and(is_meant))
        });
        let calls: Vec<_> = calls.map(|(_, span, role)| (span, role)).collect();
        match calls[..] {
            [] => Err("no call starts or ends there".to_owned()),
            _ => Ok(calls),
        }
    }

    /// The first of `candidates`, tokens of the preprocessed text, that stands at `location`.
    fn token(
        &mut self,
        file: usize,
        location: &Location,
        candidates: Vec<(usize, Span)>,
    ) -> Option<usize> {
        let found = candidates.into_iter().find(|&(_, span)| {
            let at = self.program.sources.locate_physical(span);
            at.line == location.line
                && self.files[file] == at.file
                && (location.column)
                    .is_none_or(|column| self.places.of(span).physical().column() == column)
        });
        Some(found?.0)
    }
}

/// The spans of the program's calls and accesses.
fn steps(program: &Program) -> Vec<(Span, Role)> {
    let mut steps = Vec::new();
    for instr in super::probe::instrs(program) {
        match &instr.kind {
            InstrKind::Assign(..) | InstrKind::Alloca { .. } => {}
            InstrKind::Call(call) => {
                let creates = matches!(call.callee, Expr::Function(id) if CREATORS.contains(&&*program.function(id).name));
                steps.push((
                    instr.span,
                    if creates { Role::Creation } else { Role::Call },
                ));
            }
            InstrKind::Copy { source_span, .. } => {
                steps.extend([instr.span, *source_span].map(|span| (span, Role::Access)));
            }
            _ => steps.push((instr.span, Role::Access)),
        }
    }
    steps
}
