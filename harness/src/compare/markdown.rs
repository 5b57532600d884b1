//! A comparison for a pull request.

use super::Comparison;
use crate::console::counted;
use crate::escape::markdown_code as code;

/// GitHub refuses a comment of more than 65,536 characters.
const MAX_BYTES: usize = 60_000;

/// The scores, and as many changes as fit in a comment, the worst first.
pub fn markdown(comparison: &Comparison) -> String {
    let mut text = format!("### racedigest-bench: {}\n\n", comparison.summary());
    text += "| config | baseline | new | difference |\n|---|--:|--:|--:|\n";
    for group in &comparison.groups {
        let [before, after] = group.scores();
        text += &format!(
            "| {} | {before} | {after} | {:+} |\n",
            code(&group.config),
            after - before
        );
    }
    for (config, differences) in comparison.differences() {
        text += &format!(
            "\nThe settings of {} differ: {}\n",
            code(config),
            code(&differences)
        );
    }
    let changes = comparison.changes();
    if !changes.is_empty() {
        text += "\n| change | config | task | baseline | new |\n|---|---|---|---|---|\n";
    }
    for (shown, (change, entry)) in changes.iter().enumerate() {
        let stress = if change.is_regression() { "**" } else { "" };
        let cells = [entry.config, entry.task, &entry.sides[0], &entry.sides[1]].map(code);
        let line = format!(
            "| {stress}{}{stress} | {} |\n",
            change.name(),
            cells.join(" | ")
        );
        if text.len() + line.len() > MAX_BYTES {
            let rest = counted(changes.len() - shown, "more change");
            return text + &format!("\nThe job's output lists {rest}.\n");
        }
        text += &line;
    }
    text
}
