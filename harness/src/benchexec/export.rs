//! From rows to result files that BenchExec's `table-generator` reads.

use super::PROPERTY;
use crate::escape;
use crate::results::{ConfigMeta, Machine, Meta, Results, Row, Source};
use crate::xml::Element;

/// The file that the runs name as their property. `table-generator` reads it, and shows scores
/// only if it finds one of the competition's there.
pub const PROPERTY_FILE: &str = "properties/no-data-race.prp";

/// A file name and a document for each config.
pub fn export(results: &Results) -> Vec<(String, String)> {
    let file = |(config, rows): (&ConfigMeta, Vec<&Row>)| {
        let name = format!("{}.results.xml", escape::file_name(&config.name));
        (name, result(&results.meta, config, &rows).document())
    };
    results.by_config().map(file).collect()
}

fn result(meta: &Meta, config: &ConfigMeta, rows: &[&Row]) -> Element {
    let mut cpu_limit = meta.limits.map(|limits| limits.cpu_s);
    let mut memory_limit = meta.limits.map(|limits| limits.memory_bytes);
    let (tool, options) = match &config.source {
        Source::BuiltIn(analysis) => ("racedigest", analysis.options().join(" ")),
        Source::Outside(template) => (config.name.as_str(), escape::shell_line(&template.command)),
        Source::Imported {
            tool,
            options,
            cpu_limit_s,
            memory_limit_bytes,
        } => {
            (cpu_limit, memory_limit) = (*cpu_limit_s, *memory_limit_bytes);
            (tool.as_str(), options.clone())
        }
        Source::Unknown => (config.name.as_str(), String::new()),
    };
    let titles = ["status", "cputime", "walltime", "memory"];
    let columns = titles.map(|title| Element::new("column").with("title", title));
    Element::new("result")
        .with("benchmarkname", "racedigest-bench")
        .with("name", &config.name)
        .with("displayName", &config.name)
        .with("date", meta.started.replace('T', " ").replace('Z', " UTC"))
        .with("starttime", meta.started.replace('Z', "+00:00"))
        .with("tool", tool)
        .with("version", config.version.as_deref().unwrap_or_default())
        .with(
            "generator",
            format!("racedigest-bench {}", meta.tool_version),
        )
        .with("options", options)
        .with_some("timelimit", cpu_limit)
        .with_some(
            "memlimit",
            memory_limit.map(|limit| format!("{}B", limit.0)),
        )
        .holding([Element::new("columns").holding(columns)])
        .holding(meta.machines.iter().map(system))
        .holding(rows.iter().map(|row| run(row)))
}

fn system(machine: &Machine) -> Element {
    Element::new("systeminfo").holding([
        Element::new("os").with("name", &machine.os),
        Element::new("cpu")
            .with("model", &machine.cpu)
            .with("cores", machine.cores),
        Element::new("ram").with("size", format!("{}B", machine.memory_bytes.0)),
        Element::new("environment"),
    ])
}

fn run(row: &Row) -> Element {
    let column = |title: &str, value: String| {
        Element::new("column")
            .with("title", title)
            .with("value", value)
    };
    let columns = [
        Some(column("status", row.status.to_string())),
        row.cpu_s.map(|time| column("cputime", format!("{time}s"))),
        row.wall_s
            .map(|time| column("walltime", format!("{time}s"))),
        row.memory_bytes
            .map(|bytes| column("memory", format!("{bytes}B"))),
        Some(column("category", row.category.name().to_owned()).with("hidden", true)),
    ];
    Element::new("run")
        .with("name", &row.task)
        .with("properties", PROPERTY)
        .with("propertyFile", PROPERTY_FILE)
        .with_some("expectedVerdict", row.expected)
        .holding(columns.into_iter().flatten())
}
