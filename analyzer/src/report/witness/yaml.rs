//! Witness format 2.2: a segment for each thread creation, and a last one with both accesses.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, RandomState};

use serde::Serialize;

use super::Task;
use super::syntax::{Position, Syntax};
use crate::explore::Action;
use crate::report::place::Place;
use crate::report::{TOOL, VERSION};

#[derive(Serialize)]
struct Entry<'a> {
    entry_type: &'a str,
    metadata: Metadata<'a>,
    content: Vec<Segment<'a>>,
}

#[derive(Serialize)]
struct Metadata<'a> {
    format_version: &'a str,
    uuid: String,
    creation_time: &'a str,
    producer: Producer<'a>,
    task: TaskRecord<'a>,
}

#[derive(Serialize)]
struct Producer<'a> {
    name: &'a str,
    version: &'a str,
}

#[derive(Serialize)]
struct TaskRecord<'a> {
    input_files: Vec<&'a str>,
    input_file_hashes: BTreeMap<&'a str, &'a str>,
    specification: &'a str,
    data_model: String,
    language: &'a str,
}

#[derive(Serialize)]
struct Segment<'a> {
    segment: Vec<Item<'a>>,
}

#[derive(Serialize)]
struct Item<'a> {
    waypoint: Waypoint<'a>,
}

#[derive(Serialize)]
struct Waypoint<'a> {
    r#type: &'a str,
    action: &'a str,
    thread_id: usize,
    location: Location<'a>,
}

#[derive(Serialize)]
struct Location<'a> {
    file_name: &'a str,
    line: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    column: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    function: Option<&'a str>,
}

pub fn render(task: &Task) -> Result<String, serde_yaml::Error> {
    let files = task.files.iter();
    let syntax: BTreeMap<&str, Syntax> = files
        .map(|file| (&*file.name, Syntax::new(&file.text)))
        .collect();
    let around = |place: &Place| syntax.get(&*place.physical().file);
    let steps = task.confirmed.steps.iter();
    let creations = steps.filter(|step| matches!(step.action, Action::Create(_)));
    let creations = creations.map(|step| {
        // Validators disagree on the column of a call, so it is given only where it is needed.
        let start = start_of(&step.place);
        let crowded = around(&step.place).filter(|syntax| syntax.is_crowded(start.line));
        let end = crowded.map(|syntax| syntax.end_of_call(start).unwrap_or(start));
        vec![item("function_enter", step.thread, &step.place, end)]
    });
    let targets = task.confirmed.race.accesses.iter().map(|access| {
        let start = start_of(&access.place);
        let statement = around(&access.place).and_then(|syntax| syntax.statement(start));
        let thread = access.thread.id.unwrap_or_default();
        item("target", thread, &access.place, statement.or(Some(start)))
    });
    let segments = creations.chain([targets.collect()]);
    let text = serde_yaml::to_string(&[Entry {
        entry_type: "violation_sequence",
        metadata: metadata(task),
        content: segments.map(|segment| Segment { segment }).collect(),
    }])?;
    // Unquoted, readers of YAML 1.1 take it for a timestamp and not for a string.
    let time = format!("creation_time: {}", task.creation_time);
    Ok(text.replacen(
        &time,
        &format!("creation_time: '{}'", task.creation_time),
        1,
    ))
}

fn start_of(place: &Place) -> Position {
    Position {
        line: place.physical().line,
        column: place.physical().column(),
    }
}

fn metadata<'a>(task: &'a Task) -> Metadata<'a> {
    let files = task.files.iter().map(|file| (&*file.name, &*file.sha256));
    Metadata {
        format_version: "2.2",
        uuid: random_uuid(),
        creation_time: &task.creation_time,
        producer: Producer {
            name: TOOL,
            version: VERSION,
        },
        task: TaskRecord {
            input_files: files.clone().map(|(name, _)| name).collect(),
            input_file_hashes: files.collect(),
            specification: "G ! data-race",
            data_model: task.data_model.to_string(),
            language: "C",
        },
    }
}

/// A waypoint at `position`, or without one on the line of `place`.
fn item<'a>(
    r#type: &'a str,
    thread_id: usize,
    place: &'a Place,
    position: Option<Position>,
) -> Item<'a> {
    let location = Location {
        file_name: &place.physical().file,
        line: position.map_or(place.physical().line, |at| at.line),
        column: position.map(|at| at.column),
        function: place.function.as_deref(),
    };
    let waypoint = Waypoint {
        r#type,
        action: "follow",
        thread_id,
        location,
    };
    Item { waypoint }
}

/// The standard hasher's keys come from the system's source of randomness.
fn random_uuid() -> String {
    let keys = RandomState::new();
    let bits = u128::from(keys.hash_one(0)) << 64 | u128::from(keys.hash_one(1));
    uuid::Builder::from_random_bytes(bits.to_le_bytes())
        .into_uuid()
        .to_string()
}
