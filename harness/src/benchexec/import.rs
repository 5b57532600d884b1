//! From result files to rows, with BenchExec's categories kept.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::PROPERTY;
use super::document::{Attributes, Document};
use crate::console::{self, counted};
use crate::results::{ConfigMeta, Machine, Meta, Row, Source};
use crate::score::{Category, Status};
use crate::units::Bytes;

/// Reads result files. Each becomes a config, except that files which split one tool's tasks
/// between them become one.
pub fn import(paths: &[PathBuf]) -> Result<(Meta, Vec<Row>)> {
    let mut tools: Vec<Tool> = Vec::new();
    let mut machines = Vec::new();
    for path in paths {
        let read = Document::read(path).and_then(|document| {
            machines.extend(document.systems.iter().filter_map(machine));
            Tool::new(&document, path)
        });
        let tool = read.with_context(|| path.display().to_string())?;
        match tools.iter_mut().find(|known| known.is_continued_by(&tool)) {
            Some(known) => known.rows.extend(tool.rows),
            None => tools.push(tool),
        }
    }
    let mut names = HashSet::new();
    let (mut configs, mut rows) = (Vec::new(), Vec::new());
    for Tool {
        mut config,
        rows: own,
    } in tools
    {
        config.name = crate::results::unique_name(&config.name, &mut names);
        rows.extend(own.into_iter().map(|row| Row {
            config: config.name.clone(),
            ..row
        }));
        configs.push(config);
    }
    let mut meta = Meta::new(configs, Meta::guessed(&rows).tasks);
    meta.add_machines(&machines);
    meta.finished = true;
    Ok((meta, rows))
}

struct Tool {
    config: ConfigMeta,
    rows: Vec<Row>,
}

impl Tool {
    fn new(document: &Document, path: &Path) -> Result<Self> {
        let field = |key: &str| {
            document
                .header
                .get(key)
                .filter(|value| !value.is_empty())
                .cloned()
        };
        let name = ["displayName", "tool", "benchmarkname"]
            .into_iter()
            .find_map(field);
        let mut rows = Vec::new();
        let mut tasks = HashSet::new();
        for run in document.runs.iter().filter(|run| is_ours(run)) {
            let row = row(run).with_context(|| format!("the run {}", run["name"]))?;
            ensure!(
                tasks.insert(row.task.clone()),
                "the task {} has two runs; remove one",
                row.task
            );
            rows.push(row);
        }
        ensure!(
            !rows.is_empty(),
            "it holds no finished BenchExec run for the property {PROPERTY}"
        );
        if rows.len() < document.runs.len() {
            let skipped = counted(document.runs.len() - rows.len(), "run");
            console::note(format_args!(
                "{}: skipped {skipped} of another property or without a status",
                path.display()
            ));
        }
        let config = ConfigMeta {
            name: name.unwrap_or_else(|| "imported".to_owned()),
            version: field("version"),
            executable_hash: None,
            source: Source::Imported {
                tool: field("tool").unwrap_or_default(),
                options: field("options").unwrap_or_default(),
                cpu_limit_s: field("timelimit").and_then(|limit| limit.parse().ok()),
                memory_limit_bytes: field("memlimit").and_then(|limit| limit.parse().ok()),
            },
        };
        Ok(Self { config, rows })
    }

    fn is_continued_by(&self, other: &Self) -> bool {
        self.config == other.config && {
            let tasks: HashSet<_> = self.rows.iter().map(|row| &row.task).collect();
            other.rows.iter().all(|row| !tasks.contains(&row.task))
        }
    }
}

fn is_ours(run: &Attributes) -> bool {
    let about_races = |names: &String| names.split(' ').any(|name| name == PROPERTY);
    run.get("properties").is_none_or(about_races)
        && run.get("status").is_some_and(|status| !status.is_empty())
}

fn row(run: &Attributes) -> Result<Row> {
    let task = task_name(&run["name"], run.get("propertyFile").map(String::as_str));
    let expected = run
        .get("expectedVerdict")
        .and_then(|verdict| Status::new(verdict).verdict());
    let mut row = Row::new("", &task, expected, Status::new(&run["status"]));
    if let Some(name) = run.get("category") {
        // `aborted` and the like are kinds of error.
        row.category = Category::named(name).unwrap_or(Category::Error);
    }
    // Old files leave the expected verdict out, but the category gives it away.
    row.expected = expected.or(match row.category {
        Category::Correct | Category::Unconfirmed => row.status.verdict(),
        Category::Wrong => row.status.verdict().map(|verdict| !verdict),
        _ => None,
    });
    ensure!(
        row.category != Category::Correct
            || Category::of(&row.status, row.expected) == Category::Correct,
        "its category is correct, but its status `{}` is not the expected verdict",
        row.status
    );
    let measure = |title: &str, unit: char| {
        let read = |text: &String| {
            let value = text.trim_end_matches(unit).trim().parse().ok();
            let value = value.filter(|value| (0.0..1e18).contains(value));
            value.with_context(|| format!("its {title} is `{text}`, not a number of {unit}"))
        };
        run.get(title)
            .filter(|text| !text.is_empty())
            .map(read)
            .transpose()
    };
    row.cpu_s = measure("cputime", 's')?;
    row.wall_s = measure("walltime", 's')?;
    row.memory_bytes = measure("memory", 'B')?
        .or(measure("memUsage", 'B')?)
        .map(|bytes: f64| bytes as u64);
    Ok(row)
}

/// The name that `run` would give the task: its path from the folder that also holds its property
/// file. Without one, the path from sv-benchmarks' `c/`, if it leads through that.
fn task_name(path: &str, property: Option<&str>) -> String {
    let steps: Vec<&str> = path.split('/').collect();
    let folders = &steps[..steps.len() - 1];
    let shared = match property {
        Some(property) => folders
            .iter()
            .zip(property.split('/'))
            .take_while(|(a, b)| **a == *b)
            .count(),
        None => folders
            .windows(2)
            .position(|pair| pair == ["sv-benchmarks", "c"])
            .map_or(0, |at| at + 2),
    };
    let rest = steps[shared..]
        .iter()
        .copied()
        .skip_while(|step| matches!(*step, "" | "." | ".."));
    Some(rest.collect::<Vec<_>>().join("/"))
        .filter(|name| !name.is_empty())
        .unwrap_or_else(|| path.to_owned())
}

fn machine(system: &Attributes) -> Option<Machine> {
    Some(Machine {
        cpu: system.get("cpu.model")?.clone(),
        cores: system.get("cpu.cores")?.parse().ok()?,
        memory_bytes: system.get("ram.size")?.parse::<Bytes>().ok()?,
        os: system.get("os.name")?.clone(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_start_at_the_suites_root() {
        for (path, property) in [
            (
                "../sv-benchmarks/c/pthread/a.yml",
                Some("../sv-benchmarks/c/properties/p.prp"),
            ),
            (
                "/data/suite/pthread/a.yml",
                Some("/data/suite/properties/p.prp"),
            ),
            ("../../sv-benchmarks/c/pthread/a.yml", None),
            ("pthread/a.yml", Some("properties/p.prp")),
        ] {
            assert_eq!(task_name(path, property), "pthread/a.yml");
        }
    }
}
