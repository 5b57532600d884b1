//! A comparison for the terminal.

use super::Comparison;

/// Every change on a line, then the scores that moved and the settings that differ, then the sum.
pub fn text(comparison: &Comparison) -> String {
    let mut text = String::new();
    for (change, entry) in comparison.changes() {
        let mark = if change.is_regression() {
            "REGRESSION "
        } else {
            ""
        };
        let [before, after] = &entry.sides;
        text += &format!(
            "{mark}{}: [{}] {}: {before} -> {after}\n",
            change.name(),
            entry.config,
            entry.task
        );
    }
    for group in &comparison.groups {
        let [before, after] = group.scores();
        if before != after {
            text += &format!("score of {}: {before} -> {after}\n", group.config);
        }
    }
    for (config, differences) in comparison.differences() {
        text += &format!("settings of {config} differ: {differences}\n");
    }
    text + &comparison.summary()
}
