//! Which thread of a sampled run moves next.
//!
//! A race shows when one thread is parked at an access while another comes to a conflicting one. So
//! a run picks a few places at which it holds threads back, and runs the others meanwhile. Only a
//! few threads are on stage at a time, so that they meet even if there are thousands.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::guide::Knowledge;
use crate::explore::machine::{State, Status, ThreadId, Wait};
use crate::explore::random::Random;
use crate::ir::Point;

/// With more threads on stage than this, no more come on while any can move.
const FULL_STAGE: usize = 48;
/// How often in a row atomic sections may abort before the run counts as stuck.
const MOST_REFUSALS: u32 = 24;

/// A place at which threads are held.
struct Hold {
    point: Point,
    /// One arrival in so many is held.
    odds: usize,
}

struct Actor {
    thread: ThreadId,
    weight: usize,
    /// The move until which it is held.
    held_until: u64,
    /// The move at which its atomic section last aborted.
    refused_at: Option<u64>,
}

/// How willingly a thread is run, from most to least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Ready,
    /// It would add a thread to a crowd.
    Crowding,
    Held,
    /// It would wake without a signal, or try an atomic section again.
    Unlikely,
}

pub struct Scheduler {
    random: Random,
    stage: Vec<Actor>,
    waiting: VecDeque<ThreadId>,
    known_threads: usize,
    /// The index on stage of the thread that moved last, if it may go on.
    current: Option<usize>,
    moves: u64,
    refusals: u32,
    work: u64,
    holds: Vec<Hold>,
    /// For how many moves a thread is held.
    patience: u64,
    /// After one move in so many, the thread is chosen anew.
    switch_odds: usize,
    /// How many threads should be ready on stage.
    cast: usize,
    /// With so many threads alive, creating more is put off.
    crowd: usize,
    /// Whether a thread that is creating threads goes on without a break.
    creates_eagerly: bool,
    is_uneven: bool,
}

impl Scheduler {
    pub fn new(random: &mut Random, knowledge: &Knowledge, limit: u64) -> Self {
        let mut holds = Vec::new();
        for points in [&knowledge.suspects, &knowledge.stops, &knowledge.stops] {
            if !points.is_empty() && !random.one_in(if holds.is_empty() { 4 } else { 2 }) {
                let (point, odds) = (random.pick(points), random.pick(&[1, 1, 2, 2, 4, 12]));
                holds.push(Hold { point, odds });
            }
        }
        let creates_eagerly = random.one_in(3);
        Self {
            stage: Vec::new(),
            waiting: VecDeque::new(),
            known_threads: 0,
            current: None,
            moves: 0,
            refusals: 0,
            work: 0,
            holds,
            patience: random.pick(&[30, 100, 400, limit / 32]),
            switch_odds: random.pick(&[1, 2, 4, 8, 16, 64]),
            cast: random.pick(&[2, 3, 3, 4, 8, 16]),
            crowd: if creates_eagerly {
                usize::MAX
            } else {
                random.pick(&[3, 4, 5, 8, 16])
            },
            creates_eagerly,
            is_uneven: random.one_in(2),
            random: Random::new(random.next()),
        }
    }

    /// One that holds no thread back, and switches now and then.
    pub fn fair() -> Self {
        Self {
            holds: Vec::new(),
            switch_odds: 8,
            cast: 16,
            crowd: usize::MAX,
            creates_eagerly: true,
            is_uneven: false,
            ..Self::new(&mut Random::new(0), &Knowledge::default(), 0)
        }
    }

    /// The steps spent on scheduling since the last call.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }

    /// The thread to move, or `None` if none can.
    pub fn next(&mut self, state: &State) -> Option<ThreadId> {
        self.waiting
            .extend((self.known_threads..state.threads.len()).map(ThreadId::new));
        self.known_threads = state.threads.len();
        let goes_on = self.current.is_some_and(|index| {
            let actor = &self.stage[index];
            let is_creating = state.thread(actor.thread).status == Status::Parked(Wait::Create);
            self.rank(state, actor) == Some(Rank::Ready)
                && ((self.creates_eagerly && is_creating) || !self.random.one_in(self.switch_odds))
        });
        if !goes_on {
            self.current = self.choose(state);
        }
        Some(self.stage[self.current?].thread)
    }

    fn rank(&self, state: &State, actor: &Actor) -> Option<Rank> {
        let thread = state.thread(actor.thread);
        Some(if !state.can_run(actor.thread) {
            return None;
        } else if actor.refused_at == Some(self.moves) {
            (self.refusals < MOST_REFUSALS).then_some(Rank::Unlikely)?
        } else if thread.asleep {
            Rank::Unlikely
        } else if actor.held_until > self.moves {
            Rank::Held
        } else if thread.status == Status::Parked(Wait::Create) && state.alive >= self.crowd {
            Rank::Crowding
        } else {
            Rank::Ready
        })
    }

    /// Picks among the threads of the best rank, and now and then among more.
    fn choose(&mut self, state: &State) -> Option<usize> {
        self.work += 2 + self.stage.len() as u64 / 2;
        self.stage.retain(|actor| {
            matches!(
                state.thread(actor.thread).status,
                Status::Running | Status::Parked(_)
            )
        });
        let ranks: SmallVec<[Option<Rank>; 32]> = self
            .stage
            .iter()
            .map(|actor| self.rank(state, actor))
            .collect();
        let best = ranks.iter().flatten().min().copied();
        let ready = ranks
            .iter()
            .filter(|&&rank| rank == Some(Rank::Ready))
            .count();
        let has_room = self.stage.len() < FULL_STAGE;
        let admits = match best {
            None | Some(Rank::Unlikely) => true,
            Some(Rank::Ready) => {
                has_room
                    && self
                        .random
                        .one_in(if ready < self.cast { ready + 1 } else { 64 })
            }
            Some(_) => has_room,
        };
        if admits && let Some(index) = self.admit() {
            return Some(index);
        }
        let worst = match best? {
            // Threads that are created without end must not starve those that are held.
            Rank::Crowding if self.random.one_in(3) => Rank::Unlikely,
            Rank::Held if self.random.one_in(8) => Rank::Unlikely,
            Rank::Ready if self.random.one_in(32) => Rank::Crowding,
            best => best,
        };
        let lets_sleepers_wake = self.random.one_in(128);
        let is_candidate = |rank| rank <= worst || (rank == Rank::Unlikely && lets_sleepers_wake);
        let (mut total, mut chosen) = (0, None);
        for (index, actor) in self.stage.iter().enumerate() {
            if ranks[index].is_some_and(is_candidate) {
                total += actor.weight;
                if self.random.below(total) < actor.weight {
                    chosen = Some(index);
                }
            }
        }
        chosen
    }

    /// Brings a thread on stage: the oldest that waits, the newest, or any.
    fn admit(&mut self) -> Option<usize> {
        let thread = match self.random.below(3) {
            0 => self.waiting.pop_front(),
            1 => self.waiting.pop_back(),
            _ => self
                .waiting
                .swap_remove_back(self.random.below(self.waiting.len())),
        }?;
        self.stage.push(Actor {
            thread,
            weight: if self.is_uneven {
                self.random.pick(&[1, 4, 16, 64])
            } else {
                1
            },
            held_until: 0,
            refused_at: None,
        });
        Some(self.stage.len() - 1)
    }

    /// Notes that the thread last chosen has moved, and now is at `point`.
    pub fn note_move(&mut self, point: Point) {
        self.moves += 1;
        self.refusals = 0;
        let hold = self.holds.iter().find(|hold| hold.point == point);
        let is_held = hold.is_some_and(|hold| self.random.one_in(hold.odds));
        if let Some(index) = self.current {
            self.stage[index].held_until = if is_held {
                self.moves + self.patience
            } else {
                0
            };
        }
    }

    /// Notes that the thread last chosen has tried an atomic section in vain.
    pub fn note_refusal(&mut self) {
        self.refusals += 1;
        if let Some(index) = self.current.take() {
            self.stage[index].refused_at = Some(self.moves);
        }
    }
}
