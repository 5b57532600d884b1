//! An execution told in a few lines: loops are folded, and the middle of a long one is left out.

use std::mem::discriminant;

use super::model::{Confirmed, Step};
use super::phrases::count;
use super::place::Place;
use crate::explore::Action;

/// How many lines are kept from the start of a long story, and from its end.
const HEAD: usize = 8;
const TAIL: usize = 16;
/// The most steps in the body of a loop that is folded.
const MAX_PERIOD: usize = 8;

pub enum Line<'a> {
    Event {
        thread: usize,
        place: &'a Place,
        phrase: String,
    },
    /// Stands for so many steps that are not told.
    Skip { steps: usize, is_repetition: bool },
}

impl Line<'_> {
    pub fn phrase(&self) -> String {
        match *self {
            Self::Event { ref phrase, .. } => phrase.clone(),
            Self::Skip {
                steps,
                is_repetition: true,
            } => format!("{} more of the same", count(steps, "step")),
            Self::Skip { steps, .. } => format!(
                "{} left out; --format json has them all",
                count(steps, "step")
            ),
        }
    }

    fn steps(&self) -> usize {
        match self {
            Self::Event { .. } => 1,
            Self::Skip { steps, .. } => *steps,
        }
    }
}

/// The steps, and then the racing accesses that are not among them.
pub fn tell(confirmed: &Confirmed) -> Vec<Line<'_>> {
    let mut lines = shorten(fold(&confirmed.steps));
    let next = (confirmed.race.accesses.iter())
        .filter(|access| access.thread.id != confirmed.race.earlier);
    lines.extend(next.map(|access| {
        let verb = if access.is_write { "write" } else { "read" };
        let link = if access.is_call { " in" } else { "" };
        Line::Event {
            thread: access.thread.id.unwrap_or_default(),
            place: &access.place,
            phrase: format!("is about to {verb}{link} `{}`", access.place.text),
        }
    }));
    lines
}

fn event(step: &Step) -> Line<'_> {
    let phrase = match step.action {
        Action::Input(_, value) => format!("gets {value} from `{}`", step.place.text),
        ref action => action.to_string(),
    };
    Line::Event {
        thread: step.thread,
        place: &step.place,
        phrase,
    }
}

/// Keeps the first and the last round of each loop of four rounds or more.
fn fold(mut steps: &[Step]) -> Vec<Line<'_>> {
    let mut lines = Vec::new();
    while let [first, rest @ ..] = steps {
        let periods = (1..=MAX_PERIOD).map(|period| (period, rounds(steps, period)));
        let Some((period, rounds)) = { periods }.find(|&(_, rounds)| rounds >= 4) else {
            lines.push(event(first));
            steps = rest;
            continue;
        };
        let (repeated, rest) = steps.split_at(period * rounds);
        lines.extend(repeated[..period].iter().map(event));
        lines.push(Line::Skip {
            steps: period * (rounds - 2),
            is_repetition: true,
        });
        lines.extend(repeated[repeated.len() - period..].iter().map(event));
        steps = rest;
    }
    lines
}

/// How often the first `period` steps are taken in a row, by whichever threads.
fn rounds(steps: &[Step], period: usize) -> usize {
    let is_alike = |(one, other): &(&Step, &Step)| {
        one.place == other.place && discriminant(&one.action) == discriminant(&other.action)
    };
    let pairs = steps.iter().zip(steps.iter().skip(period));
    pairs.take_while(is_alike).count() / period + 1
}

fn shorten(mut lines: Vec<Line<'_>>) -> Vec<Line<'_>> {
    if lines.len() > HEAD + TAIL + 1 {
        let middle = HEAD..lines.len() - TAIL;
        let steps = lines[middle.clone()].iter().map(Line::steps).sum();
        lines.splice(
            middle,
            [Line::Skip {
                steps,
                is_repetition: false,
            }],
        );
    }
    lines
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::super::place::Excerpt;
    use super::*;

    fn step(line: u32, action: Action) -> Step {
        let written = Excerpt {
            file: "a.c".into(),
            line,
            source: "".into(),
            range: 0..0,
        };
        let place = Place {
            written,
            stored: None,
            is_stand_in: false,
            text: String::new(),
            function: None,
        };
        Step {
            thread: 0,
            place: Arc::new(place),
            action,
        }
    }

    #[test]
    fn a_loop_keeps_its_first_and_last_round() {
        let round = |id| [step(1, Action::Create(id)), step(2, Action::Join(id))];
        let mut steps: Vec<_> = (1..=5000).flat_map(round).collect();
        steps.push(step(3, Action::Lock("m".into())));
        let told: Vec<_> = fold(&steps).iter().map(Line::phrase).collect();
        let expected = [
            "creates thread 1",
            "joins thread 1",
            "9996 steps more of the same",
            "creates thread 5000",
            "joins thread 5000",
            "locks `m`",
        ];
        assert_eq!(told, expected);
    }

    #[test]
    fn a_long_story_is_short_and_accounts_for_every_step() {
        let steps: Vec<_> = (0..1000)
            .map(|id| step(id / 5, Action::Create(id as usize)))
            .collect();
        let lines = shorten(fold(&steps));
        assert_eq!(lines.len(), HEAD + 1 + TAIL);
        assert_eq!(lines.iter().map(Line::steps).sum::<usize>(), 1000);
        assert_eq!(lines[HEAD + TAIL].phrase(), "creates thread 999");
    }
}
