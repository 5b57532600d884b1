//! From rows to result files that BenchExec's `table-generator` reads.

use super::module::module_name;
use crate::escape;
use crate::results::{ConfigMeta, Machine, Meta, Results, Row, SUBPROPERTY, Source};
use crate::task::Property;
use crate::xml::Element;

/// The file that the runs name as their property. `table-generator` reads it, and shows scores
/// only if it finds one of the competition's there.
pub fn property_file(property: &Property) -> String {
    format!("properties/{}.prp", escape::file_name(&property.name))
}

/// The format requires a tool-info module. This one of BenchExec's stands in where there is none.
const NO_MODULE: &str = "benchexec.tools.dummy";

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
    let (tool, module, options) = match &config.source {
        Source::BuiltIn(analysis) => {
            let module = Some("toolinfo.racedigest".to_owned());
            ("racedigest", module, analysis.options().join(" "))
        }
        Source::Outside(template) => (
            config.name.as_str(),
            template.tool.as_deref().map(module_name),
            escape::shell_line(&[&template.command[..], &template.options].concat()),
        ),
        Source::Imported {
            tool,
            module,
            options,
            cpu_limit_s,
            memory_limit_bytes,
        } => {
            (cpu_limit, memory_limit) = (*cpu_limit_s, *memory_limit_bytes);
            (tool.as_str(), module.clone(), options.clone())
        }
        Source::Unknown => (config.name.as_str(), None, String::new()),
    };
    let more = meta.columns.iter().filter(|name| *name != SUBPROPERTY);
    let titles = ["status", "cputime", "walltime", "memory"].into_iter();
    let titles = titles.chain(more.map(String::as_str));
    let columns = titles.map(|title| Element::new("column").with("title", title));
    // The format requires a machine too.
    let machines = meta.machines.iter().map(Some);
    let machines = machines.chain(meta.machines.is_empty().then_some(None));
    Element::new("result")
        .with("benchmarkname", "racedigest-bench")
        .with("name", &config.name)
        .with("displayName", &config.name)
        .with("date", meta.started.replace('T', " ").replace('Z', " UTC"))
        .with("starttime", meta.started.replace('Z', "+00:00"))
        .with("tool", tool)
        .with("toolmodule", module.as_deref().unwrap_or(NO_MODULE))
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
        .holding(machines.map(system))
        .holding(rows.iter().map(|row| run(row, &meta.property)))
}

fn system(machine: Option<&Machine>) -> Element {
    let fact = |of: fn(&Machine) -> String| machine.map(of).unwrap_or_default();
    Element::new("systeminfo").holding([
        Element::new("os").with("name", fact(|it| it.os.clone())),
        Element::new("cpu")
            .with("model", fact(|it| it.cpu.clone()))
            .with("cores", fact(|it| it.cores.to_string()))
            .with("frequency", ""),
        Element::new("ram").with("size", fact(|it| format!("{}B", it.memory_bytes.0))),
        Element::new("environment"),
    ])
}

fn run(row: &Row, property: &Property) -> Element {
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
    let more = row.more.iter().filter(|(name, _)| *name != SUBPROPERTY);
    let expected = row.expected.map(|verdict| match row.get(SUBPROPERTY) {
        Some(part) => format!("{verdict}({part})"),
        None => verdict.to_string(),
    });
    Element::new("run")
        .with("name", &row.task)
        .with("properties", &property.name)
        .with("propertyFile", property_file(property))
        .with_some("expectedVerdict", expected)
        .holding(columns.into_iter().flatten())
        .holding(more.map(|(name, value)| column(name, value.clone())))
}
