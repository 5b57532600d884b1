//! From how a run ended and what it printed to BenchExec's status.

use signal_hook::consts::{SIGABRT, SIGSEGV, SIGTERM};
use signal_hook::low_level::signal_name;

use crate::config::{Outside, Verifier};
use crate::limit::{Exit, Limit, Limits, Outcome};
use crate::score::Status;

/// The most characters of a tool's message that go into a row.
const MAX_DETAIL: usize = 200;

/// The status of a run and, for an error, its cause.
pub(super) fn judge(
    verifier: &Verifier,
    outcome: &Outcome,
    limits: &Limits,
    output: &str,
) -> (Status, String) {
    let answer = match verifier {
        Verifier::BuiltIn(_) => built_in_answer(&outcome.exit, output),
        Verifier::Outside(outside) => outside_answer(outside, &outcome.exit, output),
    };
    match (failure(outcome, limits), answer) {
        ((status, cause), answer) if outcome.usage.exceeds(limits).is_some() => {
            match answer.filter(|answer| answer.verdict().is_some()) {
                Some(verdict) => (Status::new(format!("{status} ({verdict})")), cause),
                None => (status, cause),
            }
        }
        (_, Some(answer)) => (answer, String::new()),
        ((status, cause), None) if cause.is_empty() => (status, complaint(output)),
        (failure, None) => failure,
    }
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
        (None, Exit::NotStarted(cause)) => ("ERROR (cannot start)".into(), cause.clone()),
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
fn outside_answer(outside: &Outside, exit: &Exit, output: &str) -> Option<Status> {
    match outside.answers(output)[..] {
        [Some(_), Some(_), ..] => Some(Status::new("ERROR (both verdicts)")),
        [answer @ Some(_), ..] => Some(Status::of_answer(answer)),
        [None, ..] if matches!(exit, Exit::Code(_)) => Some(Status::of_answer(None)),
        [] if *exit == Exit::Code(0) && !outside.recognises_unknown() => {
            Some(Status::of_answer(None))
        }
        _ => None,
    }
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
