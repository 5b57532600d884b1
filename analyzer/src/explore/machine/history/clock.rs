//! Vector clocks, and what a thread knows by them.

use smallvec::SmallVec;

use super::seq_cst::Past;
use crate::explore::machine::ThreadId;

/// A moment of one thread. Its time moves on whenever it passes its knowledge to others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    pub thread: ThreadId,
    /// Counted from 1.
    pub time: u32,
}

/// For each thread, its moments up to some time.
#[derive(Clone, Debug, Default)]
pub struct Clock(SmallVec<[u32; 6]>);

impl Clock {
    pub fn time(&self, thread: ThreadId) -> u32 {
        self.0.get(thread.index()).copied().unwrap_or(0)
    }

    pub fn has(&self, stamp: Stamp) -> bool {
        stamp.time <= self.time(stamp.thread)
    }

    pub fn add(&mut self, stamp: Stamp) {
        let index = stamp.thread.index();
        if self.0.len() <= index {
            self.0.resize(index + 1, 0);
        }
        self.0[index] = self.0[index].max(stamp.time);
    }

    pub fn join(&mut self, other: &Self) {
        if self.0.len() < other.0.len() {
            self.0.resize(other.0.len(), 0);
        }
        for (own, &time) in self.0.iter_mut().zip(&other.0) {
            *own = time.max(*own);
        }
    }

    pub fn includes(&self, other: &Self) -> bool {
        let mut times = other.0.iter().enumerate();
        times.all(|(thread, &time)| time <= self.time(ThreadId::new(thread)))
    }
}

/// All that is ordered before some point: a thread's next step, an unlock, a releasing store.
#[derive(Clone, Debug, Default)]
pub struct View {
    /// What happens before it.
    pub clock: Clock,
    /// What precedes the `seq_cst` fences that happen before it.
    pub fenced: Past,
    /// What would precede a `seq_cst` operation that came next.
    pub sequenced: Past,
}

impl View {
    pub fn join(&mut self, other: &Self) {
        self.join_unsequenced(other);
        self.sequenced.join(&other.sequenced);
    }

    pub fn join_unsequenced(&mut self, other: &Self) {
        self.clock.join(&other.clock);
        self.fenced.join(&other.fenced);
    }
}
