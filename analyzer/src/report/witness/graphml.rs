//! Witness format 1.0: an automaton that is one path, with an edge for each step.

use std::io;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use super::Task;
use crate::explore::Action;
use crate::ir::DataModel;
use crate::report::model::Step;
use crate::report::place::Place;
use crate::report::{TOOL, VERSION, printable};

/// Each key's name, what it is for, and its type.
const KEYS: [[&str; 3]; 17] = [
    ["witness-type", "graph", "string"],
    ["sourcecodelang", "graph", "string"],
    ["producer", "graph", "string"],
    ["specification", "graph", "string"],
    ["programfile", "graph", "string"],
    ["programhash", "graph", "string"],
    ["architecture", "graph", "string"],
    ["creationtime", "graph", "string"],
    ["entry", "node", "boolean"],
    ["violation", "node", "boolean"],
    ["threadId", "edge", "string"],
    ["startline", "edge", "int"],
    ["originfile", "edge", "string"],
    ["createThread", "edge", "string"],
    ["enterFunction", "edge", "string"],
    ["assumption", "edge", "string"],
    ["assumption.resultfunction", "edge", "string"],
];

type Data = Vec<(&'static str, String)>;
type Xml = Writer<Vec<u8>>;

pub fn render(task: &Task) -> io::Result<String> {
    let mut xml = Writer::new_with_indent(Vec::new(), b' ', 1);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    xml.create_element("graphml")
        .with_attribute(("xmlns", "http://graphml.graphdrawing.org/xmlns"))
        .with_attribute(("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance"))
        .write_inner_content(|xml| {
            KEYS.into_iter().try_for_each(|key| write_key(xml, key))?;
            let graph = xml
                .create_element("graph")
                .with_attribute(("edgedefault", "directed"));
            graph
                .write_inner_content(|xml| write_graph(xml, task))
                .map(drop)
        })?;
    Ok(String::from_utf8_lossy(&xml.into_inner()).into_owned() + "\n")
}

fn write_key(xml: &mut Xml, [name, owner, kind]: [&str; 3]) -> io::Result<()> {
    let attributes = [
        ("id", name),
        ("for", owner),
        ("attr.name", name),
        ("attr.type", kind),
    ];
    let key = xml.create_element("key").with_attributes(attributes);
    if kind != "boolean" {
        return key.write_empty().map(drop);
    }
    let default = |xml: &mut Xml| {
        xml.create_element("default")
            .write_text_content(BytesText::new("false"))
            .map(drop)
    };
    key.write_inner_content(default).map(drop)
}

fn write_graph(xml: &mut Xml, task: &Task) -> io::Result<()> {
    write_data(xml, &header(task))?;
    write_element(
        xml,
        "node",
        &[("id", "N0")],
        &vec![("entry", "true".into())],
    )?;
    let edges = edges(task);
    for (index, edge) in edges.iter().enumerate() {
        let (source, target) = (format!("N{index}"), format!("N{}", index + 1));
        let is_last = index + 1 == edges.len();
        let marks = Vec::from_iter(is_last.then(|| ("violation", "true".into())));
        write_element(xml, "node", &[("id", &target)], &marks)?;
        write_element(
            xml,
            "edge",
            &[("source", &source), ("target", &target)],
            edge,
        )?;
    }
    Ok(())
}

fn write_element(
    xml: &mut Xml,
    name: &str,
    attributes: &[(&str, &str)],
    data: &Data,
) -> io::Result<()> {
    let element = xml
        .create_element(name)
        .with_attributes(attributes.iter().copied());
    if data.is_empty() {
        return element.write_empty().map(drop);
    }
    element
        .write_inner_content(|xml| write_data(xml, data))
        .map(drop)
}

fn write_data(xml: &mut Xml, data: &Data) -> io::Result<()> {
    data.iter().try_for_each(|(key, value)| {
        let element = xml.create_element("data").with_attribute(("key", *key));
        element
            .write_text_content(BytesText::new(&printable(value)))
            .map(drop)
    })
}

fn header(task: &Task) -> Data {
    let program = task.files.first();
    let named = program.map(|file| (file.name.clone(), file.sha256.clone()));
    let (file, hash) = named.unwrap_or_default();
    let architecture = match task.data_model {
        DataModel::Ilp32 => "32bit",
        DataModel::Lp64 => "64bit",
    };
    vec![
        ("witness-type", "violation_witness".into()),
        ("sourcecodelang", "C".into()),
        ("producer", format!("{TOOL} {VERSION}")),
        (
            "specification",
            "CHECK( init(main()), LTL(G ! data-race) )".into(),
        ),
        ("programfile", file),
        ("programhash", hash),
        ("architecture", architecture.into()),
        ("creationtime", task.creation_time.clone()),
    ]
}

fn edges(task: &Task) -> Vec<Data> {
    let confirmed = task.confirmed;
    let mut path = Path {
        task,
        edges: Vec::new(),
        started: vec![false; confirmed.threads.len()],
    };
    path.start(0);
    for step in &confirmed.steps {
        path.push(step.thread, &step.place, guards(step));
    }
    for access in &confirmed.race.accesses {
        path.push(
            access.thread.id.unwrap_or_default(),
            &access.place,
            Vec::new(),
        );
    }
    path.edges
}

struct Path<'a> {
    task: &'a Task<'a>,
    edges: Vec<Data>,
    started: Vec<bool>,
}

impl Path<'_> {
    /// A thread enters its function on an edge of its own, before its first step.
    fn start(&mut self, thread: usize) {
        if !std::mem::replace(&mut self.started[thread], true) {
            let function = self.task.confirmed.threads[thread].function.clone();
            let mut edge = vec![
                ("threadId", thread.to_string()),
                ("enterFunction", function),
            ];
            edge.extend((thread == 0).then(|| ("createThread", "0".into())));
            self.edges.push(edge);
        }
    }

    fn push(&mut self, thread: usize, place: &Place, guards: Data) {
        self.start(thread);
        let at = place.physical();
        let mut edge = vec![
            ("threadId", thread.to_string()),
            ("startline", at.line.to_string()),
        ];
        if self
            .task
            .files
            .first()
            .is_some_and(|program| program.name != at.file)
        {
            edge.push(("originfile", at.file.clone()));
        }
        edge.extend(guards);
        self.edges.push(edge);
    }
}

fn guards(step: &Step) -> Data {
    match (&step.action, integer_source(&step.place.text)) {
        (Action::Create(thread), _) => vec![("createThread", thread.to_string())],
        (Action::Input(_, value), Some(function)) => vec![
            ("assumption", format!("\\result == {value}")),
            ("assumption.resultfunction", function.to_owned()),
        ],
        _ => Vec::new(),
    }
}

/// The function in `call`, if it is one of the competition's sources of an integer.
fn integer_source(call: &str) -> Option<&str> {
    let function = call.split_once('(')?.0.trim_end();
    let kind = function.strip_prefix("__VERIFIER_nondet_")?;
    let others = ["float", "double", "pointer", "pchar", "charp", "ptr"];
    (!others.iter().any(|other| kind.contains(other))).then_some(function)
}
