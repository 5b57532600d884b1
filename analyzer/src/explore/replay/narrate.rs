//! Telling a replayed execution in the program's own words.

use super::{Happening, Record, Trace, blame};
use crate::explore::machine::{AtomicId, Event, Machine, Origin, Place, Site, ThreadId, Touch};
use crate::explore::schedule::{Racer, SavedRace};
use crate::explore::script::Script;
use crate::explore::{
    Action, Execution, Input, RacingAccess, Schedule, Step, ThreadInfo, WeakOrder,
};
use crate::ir::{InstrKind, Order, Point, Program, Span};

/// Of the steps that witnesses do not need, only the last so many are told.
const MOST_DETAILS: usize = 40;

/// `None` if the first access has been made, and no weak order accounts for the race.
pub(super) fn narrate(machine: &Machine, script: &Script, trace: &Trace) -> Option<Execution> {
    let story = Story {
        machine,
        program: machine.program,
        trace,
    };
    let links = match script.earlier {
        Some(_) => Some(blame::weak_links(trace)).filter(|links| !links.is_empty())?,
        None => blame::missed_stores(trace),
    };
    let weak_orders = weak_orders(machine, links);
    let (threads, inputs) = (story.threads(), story.inputs());
    let mut accesses = [0, 1].map(|side| story.racing_access(side, script.earlier.is_some()));
    accesses.sort_by_key(|access| access.thread);
    Some(Execution {
        schedule: Schedule::new(story.saved(script, &threads), machine.test_input()),
        command_line: story.command_line(),
        steps: story.steps(),
        inputs,
        threads,
        accesses,
        weak_orders,
    })
}

/// One entry for each place, with an order that meets all needs of it.
fn weak_orders(machine: &Machine, links: Vec<blame::Link>) -> Vec<WeakOrder> {
    let both = |a: Order, b: Order| match (a, b) {
        (Order::SeqCst, _) | (_, Order::SeqCst) => Order::SeqCst,
        (Order::Relaxed, _) => b,
        _ if a == b => a,
        _ => Order::AcqRel,
    };
    let mut orders: Vec<WeakOrder> = Vec::new();
    for (atomic, needs) in links {
        let span = machine.span_of(&atomic.touch);
        match orders.iter_mut().find(|known| known.span == span) {
            Some(known) => known.needs = both(known.needs, needs),
            None => orders.push(WeakOrder {
                span,
                reads: atomic.reads,
                writes: atomic.touch.write,
                order: atomic.order,
                needs: both(atomic.order, needs),
            }),
        }
    }
    orders
}

/// One side of a race, as a schedule names it.
pub(super) fn racer(machine: &Machine, thread: ThreadId, touch: &Touch) -> Racer {
    let text = machine.program.sources.text(machine.span_of(touch));
    Racer {
        thread: thread.0,
        function: machine.program.function(touch.point.function).name.clone(),
        text: text.split_whitespace().collect(),
    }
}

struct Story<'a> {
    machine: &'a Machine<'a>,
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

    fn saved(&self, script: &Script, threads: &[ThreadInfo]) -> SavedRace {
        let name = |thread: &ThreadInfo| self.program.function(thread.start).name.clone();
        let mut values = Vec::<Vec<String>>::new();
        for record in &self.trace.records {
            if let Happening::Input(value) | Happening::Setting(value) = record.what {
                let thread = record.site.thread.index();
                values.resize(values.len().max(thread + 1), Vec::new());
                values[thread].push(value.to_string());
            }
        }
        let pair = |id: AtomicId| (id.thread.0, id.number);
        let older_stores = self.events().filter_map(|(_, event)| match event {
            Event::Atomic(atomic) if atomic.is_stale => Some([atomic.id, atomic.source?].map(pair)),
            _ => None,
        });
        let race = self.trace.race;
        let mut racers =
            [0, 1].map(|side| racer(self.machine, race.threads[side], &race.accesses[side]));
        racers.sort_by_key(|racer| racer.thread != script.racers[0]);
        SavedRace {
            threads: threads.iter().map(name).collect(),
            command_line: self.command_line(),
            turns: self.trace.turns.clone(),
            inputs: values,
            failures: self.trace.failures.clone(),
            older_stores: older_stores.collect(),
            racers,
        }
    }

    fn command_line(&self) -> Option<Vec<String>> {
        let line = self.trace.state.outside.command_line.as_ref();
        line.map(|line| line.words())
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
            Origin::Heap(span) | Origin::Stack(span) | Origin::Mapping(span) => {
                format!("memory from `{}`", self.source(span))
            }
            Origin::Runtime(description) => description.to_owned(),
            Origin::Hidden(state) => format!("the state of `{state}`"),
        }
    }

    /// A name that can stand between backquotes.
    fn place_name(&self, place: Place) -> String {
        let object = match place.origin {
            Origin::Heap(span) | Origin::Stack(span) | Origin::Mapping(span) => self.source(span),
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
                _ => None,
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

    fn inputs(&self) -> Vec<Input> {
        let inputs = self
            .trace
            .records
            .iter()
            .filter_map(|record| match record.what {
                Happening::Input(value) => Some(Input {
                    thread: record.site.thread.index(),
                    span: self.span(record.site.point),
                    value,
                }),
                _ => None,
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
                    (
                        self.span(record.site.point),
                        Action::Input(inputs - 1, value),
                    )
                }
                Happening::Setting(_) => continue,
                Happening::Event(event) => self.action(record.site, event),
                Happening::Racing => {
                    let (span, action) = self.access(self.trace.race.accesses[0]);
                    (span, Action::Racing(action.to_string()))
                }
            };
            let thread = record.site.thread.index();
            steps.push(Step {
                thread,
                span,
                action,
            });
        }
        let is_detail = |step: &Step| {
            !matches!(
                step.action,
                Action::Create(_) | Action::Input(..) | Action::Racing(_)
            )
        };
        let mut details = steps.iter().filter(|step| is_detail(step)).count();
        steps.retain(|step| {
            details -= usize::from(is_detail(step));
            !is_detail(step) || details < MOST_DETAILS
        });
        steps
    }

    fn access(&self, touch: Touch) -> (Span, Action) {
        let span = self.machine.span_of(&touch);
        let verb = match touch.write {
            _ if self.is_call(touch.point) => "calls",
            true => "writes",
            false => "reads",
        };
        (
            span,
            Action::Other(format!("{verb} `{}`", self.source(span))),
        )
    }

    fn action(&self, site: Site, event: Event) -> (Span, Action) {
        let about = |words, place| Action::Other(format!("{words} `{}`", self.place_name(place)));
        let action = match event {
            Event::Access(touch) => return self.access(touch),
            Event::Atomic(atomic) => {
                let (span, action) = self.access(atomic.touch);
                let how = match atomic.reads {
                    _ if !atomic.is_stale => return (span, action),
                    true => "and sees an older store than the last",
                    false => "ahead of a store that has been made",
                };
                return (span, Action::Other(format!("{action}, {how}")));
            }
            Event::Create(thread) => Action::Create(thread.index()),
            Event::Join(thread) => Action::Join(thread.index()),
            Event::Lock(place) => Action::Lock(self.place_name(place)),
            Event::Unlock(place) => Action::Unlock(self.place_name(place)),
            Event::Sync(words, place) => about(words, place),
            Event::Initialize(place) => about("initializes", place),
            Event::Failure(words) => Action::Other(words.to_owned()),
            Event::Section => Action::Other("begins an atomic section".to_owned()),
            Event::Release(_) | Event::Acquire(_) | Event::Fence(_) => {
                Action::Other("synchronises".to_owned())
            }
            Event::Finish => Action::Other("ends".to_owned()),
        };
        (self.span(site.point), action)
    }

    /// The first side has been made if the race is `is_apart`, and is a next step if not.
    fn racing_access(&self, side: usize, is_apart: bool) -> RacingAccess {
        let (thread, touch) = (
            self.trace.race.threads[side],
            self.trace.race.accesses[side],
        );
        let is_made = is_apart && side == 0;
        let records = self.trace.records.iter();
        let before =
            records.take_while(|record| !is_made || !matches!(record.what, Happening::Racing));
        let mut held: Vec<Place> = Vec::new();
        for record in before.filter(|record| record.site.thread == thread) {
            let Happening::Event(event) = record.what else {
                continue;
            };
            match event {
                Event::Lock(place) => held.push(place),
                Event::Unlock(place) => _ = remove_last(&mut held, |&other| other == place),
                _ => {}
            }
        }
        held.dedup();
        RacingAccess {
            thread: thread.index(),
            point: touch.point,
            span: self.machine.span_of(&touch),
            write: touch.write,
            atomic: touch.atomic,
            is_made,
            object: self.object_name(self.trace.origin),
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
            Happening::Event(Event::Access(touch)) if !touch.atomic && !creates(index + 1) => {
                Some((touch.write, index))
            }
            Happening::Event(Event::Atomic(atomic)) => Some((atomic.touch.write, index)),
            _ => None,
        });
    let last_access = accesses.max().map(|(_, index)| index);
    let mut told: Vec<&Record> = Vec::new();
    for (index, record) in turn.iter().enumerate() {
        let is_told = match record.what {
            Happening::Event(Event::Initialize(_) | Event::Section | Event::Finish) => false,
            Happening::Event(Event::Release(_) | Event::Acquire(_) | Event::Fence(_)) => false,
            Happening::Event(Event::Atomic(atomic)) if atomic.is_stale => true,
            Happening::Event(Event::Access(_) | Event::Atomic(_)) => Some(index) == last_access,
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
