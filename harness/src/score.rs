//! BenchExec's statuses and categories, and SV-COMP's points for them.

use std::fmt;

const VOID: &str = "invalid task";

/// How a run ended, in BenchExec's words: `true`, `false(no-data-race)`, `TIMEOUT (true)`, ...
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Status(String);

impl Status {
    /// Any status.
    pub fn new(text: impl Into<String>) -> Self {
        Self(text.into())
    }

    /// The status of a verifier's answer: race-free, racy or neither.
    pub fn of_answer(race_free: Option<bool>) -> Self {
        Self::new(match race_free {
            Some(true) => "true",
            Some(false) => "false(no-data-race)",
            None => "unknown",
        })
    }

    /// The text.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Whether it says race-free or racy, if it says either.
    pub fn verdict(&self) -> Option<bool> {
        match self.as_str() {
            "true" => Some(true),
            "false" => Some(false),
            text => (text.starts_with("false(") && text.ends_with(')')).then_some(false),
        }
    }

    /// Whether the run passed a time limit.
    pub fn is_timeout(&self) -> bool {
        self.0.starts_with("TIMEOUT")
    }

    /// Whether the run passed the memory limit.
    pub fn is_out_of_memory(&self) -> bool {
        self.0.starts_with("OUT OF MEMORY")
    }

    /// The status as the competition writes it on a task that it has voided.
    pub fn voided(&self) -> Self {
        Self::new(format!("{VOID} ({self})"))
    }

    /// The status that [`Self::voided`] was given.
    pub fn before_voiding(&self) -> Option<Self> {
        let inner = self.0.strip_prefix(VOID)?.strip_prefix(" (")?;
        inner.strip_suffix(')').map(Self::new)
    }

    /// The status as the competition writes it on a verdict that came without a witness.
    pub fn lacking_witness(&self) -> Self {
        Self::new(format!("witness missing ({self})"))
    }

    /// Whether the run's task has been voided.
    pub fn is_void(&self) -> bool {
        self.0.starts_with(VOID)
    }

    /// The verifier's own status, where the competition has wrapped it in a complaint about the
    /// witness, as in `witness missing (false(no-data-race))`.
    pub fn before_validation(&self) -> Option<Self> {
        let (_, inner) = self.0.strip_prefix("witness ")?.split_once(" (")?;
        inner.strip_suffix(')').map(Self::new)
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// How a status relates to the expected verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Category {
    /// The expected verdict.
    Correct,
    /// The expected verdict, but no validator accepted its witness.
    Unconfirmed,
    /// The opposite verdict.
    Wrong,
    /// The verifier gave up.
    Unknown,
    /// A crash, a limit or a broken task.
    Error,
    /// A verdict with no expected one to hold it against.
    Missing,
}

impl Category {
    /// Every category.
    pub const ALL: [Self; 6] = [
        Self::Correct,
        Self::Unconfirmed,
        Self::Wrong,
        Self::Unknown,
        Self::Error,
        Self::Missing,
    ];

    /// Judges a status as BenchExec does. If the task says which `subproperty` is violated, as those
    /// for memory safety do, a `false` that does not name it is neither correct nor wrong.
    pub fn of(status: &Status, expected: Option<bool>, subproperty: Option<&str>) -> Self {
        let is_beside = |part| status.as_str() != format!("false({part})");
        match (status.verdict(), expected) {
            (Some(_), None) => Self::Missing,
            (Some(false), _) if subproperty.is_some_and(is_beside) => Self::Unknown,
            (None, _) if status.as_str() == "done" || status.is_void() => Self::Missing,
            (Some(given), Some(expected)) if given == expected => Self::Correct,
            (Some(_), Some(_)) => Self::Wrong,
            (None, _) if status.as_str() == "unknown" => Self::Unknown,
            (None, _) => Self::Error,
        }
    }

    /// The category with this name, in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        let mut all = Self::ALL.into_iter();
        all.find(|category| category.name().eq_ignore_ascii_case(name))
    }

    /// BenchExec's name for it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Correct => "correct",
            Self::Unconfirmed => "correct-unconfirmed",
            Self::Wrong => "wrong",
            Self::Unknown => "unknown",
            Self::Error => "error",
            Self::Missing => "missing",
        }
    }

    /// SV-COMP's points for a status in this category.
    pub fn points(self, status: &Status) -> i64 {
        match (self, status.verdict()) {
            (Self::Correct, Some(true)) => 2,
            (Self::Correct, Some(false)) => 1,
            (Self::Wrong, Some(false)) => -16,
            (Self::Wrong, Some(true)) => -32,
            _ => 0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn statuses_score_as_in_the_competition() {
        for (status, expected, category, points) in [
            ("true", Some(true), "correct", 2),
            ("false", Some(false), "correct", 1),
            ("false(no-data-race)", Some(false), "correct", 1),
            ("false(no-data-race)", Some(true), "wrong", -16),
            ("true", Some(false), "wrong", -32),
            ("true", None, "missing", 0),
            ("unknown", Some(true), "unknown", 0),
            ("TIMEOUT (true)", Some(true), "error", 0),
        ] {
            let status = Status::new(status);
            let judged = Category::of(&status, expected, None);
            assert_eq!((judged.name(), judged.points(&status)), (category, points));
        }
    }

    #[test]
    fn only_witness_complaints_are_unwrapped() {
        let unwrapped = |text| Status::new(text).before_validation();
        let racy = Status::of_answer(Some(false));
        assert_eq!(
            unwrapped("witness missing (false(no-data-race))"),
            Some(racy)
        );
        assert_eq!(unwrapped("TIMEOUT (true)"), None);
        assert_eq!(unwrapped("invalid task (true)"), None);
    }
}
