//! One race or gap in full: its lines of source, and notes below them.

use annotate_snippets::{Annotation, AnnotationKind, Element, Group, Level, Snippet};

use super::table;
use crate::report::model::{Access, Confirmed, Gap, Race, Report};
use crate::report::phrases::thread_name;
use crate::report::place::{Excerpt, Place};
use crate::report::printable::{is_harmful, printable};
use crate::report::story::{self, Line};

/// How many inputs, and how many further accesses, are listed.
const MAX_INPUTS: usize = 8;
const MAX_OTHERS: usize = 4;

pub fn possible(race: &Race, report: &Report) -> Group<'static> {
    let title = format!("possible data race on {}", race.subject());
    titled(Level::WARNING, &title).elements(race_elements(race, report))
}

pub fn confirmed(confirmed: &Confirmed, report: &Report) -> Group<'static> {
    let title = format!("data race on {}", confirmed.race.subject());
    let inputs = confirmed.inputs.iter().map(|input| {
        let (place, thread) = (&input.place, thread_name(input.thread));
        format!(
            "`{}` is {} at {place}, in {thread}",
            place.text, input.value
        )
    });
    let steps = story::tell(confirmed).into_iter().map(|line| match line {
        Line::Event {
            thread,
            place,
            phrase,
        } => {
            let Excerpt { file, line, .. } = &place.written;
            [thread_name(thread), format!("{file}:{line}"), phrase]
        }
        Line::Skip { .. } => ["...".to_owned(), String::new(), line.phrase()],
    });
    titled(Level::ERROR, &title)
        .elements(race_elements(&confirmed.race, report))
        .elements(note(
            "command line",
            Vec::from_iter(confirmed.command_line.as_deref().map(command_line)),
        ))
        .elements(note("inputs", first_of(inputs, MAX_INPUTS)))
        .elements(note("schedule", table(steps.collect())))
}

/// The arguments as one would type them in a shell.
fn command_line(arguments: &[String]) -> String {
    let is_plain = |character: char| character.is_alphanumeric() || "+,-./:=@_".contains(character);
    let quoted =
        arguments.iter().map(
            |word| match !word.is_empty() && word.chars().all(is_plain) {
                true => format!(" {word}"),
                false => format!(" '{}'", word.replace('\'', r"'\''")),
            },
        );
    quoted.fold("PROGRAM".to_owned(), |line, word| line + &word)
}

pub fn gap(gap: &Gap) -> Group<'static> {
    let excerpt = gap.place.as_ref().map(|place| &place.written);
    let marked = excerpt.map(|excerpt| {
        let label = "no proof can pass through this";
        snippet(excerpt).annotation(mark(excerpt, AnnotationKind::Primary, label))
    });
    titled(Level::WARNING, &gap.reason).elements(marked)
}

fn titled(level: Level<'static>, title: &str) -> Group<'static> {
    Group::with_title(level.primary_title(printable(title).into_owned()))
}

fn race_elements(race: &Race, report: &Report) -> Vec<Element<'static>> {
    let mut elements = both_accesses(&race.accesses);
    elements.extend(note("memory", [race.memory.description()]));
    let created = race.accesses.iter().filter_map(|Access { thread, .. }| {
        Some(format!(
            "{} is created at {}",
            thread.title(),
            thread.created_at.as_ref()?
        ))
    });
    elements.extend(note("threads", distinct(created)));
    elements.extend(note("why", race.reasons(&report.options)));
    let others = race
        .others
        .iter()
        .map(|access| format!("{}: {}", access.place, access.label()));
    elements.extend(note("may also race", first_of(others, MAX_OTHERS)));
    let stand_ins = race
        .accesses
        .iter()
        .filter_map(|access| stand_in(&access.place));
    elements.extend(note("note", distinct(stand_ins)));
    elements
}

fn stand_in(place: &Place) -> Option<String> {
    let (Excerpt { file, line, .. }, named) = (place.physical(), &place.written.file);
    place
        .is_stand_in
        .then(|| format!("{named} is missing or differs, so {file}:{line} is quoted"))
}

fn both_accesses([first, second]: &[Access; 2]) -> Vec<Element<'static>> {
    let (here, there) = (&first.place.written, &second.place.written);
    let primary = snippet(here).annotation(mark(here, AnnotationKind::Primary, &first.label()));
    let again = if first.label() == second.label() {
        "another "
    } else {
        ""
    };
    let other = mark(
        there,
        AnnotationKind::Context,
        &format!("{again}{}", second.label()),
    );
    if (&here.file, here.line, &here.source) == (&there.file, there.line, &there.source) {
        vec![primary.annotation(other).into()]
    } else {
        vec![primary.into(), snippet(there).annotation(other).into()]
    }
}

fn snippet(excerpt: &Excerpt) -> Snippet<'static, Annotation<'static>> {
    Snippet::source(harmless(&excerpt.source))
        .path(printable(&excerpt.file).into_owned())
        .line_start(excerpt.line as usize)
}

fn mark(excerpt: &Excerpt, kind: AnnotationKind, label: &str) -> Annotation<'static> {
    let offset = |byte| harmless(&excerpt.source[..byte]).len();
    kind.span(offset(excerpt.range.start)..offset(excerpt.range.end))
        .label(printable(label).into_owned())
}

/// A character for a character, so that columns stay true.
fn harmless(source: &str) -> String {
    source.replace(
        |character| is_harmful(character) && character != '\t',
        "\u{FFFD}",
    )
}

fn note(name: &'static str, lines: impl IntoIterator<Item = String>) -> Option<Element<'static>> {
    let lines: Vec<_> = lines
        .into_iter()
        .map(|line| printable(&line).into_owned())
        .collect();
    (!lines.is_empty()).then(|| Level::NOTE.with_name(name).message(lines.join("\n")).into())
}

fn distinct(lines: impl Iterator<Item = String>) -> Vec<String> {
    let mut lines: Vec<_> = lines.collect();
    lines.dedup();
    lines
}

fn first_of(
    lines: impl ExactSizeIterator<Item = String>,
    most: usize,
) -> impl Iterator<Item = String> {
    let rest = lines.len().saturating_sub(most);
    lines
        .take(most)
        .chain((rest > 0).then(|| format!("and {rest} more")))
}
