//! What changed between a baseline and a new run, and which changes are regressions.

mod junit;
mod markdown;
mod pairing;
mod settings;
mod text;

use std::collections::{BTreeMap, BTreeSet};

pub use junit::junit;
pub use markdown::markdown;
pub use pairing::{Names, pair_up};
pub use text::text;

use crate::console::counted;
use crate::results::{Results, Row, Tally};
use crate::score::Category;
use crate::task;
use crate::units::Seconds;

/// How a run differs from its baseline. The regressions come first, the worst at the top.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Change {
    NewWrong,
    LostCorrect,
    NewError,
    Missing,
    Slower,
    Gained,
    Changed,
    Added,
}

impl Change {
    fn of(old: Option<&Row>, new: Option<&Row>, gate: Option<Gate>) -> Option<Self> {
        let Some(new) = new else {
            return Some(Self::Missing);
        };
        let was = |category| old.is_some_and(|old| old.category == category);
        let is = |category| new.category == category;
        let became = |category| is(category) && !was(category);
        match old {
            _ if became(Category::Wrong) => Some(Self::NewWrong),
            _ if was(Category::Correct) && !is(Category::Correct) => Some(Self::LostCorrect),
            _ if became(Category::Error) => Some(Self::NewError),
            None => Some(Self::Added),
            Some(_) if became(Category::Correct) => Some(Self::Gained),
            Some(old) if !same_answer(old, new) => Some(Self::Changed),
            Some(old) => {
                let (before, after) = comparable_times(old, new)?;
                gate?.is_passed(before, after).then_some(Self::Slower)
            }
        }
    }

    fn is_regression(self) -> bool {
        self <= Self::Slower
    }

    fn name(self) -> &'static str {
        match self {
            Self::NewWrong => "new wrong verdict",
            Self::LostCorrect => "lost correct verdict",
            Self::NewError => "new error",
            Self::Missing => "missing",
            Self::Slower => "slower",
            Self::Gained => "gained",
            Self::Changed => "changed",
            Self::Added => "added",
        }
    }
}

fn same_answer(old: &Row, new: &Row) -> bool {
    let same_verdict =
        old.status.verdict().is_some() && old.status.verdict() == new.status.verdict();
    (same_verdict || old.status == new.status) && old.expected == new.expected
}

/// The two CPU times, if both runs did the same work: a new answer may cost more.
fn comparable_times(old: &Row, new: &Row) -> Option<(f64, f64)> {
    let edited = task::differs(&old.task_hash, &new.task_hash);
    let comparable = same_answer(old, new) && new.category != Category::Error && !edited;
    old.cpu_s.zip(new.cpu_s).filter(|_| comparable)
}

/// How much more CPU time is a regression.
#[derive(Clone, Copy)]
pub struct Gate {
    /// The factor that is allowed.
    pub factor: f64,
    /// What is allowed on top, so that short runs do not fail by chance.
    pub noise: Seconds,
}

impl Gate {
    fn is_passed(self, before: f64, after: f64) -> bool {
        after > before * self.factor + self.noise.0
    }
}

/// One config on one task, in both runs.
struct Pair {
    task: String,
    old: Option<Row>,
    new: Option<Row>,
    change: Option<Change>,
}

impl Pair {
    /// The two sides, as in `true` and `ERROR (2): cannot read`.
    fn sides(&self) -> [String; 2] {
        [&self.old, &self.new].map(|row| match row {
            None => "not run".to_owned(),
            Some(row) if self.change == Some(Change::Slower) => format!("{:.2}s", row.cpu()),
            Some(row) if row.category == Category::Wrong => format!("{} (wrong)", row.status),
            Some(row) if row.detail.is_empty() => row.status.to_string(),
            Some(row) => format!("{}: {}", row.status, row.detail),
        })
    }
}

/// One config in both runs.
struct Group {
    config: String,
    /// The settings in which the two runs differ.
    differences: Vec<String>,
    pairs: Vec<Pair>,
    /// The total CPU times before and after, if they pass the gate.
    slower_in_total: Option<(f64, f64)>,
}

impl Group {
    fn new(config: String, rows: BTreeMap<String, [Option<Row>; 2]>, gate: Option<Gate>) -> Self {
        let pair = |(task, [old, new]): (String, [Option<Row>; 2])| {
            let change = Change::of(old.as_ref(), new.as_ref(), gate);
            Pair {
                task,
                old,
                new,
                change,
            }
        };
        let pairs: Vec<Pair> = rows.into_iter().map(pair).collect();
        // Many short runs can each stay within the noise and together be much slower.
        let total = pairs
            .iter()
            .filter_map(|pair| comparable_times(pair.old.as_ref()?, pair.new.as_ref()?))
            .fold((0.0, 0.0), |total, times| {
                (total.0 + times.0, total.1 + times.1)
            });
        let slower = gate.is_some_and(|gate| gate.is_passed(total.0, total.1));
        Self {
            config,
            differences: Vec::new(),
            pairs,
            slower_in_total: slower.then_some(total),
        }
    }

    /// The score before and after.
    fn scores(&self) -> [i64; 2] {
        let old = Tally::of(self.pairs.iter().filter_map(|pair| pair.old.as_ref()));
        let new = Tally::of(self.pairs.iter().filter_map(|pair| pair.new.as_ref()));
        [old.score, new.score]
    }

    /// Every task, and the total if it is slower.
    fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        let entry = |task, change, sides, cpu_s| Entry {
            config: &self.config,
            task,
            change,
            sides,
            cpu_s,
        };
        let tasks = self.pairs.iter().map(move |pair| {
            entry(
                pair.task.as_str(),
                pair.change,
                pair.sides(),
                pair.new.as_ref().map_or(0.0, Row::cpu),
            )
        });
        tasks.chain(self.slower_in_total.map(|(before, after)| {
            let sides = [before, after].map(|time| format!("{time:.2}s"));
            entry("(all tasks together)", Some(Change::Slower), sides, 0.0)
        }))
    }
}

/// A line of any of the output formats.
struct Entry<'a> {
    config: &'a str,
    task: &'a str,
    change: Option<Change>,
    sides: [String; 2],
    cpu_s: f64,
}

/// Two runs, lined up by config and task.
pub struct Comparison {
    groups: Vec<Group>,
}

impl Comparison {
    /// Lines them up. Witness validation is set aside, so that imports compare with our own runs.
    pub fn new(sides: [&Results; 2], pairs: &BTreeSet<Names>, gate: Option<Gate>) -> Self {
        let group = |names: &Names| {
            let mut tasks = BTreeMap::<String, [Option<Row>; 2]>::new();
            for (side, results) in sides.iter().enumerate() {
                for row in results.rows.iter().filter(|row| row.config == names[side]) {
                    tasks.entry(row.task.clone()).or_default()[side] =
                        Some(row.without_validation());
                }
            }
            let label = match names {
                [old, new] if old == new => old.clone(),
                [old, new] => format!("{old} -> {new}"),
            };
            let mut group = Group::new(label, tasks, gate);
            let [old, new] = [0, 1].map(|side| {
                let mut configs = sides[side].meta.configs.iter();
                configs.find(|config| config.name == names[side])
            });
            if let (Some(old), Some(new)) = (old, new) {
                group.differences = settings::differences(old, new);
            }
            group
        };
        Self {
            groups: pairs.iter().map(group).collect(),
        }
    }

    /// Each config whose settings differ between the two runs, with how they do.
    fn differences(&self) -> impl Iterator<Item = (&str, String)> {
        let groups = self.groups.iter().filter(|it| !it.differences.is_empty());
        groups.map(|group| (group.config.as_str(), group.differences.join("; ")))
    }

    /// The number of regressions.
    pub fn regressions(&self) -> usize {
        self.changes()
            .iter()
            .filter(|(change, _)| change.is_regression())
            .count()
    }

    /// What changed, the worst first.
    fn changes(&self) -> Vec<(Change, Entry<'_>)> {
        let entries = self.groups.iter().flat_map(Group::entries);
        let mut changes: Vec<_> = entries
            .filter_map(|entry| Some((entry.change?, entry)))
            .collect();
        changes.sort_by_key(|(change, _)| *change);
        changes
    }

    fn summary(&self) -> String {
        let runs = counted(
            self.groups.iter().map(|group| group.pairs.len()).sum(),
            "run",
        );
        let regressions = self.regressions();
        let others = counted(self.changes().len() - regressions, "other change");
        format!(
            "{} and {others} in {runs}",
            counted(regressions, "regression")
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::score::Status;

    fn row(status: &str, cpu_s: f64) -> Row {
        Row {
            cpu_s: Some(cpu_s),
            ..Row::new("c", "t", Some(true), Status::new(status))
        }
    }

    #[test]
    fn each_transition_has_its_kind() {
        use Change::*;
        let states = [
            None,
            Some("true"),
            Some("false"),
            Some("unknown"),
            Some("TIMEOUT"),
        ];
        let expected = [
            [
                None,
                Some(Added),
                Some(NewWrong),
                Some(Added),
                Some(NewError),
            ],
            [
                Some(Missing),
                None,
                Some(NewWrong),
                Some(LostCorrect),
                Some(LostCorrect),
            ],
            [
                Some(Missing),
                Some(Gained),
                None,
                Some(Changed),
                Some(NewError),
            ],
            [
                Some(Missing),
                Some(Gained),
                Some(NewWrong),
                None,
                Some(NewError),
            ],
            [
                Some(Missing),
                Some(Gained),
                Some(NewWrong),
                Some(Changed),
                None,
            ],
        ];
        for (old, line) in states.into_iter().zip(expected) {
            for (new, change) in states
                .into_iter()
                .zip(line)
                .filter(|(new, _)| old.or(*new).is_some())
            {
                let [before, after] =
                    [old, new].map(|status| status.map(|status| row(status, 1.0)));
                assert_eq!(
                    Change::of(before.as_ref(), after.as_ref(), None),
                    change,
                    "{old:?} {new:?}"
                );
            }
        }
    }

    #[test]
    fn the_gate_tolerates_noise_but_not_a_slower_total() {
        let gate = Some(Gate {
            factor: 1.5,
            noise: Seconds(1.0),
        });
        let group = |tasks: usize, before: f64, after: f64| {
            let pair = || [Some(row("true", before)), Some(row("true", after))];
            let rows = (0..tasks).map(|task| (task.to_string(), pair())).collect();
            let group = Group::new("c".to_owned(), rows, gate);
            (group.pairs[0].change, group.slower_in_total.is_some())
        };
        assert_eq!(group(3, 0.01, 0.2), (None, false));
        assert_eq!(group(3, 10.0, 14.0), (None, false));
        assert_eq!(group(1, 10.0, 17.0), (Some(Change::Slower), true));
        assert_eq!(group(1000, 0.01, 0.03), (None, true));
    }
}
