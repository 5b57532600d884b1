//! Whether the regions of the threads in one state conflict.

use crate::explore::machine::{ThreadId, Touch};

#[derive(Default)]
pub(super) struct Footprints(Vec<(ThreadId, Touch)>);

impl Footprints {
    pub fn add(&mut self, thread: ThreadId, touches: &[Touch]) {
        self.0.extend(touches.iter().map(|&touch| (thread, touch)));
    }

    /// The work of comparing them, in steps.
    pub fn cost(&self) -> u64 {
        self.0.len() as u64
    }

    /// Two threads whose regions conflict. The first can stop just before its access.
    pub fn conflict(&mut self) -> Option<[ThreadId; 2]> {
        let key = |&(thread, touch): &(ThreadId, Touch)| {
            (
                touch.at,
                touch.size,
                thread,
                touch.write,
                touch.atomic,
                touch.in_section,
            )
        };
        self.0.sort_unstable_by_key(key);
        self.0.dedup_by_key(|entry| key(entry));
        for (index, &(first, a)) in self.0.iter().enumerate() {
            let later = self.0[index + 1..].iter();
            let mut overlapping = later.take_while(|(_, b)| {
                b.at.object == a.at.object && i64::from(b.at.offset) < a.end()
            });
            if let Some(&(second, _)) =
                overlapping.find(|(second, b)| *second != first && a.conflicts(b))
            {
                return Some(if a.in_section {
                    [second, first]
                } else {
                    [first, second]
                });
            }
        }
        None
    }

    /// Whether the thread's region conflicts with an access.
    pub fn meets(&self, thread: ThreadId, touch: &Touch) -> bool {
        self.0
            .iter()
            .any(|(owner, other)| *owner == thread && other.conflicts(touch))
    }
}
