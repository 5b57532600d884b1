//! How far along its route an execution has got.

use super::{Route, Waypoint};
use crate::explore::Execution;
use crate::explore::machine::ThreadId;
use crate::ir::Span;

/// How many segments ahead a thread's next waypoint is sought.
const LOOK_AHEAD: usize = 64;

#[derive(Clone)]
pub(super) struct Monitor<'a> {
    route: &'a Route,
    /// The number of segments that are behind it.
    passed: usize,
    /// The thread of each number of the witness so far. A thread whose creation the witness does
    /// not list has none.
    numbered: Vec<ThreadId>,
}

impl<'a> Monitor<'a> {
    pub fn new(route: &'a Route) -> Self {
        Self {
            route,
            passed: 0,
            numbered: vec![ThreadId(0)],
        }
    }

    pub fn passed(&self) -> usize {
        self.passed
    }

    /// The waypoint to pass next; `None` once only the targets are left.
    pub fn due(&self) -> Option<&'a Waypoint> {
        Some(&self.route.segments.get(self.passed)?.follow)
    }

    pub fn target(&self, side: usize) -> &'a Waypoint {
        &self.route.last.follow[side]
    }

    /// The thread that the waypoint names, if it names one and that has been created.
    pub fn thread_of(&self, waypoint: &Waypoint) -> Option<ThreadId> {
        self.numbered.get(waypoint.thread?).copied()
    }

    pub fn is_for(&self, waypoint: &Waypoint, thread: ThreadId) -> bool {
        waypoint.thread.is_none() || self.thread_of(waypoint) == Some(thread)
    }

    pub fn is_at(&self, waypoint: &Waypoint, thread: ThreadId, span: Span) -> bool {
        self.is_for(waypoint, thread) && waypoint.spans.contains(&span)
    }

    /// Whether this call passes the waypoint that is due.
    pub fn is_due(&self, thread: ThreadId, span: Span) -> bool {
        self.due().is_some_and(|due| self.is_at(due, thread, span))
    }

    /// Whether this call leaves the route.
    pub fn is_avoided(&self, thread: ThreadId, span: Span) -> bool {
        let segment = self.route.segments.get(self.passed);
        let avoided = segment.map_or(&self.route.last.avoid, |segment| &segment.avoid);
        avoided
            .iter()
            .any(|waypoint| self.is_at(waypoint, thread, span))
    }

    /// Whether this call is the thread's next waypoint, but others must pass theirs first.
    pub fn is_early(&self, thread: ThreadId, span: Span) -> bool {
        let ahead = self.route.segments[self.passed..].iter().take(LOOK_AHEAD);
        let mut ahead = ahead.map(|segment| &segment.follow).enumerate();
        let own = ahead.find(|(_, waypoint)| self.is_for(waypoint, thread));
        own.is_some_and(|(distance, own)| distance > 0 && own.spans.contains(&span))
    }

    /// Notes that the waypoint that was due has been passed, and the thread that it has started.
    pub fn advance(&mut self, created: Option<ThreadId>) {
        self.passed += 1;
        self.numbered.extend(created);
    }

    /// Whether all segments are passed, and the execution's race is between the two targets.
    pub fn ends_in(&self, execution: &Execution) -> bool {
        let is_target = |side: usize, access: usize| {
            let access = &execution.accesses[access];
            self.is_at(self.target(side), ThreadId::new(access.thread), access.span)
        };
        self.due().is_none() && (0..2).any(|first| is_target(0, first) && is_target(1, 1 - first))
    }
}
