//! Telling a replayed execution in the program's own words.

use super::{Happening, Record, Trace};
use crate::explore::machine::{Event, Origin, Place, Site, ThreadId, Touch};
use crate::explore::script::Script;
use crate::explore::{Action, Execution, Input, RacingAccess, Schedule, Step, ThreadInfo};
use crate::ir::{InstrKind, Point, Program, Span};

/// Of the steps that witnesses do not need, only the last so many are told.
const MOST_DETAILS: usize = 40;

pub(super) fn narrate(program: &Program, script: &Script, trace: &Trace) -> Execution {
    let story = Story { program, trace };
    let threads = story.threads();
    let names = threads
        .iter()
        .map(|thread| program.function(thread.start).name.clone());
    let race = trace.race;
    let mut accesses =
        [0, 1].map(|side| story.racing_access(race.threads[side], race.accesses[side]));
    accesses.sort_by_key(|access| access.thread);
    Execution {
        schedule: Schedule::new(script, names.collect()),
        inputs: story.inputs(),
        steps: story.steps(),
        threads,
        accesses,
    }
}

struct Story<'a> {
    program: &'a Program,
    trace: &'a Trace,
}

impl Story<'_> {
    fn span(&self, point: Point) -> Span {
        let function = self.program.function(point.function);
        self.program
            .instr(point)
            .map_or(function.span, |instr| instr.span)
    }

    fn is_call(&self, point: Point) -> bool {
        let instr = self.program.instr(point);
        instr.is_some_and(|instr| matches!(instr.kind, InstrKind::Call(_)))
    }

    fn access_span(&self, touch: Touch) -> Span {
        match self.program.instr(touch.point).map(|instr| &instr.kind) {
            Some(InstrKind::Copy { source_span, .. }) if !touch.write => *source_span,
            _ => self.span(touch.point),
        }
    }

    fn source(&self, span: Span) -> String {
        let words: Vec<&str> = self.program.sources.text(span).split_whitespace().collect();
        words.join(" ")
    }

    fn object_name(&self, origin: Origin) -> String {
        match origin {
            Origin::Global(global) => self.program.global(global).name.clone(),
            Origin::Slot(function, slot) => {
                let body = self.program.function(function).body.as_ref();
                body.map(|body| body.slot(slot).name.clone())
                    .unwrap_or_default()
            }
            Origin::Heap(span) | Origin::Stack(span) => {
                format!("memory from `{}`", self.source(span))
            }
            Origin::Runtime(description) => description.to_owned(),
            Origin::Hidden(state) => format!("the state of `{state}`"),
        }
    }

    /// A name that can stand between backquotes.
    fn place_name(&self, place: Place) -> String {
        let object = match place.origin {
            Origin::Heap(span) | Origin::Stack(span) => self.source(span),
            origin => self.object_name(origin).replace('`', ""),
        };
        match place.at.offset {
            0 => object,
            offset => format!("{object}+{offset}"),
        }
    }

    fn events(&self) -> impl Iterator<Item = (Site, Event)> {
        self.trace
            .records
            .iter()
            .filter_map(|record| match record.what {
                Happening::Event(event) => Some((record.site, event)),
                Happening::Input(_) => None,
            })
    }

    fn threads(&self) -> Vec<ThreadInfo> {
        let creations = self
            .events()
            .filter(|(_, event)| matches!(event, Event::Create(_)));
        let creations =
            creations.map(|(site, _)| Some((site.thread.index(), self.span(site.point))));
        let threads = self
            .trace
            .state
            .threads
            .iter()
            .zip([None].into_iter().chain(creations));
        threads
            .map(|(thread, creation)| ThreadInfo {
                creation,
                start: thread.start,
            })
            .collect()
    }

    fn input_span(&self, record: &Record) -> Span {
        if record.clock > 0 && self.is_call(record.site.point) {
            return self.span(record.site.point);
        }
        self.program.function(self.program.main).span
    }

    fn inputs(&self) -> Vec<Input> {
        let inputs = self
            .trace
            .records
            .iter()
            .filter_map(|record| match record.what {
                Happening::Input(value) => Some(Input {
                    thread: record.site.thread.index(),
                    span: self.input_span(record),
                    value,
                }),
                Happening::Event(_) => None,
            });
        inputs.collect()
    }

    fn steps(&self) -> Vec<Step> {
        let mut inputs = 0;
        let mut steps = Vec::new();
        let turns = self
            .trace
            .records
            .chunk_by(|a, b| a.site.thread == b.site.thread);
        for record in turns.flat_map(highlights) {
            let (span, action) = match record.what {
                Happening::Input(value) => {
                    inputs += 1;
                    (self.input_span(record), Action::Input(inputs - 1, value))
                }
                Happening::Event(event) => self.action(record.site, event),
            };
            let thread = record.site.thread.index();
            steps.push(Step {
                thread,
                span,
                action,
            });
        }
        let is_detail = |step: &Step| !matches!(step.action, Action::Create(_) | Action::Input(..));
        let mut details = steps.iter().filter(|step| is_detail(step)).count();
        steps.retain(|step| {
            details -= usize::from(is_detail(step));
            !is_detail(step) || details < MOST_DETAILS
        });
        steps
    }

    fn action(&self, site: Site, event: Event) -> (Span, Action) {
        let about = |words, place| Action::Other(format!("{words} `{}`", self.place_name(place)));
        let action = match event {
            Event::Access(touch) => {
                let span = self.access_span(touch);
                let verb = match touch.write {
                    _ if self.is_call(touch.point) => "calls",
                    true => "writes",
                    false => "reads",
                };
                return (
                    span,
                    Action::Other(format!("{verb} `{}`", self.source(span))),
                );
            }
            Event::Create(thread) => Action::Create(thread.index()),
            Event::Join(thread) => Action::Join(thread.index()),
            Event::Lock(place) => Action::Lock(self.place_name(place)),
            Event::Unlock(place) => Action::Unlock(self.place_name(place)),
            Event::Sync(words, place) => about(words, place),
            Event::Initialize(place) => about("initializes", place),
            Event::Failure(words) => Action::Other(words.to_owned()),
            Event::Section => Action::Other("begins an atomic section".to_owned()),
            Event::Release(_) | Event::Acquire(_) => Action::Other("synchronises".to_owned()),
            Event::Finish => Action::Other("ends".to_owned()),
        };
        (self.span(site.point), action)
    }

    fn racing_access(&self, thread: ThreadId, touch: Touch) -> RacingAccess {
        let mut held: Vec<Place> = Vec::new();
        for (_, event) in self.events().filter(|(site, _)| site.thread == thread) {
            match event {
                Event::Lock(place) => held.push(place),
                Event::Unlock(place) => _ = remove_last(&mut held, |&other| other == place),
                _ => {}
            }
        }
        held.dedup();
        let object = self.trace.state.memory.get(touch.at.object);
        RacingAccess {
            thread: thread.index(),
            point: touch.point,
            span: self.access_span(touch),
            write: touch.write,
            atomic: touch.atomic,
            object: object
                .map(|object| self.object_name(object.origin))
                .unwrap_or_default(),
            offset: touch.at.offset as u64,
            mutexes: held
                .into_iter()
                .map(|place| self.place_name(place))
                .collect(),
        }
    }
}

/// The records of one turn that are worth telling: no lock that is unlocked again within it, and of
/// its accesses only the last write, or else the last read, unless that creates a thread.
fn highlights(turn: &[Record]) -> Vec<&Record> {
    let creates = |index| {
        matches!(
            turn.get(index),
            Some(Record {
                what: Happening::Event(Event::Create(_)),
                ..
            })
        )
    };
    let accesses = turn
        .iter()
        .enumerate()
        .filter_map(|(index, record)| match record.what {
            Happening::Event(Event::Access(touch)) if !creates(index + 1) => {
                Some((touch.write, index))
            }
            _ => None,
        });
    let last_access = accesses.max().map(|(_, index)| index);
    let mut told: Vec<&Record> = Vec::new();
    for (index, record) in turn.iter().enumerate() {
        let is_told = match record.what {
            Happening::Event(Event::Access(_)) => Some(index) == last_access,
            Happening::Event(Event::Initialize(_) | Event::Section | Event::Finish) => false,
            Happening::Event(Event::Release(_) | Event::Acquire(_)) => false,
            Happening::Event(Event::Unlock(place)) => !remove_last(
                &mut told,
                |earlier| matches!(earlier.what, Happening::Event(Event::Lock(locked)) if locked == place),
            ),
            _ => true,
        };
        if is_told {
            told.push(record);
        }
    }
    told
}

/// Returns whether there was such an item.
fn remove_last<T>(items: &mut Vec<T>, matches: impl Fn(&T) -> bool) -> bool {
    let found = items.iter().rposition(matches);
    found.map(|index| items.remove(index)).is_some()
}
