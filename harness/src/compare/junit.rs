//! A comparison as JUnit XML: a suite for each config, a case for each task.

use super::{Change, Comparison, Entry, Group};
use crate::xml::Element;

/// The document; a regression is a failed case.
pub fn junit(comparison: &Comparison) -> String {
    let cases = comparison.groups.iter().flat_map(Group::entries).count();
    Element::new("testsuites")
        .with("name", "racedigest-bench")
        .with("tests", cases)
        .with("failures", comparison.regressions())
        .holding(comparison.groups.iter().map(suite))
        .document()
}

fn suite(group: &Group) -> Element {
    let entries: Vec<_> = group.entries().collect();
    Element::new("testsuite")
        .with("name", &group.config)
        .with("tests", entries.len())
        .with("failures", entries.iter().filter_map(regression).count())
        .with("errors", 0)
        .holding(entries.iter().map(case))
}

fn regression(entry: &Entry<'_>) -> Option<Change> {
    entry.change.filter(|change| change.is_regression())
}

fn case(entry: &Entry<'_>) -> Element {
    let [before, after] = &entry.sides;
    let failure = regression(entry).map(|change| {
        let message = format!("{}: {before} -> {after}", change.name());
        Element::new("failure")
            .with("type", change.name())
            .with("message", message)
    });
    Element::new("testcase")
        .with("classname", entry.config)
        .with("name", entry.task)
        .with("time", format!("{:.4}", entry.cpu_s))
        .holding(failure)
}
