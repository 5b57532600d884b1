//! The report for programs. `docs/formats.md` describes each key.

use serde_json::{Value, json};

use super::model::{Access, Conclusion, Confirmed, Explanation, Memory, Race, Report, Thread};
use super::phrases::order_name;
use super::place::Place;
use super::printable::printable_json;
use super::{TOOL, VERSION};
use crate::digest::DigestSet;
use crate::race::MemoryKind;

/// Goes up when a key is removed or changes its meaning, not when one is added.
const FORMAT_VERSION: u32 = 1;

pub fn render(report: &Report) -> String {
    let options = &report.options;
    let gaps = each(
        &report.gaps,
        |gap| json!({ "reason": gap.reason, "place": gap.place.as_deref().map(place) }),
    );
    let rests_on = (report.rests_on.iter())
        .map(|assumption| json!({ "id": assumption.id(), "statement": assumption.statement() }));
    printable_json(&json!({
        "format_version": FORMAT_VERSION,
        "tool": { "name": TOOL, "version": VERSION },
        "files": each(&report.files, |file| file.to_string_lossy().into()),
        "options": {
            "digests": digests(&options.digests),
            "explore": options.explore,
            "ablation": options.ablation,
            "predicates": options.predicates,
            "sv_comp": options.sv_comp,
            "malloc_may_fail": options.allocation_may_fail(),
            "assume_library": options.assume_library,
            "effort": options.effort,
            "data_model": report.data_model.to_string(),
        },
        "verdict": report.verdict().to_string(),
        "summary": report.summary(),
        "proof": proof(&report.conclusion),
        "race": report.confirmed().map(|race| confirmed(race, report)),
        "races": each(report.all_confirmed(), |race| confirmed(race, report)),
        "possible_races": each(&report.possible, |possible| race(possible, report)),
        "not_modelled": gaps,
        "assumptions": report.assumptions,
        "coarse_functions": each(&report.coarse, |(name, at)| json!({ "name": name, "place": place(at) })),
        "rests_on": rests_on.collect::<Value>(),
        "explanation": report.explanation.as_ref().map(explanation),
        "internal_error": match &report.conclusion {
            Conclusion::Fault(fault) => Some(fault),
            _ => None,
        },
    }))
}

fn each<T>(items: &[T], value: impl Fn(&T) -> Value) -> Value {
    items.iter().map(value).collect()
}

fn digests(set: &DigestSet) -> Value {
    set.names().collect()
}

fn proof(conclusion: &Conclusion) -> Value {
    match conclusion {
        Conclusion::Excluded { starts_threads } => {
            json!({ "engine": "digests", "starts_threads": starts_threads })
        }
        Conclusion::Exhausted { states, alarms } => {
            json!({ "engine": "explorer", "states": states, "refuted_alarms": alarms })
        }
        _ => Value::Null,
    }
}

fn race(race: &Race, report: &Report) -> Value {
    json!({
        "name": race.name,
        "memory": memory(&race.memory),
        "accesses": each(&race.accesses, access),
        "other_accesses": each(&race.others, access),
        "reasons": race.reasons(&report.options),
    })
}

fn confirmed(confirmed: &Confirmed, report: &Report) -> Value {
    let mut value = race(&confirmed.race, report);
    value["threads"] = each(&confirmed.threads, thread);
    if let Some(arguments) = &confirmed.command_line {
        value["command_line"] = json!(arguments);
    }
    // An input can be wider than the numbers that most readers of JSON keep exact.
    value["inputs"] = each(
        &confirmed.inputs,
        |input| json!({ "thread": input.thread, "place": place(&input.place), "value": input.value.to_string() }),
    );
    value["steps"] = each(
        &confirmed.steps,
        |step| json!({ "thread": step.thread, "place": place(&step.place), "action": step.action.to_string() }),
    );
    value["weak_orders"] = each(&confirmed.race.weak_orders, |weak| {
        json!({
            "place": place(&weak.place),
            "operation": weak.operation,
            "order": order_name(weak.order),
            "needs": order_name(weak.needs),
        })
    });
    value["schedule"] = json!(confirmed.schedule);
    value
}

fn memory(memory: &Memory) -> Value {
    let kind = memory.kind.map(|kind| match kind {
        MemoryKind::Global => "global",
        MemoryKind::ThreadLocal => "thread-local",
        MemoryKind::Local => "local",
        MemoryKind::Heap => "heap",
        MemoryKind::Library => "library",
        MemoryKind::Unknown => "unknown",
    });
    json!({
        "kind": kind,
        "name": memory.name,
        "offset": memory.offset,
        "origin": memory.origin.as_deref().map(place),
    })
}

fn access(access: &Access) -> Value {
    json!({
        "place": place(&access.place),
        "write": access.is_write,
        "atomic": access.is_atomic,
        "thread": thread(&access.thread),
        "locks": access.locks,
    })
}

fn thread(thread: &Thread) -> Value {
    json!({
        "id": thread.id,
        "function": thread.function,
        "created_at": thread.created_at.as_deref().map(place),
        "unique": thread.unique,
    })
}

fn place(place: &Place) -> Value {
    json!({
        "file": place.written.file,
        "line": place.written.line,
        "column": place.written.column(),
        "function": place.function,
        "text": place.text,
    })
}

fn explanation(explanation: &Explanation) -> Value {
    let locations = each(&explanation.locations, |proof| {
        json!({
            "memory": memory(&proof.memory),
            "example": place(&proof.example),
            "sufficient_digests": each(&proof.sufficient, digests),
        })
    });
    json!({ "sufficient_digests": each(&explanation.sufficient, digests), "locations": locations })
}
