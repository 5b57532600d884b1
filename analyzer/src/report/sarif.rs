//! SARIF 2.1.0, for code scanning.

use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::hash::sha256;
use super::model::{Conclusion, Confirmed, Memory, Race, Report};
use super::phrases::thread_name;
use super::place::{Place, from_here};
use super::printable::{printable, printable_json};
use super::story::{self, Line};
use super::{TOOL, VERSION};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/// Viewers show few related locations, and code scanning refuses a result with very many.
const MAX_OTHERS: usize = 90;

#[derive(Clone, Copy)]
enum Rule {
    Race,
    PossibleRace,
    NotModelled,
}

impl Rule {
    const ALL: [Self; 3] = [Self::Race, Self::PossibleRace, Self::NotModelled];

    fn id_and_level(self) -> (&'static str, &'static str) {
        match self {
            Self::Race => ("data-race", "error"),
            Self::PossibleRace => ("possible-data-race", "warning"),
            Self::NotModelled => ("not-modelled", "note"),
        }
    }

    fn descriptor(self) -> Value {
        const MEND: &str =
            "Hold one mutex at both accesses, make both atomic, or order them by a join.";
        let (short, full, help) = match self {
            Self::Race => (
                "Data race",
                "An execution was replayed up to two conflicting accesses by different threads.",
                MEND,
            ),
            Self::PossibleRace => (
                "Possible data race",
                "Nothing is known to keep two conflicting accesses apart. It may be a false alarm.",
                MEND,
            ),
            Self::NotModelled => (
                "Construct that is not modelled",
                "The program reaches a construct that rules out a proof of race freedom.",
                "Replace the construct, or leave it out of the analysed build with a macro.",
            ),
        };
        let (id, level) = self.id_and_level();
        json!({
            "id": id,
            "shortDescription": { "text": short },
            "fullDescription": { "text": full },
            "help": { "text": help },
            "defaultConfiguration": { "level": level },
        })
    }
}

pub fn render(report: &Report) -> String {
    let driver =
        json!({ "name": TOOL, "version": VERSION, "rules": Rule::ALL.map(Rule::descriptor) });
    printable_json(&json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": driver },
            "columnKind": "unicodeCodePoints",
            "invocations": [invocation(report)],
            "results": results(report),
            "properties": { "verdict": report.verdict().to_string() },
        }],
    }))
}

/// What has no place in the source is said of the run.
fn invocation(report: &Report) -> Value {
    let failed = matches!(report.conclusion, Conclusion::Fault(_));
    let placeless = report.gaps.iter().filter(|gap| gap.place.is_none());
    let notes = placeless
        .map(|gap| ("warning", gap.reason.clone()))
        .chain(report.assumption().map(|text| ("note", text)))
        .chain([(if failed { "error" } else { "note" }, report.summary())]);
    let notes = notes.map(|(level, text)| json!({ "level": level, "message": message(&text) }));
    json!({ "executionSuccessful": !failed, "toolExecutionNotifications": notes.collect::<Value>() })
}

fn results(report: &Report) -> Vec<Value> {
    let mut results = Results::default();
    for confirmed in report.all_confirmed() {
        let result = results.add_race(Rule::Race, &confirmed.race, report);
        result["codeFlows"] = json!([code_flow(confirmed)]);
    }
    for race in &report.possible {
        results.add_race(Rule::PossibleRace, race, report);
    }
    for gap in &report.gaps {
        if let Some(place) = &gap.place {
            let identity = format!("{}\0{}", gap.reason, identity_of_place(place));
            results.add(Rule::NotModelled, &escaped(&gap.reason), place, &identity);
        }
    }
    results.all
}

#[derive(Default)]
struct Results {
    all: Vec<Value>,
    /// How often each hash has been given out.
    occurrences: FxHashMap<String, usize>,
}

impl Results {
    /// `text` is a message in SARIF's syntax.
    fn add(&mut self, rule: Rule, text: &str, place: &Place, identity: &str) -> &mut Value {
        let hash = &sha256(identity.as_bytes())[..32];
        let occurrence = self.occurrences.entry(hash.to_owned()).or_default();
        *occurrence += 1;
        let (id, level) = rule.id_and_level();
        self.all.push_mut(json!({
            "ruleId": id,
            "ruleIndex": rule as usize,
            "level": level,
            "message": { "text": text },
            "locations": [location(place)],
            "partialFingerprints": {
                "racedigest/v1": format!("{hash}:{occurrence}"),
                // The one key by which GitHub matches the results of two runs.
                "primaryLocationLineHash": format!("{}:{occurrence}", &hash[..16]),
            },
        }))
    }

    fn add_race(&mut self, rule: Rule, race: &Race, report: &Report) -> &mut Value {
        let [here, there] = &race.accesses;
        let kind = match rule {
            Rule::Race => "Data",
            _ => "Possible data",
        };
        let before = format!("{kind} race on {}: {}, and ", race.subject(), here.label());
        // The kind of the other access links to it: it is the related location with the id 1.
        let label = there.label();
        let (link, rest) = label.split_at(label.find(" by ").unwrap_or(label.len()));
        let why = race.reasons(&report.options).join("; ");
        let after = format!("{rest} at {}. Why: {why}.", there.place);
        let text = format!("{}[{link}](1){}", escaped(&before), escaped(&after));
        let result = self.add(rule, &text, &here.place, &identity_of_memory(&race.memory));
        result["relatedLocations"] = related_locations(race);
        result
    }
}

/// A race is known by its memory, so it keeps its fingerprint when accesses move, come or go.
fn identity_of_memory(memory: &Memory) -> String {
    let origin = memory.origin.as_deref().map(identity_of_place);
    format!(
        "{}\0{}\0{}",
        memory.name,
        memory.offset,
        origin.unwrap_or_default()
    )
}

fn identity_of_place(place: &Place) -> String {
    let function = place.function.as_deref().unwrap_or_default();
    let text = place.text.replace(' ', "");
    format!("{}\0{function}\0{text}", uri(&place.written.file))
}

fn related_locations(race: &Race) -> Value {
    let there = &race.accesses[1];
    let mut related = vec![(&there.place, there.label())];
    for thread in race.accesses.iter().map(|access| &access.thread) {
        let creation = thread.created_at.iter();
        related
            .extend(creation.map(|place| (place, format!("{} is created here", thread.title()))));
    }
    related.dedup();
    related.extend(
        race.memory
            .origin
            .iter()
            .map(|place| (place, race.memory.object())),
    );
    let others = race.others.iter().take(MAX_OTHERS);
    related.extend(others.map(|other| (&other.place, format!("may also race: {}", other.label()))));
    let numbered = related.into_iter().zip(1..).map(|((place, text), id)| {
        let mut location = labelled(place, &text);
        location["id"] = id.into();
        location
    });
    numbered.collect()
}

fn code_flow(confirmed: &Confirmed) -> Value {
    let mut threads: BTreeMap<usize, Vec<Value>> = BTreeMap::new();
    for (order, line) in story::tell(confirmed).iter().enumerate() {
        if let Line::Event {
            thread,
            place,
            phrase,
        } = line
        {
            let location = labelled(place, &format!("{} {phrase}", thread_name(*thread)));
            let step = json!({ "executionOrder": order, "location": location });
            threads.entry(*thread).or_default().push(step);
        }
    }
    let flows = threads
        .into_iter()
        .map(|(id, steps)| json!({ "id": thread_name(id), "locations": steps }));
    json!({ "threadFlows": flows.collect::<Value>() })
}

fn labelled(place: &Place, text: &str) -> Value {
    let mut location = location(place);
    location["message"] = message(text);
    location
}

/// A viewer cannot open a file that is missing, so the input file stands in for it.
fn location(place: &Place) -> Value {
    let excerpt = if place.is_stand_in {
        place.physical()
    } else {
        &place.written
    };
    json!({
        "physicalLocation": {
            "artifactLocation": { "uri": uri(&excerpt.file) },
            "region": {
                "startLine": excerpt.line,
                "startColumn": excerpt.column(),
                "endColumn": excerpt.end_column(),
            },
        },
    })
}

fn message(text: &str) -> Value {
    json!({ "text": escaped(text) })
}

/// In a message, `{0}` would be a placeholder and `[a](1)` a link.
fn escaped(text: &str) -> String {
    let text = printable(text).replace('{', "{{").replace('}', "}}");
    text.replace("](", "] (")
}

fn uri(file: &str) -> String {
    let path = from_here(Path::new(file));
    let mut uri = String::from(if path.is_absolute() { "file://" } else { "" });
    for &byte in path.as_os_str().as_encoded_bytes() {
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            uri.push(char::from(byte));
        } else {
            uri += &format!("%{byte:02X}");
        }
    }
    uri
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_become_uris() {
        let here = std::env::current_dir().unwrap().join("src/a.c");
        assert_eq!(uri(here.to_str().unwrap()), "src/a.c");
        assert_eq!(uri("./c:é #1.c"), "c%3A%C3%A9%20%231.c");
        assert_eq!(uri("/elsewhere/a.h"), "file:///elsewhere/a.h");
    }

    #[test]
    fn c_in_a_message_is_no_placeholder_or_link() {
        assert_eq!(message("f[i](1) (int){0}")["text"], "f[i] (1) (int){{0}}");
    }
}
