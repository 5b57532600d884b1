//! From how a run ended and what it printed to BenchExec's status.

use anyhow::Result;
use signal_hook::consts::{SIGABRT, SIGSEGV, SIGTERM};
use signal_hook::low_level::signal_name;

use super::runner::Runner;
use super::workspace::Workspace;
use crate::config::{Template, Verifier};
use crate::escape;
use crate::limit::{Exit, Limit, Limits, Outcome, Request, Search};
use crate::results::SUFFICIENT;
use crate::score::Status;

pub(super) const INVALID_TASK: &str = "ERROR (invalid task)";
pub(super) const CANNOT_START: &str = "ERROR (cannot start)";

/// The most characters of a tool's message that go into a row.
const MAX_DETAIL: usize = 200;

/// How giving up looks if a config does not say: a line that says nothing else, such as
/// `VERIFICATION UNKNOWN`. Many verifiers exit with a failure status after it.
const GIVING_UP: &str = r"(?i)^[ \t]*((verdict|result|verification)[ \t:]+)?(unknown|inconclusive|giving up|gave up)[ \t.]*$";

/// A pattern that no output matches.
const NEVER: &str = r"\z.";

/// What came of a run.
pub(super) struct Judged {
    pub status: Status,
    /// The cause of an error.
    pub detail: String,
    /// The config's own columns that have a value.
    pub columns: Vec<(String, String)>,
}

/// What to look for in the output: the patterns for `true`, `false` and `unknown`, the config's
/// columns, and last, if the property has several parts, the line that reports a violation.
pub(super) fn search(runner: &Runner) -> Search {
    let mut search = Search::default();
    match &runner.verifier {
        Verifier::BuiltIn(analysis) => {
            let sets = analysis.sweep.then(|| format!("^{SUFFICIENT}: (.*)"));
            search.columns.extend(sets);
        }
        Verifier::Outside(outside) => {
            let template = &outside.template;
            search.columns.extend(template.columns.values().cloned());
            if template.tool.is_none() {
                let or = |given: &Option<String>, other| given.as_deref().unwrap_or(other).into();
                let unknown = if says_unknown(template) {
                    NEVER
                } else {
                    GIVING_UP
                };
                search.patterns = vec![
                    or(&template.race_free, NEVER),
                    or(&template.racy, NEVER),
                    or(&template.unknown, unknown),
                ];
                if !runner.property.parts().is_empty() {
                    let line = format!("^(.*(?:{}).*)", search.patterns[1]);
                    search.columns.push(line);
                }
            }
        }
    }
    search
}

/// Whether the config says how giving up looks, so that any other end is an error.
fn says_unknown(template: &Template) -> bool {
    template.unknown.is_some() || !template.unknown_exit_codes.is_empty()
}

/// Reads the status and the columns of a run that has ended.
pub(super) fn judge(
    runner: &Runner,
    request: &Request,
    outcome: &Outcome,
    workspace: &Workspace<'_>,
) -> Result<Judged> {
    let output = workspace.log().read()?;
    let mut values = outcome.found.columns.clone();
    let mut fault = None;
    let (answer, names): (_, Vec<String>) = match (&runner.verifier, &runner.module) {
        (Verifier::BuiltIn(_), _) => (
            built_in_answer(&outcome.exit, &output),
            vec![SUFFICIENT.to_owned()],
        ),
        (Verifier::Outside(outside), None) => (
            outside_answer(runner, &outside.template, outcome),
            outside.template.column_names().cloned().collect(),
        ),
        (Verifier::Outside(outside), Some(module)) => {
            let identifiers: Vec<_> = outside.template.tool_columns.values().collect();
            let whole = workspace.whole_output().path;
            let answer = match module.read(request, outcome, &whole, &identifiers)? {
                Ok(reading) => {
                    values.extend(reading.columns);
                    module_answer(&reading.status, &outcome.exit)
                }
                Err(cause) => {
                    fault = Some(format!("the tool-info module failed: {cause}"));
                    None
                }
            };
            (answer, outside.template.column_names().cloned().collect())
        }
    };
    let (status, detail) = match (failure(outcome, &request.limits), answer) {
        ((status, cause), answer) if outcome.usage.exceeds(&request.limits).is_some() => {
            match answer.filter(|answer| answer.verdict().is_some()) {
                Some(verdict) => (Status::new(format!("{status} ({verdict})")), cause),
                None => (status, cause),
            }
        }
        (_, Some(answer)) => (answer, String::new()),
        ((status, cause), None) if cause.is_empty() => {
            (status, fault.unwrap_or_else(|| complaint(&output)))
        }
        (failure, None) => failure,
    };
    let columns = names.into_iter().zip(values);
    Ok(Judged {
        status,
        detail,
        columns: columns.filter_map(|(name, it)| Some((name, it?))).collect(),
    })
}

/// The status of a run that gave no answer or passed a limit, and what we know of the cause.
pub fn failure(outcome: &Outcome, limits: &Limits) -> (Status, String) {
    let (status, cause) = match (outcome.usage.exceeds(limits), &outcome.exit) {
        (Some(Limit::Memory), _) => (
            "OUT OF MEMORY".into(),
            format!("over {}", limits.memory_bytes),
        ),
        (Some(Limit::Cpu), _) => (
            "TIMEOUT".into(),
            format!("over {} of CPU time", limits.cpu_s),
        ),
        (Some(Limit::Wall), _) => (
            "TIMEOUT".into(),
            format!("over {} of wall time", limits.wall_s),
        ),
        (None, Exit::NotStarted(cause)) => (CANNOT_START.into(), cause.clone()),
        (None, Exit::Code(0)) => ("ERROR".into(), String::new()),
        (None, Exit::Code(code)) => (format!("ERROR ({code})"), String::new()),
        (None, &Exit::Signal(signal)) => {
            let status = match signal {
                SIGABRT => "ABORTED".into(),
                SIGSEGV => "SEGMENTATION FAULT".into(),
                SIGTERM => "KILLED".into(),
                _ => format!("KILLED BY SIGNAL {signal}"),
            };
            (status, signal_name(signal).unwrap_or_default().to_owned())
        }
    };
    (Status::new(status), cause)
}

/// The answer that the analyzer's exit status stands for.
pub fn analyzer_answer(exit: &Exit) -> Option<Status> {
    match exit {
        Exit::Code(0) => Some(Status::of_answer(Some(true))),
        Exit::Code(1) => Some(Status::of_answer(Some(false))),
        Exit::Code(3) => Some(Status::of_answer(None)),
        _ => None,
    }
}

/// The analyzer says its answer twice, and only both together count.
fn built_in_answer(exit: &Exit, output: &str) -> Option<Status> {
    let printed = output
        .lines()
        .rev()
        .find_map(|line| line.strip_prefix("verdict: "))?;
    analyzer_answer(exit).filter(|answer| answer.as_str() == printed)
}

/// As in BenchExec, a verdict counts whatever the exit status: many tools exit 1 or 10 on a race.
fn outside_answer(runner: &Runner, template: &Template, outcome: &Outcome) -> Option<Status> {
    let found = &outcome.found;
    let gives_up = |code: &i32| match says_unknown(template) {
        true => template.unknown_exit_codes.contains(code),
        false => *code == 0,
    };
    match (&found.patterns[..], &outcome.exit) {
        ([true, true, _], _) => Some(Status::new("ERROR (both verdicts)")),
        ([true, ..], _) => Some(Status::of_answer(Some(true))),
        ([_, true, _], _) => {
            let line = found.columns.last().and_then(Option::as_deref);
            Some(runner.property.violation(line.unwrap_or_default()))
        }
        ([.., true], Exit::Code(_)) => Some(Status::of_answer(None)),
        (_, Exit::Code(code)) if gives_up(code) => Some(Status::of_answer(None)),
        _ => None,
    }
}

/// As in BenchExec, a module's vague statuses give way to the signal or the exit status.
fn module_answer(status: &str, exit: &Exit) -> Option<Status> {
    let stands = match (status.trim(), exit) {
        ("" | "ERROR", _) | ("done" | "unknown", Exit::Signal(_)) => false,
        ("done", exit) => *exit == Exit::Code(0),
        _ => true,
    };
    stands.then(|| Status::new(escape::one_line(status.trim())))
}

/// The line of the output that most likely says what went wrong.
fn complaint(output: &str) -> String {
    let mut lines = output
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty());
    let telling = |line: &&str| {
        ["error", "Error", "ERROR", "panicked"]
            .iter()
            .any(|word| line.contains(word))
    };
    let line = lines.clone().find(telling).or_else(|| lines.next_back());
    line.unwrap_or("no output")
        .chars()
        .take(MAX_DETAIL)
        .collect::<String>()
        .trim_end()
        .to_owned()
}
