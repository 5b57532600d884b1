//! Checks the verdict and the marks of every program in `benchmarks/`.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use super::soundness::{keeps_every_pair, lines_in_alarms, lines_of};
use super::{Check, catching, coarsest, competition};
use crate::config::Config;
use crate::digest::DigestSet;
use crate::explore::{self, Budget, Outcome, Settings};
use crate::frontend::{self, Unit};
use crate::ir::{DataModel, Program};
use crate::options::{Ablation, Options};
use crate::race::{self, Findings};

/// For searches that may never close, because many programs start any number of threads.
const SMALL_BUDGET: Budget = Budget(300_000);

/// What a benchmark must get, as the end of its name says.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Expected {
    RaceFree,
    Racy,
    /// `unknown`, for the reason in its `// Gap:` mark.
    Gap,
}

struct Benchmark {
    name: String,
    text: String,
    expected: Expected,
    /// The text of its task file.
    task: Option<String>,
    program: Program,
}

static BENCHMARKS: LazyLock<Vec<Benchmark>> = LazyLock::new(|| {
    let folders = entries(&repository().join("benchmarks"));
    let folders = folders.iter().filter(|path| path.is_dir());
    let files = folders.flat_map(|folder| entries(folder));
    let programs = files.filter(|path| path.extension().is_some_and(|end| end == "c"));
    programs.map(Benchmark::read).collect()
});

fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn entries(folder: &Path) -> BTreeSet<PathBuf> {
    let entries = fs::read_dir(folder).unwrap();
    entries.map(|entry| entry.unwrap().path()).collect()
}

impl Benchmark {
    fn read(path: PathBuf) -> Self {
        let name = path
            .strip_prefix(repository())
            .unwrap()
            .display()
            .to_string();
        let expected = match name.rsplit('_').next() {
            Some("race.c") => Expected::Racy,
            Some("unknown.c") => Expected::Gap,
            _ => Expected::RaceFree,
        };
        let task = fs::read_to_string(path.with_extension("yml")).ok();
        let text = fs::read_to_string(&path).unwrap();
        let unit = Unit {
            path,
            ..Unit::default()
        };
        Self {
            name,
            text,
            expected,
            task,
            program: frontend::load(&[unit], DataModel::Lp64).unwrap(),
        }
    }

    /// The rest of the line that starts with `prefix`.
    fn mark(&self, prefix: &str) -> Option<&str> {
        self.text.lines().find_map(|line| line.strip_prefix(prefix))
    }

    fn needs(&self) -> Option<&str> {
        self.mark("// Needs: ")
    }

    fn gap(&self) -> Option<&str> {
        self.mark("// Gap: ")
    }

    /// Whether its verdict holds under the competition's rules.
    fn is_sv_comp(&self) -> bool {
        self.mark("// Mode: ") != Some("default")
    }

    /// All digests, in the mode in which its verdict holds.
    fn options(&self) -> Options {
        Options {
            sv_comp: self.is_sv_comp(),
            ..Options::default()
        }
    }

    fn is_racy(&self) -> bool {
        self.expected == Expected::Racy
    }

    /// Whether the explorer must find its race.
    fn is_confirmable(&self) -> bool {
        self.is_racy() && self.is_sv_comp() && self.mark("// Unconfirmed: ").is_none()
    }

    fn racing_lines(&self) -> BTreeSet<u32> {
        let lines = self.text.lines().zip(1..);
        let marked = lines.filter(|(line, _)| line.ends_with("// RACE"));
        marked.map(|(_, number)| number).collect()
    }

    fn analyse(&self, options: &Options) -> Findings {
        race::check(&self.program, options, false, &|_| {})
    }

    fn is_proved_by(&self, digests: DigestSet) -> bool {
        let options = Options {
            digests,
            ..self.options()
        };
        self.analyse(&options).proves_race_freedom()
    }

    /// The second stage of the default run.
    fn search(&self, budget: Budget) -> Outcome {
        let alarms = self.analyse(&self.options()).alarms;
        let settings = Settings {
            sv_comp: self.is_sv_comp(),
            prove: true,
            alarms: alarms.into_iter().flat_map(|alarm| alarm.points).collect(),
            budget,
            ..Settings::default()
        };
        explore::search(&self.program, &settings)
    }
}

/// Runs `check` on each benchmark that is `chosen`, and fails with all the faults.
fn check_all(chosen: impl Fn(&Benchmark) -> bool, check: impl Fn(&Benchmark) -> Check) {
    let benchmarks: Vec<_> = BENCHMARKS.iter().filter(|each| chosen(each)).collect();
    assert!(!benchmarks.is_empty());
    let fault = |benchmark: &&Benchmark| {
        let fault = catching(|| check(benchmark)).err()?;
        Some(format!("{}: {fault}", benchmark.name))
    };
    let faults: Vec<_> = benchmarks.iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

fn require(holds: bool, fault: impl Into<String>) -> Check {
    if holds { Ok(()) } else { Err(fault.into()) }
}

#[test]
fn names_and_marks_match_the_expected_verdict() {
    check_all(
        |_| true,
        |benchmark| {
            let marks = [
                (Expected::RaceFree, benchmark.needs().is_some()),
                (Expected::Racy, !benchmark.racing_lines().is_empty()),
                (Expected::Gap, benchmark.gap().is_some()),
            ];
            let fits = |(kind, is_marked)| is_marked == (kind == benchmark.expected);
            let agree = marks.into_iter().all(fits);
            require(agree, "see benchmarks/README.md for the marks")
        },
    );
}

#[test]
fn exactly_the_verdicts_under_sv_comp_have_task_files() {
    check_all(
        |_| true,
        |benchmark| {
            let is_scored = benchmark.is_sv_comp() && benchmark.expected != Expected::Gap;
            let Some(task) = &benchmark.task else {
                return require(!is_scored, "it has no task file");
            };
            require(is_scored, "the harness would score its task file")?;
            let verdict = format!("expected_verdict: {}", !benchmark.is_racy());
            require(task.contains(&verdict), format!("no `{verdict}`"))
        },
    );
}

#[test]
fn each_gap_is_reported_whatever_the_digests() {
    check_all(
        |benchmark| benchmark.gap().is_some(),
        |benchmark| {
            let reason = benchmark.gap().unwrap();
            for digests in [DigestSet::all(), DigestSet::none()] {
                let options = Options {
                    digests,
                    ablation: Ablation::Remove,
                    ..benchmark.options()
                };
                let gaps = benchmark.analyse(&options).gaps;
                let is_reported = gaps.iter().any(|gap| gap.reason.contains(reason));
                require(is_reported, format!("with {digests} the gaps are {gaps:?}"))?;
            }
            Ok(())
        },
    );
}

#[test]
fn no_config_of_the_paper_proves_a_racy_program() {
    let files = entries(&repository().join("configs/paper"));
    let configs: Vec<_> = files
        .iter()
        .map(|file| Config::read(file).unwrap())
        .collect();
    check_all(Benchmark::is_racy, |benchmark| {
        configs.iter().try_for_each(|config| {
            let options = Options {
                sv_comp: benchmark.is_sv_comp(),
                ..config.options.clone()
            };
            let proved = benchmark.analyse(&options).proves_race_freedom();
            require(!proved, format!("{} proves it", config.name))
        })
    });
}

#[test]
fn every_racing_line_is_in_an_alarm() {
    check_all(Benchmark::is_racy, |benchmark| {
        let competition = benchmark.is_sv_comp().then(competition);
        let modes = competition.into_iter().chain([Options::default()]);
        for options in modes.flat_map(|options| [options.clone(), coarsest(options)]) {
            let reported = lines_in_alarms(&benchmark.program, &benchmark.analyse(&options));
            let missed = &benchmark.racing_lines() - &reported;
            let fault = format!("no alarm at lines {missed:?} under {options:?}");
            require(missed.is_empty(), fault)?;
        }
        Ok(())
    });
}

#[test]
fn the_needed_digests_are_enough_and_none_is_spare() {
    check_all(
        |benchmark| benchmark.needs().is_some_and(|needs| needs != "explorer"),
        |benchmark| {
            let needs = benchmark.needs().unwrap().parse::<DigestSet>();
            let needs = needs.map_err(|error| error.to_string())?;
            require(
                benchmark.is_proved_by(needs),
                format!("{needs} does not prove it"),
            )?;
            // A set that lacks what a member builds on is refused, and so proves nothing.
            let without =
                |spare| DigestSet::from_names(needs.names().filter(|&name| name != spare));
            let mut smaller = needs.names().filter_map(|spare| without(spare).ok());
            smaller.try_for_each(|set| {
                require(!benchmark.is_proved_by(set), format!("{set} is enough"))
            })
        },
    );
}

#[test]
fn the_explorer_finds_exactly_the_racing_lines_and_no_digest_excludes_them() {
    check_all(Benchmark::is_sv_comp, |benchmark| {
        let (program, marked) = (&benchmark.program, benchmark.racing_lines());
        let truth = explore::adjacent_pairs(program, true, true, SMALL_BUDGET);
        let found = lines_of(program, &truth.pairs);
        let agree = if truth.complete && benchmark.is_confirmable() {
            found == marked
        } else {
            found.is_subset(&marked)
        };
        require(agree, format!("lines {found:?} race, not {marked:?}"))?;
        keeps_every_pair(program, &competition(), &truth.pairs)
    });
}

#[test]
fn the_search_confirms_the_races_and_contradicts_no_verdict() {
    check_all(
        |_| true,
        |benchmark| {
            let must_decide = benchmark.is_confirmable() || benchmark.needs() == Some("explorer");
            let budget = if must_decide {
                Budget::default()
            } else {
                SMALL_BUDGET
            };
            match benchmark.search(budget) {
                Outcome::Race(_) => require(benchmark.is_racy(), "wrongly refuted"),
                Outcome::Proved { .. } => {
                    require(benchmark.expected == Expected::RaceFree, "wrongly proved")
                }
                Outcome::GaveUp { reason } => require(!must_decide, reason),
            }
        },
    );
}
