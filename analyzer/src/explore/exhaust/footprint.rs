//! What regions access, and whether those of one state conflict.
//!
//! A region may end anywhere, as long as all accesses before its last step are compared as if they
//! were plain. Longer regions give fewer states, so an atomic access does not end one until it has
//! been seen to conflict, or to repeat as in a spin loop.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::explore::machine::{Frame, Thread, ThreadId, Touch};

/// A hash of the call stack of an atomic access. A collision only makes regions shorter.
type Context = u64;

/// The accesses of the region that is being run.
#[derive(Default)]
pub(super) struct Footprint {
    touches: Vec<(Touch, Option<Context>)>,
    /// The atomic accesses that end a region.
    contended: FxHashSet<Context>,
    /// Those that it has run on from, and the one that is next to be added.
    passed: FxHashSet<Context>,
    next: Option<Context>,
    /// Those that have repeated. All runs from one state must agree, so they count only later.
    repeated: Vec<Context>,
}

impl Footprint {
    pub fn begin(&mut self) {
        self.touches.clear();
        self.passed.clear();
    }

    pub fn counts_as_plain(&mut self, frames: &[Frame]) -> bool {
        let context = (frames.iter()).fold(0, |context: Context, frame| {
            FxBuildHasher.hash_one((context, frame.point))
        });
        if self.contended.contains(&context) {
            return false;
        }
        if self.passed.insert(context) {
            self.next = Some(context);
        } else {
            self.repeated.push(context);
        }
        self.next.is_some()
    }

    pub fn add(&mut self, mut touch: Touch) {
        touch.atomic &= self.next.is_none();
        self.touches.push((touch, self.next.take()));
    }

    /// Makes the atomic accesses that have repeated or are in the conflict end regions from now
    /// on. Returns whether there are any.
    pub fn learn(&mut self, conflict: Option<[Access; 2]>) -> bool {
        let known = self.contended.len();
        let conflicting = conflict
            .into_iter()
            .flatten()
            .filter_map(|access| access.context);
        self.contended
            .extend(self.repeated.drain(..).chain(conflicting));
        self.contended.len() > known
    }
}

#[derive(Clone, Copy)]
pub(super) struct Access {
    pub thread: ThreadId,
    touch: Touch,
    /// For an atomic access that counts as plain.
    context: Option<Context>,
}

/// The accesses of all regions from one state.
#[derive(Default)]
pub(super) struct Regions(Vec<Access>);

impl Regions {
    pub fn add(&mut self, thread: ThreadId, footprint: &Footprint) {
        let touches = footprint.touches.iter();
        self.0.extend(touches.map(|&(touch, context)| Access {
            thread,
            touch,
            context,
        }));
    }

    /// Adds the accesses of the call in which a region ends because it has to wait.
    pub fn add_waiting(&mut self, id: ThreadId, thread: &Thread) {
        let touches = thread.pending.iter().flat_map(|pending| &pending.touches);
        self.0.extend(touches.map(|&touch| Access {
            thread: id,
            touch,
            context: None,
        }));
    }

    /// The work of comparing them, in steps.
    pub fn cost(&self) -> u64 {
        self.0.len() as u64
    }

    /// Conflicting accesses of two threads. The first thread can stop just before its own.
    pub fn conflict(&mut self) -> Option<[Access; 2]> {
        let key = |&Access { thread, touch, .. }: &Access| {
            (
                touch.at,
                touch.size,
                thread,
                touch.write,
                touch.atomic,
                touch.in_section,
            )
        };
        self.0.sort_by_key(key);
        self.0.dedup_by_key(|access| key(access));
        self.0.iter().enumerate().find_map(|(index, &a)| {
            let overlaps = |b: &&Access| {
                b.touch.at.object == a.touch.at.object
                    && i64::from(b.touch.at.offset) < a.touch.end()
            };
            let mut overlapping = self.0[index + 1..].iter().take_while(overlaps);
            let &b = overlapping.find(|b| b.thread != a.thread && a.touch.conflicts(&b.touch))?;
            Some(if a.touch.in_section { [b, a] } else { [a, b] })
        })
    }

    /// Whether the thread's region conflicts with an access.
    pub fn meets(&self, thread: ThreadId, touch: &Touch) -> bool {
        (self.0.iter()).any(|access| access.thread == thread && access.touch.conflicts(touch))
    }
}
