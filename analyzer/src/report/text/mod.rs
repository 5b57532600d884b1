//! The report for people: diagnostics like a compiler's, then a summary and the verdict.

mod diagnostic;
mod lists;

use annotate_snippets::{Group, Renderer};

use super::model::Report;
use super::phrases::count;
use super::printable;

/// One long cell of a table does not push the other rows apart by more than this.
const MAX_PADDING: usize = 40;
const WRAP_WIDTH: usize = 96;

#[derive(Clone, Copy, Debug)]
pub struct TextStyle {
    pub colour: bool,
    /// How many confirmed races, possible races and gaps are shown in full. The rest get a line each.
    pub details: usize,
}

impl TextStyle {
    pub const DEFAULT_DETAILS: usize = 10;
}

impl Default for TextStyle {
    fn default() -> Self {
        Self {
            colour: false,
            details: Self::DEFAULT_DETAILS,
        }
    }
}

pub fn render(report: &Report, style: TextStyle) -> String {
    let renderer = if style.colour {
        Renderer::styled()
    } else {
        Renderer::plain()
    };
    let draw = |group: Group| renderer.render(&[group]);
    let (races, more_races) = report
        .possible
        .split_at(style.details.min(report.possible.len()));
    let (gaps, more_gaps) = report.gaps.split_at(style.details.min(report.gaps.len()));
    let heading = |shown: usize, rest: usize, noun: &str| {
        let more = if shown > 0 { "more " } else { "" };
        format!(
            "{}, in brief (--details N shows N in full):",
            count(rest, &format!("{more}{noun}"))
        )
    };

    let mut sections = Vec::new();
    sections.extend(
        races
            .iter()
            .map(|race| draw(diagnostic::possible(race, report))),
    );
    if !more_races.is_empty() {
        let heading = heading(races.len(), more_races.len(), "possible race");
        sections.push(section(heading, lists::races(more_races)));
    }
    sections.extend(gaps.iter().map(|gap| draw(diagnostic::gap(gap))));
    if !more_gaps.is_empty() {
        let heading = heading(gaps.len(), more_gaps.len(), "unmodelled construct");
        sections.push(section(heading, lists::gaps(more_gaps)));
    }
    if let Some(explanation) = &report.explanation {
        sections.push(section(
            lists::proof(explanation),
            lists::locations(explanation),
        ));
    }
    // What is certain comes last, where a terminal still shows it.
    let confirmed = report.all_confirmed();
    let (shown, more) = confirmed.split_at(style.details.max(1).min(confirmed.len()));
    sections.extend((shown.iter()).map(|race| draw(diagnostic::confirmed(race, report))));
    if !more.is_empty() {
        let races: Vec<_> = more
            .iter()
            .map(|confirmed| confirmed.race.clone())
            .collect();
        let heading = heading(shown.len(), more.len(), "confirmed race");
        sections.push(section(heading, lists::races(&races)));
    }
    sections.push(ending(report));
    sections.join("\n\n")
}

fn section(heading: String, lines: Vec<String>) -> String {
    let lines = lines.iter().map(|line| format!("\n  {}", printable(line)));
    lines.fold(heading, |text, line| text + &line)
}

/// The verdict has no colour, so that it is found in any log.
fn ending(report: &Report) -> String {
    let notes = [report.assumption(), report.imprecision()]
        .into_iter()
        .flatten();
    let notes: String = notes.map(|text| wrap(&printable(&text)) + "\n").collect();
    let (summary, verdict) = (report.summary(), report.verdict());
    format!("{}{}\nverdict: {verdict}\n", notes, printable(&summary))
}

/// Breaks a long sentence between words, and indents the further lines.
fn wrap(sentence: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in sentence.split(' ') {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < WRAP_WIDTH => line.extend([" ", word]),
            _ => lines.push(word.to_owned()),
        }
    }
    lines.join("\n  ")
}

/// Pads the cells of each row to columns.
fn table<const N: usize>(rows: Vec<[String; N]>) -> Vec<String> {
    let widths: [usize; N] = std::array::from_fn(|column| {
        let widths = rows.iter().map(|row| row[column].chars().count());
        widths.max().unwrap_or_default().min(MAX_PADDING)
    });
    let pad = |row: &[String; N]| {
        let cells = row
            .iter()
            .zip(widths)
            .map(|(cell, width)| format!("{cell:width$}  "));
        cells.collect::<String>().trim_end().to_owned()
    };
    rows.iter().map(pad).collect()
}
