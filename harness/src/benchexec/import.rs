//! From result files to rows, with BenchExec's categories kept.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::document::{Attributes, Document};
use crate::console::{self, counted};
use crate::results::{ConfigMeta, Machine, Meta, Row, SUBPROPERTY, Source};
use crate::score::{Category, Status};
use crate::task::Property;
use crate::units::Bytes;

/// Reads result files. Each becomes a config, except that files which split one tool's tasks
/// between them become one.
pub fn import(paths: &[PathBuf], property: Property) -> Result<(Meta, Vec<Row>)> {
    let mut tools: Vec<Tool> = Vec::new();
    let mut machines = Vec::new();
    for path in paths {
        let read = Document::read(path).and_then(|document| {
            machines.extend(document.systems.iter().filter_map(machine));
            Tool::new(&document, path, &property.name)
        });
        let tool = read.with_context(|| path.display().to_string())?;
        match tools.iter_mut().find(|known| known.is_continued_by(&tool)) {
            Some(known) => known.rows.extend(tool.rows),
            None => tools.push(tool),
        }
    }
    let labels: Vec<_> = tools.iter().map(|tool| tool.label(&tools)).collect();
    let mut names = HashSet::new();
    let (mut configs, mut rows) = (Vec::new(), Vec::new());
    for (tool, label) in tools.into_iter().zip(labels) {
        let (mut config, own) = (tool.config, tool.rows);
        config.name = crate::results::unique_name(&label, &mut names);
        rows.extend(own.into_iter().map(|row| Row {
            config: config.name.clone(),
            ..row
        }));
        configs.push(config);
    }
    let mut meta = Meta::new(configs, Meta::guessed(&rows).tasks);
    meta.add_machines(&machines);
    meta.property = property;
    meta.finished = true;
    Ok((meta, rows))
}

struct Tool {
    config: ConfigMeta,
    /// What may tell it from a namesake: its run definition, benchmark, version and options.
    traits: [Option<String>; 4],
    rows: Vec<Row>,
}

impl Tool {
    fn new(document: &Document, path: &Path, property: &str) -> Result<Self> {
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
        for run in document.runs.iter().filter(|run| is_of(run, property)) {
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
            "it holds no finished BenchExec run for the property {property}; name another with --property"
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
                module: field("toolmodule"),
                options: field("options").unwrap_or_default(),
                cpu_limit_s: field("timelimit").and_then(|limit| limit.parse().ok()),
                memory_limit_bytes: field("memlimit").and_then(|limit| limit.parse().ok()),
            },
        };
        // BenchExec names a result `DEFINITION.BLOCK`, where the block is a group of tasks.
        let block = field("block").unwrap_or_default();
        let definition = field("name").map(|name| {
            let definition = name.strip_suffix(&block).unwrap_or(&name);
            definition.trim_end_matches('.').to_owned()
        });
        let [benchmark, version, options] = ["benchmarkname", "version", "options"].map(field);
        let definition = definition.filter(|name| !name.is_empty());
        Ok(Self {
            config,
            traits: [definition, benchmark, version, options],
            rows,
        })
    }

    /// Its name, followed by the traits that it takes to tell it from its namesakes among `all`.
    fn label(&self, all: &[Self]) -> String {
        let mut label = self.config.name.clone();
        let mut alike: Vec<&Self> = all.iter().filter(|it| it.config.name == label).collect();
        for (index, own) in self.traits.iter().enumerate() {
            let before = alike.len();
            alike.retain(|other| other.traits[index] == *own);
            if let Some(own) = own.as_ref().filter(|_| alike.len() < before) {
                label += &format!(" {own}");
            }
        }
        label
    }

    fn is_continued_by(&self, other: &Self) -> bool {
        self.config == other.config && {
            let tasks: HashSet<_> = self.rows.iter().map(|row| &row.task).collect();
            other.rows.iter().all(|row| !tasks.contains(&row.task))
        }
    }
}

fn is_of(run: &Attributes, property: &str) -> bool {
    let has_it = |names: &String| names.split(' ').any(|name| name == property);
    run.get("properties").is_none_or(has_it)
        && run.get("status").is_some_and(|status| !status.is_empty())
}

fn row(run: &Attributes) -> Result<Row> {
    let task = task_name(&run["name"], run.get("propertyFile").map(String::as_str));
    let expected = run
        .get("expectedVerdict")
        .and_then(|verdict| Status::new(verdict).verdict());
    let mut row = Row::new("", &task, expected, Status::new(&run["status"]));
    let part = run
        .get("expectedVerdict")
        .and_then(|it| it.strip_prefix("false("));
    row.set(SUBPROPERTY, part.unwrap_or_default().trim_end_matches(')'));
    row.category = row.own_category();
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
        row.category != Category::Correct || row.own_category() == Category::Correct,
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
