//! The content of a report, free of the IR and of any format.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use super::place::Place;
use crate::assumption::Assumption;
use crate::digest::DigestSet;
use crate::explore::{Action, Schedule};
use crate::ir::{DataModel, Order};
use crate::options::Options;
use crate::race::MemoryKind;

/// A verdict with its grounds. It displays as the text that the `racedigest` command prints.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    pub(super) options: Options,
    pub(super) data_model: DataModel,
    pub(super) files: Vec<PathBuf>,
    pub(super) conclusion: Conclusion,
    /// The alarms that were neither confirmed nor refuted.
    pub(super) possible: Vec<Race>,
    pub(super) gaps: Vec<Gap>,
    /// The functions with neither a body nor a description.
    pub(super) assumptions: Vec<String>,
    pub(super) rests_on: BTreeSet<Assumption>,
    /// The functions in which the analysis gave up precision.
    pub(super) coarse: Vec<(String, Arc<Place>)>,
    pub(super) explanation: Option<Explanation>,
}

impl Report {
    /// The report of an analysis that ended in a fault of ours.
    pub(crate) fn of_fault(fault: String, options: &Options, data_model: DataModel) -> Self {
        Self {
            options: options.clone(),
            data_model,
            files: Vec::new(),
            conclusion: Conclusion::Fault(fault),
            possible: Vec::new(),
            gaps: Vec::new(),
            assumptions: Vec::new(),
            rests_on: BTreeSet::new(),
            coarse: Vec::new(),
            explanation: None,
        }
    }

    /// The races that the explorer has confirmed, in the order in which it found them.
    pub(super) fn all_confirmed(&self) -> &[Confirmed] {
        match &self.conclusion {
            Conclusion::Confirmed(races) => races,
            _ => &[],
        }
    }

    /// The first of them, for the formats that have room for one.
    pub(super) fn confirmed(&self) -> Option<&Confirmed> {
        self.all_confirmed().first()
    }
}

#[derive(Clone, Debug)]
pub enum Conclusion {
    /// The digests exclude every race.
    Excluded { starts_threads: bool },
    /// The explorer covered every execution, which refutes the alarms of the digests.
    Exhausted { states: u64, alarms: usize },
    /// One for each pair of places, and at least one.
    Confirmed(Vec<Confirmed>),
    /// Alarms or gaps remain. `gave_up` is the explorer's reason, if it ran.
    Open { gave_up: Option<String> },
    /// An internal error.
    Fault(String),
}

/// Two conflicting accesses to one memory location.
#[derive(Clone, Debug)]
pub struct Race {
    /// The C name, such as `queue->head`; `None` if both accesses are inside library calls.
    pub name: Option<String>,
    pub memory: Memory,
    /// The first is a write.
    pub accesses: [Access; 2],
    /// The other accesses that may race on this location.
    pub others: Vec<Access>,
    /// The atomic operations that a confirmed race is due to.
    pub weak_orders: Vec<WeakOrder>,
    /// For a confirmed race whose accesses are not both next steps, the thread of the first.
    pub earlier: Option<usize>,
}

/// An atomic operation whose memory order is too weak.
#[derive(Clone, Debug)]
pub struct WeakOrder {
    pub place: Arc<Place>,
    /// `load`, `store` or `read-modify-write`.
    pub operation: &'static str,
    pub order: Order,
    pub needs: Order,
}

#[derive(Clone, Debug)]
pub struct Memory {
    /// `None` if only the explorer saw this memory; `name` is then its description.
    pub kind: Option<MemoryKind>,
    pub name: String,
    pub offset: u64,
    /// The declaration or the allocating call.
    pub origin: Option<Arc<Place>>,
}

#[derive(Clone, Debug)]
pub struct Access {
    pub place: Arc<Place>,
    /// The place is a call of a library function, and not an lvalue.
    pub is_call: bool,
    pub is_write: bool,
    pub is_atomic: bool,
    pub thread: Thread,
    pub locks: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Thread {
    /// Its number in a confirmed execution.
    pub id: Option<usize>,
    /// The function that it starts in.
    pub function: String,
    /// `None` for the main thread.
    pub created_at: Option<Arc<Place>>,
    /// Whether this stands for one thread at most.
    pub unique: bool,
}

/// A race, and the execution that reaches it.
#[derive(Clone, Debug)]
pub struct Confirmed {
    pub race: Race,
    /// By their numbers.
    pub threads: Vec<Thread>,
    /// The arguments after the program's name, if it was given any or looks at them.
    pub command_line: Option<Vec<String>>,
    pub inputs: Vec<Input>,
    pub steps: Vec<Step>,
    pub schedule: Schedule,
}

#[derive(Clone, Debug)]
pub struct Input {
    pub thread: usize,
    pub place: Arc<Place>,
    pub value: i128,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub thread: usize,
    pub place: Arc<Place>,
    pub action: Action,
}

/// Something that was reached and is not modelled.
#[derive(Clone, Debug)]
pub struct Gap {
    pub place: Option<Arc<Place>>,
    pub reason: String,
}

/// The smallest sets of digests that prove the program, and each shared location.
#[derive(Clone, Debug)]
pub struct Explanation {
    pub sufficient: Vec<DigestSet>,
    pub locations: Vec<LocationProof>,
}

#[derive(Clone, Debug)]
pub struct LocationProof {
    pub memory: Memory,
    /// One of its accesses.
    pub example: Arc<Place>,
    pub sufficient: Vec<DigestSet>,
}
