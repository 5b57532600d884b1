//! What the static analysis found, as plain data for reports.

use std::collections::BTreeSet;

use crate::assumption::Assumption;
use crate::digest::DigestSet;
use crate::ir::{Point, Span};

#[derive(Debug, Default)]
pub struct Findings {
    /// One for each memory location with a possible race, in source order.
    pub alarms: Vec<Alarm>,
    /// What was reached and is not modelled.
    pub gaps: Vec<Gap>,
    /// The functions that were reached and have neither a body nor a table entry, sorted.
    pub assumptions: Vec<String>,
    /// What the analysis has taken on trust in this program.
    pub rests_on: BTreeSet<Assumption>,
    /// Whether any call that may start a thread is reached.
    pub starts_threads: bool,
    /// The functions in which precision was given up.
    pub coarse: Vec<(String, Span)>,
    /// Only if asked for.
    pub explanation: Option<Explanation>,
}

impl Findings {
    pub fn proves_race_freedom(&self) -> bool {
        self.alarms.is_empty() && self.gaps.is_empty()
    }
}

#[derive(Debug)]
pub struct Alarm {
    pub memory: Memory,
    /// Two accesses that no digest keeps apart; the first is a write.
    pub pair: [AccessSite; 2],
    /// Each other place in the source that may race on this memory.
    pub others: Vec<AccessSite>,
    /// A possible partner for each place, to steer the explorer.
    pub points: Vec<(Point, Point)>,
}

/// A part of an object. The text at an access's span gives its C name, such as `queue->head`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Memory {
    /// The declaration or the allocating call.
    pub span: Option<Span>,
    pub kind: MemoryKind,
    /// The name of the variable, of the allocating function, or of libc's hidden state.
    pub name: String,
    /// The lowest byte offset that is accessed.
    pub offset: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum MemoryKind {
    Global,
    ThreadLocal,
    Local,
    Heap,
    /// Owned by the C library.
    Library,
    /// Reached through a pointer that comes from unknown code.
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct AccessSite {
    /// The lvalue, or the call of a function without a body.
    pub span: Span,
    pub point: Point,
    pub is_write: bool,
    pub is_atomic: bool,
    pub thread: ThreadSite,
    /// The mutexes known to be held, such as `m`, `pool+8` or `rw (for reading)`.
    pub locks: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ThreadSite {
    /// The function that the thread starts in.
    pub function: String,
    /// The call that creates it, or that hands the function to unknown code; `None` for `main`.
    pub created_at: Option<Span>,
    /// Whether there is at most one such thread.
    pub unique: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Gap {
    pub span: Option<Span>,
    /// A phrase such as `swapcontext is not modelled`.
    pub reason: String,
}

/// Which of the enabled digests are needed, from one solve. Each list of sets holds the sets from
/// which no digest can be left out, the smallest first. It is empty if a race remains possible,
/// and holds the empty set if no digest is needed.
#[derive(Debug, Default)]
pub struct Explanation {
    pub sufficient: Vec<DigestSet>,
    /// Each location with conflicting accesses, in source order.
    pub locations: Vec<LocationProof>,
}

#[derive(Debug)]
pub struct LocationProof {
    pub memory: Memory,
    /// One access, for the C name.
    pub example: Span,
    pub sufficient: Vec<DigestSet>,
}
