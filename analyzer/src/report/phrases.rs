//! The words for races, threads and verdicts that the formats share.

use super::model::{Access, Conclusion, Memory, Race, Report, Thread};
use crate::ir::Order;
use crate::options::{Options, Predicates};
use crate::race::MemoryKind;

/// Ends the name of a read-write lock that is held by a reader.
const FOR_READING: &str = " (for reading)";

/// A sentence names at most so many functions.
const MOST_NAMED: usize = 12;

/// As in `1 state` and `2 states`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// As in `` `a`, `b` ``.
pub fn quoted_list<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    let quoted = names
        .into_iter()
        .map(|name| match name.strip_suffix(FOR_READING) {
            Some(name) => format!("`{name}`{FOR_READING}"),
            None => format!("`{name}`"),
        });
    quoted.collect::<Vec<_>>().join(", ")
}

/// As in `main` and `thread 2`.
pub fn thread_name(id: usize) -> String {
    match id {
        0 => "main".to_owned(),
        _ => format!("thread {id}"),
    }
}

/// Whether an engine describes an object, as in `stack memory`, for want of a name in the program.
pub fn is_description(name: &str) -> bool {
    name.contains(' ')
}

impl Thread {
    pub fn title(&self) -> String {
        let function = &self.function;
        match (&self.created_at, self.id) {
            (None, _) => "the main thread".to_owned(),
            (Some(_), Some(id)) => format!("thread {id} (`{function}`)"),
            (Some(_), None) if self.unique => format!("thread `{function}`"),
            (Some(_), None) => format!("a `{function}` thread"),
        }
    }
}

impl Access {
    pub fn kind(&self) -> &'static str {
        match (self.is_atomic, self.is_write) {
            (false, false) => "read",
            (false, true) => "write",
            (true, false) => "atomic read",
            (true, true) => "atomic write",
        }
    }

    /// As in ``write by thread `worker`, holding `m` ``.
    pub fn label(&self) -> String {
        let (kind, thread) = (self.kind(), self.thread.title());
        format!("{kind} by {thread}, holding {}", self.held())
    }

    fn held(&self) -> String {
        match self.locks[..] {
            [] => "no lock".to_owned(),
            _ => quoted_list(&self.locks),
        }
    }
}

impl Memory {
    /// The whole object, as in ``the global `queue` ``.
    pub fn object(&self) -> String {
        let name = &self.name;
        match self.kind {
            Some(MemoryKind::Unknown) => "an object from unknown code".to_owned(),
            _ if is_description(name) => name.clone(),
            Some(MemoryKind::Global) => format!("the global `{name}`"),
            Some(MemoryKind::ThreadLocal) => format!("the thread-local `{name}`"),
            Some(MemoryKind::Local) => format!("the local `{name}`"),
            Some(MemoryKind::Heap) => format!("a block from `{name}`"),
            Some(MemoryKind::Library) => format!("the C library's `{name}`"),
            None => format!("`{name}`"),
        }
    }

    /// The object and where it comes from.
    pub fn object_and_origin(&self) -> String {
        match &self.origin {
            Some(origin) if self.kind != Some(MemoryKind::Heap) => {
                format!("{}, declared at {origin}", self.object())
            }
            Some(origin) => format!("{} at {origin}", self.object()),
            None => self.object(),
        }
    }

    pub fn description(&self) -> String {
        match self.offset {
            0 => self.object_and_origin(),
            offset => format!("at byte {offset} of {}", self.object_and_origin()),
        }
    }
}

impl Race {
    /// What follows `data race on`.
    pub fn subject(&self) -> String {
        match &self.name {
            Some(name) => format!("`{name}`"),
            None => self.memory.object(),
        }
    }

    /// Why nothing keeps the accesses apart. "Here" is the first, and "there" the second.
    pub fn reasons(&self, options: &Options) -> Vec<String> {
        let [here, there] = &self.accesses;
        let mut reasons = vec![lock_reason(here, there, options)];
        reasons.push(match self.earlier {
            Some(_) => "one access comes first, but does not happen before the other".to_owned(),
            None => thread_reason(&here.thread, &there.thread),
        });
        if here.is_atomic != there.is_atomic {
            reasons.push("only one of the accesses is atomic".to_owned());
        }
        reasons.extend(self.weak_orders.iter().map(|weak| {
            let [order, needs] = [weak.order, weak.needs].map(order_name);
            let (operation, place) = (weak.operation, &weak.place);
            format!("the {operation} at {place} is `{order}`, which is too weak: make it `{needs}`")
        }));
        reasons
    }
}

/// As in the name of a `memory_order` constant.
pub fn order_name(order: Order) -> &'static str {
    match order {
        Order::Relaxed => "relaxed",
        Order::Unclear => "consume",
        Order::Acquire => "acquire",
        Order::Release => "release",
        Order::AcqRel => "acq_rel",
        Order::SeqCst => "seq_cst",
    }
}

fn lock_reason(here: &Access, there: &Access, options: &Options) -> String {
    if here.locks.is_empty() && there.locks.is_empty() {
        return "neither access holds a lock".to_owned();
    }
    let shared: Vec<_> = here
        .locks
        .iter()
        .filter(|lock| there.locks.contains(lock))
        .collect();
    if shared.is_empty() {
        return format!("holds {} here and {} there", here.held(), there.held());
    }
    let flaw = if shared.iter().all(|lock| lock.ends_with(FOR_READING)) {
        "readers do not exclude each other"
    } else if here.thread.id.is_some() {
        "only for reading, or as different locks of one name"
    } else if options.digests.names().all(|name| name != "L") {
        "the digest L is off"
    } else if options.predicates == Predicates::Generic {
        "the generic predicate of L does not compare locksets"
    } else {
        "these may be different locks of one name"
    };
    format!("both hold {}, but {flaw}", quoted_list(shared))
}

fn thread_reason(here: &Thread, there: &Thread) -> String {
    if here.id.is_some() {
        "both threads can take their access as the next step".to_owned()
    } else if here != there {
        "no creation or join is known to order the two accesses".to_owned()
    } else if here.created_at.is_none() {
        "both are in the main thread, but the digests in use do not show it".to_owned()
    } else if here.unique {
        "the digests in use do not show that both are in one and the same thread".to_owned()
    } else {
        format!("several `{}` threads may run at once", here.function)
    }
}

impl Report {
    /// One sentence on how the verdict came about.
    pub(super) fn summary(&self) -> String {
        let possible = count(self.possible.len(), "possible race");
        match &self.conclusion {
            Conclusion::Excluded {
                starts_threads: true,
            } => "proved race-free by the digests".to_owned(),
            Conclusion::Excluded {
                starts_threads: false,
            } => "proved race-free by the digests: no thread is ever started".to_owned(),
            Conclusion::Exhausted { states, alarms } => format!(
                "proved race-free by the explorer, which covered every execution in {}; the digests had left {}",
                count(*states as usize, "state"),
                count(*alarms, "possible race"),
            ),
            Conclusion::Confirmed(races) => {
                let confirmed = format!("{} confirmed by the explorer", count(races.len(), "race"));
                match self.possible.len() {
                    0 => confirmed,
                    _ => format!("{confirmed}; {possible} besides"),
                }
            }
            Conclusion::Fault(fault) => fault.clone(),
            Conclusion::Open { gave_up } => {
                let gaps = format!("{} not modelled", count(self.gaps.len(), "construct"));
                let open = match (self.possible.len(), self.gaps.len()) {
                    (_, 0) => possible,
                    (0, _) => gaps,
                    _ => format!("{possible} and {gaps}"),
                };
                match gave_up {
                    // Only a validation gives up with nothing open: it has made no analysis.
                    Some(reason) if self.possible.is_empty() && self.gaps.is_empty() => {
                        format!("the witness is not confirmed: {reason}")
                    }
                    Some(reason) => format!("{open}; the explorer confirmed no race: {reason}"),
                    None => format!("{open}; the explorer is off"),
                }
            }
        }
    }

    /// Where precision was given up, if that may be why possible races remain.
    pub(super) fn imprecision(&self) -> Option<String> {
        let names = quoted_list(
            self.coarse
                .iter()
                .map(|function| &function.0)
                .take(MOST_NAMED),
        );
        let more = if self.coarse.len() > MOST_NAMED {
            " and others"
        } else {
            ""
        };
        (!names.is_empty() && !self.possible.is_empty()).then(|| {
            format!(
                "precision was given up in {}: {names}{more}; --effort {} buys more",
                count(self.coarse.len(), "function"),
                self.options.effort.saturating_mul(4).max(1),
            )
        })
    }

    /// What is assumed of the functions that have no body, if there are any.
    pub(super) fn assumption(&self) -> Option<String> {
        let functions = count(self.assumptions.len(), "function");
        let names = quoted_list(&self.assumptions);
        (!names.is_empty()).then(|| format!(
            "{functions} with no body assumed to touch and call only what the arguments reach: {names}"
        ))
    }
}
